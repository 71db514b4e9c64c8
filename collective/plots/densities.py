"""Pictures of a cloud of particles, or of eigenvalues."""

from functools import partial
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from collective.algebra.fields import Expr, phi
from collective.hilbert.converged.spectrum import ConvergedSpectrum
from collective.hilbert.fock import FockSpace
from collective.plots.axes import Axes, Style, dashes, draw_density, labelled, styled
from collective.plots.limits import limit_density
from collective.plots.spectra import require_space, title_of
from collective.saddle.integral import MatrixIntegral
from collective.saddle.large_n import LargeN
from collective.support.doubts import keeping_doubts

_WIDTHS = 3.5  # of the cloud, on each side


def _square(d: int, axis: int) -> Expr:
    return phi([2 * (a == axis) for a in range(d)])


def _with_bands(
    found: ConvergedSpectrum, state: SupportsIndex, extent: float | None, ax: Axes, style: Style
) -> Axes:
    space = found.space
    if extent is None:
        with keeping_doubts():  # the density reports its own
            found.density(np.zeros((1, space.d)), state)  # a model without one says so first
            size = found.expectation(_square(space.d, 0), state).value
        extent = _WIDTHS * (size / space._system.size) ** 0.5
    x = np.linspace(-extent, extent, 121)
    points = np.outer(x, np.eye(space.d)[0])
    kinds = [*range(1, len(space.N) + 1)] if isinstance(space.N, tuple) else [None]
    profiles = [found.density(points, state, species=kind) for kind in kinds]
    ax = labelled(ax, title_of("Density", space), "$x$", f"density $n(x{', 0' * (space.d - 1)})$")
    for kind, (values, errors) in zip(kinds, profiles, strict=True):
        is_void = bool(errors.max() == np.inf)
        names = [f"species {kind}"] * bool(kind) + ["no error known"] * is_void
        own = dashes(len(ax.lines)) | ({"label": ", ".join(names)} if names else {})
        [line] = ax.plot(x, values, **styled(style, False, **own))
        band = np.maximum(0, values - errors), values + errors
        ax.fill_between(x, *band, color=line.get_color(), alpha=0.25, linewidth=0)
    if ax.get_legend_handles_labels()[1]:
        ax.legend()
    return ax


def density(
    space: FockSpace | ConvergedSpectrum | LargeN | MatrixIntegral,
    vector: ArrayLike | None = None,
    *,
    extent: float | None = None,
    matrix: SupportsIndex = 1,
    state: SupportsIndex = 0,
    ax: Axes = None,
    **style: Any,
) -> Axes:
    """The density along the line at d = 1, and otherwise in the plane of the first two axes.

    It is that of a vector in a space; or that of a `LargeN` or a `MatrixIntegral`, of bosons or of
    the eigenvalues of one `matrix`. For a `state` of a `ConvergedSpectrum` it is drawn along the
    first axis, each species with the band of its error.

    >>> import collective as cf
    >>> cf.plots.density(cf.FockSpace(3, 1, 0), [1]).get_ylabel()
    'density $n(x)$'
    """
    if isinstance(space, LargeN | MatrixIntegral) and vector is None:
        return limit_density(space, matrix, extent, ax, style)
    if isinstance(space, ConvergedSpectrum) and vector is None:
        return _with_bands(space, state, extent, ax, style)
    if isinstance(space, ConvergedSpectrum | LargeN | MatrixIntegral) or vector is None:
        raise TypeError(
            "the density needs a FockSpace with a vector, or a LargeN without one, or a "
            "ConvergedSpectrum with at most a state=n"
        )
    require_space(space)
    if extent is None:
        space.density(vector, np.zeros((1, space.d)))  # a model without one says so first
        sizes = (space.expectation(_square(space.d, a), vector) for a in range(min(2, space.d)))
        extent = _WIDTHS * (max(map(abs, sizes)) / space._system.size) ** 0.5
    values = partial(space.density, vector)
    return draw_density(values, space.d, extent, title_of("Density", space), "n", ax, style)
