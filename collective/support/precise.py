"""Numbers with more digits, or a wider range, than floats have."""

from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import Any

import mpmath
import numpy as np

from collective.support.decimals import own_decimals

_FLOAT_BITS = 64  # up to which a float shows all the digits that are known
_OPERATORS = "add radd sub rsub mul rmul truediv rtruediv pow rpow neg pos abs"
# NumPy applies a function to an object by calling the method of its name.
_FUNCTIONS = "log log10 log1p exp expm1 sqrt cbrt sin cos tan sinh cosh tanh fabs"


class Precise(mpmath.mpf):  # type: ignore[misc]
    """An mpmath number that also takes format specifications and NumPy's functions."""

    __slots__ = ()

    def __format__(self, specification: str) -> str:
        if not specification:
            return str(self)
        bits = self._mpf_[3]
        if bits <= _FLOAT_BITS and (not self or 1e-300 < abs(self) < 1e300):
            return format(float(self), specification)
        try:
            with own_decimals():
                return format(Decimal(mpmath.nstr(self, 17 + bits // 3)), specification)
        except InvalidOperation:
            raise ValueError("this exponent is too long to format; use mpmath.nstr") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return mpmath.mpf, (), self.__getstate__()

    def log2(self) -> Any:
        return precise(mpmath.log(self, 2))


def precise(value: Any) -> Any:
    """The same number, or array of numbers, with all its digits. All else stays as it is."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        return np.frompyfunc(precise, 1, 1)(value)
    if not isinstance(value, mpmath.mpf):
        return value
    number = object.__new__(Precise)
    number._mpf_ = value._mpf_
    return number


def _kept_precise(function: Callable[..., Any]) -> Callable[..., Any]:
    def plain(value: Any) -> Any:
        return mpmath.make_mpf(value._mpf_) if isinstance(value, Precise) else value

    return lambda *arguments: precise(function(*map(plain, arguments)))


for _name in _OPERATORS.split():
    setattr(Precise, f"__{_name}__", _kept_precise(getattr(mpmath.mpf, f"__{_name}__")))
for _name in _FUNCTIONS.split():
    setattr(Precise, _name, _kept_precise(getattr(mpmath, _name)))
