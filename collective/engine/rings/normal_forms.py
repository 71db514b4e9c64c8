"""Normal forms Σ f(primaries)·secondary, with FLINT's polynomials as the f."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from collective.algebra.borders import preference
from collective.algebra.factors import Factors, Label
from collective.algebra.fields import total_multidegree
from collective.algebra.polynomial import Coefficient, Polynomial, combine
from collective.algebra.words import graded
from collective.linalg.fields import as_fraction

Scalar: TypeAlias = Any  # a FLINT polynomial or residue
NormalForm = dict[Factors, Scalar]  # {secondary: coefficient}


def combination(scaled: Iterable[tuple[Scalar, NormalForm]]) -> NormalForm:
    total: NormalForm = {}
    for factor, form in scaled:
        for secondary, c in form.items():
            term = factor * c
            total[secondary] = total[secondary] + term if secondary in total else term
    return {secondary: c for secondary, c in total.items() if c}


@lru_cache(maxsize=2**16)
def _factors(variables: Factors, exponents: tuple[int, ...]) -> Factors:
    return tuple(label for label, n in zip(variables, exponents, strict=True) for _ in range(n))


def from_flint(value: Scalar, variables: Sequence[Label]) -> Polynomial:
    """`variables` are the sorted labels of the polynomial's own."""
    labels = tuple(variables)
    terms = zip(value.monoms(), value.coeffs(), strict=True)
    return {_factors(labels, tuple(map(int, powers))): as_fraction(c) for powers, c in terms}


def gathered(
    parts: Iterable[tuple[Coefficient, dict[Factors, Polynomial]]], d: int
) -> dict[Factors, Polynomial]:
    """Σ constant·{secondary: coefficient}, in the order of the secondaries and without zeros."""
    scaled = defaultdict(list)
    for constant, part in parts:
        for secondary, c in part.items():
            scaled[secondary].append((constant, c))
    order = sorted(scaled, key=lambda s: (graded(total_multidegree(s, d)), preference(s)))
    sums = (
        (s, scaled[s][0][1] if [c for c, _ in scaled[s]] == [1] else combine(*scaled[s]))
        for s in order
    )
    return {secondary: c for secondary, c in sums if c}
