"""Counting the invariants of matrices: by characters, or by Weyl's integral."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple, TypeVar

import flint
import numpy as np
from sympy.utilities.iterables import partitions

from collective.algebra.words import Word, subtract, words_in
from collective.engine.rings.series import RationalSeries
from collective.linalg.arrays import Integers, Sparse
from collective.linalg.lifting import from_residues, moduli_for
from collective.linalg.residues import Residues, modulo, primes, root_of_unity
from collective.support.limits import capped_binomial, require_at_most
from collective.support.progress import progress

MAX_WEYL_STEPS = 2 * 10**12
MAX_CHARACTER_LEVEL = 33  # characters of S_33 still fit in 63 bits
_MAX_FREE_LEVEL, _MAX_ABELIAN_STEPS = 1000, 10**6
_POINTS_AT_ONCE = 2**10

Count = TypeVar("Count", int, flint.fmpz_poly)

_CACHED_WEYL_VALUES = 5 * 10**6


class Letter(NamedTuple):
    """A factor Π_ij (1 − sign·t^weight·z_i/z_j)^(−power) of Weyl's integrand.

    Bosonic matrices have a positive power and fermionic ones a negative one. The sign is −1 for
    fermions that are counted, and 1 for all in an index.
    """

    weight: int
    sign: int
    power: int


Letters = tuple[Letter, ...]


def counted(d: int, fermions: int = 0) -> Letters:
    return (Letter(1, 1, d), Letter(1, -1, -fermions))


def _power_sum(letters: Letters, k: int) -> flint.fmpz_poly:
    """What a cycle of length k contributes."""
    t = flint.fmpz_poly([0, 1])
    return sum((n * sign**k * t ** (w * k) for w, sign, n in letters), 0 * t)


def one_matrix_counts(N: int, max_level: int, is_traceless: bool) -> list[int]:
    """The tr X^k with k ≤ N are free, so the series is Π_k 1/(1 − t^k)."""
    longest = min(N, max_level)
    require_at_most(longest * max_level, 10**8, f"counting states up to level {max_level}", "steps")
    counts = [1] + [0] * max_level
    for k in range(1 + is_traceless, longest + 1):
        for level in range(k, max_level + 1):
            counts[level] += counts[level - k]
    return counts


def _free_level_counts(d: int, max_level: int) -> list[int]:
    """At N = ∞ the series is Π_k 1/(1 − d·t^k)."""
    steps = max_level**2 * (1 + max_level * d.bit_length() // 2000)
    require_at_most(steps, 10**9, f"counting states up to level {max_level}", "steps")
    counts = np.zeros(max_level + 1, dtype=object)
    counts[0] = 1
    for k in range(1, max_level + 1):
        for start in range(k, max_level + 1, k):
            piece = counts[start : start + k]
            piece += d * counts[start - k : start - k + len(piece)]
    return [int(count) for count in counts]


@lru_cache(maxsize=4)
def _class_norms(N: int, max_level: int) -> list[list[tuple[Word, int]]]:
    """For each level, every cycle type ρ with Σ_R χ_R(ρ)² over diagrams of at most N rows.

    Murnaghan and Nakayama's rule adds one cycle at a time, by moving one of N beads.
    """
    from scipy.sparse import csr_array

    @lru_cache(maxsize=max_level + 1)
    def diagrams(level: int) -> dict[int, int]:
        rows = (
            [n for n, times in sorted(p.items()) for _ in range(times)]
            for p in partitions(level, m=N)
        )
        beads = (enumerate([0] * (N - len(r)) + r) for r in rows)
        return {sum(1 << (n + i) for i, n in bead): place for place, bead in enumerate(beads)}

    @lru_cache(maxsize=max_level**2)
    def adding(level: int, k: int) -> Sparse:
        moves = [
            (
                (-1) ** ((mask >> bead + 1) % (1 << k)).bit_count(),
                diagrams(level + k)[mask ^ (1 << bead) ^ (1 << bead + k)],
                place,
            )
            for mask, place in diagrams(level).items()
            for bead in range(mask.bit_length())
            if mask >> bead & 1 and not mask >> bead + k & 1
        ]
        signs, *places = np.array(moves, dtype=np.int64).T
        return csr_array((signs, places), shape=(len(diagrams(level + k)), len(diagrams(level))))

    norms: list[list[tuple[Word, int]]] = [[] for _ in range(max_level + 1)]

    def extend(cycles: Word, characters: Integers) -> None:
        level, exact = sum(cycles), characters[characters != 0].tolist()
        norms[level].append((cycles, sum(x * x for x in exact)))
        for k in range(1, min(cycles[-1] if cycles else max_level, max_level - level) + 1):
            extend((*cycles, k), adding(level, k) @ characters)

    extend((), np.ones(1, dtype=np.int64))
    return norms


def _by_characters(N: int, level: int, reach: int, weight: Callable[[Word], Count]) -> Count:
    """Σ_ρ weight(ρ)·Σ_R χ_R(ρ)²/z_ρ."""
    order = math.factorial(level)

    def class_size(cycles: Word) -> int:
        return order // math.prod(
            k ** cycles.count(k) * math.factorial(cycles.count(k)) for k in set(cycles)
        )

    return (
        sum(weight(rho) * norm * class_size(rho) for rho, norm in _class_norms(N, reach)[level])
        // order
    )


@lru_cache(maxsize=2**18)
def _colourings(cycles: Word, bosons: Word, fermions: Word) -> int:
    """The ways to give each cycle a matrix; a fermionic one brings the cycle's sign."""
    if not cycles:
        return 1
    k, rest = cycles[0], cycles[1:]

    def lowered(sides: Word) -> Iterator[Word]:
        places = (a for a, n in enumerate(sides) if n >= k)
        return (tuple(sorted((*sides[:a], sides[a] - k, *sides[a + 1 :]))) for a in places)

    even = sum(_colourings(rest, own, fermions) for own in lowered(bosons))
    return even + (1 if k % 2 else -1) * sum(
        _colourings(rest, bosons, own) for own in lowered(fermions)
    )


def _torus_order(N: int, max_level: int) -> int:
    return next(M for M in itertools.count(max_level + N) if math.gcd(M, N) == 1)


def _torus_size(N: int, max_level: int) -> int:
    M = _torus_order(N, max_level)
    return capped_binomial(M, N) // M


def _weyl_steps(N: int, max_level: int) -> int:
    return _torus_size(N, max_level) * (max_level + 10) * (max_level + 10 * N)


def _against_mirror_image(points: Integers, M: int) -> Integers:
    """The sign of the first difference from the set of negatives, which has the same integrand."""
    differences = points - np.sort(-points % M, axis=1)
    first = (differences != 0).argmax(axis=1)
    return np.asarray(np.sign(differences[np.arange(len(points)), first]))


def _torus_points(N: int, M: int) -> Iterator[Integers]:
    """Sets of N exponents modulo M with sum 0; as M is prime to N, one from each rotation class.

    Of two mirror images only one is given.
    """
    tail = min(3, N - 1)
    tails = np.array([*itertools.combinations(range(M), tail)], dtype=np.int64)
    sums, waiting = tails.sum(axis=1), np.zeros((0, N), dtype=np.int64)
    for head in itertools.combinations(range(M), N - 1 - tail):
        first = int(np.searchsorted(tails[:, 0], head[-1] + 1)) if head else 0
        last = (-sum(head) - sums[first:]) % M
        kept = last > tails[first:, -1]
        heads = np.broadcast_to(np.array(head, dtype=np.int64), (kept.sum(), len(head)))
        points = np.column_stack([heads, tails[first:][kept], last[kept]])
        waiting = np.vstack([waiting, points[_against_mirror_image(points, M) >= 0]])
        while len(waiting) >= _POINTS_AT_ONCE:
            yield waiting[:_POINTS_AT_ONCE]
            waiting = waiting[_POINTS_AT_ONCE:]
    yield waiting


def _weyl_tables(
    N: int, letters: Letters, max_level: int, moduli: Sequence[int]
) -> Iterator[list[tuple[Residues, Residues]]]:
    """For some points z and each prime: the measure, and the series of the letters' factors."""
    M = _torus_order(N, max_level)
    exponents = np.arange(M)[:, None] * np.arange(1, max_level + 1) % M
    tables = []
    for p in moduli:
        root = root_of_unity(M, p)
        powers = np.array([pow(root, k, p) for k in range(M)], dtype=np.int64)
        cosines = powers + powers[-np.arange(M)]
        # Column 0 counts the N terms with i = j, so that a power sum is |Σ z^k|².
        squares = modulo(p).of(np.vstack([exponents[0] + N, cosines[exponents[1:]]]).T)
        harmonics = np.zeros_like(squares)  # t·d/dt of the logarithm of the factors
        for weight, sign, power in (
            own for own in letters if own.power and own.weight <= max_level
        ):
            ks = np.arange(1, max_level // weight + 1)[:, None]
            own = modulo(p).times(squares[: len(ks)], power * weight * sign**ks)
            harmonics[weight - 1 :: weight] = modulo(p).plus(harmonics[weight - 1 :: weight], own)
        tables.append((p, modulo(p).of(2 - cosines), np.ascontiguousarray(harmonics[::-1])))
    pairs = np.triu_indices(N, 1)
    with progress(_torus_size(N, max_level), f"Weyl's integral, N = {N}") as advance:
        for points in filter(len, _torus_points(N, M)):
            gaps = (points[:, pairs[1]] - points[:, pairs[0]]).T
            places = (gaps * len(points) + np.arange(len(points))).ravel()
            counts = np.bincount(places, minlength=M * len(points)).reshape(M, -1).astype(float)
            counts[0] = 1
            results, copies = [], 1 + _against_mirror_image(points, M)
            for p, squared_distances, harmonics in tables:
                modulus = modulo(p)
                measure = modulus.times(copies, pow(M, 1 - N, p))
                for gap in gaps:
                    modulus.times(measure, squared_distances[gap], out=measure)
                # Newton's identities; the power sums are listed from the highest down.
                sums = modulus.matmul(harmonics, counts)
                series = np.ones((max_level + 1, len(points)))
                for n in range(1, max_level + 1):
                    total = modulus.contract("kc,kc->c", sums[-n:], series[:n])
                    modulus.times(total, pow(n, -1, p), out=series[n])
                results.append((measure, series))
            yield results
            advance(int(copies.sum()))


def _moduli(N: int, d: int, max_level: int) -> list[int]:
    """Enough primes for any count of d letters up to this level, and for the sum of all."""
    free = sum(_free_level_counts(d, max_level))
    bound = min(math.comb(d * N * N + max_level, max_level), free)
    moduli = moduli_for(bound, primes(_torus_order(N, max_level)))
    steps = _weyl_steps(N, max_level) * (len(moduli) - 1)
    require_at_most(
        steps, MAX_WEYL_STEPS, f"Weyl's integral at N = {N}, level {max_level}", "steps"
    )
    return moduli


def _prefers_characters(N: int, level: int) -> bool:
    cost = 10 * int(flint.fmpz(level).partitions_p()) ** 2 if level <= MAX_CHARACTER_LEVEL else None
    return cost is not None and 20 * cost < _weyl_steps(N, level)


def _unitary_counts(N: int, letters: Letters, max_level: int) -> flint.fmpz_poly:
    d, t = sum(abs(letter.power) for letter in letters), flint.fmpz_poly([0, 1])
    if max_level <= N and letters == counted(d):
        return flint.fmpz_poly(_free_level_counts(d, max_level))
    if max_level <= N:  # no relation yet
        require_at_most(max_level, _MAX_FREE_LEVEL, "counting states", "levels")
        below = t**0
        for k in range(1, max_level + 1):
            below = below.mul_low(1 - _power_sum(letters, k), max_level + 1)
        return flint.fmpz_poly(RationalSeries(t**0, below).expanded(max_level))
    if N == 1:
        require_at_most(max_level * len(letters), _MAX_ABELIAN_STEPS, "counting states", "steps")
        return _of_traces(letters, 1, max_level)
    if _prefers_characters(N, max_level):

        @cache
        def weight(cycles: Word) -> flint.fmpz_poly:
            if not cycles:
                return t**0
            return weight(cycles[:-1]).mul_low(_power_sum(letters, cycles[-1]), max_level + 1)

        return sum(_by_characters(N, n, max_level, weight) for n in range(max_level + 1))
    work = f"counting the states of N = {N} up to level {max_level}"
    require_at_most(_weyl_steps(N, max_level), MAX_WEYL_STEPS, work, "steps")
    moduli = _moduli(N, d, max_level)
    totals = np.zeros((len(moduli), max_level + 1))
    for results in _weyl_tables(N, letters, max_level, moduli):
        for total, p, (measure, series) in zip(totals, moduli, results, strict=True):
            total[:] = modulo(p).plus(total, modulo(p).matmul(series, measure[:, None])[:, 0])
    return flint.fmpz_poly(from_residues(totals[:, None], moduli).entries())


def _of_traces(letters: Letters, direction: int, max_level: int) -> flint.fmpz_poly:
    """The series of the free traces of the matrices; or with `direction` −1, its inverse."""
    series = flint.fmpz_poly([1])
    for weight, sign, power in letters:
        terms, binomial = [0] * (max_level + 1), 1
        for k in range(max_level // weight + 1):
            terms[weight * k] = binomial
            binomial = binomial * sign * (direction * power + k) // (k + 1)
        series = series.mul_low(flint.fmpz_poly(terms), max_level + 1)
    return series


def weighted_counts(N: int, letters: Letters, max_level: int, is_traceless: bool) -> list[int]:
    """The start of Weyl's integral over these factors."""
    series = _unitary_counts(N, letters, max_level)
    if is_traceless:
        series = series.mul_low(_of_traces(letters, -1, max_level), max_level + 1)
    return [int(series[level]) for level in range(max_level + 1)]


@lru_cache(maxsize=4)
def _kept_tables(
    N: int, d: int, max_level: int
) -> tuple[list[int], list[list[tuple[Residues, Residues]]]]:
    moduli = _moduli(N, d, max_level)
    return moduli, list(_weyl_tables(N, counted(1), max_level, moduli))


def _exterior_powers(symmetric: Residues, most: int, p: int) -> Residues:
    """Their characters e_n, from Σ_k (−1)^k·e_k·h_(n−k) = 0."""
    signed = np.ones((most + 1, symmetric.shape[1]))
    for n in range(1, most + 1):
        signed[n] = -modulo(p).contract("kc,kc->c", signed[:n], symmetric[n:0:-1])
    return np.asarray(signed * (-1.0) ** np.arange(most + 1)[:, None])


def dimension(N: int, multidegree: Word, is_traceless: bool, fermions: int = 0) -> int:
    """The number of independent invariants of one multidegree, whose last letters are fermionic."""
    d = len(multidegree) - fermions
    even, odd = (tuple(sorted(filter(None, own))) for own in (multidegree[:d], multidegree[d:]))
    return _dimension(N, even, odd, is_traceless)


@lru_cache(maxsize=2**16)
def _dimension(N: int, even: Word, odd: Word, is_traceless: bool) -> int:
    sides, level = even + odd, sum(even + odd)
    if max(odd, default=0) > N * N - is_traceless:
        return 0
    if N == 1 or not level:
        return int(not (is_traceless and level))
    if len(sides) == 1 and even:
        return one_matrix_counts(N, level, is_traceless)[-1]
    N, reach = min(N, max(2, level)), -(-level // 3) * 3  # neighbouring levels share their tables
    if _prefers_characters(N, reach):
        # The traces are free: each takes a factor 1 − t_a, or for a fermion 1/(1 + t_a).
        signs: dict[tuple[Word, Word], int] = defaultdict(int)
        most = (1,) * len(even) + odd if is_traceless else (0,) * len(sides)
        for step in words_in(most):
            m = subtract(sides, step)
            signs[tuple(sorted(m[: len(even)])), tuple(sorted(m[len(even) :]))] += (-1) ** sum(step)
        return sum(
            sign * _by_characters(N, sum(b + f), reach, partial(_colourings, bosons=b, fermions=f))
            for (b, f), sign in signs.items()
        )
    require_at_most(_weyl_steps(N, reach), MAX_WEYL_STEPS, f"counting at {sides}", "steps")
    if _torus_size(N, reach) * reach <= _CACHED_WEYL_VALUES:
        moduli, chunks = _kept_tables(N, len(sides), reach)
    else:
        moduli = _moduli(N, len(sides), reach)
        chunks = _weyl_tables(N, counted(1), reach, moduli)  # type: ignore[assignment]
    totals = np.zeros((len(moduli), 1, 1))
    for results in chunks:
        for total, p, (terms, series) in zip(totals, moduli, results, strict=True):
            symmetric = series[: max(sides) + 1]
            if is_traceless:
                symmetric = np.vstack([series[:1], modulo(p).minus(symmetric[1:], symmetric[:-1])])
            exterior = _exterior_powers(symmetric, max(odd, default=0), p)
            for own in (*symmetric[[*even]], *exterior[[*odd]]):
                terms = modulo(p).times(terms, own)
            total[:] = modulo(p).plus(total, modulo(p).sum(terms))
    return int(from_residues(totals, moduli)[0, 0])
