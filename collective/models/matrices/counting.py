"""Counting the invariants of matrices: by necklaces, by characters, or by Weyl's integral."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial

import flint
import numpy as np
from sympy.utilities.iterables import multiset_permutations, partitions

from collective.algebra.loops import Loop, closed, letter
from collective.algebra.words import Word, subtract
from collective.linalg.arrays import Integers, Sparse
from collective.linalg.lifting import from_residues, moduli_for
from collective.linalg.residues import Residues, modulo, primes, root_of_unity
from collective.support.limits import capped_binomial, require_at_most
from collective.support.progress import progress

MAX_WEYL_STEPS = 2 * 10**12
MAX_CHARACTER_LEVEL = 33  # characters of S_33 still fit in 63 bits
MAX_NECKLACE_WORDS = 3 * 10**6
_POINTS_AT_ONCE = 2**10
_CACHED_WEYL_VALUES = 5 * 10**6


def necklaces(multidegree: Word) -> list[Loop]:
    """All loops of a multidegree, those with the fewest changes of matrix first."""
    count = math.factorial(sum(multidegree)) // math.prod(map(math.factorial, multidegree))
    require_at_most(count, MAX_NECKLACE_WORDS, f"the list of loops of {multidegree}", "words")
    first, *others = [letter(axis + 1) for axis, n in enumerate(multidegree) for _ in range(n)]
    loops = {closed(first + "".join(rest)) for rest in multiset_permutations(others)}
    return sorted(loops, key=lambda loop: (len(list(itertools.groupby(loop))), loop))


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


def _by_characters(N: int, level: int, reach: int, weight: Callable[[Word], int]) -> int:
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
def _colourings(cycles: Word, multidegree: Word) -> int:
    """The ways to give each cycle a matrix."""
    if not cycles:
        return 1
    lowered = (
        (*multidegree[:a], n - cycles[0], *multidegree[a + 1 :])
        for a, n in enumerate(multidegree)
        if n >= cycles[0]
    )
    return sum(_colourings(cycles[1:], tuple(sorted(rest))) for rest in lowered)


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
    N: int, d: int, max_level: int, moduli: Sequence[int]
) -> Iterator[list[tuple[Residues, Residues]]]:
    """For some points z and each prime: the measure, and the series Π_ij (1 − t·z_i/z_j)^(−d)."""
    M = _torus_order(N, max_level)
    exponents = np.arange(M)[:, None] * np.arange(1, max_level + 1) % M
    tables = []
    for p in moduli:
        root = root_of_unity(M, p)
        powers = np.array([pow(root, k, p) for k in range(M)], dtype=np.int64)
        cosines = powers + powers[-np.arange(M)]
        # Column 0 counts the N terms with i = j, so that a power sum is d·|Σ z^k|².
        harmonics = modulo(p).times(np.vstack([exponents[0] + N, cosines[exponents[1:]]]).T, d)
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
    """Enough primes for any count up to this level."""
    bound = min(math.comb(d * N * N + max_level, max_level), _free_level_counts(d, max_level)[-1])
    moduli = moduli_for(bound, primes(_torus_order(N, max_level)))
    steps = _weyl_steps(N, max_level) * (len(moduli) - 1)
    require_at_most(
        steps, MAX_WEYL_STEPS, f"Weyl's integral at N = {N}, level {max_level}", "steps"
    )
    return moduli


def _prefers_characters(N: int, level: int) -> bool:
    cost = 10 * int(flint.fmpz(level).partitions_p()) ** 2 if level <= MAX_CHARACTER_LEVEL else None
    return cost is not None and 20 * cost < _weyl_steps(N, level)


def unitary_level_counts(N: int, d: int, max_level: int) -> list[int]:
    if max_level <= N:
        return _free_level_counts(d, max_level)
    if N == 1:
        return [math.comb(level + d - 1, level) for level in range(max_level + 1)]
    if _prefers_characters(N, max_level):
        return [
            _by_characters(N, n, max_level, lambda rho: d ** len(rho)) for n in range(max_level + 1)
        ]
    work = f"counting the states of N = {N} up to level {max_level}"
    require_at_most(_weyl_steps(N, max_level), MAX_WEYL_STEPS, work, "steps")
    moduli = _moduli(N, d, max_level)
    totals = np.zeros((len(moduli), max_level + 1))
    for results in _weyl_tables(N, d, max_level, moduli):
        for total, p, (measure, series) in zip(totals, moduli, results, strict=True):
            total[:] = modulo(p).plus(total, modulo(p).matmul(series, measure[:, None])[:, 0])
    return [int(count) for count in from_residues(totals[:, None], moduli).entries()]


@lru_cache(maxsize=4)
def _kept_tables(
    N: int, d: int, max_level: int
) -> tuple[list[int], list[list[tuple[Residues, Residues]]]]:
    moduli = _moduli(N, d, max_level)
    return moduli, list(_weyl_tables(N, 1, max_level, moduli))


@lru_cache(maxsize=2**16)
def dimension(N: int, multidegree: Word, is_traceless: bool) -> int:
    """The number of independent invariants of one multidegree."""
    sides, level = tuple(sorted(filter(None, multidegree))), sum(multidegree)
    if sides != multidegree:
        return dimension(N, sides, is_traceless)
    if N == 1 or not level:
        return int(not (is_traceless and level))
    if len(sides) == 1:
        return one_matrix_counts(N, level, is_traceless)[-1]
    N, reach = min(N, max(2, level)), -(-level // 3) * 3  # neighbouring levels share their tables
    if _prefers_characters(N, reach):
        # The traces of the matrices are free: each takes a factor 1 − t_a.
        signs: dict[Word, int] = defaultdict(int)
        for step in itertools.product(range(1 + is_traceless), repeat=len(sides)):
            signs[tuple(sorted(subtract(sides, step)))] += (-1) ** sum(step)
        return sum(
            sign * _by_characters(N, sum(m), reach, partial(_colourings, multidegree=m))
            for m, sign in signs.items()
        )
    require_at_most(_weyl_steps(N, reach), MAX_WEYL_STEPS, f"counting at {multidegree}", "steps")
    if _torus_size(N, reach) * reach <= _CACHED_WEYL_VALUES:
        moduli, chunks = _kept_tables(N, len(sides), reach)
    else:
        moduli = _moduli(N, len(sides), reach)
        chunks = _weyl_tables(N, 1, reach, moduli)  # type: ignore[assignment]
    totals = np.zeros((len(moduli), 1, 1))
    for results in chunks:
        for total, p, (terms, series) in zip(totals, moduli, results, strict=True):
            for n in sides:
                own = modulo(p).minus(series[n], series[n - 1]) if is_traceless else series[n]
                terms = modulo(p).times(terms, own)
            total[:] = modulo(p).plus(total, modulo(p).sum(terms))
    return int(from_residues(totals, moduli)[0, 0])
