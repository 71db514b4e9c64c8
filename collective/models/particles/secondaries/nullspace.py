"""The paper's own method: null spaces of all invariants of a multidegree at generic points."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import SupportsIndex

import numpy as np
import sympy

from collective.algebra.building import to_expr
from collective.algebra.expressions import ActsAsExpression
from collective.algebra.fields import Expr
from collective.algebra.polynomial import Polynomial, combine, is_rational
from collective.algebra.words import (
    Word,
    WordLike,
    Words,
    as_word,
    common_dimension,
    degree_of,
    fits,
    multidegree_of,
    subtract,
)
from collective.engine.rings.points import BYTES_PER_VALUE
from collective.linalg.lifting import RowRelations, exact_relations
from collective.linalg.modular import independent_rows
from collective.linalg.residues import Residues, modulo, primes
from collective.models.particles.coordinates import read_particles, require_particles
from collective.models.particles.counting import bounded_count, multiset_count
from collective.models.particles.gamma import to_gamma
from collective.models.particles.secondaries.points import generic_points
from collective.models.particles.secondaries.primaries import primary_products
from collective.models.particles.secondaries.search import Search
from collective.notation.reading import ExprLike, members, read_monomial
from collective.support.arguments import particles
from collective.support.display import brief, display_math
from collective.support.limits import require_at_most
from collective.support.public import PicklesAsCall
from collective.support.resources import DEFAULT_RESOURCES, Resources
from collective.support.table import Summarised

MAX_OPERATORS = 15_000
_SPARE_POINTS = 8


def operators_at(N: int, secondaries: Iterable[Words], multidegree: Word) -> list[Words]:
    """Every product of primaries and one of the secondaries that has this multidegree."""
    graded_ones = ((s, multidegree_of(s, len(multidegree))) for s in secondaries)
    rests = [(s, subtract(multidegree, m)) for s, m in graded_ones if fits(m, multidegree)]
    count = sum(math.prod(multiset_count(N, (side,)) for side in rest) for _, rest in rests)
    require_at_most(count, MAX_OPERATORS, f"the matrix at multidegree {multidegree}", "operators")
    return [tuple(sorted(s + p)) for s, rest in rests for p in primary_products(N, rest)]


def _values(
    monomials: Sequence[Words],
    N: int,
    d: int,
    rank: int,
    p: int,
    resources: Resources = DEFAULT_RESOURCES,
) -> Residues:
    """The monomials at enough generic points to show this rank."""
    count = rank + _SPARE_POINTS
    memory = BYTES_PER_VALUE * count * len(monomials)
    resources.require_memory(memory, f"evaluating at {count} points")
    # Particles beyond the degree add no relations and remove none.
    needed = min(N, max(1, max(map(degree_of, monomials), default=0)))
    return generic_points(needed, d, count, p).values(monomials)


def _relations(polynomials: Sequence[Polynomial], N: int, d: int) -> RowRelations:
    """Relations among polynomials with integer coefficients; each is proved in the Γ basis."""
    require_at_most(len(polynomials), MAX_OPERATORS, "the matrix", "operators")
    monomials = list(dict.fromkeys(words for polynomial in polynomials for words in polynomial))
    column = {words: place for place, words in enumerate(monomials)}

    def image(p: int) -> tuple[int, Residues]:
        values = _values(monomials, N, d, len(polynomials), p)
        coefficients = np.zeros((len(polynomials), len(monomials)))
        for row, polynomial in zip(coefficients, polynomials, strict=True):
            row[[column[words] for words in polynomial]] = modulo(p).of([*polynomial.values()])
        return p, modulo(p).matmul(coefficients, values)

    def certify(relations: RowRelations, _: int) -> bool:
        sums = (combine(*((c, polynomials[i]) for i, c in r.items())) for r in relations.values())
        return not any(to_gamma(total, N) for total in sums)

    return exact_relations(map(image, primes()), certify)


@dataclass(frozen=True, repr=False)
class NullRelation(ActsAsExpression, PicklesAsCall):
    """Σ coefficients[i]·exprs[i] = 0. It iterates as the coefficients and computes as the sum.

    >>> import collective as cf
    >>> [relation] = cf.null_relations(["phi(1)^2", "phi(2)"], 1)
    >>> list(relation), relation.expr
    ([-1, 1], -phi(1)**2 + phi(2))
    """

    coefficients: tuple[Expr, ...]
    expr: Expr

    def as_expr(self) -> Expr:
        return self.expr

    def __len__(self) -> int:
        return len(self.coefficients)

    def __getitem__(self, index: int) -> Expr:
        return self.coefficients[index]

    def __iter__(self) -> Iterator[Expr]:
        return iter(self.coefficients)

    def __repr__(self) -> str:
        return f"NullRelation({brief(self.expr)})"

    def _repr_latex_(self) -> str:
        return display_math(f"{brief(self.expr, latex=True)} = 0")


def null_relations(exprs: Iterable[ExprLike], N: SupportsIndex) -> list[NullRelation]:
    """A basis of the rational c with Σ c_i·exprs[i] = 0 for N particles.

    They are the null vectors of the values at generic points, and each is then proved exactly.
    The last non-zero coefficient of each is 1.

    >>> import collective as cf
    >>> [relation] = cf.null_relations(["phi(1)^3", "phi(1) phi(2)", "phi(3)"], 2)
    >>> relation.coefficients, cf.vanishes(relation, 2)
    ((1/2, -3/2, 1), True)
    """
    count = particles(N)
    polynomials = [read_particles(expr, count) for expr in members(exprs)]
    d = common_dimension(word for p in polynomials for words in p for word in words) or 1
    for polynomial in polynomials:
        for c in polynomial.values():
            if not is_rational(c):
                raise ValueError(f"null_relations needs rational coefficients, not {c}")
    scales = [math.lcm(*(c.denominator for c in p.values())) for p in polynomials]
    scaled = [combine(pair) for pair in zip(scales, polynomials, strict=True)]
    relations = []
    for lead, relation in _relations(scaled, count, d).items():
        unit = relation[lead] * scales[lead]
        weights = [sympy.Rational(relation.get(i, 0) * s, unit) for i, s in enumerate(scales)]
        total = combine(*((weights[i], polynomials[i]) for i in relation))
        relations.append(NullRelation(tuple(weights), to_expr(total)))
    return relations


@dataclass(frozen=True, repr=False)
class RankTest(Summarised, PicklesAsCall):
    """A row of the paper's tables: the number of operators, and their exact rank.

    >>> import collective as cf
    >>> row = cf.rank_test(2, [1, "phi(1,0) phi(0,1)"], (1, 1))
    >>> row.operators, row.rank
    (2, 1)
    """

    multidegree: Word
    operators: int
    rank: int

    def _exported(self) -> object:
        return [*self.multidegree, self.operators, self.rank]

    def _facts(self) -> dict[str, object]:
        return dict(vars(self))


def rank_test(N: SupportsIndex, secondaries: Iterable[ExprLike], multidegree: WordLike) -> RankTest:
    """Rank all operators Π primaries·secondary of one multidegree, at generic points.

    >>> import collective as cf
    >>> cf.rank_test(3, cf.hironaka(3, 2).secondaries, (8, 8))
    RankTest(multidegree=(8, 8), operators=350, rank=350)
    """
    count, target = particles(N), as_word(multidegree, name="the multidegree")
    work = f"the matrix at multidegree {target}"
    require_at_most(bounded_count(count, target, MAX_OPERATORS), MAX_OPERATORS, work, "operators")
    given = [read_monomial(member, count, len(target)) for member in members(secondaries)]
    require_particles(word for words in given for word in words)
    operators = operators_at(count, given, target)
    relations = _relations([{words: 1} for words in operators], count, len(target))
    return RankTest(target, len(operators), len(operators) - len(relations))


@dataclass(frozen=True)
class _GenericSelector:
    N: int
    d: int
    operators: Sequence[Words]
    resources: Resources

    def independent(self, monomials: Sequence[Words], most: int) -> list[int]:
        skipped = len(self.operators)
        rows = [*self.operators, *monomials]
        for p in itertools.islice(primes(), 3):
            values = _values(rows, self.N, self.d, skipped + most, p, self.resources)
            found = independent_rows(values, p)
            if len(found) == skipped + most:
                break
        return [row - skipped for row in found if row >= skipped]


class NullspaceSearch(Search):
    """A candidate is new if no null vector ties it to the lower secondaries times primaries."""

    uses_root_points = False

    def selector(self, multidegree: Word) -> _GenericSelector:
        lower = (words for m, group in self.known.items() if m != multidegree for words in group)
        operators = operators_at(self.N, lower, multidegree)
        return _GenericSelector(self.N, self.d, operators, self.resources.local)

    def complete(self) -> None:
        work = f"the null space method for N = {self.N}, d = {self.d}"
        for multidegree in reversed(self.counts):
            size = bounded_count(self.N, multidegree, MAX_OPERATORS)
            require_at_most(size, MAX_OPERATORS, work, "operators or more in one matrix")
        super().complete()
