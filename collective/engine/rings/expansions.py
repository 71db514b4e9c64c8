"""Exact expansions in a basis, found from the values of invariants at integer points."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from collective.algebra.borders import label_degree
from collective.algebra.factors import Factors
from collective.engine.rings.invariants import Invariants
from collective.engine.rings.points import BYTES_PER_VALUE, Sum
from collective.linalg.arrays import Integers
from collective.linalg.lifting import RowRelations, exact_relations
from collective.linalg.residues import primes
from collective.support.limits import require_at_most
from collective.support.resources import Resources

MAX_DIMENSION = 12_000
ATTEMPTS = 3
_SPREAD = 10
_SPARE_POINTS = 8


def small_points(invariants: Invariants, count: int, degree: int, seed: int = 0) -> Integers:
    return invariants.integer_points(count, degree, _SPREAD, np.random.default_rng(seed))


def size_bound(factors: Factors, indices: int) -> int:
    """On the value at any small point: each letter brings one coordinate and one summed index."""
    return math.prod(
        sum(abs(c) * size_bound(term, indices) for term, c in factor)
        if isinstance(factor, Sum)
        else (indices * 2 * _SPREAD) ** label_degree(factor)
        for factor in factors
    )


def separating_points(
    invariants: Invariants,
    degree: int,
    dimension: int,
    rows: int,
    resources: Resources,
    attempt: int,
) -> Integers:
    """A few more points than there are invariants, and more at each further attempt."""
    work = f"ranking the {dimension} invariants of degree {degree} at N = {invariants.N}"
    require_at_most(dimension, MAX_DIMENSION, work, "invariants")
    count = dimension + _SPARE_POINTS * 4**attempt
    resources.require_memory(2 * BYTES_PER_VALUE * count * rows, work)
    return small_points(invariants, count, degree, attempt)


class _NotSeparatedError(Exception):
    pass


def _relations_at(
    invariants: Invariants, coordinates: Integers, rows: Sequence[Factors], independent: int
) -> RowRelations:
    """One for each row after the independent ones."""
    bounds = [size_bound(row, coordinates.shape[1]) * invariants.summands for row in rows]

    def certify(relations: RowRelations, modulus: int) -> bool:
        if sorted(relations) != list(range(independent, len(rows))):
            raise _NotSeparatedError
        sizes = (sum(abs(c) * bounds[i] for i, c in r.items()) for r in relations.values())
        return max(sizes) < modulus

    images = ((p, invariants.points(coordinates, p).values(rows)) for p in primes())
    return exact_relations(images, certify)


def expansions(
    invariants: Invariants,
    basis: Sequence[Factors],
    targets: Sequence[Factors],
    degree: int,
    resources: Resources,
) -> list[dict[int, Fraction]]:
    """Each target as Σ c[i]·basis[i], where `basis` is one of a graded piece that holds them.

    If the basis is independent at the points, a target that agrees with a combination at all of
    them equals it. It does agree once the product of the primes exceeds a bound on the difference.
    """
    if not targets:
        return []
    rows = [*basis, *targets]
    for attempt in range(ATTEMPTS):
        points = separating_points(invariants, degree, len(basis), len(rows), resources, attempt)
        try:
            found = _relations_at(invariants, points, rows, len(basis))
        except _NotSeparatedError:
            continue
        if len(found) == len(targets):
            return [
                {i: Fraction(-c, relation[row]) for i, c in relation.items() if i != row}
                for row, relation in found.items()
            ]
    raise ArithmeticError(f"no points were found that separate the invariants of degree {degree}")
