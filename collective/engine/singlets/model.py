"""A whole model from the facts about its invariants."""

from abc import abstractmethod
from typing import ClassVar

from collective.algebra.letters import Letter
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word
from collective.engine.basis import Basis, Cut
from collective.engine.contractions import Contracting, GaussianStates
from collective.engine.ensemble import Functions, ThermalGaps
from collective.engine.gaussian.laplacian import Laplacian
from collective.engine.model import Model
from collective.engine.ring import Decomposing, Decomposition
from collective.engine.rings import ensemble
from collective.engine.rings.decomposition import ProvedDecomposition
from collective.engine.rings.invariants import Ring, free_size
from collective.engine.rings.relations import vanishes
from collective.engine.singlets.basis import SingletBasis
from collective.engine.singlets.wick import Gaussian
from collective.linalg.balls import Ball
from collective.support.resources import Resources


class GaussianRing(Gaussian, Ring):
    pass


class GaussianModel(Model, GaussianStates):
    """The states are the invariants of a group, which acts on d letters."""

    basis_type: ClassVar[type[Basis]] = SingletBasis

    @abstractmethod
    def invariants(self, N: int, d: int) -> Gaussian: ...

    def level_counts(self, N: int | None, d: int, max_level: int) -> list[int]:
        return self.invariants(N or free_size(max_level), d).level_counts(max_level)

    def dimension(self, N: int, multidegree: Word) -> int:
        return self.invariants(N, self.bosons_in(multidegree)).dimension(multidegree)

    def no_refined_series(self, N: int, d: int) -> ValueError:
        return ValueError(
            f"the series of {self.name} at N = {N}, d = {d} has no numerator by multidegree "
            "here; use numerator_by_degree, as_expr or dimension"
        )

    def series_factors(self, N: int, d: int) -> ensemble.Product:
        above, below = self.invariants(N, d).rational_series()
        return [(above, 1), (below, -1)]

    def cumulants(self, N: int, d: int, gap: Ball) -> ensemble.Cumulants:
        return ensemble.cumulants(self.series_factors(N, d), gap)

    def only_gap(self, gaps: ThermalGaps) -> tuple[Ball, int]:
        if len(gaps) > 1:
            raise ValueError(
                f"the model {self.name} takes one chemical potential; several are for bosons and "
                "fermions"
            )
        return gaps[0]

    def _cumulants(self, N: int, gaps: ThermalGaps) -> tuple[ensemble.Cumulants, Ball]:
        """With the zero point βE0."""
        gap, d = self.only_gap(gaps)
        return self.cumulants(N, d, gap), gap * d * self.oscillators(N) / 2

    def partition_sum(self, N: int, gaps: ThermalGaps) -> Ball:
        found, zero_point = self._cumulants(N, gaps)
        return (found.logarithm - zero_point).exp()

    def thermal_functions(self, N: int, beta: Ball, gaps: ThermalGaps) -> Functions:
        return ensemble.thermal_functions(*self._cumulants(N, gaps), beta)

    def laplacian(self) -> Laplacian:
        return self.invariants(2, 1).laplacian

    def vanishes(self, polynomial: Polynomial, N: int) -> bool:
        """Letters that do not occur play no part."""
        spelling = self.invariants(N, 1).spelling
        used = {x for factors in polynomial for label in factors for x in spelling.letters(label)}
        letters = sorted(used, key=lambda x: (x.is_odd, x.number))
        smallest = self.invariants(N, 1).with_letters(letters or [Letter(1)])
        names = dict(zip(letters, smallest.letters, strict=False))
        return vanishes(spelling.renamed(polynomial, names.__getitem__), smallest)

    def adjoint(self, operator: Polynomial) -> Polynomial:
        return self.invariants(2, 1).spelling.mirrored(super().adjoint(operator))

    def basis(self, N: int, d: int, cut: Cut, resources: Resources) -> Basis:
        return SingletBasis(self.invariants(N, d), cut, resources)


class SingletModel(GaussianModel, Contracting, Decomposing):
    """Where all letters commute."""

    @abstractmethod
    def invariants(self, N: int, d: int) -> GaussianRing: ...

    def decomposition(
        self, N: int, d: int, resources: Resources, method: str, primaries: list[Polynomial] | None
    ) -> Decomposition:
        if method != "roots":
            raise ValueError(f"the model {self.name} has one method; {method!r} is for bosons")
        return ProvedDecomposition(self.invariants(N, d), resources, primaries)
