"""A force whose function is a polynomial in the coordinates, as a polynomial in the fields."""

from collections.abc import Iterator

import sympy

from collective.algebra.factors import Factors
from collective.algebra.fields import Expr
from collective.algebra.polynomial import Coefficient, Polynomial, collect
from collective.algebra.sizes import size_of
from collective.support.limits import require_at_most

_AXES = "xyz"


def in_fields(function: Expr, is_pair: bool, N: int, d: int) -> Polynomial | None:
    """Σ_i f(x_i); or Σ_{i<j} f(x_i − x_j), which is half of Σ_{i,j} less the terms with i = j."""
    require_at_most(d, len(_AXES), "a force", "dimensions")
    first, second = ([sympy.Dummy() for _ in range(d)] for _ in range(2))
    position = [x - y for x, y in zip(first, second, strict=True)] if is_pair else first
    values = dict(zip(_AXES, position, strict=False), r=sympy.sqrt(sum(x**2 for x in position)))
    names = {symbol: symbol.name for symbol in function.free_symbols}
    if not {*names.values()} <= values.keys() or not function.is_polynomial():
        return None
    expr = function.xreplace({symbol: values[name] for symbol, name in names.items()})
    if not expr.is_polynomial():  # it has an odd power of r
        return None
    size_of(expr)

    def terms() -> Iterator[tuple[Factors, Coefficient]]:
        for powers, c in sympy.Poly(expr, *first, *second).terms():
            words = [powers[:d], powers[d:]] if is_pair else [powers[:d]]
            fields = tuple(sorted(filter(any, words)))
            yield fields, c * N ** (len(words) - len(fields)) / len(words)
            if is_pair and not fields:
                yield (), -c * N / 2

    return collect(terms())
