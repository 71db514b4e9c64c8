"""What a basis of particles can do besides: forces, orbitals and densities."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word
from collective.engine.ability import Ability
from collective.engine.entries import Entries, Matrix, Numbers
from collective.linalg.arrays import Floats, Sparse, Values


class Interaction:
    """A term of a potential that is no polynomial. Only its own model knows what to do with it."""

    @property
    def is_contact(self) -> bool:
        return False


class Forces(Ability):
    what = "forces other than polynomials"

    @abstractmethod
    def interaction(
        self, forces: Sequence[Interaction], frequencies: Floats
    ) -> tuple[Sparse, Floats]:
        """The elements of their sum, and for each row the absolute sum of all terms in it."""

    @abstractmethod
    def is_left_by_force(self, force: Interaction) -> bool: ...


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
    def one_body(self, entries: Entries, numbers: Numbers) -> Matrix: ...

    @abstractmethod
    def density_matrix(self, vector: Values) -> Values: ...

    @abstractmethod
    def density(self, vector: Values, *positions: Floats) -> Floats:
        """Of one particle or of a pair, in oscillator units."""


class Sectors(Ability):
    """The basis heeds all of a `Cut`."""

    what = "sectors of angular_momentum or of intrinsic states"
