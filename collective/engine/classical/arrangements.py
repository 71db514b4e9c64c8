"""What a model tells the search for wells.

Every field is a trace of a word in block-diagonal matrices, whose blocks are repeated. Particles
are blocks of size 1, and a repeated one is a cluster; so are the components of vectors. A few
distinct blocks then stand for a system of any size, and for N = ∞.
"""

from abc import abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from collective.algebra.factors import Label
from collective.algebra.polynomial import Polynomial
from collective.algebra.projection import Projection
from collective.algebra.words import Word
from collective.engine.ability import Ability
from collective.linalg.arrays import Floats, Values

_MAX_SEPARATE = 6  # particles, or eigenvalues
_SMALL_SHARES = (0.1, 1e-2, 1e-4)


class Arrangement(NamedTuple):
    """The first `block` rows form one block, and each other row is a block of its own."""

    block: int
    weights: Floats  # [choice, row]: how often it is repeated; at N = ∞, over N
    projection: Projection = Projection()  # onto the Lie algebra
    form: Floats | None = None  # the J of its transposition, which pairs rows of equal weight
    is_divisible: bool = True  # whether some rows can leave, and let the others stay as they were
    species: tuple[int, ...] = ()  # of the rows, counted from 1, if there are several

    @property
    def has_freedom(self) -> bool:
        return self.projection.shortest_loop == 1 or self.weights.shape[1] > 1


def clusters(N: int | None) -> Floats:
    """Ways to split N things, or a whole of 1, into a few groups."""
    if N is None:
        few = [(1 - share, share, 0) for share in _SMALL_SHARES]
        return np.array([(1, 0, 0), (1 / 2, 1 / 2, 0), (3 / 4, 1 / 4, 0), (1 / 3,) * 3, *few])
    moved = {0, 1, 2, N // 100, N // 10, N // 4, N // 2}
    splits = [[N - n, n] for n in sorted(moved) if 2 * n <= N]
    splits += [[N - 2 * n, n, n] for n in sorted({1, N // 3}) if 0 < 3 * n <= N]
    splits += [[1] * N] if 3 < N <= _MAX_SEPARATE else []
    width = min(N, max(map(len, splits)))
    return np.array([(split + [0] * width)[:width] for split in splits], dtype=float)


class Vacuum(NamedTuple):
    """The lowest energy of the oscillators that have no classical limit, at a classical point."""

    energy: Callable[[Values, Values], Floats]  # of full matrices and generators [point, n, i, j]
    cost: float  # of one point


class ClassicalPart(NamedTuple):
    """Of the terms of a Hamiltonian."""

    polynomial: Polynomial
    vacuum: Vacuum | None = None  # the energy of the other terms
    least_level: int = 0  # that a basis needs for the terms that both leave out


class Classical(Ability):
    what = "classical energy"

    @abstractmethod
    def axes_of(self, label: Label, d: int) -> Word:
        """The field as a word of axes, from 0. The momentum of an axis comes d later."""

    @abstractmethod
    def arrangements(self, N: int | None, letters: int) -> list[Arrangement]:
        """Those in which wells are sought, if so many letters take part."""

    def classical_part(self, symbol: Polynomial, N: int, d: int) -> ClassicalPart:
        return ClassicalPart(symbol)
