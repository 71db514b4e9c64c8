"""Polynomials in real unknowns, with rational coefficients, and equations among them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import reduce
from typing import TypeAlias, TypeVar

import flint

from collective.support.work import spend

Ratio: TypeAlias = flint.fmpq | int
MeanProduct = tuple[int, ...]  # the numbers of its unknowns, rising; a first 0 stands for i
MeanPolynomial = dict[MeanProduct, Ratio]
Addend = TypeVar("Addend")

ONE: MeanPolynomial = {(): 1}
I: MeanPolynomial = {(0,): 1}  # noqa: E741
_PER_TERM = 400  # steps of work


def add_to(
    total: dict[Addend, Ratio], form: Mapping[Addend, Ratio], weight: Ratio = 1
) -> dict[Addend, Ratio]:
    for term, c in form.items():
        if value := total.get(term, 0) + weight * c:
            total[term] = value
        else:
            total.pop(term, None)
    return total


def summed(forms: Iterable[MeanPolynomial]) -> MeanPolynomial:
    return reduce(add_to, forms, {})


def _times(left: MeanPolynomial, right: MeanPolynomial) -> MeanPolynomial:
    if len(left) == 1 and () in left:
        return right if left[()] == 1 else add_to({}, right, left[()])
    total: MeanPolynomial = defaultdict(int)
    for u, a in left.items():
        for v, b in right.items():
            if (term := tuple(sorted(u + v)))[:2] == (0, 0):
                total[term[2:]] -= a * b
            else:
                total[term] += a * b
    return {term: c for term, c in total.items() if c}


def product(*forms: MeanPolynomial) -> MeanPolynomial:
    """It may be one of its factors, so no caller changes it."""
    return reduce(_times, forms, ONE)


def real_part(form: MeanPolynomial) -> MeanPolynomial:
    return {term: c for term, c in form.items() if term[:1] != (0,)}


def imaginary_part(form: MeanPolynomial) -> MeanPolynomial:
    return {term[1:]: c for term, c in form.items() if term[:1] == (0,)}


def conjugate(form: MeanPolynomial) -> MeanPolynomial:
    return {term: -c if term[:1] == (0,) else c for term, c in form.items()}


class SolvedEquations:
    """Each equation is solved for its leading term, so that equal forms mostly look equal.

    A term leads if its level is highest, and then if it has the fewest factors. An equation that
    a product leads is used only where that very product appears.
    """

    def __init__(self) -> None:
        self.levels = [0]  # of each unknown
        self._rules: dict[MeanProduct, MeanPolynomial] = {}
        self._users: dict[MeanProduct, set[MeanProduct]] = defaultdict(
            set
        )  # rules that may hold a term
        self._factors: set[int] = set()  # the unknowns in the products of the rules

    def unknown(self, level: int) -> MeanPolynomial:
        self.levels.append(level)
        return {(len(self.levels) - 1,): 1}

    def is_free(self, unknown: int) -> bool:
        return (unknown,) not in self._rules

    def level_of(self, term: MeanProduct) -> int:
        return sum(map(self.levels.__getitem__, term))

    def reduced(self, form: MeanPolynomial) -> MeanPolynomial:
        total: MeanPolynomial = {}
        rules, steps = self._rules, len(form)
        for term, c in form.items():
            if term in rules:
                image = rules[term]
            elif len(term) > 1 and not all(map(self.is_free, term)):
                image = self.reduced(product(*(rules.get((n,), {(n,): 1}) for n in term)))
            elif term[:1] == (0,) and term[1:] in rules:
                image = product(I, rules[term[1:]])
            else:
                image = {term: 1}
            add_to(total, image, c)
            steps += len(image)
        spend(_PER_TERM * steps)
        return total

    def _store(self, lead: MeanProduct, rule: MeanPolynomial) -> None:
        self._rules[lead] = rule
        for term in rule:
            self._users[term].add(lead)
            if len(term) > 1:
                self._factors.update(term)

    def _rank(self, term: MeanProduct) -> tuple[int, int, int, MeanProduct]:
        """Among single unknowns, the one in the fewest rules keeps the rules short."""
        users = len(self._users.get(term, ())) if len(term) == 1 else 0
        return self.level_of(term), -len(term), -users, term[::-1]

    def impose(self, form: MeanPolynomial) -> None:
        """form = 0."""
        for part in (real_part(form), imaginary_part(form)):
            if not (equation := self.reduced(part)):
                continue
            if not (lead := max(equation, key=self._rank)):
                raise ValueError(
                    "there is nothing to bound: the loop equations contradict each other"
                )
            rule = add_to({}, equation, -1 / flint.fmpq(equation.pop(lead)))
            self._store(lead, rule)
            if len(lead) == 1 and lead[0] in self._factors:
                for other in [*self._rules]:
                    self._store(other, self.reduced(self._rules[other]))
                continue
            users = {other for other in self._users.pop(lead, ()) if lead in self._rules[other]}
            spend(_PER_TERM * len(users) * len(rule))
            for other in users:
                add_to(self._rules[other], rule, self._rules[other].pop(lead))
            for term in rule:
                self._users[term] |= users
