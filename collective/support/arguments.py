"""Checks that all public functions share."""

import operator
import reprlib
from collections.abc import Iterable
from typing import Any, SupportsIndex, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from collective.support.limits import require_at_most

MAX_DIMENSIONS = 10**6
ONE_SPECIES = (
    "this is not built for several species; they are for molien, partition_function, "
    "thermodynamics, FockSpace and converged_spectrum"
)


def integer(value: Any, name: str, minimum: int = 0) -> int:
    """Return a Python, NumPy or SymPy integer as an int, or say what is wrong with it."""
    try:
        if isinstance(value, bool):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise ValueError(f"{name} must be an integer, not {reprlib.repr(value)}") from None
    if number < minimum:
        demand = "must not be negative" if minimum == 0 else f"must be at least {minimum}"
        raise ValueError(f"{name} {demand}, but is {number}")
    return number


def boolean(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def particles(N: object) -> int:
    if isinstance(N, tuple | list) and len(N) > 1:
        raise ValueError(f"N must be an integer, not {reprlib.repr(N)}: {ONE_SPECIES}")
    return integer(N, "N, the number of particles or the size of a matrix,", 1)


def species_numbers(species: object, count: int) -> tuple[int, ...]:
    """From `species=`, for one particle or for a pair. It is empty if all are meant."""
    if species is None:
        return ()
    given = list(species) if is_list(species) else [species]
    if len(given) != count:
        demand = "one number" if count == 1 else "a pair of numbers, such as (1, 2)"
        raise ValueError(f"species must be {demand}, not {reprlib.repr(species)}")
    return tuple(integer(number, "species, which count from 1,", 1) for number in given)


def dimensions(d: object, least: int = 1) -> int:
    number = integer(d, "d, the number of dimensions or of matrices,", least)
    require_at_most(number, MAX_DIMENSIONS, "d", "dimensions")
    return number


def precision(digits: SupportsIndex) -> int:
    number = integer(digits, "digits", 1)
    if number > 4000:
        raise ValueError(f"digits is {number}; the limit is 4000")
    return number


def as_array(values: Any, name: str, dtype: type) -> NDArray[Any]:
    try:
        return np.array(values, dtype=dtype)
    except (TypeError, ValueError) as error:
        demand = f"{name} must be {'real ' * (dtype is float)}numbers, in rows of equal length"
        raise type(error)(f"{demand}, and not {reprlib.repr(values)}") from None


def one_of(**alternatives: Any) -> tuple[str, Any]:
    """The name and the value of the one that was given."""
    given = [pair for pair in alternatives.items() if pair[1] is not None]
    if len(given) != 1:
        raise TypeError(f"give either {' or '.join(alternatives)}{', and not both' * bool(given)}")
    return given[0]


def listed(values: Any, name: str, example: str) -> list[Any]:
    if not is_list(values):
        raise TypeError(f"{name} must be a list, such as {example}, and not {reprlib.repr(values)}")
    return list(values)


def is_list(value: object) -> TypeGuard[Iterable[Any]]:
    """Whether it holds several values, rather than being one, such as text or a 0-d array."""
    is_iterable = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return is_iterable and bool(getattr(value, "ndim", 1) > 0)


def finite_reals(given: ArrayLike, name: str) -> NDArray[np.float64]:
    try:
        values = np.asarray(given).astype(complex)
    except (TypeError, ValueError):
        values = np.array(np.nan, dtype=complex)
    if values.imag.any() or not np.isfinite(values).all():
        raise ValueError(f"{name} must be finite real numbers")
    return np.asarray(values.real)
