"""Exact normal forms Σ f(primaries)·secondary, from linear solves at integer points."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, reduce

import flint

from collective.algebra.factors import Factors, Label, inserted
from collective.algebra.fields import total_degree, total_multidegree
from collective.algebra.polynomial import MAX_TERMS, Polynomial
from collective.algebra.words import Word, add, subtract
from collective.engine.charges import conserved
from collective.engine.rings.expansions import MAX_DIMENSION, expansions
from collective.engine.rings.invariants import Ring
from collective.engine.rings.normal_forms import NormalForm, combination, from_flint
from collective.engine.rings.points import as_sum
from collective.support.limits import capped_binomial, require_at_most
from collective.support.resources import Resources

MAX_REDUCTION_DEGREE = 200
MAX_SOLVED_DIMENSION = MAX_DIMENSION // 2


def grading(primaries: Sequence[Polynomial], d: int) -> Callable[[Word], Word]:
    """The finest linear function of the multidegree, degree first, that is even on each primary."""
    grades = [[total_multidegree(f, d) for f in sorted(primary)] for primary in primaries]
    differences = [subtract(m, of_terms[0]) for of_terms in grades for m in of_terms]
    charges = conserved(differences, d)
    return lambda m: (sum(m), *(charge.of(m) for charge in charges))


class Reducer:
    """Each product of a field and a secondary is solved for once; the rest is multiplication."""

    def __init__(
        self,
        ring: Ring,
        primaries: Sequence[Polynomial],
        secondaries: Sequence[Factors],
        generators: Sequence[Label],
        resources: Resources,
    ) -> None:
        self._ring, self._resources, self._generators = ring, resources, generators
        self._primaries, self._secondaries = [as_sum(p)[0] for p in primaries], secondaries
        self._by_multidegree = by_multidegree = grading(primaries, ring.d)
        self._grade = cache(lambda factors: by_multidegree(total_multidegree(factors, ring.d)))
        self._context = flint.fmpq_mpoly_ctx.get(("p", len(primaries)), "lex")
        self.one = self._context.constant(1)
        self._forms: dict[Factors, NormalForm] = {s: {s: self.one} for s in secondaries}
        self._products: list[dict[Word, list[Word]]] = [{self._grade(()): [()]}]

    def _products_at(self, grade: Word) -> list[Word]:
        """The products of primaries, each as the ascending list of their numbers."""
        while len(self._products) <= grade[0]:
            degree = len(self._products)
            found: dict[Word, list[Word]] = defaultdict(list)
            for place, primary in enumerate(self._primaries):
                its_grade = self._grade(primary[0][0])
                for lower, products in (
                    self._products[degree - its_grade[0]].items() if its_grade[0] <= degree else ()
                ):
                    in_order = (p for p in products if not p or p[-1] <= place)
                    found[add(lower, its_grade)] += [(*p, place) for p in in_order]
            self._products.append(found)
        return self._products[grade[0]].get(grade, []) if grade[0] >= 0 else []

    def _basis_at(self, grade: Word) -> list[tuple[Word, Factors]]:
        rests = ((s, subtract(grade, self._grade(s))) for s in self._secondaries)
        return [(product, s) for s, rest in rests for product in self._products_at(rest)]

    def emergent_basis(self, multidegrees: Sequence[Word]) -> list[tuple[Word, Factors]]:
        grades = dict.fromkeys(map(self._by_multidegree, multidegrees))
        return [element for grade in grades for element in self._basis_at(grade)]

    def require_within_reach(self, degree: int) -> str:
        N = self._ring.N
        work = f"the reduction at degree {degree} for N = {N}"
        require_at_most(degree, MAX_REDUCTION_DEGREE, work, "as its degree")
        require_at_most(self._ring.level_counts(degree)[-1], MAX_TERMS // 4, work, "terms")
        return work

    def _solve(self, monomial: Factors) -> None:
        """Expand it, together with all products of a generator and a secondary of its grade."""
        grade = self._grade(monomial)
        work = self.require_within_reach(grade[0])
        basis = self._basis_at(grade)
        require_at_most(len(basis), MAX_SOLVED_DIMENSION, work, "invariants in one matrix")
        pairs = itertools.product(self._secondaries, self._generators)
        fellows = (inserted(s, g) for s, g in pairs if total_degree((*s, g)) == grade[0])
        of_grade = (f for f in fellows if self._grade(f) == grade)
        targets = list({monomial, *of_grade} - self._forms.keys())
        rows = [(*(self._primaries[place] for place in product), *s) for product, s in basis]
        solved = expansions(self._ring, rows, targets, grade[0], self._resources)
        for target, found in zip(targets, solved, strict=True):
            terms: dict[Factors, dict[Word, flint.fmpq]] = defaultdict(dict)
            for place, c in found.items():
                product, s = basis[place]
                exponents = tuple(map(product.count, range(len(self._primaries))))
                terms[s][exponents] = flint.fmpq(c.numerator, c.denominator)
            self._forms[target] = {s: self._context.from_dict(part) for s, part in terms.items()}

    def _solved(self, monomial: Factors) -> NormalForm:
        if monomial not in self._forms:
            self._solve(monomial)
        return self._forms[monomial]

    def _times(self, form: NormalForm, label: Label) -> NormalForm:
        """Fields that lie in the ring of the primaries only multiply the coefficients."""
        of_label = self._solved((label,))
        if of_label == {(label,): self.one}:
            return combination((c, self._solved(inserted(s, label))) for s, c in form.items())
        return combination((c, reduce(self._times, s, form)) for s, c in of_label.items())

    def form(self, polynomial: Polynomial) -> NormalForm:
        """The normal form of a polynomial with rational coefficients."""
        N, d = self._ring.N, self._ring.d
        degree = max(map(total_degree, polynomial), default=0)
        if len(self._secondaries) > 1:
            work = f"the reduction at degree {degree} for N = {N}"
            terms = self._ring.level_counts(degree)[-1] // capped_binomial(degree + d - 1, degree)
            require_at_most(terms, MAX_TERMS, work, "terms or so")
        return combination(
            (self.one * c.numerator / c.denominator, reduce(self._times, factors, self._forms[()]))
            for factors, c in polynomial.items()
        )

    def as_polynomial(self, value: flint.fmpq_mpoly) -> Polynomial:
        """A polynomial in the primaries, expanded in fields."""
        labels = sorted({label for primary in self._primaries for f, _ in primary for label in f})
        context = flint.fmpq_mpoly_ctx.get(("x", len(labels)), "lex")
        atoms = dict(zip(labels, context.gens(), strict=True))
        primaries = (
            sum(c * math.prod(atoms[label] for label in f) for f, c in p) for p in self._primaries
        )
        return from_flint(value.compose(*primaries, ctx=context) if labels else value, labels)
