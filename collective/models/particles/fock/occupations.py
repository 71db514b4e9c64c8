"""Lists of states as arrays of their modes, and what is left when particles are taken out."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collective.engine.entries import Numbers
from collective.linalg.arrays import Integers, Values, index_type
from collective.models.particles.fock.orbitals import Orbitals
from collective.models.particles.species import Composition, Kinds, Species, exchange_sign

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


class _Choices(NamedTuple):
    """Ways to take particles out: the row, the places in it, and the factor."""

    state: Integers
    places: Integers
    factor: Values


def _choices_in(rows: Integers, species: Species, k: int, numbers: Numbers) -> _Choices:
    """Each way to take k particles of one species, once."""
    width, hidden = rows.shape[1], species.particles - rows.shape[1]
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
        if species.is_fermionic:
            factor[(last - taken) % 2 == 1] *= -1
        places = np.column_stack([places[owner], last.astype(np.int32)])
    return _Choices(state, places, factor)


@dataclass(frozen=True)
class Occupations:
    """Each row holds one state: the ascending modes of one species, and then those of the next.

    Bosons beyond the width of their species are in mode 0. Different species commute.
    """

    rows: Integers
    species: Composition
    widths: tuple[int, ...]
    orbitals: Orbitals

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def column_species(self) -> Integers:
        return np.repeat(np.arange(len(self.widths)), self.widths)

    @property
    def blocks(self) -> list[Integers]:
        """The columns of each species."""
        return np.split(self.rows, np.cumsum(self.widths)[:-1], axis=1)

    @property
    def exchange(self) -> int:
        """For the states of a pair, as `exchange_sign`."""
        return exchange_sign(self.species, tuple(self.column_species))

    def _with(self, rows: Integers, particles: list[int], widths: list[int]) -> "Occupations":
        pairs = zip(self.species, particles, strict=True)
        species = tuple(own._replace(particles=count) for own, count in pairs)
        return Occupations(rows, species, tuple(widths), self.orbitals)

    def _padded(self, taken: list[int]) -> "Occupations":
        """With columns for so many more bosons in mode 0, as far as there are any."""
        facts = zip(taken, self.species, self.widths, strict=True)
        more = [min(k, own.particles - width) for k, own, width in facts]
        blocks = [np.pad(b, ((0, 0), (n, 0))) for b, n in zip(self.blocks, more, strict=True)]
        return replace(self, rows=np.hstack(blocks), widths=tuple(b.shape[1] for b in blocks))

    def _choices(self, rows: Integers, taken: list[int], numbers: Numbers) -> _Choices:
        """Each way to take so many particles of each species, once."""
        state, places = np.arange(len(rows)), np.empty((len(rows), 0), dtype=np.int32)
        factor, start = _roots(np.ones_like(state), numbers), 0
        for k, own, width in zip(taken, self.species, self.widths, strict=True):
            if k:
                more = _choices_in(rows[state, start : start + width], own, k, numbers)
                state, factor = state[more.state], factor[more.state] * more.factor
                places = np.hstack([places[more.state], more.places + start])
            start += width
        return _Choices(state, places, factor)

    def _taken(self, kinds: Kinds) -> list[int]:
        return [kinds.count(s) for s in range(len(self.species))]

    def removal_size(self, kinds: Kinds) -> int:
        """About how many entries `removal` has: the choices among a state's modes."""
        total = np.ones(len(self))
        for k, own, block in zip(self._taken(kinds), self.species, self.blocks, strict=True):
            modes = 1 + np.count_nonzero(np.diff(block, axis=1), axis=1)
            choices = np.minimum(modes + (k > 1), min(own.particles, block.shape[1] + k))
            ways = [min(10**100, math.comb(n, k)) for n in range(choices.max(initial=0) + 1)]
            total *= np.array(ways, dtype=float)[choices]
        return int(min(1e300, total.sum()))

    def removal(self, kinds: Kinds, numbers: Numbers) -> Removal:
        """Of one particle for each of these species."""
        taken, k = self._taken(kinds), len(kinds)
        padded = self._padded(taken)
        rows, owners = padded.rows, padded.column_species
        # A state is known by two sums of random keys, from which removed modes are subtracted.
        shape = len(self.species), len(self.orbitals), 2
        keys = np.random.default_rng(0).integers(2**64, size=shape, dtype=np.uint64)
        pieces = []
        step = max(1, _CHOICES_AT_ONCE // max(64, rows.shape[1] ** min(k, 2)))
        for start in range(0, max(1, len(rows)), step):
            some = rows[start : start + step]
            state, places, factor = padded._choices(some, taken, numbers)
            part = keys[owners[places], some[state[:, None], places]].sum(axis=1)
            rest = keys[owners, some].sum(axis=1)[state] - part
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
        left = [own.particles - n for own, n in zip(self.species, taken, strict=True)]
        rests = self._with(remaining, left, np.subtract(padded.widths, taken).tolist())
        return Removal(state, r, p, factor, rests, self._with(parts, taken, taken))
