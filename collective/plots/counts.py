"""Pictures of the counts of secondaries and of states."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, SupportsIndex

import numpy as np
import sympy

from collective.algebra.words import Word
from collective.hilbert.fock import FockSpace
from collective.invariants.molien import molien
from collective.invariants.ring import hironaka
from collective.plots.axes import (
    Axes,
    ParticleNumbers,
    dashes,
    labelled,
    marks,
    of_model,
    pyplot,
    several,
    shaded,
    styled,
)
from collective.support.arguments import particles

_MAX_LABELS = 30


def secondaries(
    N: SupportsIndex,
    d: SupportsIndex = 2,
    *,
    ax: Axes = None,
    model: str | None = None,
    **style: Any,
) -> Axes:
    """The number of secondaries of each bidegree, summed over any further directions.

    >>> import collective as cf
    >>> cf.plots.secondaries(4).get_title()
    'Secondaries by bidegree, N = 4, d = 2'
    """
    series = molien(size := particles(N), d, model=model)
    if series.d < 2:
        raise ValueError("a bidegree needs d of at least 2")
    if series._model.has_refined_series(size, series.d):
        numerator = series.numerator
    else:
        numerator = Counter(s.multidegree for s in hironaka(N, d, model=model).secondaries)
    return draw_secondaries(numerator, size, series.d, model, ax, **style)


def draw_secondaries(
    numerator: Mapping[Word, int], N: int, d: int, model: str | None, ax: Axes, **style: Any
) -> Axes:
    side = max(map(max, numerator)) + 1
    counts = np.zeros((side, side))
    for (a, b, *_), count in numerator.items():
        counts[b, a] += count
    title = f"Secondaries by bidegree, N = {N}, d = {d}{of_model(model)}"
    if d > 2:
        further = "the third direction" if d == 3 else f"directions 3 to {d}"
        title += f"\n(summed over all degrees in {further})"
    ax = labelled(ax, title, "degree in the first direction", "degree in the second direction")
    look, label = shaded({"vmin": 0} | style, "secondaries")
    image = ax.imshow(np.ma.masked_equal(counts, 0), origin="lower", **look)
    bar = ax.figure.colorbar(image, ax=ax, label=label)
    bar.locator = pyplot().MaxNLocator(integer=True)
    ax.locator_params(integer=True)
    if side <= 16 and counts.max() < 1000:
        for b, a in zip(*counts.nonzero(), strict=True):
            colour = "black" if np.mean(image.to_rgba(counts[b, a])[:3]) > 0.45 else "white"
            ax.text(a, b, f"{counts[b, a]:.0f}", ha="center", va="center", color=colour, size=8)
    return ax


def towers(N: SupportsIndex, *, ax: Axes = None, **style: Any) -> Axes:
    """The towers base·φ(1,1)^k at d = 2, each up to its cutoff, against the paper's rule.

    Where there are many, one line stands for all that have the same ends, with their number
    above it, and the lines stand at the degree of their base.

    >>> import collective as cf
    >>> cf.plots.towers(4).get_ylabel()
    'degree of the secondary'
    """
    ring = hironaka(N, 2)
    found = ring.towers()
    is_few = len(found) <= _MAX_LABELS
    shapes = [(tower.base.degree, tower.length, tower.excess) for tower in found]
    counts = Counter(shapes)
    shapes = shapes if is_few else sorted(counts)
    title = rf"Towers base$\cdot\phi(1,1)^k$, N = {ring.N}"
    of_many = "degree of the base (above each line, its number of towers)"
    xlabel = "tower, by its base" if is_few else of_many
    ax = labelled(ax, title, xlabel, "degree of the secondary")
    places, (bottoms, lengths, excess) = np.arange(len(shapes)), np.array(shapes).T
    tops = bottoms + 2 * (lengths - 1)
    if not is_few:
        is_same = bottoms[:, None] == bottoms
        places = bottoms + 0.3 * (np.tril(is_same, -1).sum(axis=1) - (is_same.sum(axis=1) - 1) / 2)
    lines = zip(places, bottoms, lengths, strict=True)
    members = [(x, low + 2 * k) for x, low, n in lines for k in range(n)]
    look = styled(style, marker=".", linestyle="", color="C0", label="secondary")
    ax.vlines(places, bottoms, tops, colors=look["color"], linewidth=0.8)
    ax.plot(*zip(*members, strict=True), **look)
    ax.step(places, tops - 2 * excess, "k:", where="mid", label="the paper's cutoff")
    if (odd := excess != 0).any():
        ax.plot(places[odd], tops[odd], "X", color="C3", markersize=9, label="breaks the rule")
    if is_few:
        ax.set_xticks(places, [f"${sympy.latex(t.base)}$" for t in found], rotation=90, size=8)
    else:
        ax.locator_params(axis="x", integer=True)
        ax.margins(y=0.12)
        rotation = 90 * (ring.N > 6)
        above = {"textcoords": "offset points", "ha": "center", "size": 8, "rotation": rotation}
        for shape, x, top in zip(shapes, places, tops, strict=True):
            ax.annotate(str(counts[shape]), (x, top), xytext=(0, 6), **above)
    ax.locator_params(axis="y", integer=True)
    ax.legend()
    return ax


def degeneracies(
    N: ParticleNumbers,
    d: SupportsIndex,
    max_level: SupportsIndex = 20,
    *,
    ax: Axes = None,
    model: str | None = None,
    **style: Any,
) -> Axes:
    """The number of states at each level, for one or several N and for N = ∞.

    >>> import collective as cf
    >>> len(cf.plots.degeneracies([2, 4], 2).lines)
    3
    """
    tables = {n: FockSpace(n, d, max_level, model=model).level_table() for n in several(N)}
    title = f"Level degeneracy, d = {d}{of_model(model)}"
    ax = labelled(ax, title, "level above the ground state", "states")

    def draw(counts: list[int], **look: object) -> None:
        levels = np.flatnonzero(counts)
        ax.semilogy(levels, np.array(counts, float)[levels], **look)

    for number, (count, table) in enumerate(tables.items(), len(ax.lines)):
        own = {"label": f"N = {count}", "linewidth": 1} | marks(number)
        draw(table.column("states"), **styled(style, len(tables) == 1, **own))
    if "infinite N" in table.columns:
        limit = {"label": r"N = $\infty$", "color": "k"} | dashes(1)
        draw(table.column("infinite N"), **styled(style, False, **limit) | dashes(1))
    ax.locator_params(axis="x", integer=True)
    ax.legend()
    return ax
