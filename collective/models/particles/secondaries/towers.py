"""Towers base·φ(1,1)^k, into which the secondaries fall at d = 2."""

from collections import Counter
from dataclasses import dataclass

from collective.algebra.monomial import Monomial
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Words, graded, multidegree_of
from collective.models.particles.secondaries.coinvariants import leading_relations
from collective.models.particles.secondaries.diagonals import STEP, TowerMembers
from collective.models.particles.secondaries.search import Search
from collective.models.particles.series import top_degree
from collective.support.display import Listing
from collective.support.public import PicklesAsCall
from collective.support.table import Summarised


@dataclass(frozen=True, repr=False)
class Tower(Summarised, PicklesAsCall):
    """The secondaries base·φ(1,1)^k for k < length.

    `expected_length` is what the paper's rule gives: N(N − 1)/2 − degree(base) + 1, or none.

    >>> import collective as cf
    >>> cf.hironaka(3, 2).towers()[0].members
    (1, phi(1, 1), phi(1, 1)**2, phi(1, 1)**3)
    """

    base: Monomial
    length: int
    expected_length: int

    @property
    def members(self) -> tuple[Monomial, ...]:
        products = (_raised(self.base.factors, k) for k in range(self.length))
        return Listing(Monomial(words, multidegree_of(words, 2)) for words in products)

    @property
    def excess(self) -> int:
        """Negative for a tower shorter than the paper's rule gives, positive for a longer one."""
        return self.length - self.expected_length

    def _facts(self) -> dict[str, object]:
        return {"base": self.base, "length": self.length, "expected_length": self.expected_length}

    def _exported(self) -> object:
        return self.members

    def _latex(self, printer: object) -> str:
        return rf"{self.base._latex(printer)}\,\phi(1,1)^{{0..{self.length - 1}}}"


def _raised(base: Words, k: int) -> Words:
    return (STEP,) * k + base  # (1,1) is the first of the mixed words


def towers_of(search: Search) -> list[Tower]:
    if isinstance(search.known, TowerMembers):
        bases, top = search.known.bases, top_degree(search.N)
        full = ((m, top - sum(m) + 1) for m in sorted(bases, key=graded))
        return [Tower(Monomial(words, m), n, n) for m, n in full for words in bases[m]]
    secondaries = (words for group in search.known.values() for words in group)
    lengths = Counter(words[words.count(STEP) :] for words in secondaries)
    known, highest = search.known, top_degree(search.N)
    lowest = ((w, m) for m in sorted(known, key=graded) for w in known[m] if STEP not in w)
    return [Tower(Monomial(w, m), lengths[w], max(0, highest - sum(m) + 1)) for w, m in lowest]


def ending_relation(search: Search, tower: Tower) -> Polynomial:
    """The relation φ(1,1)^length·(base − …) ≡ 0 that ends the tower.

    In the reverse lexicographic order, all its other terms have that power of φ(1,1) too.
    """
    lead = _raised(tower.base.factors, tower.length)
    peers = [s for s in search.at(multidegree_of(lead, 2)) if s.count(STEP) >= tower.length]
    return leading_relations(search, peers, [lead])[0]
