"""How a coefficient grows with N."""

from typing import NamedTuple

import sympy

from collective.algebra.fields import Expr, N
from collective.support.display import brief


class Growth(NamedTuple):
    """coefficient·N^power."""

    coefficient: Expr
    power: Expr


def _no_power(expr: Expr) -> ValueError:
    return ValueError(f"{brief(expr)} does not behave as a power of N when N is large")


def _separated(expr: Expr, stand_ins: dict[Expr, Expr]) -> Expr:
    """With a symbol for each part that holds other symbols, so that SymPy sees only N."""
    if not expr.free_symbols - {N}:
        return expr
    if not expr.has(N):
        return stand_ins.setdefault(expr, sympy.Dummy(positive=True))
    if expr.is_Add or expr.is_Mul:
        return expr.func(*(_separated(part, stand_ins) for part in expr.args))
    if expr.is_Pow and not expr.exp.free_symbols:
        rest, function = sympy.factor_terms(expr.base).as_independent(N, as_Add=False)
        if function.free_symbols == {N}:
            return _separated(rest**expr.exp, stand_ins) * function**expr.exp
    raise _no_power(expr)


def leading_term(expr: Expr) -> Growth:
    """At large N, of a sum of functions of N whose factors may hold other symbols.

    >>> leading_term((2 * N + 1) / (N**2 - 1))
    Growth(coefficient=2, power=-1)
    """
    if not expr.has(N):
        return Growth(expr, sympy.S.Zero)
    small = sympy.Dummy(positive=True)
    stand_ins: dict[Expr, Expr] = {}
    try:
        coefficient, power = _separated(expr, stand_ins).xreplace({N: 1 / small}).leadterm(small)
    except (sympy.PoleError, ValueError, NotImplementedError):
        raise _no_power(expr) from None
    is_settled = coefficient.free_symbols <= set(stand_ins.values())
    if not (is_settled and power.is_real) or coefficient.has(sympy.AccumBounds):
        raise _no_power(expr)
    restored = {symbol: part for part, symbol in stand_ins.items()}
    return Growth(coefficient.xreplace(restored), -power)
