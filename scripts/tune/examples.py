"""What the networks learn from: the clauses and the axioms of the stored runs' proofs."""

import numpy as np

from .network import Array, Proof
from .runs import Store
from .sparse import Keys

CLAUSE_FEATURES = 72
PROOFS_PER_PROBLEM = 6
# There is little to choose among fewer axioms than this.
MIN_AXIOMS = 24
# So many of a problem's unused axioms stand for them all: the best-ranked half, and a sample.
UNUSED_AXIOMS = 300


def with_ones(rows: Array) -> Array:
    return np.hstack([rows, np.ones((len(rows), 1), np.float32)])


def clauses(store: Store, problem: str) -> list[Proof]:
    """The quickest few proofs. A problem that took longer counts for more."""
    runs = [run for run in store.solutions(problem) if store.examples_of(run).with_suffix(".keys").exists()][:PROOFS_PER_PROBLEM]
    proofs = []
    for run in runs:
        rows = np.fromfile(store.examples_of(run), "<f4").reshape(-1, 2 + CLAUSE_FEATURES)
        counts, key_counts, features = rows[:, 0], rows[:, 1].astype(np.intp), with_ones(rows[:, 2:])
        if 0 < np.count_nonzero(counts) < len(counts):
            keys = Keys.of(np.fromfile(store.examples_of(run).with_suffix(".keys"), "<u4"), key_counts)
            importance = min(1.0, 0.15 + max(run.work for run in store.runs_on(problem)) / 40) / len(runs)
            proofs.append(Proof(features, np.log(counts[counts > 0]), importance, keys))
    return proofs


def axioms(store: Store, problem: str) -> list[Proof]:
    """The smallest few cores. An axiom of any core is never an example of an unused one."""
    files = [store.core_of(run) for run in store.solutions(problem)]
    cores = {frozenset(file.read_text().replace("'", "").splitlines()) for file in files if file.exists()}
    lines = store.ask("rank", "--features", "--keys", problem).splitlines() if cores else []
    if len(lines) < MIN_AXIOMS:
        return []
    rows = dict(line.replace("'", "").split("\t", 1) for line in lines)

    def features(names: list[str]) -> Array:
        return with_ones(np.array([rows[name].split("\t")[:-1] for name in names], np.float32))

    def keys(names: list[str]) -> Keys:
        # The key 0 is added to each, since a large axiom has none of its own.
        own = [bytes.fromhex("00000000" + rows[name].rpartition("\t")[2]) for name in names]
        return Keys.of(np.frombuffer(b"".join(own), ">u4").astype(np.uint32), np.array([len(it) // 4 for it in own]))

    useful = frozenset().union(*cores)
    unused = [name for name in rows if name not in useful]
    best, rest = unused[: UNUSED_AXIOMS // 2], unused[UNUSED_AXIOMS // 2 :]
    stride = 1 + 2 * len(rest) // UNUSED_AXIOMS
    multiplicity = np.log([1] * len(best) + [stride] * len(rest[::stride]), dtype=np.float32)
    smallest = sorted((sorted(core & rows.keys()) for core in cores), key=lambda core: (len(core), core))
    chosen = [core for core in smallest if core and unused][:PROOFS_PER_PROBLEM]
    importance = min(1.0, len(rows) / 300) / max(1, len(chosen))
    shown = [core + best + rest[::stride] for core in chosen]
    return [Proof(features(names), multiplicity, importance, keys(names)) for names in shown]
