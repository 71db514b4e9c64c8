"""Text as a numerical function of a few variables. It is parsed, and never executed."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy

from collective.algebra.constants import rounded
from collective.algebra.fields import Expr
from collective.algebra.growth import leading_term
from collective.linalg.arrays import Floats, Values
from collective.notation.parsing import parse_with_functions
from collective.notation.reading import with_particles

_EPSILON = 2.0**-53
_MAX_PRECISE_POINTS = 2000  # in one call
_RECIPROCALS = {"cot": "tan", "sec": "cos", "csc": "sin"}


_constant = lru_cache(maxsize=2**10)(rounded)


def _in_floats(name: str) -> Callable[..., Values]:
    """SymPy's function of this name, for arrays."""
    from scipy import special

    if name[:3] in _RECIPROCALS:
        return lambda x: 1 / _in_floats(_RECIPROCALS[name[:3]] + name[3:])(x)
    if name[0] == "a" and name[1:4] in _RECIPROCALS:
        return lambda x: _in_floats("a" + _RECIPROCALS[name[1:4]] + name[4:])(1 / x)
    exact: dict[str, Callable[..., Any]] = {
        "Add": lambda *terms: sum(terms),
        "Mul": lambda *factors: math.prod(factors),
        "Pow": lambda base, exponent: base**exponent,
        "Abs": np.abs,
        "re": np.real,
        "im": np.imag,
        "arg": np.angle,
    }
    if (
        function := exact.get(name) or getattr(np, name, None) or getattr(special, name, None)
    ) is None:
        raise ValueError(f"{name} cannot be evaluated here; give a Python function instead")
    return function


class _RoundedValue(NamedTuple):
    value: Values
    error: Floats | float  # from the rounding of the steps that led to it


class TextFunction:
    """Where floats cancel or overflow on the way, as in (1 − cos r)/r², it takes more digits."""

    def __init__(self, expr: Expr) -> None:
        self.expr = expr
        self.variables = frozenset(symbol.name for symbol in expr.free_symbols)
        quotients = (power for power in expr.atoms(Expr) if power.is_Pow and power.exp.is_negative)
        self._may_cancel = any(part.is_Add for part in expr.atoms(Expr)) and any(quotients)
        operations = sum(not part.is_Atom for part in sympy.preorder_traversal(expr))
        self.cost = 5 + operations * (25 if self._may_cancel else 6)  # of one value

    def _value(self, expr: Expr, variables: Mapping[str, Floats]) -> _RoundedValue:
        if expr.is_number:
            number = _constant(expr)
            return _RoundedValue(np.asarray(number if number.imag else number.real)[()], 0.0)
        if expr.is_Symbol:
            if expr.name not in variables:
                raise ValueError(f"the text may hold only {', '.join(variables)}, not {expr.name}")
            return _RoundedValue(variables[expr.name], 0.0)
        parts = [self._value(part, variables) for part in expr.args]
        function, arguments = _in_floats(type(expr).__name__), [part.value for part in parts]
        value = function(*arguments)
        if not self._may_cancel:
            return _RoundedValue(value, 0.0)
        error = _EPSILON * abs(value)
        for place, part in enumerate(parts):
            if expr.is_Add:
                error = error + part.error
            elif np.ndim(part.error):
                moved = [*arguments[:place], part.value + 4 * part.error, *arguments[place + 1 :]]
                error = error + abs(function(*moved) - value) / 4
        return _RoundedValue(value, error)

    def _precisely(self, expr: Expr, point: Mapping[str, float], context: Any) -> Any:
        if expr.is_Symbol:
            return context.mpf(point[expr.name])
        if expr.is_Atom:
            return context.convert(expr.evalf(context.dps))
        name, parts = type(expr).__name__, [self._precisely(x, point, context) for x in expr.args]
        if name in ("Add", "Mul"):
            return context.fsum(parts) if expr.is_Add else context.fprod(parts)
        if name != "Pow" and abs(parts[0]) > 1e300:
            raise OverflowError  # mpmath would work for ever
        return getattr(context, {"Pow": "power", "Abs": "fabs"}.get(name, name))(*parts)

    def __call__(self, variables: Mapping[str, Floats]) -> Values:
        values, errors = self._value(self.expr, variables)
        if np.ndim(values) == 0 or np.iscomplexobj(values):
            return values
        is_doubtful = ~np.isfinite(values)
        if self._may_cancel:
            is_doubtful |= ~(errors <= 1e-13 * np.maximum(1, abs(values)))
        if 0 < is_doubtful.sum() <= _MAX_PRECISE_POINTS:
            values, context = values.copy(), _long_floats()
            for place in np.flatnonzero(is_doubtful):
                point = {name: float(x[place]) for name, x in variables.items()}
                try:
                    values[place] = float(self._precisely(self.expr, point, context))
                except (ArithmeticError, TypeError, ValueError):  # a pole, or no real number
                    continue
        return values


@lru_cache(maxsize=1)
def _long_floats() -> Any:
    context = mpmath.MPContext()  # mpmath's global precision belongs to the user
    context.dps = 120
    return context


@lru_cache(maxsize=64)
def read_function(text: str, N: int | Expr | None = None) -> TextFunction:
    """With N put in if it is given; at N = ∞, the factor of the leading power of N."""
    expr = parse_with_functions(text)
    at_size = leading_term(expr).coefficient if sympy.oo == N else with_particles(expr, N)
    return TextFunction(at_size)
