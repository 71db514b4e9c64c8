"""What a model with fermionic matrices offers to the search for wells, and to a supercharge."""

from abc import abstractmethod

from collective.algebra.polynomial import Polynomial
from collective.algebra.projection import Projection
from collective.engine.ability import Ability
from collective.engine.classical.arrangements import Vacuum
from collective.engine.rings.invariants import Invariants


class FermionicMatrices(Ability):
    what = "fermionic matrices"
    projection: Projection

    @abstractmethod
    def invariants(self, N: int, d: int) -> Invariants: ...

    @abstractmethod
    def vacuum(self, terms: Polynomial, N: int, d: int) -> Vacuum:
        """For terms of two fermionic letters."""
