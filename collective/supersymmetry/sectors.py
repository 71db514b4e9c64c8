"""The sectors of a supercharge: multidegrees that differ by differences of its shifts."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import islice
from operator import mul

import flint
import numpy as np

from collective.algebra.words import Word, subtract
from collective.support.limits import require_at_most

Multidegrees = tuple[Word, ...]  # its multidegrees, sorted

MAX_SECTOR_MULTIDEGREES = 2000


def _lattice(shifts: Sequence[Word]) -> list[Word]:
    """A basis of the differences, in Hermite's form."""
    if len(shifts) < 2:
        return []
    rows = flint.fmpz_mat([[*subtract(shift, shifts[0])] for shift in shifts[1:]]).hnf().tolist()
    return [tuple(map(int, row)) for row in rows if any(row)]


def _constant_weights(lattice: Sequence[Word], letters: int) -> list[int] | None:
    """Positive weights that are the same throughout a sector. They exist if sectors are finite."""
    from scipy.optimize import linprog

    if not lattice:
        return [1] * letters
    found = linprog(np.ones(letters), A_eq=lattice, b_eq=np.zeros(len(lattice)), bounds=(1, None))
    if not found.success:
        return None
    fractions = [Fraction(w).limit_denominator(10**6) for w in found.x]
    weights = [int(w * math.lcm(*(x.denominator for x in fractions))) for w in fractions]
    if any(sum(map(mul, weights, row)) for row in lattice):
        raise ArithmeticError("no exact weights were found that bound the sectors of Q")
    return weights


def _moved(m: Word, row: Word, times: int) -> Word:
    return tuple(n + times * step for n, step in zip(m, row, strict=True))


class SectorBases:
    def __init__(self, shifts: Mapping[str, Sequence[Word]], letters: int) -> None:
        """`shifts` has those of each letter's image, under its name."""
        seen: list[Word] = []
        self._lattice: list[Word] = []
        self._weights = [1] * letters
        for name, of_letter in shifts.items():
            seen += of_letter
            self._lattice = _lattice(seen)
            if (weights := _constant_weights(self._lattice, letters)) is None:
                raise ValueError(
                    f"Q has infinite sectors: with Q {name}, its terms connect multidegrees of "
                    "every size, so no weights make them homogeneous"
                )
            self._weights = weights
        self._step = seen[0] if seen else None
        self._pivots = [next(n for n, x in enumerate(row) if x) for row in self._lattice]
        self._members = cache(self._listed)

    def _within(self, m: Word, row: int, weight: int) -> Iterator[Word]:
        """The rows from this one on leave the entries before its pivot as they are."""
        pivot = self._pivots[row] if row < len(self._pivots) else len(m)
        room = weight - sum(map(mul, self._weights[:pivot], m))
        if min(m[:pivot], default=0) < 0 or room < 0:
            return
        if row == len(self._pivots):
            yield m
            return
        step = self._lattice[row]
        m = _moved(m, step, -(m[pivot] // step[pivot]))
        for times in range((room // self._weights[pivot] - m[pivot]) // step[pivot] + 1):
            yield from self._within(_moved(m, step, times), row + 1, weight)

    def _listed(self, m: Word) -> Multidegrees:
        weight = sum(map(mul, self._weights, m))
        found = sorted(islice(self._within(m, 0, weight), MAX_SECTOR_MULTIDEGREES + 1))
        require_at_most(len(found), MAX_SECTOR_MULTIDEGREES, "the sector", "multidegrees or more")
        return tuple(found)

    def of(self, m: Word) -> Multidegrees:
        """The entries may be negative, and the sector may then be empty."""
        for row, pivot in zip(self._lattice, self._pivots, strict=True):
            m = _moved(m, row, -(m[pivot] // row[pivot]))
        return self._members(m)

    def after(self, sector: Multidegrees, steps: int = 1) -> Multidegrees:
        """Where Q leads; or with `steps` −1, where it comes from."""
        return self.of(_moved(sector[0], self._step, steps)) if sector and self._step else ()
