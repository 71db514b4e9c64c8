"""Polynomials as {sorted factors: coefficient}, the form in which all inner loops work."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import TypeAlias

import sympy

from collective.algebra.canonical import multiple, split_terms, sum_of
from collective.algebra.constants import is_plain_sum, is_zero, rounded
from collective.algebra.factors import Factors, merged
from collective.algebra.fields import Expr, N
from collective.algebra.signs import has_odd, sorting_sign
from collective.support.display import brief
from collective.support.limits import require_at_most

# A SymPy expression only when it is not rational.
Coefficient: TypeAlias = int | Fraction | Expr
Polynomial = dict[Factors, Coefficient]

MAX_TERMS = 1_000_000


def is_rational(coefficient: Coefficient) -> bool:
    return type(coefficient) in (int, Fraction)


def as_sympy(coefficient: Coefficient) -> Expr:
    if is_rational(coefficient):
        return sympy.Rational(coefficient.numerator, coefficient.denominator)
    return coefficient


def times(left: Coefficient, right: Coefficient) -> Coefficient:
    if is_rational(left) and is_rational(right):
        return left * right
    pairs = itertools.product(split_terms([as_sympy(left)]), split_terms([as_sympy(right)]))
    return sum_of(multiple(m * n, u * v) for (m, u), (n, v) in pairs)


def require_numerical(coefficient: Coefficient) -> None:
    if not as_sympy(coefficient).is_number:
        names = ", ".join(sorted(map(str, as_sympy(coefficient).free_symbols)))
        raise ValueError(f"the free symbol {names} has no numerical value; substitute one")


def as_float(coefficient: Coefficient) -> float | complex:
    """The nearest real or complex float; refuses what would silently become 0 or infinity."""
    require_numerical(coefficient)
    number = rounded(as_sympy(coefficient))
    if not 1e-300 < max(abs(number.real), abs(number.imag)) < 1e300:
        shown = as_sympy(coefficient).evalf(3)
        raise ValueError(f"the coefficient {shown} is outside the range of floats")
    return number if number.imag else number.real


def normal(coefficient: Coefficient) -> Coefficient:
    """The form of a coefficient in which zero is the integer 0."""
    if not is_rational(coefficient):
        value = as_sympy(coefficient) if is_plain_sum(coefficient) else sympy.expand(coefficient)
        if not is_plain_sum(value):
            powers = value.atoms(sympy.Pow)
            if any(power.exp.is_negative and is_zero(power.base) for power in powers):
                raise ValueError(f"{brief(coefficient)} divides by zero")
            if is_zero(value):
                return 0
            value = sympy.cancel(value) if value.is_Add else value
        if not value.is_Rational:
            return value
        coefficient = Fraction(value.p, value.q)
    return coefficient.numerator if coefficient.denominator == 1 else coefficient


def collect(terms: Iterable[tuple[Factors, Coefficient]]) -> Polynomial:
    """Add like terms and drop the zeros."""
    total: Polynomial = defaultdict(int)
    symbolic: dict[Factors, list[Expr]] = defaultdict(list)
    for factors, coefficient in terms:
        if is_rational(coefficient):
            total[factors] += coefficient
        else:
            symbolic[factors].append(coefficient)
        if len(total) + len(symbolic) > 2 * MAX_TERMS:
            require_at_most(len(total) + len(symbolic), MAX_TERMS, "the result", "terms or more")
    for factors, parts in symbolic.items():
        total[factors] = sum_of([as_sympy(total[factors]), *parts])
    return {factors: c for factors, value in total.items() if (c := normal(value)) != 0}


def combine(*scaled: tuple[Coefficient, Polynomial]) -> Polynomial:
    """The linear combination Σ factor·polynomial."""
    return collect((f, times(weight, c)) for weight, part in scaled for f, c in part.items())


def multiply(left: Polynomial, right: Polynomial) -> Polynomial:
    terms = ((u, v, times(a, b)) for u, a in left.items() for v, b in right.items())
    if has_odd(left) and has_odd(right):
        terms = ((u, v, times(sign, c)) for u, v, c in terms if (sign := sorting_sign(u + v)))
    return collect((merged(u, v), c) for u, v, c in terms)


def linear_map(
    polynomial: Polynomial, image: Callable[[Factors], Mapping[Factors, Coefficient]]
) -> Polynomial:
    images = ((c, image(factors)) for factors, c in polynomial.items())
    return collect((f, times(c, weight)) for c, terms in images for f, weight in terms.items())


def rational_parts(polynomial: Polynomial) -> dict[Coefficient, Polynomial]:
    """Write the polynomial as Σ constant·(polynomial with rational coefficients)."""
    parts: dict[Coefficient, Polynomial] = defaultdict(dict)
    for factors, coefficient in polynomial.items():
        if is_rational(coefficient):
            parts[1][factors] = coefficient
        else:
            for constant, weight in as_sympy(coefficient).as_coefficients_dict().items():
                parts[1 if constant == 1 else constant][factors] = normal(weight)
    return parts


def conjugate(coefficient: Coefficient) -> Coefficient:
    if is_rational(coefficient):
        return coefficient
    positive = sympy.Dummy(positive=True)
    return as_sympy(coefficient).xreplace({N: positive}).conjugate().xreplace({positive: N})
