"""The sign rule of fermionic matrices: two odd things anticommute.

A fermionic letter is a character far above all others. A label is odd if it has an odd number of
them, and a monomial is the product of its factors in their sorted order.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, combinations

from collective.algebra.factors import Factors, Label

FERMION = 500_000  # from the number of the n-th matrix to that of the n-th fermionic one
_FIRST = chr(ord("0") + FERMION)


@lru_cache(maxsize=2**18)
def _fermions_in_word(word: str) -> int:
    return sum(character > _FIRST for character in word)


def fermions_in(label: Label) -> int:
    return _fermions_in_word(label) if type(label) is str else 0


def is_odd(label: Label) -> bool:
    return fermions_in(label) % 2 == 1


def has_odd(monomials: Iterable[Factors]) -> bool:
    return any(map(is_odd, set(chain.from_iterable(monomials))))


def sorting_sign(labels: Iterable[Label]) -> int:
    """The product in this order is the sign times the sorted one; 0 if an odd label repeats."""
    sign = 1
    for left, right in combinations(filter(is_odd, labels), 2):
        sign *= (left < right) - (left > right)
    return sign


def in_order(labels: Sequence[Label]) -> tuple[int, Factors]:
    return sorting_sign(labels), tuple(sorted(labels))


def crossing_sign(left: str, right: str) -> int:
    """Of moving one word past another."""
    return -1 if is_odd(left) and is_odd(right) else 1
