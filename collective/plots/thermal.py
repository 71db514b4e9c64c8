"""Pictures of the entropy, of the heat capacity and of the zeros of the partition function."""

from collections.abc import Iterable
from typing import SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from collective.linalg.arrays import Floats
from collective.models.table import model_for
from collective.plots.axes import Axes, Particles, dashes, labelled, marks, of_model, several
from collective.support.arguments import dimensions, is_list
from collective.thermal.thermodynamics import thermodynamics
from collective.thermal.zeros import lee_yang_zeros

# In units of the model's own temperature; denser below it, where a peak would be.
_RATIOS = np.r_[np.linspace(0.05, 0.7, 27), np.linspace(0.71, 1.05, 35), np.linspace(1.1, 2, 19)]


def _temperatures(given: ArrayLike) -> Floats:
    points = np.array(given, dtype=float).ravel()
    if len(points) < 2 or not (np.isfinite(points) & (points > 0)).all():
        raise ValueError("temperatures must be two or more positive numbers")
    return np.linspace(points[0], points[1], 81) if len(points) == 2 else points


def entropy(
    N: Particles,
    d: SupportsIndex | Iterable[SupportsIndex],
    *,
    ax: Axes = None,
    model: str | None = None,
    temperatures: ArrayLike = (0.05, 3),
) -> Axes:
    """The entropy against the temperature, for each of one or several N and d.

    Each d has its colour and each N its dashes. `temperatures` are as for `heat_capacity`.

    >>> import collective as cf
    >>> len(cf.plots.entropy([2, 1000], [3, 6], model="O(N)").lines)
    4
    """
    counts, points = several(N), _temperatures(temperatures)
    widths = [dimensions(width) for width in (d if is_list(d) else [d])]
    if not widths:
        raise ValueError("give at least one d")
    ax = labelled(ax, f"Entropy{of_model(model)}", "temperature $T$", "entropy $S$")
    for colour, width in enumerate(widths):
        for number, count in enumerate(counts):
            values = thermodynamics(count, width, 1 / points, digits=6, model=model).entropy
            label = f"N = {count}, d = {width}"
            ax.plot(
                points, values.astype(float), color=f"C{colour % 10}", label=label, **dashes(number)
            )
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def heat_capacity(
    N: Particles,
    d: SupportsIndex,
    *,
    ax: Axes = None,
    model: str | None = None,
    temperatures: ArrayLike | None = None,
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
    ax = labelled(
        ax, f"Heat capacity, d = {width}{of_model(model)}", xlabel, f"heat capacity $C{size}$"
    )
    for number, (count, scale) in enumerate(zip(counts, scales, strict=True)):
        betas = 1 / (points * (scale.temperature if temperatures is None else 1))
        capacities = thermodynamics(count, width, betas, digits=6, model=model).heat_capacity
        ax.plot(
            points,
            capacities.astype(float) / count**scale.power,
            label=f"N = {count}",
            **dashes(number),
        )
    ax.axhline(scale.classical, color="0.5", linewidth=0.8, label="classical, large N")
    ax.legend()
    return ax


def zeros(N: Particles, d: SupportsIndex, *, ax: Axes = None, model: str | None = None) -> Axes:
    """The Lee–Yang zeros in the plane of x = e^(−β), for one or several N, and the unit circle.

    >>> import collective as cf
    >>> cf.plots.zeros([3, 5], 2).get_xlabel()
    'Re $x$'
    """
    roots = {
        count: np.array(lee_yang_zeros(count, d, model=model), complex) for count in several(N)
    }
    title = rf"Lee–Yang zeros in $x = e^{{-\beta}}$, d = {d}{of_model(model)}"
    ax = labelled(ax, title, "Re $x$", "Im $x$")
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 361))
    ax.plot(circle.real, circle.imag, color="0.7", linewidth=0.8)
    for number, (count, points) in enumerate(roots.items()):
        size = np.clip(30 / max(1, len(points)) ** 0.4, 2, 7)
        ax.plot(points.real, points.imag, linestyle="", label=f"N = {count}", **marks(number, size))
    ax.set_aspect("equal")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return ax
