"""The way out: from polynomials to SymPy expressions, which may have millions of terms."""

from functools import lru_cache

import sympy

from collective.algebra.canonical import (
    Key,
    canonical_order,
    class_key,
    multiple,
    split_terms,
    sum_of,
)
from collective.algebra.fields import Expr, field
from collective.algebra.polynomial import Coefficient, Polynomial, is_rational
from collective.algebra.words import Word, Words, runs


@lru_cache(maxsize=2**12)
def _power(word: Word, exponent: int) -> tuple[Key, Expr]:
    power = field(word) ** exponent
    return canonical_order(power), power


@lru_cache(maxsize=2**16)
def _factors(words: Words) -> tuple[tuple[Key, ...], tuple[Expr, ...]]:
    keyed = sorted(_power(word, exponent) for word, exponent in runs(words))
    return tuple(key for key, _ in keyed), tuple(power for _, power in keyed)


def _term(words: Words, rational: Coefficient) -> tuple[Key, Expr]:
    """A term behind its `canonical_order`, which is put together from the factors' keys."""
    keys, factors = _factors(words)
    if rational != 1 or not factors:
        number = sympy.Rational.from_coprime_ints(rational.numerator, rational.denominator)
        keys, factors = (canonical_order(number), *keys), (number, *factors)
    if len(factors) == 1:
        return keys[0], factors[0]
    term = sympy.Mul._from_args(factors, True)
    return (class_key(term), len(keys), keys), term


def monomial_expr(words: Words) -> Expr:
    return _term(words, 1)[1]


def to_expr(polynomial: Polynomial) -> Expr:
    """The expanded SymPy expression."""
    keyed = sorted(_term(words, c) for words, c in polynomial.items() if is_rational(c))
    rational = sympy.Add._from_args(tuple(term for _, term in keyed), True)
    symbolic = [
        multiple(number, rest * monomial_expr(words))
        for words, c in polynomial.items()
        if not is_rational(c)
        for number, rest in split_terms([c])
    ]
    return sum_of([rational, *symbolic]) if symbolic else rational
