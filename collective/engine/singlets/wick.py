"""What the elements between singlets need of a model, besides its invariants."""

import math
from abc import abstractmethod
from collections import Counter
from functools import lru_cache
from typing import ClassVar

from collective.algebra.factors import Label
from collective.algebra.fields import Expr, total_degree
from collective.algebra.polynomial import Polynomial
from collective.algebra.spelling import Spelling
from collective.algebra.words import Word
from collective.engine.gaussian.laplacian import Laplacian
from collective.engine.rings.invariants import Invariants
from collective.engine.rings.points import Sum
from collective.notation.parsing import parse
from collective.notation.vocabulary import Vocabulary


@lru_cache(maxsize=64)
def _weights_by_degree(operator: Sum) -> Counter[int]:
    weights: Counter[int] = Counter()
    for factors, c in operator:
        weights[total_degree(factors)] += abs(c)
    return weights


class Gaussian(Invariants):
    """Invariants in the weight Ψ0², whose means are sums over Wick's pairings."""

    components: ClassVar[int] = 1  # about how many a value at a point has
    stored_bytes: ClassVar[float] = math.inf  # beyond them, a store of values forgets some

    @property
    @abstractmethod
    def laplacian(self) -> Laplacian: ...

    @property
    @abstractmethod
    def lowering_laplacian(self) -> Laplacian:
        """2∇·∇′, which contracts a letter only with its A, and so an operator only with a state."""

    @property
    @abstractmethod
    def spelling(self) -> Spelling: ...

    def most_quanta(self, level: int) -> Word:
        """That each letter holds in a state of this level."""
        return (level,) * self.d

    def require_states(self, level: int, quanta: Word) -> None:
        """Refuse a space up to this level, with at most these quanta, if it passes a limit."""
        return

    def shared_points(self, needed: int, most: int) -> int:
        """How many to take for a basis that needs some, where the largest basis needs the most."""
        return most

    def parse(self, text: str) -> Expr:
        return parse(text, Vocabulary(d=self.d))

    def in_own_units(self, polynomial: Polynomial, power: int) -> Polynomial:
        """A state with the letters normalised as here; or with `power` −1, as for users."""
        return polynomial

    @property
    def pair_denominator(self) -> int:
        """Each contraction is an integer over this."""
        return 2

    @property
    def has_reversal(self) -> bool:
        """Whether a field can differ from its reverse."""
        return False

    def insertions(self, multidegree: Word) -> list[Label]:
        """Fields of ladder operators that lengthen other fields by a letter, towards a multidegree.

        They spare the Gram matrix the contractions of long generators.
        """
        return []

    def element_bound(self, multidegree: Word, operator: Sum) -> int:
        """On an element times its denominator, where all fields together have this multidegree.

        A monomial of degree n is a tensor of norm N^(n/2) at most, and so is its traceless part.
        One pairing is at most the product of the three norms, times N for each pair within the
        operator. No two letters of one completion are paired, so once the operator's letters have
        their partners, the bra's are matched with the ket's.
        """
        letters = sum(multidegree)
        every_pairing = math.prod(math.prod(range(n - 1, 0, -2)) for n in multidegree)
        matchings = math.prod(math.factorial(n // 2) for n in multidegree)
        terms = _weights_by_degree(operator).items()
        pairings = ((c, n, min(every_pairing, letters**n * matchings)) for n, c in terms)
        total = sum(c * self.N ** (n // 2) * count for c, n, count in pairings)
        return int(total * (self.N * self.pair_denominator // 2) ** (letters // 2))
