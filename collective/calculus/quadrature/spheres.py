"""Rules for integrals over all directions."""

from typing import NamedTuple

import numpy as np

from collective.linalg.arrays import Floats


class Directions(NamedTuple):
    vectors: Floats
    weights: Floats


def on_circle(angles: Floats) -> Floats:
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def directions(
    d: int, degree: int, is_mirrored: bool = False, is_axial: bool = False
) -> Directions:
    """Unit vectors and weights that integrate polynomials of this degree over the sphere.

    Mirror images are left out for a function that is even on every axis, and turns about the
    third axis for an axial one.
    """
    if d == 1:
        return Directions(np.array([[1.0], [-1]]), np.ones(2))
    count = 4 * (degree // 4 + 1)
    angles = 2 * np.pi * (np.arange(count) + 0.5) / count
    if is_mirrored:
        angles = np.zeros(1) if is_axial else angles[: count // 4]
    circle, weights = on_circle(angles), np.full(len(angles), 2 * np.pi / len(angles))
    if d == 2:
        return Directions(circle, weights)
    heights, shares = np.polynomial.legendre.leggauss(count // 2)
    if is_mirrored:
        heights, shares = heights[count // 4 :], 2 * shares[count // 4 :]
    rings = np.kron(np.sqrt(1 - heights**2)[:, None], circle)
    vectors = np.column_stack([rings, np.repeat(heights, len(circle))])
    return Directions(vectors, np.kron(shares, weights))
