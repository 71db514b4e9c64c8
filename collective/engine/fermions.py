"""What a model with fermionic matrices offers to a supercharge."""

from abc import abstractmethod

from collective.algebra.projection import Projection
from collective.engine.ability import Ability
from collective.engine.rings.invariants import Invariants


class FermionicMatrices(Ability):
    what = "fermionic matrices"
    projection: Projection
    fermions: int  # they come on top of the d directions

    @abstractmethod
    def invariants(self, N: int, d: int) -> Invariants: ...
