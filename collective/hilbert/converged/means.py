"""The mean of an operator in one level of the physical system, with its error."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from collective.calculus.extrapolation import Decay, early_limit
from collective.linalg.arrays import Floats, Integers, Sparse, Values
from collective.linalg.eigen.operator import Levels
from collective.support.accuracy import Estimate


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


def mean_in(level: Level, matrix: Sparse, accuracy: float, decay: Decay) -> Estimate:
    """The average over the cluster. `accuracy` is that of the vectors."""
    means, last = [], level.vectors[-1]
    for vectors in level.vectors:
        images = matrix[: len(vectors), : len(vectors)] @ vectors
        means.append(np.vdot(vectors, images).real / vectors.shape[1])
    noise = accuracy * (np.linalg.norm(images - means[-1] * last) + 1e-6 * abs(means[-1])) + 1e-15
    value, error = early_limit(level.heights, np.array(means), float(noise), decay)
    if level.is_degenerate or error == math.inf:
        return Estimate(value, error)
    blocks = (v.conj().T @ (matrix[: len(v), : len(v)] @ v) for v in level.vectors)
    pairs = zip(blocks, means, strict=True)
    spreads = np.array([abs(np.linalg.eigvalsh(block) - mean).max() for block, mean in pairs])
    # The spread need not have settled either.
    return Estimate(value, error + spreads.max() + 3 * np.ptp(spreads) + noise)
