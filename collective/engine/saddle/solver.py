"""What a model offers at N = ∞: ever better approximations of its saddle."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

from collective.algebra.factors import Label
from collective.algebra.polynomial import Polynomial
from collective.calculus.extrapolation import Decay
from collective.engine.ability import Ability
from collective.engine.forces import Interaction
from collective.linalg.arrays import Floats, Values
from collective.support.accuracy import Estimate
from collective.support.doubts import Doubt


class Leading(NamedTuple):
    """What is left of an operator at N = ∞, in fields that are divided by their powers of N."""

    polynomial: Polynomial
    forces: Sequence[Interaction]


class Stage(NamedTuple):
    """One approximation of the saddle."""

    size: int
    unknowns: int
    energy: float
    noise: float  # what is unknown of this energy itself
    accuracy: float  # relative, of its fields
    state: tuple[Any, ...]  # only arrays and built-in types, since results store it
    order: int = 0  # the degree of the action, if the cumulants solve its loop equations


class Mode(NamedTuple):
    """Singlet fluctuations of one frequency ω."""

    square: float  # ω²
    noise: float  # of ω²
    copies: int
    symmetry: str
    strength: float = 0  # |∇O·e|², if an operator O was given


class Density(NamedTuple):
    values: Floats  # normalised to 1
    peak: float  # roughly, wherever the points lie


class NoSaddleError(ValueError):
    def __init__(self, reason: str) -> None:
        super().__init__(f"the potential has no saddle at large N: {reason}")
        self.reason = reason


UNBOUNDED = Doubt("the saddle is only metastable, since the potential is not bounded below")
DISTANT_WELL = Doubt("the saddle may be only metastable: it leaves another well empty", math.inf)
UNSTABLE = Doubt("the saddle is unstable, and no lower one was found", math.inf)


class Stages(ABC):
    """Stages that follow each other. Work is counted in units of which about 10⁹ take a second."""

    size_name: str
    decay: Decay | None = None  # of the energies; None if the first stage is exact
    decay_of_means: Decay | None = None
    least_size = 0  # below it, a term of the potential may not act yet
    is_cheap = True  # then it goes on for the sake of the means

    @abstractmethod
    def work(self) -> float:
        """An estimate for the next stage, which counts its own; infinite if there is none."""

    @abstractmethod
    def advance(self) -> Sequence[Stage]:
        """Solve the next stage, and give all stages of the lowest saddle."""


class Saddle(Stages):
    @abstractmethod
    def doubts(self) -> list[Doubt]:
        """Why the last stage may not be the lowest saddle."""

    @abstractmethod
    def mean(self, stage: Stage, operator: Leading) -> tuple[complex, float]:
        """Its value, and the sum of the sizes of its terms."""

    @abstractmethod
    def density(self, stage: Stage, points: Floats, matrix: int) -> Density:
        """Matrices are counted from 0."""


class Poles(NamedTuple):
    frequencies: Floats
    weights: Floats


class MasterField(NamedTuple):
    """Matrices for the letters X and P, on the open words of up to `size` letters.

    The mean of a word is the first entry of the product of its letters.
    """

    size: int
    letters: Mapping[str, Values]


class AdjointSector(NamedTuple):
    """Levels of one symmetry. They fall as the states may have more letters."""

    symmetry: str
    copies: int
    gaps: dict[int, Floats]  # by that number of letters
    key: Hashable = None  # tells apart the sectors that have one text


class AdjointSolver(ABC):
    """`work` is what may be spent on the stage. `last` is the best stage that there is."""

    @abstractmethod
    def sectors(self, stage: Stage, count: int, work: float, last: Stage) -> list[AdjointSector]:
        """With the lowest `count` levels among them."""

    @abstractmethod
    def poles(
        self, stage: Stage, words: Mapping[str, complex], work: float, last: Stage
    ) -> dict[int, Poles]:
        """Of the correlator of this sum of open words, by the letters that states may have."""

    @abstractmethod
    def hagedorn_temperature(self, stage: Stage, earlier: Stage, work: float) -> Estimate:
        """`earlier` is a rougher stage, which shows a part of the error."""


class Solver(Saddle):
    """Of a ground state."""

    def alternative(self) -> Stages | None:
        """Stages of another method, from the saddle found so far. This solver reads them too."""
        return None

    def is_smooth_in_size(self, stage: Stage) -> bool:
        """False if the energy is known to be no series in 1/N."""
        return True

    def stages_for_modes(self, stages: Sequence[Stage]) -> Sequence[Stage]:
        return stages

    def lowest_unseen_gap(self, stages: Sequence[Stage]) -> float:
        """Above it, frequencies may be missing, since these stages do not reach their wells."""
        return math.inf

    def reaching(self, stages: Sequence[Stage], gap: float) -> "Solver":
        """A new solver for the same saddle, whose stages reach the wells of lower frequencies."""
        raise NotImplementedError

    def mode_work(self, stage: Stage) -> float:
        return 0

    @abstractmethod
    def modes(self, stage: Stage, count: int, operator: Leading | None = None) -> list[Mode]:
        """In any order, with the lowest `count` among them if the stage has so many.

        With an operator it is enough to give those that it excites, each copy by itself.
        """

    def master_fields(self, stage: Stage, size: int = 0) -> Iterator[MasterField]:
        """Ever larger ones, up to a size if one is given. Only of a model that has `Momenta`.

        There are none if the stage is too large for them.
        """
        raise NotImplementedError

    def in_own_units(self, words: Mapping[str, complex]) -> Mapping[str, complex]:
        """A sum of open words, for `adjoint` and for `master_fields`."""
        return words

    def adjoint(self) -> "AdjointSolver":
        """Only of a model that has `AdjointStates`."""
        raise NotImplementedError


class Saddles(Ability):
    what = "solver for large N yet"
    energy_power: ClassVar[int]  # E grows as N to this power
    correction_power = 1  # the first correction is smaller by this power of N

    @abstractmethod
    def field_power(self, label: Label) -> Fraction:
        """The power of N as which the field grows."""

    @abstractmethod
    def solver(self, potential: Leading, d: int, length: int | None) -> Solver:
        """The potential holds the trap. `length`, if given, is that of the longest cumulant."""

    def refuse_length(self, length: int | None) -> None:
        if length is not None:
            raise ValueError("length is that of the longest cumulant, which only matrices have")
