"""The density of one matrix from its free cumulants."""

import numpy as np
from numpy.polynomial import Polynomial

from collective.engine.saddle.solver import Density
from collective.linalg.arrays import Floats


def density_from_cumulants(cumulants: Floats, points: Floats) -> Density:
    """ρ(x) = −Im g(x + i0)/π, where 1/g + Σ κ_n·g^(n−1) = z. The root is followed down from i∞."""
    width = float(np.sqrt(cumulants[1]))
    transform = Polynomial(cumulants / width ** np.arange(1, len(cumulants) + 1))
    slope, x = transform.deriv(), points / width
    g = 1 / (x - transform(0) + 10j)
    with np.errstate(all="ignore"):
        for height in np.geomspace(10, 1e-12, 200):
            for _ in range(3):
                g = g - (1 / g + transform(g) - x - 1j * height) / (slope(g) - g**-2)
    return Density(np.where(g.imag < -1e-7, -g.imag, 0) / (np.pi * width), 1 / (np.pi * width))
