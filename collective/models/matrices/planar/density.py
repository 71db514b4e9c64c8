"""The density of one matrix from its first moments."""

import numpy as np

from collective.engine.saddle.solver import Density
from collective.linalg.arrays import Floats


def density_from_moments(moments: Floats, points: Floats) -> Density:
    """ρ(x) = −Im g(x + i0)/π, for centred moments from the zeroth on.

    They give the first levels of g = 1/(z − a_0 − b_0²/(z − a_1 − …)), as many as have a positive
    b². The last level is repeated for ever, as it is for any one interval with sharp edges.
    """
    from scipy.linalg import hankel
    from scipy.linalg.lapack import dpotrf

    width, side = float(np.sqrt(moments[2])), (len(moments) + 1) // 2
    scaled = moments / width ** np.arange(len(moments))
    upper, failed_row = dpotrf(hankel(scaled[:side], scaled[side - 1 : 2 * side - 1]))
    upper = upper[: failed_row - 1, : failed_row - 1] if failed_row else upper
    norms = upper.diagonal()
    a, b = np.diff(upper.diagonal(1) / norms[:-1], prepend=0), norms[1:] / norms[:-1]
    x = np.clip(points / width, a[-1] - 2 * b[-1], a[-1] + 2 * b[-1])
    half_chord = np.sqrt(np.maximum(0, 4 * b[-1] ** 2 - (x - a[-1]) ** 2))
    g = (x - a[-1] - 1j * half_chord) / (2 * b[-1] ** 2)
    with np.errstate(all="ignore"):
        for centre, coupling in zip(a[::-1], b[::-1], strict=True):
            g = 1 / (x - centre - coupling**2 * g)
    is_inside = x == points / width
    return Density(np.where(is_inside, abs(g.imag), 0) / (np.pi * width), 1 / (np.pi * width))
