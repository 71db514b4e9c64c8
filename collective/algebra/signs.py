"""The sign rule of fermionic matrices: two odd things anticommute.

A label is odd if it has an odd number of fermionic letters, and a monomial is the product of its
factors in their sorted order.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import chain, combinations
from typing import TypeAlias

from collective.algebra.factors import Factors, Label
from collective.algebra.letters import odd_letters_in

Signed: TypeAlias = tuple[int, Label]  # ±1 times a field, or zero


@lru_cache(maxsize=2**18)
def fermions_in(label: Label) -> int:
    return odd_letters_in(label) if type(label) is str else 0


@lru_cache(maxsize=2**18)
def is_odd(label: Label) -> bool:
    return fermions_in(label) % 2 == 1


def has_odd(monomials: Iterable[Factors]) -> bool:
    return any(map(is_odd, set(chain.from_iterable(monomials))))


def sorting_sign(labels: Iterable[Label]) -> int:
    """The product in this order is the sign times the sorted one; 0 if an odd label repeats."""
    sign, odd = 1, [*filter(is_odd, labels)]
    for left, right in combinations(odd, 2) if odd else ():
        sign *= (left < right) - (left > right)
    return sign


def signed_product(fields: Iterable[Signed]) -> tuple[int, Factors]:
    """Of these fields in this order, as a sign and a monomial."""
    sign, labels = 1, []
    for its_sign, label in fields:
        sign *= its_sign
        labels.append(label)
    if len(labels) > 1:
        sign *= sorting_sign(labels)
        labels.sort()
    return sign, tuple(labels)


def reversal_sign(label: Label) -> int:
    """As its fermionic letters pass each other."""
    return -1 if fermions_in(label) % 4 > 1 else 1


def crossing_sign(left: str, right: str) -> int:
    """Of moving one word past another."""
    return -1 if is_odd(left) and is_odd(right) else 1
