"""U(N) and SU(N). The characters of the symmetric group often count their singlets quicker."""

from functools import cache, partial
from typing import ClassVar

import flint
import numpy as np

from collective.algebra.fields import Expr
from collective.algebra.loops import Loop
from collective.algebra.projection import Projection
from collective.algebra.words import Word, subtract, words_in
from collective.engine.classical.arrangements import Arrangement, clusters
from collective.engine.ring import Discriminant
from collective.engine.rings.discriminant import discriminants
from collective.engine.rings.ensemble import Cumulants, added, cumulants
from collective.engine.rings.series import RationalSeries
from collective.linalg.arrays import Integers, Values
from collective.linalg.balls import Ball
from collective.models.matrices import classical, counting, ensemble
from collective.models.matrices.groups.characters import (
    MAX_CHARACTER_LEVEL,
    by_characters,
    colourings,
)
from collective.models.matrices.groups.group import Group, KnownRing
from collective.models.matrices.groups.unitary_torus import unitary_torus
from collective.models.matrices.weyl import Torus, WeylFactors, counted, power_sum
from collective.support.limits import require_at_most

_MAX_ABELIAN_STEPS = 10**6
_BLOCKS = (2, 3, 6)  # the sizes of the matrices that do not commute, in the search for wells
_LOPATIN = "XX XY XZ YY YZ ZZ XXX YYY ZZZ XXY+YYZ+XZZ XXZ+YZZ XXZ+XYY XYZ+XZY XXYY XXZZ YYZZ"


def _prefers_characters(N: int, level: int) -> bool:
    if level > MAX_CHARACTER_LEVEL:
        return False
    return 200 * int(flint.fmpz(level).partitions_p()) ** 2 < Unitary().torus(N, level).steps(level)


def _of_traces(integrand: WeylFactors, direction: int, max_level: int) -> flint.fmpz_poly:
    """The series of the free traces of the matrices; or with `direction` −1, its inverse."""
    series = flint.fmpz_poly([1])
    for weight, sign, power in integrand:
        terms, binomial = [0] * (max_level + 1), 1
        for k in range(max_level // weight + 1):
            terms[weight * k] = binomial
            binomial = binomial * sign * (direction * power + k) // (k + 1)
        series = series.mul_low(flint.fmpz_poly(terms), max_level + 1)
    return series


class Unitary(Group):
    name = "U(N)"
    projection = Projection()
    ring_limit = "d = 7 at N = 2, d = 3 at N = 3, and d = 2 at N = 4"

    def dimension(self, N: int | Expr) -> int | Expr:
        return N * N + self.projection.trace

    def centre(self, N: int) -> int:
        return 1 + self.projection.trace

    @property
    def without_traces(self) -> Group:
        return SpecialUnitary()

    def casimir_degrees(self, N: int) -> range:
        return range(self.projection.shortest_loop, N + 1)

    def discriminants(self, N: int, casimirs: list[Loop]) -> list[Discriminant]:
        return discriminants([None] * (N - len(casimirs)) + casimirs)

    def arrangements(self, N: int | None, letters: int) -> list[Arrangement]:
        sizes = classical.block_sizes(_BLOCKS, N, letters)
        in_blocks = (Arrangement(n, classical.repeated(n, N), self.projection) for n in sizes)
        return [Arrangement(1, clusters(N), self.projection), *in_blocks]

    def torus(self, N: int, max_level: int) -> Torus:
        return unitary_torus(N, len(self.casimir_degrees(N)), max_level)

    def _from_unitary(
        self, series: flint.fmpz_poly, integrand: WeylFactors, max_level: int
    ) -> flint.fmpz_poly:
        return series

    def free_counts(self, integrand: WeylFactors, max_level: int) -> flint.fmpz_poly:
        """Π_k 1/(1 − f(t^k)), where f counts the letters."""
        d, below = sum(abs(factor.power) for factor in integrand), flint.fmpz_poly([1])
        if integrand == counted(d):
            counts = counting.cyclic_counts(d, max_level)
        else:
            require_at_most(max_level, counting.MAX_FREE_LEVEL, "counting states", "levels")
            for k in range(1, max_level + 1):
                below = below.mul_low(1 - power_sum(integrand, k), max_level + 1)
            counts = RationalSeries(below**0, below).expanded(max_level)
        return self._from_unitary(flint.fmpz_poly(counts), integrand, max_level)

    def free_cumulants(self, d: int, fermions: int, gap: Ball) -> Cumulants:
        return ensemble.at_infinite_size(d, fermions, gap)

    def quick_counts(
        self, N: int, integrand: WeylFactors, max_level: int
    ) -> flint.fmpz_poly | None:
        @cache
        def weight(cycles: Word) -> flint.fmpz_poly:
            if not cycles:
                return flint.fmpz_poly([1])
            return weight(cycles[:-1]).mul_low(power_sum(integrand, cycles[-1]), max_level + 1)

        if N == 1:
            steps = max_level * len(integrand)
            require_at_most(steps, _MAX_ABELIAN_STEPS, "counting states", "steps")
            series = _of_traces(integrand, 1, max_level)
        elif _prefers_characters(N, max_level):
            series = sum(by_characters(N, n, max_level, weight) for n in range(max_level + 1))
        else:
            return None
        return self._from_unitary(series, integrand, max_level)

    def quick_dimension(self, N: int, bosons: Word, fermions: Word) -> int | None:
        reach = counting.shared_level(level := sum(bosons + fermions))
        if N == 1:
            return 1
        if not _prefers_characters(N, reach):
            return None
        weight = partial(colourings, bosons=bosons, fermions=fermions)
        return int(by_characters(N, level, reach, weight))


class SpecialUnitary(Unitary):
    """The traces are free in U(N), so each takes a factor 1 − t, or for a fermion 1/(1 + t)."""

    name = "SU(N)"
    projection = Projection(trace=-1)
    known_rings: ClassVar = {
        (3, 3): KnownRing({2: 6, 3: 7, 4: 3}, _LOPATIN),
        (4, 2): KnownRing({2: 3, 3: 4, 4: 6, 6: 2}),
    }

    def into_algebra(self, entries: Integers) -> Integers:
        diagonal = np.arange(entries.shape[1])
        entries[:, diagonal, diagonal] -= entries[:, diagonal - 1, diagonal - 1]
        return entries

    def require_members(self, matrices: Values, slack: float) -> None:
        if np.any(abs(np.diagonal(matrices, axis1=-2, axis2=-1).sum(axis=-1)) > slack):
            raise ValueError("the matrices of SU(N) must be traceless")

    def _from_unitary(
        self, series: flint.fmpz_poly, integrand: WeylFactors, max_level: int
    ) -> flint.fmpz_poly:
        return series.mul_low(_of_traces(integrand, -1, max_level), max_level + 1)

    def free_cumulants(self, d: int, fermions: int, gap: Ball) -> Cumulants:
        traces = [(flint.fmpz_poly([1, -1]), d), (flint.fmpz_poly([1, 1]), -fermions)]
        return added([super().free_cumulants(d, fermions, gap), cumulants(traces, gap)])

    def quick_dimension(self, N: int, bosons: Word, fermions: Word) -> int | None:
        sides, d = bosons + fermions, len(bosons)
        if not _prefers_characters(N, counting.shared_level(sum(sides))):
            return None
        rests = ((sum(traces), subtract(sides, traces)) for traces in words_in((1,) * d + fermions))
        return sum((-1) ** n * counting.dimension(Unitary(), N, m, len(fermions)) for n, m in rests)
