"""The values of the fields at a user's coordinates."""

from abc import abstractmethod
from typing import NamedTuple

from collective.algebra.factors import Label
from collective.engine.ability import Ability
from collective.linalg.arrays import Values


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
