"""Matrices in the search for wells: clusters of eigenvalues, and blocks that do not commute."""

import numpy as np

from collective.algebra.letters import Role, letters_of
from collective.algebra.loops import Loop
from collective.algebra.words import Word
from collective.linalg.arrays import Floats


def axes_of(loop: Loop, d: int) -> Word:
    return tuple(x.number - 1 + d * (x.role == Role.MOMENTUM) for x in letters_of(loop))


def block_sizes(sizes: Word, N: int | None, letters: int) -> list[int]:
    """Those that fit. One matrix needs no blocks."""
    return sorted({min(size, N or size) for size in sizes} - {1}) if letters > 1 else []


def repeated(block: int, N: int | None) -> Floats:
    """The weights of a block that occurs once, or as often as it fits, and of the rows left."""
    if N is None:
        return np.array([[share / block] * block + [1 - share] for share in (1, 1 / 2, 1e-4)])
    if block == N:
        return np.ones((1, block))
    return np.array([[n] * block + [N - n * block] for n in sorted({1, N // block})], dtype=float)
