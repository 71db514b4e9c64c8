"""Weyl's integral over U(N), as a sum over roots of unity modulo primes."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from collective.linalg.arrays import Integers
from collective.linalg.residues import Residues, modulo, root_of_unity
from collective.support.limits import capped_binomial
from collective.support.progress import progress

_POINTS_AT_ONCE = 2**10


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


def torus_order(N: int, max_level: int) -> int:
    return next(M for M in itertools.count(max_level + N) if math.gcd(M, N) == 1)


def torus_size(N: int, max_level: int) -> int:
    M = torus_order(N, max_level)
    return capped_binomial(M, N) // M


def weyl_steps(N: int, max_level: int) -> int:
    return torus_size(N, max_level) * (max_level + 10) * (max_level + 10 * N)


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


def weyl_tables(
    N: int, letters: Letters, max_level: int, moduli: Sequence[int]
) -> Iterator[list[tuple[Residues, Residues]]]:
    """For some points z and each prime: the measure, and the series of the letters' factors."""
    M = torus_order(N, max_level)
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
    with progress(torus_size(N, max_level), f"Weyl's integral, N = {N}") as advance:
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
