"""The minors of σ. Those of size N + 1 generate all relations."""

import itertools
from collections.abc import Iterator
from functools import lru_cache

from collective.algebra.factors import Factors, inserted, merged
from collective.algebra.polynomial import Polynomial, combine
from collective.algebra.products import product
from collective.algebra.words import Word
from collective.engine.relations import Relation
from collective.engine.rings.relations import independent_relations
from collective.models.vectors.counting import dimension
from collective.support.limits import require_at_most

MAX_MINOR = 8


@lru_cache(maxsize=2**12)
def minor(rows: Word, columns: Word) -> Polynomial:
    """det σ(rows[i], columns[j]), by Laplace's expansion along the first row."""
    require_at_most(len(rows), MAX_MINOR, "the minor", "rows")
    if not rows:
        return {(): 1}
    terms = []
    for j, column in enumerate(columns):
        cofactor, entry = minor(rows[1:], columns[:j] + columns[j + 1 :]), product(rows[0], column)
        terms.append(((-1) ** j, {inserted(f, entry): c for f, c in cofactor.items()}))
    return combine(*terms)


def minors(size: int, vectors: Word) -> Iterator[tuple[Word, Word]]:
    """The rows and the columns of each, up to transposition."""
    choices = itertools.combinations(vectors, size)
    return itertools.combinations_with_replacement(choices, 2)


def _monomials(letters: Word, least: int = 0) -> Iterator[Factors]:
    """The ways to pair these ascending vectors, each once, in fields from `least` on."""
    if not letters:
        yield ()
    for other in dict.fromkeys(letters[1:]):
        if (label := product(letters[0], other)) >= least:
            place = letters.index(other, 1)
            rests = _monomials(letters[1:place] + letters[place + 1 :], label)
            yield from ((label, *rest) for rest in rests)


def relations(N: int, multidegree: Word) -> list[Relation]:
    """The first independent multiples of the minors, as many as the Molien series demands."""
    vectors = tuple(a for a, n in enumerate(multidegree, start=1) if n)
    if len(vectors) <= N or sum(multidegree) < 2 * N + 2:
        return []
    require_at_most(sum(multidegree), 200, "the list of relations", "as its degree")

    def candidates() -> Iterator[Relation]:
        for rows, columns in minors(N + 1, vectors):
            left = {a: multidegree[a - 1] - (a in rows) - (a in columns) for a in vectors}
            if min(left.values()) >= 0:
                words = tuple(zip(rows, columns, strict=True))
                for cofactor in _monomials(tuple(a for a in vectors for _ in range(left[a]))):
                    multiple = {merged(f, cofactor): c for f, c in minor(rows, columns).items()}
                    yield Relation(words, multiple, cofactor)

    monomials, states = (dimension(n, multidegree) for n in (len(vectors), N))
    return independent_relations(candidates(), multidegree, monomials, states)
