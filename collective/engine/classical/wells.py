"""The search for wells. A well that a basis has not reached looks like convergence.

docs/methods/errors.md describes the steps.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from collective.algebra.words import Word
from collective.calculus.downhill import Ends, downhill
from collective.engine.classical.arrangements import Arrangement
from collective.engine.classical.bottom import falls_on_a_curve, has_bottom
from collective.engine.classical.energies import without_idle_letters
from collective.engine.classical.landscape import CANCELLED, Energy, Landscape
from collective.engine.classical.lines import STEP_WORK, Lines, affordable, lines_of
from collective.engine.classical.starts import starts_of
from collective.linalg.arrays import Floats, Integers, Values
from collective.support.doubts import Doubt
from collective.support.parallel import blas_threads_for
from collective.support.work import EffortSpentError, share_of_effort

UNFINISHED = Doubt("the search for wells was not finished, so one may have been missed", np.inf)

_MAX_DESCENTS, _MAX_STEPS = 300, 200
_MAX_SLOPE_COST = 3 * 10**7  # beyond it, the dips on the lines must do
_ON_THE_WAY = np.r_[np.linspace(0, 0.9, 10), 1 - np.geomspace(0.05, 1e-4, 6)]
_CURVATURE_STEP = 0.03  # in oscillator lengths
_ABYSS = -1e200  # a descent that gets there ends only because floats do
_SHALLOW = 1e-3  # of the trap's quantum


class Well(NamedTuple):
    energy: float
    matrices: Values  # [letter, row, column]; for particles, their clusters are on the diagonal
    weights: Floats  # of the rows
    share: float  # of the system, that has left the origin
    frequency: float  # of the motion towards home and away
    is_settled: bool  # whether the descent has come to rest

    def trace(self, word: Word) -> complex:
        return complex(reduce(np.matmul, self.matrices[[*word]]).diagonal() @ self.weights)

    @property
    def squares(self) -> Floats:
        """tr X², or Σ x², of each letter."""
        return np.asarray((abs(self.matrices) ** 2).sum(axis=2) @ self.weights)

    @property
    def places(self) -> Floats:
        """[row, letter]: where its clusters are."""
        return np.diagonal(self.matrices, axis1=1, axis2=2).real.T[self.weights > 0]


class Survey(NamedTuple):
    has_bottom: bool
    wells: list[Well]  # the lowest first
    at_home: float  # the energy there
    is_finished: bool


def _moved_share(matrices: Values, weights: Floats) -> float:
    """Of the eigenvalues of Σ X², those that are not small beside the largest."""
    squares, axes = np.linalg.eigh((matrices @ matrices).sum(axis=0))
    return float(weights @ abs(axes) ** 2 @ (squares > squares.max() / 100) / weights.sum())


def _home_points(landscape: Landscape, home: Floats) -> Floats:
    """[choice, coordinate], with every letter a multiple of the unit matrix."""
    layout, choices = landscape.coordinates, np.arange(len(landscape.coordinates.weights))
    eigenvalues = np.outer(home, np.ones(len(choices)))
    return layout.points(np.multiply.outer(eigenvalues, layout.unit), choices)


def _descended(landscape: Landscape, lines: Lines, places: Floats) -> tuple[Ends, Integers]:
    count = affordable(landscape.slope_cost, 6, _MAX_DESCENTS, 2 * STEP_WORK)
    points, choices, _ = starts_of(landscape, lines, places, count)
    if not len(points) or (landscape.slope_cost > _MAX_SLOPE_COST and landscape.rest_cost):
        values = landscape.values(points, choices) if len(points) else np.zeros(0)
        return Ends(points, values, choices >= 0), choices
    steps = affordable(landscape.slope_cost * len(points), 30, _MAX_STEPS, 400 * STEP_WORK)
    shortest = landscape.energy.length / 100
    return downhill(lambda x, n: landscape.slopes(x, choices[n]), points, shortest, steps), choices


def _wells(landscape: Landscape, ends: Ends, choices: Integers, home: Floats) -> Iterator[Well]:
    """A well lies lower than some point on the way from home.

    So a flat valley is none, and rightly: the motion across it costs more and more.
    """
    layout, length = landscape.coordinates, landscape.energy.length
    ways = ends.points - _home_points(landscape, home)[choices]
    steps = _CURVATURE_STEP * length + 1e-5 * np.linalg.norm(ways, axis=1)
    aside = ways * (steps / np.linalg.norm(ways, axis=1))[:, None]
    probes = ends.points + np.array([aside, -aside, *np.multiply.outer(_ON_THE_WAY - 1, ways)])
    values = landscape.values(probes.reshape(-1, layout.size), np.tile(choices, len(probes)))
    beyond, before, *heights = values.reshape(len(probes), -1)
    curvatures = np.nan_to_num((beyond + before - 2 * ends.values) / steps**2, posinf=0)
    term_sizes = landscape.terms(ends.points, choices)[1].sum(axis=1)
    rounding = np.nan_to_num(CANCELLED * term_sizes, posinf=0)
    is_well = np.max(heights, axis=0) > ends.values + rounding + _SHALLOW / length**2
    is_settled = ends.is_settled & (beyond + rounding >= ends.values) & (ends.values > _ABYSS)
    matrices, seen = layout.square(layout.matrices(ends.points, choices)), set()
    for n in np.flatnonzero(is_well & np.isfinite((ends.points**2).sum(axis=1))):
        key = (choices[n], *(np.arcsinh(ends.points[n] / length).round(3) + 0.0))
        if key not in seen:
            seen.add(key)
            weights = layout.weights[choices[n]]
            energy, frequency = float(ends.values[n] - rounding[n]), max(0, curvatures[n]) ** 0.5
            is_divisible = layout.arrangement.is_divisible
            share = _moved_share(matrices[:, n], weights) if is_divisible else 1
            yield Well(energy, matrices[:, n], weights, share, frequency, bool(is_settled[n]))


def _with_all_letters(well: Well, busy: list[int], letters: int) -> Well:
    matrices = np.zeros((letters, *well.matrices.shape[1:]), well.matrices.dtype)
    matrices[busy] = well.matrices
    return well._replace(matrices=matrices)


def survey(
    energy: Energy,
    arrangements: Callable[[int], Sequence[Arrangement]],
    *,
    home: Floats | None = None,
    places: Iterable[Floats] = (),
    needs_bottom: bool = False,
) -> Survey:
    """`arrangements` gives those of a number of letters.

    `home` is the origin by default, and `places` are further points to try for one particle.
    With `needs_bottom`, no well is sought if there is no bottom.
    """
    letters, (energy, busy) = energy.letters, without_idle_letters(energy)
    if not busy:
        return Survey(True, [], complex(energy.terms.get((), 0)).real, True)
    start = np.zeros(len(busy)) if home is None else home[busy]
    further = np.reshape([*places], (-1, letters))[:, busy]
    wells, lines, is_bounded, is_finished, at_home = list[Well](), [], True, True, 0.0
    with np.errstate(all="ignore"), blas_threads_for(0), share_of_effort(0.5):
        try:
            landscapes = [Landscape(energy, a) for a in arrangements(len(busy)) if a.has_freedom]
            for landscape in landscapes:
                lines.append(lines_of(landscape))
                is_bounded = is_bounded and has_bottom(landscape, lines[-1])
                if needs_bottom and not is_bounded:
                    return Survey(False, [], at_home, True)
            for landscape, its_lines in zip(landscapes, lines, strict=True):
                homes = _home_points(landscape, start)
                at_home = float(landscape.values(homes, np.arange(len(homes))).min())
                ends, choices = _descended(landscape, its_lines, further)
                if len(choices):
                    wells += _wells(landscape, ends, choices, start)
                    if is_bounded and falls_on_a_curve(landscape, ends.points, choices):
                        is_bounded = False
        except EffortSpentError:
            is_finished = False
    wells.sort(key=lambda well: well.energy)
    found = [_with_all_letters(well, busy, letters) for well in wells]
    return Survey(is_bounded, found, at_home, is_finished)
