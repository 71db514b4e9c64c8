"""The Gaussian inner product, in which the completions of the Γ's are orthogonal."""

import math
from fractions import Fraction

from collective.algebra.factors import runs
from collective.algebra.fields import Expr, particle_symbol
from collective.algebra.polynomial import Coefficient, Polynomial, as_sympy, collect, conjugate
from collective.algebra.words import Words, degree_of
from collective.models.particles.contractions import LAPLACIAN
from collective.models.particles.gamma import from_gamma, to_gamma


def to_modes(polynomial: Polynomial, N: int | None, keep_null: bool = False) -> Polynomial:
    """The c in P = Σ c[words]·(completion of Γ(words)).

    That completion is the state with one excited particle in the oscillator level of each word.
    """
    return to_gamma(LAPLACIAN.uncomplete(polynomial, N), None if keep_null else N)


def from_modes(components: Polynomial, N: int | None) -> Polynomial:
    return LAPLACIAN.complete(from_gamma(components), N)


def norm_squared(words: Words, N: int | None) -> Coefficient:
    """N(N−1)⋯(N−k+1) · Π multiplicity! · Π_j w_j!/2^|w_j|, for the completion of Γ(words)."""
    factorials = [count for _, count in runs(words)] + [n for word in words for n in word]
    weight = Fraction(math.prod(map(math.factorial, factorials)), 2 ** degree_of(words))
    return weight * math.prod(particle_symbol(N) - taken for taken in range(len(words)))


def overlap(left: Polynomial, right: Polynomial, N: int | None) -> Expr:
    shared = left.keys() & right.keys()
    terms = (((), conjugate(left[w]) * right[w] * norm_squared(w, N)) for w in shared)
    return as_sympy(collect(terms).get((), 0))
