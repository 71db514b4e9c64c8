"""Counting the invariants of matrices by the characters of the symmetric group."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import TypeVar

import flint
import numpy as np
from sympy.utilities.iterables import partitions

from collective.algebra.characters import beads_of, centraliser_order, with_strip
from collective.algebra.words import Word
from collective.linalg.arrays import Integers, Sparse

MAX_CHARACTER_LEVEL = 33  # characters of S_33 still fit in 63 bits

Count = TypeVar("Count", int, flint.fmpz_poly)


@lru_cache(maxsize=4)
def _class_norms(N: int, max_level: int) -> list[list[tuple[Word, int]]]:
    """For each level, every cycle type ρ with Σ_R χ_R(ρ)² over diagrams of at most N rows.

    Murnaghan and Nakayama's rule adds one cycle at a time, by moving one of N beads.
    """
    from scipy.sparse import csr_array

    @lru_cache(maxsize=max_level + 1)
    def diagrams(level: int) -> dict[int, int]:
        shapes = partitions(level, m=N)
        rows = ([*Counter(shape).elements()] for shape in shapes)
        return {beads_of(lengths, N): place for place, lengths in enumerate(rows)}

    @lru_cache(maxsize=max_level**2)
    def adding(level: int, k: int) -> Sparse:
        moves = [
            (sign, diagrams(level + k)[larger], place)
            for beads, place in diagrams(level).items()
            for larger, sign in with_strip(beads, k)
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


def by_characters(N: int, level: int, reach: int, weight: Callable[[Word], Count]) -> Count:
    """Σ_ρ weight(ρ)·Σ_R χ_R(ρ)²/z_ρ."""
    order = math.factorial(level)
    norms = _class_norms(N, reach)[level]
    return (
        sum(weight(rho) * norm * (order // centraliser_order(rho)) for rho, norm in norms) // order
    )


@lru_cache(maxsize=2**18)
def colourings(cycles: Word, bosons: Word, fermions: Word) -> int:
    """The ways to give each cycle a matrix; a fermionic one brings the cycle's sign."""
    if not cycles:
        return 1
    k, rest = cycles[0], cycles[1:]

    def lowered(sides: Word) -> Iterator[Word]:
        places = (a for a, n in enumerate(sides) if n >= k)
        return (tuple(sorted((*sides[:a], sides[a] - k, *sides[a + 1 :]))) for a in places)

    even = sum(colourings(rest, left, fermions) for left in lowered(bosons))
    odd = sum(colourings(rest, bosons, left) for left in lowered(fermions))
    return even + (odd if k % 2 else -odd)
