"""Polynomials in the generators, divided by primaries and by known relations, degree by degree.

This quotient maps onto the true coinvariant algebra, so its counts are upper bounds.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from collective.algebra.borders import border_candidates, preference
from collective.algebra.factors import Factors, inserted, removed
from collective.algebra.fields import total_degree
from collective.algebra.loops import Loop
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word
from collective.linalg.fields import Arithmetic


class Quotient:
    """Call `advance` for each degree in turn, and then `divide` by the relations of that degree."""

    def __init__(self, generators: Sequence[Loop], arithmetic: Arithmetic) -> None:
        self._generators, self.arithmetic = generators, arithmetic
        self.degree = 0
        self.bases: dict[Word, list[Factors]] = {(0,): [()]}
        self._zeros: set[Loop] = set()
        self._standard: set[Factors] = {()}
        # _times[loop, n] multiplies the basis of degree n by a loop that is itself standard.
        self._times: dict[tuple[Loop, int], Any] = {}
        self._forms: dict[Loop, Any] = {}  # every generator in the basis of its degree

    def basis(self, degree: int) -> list[Factors]:
        return self.bases.get((degree,), [])

    def _live(self) -> list[Loop]:
        return [g for g in self._generators if (g,) in self._standard and len(g) < self.degree]

    def advance(self) -> None:
        """Start the next degree with what the lower ones imply: multiplications must commute."""
        self._standard.update(self.basis(self.degree))
        self._zeros |= {g for g, form in self._forms.items() if not any(form[0])}
        n = self.degree = self.degree + 1
        live, new = self._live(), [g for g in self._generators if len(g) == n]
        graded = [(g, (len(g),)) for g in (*live, *new)]
        unknown = self.bases[n,] = border_candidates(graded, (n,), self.bases, self._standard)
        unit = dict(zip(unknown, self.arithmetic.identity(len(unknown)), strict=True))
        self._forms |= {g: unit[g,][None] for g in new}
        self._fill(live, unit)
        differences = [
            self.arithmetic.minus(
                self._multiplied(g, self._table(h, low), low + len(h)),
                self._multiplied(h, self._table(g, low), low + len(g)),
            )
            for g, h in combinations(live, 2)
            if unknown and self.basis(low := n - len(g) - len(h))
        ]
        if differences:
            self.divide(np.vstack(differences))

    def _fill(self, live: list[Loop], rows: dict[Factors, Any]) -> None:
        """A product that is no candidate is rewritten through a divisor, into smaller ones."""
        n, places = self.degree, defaultdict(list)
        for g in live:
            lower = self.basis(n - len(g))
            self._times[g, n - len(g)] = self.arithmetic.zeros((len(lower), len(rows)))
            for place, factors in enumerate(lower if rows else ()):
                places[inserted(factors, g)].append((g, place))
        index = {s: place for basis in self.bases.values() for place, s in enumerate(basis)}
        for factors in sorted(places, key=preference):
            if (row := rows.get(factors)) is None:
                g = places[factors][0][0]
                h = next(h for h in factors if removed(factors, h) not in self._standard)
                reduced = self._table(g, n - len(g) - len(h))[
                    index[removed(removed(factors, g), h)]
                ]
                [row] = self._multiplied(h, reduced[None], n - len(h))
            for g, place in places[factors]:
                self._times[g, n - len(g)][place] = row

    def _table(self, loop: Loop, degree: int) -> Any:
        return self._times[loop, degree] if degree else self._forms[loop]

    def _multiplied(self, loop: Loop, vectors: Any, degree: int) -> Any:
        if not degree or (loop, degree) in self._times:
            return self.arithmetic.product(vectors, self._table(loop, degree))
        total = self.arithmetic.zeros((len(vectors), len(self.basis(degree + len(loop)))))
        for c, factors in zip(self._forms[loop][0], self.basis(len(loop)), strict=True):
            if c:
                term, reached = self.arithmetic.scaled(vectors, c), degree
                for factor in factors:
                    term, reached = self._multiplied(factor, term, reached), reached + len(factor)
                total = self.arithmetic.plus(total, term)
        return total

    def images(self, monomials: Sequence[Factors], degree: int) -> Any:
        """One row for each monomial in the generators, in the basis of their common degree."""
        if not degree:
            return self.arithmetic.identity(1)[[0] * len(monomials)]
        result = self.arithmetic.zeros((len(monomials), len(self.basis(degree))))
        groups, zeros = defaultdict(list), self._zeros
        for place, factors in enumerate(monomials if result.size else ()):
            if zeros.isdisjoint(factors):
                groups[factors[0]].append(place)
        for loop, places in groups.items():
            rests = self.images([monomials[place][1:] for place in places], degree - len(loop))
            result[places] = self._multiplied(loop, rests, degree - len(loop))
        return result

    def image(self, polynomial: Polynomial) -> Any:
        """The row of a homogeneous polynomial, not zero, with rational coefficients."""
        images = self.images(list(polynomial), total_degree(next(iter(polynomial))))
        return self.arithmetic.product(self.arithmetic.row(polynomial.values()), images)

    def divide(self, relations: Any) -> int:
        """Set these rows of the current degree to zero; gives how many dimensions that removes."""
        n, unknown = self.degree, self.basis(self.degree)
        kept, projection = self.arithmetic.complement(relations)
        if len(kept) < len(unknown):
            self.bases[n,] = [unknown[place] for place in kept]
            for g in self._generators:
                if len(g) == n:
                    self._forms[g] = self.arithmetic.product(self._forms[g], projection)
                elif (g, n - len(g)) in self._times:
                    self._times[g, n - len(g)] = self.arithmetic.product(
                        self._times[g, n - len(g)], projection
                    )
        return len(unknown) - len(kept)

    def border(self, degree: int) -> list[Factors]:
        """The products of standard loops that lead the Gröbner basis in a finished degree."""
        live = [(g, (len(g),)) for g in self._generators if (g,) in self._standard]
        found = border_candidates(live, (degree,), self.bases, self._standard)
        return [factors for factors in found if factors not in self.basis(degree)]
