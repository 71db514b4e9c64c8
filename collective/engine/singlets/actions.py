"""What an operator does to a monomial of a state, as values at points.

An operator in normal order acts by j contractions with the state, each a factor ∇·∇′/2. That is a
differential operator of order j. So on any monomial it is a sum over the sub-products of at most j
factors, of their connected parts times the other factors.
"""

import math
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from collective.algebra.borders import label_degree
from collective.algebra.factors import Factors, Label, inserted, merged, removed, runs
from collective.algebra.fields import kind_of, total_multidegree
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, fits, subtract
from collective.engine.gaussian.laplacian import Terms
from collective.engine.rings.points import Points, as_sum
from collective.engine.singlets.wick import Gaussian
from collective.linalg.residues import StoredResidues


class Step(NamedTuple):
    """One part of an action."""

    shift: Word  # of the multidegree
    contractions: int  # the letters that it takes from the state


class Divisor(NamedTuple):
    """monomial = part·rest, in so many ways."""

    part: Factors
    rest: Factors
    ways: int


@cache
def divisors(factors: Factors, most: int) -> list[Divisor]:
    """Those whose part has at most so many factors."""
    found = [Divisor((), (), 1)]
    for label, count in runs(factors):
        found = [
            Divisor(part + (label,) * n, rest + (label,) * (count - n), ways * math.comb(count, n))
            for part, rest, ways in found
            for n in range(min(count, most - len(part)) + 1)
        ]
    return found


class Action:
    """The steps of one operator, with at most so many contractions."""

    def __init__(self, operator: Polynomial, gaussian: Gaussian, points: Points, most: int) -> None:
        self._copies, self._gaussian = gaussian.copies, gaussian
        self._operator = {tuple(map(self._copies.copied, f)): c for f, c in operator.items()}
        self._points, self._most = points, most
        self._scale = gaussian.pair_denominator // 2  # of each contraction, to keep integers
        self.connected = cache(self._connected)
        self._terms, self._contracted = cache(self._connected_terms), cache(self._contractions)

    def _contractions(self, factors: Factors) -> dict[Step, Polynomial]:
        """(2·scale·∇·∇′)^j (operator′·monomial), for each j that can touch all factors."""
        N, d = self._gaussian.N, self._gaussian.d
        terms: Terms = {(merged(own, factors), 0): c for own, c in self._operator.items()}
        steps: dict[Step, Polynomial] = defaultdict(lambda: defaultdict(int))
        before = total_multidegree(factors, d)
        for j in range(self._most + 1):
            for (mixed, _), c in terms.items() if j >= len(factors) else ():
                image = tuple(sorted(map(self._copies.identified, mixed)))
                shift = subtract(total_multidegree(image, d), before)
                steps[Step(shift, j)][image] += c
            if j < self._most:
                terms = self._copies.laplacian.step(terms, N, self._scale)
        return steps

    def _denominator(self, contractions: int) -> int:
        return int((4 * self._scale) ** contractions * math.factorial(contractions))

    def _connected_terms(self, factors: Factors, step: Step) -> Polynomial:
        """connected(monomial) = whole(monomial) − Σ_proper parts ways·connected(part)·rest."""
        total = defaultdict(int, self._contracted(factors).pop(step, {}))
        for part, rest, ways in divisors(factors, len(factors) - 1) if factors else ():
            for image, c in self._terms(part, step).items():
                total[merged(image, rest)] -= ways * c
        return {image: c for image, c in total.items() if c}

    def _connected(self, factors: Factors, step: Step) -> StoredResidues | None:
        if not (connected := self._terms(factors, step)):
            return None
        terms, unit = as_sum(connected)
        scale = unit / self._denominator(step.contractions)
        return self._points.modulus.times(self._points.polynomial(terms), scale).astype(np.float32)


class Ladders(Action):
    """Normal-ordered ladder operators with `most` annihilators in each term, all contracted."""

    def __init__(self, operator: Polynomial, gaussian: Gaussian, points: Points, most: int) -> None:
        super().__init__({}, gaussian, points, most)
        self._operator = operator


class Adjoint(Action):
    """The adjoint of creating a field: each of its letters is contracted with the state.

    So they can take their turns in one order, where other actions must sum over all orders.
    """

    def __init__(self, label: Label, gaussian: Gaussian, points: Points) -> None:
        super().__init__({}, gaussian, points, label_degree(label))
        self._dormant = self._copies.dormant(kind_of(label).conjugate_of(label))

    def _denominator(self, contractions: int) -> int:
        return int((4 * self._scale) ** contractions)

    def _one_woken(self, factors: Factors) -> Factors:
        woken = ((label, self._copies.woken(label)) for label in factors)
        old, new = next(pair for pair in woken if pair[1] is not None)
        return inserted(removed(factors, old), new)

    def _contractions(self, factors: Factors) -> dict[Step, Polynomial]:
        N, d = self._gaussian.N, self._gaussian.d
        own = total_multidegree((self._copies.identified(self._dormant),), d)
        if not fits(own, total_multidegree(factors, d)):
            return {}
        terms: Terms = {(inserted(factors, self._dormant), 0): 1}
        for _ in range(self._most):
            woken = {(self._one_woken(mixed), 0): c for (mixed, _), c in terms.items()}
            terms = self._copies.laplacian.step(woken, N, self._scale)
        image: Polynomial = {f: c for (f, _), c in terms.items()}
        return {Step(tuple(-n for n in own), self._most): image}
