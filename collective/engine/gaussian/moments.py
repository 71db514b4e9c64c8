"""Means in the ground state, from the loop equations."""

from collections import defaultdict
from typing import NamedTuple, TypeAlias

import flint

from collective.algebra import fields
from collective.algebra.borders import graded_label
from collective.algebra.factors import Factors, merged, removed, runs
from collective.algebra.fields import Expr, dimension_of, total_degree, total_multidegree
from collective.algebra.polynomial import Polynomial, as_sympy, collect, rational_parts
from collective.engine.gaussian.laplacian import Laplacian, work_ahead
from collective.linalg.fields import as_fraction
from collective.support.limits import require_at_most

MAX_MOMENT_DEGREE = 400
MAX_MOMENTS = 2 * 10**6
_QUICK_DEGREE = 24
_PROBED_MONOMIALS = 2000

Scaled: TypeAlias = flint.fmpq_poly | flint.fmpq  # in N, or at a given N


class _Equation(NamedTuple):
    """2·degree·⟨monomial⟩ = Σ weight·N^power·⟨lower⟩."""

    degree: int
    terms: dict[tuple[Factors, int], int]  # {(lower, power): weight}


class Moments:
    """degree(f)·⟨f·R⟩ = ½⟨Δf·R + ∇f·∇R⟩ for a field f, by parts in the weight Ψ0².

    Each mean is kept times N^(degree/2), which makes it a polynomial in N even for SU(N).
    """

    def __init__(self, laplacian: Laplacian, N: int | None) -> None:
        self._laplacian = laplacian
        self._N = flint.fmpq_poly([0, 1]) if N is None else flint.fmpq(N)
        self._known: dict[Factors, Scaled] = {(): self._N**0}
        self._probed_degree = _QUICK_DEGREE

    def scaled(self, factors: Factors) -> Scaled:
        degree = total_degree(factors)
        require_at_most(degree, MAX_MOMENT_DEGREE, "the mean", "as its degree")
        if any(n % 2 for n in total_multidegree(factors, dimension_of(factors) or 1)):
            return self._N * 0
        if degree > self._probed_degree:
            self._require_within_reach(factors)
            self._probed_degree = degree
        return self._even(factors)

    def _require_within_reach(self, factors: Factors) -> None:
        """Follow the first few equations without arithmetic, to see how the monomials multiply."""
        front, last = {factors}, total_degree(factors) // 2
        for order in range(1, last // 2):
            sample = sorted(front - {()})[:: 1 + len(front) // _PROBED_MONOMIALS]
            lower = {monomial for higher in sample for monomial, _ in self._equation(higher).terms}
            ahead = work_ahead(len(lower), len(lower) / len(front), last - 2 * order)
            require_at_most(ahead, MAX_MOMENTS, "the mean", "monomials or more")
            if len(sample) < len(front) or not lower:
                return
            front = lower

    def _equation(self, factors: Factors) -> _Equation:
        """The loop equation of the lowest factor."""
        degree, label = min(map(graded_label, factors))
        rest = removed(factors, label)
        terms: dict[tuple[Factors, int], int] = defaultdict(int)
        for new, weight, power in self._laplacian.splitting(label):
            terms[merged(rest, new), power] += weight
        for other, count in runs(rest):
            others = removed(rest, other)
            for new, weight, power in self._laplacian.joining(label, other):
                terms[merged(others, new), power] += count * weight
        return _Equation(degree, terms)

    def _even(self, factors: Factors) -> Scaled:
        if (known := self._known.get(factors)) is not None:
            return known
        require_at_most(len(self._known), MAX_MOMENTS, "the mean", "monomials or more")
        degree, terms = self._equation(factors)
        by_power: dict[int, Scaled] = defaultdict(int)
        for (lower, power), weight in terms.items():
            by_power[power] += weight * self._even(lower)
        at_size = (part * self._N ** (power + 1) for power, part in by_power.items())
        total = sum(at_size, self._N * 0)
        self._known[factors] = total / (2 * degree * self._laplacian.denominator)
        return self._known[factors]

    def by_power(self, factors: Factors) -> dict[int, Scaled]:
        """The mean as {power of N: rational number}; for a given N, the power is 0."""
        value, shift = self.scaled(factors), total_degree(factors) // 2
        if isinstance(value, flint.fmpq):
            return {0: value / self._N**shift}
        return {power - shift: c for power, c in enumerate(value.coeffs()) if c}

    def mean(self, polynomial: Polynomial) -> Expr:
        terms = []
        for constant, part in rational_parts(polynomial).items():
            total: dict[int, Scaled] = defaultdict(int)
            for factors, c in part.items():
                for power, value in self.by_power(factors).items():
                    total[power] += value * c.numerator / c.denominator
            numbers = ((power, as_fraction(c)) for power, c in total.items())
            terms += [((), as_sympy(c) * constant * fields.N**power) for power, c in numbers]
        return as_sympy(collect(terms).get((), 0))
