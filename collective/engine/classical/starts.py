"""Where the descents to the wells start: at every distance that the energy itself suggests."""

import itertools
from typing import NamedTuple

import numpy as np

from collective.engine.classical.landscape import Landscape
from collective.engine.classical.lines import Lines
from collective.linalg.arrays import Floats, Integers, Mask
from collective.support.work import spend

_MAX_ROOTS = 30
_SCAN = np.geomspace(0.1, 1e7, 80)  # in oscillator lengths, for what is no polynomial
_FARTHEST = 1e100  # beyond it the terms of the energy overflow


class Starts(NamedTuple):
    points: Floats
    choices: Integers
    is_dip: Mask  # whether it is lower than its neighbours on a line


def _suggested(parts: Floats, degrees: Integers) -> Floats:
    """Where two terms of the slope along a line balance, and where the whole slope vanishes."""
    is_present = (parts != 0) & (degrees > 0)
    slopes, powers = (parts * degrees)[is_present], degrees[is_present]
    if not (slopes < 0).any() or len(slopes) < 2:
        return np.zeros(0)
    logarithms = np.log(abs(slopes))
    falling, rising = np.nonzero((slopes[:, None] < 0) & (slopes > 0))
    ratios = (logarithms[falling] - logarithms[rising]) / (powers[rising] - powers[falling])
    balanced: Floats = np.exp(np.unique(ratios.round(1)))
    if (span := powers[-1] - powers[0]) > _MAX_ROOTS:
        return balanced
    # In this unit the first and the last coefficient are equal, which keeps all within the floats.
    unit, coefficients = (logarithms[0] - logarithms[-1]) / span, np.zeros(span + 1)
    scaled = logarithms + unit * powers
    coefficients[powers[-1] - powers] = np.sign(slopes) * np.exp(scaled - scaled.max())
    roots = np.roots(coefficients * (abs(coefficients) > 1e-250))
    return np.append(balanced, abs(roots[roots.real > 0]) * np.exp(unit))


def _on_lines(landscape: Landscape, lines: Lines) -> Starts:
    spend(1e5 * np.count_nonzero((lines.parts[:, landscape.degrees > 0] < 0).any(axis=1)))
    found = [_suggested(parts, landscape.degrees) for parts in lines.parts]
    numbers = np.repeat(np.arange(len(found)), [*map(len, found)])
    distances = np.concatenate([np.zeros(0), *found])
    numbers, distances = numbers[distances < _FARTHEST], distances[distances < _FARTHEST]
    terms = lines.parts[numbers] * distances[:, None] ** landscape.degrees
    slopes, curvatures = terms @ landscape.degrees, terms @ landscape.degrees**2
    is_dip = abs(slopes) < 1e-3 * curvatures
    return Starts(lines.points[numbers] * distances[:, None], lines.choices[numbers], is_dip)


def _by_scanning(landscape: Landscape, lines: Lines) -> Starts:
    points = lines.points[:, None] * _SCAN[:, None] * landscape.energy.length
    choices = np.repeat(lines.choices, len(_SCAN))
    values = landscape.values(points.reshape(len(choices), -1), choices).reshape(-1, len(_SCAN))
    is_dip = (values[:, 1:-1] < values[:, :-2]) & (values[:, 1:-1] < values[:, 2:])
    line, place = np.nonzero(is_dip)
    return Starts(points[line, place + 1], lines.choices[line], np.ones(len(line), dtype=bool))


def _in_pits(landscape: Landscape, places: Floats) -> Starts:
    """One group, or all, in a pit of an external force; and groups as far apart as a pair likes."""
    layout, forces = landscape.coordinates, landscape.energy.forces
    external = np.concatenate([places, *(force.pits for force in forces if not force.is_pair)])
    separations = [force.pits for force in forces if force.is_pair]
    matrices, choices = [], []
    species = np.array(layout.arrangement.species or [1] * layout.rows)
    members = [1.0 * (species == s) for s in np.unique(species)]
    groups = [np.ones(layout.rows), *members] if len(members) > 1 else members
    movers = [np.eye(layout.rows)[np.flatnonzero(own)[:2]] for own in members]
    for choice, weights in enumerate(layout.weights):
        alone = [[row for row in rows if row @ weights] for rows in movers]
        placings = [(external, pattern) for pattern in itertools.chain(groups, *alone)]
        apart = [*(rows[-1] for rows in alone), *groups[1:], np.arange(layout.rows)]
        for pits, pattern in itertools.product(separations, apart):
            placings.append((pits, pattern - weights @ pattern / weights.sum()))
        matrices += [np.multiply.outer(pits.T, pattern) for pits, pattern in placings]
        choices += [choice] * sum(len(pits) for pits, _ in placings)
    numbers = np.array(choices, dtype=int)
    if not len(numbers):
        return Starts(np.zeros((0, layout.size)), numbers, numbers > 0)
    return Starts(layout.points(np.concatenate(matrices, axis=1), numbers), numbers, numbers >= 0)


class _Ranked(NamedTuple):
    """The starts that differ, sorted by range, then dips first, then by height."""

    numbers: Integers
    ranges: Floats  # of the distance, in steps of a factor √e
    is_slope: Floats
    heights: Floats


def _ranked(landscape: Landscape, starts: Starts) -> _Ranked:
    """Images under a symmetry have the same energy. A few are enough, unless there is one row."""
    layout, values = landscape.coordinates, landscape.values(starts.points, starts.choices)
    ranges = np.nan_to_num(np.log(np.linalg.norm(starts.points, axis=1)) // 0.5).clip(-999, 999)
    shadows = starts.points @ np.random.default_rng(0).normal(size=(layout.size, 2))
    sides = np.arcsinh(shadows).round(6) if layout.rows == 1 else np.sign(shadows)
    keys = np.c_[ranges, ~starts.is_dip, np.arcsinh(values).round(9), starts.choices, sides]
    finite = np.flatnonzero(np.isfinite(values))
    keys, distinct = np.unique(keys[finite], axis=0, return_index=True)
    return _Ranked(finite[distinct], keys[:, 0], keys[:, 1], keys[:, 2])


def _in_turns(ranked: _Ranked) -> Integers:
    """The ranges of distance take turns, each with its lowest starts and with some by chance.

    So no scale crowds out another, and no deep well a shallow one. Slopes get every other turn.
    """
    kinds = np.c_[ranked.ranges, ranked.is_slope]
    _, firsts, kind, sizes = np.unique(
        kinds, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    by_height = np.arange(len(kinds)) - firsts[kind.ravel()]
    by_chance = 1 + np.random.default_rng(0).random(len(kinds)) * sizes[kind.ravel()]
    places = np.minimum(by_height, by_chance)
    turns = np.where(ranked.is_slope, 2 * places + 1, places)
    return ranked.numbers[np.lexsort((ranked.heights, turns))]


def starts_of(landscape: Landscape, lines: Lines, places: Floats, count: int) -> Starts:
    """The first `count` of those on the lines, in the dips of a scan, and in the pits of forces."""
    found = [_on_lines(landscape, lines)]
    if landscape.rest_cost:
        found.append(_by_scanning(landscape, lines))
    if landscape.coordinates.commutes and (landscape.energy.forces or len(places)):
        found.append(_in_pits(landscape, places))
    starts = Starts._make(map(np.concatenate, zip(*found, strict=True)))
    if not len(starts.points):
        return starts
    chosen = _in_turns(_ranked(landscape, starts))[:count]
    return Starts._make(part[chosen] for part in starts)
