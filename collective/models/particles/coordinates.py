"""Between the collective fields and the coordinates of the particles."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, SupportsIndex

import sympy

from collective.algebra.building import to_expr
from collective.algebra.factors import Label, runs
from collective.algebra.fields import Expr, common_kind, field, phi
from collective.algebra.polynomial import MAX_TERMS, Coefficient, Polynomial, normal
from collective.algebra.sizes import size_of
from collective.algebra.words import Words, common_dimension
from collective.models.particles.gamma import from_gamma
from collective.notation.reading import (
    ExprLike,
    labels_of,
    read_expr,
    read_polynomial,
    with_particles,
)
from collective.support.arguments import dimensions, particles
from collective.support.limits import require_at_most

Rows = tuple[tuple[Expr, ...], ...]


def require_particles(labels: Iterable[Label]) -> None:
    if common_kind(labels) not in (None, phi):
        raise ValueError("this takes the fields phi only; it is for bosons")


def read_particles(expr: ExprLike, N: int | None, d: int | None = None) -> Polynomial:
    reading = read_polynomial(expr, N, d)
    require_particles(reading.labels)
    return reading.polynomial


def coordinate_symbols(N: SupportsIndex, d: SupportsIndex) -> Rows:
    """N rows of d symbols: x_i_a is coordinate a of particle i, both counted from 1.

    >>> import collective as cf
    >>> cf.coordinate_symbols(2, 2)
    ((x_1_1, x_1_2), (x_2_1, x_2_2))
    """
    count, width = particles(N), dimensions(d)
    require_at_most(count * width, MAX_TERMS, "the list of coordinates", "symbols")
    axes = range(1, width + 1)
    return tuple(tuple(sympy.Symbol(f"x_{i + 1}_{a}") for a in axes) for i in range(count))


def _as_rows(coordinates: Any) -> Rows:
    given = coordinates.tolist() if hasattr(coordinates, "tolist") else coordinates
    rows = tuple((row,) if isinstance(row, sympy.Basic) else tuple(row) for row in given)
    flat = [entry for row in rows for entry in row]
    if not flat or len({len(row) for row in rows}) != 1:
        raise ValueError("coordinates must be N rows of d symbols each")
    if not all(getattr(x, "is_symbol", False) for x in flat) or len(set(flat)) != len(flat):
        raise ValueError("coordinates must be distinct SymPy symbols")
    return rows


def to_coordinates(expr: ExprLike, N: SupportsIndex, *, coordinates: Any = None) -> Expr:
    """Put φ(w) = Σ_i x_i^w into the expression, without expanding.

    The symbols are `coordinate_symbols(N, d)` unless N rows of d symbols are given.

    >>> import collective as cf
    >>> cf.to_coordinates("phi(1)^2 - phi(2)", 2).expand()
    2*x_1_1*x_2_1
    """
    count = particles(N)
    value = with_particles(read_expr(expr), count)
    require_particles(words := labels_of(value))
    if coordinates is None:
        coordinates = coordinate_symbols(count, common_dimension(words) or 1)
    rows = _as_rows(coordinates)
    if len(rows) != count:
        raise ValueError(f"coordinates has {len(rows)} rows, but N = {count}")
    common_dimension(words, len(rows[0]))
    sums = {w: sympy.Add(*(sympy.Mul(*map(sympy.Pow, row, w)) for row in rows)) for w in words}
    return value.xreplace({field(w): total for w, total in sums.items()})


def from_coordinates(poly: ExprLike, coordinates: Sequence[Sequence[Expr]]) -> Expr:
    """Write a symmetric polynomial in the fields, given N rows of d symbols.

    Each orbit of monomials is a multiple of one Γ of at most N words.

    >>> import collective as cf, sympy
    >>> x, y = sympy.symbols("x y")
    >>> cf.from_coordinates((x - y) ** 2, [[x], [y]])
    -phi(1)**2 + 2*phi(2)
    """
    rows = _as_rows(coordinates)
    N, d = len(rows), len(rows[0])
    flat = [entry for row in rows for entry in row]
    # Stand-ins, so that a coordinate may have any name, and text may name the coordinates.
    variables = [sympy.Dummy() for _ in flat]
    stand_ins = dict(zip(flat, variables, strict=True))
    if isinstance(poly, str):
        stand_ins = {sympy.Symbol(str(x)): dummy for x, dummy in stand_ins.items()}
    source = poly.as_expr() if isinstance(poly, sympy.Expr | sympy.Poly) else read_expr(poly)
    expr = read_expr(source.xreplace(stand_ins))
    if labels_of(expr):
        raise ValueError("from_coordinates needs a polynomial in the coordinates, without fields")
    size_of(expr)
    try:
        terms = sympy.Poly(expr, *variables).as_dict()
    except sympy.PolynomialError:
        raise ValueError("the expression is not a polynomial in the coordinates") from None
    orbits: dict[Words, list[Coefficient]] = defaultdict(list)
    for exponents, c in terms.items():
        orbits[tuple(sorted(exponents[i * d : (i + 1) * d] for i in range(N)))].append(c)
    components = {}
    for words, coefficients in orbits.items():
        symmetries = math.prod(math.factorial(count) for _, count in runs(words))
        if len(coefficients) * symmetries != math.factorial(N) or any(
            normal(c - coefficients[0]) != 0 for c in coefficients
        ):
            example = sympy.Mul(*map(sympy.Pow, flat, (n for word in words for n in word)))
            raise ValueError(
                f"the polynomial is not symmetric in the particles: {example} and its "
                "permutations do not all have the same coefficient"
            )
        excited = tuple(filter(any, words))
        weight = Fraction(math.factorial(N - len(excited)), symmetries)
        components[excited] = normal(coefficients[0] * weight)
    return to_expr(from_gamma(components))
