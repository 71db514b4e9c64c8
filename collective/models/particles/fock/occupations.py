"""Lists of states as arrays of their modes, and what is left when particles are taken out."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collective.algebra.words import Word
from collective.engine.entries import Numbers
from collective.linalg.arrays import Integers, Values, index_type
from collective.models.particles.fock.orbitals import Orbitals

_CHOICES_AT_ONCE = 2**20


def ragged_range(lengths: Integers) -> tuple[Integers, Integers]:
    """All pairs (i, j) with 0 ≤ j < lengths[i], as two arrays."""
    owners = np.repeat(np.arange(len(lengths)), lengths)
    return owners, np.arange(len(owners)) - (np.cumsum(lengths) - lengths)[owners]


def _roots(counts: Integers, numbers: Numbers, shift: int = 0) -> Values:
    """√(shift + count), where the shift may be any Python integer."""
    roots = [numbers.root(shift + n) for n in range(int(counts.max(initial=0)) + 1)]
    return np.array(roots, dtype=numbers.dtype)[counts]


def _distinct(hashes: NDArray[np.uint64]) -> tuple[Integers, Integers]:
    """The first place of each distinct row of two hashes, and each row's number among those."""
    _, first, number = np.unique(hashes[:, 0], return_index=True, return_inverse=True)
    if (hashes[first, 1][number] != hashes[:, 1]).any():
        raise ArithmeticError("two different states have the same hash")
    return first, number.astype(index_type(len(first)))


class Removal(NamedTuple):
    """⟨rest[r]|B_parts[p]|state⟩ = factor, where B annihilates a normalised state of k particles.

    The entries are sorted by state, and `parts` by level.
    """

    state: Integers
    r: Integers
    p: Integers
    factor: Values
    rest: "Occupations"
    parts: "Occupations"


@dataclass(frozen=True)
class Occupations:
    """Each row holds the ascending modes of one state. Bosons beyond its width are in mode 0."""

    rows: Integers
    particles: int
    is_fermionic: bool
    orbitals: Orbitals

    def __len__(self) -> int:
        return len(self.rows)

    def _with(self, rows: Integers, particles: int) -> "Occupations":
        return Occupations(rows, particles, self.is_fermionic, self.orbitals)

    def _choices(
        self, rows: Integers, k: int, numbers: Numbers
    ) -> tuple[Integers, Integers, Values]:
        """Each way to take k particles, once: the row, the places in it, and the factor."""
        width, hidden = rows.shape[1], self.particles - rows.shape[1]
        left = np.ones(rows.shape, dtype=np.int32)  # the same mode, from here on
        for place in range(width - 2, -1, -1):
            left[:, place] += (rows[:, place] == rows[:, place + 1]) * left[:, place + 1]
        state, last = np.arange(len(rows)), np.full(len(rows), -1)
        places, repeats = np.empty((len(rows), 0), dtype=np.int32), np.zeros_like(state)
        factor = _roots(np.ones_like(state), numbers)
        for taken in range(k):
            owner, step = ragged_range(width - (k - taken) - last)
            state, place = state[owner], last[owner] + 1 + step
            continues = (place > 0) & (rows[state, place] == rows[state, place - 1])
            keep = (step == 0) | ~continues  # of equal modes, only the first ones
            owner, state, last, continues = owner[keep], state[keep], place[keep], continues[keep]
            repeats = 1 + continues * repeats[owner]
            roots = _roots(left[state, last], numbers)
            is_idle = rows[state, last] == 0
            roots[is_idle] = _roots(left[state, last][is_idle], numbers, hidden)
            factor = factor[owner] * roots / _roots(repeats, numbers)
            if self.is_fermionic:
                factor[(last - taken) % 2 == 1] *= -1
            places = np.column_stack([places[owner], last.astype(np.int32)])
        return state, places, factor

    def removal_size(self, k: int) -> int:
        """About how many entries `removal` has: the choices of k among a state's modes."""
        modes = 1 + np.count_nonzero(np.diff(self.rows, axis=1), axis=1)
        choices = np.minimum(modes + (k > 1), min(self.particles, self.rows.shape[1] + k))
        return sum(int(count) * math.comb(n, k) for n, count in enumerate(np.bincount(choices)))

    def removal(self, k: int, numbers: Numbers) -> Removal:
        padding = min(k, self.particles - self.rows.shape[1])
        rows = np.pad(self.rows, ((0, 0), (padding, 0)))
        # A state is known by two sums of random keys, from which removed modes are subtracted.
        random = np.random.default_rng(0)
        keys = random.integers(2**64, size=(len(self.orbitals), 2), dtype=np.uint64)
        pieces = []
        step = max(1, _CHOICES_AT_ONCE // max(64, rows.shape[1] ** min(k, 2)))
        for start in range(0, max(1, len(rows)), step):
            some = rows[start : start + step]
            state, places, factor = self._choices(some, k, numbers)
            part = keys[some[state[:, None], places]].sum(axis=1)
            rest = keys[some].sum(axis=1)[state] - part
            states = (state + start).astype(index_type(len(rows)))
            pieces.append((states, places, factor, part, rest))
        state, places, factor, part, rest = map(np.concatenate, zip(*pieces, strict=True))
        del pieces
        first, r = _distinct(rest)
        is_left = np.ones((len(first), rows.shape[1]), dtype=bool)
        np.put_along_axis(is_left, places[first], False, axis=1)
        remaining = rows[state[first]][is_left].reshape(len(first), rows.shape[1] - k)
        if k == 1:
            parts: Integers = np.arange(len(self.orbitals))[:, None]
            p = rows[state, places[:, 0]]
            p = p.astype(np.int32)
        else:
            first, p = _distinct(part)
            parts = rows[state[first, None], places[first]]
            order = np.lexsort((*parts.T, self.orbitals.levels[parts].sum(axis=1)))
            parts, p = parts[order], np.argsort(order).astype(p.dtype)[p]
        rests = self._with(remaining, self.particles - k)
        return Removal(state, r, p, factor, rests, self._with(parts, k))


def list_states(
    N: int, is_fermionic: bool, orbitals: Orbitals, quanta: int, box: Word
) -> tuple[Integers, Integers]:
    """The rows and multidegrees of all states of at most so many quanta, within a box.

    They are ordered by level, then by multidegree, then from the most excited particles down.
    """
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
    rows, degrees = map(np.concatenate, zip(*[(rows, degrees), *found[::-1]], strict=True))
    order = np.lexsort((*degrees.T[::-1], degrees.sum(axis=1)))
    return rows[order], degrees[order]
