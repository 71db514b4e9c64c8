"""The classical potential: whether it has a bottom, and where its wells lie.

A well that the basis has not reached looks like convergence, so it must be found beforehand.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy

from collective.algebra.polynomial import combine
from collective.algebra.signs import fermions_in
from collective.dynamics.ordered import classical_parts
from collective.hilbert.converged.landscape import Landscape
from collective.hilbert.converged.problem import Problem
from collective.linalg.arrays import Floats

MAX_COORDINATES = 3 * 10**6  # a hundredth of that with an external force
MAX_FERMIONIC_SIZE = 300
_DISTANCES = np.geomspace(0.1, 1e3, 300)  # in oscillator lengths
_FAR_STARTS = (5, 35)
_DEEPEST_DIPS = 8
_MAX_SINGLE_WELLS = 1000
_SCAN = {1: (0.02, 200), 2: (0.1, 20), 3: (0.25, 10)}  # the step and the reach, for each d


class Well(NamedTuple):
    """`share` of the system sits in it, with this classical energy, and the rest stays at home."""

    squares: Floats  # Σ x² on each axis
    energy: float
    share: float = 1
    is_in_momenta: bool = False
    fermions: int = 0  # quanta that it holds besides

    def level(self, frequencies: Floats) -> float:
        """Where a basis holds it: a coherent state has ω·x²/2 quanta, give or take their root."""
        quanta = float(self.squares @ (1 / frequencies if self.is_in_momenta else frequencies) / 2)
        return quanta + 2 * math.sqrt(quanta) + self.fermions


def _require_bottom(landscape: Landscape, lines: Floats) -> None:
    """Very far out, the highest power that does not cancel on a line decides."""
    distance = 10.0 ** min(16, 250 / max(1, landscape.problem.degree))
    values = landscape.along(lines, np.array([distance / 10, distance]))
    for line, (near, far) in zip(lines, values, strict=True):
        is_falling = far < min(10 * near, -1e6) or far == -np.inf
        with np.errstate(all="ignore"):
            if is_falling and not far + landscape.pair_energy(line * distance) > 0:
                raise ValueError("the potential has no ground state: it falls without bound")


def _starts(landscape: Landscape, lines: Floats) -> Iterator[Floats]:
    """The lowest dips along the lines, and some points far away."""
    values = landscape.along(lines, _DISTANCES)
    inner = values[:, 1:-1]
    line, place = np.nonzero((inner < values[:, :-2]) & (inner < values[:, 2:]))
    _, distinct = np.unique(inner[line, place].astype(np.float32), return_index=True)
    for dip in distinct[:_DEEPEST_DIPS]:
        yield lines[line[dip]] * _DISTANCES[place[dip] + 1]
    for distance in _FAR_STARTS if landscape.can_descend else ():
        by_height = np.argsort(values[:, np.searchsorted(_DISTANCES, distance)])
        yield from lines[by_height[[0, len(lines) // 3]]] * distance


def _collective_wells(landscape: Landscape) -> Iterator[Well]:
    _require_bottom(landscape, lines := landscape.lines())
    for start in _starts(landscape, lines):
        point = landscape.descended(start) if landscape.can_descend else start
        if (distance := np.linalg.norm(point) / landscape.length) < _DISTANCES[0]:
            continue
        _require_bottom(landscape, point[None] / distance)
        half, inside, here, beyond = landscape.along(point[None], np.array([0.5, 0.9, 1, 1.1]))[0]
        # A flat valley is no well: the zero-point energy across it grows.
        is_flat = max(abs(half - here), beyond - here) < 1e-3 / landscape.length**2
        if min(inside, beyond) > here and not is_flat:
            yield Well(landscape.squares(point), float(here))


def _single_wells(landscape: Landscape) -> Iterator[Well]:
    """The dips of an external force on a grid, with one particle in them, or all."""
    from scipy.ndimage import minimum_filter

    problem = landscape.problem
    step, reach = _SCAN[problem.d]
    axis = np.arange(step / 3 - reach, reach, step) * landscape.length
    grid = np.stack(np.meshgrid(*[axis] * problem.d, indexing="ij"), axis=-1)
    trap = grid**2 @ np.array(problem.trap, float) ** 2 / 2
    values = trap + np.nan_to_num(landscape.external(grid), nan=np.inf, posinf=np.inf)
    dips = np.argwhere((values == minimum_filter(values, 3)) & np.isfinite(values))
    for place in sorted(map(tuple, dips), key=values.__getitem__)[:_MAX_SINGLE_WELLS]:
        for count in {1, problem.N}:
            yield Well(count * grid[place] ** 2, count * float(values[place]), count / problem.N)


def _filled(problem: Problem) -> list[Well]:
    """Fermions that act on each other may lie lowest with any number of them."""
    if max(sum(map(fermions_in, factors)) for factors in problem.symbol) <= 2:
        return []
    modes = problem.model.fermions * int(problem.model.oscillators(problem.N))
    return [Well(np.zeros(problem.d), -np.inf, fermions=modes)]


def wells_of(problem: Problem) -> list[Well]:
    """A potential that falls without bound along one of the lines tried is refused."""
    if problem.symbol:
        at_rest, at_origin = classical_parts(problem.symbol)
        plain, unit = replace(problem, symbol={}), (sympy.S.One,) * problem.d
        in_space = wells_of(
            replace(plain, polynomial=combine((1, problem.polynomial), (1, at_rest)))
        )
        in_momenta = wells_of(replace(plain, polynomial=at_origin, trap=unit))
        moving = (well._replace(is_in_momenta=True) for well in in_momenta)
        return [*in_space, *moving, *_filled(problem)]
    if not (problem.d and (problem.polynomial or problem.external)):
        return []
    landscape = Landscape(problem)
    coordinates = landscape.width * problem.d * (100 if problem.external else 1)
    if coordinates > MAX_COORDINATES or landscape.fermionic_size > MAX_FERMIONIC_SIZE:
        # Nothing is known, so nothing is promised.
        return [Well(np.full(problem.d, np.inf), -np.inf)]
    is_scanned = problem.external and problem.d in _SCAN
    return [*_collective_wells(landscape), *(_single_wells(landscape) if is_scanned else ())]
