"""The paper's closed forms for the bases of the towers, exactly as it prints them."""

import itertools
from collections.abc import Iterable
from typing import SupportsIndex

from sympy.utilities.iterables import partitions

from collective.algebra.borders import preference
from collective.algebra.factors import merged
from collective.algebra.monomial import Monomial
from collective.algebra.polynomial import MAX_TERMS
from collective.algebra.words import Word, Words, multidegree_of
from collective.models.particles.coordinates import require_particles
from collective.notation.reading import ExprLike, members, read_monomial
from collective.support.arguments import integer, particles
from collective.support.display import Listing
from collective.support.limits import require_at_most

_MAX_DEGREE = 30


def h(k: int) -> set[Word]:
    """The traces φ(l, k − l), 0 < l < k; the paper has h_k for k ≥ 3 only."""
    return {(left, k - left) for left in range(1, k)} if k >= 3 else set()


def star(*factors: set[Word]) -> set[Words]:
    """The paper's product without duplicates."""
    return {tuple(sorted(words)) for words in itertools.product(*factors)}


def _products(N: int, degree: int) -> set[Words]:
    """All products of h_k with k ≤ N; the paper's building blocks stop at N."""
    products: set[Words] = set()
    for parts in partitions(degree, k=N):
        if all(k >= 3 for k in parts):
            choices = (itertools.combinations_with_replacement(h(k), n) for k, n in parts.items())
            products |= {tuple(sorted(sum(choice, ()))) for choice in itertools.product(*choices)}
    return products


def _subtracted(N: int, excess: int) -> set[Words]:
    terms: dict[int, list[tuple[bool, tuple[set[Word], ...]]]] = {
        2: [(N == 4, (h(3), h(3))), (N > 4, (h(3), {(N - 2, 1)})), (N > 4, (h(N - 2), {(1, 3)}))],
        3: [
            (True, (h(3), h(N))),
            (N == 5, ({(3, 1)}, {(1, 3)})),
            (True, (h(N - 3), {(1, 2)}, {(2, 1)})),
        ],
        4: [
            (True, (h(N), h(4))),
            (N == 6, (h(4), {(1, 2)}, {(2, 1)})),
            (N > 6, ({(2, 2)}, h(4), h(N - 4))),
        ],
    }
    return set().union(*(star(*factors) for applies, factors in terms.get(excess, []) if applies))


def as_bases(products: set[Words]) -> tuple[Monomial, ...]:
    monomials = (Monomial(words, multidegree_of(words, 2)) for words in products)
    return Listing(sorted(monomials, key=lambda m: (m.multidegree, preference(m.words))))


def building_block(k: SupportsIndex) -> tuple[Monomial, ...]:
    """The paper's h_k: the traces φ(l, k − l) with 0 < l < k, for k ≥ 3.

    >>> import collective as cf
    >>> cf.building_block(4)
    (phi(1, 3), phi(2, 2), phi(3, 1))
    """
    degree = integer(k, "k", 3)
    require_at_most(degree, MAX_TERMS, "the building block", "fields")
    return as_bases(star(h(degree)))


def duplicate_free_product(*factors: Iterable[ExprLike]) -> tuple[Monomial, ...]:
    """The paper's ∗_d: each distinct product of one monomial from every list, at d = 2.

    >>> import collective as cf
    >>> cf.duplicate_free_product(cf.building_block(3), cf.building_block(3))
    (phi(1, 2)**2, phi(1, 2)*phi(2, 1), phi(2, 1)**2)
    """
    products: set[Words] = {()}
    for factor in factors:
        monomials = {read_monomial(member, None, 2) for member in members(factor)}
        require_particles(word for words in monomials for word in words)
        require_at_most(len(products) * len(monomials), MAX_TERMS, "the product", "terms")
        products = {merged(left, right) for left in products for right in monomials}
    return as_bases(products)


def closed_form_bases(N: SupportsIndex, degree: SupportsIndex) -> tuple[Monomial, ...]:
    """The tower bases that the paper proposes at d = 2, for a degree up to N + 4.

    They are the products of h_k = {φ(l, k − l)}, 3 ≤ k ≤ N, less the terms that section 5
    subtracts. Not all of them are right: `verify_tower_bases` checks them.

    >>> import collective as cf
    >>> cf.closed_form_bases(5, 6)
    (phi(1, 2)**2, phi(1, 2)*phi(2, 1), phi(2, 1)**2)
    """
    count, total = particles(N), integer(degree, "degree")
    if total > count + 4:
        raise ValueError(f"the paper's closed forms end at degree N + 4 = {count + 4}, not {total}")
    require_at_most(total, _MAX_DEGREE, "the list of bases", "as its degree")
    if total == count + 4 and count <= 4:
        return Listing()
    return as_bases(_products(count, total) - _subtracted(count, total - count))
