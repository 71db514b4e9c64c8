"""The picture of proved bounds."""

import math
from typing import Any

import numpy as np

from collective.plots.axes import Axes, dashes, labelled, marks, of_model, styled
from collective.proofs.result import Bounds


def bounds(found: Bounds, *, ax: Axes = None, **style: Any) -> Axes:
    """Both bounds against the level, as they close in on the estimate, with its error as a band.

    The axis is logarithmic on both sides of the estimate. If that is missing, or lies outside the
    last interval, the middle of the interval takes its place.

    >>> import collective as cf
    >>> cf.plots.bounds(cf.bounds(1, 1, "phi(4)", level=10)).get_xlabel()
    'level'
    """
    if not isinstance(found, Bounds):
        raise TypeError(f"the picture needs a result of bounds, not {type(found).__name__}")
    if not (ends := [end for end in (found.lower, found.upper) if math.isfinite(end)]):
        raise ValueError("neither side was proved, so there is nothing to draw")
    estimate = found.estimate
    centre = (
        estimate.value
        if estimate is not None and estimate.value in found
        else sum(ends) / len(ends)
    )
    title = f"Proved bounds, N = {found.N}, d = {found.d}{of_model(found.model)}".replace(
        "inf", "∞"
    )
    ax = labelled(ax, title, "level", f"{found._quantity} − {centre:.12g}")
    levels = found.history.column("level")
    for number, side in enumerate(("upper", "lower")):
        distances = np.array(found.history.column(side)) - centre
        look = styled(style, False, label=side, **dashes(number), **marks(number))
        ax.plot(levels, np.where(np.isfinite(distances), distances, np.nan), **look)
    if estimate is not None and estimate.error < math.inf:
        band = estimate.value - centre + estimate.error * np.array([-1, 1])
        ax.axhspan(*band, color="0.85", label=f"estimate {estimate}")
    nearest = max(1e-15 * abs(centre), *(abs(end - centre) for end in ends)) or 1e-15
    ax.set_yscale("symlog", linthresh=10.0 ** math.floor(math.log10(nearest)))
    ax.set_xticks(levels[:: 1 + len(levels) // 12])
    ax.legend()
    return ax
