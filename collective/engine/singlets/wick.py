"""What the elements between singlets need of a model, besides its invariants."""

import math
from abc import abstractmethod

from collective.algebra.factors import Label
from collective.algebra.fields import total_degree
from collective.algebra.spelling import Spelling
from collective.algebra.words import Word
from collective.engine.gaussian.laplacian import Laplacian
from collective.engine.rings.invariants import Invariants
from collective.engine.rings.points import Sum


class Gaussian(Invariants):
    """Invariants in the weight Ψ0², whose means are sums over Wick's pairings."""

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

    @property
    def fermionic_modes(self) -> int:
        """The most quanta that one fermionic letter holds."""
        return 0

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
        terms = ((abs(c), total_degree(factors)) for factors, c in operator)
        total = sum(
            c * self.N ** (n // 2) * min(every_pairing, letters**n * matchings) for c, n in terms
        )
        return int(total * (self.N * self.pair_denominator // 2) ** (letters // 2))
