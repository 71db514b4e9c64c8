"""A whole model from the facts about its invariants."""

from abc import abstractmethod
from typing import ClassVar

from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word
from collective.engine.basis import Basis, Cut
from collective.engine.contractions import Contracting
from collective.engine.ensemble import Functions, Gaps
from collective.engine.gaussian.laplacian import Laplacian
from collective.engine.model import Model
from collective.engine.ring import Decomposing, Decomposition
from collective.engine.rings import ensemble
from collective.engine.rings.decomposition import ProvedDecomposition
from collective.engine.rings.invariants import Ring
from collective.engine.rings.relations import renumbered, vanishes
from collective.engine.singlets.basis import SingletBasis
from collective.engine.singlets.states import GAUSSIANS
from collective.engine.singlets.wick import Gaussian
from collective.linalg.balls import Ball
from collective.support.resources import Resources


class GaussianRing(Gaussian, Ring):
    pass


class SingletModel(Model, Contracting, Decomposing):
    """The states are the invariants of a group, which acts on d letters."""

    basis_type: ClassVar[type[Basis]] = SingletBasis

    def __init__(self) -> None:
        GAUSSIANS[self.name] = self.invariants

    @abstractmethod
    def invariants(self, N: int, d: int) -> GaussianRing: ...

    def level_counts(self, N: int | None, d: int, max_level: int) -> list[int]:
        """No relation has a degree below N, so a large N is as good as an infinite one."""
        return self.invariants(N or max(2, max_level), d).level_counts(max_level)

    def dimension(self, N: int, multidegree: Word) -> int:
        return self.invariants(N, len(multidegree)).dimension(multidegree)

    def require_refined_series(self, N: int, d: int) -> None:
        if not self.has_refined_series(N, d):
            raise ValueError(
                f"the series of {self.name} at N = {N}, d = {d} has no numerator by multidegree "
                "here; use numerator_by_degree, as_expr(refined=False) or dimension"
            )

    def series_factors(self, N: int, d: int) -> ensemble.Product:
        above, below = self.invariants(N, d).rational_series()
        return [(above, 1), (below, -1)]

    def _cumulants(self, N: int, gaps: Gaps) -> tuple[ensemble.Cumulants, Ball]:
        """With the zero point βE0."""
        if len(gaps) > 1:
            raise ValueError(
                f"the model {self.name} takes one chemical potential; several are for bosons and "
                "fermions"
            )
        [(gap, d)] = gaps
        return ensemble.cumulants(self.series_factors(N, d), gap), gap * d * self.oscillators(N) / 2

    def partition_sum(self, N: int, gaps: Gaps) -> Ball:
        found, zero_point = self._cumulants(N, gaps)
        return (found.logarithm - zero_point).exp()

    def thermal_functions(self, N: int, beta: Ball, gaps: Gaps) -> Functions:
        return ensemble.thermal_functions(*self._cumulants(N, gaps), beta)

    def laplacian(self) -> Laplacian:
        return self.invariants(1, 1).laplacian

    def vanishes(self, polynomial: Polynomial, N: int) -> bool:
        """Letters that do not occur play no part."""
        own, letters = renumbered(polynomial)
        return vanishes(own, self.invariants(N, max(1, letters)))

    def basis(self, N: int, d: int, cut: Cut, resources: Resources) -> Basis:
        return SingletBasis(self.invariants(N, d), cut, resources)

    def decomposition(
        self, N: int, d: int, resources: Resources, method: str, primaries: list[Polynomial] | None
    ) -> Decomposition:
        if method != "roots":
            raise ValueError(f"the model {self.name} has one method; {method!r} is for bosons")
        return ProvedDecomposition(self.invariants(N, d), resources, primaries)
