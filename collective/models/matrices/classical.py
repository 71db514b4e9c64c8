"""Matrices in the search for wells: clusters of eigenvalues, and blocks that do not commute."""

import numpy as np

from collective.algebra.letters import Role, letters_of
from collective.algebra.loops import Loop
from collective.algebra.words import Word
from collective.engine.classical.arrangements import Arrangement, clusters

BLOCKS = (2, 3, 6)


def axes_of(loop: Loop, d: int) -> Word:
    return tuple(x.number - 1 + d * (x.role == Role.MOMENTUM) for x in letters_of(loop))


def _repeated(block: int, N: int | None) -> list[list[float]]:
    """The weights of a block that occurs once, or as often as it fits, and of the rows left."""
    if N is None:
        return [[share / block] * block + [1 - share] for share in (1, 1 / 2, 1e-4)]
    if block == N:
        return [[1] * block]
    return [[float(copies)] * block + [N - copies * block] for copies in sorted({1, N // block})]


def arrangements(N: int | None, letters: int, is_traceless: bool) -> list[Arrangement]:
    blocks = sorted({min(block, N or block) for block in BLOCKS} - {1}) if letters > 1 else []
    return [
        Arrangement(1, clusters(N), is_traceless),
        *(
            Arrangement(block, np.array(_repeated(block, N), float), is_traceless)
            for block in blocks
        ),
    ]
