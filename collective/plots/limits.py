"""Pictures of the limit of large N."""

from functools import partial
from typing import Any, SupportsIndex

import numpy as np

from collective.algebra.fields import Expr, field
from collective.algebra.fields import N as SIZE
from collective.algebra.loops import tr
from collective.engine.saddle.solver import Saddles
from collective.hilbert.converged.spectrum import converged_spectrum
from collective.linalg.arrays import Floats
from collective.models.table import able, model_for
from collective.plots.axes import (
    Axes,
    ParticleNumbers,
    Style,
    draw_density,
    labelled,
    marks,
    of_model,
    several,
    styled,
)
from collective.saddle.integral import MatrixIntegral
from collective.saddle.large_n import LargeN
from collective.support.arguments import integer


def _title(what: str, found: LargeN | MatrixIntegral) -> str:
    return f"{what}, d = {found.d}{of_model(found.model)}"


def limit_density(
    found: LargeN | MatrixIntegral,
    matrix: SupportsIndex,
    extent: float | None,
    ax: Axes,
    style: Style,
) -> Axes:
    model, number = model_for(found.model), integer(matrix, "matrix", 1)
    is_matrix = model.kind is tr
    d = 1 if is_matrix else found.d

    def values(points: Floats) -> Floats:
        return found.density(points[..., 0] if d == 1 else points, number)

    def mean_square(axis: int) -> Expr:
        square = model.square(found.d, axis)
        return field(square) / SIZE ** found._field_power(square)

    found.density(np.zeros((0, d)), number)  # a model without one says so first
    if extent is None:
        axes = [number - 1] if is_matrix else range(min(2, d))
        width = max(abs(found.expectation(mean_square(axis))) for axis in axes) ** 0.5
        extent = width * (2.5 if is_matrix else 3.5)
    ax = draw_density(values, d, extent, _title("Density at N = ∞", found), r"\rho", ax, style)
    if is_matrix:
        unit = r"/\sqrt{N}" if isinstance(found, LargeN) else ""
        ax.set_xlabel(f"eigenvalue $x$ of $X_{{{number}}}{unit}$")
    return ax


def large_n(
    found: LargeN,
    N: ParticleNumbers = (2, 3, 4),
    *,
    tolerance: float = 1e-3,
    effort: float = 0.2,
    ax: Axes = None,
    **style: Any,
) -> Axes:
    """The ground energies at finite N, with their errors, on their way to the limit `found`.

    For matrices it is E/N² against 1/N², or against 1/N for O(N) and Sp(N); otherwise it is E/N
    against 1/N. The energies come from `converged_spectrum`,
    and `tolerance` is that of the plotted values.

    >>> import collective as cf
    >>> cf.plots.large_n(cf.large_n("sigma(1,1)^2/N"), [4, 8]).get_xlabel()
    '$1/N$'
    """
    if not isinstance(found, LargeN):
        raise TypeError(f"the picture needs a result of large_n, not {type(found).__name__}")
    model, sizes = able(model_for(found.model), Saddles), several(N)
    powers = model.energy_power, model.correction_power
    scales, distances = np.array(sizes, float) ** powers[0], np.array(sizes, float) ** -powers[1]
    lowest = partial(converged_spectrum, d=found.d, potential=found.potential, k=1, effort=effort)
    spectra = [lowest(n, tolerance=tolerance * n ** powers[0], model=found.model) for n in sizes]
    energies, errors = np.array([(s.energies[0], s.errors[0]) for s in spectra]).T / scales
    unit, step = ("N^2" if power == 2 else "N" for power in powers)
    ax = labelled(ax, _title("The approach to N = ∞", found), f"$1/{step}$", f"$E_0/{unit}$")
    bars = np.where(np.isfinite(errors), errors, np.nan)
    look = styled(style, False, linestyle="none", label="finite N", **marks(0))
    finite = ax.errorbar(distances, energies, bars, **look)
    bar = found.error if np.isfinite(found.error) else np.nan
    limit = styled(style, False, marker="s", label=f"N = ∞: {found.estimate}", linestyle="none")
    ax.errorbar(0, found.energy, bar, **limit)
    nearest = scales.argmax()
    slope = (energies[nearest] - found.energy) / distances[nearest]
    ax.axline((0, found.energy), slope=slope, color=finite.lines[0].get_color(), linewidth=0.6)
    for n, x, y in zip(sizes, distances, energies, strict=True):
        ax.annotate(str(n), (x, y), xytext=(4, 4), textcoords="offset points")
    ax.legend()
    return ax
