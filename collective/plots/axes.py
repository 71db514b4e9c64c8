"""What all pictures share."""

from collections.abc import Iterable
from types import ModuleType
from typing import Any, SupportsIndex, TypeAlias

from collective.models.table import MODELS, model_for
from collective.support.arguments import is_list, particles

Axes: TypeAlias = Any
Particles: TypeAlias = SupportsIndex | Iterable[SupportsIndex]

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


def several(N: Particles) -> list[int]:
    counts = [particles(count) for count in (N if is_list(N) else [N])]
    if not counts:
        raise ValueError("give at least one N")
    return counts


def dashes(number: int) -> dict[str, object]:
    return {"linestyle": _DASHES[number % len(_DASHES)]}


def marks(number: int, size: float = 4.5) -> dict[str, object]:
    return {"marker": _MARKERS[number % len(_MARKERS)], "markersize": size, "fillstyle": "none"}
