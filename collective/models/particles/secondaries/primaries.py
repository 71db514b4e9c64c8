"""Polynomials in the primaries: the coefficients of a reduction."""

import itertools
import math
from fractions import Fraction

import flint
from sympy.utilities.iterables import partitions

from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, Words, axis_word
from collective.engine.rings.normal_forms import Scalar, from_flint

# Deciding which relations are worth deriving needs only their parts free of primaries.
_GUIDE_PRIME = 2**61 - 1


def primary_words(N: int, d: int) -> list[Word]:
    return [axis_word(d, axis, power) for power in range(1, N + 1) for axis in range(d)]


def primary_products(N: int, multidegree: Word) -> list[Words]:
    """Every product of primaries that has this multidegree."""
    d = len(multidegree)
    along_each_axis = (
        [
            [axis_word(d, axis, power) for power, n in parts.items() for _ in range(n)]
            for parts in partitions(total, k=N)
        ]
        for axis, total in enumerate(multidegree)
    )
    choices = itertools.product(*along_each_axis)
    return sorted(tuple(sorted(itertools.chain(*choice))) for choice in choices)


class Primaries:
    """The ring Q[φ(n·e_a) : n ≤ reach]; with `reach` 0, all primaries are zero modulo a prime."""

    def __init__(self, N: int, d: int, reach: int) -> None:
        self._N, self._d = N, d
        self._variables = tuple(sorted(primary_words(reach, d)))
        if reach:
            context = flint.fmpq_mpoly_ctx.get(("p", len(self._variables)), "lex")
            self.one = context.constant(1)
            self._generators = dict(zip(self._variables, context.gens(), strict=True))
        else:
            self.one = flint.nmod(1, _GUIDE_PRIME)
            self._generators = {}
        self._zero = self.one * 0
        self._remainders: dict[tuple[int, int], list[Scalar]] = {}

    def number(self, value: int | Fraction) -> Scalar:
        return self.one * value.numerator / value.denominator

    def power_sum(self, word: Word) -> Scalar:
        """φ(n·e_a), for any n ≥ 0."""
        if not any(word):
            return self.one * self._N
        if sum(word) <= self._N:
            return self._generators.get(word, self._zero)
        return sum(c * self.power_sum(lower) for lower, c in self.cayley_hamilton(word))

    def cayley_hamilton(self, word: Word) -> list[tuple[Word, Scalar]]:
        """φ(word) as Σ c·φ(lower), where every entry of each lower word is below N."""
        options = [
            list(enumerate(self._remainder(axis, n))) if n >= self._N else [(n, self.one)]
            for axis, n in enumerate(word)
        ]
        choices = (zip(*choice, strict=True) for choice in itertools.product(*options))
        return [(powers, math.prod(coefficients)) for powers, coefficients in choices]

    def _remainder(self, axis: int, power: int) -> list[Scalar]:
        """The coefficients of x^power modulo Π_i (x − x_i), from x^0."""
        N = self._N
        if (axis, N) not in self._remainders:
            # Newton's identities, for s_k = (−1)^(k−1) e_k.
            sums = [self.power_sum(axis_word(self._d, axis, n)) for n in range(N + 1)]
            signed = [-self.one]
            for k in range(1, N + 1):
                signed.append(-sum(signed[k - i] * sums[i] for i in range(1, k + 1)) / k)
            self._remainders[axis, N] = signed[:0:-1]
        if (axis, power) not in self._remainders:
            start = max(n for a, n in self._remainders if a == axis and n < power)
            rule, current = self._remainders[axis, N], self._remainders[axis, start]
            for _ in range(power - start):
                shifted = [self._zero, *current[:-1]]
                current = [c + current[-1] * r for c, r in zip(shifted, rule, strict=True)]
            self._remainders[axis, power] = current
        return self._remainders[axis, power]

    def as_polynomial(self, value: Scalar) -> Polynomial:
        return from_flint(value, self._variables)
