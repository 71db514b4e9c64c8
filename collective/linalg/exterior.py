"""Products in the exterior algebra of some Grassmann numbers θ, modulo primes.

An element of degree j is an array whose first index runs over the sets of j of the θ's.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from collective.linalg.arrays import Integers
from collective.linalg.residues import Modulus, Residues


class Shuffle(NamedTuple):
    """One way to split every set: product[n] has the term sign·left[lefts[n]]·right[rights[n]]."""

    sign: int
    lefts: Integers
    rights: Integers


@cache
def shuffles(thetas: int, left: int, right: int) -> list[Shuffle]:
    """For factors of these two degrees."""
    subsets = (combinations(range(thetas), size) for size in (left, right))
    places = {subset: n for of_one_size in subsets for n, subset in enumerate(of_one_size)}
    sets, found = [*combinations(range(thetas), left + right)], []
    for chosen in combinations(range(left + right), left):
        others = [n for n in range(left + right) if n not in chosen]
        lefts, rights = (
            np.array([places[tuple(subset[n] for n in half)] for subset in sets])
            for half in (chosen, others)
        )
        found.append(Shuffle((-1) ** (sum(chosen) - left * (left - 1) // 2), lefts, rights))
    return found


class Form(NamedTuple):
    degree: int
    components: Residues


def wedge(
    left: Form,
    right: Form,
    thetas: int,
    modulus: Modulus,
    times: Callable[[Residues, Residues], Residues],
) -> Form:
    """`times` multiplies two stacks of components, and gives residues."""
    if not (left.degree and right.degree):
        return Form(left.degree + right.degree, times(left.components, right.components))
    ways = shuffles(thetas, left.degree, right.degree)
    terms = (sign * times(left.components[i], right.components[j]) for sign, i, j in ways)
    return Form(left.degree + right.degree, modulus.plus(sum(terms, np.zeros(1)), np.zeros(1)))


def complement(form: Form, thetas: int) -> Residues:
    """The c for which the top component of form·other is Σ_n c[n]·other[n]."""
    ways = sorted(shuffles(thetas, form.degree, thetas - form.degree), key=lambda s: s.rights[0])
    return np.concatenate([sign * form.components[lefts] for sign, lefts, _ in ways])
