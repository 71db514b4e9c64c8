"""The free ensemble of large matrices, below the Hagedorn temperature. See docs/methods.md."""

import math
from collections.abc import Sequence

import flint

from collective.engine.rings.ensemble import Cumulants, of_polynomial
from collective.linalg.balls import Ball
from collective.support.limits import TooLargeError, require_at_most

MAX_FREE_FACTORS = 200_000
_GROWTH = 3.5  # D ≥ 2 letters have at most this times D^n singlets of level n, at any N
_SPARE_BITS = 56  # of the working precision, which the digits asked for do not need


def _tail(ratio: Ball, last: int) -> Ball:
    """At least Σ n²·ratio^n over n > last."""
    return ratio ** (last + 1) * (last + 1) ** 2 * (1 + ratio) / (1 - ratio) ** 3


def _terms_needed(gap: Ball, letters: int, spare_bits: int) -> int:
    """Until such a tail is negligible beside the first excitations, at level 3 or below."""
    ratio = letters * (-gap).exp()
    goal = (gap * -3).exp() * flint.arb(2) ** (spare_bits - flint.ctx.prec) / (4 * _GROWTH)
    low, high = 2, 3
    while not _tail(ratio, high) < goal:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if _tail(ratio, middle) < goal else (middle, high)
    return high


def levels_needed(letters: int, gap: Ball) -> int | None:
    """For a sum over levels to give the digits; None if its bound does not converge."""
    bounded = max(2, letters)
    return _terms_needed(gap, bounded, _SPARE_BITS) if bounded * (-gap).exp() < 1 else None


def by_levels(counts: Sequence[int], letters: int, gap: Ball) -> Cumulants:
    rest = _GROWTH * _tail(max(2, letters) * (-gap).exp(), len(counts) - 1)
    return of_polynomial(flint.fmpz_poly([*counts]), gap, rest)


def at_infinite_size(d: int, fermions: int, is_traceless: bool, gap: Ball) -> Cumulants:
    """Z̃ = Π_k 1/(1 − (d − (−1)^k·fermions)·x^k), and SU(N) lacks the traces of the matrices."""
    x, letters = (-gap).exp(), d + fermions
    if letters == 1 and not gap * MAX_FREE_FACTORS > 1:  # x may even round to 1
        raise TooLargeError("the partition function at N = ∞ is out of reach at this temperature")
    if not letters * x < 1:
        raise ValueError(
            f"at N = ∞ the partition function diverges at the Hagedorn temperature "
            f"1/ln {letters} = {1 / math.log(letters):.6g}, and this temperature is not below it"
        )

    def factor(weight: int, k: int, power: int) -> list[Ball]:
        """Of (1 − weight·x^k)^(−power)."""
        u = weight * x**k
        return [-power * (-u).log1p(), power * k * u / (1 - u), power * k**2 * u / (1 - u) ** 2]

    # Beyond the last factor u < 1/2, so each of the three sums lacks at most Σ 4·k²·u.
    last = _terms_needed(gap, 1, -letters.bit_length())
    require_at_most(last, MAX_FREE_FACTORS, "the partition function at N = ∞", "factors")
    terms = [factor(d - (-1) ** k * fermions, k, 1) for k in range(1, last + 1)]
    if is_traceless:
        terms += [factor(1, 1, -d), factor(-1, 1, fermions)]
    rest = flint.arb(0, (4 * letters * _tail(x, last)).upper())
    logarithm, mean, variance = (sum(own) + rest for own in zip(*terms, strict=True))
    return Cumulants(logarithm, gap * mean, gap**2 * variance)
