"""The canonical ensemble of N free particles, in ball arithmetic.

With y_k = Π_a 1/(1 − t_a^k) − 1, the weight Y_n of n excited particles is the coefficient of u^n
in exp(Σ_k y_k u^k/k), and Z̃ = Σ_{n≤N} Y_n. With the lowest level split off like this, every sum
has positive terms only, so nothing cancels at any temperature. For fermions the signs alternate,
and only more digits help.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import flint

from collective.engine.ensemble import Functions, ThermalGaps
from collective.linalg.balls import Ball
from collective.models.particles.series import secondary_counts_by_degree
from collective.support.limits import require_at_most

MAX_STEPS = 16 * 10**8
MAX_PARTICLES = 100_000
_DIRECT_TERMS = 16
_MAX_COLD_ORDER = 40


def _total(balls: Iterable[Ball]) -> Ball:
    return sum(balls, flint.arb(0))


def _bose(energy: Ball) -> Ball:
    """The mean occupation 1/(e^energy − 1)."""
    return 1 / energy.expm1()


def _excited_weights(one_particle: Sequence[Ball]) -> list[Ball]:
    """Y_0, …, Y_N from n·Y_n = Σ_k y_k Y_{n−k}, by halves, so FLINT does the convolutions."""
    weights = [flint.arb(1), *one_particle[1:]]  # each starts as its term with Y_0

    def finish(low: int, high: int) -> None:
        if high - low <= _DIRECT_TERMS:
            for n in range(low, high):
                recent = _total(weights[j] * one_particle[n - j] for j in range(low, n))
                weights[n] = (weights[n] + recent) / n
            return
        middle = (low + high) // 2
        finish(low, middle)
        spread = flint.arb_poly(weights[low:middle]) * flint.arb_poly(one_particle[: high - low])
        for n in range(middle, high):
            weights[n] += spread[n - low]
        finish(middle, high)

    finish(1, len(weights))
    return weights


def _one_particle(N: int, gaps: ThermalGaps) -> list[Ball]:
    """y_k for k = 0, …, N, where t_a = e^(−gap_a); y_0 is not used."""
    logarithms = (_total(n * _bose(k * gap).log1p() for gap, n in gaps) for k in range(1, N + 1))
    return [flint.arb(0), *(logarithm.expm1() for logarithm in logarithms)]


def _excitable(N: int, gaps: ThermalGaps) -> tuple[int, Ball]:
    """How many excited particles matter, and a bound on Σ weight·(1 + βE)² over all the rest.

    Let g be the least gap. With (1 + βE)² ≤ 32e^(βE/4) and n > M particles, the rest is at most
    32e^(−gM/4)·Π_modes 1/(1 − e^(−βE_mode/2)), and each factor is below exp(x/(1 − e^(−g/2))).
    """
    least = min(gap.lower() for gap, _ in gaps)
    modes = _one_particle(1, [(gap / 2, n) for gap, n in gaps])[1]
    logarithm = 4 - modes / (-least / 2).expm1()
    enough = 4 * (logarithm + flint.ctx.prec) / least + 16
    count, rest = N, flint.arb(0)
    if enough < N:
        count = int(float(enough.upper()))
        rest = flint.arb(0, (logarithm - least * count / 4).exp().upper())
    _require_summable(N, count)
    return count, rest


def _require_summable(N: int, count: int) -> None:
    steps = count**2 * int(1 + (flint.ctx.prec / 256) ** 1.5)
    require_at_most(N, MAX_PARTICLES, "the ensemble", "particles")
    require_at_most(steps, MAX_STEPS, f"the ensemble of {N} particles at this beta", "steps")


def _zero_point(N: int, gaps: ThermalGaps) -> Ball:
    return N * _total(n * gap for gap, n in gaps) / 2


def partition_sum(N: int, gaps: ThermalGaps) -> Ball:
    """Z = Π_a t_a^(N/2)·Z̃(t), with t_a = e^(−gap_a)."""
    count, rest = _excitable(N, gaps)
    weights = _excited_weights(_one_particle(count, gaps))
    return (_total(weights) + rest) * (-_zero_point(N, gaps)).exp()


def _cold_secondary_entropy(N: int, d: int, beta: Ball) -> Ball | None:
    """The entropy of the numerator from its first terms, where those are enough.

    It is of order e^(−2β), and the total of order e^(−β), so their difference would lose β/2
    digits. There are at most (2d)^j secondaries of degree j, which bounds the terms left out.
    """
    bits_per_order = float(min(beta.mid(), flint.arb(10**9))) / math.log(2) - math.log2(4 * d)
    if bits_per_order * _MAX_COLD_ORDER < flint.ctx.prec:
        return None
    order = 3 + int(flint.ctx.prec / bits_per_order)
    x = (-beta).exp()
    tail = flint.arb(0, (2 * (4 * d * x) ** (order + 1)).abs_upper())
    terms = list(enumerate(secondary_counts_by_degree(N, d, order)))[1:]
    excess = _total(count * x**degree for degree, count in terms) + tail
    moment = _total(degree * count * x**degree for degree, count in terms) + tail
    return excess.log1p() + beta * moment / (1 + excess)


def _derivatives(
    weights: Sequence[Ball], one_particle: Sequence[Ball], gaps: ThermalGaps, sign: int
) -> tuple[Any, Any, Ball]:
    """The series in u of Σ weight·βE and of Σ weight·(βE)², and the entropy of the primaries."""
    # −β ∂/∂β and β² ∂²/∂β² of Σ_k sign^(k−1) y_k u^k/k.
    slope, curvature, primary = [flint.arb(0)], [flint.arb(0)], flint.arb(0)
    for k in range(1, len(weights)):
        modes = [(gap, n, _bose(k * gap)) for gap, n in gaps]
        mean = _total(n * gap * bose for gap, n, bose in modes)
        variance = _total(n * gap**2 * bose * (1 + bose) for gap, n, bose in modes)
        slope.append(sign ** (k - 1) * (1 + one_particle[k]) * mean)
        curvature.append(sign ** (k - 1) * (1 + one_particle[k]) * k * (mean**2 + variance))
        primary += k * mean + _total(n * bose.log1p() for _, n, bose in modes)
    first = flint.arb_poly(weights) * flint.arb_poly(slope)
    second = flint.arb_poly(first.coeffs()[: len(weights)]) * flint.arb_poly(slope)
    return first, second + flint.arb_poly(weights) * flint.arb_poly(curvature), primary


def thermal_functions(N: int, beta: Ball, gaps: ThermalGaps) -> Functions:
    count, rest = _excitable(N, gaps)
    one_particle = _one_particle(count, gaps)
    weights = _excited_weights(one_particle)
    first, second, primary = _derivatives(weights, one_particle, gaps, 1)

    def summed(series: Ball) -> Ball:
        return _total(series[n] for n in range(count + 1)) + rest

    excess = _total(weights[1:]) + rest
    mean, mean_square = summed(first) / (1 + excess), summed(second) / (1 + excess)
    entropy = excess.log1p() + mean

    d = sum(n for _, n in gaps)
    if N == 1 or d == 1:
        secondary = flint.arb(0)  # the only secondary is 1
    elif len(gaps) > 1 or (secondary := _cold_secondary_entropy(N, d, gaps[0][0])) is None:
        secondary = entropy - primary + rest
    idle = _total((N - n) * y for n, y in enumerate(weights)) + N * rest
    return Functions(
        free_energy=(_zero_point(N, gaps) - excess.log1p()) / beta,
        energy=(_zero_point(N, gaps) + mean) / beta,
        entropy=entropy,
        heat_capacity=mean_square - mean**2,
        secondary_share=secondary / entropy,
        ground_occupation=idle / (1 + excess),
    )


def _fermion_weights(N: int, gaps: ThermalGaps) -> tuple[list[Ball], list[Ball]]:
    """Z̃_0, …, Z̃_N, and the y_k."""
    _require_summable(N, 4 * N)
    one_particle = _one_particle(N, gaps)
    signed = [(-1) ** (k + 1) * (1 + y) for k, y in enumerate(one_particle)]
    return _excited_weights(signed), one_particle


def fermion_partition_sum(N: int, gaps: ThermalGaps) -> Ball:
    return _fermion_weights(N, gaps)[0][N] * (-_zero_point(N, gaps)).exp()


def fermion_functions(N: int, beta: Ball, gaps: ThermalGaps) -> Functions:
    weights, one_particle = _fermion_weights(N, gaps)
    first, second, primary = _derivatives(weights, one_particle, gaps, -1)
    Z = weights[N]
    mean = first[N] / Z
    entropy = Z.log() + mean
    has_one_secondary = N == 1 or sum(n for _, n in gaps) == 1
    return Functions(
        free_energy=(_zero_point(N, gaps) - Z.log()) / beta,
        energy=(_zero_point(N, gaps) + mean) / beta,
        entropy=entropy,
        heat_capacity=second[N] / Z - mean**2,
        secondary_share=flint.arb(0) if has_one_secondary else 1 - primary / entropy,
        ground_occupation=_total((-1) ** (k + 1) * weights[N - k] for k in range(1, N + 1)) / Z,
    )
