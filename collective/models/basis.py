"""What a model's truncated Hilbert space tells the `FockSpace` that users hold."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

from collective.algebra.fields import Expr
from collective.algebra.polynomial import Coefficient, Polynomial
from collective.algebra.words import Word
from collective.linalg.arrays import Floats, Integers, Sparse
from collective.models.entries import Entries, Matrix, Numbers

MAX_EXACT_STATES = 5000


class Interaction:
    """A term of a potential that is no polynomial. Only its own model knows what to do with it."""

    @property
    def is_contact(self) -> bool:
        return False


class Applier(NamedTuple):
    """An operator that is not stored."""

    apply: Callable[[Any], Any]
    magnitudes: Floats


class Cut(NamedTuple):
    """Which states are kept. Levels count quanta above the ground state."""

    max_level: int
    multidegree: Word | None = None
    parity: int | None = None
    angular_momentum: int | None = None  # then the first two directions are circular modes
    is_intrinsic: bool = False  # without excitations of the centre of mass

    def keeps(self, multidegree: Word) -> bool:
        """Whether states of this multidegree belong to the sector, whatever their level."""
        if self.angular_momentum not in (None, multidegree[0] - sum(multidegree[1:2])):
            return False
        has_parity = self.parity in (None, (-1) ** sum(multidegree))
        return has_parity and self.multidegree in (None, multidegree)

    def is_left_by(self, multidegree: Word) -> bool:
        """Whether a product of coordinates, not a constant, leads out of the sector."""
        turns = self.angular_momentum is not None and multidegree[0] != multidegree[1]
        return bool(self.multidegree or turns or (self.parity and sum(multidegree) % 2))


class Basis(ABC):
    """Orthonormal eigenstates of the trap, ordered by level. Lengths are in oscillator units."""

    @property
    @abstractmethod
    def is_quick_to_count(self) -> bool: ...

    @abstractmethod
    def counts(self) -> Mapping[int, int]:
        """{level: number of states}, found without listing them."""

    @abstractmethod
    def free_counts(self) -> Mapping[int, int] | None:
        """The same at N = ∞, if that has a meaning."""

    @property
    def dim(self) -> int:
        return sum(self.counts().values())

    @abstractmethod
    def require_fits(self, bytes_per_state: int) -> None: ...

    @abstractmethod
    def quanta(self) -> Integers:
        """The multidegree of each state."""

    @abstractmethod
    def states(self) -> Sequence[Any]: ...

    @abstractmethod
    def hironaka_states(self) -> Sequence[Any]: ...

    @abstractmethod
    def index(self, state: Any) -> int | None:
        """None for a state outside the cut."""

    @abstractmethod
    def components(self, polynomial: Polynomial, is_completed: bool = False) -> dict[int, Expr]:
        """Those of polynomial·Ψ0, or of its completion."""

    @abstractmethod
    def polynomial(self, components: Mapping[int, Coefficient]) -> Polynomial: ...

    @abstractmethod
    def operator(self, polynomial: Polynomial, numbers: Numbers) -> tuple[Matrix, Floats]:
        """Its elements; and in floats, for each row, the absolute sum of all terms in it."""

    @abstractmethod
    def creation(self, word: Any, numbers: Numbers) -> Matrix: ...

    @abstractmethod
    def is_left_by(self, polynomial: Polynomial) -> bool: ...

    # Of particles alone

    def _only_particles(self, what: str) -> NoReturn:
        raise ValueError(f"this model has no {what}; that is for bosons and fermions")

    def interaction(
        self, forces: Sequence[Interaction], frequencies: Floats
    ) -> tuple[Sparse, Floats]:
        self._only_particles("forces other than polynomials")

    def is_left_by_force(self, force: Interaction) -> bool:
        self._only_particles("forces other than polynomials")

    def applier(
        self, polynomial: Polynomial, forces: Sequence[Interaction], frequencies: Floats
    ) -> Applier | None:
        """The same operator without its matrix, if that can be done."""
        return None

    def orbitals(self) -> Sequence[Word]:
        self._only_particles("orbitals")

    def one_body(self, entries: Entries, numbers: Numbers) -> Matrix:
        self._only_particles("one-body operators")

    def density_matrix(self, vector: Any) -> Any:
        self._only_particles("one-body matrix")

    def density(self, vector: Any, *positions: Floats) -> Floats:
        """Of one particle or of a pair, in oscillator units."""
        self._only_particles("density in space")
