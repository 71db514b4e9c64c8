"""Pictures of the entropy, of the heat capacity and of the zeros of the partition function."""

import math
from collections.abc import Iterable
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from collective.engine.ensemble import InfiniteEnsemble
from collective.linalg.arrays import Floats
from collective.models.table import able, model_for
from collective.notation.reading import is_infinity
from collective.plots.axes import (
    Axes,
    ParticleNumbers,
    dashes,
    labelled,
    marks,
    of_model,
    several,
    styled,
)
from collective.support.arguments import is_list, particles
from collective.thermal.thermodynamics import thermodynamics
from collective.thermal.zeros import lee_yang_zeros

_CLASSICAL = "classical, large N"
# In units of the model's own temperature; denser below it, where a peak would be.
_RATIOS = np.r_[np.linspace(0.05, 0.7, 27), np.linspace(0.71, 1.05, 35), np.linspace(1.1, 2, 19)]


def _temperatures(given: ArrayLike) -> Floats:
    points = np.array(given, dtype=float).ravel()
    if len(points) < 2 or not (np.isfinite(points) & (points > 0)).all():
        raise ValueError("temperatures must be two or more positive numbers")
    return np.linspace(points[0], points[1], 81) if len(points) == 2 else points


def entropy(
    N: ParticleNumbers,
    d: SupportsIndex | Iterable[SupportsIndex],
    *,
    ax: Axes = None,
    model: str | None = None,
    temperatures: ArrayLike = (0.05, 3),
    **style: Any,
) -> Axes:
    """The entropy against the temperature, for each of one or several N and d.

    Each d has its colour and each N its dashes. `temperatures` are as for `heat_capacity`. For
    matrices an N may be `math.inf`; that curve ends below the Hagedorn temperature.

    >>> import collective as cf
    >>> len(cf.plots.entropy([2, 1000], [3, 6], model="O(N)").lines)
    4
    """
    chosen, points = model_for(model), _temperatures(temperatures)
    counts = [math.inf if is_infinity(n) else particles(n) for n in (N if is_list(N) else [N])]
    widths = [chosen.read_dimension(width) for width in (d if is_list(d) else [d])]
    if not (counts and widths):
        raise ValueError(f"give at least one {'d' if counts else 'N'}")
    ax = labelled(ax, f"Entropy{of_model(model)}", "temperature $T$", "entropy $S$")
    is_alone = len(counts) * len(widths) == 1
    for colour, width in enumerate(widths, len({line.get_color() for line in ax.lines})):
        for number, count in enumerate(counts):
            shown = points
            if count == math.inf:
                shown = points[points < able(chosen, InfiniteEnsemble).hagedorn_temperature(width)]
            values = thermodynamics(count, width, temperature=shown, digits=6, model=model).entropy
            label = f"N = {count}, d = {width}".replace("inf", "∞")
            look = {"color": f"C{colour % 10}", "label": label} | dashes(number)
            ax.plot(shown, values.astype(float), **styled(style, is_alone, **look))
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def heat_capacity(
    N: ParticleNumbers,
    d: SupportsIndex,
    *,
    ax: Axes = None,
    model: str | None = None,
    temperatures: ArrayLike | None = None,
    **style: Any,
) -> Axes:
    """C/N for particles, C/N² for matrices and C for vectors, against T/T0 or T.

    T0 is the temperature of condensation, of the Fermi level, or of deconfinement, or the
    lowest frequency. Two `temperatures` are the ends of a range; more are the points themselves.

    >>> import collective as cf
    >>> cf.plots.heat_capacity([2, 10], 3).get_ylabel()
    'heat capacity $C/N$'
    """
    counts, chosen = several(N), model_for(model)
    width = chosen.read_dimension(d)
    scales = [chosen.thermal_scale(count, width) for count in counts]
    points, xlabel = _RATIOS, f"temperature $T/T_0$, with $T_0 = {scales[0].formula}$"
    if temperatures is not None:
        points, xlabel = _temperatures(temperatures), "temperature $T$"
    size = {0: "", 1: "/N"}.get(scales[0].power, f"/N^{scales[0].power}")
    title = f"Heat capacity, d = {width}{of_model(model)}"
    ax = labelled(ax, title, xlabel, f"heat capacity $C{size}$")
    for number, (count, scale) in enumerate(zip(counts, scales, strict=True), len(ax.lines)):
        betas = 1 / (points * (scale.temperature if temperatures is None else 1))
        capacities = thermodynamics(count, width, betas, digits=6, model=model).heat_capacity
        look = styled(style, len(counts) == 1, label=f"N = {count}", **dashes(number))
        ax.plot(points, capacities.astype(float) / count**scale.power, **look)
    label = None if _CLASSICAL in ax.get_legend_handles_labels()[1] else _CLASSICAL
    ax.axhline(scale.classical, color="0.5", linewidth=0.8, label=label)
    ax.legend()
    return ax


def zeros(
    N: ParticleNumbers, d: SupportsIndex, *, ax: Axes = None, model: str | None = None, **style: Any
) -> Axes:
    """The Lee–Yang zeros in the plane of x = e^(−β), for one or several N, and the unit circle.

    >>> import collective as cf
    >>> cf.plots.zeros([3, 5], 2).get_xlabel()
    'Re $x$'
    """
    roots = {n: np.array(lee_yang_zeros(n, d, model=model), complex) for n in several(N)}
    title = rf"Lee–Yang zeros in $x = e^{{-\beta}}$, d = {d}{of_model(model)}"
    ax = labelled(ax, title, "Re $x$", "Im $x$")
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 361))
    ax.plot(circle.real, circle.imag, color="0.7", linewidth=0.8)
    for number, (count, points) in enumerate(roots.items(), len(ax.lines) - 1):
        size = np.clip(30 / max(1, len(points)) ** 0.4, 2, 7)
        look = {"linestyle": "", "label": f"N = {count}"} | marks(number, size)
        ax.plot(points.real, points.imag, **styled(style, len(roots) == 1, **look))
    ax.set_aspect("equal", adjustable="datalim")
    ax.legend()
    return ax
