"""The Laplacian in collective fields, Δ = Σ_w ω(w) ∂_w + Σ_{v,w} Ω(v, w) ∂_v ∂_w."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from collective.algebra import fields
from collective.algebra.factors import Factors, Label, merged, removed, runs
from collective.algebra.fields import total_degree
from collective.algebra.polynomial import Polynomial, collect, rational_parts, times
from collective.algebra.signs import sorting_sign
from collective.support.limits import require_at_most
from collective.support.progress import tracked

Contractions = tuple[tuple[Factors, int, int], ...]  # Σ weight·N^power·Π fields, in that order
LaplacianTerms = dict[tuple[Factors, int], int | Fraction]  # by monomial and power of N

MAX_COMPLETION_DEGREE = 5000
MAX_COMPLETION_STEPS = 15 * 10**6
_QUICK_ORDERS = 8


def work_ahead(cost: int, growth: float, rounds: int) -> int:
    """A low estimate for the `rounds` about the middle of a series of contractions.

    The terms multiply up to about half way, ever more slowly. So these rounds cost at least as
    much as this one, which had `growth` times the terms of the last.
    """
    return int(cost * max(0, rounds) * (max(1, growth) if rounds > 4 else 1))


def _quotient(above: int, below: int) -> int | Fraction:
    return Fraction(above, below) if above % below else above // below


def _in_terms(
    polynomial: Polynomial, apply: Callable[[LaplacianTerms], LaplacianTerms]
) -> Polynomial:
    """Apply a linear map in integers, with N as a counted power, so that no loop meets SymPy."""
    scaled = []
    for constant, part in rational_parts(polynomial).items():
        scale = math.lcm(*(c.denominator for c in part.values()))
        image = apply({(factors, 0): int(c * scale) for factors, c in part.items()})
        for (factors, power), c in image.items():
            factor = times(constant, fields.N**power) if power else constant
            scaled.append((factors, times(Fraction(c, scale), factor)))
    return collect(scaled)


@dataclass(frozen=True)
class Laplacian:
    """All that follows from a model's splitting ω(w) = Δw and its joining Ω(v, w) = ∇v·∇w."""

    splitting: Callable[[Label], Contractions]
    joining: Callable[[Label, Label], Contractions]
    least_steps: Callable[[Factors], int] = len  # a lower bound on the work of a completion
    is_graded: bool = False  # whether labels may be odd; Ω(v, w) then acts on the product v·w
    denominator: int = 1  # of all weights

    def _contractions(self, factors: Factors) -> Iterator[tuple[Factors, int, Contractions]]:
        """What Δ leaves of a monomial, in how many ways, and what it puts in."""
        powers = runs(factors)
        for place, (label, count) in enumerate(powers):
            rest = removed(factors, label)
            ways = count * sorting_sign((label, *rest)) if self.is_graded else count
            yield rest, ways, self.splitting(label)
            if count > 1:
                yield removed(rest, label), count * (count - 1), self.joining(label, label)
            for other, other_count in powers[place + 1 :]:
                others = removed(rest, other)
                sign = sorting_sign((label, other, *others)) if self.is_graded else 1
                yield others, 2 * sign * count * other_count, self.joining(label, other)

    def step(self, terms: LaplacianTerms, N: int | None, scale: int = 1) -> LaplacianTerms:
        """scale·Δ. A scale of N times the denominator keeps all integers whole."""
        whole = _quotient(scale, self.denominator)
        inverse = 0 if N is None else _quotient(scale, self.denominator * N)
        image: LaplacianTerms = defaultdict(int)
        for (factors, power), c in terms.items():
            for rest, ways, contractions in self._contractions(factors):
                for new, weight, more in contractions:
                    value = ways * weight * c
                    if self.is_graded:
                        value *= sorting_sign(new + rest)
                    if N is None or not more:
                        image[merged(rest, new), power + more] += value * whole
                    else:
                        weighted = value * (whole * N**more if more > 0 else inverse)
                        image[merged(rest, new), 0] += weighted
        return {key: c for key, c in image.items() if c}

    def __call__(self, polynomial: Polynomial, N: int | None) -> Polynomial:
        return _in_terms(polynomial, lambda terms: self.step(terms, N))

    def _exponential(self, polynomial: Polynomial, time: Fraction, N: int | None) -> Polynomial:
        """exp(time·Δ); the series ends, because Δ lowers the degree."""
        work, unit = "the completion", "steps or more"
        for factors in polynomial:
            degree = total_degree(factors)
            require_at_most(degree, MAX_COMPLETION_DEGREE, "the polynomial", "as its degree")
            require_at_most(self.least_steps(factors), MAX_COMPLETION_STEPS, work, unit)

        def series(terms: LaplacianTerms) -> LaplacianTerms:
            total: LaplacianTerms = defaultdict(int)
            last, spent = max(total_degree(factors) for factors, _ in terms) // 2, 0
            orders, before = range(last + 1), len(terms)
            for order in tracked(orders, "the completion") if last > _QUICK_ORDERS else orders:
                weight = time**order / math.factorial(order)
                for key, c in terms.items():
                    total[key] += weight * c
                cost = sum(len(set(factors)) ** 2 for factors, _ in terms)
                spent += cost
                ahead = work_ahead(cost, len(terms) / max(1, before), last - 2 * order)
                require_at_most(spent + ahead, MAX_COMPLETION_STEPS, work, unit)
                before, terms = len(terms), self.step(terms, N)
            return total

        return _in_terms(polynomial, series)

    def complete(self, polynomial: Polynomial, N: int | None) -> Polynomial:
        """exp(−Δ/4), which turns each homogeneous part into an eigenstate."""
        return self._exponential(polynomial, Fraction(-1, 4), N)

    def uncomplete(self, polynomial: Polynomial, N: int | None) -> Polynomial:
        """exp(Δ/4), the inverse of `complete`."""
        return self._exponential(polynomial, Fraction(1, 4), N)
