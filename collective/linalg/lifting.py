"""Rational relations among rows, recovered from their images modulo several primes."""

import itertools
import math
import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

import flint
import numpy as np

from collective.linalg.arrays import Values
from collective.linalg.modular import row_relations
from collective.linalg.residues import Residues, modulo
from collective.support.parallel import blas_threads_for

# {dependent row: {row: integer}}. Each combination of rows is zero, and holds the dependent
# row, with a positive coefficient, and otherwise only independent rows.
RowRelations = dict[int, dict[int, int]]


def _fraction(residue: int, modulus: int, bound: int) -> Fraction | None:
    """The fraction with both parts within the bound that has this residue, if there is one."""
    previous, remainder, previous_cofactor, cofactor = modulus, residue % modulus, 0, 1
    while remainder > bound:
        quotient = previous // remainder
        previous, remainder = remainder, previous - quotient * remainder
        previous_cofactor, cofactor = cofactor, previous_cofactor - quotient * cofactor
    if abs(cofactor) > bound or math.gcd(cofactor, modulus) != 1:
        return None
    return Fraction(remainder, cofactor)


def _reconstruct(
    residues: Values, modulus: int, independent: list[int], dependent: list[int]
) -> RowRelations | None:
    # The margin makes a chance hit rare; it is the certificate that excludes one.
    bound = math.isqrt(modulus >> 8)
    relations = {}
    for row, entries in zip(dependent, residues.tolist(), strict=True):
        denominator = 1
        for entry in entries:
            fraction = _fraction(entry * denominator, modulus, bound)
            if fraction is None or denominator * fraction.denominator > bound:
                return None
            denominator *= fraction.denominator
        half = modulus // 2
        scaled = ((half - entry * denominator) % modulus - half for entry in entries)
        relations[row] = {i: c for i, c in zip(independent, scaled, strict=True) if c}
        relations[row][row] = denominator
    return relations


def _confirm(relations: RowRelations, p: int, matrix: Residues) -> None:
    coefficients = np.zeros((len(relations), len(matrix)))
    for row, relation in zip(coefficients, relations.values(), strict=True):
        row[list(relation)] = modulo(p).of([c % p for c in relation.values()])
    if modulo(p).matmul(coefficients, matrix).any():
        raise ArithmeticError("a relation that was rebuilt from several primes fails at one more")


def exact_relations(
    images: Iterable[tuple[int, Residues]], certify: Callable[[RowRelations, int], bool]
) -> RowRelations:
    """A basis of the rational relations among the rows of a matrix known modulo primes.

    Rows that are independent modulo a prime are independent. Each relation holds modulo the
    product of the primes used; `certify(relations, product)` must prove that they hold outright.
    They are then confirmed at the next prime.
    """
    best: list[int] | None = None
    images = iter(images)
    for p, matrix in images:
        with blas_threads_for(max(matrix.shape)):
            independent, coefficients = row_relations(matrix, p)
        if len(independent) == len(matrix):
            return {}
        # An unlucky prime can only lose rank or find it later.
        if best is None or (-len(independent), independent) < (-len(best), best):
            best, modulus, used, next_attempt = independent, 1, 0, 1
            residues = np.zeros(coefficients.shape, dtype=object)
        elif independent != best:
            continue
        step = (coefficients.astype(np.int64) - (residues % p).astype(np.int64)) % p
        residues = residues + (step * pow(modulus, -1, p) % p).astype(object) * modulus
        modulus *= p
        used += 1
        if used >= next_attempt:
            next_attempt = used + 1 + used // 8
            dependent = sorted(set(range(len(matrix))) - set(best))
            relations = _reconstruct(residues, modulus, best, dependent)
            if relations is not None and certify(relations, modulus):
                _confirm(relations, *next(images))
                return relations
    raise ArithmeticError("the primes ran out before the relations were proved")


def moduli_for(bound: int, candidates: Iterable[int]) -> list[int]:
    """The first primes that fix an integer of at most this size, and one more to confirm it."""
    moduli, product = [], 1
    for p in candidates:
        moduli.append(p)
        if product > 2 * bound + 1:
            return moduli
        product *= p
    raise ArithmeticError("the primes ran out")


@lru_cache(maxsize=2**10)
def _radix(moduli: tuple[int, ...]) -> tuple[Residues, Residues]:
    """Modulo the last prime: the place values of the earlier digits, and one over its own."""
    *lower, product = itertools.accumulate(moduli[:-1], operator.mul, initial=1)
    modulus = modulo(moduli[-1])
    return modulus.of(lower)[None], modulus.of(pow(product, -1, moduli[-1]))


def from_residues(residues: Sequence[Residues] | Residues, moduli: Sequence[int]) -> flint.fmpz_mat:
    """The FLINT matrix of the integers nearest zero that have residues[i] modulo moduli[i].

    The last prime only confirms them, and an integer that it does not confirm is an error.
    """
    # Garner's mixed radix: x = Σ_i digits[i]·moduli[0]⋯moduli[i − 1].
    shape = residues[0].shape
    places = [1, *itertools.accumulate(moduli[:-1], operator.mul)]
    digits = np.empty((len(moduli), math.prod(shape)))
    for i, (residue, p) in enumerate(zip(residues, moduli, strict=True)):
        weights, inverse = _radix(tuple(moduli[: i + 1]))
        unexplained = modulo(p).matmul(weights, digits[:i], subtract=residue.reshape(1, -1))
        digits[i] = modulo(p).times(unexplained[0], inverse)
    if digits[-1].any():
        raise ArithmeticError("an integer that was rebuilt from several primes fails at one more")
    total = flint.fmpz_mat(*shape)
    for start in range(0, len(moduli) - 1, 3):  # three digits fit in 64 bits
        group = slice(start, start + 3)
        radices = np.array([place // places[start] for place in places[group]], dtype=np.int64)
        part = radices @ digits[group].astype(np.int64)
        total += flint.fmpz_mat(*shape, part.tolist()) * places[start]
    return total
