"""A user's text or Python function as a function of many points at once."""

import inspect
import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from collective.linalg.arrays import Floats
from collective.notation.functions import TextFunction
from collective.notation.landmarks import landmarks
from collective.support.work import spend

Function: TypeAlias = str | Callable[..., Any]

_PER_CALL = 2 * 10**5


def _arity(function: Callable[..., Any]) -> int:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return 1
    return sum(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters)


class SpatialFunction:
    """strength·f at positions, or at separations, of shape (n, d).

    A function that was written for one point is recognised, and called point by point.
    """

    def __init__(
        self, f: Callable[..., Any], is_radial: bool, d: int, strength: float, name: str
    ) -> None:
        self._f, self._is_radial, self._d = f, is_radial, d
        self._strength, self._name = strength, name
        self._takes_axes = not (isinstance(f, TextFunction) or is_radial) and _arity(f) > 1
        self._takes_number = False  # at d = 1, in place of an array of one coordinate
        self.is_pointwise = not isinstance(f, TextFunction) and self._needs_single_points()

    def _arguments(self, points: Floats) -> tuple[Floats, ...]:
        """For a batch or for one point. Copies, since a function may change its argument."""
        if self._is_radial:
            return (np.hypot.reduce(points, axis=-1, initial=0),)
        return (*points.T.copy(),) if self._takes_axes or self._takes_number else (points.copy(),)

    def _real(self, result: object, count: int) -> Floats:
        values = np.asarray(result)
        if values.dtype.kind == "O":  # numbers of SymPy, mpmath or the standard library
            values = values.astype(complex)
            values = values if values.imag.any() else values.real
        if (
            values.size not in (1, count)
            or values.shape[1:] > (1,)
            or values.dtype.kind not in "biuf"
        ):
            raise ValueError(
                f"{self._name} must give one real number for each point in d = {self._d}, but for "
                f"{count} it gave {values.dtype} of shape {values.shape}"
            )
        return np.broadcast_to(values.reshape(-1).astype(float), count)

    def _at_once(self, points: Floats) -> Floats:
        if not isinstance(function := self._f, TextFunction):
            return self._real(function(*self._arguments(points)), len(points))
        variables = {} if self._is_radial else dict(zip("xyz", points.T, strict=False))
        if "r" in function.variables:
            variables["r"] = np.sqrt(np.einsum("ij,ij->i", points, points))
        return self._real(function(variables), len(points))

    def _at_point(self, point: Floats) -> object:
        try:
            return self._f(*self._arguments(point))
        except (OverflowError, ZeroDivisionError):
            return math.inf
        except ValueError as error:
            if "domain" in str(error) or "expected a" in str(error):  # as the math module says it
                return math.nan
            raise

    def _one_by_one(self, points: Floats) -> Floats:
        values = np.array([self._at_point(point) for point in points])
        return self._real(values.reshape(len(points), -1), len(points))

    def _needs_single_points(self) -> bool:
        """Whether a batch fails, or gives other values than its parts, or than single points."""
        points = np.random.default_rng(0).normal(size=(22, self._d))
        points *= np.geomspace(0.02, 3, len(points))[:, None]

        def attempt(evaluate: Callable[[], Floats]) -> Floats | None:
            try:
                return evaluate()
            except Exception:  # whatever it is comes up again if no way of calling works
                return None

        with np.errstate(all="ignore"):
            batch = attempt(lambda: self._at_once(points))
            parts = attempt(lambda: np.r_[self._at_once(points[:5]), self._at_once(points[5:])])
            # A number is tried first, since some NumPy versions only warn of an array in its place.
            self._takes_number = self._d == 1 and not self._is_radial
            single = attempt(lambda: self._one_by_one(points))
            takes_number, self._takes_number = self._takes_number and single is not None, False
            if single is None:
                single = attempt(lambda: self._one_by_one(points))
            is_vectorised = batch is not None and parts is not None and _agree(batch, parts)
            # One number for a whole batch is right only for a constant, which a few points
            # cannot show: the function may be zero but for a small region.
            if is_vectorised and attempt(lambda: self._one_for_each(points)) is not None:
                return False
        if single is None and batch is not None and not is_vectorised:
            raise ValueError(f"{self._name} gives values that depend on the other points it gets")
        self._takes_number = takes_number
        return single is not None or batch is None

    def _one_for_each(self, points: Floats) -> Floats:
        return np.reshape(self._f(*self._arguments(points)), len(points))

    @property
    def cost(self) -> float:
        """Of one value. That of a user's function is a guess."""
        if isinstance(self._f, TextFunction):
            return self._f.cost
        return 2500 if self.is_pointwise else 30

    def landmarks(self) -> Floats:
        """Points at which the numbers in a text suggest a feature."""
        if not isinstance(self._f, TextFunction):
            return np.zeros((0, self._d))
        return landmarks(self._f.expr, self._d)

    def __call__(self, points: Floats) -> Floats:
        spend(_PER_CALL + self.cost * len(points))
        return self.uncounted(points)

    def uncounted(self, points: Floats) -> Floats:
        if not len(points):
            return np.zeros(0)
        with np.errstate(all="ignore"):
            evaluate = self._one_by_one if self.is_pointwise else self._at_once
            return self._strength * evaluate(points)


def _agree(left: Floats, right: Floats) -> bool:
    return bool(np.allclose(left, right, 1e-9, 0, equal_nan=True))
