"""The adjoint states of matrices, as the singlets tr(B·state) with one more matrix B, the probe."""

from collections.abc import Mapping, Sequence

import numpy as np

from collective.algebra.factors import Factors
from collective.algebra.fields import dimension_of, field
from collective.algebra.letters import boson
from collective.algebra.loops import tr, word_text
from collective.algebra.words import Word
from collective.engine.basis import NO_SYMMETRY, Basis, Cut, NamedStates, ProbeMatrix, Symmetry
from collective.engine.counting import Counting, Index, RefinedSeries, Series
from collective.engine.entries import Matrix, Numbers
from collective.engine.rings.invariants import free_size
from collective.engine.rings.series import RationalSeries
from collective.engine.singlets.space import SingletSpace
from collective.linalg.arrays import Integers
from collective.models.matrices import counting, series
from collective.models.matrices.groups.group import Group
from collective.models.matrices.invariants import MatrixInvariants
from collective.models.matrices.weyl import WeylFactor, WeylFactors, counted, graded_by
from collective.notation.reading import labels_of
from collective.support.resources import Resources


def _with_probe(multidegree: Word, axis: int) -> Word:
    return (*multidegree[:axis], 1, *multidegree[axis:])


class AdjointCounting(Counting, Index):
    def __init__(self, group: Group, fermions: int) -> None:
        self._group, self._fermions = group, fermions

    def _counts(self, N: int, integrand: WeylFactors, max_level: int) -> list[int]:
        """The probe weighs more than any state, so the counts beyond that weight hold it once."""
        weight, top = max_level + 1, 2 * max_level + 1
        N = self._group.least_size(N, max_level + 1)
        singlets = counting.weighted_counts(self._group, N, integrand, top)
        both = counting.weighted_counts(self._group, N, (*integrand, WeylFactor(weight, 1, 1)), top)
        has_trace = self._group.projection.shortest_loop == 1
        places = range(max_level + 1)
        return [both[weight + n] - singlets[weight + n] - has_trace * singlets[n] for n in places]

    def level_counts(self, N: int | None, d: int, max_level: int) -> list[int]:
        return self._counts(N or free_size(max_level + 1), counted(d, self._fermions), max_level)

    def index(self, N: int, weights: Word, max_weight: int) -> list[int]:
        return self._counts(N, graded_by(weights, self._fermions), max_weight)

    def dimension(self, N: int, multidegree: Word) -> int:
        d = len(multidegree) - self._fermions
        invariants = MatrixInvariants(N, d + 1, self._group, self._fermions, has_probe=True)
        return invariants.dimension(_with_probe(multidegree, d))

    def series(self, N: int, d: int, method: str = "recursion") -> Series:
        """They form a module over the singlets, and so have no other poles."""
        below = series.poles(self._group, N, d, self._fermions)
        excess = series.greatest_excess(self._group, N, d, self._fermions)
        degree = below.degree() + excess + N
        above = series.ending(lambda level: self.level_counts(N, d, level), below, degree)
        rational = RationalSeries.reduced(above, below)
        degrees = rational.covering_degrees(max(2, N))
        return Series(rational.numerator_over(degrees) or [], degrees)

    def has_refined_series(self, N: int, d: int) -> bool:
        return False

    def refined_series(self, N: int, d: int, method: str) -> RefinedSeries:
        raise ValueError(
            "the adjoint states are no free module over the primaries, so they have no numerator "
            "by multidegree; use numerator_by_degree, as_expr or dimension"
        )

    def refined_function(self, N: int, d: int) -> RefinedSeries:
        return series.refined_function(
            self._group, N, d, self._fermions, lambda m: self.dimension(N, m), N
        )


class AdjointBasis(SingletSpace, NamedStates):
    restriction = "an adjoint state is a matrix of polynomials, and no one polynomial"

    def __init__(
        self,
        invariants: MatrixInvariants,
        cut: Cut,
        resources: Resources,
        symmetry: Symmetry = NO_SYMMETRY,
    ) -> None:
        self._invariants, self._own_cut, self._axis = invariants, cut, invariants.d - 1
        if cut.angular_momentum is not None and self._axis < 2:
            raise ValueError("angular_momentum needs d of at least 2")
        multidegree = cut.multidegree and _with_probe(cut.multidegree, self._axis)
        parity = cut.parity and -cut.parity
        probed = Cut(cut.max_level + 1, multidegree, parity, cut.angular_momentum)
        super().__init__(
            invariants, probed._replace(probe=ProbeMatrix(self._axis)), resources, symmetry
        )

    def _in_symmetry(self, symmetry: Symmetry) -> Basis:
        return AdjointBasis(self._invariants, self._own_cut, self._resources, symmetry)

    def counts(self) -> Mapping[int, int]:
        return {level - 1: count for level, count in super().counts().items() if level}

    def free_counts(self) -> Mapping[int, int]:
        return {level - 1: count for level, count in super().free_counts().items() if level}

    def quanta(self) -> Integers:
        return np.delete(super().quanta(), self._axis, axis=1)

    def creation(self, word: object, numbers: Numbers) -> Matrix:
        atom = word if isinstance(word, tr) else tr(word)
        dimension_of(labels_of(atom), self._axis)
        return super().creation(word, numbers)

    def _name(self, factors: Factors) -> str:
        probe = boson(self._axis + 1)
        [(before, _, after)] = (loop.partition(probe) for loop in factors if probe in loop)
        loops = (str(field(loop)) for loop in factors if probe not in loop)
        return " ".join([word_text(after + before), *loops])

    def states(self) -> Sequence[str]:
        """The open word of each, and its loops. Each is made orthogonal to the earlier ones."""
        return [
            self._name(f) for cell in self._cells for f in self._singlets.bases[cell.multidegree]
        ]

    def index(self, state: object) -> int | None:
        names = self.states()
        return names.index(state) if state in names else None
