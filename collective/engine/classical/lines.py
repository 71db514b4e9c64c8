"""Lines through the origin of a landscape, and whether the energy falls for ever along one."""

import itertools
from typing import NamedTuple

import numpy as np

from collective.engine.classical.landscape import CANCELLED, Landscape
from collective.linalg.arrays import Floats, Integers
from collective.linalg.downhill import Slopes, downhill

STEP_WORK = 10**6  # of one step of all descents, which fixes their number
_MAX_LINES = 400
_TURNED_DEGREES, _TURNING_STEPS = 6, 50
_FAR = 10.0 ** np.arange(1, 152, 3)
_WINDOW = 3  # of those distances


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
    against = [own - weights @ own / weights.sum() for own in alone]
    fanned = [np.resize(own, rows) for own in ([1, -1], [0, 1, -1])]
    return [np.ones(rows), *alone, *against, *fanned]


def _directions(letters: int, random: np.random.Generator) -> list[Floats]:
    """The axes come first, then the diagonals between two, and then any."""
    axes = np.eye(min(letters, 12), letters)
    pairs = itertools.islice(itertools.combinations(axes, 2), 12)
    diagonals = [a + sign * b for a, b in pairs for sign in (1, -1)]
    return [*axes, np.ones(letters), *diagonals, *random.normal(size=(2, letters))]


def _first_points(landscape: Landscape, count: int) -> tuple[Floats, Integers]:
    own, random = landscape.coordinates, np.random.default_rng(0)
    choices = np.arange(count) % len(own.weights)
    matrices = own.matrices(random.normal(size=(count, own.size)), choices)
    # Coefficients of very different sizes need directions whose components differ as much.
    powers = random.choice([0, 0, 0, 1, 2, 4, 8, 16, 32], size=(own.letters, count // 3))
    matrices[:, : count // 3] /= 10.0 ** powers.reshape(*powers.shape, *[1] * own.unit.ndim)
    if own.commutes:
        regular = (
            (np.outer(direction, pattern), choice)
            for direction in _directions(own.letters, random)
            for choice, weights in enumerate(own.weights)
            for pattern in _patterns(weights)
        )
        more, its_choices = zip(*itertools.islice(regular, count), strict=True)
        matrices = np.concatenate([np.stack(more, axis=1), matrices], axis=1)
        choices = np.r_[its_choices, choices]
    return landscape.allowed(own.points(matrices, choices), choices), choices


def _as_lines(landscape: Landscape, points: Floats, choices: Integers) -> Lines:
    """Each once, and in both senses."""
    elements = abs(landscape.coordinates.matrices(points, choices)).swapaxes(0, 1)
    largest = elements.reshape(len(points), -1).max(axis=1)
    rows = np.c_[points / largest[:, None], choices]
    rows = rows[(largest > 1e-100) & landscape.is_allowed(points, choices)]
    rows = np.unique(np.r_[rows, rows * np.r_[-np.ones(points.shape[1]), 1]] + 0.0, axis=0)
    points, choices = rows[:, :-1], rows[:, -1].astype(int)
    parts, sizes = landscape.parts(points, choices)
    # Near a zero of the second order in one part, the next may vanish only to the first.
    noise = np.full(len(points), CANCELLED)
    for part, size in zip(parts.T[::-1], sizes.T[::-1], strict=True):
        is_lost = ~(abs(part) > noise * size)
        noise[is_lost & (size > 0)] = 10 * CANCELLED**0.5
        noise[~is_lost] = CANCELLED
        part[is_lost] = 0
    return Lines(points, choices, parts)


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

    def on_the_sphere(points: Floats, own: Integers) -> Slopes:
        rescaled = points * (lengths[starts[own]] / np.linalg.norm(points, axis=1))[:, None]
        return landscape.slopes(rescaled, lines.choices[starts[own]], degrees[own])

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


def _growth(values: Floats) -> tuple[float, float]:
    """The power and the coefficient of the leading term of a force, from its values far out."""
    count = int(np.argmin(np.append(np.isfinite(values), False)))
    beyond = values[count] if count < len(values) else np.nan
    if count < 2 * _WINDOW:
        return (np.inf, np.sign(beyond)) if np.isinf(beyond) else (0, 0)
    sizes, distances = np.log(abs(values[:count])), np.log(_FAR[:count])
    slopes = (np.diff(sizes) / np.diff(distances))[-_WINDOW:]
    if np.ptp(slopes) < 1e-3:  # a logarithm then counts as a small power
        power, vagueness, window = slopes[-1], 1e-9, 1
    else:  # it oscillates, so two long stretches are compared by their peaks
        window, vagueness = count // 2, 0.02
        guess = np.nan_to_num(np.median(np.diff(sizes) / np.diff(distances)), posinf=0, neginf=0)
        earlier, later = (
            (sizes - round(guess) * distances)[-2 * window :].reshape(2, -1).max(axis=1)
        )
        excess = (later - earlier) / (distances[window] - distances[0])
        power = round(guess) + np.nan_to_num(excess, posinf=0, neginf=0)
    if np.isinf(beyond) and sizes[-1] + power * np.diff(distances)[0] < np.log(1e290):
        return np.inf, np.sign(beyond)  # a wall or an exponential, and no mere overflow
    power = round(power) if abs(power - round(power)) < vagueness else power
    coefficients = np.sign(values[:count]) * np.exp(sizes - power * distances)
    return power, float(coefficients[-window:].min())


def has_bottom(landscape: Landscape, lines: Lines) -> bool:
    """On each line, the highest power that does not cancel decides.

    A fall in proportion to the distance does not, since the motion across a valley may outweigh it.
    """
    if any(force.collapses for force in landscape.energy.forces):
        return False
    growths: list[list[tuple[float, float]]] = [[] for _ in lines.points]
    if landscape.rest_cost:
        far = np.multiply.outer(_FAR, lines.points).reshape(-1, lines.points.shape[1])
        values = landscape.rest(far, np.tile(lines.choices, len(_FAR)))
        by_line = values.reshape(len(_FAR), len(lines.points), -1).transpose(1, 2, 0)
        growths = [[*map(_growth, own)] for own in by_line]
    for parts, rest in zip(lines.parts, growths, strict=True):
        terms = [*zip(landscape.degrees, parts, strict=True), *rest]
        for power in sorted({power for power, c in terms if c and power > 1}, reverse=True):
            own = [c for p, c in terms if p == power]
            if abs(sum(own)) > 1e-9 * sum(map(abs, own)):
                if sum(own) < 0:
                    return False
                break
    return True
