"""The facts about d vectors with N components from which the engine works."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import flint
import numpy as np

from collective.algebra.fields import total_degree
from collective.algebra.polynomial import Polynomial, combine
from collective.algebra.products import Product, product, sigma, vectors_of
from collective.algebra.words import Word
from collective.engine.ring import Discriminant, Jacobian
from collective.engine.rings.decomposition import MAX_SECONDARIES
from collective.engine.rings.series import RationalSeries, one_minus_powers
from collective.engine.singlets.model import GaussianRing
from collective.linalg.arrays import Integers
from collective.linalg.residues import Modulus, Residues
from collective.models.vectors import contractions, counting
from collective.models.vectors.relations import minor, minors

MAX_FREE_VECTORS = 40
MAX_BOUND_VECTORS = 8


class Vectors(GaussianRing):
    kind = sigma
    model = "O(N)"
    longest_generator = 2
    laplacian = contractions.LAPLACIAN
    lowering_laplacian = contractions.LOWERING_LAPLACIAN
    spelling = contractions.SPELLING

    @property
    def _numbers(self) -> Word:
        return tuple(range(1, self.d + 1))

    # Counting and evaluation

    def dimension(self, multidegree: Word) -> int:
        return counting.dimension(self.N, multidegree)

    def level_counts(self, max_level: int) -> list[int]:
        return counting.level_counts(self.N, self.d, max_level)

    def rational_series(self) -> RationalSeries:
        above = flint.fmpz_poly(counting.numerator(self.N, self.d))
        return RationalSeries(above, one_minus_powers({2: self.primary_count}))

    def fields(self, multidegree: Word) -> list[Product]:
        if sum(multidegree) != 2:
            return []
        return [product(*(a for a, n in enumerate(multidegree, start=1) for _ in range(n)))]

    def is_free_at(self, multidegree: Word) -> bool:
        """A minor that vanishes has N + 1 different vectors, twice."""
        return sum(map(bool, multidegree)) <= self.N or sum(multidegree) < 2 * self.N + 2

    def integer_points(
        self, count: int, degree: int, spread: int, rng: np.random.Generator
    ) -> Integers:
        return rng.integers(-spread, spread + 1, (self.d, min(self.N, self.d), count))

    def evaluator(self, coordinates: Residues, modulus: Modulus) -> Callable[[Product], Residues]:
        def scalar_product(label: Product) -> Residues:
            a, b = vectors_of(label)
            return modulus.contract("ic,ic->c", coordinates[a - 1], coordinates[b - 1])

        return scalar_product

    # Primaries

    @property
    def primary_count(self) -> int:
        return counting.primary_count(self.N, self.d)

    def primary_degrees(self) -> Iterator[dict[int, int]]:
        yield {2: self.primary_count}

    def known_generators(self) -> list[Product] | None:
        return [product(a, b) for a in self._numbers for b in range(a, self.d + 1)]

    def known_relations(self, degree: int) -> Iterator[Polynomial] | None:
        if degree != 2 * self.N + 2:
            return iter(())
        return (minor(rows, columns) for rows, columns in minors(self.N + 1, self._numbers))

    def proposed_primaries(self) -> list[Polynomial]:
        """Sums along the antidiagonals of σ; docs/methods/matrices.md says why they serve."""
        primaries: list[Polynomial] = []
        for total in range(2, 2 * self.d + 1):
            first = max(1, total - self.d)
            pairs = [(a, total - a) for a in range(first, total // 2 + 1)]
            count = (self.N + 1 - total % 2) // 2
            if count >= len(pairs):
                primaries += [{(product(a, b),): 1} for a, b in pairs]
                continue
            for j in range(count):
                weights = {
                    (product(a, b),): (1 + (a < b))
                    * math.comb(a - first, j)
                    * math.comb(b - first, j)
                    for a, b in pairs[j:]
                }
                common = math.gcd(*weights.values())
                primaries.append({factors: c // common for factors, c in weights.items()})
        return primaries

    @property
    def obstacle(self) -> str | None:
        if self.d <= min(self.N, MAX_FREE_VECTORS):
            return None
        is_small = self.N < self.d <= MAX_BOUND_VECTORS
        if is_small and sum(counting.numerator(self.N, self.d)) <= MAX_SECONDARIES:
            return None
        otherwise = f"otherwise d = {MAX_BOUND_VECTORS} and {MAX_SECONDARIES} secondaries"
        return f"is too large; the limit is d = {MAX_FREE_VECTORS} for d ≤ N, and {otherwise}"

    def jacobian(self, primaries: Sequence[Polynomial]) -> Jacobian:
        """det(σ)^((N − d − 1)/2); the repulsion is the trace of the adjugate of σ."""
        if self.d > self.N or any(total_degree(min(primary)) != 2 for primary in primaries):
            raise ValueError("the Jacobian of vectors is known for d ≤ N, in the σ themselves")
        others = (tuple(b for b in self._numbers if b != a) for a in self._numbers)
        determinant = minor(self._numbers, self._numbers)
        adjugate = combine(*((1, minor(rest, rest)) for rest in others))
        return Jacobian([Discriminant(determinant, adjugate)], Fraction(self.N - self.d - 1, 2))
