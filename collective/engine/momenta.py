"""What a model offers whose operators may hold momenta."""

from abc import abstractmethod
from collections.abc import Sequence

from collective.algebra.fields import Expr
from collective.algebra.ordered import Written
from collective.algebra.polynomial import Polynomial
from collective.engine.ability import Ability


class Momenta(Ability):
    what = "momenta or ladder operators"

    @abstractmethod
    def weyl_symbol(self, operator: Written) -> Polynomial:
        """The function of commuting X and P whose symmetric ordering is the operator."""

    @abstractmethod
    def in_plain_traces(self, symbol: Polynomial) -> Polynomial:
        """The operator of a bosonic symbol, as loops whose letters act in the order spelled."""

    @abstractmethod
    def in_ladders(self, symbol: Polynomial, frequencies: Sequence[Expr] | None) -> Polynomial:
        """In normal order, for the ladder operators of oscillators of these frequencies, or of 1.

        A basis takes such a polynomial as it takes one in the fields.
        """
