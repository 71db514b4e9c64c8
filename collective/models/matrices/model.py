"""d Hermitian N × N matrices, of which only the invariants under conjugation are kept."""

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce

import numpy as np

from collective.algebra.fields import Expr, total_multidegree
from collective.algebra.letters import alphabet, boson, letters_needed, numbers_of
from collective.algebra.loops import Loop, as_matrix_word, tr, word_text
from collective.algebra.ordered import Written
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, graded, words_up_to
from collective.engine.adjoint import AdjointStates
from collective.engine.basis import Basis, Cut
from collective.engine.bootstrap import Bootstrap
from collective.engine.classical.arrangements import Arrangement
from collective.engine.counting import Counting, Index, RefinedSeries, Series
from collective.engine.ensemble import Functions, InfiniteEnsemble, ThermalGaps, ThermalScale
from collective.engine.evaluation import Evaluation, Layout
from collective.engine.momenta import Momenta
from collective.engine.relations import Relation, Relations
from collective.engine.rings.ensemble import Cumulants, thermal_functions
from collective.engine.rings.relations import relations_by_rewriting
from collective.engine.saddle.integrals import Integrals, Integrator
from collective.engine.saddle.solver import Leading, Saddles, Solver
from collective.engine.singlets.model import GaussianModel, SingletModel
from collective.engine.singlets.space import SingletSpace
from collective.linalg.arrays import Values
from collective.linalg.balls import Ball
from collective.models.matrices import classical, counting, ensemble, ordering, relations, series
from collective.models.matrices.adjoint import AdjointBasis, AdjointCounting
from collective.models.matrices.groups.group import Group
from collective.models.matrices.invariants import MatrixInvariants
from collective.models.matrices.planar.integral import CumulantIntegrator
from collective.models.matrices.planar.one_matrix import OneMatrixIntegrator, OneMatrixSolver
from collective.models.matrices.planar.rescaled import RescaledSolver, doubled, in_unitary_terms
from collective.models.matrices.planar.solver import CumulantSolver
from collective.models.matrices.planar.wells import IntegralWells, PlanarWells
from collective.models.matrices.ring import MatrixRing
from collective.models.matrices.weyl import graded_by
from collective.support.limits import TooLargeError, require_at_most
from collective.support.resources import Resources

_QUICK_SERIES_N, _QUICK_LEVEL = 4, 24


class AnyMatrices(GaussianModel, Relations, Momenta, Index, InfiniteEnsemble, AdjointStates):
    """What holds with fermionic matrices and without."""

    kind = tr

    def __init__(self, group: Group, fermions: int = 0) -> None:
        self.group, self.projection, self.fermions = group, group.projection, fermions
        self.name = self.invariants(2, 1).model
        self.title = "d = {d} matrices, " + self.name.replace(" matrices", "") + " at N = {N}"
        self._counts: dict[tuple[int, int], list[int]] = {}  # the longest list for each N and d

    @abstractmethod
    def invariants(self, N: int, d: int) -> MatrixInvariants: ...

    def require_size(self, N: int) -> None:
        self.group.require_size(N)

    def oscillators(self, N: int | Expr) -> int | Expr:
        return self.group.dimension(N)

    def index(self, N: int, weights: Word, max_weight: int) -> list[int]:
        integrand = graded_by(weights, self.fermions)
        return counting.weighted_counts(self.group, N, integrand, max_weight)

    def refined_function(self, N: int, d: int) -> RefinedSeries:
        return series.refined_function(self.group, N, d, self.fermions, partial(self.dimension, N))

    def adjoint_counting(self) -> Counting:
        return AdjointCounting(self.group, self.fermions)

    def basis(self, N: int, d: int, cut: Cut, resources: Resources) -> Basis:
        """With a probe in the cut, d counts it."""
        if cut.is_adjoint:
            return AdjointBasis(replace(self.invariants(N, d + 1), has_probe=True), cut, resources)
        if cut.probe:
            return SingletSpace(replace(self.invariants(N, d), has_probe=True), cut, resources)
        return super().basis(N, d, cut, resources)

    def _by_levels(self, N: int, d: int, gap: Ball, levels: int) -> Cumulants:
        if len(self._counts.get((N, d), ())) <= levels:
            self._counts = {(N, d): self.level_counts(N, d, levels)}
        return ensemble.by_levels(self._counts[N, d][: levels + 1], d + self.fermions, gap)

    def cumulants(self, N: int, d: int, gap: Ball) -> Cumulants:
        """From the rational series; or from a sum over levels, if that is quicker or must do."""
        letters = d + self.fermions
        if d == letters == 1 and N > _QUICK_SERIES_N:
            return ensemble.of_one_matrix(self.group.casimir_degrees(N), gap)
        levels = ensemble.levels_needed(letters, gap)
        if levels and N > _QUICK_SERIES_N and d and levels <= max(N, _QUICK_LEVEL):
            return self._by_levels(N, d, gap, levels)
        try:
            return super().cumulants(N, d, gap)
        except TooLargeError as error:
            start = f"the thermodynamics at N = {N} is out of reach, since {error}."
            start += " A sum over levels"
        if levels is None:
            hottest = 1 / math.log(max(2, letters))
            raise TooLargeError(f"{start} can replace it only below the temperature {hottest:.4g}")
        try:
            return self._by_levels(N, d, gap, levels)
        except TooLargeError:
            raise TooLargeError(
                f"{start} would need {levels} levels, which are too many to count; ask for fewer "
                "digits or a lower temperature"
            ) from None

    def hagedorn_temperature(self, d: int) -> float:
        return 1 / math.log(d + self.fermions) if d + self.fermions > 1 else math.inf

    def limit_functions(self, beta: Ball, gaps: ThermalGaps) -> Functions:
        gap, d = self.only_gap(gaps)
        levels = ensemble.levels_needed(d + self.fermions, gap)
        if levels and levels <= _QUICK_LEVEL:  # in the cold, the factors would cancel
            found = self._by_levels(_QUICK_LEVEL, d, gap, levels)
        else:
            found = self.group.free_cumulants(d, self.fermions, gap)
        return thermal_functions(found, 0 * gap, beta)

    def normalised(self, polynomial: Polynomial) -> Polynomial:
        return self.projection.normalised(polynomial)

    def square(self, d: int, axis: int) -> Loop:
        return boson(axis + 1) * 2

    def fields_up_to(self, degree: int, d: int, limit: int) -> list[Loop]:
        least_count = max(degree, d ** min(degree, 99) // max(1, degree))
        require_at_most(least_count, limit, "the formula", "fields or more")
        multidegrees = words_up_to(degree, (degree,) * d)[1:]
        return [loop for m in multidegrees for loop in self.projection.loops(m, alphabet(d))]

    def relation(self, words: Sequence[object]) -> Polynomial:
        given = tuple(map(as_matrix_word, words))
        if (needed := letters_needed(given).fermions) > self.fermions:
            raise ValueError(f"the model {self.name} has no matrix psi{needed}")
        return self.normalised(relations.relation(given))

    def word_name(self, word: Word) -> str:
        return word_text(as_matrix_word(word))

    def relations(self, N: int, multidegree: Word) -> Iterable[Relation]:
        d = self.bosons_in(multidegree)
        if not self.group.is_spanned_by_gammas:
            return relations_by_rewriting(self.invariants(N, d), multidegree)
        return relations.relations(self.group, N, multidegree, self.fermions)

    def axes_of(self, label: Loop, d: int) -> Word:
        return classical.axes_of(label, d)

    def arrangements(self, N: int | None, letters: int) -> list[Arrangement]:
        return self.group.arrangements(N, letters)

    def weyl_symbol(self, operator: Written) -> Polynomial:
        return ordering.weyl_symbol(operator, self.projection)

    def in_plain_traces(self, symbol: Polynomial) -> Polynomial:
        return ordering.in_plain_traces(symbol, self.projection)

    def in_ladders(self, symbol: Polynomial, frequencies: Sequence[Expr] | None) -> Polynomial:
        return ordering.in_ladders(symbol, frequencies, self.projection)


class MatrixModel(AnyMatrices, SingletModel, Evaluation, Saddles, Integrals, Bootstrap):
    energy_power = 2

    def __init__(self, group: Group) -> None:
        super().__init__(group)
        self.correction_power = 1 if self.projection.transposed else 2  # a twisted ribbon costs 1/N

    def invariants(self, N: int, d: int) -> MatrixRing:
        return MatrixRing(N, d, self.group)

    def series(self, N: int, d: int, method: str = "recursion") -> Series:
        matrices = self.invariants(N, d)
        rational, is_known = matrices.rational_series(), matrices.has_known_degrees
        degrees = next(matrices.primary_degrees()) if is_known else rational.covering_degrees(N)
        return Series(rational.numerator_over(degrees) or [], degrees)

    def has_refined_series(self, N: int, d: int) -> bool:
        """Elsewhere some primaries mix multidegrees, or none are known."""
        return N == 1 or d == 1 or (d == 2 and self.group.largest_ring >= N) or (N, d) == (2, 3)

    def refined_series(self, N: int, d: int, method: str) -> RefinedSeries:
        if d == 1:
            denominator = self.series(N, d).denominator
            return RefinedSeries({(0,): 1}, {(k,): n for k, n in denominator.items()})
        if not self.has_refined_series(N, d):
            raise self.no_refined_series(N, d)
        parts = self.decomposition(N, d, Resources(), "roots", None)
        counts, primaries = parts.counts(), parts.primaries()
        below = Counter(total_multidegree(min(primary), d) for primary in primaries)
        return RefinedSeries({m: counts[m] for m in sorted(counts, key=graded)}, below)

    def thermal_scale(self, N: int, d: int) -> ThermalScale:
        """Deconfinement, which one matrix does not have."""
        share = 1 / self.projection.denominator  # of the N² generators, and of the N eigenvalues
        if d == 1:
            return ThermalScale(N, "N", 1, share)
        return ThermalScale(1 / math.log(d), rf"1/\ln {d}", 2, (d - 1) * share)

    def read_configurations(self, given: Values) -> Layout:
        if given.ndim < 3 or given.shape[-1] != given.shape[-2] or 0 in given.shape[-3:]:
            raise ValueError(f"matrices must be numbers of shape (..., d, N, N), not {given.shape}")
        is_float = (isinstance(x, float | complex) for x in given.flat)
        is_inexact = given.dtype != object or any(is_float)
        self.group.require_members(given, 1e-12 * abs(given).max(initial=0) if is_inexact else 0)
        return Layout(N=given.shape[-1], d=given.shape[-3], axes=3)

    def field_values(self, label: Loop, configurations: Values) -> Values:
        factors = (configurations[..., n - 1, :, :] for n in numbers_of(label))
        traces: Values = np.trace(reduce(np.matmul, factors), axis1=-2, axis2=-1)
        return traces

    def field_power(self, label: Loop) -> Fraction:
        return 1 + Fraction(len(label), 2)

    def solver(self, potential: Leading, d: int, length: int | None) -> Solver:
        is_rescaled = bool(self.projection.transposed)
        unitary = in_unitary_terms(potential) if is_rescaled else potential
        wells = PlanarWells(unitary, d, self, self.projection)
        solver = (
            OneMatrixSolver(unitary.polynomial, wells)
            if d == 1 and length is None
            else CumulantSolver(unitary.polynomial, wells, length)
        )
        return RescaledSolver(solver) if is_rescaled else solver

    def integrator(self, action: Polynomial, d: int, length: int | None) -> Integrator:
        unitary = doubled(action) if self.projection.transposed else Leading(action, [])
        wells = IntegralWells(unitary, d, self, self.projection)
        if d == 1 and length is None:
            return OneMatrixIntegrator(unitary.polynomial, wells)
        return CumulantIntegrator(unitary.polynomial, wells, length)
