"""Deciding whether a coefficient is zero, and rounding one that is not."""

import math
from collections import defaultdict

import sympy

from collective.algebra.fields import Expr
from collective.linalg.balls import (
    NoEnclosureError,
    enclosure,
    nearest_float,
    rising_bits,
    working_bits,
)
from collective.support.display import brief
from collective.support.limits import TooLargeError

_MAX_ZERO_BITS = 2**21
# SymPy finds every square factor of an integer below this.
_FACTORED = 2**30


def _is_plain(factor: Expr) -> bool:
    if factor.is_Rational or factor is sympy.I:
        return True
    base, exponent = factor.as_base_exp()
    if base.is_Integer:
        return exponent is sympy.S.Half and 0 < base.p < _FACTORED
    return bool((base.is_Symbol or base is sympy.pi) and exponent.is_Rational)


def is_plain_sum(expr: Expr) -> bool:
    """Whether the terms are independent over the rationals, so that zero would look like zero."""
    terms = sympy.Add.make_args(expr)
    return all(_is_plain(factor) for term in terms for factor in sympy.Mul.make_args(term))


def _heights(number: Expr, roots: set[tuple[Expr, int]]) -> tuple[float, float] | None:
    """log₂ of bounds on all conjugates of u and v, where number = u/v in algebraic integers.

    Adds each root to `roots`. None if the number is not built from rationals and roots.
    """
    if number.is_Rational:
        return math.log2(max(1, abs(number.p))), math.log2(number.q)
    if number is sympy.GoldenRatio:
        return _heights((1 + sympy.sqrt(5)) / 2, roots)
    base, exponent = number.as_base_exp()
    if base is sympy.E and (turn := exponent / sympy.pi / sympy.I).is_Rational:
        base, exponent = sympy.S.NegativeOne, turn
    if number.is_Add or number.is_Mul:
        parts = [part for arg in number.args if (part := _heights(arg, roots))]
        if len(parts) < len(number.args):
            return None
        below = sum(v for _, v in parts)
        if number.is_Mul:
            return sum(u for u, _ in parts), below
        return max(u - v for u, v in parts) + below + math.log2(len(parts)), below
    if base is number or not exponent.is_Rational or not (inner := _heights(base, roots)):
        return None
    roots.add((base, exponent.q))
    # The q-th root of u/v is (u·v^(q−1))^(1/q)/v.
    u, v = (inner[0] + (exponent.q - 1) * inner[1]) / exponent.q, inner[1]
    power = exponent.p
    return (power * u, power * v) if power > 0 else (-power * v, -power * u)


def _zero_bound(number: Expr) -> float | None:
    """A b such that the algebraic number is zero if it is below 2^−b: its norm is at least 1."""
    roots: set[tuple[Expr, int]] = set()
    if (heights := _heights(number, roots)) is None:
        return None
    orders: dict[Expr, int] = defaultdict(lambda: 1)
    for base, order in roots:
        orders[base] = math.lcm(orders[base], order)
    degree = min(math.prod(orders.values()), 2**60)
    return (degree - 1) * max(0, heights[0]) + heights[1] + 8


def _constant_is_zero(number: Expr) -> bool | None:
    bound, bits = _zero_bound(number), 128
    try:
        while bits <= (2**13 if bound is None else _MAX_ZERO_BITS):
            with working_bits(bits):
                ball = enclosure(number)
                if not ball.contains(0):
                    return False
                if bound is not None and bound <= bits and ball.abs_upper() * 2 ** int(bound) < 1:
                    return True
            bits *= 4
    except NoEnclosureError:
        pass
    return None


def is_zero(expr: Expr) -> bool:
    """Exact for algebraic numbers and for rational functions of symbols and π over them."""
    numerator = sympy.expand(expr.as_numer_denom()[0])
    if is_plain_sum(numerator):
        return bool(numerator == 0)
    groups: dict[Expr, list[Expr]] = defaultdict(list)
    for term in sympy.Add.make_args(numerator):
        factors = sympy.sift(sympy.Mul.make_args(term), lambda f: _heights(f, set()) is None)
        groups[sympy.Mul(*factors[True])].append(sympy.Mul(*factors[False]))
    verdicts = [_constant_is_zero(sympy.Add(*terms)) for terms in groups.values()]
    if all(verdicts):
        return True
    if False in verdicts and all(map(is_plain_sum, groups)):
        return False
    if numerator.is_number and _constant_is_zero(numerator) is False:
        return False
    if None in verdicts:
        raise TooLargeError(
            f"deciding whether {brief(expr, shown=4)} is zero needs too many digits"
        )
    verdict = numerator.equals(0)
    if verdict is None and numerator.is_number:
        raise ValueError(f"cannot decide whether {brief(expr, shown=4)} is zero; simplify it")
    return bool(verdict)


def rounded(number: Expr) -> complex:
    """The constant with both parts correctly rounded."""
    try:
        for bits in rising_bits():
            with working_bits(bits):
                ball = enclosure(number)
                real, imaginary = nearest_float(ball.real), nearest_float(ball.imag)
            if real is not None and imaginary is not None:
                return complex(real, imaginary)
    except NoEnclosureError:
        pass
    try:
        return complex(number.evalf(20, strict=True))
    except (TypeError, sympy.PrecisionExhausted):
        raise ValueError(f"cannot find the value of {brief(number, shown=4)}") from None


def is_positive(number: Expr) -> bool:
    """For a real constant."""
    if number.is_Rational or is_zero(number):
        return bool(number.is_Rational and number.p > 0)
    try:
        for bits in rising_bits():
            with working_bits(bits):
                if not (ball := enclosure(number).real).contains(0):
                    return bool(ball > 0)
    except NoEnclosureError:
        pass
    return bool(number.is_positive)
