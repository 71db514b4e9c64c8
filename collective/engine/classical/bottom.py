"""Whether a classical energy has a bottom. Its leading terms decide, however small they are.

A fall in proportion to the distance does not count, since the motion across a valley may cost more.
"""

import itertools

import numpy as np

from collective.engine.classical.landscape import Landscape
from collective.engine.classical.lines import Lines, homogeneous_parts
from collective.linalg.arrays import Floats, Integers
from collective.support.work import spend

_FAR = 10.0 ** np.arange(1, 152, 3)
_WINDOW = 3  # of those distances
_FEW_LETTERS, _MAX_CURVED_LETTERS = 3, 12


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
        unexplained = sizes - round(guess) * distances
        earlier, later = unexplained[-2 * window :].reshape(2, -1).max(axis=1)
        excess = (later - earlier) / (distances[window] - distances[0])
        power = round(guess) + np.nan_to_num(excess, posinf=0, neginf=0)
    if np.isinf(beyond) and sizes[-1] + power * np.diff(distances)[0] < np.log(1e290):
        return np.inf, np.sign(beyond)  # a wall or an exponential, and no mere overflow
    power = round(power) if abs(power - round(power)) < vagueness else power
    coefficients = np.sign(values[:count]) * np.exp(sizes - power * distances)
    return power, float(coefficients[-window:].min())


def has_bottom(landscape: Landscape, lines: Lines) -> bool:
    """On each line, the highest power that does not cancel decides."""
    if any(force.collapses for force in landscape.energy.forces):
        return False
    growths: list[list[tuple[float, float]]] = [[] for _ in lines.points]
    if landscape.rest_cost:
        spend(1e5 * len(lines.points) * (1 + len(landscape.energy.forces)))
        far = np.multiply.outer(_FAR, lines.points).reshape(-1, lines.points.shape[1])
        values = landscape.rest(far, np.tile(lines.choices, len(_FAR)))
        by_line = values.reshape(len(_FAR), len(lines.points), -1).transpose(1, 2, 0)
        growths = [[*map(_growth, line)] for line in by_line]
    for parts, rest in zip(lines.parts, growths, strict=True):
        terms = [*zip(landscape.degrees, parts, strict=True), *rest]
        for power in sorted({power for power, c in terms if c and power > 1}, reverse=True):
            of_power = [c for p, c in terms if p == power]
            if abs(sum(of_power)) > 1e-9 * sum(map(abs, of_power)):
                if sum(of_power) < 0:
                    return False
                break
    return True


def _gradings(letters: int) -> Integers:
    """The powers of t as which the letters may grow."""
    if letters <= _FEW_LETTERS:
        return np.array([*itertools.product(range(4), repeat=letters)][1:])
    alone = np.eye(min(letters, _MAX_CURVED_LETTERS), letters, dtype=int)
    return np.concatenate([alone, 1 - alone, 1 + alone])


def falls_on_a_curve(landscape: Landscape, points: Floats, choices: Integers) -> bool:
    """Whether a polynomial falls for ever from these points, while each letter grows as a power.

    That follows a valley such as y = x², or one beside the origin, once a descent has found it.
    """
    energy = landscape.energy
    if landscape.rest_cost or energy.has_momenta:
        return False
    values, sizes = landscape.terms(points, choices)
    smallest = np.where(points, abs(points), 1).min(axis=1)
    # A leading term that has left the range of floats would pass for zero.
    is_finite = np.isfinite(sizes).all(axis=1) & (smallest ** landscape.degrees[-1] > 1e-200)
    letters = [sum(factors, ()) for factors in energy.terms]
    for powers in _gradings(energy.letters):
        spend(1e5 + 3000 * len(letters))
        degrees = np.array([powers[[*axes]].sum() for axes in letters])
        parts = homogeneous_parts(values[is_finite], sizes[is_finite], degrees)
        for part in parts[:, np.unique(degrees) > powers.max()]:
            if part.any() and part[part != 0][-1] < 0:
                return True
    return False
