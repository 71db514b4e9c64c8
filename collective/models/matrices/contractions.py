"""Joining and splitting of loops: each pair of equal matrices is contracted.

tr(X u X v) → tr(u) tr(v) − tr(u v)/N, and tr(X u) tr(X v) → tr(u v) − tr(u) tr(v)/N, where the
terms in 1/N are for traceless matrices only.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import combinations, product

from collective.algebra.factors import Factors
from collective.algebra.loops import LOWERING, Loop, closed
from collective.algebra.ordered import moved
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


@lru_cache(maxsize=2**16)
def woken(loop: Loop) -> Loop | None:
    for place, character in enumerate(loop):
        if ord(character) > 3 * COPY:
            return closed(loop[:place] + copied(character, -2) + loop[place + 1 :])
    return None


@lru_cache(maxsize=2**16)
def identified(loop: Loop) -> Loop:
    """With each copy replaced by its original."""
    return closed("".join(chr(ord(character) % COPY) for character in loop))


@cache
def laplacian(is_traceless: bool, between_copies: bool = False) -> Laplacian:
    """Δ; or 2∇·∇′, which contracts a matrix only with its copy."""
    distance = COPY if between_copies else 0

    def collected(
        terms: Iterable[tuple[tuple[str, ...], tuple[str, ...]]], ways: int
    ) -> Contractions:
        total: dict[tuple[Factors, int], int] = defaultdict(int)
        for planar, other in terms:
            for words, sign, power in ((planar, 1, 0), (other, -1, -1))[: 1 + is_traceless]:
                if not (is_traceless and 1 in map(len, words)):
                    loops = tuple(sorted(map(closed, filter(None, words))))
                    total[loops, power + words.count("")] += sign * ways
        return tuple((loops, weight, power) for (loops, power), weight in total.items() if weight)

    @lru_cache(maxsize=2**17)
    def splitting(loop: Loop) -> Contractions:
        require_at_most(len(loop), _MAX_CONTRACTED_LENGTH, "the loop", "matrices to contract")
        pieces = (
            (loop[i + 1 : j], loop[j + 1 :] + loop[:i])
            for (i, a), (j, b) in combinations(enumerate(map(ord, loop)), 2)
            if abs(a - b) == distance
        )
        return collected((((u, v), (u + v,)) for u, v in pieces), 2)

    @lru_cache(maxsize=2**18)
    def joining(left: Loop, right: Loop) -> Contractions:
        pieces = (
            (left[i + 1 :] + left[:i], right[j + 1 :] + right[:j])
            for (i, a), (j, b) in product(enumerate(map(ord, left)), enumerate(map(ord, right)))
            if abs(a - b) == distance
        )
        return collected((((u + v,), (u, v)) for u, v in pieces), 1)

    return Laplacian(splitting, joining)
