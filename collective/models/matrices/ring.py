"""What the Hironaka decomposition of bosonic matrices starts from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import flint

from collective.algebra.letters import boson
from collective.algebra.loops import Loop, tr
from collective.algebra.polynomial import Polynomial
from collective.engine.ring import Jacobian
from collective.engine.rings.decomposition import MAX_SECONDARIES
from collective.engine.rings.discriminant import discriminant
from collective.engine.rings.series import one_minus_powers
from collective.engine.singlets.model import GaussianRing
from collective.models.matrices.invariants import MatrixInvariants

MAX_RING_N = 4
MAX_SINGLE_MATRIX = 60
_MAX_PRIMARIES = 20
# Tried first, and proved like any others: known degrees, and Lopatin's own primaries.
_KNOWN_DEGREES = {(3, 3): {2: 6, 3: 7, 4: 3}, (4, 2): {2: 3, 3: 4, 4: 6, 6: 2}}
_KNOWN_PRIMARIES = {
    (3, 3): "XX XY XZ YY YZ ZZ XXX YYY ZZZ XXY+YYZ+XZZ XXZ+YZZ XXZ+XYY XYZ+XZY XXYY XXZZ YYZZ"
}


@dataclass(frozen=True)
class MatrixRing(MatrixInvariants, GaussianRing):
    @property
    def free_fields(self) -> list[Loop]:
        return [] if self.is_traceless else [boson(n + 1) for n in range(self.d)]

    @property
    def core(self) -> "MatrixRing":
        return MatrixRing(self.N, self.d, True)

    @property
    def primary_count(self) -> int:
        traceless = self.N - 1 if self.d == 1 else (self.d - 1) * (self.N**2 - 1)
        return traceless + (0 if self.is_traceless else self.d)

    def known_generators(self) -> list[Loop] | None:
        powers = range(1 + self.is_traceless, self.N + 1)
        return [boson(1) * n for n in powers] if self.d == 1 else None

    def proposed_primaries(self) -> list[Polynomial]:
        known = _KNOWN_PRIMARIES.get((self.N, self.d), "").split()
        return [{(tr(word).label,): 1 for word in primary.split("+")} for primary in known]

    def primary_degrees(self) -> Iterator[dict[int, int]]:
        """Degrees up to 2N − 2 over which the series has no negative term, the lowest first."""
        traces = {} if self.is_traceless else {1: self.d}
        if self.d == 1 or self.N == 1:
            yield traces | dict.fromkeys(range(2, self.N + 1), 1)
            return
        if (self.N, self.d) in _KNOWN_DEGREES:
            yield traces | _KNOWN_DEGREES[self.N, self.d]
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
        if self.N > MAX_RING_N or self.core.primary_count > _MAX_PRIMARIES:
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
        return (
            "needs more relations than can be found; the limit is d = 7 at N = 2, d = 3 at N = 3, "
            "and d = 2 at N = 4"
        )

    def jacobian(self, primaries: Sequence[Polynomial]) -> Jacobian:
        """The square root of the discriminant of the eigenvalues."""
        powers = self.known_generators()
        if powers is None or sorted(map(list, primaries)) != [[(loop,)] for loop in powers]:
            raise ValueError(
                "the Jacobian is known for bosons, for vectors at d ≤ N, and for one matrix in "
                "the tr X^k"
            )
        return Jacobian([discriminant([None] * self.is_traceless + powers)], Fraction(1, 2))
