"""Lines through the origin of a landscape, along which its polynomial is known exactly."""

import itertools
from typing import NamedTuple

import numpy as np

from collective.calculus.downhill import Slopes, downhill
from collective.engine.classical.landscape import CANCELLED, Landscape
from collective.linalg.arrays import Floats, Integers

STEP_WORK = 10**6  # of one step of all descents, which fixes their number
_MAX_LINES = 400
_TURNED_DEGREES, _TURNING_STEPS = 6, 50


class Lines(NamedTuple):
    """Along one, the polynomial is Σ parts[line, n]·distance^degrees[n]."""

    points: Floats  # each with a largest element of 1
    choices: Integers
    parts: Floats


def affordable(cost: float, least: int, most: int, work: float = STEP_WORK) -> int:
    return int(np.clip(work // cost, least, most))


def _patterns(weights: Floats) -> list[Floats]:
    """All groups move together, or one alone, or one against the others, or they fan out."""
    rows = len(weights)
    alone = [*np.eye(min(rows, 2), rows)]
    against = [pattern - weights @ pattern / weights.sum() for pattern in alone]
    fanned = [np.resize(pattern, rows) for pattern in ([1, -1], [0, 1, -1])]
    return [np.ones(rows), *alone, *against, *fanned]


def _directions(letters: int, random: np.random.Generator) -> list[Floats]:
    """The axes come first, then the diagonals between two, and then any."""
    axes = np.eye(min(letters, 12), letters)
    pairs = itertools.islice(itertools.combinations(axes, 2), 12)
    diagonals = [a + sign * b for a, b in pairs for sign in (1, -1)]
    return [*axes, np.ones(letters), *diagonals, *random.normal(size=(2, letters))]


def _first_points(landscape: Landscape, count: int) -> tuple[Floats, Integers]:
    layout, random = landscape.coordinates, np.random.default_rng(0)
    choices = np.arange(count) % len(layout.weights)
    matrices = layout.matrices(random.normal(size=(count, layout.size)), choices)
    # Coefficients of very different sizes need directions whose components differ as much.
    powers = random.choice([0, 0, 0, 1, 2, 4, 8, 16, 32], size=(layout.letters, count // 3))
    matrices[:, : count // 3] /= 10.0 ** powers.reshape(*powers.shape, *[1] * layout.unit.ndim)
    if layout.commutes:
        regular = (
            (np.outer(direction, pattern * layout.is_free_row), choice)
            for direction in _directions(layout.letters, random)
            for choice, weights in enumerate(layout.weights)
            for pattern in _patterns(weights)
        )
        more, its_choices = zip(*itertools.islice(regular, count), strict=True)
        matrices = np.concatenate([np.stack(more, axis=1), matrices], axis=1)
        choices = np.r_[its_choices, choices]
    return landscape.allowed(layout.points(matrices, choices), choices), choices


def homogeneous_parts(values: Floats, sizes: Floats, degrees: Integers) -> Floats:
    """[point, rising degree], from the terms; with zero for what has cancelled."""
    of_degree = degrees[:, None] == np.unique(degrees)
    parts, noise = values @ of_degree, np.full(len(values), CANCELLED)
    for part, size in zip(parts.T[::-1], (sizes @ of_degree).T[::-1], strict=True):
        is_lost = ~(abs(part) > noise * size)
        # Near a zero of the second order in one part, the next may vanish only to the first.
        noise[is_lost & (size > 0)] = 10 * CANCELLED**0.5
        noise[~is_lost] = CANCELLED
        part[is_lost] = 0
    return np.asarray(parts)


def _as_lines(landscape: Landscape, points: Floats, choices: Integers) -> Lines:
    """Each once, and in both senses."""
    elements = abs(landscape.coordinates.matrices(points, choices)).swapaxes(0, 1)
    largest = elements.reshape(len(points), -1).max(axis=1)
    rows = np.c_[points / largest[:, None], choices]
    rows = rows[(largest > 1e-100) & landscape.is_allowed(points, choices)]
    rows = np.unique(np.r_[rows, rows * np.r_[-np.ones(points.shape[1]), 1]] + 0.0, axis=0)
    points, choices = rows[:, :-1], rows[:, -1].astype(int)
    terms = landscape.terms(points, choices)
    return Lines(points, choices, homogeneous_parts(*terms, landscape.term_degrees))


def _turned(landscape: Landscape, lines: Lines) -> tuple[Floats, Integers]:
    """Towards the direction in which each of the highest parts is lowest."""
    places = np.flatnonzero(landscape.degrees)[-_TURNED_DEGREES:]
    count = affordable(len(places) * landscape.polynomial_cost, 2, 8)
    lengths, chosen = np.linalg.norm(lines.points, axis=1), []
    for n in places:
        # Where a part is exactly zero it is often stationary, so those lines come last.
        heights = np.where(lines.parts[:, n], lines.parts[:, n], np.inf)
        order = np.argsort(heights / lengths ** landscape.degrees[n], kind="stable")
        chosen.append(order[np.unique(np.geomspace(1, len(order) / 2, count).astype(int)) - 1])
    starts, degrees = np.concatenate(chosen), np.repeat(landscape.degrees[places], len(chosen[0]))

    def on_the_sphere(points: Floats, chosen_lines: Integers) -> Slopes:
        stretch = lengths[starts[chosen_lines]] / np.linalg.norm(points, axis=1)
        choices = lines.choices[starts[chosen_lines]]
        return landscape.slopes(points * stretch[:, None], choices, degrees[chosen_lines])

    ends = downhill(on_the_sphere, lines.points[starts], 0, _TURNING_STEPS)
    return ends.points, lines.choices[starts]


def lines_of(landscape: Landscape) -> Lines:
    cost = landscape.polynomial_cost + 100 * landscape.rest_cost
    points, choices = _first_points(landscape, affordable(cost, 6, _MAX_LINES, 20 * STEP_WORK))
    lines = _as_lines(landscape, points, choices)
    if landscape.coordinates.size == 1 or not len(lines.points) or not landscape.degrees.any():
        return lines
    turned = _as_lines(landscape, *_turned(landscape, lines))
    return Lines._make(map(np.concatenate, zip(lines, turned, strict=True)))
