"""The O(N) model, as the table of models holds it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial

import flint
import numpy as np

from collective.algebra.fields import Expr
from collective.algebra.polynomial import Polynomial
from collective.algebra.products import Product, as_pair, product, sigma, vectors_of
from collective.algebra.sizes import require_fields
from collective.algebra.words import Word
from collective.engine.classical.arrangements import Arrangement
from collective.engine.counting import RefinedSeries, Series
from collective.engine.ensemble import ThermalScale
from collective.engine.evaluation import Evaluation, Layout
from collective.engine.relations import Relation, Relations
from collective.engine.rings import ensemble
from collective.engine.rings.series import one_minus_powers, refined_over
from collective.engine.saddle.solver import Leading, Saddles, Solver
from collective.engine.singlets.model import SingletModel
from collective.linalg.arrays import Values
from collective.models.vectors import counting, relations
from collective.models.vectors.invariants import Vectors
from collective.models.vectors.saddle import VectorSolver
from collective.support.limits import require_at_most


class VectorModel(SingletModel, Evaluation, Relations, Saddles):
    name = Vectors.model
    title = "d = {d} vectors, O(N) at N = {N}"
    kind = sigma
    energy_power = 1

    def invariants(self, N: int, d: int) -> Vectors:
        return Vectors(N, d)

    def oscillators(self, N: int | Expr) -> int | Expr:
        return N

    def square(self, d: int, axis: int) -> Product:
        return product(axis + 1, axis + 1)

    def fields_up_to(self, degree: int, d: int, limit: int) -> list[Product]:
        if degree < 2:
            return []
        require_at_most(d * (d + 1) // 2, limit, "the formula", "fields")
        return self.invariants(d, d).known_generators() or []

    def series(self, N: int, d: int, method: str = "recursion") -> Series:
        return Series(list(counting.numerator(N, d)), {2: counting.primary_count(N, d)})

    def series_factors(self, N: int, d: int) -> ensemble.Product:
        above = flint.fmpz_poly(counting.numerator(N, d))
        return [(above, 1), (one_minus_powers({2: 1}), -counting.primary_count(N, d))]

    def has_refined_series(self, N: int, d: int) -> bool:
        """For more vectors, the primaries mix multidegrees."""
        return d <= N

    def refined_series(self, N: int, d: int, method: str) -> RefinedSeries:
        if not self.has_refined_series(N, d):
            raise self.no_refined_series(N, d)
        return RefinedSeries({(0,) * d: 1}, self._all_products(d))

    def _all_products(self, d: int) -> Counter[Word]:
        require_fields(count := counting.primary_count(d, d), d, "the denominator")
        return Counter(sigma.multidegree_of(label, d) for label in self.fields_up_to(2, d, count))

    def refined_function(self, N: int, d: int) -> RefinedSeries:
        """Over all the σ, which generate. The series falls at least as t_a^(−N) in each t_a."""
        return refined_over(self._all_products(d), (-N,) * d, partial(self.dimension, N))

    def thermal_scale(self, N: int, d: int) -> ThermalScale:
        """At large N the σ are oscillators of frequency 2, whose number does not grow with N."""
        return ThermalScale(2, "2", 0, d * (d + 1) // 2)

    def read_configurations(self, given: Values) -> Layout:
        if given.ndim < 2 or 0 in given.shape[-2:]:
            raise ValueError(f"vectors must be numbers of shape (..., d, N), not {given.shape}")
        return Layout(N=given.shape[-1], d=given.shape[-2], axes=2)

    def axes_of(self, label: Product, d: int) -> Word:
        return tuple(a - 1 for a in vectors_of(label))

    def arrangements(self, N: int | None, letters: int) -> list[Arrangement]:
        """The vectors span no more components than there are vectors."""
        return [Arrangement(1, np.ones((1, min(N or letters, letters))), is_divisible=False)]

    def field_values(self, label: Product, configurations: Values) -> Values:
        a, b = vectors_of(label)
        values: Values = (configurations[..., a - 1, :] * configurations[..., b - 1, :]).sum(-1)
        return values

    def relation(self, words: Sequence[object]) -> Polynomial:
        """The word (a, b) is the matrix x_a·x_bᵀ, and Γ of such words is det σ(a_i, b_j)."""
        pairs = list(map(as_pair, words))
        return relations.minor(tuple(a for a, _ in pairs), tuple(b for _, b in pairs))

    def relations(self, N: int, multidegree: Word) -> Iterable[Relation]:
        return relations.relations(N, multidegree)

    def relation_degree(self, N: int, number: int) -> int:
        return 2 * (N + number)

    def field_power(self, label: Product) -> Fraction:
        return Fraction(1)

    def solver(self, potential: Leading, d: int, length: int | None) -> Solver:
        self.refuse_length(length)
        return VectorSolver(potential, d, self)
