"""What the Hironaka decomposition of bosonic matrices starts from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import flint

from collective.algebra.letters import alphabet, boson
from collective.algebra.loops import Loop, tr
from collective.algebra.polynomial import Polynomial
from collective.engine.ring import Jacobian
from collective.engine.rings.decomposition import MAX_SECONDARIES
from collective.engine.rings.series import one_minus_powers
from collective.engine.singlets.model import GaussianRing
from collective.models.matrices import series
from collective.models.matrices.groups.group import KnownRing
from collective.models.matrices.invariants import MatrixInvariants

MAX_SINGLE_MATRIX = 60
_MAX_PRIMARIES, _MAX_MATRICES = 20, 7


@dataclass(frozen=True)
class MatrixRing(MatrixInvariants, GaussianRing):
    @property
    def free_fields(self) -> list[Loop]:
        return [*alphabet(self.d)] if self.group.projection.shortest_loop == 1 else []

    @property
    def core(self) -> "MatrixRing":
        return MatrixRing(self.N, self.d, self.group.without_traces)

    @property
    def primary_count(self) -> int:
        return series.primary_count(self.group, self.N, self.d)

    @property
    def _known(self) -> KnownRing:
        return self.core.group.known_rings.get((self.N, self.d), KnownRing({}))

    def known_generators(self) -> list[Loop] | None:
        return [boson(1) * k for k in self.group.casimir_degrees(self.N)] if self.d == 1 else None

    def proposed_primaries(self) -> list[Polynomial]:
        known = self._known.primaries.split()
        return [{(tr(word).label,): 1 for word in primary.split("+")} for primary in known]

    def primary_degrees(self) -> Iterator[dict[int, int]]:
        """Degrees up to 2N − 2 over which the series has no negative term, the lowest first."""
        if self.d == 1 or self.N == 1:
            yield dict.fromkeys(self.group.casimir_degrees(self.N), self.d)
            return
        traces = {1: self.d} if self.free_fields else {}
        if self._known.degrees:
            yield traces | self._known.degrees
        counts = flint.fmpz_poly(self.core.level_counts(2 * self.N - 2))
        yield from self._extended(traces, counts, 2)

    def _extended(
        self, degrees: dict[int, int], left: flint.fmpz_poly, k: int
    ) -> Iterator[dict[int, int]]:
        """With primaries of degree k and more; `left` counts what the earlier ones leave."""
        missing = self.primary_count - sum(degrees.values())
        if not missing:
            if min(self.rational_series().numerator_over(degrees) or [-1]) >= 0:
                yield degrees
        elif k <= 2 * self.N - 2:
            for n in range(min(missing, int(left[k])), -1, -1):
                more = degrees | {k: n} if n else degrees
                yield from self._extended(more, left * one_minus_powers({k: n}), k + 1)

    @property
    def has_known_degrees(self) -> bool:
        if self.d == 1 or self.N == 1:
            return True
        has_many = self.d > _MAX_MATRICES or self.core.primary_count > _MAX_PRIMARIES
        if has_many or self.group.largest_ring < self.N:
            return False
        degrees = next(self.primary_degrees(), None)
        counts = None if degrees is None else self.rational_series().numerator_over(degrees)
        return counts is not None and sum(counts) <= MAX_SECONDARIES

    @property
    def obstacle(self) -> str | None:
        if self.d == 1 and self.N > MAX_SINGLE_MATRIX:
            return f"is too large; for one matrix the limit is N = {MAX_SINGLE_MATRIX}"
        if self.has_known_degrees:
            return None
        return f"needs more relations than can be found; the limit is {self.group.ring_limit}"

    def jacobian(self, primaries: Sequence[Polynomial]) -> Jacobian:
        """The square root of the discriminant of the eigenvalues."""
        powers = self.known_generators()
        if powers is None or sorted(map(list, primaries)) != [[(loop,)] for loop in powers]:
            raise ValueError(
                "the Jacobian is known for bosons, for vectors at d ≤ N, and for one matrix in "
                "the tr X^k"
            )
        return Jacobian(self.group.discriminants(self.N, powers), Fraction(1, 2))
