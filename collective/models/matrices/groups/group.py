"""What the matrices need to know of their group."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import flint

from collective.algebra.fields import Expr
from collective.algebra.loops import Loop
from collective.algebra.projection import Projection
from collective.algebra.words import Word
from collective.engine.classical.arrangements import Arrangement
from collective.engine.ring import Discriminant
from collective.engine.rings.ensemble import Cumulants
from collective.linalg.arrays import Integers, Values
from collective.linalg.balls import Ball
from collective.models.matrices.weyl import Torus, WeylFactors


class KnownRing(NamedTuple):
    """It is tried first, and proved like any other."""

    degrees: dict[int, int]  # {degree: number of primaries}
    primaries: str = ""  # such as "XX XY+YZ"


@dataclass(frozen=True)
class Group(ABC):
    """A family of compact groups of N × N matrices."""

    name: ClassVar[str]
    projection: ClassVar[Projection]  # which fixes its loops and their contractions
    known_rings: ClassVar[Mapping[tuple[int, int], KnownRing]] = {}  # by N and d
    is_spanned_by_gammas: ClassVar[bool] = True  # whether all its relations are sums of Γ's
    largest_ring: ClassVar[int] = 4  # the N up to which several matrices are decomposed
    ring_limit: ClassVar[str]  # how far that reaches, in words

    @property
    def model_name(self) -> str:
        return self.name

    def require_size(self, N: int) -> None:
        """Refuse an N that the family does not have."""
        return

    def least_size(self, N: int, degree: int) -> int:
        """A small N that has the same relations as this one, up to a degree."""
        return min(N, max(2, degree))

    # The Lie algebra

    @abstractmethod
    def dimension(self, N: int | Expr) -> int | Expr:
        """The number of generators."""

    def centre(self, N: int) -> int:
        """How many of them commute with all others."""
        return 0

    @property
    def without_traces(self) -> "Group":
        """The group whose invariants, with the tr X as free variables, are its own."""
        return self

    @abstractmethod
    def casimir_degrees(self, N: int) -> range:
        """The k of the tr X^k that freely generate the invariants of one matrix."""

    @abstractmethod
    def discriminants(self, N: int, casimirs: list[Loop]) -> list[Discriminant]:
        """The factors of the square of one matrix's Jacobian."""

    # Its points

    def into_algebra(self, entries: Integers) -> Integers:
        """From any [matrix, row, column, point], onto the complex Lie algebra; at most doubled."""
        return entries

    def require_members(self, matrices: Values, slack: float) -> None:
        """Refuse a user's matrices [..., row, column] that lie outside the Lie algebra."""
        return

    @abstractmethod
    def arrangements(self, N: int | None, letters: int) -> list[Arrangement]:
        """Those in which wells are sought."""

    # Its measure

    @abstractmethod
    def torus(self, N: int, max_level: int) -> Torus:
        """Points at which Weyl's integral is exact up to this level."""

    def has_palindromic_series(self, N: int) -> bool:
        """Whether Z(1/t) = ±t^oscillators·Z(t) for several matrices."""
        return True

    def quick_counts(
        self, N: int, integrand: WeylFactors, max_level: int
    ) -> flint.fmpz_poly | None:
        """The start of Weyl's integral, where another way is quicker."""
        return None

    def quick_dimension(self, N: int, bosons: Word, fermions: Word) -> int | None:
        """Likewise, for one multidegree."""
        return None

    @abstractmethod
    def free_counts(self, integrand: WeylFactors, max_level: int) -> flint.fmpz_poly:
        """The start of Weyl's integral at N = ∞."""

    @abstractmethod
    def free_cumulants(self, d: int, fermions: int, gap: Ball) -> Cumulants:
        """The free ensemble at N = ∞."""
