"""What a model's truncated Hilbert space tells the `FockSpace` that users hold."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

from collective.algebra.fields import Expr, total_degree
from collective.algebra.polynomial import Coefficient, Polynomial
from collective.algebra.words import Word
from collective.engine.ability import Ability
from collective.engine.charges import ANGULAR_MOMENTUM
from collective.engine.entries import Matrix, Numbers
from collective.linalg.arrays import Floats, Integers

MAX_EXACT_STATES = 5000


class ProbeMatrix(NamedTuple):
    """A matrix B on which no force acts. The singlets that hold it once are tr(B·adjoint state)."""

    axis: int
    quanta: Word = (1,)  # that the states may have of it


class Cut(NamedTuple):
    """Which states are kept. Levels count quanta above the ground state."""

    max_level: int
    multidegree: Word | None = None
    parity: int | None = None
    angular_momentum: int | None = None  # then the first two directions are circular modes
    is_intrinsic: bool = False  # without excitations of the centre of mass
    is_adjoint: bool = False  # then a state stands for a multiplet in the adjoint representation
    probe: ProbeMatrix | None = None
    total_spin: Fraction | None = None

    def keeps(self, multidegree: Word) -> bool:
        """Whether states of this multidegree belong to the sector, whatever their level."""
        if self.angular_momentum not in (None, ANGULAR_MOMENTUM.of(multidegree)):
            return False
        if self.probe and multidegree[self.probe.axis] not in self.probe.quanta:
            return False
        has_parity = self.parity in (None, (-1) ** sum(multidegree))
        return has_parity and self.multidegree in (None, multidegree)

    def is_left_by(self, multidegree: Word) -> bool:
        """Whether a product of coordinates, not a constant, leads out of the sector."""
        turns = self.angular_momentum is not None and ANGULAR_MOMENTUM.of(multidegree)
        return bool(self.multidegree or turns or (self.parity and sum(multidegree) % 2))


class Symmetry(NamedTuple):
    """What some operators respect."""

    is_circular: bool  # whether they conserve more in the circular modes of the first two letters
    moves: tuple[tuple[int, bool], ...]  # the fields of each `Move`


NO_SYMMETRY = Symmetry(False, ())


class Basis(ABC):
    """Orthonormal eigenstates of the trap, ordered by level. Lengths are in oscillator units."""

    # Why this basis lacks an ability that others of its model have.
    restriction: ClassVar[str] = ""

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

    @property
    def preparation(self) -> int:
        """The steps that a first operator takes, besides those that its elements show."""
        return 0

    def size_up_to(self, level: int) -> int:
        """The states are ordered by level, so a lower truncation is their first so many."""
        return sum(count for n, count in self.counts().items() if n <= level)

    @abstractmethod
    def require_fits(self, bytes_per_state: int) -> None: ...

    @abstractmethod
    def quanta(self) -> Integers:
        """The multidegree of each state."""

    @abstractmethod
    def operator(self, polynomial: Polynomial, numbers: Numbers) -> tuple[Matrix, Floats]:
        """Its elements; and in floats, for each row, the absolute sum of all terms in it."""

    @abstractmethod
    def creation(self, word: object, numbers: Numbers) -> Matrix: ...

    @abstractmethod
    def is_left_by(self, polynomial: Polynomial) -> bool: ...

    def largest_jump(self, polynomial: Polynomial) -> int:
        """The most quanta that a term can add to a state."""
        return max(map(total_degree, polynomial), default=0)

    def can_turn(self, polynomial: Polynomial) -> bool:
        """Whether `adapted` may choose circular modes for it, in which one sector is quicker."""
        return False

    def symmetry_of(self, polynomials: Sequence[Polynomial], is_round: bool) -> Symmetry:
        """As far as `adapted` can use it. `is_round` tells whether the first two axes are alike."""
        return NO_SYMMETRY

    def adapted(self, symmetry: Symmetry) -> "Basis":
        """Other states of the same levels, in which operators of this symmetry are quicker.

        Any other operator is replaced by its mean over the moves.
        """
        return self


class NamedStates(Ability):
    what = "labels for its states"

    @abstractmethod
    def states(self) -> Sequence[Any]: ...

    @abstractmethod
    def index(self, state: object) -> int | None:
        """None for a state outside the cut."""


class PolynomialStates(Ability):
    what = "states P·Ψ0 and no emergent basis"

    @abstractmethod
    def hironaka_states(self) -> Sequence[Any]: ...

    @abstractmethod
    def components(self, polynomial: Polynomial, is_completed: bool = False) -> dict[int, Expr]:
        """Those of polynomial·Ψ0, or of its completion."""

    @abstractmethod
    def polynomial(self, components: Mapping[int, Coefficient]) -> Polynomial: ...
