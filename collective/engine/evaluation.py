"""The values of the fields at a user's coordinates."""

from abc import abstractmethod
from typing import NamedTuple

from collective.algebra.factors import Label
from collective.algebra.polynomial import Polynomial
from collective.engine.ability import Ability
from collective.linalg.arrays import Floats, Values


class Layout(NamedTuple):
    N: int
    d: int
    axes: int  # how many of the array's last axes hold one configuration


class Evaluation(Ability):
    what = "values at points"

    @abstractmethod
    def read_configurations(self, given: Values) -> Layout: ...

    @abstractmethod
    def field_values(self, label: Label, configurations: Values) -> Values: ...

    @abstractmethod
    def configurations(self, N: int, numbers: Floats) -> Values:
        """From real numbers [..., direction, oscillator], which may have one too many."""


class FermionicVacuum(Ability):
    what = "fermionic matrices"

    @property
    @abstractmethod
    def bosonic(self) -> Evaluation:
        """The model without them."""

    @abstractmethod
    def vacuum_energy(self, terms: Polynomial, configurations: Values) -> Floats:
        """The lowest energy of the fermions with terms of two such letters, at fixed bosons."""
