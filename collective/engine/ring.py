"""What a model's Hironaka decomposition tells the ring that users hold."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from collective.algebra.factors import Factors, Label
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word
from collective.engine.ability import Ability
from collective.support.resources import Resources

Dependence = tuple[Factors, Polynomial]  # a monomial, and a relation that it leads


class Discriminant(NamedTuple):
    polynomial: Polynomial  # D
    repulsion: Polynomial  # S
    sign: int = 1


class Jacobian(NamedTuple):
    """J = Π D^(sign·exponent), whose effective potential is Σ exponent²·S/(2D)."""

    discriminants: list[Discriminant]
    exponent: Fraction


class Decomposition(ABC):
    """The invariants as ⊕_γ Q[primaries]·S_γ. Each part is computed when it is first asked for."""

    model: str
    method: str
    N: int
    d: int
    resources: Resources

    def require_listable(self) -> None:
        """Refuse at once if the secondaries could not even be held."""
        return

    @abstractmethod
    def sizes(self) -> tuple[int, int | str]:
        """The numbers of primaries and of secondaries."""

    @abstractmethod
    def primaries(self) -> list[Polynomial]: ...

    @abstractmethod
    def generators(self) -> list[Label]:
        """A least set of fields that generates all invariants."""

    @abstractmethod
    def irreducibles(self) -> list[Label]: ...

    @abstractmethod
    def secondaries(self) -> Mapping[Word, Sequence[Factors]]:
        """All of them, by multidegree."""

    def secondaries_at(self, multidegree: Word) -> Sequence[Factors]:
        return self.secondaries().get(multidegree, ())

    @abstractmethod
    def components(self, polynomial: Polynomial) -> dict[Factors, Polynomial]:
        """{secondary: its coefficient}, in order and without zeros."""

    @abstractmethod
    def require_products(self, factors: Iterable[Factors] | None) -> None:
        """Refuse at once to multiply all secondaries by these, or with None by each other."""

    @abstractmethod
    def cutoffs(self) -> dict[Label, int]: ...

    @abstractmethod
    def groebner_basis(self) -> list[Polynomial]: ...

    @abstractmethod
    def counts(self) -> Mapping[Word, int]:
        """The secondaries of each grade that the Molien series demands."""

    def grade(self, multidegree: Word) -> Word:
        """What all bases have in common of a member's multidegree."""
        return multidegree

    @abstractmethod
    def dependences(self, monomials: Sequence[Factors]) -> list[Dependence]:
        """Those that depend on earlier ones modulo the primaries; each verdict is proved."""

    @abstractmethod
    def jacobian(self) -> Jacobian: ...

    @abstractmethod
    def progress_made(self) -> object:
        """What has been computed, as plain data for a pickle."""

    @abstractmethod
    def resume(self, progress: Any) -> None: ...

    @abstractmethod
    def restore(self, secondaries: list[Factors]) -> None:
        """Take the list of a saved ring; a ValueError says what is wrong with it."""


class Towers(Ability):
    """Of a decomposition whose secondaries are bases times the powers of one field."""

    what = "towers"

    @abstractmethod
    def towers(self) -> Sequence[Any]: ...

    @abstractmethod
    def tower_relation(self, tower: Any) -> Polynomial: ...

    @abstractmethod
    def tower_dependences(
        self, degree: int, bases: Sequence[Factors]
    ) -> tuple[list[Dependence], Mapping[Word, int]]:
        """The dependences among proposed bases, with the counts that they should have."""


class Decomposing(Ability):
    what = "ring of invariants"

    @abstractmethod
    def decomposition(
        self, N: int, d: int, resources: Resources, method: str, primaries: list[Polynomial] | None
    ) -> Decomposition: ...
