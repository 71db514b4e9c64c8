"""Values of monomials at points, modulo a prime."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, MutableMapping, Sequence
from fractions import Fraction

import numpy as np

from collective.algebra.factors import Factors, Label
from collective.algebra.polynomial import Polynomial
from collective.linalg.arrays import Integers
from collective.linalg.residues import CACHED_ENTRIES, Modulus, Residues, StoredResidues

# For a value matrix, the halves it is built from, and the remainders of its elimination.
BYTES_PER_VALUE = 26
_TERMS_AT_ONCE = 256

FieldValues = Callable[[Label], Residues]
Store = MutableMapping[tuple[Label, object], StoredResidues]


class Sum(tuple[tuple[Factors, int], ...]):
    """The terms of a polynomial with integer coefficients. It can be a factor of a monomial."""

    __slots__ = ()

    def batches(self) -> Iterator[tuple[Sequence[Factors], Sequence[int]]]:
        """Some monomials at a time, and their coefficients."""
        for start in range(0, len(self), _TERMS_AT_ONCE):
            monomials, coefficients = zip(*self[start : start + _TERMS_AT_ONCE], strict=True)
            yield monomials, coefficients


def as_sum(polynomial: Polynomial) -> tuple[Sum, Fraction]:
    """Coprime integer coefficients, and the rational number that they are to be multiplied by."""
    terms = {factors: Fraction(c) for factors, c in sorted(polynomial.items())}
    above = math.gcd(*(c.numerator for c in terms.values())) or 1
    unit = Fraction(above, math.lcm(*(c.denominator for c in terms.values())))
    unit *= -1 if next(iter(terms.values()), 1) < 0 else 1
    return Sum((factors, int(c / unit)) for factors, c in terms.items()), unit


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


class Points(PointValues):
    """A factor is a field or a `Sum`. A value has one component, unless a subclass has more."""

    def __init__(
        self,
        evaluator: Callable[[Residues, Modulus], FieldValues],
        coordinates: Integers,
        p: int | Integers,
    ) -> None:
        super().__init__(coordinates.shape[-1], p)
        self._field = evaluator(self.modulus.of(coordinates), self.modulus)

    def _compute(self, label: Label) -> Residues:
        return self.polynomial(label) if isinstance(label, Sum) else self._field(label)

    def polynomial(self, terms: Sum) -> Residues:
        total = np.zeros(self.size)
        for monomials, coefficients in terms.batches():
            part = self.modulus.combination(coefficients, self.values(monomials))
            total = self.modulus.plus(total, part)
        return total

    def components(self, monomials: Sequence[Factors]) -> Residues:
        """[component, monomial, point], for monomials of one multidegree."""
        return self.values(monomials)[None]

    def multipliers(self, terms: Sum) -> Residues:
        """The c[component, point] for which terms·rest has the value Σ c·(components of rest)."""
        return self.polynomial(terms)[None]
