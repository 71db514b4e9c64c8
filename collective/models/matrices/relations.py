"""The trace relations of matrices."""

import math
from collections.abc import Iterator
from functools import lru_cache

from sympy.utilities.iterables import multiset_permutations

from collective.algebra import fields
from collective.algebra.factors import Factors, inserted, removed, runs
from collective.algebra.letters import alphabet, numbers_of
from collective.algebra.loops import letters_in, signed_loop
from collective.algebra.polynomial import MAX_TERMS, Polynomial, combine, multiply
from collective.algebra.signs import signed_product, sorting_sign
from collective.algebra.words import Word, subtract, words_in
from collective.engine.relations import Relation
from collective.engine.rings.invariants import free_size
from collective.engine.rings.relations import independent_relations
from collective.models.matrices.counting import dimension
from collective.models.matrices.groups.group import Group
from collective.support.limits import require_at_most

MAX_RELATION_WORDS = 20


@lru_cache(maxsize=2**14)
def _gamma(words: Factors) -> Polynomial:
    """Γ(w1, …, wk, w) = tr(w)·Γ(w1, …, wk) − Σ_j Γ(w1, …, wj·w, …, wk)."""
    if not words:
        return {(): 1}
    last, rest = words[-1], words[:-1]
    sign, loop = signed_loop(last)
    terms = [(sign, multiply(_gamma(rest), {(loop,): 1}))]
    for w, n in runs(rest):
        others = removed(rest, w)
        if sign := sorting_sign((*others, w)) * sorting_sign((*others, w + last)):
            terms.append((-n * sign, _gamma(inserted(others, w + last))))
    return combine(*terms)


def relation(words: Factors) -> Polynomial:
    sign, real = signed_product((1, word) for word in words if word)
    require_at_most(len(words), MAX_RELATION_WORDS, "the relation", "words")
    orders = math.factorial(len(real)) // math.prod(math.factorial(n) for _, n in runs(real))
    require_at_most(orders, MAX_TERMS // 2, "the relation", "terms or so")
    # Each empty word is the unit matrix, which takes one of the indices that are left.
    idle = fields.unused_indices(len(real), len(words))
    return combine((sign * idle, _gamma(real)))


def _word_lists(total: Word, count: int, letters: str, least: str = "") -> Iterator[Factors]:
    """The multisets of so many words, of this multidegree in all."""
    for first in [total] if count == 1 else words_in(total):
        if 0 < sum(first) <= sum(total) - count + 1:
            for word in map("".join, multiset_permutations([*letters_in(first, letters)])):
                if word >= least:
                    left = subtract(total, first)
                    rests = _word_lists(left, count - 1, letters, word) if count > 1 else [()]
                    yield from ((word, *rest) for rest in rests)


def relations(group: Group, N: int, multidegree: Word, fermions: int) -> list[Relation]:
    """The first independent Γ's of more than N words, as many as the Molien series demands."""
    degree = sum(multidegree)
    if degree <= N:
        return []
    work = f"the list of relations of multidegree {multidegree}"
    require_at_most(degree, MAX_RELATION_WORDS, work, "as its degree")

    letters = alphabet(len(multidegree) - fermions, fermions)

    def candidates() -> Iterator[Relation]:
        for count in range(N + 1, degree + 1):
            for words in filter(sorting_sign, _word_lists(multidegree, count, letters)):
                gamma = group.projection.normalised(_gamma(words))
                yield Relation(tuple(map(numbers_of, words)), gamma)

    monomials, states = (dimension(group, n, multidegree, fermions) for n in (free_size(degree), N))
    return independent_relations(candidates(), multidegree, monomials, states)
