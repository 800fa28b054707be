"""The space of strategies, as the prover declares it."""

import json
from dataclasses import dataclass
from random import Random

HEADS = {
    "saturate": ["saturate"],
    "finite": ["finite"],
    "instantiate": ["c;e;u", "c;e;u", "c;e+u", "e;u", "e+u", "c;u", "c;e;m", "c;m"],
}


@dataclass(frozen=True)
class Option:
    engine: str
    name: str
    default: str
    prior: list[str]


def parse(strategy: str) -> tuple[str, dict[str, str]]:
    head, *settings = strategy.split()
    return head, dict(setting.split("=", 1) for setting in settings)


def engine_of(strategy: str) -> str:
    head = strategy.split()[0]
    return head if head in HEADS else "instantiate"


class Space:
    def __init__(self, description: str) -> None:
        """`description` is the output of `prover options --json`."""
        self.options = [
            Option(entry["engine"], entry["name"], entry["default"], entry["prior"])
            for entry in json.loads(description)
        ]

    def options_of(self, engine: str) -> list[Option]:
        return [option for option in self.options if option.engine in (engine, "prepare", "run")]

    def show(self, head: str, values: dict[str, str]) -> str:
        """One spelling for each strategy, without the settings that change nothing."""
        settings = [
            f"{option.name}={values[option.name]}"
            for option in self.options_of(engine_of(head))
            if values.get(option.name, option.default) != option.default
            and (values.get("sine") == "on" or not option.name.startswith("sine_"))
        ]
        return " ".join([head, *settings])

    def sample(self, engine: str, random: Random) -> str:
        values = {option.name: random.choice(option.prior) for option in self.options_of(engine)}
        return self.show(random.choice(HEADS[engine]), values)

    def neighbour(self, strategy: str, random: Random, changes: int = 1) -> str:
        """The strategy with a few options drawn again."""
        head, values = parse(strategy)
        for option in random.sample(self.options_of(engine_of(head)), changes):
            values[option.name] = random.choice(option.prior)
        return self.show(head, values)
