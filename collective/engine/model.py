"""What every model tells the engine. Each further ability is a protocol of its own."""

from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import ClassVar, NamedTuple

import sympy

from collective.algebra.factors import Label
from collective.algebra.fields import Expr, Field, particle_symbol
from collective.algebra.polynomial import Polynomial, as_sympy, combine, conjugate
from collective.algebra.words import Word, as_word
from collective.engine.ability import Ability
from collective.engine.basis import Basis, Cut
from collective.engine.classical.arrangements import Classical
from collective.engine.counting import Counting
from collective.engine.ensemble import Ensemble
from collective.support.arguments import dimensions
from collective.support.resources import Resources


class Given(NamedTuple):
    """The arguments of a public call. Several species have a number each, and may have a name."""

    N: int | tuple[int, ...]
    model: str | tuple[str, ...]


class Model(Counting, Ensemble, Classical):
    """Oscillators in a trap, and the fields in which their potentials are written."""

    name: str
    title: str  # a format for N and d
    kind: type[Field]
    basis_type: ClassVar[type[Basis]]  # its abilities are the model's
    species_count = 1

    def as_given(self, N: int) -> Given:
        return Given(N, self.name)

    def require_species(self, numbers: Sequence[int]) -> None:
        if (highest := max(numbers, default=1)) > self.species_count:
            raise ValueError(
                f"there is no species {highest}: N has {self.species_count}, and they count from 1"
            )

    def require_size(self, N: int) -> None:
        """Refuse an N that it does not have."""
        return

    def has_size(self, N: int) -> bool:
        with suppress(ValueError):
            self.require_size(N)
            return True
        return False

    def read_dimension(self, d: object) -> int:
        return dimensions(d)

    def read_word(self, numbers: object, d: int, name: str) -> Word:
        """A number for each letter."""
        return as_word(numbers, d, name)

    def bosons_in(self, multidegree: Word) -> int:
        """The d of a multidegree."""
        return len(multidegree)

    def reason_against(self, ability: type[Ability]) -> str:
        """Why it cannot have an ability, where that is not just work left undone."""
        return ""

    @abstractmethod
    def oscillators(self, N: int | Expr) -> int | Expr:
        """How many there are in each of the d directions, for a number or the symbol N."""

    def ground_level(self, N: int, d: int) -> int:
        """The quanta in the ground state."""
        return 0

    def total_spins(self, N: int) -> list[Fraction]:
        """Those that its states can have, if it has a spin."""
        return []

    def has_nodeless_ground(self, N: int, d: int) -> bool:
        """In any potential of the fields, as a function of bosonic coordinates has."""
        return not self.ground_level(N, d)

    def letter_frequencies(self, trap: Sequence[Expr]) -> list[Expr]:
        """The energy of a quantum of each letter. Those after the first d have no zero point."""
        return [*trap]

    def ground_energy(self, N: int | None, d: int) -> Expr:
        quanta = 0 if N is None else self.ground_level(N, d)
        return sympy.expand(sympy.Rational(d, 2) * self.oscillators(particle_symbol(N)) + quanta)

    @abstractmethod
    def basis(self, N: int, d: int, cut: Cut, resources: Resources) -> Basis: ...

    @abstractmethod
    def square(self, d: int, axis: int) -> Label:
        """The field in the trap's potential along one direction."""

    @abstractmethod
    def fields_up_to(self, degree: int, d: int, limit: int) -> list[Label]:
        """All fields up to a degree, for a formula that may have `limit` of them."""

    def normalised(self, polynomial: Polynomial) -> Polynomial:
        """Without the fields that are zero by definition."""
        return polynomial

    @abstractmethod
    def vanishes(self, polynomial: Polynomial, N: int) -> bool: ...

    def adjoint(self, operator: Polynomial) -> Polynomial:
        """For fields that are real."""
        return {factors: conjugate(c) for factors, c in operator.items()}

    def require_hermitian(self, potential: Polynomial, N: int) -> None:
        """Symbols are taken for real couplings."""
        symbols = set().union(*(as_sympy(c).free_symbols for c in potential.values()))
        couplings = {s: sympy.Dummy(s.name, positive=True) for s in symbols if s.is_real is None}
        real = {factors: as_sympy(c).xreplace(couplings) for factors, c in potential.items()}
        if not self.vanishes(combine((1, real), (-1, self.adjoint(real))), N):
            raise ValueError("the potential is not Hermitian: it differs from its own conjugate")
