"""Integer points at which invariants are evaluated, and exact relations found from them."""

import math
from collections import defaultdict
from collections.abc import MutableMapping, Sequence
from fractions import Fraction

import numpy as np

from collective.algebra.borders import label_degree
from collective.algebra.factors import Factors, Label
from collective.algebra.polynomial import Polynomial
from collective.algebra.signs import fermions_in
from collective.engine.rings.invariants import Invariants
from collective.engine.rings.values import BYTES_PER_VALUE, PointValues
from collective.linalg.arrays import Integers
from collective.linalg.exterior import Form, wedge
from collective.linalg.lifting import RowRelations, exact_relations
from collective.linalg.residues import Residues, StoredResidues, primes
from collective.support.limits import require_at_most
from collective.support.resources import Resources

MAX_DIMENSION = 12_000
ATTEMPTS = 3
_SPREAD = 10
_SPARE_POINTS = 8
_TERMS_AT_ONCE = 256
_GRADED_ENTRIES = 2**19

Store = MutableMapping[tuple[Label, object], StoredResidues]


class Sum(tuple[tuple[Factors, int], ...]):
    """The terms of a polynomial with integer coefficients. It can be a factor of a monomial."""

    __slots__ = ()


def as_sum(polynomial: Polynomial) -> tuple[Sum, Fraction]:
    """Coprime integer coefficients, and the rational number that they are to be multiplied by."""
    terms = {factors: Fraction(c) for factors, c in sorted(polynomial.items())}
    unit = Fraction(
        math.gcd(*(c.numerator for c in terms.values())) or 1,
        math.lcm(*(c.denominator for c in terms.values())),
    )
    unit *= -1 if next(iter(terms.values()), 1) < 0 else 1
    return Sum((factors, int(c / unit)) for factors, c in terms.items()), unit


class Points(PointValues):
    """A factor is a field or a `Sum`."""

    thetas = 0

    def __init__(self, invariants: Invariants, coordinates: Integers, p: int | Integers) -> None:
        super().__init__(coordinates.shape[-1], p)
        self._field = invariants.evaluator(self.modulus.of(coordinates), self.modulus)

    def _compute(self, label: Label) -> Residues:
        return self.polynomial(label) if isinstance(label, Sum) else self._field(label)

    def polynomial(self, terms: Sum) -> Residues:
        total = np.zeros(self.size)
        for start in range(0, len(terms), _TERMS_AT_ONCE):
            monomials, coefficients = zip(*terms[start : start + _TERMS_AT_ONCE], strict=True)
            part = self.modulus.combination(coefficients, self.values(monomials))
            total = self.modulus.plus(total, part)
        return total

    def form(self, monomials: Sequence[Factors]) -> Form:
        """[component, monomial, point], for monomials of one multidegree."""
        return Form(0, self.values(monomials)[None])

    def form_of_sum(self, terms: Sum) -> Form:
        """[component, point]."""
        return Form(0, self.polynomial(terms)[None])


def _fermionic_degree(factors: Factors) -> int:
    return sum(
        _fermionic_degree(f[0][0]) if isinstance(f, Sum) else fermions_in(f) for f in factors
    )


class _GradedPoints(Points):
    """A value is the coefficient of the product of all θ's. Factors count in the order given."""

    def __init__(
        self, invariants: Invariants, coordinates: Integers, p: int | Integers, store: Store
    ) -> None:
        super().__init__(invariants, coordinates, p)
        self.thetas, self._store = invariants.thetas, store

    def _of_factor(self, label: Label) -> Residues:
        if (found := self._store.get((label, self))) is None:
            values = (
                self.form_of_sum(label).components if isinstance(label, Sum) else self._field(label)
            )
            found = self._store[label, self] = values.astype(np.float32)
        return found  # type: ignore[return-value]

    def form(self, monomials: Sequence[Factors]) -> Form:
        degree = _fermionic_degree(monomials[0])
        result = np.ones((math.comb(self.thetas, degree), len(monomials), self.size))
        by_split = defaultdict(list)
        for row, factors in enumerate(monomials):
            if len(factors) > 1:
                half = len(factors) // 2
                by_split[_fermionic_degree(factors[:half])].append(
                    (row, factors[:half], factors[half:])
                )
            elif factors:
                result[:, row] = self._of_factor(*factors)
        step = max(1, _GRADED_ENTRIES // (len(result) * self.size))
        for group in by_split.values():
            for start in range(0, len(group), step):
                rows, lefts, rights = zip(*group[start : start + step], strict=True)
                halves = self._repeated(lefts), self._repeated(rights)
                result[:, rows] = wedge(*halves, self.thetas, self.modulus, self.modulus.times)[1]
        return Form(degree, result)

    def _repeated(self, monomials: Sequence[Factors]) -> Form:
        places = {factors: place for place, factors in enumerate(dict.fromkeys(monomials))}
        degree, components = self.form([*places])
        return Form(degree, components[:, [*map(places.__getitem__, monomials)]])

    def form_of_sum(self, terms: Sum) -> Form:
        total = np.zeros(1)
        for start in range(0, len(terms), _TERMS_AT_ONCE):
            monomials, coefficients = zip(*terms[start : start + _TERMS_AT_ONCE], strict=True)
            degree, components = self.form(monomials)
            parts = np.array([self.modulus.combination(coefficients, row) for row in components])
            total = self.modulus.plus(total, parts)
        return Form(degree, total)

    def values(self, monomials: Sequence[Factors]) -> Residues:
        if not monomials:
            return np.zeros((0, self.size))
        [top] = self.form(monomials).components
        return np.asarray(top)


def points_of(
    invariants: Invariants, coordinates: Integers, p: int | Integers, store: Store | None = None
) -> Points:
    """Values with many components are kept in the `store`, which may forget them."""
    if not invariants.fermions:
        return Points(invariants, coordinates, p)
    return _GradedPoints(invariants, coordinates, p, {} if store is None else store)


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
    orders = math.factorial(invariants.thetas)
    bounds = [size_bound(row, coordinates.shape[1]) * orders for row in rows]

    def certify(relations: RowRelations, modulus: int) -> bool:
        if sorted(relations) != list(range(independent, len(rows))):
            raise _NotSeparatedError
        sizes = (sum(abs(c) * bounds[i] for i, c in r.items()) for r in relations.values())
        return max(sizes) < modulus

    images = ((p, points_of(invariants, coordinates, p).values(rows)) for p in primes())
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
