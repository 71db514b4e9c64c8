"""The same few matrix operations modulo a prime and over the rationals."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from fractions import Fraction

import flint
import numpy as np

from collective.linalg.arrays import Values
from collective.linalg.residues import modulo


class Arithmetic(ABC):
    dtype: type

    def zeros(self, shape: tuple[int, int]) -> Values:
        return np.zeros(shape, dtype=self.dtype)

    def identity(self, size: int) -> Values:
        return np.eye(size, dtype=self.dtype)

    def minus(self, left: Values, right: Values) -> Values:
        return np.subtract(left, right)

    def plus(self, left: Values, right: Values) -> Values:
        return np.add(left, right)

    def scaled(self, matrix: Values, factor: float | flint.fmpq) -> Values:
        """Times one entry of another matrix."""
        return np.asarray(matrix * factor)

    @abstractmethod
    def row(self, numbers: Iterable[int | Fraction]) -> Values:
        """Rational numbers as a matrix of one row."""

    @abstractmethod
    def product(self, left: Values, right: Values) -> Values: ...

    @abstractmethod
    def _echelon(self, matrix: Values) -> Values:
        """The rows of the reduced echelon form that are not zero."""

    def complement(self, relations: Values) -> tuple[list[int], Values]:
        """The first unit vectors that are independent modulo the rows, and the map onto them."""
        size = relations.shape[1]
        rows = self._echelon(relations[:, ::-1])[:, ::-1] if relations.size else relations[:0]
        leads = [int(np.flatnonzero(row != 0)[-1]) for row in rows]
        kept = sorted(set(range(size)) - set(leads))
        projection = self.identity(size)[:, kept]
        projection[leads] = -rows[:, kept]
        return kept, projection


class Modular(Arithmetic):
    dtype = float

    def __init__(self, p: int) -> None:
        self._p, self._modulus = p, modulo(p)

    def minus(self, left: Values, right: Values) -> Values:
        return self._modulus.minus(left, right)

    def plus(self, left: Values, right: Values) -> Values:
        return self._modulus.plus(left, right)

    def scaled(self, matrix: Values, factor: float | flint.fmpq) -> Values:
        return self._modulus.times(matrix, np.asarray(factor))

    def row(self, numbers: Iterable[int | Fraction]) -> Values:
        return self._modulus.of(list(numbers))[None]

    def product(self, left: Values, right: Values) -> Values:
        return self._modulus.matmul(left, right)

    def _echelon(self, matrix: Values) -> Values:
        height, width = matrix.shape
        if height > width + 20:  # a few random combinations nearly always have the same span
            mixing = np.random.default_rng(0).integers(-1000, 1000, (width + 10, height))
            matrix = self.product(self._modulus.of(mixing), matrix)
        form, rank = flint.nmod_mat(matrix.astype(np.int64).tolist(), self._p).rref()
        entries = np.array(list(map(int, form.entries()[: rank * width])), dtype=np.int64)
        return self._modulus.of(entries.reshape(rank, width))


class Rational(Arithmetic):
    dtype = object

    def row(self, numbers: Iterable[int | Fraction]) -> Values:
        return np.array([[*map(as_fmpq, numbers)]], dtype=object)

    @staticmethod
    def _matrix(array: Values) -> flint.fmpq_mat:
        return flint.fmpq_mat(*array.shape, array.ravel().tolist())

    def product(self, left: Values, right: Values) -> Values:
        entries = (self._matrix(left) * self._matrix(right)).entries()
        return np.array(entries, dtype=object).reshape(len(left), right.shape[1])

    def _echelon(self, matrix: Values) -> Values:
        form, rank = self._matrix(matrix).rref()
        width = matrix.shape[1]
        return np.array(form.entries()[: rank * width], dtype=object).reshape(rank, width)


def as_fraction(value: flint.fmpq) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


def as_fmpq(value: int | Fraction) -> flint.fmpq:
    return flint.fmpq(value.numerator, value.denominator)
