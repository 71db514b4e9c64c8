"""O(N) and Sp(N): the matrices with Xᵀ = −X, where ᵀ is the adjoint under a bilinear form J."""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import ClassVar

import flint
import numpy as np

from collective.algebra.fields import Expr
from collective.algebra.loops import Loop
from collective.algebra.projection import Projection
from collective.algebra.words import Word
from collective.engine.classical.arrangements import Arrangement, clusters
from collective.engine.ring import Discriminant
from collective.engine.rings.discriminant import discriminants
from collective.engine.rings.ensemble import Cumulants
from collective.engine.rings.invariants import free_size
from collective.linalg.arrays import Integers, Values
from collective.linalg.balls import Ball
from collective.models.matrices import classical, counting
from collective.models.matrices.groups import unoriented
from collective.models.matrices.groups.group import Group
from collective.models.matrices.weyl import POINTS_AT_ONCE, Torus, TorusPoints, WeylFactors
from collective.support.limits import capped_binomial


def _exponents(count: int, M: int) -> Iterator[Integers]:
    """[i, point]: rising odd numbers below M. No z_i = ζ^e is ±1, and z_i^M = −1."""
    choices = itertools.combinations(range(1, M, 2), count)
    while chunk := [*itertools.islice(choices, POINTS_AT_ONCE)]:
        yield np.array(chunk, dtype=np.int64).T


def _points(z: Integers, own_roots: list[Integers], others: Word, share: Fraction) -> TorusPoints:
    """The roots z_i·z_j and z_i/z_j are common to all three families."""
    i, j = np.triu_indices(len(z), 1)
    roots = np.vstack([z[j] + z[i], z[j] - z[i], *own_roots])
    return TorusPoints(roots, (0,) * len(z) + others, np.ones(z.shape[1], dtype=np.int64), share)


class _WithForm(Group):
    blocks: ClassVar[Word]  # the sizes of the matrices that do not commute, in the search for wells
    is_spanned_by_gammas = False

    def dimension(self, N: int | Expr) -> int | Expr:
        twice = N * (N - self.projection.form)
        return twice // 2 if isinstance(twice, int) else twice / 2

    def casimir_degrees(self, N: int) -> range:
        return range(2, N + 1, 2)

    def discriminants(self, N: int, casimirs: list[Loop]) -> list[Discriminant]:
        """O(N) at even N has no root x_i or 2x_i, so that there Π x_i² divides."""
        if not casimirs:
            return []
        differences, product = discriminants(casimirs, step=2)
        return [differences, product._replace(sign=1 if N % 2 else -self.projection.form)]

    def _paired_form(self, pairs: int) -> Integers:
        """With it diag(x, −x) lies in the algebra."""
        return np.kron([[0, 1], [self.projection.form, 0]], np.eye(pairs, dtype=np.int64))

    def form(self, N: int) -> Integers:
        return self._paired_form(N // 2)

    def _transposed(self, matrices: Values) -> Values:
        J = self.form(matrices.shape[-1])
        return np.asarray(J @ matrices.swapaxes(-1, -2) @ J.T)

    def into_algebra(self, entries: Integers) -> Integers:
        transposes = np.moveaxis(self._transposed(np.moveaxis(entries, -1, 0)), 0, -1)
        return np.ascontiguousarray(entries - transposes)

    def require_members(self, matrices: Values, slack: float) -> None:
        self.require_size(matrices.shape[-1])
        if np.any(abs(matrices + self._transposed(matrices)) > slack):
            symplectic = "J Xᵀ J = X, with J = [[0, 1], [−1, 0]]"
            law = "Xᵀ = −X" if self.projection.form > 0 else symplectic
            raise ValueError(f"the matrices of {self.name} must obey {law}")

    def _arrangement(
        self, block: int, weights: Values, pairs: Values, N: int | None
    ) -> Arrangement:
        """A block, rows in pairs x and −x, and at odd N a row of zeros."""
        from scipy.linalg import block_diag

        left = np.zeros((len(pairs), 0))
        if N and self.projection.form > 0:
            left = N - np.hstack([weights, 2 * pairs]).sum(axis=1, keepdims=True)
        forms = self.form(block), self._paired_form(pairs.shape[1]), np.eye(left.shape[1])
        all_weights = np.hstack([weights, pairs, pairs, left])
        return Arrangement(block or 1, all_weights, self.projection, block_diag(*forms))

    def arrangements(self, N: int | None, letters: int) -> list[Arrangement]:
        if N == 1:
            return []
        halves = clusters(N // 2) if N else clusters(None) / 2
        found = [self._arrangement(0, halves[:, :0], halves, N)]
        for block in classical.block_sizes(self.blocks, N, letters):
            weights, rest = np.split(classical.repeated(block, N), [block], axis=1)
            found.append(self._arrangement(block, weights, rest // 2 if N else rest / 2, N))
        return found

    def free_counts(self, integrand: WeylFactors, max_level: int) -> flint.fmpz_poly:
        return unoriented.free_counts(integrand, max_level)

    def free_cumulants(self, d: int, fermions: int, gap: Ball) -> Cumulants:
        return unoriented.free_cumulants(d, fermions, gap)


class Orthogonal(_WithForm):
    name = "O(N)"
    projection = Projection(transposed=-1, form=1)
    blocks = (3, 4, 7)
    largest_ring = 5
    ring_limit = "d = 7 at N = 2 or 3, d = 3 at N = 4, and d = 2 at N = 5"

    @property
    def model_name(self) -> str:
        return "O(N) matrices"  # "O(N)" is the model of vectors

    def centre(self, N: int) -> int:
        return int(N == 2)

    def form(self, N: int) -> Integers:
        return np.eye(N, dtype=np.int64)

    def has_palindromic_series(self, N: int) -> bool:
        """At even N, the reflection changes the orientation of the algebra."""
        return N % 2 == 1

    def torus(self, N: int, max_level: int) -> Torus:
        """At odd N, −1 acts trivially. At even N half the group has the eigenvalues 1 and −1."""
        n, M = N // 2, (max_level + N + 1) // 2 * 2

        def points() -> Iterator[TorusPoints]:
            for z in _exponents(n, M):
                yield _points(z, [z] * (N % 2), (), Fraction(1, M**n))
            for z in _exponents(n - 1, M) if N % 2 == 0 else ():
                yield _points(z, [z, z + M], (M,), Fraction(1, 2 * M ** (n - 1)))

        return Torus(N, 2 * M, capped_binomial(M // 2 + 1 - N % 2, n), points)


class SpecialOrthogonal(Orthogonal):
    name = "SO(N)"

    @property
    def model_name(self) -> str:
        return self.name

    def require_size(self, N: int) -> None:
        if N % 2 == 0:
            raise ValueError(
                f"SO({N}) has Pfaffians, which are no polynomials in loops; at even N use "
                'cf.Matrices("O(N)"), whose singlets are those without them'
            )


class Symplectic(_WithForm):
    name = "Sp(N)"
    projection = Projection(transposed=-1, form=-1)
    blocks = (2, 4, 6)
    ring_limit = "d = 7 at N = 2, and d = 2 at N = 4"

    def require_size(self, N: int) -> None:
        if N % 2:
            raise ValueError(f"N is the size of the matrices of Sp(N), and must be even, not {N}")

    def least_size(self, N: int, degree: int) -> int:
        return min(N, free_size(degree))

    def torus(self, N: int, max_level: int) -> Torus:
        """The long roots z_i² double the degrees."""
        n, M = N // 2, 2 * max_level + N + 2

        def points() -> Iterator[TorusPoints]:
            return (_points(z, [2 * z], (), Fraction(1, M**n)) for z in _exponents(n, M))

        return Torus(N, 2 * M, capped_binomial(M // 2, n), points)

    def quick_dimension(self, N: int, bosons: Word, fermions: Word) -> int | None:
        """Without relations it has the loops of O(N), whose torus is smaller."""
        if sum(bosons + fermions) > N:
            return None
        return counting.dimension(Orthogonal(), N, bosons + fermions, len(fermions))
