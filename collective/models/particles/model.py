"""N bosons, or N spinless fermions, in a d-dimensional trap."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, ClassVar

import mpmath

from collective.algebra.factors import Factors
from collective.algebra.fields import Expr, phi
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, axis_word, coordinates_of, words_up_to
from collective.engine.basis import Basis, Cut
from collective.engine.classical.arrangements import Arrangement, clusters
from collective.engine.contractions import Contracting
from collective.engine.counting import RefinedSeries, Series
from collective.engine.ensemble import Functions, ThermalGaps, ThermalScale
from collective.engine.evaluation import Evaluation, Layout
from collective.engine.gaussian.laplacian import Laplacian
from collective.engine.model import Model
from collective.engine.relations import GammaBasis, Relation, Relations
from collective.engine.ring import Decomposing, Decomposition
from collective.engine.saddle.solver import Leading, Saddles, Solver
from collective.linalg.arrays import Values
from collective.linalg.balls import Ball
from collective.models.particles import counting, ensemble, modes, relations, series
from collective.models.particles.condensate.solver import CondensateSolver
from collective.models.particles.contractions import LAPLACIAN
from collective.models.particles.fock.basis import ParticleBasis
from collective.models.particles.fock.named import BosonBasis, OccupationBasis
from collective.models.particles.fock.projected import ProjectedBasis
from collective.models.particles.fock.spin import total_spins
from collective.models.particles.gamma import from_gamma, to_gamma
from collective.models.particles.secondaries.decomposition import (
    ParticleDecomposition,
    TowerDecomposition,
)
from collective.models.particles.species import Composition, Species
from collective.support.limits import capped_binomial, require_at_most
from collective.support.resources import Resources


class Particles(Model, Evaluation):
    kind = phi
    basis_type: ClassVar[type[ParticleBasis]]

    @abstractmethod
    def composition(self, N: int) -> Composition: ...

    def oscillators(self, N: int | Expr) -> int | Expr:
        return N

    def ground_level(self, N: int, d: int) -> int:
        return counting.ground_quanta(self.composition(N), d)

    def total_spins(self, N: int) -> list[Fraction]:
        return total_spins(self.composition(N))

    def series(self, N: int, d: int, method: str = "recursion") -> Series:
        species = self.composition(N)
        numerator = series.numerator_coefficients(species, d, False, method)
        return Series(numerator[self.ground_level(N, d) :], series.denominator(species, d))

    def numerator_degree(self, N: int, d: int) -> int:
        """At most T in each direction."""
        return series.total_top_degree(self.composition(N)) * d

    def refined_series(self, N: int, d: int, method: str) -> RefinedSeries:
        species = self.composition(N)
        numerator, powers = series.numerator_of(species, d, method), series.denominator(species, 1)
        primaries = {axis_word(d, a, n): power for n, power in powers.items() for a in range(d)}
        return RefinedSeries(numerator, primaries)

    def dimension(self, N: int, multidegree: Word) -> int:
        return counting.states_count(self.composition(N), multidegree)

    def level_counts(self, N: int | None, d: int, max_level: int) -> list[int] | None:
        return None if N is None else counting.states_by_level(self.composition(N), d, max_level)

    def basis(self, N: int, d: int, cut: Cut, resources: Resources) -> Basis:
        chosen = (
            ProjectedBasis if cut.is_intrinsic or cut.total_spin is not None else self.basis_type
        )
        return chosen(self.composition(N), d, cut, resources)

    def square(self, d: int, axis: int) -> Word:
        return axis_word(d, axis, 2)

    def fields_up_to(self, degree: int, d: int, limit: int) -> list[Word]:
        require_at_most(capped_binomial(degree + d, d) - 1, limit, "the formula", "fields")
        return words_up_to(degree, (degree,) * d)[1:]

    def vanishes(self, polynomial: Polynomial, N: int) -> bool:
        return not to_gamma(polynomial, N)

    def read_configurations(self, given: Values) -> Layout:
        if given.ndim < 2 or 0 in given.shape[-2:]:
            raise ValueError(f"positions must be numbers of shape (..., N, d), not {given.shape}")
        return Layout(N=given.shape[-2], d=given.shape[-1], axes=2)

    def axes_of(self, label: Word, d: int) -> Word:
        return coordinates_of(label)

    def arrangements(self, N: int | None, letters: int) -> list[Arrangement]:
        return [Arrangement(1, clusters(N))]

    def field_values(self, label: Word, configurations: Values) -> Values:
        terms: Any = math.prod(configurations[..., a] ** n for a, n in enumerate(label) if n)
        sums: Values = terms.sum(-1)
        return sums


class Bosons(Particles, Contracting, Relations, GammaBasis, Decomposing, Saddles):
    name = "bosons"
    title = "N = {N} bosons in d = {d} dimensions"
    basis_type = BosonBasis
    energy_power = 1

    def composition(self, N: int) -> Composition:
        return (Species(N, is_fermionic=False),)

    def level_counts(self, N: int | None, d: int, max_level: int) -> list[int]:
        return counting.level_counts(N, d, max_level)

    def partition_sum(self, N: int, gaps: ThermalGaps) -> Ball:
        return ensemble.partition_sum(N, gaps)

    def thermal_functions(self, N: int, beta: Ball, gaps: ThermalGaps) -> Functions:
        return ensemble.thermal_functions(N, beta, gaps)

    def thermal_scale(self, N: int, d: int) -> ThermalScale:
        """Condensation; in one dimension there is only a crossover."""
        if d == 1:
            return ThermalScale(N / math.log(2 * N), r"N/\ln 2N", 1, d)
        temperature = float((N / mpmath.zeta(d)) ** (1 / d))
        return ThermalScale(temperature, rf"(N/\zeta({d}))^{{1/{d}}}", 1, d)

    def laplacian(self) -> Laplacian:
        return LAPLACIAN

    def overlaps(self, states: Sequence[Polynomial], N: int | None) -> Callable[[int, int], Expr]:
        components = [modes.to_modes(state, N) for state in states]
        return lambda i, j: modes.overlap(components[i], components[j], N)

    def shortened(self, factors: Factors, N: int) -> Polynomial:
        return from_gamma(to_gamma({factors: 1}, N)) if len(factors) > N else {factors: 1}

    def relation(self, words: Sequence[object]) -> Polynomial:
        return relations.relation(words)

    def relations(self, N: int, multidegree: Word) -> Iterable[Relation]:
        return [Relation(*pair) for pair in relations.relations(N, multidegree)]

    def gamma_components(self, polynomial: Polynomial, N: int | None) -> Polynomial:
        return to_gamma(polynomial, N)

    def decomposition(
        self, N: int, d: int, resources: Resources, method: str, primaries: list[Polynomial] | None
    ) -> Decomposition:
        if primaries is not None:
            raise ValueError(
                "the primaries of bosons are fixed; primaries= is for matrices and vectors"
            )
        return (TowerDecomposition if d == 2 else ParticleDecomposition)(N, d, resources, method)

    def field_power(self, label: Word) -> Fraction:
        return Fraction(1)

    def solver(self, potential: Leading, d: int, length: int | None) -> Solver:
        self.refuse_length(length)
        return CondensateSolver(potential, d, self)


class Fermions(Particles):
    name = "fermions"
    title = "N = {N} fermions in d = {d} dimensions"
    basis_type = OccupationBasis

    def composition(self, N: int) -> Composition:
        return (Species(N, is_fermionic=True),)

    def partition_sum(self, N: int, gaps: ThermalGaps) -> Ball:
        return ensemble.fermion_partition_sum(N, gaps)

    def thermal_functions(self, N: int, beta: Ball, gaps: ThermalGaps) -> Functions:
        return ensemble.fermion_functions(N, beta, gaps)

    def thermal_scale(self, N: int, d: int) -> ThermalScale:
        """The Fermi energy."""
        temperature = math.exp((math.lgamma(d + 1) + math.log(N)) / d)
        return ThermalScale(temperature, rf"({d}!\,N)^{{1/{d}}}", 1, d)
