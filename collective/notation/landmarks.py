"""The places that the numbers in the formula of a force point at, as 50 does in exp(−(x − 50)²)."""

import itertools
from collections.abc import Iterator

import numpy as np
import sympy

from collective.algebra.fields import Expr
from collective.linalg.arrays import Floats

_MAX_DEGREE, _MAX_LANDMARKS = 12, 40


def _polynomials(expr: Expr) -> Iterator[Expr]:
    """The sums in a formula that are polynomials, also in r² for a distance."""
    for part in sympy.preorder_traversal(expr):
        powers = [power.exp for power in part.atoms(sympy.Pow) if power.free_symbols]
        is_low = all(n.is_Integer and n > 0 for n in powers) and sum(powers) <= 4 * _MAX_DEGREE
        if part.is_Add and part.free_symbols and is_low and part.is_polynomial():
            yield part


def _of_one_variable(coefficients: Floats) -> Floats:
    """Its zeros and stationary points, and the places where it comes near to having one."""
    return np.append(np.roots(coefficients), np.roots(np.polyder(coefficients))).real


def _of_a_quadric(polynomial: sympy.Poly) -> Floats:
    """The centre; or for a plane, its point nearest to the origin."""
    size = len(polynomial.gens)
    gradient, hessian = np.zeros(size), np.zeros((size, size))
    for powers, c in polynomial.terms():
        if len(axes := np.repeat(np.arange(size), powers)) == 1:
            gradient[axes] = float(c)
        elif len(axes) == 2:
            np.add.at(hessian, (axes, axes[::-1]), float(c))
    if not hessian.any():
        return np.asarray(-float(polynomial.coeff_monomial(1)) * gradient / (gradient @ gradient))
    return np.asarray(np.linalg.lstsq(hessian, -gradient)[0])


def landmarks(expr: Expr, d: int) -> Floats:
    """As points (n, d). A value of r counts in both senses of each axis."""
    on_axis: dict[str, set[float]] = {name: {0.0} for name in "xyzr"}
    for part in set(_polynomials(expr)):
        symbols = sorted(part.free_symbols, key=str)
        polynomial = sympy.Poly(part, *symbols)
        is_usable = all(c.is_real and 1e-140 < abs(c) < 1e140 for c in polynomial.coeffs())
        if is_usable and len(symbols) == 1 and polynomial.degree() <= _MAX_DEGREE:
            places = _of_one_variable(np.array(polynomial.all_coeffs(), dtype=float))
            on_axis[symbols[0].name].update(places.round(6))
        elif is_usable and 0 < polynomial.total_degree() <= 2:
            for symbol, place in zip(symbols, _of_a_quadric(polynomial), strict=True):
                on_axis[symbol.name].add(round(place, 6))
    by_size = {name: sorted(places, key=lambda x: (-abs(x), x)) for name, places in on_axis.items()}
    axes = np.eye(min(d, 3), d)
    radial = [r * sense * axis for r in by_size["r"] for axis in axes for sense in (1, -1)]
    grid = itertools.product(*(by_size[name] for name in "xyz"[:d]), *[[0.0]] * (d - 3))
    points = np.array([*itertools.islice(grid, _MAX_LANDMARKS), *radial[:_MAX_LANDMARKS]])
    return np.asarray(np.unique(points[points.any(axis=1)], axis=0))
