"""A physical problem, and the truncations of it in a basis of any frequency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, SupportsIndex

import numpy as np
import sympy

from collective.algebra.building import to_expr
from collective.algebra.fields import Expr, field, phi, total_degree
from collective.algebra.letters import Role, letter_of
from collective.algebra.polynomial import Polynomial, combine, require_numerical
from collective.algebra.words import axis_word
from collective.dynamics.operators import Operator
from collective.dynamics.potentials import Potential, flattened
from collective.engine.forces import Forces, Interaction, is_matrix
from collective.engine.model import Model
from collective.engine.singlets.basis import SingletBasis
from collective.engine.singlets.ladders import MAX_CIRCULAR_DEGREE
from collective.hilbert.fock import FockSpace
from collective.hilbert.options import Frequency
from collective.linalg.arrays import Floats
from collective.models.table import model_for, read

Frequencies = tuple[Expr, ...]  # one for each axis

_SMOOTH = 1e-10  # in the frequency: what two particles may lack in the largest probe


@dataclass(frozen=True)
class SpectrumProblem:
    model: Model
    N: int
    d: int
    trap: Frequencies
    keywords: dict[str, Any]  # of its spaces: the sector and the resources
    polynomial: Polynomial
    external: list[Interaction]
    pairs: list[Interaction]
    ordered: list[Operator]
    symbol: Polynomial  # Weyl's, of those operators

    @classmethod
    def read(
        cls,
        N: int,
        width: SupportsIndex,
        potential: Potential,
        model: str | None,
        trap: Frequency,
        **keywords: Any,
    ) -> "SpectrumProblem":
        terms = list(flattened(potential, model))
        if any(map(is_matrix, terms)):
            raise ValueError(
                "a matrix belongs to one truncation, so it has no limit; use FockSpace"
            )
        forces = [term.at_size(N) for term in terms if isinstance(term, Interaction)]
        ordered = [term for term in terms if isinstance(term, Operator)]
        model = model or next((term._own_model.name for term in ordered), None)
        d = model_for(model).read_dimension(width)
        plain = [term for term in terms if not isinstance(term, Interaction | Operator)]
        chosen, parts, _ = read(plain, model, N, d)
        polynomial = combine(*((1, part) for part in parts))
        operators = FockSpace(N, d, 0, model=chosen.name, frequency=trap, **keywords)._operators
        symbol = combine(*((1, operators.symbol(term)) for term in ordered))
        for coefficient in (whole := combine((1, polynomial), (1, symbol))).values():
            require_numerical(coefficient)
        chosen.require_hermitian(whole, N)
        if operators.leaves_sector(operators.terms(terms)):
            raise ValueError(
                "the potential leaves the sector, so the sector has no levels of its own"
            )
        external = [force for force in forces if not force.is_pair]
        pairs = [force.made_effective(True) for force in forces if force.is_pair and N > 1]
        frequencies = tuple(operators.frequencies)
        return cls(
            chosen, N, d, frequencies, keywords, polynomial, external, pairs, ordered, symbol
        )

    @property
    def degree(self) -> int:
        return max(map(total_degree, [*self.polynomial, *self.symbol]), default=0)

    @property
    def has_momenta(self) -> bool:
        letters = (x for factors in self.symbol for loop in factors for x in loop)
        return any(letter_of(x).role == Role.MOMENTUM for x in letters)

    @property
    def effective(self) -> list[Interaction]:
        return [force for force in self.pairs if force.is_effective]

    def in_ground_sector(self) -> "SpectrumProblem":
        """With no angular momentum, if it is conserved and that makes the singlets quicker.

        A function of the coordinates has a ground state without nodes, which is invariant.
        """
        is_whole = self.keywords["angular_momentum"] is None and self.keywords["parity"] is None
        is_round = (
            self.d > 1
            and not self.model.fermions
            and self.trap[0] == self.trap[1]
            and self.degree <= MAX_CIRCULAR_DEGREE
        )
        if self.ordered or not (is_whole and is_round and self.model.basis_type is SingletBasis):
            return self
        sector = replace(self, keywords=self.keywords | {"angular_momentum": 0})
        return self if sector.space(0, self.trap)._basis.is_left_by(self.polynomial) else sector

    def with_bare_pairs(self) -> "SpectrumProblem":
        return replace(self, pairs=[force.made_effective(False) for force in self.pairs])

    def pair_defects(self, frequencies: Frequencies) -> Floats:
        """Nothing is known of a pair that only the other terms of the potential hold together."""
        forces = self.space(0, self.trap)._operators.able(Forces)
        try:
            return forces.pair_defects(
                self.pairs, np.full(self.d, float(max(*frequencies, *self.trap)))
            )
        except ValueError:
            if self.polynomial or self.external:
                return np.zeros(1)
            raise

    def has_smooth_pairs(self) -> bool:
        """Whether two particles converge quickly without an effective force."""
        if any(force.is_contact for force in self.pairs):
            return False
        return bool(self.pair_defects(self.trap)[-1] < _SMOOTH * float(max(self.trap)))

    def space(self, level: int, frequencies: Frequencies, **changes: Any) -> FockSpace:
        keywords = self.keywords | changes
        return FockSpace(
            self.N, self.d, level, model=self.model.name, frequency=frequencies, **keywords
        )

    def trap_difference(self, frequencies: Sequence[Expr]) -> Expr:
        """The true trap less that of the basis: ½ Σ (ω_true² − ω²)·x².

        Intrinsic states have their centre at rest in the basis, so its share is put in by hand.
        """
        terms = []
        for axis, (true, own) in enumerate(zip(self.trap, frequencies, strict=True)):
            if true != own:
                square = field(self.model.square(self.d, axis))
                if self.keywords["intrinsic"]:
                    square -= phi(axis_word(self.d, axis, 1)) ** 2 / self.N
                    terms.append((true - own) / 2)
                terms.append(sympy.expand((true**2 - own**2) / 2 * square))
        return sympy.Add(*terms)

    def potential(self, frequencies: Frequencies) -> list[Potential]:
        """With which a space of these frequencies has the physical Hamiltonian."""
        polynomial = to_expr(self.polynomial) + self.trap_difference(frequencies)
        return [polynomial, *self.ordered, *self.external, *self.pairs]

    def first_level(self, states: int) -> tuple[int, int]:
        """The lowest level that has a state; and how many of those asked for exist at all."""
        top = 4
        enough = 4 * (
            abs(self.keywords["angular_momentum"] or 0) + states + math.isqrt(self.N) + 16
        )
        while (basis := self.space(top, self.trap)._basis).dim < states and top < enough:
            top *= 2
        if not basis.dim:
            raise ValueError("this sector has no states")
        return min(level for level, count in basis.counts().items() if count), min(
            states, basis.dim
        )
