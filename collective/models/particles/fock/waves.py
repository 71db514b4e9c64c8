"""The modes of one particle as functions in space, and as sums of partial waves."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from collective.algebra.words import Word, add
from collective.calculus.oscillator import hermite_functions, radial_functions
from collective.linalg.arrays import Floats, Integers, Values


def wave_functions(modes: Integers, is_circular: bool, points: Floats) -> Values:
    """ψ[mode, point] in oscillator units."""
    values = np.ones((len(modes), len(points)), dtype=complex if is_circular else float)
    if is_circular:
        z = points[:, 0] + 1j * points[:, 1]
        momenta, nodes = modes[:, 0] - modes[:, 1], modes[:, :2].min(axis=1)
        for m in np.unique(momenta).tolist():
            of_m = nodes[momenta == m]
            radial = radial_functions(int(of_m.max()), abs(m), 2, abs(z))[of_m]
            values[momenta == m] = radial * np.exp(1j * m * np.angle(z)) / math.sqrt(2 * math.pi)
    for axis in range(2 * is_circular, modes.shape[1]):
        values *= hermite_functions(int(modes[:, axis].max()), points[:, axis])[modes[:, axis]]
    return values


def symmetry_class(mode: Sequence[int], is_circular: bool) -> Word:
    """What a function of the distance conserves, even in a squeezed trap."""
    parities = tuple(n % 2 for n in mode[2 * is_circular :])
    return (mode[0] - mode[1], *parities) if is_circular else parities


def by_class(modes: Integers, is_circular: bool) -> dict[Word, list[int]]:
    classes = defaultdict(list)
    for place, mode in enumerate(modes.tolist()):
        classes[symmetry_class(mode, is_circular)].append(place)
    return classes


class _Shell(NamedTuple):
    """The modes of one level and one symmetry class."""

    places: dict[Word, int]
    waves: dict[int, Floats]  # {l: [mode, member of the multiplet]}, the components of |n, l, μ⟩


@lru_cache(maxsize=2**12)
def _shell(symmetry: Word, is_circular: bool, level: int) -> _Shell:
    """A† = Σ_a a†_a a†_a takes |n, l, μ⟩ to |n + 1, l, μ⟩; what it misses has l = level."""
    lowest = (max(0, symmetry[0]), max(0, -symmetry[0]), *symmetry[1:]) if is_circular else symmetry
    if level == sum(lowest):
        return _Shell({lowest: 0}, {level: np.ones((1, 1))})
    below, units = _shell(symmetry, is_circular, level - 2), np.eye(len(lowest), dtype=int)
    plane = [(tuple((units[0] + units[1]).tolist()), 2)] if is_circular else []
    steps = plane + [(tuple((2 * unit).tolist()), 1) for unit in units[2 * is_circular :]]
    modes = sorted({add(mode, step) for mode in below.places for step, _ in steps})
    places = {mode: place for place, mode in enumerate(modes)}
    raising = np.zeros((len(places), len(below.places)))
    for mode, column in below.places.items():
        for step, factor in steps:
            raised = add(mode, step)
            ways = math.prod(map(math.perm, raised, step))
            raising[places[raised], column] = factor * ways**0.5
    # A†A falls as l rises. Projecting on its eigenspaces keeps rounding from growing.
    vectors = np.linalg.eigh(raising @ raising.T)[1][:, ::-1]
    waves, start = {}, 0
    for wave, lower in below.waves.items():
        space = vectors[:, start : (start := start + lower.shape[1])]
        image = space @ (space.T @ (raising @ lower))
        waves[wave] = image / np.linalg.norm(image, axis=0)
    if start < len(places):
        waves[level] = vectors[:, start:]
    return _Shell(places, waves)


class PartialWave(NamedTuple):
    """The parts that some modes have in one partial wave l."""

    wave: int
    places: Integers  # of those modes
    nodes: Integers  # n = (level − l)/2 of each
    components: Floats  # [mode, μ]


def partial_waves(modes: Integers, is_circular: bool) -> Iterator[PartialWave]:
    for symmetry, places in by_class(modes, is_circular).items():
        parts = defaultdict(list)
        top = int(modes[places].sum(axis=1).max())
        # From the bottom, so that the recursion stays shallow.
        levels = range(sum(map(abs, symmetry)), top + 1, 2)
        shells = {level: _shell(symmetry, is_circular, level) for level in levels}
        for place, mode in zip(places, map(tuple, modes[places].tolist()), strict=True):
            shell = shells[sum(mode)]
            for wave, components in shell.waves.items():
                parts[wave].append((place, (sum(mode) - wave) // 2, components[shell.places[mode]]))
        for wave, rows in parts.items():
            yield PartialWave(wave, *map(np.array, zip(*rows, strict=True)))


def from_partial_waves(
    modes: Integers, is_circular: bool, radial: Callable[[int], Floats]
) -> Floats:
    """The matrix of a central operator, from its radial elements [n, n′] in each wave l."""
    matrix = np.zeros((len(modes), len(modes)))
    for wave, places, nodes, components in partial_waves(modes, is_circular):
        block = radial(wave)[np.ix_(nodes, nodes)] * (components @ components.T)
        matrix[np.ix_(places, places)] += block
    return matrix
