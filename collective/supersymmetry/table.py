"""All sectors up to a weight, checked against the index."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, islice
from operator import mul
from typing import Any, NamedTuple, SupportsIndex

from collective.algebra.factors import Factors
from collective.algebra.words import Word, WordLike, as_word
from collective.engine.counting import Index, require_positive
from collective.engine.rings.standard import standard_basis
from collective.models.table import able
from collective.storage.checkpoint import Checkpoint
from collective.supersymmetry.cohomology import COUNTS
from collective.supersymmetry.finite import Classes, Complex
from collective.supersymmetry.problem import CohomologyProblem, model_of
from collective.supersymmetry.sectors import Multidegrees, SectorBases
from collective.support.arguments import integer
from collective.support.files import PathLike
from collective.support.limits import MemoryLimit, require_at_most
from collective.support.parallel import Workers, completed, cores
from collective.support.resources import Resources
from collective.support.table import Table

MAX_TABLE_MULTIDEGREES = 100_000
_THREADED_STATES = 500

Chain = tuple[Multidegrees, ...]  # each leads to the next


class _Counts(NamedTuple):
    states: int
    dimension: int
    monotone: int
    fortuitous: int
    is_proved: bool


class _ChainTask(NamedTuple):
    problem: CohomologyProblem
    chain: Chain
    bases: dict[Word, list[Factors]]
    resources: Resources


def _counted(task: _ChainTask) -> list[_Counts]:
    """Every sector of the chain gets exact classes, which proves the ranks between them."""

    def classes(states: Complex) -> list[Classes]:
        return [*map(states.classes, task.chain)]

    return [
        _Counts(c.states, c.dimension, len(c.monotone), len(c.fortuitous), c.is_split_proved)
        for c in task.problem.solved(classes, task.bases.__getitem__, task.resources)
    ]


def _multidegrees(weights: Word, most: int) -> Iterator[Word]:
    if not weights:
        yield ()
        return
    for n in range(most // weights[0] + 1):
        yield from ((n, *rest) for rest in _multidegrees(weights[1:], most - n * weights[0]))


def _chains(sectors: SectorBases, multidegrees: Sequence[Word]) -> Iterator[Chain]:
    for sector in dict.fromkeys(map(sectors.of, multidegrees)):
        if not sectors.after(sector, -1):
            chain = [sector]
            while following := sectors.after(chain[-1]):
                chain.append(following)
            yield tuple(chain)


def _restored(checkpoint: Checkpoint, chain: Chain, sizes: list[int]) -> list[_Counts] | None:
    def decode(_: object, record: dict[str, Any]) -> list[_Counts]:
        try:
            found = [_Counts(*row) for row in record["counts"]]
        except (KeyError, TypeError):
            found = []
        if [counts.states for counts in found] != sizes:
            raise ValueError("it belongs to another computation")
        return found

    return checkpoint.read(chain[0][0], decode)


def _all_counts(
    problem: CohomologyProblem, multidegrees: Sequence[Word], weights: Word, resources: Resources
) -> dict[Multidegrees, _Counts]:
    standard, checkpoint = standard_basis(problem.invariants), None
    states = problem.complex(lambda m: standard.pieces[m].basis, resources)
    chains = [*_chains(problem.sectors, multidegrees)]
    for sector in (sector for chain in chains[::-1] for sector in chain):
        states.require_fits(sector)
    if resources.checkpoint is not None:
        digest = hashlib.sha256(ascii(problem.charge.images).encode()).hexdigest()[:16]
        invariants = problem.invariants
        name = f"{invariants.model}, cohomology of Q {digest}"
        checkpoint = Checkpoint(resources.checkpoint, invariants.N, invariants.d, name)
    found: dict[Multidegrees, _Counts] = {}
    largest = max(states.states(sector) for chain in chains for sector in chain)
    is_large = largest > _THREADED_STATES
    threads = min(cores(), 1 + resources.budget // (80 * largest**2)) if is_large else 1
    with (
        resources.workers(threads) as pool,
        resources.progress(len(chains), "cohomology") as advance,
    ):
        for weight, group in groupby(chains, lambda chain: sum(map(mul, weights, chain[0][0]))):
            tasks: list[_ChainTask] = []
            for chain in sorted(group, key=lambda chain: -sum(map(states.states, chain))):
                sizes = [*map(states.states, chain)]
                if counts := checkpoint and _restored(checkpoint, chain, sizes):
                    found |= zip(chain, counts, strict=True)
                    advance(1)
                    continue
                if not tasks:
                    standard.cover(_multidegrees(weights, weight), resources)
                bases = {m: standard.pieces[m].basis for sector in chain for m in sector}
                tasks.append(_ChainTask(problem, chain, bases, resources.local))
            for task, counts in completed(_counted, tasks, pool):
                found |= zip(task.chain, counts, strict=True)
                if checkpoint is not None:
                    checkpoint.write(task.chain[0][0], [], {"counts": counts})
                advance(1)
    return found


def cohomology_table(
    Q: Mapping[str, str],
    N: SupportsIndex,
    weights: WordLike,
    max_weight: SupportsIndex,
    *,
    model: str | None = None,
    executor: Workers = None,
    checkpoint: PathLike | None = None,
    memory_limit: MemoryLimit = None,
) -> Table:
    """The counts of `cohomology`, in a row for each sector with states, up to a weight.

    `weights` has a positive integer for each letter, and Q must keep their sum. At each weight,
    Σ (−1)^F·dimension is checked against `MolienSeries.index`. The dimensions are proved, and
    `is_proved` tells whether their split into monotone and fortuitous is, or holds modulo a prime.
    The work is shared by an `executor`, and resumes from the directory `checkpoint`.

    >>> import collective as cf
    >>> cf.cohomology_table({"psi": "[X, Y]"}, 2, (1, 1, 2), 2, model=cf.Matrices("SU(N)", 1))
    weight  multidegree  states  dimension  monotone  fortuitous  is_proved
    0       (0, 0, 0)    1       1          1         0           True
    2       (0, 2, 0)    1       1          1         0           True
    2       (1, 1, 0)    1       1          1         0           True
    2       (2, 0, 0)    1       1          1         0           True
    """
    chosen = model_of(Q, model)
    given = as_word(weights, name="weights")
    top = integer(max_weight, "max_weight")
    problem = CohomologyProblem.read(Q, N, chosen, d := chosen.bosons_in(given))
    resources = Resources.of(memory_limit, executor, checkpoint)
    require_positive(given)

    def weight(m: Word) -> int:
        return int(sum(map(mul, given, m)))

    for name, shifts in problem.charge.shifts.items():
        if any(map(weight, shifts)):
            raise ValueError(f"Q must keep the weight, but Q {name} has another than {name}")
    multidegrees = sorted(islice(_multidegrees(given, top), MAX_TABLE_MULTIDEGREES + 1), key=weight)
    require_at_most(len(multidegrees), MAX_TABLE_MULTIDEGREES, "the table", "multidegrees or more")
    found = _all_counts(problem, multidegrees, given, resources)
    occupied = ((sector[0], counts) for sector, counts in found.items() if counts.states)
    rows = sorted((weight(m), m, *counts) for m, counts in occupied)
    index = able(chosen, Index).index(problem.invariants.N, given, top)
    for w, m, _, dimension, *_ in rows:
        index[w] -= (-1) ** sum(m[d:]) * dimension
    if wrong := [w for w, difference in enumerate(index) if difference]:
        raise ArithmeticError(f"the classes of weight {wrong[0]} do not add up to the index")
    return Table(("weight", "multidegree", *COUNTS, "is_proved"), tuple(rows))
