"""Values of monomials at points, modulo a prime."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from collective.algebra.factors import Factors, Label
from collective.linalg.arrays import Integers
from collective.linalg.residues import CACHED_ENTRIES, Modulus, Residues

# For a value matrix, the halves it is built from, and the remainders of its elimination.
BYTES_PER_VALUE = 26


class PointValues(ABC):
    """`p` is one prime, or an array with one for each point."""

    def __init__(self, size: int, p: int | Integers) -> None:
        self.size, self.modulus = size, Modulus(p)
        self._fields: dict[Factors, Residues] = {(): np.ones(size)}

    @abstractmethod
    def _compute(self, label: Label) -> Residues: ...

    def values(self, monomials: Sequence[Factors]) -> Residues:
        """One row for each monomial. Each is the product of its halves, which many share."""
        result = np.empty((len(monomials), self.size))
        if all(len(factors) <= 1 for factors in monomials):
            for row, factors in zip(result, monomials, strict=True):
                if factors not in self._fields:
                    self._fields[factors] = self._compute(*factors)
                row[:] = self._fields[factors]
            return result
        halves: dict[Factors, int] = {}
        place = halves.setdefault
        left = [place(factors[: len(factors) // 2], len(halves)) for factors in monomials]
        right = [place(factors[len(factors) // 2 :], len(halves)) for factors in monomials]
        table = self.values(list(halves))
        step = max(1, CACHED_ENTRIES // self.size)
        for start in range(0, len(monomials), step):
            rows = slice(start, start + step)
            self.modulus.times(table[left[rows]], table[right[rows]], out=result[rows])
        return result
