"""The BenchExec module for prover. With this folder on PYTHONPATH, name it `.prover_tool`."""

from collections.abc import Sequence
from typing import Any

from benchexec.result import (
    RESULT_ERROR,
    RESULT_FALSE_PROP,
    RESULT_TIMEOUT,
    RESULT_TRUE_PROP,
    RESULT_UNKNOWN,
)
from benchexec.tools.template import BaseTool2

RESULTS = {
    "Theorem": RESULT_TRUE_PROP,
    "Unsatisfiable": RESULT_TRUE_PROP,
    "ContradictoryAxioms": RESULT_TRUE_PROP,
    "Satisfiable": RESULT_FALSE_PROP,
    "CounterSatisfiable": RESULT_FALSE_PROP,
    "Timeout": RESULT_TIMEOUT,
    "MemoryOut": "OUT OF MEMORY",
    "GaveUp": RESULT_UNKNOWN,
    "ResourceOut": RESULT_UNKNOWN,
}


class Tool(BaseTool2):
    """prover, a TPTP-native theorem prover for first-order logic."""

    def name(self) -> str:
        return "prover"

    def executable(self, tool_locator: Any) -> str:
        return str(tool_locator.find_executable("prover"))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable, line_prefix="prover"))

    def environment(self, executable: str) -> dict[str, dict[str, str]]:
        """The whole environment is kept, and with it TPTP."""
        return {}

    def cmdline(
        self, executable: str, options: Sequence[str], task: Any, rlimits: Any
    ) -> list[str]:
        given = {option.split("=")[0] for option in options}
        limits = {
            ("--time", "-t"): rlimits.walltime or rlimits.cputime or 0,
            ("--memory", "-m"): rlimits.memory and max(1, rlimits.memory >> 20),
            ("--jobs", "-j"): rlimits.cpu_cores,
        }
        flags = [
            f"{names[0]}={value}"
            for names, value in limits.items()
            if value is not None and given.isdisjoint(names)
        ]
        return [executable, *options, *flags, task.single_input_file]

    def determine_result(self, run: Any) -> str:
        statuses = [line.split()[3] for line in run.output if line.startswith("% SZS status ")]
        if len(statuses) != 1:
            return str(RESULT_ERROR)
        return str(RESULTS.get(statuses[0], f"{RESULT_ERROR} ({statuses[0]})"))
