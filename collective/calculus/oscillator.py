"""Hermite and Laguerre functions, by recurrences that keep their scale apart.

The Gaussian alone underflows beyond x = 38, where functions of high order are still large.
"""

import math
from collections.abc import Callable

import numpy as np

from collective.linalg.arrays import Floats
from collective.support.work import spend

_FAR = 1e6  # every function of an order that fits in memory is zero from here on


def _recurred(top: int, log_first: Floats, step: Callable[[int, Floats, Floats], Floats]) -> Floats:
    """f_0 = exp(log_first), and f_(n+1) = step(n, f_n, f_(n−1)), which is linear."""
    spend((top + 1) * (8000 + 6 * log_first.size))
    values = np.empty((top + 1, *log_first.shape))
    current, previous = np.ones_like(log_first), np.zeros_like(log_first)
    log_scale, scale = log_first, np.exp(log_first)
    for n in range(top + 1):
        values[n] = current * scale
        current, previous = step(n, current, previous), current
        if n % 4 == 3 and (size := np.maximum(1, abs(current))).max(initial=1) > 1e20:
            current, previous, log_scale = current / size, previous / size, log_scale + np.log(size)
            scale = np.exp(log_scale)
    return values


def hermite_functions(top: int, x: Floats) -> Floats:
    """ψ_n(x) for n = 0, …, top, with ∫ ψ_n² dx = 1."""
    x = np.clip(x, -_FAR, _FAR)

    def step(n: int, current: Floats, previous: Floats) -> Floats:
        return math.sqrt(2 / (n + 1)) * x * current - math.sqrt(n / (n + 1)) * previous

    return _recurred(top, -x * x / 2 - math.log(math.pi) / 4, step)


def radial_functions(top: int, wave: int, d: int, r: Floats) -> Floats:
    """R_n(r) ∝ (−1)^n r^l L_n^α(r²) exp(−r²/2) for n = 0, …, top, with ∫ R_n² r^(d−1) dr = 1.

    l is the partial wave, and α = l + d/2 − 1.
    """
    from scipy.special import xlogy

    r, alpha = np.minimum(r, _FAR), wave + d / 2 - 1

    def step(n: int, current: Floats, previous: Floats) -> Floats:
        raised = (r * r - (2 * n + alpha + 1)) * current - math.sqrt(n * (n + alpha)) * previous
        return raised / math.sqrt((n + 1) * (n + alpha + 1))

    log_norm = (math.log(2) - math.lgamma(alpha + 1)) / 2
    return _recurred(top, xlogy(wave, r) - r * r / 2 + log_norm, step)


def envelope(turning_point: float, r: Floats) -> Floats:
    """About the largest ψ² of the states with this classical turning point K, by WKB.

    It is exp(−2 ∫_K^r √(x² − K²) dx).
    """
    ratio = np.maximum(1, abs(r) / turning_point)
    action = ratio * np.sqrt(ratio**2 - 1) - np.arccosh(ratio)
    return np.asarray(np.exp(-(turning_point**2) * action))
