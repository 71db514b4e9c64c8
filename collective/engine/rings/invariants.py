"""The few facts from which the engine finds the invariants of a model at one N and d."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from collective.algebra.factors import Factors, Label
from collective.algebra.fields import Field, total_multidegree
from collective.algebra.letters import Letter
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word
from collective.engine.ring import Jacobian
from collective.engine.rings.series import RationalSeries
from collective.linalg.arrays import Integers
from collective.linalg.residues import Modulus, Residues
from collective.support.limits import require_at_most

MAX_FERMIONIC_DEGREE = 10  # the work grows as 3 to this power


def free_size(degree: int) -> int:
    """An N that is as good as an infinite one up to this degree. It is even, for Sp(N)'s sake."""
    return max(2, degree + degree % 2)


@dataclass(frozen=True)
class Invariants(ABC):
    """How many there are, which fields they are made of, and what those are at a point."""

    N: int
    d: int
    fermions: int = field(default=0, kw_only=True)  # further letters, which anticommute
    thetas: int = field(default=0, kw_only=True)  # at a point, each of those is Σ θ_i·(numbers)
    kind: ClassVar[type[Field]]

    @cached_property
    def letters(self) -> tuple[Letter, ...]:
        """In the order of a multidegree."""
        even = (Letter(n + 1) for n in range(self.d))
        return *even, *(Letter(n + 1, is_odd=True) for n in range(self.fermions))

    def multidegree_of(self, factors: Factors) -> Word:
        return total_multidegree(factors, self.d)

    def for_multidegree(self, multidegree: Word) -> Self:
        """With a θ for each fermionic letter, so that the top coefficient tells all apart."""
        thetas = sum(multidegree[self.d :])
        require_at_most(thetas, MAX_FERMIONIC_DEGREE, "an invariant", "fermionic letters")
        return self if thetas == self.thetas else replace(self, thetas=thetas)

    @property
    @abstractmethod
    def model(self) -> str: ...

    @abstractmethod
    def dimension(self, multidegree: Word) -> int:
        """The number of independent invariants, by Molien's formula."""

    @abstractmethod
    def level_counts(self, max_level: int) -> list[int]:
        """The same by degree alone."""

    @abstractmethod
    def rational_series(self) -> RationalSeries: ...

    @abstractmethod
    def fields(self, multidegree: Word) -> list[Label]:
        """The single fields of a multidegree, the preferred generators first."""

    @property
    @abstractmethod
    def longest_generator(self) -> int:
        """A degree up to which the fields generate all invariants."""

    @abstractmethod
    def is_free_at(self, multidegree: Word) -> bool:
        """Whether this multidegree is known to hold no relation."""

    @abstractmethod
    def integer_points(
        self, count: int, degree: int, spread: int, rng: np.random.Generator
    ) -> Integers:
        """Random coordinates, indexed [letter, index, …, point], of size 2·spread at most.

        The index may run over less than N, if that adds no relation up to this degree.
        """

    @abstractmethod
    def evaluator(self, coordinates: Residues, modulus: Modulus) -> Callable[[Label], Residues]:
        """The function from a field to its values at such points; with θ's, to its components."""


class Ring(Invariants):
    """What a Hironaka decomposition needs besides. The engine proves all that is proposed."""

    @property
    @abstractmethod
    def primary_count(self) -> int:
        """The dimension of the space of orbits."""

    @property
    @abstractmethod
    def obstacle(self) -> str | None:
        """Why the decomposition is out of reach, if it is."""

    @abstractmethod
    def primary_degrees(self) -> Iterator[dict[int, int]]:
        """Each choice {degree: number of primaries} to try."""

    @abstractmethod
    def jacobian(self, primaries: Sequence[Polynomial]) -> Jacobian:
        """To these primaries, where it is known."""

    def proposed_primaries(self) -> list[Polynomial]:
        """Primaries of the first degrees, to try before any search."""
        return []

    def known_generators(self) -> list[Label] | None:
        """A least set of generators, where a theorem spares the search."""
        return None

    def known_relations(self, degree: int) -> Iterator[Polynomial] | None:
        """Likewise, those of one degree among relations that generate all."""
        return None

    @property
    def free_fields(self) -> list[Label]:
        """Fields of degree 1 that split off: the ring is `core` with these as new variables."""
        return []

    @property
    def core(self) -> "Ring":
        return self
