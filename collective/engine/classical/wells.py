"""The search for wells. A well that a basis has not reached looks like convergence.

docs/energies.md describes the steps.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from collective.engine.classical.arrangements import Arrangement
from collective.engine.classical.landscape import CANCELLED, Energy, Landscape
from collective.engine.classical.lines import STEP_WORK, Lines, affordable, has_bottom, lines_of
from collective.engine.classical.starts import starts_of
from collective.linalg.arrays import Floats, Values
from collective.linalg.downhill import Ends, downhill
from collective.support.doubts import Doubt
from collective.support.parallel import blas_threads_for
from collective.support.work import EffortSpentError, share_of_effort

UNFINISHED = Doubt("the search for wells was not finished, so one may have been missed", np.inf)

_MAX_DESCENTS, _MAX_STEPS = 300, 200
_MAX_SLOPE_COST = 3 * 10**7  # beyond it, the dips on the lines must do
_ON_THE_WAY = np.r_[np.linspace(0, 0.9, 10), 1 - np.geomspace(0.05, 1e-4, 6)]
_SHALLOW = 1e-3  # of the trap's quantum


class Well(NamedTuple):
    energy: float
    matrices: Values  # [letter, row, column]; for particles, their clusters are on the diagonal
    weights: Floats  # of the rows
    share: float  # of the system, that has left the origin
    is_settled: bool  # whether the descent has come to rest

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
    own, choices = landscape.coordinates, np.arange(len(landscape.coordinates.weights))
    return own.points(np.multiply.outer(np.outer(home, np.ones(len(choices))), own.unit), choices)


def _wells(landscape: Landscape, lines: Lines, home: Floats, places: Floats) -> Iterator[Well]:
    own, length = landscape.coordinates, landscape.energy.length
    count = affordable(landscape.slope_cost, 6, _MAX_DESCENTS, 2 * STEP_WORK)
    points, choices, _ = starts_of(landscape, lines, places, count)
    if not len(points):
        return
    if landscape.slope_cost > _MAX_SLOPE_COST and landscape.rest_cost:
        ends = Ends(points, landscape.values(points, choices), choices >= 0)
    else:
        steps = affordable(landscape.slope_cost * len(points), 30, _MAX_STEPS, 400 * STEP_WORK)
        ends = downhill(lambda x, n: landscape.slopes(x, choices[n]), points, length / 100, steps)
    # A flat valley is no well, since the motion across it costs more and more. A well lies lower
    # than some point on the way from home.
    homes = _home_points(landscape, home)[choices]
    way = homes + np.multiply.outer(_ON_THE_WAY, ends.points - homes)
    heights = landscape.values(way.reshape(-1, own.size), np.tile(choices, len(way)))
    rounding = CANCELLED * landscape.parts(ends.points, choices)[1].sum(axis=1)
    margin = _SHALLOW / length**2 + np.nan_to_num(rounding, posinf=0)
    is_well = heights.reshape(len(way), -1).max(axis=0) > ends.values + margin
    matrices, seen = own.square(own.matrices(ends.points, choices)), set()
    for n in np.flatnonzero(is_well & np.isfinite((ends.points**2).sum(axis=1))):
        key = (choices[n], *(np.arcsinh(ends.points[n] / length).round(3) + 0.0))
        if key not in seen:
            seen.add(key)
            weights = own.weights[choices[n]]
            share = _moved_share(matrices[:, n], weights) if own.arrangement.is_divisible else 1
            energy, is_settled = ends.values[n] - rounding[n], bool(ends.is_settled[n])
            yield Well(
                float(np.fmin(energy, ends.values[n])), matrices[:, n], weights, share, is_settled
            )


def survey(
    energy: Energy,
    arrangements: Sequence[Arrangement],
    *,
    home: Floats | None = None,
    places: Iterable[Floats] = (),
    needs_bottom: bool = False,
) -> Survey:
    """`home` is the origin by default, and `places` are further points to try for a particle.

    With `needs_bottom`, no well is sought where there is none.
    """
    if not energy.letters:
        return Survey(True, [], 0, True)
    home = np.zeros(energy.letters) if home is None else home
    further = np.reshape([*places], (-1, energy.letters))
    wells, is_bounded, is_finished, at_home = list[Well](), True, True, 0.0
    with np.errstate(all="ignore"), blas_threads_for(0), share_of_effort(0.5):
        try:
            landscapes = [Landscape(energy, own) for own in arrangements if own.has_freedom]
            found = []
            for landscape in landscapes:
                found.append(lines_of(landscape))
                is_bounded = is_bounded and has_bottom(landscape, found[-1])
                if needs_bottom and not is_bounded:
                    return Survey(False, [], at_home, True)
            for landscape, lines in zip(landscapes, found, strict=True):
                homes = _home_points(landscape, home)
                at_home = float(landscape.values(homes, np.arange(len(homes))).min())
                wells += _wells(landscape, lines, home, further)
        except EffortSpentError:
            is_finished = False
    return Survey(is_bounded, sorted(wells, key=lambda well: well.energy), at_home, is_finished)
