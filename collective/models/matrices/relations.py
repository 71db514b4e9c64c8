"""The trace relations of matrices, and the exact test of whether a polynomial vanishes."""

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from sympy.utilities.iterables import multiset_permutations

from collective.algebra import fields
from collective.algebra.factors import Factors, inserted, removed, runs
from collective.algebra.loops import closed, letter, numbers_of
from collective.algebra.polynomial import MAX_TERMS, Polynomial, combine, rational_parts
from collective.algebra.words import Word, subtract, words_in
from collective.linalg.modular import independent_rows
from collective.linalg.residues import modulo
from collective.models.matrices.counting import dimension
from collective.models.matrices.points import Matrices, Points, as_sum
from collective.models.matrices.standard import PRIME, by_multidegree, standard_basis
from collective.support.limits import require_at_most
from collective.support.resources import Resources

MAX_RELATION_WORDS = 20
MAX_RELATION_MONOMIALS = 6000


@lru_cache(maxsize=2**14)
def _gamma(words: Factors) -> Polynomial:
    """Γ(w1, …, wk, w) = tr(w)·Γ(w1, …, wk) − Σ_j Γ(w1, …, wj·w, …, wk)."""
    if not words:
        return {(): 1}
    last, rest = words[-1], words[:-1]
    alone = {inserted(factors, closed(last)): c for factors, c in _gamma(rest).items()}
    joined = ((-n, _gamma(inserted(removed(rest, w), w + last))) for w, n in runs(rest))
    return combine((1, alone), *joined)


def relation(words: Factors) -> Polynomial:
    real = tuple(sorted(filter(None, words)))
    require_at_most(len(words), MAX_RELATION_WORDS, "the relation", "words")
    orders = math.factorial(len(real)) // math.prod(math.factorial(n) for _, n in runs(real))
    require_at_most(orders, MAX_TERMS // 2, "the relation", "terms or so")
    # Each empty word is the unit matrix, which takes one of the indices that are left.
    idle = fields.unused_indices(len(real), len(words))
    return combine((idle, _gamma(real)))


def traceless_part(polynomial: Polynomial) -> Polynomial:
    return {factors: c for factors, c in polynomial.items() if 1 not in map(len, factors)}


def _word_lists(total: Word, count: int, least: str = "") -> Iterator[Factors]:
    """The multisets of so many words, of this multidegree in all."""
    for own in [total] if count == 1 else words_in(total):
        if 0 < sum(own) <= sum(total) - count + 1:
            letters = [letter(axis + 1) for axis, n in enumerate(own) for _ in range(n)]
            for word in map("".join, multiset_permutations(letters)):
                if word >= least:
                    rests = (
                        _word_lists(subtract(total, own), count - 1, word) if count > 1 else [()]
                    )
                    yield from ((word, *rest) for rest in rests)


def relations(N: int, multidegree: Word, is_traceless: bool) -> list[tuple[Factors, Polynomial]]:
    """The first independent Γ's of more than N words, as many as the Molien series demands."""
    degree = sum(multidegree)
    if degree <= N:
        return []
    work = f"the list of relations of multidegree {multidegree}"
    require_at_most(degree, MAX_RELATION_WORDS, work, "as its degree")
    monomials = dimension(degree, multidegree, is_traceless)
    require_at_most(monomials, MAX_RELATION_MONOMIALS, work, "monomials")
    wanted = monomials - dimension(N, multidegree, is_traceless)
    lists = itertools.chain(*(_word_lists(multidegree, k) for k in range(N + 1, degree + 1)))
    found: list[tuple[Factors, Polynomial]] = []
    columns: dict[Factors, int] = {}
    while len(found) < wanted:
        batch = [(words, _gamma(words)) for words in itertools.islice(lists, wanted + 20)]
        if not batch:
            raise ArithmeticError(f"too few relations were found at multidegree {multidegree}")
        found += [
            (words, traceless_part(gamma) if is_traceless else gamma) for words, gamma in batch
        ]
        matrix = np.zeros((len(found), monomials))
        for row, (_, gamma) in zip(matrix, found, strict=True):
            places = [columns.setdefault(factors, len(columns)) for factors in gamma]
            row[places] = modulo(PRIME).of([*gamma.values()])
        found = [found[place] for place in independent_rows(matrix, PRIME)]
    return [(tuple(map(numbers_of, words)), gamma) for words, gamma in found]


def vanishes(polynomial: Polynomial, N: int, is_traceless: bool) -> bool:
    """One value that is not zero refutes it. Otherwise its expansion in a basis decides."""
    # Matrices that do not occur play no part.
    used = sorted({character for factors in polynomial for loop in factors for character in loop})
    renamed = str.maketrans({old: letter(new) for new, old in enumerate(used, start=1)})
    polynomial = {tuple(loop.translate(renamed) for loop in f): c for f, c in polynomial.items()}
    matrices = Matrices(N, max(1, len(used)), is_traceless)
    for multidegree, part in by_multidegree(polynomial, matrices.d).items():
        if sum(multidegree) <= N:
            return False
        if len(constants := rational_parts(part)) == 1:
            points = Points(matrices.integer_points(4, sum(multidegree)), PRIME)
            if points.polynomial(as_sum(*constants.values())[0]).any():
                return False
    return not standard_basis(matrices).rewritten(polynomial, Resources())
