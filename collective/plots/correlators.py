"""Pictures of a correlator."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from collective.linalg.arrays import Floats
from collective.notation.reading import positive_float
from collective.plots.axes import Axes, Style, dashes, labelled, styled, with_labels_shown
from collective.support.arguments import finite_reals
from collective.system.correlator import Correlator


def _frequencies(found: Correlator, shares: list[float]) -> Floats:
    """Below which these shares of the weight lie."""
    if not isinstance(found, Correlator):
        raise TypeError(f"the picture needs a Correlator, not {type(found).__name__}")
    is_moving = found.frequencies > 1e-9
    if not is_moving.any():
        return np.ones(len(shares))
    below = np.cumsum(found.weights[is_moving])
    return np.asarray(found.frequencies[is_moving][np.searchsorted(below / below[-1], shares)])


def _with_band(ax: Axes, x: Floats, found: Any, style: Style) -> Axes:
    values, errors = found
    [line] = ax.plot(x, values, **styled(style, **dashes(len(ax.lines))))
    band = np.where(np.isfinite(errors), errors, np.nan)
    ax.fill_between(x, values - band, values + band, color=line.get_color(), alpha=0.25, lw=0)
    return with_labels_shown(ax, style)


def correlator(
    found: Correlator, times: ArrayLike | None = None, *, ax: Axes = None, **style: Any
) -> Axes:
    """⟨O†(t) O(0)⟩ against the Euclidean time on a logarithmic axis, with its error as a band.

    >>> import collective as cf
    >>> C = cf.large_n("tr(X^4)/N").correlator("X", "adjoint")
    >>> cf.plots.correlator(C).get_yscale()
    'log'
    """
    [typical] = _frequencies(found, [0.5])
    x = np.linspace(0, 5 / typical, 101) if times is None else finite_reals(times, "times").ravel()
    ax = labelled(ax, "Correlator of the ground state", "Euclidean time $t$", "$C(t)$")
    ax.set_yscale("log" if len(found.weights) else "linear")
    return _with_band(ax, x, found(x), style)


def spectral_function(
    found: Correlator,
    width: float | None = None,
    omega: ArrayLike | None = None,
    *,
    ax: Axes = None,
    **style: Any,
) -> Axes:
    """Its poles as Lorentzians of this half width, by default a tenth of a typical frequency.

    >>> import collective as cf
    >>> C = cf.large_n("tr(X^4)/N").correlator("X^3", "adjoint")
    >>> cf.plots.spectral_function(C, 0.2).get_title()
    'Spectral function, width 0.2'
    """
    typical, highest = _frequencies(found, [0.5, 0.999])
    half = typical / 10 if width is None else positive_float(width, "width")
    default = np.linspace(0, 1.2 * highest + 5 * half, 401)
    x = default if omega is None else finite_reals(omega, "omega").ravel()
    title = f"Spectral function, width {half:.2g}"
    ax = labelled(ax, title, r"frequency $\omega$", r"$\rho(\omega)$")
    return _with_band(ax, x, found.spectral_function(x, half), style)
