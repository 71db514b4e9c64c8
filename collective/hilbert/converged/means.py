"""The mean of an operator in one level of the physical system, with its error."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from collective.calculus.extrapolation import Decay, early_limit, envelope_errors
from collective.linalg.arrays import Floats, Integers, Values
from collective.linalg.eigen.operator import ROUNDING, Levels
from collective.support.accuracy import Estimate
from collective.support.limits import require_at_most

MAX_UNRESOLVED = 20


class Grouping(NamedTuple):
    """A number for each computed state."""

    clusters: tuple[int, ...]  # shared by the states that cannot be told apart
    twins: tuple[int, ...]  # shared by those whose energies are equal in every truncation

    def cluster_of(self, state: int) -> Integers:
        return np.flatnonzero(np.array(self.clusters) == self.clusters[state])


def _is_split(levels: Levels) -> Integers:
    noise = 3 * (levels.errors[1:] + levels.errors[:-1]) + 1e-13 * abs(levels.values[1:])
    return np.asarray(np.diff(levels.values) > noise)


def grouping(truncations: Sequence[Levels], errors: Floats) -> Grouping:
    """From the last few, and the errors of the lowest energies; the last stands for all above."""
    last, earlier = truncations[-1], truncations[-2:][0]
    moves = 2 * (abs(last.values - earlier.values) + 3 * last.errors)
    doubts = np.maximum(moves, np.pad(errors, (0, len(moves) - len(errors)), "edge"))
    is_apart = np.diff(last.values) > np.maximum(doubts[1:], doubts[:-1]) + 1e-12
    is_split = np.any([*map(_is_split, truncations)], axis=0)
    return Grouping(*((0, *np.cumsum(steps).tolist()) for steps in (is_apart, is_split | is_apart)))


class Level(NamedTuple):
    """The states of a cluster in the last truncations."""

    heights: Floats  # above the first level
    vectors: list[Values]  # as columns
    is_degenerate: bool  # or else the state that was asked for is some unknown one among them


def mean_in(
    level: Level, images: Sequence[Values], accuracy: float, decay: Decay, admixture: float = 0
) -> Estimate:
    """The average over the cluster, from an operator's images of its vectors of this `accuracy`.

    `admixture` is the amplitude of the other states that an effective force may have mixed in.
    That part can stay nearly constant over many levels, so no steps would show it.
    """
    blocks = [v.conj().T @ image for v, image in zip(level.vectors, images, strict=True)]
    means = np.array([block.trace().real / len(block) for block in blocks])
    deviation = np.linalg.norm(images[-1] - means[-1] * level.vectors[-1])
    noise = accuracy * deviation + max(1e-6 * accuracy, 10 * ROUNDING) * abs(means[-1]) + 1e-15
    value, error = early_limit(level.heights, means, float(noise), decay)
    # Where the means turn, their steps show no power, and may be as small as the noise.
    envelope = float(envelope_errors(level.heights, means[:, None], decay.power) + 3 * noise)
    if envelope < math.inf:
        error = envelope if admixture and error == math.inf else max(error, envelope)
    error += 2 * admixture * float(deviation)
    if level.is_degenerate or error == math.inf:
        return Estimate(value, error)
    pairs = zip(blocks, means, strict=True)
    spreads = np.array([abs(np.linalg.eigvalsh(block) - mean).max() for block, mean in pairs])
    # The spread need not have settled either.
    return Estimate(value, error + spreads.max() + 3 * np.ptp(spreads) + noise)


class Averaged(NamedTuple):
    """An array that is quadratic in the state, over a cluster."""

    means: Values  # [truncation, …]
    deviations: Values  # [trial, …]: those of some states in the last one, if they may differ


def averaged(level: Level, quadratic: Callable[[Values], Values]) -> Averaged:
    """`quadratic` takes states of the last truncation as columns, and gives a row for each.

    The squares of the deviations add up to at least that of any state in the cluster.
    """
    last = level.vectors[-1]
    size, count = last.shape
    columns = [np.pad(vectors, ((0, size - len(vectors)), (0, 0))) for vectors in level.vectors]
    values = quadratic(np.hstack(columns))
    values = values.reshape(len(columns), count, *values.shape[1:])
    means = values.mean(axis=1)
    if level.is_degenerate:
        return Averaged(means, values[-1, :0])
    require_at_most(count, MAX_UNRESOLVED, "the cluster", "levels that cannot be told apart")
    a, b = np.triu_indices(count, 1)
    sums = quadratic(np.hstack([last[:, a] + phase * last[:, b] for phase in (1, 1j)]))
    crossed = sums - np.concatenate([values[-1, a] + values[-1, b]] * 2)
    return Averaged(means, np.concatenate([values[-1] - means[-1], crossed / math.sqrt(2)]))
