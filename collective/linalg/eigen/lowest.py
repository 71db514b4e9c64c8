"""The lowest levels of an operator over all its sectors, with every degenerate copy."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from sympy import Expr

from collective.linalg.arrays import Floats, Integers, Values
from collective.linalg.balls import working_bits
from collective.linalg.eigen import stages
from collective.linalg.eigen.lanczos import judged, lowest_vectors
from collective.linalg.eigen.operator import (
    ROUNDING,
    Apply,
    FloatOperator,
    Levels,
    allowed_errors,
    doubled,
    sectors,
)
from collective.support.doubts import report
from collective.support.limits import refusing_if_memory_ends, require_at_most
from collective.support.parallel import blas_threads_for, cores, in_order, worker_count
from collective.support.resources import Resources

MAX_REFINED_SECTOR = 1000
_THREADED_ELEMENTS = 200_000


class _Eigenpair(NamedTuple):
    value: float
    states: Integers
    vector: Floats


def _in_floats(sector: stages.Sector, k: int, resources: Resources) -> Iterator[Levels | None]:
    # Lanczos needs about √(norm/gap) steps, so a steep matrix is better inverted at once.
    is_steep = sector.magnitudes.max() > 1e4 * max(1, abs(sector.matrix.diagonal().min()))
    inverts_first = is_steep and not stages.is_dense(len(sector.states), k)
    if inverts_first and (levels := stages.by_shift_and_invert(sector, k, resources)):
        yield levels
    else:
        yield stages.directly(sector, k, resources)
        yield stages.by_shift_and_invert(sector, k, resources)


class _SectorTask(NamedTuple):
    sector: stages.Sector
    k: int
    ceiling: float
    resources: Resources


def _attempted(task: _SectorTask) -> tuple[Levels, bool]:
    """The best that floats give, and whether that settles the levels below the ceiling."""
    sector, k, ceiling, resources = task

    def doubts(levels: Levels) -> Floats:
        return np.where(levels.floors < ceiling, levels.errors, 0)

    attempts = []
    for levels in filter(None, _in_floats(sector, k, resources)):
        if (doubts(levels) <= allowed_errors(levels.values)).all():
            return levels, True
        attempts.append(levels)
    return min(attempts, key=lambda levels: doubts(levels).tolist()), False


def _refined(operator: FloatOperator, states: Integers, rough: Levels) -> Levels:
    if len(states) > MAX_REFINED_SECTOR:
        return rough
    with working_bits(100 + int(np.log2(max(1, operator.magnitudes[states].max())))):
        entries = operator.in_balls()
        return stages.in_more_digits(entries, states, rough) if entries else rough


def _width(operator: FloatOperator, k: int, resources: Resources) -> int:
    """How many problems of this size are solved at once."""
    if resources.executor is not None:
        return worker_count(resources.executor) or cores()
    size, elements = len(operator.magnitudes), operator.matrix.nnz
    ample = 50 * elements + 60 * (k + 20) * size + 10**9
    return max(1, min(cores(), resources.budget // ample)) if elements > _THREADED_ELEMENTS else 1


def _complex_levels(operator: FloatOperator, k: int, resources: Resources) -> Levels:
    """A + iB has the levels of [[A, −B], [B, A]], each half as often."""
    from scipy.sparse import block_array

    size, A, B = len(operator.magnitudes), operator.matrix.real, operator.matrix.imag
    matrix, magnitudes = block_array([[A, -B], [B, A]], format="csr"), operator.magnitudes
    real = FloatOperator(matrix, np.tile(magnitudes, 2), lambda: doubled(operator.in_balls(), size))
    values, halves, floors, ceilings = lowest_levels(real, 2 * k, resources)
    left, vectors = halves[:size] + 1j * halves[size:], []
    for value in values[::2]:
        is_near = abs(values - value) <= 10 * allowed_errors(values)
        vector = left[:, np.argmax(np.linalg.norm(left, axis=0) * is_near)]
        vectors.append(vector / np.linalg.norm(vector))
        left = left - np.outer(vectors[-1], vectors[-1].conj() @ left)
    return Levels(values[::2], np.array(vectors).T, floors[::2], ceilings[::2])


@refusing_if_memory_ends("the eigensolver")
def lowest_levels(operator: FloatOperator, k: int, resources: Resources) -> Levels:
    """The k lowest eigenvalues, with their eigenvectors and with bounds on both sides."""
    import scipy.linalg  # noqa: F401  (so that its own BLAS is there to be limited)

    matrix, k = operator.matrix, min(k, len(operator.magnitudes))
    if not k:
        return Levels.within(np.zeros(0), np.zeros((0, 0)), np.zeros(0))
    if np.iscomplexobj(matrix):
        return _complex_levels(operator, k, resources)
    # Splitting the matrix into sectors takes two more copies of it.
    needed = max(60 * (k + 20) * matrix.shape[0], 26 * matrix.nnz)
    resources.require_memory(needed, f"finding {k} eigenvectors")
    diagonal = matrix.diagonal()
    gershgorin = diagonal + abs(diagonal) - abs(matrix).sum(axis=1) - ROUNDING * operator.magnitudes
    # The n-th level lies between the n-th lowest floor and the n-th lowest ceiling of all sectors.
    # So a doubtful sector shows in the errors, even if its own values are not among the lowest.
    floors, ceilings = np.full(k, np.inf), np.full(k, np.inf)
    found: list[_Eigenpair] = []

    def tasks() -> Iterator[_SectorTask]:
        for states in sorted(sectors(matrix != 0), key=lambda states: gershgorin[states].min()):
            # A sector that could only tie with the k-th level is not needed.
            ceiling = ceilings[-1] - np.nan_to_num(allowed_errors(ceilings[-1:])[0] / 10)
            if gershgorin[states].min() >= ceiling:
                return
            sector = stages.Sector(states, matrix[states][:, states], operator.magnitudes[states])
            yield _SectorTask(sector, min(k, len(states)), ceiling, resources.local)

    width = _width(operator, k, resources)
    with resources.workers(width) as pool:
        for task, (rough, is_settled) in in_order(_attempted, tasks(), pool, width):
            states = task.sector.states
            levels = rough if is_settled else _refined(operator, states, rough)
            floors = np.sort(np.concatenate([floors, levels.floors]))[:k]
            ceilings = np.sort(np.concatenate([ceilings, levels.ceilings]))[:k]
            found += map(_Eigenpair, levels.values, [states] * k, levels.vectors.T)
            found = sorted(found, key=lambda level: level.value)[:k]
    vectors = np.zeros((matrix.shape[0], k))
    for column, (_, states, vector) in zip(vectors.T, found, strict=True):
        column[states] = vector * np.sign(vector[abs(vector).argmax()])
    return Levels(np.array([level.value for level in found]), vectors, floors, ceilings)


def _is_vouched_for(levels: Levels) -> bool:
    return not len(levels.values) or bool((levels.errors <= allowed_errors(levels.values)).all())


def _without_balls(task: tuple[FloatOperator, int, Resources]) -> Levels:
    return lowest_levels(*task)


def lowest_of_each(
    free: FloatOperator,
    slope: FloatOperator,
    couplings: Sequence[Expr],
    k: int,
    resources: Resources,
) -> Iterator[Levels]:
    """Of free + g·slope, side by side. What floats do not settle is solved again here."""
    width = _width(max(free, slope, key=lambda part: part.matrix.nnz), k, resources)
    if len(couplings) < 2 or (width == 1 and resources.executor is None):
        yield from (lowest_levels(free.plus(g, slope), k, resources) for g in couplings)
        return
    tasks = ((free.plus(g, slope)._replace(in_balls=dict), k, resources.local) for g in couplings)
    with resources.workers(width) as pool:
        for g, (_, levels) in zip(
            couplings, in_order(_without_balls, tasks, pool, width), strict=True
        ):
            is_settled = _is_vouched_for(levels)
            yield levels if is_settled else lowest_levels(free.plus(g, slope), k, resources)


@refusing_if_memory_ends("the eigensolver")
def unstored_levels(apply: Apply, magnitudes: Floats, k: int, resources: Resources) -> Levels:
    """The same for a real operator that is known only by its action on a vector."""
    import scipy.linalg  # noqa: F401

    size, radius = len(magnitudes), magnitudes.max()
    resources.require_memory(30 * (k + 20) * size, f"finding {k} eigenvectors")
    require_at_most(5 * k + 40, size, "the solver", "vectors, more than there are states")

    def on_columns(vectors: Values) -> Values:
        return apply(vectors) if vectors.ndim == 1 else np.column_stack([*map(apply, vectors.T)])

    with blas_threads_for(0):
        found = lowest_vectors(lambda vectors: on_columns(vectors) / radius, size, k)
        return judged(on_columns, found, magnitudes, k)


def vouched_for(levels: Levels) -> Levels:
    """Warn unless each level is known to TOLERANCE."""
    if not _is_vouched_for(levels):
        report(
            f"these energies may be wrong by {1.5 * levels.errors.max():.0e}: large matrix "
            "elements cancel in them, and the precision is raised only for polynomials, in "
            f"sectors of up to {MAX_REFINED_SECTOR} states; lower max_level",
            stacklevel=3,
        )
    return levels
