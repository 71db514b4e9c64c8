"""Listing the occupation states of a cut."""

import itertools
from collections.abc import Callable
from functools import cache

import numpy as np

from collective.algebra.words import Word
from collective.engine.basis import Cut
from collective.linalg.arrays import Integers, Mask
from collective.models.particles.counting import sea_of
from collective.models.particles.fock.occupations import Occupations, ragged_range
from collective.models.particles.fock.orbitals import Orbitals
from collective.models.particles.species import Composition, Species


def _in_order(rows: Integers, degrees: Integers) -> tuple[Integers, Integers]:
    order = np.lexsort((*degrees.T[::-1], degrees.sum(axis=1)))
    return rows[order], degrees[order]


def _of_one_species(
    species: Species, orbitals: Orbitals, quanta: int, box: Word
) -> tuple[Integers, Integers]:
    """Within a multidegree, they are ordered from the most excited particles down."""
    N, is_fermionic = species
    width = N if is_fermionic else min(N, quanta)
    rows = np.zeros((1, 0), dtype=np.int16 if len(orbitals) < 2**15 else np.int32)
    degrees, last = np.zeros((1, len(box)), dtype=np.int32), np.full(1, -1)
    totals = np.cumsum([0, *orbitals.levels])
    found = []
    for placed in range(width):
        if is_fermionic:  # the next one must leave room for all that follow it
            first, costs = last + 1, totals[N - placed :] - totals[: -(N - placed)]
        else:
            first, costs = np.maximum(last, 1), orbitals.levels
            found.append((np.pad(rows, ((0, 0), (width - placed, 0))), degrees))
        stop = np.searchsorted(costs, quanta - degrees.sum(axis=1), side="right")
        owner, step = ragged_range(np.maximum(0, stop - first))
        last = first[owner] + step
        degrees = degrees[owner] + orbitals.vectors[last]
        inside = (degrees <= box).all(axis=1)
        degrees, last = degrees[inside], last[inside]
        rows = np.column_stack([rows[owner[inside]], last.astype(rows.dtype)])
    return _in_order(*map(np.concatenate, zip(*[(rows, degrees), *found[::-1]], strict=True)))


def multidegree_starts(degrees: Integers) -> Integers:
    """Where each run of equal rows begins."""
    return np.flatnonzero(np.diff(degrees, axis=0, prepend=-1).any(axis=1))


def _joined(
    left: Integers, right: Integers, is_wanted: Callable[[Integers], Mask]
) -> tuple[Integers, Integers]:
    """The pairs of places in two ordered lists of multidegrees whose sum is wanted."""
    starts = multidegree_starts(right)
    sizes, pieces = np.diff([*starts, len(right)]), [np.zeros((2, 0), dtype=int)]
    for start, stop in itertools.pairwise([*multidegree_starts(left), len(left)]):
        partners = np.flatnonzero(np.repeat(is_wanted(left[start] + right[starts]), sizes))
        pieces.append(np.reshape(np.meshgrid(range(start, stop), partners, indexing="ij"), (2, -1)))
    first, second = np.hstack(pieces)
    return first, second


def list_states(
    species: Composition, orbitals: Orbitals, cut: Cut, box: Word
) -> tuple[Occupations, Integers]:
    """All states of the cut whose quanta fit in a box, and their multidegrees.

    They are ordered by level, then by multidegree, then by the state of each species in turn.
    """
    keeps, widths, quanta = cache(cut.keeps), list[int](), cut.max_level
    rows: Integers = np.zeros((1, 0), dtype=np.int16)
    degrees: Integers = np.zeros((1, len(box)), dtype=np.int32)

    def is_wanted(totals: Integers) -> Mask:
        is_inside = (totals <= box).all(axis=1) & (totals.sum(axis=1) <= quanta)
        if len(widths) == len(species):
            is_inside[is_inside] = [keeps(tuple(m)) for m in totals[is_inside].tolist()]
        return np.asarray(is_inside)

    for own in species:
        ground = sea_of(own, len(box)).quanta
        its_rows, its_degrees = _of_one_species(own, orbitals, ground + cut.max_level, box)
        widths.append(its_rows.shape[1])
        quanta += ground
        first, second = _joined(degrees, its_degrees, is_wanted)
        rows = np.hstack([rows[first], its_rows[second]])
        rows, degrees = _in_order(rows, degrees[first] + its_degrees[second])
    return Occupations(rows, species, tuple(widths), orbitals), degrees
