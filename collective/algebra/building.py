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
from collective.algebra.factors import Factors, Label, runs
from collective.algebra.fields import Expr, field
from collective.algebra.polynomial import Coefficient, Polynomial, as_sympy, is_rational
from collective.algebra.signs import has_odd


@lru_cache(maxsize=2**12)
def _power(label: Label, exponent: int) -> tuple[Key, Expr]:
    power = field(label) ** exponent
    return canonical_order(power), power


@lru_cache(maxsize=2**16)
def _powers(factors: Factors) -> tuple[tuple[Key, ...], tuple[Expr, ...]]:
    keyed = sorted(_power(label, exponent) for label, exponent in runs(factors))
    return tuple(key for key, _ in keyed), tuple(power for _, power in keyed)


def _term(factors: Factors, rational: Coefficient) -> tuple[Key, Expr]:
    """A term behind its `canonical_order`, which is put together from the factors' keys."""
    keys, powers = _powers(factors)
    if rational != 1 or not powers:
        number = sympy.Rational.from_coprime_ints(rational.numerator, rational.denominator)
        keys, powers = (canonical_order(number), *keys), (number, *powers)
    if len(powers) == 1:
        return keys[0], powers[0]
    term = sympy.Mul._from_args(powers, True)
    return (class_key(term), len(keys), keys), term


def monomial_expr(factors: Factors) -> Expr:
    return sympy.Mul(*map(field, factors)) if has_odd([factors]) else _term(factors, 1)[1]


def to_expr(polynomial: Polynomial) -> Expr:
    """The expanded SymPy expression."""
    if has_odd(polynomial):
        parts = ((sympy.Add.make_args(as_sympy(c)), f) for f, c in polynomial.items())
        return sympy.Add(*(c * monomial_expr(f) for terms, f in parts for c in terms))
    keyed = sorted(_term(factors, c) for factors, c in polynomial.items() if is_rational(c))
    rational = sympy.Add._from_args(tuple(term for _, term in keyed), True)
    symbolic = [
        multiple(number, rest * monomial_expr(factors))
        for factors, c in polynomial.items()
        if not is_rational(c)
        for number, rest in split_terms([c])
    ]
    return sum_of([rational, *symbolic]) if symbolic else rational
