"""A system in a sector, and its truncations in a basis of any frequency."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from collective.algebra.polynomial import combine, require_numerical
from collective.algebra.words import axis_word
from collective.engine.basis import Cut
from collective.engine.forces import Forces, Interaction, Rule
from collective.hilbert.truncated import TruncatedSpace
from collective.linalg.arrays import Floats
from collective.support.resources import Resources
from collective.system.system import Frequencies, System

_SMOOTH = 1e-10  # in the frequency: what two particles may lack in the largest probe


@dataclass(frozen=True)
class SpectrumProblem:
    system: System
    sector: Cut  # of level 0
    resources: Resources

    def require_solvable(self) -> None:
        for coefficient in self.system.whole_symbol.values():
            require_numerical(coefficient)
        self.system.require_hermitian()
        space = self.space(0)
        space.require_conserved_spin(terms := space.in_basis(self.system))
        if space.leaves_sector(terms):
            raise ValueError(
                "the potential leaves the sector, so the sector has no levels of its own"
            )

    @cached_property
    def external(self) -> list[Interaction]:
        return [force for force in self.system.forces if not force.is_pair]

    @cached_property
    def pairs(self) -> list[Interaction]:
        return [force for force in self.system.forces if force.is_pair and self.system.N != 1]

    @property
    def effective(self) -> list[Interaction]:
        return [force for force in self.pairs if force.is_effective]

    @property
    def has_zero_range(self) -> bool:
        return any(force.is_zero_range for force in self.pairs)

    @property
    def is_alone(self) -> bool:
        """Whether the pair forces act in a round trap, and nothing else does."""
        return not (self.system.polynomial or self.external) and len(set(self.system.trap)) == 1

    def rules(self) -> list[Rule]:
        """The ways in which an effective force is built. The first gives the vectors."""
        if not self.effective or self.system.size == 2:
            return ["room"]
        if not self.has_zero_range:
            return ["room", "fixed"]
        has_tails = self.is_alone and self.space(0).able(Forces).has_tails(self.pairs)
        return ["room", "tail"] if has_tails else ["room"]

    def with_pairs(self, pairs: list[Interaction]) -> "SpectrumProblem":
        return replace(self, system=replace(self.system, forces=(*self.external, *pairs)))

    def made_effective(self, is_effective: bool) -> "SpectrumProblem":
        return self.with_pairs([force.made_effective(is_effective) for force in self.pairs])

    def in_ground_sector(self) -> "SpectrumProblem":
        """With no angular momentum, if it is conserved and that makes the basis quicker."""
        system = self.system
        if not (system.has_round_plane and self.sector == Cut(0) and system.has_nodeless_ground):
            return self
        if not self.space(0).basis.can_turn(system.polynomial):
            return self
        sector = replace(self, sector=Cut(0, angular_momentum=0))
        return self if sector.space(0).basis.is_left_by(system.polynomial) else sector

    def pair_defects(self, frequencies: Frequencies) -> Floats:
        """Nothing is known of a pair that only the other terms of the potential hold together."""
        stiffest = np.full(self.system.d, float(max(*frequencies, *self.system.trap)))
        try:
            return self.space(0).able(Forces).pair_defects(self.pairs, stiffest)
        except ValueError:
            if self.system.polynomial or self.external:
                return np.zeros(1)
            raise

    def has_smooth_pairs(self) -> bool:
        """Whether two particles converge quickly without an effective force."""
        if any(force.is_contact for force in self.pairs):
            return False
        trap = self.system.trap
        return bool(self.pair_defects(trap)[-1] < _SMOOTH * float(max(trap)))

    def in_trap(self, frequencies: Frequencies) -> System:
        """The same Hamiltonian, with ½ Σ (ω_true² − ω²)·x² moved into its polynomial.

        Intrinsic states have their centre at rest in the basis, so its share is put in by hand.
        """
        system, terms = self.system, [(1, self.system.polynomial)]
        for axis, (true, chosen) in enumerate(zip(system.trap, frequencies, strict=True)):
            if stiffness := (true**2 - chosen**2) / 2:
                terms.append((stiffness, {(system.model.square(system.d, axis),): 1}))
                if self.sector.is_intrinsic:
                    centre = (axis_word(system.d, axis, 1),) * 2
                    terms += [(-stiffness / system.N, {centre: 1}), ((true - chosen) / 2, {(): 1})]
        return replace(system, trap=frequencies, polynomial=combine(*terms))

    def space(self, level: int, frequencies: Frequencies | None = None) -> TruncatedSpace:
        system = self.system if frequencies is None else self.in_trap(frequencies)
        return TruncatedSpace.of(system, self.sector._replace(max_level=level), self.resources)

    def first_level(self, states: int) -> tuple[int, int]:
        """The lowest level that has a state; and how many of those asked for exist at all."""
        top, spin = 4, abs(self.sector.angular_momentum or 0)
        enough = 4 * (spin + states + math.isqrt(self.system.size) + 16)
        enough += 2 * int(self.sector.total_spin or 0) ** 2  # turned spins must climb their sea
        while (basis := self.space(top).basis).dim < states and top < enough:
            top *= 2
        if not basis.dim:
            raise ValueError("this sector has no states")
        lowest = min(level for level, count in basis.counts().items() if count)
        return lowest, min(states, basis.dim)
