"""Numbers with errors: the warning that carries one, and how they are printed."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, Decimal

from collective.support.public import Reduced, call


class InexactWarning(RuntimeWarning):
    """Matrix elements miss their stated accuracy, by at most `error`."""

    def __init__(self, message: str, error: float = math.inf) -> None:
        super().__init__(message)
        self.error = error


class Estimate(float):
    """A float with its absolute error. It prints its known digits, and the error of the last.

    It unpacks as `value, error`. Arithmetic gives plain floats, which have no error.

    >>> import collective as cf
    >>> cf.Estimate(5.297603, 0.00009), cf.Estimate(1234.5, 26), cf.Estimate(5.4, float("inf"))
    (5.2976(1), 1230(40), 5.4(inf))
    """

    __slots__ = ("error",)
    error: float

    def __new__(cls, value: float, error: float) -> "Estimate":
        self = super().__new__(cls, value)
        self.error = float(error)
        return self

    @property
    def value(self) -> float:
        return float(self)

    def __iter__(self) -> Iterator[float]:
        return iter((self.value, self.error))

    def __reduce__(self) -> Reduced:
        return call(Estimate, *self)

    def __repr__(self) -> str:
        """The printed error also covers the rounding of the printed value."""
        if not (math.isfinite(self.value) and 0 < self.error < math.inf):
            return f"{self.value:.9g}({self.error:g})"
        value, error = Decimal(repr(float(self.value))), Decimal(repr(float(self.error)))
        place = max(error.adjusted(), value.adjusted() - 16)
        while True:
            rounded = value.quantize(Decimal(1).scaleb(place))
            units = (error + abs(rounded - value)).scaleb(-place)
            digit = int(units.to_integral_value(ROUND_CEILING))
            if digit < 10:
                return f"{rounded:f}({digit * 10 ** max(0, place)})"
            place += 1


class ComplexEstimate(complex):
    """A complex number with a limit on the size of its `error`.

    >>> import collective as cf
    >>> cf.ComplexEstimate(0.25 - 1.5j, 0.003)
    0.250(3) - 1.500(3)j
    """

    __slots__ = ("error",)
    error: float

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
