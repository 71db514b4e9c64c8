"""The value of a polynomial at given positions: exact, or accurate in floating point."""

import math
import numbers
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import flint
import numpy as np
from numpy.typing import ArrayLike

from collective.algebra.constants import rounded
from collective.algebra.factors import Factors, runs
from collective.algebra.fields import total_degree
from collective.algebra.polynomial import Polynomial, as_sympy, require_numerical
from collective.engine.evaluation import Evaluation
from collective.linalg.arrays import Values
from collective.linalg.balls import Ball, enclosure, nearest_float, rising_bits, working_bits
from collective.models.reading import read
from collective.models.table import able, model_for
from collective.notation.reading import ExprLike, labels_of, read_expr
from collective.notation.vocabulary import Vocabulary
from collective.support.doubts import report
from collective.support.limits import require_at_most

TOLERANCE = 1e-13
_MAX_EXACT_BITS = 10**8
_SAFE_EXPONENT = 900


def _entry(value: Any) -> Any:
    if isinstance(value, numbers.Rational):
        fraction = Fraction(int(value.numerator), int(value.denominator))
        return fraction.numerator if fraction.denominator == 1 else fraction
    if isinstance(value, Decimal):
        return Fraction(value)
    if getattr(value, "is_Float", False):
        return float(value)
    if not (isinstance(value, numbers.Complex) or hasattr(value, "is_number")):
        raise ValueError(f"positions must be numbers, not {type(value).__name__}")
    return value.item() if isinstance(value, np.generic) else value


def _positions(positions: ArrayLike) -> Values:
    """Floats as an array of floats; anything else as Python objects, which cannot overflow."""
    if isinstance(positions, np.ndarray) and positions.dtype.kind in "fc":
        return np.asarray(positions, np.result_type(positions, np.float64))
    x = np.array(positions, dtype=object)
    x.flat[:] = [_entry(value) for value in x.flat]
    if all(isinstance(value, float | complex) for value in x.flat):
        return np.array(x.tolist())
    return x


class _FieldsAtPoints(NamedTuple):
    model: Evaluation
    N: int
    axes: tuple[int, ...]  # those of one configuration

    def __call__(
        self, polynomial: Mapping[Factors, Any], x: Values, convert: Callable[[Any], Any]
    ) -> Any:
        values = cache(lambda label: self.model.field_values(label, x))
        total = np.zeros(x.shape[: -len(self.axes)], dtype=x.dtype)[()]
        for factors, coefficient in polynomial.items():
            term = convert(coefficient)
            for label, count in runs(factors):
                term = values(label) ** count * term
            total = total + term
        return total


def _ball(value: object) -> Ball:
    if isinstance(value, np.generic):  # a long double
        real, imaginary = (Fraction(*x.as_integer_ratio()) for x in (value.real, value.imag))
        return _ball(real) + 1j * _ball(imaginary)
    return flint.acb(value) if isinstance(value, float | complex) else enclosure(as_sympy(value))


def _correctly_rounded(
    evaluator: _FieldsAtPoints, polynomial: Polynomial, point: Values
) -> complex:
    for bits in rising_bits(300):
        with working_bits(bits):
            balls = np.array([_ball(value) for value in point.flat], dtype=object)
            value = flint.acb(evaluator(polynomial, balls.reshape(point.shape), _ball))
            real, imaginary = nearest_float(value.real), nearest_float(value.imag)
        if real is not None and imaginary is not None:
            return complex(real, imaginary)
    raise ValueError("the value cancels too deeply to round; give exact positions")


def _in_floats(evaluator: _FieldsAtPoints, polynomial: Polynomial, x: Values) -> Any:
    """In NumPy; and again in balls where a bound says that rounding or the range may have hurt."""
    weights = {words: rounded(as_sympy(c)) for words, c in polynomial.items()}
    has_complex = x.dtype == object and any(isinstance(value, complex) for value in x.flat)
    is_complex = has_complex or np.iscomplexobj(x) or any(c.imag for c in weights.values())
    values = np.zeros(x.shape[: -len(evaluator.axes)], dtype=complex if is_complex else float)
    is_doubtful = np.ones(x.shape[: -len(evaluator.axes)], dtype=bool)
    if x.dtype != object:
        degree = max(map(total_degree, polynomial), default=0)
        # A trace is one sum over N terms, and so is each product of matrices in it.
        sums = degree if len(evaluator.axes) > 2 else max(map(len, polynomial), default=0)
        roundings = 2 + len(polynomial) + degree * (1 + 2 * is_complex) + sums * evaluator.N
        with np.errstate(all="ignore"):
            values[...] = evaluator(weights, x, lambda c: c if is_complex else c.real)
            error = evaluator(weights, abs(x), abs) * roundings * 2.0**-53
            exponents = np.log2(abs(x), where=x != 0, out=np.zeros(x.shape))
            reach = abs(exponents).max(axis=evaluator.axes)
            reach = degree * reach + abs(np.log2(np.abs([1, *weights.values()]))).max()
            is_safe = (reach < _SAFE_EXPONENT) & (error <= TOLERANCE * abs(values))
            is_doubtful = np.isfinite(x).all(axis=evaluator.axes) & ~(is_safe & np.isfinite(values))
    for place in map(tuple, np.argwhere(is_doubtful)):
        value = _correctly_rounded(evaluator, polynomial, x[place])
        values[place] = value if is_complex else value.real
    if not np.isfinite(values[is_doubtful]).all():
        report("a value is too large for a float", stacklevel=3)
    return values[()]


def evaluate(expr: ExprLike, positions: ArrayLike, *, model: str | None = None) -> Any:
    """The value at positions (…, N, d), matrices (…, d, N, N) or vectors (…, d, N).

    Its shape is (…). Integers or fractions give exact Python numbers in an object array. If any
    position is a float, the results are floats within 10^−13 of their true value, however the
    terms cancel.

    >>> import collective as cf
    >>> cf.evaluate("phi(1,1)/2", [[[1.0, 2.0], [3.0, 4.0]], [[0.0, 1.0], [1.0, 1.0]]])
    array([7. , 0.5])
    """
    x = _positions(positions)
    as_matrices = Vocabulary(d=x.shape[-3], N=x.shape[-1]) if x.ndim > 2 else Vocabulary()
    chosen = model_for(model, labels_of(given := read_expr(expr, vocabulary=as_matrices)))
    evaluating = able(chosen, Evaluation)
    N, d, axes = evaluating.read_configurations(x)
    evaluator = _FieldsAtPoints(evaluating, N, tuple(range(-axes, 0)))
    [polynomial] = read([given], chosen.name, N, d).polynomials
    for coefficient in polynomial.values():
        require_numerical(coefficient)
    if x.dtype != object or any(isinstance(value, float | complex) for value in x.flat):
        return _in_floats(evaluator, polynomial, x)
    rationals = (value for value in x.flat if isinstance(value, int | Fraction))
    size = max((max(abs(q.numerator), q.denominator) for q in rationals), default=1)
    bits = max(map(total_degree, polynomial), default=0) * math.log2(size)
    require_at_most(int(bits), _MAX_EXACT_BITS, "the exact value", "bits")
    return evaluator(polynomial, x, lambda c: c)
