"""SymPy sums and multiples, built directly in canonical form.

SymPy's constructors derive a table of facts for every number that they have not met, which takes
far longer than our arithmetic. The tests compare these shortcuts with the constructors.
"""

from collections.abc import Iterable
from functools import cmp_to_key
from typing import Any

import sympy

from collective.algebra.fields import Expr, Field

Key = tuple[Any, ...]

_by_comparison = cmp_to_key(sympy.Basic.compare)
_class_keys: dict[type, Any] = {}


def class_key(expr: Expr) -> Any:
    """SymPy orders by class first, so one member stands for each class."""
    if type(expr) not in _class_keys:
        _class_keys[type(expr)] = _by_comparison(expr)
    return _class_keys[type(expr)]


def canonical_order(expr: Expr) -> Key:
    """A key that sorts as Basic.compare does, at the speed of tuples."""
    if expr.is_Rational:
        return class_key(expr), expr.p, expr.q
    if isinstance(expr, Field):
        return class_key(expr), expr.label
    if expr.is_Mul or expr.is_Pow:
        return class_key(expr), len(expr.args), tuple(map(canonical_order, expr.args))
    return (_by_comparison(expr),)


def multiple(number: Expr, expr: Expr) -> Expr:
    """number·expr, for a rational number."""
    if expr.is_Add:
        return number * expr
    coefficient, rest = expr.as_coeff_Mul()
    if not coefficient.is_Rational:
        return number * expr
    coefficient = sympy.Rational(number.p * coefficient.p, number.q * coefficient.q)
    if rest is sympy.S.One or not coefficient.p:
        return coefficient
    if coefficient is sympy.S.One:
        return rest
    return sympy.Mul._from_args((coefficient, *sympy.Mul.make_args(rest)), rest.is_commutative)


def split_terms(exprs: Iterable[Expr]) -> Iterable[tuple[Expr, Expr]]:
    """Each term of the expressions, as a rational number and the rest."""
    for expr in exprs:
        for term in sympy.Add.make_args(expr):
            yield term.as_coeff_Mul(rational=True)


def sum_of(exprs: Iterable[Expr]) -> Expr:
    """Add(*exprs), for finite, exact expressions."""
    like: dict[Expr, Expr] = {}
    for number, rest in split_terms(exprs):
        like[rest] = like[rest] + number if rest in like else number
    constant = like.pop(sympy.S.One, sympy.S.Zero)
    terms = sorted((multiple(n, rest) for rest, n in like.items() if n.p), key=canonical_order)
    commutes = all(term.is_commutative for term in terms)
    return sympy.Add._from_args((constant, *terms) if constant.p else tuple(terms), commutes)
