"""Joining and splitting of loops: each pair of equal matrices is contracted.

tr(X u X v) → tr(u) tr(v) − tr(u v)/N, and tr(X u) tr(X v) → tr(u v) − tr(u) tr(v)/N, where the
terms in 1/N are for traceless matrices only. Fermionic letters bring the sign of their reordering.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import combinations, product

from collective.algebra.factors import Factors
from collective.algebra.loops import LOWERING, Loop, closed, signed_loop
from collective.algebra.ordered import moved
from collective.algebra.signs import FERMION, crossing_sign, is_odd
from collective.algebra.substitution import WORDS
from collective.engine.gaussian.laplacian import Contractions, Laplacian
from collective.support.limits import require_at_most

COPY = LOWERING  # from a matrix's character to that of its copy, which A is to a state
_MAX_CONTRACTED_LENGTH = 600


def copied(loop: Loop, sets: int = 1) -> Loop:
    """The same loop of independent copies of the matrices."""
    return moved(loop, sets * COPY)


def dormant(loop: Loop) -> Loop:
    """Too far from both the matrices and their copies to be contracted."""
    return copied(loop, 3)


def role(number: int) -> int:
    return number % FERMION // COPY


@lru_cache(maxsize=2**16)
def woken(loop: Loop) -> tuple[int, Loop] | None:
    for place, character in enumerate(loop):
        if role(ord(character)) == 3:
            return signed_loop(loop[:place] + copied(character, -2) + loop[place + 1 :])
    return None


@lru_cache(maxsize=2**16)
def identified(loop: Loop) -> tuple[int, Loop]:
    """With each copy replaced by its original."""
    return signed_loop("".join(copied(character, -role(ord(character))) for character in loop))


def _pair_sign(first: str, between: str, second: str) -> int:
    """Of bringing two letters together. A fermionic copy gives +1 if it stands on the left."""
    return crossing_sign(between, second) * (-1 if is_odd(first) and first < second else 1)


@cache
def laplacian(
    is_traceless: bool, between_copies: bool = False, is_graded: bool = False
) -> Laplacian:
    """Δ, in the bosonic matrices; or 2∇·∇′, which contracts any matrix only with its copy."""
    distance = COPY if between_copies else 0

    def is_pair(a: str, b: str) -> bool:
        return abs(ord(a) - ord(b)) == distance and (between_copies or not is_odd(a))

    @lru_cache(maxsize=2**16)
    def openings(loop: Loop) -> list[tuple[str, str, int]]:
        """Each letter with the word that follows it round the loop, and how often that occurs."""
        ways: dict[str, int] = defaultdict(int)
        for i in range(len(loop)):
            ways[loop[i:] + loop[:i]] += crossing_sign(loop[:i], loop[i:]) if is_graded else 1
        return [(word[0], word[1:], count) for word, count in ways.items()]

    def collected(terms: Iterable[tuple[int, tuple[str, ...], tuple[str, ...]]]) -> Contractions:
        total: dict[tuple[Factors, int], int] = defaultdict(int)
        for ways, planar, other in terms:
            for words, sign, power in ((planar, 1, 0), (other, -1, -1))[: 1 + is_traceless]:
                if not (is_traceless and 1 in map(len, words)):
                    if is_graded:
                        own, loops = WORDS.product(filter(None, words))
                    else:
                        own, loops = 1, tuple(sorted(map(closed, filter(None, words))))
                    total[loops, power + words.count("")] += own * sign * ways
        return tuple((loops, weight, power) for (loops, power), weight in total.items() if weight)

    @lru_cache(maxsize=2**17)
    def splitting(loop: Loop) -> Contractions:
        require_at_most(len(loop), _MAX_CONTRACTED_LENGTH, "the loop", "matrices to contract")
        terms = []
        for (i, a), (j, b) in combinations(enumerate(loop), 2):
            if is_pair(a, b):
                u, v = loop[i + 1 : j], loop[j + 1 :] + loop[:i]
                sign = crossing_sign(loop[:i], loop[i:]) * _pair_sign(a, u, b) if is_graded else 1
                terms.append((2 * sign, (u, v), (u + v,)))
        return collected(terms)

    @lru_cache(maxsize=2**18)
    def joining(left: Loop, right: Loop) -> Contractions:
        terms = []
        for (a, u, m), (b, v, n) in product(openings(left), openings(right)):
            if is_pair(a, b):
                sign = _pair_sign(a, u, b) if is_graded else 1
                terms.append((sign * m * n, (u + v,), (u, v)))
        return collected(terms)

    return Laplacian(splitting, joining, is_graded=is_graded)
