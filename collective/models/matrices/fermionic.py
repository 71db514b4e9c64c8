"""Bosonic and fermionic matrices together. In a state, a fermionic letter stands for its ψ†."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache

import sympy

from collective.algebra.fields import Expr, total_degree
from collective.algebra.letters import Role, in_role
from collective.algebra.polynomial import Polynomial, combine, multiply
from collective.algebra.signs import fermions_in, is_odd
from collective.algebra.words import Word, as_word
from collective.engine.ability import Ability
from collective.engine.classical.arrangements import ClassicalPart, Vacuum
from collective.engine.counting import RefinedSeries, Series
from collective.engine.ensemble import ThermalScale
from collective.engine.fermions import FermionicMatrices
from collective.engine.gaussian.moments import Moments
from collective.engine.ring import Decomposing
from collective.models.matrices import contractions
from collective.models.matrices.graded import GradedInvariants
from collective.models.matrices.model import AnyMatrices, MatrixModel
from collective.models.matrices.vacuum import vacuum_energy
from collective.support.arguments import dimensions
from collective.support.limits import require_at_most

MAX_FERMIONIC_SIZE = 300


class FermionicMatrixModel(AnyMatrices, FermionicMatrices):
    def classical_part(self, symbol: Polynomial, N: int, d: int) -> ClassicalPart:
        """With four fermionic letters in a term, any number of fermions may lie lowest."""
        parts: dict[int, Polynomial] = defaultdict(dict)
        for factors, c in symbol.items():
            parts[fermions_in("".join(factors))][factors] = c
        modes = self.fermions * int(self.oscillators(N)) if max(parts, default=0) > 2 else 0
        is_coupled = any(total_degree(factors) > 2 for factors in parts[2])
        return ClassicalPart(parts[0], self.vacuum(parts[2], N, d) if is_coupled else None, modes)

    def vacuum(self, terms: Polynomial, N: int, d: int) -> Vacuum:
        """For terms of two fermionic letters."""
        side = 2 * self.fermions * N * N
        require_at_most(side, MAX_FERMIONIC_SIZE, "the energy of the fermions", "rows")
        cost = len(terms) * (500 + 300 * N**2 + N**6) + 60 * side**2 + side**3 / 4
        return Vacuum(lambda x, T: vacuum_energy(terms, x, d, T, self.fermions), cost)

    def invariants(self, N: int, d: int) -> GradedInvariants:
        return GradedInvariants(N, d, self.group, self.fermions)

    def letter_frequencies(self, trap: Sequence[Expr]) -> list[Expr]:
        """A fermionic quantum has the energy 1."""
        return [*trap, *[sympy.S.One] * self.fermions]

    def has_nodeless_ground(self, N: int, d: int) -> bool:
        return False

    def read_dimension(self, d: object) -> int:
        return dimensions(d, least=0)

    def read_word(self, numbers: object, d: int, name: str) -> Word:
        if len(word := as_word(numbers, name=name)) != d + self.fermions:
            raise ValueError(
                f"{name} needs a number for each of {d} bosonic and {self.fermions} fermionic "
                f"matrices, but {word} has {len(word)}"
            )
        return word

    def bosons_in(self, multidegree: Word) -> int:
        if len(multidegree) < self.fermions:
            raise ValueError(
                f"the multidegree {multidegree} needs a number for each bosonic matrix, and then "
                f"for each of {self.fermions} fermionic ones"
            )
        return len(multidegree) - self.fermions

    def require_hermitian(self, potential: Polynomial, N: int) -> None:
        if any(is_odd("".join(factors)) for factors in potential):
            raise ValueError("each term of a Hamiltonian needs an even number of fermionic letters")
        super().require_hermitian(potential, N)

    def reason_against(self, ability: type[Ability]) -> str:
        if ability is not Decomposing:
            return ""
        return "its singlets are in general no free module over the bosonic primaries"

    def series(self, N: int, d: int, method: str = "recursion") -> Series:
        rational = self.invariants(N, d).rational_series()
        degrees = rational.covering_degrees(max(2, N))
        return Series(rational.numerator_over(degrees) or [], degrees)

    def has_refined_series(self, N: int, d: int) -> bool:
        return False

    def refined_series(self, N: int, d: int, method: str) -> RefinedSeries:
        raise self.no_refined_series(N, d)

    def thermal_scale(self, N: int, d: int) -> ThermalScale:
        """The fermions move the transition, and are frozen out of the classical limit."""
        scale = MatrixModel(self.group).thermal_scale(N, d + self.fermions)
        return scale._replace(classical=max(0, d - 1) / self.projection.denominator)

    def overlaps(self, states: Sequence[Polynomial], N: int | None) -> Callable[[int, int], Expr]:
        """All fermionic letters of the bra are contracted with the ket, and loops in X remain."""
        between = self.invariants(2, 1).lowering_laplacian
        of_bosons = contractions.laplacian(self.projection, contractions.with_itself, False)
        moments = Moments(of_bosons, N)

        @cache
        def bra(i: int) -> Polynomial:
            adjoint, renamed = self.adjoint(states[i]), self.projection.spelling.renamed
            return renamed(adjoint, lambda x: in_role(x, Role.LOWERING) if x.is_odd else x)

        def overlap(i: int, j: int) -> Expr:
            left = multiply(bra(i), states[j])
            bosonic: Polynomial = {}
            for order in itertools.count(1):
                done = {f: c for f, c in left.items() if not any(map(fermions_in, f))}
                bosonic = combine((1, bosonic), (1, done))
                if not (left := combine((Fraction(1, 2 * order), between(left, N)))):
                    break
            return moments.mean(bosonic)

        return overlap
