"""The relations that the fields obey at finite N."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from collective.algebra.factors import Factors
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, Words
from collective.engine.ability import Ability


class Relation(NamedTuple):
    """polynomial = Γ(words)·Π cofactor. It has no words if it is no such product."""

    words: Words
    polynomial: Polynomial
    cofactor: Factors = ()


class Relations(Ability):
    what = "trace relations of its own"

    @abstractmethod
    def relation(self, words: Sequence[object]) -> Polynomial:
        """Γ of words as users give them."""

    @abstractmethod
    def relations(self, N: int, multidegree: Word) -> Iterable[Relation]:
        """A basis of the relations."""

    def word_name(self, word: Word) -> str:
        """As it stands in the name of a Γ."""
        return ",".join(map(str, word))

    def relation_degree(self, N: int, number: int) -> int:
        """The first, second, … degree that can hold a relation."""
        return N + number


class GammaBasis(Ability):
    what = "Γ basis"

    @abstractmethod
    def gamma_components(self, polynomial: Polynomial, N: int | None) -> Polynomial: ...
