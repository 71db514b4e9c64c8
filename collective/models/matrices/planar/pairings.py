"""G for a state with O(d) symmetry, where every tensor is a sum of products of deltas.

ξ_a has a term for each pairing of the letters of a word and of a itself, so the sizes do not
depend on d. A pairing is an array of each point's partner, and point 0 is a.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from collective.algebra.letters import numbers_of
from collective.algebra.loops import Loop
from collective.linalg.arrays import Floats, Integers, Sparse, Values
from collective.models.matrices.planar.alphabet import Alphabet
from collective.models.matrices.planar.fisher import (
    Ansatz,
    Exchange,
    FisherSlopes,
    GramSector,
    PlanarRung,
    Recipe,
    Recursion,
    TensorStarts,
)

MAX_POINTS = 14  # beyond it, the code of a pairing overflows


def pairing_count(points: int) -> int:
    return math.prod(range(1, points, 2))


def _code(partners: Integers) -> Integers:
    points = partners.shape[-1]
    return np.asarray(partners @ points ** np.arange(points)[::-1])


@cache
def _pairings(points: int) -> Integers:
    """All of them, in rising order of their codes."""
    if not points:
        return np.zeros((1, 0), np.int8)
    parts = []
    for partner in range(1, points):
        others = np.delete(np.arange(points), [0, partner])
        part = np.zeros((pairing_count(points - 2), points), np.int8)
        part[:, 0], part[:, others] = partner, others[_pairings(points - 2)]
        parts.append(part)
    return np.concatenate(parts)


def _numbers(partners: Integers, points: Sequence[int]) -> Integers:
    """Of the pairings of these points, taken in this order."""
    places = np.zeros(partners.shape[-1], np.int8)
    places[[*points]] = np.arange(len(points))
    return np.searchsorted(_code(_pairings(len(points))), _code(places[partners[:, points]]))


@cache
def _orbits(points: int) -> Integers:
    """The same number for pairings that a rotation or a reversal of the loop makes equal."""
    turns = [np.roll(np.arange(points), shift).tolist() for shift in range(points)]
    images = [_numbers(_pairings(points), turn[::way]) for turn in turns for way in (1, -1)]
    return np.unique(np.min(images, axis=0), return_inverse=True)[1]


def _glued(left: int, right: int, joints: Sequence[tuple[int, int]]) -> tuple[Integers, Integers]:
    """Each pairing of `left` points beside each of `right` more, with pairs of points joined.

    Gives the partners of the points that stay free, and the numbers of closed lines.
    """
    first, second = _pairings(left), _pairings(right) + left
    partners = np.hstack([np.repeat(first, len(second), axis=0), np.tile(second, (len(first), 1))])
    rows, lines = np.arange(len(partners)), np.zeros(len(partners), int)
    for x, y in joints:
        beyond_x, beyond_y = partners[:, x].copy(), partners[:, y].copy()
        lines += beyond_x == y
        partners[rows, beyond_x], partners[rows, beyond_y] = beyond_y, beyond_x
    return partners, lines


def _exchanged(rest: int, j: int, i: int) -> tuple[Integers, Integers]:
    """[pairing of x·rest, pairing of the rung x†·u]: that of rest·u, and the closed lines."""
    points = j + rest
    partners, lines = _glued(points, j + i, [(x, points + j - 1 - x) for x in range(j)])
    targets = _numbers(partners, [*range(j, points), *range(points + j, points + j + i)])
    return targets.reshape(pairing_count(points), -1), lines.reshape(pairing_count(points), -1)


class PairingBlock(NamedTuple):
    """1 ⊗ G from words of m letters to words of n. It leaves the first `idle` letters alone."""

    idle: int
    n: int
    m: int


class _PairingProduct(NamedTuple):
    """source·K if K shortens the word, and K·source if not, so that no longer word appears."""

    source: PairingBlock
    kernel: Sparse  # from the unknowns to the elements of 1 ⊗ K ⊗ 1
    shape: tuple[int, int]

    def _matrix(self, cumulants: Values) -> Values:
        return np.asarray(self.kernel @ cumulants).reshape(self.shape)

    def add(self, cumulants: Values, source: Values, target: Values) -> None:
        kernel = self._matrix(cumulants)
        target += source @ kernel if self.shape[0] <= self.shape[1] else kernel @ source

    def is_changed_by(self, change: Values) -> bool:
        return bool(self._matrix(change).any())

    def pull(self, cumulants: Values, source: Values, slopes: FisherSlopes) -> None:
        kernel, target = self._matrix(cumulants), slopes.target
        is_first = self.shape[0] <= self.shape[1]
        slopes.source[...] += target @ kernel.T if is_first else kernel.T @ target
        of_kernel = source.T @ target if is_first else target @ source.T
        slopes.cumulants[...] += of_kernel.ravel() @ self.kernel


class _Variance(NamedTuple):
    """K of two letters is a multiple of 1."""

    source: PairingBlock

    def add(self, cumulants: Values, source: Values, target: Values) -> None:
        target += cumulants[0] * source

    def is_changed_by(self, change: Values) -> bool:
        return bool(change[0])

    def pull(self, cumulants: Values, source: Values, slopes: FisherSlopes) -> None:
        slopes.source[...] += cumulants[0] * slopes.target
        slopes.cumulants[0] += np.vdot(source, slopes.target)


class PairingAnsatz(Ansatz):
    """The unknowns are the coefficients of the pairings in each cumulant."""

    def __init__(self, d: int, length: int) -> None:
        from scipy.sparse import eye_array

        self.d, self.length = d, length
        sizes = {n: int(_orbits(n).max()) + 1 for n in range(2, length + 1, 2)}
        self.lengths = np.repeat([*sizes], [*sizes.values()])
        self.embedding = eye_array(len(self.lengths), format="csr")
        self.recursion = Recursion(self._recipe)
        self._kernel = cache(self._kernel_of)
        self._sectors: list[GramSector] = []

    def _unknowns(self, points: int) -> Integers:
        """The one that each pairing of so many points has."""
        return _orbits(points) + np.searchsorted(self.lengths, points)

    def _kernel_of(self, before: int, i: int, j: int, after: int) -> Sparse:
        """K[u, v] = κ(reverse(u)·v) replaces the j letters v of a word by the i letters u."""
        from scipy.sparse import csc_array

        points = 1 + before + j + after
        joints = [(1 + before + place, points + i + place) for place in range(j)]
        partners, lines = _glued(points, i + j, joints)
        new_letters = range(points, points + i)[::-1]
        free = [*range(1 + before), *new_letters, *range(points - after, points)]
        inputs, pairings = np.divmod(np.arange(len(lines)), pairing_count(i + j))
        elements = _numbers(partners, free) * pairing_count(points) + inputs
        shape = pairing_count(len(free)) * pairing_count(points), len(self.lengths)
        places = elements, self._unknowns(i + j)[pairings]
        return csc_array((float(self.d) ** lines, places), shape)

    def _recipe(self, block: PairingBlock) -> Recipe:
        idle, n, m = block
        rungs: list[PlanarRung] = []
        for i in range(1, n - idle + 1):
            for j in [m - idle] if i == n - idle else range(1, m - idle):
                if (i + j) % 2 or i + j > self.length:
                    continue
                if i <= j:
                    source, after = PairingBlock(idle + i, n, m - j + i), m - idle - j
                else:
                    source, after = PairingBlock(idle + j, n - i + j, m), n - idle - i
                shape = pairing_count(1 + idle + i + after), pairing_count(1 + idle + j + after)
                if i + j == 2:
                    rungs.append(_Variance(source))
                else:
                    rungs.append(_PairingProduct(source, self._kernel(idle, i, j, after), shape))
        return Recipe((pairing_count(n + 1), pairing_count(m + 1)), rungs, idle == n == m)

    def _overlaps(self, points: int) -> Floats:
        """Between the tensors of all pairings."""
        _, lines = _glued(points, points, [(point, points + point) for point in range(points)])
        return np.asarray(float(self.d) ** lines).reshape(pairing_count(points), -1)

    def _frame(self, n: int) -> tuple[Floats, Floats]:
        """Orthonormal combinations of the pairings, which are dependent if 2d < n + 1."""
        values, vectors = np.linalg.eigh(self._overlaps(n + 1) / self.d)
        is_kept = values > 1 / 2  # they are integers
        roots, vectors = np.sqrt(values[is_kept].round()), vectors[:, is_kept]
        return (vectors * roots).T, vectors / roots

    def sector(self, longest: int) -> GramSector:
        """Of the words up to a length that are vectors of O(d)."""
        from scipy.sparse import csr_array

        frames = {n: self._frame(n) for n in range(1, longest + 1, 2)}
        known = (n for n in frames if n < self.length)
        first = np.vstack([frames[n][0] @ self._kernel(0, n, 1, 0) for n in known])
        sizes = {n: len(left) for n, (left, _) in frames.items()}
        sector = GramSector(self.d, 1, sizes, partial(PairingBlock, 0), csr_array(first), frames)
        for n, m in sector.lower_blocks():
            self.recursion.plan(PairingBlock(0, n, m))
        return sector

    def sectors(self) -> Sequence[GramSector]:
        if not self._sectors:
            self._sectors = [self.sector(self.length - 1)]
        return self._sectors

    def _deltas(self, letters: Integers, adjoints: Integers) -> Floats:
        """For rows of letters: how many of each unknown's pairings join only adjoint letters."""
        total, n = np.zeros((len(self.lengths), len(letters))), letters.shape[1]
        if n % 2 == 0:
            is_met = (letters[:, _pairings(n)] == adjoints[:, None]).all(axis=2)
            np.add.at(total, self._unknowns(n), is_met.T)
        return total.T

    def of_matrices(self, loops: Sequence[Loop]) -> Sparse:
        from scipy.sparse import csr_array

        rows = [self._deltas(*[np.array([numbers_of(loop)])] * 2) for loop in loops]
        return csr_array(np.reshape(rows, (len(loops), len(self.lengths))))

    def of_letters(self, alphabet: Alphabet, codes: Integers, n: int) -> Sparse:
        from scipy.sparse import csr_array

        letters = alphabet.digits(codes, n).astype(np.int8)
        return csr_array(self._deltas(letters, alphabet.adjoints[letters]))

    def gaussian(self, means: Floats, covariance: Floats) -> Floats:
        return np.asarray((self.lengths == 2) * covariance.diagonal().mean())

    def tensor_size(self, n: int) -> int:
        return 0 if n % 2 else pairing_count(n)

    def tensor(self, n: int) -> Sparse:
        return self.embedding[self._unknowns(n)]

    def exchanges(self, rest: int, taken: TensorStarts, given: TensorStarts) -> Iterator[Exchange]:
        for j, i in itertools.product(taken, given):
            if i + j <= self.length:
                targets, lines = _exchanged(rest, j, i)
                sources = taken[j] + np.arange(len(targets))
                kernel, weights = self._unknowns(i + j), np.asarray(float(self.d) ** lines)
                yield Exchange(sources[None], kernel[None], given[i] + targets, weights)

    def inverse_metric(self, n: int) -> Sparse:
        from scipy.sparse import csr_array

        tensor = self.tensor(n)[:, self.lengths == n]
        metric = tensor.T @ self._overlaps(n) @ tensor / n
        return csr_array(np.linalg.pinv(metric, 1e-13, hermitian=True))

    def variances(self, unknowns: Floats) -> Floats:
        return unknowns[:1]

    def over_letters(self, of_letters: Floats) -> Floats:
        return np.asarray(self.lengths * of_letters[0])
