"""Counting multisets of words without listing them."""

import itertools
import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import flint
import numpy as np

from collective.algebra.words import Word, Words, subtract, words_in
from collective.linalg.arrays import Values
from collective.models.particles.species import Composition, Species
from collective.support.limits import capped_binomial, require_at_most, require_memory

ExactCounts = Values  # of Python integers, which cannot overflow

MAX_COUNTING_STEPS = 2 * 10**9
_MANY_DIMENSIONS = 8


def _divide(series: ExactCounts, axis: int, power: int) -> ExactCounts:
    """Divide a truncated series by 1 − t^power, where t counts along the axis."""
    length = series.shape[axis]
    if power >= length:
        return series
    front = series.swapaxes(0, axis)
    padding = np.zeros((-length % power, *front.shape[1:]), dtype=object)
    padded = np.concatenate([front, padding])
    summed = padded.reshape(-1, power, *front.shape[1:]).cumsum(axis=0)
    return summed.reshape(padded.shape)[:length].swapaxes(0, axis)


def _series(
    N: int,
    box: Word,
    axes: Sequence[int],
    fermions: bool = False,
    factor: ExactCounts | None = None,
) -> ExactCounts:
    """factor·Z̃_N within the box, from n·Z̃_n = Σ_k (±1)^(k−1) Z̃_{n−k} / Π_a (1 − t_a^k).

    Coordinate a counts along `axes[a]`.
    """
    N = N if fermions else min(N, sum(box))  # further bosons stay in the lowest level
    size = math.prod(side + 1 for side in box)
    work = f"counting the states of {N} particles up to degree {box if len(box) > 1 else box[0]}"
    require_at_most(size * len(axes) * N * (N + 1) // 2, MAX_COUNTING_STEPS, work, "steps")
    require_memory(60 * size * (N + 3), work)
    if factor is None:
        factor = np.zeros([side + 1 for side in box], dtype=object)
        factor.flat[0] = 1
    series = [factor]
    for n in range(1, N + 1):
        total = np.zeros_like(series[0])
        for k in range(1, n + 1):
            term = series[n - k]
            for axis in axes:
                term = _divide(term, axis, k)
            total += -term if fermions and k % 2 == 0 else term
        series.append(total // n)
    return series[N]


def states_table(species: Composition, box: Word) -> ExactCounts:
    """For each multidegree in the box, the number of states: a product over the species.

    Sides of length zero get no axis, because NumPy allows only a few dozen.
    """
    sides = tuple(side for side in box if side) or (0,)
    table = _series(0, sides, ())
    for N, is_fermionic in species:
        table = _series(N, sides, range(len(sides)), is_fermionic, table)
    return table


def multiset_table(N: int, box: Word, fermions: bool = False) -> ExactCounts:
    """For each multidegree in the box, the number of multisets, or of sets, of N words."""
    return states_table((Species(N, fermions),), box)


def states_count(species: Composition, multidegree: Word) -> int:
    if len(species) == 1:
        return multiset_count(species[0].particles, multidegree, species[0].is_fermionic)
    return int(states_table(species, multidegree).flat[-1])


def multiset_count(N: int, multidegree: Word, fermions: bool = False) -> int:
    sides = tuple(sorted(filter(None, multidegree))) or (0,)
    return 1 if N == 1 else _count(N, sides, fermions)


@lru_cache(maxsize=4096)
def _count(N: int, multidegree: Word, fermions: bool) -> int:
    if len(multidegree) == 1 and not fermions:
        return level_counts(N, 1, multidegree[0])[-1]
    return int(multiset_table(N, multidegree, fermions).flat[-1])


class FermiSea(NamedTuple):
    shell: int  # the highest level that holds a fermion
    valence: int  # how many it holds
    quanta: int


def fermi_sea(N: int, d: int) -> FermiSea:
    shell = bisect_left(range(N), N, key=lambda level: capped_binomial(level + d, d))
    valence = N - math.comb(shell - 1 + d, d)
    return FermiSea(shell, valence, d * math.comb(shell - 1 + d, d + 1) + shell * valence)


def sea_of(species: Species, d: int) -> FermiSea:
    """Bosons all stay in the lowest shell."""
    N, is_fermionic = species
    return fermi_sea(N, d) if is_fermionic and N else FermiSea(0, N, 0)


def ground_quanta(species: Composition, d: int) -> int:
    return sum(sea_of(own, d).quanta for own in species)


def fermion_level_counts(N: int, d: int, max_level: int) -> list[int]:
    """Particles above the Fermi shell and holes below it; the shell itself takes the balance."""
    sea, most = fermi_sea(N, d), min(N, max_level)
    work = f"counting the states of {N} fermions up to level {max_level}"
    require_at_most(max_level**2 * (most + 1) * 10, MAX_COUNTING_STEPS, work, "steps")

    def size(shell: int) -> int:
        return math.comb(shell + d - 1, shell) if shell >= 0 else 0

    def excitations(direction: int) -> list[Any]:
        """For each number of them, the series in their quanta."""
        table = np.zeros((most + 1, max_level + 1), dtype=object)
        table[0, 0] = 1
        for step in range(1, max_level + 1):
            before, modes = table.copy(), size(sea.shell + direction * step)
            for n in range(1, min(most, modes, max_level // step) + 1):
                table[n:, n * step :] += math.comb(modes, n) * before[:-n, : -n * step]
        return [flint.fmpz_poly(row) for row in table.tolist()]

    total, above, below = flint.fmpz_poly(), excitations(1), excitations(-1)
    for (raised, particles), (emptied, holes) in itertools.product(*map(enumerate, (above, below))):
        if (valence := sea.valence - raised + emptied) >= 0 and particles and holes:
            total += math.comb(size(sea.shell), valence) * particles.mul_low(holes, max_level + 1)
    return [int(total[level]) for level in range(max_level + 1)]


def _require_short_counts(products: int, d: int, max_level: int, work: str) -> None:
    """In many dimensions the counts themselves grow long."""
    words = min(d - 1, max_level) * (d + max_level).bit_length() // 64
    require_at_most(int(products * words**1.5), 10 * MAX_COUNTING_STEPS, work, "steps")


def _in_many_dimensions(N: int, d: int, max_level: int) -> list[int]:
    """The recursion of `_series`, with the d divisions done as one product."""
    work = f"counting the states of {N} particles up to level {max_level}"
    require_at_most(100 * N * N * max_level, MAX_COUNTING_STEPS, work, "steps")
    _require_short_counts(10 * N * N * max_level, d, max_level, work)
    modes = [1]
    for level in range(1, max_level + 1):
        modes.append(modes[-1] * (level + d - 1) // level)
    powers = [flint.fmpz_poly(modes[: max_level // k + 1]).inflate(k) for k in range(1, N + 1)]
    series = [flint.fmpz_poly([1])]
    for n in range(1, N + 1):
        terms = (z.mul_low(p, max_level + 1) for z, p in zip(series[::-1], powers, strict=False))
        series.append(sum(terms) // n)
    return [int(series[N][level]) for level in range(max_level + 1)]


def level_counts(N: int | None, d: int, max_level: int) -> list[int]:
    """The number of states at each level from 0; N = None is the infinite Fock space."""
    if N is not None and max_level > N:
        if d > _MANY_DIMENSIONS:
            return _in_many_dimensions(N, d, max_level)
        return [int(count) for count in _series(N, (max_level,), [0] * d)]
    # Euler's transform: n·c_n = Σ_k b_k c_{n−k}, where b_k = Σ_{j | k} j·(words of degree j).
    work = f"counting states up to level {max_level}"
    require_at_most(20 * max_level**2, MAX_COUNTING_STEPS, work, "steps")
    _require_short_counts(max_level**2 // 2, d, max_level, work)
    weights = np.zeros(max_level + 1, dtype=object)
    for degree in range(1, max_level + 1):
        weights[degree::degree] += degree * math.comb(degree + d - 1, d - 1)
    counts = np.ones(max_level + 1, dtype=object)
    for level in range(1, max_level + 1):
        counts[level] = np.dot(weights[level:0:-1], counts[:level]) // level
    return [int(count) for count in counts]


def states_by_level(species: Composition, d: int, max_level: int) -> list[int]:
    """The number of states at each level above the ground state."""
    series = flint.fmpz_poly([1])
    for N, is_fermionic in (own for own in species if own.particles):
        counts = (fermion_level_counts if is_fermionic else level_counts)(N, d, max_level)
        series = series.mul_low(flint.fmpz_poly(counts), max_level + 1)
    return [int(series[level]) for level in range(max_level + 1)]


def bounded_count(N: int, multidegree: Word, limit: int) -> int:
    """`multiset_count` if that is within the limit; otherwise, quickly, a lower bound past it."""
    size = math.prod(side + 1 for side in multidegree)
    if N == 1 or size > 2 * limit:
        return 1 if N == 1 else size // 2  # the ways to split in two
    degree = 12
    while degree < sum(multidegree):
        part = [0] * len(multidegree)
        for axis, side in enumerate(multidegree):
            share = -(-side * degree // sum(multidegree))
            part[axis] = min(share, degree - sum(part))
        if (count := multiset_count(N, tuple(part))) > limit:
            return count
        degree += degree // 3
    return multiset_count(N, multidegree)


def multisets(total: Word, fewest: int, most: int, largest: Word | None = None) -> Iterator[Words]:
    """The multisets of `fewest` to `most` non-zero words that sum to `total`."""
    if not any(total):
        if fewest <= 0:
            yield ()
        return
    if most < 1 or sum(total) < fewest:
        return
    lead = next(axis for axis, entry in enumerate(total) if entry)
    for word in [total] if most == 1 else words_in(total):
        if largest is not None and word > largest:
            return
        # The largest word has the largest leading entry, so at least an even share of it.
        if word[lead] * most >= total[lead]:
            for rest in multisets(subtract(total, word), fewest - 1, most - 1, word):
                yield (*rest, word)
