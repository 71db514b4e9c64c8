"""What an operator does to a monomial of a state.

An operator in normal order acts by j contractions with the state, each a factor ∇·∇′/2. That is a
differential operator of order j. So on any monomial it is a sum over the sub-products of at most j
factors, of their connected parts times the other factors.
"""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cache, lru_cache, partial
from typing import NamedTuple

from collective.algebra.borders import label_degree
from collective.algebra.factors import Factors, Label, merged, runs
from collective.algebra.fields import total_degree
from collective.algebra.letters import Role, in_role
from collective.algebra.polynomial import Polynomial
from collective.algebra.signs import Signed, has_odd, signed_product, sorting_sign
from collective.algebra.spelling import Spelling
from collective.algebra.words import Word, add, fits, subtract, words_up_to
from collective.engine.gaussian.laplacian import LaplacianTerms
from collective.engine.rings.points import Sum, as_sum
from collective.engine.singlets.ladders import ladder_step
from collective.engine.singlets.wick import Gaussian


class Step(NamedTuple):
    """One part of an action."""

    shift: Word  # of the multidegree
    contractions: int  # the letters that it takes from the state


class Divisor(NamedTuple):
    """monomial = part·rest, in so many ways, with a sign if odd factors change places."""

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
    if has_odd([factors]):
        return [d._replace(ways=d.ways * sorting_sign(d.part + d.rest)) for d in found]
    return found


class Action:
    """The steps of one operator, with at most so many contractions."""

    def __init__(self, operator: Polynomial, gaussian: Gaussian, most: int) -> None:
        self._spelling, self._gaussian, self._most = gaussian.spelling, gaussian, most
        self._operator = self._spelling.renamed(operator, lambda x: in_role(x, Role.LOWERING))
        self._scale = gaussian.pair_denominator // 2  # of each contraction, to keep integers
        self._terms, self._contracted = cache(self._connected_terms), cache(self._contractions)

    def _contractions(self, factors: Factors) -> dict[Step, Polynomial]:
        """(2·scale·∇·∇′)^j (operator′·monomial), for each j that can touch all factors."""
        N, multidegree_of = self._gaussian.N, self._gaussian.multidegree_of
        terms: LaplacianTerms = {
            (merged(term, factors), 0): c * sorting_sign(term + factors)
            for term, c in self._operator.items()
        }
        steps: dict[Step, Polynomial] = defaultdict(lambda: defaultdict(int))
        before, as_field = multidegree_of(factors), partial(self._spelling.in_role, role=Role.FIELD)
        for j in range(self._most + 1):
            for (mixed, _), c in terms.items() if j >= len(factors) else ():
                sign, image = signed_product(map(as_field, mixed))
                steps[Step(subtract(multidegree_of(image), before), j)][image] += sign * c
            if j < self._most:
                terms = self._gaussian.lowering_laplacian.step(terms, N, self._scale)
        return steps

    def _denominator(self, contractions: int) -> int:
        return int((4 * self._scale) ** contractions * math.factorial(contractions))

    def _connected_terms(self, factors: Factors, step: Step) -> Polynomial:
        """connected(monomial) = whole(monomial) − Σ_proper parts ways·connected(part)·rest."""
        total = defaultdict(int, self._contracted(factors).pop(step, {}))
        for part, rest, ways in divisors(factors, len(factors) - 1) if factors else ():
            for image, c in self._terms(part, step).items():
                total[merged(image, rest)] -= ways * c * sorting_sign(image + rest)
        return {image: c for image, c in total.items() if c}

    def connected(self, factors: Factors, step: Step) -> tuple[Sum, Fraction]:
        """The terms that touch every factor, and the number by which they are multiplied."""
        terms, unit = as_sum(self._terms(factors, step))
        return terms, unit / self._denominator(step.contractions)


class Ladders(Action):
    """Normal-ordered ladder operators with `most` annihilators in each term, all contracted."""

    def __init__(self, operator: Polynomial, gaussian: Gaussian, most: int) -> None:
        super().__init__({}, gaussian, most)
        self._operator = operator


@lru_cache(maxsize=2**16)
def _woken(spelling: Spelling, label: Label) -> Signed | None:
    """With its first A† made an A, if it has one."""
    letters = [*spelling.letters(label)]
    for place, letter in enumerate(letters):
        if letter.role == Role.RAISING:
            letters[place] = in_role(letter, Role.LOWERING)
            return spelling.label(letters)
    return None


class Adjoint(Action):
    """The adjoint of creating a field: each of its letters is contracted with the state.

    So they can take their turns in one order, where other actions must sum over all orders.
    """

    def __init__(self, label: Label, gaussian: Gaussian) -> None:
        super().__init__({}, gaussian, label_degree(label))
        # Its letters wait as A†, which nothing contracts, and become A one by one.
        reverse = self._spelling.letters(label)[::-1]
        self._waiting = self._spelling.label(in_role(x, Role.RAISING) for x in reverse)
        self._taken = gaussian.multidegree_of((label,))

    def _denominator(self, contractions: int) -> int:
        return int((4 * self._scale) ** contractions)

    def _one_woken(self, terms: LaplacianTerms) -> LaplacianTerms:
        found: LaplacianTerms = {}
        for (factors, _), c in terms.items():
            woken = enumerate(_woken(self._spelling, label) for label in factors)
            place, (sign, new) = next((n, signed) for n, signed in woken if signed is not None)
            labels = (*factors[:place], new, *factors[place + 1 :])
            found[tuple(sorted(labels)), 0] = c * sign * sorting_sign(labels)
        return found

    def _contractions(self, factors: Factors) -> dict[Step, Polynomial]:
        if not fits(self._taken, self._gaussian.multidegree_of(factors)):
            return {}
        sign, product = signed_product([self._waiting, *((1, label) for label in factors)])
        terms: LaplacianTerms = {(product, 0): sign}
        for _ in range(self._most):
            woken = self._one_woken(terms)
            terms = self._gaussian.lowering_laplacian.step(woken, self._gaussian.N, self._scale)
        image: Polynomial = {f: c for (f, _), c in terms.items()}
        return {Step(tuple(-n for n in self._taken), self._most): image}


Parts = dict[Word, list[tuple[Action, Step]]]  # by their shift of the multidegree


def ladder_parts(gaussian: Gaussian, operator: Polynomial) -> Parts:
    """With A/√2 for each letter, whose contraction is that of X."""
    by_step: dict[Step, Polynomial] = defaultdict(dict)
    for factors, c in operator.items():
        given, taken = ladder_step(gaussian, factors) or ((), ())
        by_step[Step(subtract(given, taken), sum(taken))][factors] = c
    parts: Parts = defaultdict(list)
    for step, terms in by_step.items():
        parts[step.shift].append((Ladders(terms, gaussian, step.contractions), step))
    return parts


def raising_parts(gaussian: Gaussian, operator: Sum) -> Parts:
    """Of a homogeneous operator, at least those that lower no level."""
    terms: Polynomial = dict(operator)
    if ladder_step(gaussian, operator[0][0]):
        return ladder_parts(gaussian, terms)
    normal_ordered = gaussian.laplacian.uncomplete(terms, gaussian.N)
    parts: Parts = defaultdict(list)
    for degree in sorted(set(map(total_degree, normal_ordered))):
        part = {f: c for f, c in normal_ordered.items() if total_degree(f) == degree}
        most = degree // 2  # more would lower the level
        action = Action(part, gaussian, most)
        # A letter that is contracted leaves the operator, and takes one from the state.
        steps = {
            Step(subtract(m, add(taken, taken)), sum(taken))
            for m in {gaussian.multidegree_of(factors) for factors in part}
            for taken in words_up_to(most, m)
        }
        for step in sorted(steps):
            parts[step.shift].append((action, step))
    return parts
