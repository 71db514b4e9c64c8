"""What the elements between singlets need of a model, besides its invariants."""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from collective.algebra.factors import Label
from collective.algebra.fields import total_degree
from collective.algebra.words import Word
from collective.engine.gaussian.laplacian import Laplacian
from collective.engine.rings.invariants import Invariants
from collective.engine.rings.points import Sum


class Copies(NamedTuple):
    """A second set of letters, so that an operator is contracted with a state alone."""

    copied: Callable[[Label], Label]  # the same field of the copies
    identified: Callable[[Label], Label]  # with each copy replaced by its original
    laplacian: Laplacian  # 2∇·∇′, which contracts a letter only with its copy
    dormant: Callable[[Label], Label]  # the same field of a third set, which nothing contracts
    woken: Callable[[Label], Label | None]  # with one such letter made a copy, if it has any


class Gaussian(Invariants):
    """Invariants in the weight Ψ0², whose means are sums over Wick's pairings."""

    @property
    @abstractmethod
    def laplacian(self) -> Laplacian: ...

    @property
    @abstractmethod
    def copies(self) -> Copies: ...

    @property
    def pair_denominator(self) -> int:
        """Each contraction is an integer over this."""
        return 2

    @property
    def pair_bound(self) -> int:
        """On that integer. A contraction closes at most one index."""
        return self.N

    def element_bound(self, multidegree: Word, operator: Sum) -> int:
        """On an element times its denominator, where all fields together have this multidegree.

        It is (the pairings)·pair_bound^pairs, times one more closed index for each letter of the
        operator.
        """
        pairings = math.prod(math.prod(range(n - 1, 0, -2)) for n in multidegree)
        own = sum(abs(c) * self.N ** total_degree(factors) for factors, c in operator)
        return int(pairings * self.pair_bound ** (sum(multidegree) // 2) * own)
