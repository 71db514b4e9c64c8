"""The singlet ensemble from a rational Molien series, in ball arithmetic."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import flint

from collective.engine.ensemble import Functions
from collective.linalg.balls import Ball

Product = Sequence[tuple[flint.fmpz_poly, int]]  # Z̃(x) = Π polynomial(x)^power


class Cumulants(NamedTuple):
    """ln Z̃, and the mean and the variance of β(E − E0)."""

    logarithm: Ball
    mean: Ball
    variance: Ball


def of_polynomial(polynomial: flint.fmpz_poly, gap: Ball, rest: Ball | None = None) -> Cumulants:
    """For Z̃ = P(x) at x = e^(−gap), where P(0) = 1. `rest` bounds the missing Σ n²·c_n·x^n."""
    error = flint.arb(0, 0 if rest is None else rest.upper())
    x, coefficients = (-gap).exp(), (polynomial - 1).coeffs()
    excess, first, second = (
        flint.arb_poly([c * n**power for n, c in enumerate(coefficients)])(x) + error
        for power in range(3)
    )
    mean = first / (1 + excess)
    return Cumulants(excess.log1p(), gap * mean, gap**2 * (second / (1 + excess) - mean**2))


def added(parts: Iterable[Sequence[Ball]]) -> Cumulants:
    """Those of a product are the sums of those of its factors."""
    return Cumulants(*map(sum, zip(*parts, strict=True)))


def cumulants(series: Product, gap: Ball) -> Cumulants:
    return added([power * x for x in of_polynomial(factor, gap)] for factor, power in series)


def thermal_functions(found: Cumulants, zero_point: Ball, beta: Ball) -> Functions:
    """`zero_point` is βE0."""
    return Functions(
        free_energy=(zero_point - found.logarithm) / beta,
        energy=(zero_point + found.mean) / beta,
        entropy=found.logarithm + found.mean,
        heat_capacity=found.variance,
        secondary_share=None,
        ground_occupation=None,
    )
