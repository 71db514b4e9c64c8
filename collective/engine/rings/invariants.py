"""The few facts from which the engine finds the invariants of a model at one N and d."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from collective.algebra.factors import Factors, Label
from collective.algebra.fields import Field, total_multidegree
from collective.algebra.letters import Letter
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word
from collective.engine.ring import Jacobian
from collective.engine.rings.points import FieldValues, Points, Store
from collective.engine.rings.series import RationalSeries
from collective.linalg.arrays import Integers
from collective.linalg.residues import Modulus, Residues


def free_size(degree: int) -> int:
    """An N that is as good as an infinite one up to this degree. It is even, for Sp(N)'s sake."""
    return max(2, degree + degree % 2)


@dataclass(frozen=True)
class Invariants(ABC):
    """How many there are, which fields they are made of, and what those are at a point."""

    N: int
    d: int
    kind: ClassVar[type[Field]]

    @cached_property
    def letters(self) -> tuple[Letter, ...]:
        """In the order of a multidegree."""
        return tuple(Letter(n + 1) for n in range(self.d))

    def with_letters(self, letters: Sequence[Letter]) -> "Invariants":
        """With as many of each kind as these."""
        return replace(self, d=len(letters))

    def multidegree_of(self, factors: Factors) -> Word:
        return total_multidegree(factors, self.d)

    def for_multidegree(self, multidegree: Word) -> Self:
        """The same invariants, with points that tell apart those of this multidegree."""
        return self

    @property
    def summands(self) -> int:
        """The value of a monomial is a sum of so many products of numbers, for each index."""
        return 1

    def points(
        self, coordinates: Integers, p: int | Integers, store: Store | None = None
    ) -> Points:
        """Values with many components are kept in the `store`, which may forget them."""
        return Points(self.evaluator, coordinates, p)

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
    def evaluator(self, coordinates: Residues, modulus: Modulus) -> FieldValues:
        """The function from a field to its values at such points."""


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
