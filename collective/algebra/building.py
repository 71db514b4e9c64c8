"""The way out: from polynomials to SymPy expressions.

Reductions run to millions of terms, and SymPy's constructors would spend minutes on finding
that nothing combines and on sorting. So rational terms are put in SymPy's canonical order
directly; the tests compare the outcome with its own constructors.
"""

from functools import cmp_to_key, lru_cache
from typing import Any

import sympy

from collective.algebra.fields import Expr, field
from collective.algebra.polynomial import Polynomial, is_rational
from collective.algebra.words import Word, Words, runs

_Keyed = tuple[tuple[Any, ...], Expr]  # an expression behind a key that sorts as Basic.compare


def _class_ranks() -> dict[type, int]:
    x = field((1,))
    numbers = [sympy.Rational(*pair) for pair in ((1, 1), (-1, 1), (1, 2), (2, 1), (2, 3))]
    samples = sorted([*numbers, x, x**2, 2 * x], key=cmp_to_key(sympy.Basic.compare))
    return {type(sample): rank for rank, sample in enumerate(samples)}


_RANKS = _class_ranks()


@lru_cache(maxsize=2**12)
def _power(word: Word, exponent: int) -> _Keyed:
    power = field(word) ** exponent
    return (_RANKS[type(power)], word, exponent), power


@lru_cache(maxsize=2**16)
def _factors(words: Words) -> tuple[tuple[Any, ...], tuple[Expr, ...]]:
    """The keys and the factors of a monomial."""
    keyed = sorted(_power(word, exponent) for word, exponent in runs(words))
    return tuple(key for key, _ in keyed), tuple(power for _, power in keyed)


def _term(numerator: int, denominator: int, words: Words) -> _Keyed:
    keys, factors = _factors(words)
    if numerator != denominator or not factors:
        number = sympy.Rational.from_coprime_ints(numerator, denominator)
        keys, factors = ((_RANKS[type(number)], numerator, denominator), *keys), (number, *factors)
    if len(factors) == 1:
        return keys[0], factors[0]
    return (_RANKS[sympy.Mul], len(keys), keys), sympy.Mul._from_args(factors, True)


def monomial_expr(words: Words) -> Expr:
    return _term(1, 1, words)[1]


def to_expr(polynomial: Polynomial) -> Expr:
    """The expanded SymPy expression."""
    keyed = sorted(
        _term(c.numerator, c.denominator, words)
        for words, c in polynomial.items()
        if is_rational(c)
    )
    rational = sympy.Add._from_args(tuple(term for _, term in keyed), True)
    symbolic = [
        part * monomial_expr(words)
        for words, c in polynomial.items()
        if not is_rational(c)
        for part in sympy.Add.make_args(c)
    ]
    return sympy.Add(rational, *symbolic) if symbolic else rational
