"""What all pictures share."""

from collections.abc import Callable, Iterable
from types import ModuleType
from typing import Any, SupportsIndex, TypeAlias

import numpy as np

from collective.linalg.arrays import Floats
from collective.models.table import MODELS, model_for
from collective.support.arguments import is_list, particles

Axes: TypeAlias = Any
Style: TypeAlias = dict[str, Any]  # Matplotlib's keywords
ParticleNumbers: TypeAlias = SupportsIndex | Iterable[SupportsIndex]

_DASHES = [
    "-",
    (0, (5, 1.5)),
    (0, (5, 1.5, 1, 1.5)),
    (0, (1.5, 1)),
    (0, (8, 1.5, 1, 1.5, 1, 1.5)),
    (0, (3, 3)),
]
_MARKERS = "os^Dv+x"


def pyplot() -> ModuleType:
    """Matplotlib's pyplot, or an error that says how to get it."""
    try:
        import matplotlib.pyplot
    except ImportError:
        raise ImportError(
            "plots need Matplotlib: install the extra `plot` of collective-field, "
            "or run `pip install matplotlib`"
        ) from None
    return matplotlib.pyplot


def labelled(ax: Axes, title: str, xlabel: str, ylabel: str) -> Axes:
    if ax is None:
        _, ax = pyplot().subplots(layout="constrained")
    ax.set(title=title, xlabel=xlabel, ylabel=ylabel)
    return ax


def of_model(model: str | None) -> str:
    chosen = model_for(model)
    return "" if chosen is MODELS[0] else f", {chosen.name}"


def several(N: ParticleNumbers) -> list[int]:
    counts = [particles(count) for count in (N if is_list(N) else [N])]
    if not counts:
        raise ValueError("give at least one N")
    return counts


def dashes(number: int) -> Style:
    return {"linestyle": _DASHES[number % len(_DASHES)]}


def marks(number: int, size: float = 4.5) -> Style:
    return {"marker": _MARKERS[number % len(_MARKERS)], "markersize": size, "fillstyle": "none"}


def styled(style: Style, is_alone: bool = True, **own: Any) -> Style:
    """A line's own look, with the user's on top. Among several lines, a label is a prefix."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    look: Style = own | normalize_kwargs(style, Line2D)
    if not is_alone and "label" in style and "label" in own:
        look["label"] = f"{style['label']}, {own['label']}"
    return look


def shaded(style: Style, label: str) -> tuple[Style, str]:
    """The keywords of an image, whose darkest shade is `color`; and its colour bar's label."""
    from matplotlib.colors import LinearSegmentedColormap

    look = {"cmap": "viridis"} | style
    if (colour := look.pop("color", None)) is not None:
        look["cmap"] = LinearSegmentedColormap.from_list("own", ["white", colour])
    return look, look.pop("label", label)


def with_labels_shown(ax: Axes, style: Style, place: str = "best") -> Axes:
    if "label" in style:
        ax.legend(loc=place)
    return ax


def draw_density(
    values: Callable[[Floats], Floats],
    d: int,
    extent: float,
    title: str,
    symbol: str,
    ax: Axes,
    style: Style,
) -> Axes:
    """Along the line, or in the plane of the first two axes. `values` takes points (…, d)."""
    x = np.linspace(-extent, extent, 301 if d == 1 else 81)
    if d == 1:
        ax = labelled(ax, title, "$x$", f"density ${symbol}(x)$")
        ax.plot(x, values(x[:, None]), **styled(style, **dashes(len(ax.lines))))
        return with_labels_shown(ax, style)
    points = np.zeros((len(x), len(x), d))
    points[..., 0], points[..., 1] = np.meshgrid(x, x)
    ax = labelled(ax, title, "$x$", "$y$")
    look, label = shaded({"levels": 20} | style, f"density ${symbol}$")
    ax.figure.colorbar(ax.contourf(x, x, values(points), **look), ax=ax, label=label)
    ax.set_aspect("equal")
    return ax
