"""The way in: from whatever a user passes to a SymPy expression or a polynomial."""

import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, TypeAlias

import mpmath
import sympy

from collective.algebra import fields
from collective.algebra.factors import Factors, Label
from collective.algebra.fields import Expr, Field, dimension_of, field
from collective.algebra.monomial import Monomial
from collective.algebra.polynomial import Polynomial, collect, multiply, normal
from collective.algebra.products import sigma
from collective.algebra.signs import has_odd
from collective.algebra.sizes import Size, power_size, size_of
from collective.algebra.words import as_word, as_words
from collective.notation.parsing import parse
from collective.notation.spellings import looks_like_field
from collective.notation.tokens import MAX_DIGITS
from collective.notation.vocabulary import PLAIN, Vocabulary
from collective.support.display import brief
from collective.support.limits import require_at_most


class StandsForExpr(Protocol):
    """A result, such as a secondary or a reduction, that stands for an expression."""

    def _sympy_(self) -> Expr: ...


ExprLike: TypeAlias = str | complex | Fraction | Decimal | Expr | sympy.Poly | StandsForExpr

_FIELD_NAMES = {"phi", "Phi", "varphi", "φ", "ϕ", "Φ"}
_LARGE = sympy.Integer(10007)


def _decimal(value: object) -> Decimal:
    """An `Estimate` is a float that prints its error too."""
    return Decimal(str(float(value) if isinstance(value, float) else value))


def exact_number(value: Any) -> Expr:
    """A real number as a rational; a float is read as the decimal that it prints as."""
    if isinstance(value, numbers.Rational):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    decimal = _decimal(value)
    if not decimal.is_finite():
        raise ValueError(f"{value} is not a finite number")
    require_at_most(abs(decimal.adjusted()), MAX_DIGITS, "a number", "digits")
    return sympy.Rational(*decimal.as_integer_ratio())


def float_digits(number: Expr) -> str:
    """SymPy prints 15 digits, where the Python float that it holds may print 17."""
    is_double = number._prec == 53 and sympy.Float(float(number)) == number
    return str(float(number) if is_double else number)


def _as_float(value: Any) -> Expr:
    if isinstance(value, mpmath.mpf) and mpmath.isfinite(value):
        return sympy.Float(value, precision=max(53, value._mpf_[3]))
    exact = exact_number(value)
    if isinstance(value, numbers.Rational):
        return exact
    digits = len(_decimal(value).as_tuple().digits)
    return sympy.Float(exact, precision=53 if isinstance(value, float) else 4 * digits + 54)


def _standard_form(node: Expr) -> Expr | None:
    """What a user's own spelling of a float, of N or of a field stands for."""
    if node.is_Float:
        return exact_number(float_digits(node))
    if hasattr(node, "_in_fields"):
        return node._in_fields()
    if node in (sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise ValueError(f"the expression holds {node}, which is not a finite number")
    if isinstance(node, sympy.Indexed):
        name, indices = str(node.base), node.indices
    elif node.is_Function:
        name, indices = type(node).__name__, node.args
    elif isinstance(node, sympy.Symbol) and not isinstance(node, Field):
        name, indices = node.name, None
    else:
        return None
    if indices is None and name == "N":
        return fields.N
    if indices is not None and name.lstrip("\\") in _FIELD_NAMES:
        return field(as_word(indices, name="phi"))
    if node.is_Function and name in ("sigma", "σ") and all(i.is_Integer for i in node.args):
        return sigma(*indices or ())
    if (name in ("tr", "Tr") and indices is not None) or re.match(r"\\?(tr|Tr)\W", name):
        raise ValueError(f"{node} looks like a loop but is not one; write it like cf.tr('XXY')")
    if looks_like_field(name):
        raise ValueError(f"{node} looks like a field but is not one; write it like phi(2, 1)")
    if isinstance(node, sympy.core.function.AppliedUndef) and all(i.is_Integer for i in node.args):
        raise ValueError(f"unknown function {node}; a field is written like phi(2, 1)")
    return None


def _standardised(expr: Expr, keep_floats: bool) -> Expr:
    replacements, seen, waiting = {}, set(), [expr]
    while waiting:
        node = waiting.pop()
        if node.is_Rational or (keep_floats and node.is_Float) or node in seen:
            continue
        seen.add(node)
        if node.is_Matrix or (
            node.is_Symbol and not (node.is_commutative or isinstance(node, Field))
        ):
            raise ValueError(f"{node} does not commute; coefficients must")
        if (standard := _standard_form(node)) is None:
            waiting.extend(node.args)
        elif standard is not node:
            replacements[node] = standard
    return expr.xreplace(replacements) if replacements else expr


def read_expr(value: ExprLike, keep_floats: bool = False, vocabulary: Vocabulary = PLAIN) -> Expr:
    """A SymPy expression in our fields and our N; exact, unless floats are to be kept."""
    if isinstance(value, str):
        return parse(value, vocabulary)
    if isinstance(value, sympy.Poly):
        value = value.as_expr()
    elif hasattr(value, "_sympy_"):
        value = value._sympy_()
    if isinstance(value, sympy.Expr) and not value.is_Matrix:
        return _standardised(value, keep_floats)
    number = _as_float if keep_floats else exact_number
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return number(value)
    if isinstance(value, numbers.Complex) and not isinstance(value, bool):
        return number(value.real) + sympy.I * number(value.imag)
    raise TypeError(f"expected an expression in the fields, or text, not {type(value).__name__}")


def labels_of(expr: Expr) -> set[Label]:
    return {atom.label for atom in expr.atoms(Field)}


def with_particles(expr: Expr, N: int | None) -> Expr:
    if N is None:
        return expr
    substituted = expr.xreplace({fields.N: sympy.Integer(N)})
    if substituted is not expr and substituted.has(sympy.zoo, sympy.nan):
        raise ValueError(f"the expression divides by zero at N = {N}")
    return substituted


class NotPolynomialError(ValueError):
    pass


def _expand(expr: Expr) -> Polynomial:
    if isinstance(expr, Field):
        return {(expr.label,): 1}
    if expr.is_Rational:
        return {(): expr.p if expr.q == 1 else Fraction(expr.p, expr.q)} if expr.p else {}
    if expr.is_Add:
        return collect(term for part in expr.args for term in _expand(part).items())
    if expr.is_Mul:
        product = _expand(expr.args[0])
        for factor in expr.args[1:]:
            product = multiply(product, _expand(factor))
        return product
    if expr.is_Pow and expr.exp.is_Integer and expr.exp.p > 0:
        return _power(_expand(expr.base), expr.exp.p)
    if expr.has(Field):
        raise NotPolynomialError(f"{brief(expr)} is not a polynomial in the fields")
    if (constant := normal(expr)) in (sympy.zoo, sympy.nan):
        raise ValueError(f"{brief(expr)} divides by zero")
    return {(): constant} if constant != 0 else {}


def _power(base: Polynomial, exponent: int) -> Polynomial:
    if len(base) <= 1 and not has_odd(base):
        return {tuple(sorted(words * exponent)): normal(c**exponent) for words, c in base.items()}
    # Each step handles every factor of every term, so few terms of high degree cost much.
    steps = power_size(Size(terms=len(base)), exponent).terms * exponent**2
    require_at_most(steps, 10**9, "the power", "steps to expand")
    result = base
    for _ in range(exponent - 1):
        result = multiply(result, base)
    return result


def _cancel_exponentials(expr: Expr) -> Expr:
    """SymPy leaves exp(−a − b)·exp(a + b) standing, as in H(PΨ0)/Ψ0 for d > 1."""
    split = {power: power.expand() for power in expr.atoms(sympy.exp) if power.has(Field)}
    if not split:
        return expr
    expr = expr.xreplace(split)
    return sympy.expand_mul(expr) if expr.has(sympy.exp) else expr


class Reading(NamedTuple):
    polynomial: Polynomial
    labels: set[Label]  # also those that cancel, which still tell the model and the dimension


def read_polynomial(value: ExprLike, N: int | None = None, d: int | None = None) -> Reading:
    """Expand the input, with N put in if it is given, and check that it has dimension d."""
    if isinstance(value, Monomial):
        dimension_of(value.factors, d)
        return Reading({value.factors: 1}, set(value.factors))
    expr = with_particles(read_expr(value, vocabulary=Vocabulary(d=d, N=N)), N)
    dimension_of(labels := labels_of(expr), d)
    size_of(expr)
    return Reading(_expand(_cancel_exponentials(expr)), labels)


def members(values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise TypeError(f"expected a list of expressions, not one {type(values).__name__}")
    return list(values)


def read_monomial(value: Any, N: int | None, d: int) -> Factors:
    """A product of fields, given as an expression or as a list of the words of φ."""
    if isinstance(value, Monomial) and len(value.multidegree) == d:
        return value.factors
    if isinstance(value, list | tuple | sympy.Tuple) or getattr(value, "ndim", 0) > 0:
        is_one_word = d > 1 and len(value) > 0 and not isinstance(value[0], Iterable)
        return tuple(filter(any, as_words([value] if is_one_word else value, d)))
    polynomial = read_polynomial(value, N, d).polynomial
    if len(polynomial) != 1:
        raise ValueError(f"{brief(read_expr(value))} is not a monomial, a product of fields")
    return next(iter(polynomial))


def real_number(value: object, name: str) -> Expr:
    """An exact real number. A Python float is the decimal that it prints as."""
    try:
        if isinstance(value, mpmath.mpf) and mpmath.isfinite(value):
            sign, mantissa, exponent, _ = value._mpf_
            return (-1) ** sign * int(mantissa) * sympy.Integer(2) ** exponent
        number = read_expr(value)
    except (TypeError, ValueError):
        number = sympy.nan
    if not (number.is_number and number.is_real):
        raise ValueError(f"{name} must be a finite real number, not {value!r}")
    return number


def real_in_n(value: object, name: str) -> Expr:
    """An exact real number, or a function of N that is real when N is large."""
    try:
        expr = read_expr(value)
    except (TypeError, ValueError):
        expr = sympy.nan
    is_function = expr.free_symbols == {fields.N} and expr.xreplace({fields.N: _LARGE}).is_real
    return expr if is_function else real_number(value, name)


def positive_float(value: object, name: str) -> float:
    if not (number := float(real_number(value, name))) > 0:
        raise ValueError(f"{name} must be positive, not {value!r}")
    return number


def is_infinity(value: object) -> bool:
    """+∞, as a float, as SymPy's, or in one of its usual spellings."""
    if isinstance(value, str):
        return value.strip().lower() in ("inf", "infinity", "oo", "∞", r"\infty")
    return isinstance(value, numbers.Real | sympy.Expr) and bool(value == float("inf"))
