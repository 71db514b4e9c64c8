"""Arithmetic modulo primes below 2^20, in floats, so that BLAS does the work.

A residue is an integer of size about p/2 at most. A sum of 2^14 products of two of them stays
below 2^53, where floats are exact. This module alone knows that bound: integers come in through
`Modulus.of`, and every operation gives residues again.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TypeAlias

import flint
import numpy as np
from numpy.typing import NDArray

from collective.linalg.arrays import Integers

Residues = NDArray[np.float64]
StoredResidues = NDArray[np.float32]  # as exact, in half the memory
Exact: TypeAlias = int | Fraction | Sequence[int | Fraction] | NDArray[np.generic]
Rows: TypeAlias = slice | Integers

PRIME_CEILING = 2**20
CACHED_ENTRIES = 2**16
_EXACT_TERMS = 2**14


def primes(order: int = 1) -> Iterator[int]:
    """The primes p ≡ 1 (mod order) below the ceiling, largest first."""
    start = PRIME_CEILING - 1 - (PRIME_CEILING - 2) % order
    for candidate in range(start, 2**10, -order):
        if flint.fmpz(candidate).is_prime():
            yield candidate
    raise ArithmeticError(f"ran out of primes that are 1 modulo {order} and below {PRIME_CEILING}")


def root_of_unity(order: int, p: int) -> int:
    """An element of exactly this order modulo p."""
    factors = [int(factor) for factor, _ in flint.fmpz(order).factor()]
    roots = (pow(base, (p - 1) // order, p) for base in range(2, p))
    return next(root for root in roots if all(pow(root, order // q, p) != 1 for q in factors))


class Modulus:
    """One prime; or several, one for each place along the last axis of the arrays.

    An operand that is no array of floats is taken for exact numbers, and is reduced first.

    >>> Modulus(7).times(Modulus(7).of([2, Fraction(1, 2)]), 10**30 + 1)
    array([-3.,  1.])
    """

    def __init__(self, p: int | Sequence[int] | Integers) -> None:
        self.primes = np.asarray(p, dtype=np.int64)
        if self.primes.max(initial=0) >= PRIME_CEILING:
            raise ValueError(f"a modulus must lie below {PRIME_CEILING}")
        self._p = self.primes.astype(float) if self.primes.ndim else float(self.primes)

    @cached_property
    def _distinct(self) -> tuple[NDArray[np.int64], NDArray[np.intp]]:
        return np.unique(self.primes, return_inverse=True)

    def _centred(self, values: Residues) -> Residues:
        """In place, and in pieces that stay in the cache. The values must lie below 2^53."""
        if values.size <= CACHED_ENTRIES or values.ndim == 1:
            pieces = [values]
        else:
            step = max(1, CACHED_ENTRIES * len(values) // values.size)
            pieces = [values[start : start + step] for start in range(0, len(values), step)]
        for piece in pieces:
            multiple = piece * (1 / self._p)
            np.rint(multiple, out=multiple)
            multiple *= self._p
            piece -= multiple
        return values

    def of(self, numbers: Exact) -> Residues:
        """The residues of integers or fractions of any size; one number gives one for each prime.

        With several primes, the last axis of an array must have length 1 or go with them.
        """
        if isinstance(numbers, int | Fraction) and not self.primes.ndim:
            half = int(self._p) // 2
            return np.array([(residue(numbers, int(self._p)) + half) % self._p - half])
        if isinstance(numbers, int | Fraction):
            distinct, places = self._distinct
            residues = np.array([residue(numbers, p) for p in distinct.tolist()], dtype=float)
            return self._centred(residues[places])
        if isinstance(numbers, np.ndarray) and numbers.dtype.kind == "i":
            return self._centred(np.atleast_1d(np.mod(numbers, self.primes)).astype(float))
        exact = np.array(numbers, dtype=object)
        return self._centred(_residues(exact, self.primes.astype(object)).astype(float))

    def _operand(self, value: Exact) -> Residues:
        if isinstance(value, np.ndarray) and value.dtype.kind == "f":
            return value  # type: ignore[return-value]
        return self.of(value)

    def plus(self, left: Exact, right: Exact) -> Residues:
        return self._centred(np.add(self._operand(left), self._operand(right), dtype=float))

    def minus(self, left: Exact, right: Exact) -> Residues:
        return self._centred(np.subtract(self._operand(left), self._operand(right), dtype=float))

    def times(self, left: Exact, right: Exact, out: Residues | None = None) -> Residues:
        """Entry by entry."""
        factors = self._operand(left), self._operand(right)
        return self._centred(np.multiply(*factors, out=out, dtype=float))

    def sum(self, values: Residues, axis: int = 0) -> Residues:
        """No array that fits in memory has the 2^34 terms that would pass the bound."""
        return self._centred(np.atleast_1d(values.sum(axis=axis, dtype=float)))

    def matmul(self, left: Residues, right: Residues, subtract: Residues | None = None) -> Residues:
        """The matrix product left·right, or subtract − left·right."""
        result = np.matmul(left[:, :_EXACT_TERMS], right[:_EXACT_TERMS], dtype=float)
        for start in range(_EXACT_TERMS, len(right), _EXACT_TERMS):
            terms = slice(start, start + _EXACT_TERMS)
            self._centred(result)
            result += np.matmul(left[:, terms], right[terms], dtype=float)
        if subtract is not None:
            np.subtract(subtract, result, out=result)
        return self._centred(result)

    def combination(self, coefficients: Sequence[int], rows: Residues) -> Residues:
        """Σ_i coefficients[i]·rows[i]."""
        if sum(map(abs, coefficients)) <= _EXACT_TERMS * PRIME_CEILING // 2:
            return self._centred(np.array(coefficients, dtype=float) @ rows)
        return self.sum(self.times(np.array(list(map(self.of, coefficients))), rows))

    def contract(self, subscripts: str, left: Residues, right: Residues) -> Residues:
        """`numpy.einsum`, where both operands start with an index that is summed over."""
        indices, kept = subscripts.split(",")[0], subscripts.split("->")[1]
        sides = zip(indices[1:], left.shape[1:], strict=True)
        inner = (n for index, n in sides if index not in kept)
        step = _EXACT_TERMS // math.prod(inner)
        result = np.einsum(subscripts, left[:step], right[:step])
        for start in range(step, len(left), step):
            self._centred(result)
            result += np.einsum(subscripts, left[start : start + step], right[start : start + step])
        return self._centred(result)


@lru_cache(maxsize=256)
def modulo(p: int) -> Modulus:
    return Modulus(p)


def residue(number: int | Fraction, p: int) -> int:
    if number.denominator == 1:
        return int(number.numerator) % p
    return int(number.numerator) * pow(int(number.denominator), -1, p) % p


_residues = np.frompyfunc(residue, 2, 1)


class Total:
    """A long sum of products. It is reduced only when one more term could pass the bound."""

    def __init__(self, modulus: Modulus, shape: tuple[int, ...]) -> None:
        self._modulus, self._values = modulus, np.zeros(shape)
        self._terms = np.zeros(shape[0], dtype=np.int64)  # in each row, since its last reduction

    def _make_room(self, rows: Rows, terms: int) -> None:
        if self._terms[rows].max(initial=0) + terms > _EXACT_TERMS:
            self.value()
        self._terms[rows] += terms

    def add_times(self, rows: Rows, left: Exact, right: Exact) -> None:
        """Add left·right, entry by entry, to distinct rows."""
        self._make_room(rows, 1)
        factors = map(self._modulus._operand, (left, right))
        self._values[rows] += np.multiply(*factors, dtype=float)

    def add_matmul(self, rows: Rows, left: Residues, right: Residues) -> None:
        for start in range(0, len(right), _EXACT_TERMS):
            some = right[start : start + _EXACT_TERMS]
            self._make_room(rows, len(some))
            self._values[rows] += np.matmul(left[:, start : start + len(some)], some, dtype=float)

    def value(self) -> Residues:
        self._terms[:] = 0
        return self._modulus._centred(self._values)
