"""The trace relations of particles."""

from collections.abc import Sequence

from collective.algebra import fields
from collective.algebra.polynomial import MAX_TERMS, Polynomial
from collective.algebra.words import Word, Words, as_words
from collective.models.particles.counting import bounded_count, multiset_count, multisets
from collective.models.particles.gamma import GammaTable, from_gamma
from collective.support.limits import require_at_most

_MAX_IDLE = 1000


def relation(words: Sequence[object]) -> Polynomial:
    """Γ(w1, …, wk) = Σ_{distinct i1…ik} x_i1^w1 ⋯ x_ik^wk."""
    excited = tuple(filter(any, as_words(words)))
    require_at_most(len(words) - len(excited), _MAX_IDLE, "the relation", "zero words")
    # Each zero word picks one of the particles that are left.
    idle = fields.unused_indices(len(excited), len(words))
    return from_gamma({excited: idle})


def relations(N: int, multidegree: Word) -> list[tuple[Words, Polynomial]]:
    """All Γ of more than N words, fewest first."""
    degree = sum(multidegree)
    if degree <= N:
        return []
    work = f"the list of relations of multidegree {multidegree}"
    monomials = bounded_count(degree, multidegree, MAX_TERMS)
    require_at_most(monomials, MAX_TERMS, work, "terms or more")
    count = monomials - multiset_count(N, multidegree)
    require_at_most(count * monomials, 50 * MAX_TERMS, work, "coefficients")
    labels = sorted(multisets(multidegree, N + 1, degree), key=lambda words: (len(words), words))
    gamma = GammaTable()
    return [(words, gamma(words)) for words in labels]
