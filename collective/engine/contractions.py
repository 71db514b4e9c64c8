"""Joining and splitting, which bring the Hamiltonian, the inner product and the exact series."""

from abc import abstractmethod
from collections.abc import Callable, Sequence

from collective.algebra.factors import Factors
from collective.algebra.fields import Expr
from collective.algebra.polynomial import Polynomial, multiply
from collective.engine.ability import Ability
from collective.engine.gaussian.laplacian import Laplacian
from collective.engine.gaussian.moments import Moments


class GaussianStates(Ability):
    what = "completions or inner products"

    @abstractmethod
    def laplacian(self) -> Laplacian: ...

    @abstractmethod
    def adjoint(self, operator: Polynomial) -> Polynomial: ...

    @abstractmethod
    def overlaps(self, states: Sequence[Polynomial], N: int | None) -> Callable[[int, int], Expr]:
        """The function from i and j to ⟨states[i]|states[j]⟩."""


class Contracting(GaussianStates):
    what = "collective Hamiltonian"

    def overlaps(self, states: Sequence[Polynomial], N: int | None) -> Callable[[int, int], Expr]:
        moments, bras = Moments(self.laplacian(), N), [*map(self.adjoint, states)]
        return lambda i, j: moments.mean(multiply(bras[i], states[j]))

    def shortened(self, factors: Factors, N: int) -> Polynomial:
        """An equal polynomial at this N, if one of fewer factors is cheap to find."""
        return {factors: 1}
