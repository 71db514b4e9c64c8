"""Forces between particles, and on them, that are no polynomials."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from collective.algebra.fields import Expr
from collective.linalg.arrays import Floats
from collective.models.basis import Interaction
from collective.notation.functions import read_function
from collective.notation.reading import real_number
from collective.support.public import PicklesAsCall

Function = str | Callable[..., Any]


@dataclass(frozen=True, repr=False)
class Force(Interaction, PicklesAsCall):
    """A term of a potential, made by `contact`, `pair_potential` or `external_potential`.

    It can be multiplied by a number, and added to other terms.

    >>> import collective as cf
    >>> cf.contact(1) / 2 + "phi(4)"
    [contact(1/2), 'phi(4)']
    """

    kind: str
    function: Function | None
    strength: Expr

    def __repr__(self) -> str:
        if self.function is None:
            return f"contact({self.strength})"
        name = repr(self.function) if isinstance(self.function, str) else "<function>"
        factor = "" if self.strength == 1 else f"{self.strength}*"
        return f"{factor}{self.kind}_potential({name})"

    def __mul__(self, factor: Any) -> "Force":
        return replace(self, strength=self.strength * real_number(factor, "the factor of a force"))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> "Force":
        return self.__mul__(1 / real_number(divisor, "the divisor of a force"))

    def __neg__(self) -> "Force":
        return self * -1

    def __add__(self, other: Any) -> list[Any]:
        return [self, *other] if isinstance(other, list) else [self, other]

    def __radd__(self, other: Any) -> list[Any]:
        return [other, self]

    @property
    def is_contact(self) -> bool:
        return self.function is None

    def values(self, points: Floats) -> Floats:
        """At positions, or at separations, of shape (n, d)."""
        count, d = points.shape
        distances = np.hypot.reduce(points, axis=1, initial=0)
        with np.errstate(all="ignore"):
            if isinstance(self.function, str):
                axes = dict(zip("xyz", points.T, strict=False)) if self.kind == "external" else {}
                result = read_function(self.function)({"r": distances, **axes})
            elif self.function is None:
                raise ValueError("a contact force has no values")
            elif self.kind == "pair":
                result = self.function(distances)
            else:
                result = (
                    self.function(*points.T) if _arity(self.function) > 1 else self.function(points)
                )
        values = np.asarray(result)
        if values.shape not in ((), (count,), (count, 1)) or values.dtype.kind not in "biuf":
            raise ValueError(
                f"{self} must give one real number for each of {count} points in d = {d}, "
                f"not {values.dtype} of shape {values.shape}"
            )
        return np.asarray(np.broadcast_to(values.reshape(-1), count) * float(self.strength))


def _arity(function: Callable[..., Any]) -> int:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return 1
    return sum(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters)


def _force(kind: str, f: Function, variables: str) -> Force:
    if isinstance(f, str):
        read_function(f)(dict.fromkeys(variables, np.ones(0)))  # refuses other symbols
    elif not callable(f):
        raise TypeError(f"f must be a function of arrays, or text, not {type(f).__name__}")
    return Force(kind, f, real_number(1, "strength"))


def contact(g: Any) -> Force:
    """g Σ_{i<j} δ(x_i − x_j). For d ≥ 2 its energies have no limit as the level grows.

    >>> import collective as cf
    >>> cf.FockSpace(2, 1, 0).spectrum(cf.contact("sqrt(2 pi)"))
    array([2.])
    """
    return Force("pair", None, real_number(g, "g"))


def pair_potential(f: Function) -> Force:
    """Σ_{i<j} f(|x_i − x_j|), for a function of an array of distances, or text in r.

    >>> import collective as cf
    >>> cf.FockSpace(2, 3, 0).spectrum(cf.pair_potential("sqrt(pi/2)/r"))
    array([4.])
    """
    return _force("pair", f, "r")


def external_potential(f: Function) -> Force:
    """Σ_i f(x_i), for text in x, y, z and r, or for a function.

    The function takes one array of shape (n, d), or d arrays of coordinates.

    >>> import collective as cf
    >>> cf.FockSpace(1, 1, 0).spectrum(cf.external_potential("exp(1) cos(2 x)"))
    array([1.5])
    """
    return _force("external", f, "xyzr")
