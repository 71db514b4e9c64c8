"""Moments from free cumulants: τ(w) = Σ over non-crossing partitions of w of Π κ(block)."""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache
from typing import Any

from collective.algebra.factors import Factors, merged
from collective.algebra.letters import numbers_of
from collective.algebra.loops import Loop, closed
from collective.algebra.polynomial import MAX_TERMS
from collective.algebra.projection import Projection
from collective.engine.saddle.gaussian import Gaussians
from collective.engine.saddle.polynomials import Numerical
from collective.support.limits import require_at_most
from collective.support.work import spend

MAX_MOMENT_LENGTH = 100
_MAX_STEPS = 10**8


def moments(cumulant: Callable[[Loop], Any], length: int) -> Callable[[Loop], Any]:
    """For cumulants of at most this length. They may be numbers, or anything with + and *."""
    cumulant = cache(cumulant)

    @cache
    def moment(word: str) -> Any:
        """The block of the first letter is followed from place to place; its gaps stand alone."""
        if not word:
            return 1
        total, blocks = 0, [defaultdict[str, Any](int) for _ in word]
        blocks[0][word[0]] = 1
        for last, weights in enumerate(blocks):
            for block, weight in weights.items():
                total = total + weight * cumulant(closed(block)) * moment(closed(word[last + 1 :]))
                for following in range(last + 1, len(word) * (len(block) < length)):
                    if gap := moment(closed(word[last + 1 : following])):
                        blocks[following][block + word[following]] += weight * gap
        return total

    def checked(loop: Loop) -> Any:
        require_at_most(len(loop), MAX_MOMENT_LENGTH, "a loop at large N", "matrices")
        blocks = min(len(set(loop)) ** length, 2 ** len(loop))
        require_at_most(blocks * len(loop) ** 3, _MAX_STEPS, "the mean of this loop", "steps")
        return moment(loop)

    return checked


class _CumulantPolynomial:
    """A polynomial in the cumulants."""

    def __init__(self, terms: dict[Factors, Any]) -> None:
        require_at_most(len(terms), MAX_TERMS // 10, "the potential in cumulants", "terms")
        self.terms = terms

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "_CumulantPolynomial | int") -> "_CumulantPolynomial":
        total = Counter(self.terms)
        total.update(_as_sum(other).terms)
        return _CumulantPolynomial(total)

    def __mul__(self, other: "_CumulantPolynomial | complex") -> "_CumulantPolynomial":
        spend(3000 + 1200 * len(self.terms) * len(_as_sum(other).terms))
        total: dict[Factors, Any] = defaultdict(int)
        for left, a in self.terms.items():
            for right, b in _as_sum(other).terms.items():
                total[merged(left, right)] += a * b
        return _CumulantPolynomial(total)

    __radd__, __rmul__ = __add__, __mul__


def _as_sum(value: _CumulantPolynomial | complex) -> _CumulantPolynomial:
    if isinstance(value, _CumulantPolynomial):
        return value
    return _CumulantPolynomial({(): value} if value else {})


def gaussians_for(
    potential: Numerical, d: int, projection: Projection, kind: type[Gaussians] = Gaussians
) -> Gaussians:
    """The problem at length 2."""
    terms = {
        tuple(tuple(n - 1 for n in numbers_of(loop)) for loop in factors): c
        for factors, c in in_cumulants(potential, 2, projection).items()
    }
    return kind(terms, d, has_means=projection.shortest_loop == 1)


def in_cumulants(potential: Numerical, length: int, projection: Projection) -> Numerical:
    """From a polynomial in the moments. Only U(N) has cumulants of one letter."""
    shortest = projection.shortest_loop
    moment = moments(lambda x: _CumulantPolynomial({(x,): 1} if len(x) >= shortest else {}), length)
    total: dict[Factors, complex] = defaultdict(int)
    for loops, coefficient in potential.items():
        product = _as_sum(coefficient)
        for loop in loops:
            product *= moment(loop)
        for factors, c in product.terms.items():
            total[factors] += c
    return total
