"""Symmetries of every kind, each with a length of cumulants, and points near a Gaussian."""

import numpy as np

from collective.algebra.projection import Projection
from collective.models.matrices.planar.symmetry import PlanarSymmetry

ROUND = PlanarSymmetry(3, Projection(trace=-1), ((0, 1),), ((2,),), True, True, True)
CASES = [
    (PlanarSymmetry(1, Projection()), 7),
    (PlanarSymmetry(2, Projection()), 5),
    (PlanarSymmetry(2, Projection(trace=-1), (), ((0,), (1,)), True, True), 6),
    (PlanarSymmetry(3, Projection(), ((0, 2),)), 5),
    (ROUND, 8),
]


def near_a_gaussian(ansatz, d):
    noise = np.random.default_rng(0).normal(size=len(ansatz.lengths))
    return ansatz.gaussian(np.zeros(d), np.eye(d)) + 0.3 * noise * 0.3 ** (ansatz.lengths - 1.0)
