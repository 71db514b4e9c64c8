"""What a basis of particles can do besides: forces, orbitals and densities."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias

from collective.algebra.fields import Expr
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word
from collective.engine.ability import Ability
from collective.engine.classical.forces import ClassicalForce
from collective.engine.entries import Entries, Matrix, Numbers
from collective.linalg.arrays import Floats, Sparse, Values
from collective.linalg.eigen.operator import Apply
from collective.notation.reading import read_expr

# How many states the separation of a pair is given: as many as the level allows, or as the
# quanta of all other coordinates leave room for. Under the rule "tail" it has that room, and the
# force holds the effect of all states beyond it on a level of one energy.
Rule: TypeAlias = Literal["room", "fixed", "tail"]


class NoTailError(ArithmeticError):
    """The truncation is too small for the rule "tail" at this energy."""


class Interaction(ABC):
    """A term of a potential that is no polynomial. Its own model knows its elements."""

    is_effective: bool
    is_zero_range: bool  # a contact force at d = 3, which has no bare elements
    species: tuple[int, ...]  # those that feel it, ascending and counted from 1; empty for all

    @property
    @abstractmethod
    def is_contact(self) -> bool: ...

    @property
    @abstractmethod
    def is_infinite(self) -> bool: ...

    @property
    @abstractmethod
    def is_pair(self) -> bool: ...

    @abstractmethod
    def classical(self, d: int, length: float) -> ClassicalForce:
        """For the search for wells, in a trap of this oscillator length."""

    @abstractmethod
    def as_polynomial(self, N: int, d: int) -> Polynomial:
        """In the fields. It is refused unless it is text, and a polynomial in the coordinates."""

    @abstractmethod
    def times(self, factor: Expr) -> "Interaction": ...

    @abstractmethod
    def at_size(self, N: int) -> "Interaction":
        """With the number put in for the symbol N."""

    @abstractmethod
    def leading_term(self) -> tuple["Interaction", Expr]:
        """A force without N, and the power of N that multiplies it when N is large."""

    @abstractmethod
    def made_effective(self, is_effective: bool) -> "Interaction": ...


def is_matrix(term: object) -> bool:
    """Whether a term of a potential is given by its elements, dense or sparse."""
    return getattr(term, "ndim", 0) == 2


def scaled_term(term: Any, factor: Expr) -> Any:
    """factor·term, for a force, a matrix or a polynomial."""
    if isinstance(term, Interaction):
        return term.times(factor)
    return term * float(factor) if is_matrix(term) else factor * read_expr(term)


class PairOperator(ABC):
    """An effective pair force, on the first `size` states, which are those up to `level`."""

    @abstractmethod
    def applier(self, level: int, size: int, rule: Rule, energy: float = 0) -> Apply: ...

    @abstractmethod
    def cost(self, size: int) -> int:
        """The multiplications in one product with a vector."""

    @property
    @abstractmethod
    def error(self) -> float:
        """Of the energies of one pair."""


class Observed(NamedTuple):
    """The parts of an operator that an effective force changes."""

    polynomial: Polynomial
    pairs: Sequence[Interaction]
    tail_of: tuple[int, ...] | None = None  # the species whose contact, by Tan, is a further term


class Forces(Ability):
    what = "forces other than polynomials"

    @abstractmethod
    def interaction(
        self, forces: Sequence[Interaction], frequencies: Floats
    ) -> tuple[Sparse, Floats]:
        """The elements of their sum, and for each row the absolute sum of all terms in it."""

    @abstractmethod
    def is_left_by_force(self, force: Interaction) -> bool: ...

    @abstractmethod
    def effective(self, forces: Sequence[Interaction], frequencies: Floats) -> PairOperator:
        """For the sum of these pair forces."""

    @abstractmethod
    def transformed(
        self, observed: Observed, forces: Sequence[Interaction], frequencies: Floats
    ) -> PairOperator:
        """What must be added to the bare polynomial, in a state of these effective forces."""

    @abstractmethod
    def has_tails(self, forces: Sequence[Interaction]) -> bool:
        """Whether the rule "tail" holds for these pair forces, if only the trap acts besides."""

    @abstractmethod
    def escape(
        self, forces: Sequence[Interaction], frequencies: Floats
    ) -> Callable[[int, Values], float]:
        """From a level and a state in it, to about what it would gain from the modes above."""

    @abstractmethod
    def pair_defects(self, forces: Sequence[Interaction], frequencies: Floats) -> Floats:
        """How far two particles lie above their ground energy, with 0, 2, 4, … quanta."""


class Applier(NamedTuple):
    apply: Callable[[Values], Values]
    magnitudes: Floats


class Unstored(Ability):
    what = "operators without a matrix"

    @abstractmethod
    def applier(
        self, polynomial: Polynomial, forces: Sequence[Interaction], frequencies: Floats
    ) -> Applier | None:
        """The operator's product with a vector; None for an operator that needs its matrix."""


class OneBody(Ability):
    what = "orbitals or densities"

    @abstractmethod
    def orbitals(self) -> Sequence[Word]: ...

    @abstractmethod
    def orbital_values(self, points: Floats) -> Values:
        """ψ[orbital, point], in oscillator units."""

    @abstractmethod
    def one_body(self, entries: Entries, numbers: Numbers) -> Matrix: ...

    @abstractmethod
    def density_matrices(self, vectors: Values, species: tuple[int, ...]) -> Values:
        """One for each column. Of one species, counted from 1; or summed over all."""

    @abstractmethod
    def densities(
        self, vectors: Values, positions: Sequence[Floats], species: tuple[int, ...]
    ) -> Floats:
        """[column, point], of one particle or of a pair, in oscillator units.

        Each position may have a species.
        """


class Spins(Ability):
    what = "total spin"

    @abstractmethod
    def conserves_spin(self, forces: Sequence[Interaction]) -> bool: ...

    @abstractmethod
    def spin_parts(self, vectors: Values) -> dict[Fraction, Values]:
        """The projections of these columns on each total spin."""


class IntrinsicStates(Ability):
    """The basis heeds all of a `Cut`."""

    what = "sector of intrinsic states"
