"""The free ensemble of large matrices, below the Hagedorn temperature.

See docs/methods/thermodynamics.md.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import flint

from collective.engine.rings.ensemble import Cumulants, of_polynomial
from collective.linalg.balls import Ball
from collective.support.limits import TooLargeError

MAX_FREE_FACTORS = 200_000
_GROWTH = 3.5  # D ≥ 2 letters have at most this times D^n singlets of level n, at any N
_SPARE_BITS = 56  # of the working precision, which the digits asked for do not need


def tail(ratio: Ball, last: int) -> Ball:
    """At least Σ n²·ratio^n over n > last."""
    return ratio ** (last + 1) * (last + 1) ** 2 * (1 + ratio) / (1 - ratio) ** 3


def _terms_needed(gap: Ball, letters: int, spare_bits: int) -> int:
    """Until such a tail is negligible beside the first excitations, at level 3 or below."""
    ratio = letters * (-gap).exp()
    goal = (gap * -3).exp() * flint.arb(2) ** (spare_bits - flint.ctx.prec) / (4 * _GROWTH)
    low, high = 2, 3
    while not tail(ratio, high) < goal:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if tail(ratio, middle) < goal else (middle, high)
    return high


def levels_needed(letters: int, gap: Ball) -> int | None:
    """For a sum over levels to give the digits; None if its bound does not converge."""
    bounded = max(2, letters)
    return _terms_needed(gap, bounded, _SPARE_BITS) if bounded * (-gap).exp() < 1 else None


def by_levels(counts: Sequence[int], letters: int, gap: Ball) -> Cumulants:
    rest = _GROWTH * tail(max(2, letters) * (-gap).exp(), len(counts) - 1)
    return of_polynomial(flint.fmpz_poly([*counts]), gap, rest)


class _Factor(NamedTuple):
    """1/(1 − weight·x^k)."""

    weight: int
    k: int


def last_factor(letters: int, gap: Ball, most: int | None) -> int:
    """Beyond it weight·x^k < 1/2, so each of the three sums lacks at most Σ 4·k²·weight·x^k."""
    is_hot = not gap * MAX_FREE_FACTORS > 1  # x may even round to 1
    needed = math.inf if is_hot else _terms_needed(gap, 1, -letters.bit_length())
    if (last := min(needed, most or math.inf)) > MAX_FREE_FACTORS:
        raise TooLargeError(
            f"at this temperature the partition function has over {MAX_FREE_FACTORS} factors that "
            "matter, and that is the limit"
        )
    return int(last)


def _of_product(factors: Iterable[_Factor], gap: Ball, rest: Ball) -> Cumulants:
    x = (-gap).exp()
    logarithm = mean = variance = flint.arb(0, rest.upper())
    for weight, k in factors:
        u = weight * x**k
        logarithm -= (-u).log1p()
        mean += k * u / (1 - u)
        variance += k**2 * u / (1 - u) ** 2
    return Cumulants(logarithm, gap * mean, gap**2 * variance)


def of_one_matrix(degrees: range, gap: Ball) -> Cumulants:
    """Z̃ = Π 1/(1 − x^k) over these degrees, at any temperature."""
    last = last_factor(1, gap, degrees[-1])
    rest = flint.arb(0) if last == degrees[-1] else 4 * tail((-gap).exp(), last)
    return _of_product((_Factor(1, k) for k in degrees[:last] if k <= last), gap, rest)


def at_infinite_size(d: int, fermions: int, gap: Ball) -> Cumulants:
    """For U(N): Z̃ = Π_k 1/(1 − (d − (−1)^k·fermions)·x^k)."""
    x, letters = (-gap).exp(), d + fermions
    if letters > 1 and not letters * x < 1:
        raise ValueError(
            f"at N = ∞ the partition function diverges at the Hagedorn temperature "
            f"1/ln {letters} = {1 / math.log(letters):.6g}, and this temperature is not below it"
        )
    last = last_factor(letters, gap, None)
    factors = (_Factor(d - (-1) ** k * fermions, k) for k in range(1, last + 1))
    return _of_product(factors, gap, 4 * letters * tail(x, last))
