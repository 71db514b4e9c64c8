"""The Lie algebra in which matrices lie, as far as their loops can tell."""

from functools import cache, lru_cache
from typing import NamedTuple

from collective.algebra.letters import letter_of, word_of
from collective.algebra.loops import Loop, necklaces, signed_loop
from collective.algebra.polynomial import Polynomial, collect, times
from collective.algebra.signs import Signed, reversal_sign, signed_product
from collective.algebra.spelling import LOOPS, Spelling
from collective.algebra.words import Word


def transposition_sign(word: str) -> int:
    """wᵀ is this sign times the reversed word, if Xᵀ = −X for each letter."""
    return -reversal_sign(word) if len(word) % 2 else reversal_sign(word)


class Projection(NamedTuple):
    """Σ_c T^c tr(T^c M) = (M + trace·tr(M)/N + transposed·Mᵀ)/denominator.

    The T^c are orthonormal generators. Mᵀ is the adjoint of M under a bilinear form J.
    """

    trace: int = 0  # −1 if the trace is taken out
    transposed: int = 0  # −1 if the symmetric part is
    form: int = 0  # 1 if J is symmetric, and −1 if it is antisymmetric
    traceless_letter: int = 0  # the number of one bosonic matrix whose trace alone is taken out

    def trace_of(self, character: str) -> int:
        letter = letter_of(character)
        return -1 if letter.number == self.traceless_letter and not letter.is_odd else self.trace

    @property
    def denominator(self) -> int:
        return 1 - self.transposed

    @property
    def shortest_loop(self) -> int:
        return 2 if self.trace or self.transposed else 1

    @lru_cache(maxsize=2**18)  # noqa: B019  (there are only a few projections)
    def loop(self, word: str) -> Signed:
        """tr(word) = sign·(the least loop that equals it up to a sign). That is 0 if it is zero."""
        sign, loop = signed_loop(word)
        if len(word) == 1 and (self.transposed or self.trace_of(word)):
            return 0, loop
        if not self.transposed:
            return sign, loop
        other_sign, other = signed_loop(word[::-1])
        other_sign *= transposition_sign(word)
        if other == loop:
            return (sign + other_sign) // 2, loop
        return (sign, loop) if loop < other else (other_sign, other)

    def loops(self, multidegree: Word, letters: str) -> list[Loop]:
        """The independent ones of a multidegree, in the order of `necklaces`."""
        return [loop for loop in necklaces(multidegree, letters) if self.loop(loop) == (1, loop)]

    def normalised(self, polynomial: Polynomial) -> Polynomial:
        """In those loops alone."""
        if self == Projection():
            return polynomial
        terms = ((signed_product(map(self.loop, f)), c) for f, c in polynomial.items())
        return collect((f, c if sign == 1 else times(sign, c)) for (sign, f), c in terms if sign)

    @property
    def spelling(self) -> Spelling:
        return _spelling(self)


@cache
def _spelling(projection: Projection) -> Spelling:
    return Spelling(LOOPS.letters, lambda letters: projection.loop(word_of(letters)))
