"""Weights on fixed nodes that stand for a rough function: ∫ f·g = Σ weight·g(node) for smooth g."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from collective.calculus.quadrature import singularities
from collective.calculus.quadrature.panels import (
    GAUSS_NODES,
    GAUSS_WEIGHTS,
    ORDER,
    OnLines,
    Panels,
    refined,
)
from collective.linalg.arrays import Floats, Integers

TOLERANCE = 1e-12
MAX_PANELS = 2**20

# From the moments ∫ f·P_l of a panel to the weights at its Gauss nodes.
_FROM_MOMENTS = (
    (np.arange(ORDER) + 0.5)[:, None] * legendre.legvander(GAUSS_NODES, ORDER - 1).T * GAUSS_WEIGHTS
)


class Grid(NamedTuple):
    """Equal panels, on each of which the smooth factor is a polynomial of degree below ORDER."""

    start: float
    width: float
    size: int

    @classmethod
    def covering(cls, start: float, end: float, wave_number: float) -> "Grid":
        """For a smooth factor that oscillates no faster than cos(wave_number·x)."""
        size = math.ceil((end - start) / min(0.5, 10 / wave_number))
        return cls(start, (end - start) / size, size)

    @property
    def ends(self) -> tuple[float, float]:
        return self.start, self.start + self.width * self.size

    def panels(self, lines: int = 1, parts: int = 1) -> Panels:
        """On each of some lines, and each cut into equal parts."""
        edges = np.linspace(*self.ends, self.size * parts + 1)
        numbers = np.repeat(np.arange(lines), self.size * parts)
        return Panels(numbers, np.tile(edges[:-1], lines), np.tile(edges[1:], lines))

    @property
    def nodes(self) -> Floats:
        """A row for each panel."""
        return self.panels().places(GAUSS_NODES)

    def panel_of(self, places: Floats) -> Integers:
        return np.asarray(np.clip((places - self.start) // self.width, 0, self.size - 1), int)


class Weights(NamedTuple):
    at_nodes: Floats  # [line, panel, node]
    sizes: Floats  # [line, panel]: ∫ |f|
    errors: Floats  # [line, panel]: about ∫ |f − what stands for it|


def _gathered(
    grid: Grid, lines: int, line: Integers, places: Floats, masses: Floats, errors: Floats
) -> Weights:
    """Move rows of point masses, each row within one panel, to the nodes of that panel."""
    panel = grid.panel_of(places.mean(axis=1))
    u = 2 * ((places - grid.start) / grid.width - panel[:, None]) - 1

    def by_panel(values: Floats) -> Floats:
        totals = np.bincount(line * grid.size + panel, values, lines * grid.size)
        return totals.astype(float).reshape(lines, -1)

    moments, term, previous = [], masses, masses
    for degree in range(ORDER):  # mass·P_degree(u), by Bonnet's recurrence
        moments.append(by_panel(term.sum(axis=1)))
        term, previous = ((2 * degree + 1) * u * term - degree * previous) / (degree + 1), term
    at_nodes = np.stack(moments, axis=-1) @ _FROM_MOMENTS
    return Weights(at_nodes, by_panel(abs(masses).sum(axis=1)), by_panel(errors))


def weights_for(
    f: OnLines,
    grid: Grid,
    importance: Callable[[Integers, Floats], Floats],
    lines: int = 1,
    *,
    parts: int = 1,
    offset: float = 0,
    max_panels: int = MAX_PANELS,
) -> Weights:
    """Steps and kinks are found by halving, and singularities are cut out and extrapolated.

    `importance` is about the size of the smooth factor, at most 1. With more `parts`, the
    first look is that much closer.
    """

    def over(panels: Panels) -> tuple[Weights, Panels]:
        counts = np.maximum(*(importance(panels.line, x) for x in (panels.left, panels.right)))
        found = refined(f, panels, counts, TOLERANCE, max_panels, offset)
        places = found.panels.places(GAUSS_NODES)
        masses = found.values * found.panels.gauss_weights()
        weights = _gathered(grid, lines, found.panels.line, places, masses, found.errors)
        return weights, found.panels.chosen(found.is_stuck)

    weights, stuck = over(panels := grid.panels(lines, parts))
    if len(stuck.line):
        holes = singularities.holes_in(f, stuck, grid.ends, offset)
        if len(holes.line):
            line, place, mass, error = singularities.masses_in(f, holes, grid.ends)
            inside = _gathered(grid, lines, line, place[:, None], mass[:, None], error)
            outside, _ = over(singularities.without(panels, holes))
            return Weights(*map(np.add, inside, outside))
    return weights
