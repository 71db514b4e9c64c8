"""Places where a function grows without bound: finding them, and the integral right beside them."""

import math
from typing import NamedTuple

import numpy as np

from collective.calculus.quadrature.panels import GAUSS_NODES, ORDER, OnLines, Panels
from collective.linalg.arrays import Floats, Integers

_SHELLS = 7
_SIDES = np.array([-1.0, 1.0])


class DivergentError(ValueError):
    """The function grows as distance^−power near a place, with a power of at least 1."""

    def __init__(self, line: int, place: float, power: float) -> None:
        super().__init__(line, place, power)
        self.line, self.place, self.power = line, place, power


class Holes(NamedTuple):
    """Small intervals round the singularities, which the panels leave out."""

    line: Integers
    place: Floats
    radius: Floats


class PointMasses(NamedTuple):
    line: Integers
    place: Floats
    mass: Floats
    error: Floats


def _sizes(f: OnLines, line: Integers, places: Floats) -> Floats:
    return np.nan_to_num(abs(f(line[:, None], places)), nan=np.inf, posinf=np.inf)


def holes_in(f: OnLines, stuck: Panels, ends: tuple[float, float], offset: float) -> Holes:
    """The singularities in panels that halving could not resolve. A step is none."""
    nodes, rows = np.linspace(-1, 1, 65), np.arange(len(stuck.line))
    # The singularity may lie just outside its panel.
    zoomed = Panels(stuck.line, stuck.left - stuck.widths, stuck.right + stuck.widths)
    for _ in range(4):
        places = np.clip(zoomed.places(nodes), *ends)
        peak, step = places[rows, _sizes(f, stuck.line, places).argmax(axis=1)], zoomed.widths / 64
        zoomed = Panels(stuck.line, peak - step, peak + step)
    scale = np.maximum(1, abs(peak) + offset)
    near, far = (
        np.nan_to_num(_sizes(f, stuck.line, places), posinf=0).max(axis=1)
        for distance in (2.0**-42, 2.0**-22)
        for places in [np.clip(peak[:, None] + distance * scale[:, None] * _SIDES, *ends)]
    )
    order = np.flatnonzero(near > 2 * far)
    order = order[np.lexsort((peak[order], stuck.line[order]))]
    line, peak = stuck.line[order], peak[order]
    # Away from zero, rounding of the place blurs what lies closer than this.
    radius = np.maximum(2.0**-34, 2.0**-20 * (abs(peak) + offset))
    is_new = (np.diff(line, prepend=-1) > 0) | (np.diff(peak, prepend=-math.inf) > radius)
    return Holes(line[is_new], peak[is_new], radius[is_new])


def without(panels: Panels, holes: Holes) -> Panels:
    """Cut the holes out of panels that lie side by side on each line."""
    ends = panels.left.min(), panels.right.max()
    lines = np.r_[panels.line, panels.line, holes.line, holes.line]
    rims = np.clip(np.r_[holes.place - holes.radius, holes.place + holes.radius], *ends)
    edges = np.r_[panels.left, panels.right, rims]
    marks = np.r_[np.zeros(2 * len(panels.line)), np.repeat([1, -1], len(holes.line))]
    order = np.lexsort((edges, lines))
    lines, edges, is_in_hole = lines[order], edges[order], np.cumsum(marks[order]) > 0
    is_panel = (np.diff(lines) == 0) & (np.diff(edges) > 0) & ~is_in_hole[:-1]
    return Panels(lines[:-1], edges[:-1], edges[1:]).chosen(is_panel)


def _aitken(sums: Floats) -> Floats:
    """The limit of each three successive columns, if their differences were geometric."""
    steps = np.diff(sums, axis=1)
    with np.errstate(all="ignore"):
        rest = steps[:, 1:] ** 2 / -np.diff(steps, axis=1)
    return np.asarray(sums[:, 2:] + np.where(np.isfinite(rest), rest, 0))


def masses_in(f: OnLines, holes: Holes, ends: tuple[float, float]) -> PointMasses:
    """The integral over each half of each hole, from the shells that close in on it.

    Beside distance^−a, shells that halve have integrals in the ratio 2^(a − 1).
    """
    side = np.tile(_SIDES, len(holes.line))
    line, place, radius = (np.repeat(column, 2) for column in holes)
    is_inside = (ends[0] < place + side * radius) & (place + side * radius < ends[1])
    line, place, radius, side = (x[is_inside] for x in (line, place, radius, side))
    inner = np.exp2(np.arange(_SHELLS - 1, -1, -1, dtype=np.float64))
    unit = Panels(np.arange(_SHELLS), inner, 2 * inner)
    places = place[:, None] + (side * radius)[:, None] * unit.places(GAUSS_NODES).ravel()
    values = np.reshape(f(line[:, None], places), (len(line), _SHELLS, ORDER))
    shells = (values * unit.gauss_weights()).sum(axis=2) * radius[:, None]
    with np.errstate(all="ignore"):
        ratio = np.nan_to_num(abs(shells[:, -1] / shells[:, -2]), posinf=1)
    if (ratio > 0.999).any():
        worst = int(ratio.argmax())
        raise DivergentError(int(line[worst]), float(place[worst]), 1 + math.log2(ratio[worst]))
    sums = np.cumsum(shells, axis=1)
    once = _aitken(sums)
    twice = _aitken(once)
    changes = [abs(np.diff(limits[:, -3:], axis=1)).sum(axis=1) for limits in (once, twice)]
    mass = np.where(changes[0] < changes[1], once[:, -1], twice[:, -1]) - sums[:, -1]
    centroid = radius * (1 - 1 / (1 - np.log2(np.maximum(ratio, 0.5))))
    return PointMasses(line, place + side * centroid, mass, np.minimum(*changes) / (1 - ratio))
