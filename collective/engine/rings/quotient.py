"""Polynomials in the generators, divided by primaries and by known relations, degree by degree.

This quotient maps onto the true coinvariant algebra, so its counts are upper bounds.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from collective.algebra.borders import border_candidates, label_degree, preference
from collective.algebra.factors import Factors, Label, inserted, removed
from collective.algebra.fields import total_degree
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word
from collective.linalg.arrays import Values
from collective.linalg.fields import Arithmetic


class Quotient:
    """Call `advance` for each degree in turn, and then `divide` by the relations of that degree."""

    def __init__(self, generators: Sequence[Label], arithmetic: Arithmetic) -> None:
        self._generators, self.arithmetic = generators, arithmetic
        self.degree = 0
        self.bases: dict[Word, list[Factors]] = {(0,): [()]}
        self._zeros: set[Label] = set()
        self._standard: set[Factors] = {()}
        # _times[label, n] multiplies the basis of degree n by a field that is itself standard.
        self._times: dict[tuple[Label, int], Values] = {}
        self._forms: dict[Label, Values] = {}  # every generator in the basis of its degree

    def basis(self, degree: int) -> list[Factors]:
        return self.bases.get((degree,), [])

    def _live(self) -> list[Label]:
        standard = (g for g in self._generators if (g,) in self._standard)
        return [g for g in standard if label_degree(g) < self.degree]

    def advance(self) -> None:
        """Start the next degree with what the lower ones imply: multiplications must commute."""
        self._standard.update(self.basis(self.degree))
        self._zeros |= {g for g, form in self._forms.items() if not any(form[0])}
        n = self.degree = self.degree + 1
        live, new = self._live(), [g for g in self._generators if label_degree(g) == n]
        graded = [(g, (label_degree(g),)) for g in (*live, *new)]
        unknown = self.bases[n,] = border_candidates(graded, (n,), self.bases, self._standard)
        unit = dict(zip(unknown, self.arithmetic.identity(len(unknown)), strict=True))
        self._forms |= {g: unit[g,][None] for g in new}
        self._fill(live, unit)
        differences = [
            self.arithmetic.minus(
                self._multiplied(g, self._table(h, low), low + label_degree(h)),
                self._multiplied(h, self._table(g, low), low + label_degree(g)),
            )
            for g, h in combinations(live, 2)
            if unknown and self.basis(low := n - label_degree(g) - label_degree(h))
        ]
        if differences:
            self.divide(np.vstack(differences))

    def _fill(self, live: list[Label], rows: dict[Factors, Values]) -> None:
        """A product that is no candidate is rewritten through a divisor, into smaller ones."""
        n, places = self.degree, defaultdict(list)
        for g in live:
            lower = self.basis(n - label_degree(g))
            self._times[g, n - label_degree(g)] = self.arithmetic.zeros((len(lower), len(rows)))
            for place, factors in enumerate(lower if rows else ()):
                places[inserted(factors, g)].append((g, place))
        index = {s: place for basis in self.bases.values() for place, s in enumerate(basis)}
        for factors in sorted(places, key=preference):
            if (row := rows.get(factors)) is None:
                g = places[factors][0][0]
                h = next(h for h in factors if removed(factors, h) not in self._standard)
                table = self._table(g, n - label_degree(g) - label_degree(h))
                reduced = table[index[removed(removed(factors, g), h)]]
                [row] = self._multiplied(h, reduced[None], n - label_degree(h))
            for g, place in places[factors]:
                self._times[g, n - label_degree(g)][place] = row

    def _table(self, label: Label, degree: int) -> Values:
        return self._times[label, degree] if degree else self._forms[label]

    def _multiplied(self, label: Label, vectors: Values, degree: int) -> Values:
        if not degree or (label, degree) in self._times:
            return self.arithmetic.product(vectors, self._table(label, degree))
        total = self.arithmetic.zeros((len(vectors), len(self.basis(degree + label_degree(label)))))
        for c, factors in zip(self._forms[label][0], self.basis(label_degree(label)), strict=True):
            if c:
                term, reached = self.arithmetic.scaled(vectors, c), degree
                for factor in factors:
                    term = self._multiplied(factor, term, reached)
                    reached = reached + label_degree(factor)
                total = self.arithmetic.plus(total, term)
        return total

    def images(self, monomials: Sequence[Factors], degree: int) -> Values:
        """One row for each monomial in the generators, in the basis of their common degree."""
        if not degree:
            return self.arithmetic.identity(1)[[0] * len(monomials)]
        result = self.arithmetic.zeros((len(monomials), len(self.basis(degree))))
        groups, zeros = defaultdict(list), self._zeros
        for place, factors in enumerate(monomials if result.size else ()):
            if zeros.isdisjoint(factors):
                groups[factors[0]].append(place)
        for label, places in groups.items():
            tails = [monomials[place][1:] for place in places]
            rests = self.images(tails, degree - label_degree(label))
            result[places] = self._multiplied(label, rests, degree - label_degree(label))
        return result

    def image(self, polynomial: Polynomial) -> Values:
        """The row of a homogeneous polynomial, not zero, with rational coefficients."""
        images = self.images(list(polynomial), total_degree(next(iter(polynomial))))
        return self.arithmetic.product(self.arithmetic.row(polynomial.values()), images)

    def divide(self, relations: Values) -> int:
        """Set these rows of the current degree to zero; gives how many dimensions that removes."""
        n, unknown = self.degree, self.basis(self.degree)
        kept, projection = self.arithmetic.complement(relations)
        if len(kept) < len(unknown):
            self.bases[n,] = [unknown[place] for place in kept]
            for g in self._generators:
                if label_degree(g) == n:
                    self._forms[g] = self.arithmetic.product(self._forms[g], projection)
                elif (g, n - label_degree(g)) in self._times:
                    key = g, n - label_degree(g)
                    self._times[key] = self.arithmetic.product(self._times[key], projection)
        return len(unknown) - len(kept)

    def divide_by(self, polynomials: Sequence[Polynomial]) -> None:
        """The same for polynomials of the current degree."""
        if polynomials:
            self.divide(np.vstack([self.image(polynomial) for polynomial in polynomials]))

    def border(self, degree: int) -> list[Factors]:
        """The products of standard fields that lead the Gröbner basis in a finished degree."""
        live = [(g, (label_degree(g),)) for g in self._generators if (g,) in self._standard]
        found = border_candidates(live, (degree,), self.bases, self._standard)
        return [factors for factors in found if factors not in self.basis(degree)]
