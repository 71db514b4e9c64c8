"""What every ensemble gives."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from collective.engine.ability import Ability
from collective.linalg.balls import Ball

ThermalGaps = Sequence[tuple[Ball, int]]  # each β(1 − μ), with how many directions have it


class Functions(NamedTuple):
    free_energy: Ball
    energy: Ball
    entropy: Ball
    heat_capacity: Ball
    secondary_share: Ball | None  # None where the model has no such thing
    ground_occupation: Ball | None


class ThermalScale(NamedTuple):
    """The units in which heat capacities of different N are compared."""

    temperature: float
    formula: str  # of that temperature, in LaTeX
    power: int  # of N, to which the heat capacity is proportional
    classical: float  # its limit in those units


class InfiniteEnsemble(Ability):
    what = "thermodynamics at N = ∞"

    @abstractmethod
    def hagedorn_temperature(self, d: int) -> float: ...

    @abstractmethod
    def limit_functions(self, beta: Ball, gaps: ThermalGaps) -> Functions:
        """Without the ground energy, which is infinite."""


class Ensemble(Ability):
    what = "thermodynamics"

    @abstractmethod
    def partition_sum(self, N: int, gaps: ThermalGaps) -> Ball: ...

    @abstractmethod
    def thermal_functions(self, N: int, beta: Ball, gaps: ThermalGaps) -> Functions: ...

    @abstractmethod
    def thermal_scale(self, N: int, d: int) -> ThermalScale: ...
