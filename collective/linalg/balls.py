"""Between exact numbers, FLINT's balls, which carry proved error bounds, floats and mpmath."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias

import flint
import mpmath
import sympy

Ball: TypeAlias = flint.arb | flint.acb

MAX_BITS = 2**18

_precision_lock = threading.RLock()
_FUNCTIONS = {
    name: name
    for name in "exp log sin cos tan cot sinh cosh tanh coth asin acos atan asinh acosh atanh "  # noqa: SIM905
    "gamma zeta erf erfc conjugate".split()
} | {"Abs": "__abs__", "LambertW": "lambertw"}
_CONSTANTS = {
    sympy.pi: flint.arb.pi,
    sympy.E: flint.arb.const_e,
    sympy.EulerGamma: flint.arb.const_euler,
    sympy.Catalan: flint.arb.const_catalan,
    sympy.GoldenRatio: lambda: (1 + flint.arb(5).sqrt()) / 2,
    sympy.I: lambda: flint.acb(0, 1),
}


class NoEnclosureError(ValueError):
    """A constant holds a function that has no ball arithmetic here."""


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


def rising_bits(first: int = 128) -> Iterator[int]:
    while first <= MAX_BITS:
        yield first
        first *= 2


def enclosure(number: sympy.Expr) -> Ball:
    """A complex ball, at the working precision, that is proved to hold the constant."""
    if number.is_Rational:
        return flint.acb(number.p) / number.q
    if number in _CONSTANTS:
        return flint.acb(_CONSTANTS[number]())
    name = type(number).__name__
    if number.is_Add or number.is_Mul:
        parts = map(enclosure, number.args)
        return sum(parts) if number.is_Add else math.prod(parts)
    if number.is_Pow:
        exponent = number.exp.p if number.exp.is_Integer else enclosure(number.exp)
        return enclosure(number.base) ** exponent
    if name in ("re", "im"):
        return flint.acb(getattr(enclosure(number.args[0]), "real" if name == "re" else "imag"))
    if name in _FUNCTIONS and len(number.args) == 1:
        return flint.acb(getattr(enclosure(number.args[0]), _FUNCTIONS[name])())
    raise NoEnclosureError(f"no error bound is known for {name}")


def nearest_float(ball: Ball) -> float | None:
    """The float to which the whole real ball rounds; None if the ball is too wide to tell."""
    if not ball.is_finite():
        return None
    low, high = (_rounded(end) for end in (ball.lower(), ball.upper()))
    # A number halfway between two floats stays undecided at any precision.
    return low + 0.0 if low == high or ball.rel_accuracy_bits() > 2000 else None


def _rounded(point: Ball) -> float:
    mantissa, exponent = map(int, point.man_exp())
    if abs(size := mantissa.bit_length() + exponent) > 1100:
        return (math.inf if size > 0 else 0.0) * (1 if mantissa > 0 else -1)
    try:
        return float(mantissa << exponent) if exponent >= 0 else mantissa / (1 << -exponent)
    except OverflowError:
        return math.inf if mantissa > 0 else -math.inf


def as_mpf(ball: Ball, bits: int) -> mpmath.mpf:
    mantissa, exponent = ball.mid().man_exp()
    return mpmath.mpf((int(mantissa), int(exponent)), prec=bits)
