"""Between exact numbers, FLINT's balls, which carry proved error bounds, and mpmath."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import flint
import mpmath
import sympy

from collective.algebra.fields import Expr
from collective.algebra.reading import read_expr

Ball: TypeAlias = Any

_precision_lock = threading.RLock()


def bits_for(digits: int) -> int:
    return math.ceil((digits + 2) * math.log2(10))


@contextmanager
def working_bits(bits: int) -> Iterator[None]:
    """FLINT's precision is global, so it is held under a lock and put back."""
    with _precision_lock:
        before, flint.ctx.prec = flint.ctx.prec, bits
        try:
            yield
        finally:
            flint.ctx.prec = before


def real_number(value: Any, name: str) -> Expr:
    """An exact real number. A Python float is the decimal that it prints as."""
    try:
        if isinstance(value, mpmath.mpf) and mpmath.isfinite(value):
            sign, mantissa, exponent, _ = value._mpf_
            return (-1) ** sign * int(mantissa) * sympy.Integer(2) ** exponent
        number = read_expr(value)
    except (TypeError, ValueError):
        number = sympy.nan
    if not (number.is_number and number.is_real):
        raise ValueError(f"{name} must be a finite real number, not {value!r}")
    return number


def as_ball(number: Expr) -> Ball:
    if number.is_Rational:
        return flint.arb(number.p) / number.q
    near = sympy.Rational(number.evalf(flint.ctx.dps + 10))
    return as_ball(near) * flint.arb(1, flint.arb(2) ** -flint.ctx.prec)


def as_mpf(ball: Ball, bits: int) -> Any:
    mantissa, exponent = ball.mid().man_exp()
    return mpmath.mpf((int(mantissa), int(exponent)), prec=bits)
