"""The free gas at N = ∞ of loops that equal their reverses, up to a sign.

With f_k for the letters, as in `power_sum`, and since the tr g^k are Gaussian:

    ln Z = ½ ln Z_U(N) + Σ_k (f_k² − 2f_k + f_2k)/(4k·(1 − f_2k))
"""

import flint

from collective.engine.rings.ensemble import Cumulants
from collective.engine.rings.series import RationalSeries
from collective.linalg.balls import Ball
from collective.models.matrices import counting, ensemble
from collective.models.matrices.weyl import WeylFactors, power_sum
from collective.support.limits import require_at_most


def free_counts(integrand: WeylFactors, max_level: int) -> flint.fmpz_poly:
    require_at_most(max_level, counting.MAX_FREE_LEVEL, "counting states", "levels")
    near = tuple(factor for factor in integrand if factor.weight <= max_level)
    if not near:
        return flint.fmpz_poly([1])

    def quotient(above: flint.fmpz_poly, below: flint.fmpz_poly) -> flint.fmpq_poly:
        return flint.fmpq_poly(RationalSeries(above, below).expanded(max_level))

    slope = flint.fmpq_poly()  # of ln Z
    for k in range(1, max_level + 1):
        f, f2 = (power_sum(near, n).truncate(max_level + 1) for n in (k, 2 * k))
        slope += quotient(f.derivative(), 1 - f) / 2
        slope += quotient(f * f - 2 * f + f2, 1 - f2).derivative() / (4 * k)
    counts, terms = [1], [int(slope[n]) for n in range(max_level)]
    for level in range(1, max_level + 1):  # Z′ = slope·Z
        counts.append(sum(a * b for a, b in zip(terms, counts[::-1], strict=False)) // level)
    return flint.fmpz_poly(counts)


def free_cumulants(d: int, fermions: int, gap: Ball) -> Cumulants:
    unitary, x = ensemble.at_infinite_size(d, fermions, gap), (-gap).exp()

    def letters(k: int) -> flint.arb_series:
        """f_k at x·e^s, to the second order in s."""
        return flint.arb_series([1, k, flint.arb(k * k) / 2], 3) * (d - (-1) ** k * fermions) * x**k

    last, total = ensemble.last_factor(d + fermions, gap, None), flint.arb_series([], 3)
    for k in range(1, last + 1):
        f, f2 = letters(k), letters(2 * k)
        total += (f * f - 2 * f + f2) / (4 * k * (1 - f2))
    rest = flint.arb(0, (8 * (d + fermions) * ensemble.tail(x, last)).upper())
    return Cumulants(
        unitary.logarithm / 2 + total[0] + rest,
        unitary.mean / 2 + gap * (total[1] + rest),
        unitary.variance / 2 + gap**2 * (2 * total[2] + rest),
    )
