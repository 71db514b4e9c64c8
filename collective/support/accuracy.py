"""Numbers with errors: their arithmetic, and how they are printed."""

import math
import operator
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from collective.support.decimals import own_decimals
from collective.support.public import Reduced, call

_NUMBERS = (int, float, complex, Fraction, np.number)


def _times(size: float, error: float) -> float:
    """An exact zero stays exact, even beside an error that is not known."""
    return size * error if size and error else 0.0


def _error_of(operation: Callable[[Any, Any], Any], a: Any, b: Any) -> float:
    """The most by which the result moves while each number moves within its error."""
    error_a, error_b = getattr(a, "error", 0.0), getattr(b, "error", 0.0)
    size_a, size_b = abs(complex(a)), abs(complex(b))
    if operation is operator.mul:
        return _times(size_a, error_b) + _times(size_b + error_b, error_a)
    if operation is operator.truediv:
        if error_b >= size_b:
            return math.inf
        return (error_a + _times(size_a / size_b, error_b)) / (size_b - error_b)
    return error_a + error_b


def _combined(operation: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
    if not (isinstance(a, _NUMBERS) and isinstance(b, _NUMBERS)):
        return NotImplemented
    value = operation(getattr(a, "value", a), getattr(b, "value", b))
    if error := _error_of(operation, a, b):
        error = max(error, math.ulp(abs(value)) / 2)
    return ComplexEstimate(value, error) if np.iscomplexobj(value) else Estimate(value, error)


class _WithErrors:
    """Errors add, since they are limits and no standard deviations."""

    __slots__ = ()
    __array_priority__ = -1.0  # above NumPy's scalars, which then leave the work to us
    error: float

    def __add__(self, other: Any) -> Any:
        return _combined(operator.add, self, other)

    def __sub__(self, other: Any) -> Any:
        return _combined(operator.sub, self, other)

    def __rsub__(self, other: Any) -> Any:
        return _combined(operator.sub, other, self)

    def __mul__(self, other: Any) -> Any:
        return _combined(operator.mul, self, other)

    def __truediv__(self, other: Any) -> Any:
        return _combined(operator.truediv, self, other)

    def __rtruediv__(self, other: Any) -> Any:
        return _combined(operator.truediv, other, self)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> "Estimate":
        return Estimate(abs(self.value), self.error)  # type: ignore[attr-defined]


class Estimate(_WithErrors, float):
    """A float with its absolute error. It prints its known digits, and the error of the last.

    It unpacks as `value, error`. Sums, differences, products and quotients keep an error, and
    errors add. Other functions give plain floats, and so does `Estimate(value)` without an error.

    >>> import collective as cf
    >>> cf.Estimate(5.297603, 0.00009), cf.Estimate(1234.5, 26), cf.Estimate(5.4, float("inf"))
    (5.2976(1), 1230(40), 5.4(inf))
    >>> (cf.Estimate(7.5, 0.01) - cf.Estimate(3.5, 0.03)) / 4
    1.00(1)
    """

    __slots__ = ("error",)

    def __new__(cls, value: float, error: float | None = None) -> "Estimate":
        if error is None:  # `statistics` makes its results in this way, and knows no error
            return float(value)  # type: ignore[return-value]
        self = super().__new__(cls, value)
        self.error = float(error)
        return self

    @property
    def value(self) -> float:
        return float(self)

    def __getitem__(self, index: int) -> float:
        """With `__iter__` in its place, pandas would take an estimate for a column."""
        return (self.value, self.error)[index]

    if TYPE_CHECKING:  # type checkers do not know that `__getitem__` unpacks

        def __iter__(self) -> Iterator[float]: ...

    def __reduce__(self) -> Reduced:
        return call(Estimate, self.value, self.error)

    def __repr__(self) -> str:
        """The printed error also covers the rounding of the printed value."""
        if not self.error:
            return f"{self.value + 0.0!r}".removesuffix(".0") + "(0)"
        if not (math.isfinite(self.value) and 0 < self.error < math.inf):
            return f"{self.value + 0.0:.2g}({self.error:g})"  # no digit is known
        with own_decimals():
            value, error = Decimal(repr(self.value)), Decimal(repr(self.error))
            place = max(error.adjusted(), value.adjusted() - 16)
            while True:
                rounded = value.quantize(Decimal(1).scaleb(place))
                units = (error + abs(rounded - value)).scaleb(-place)
                digit = int(units.to_integral_value(ROUND_CEILING))
                if digit < 10:
                    return f"{rounded or abs(rounded):f}({digit * 10 ** max(0, place)})"
                place += 1


class ComplexEstimate(_WithErrors, complex):
    """A complex number with a limit on the size of its `error`. It computes as an `Estimate` does.

    >>> import collective as cf
    >>> cf.ComplexEstimate(0.25 - 1.5j, 0.003)
    0.250(3) - 1.500(3)j
    """

    __slots__ = ("error",)

    def __new__(cls, value: complex, error: float) -> "ComplexEstimate":
        self = super().__new__(cls, value)
        self.error = float(error)
        return self

    @property
    def value(self) -> complex:
        return complex(self.real, self.imag)

    def __reduce__(self) -> Reduced:
        return call(ComplexEstimate, self.value, self.error)

    def __repr__(self) -> str:
        real, imaginary = (Estimate(x, self.error) for x in (self.real, abs(self.imag)))
        return f"{real} {'-' if self.imag < 0 else '+'} {imaginary}j"


class Estimates(NamedTuple):
    """An array of `values`, and one of their absolute `errors`. It unpacks as those two.

    >>> import collective as cf
    >>> values, errors = cf.converged_spectrum(4, 1, k=1).natural_occupations(2)
    >>> values.round(9), bool(errors.max() < 1e-6)
    (array([4., 0.]), True)
    """

    values: NDArray[np.float64]
    errors: NDArray[np.float64]
