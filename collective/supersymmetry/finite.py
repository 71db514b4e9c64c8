"""The cohomology of one sector at finite N, from values at points. See docs/methods/matrices.md."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

import flint
import numpy as np

from collective.algebra.factors import Factors
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, add, multidegree_of
from collective.engine.rings.expansions import MAX_DIMENSION, expansions
from collective.engine.rings.invariants import Invariants
from collective.engine.rings.points import as_sum
from collective.engine.rings.relations import vanishes
from collective.engine.rings.standard import by_multidegree
from collective.linalg.lifting import RowRelations, exact_relations
from collective.linalg.modular import Echelon, echelon, extended, row_relations
from collective.linalg.residues import Residues, modulo
from collective.supersymmetry.free import FreeCohomology, Product
from collective.supersymmetry.sectors import Multidegrees
from collective.support.limits import require_at_most
from collective.support.resources import Resources

MAX_COUNTING_STEPS = 5 * 10**9
_SPARE_POINTS = 3
_SPREAD = 2**18
_TERMS_AT_ONCE = 2**10
_STORED_BYTES = 2**29
_SHORTENING_STEPS, _MOST_ROUNDS = 10**10, 40
_MAX_EXACT_ENTRIES = 2 * 10**6


class OrderedTerm(NamedTuple):
    """coefficient·Π factors, in their order. A factor is a loop or a `Sum` of them."""

    multidegree: Word
    coefficient: int | Fraction
    factors: Factors


Element: TypeAlias = Sequence[OrderedTerm]


class Classes(NamedTuple):
    """Of one sector. All of them are closed exactly; modulo the prime they are a basis."""

    states: int
    incoming: int  # the rank of Q into the sector
    monotone: list[Product]
    fortuitous: list[Polynomial]
    is_split_proved: bool  # given the dimension, whether no further class can be monotone

    @property
    def dimension(self) -> int:
        return len(self.monotone) + len(self.fortuitous)


class Complex:
    """Modulo `prime`. `bases` gives the standard monomials of a multidegree."""

    def __init__(
        self,
        free: FreeCohomology,
        invariants: Invariants,
        bases: Callable[[Word], Sequence[Factors]],
        resources: Resources,
        prime: int,
    ) -> None:
        self.prime = prime
        self._free, self._invariants, self._bases = free, invariants, bases
        self._charge, self._sectors, self._resources = free.charge, free.sectors, resources
        self._of_loop = cache(lambda loop: self._parts(self._charge({(loop,): 1})))
        self._boundaries = lru_cache(maxsize=2)(self._exact_in)

    def states(self, sector: Multidegrees) -> int:
        return sum(map(self._invariants.dimension, sector))

    def require_fits(self, sector: Multidegrees) -> None:
        """With its two neighbours."""
        work = f"the sector of {sector[0]} at N = {self._invariants.N}, or its neighbour,"
        steps = max(math.prod(n + 1 for n in m) * sum(m) ** 2 for m in sector)
        require_at_most(steps, MAX_COUNTING_STEPS, work, "steps to count the states below it")
        size = max(self.states(self._sectors.after(sector, steps)) for steps in (-1, 0, 1))
        require_at_most(size, MAX_DIMENSION, work, "states")
        self._resources.require_memory(40 * size**2, work)
        for m in sector:
            self._invariants.for_multidegree(m)

    # Elements and their values

    def _monomials(self, sector: Multidegrees) -> list[OrderedTerm]:
        return [OrderedTerm(m, 1, factors) for m in sector for factors in self._bases(m)]

    def _parts(self, loops: Polynomial) -> list[OrderedTerm]:
        sums = {m: as_sum(part) for m, part in by_multidegree(loops, self._invariants).items()}
        return [OrderedTerm(m, unit, (terms,)) for m, (terms, unit) in sums.items()]

    def _image(self, monomial: OrderedTerm) -> Element:
        return [
            OrderedTerm(add(m, self._invariants.multidegree_of(rest)), ways * c, (*sums, *rest))
            for ways, loop, rest in self._charge.derivatives(monomial.factors)
            for m, c, sums in self._of_loop(loop)
        ]

    def _expanded(self, product: Product) -> Element:
        choices = itertools.product(*(self._parts(generator.polynomial) for generator in product))
        return [*map(self._product, choices)]

    def _product(self, terms: Sequence[OrderedTerm]) -> OrderedTerm:
        total = multidegree_of(tuple(t.multidegree for t in terms), len(self._invariants.letters))
        coefficient = math.prod(term.coefficient for term in terms)
        return OrderedTerm(total, coefficient, tuple(term.factors[0] for term in terms))

    def _values(
        self, elements: Sequence[Element], sector: Multidegrees, p: int, most: int = MAX_DIMENSION
    ) -> Residues:
        """A row for each element, at points that tell apart all, or any `most`, of the states."""
        from cachetools import LRUCache

        by_target: dict[Word, list[tuple[int, OrderedTerm]]] = defaultdict(list)
        for row, element in enumerate(elements):
            for term in element:
                by_target[term.multidegree].append((row, term))
        blocks, modulus = [np.zeros((len(elements), 0))], modulo(p)
        for m in filter(self._invariants.dimension, sector):
            piece = self._invariants.for_multidegree(m)
            count = min(most, piece.dimension(m)) + _SPARE_POINTS
            coordinates = piece.integer_points(count, sum(m), _SPREAD, np.random.default_rng(0))
            points = piece.points(coordinates, p, LRUCache(_STORED_BYTES, lambda x: x.nbytes))
            block = np.zeros((len(elements), count))
            for start in range(0, len(by_target[m]), _TERMS_AT_ONCE):
                rows, terms = zip(*by_target[m][start : start + _TERMS_AT_ONCE], strict=True)
                weights = modulus.of([term.coefficient for term in terms])[:, None]
                values = points.values([term.factors for term in terms]) * weights
                firsts = np.flatnonzero(np.diff(rows, prepend=-1))
                places = np.array(rows)[firsts]
                block[places] = modulus.plus(block[places], np.add.reduceat(values, firsts))
            blocks.append(block)
        return np.hstack(blocks)

    def _images_in(self, sector: Multidegrees) -> list[Element]:
        return [*map(self._image, self._monomials(self._sectors.after(sector, -1)))]

    def _exact_in(self, sector: Multidegrees) -> Echelon:
        return echelon(self._values(self._images_in(sector), sector, self.prime), self.prime)

    # Classes

    def _monotone(
        self, sector: Multidegrees, wanted: int
    ) -> tuple[list[Product], list[Product], Echelon]:
        """The independent products, all that were tried, and their span with the boundaries."""
        span, found, tried = self._boundaries(sector), list[Product](), list[Product]()
        waiting = self._free.products(sector)
        # No more than are missing, or long loops would be looked at in vain.
        while batch := [*itertools.islice(waiting, max(wanted - len(found), 0))]:
            known = len(span.rows)
            values = self._values([*map(self._expanded, batch)], sector, self.prime)
            span = extended(span, values, self.prime)
            found += [batch[row] for row in span.rows[known:]]
            tried += batch
        return found, tried, span

    def _short_cycles(self, sector: Multidegrees, trivial: Echelon) -> list[list[OrderedTerm]]:
        """The monomials of further classes. Each order of the basis gives other minimal cycles."""
        basis, rng, p = self._monomials(sector), np.random.default_rng(0), self.prime
        following = self._sectors.after(sector)
        images = self._values([*map(self._image, basis)], following, p, len(basis))
        values = self._values([[term] for term in basis], sector, p)
        order, best = np.arange(len(basis)), np.zeros((0, len(basis)))
        for _ in range(min(_MOST_ROUNDS, 1 + _SHORTENING_STEPS // len(basis) ** 3)):
            independent, rules = row_relations(images[order], p)
            cycles = np.zeros((len(rules), len(basis)))
            cycles[:, order[independent]] = -rules
            cycles[np.arange(len(rules)), np.delete(order, independent)] = 1
            cycles = np.vstack([best, cycles])
            cycles = cycles[np.argsort(np.count_nonzero(cycles, axis=1), kind="stable")]
            span = extended(trivial, modulo(p).matmul(cycles, values), p)
            best = cycles[span.rows[len(trivial.rows) :]]
            order = np.argsort(rng.random(len(basis)) - best.any(axis=0) / 2)
        return [[basis[place] for place in np.flatnonzero(cycle)] for cycle in best]

    def _lifted(self, monomials: Sequence[OrderedTerm], sector: Multidegrees) -> Polynomial:
        """The one cycle of these monomials, over the rationals, and proved to be closed."""
        images, after = [*map(self._image, monomials)], self._sectors.after(sector)

        def cycle(relations: RowRelations) -> Polynomial:
            if [*map(len, relations.values())] != [len(monomials)]:
                raise ArithmeticError(f"a class modulo {self.prime} is none over the rationals")
            [relation] = relations.values()
            return {monomials[row].factors: c for row, c in relation.items()}

        def certify(relations: RowRelations, modulus: int) -> bool:
            return vanishes(self._charge(cycle(relations)), self._invariants)

        values = ((p, self._values(images, after, p, len(images))) for p in self._charge.primes())
        return cycle(exact_relations(values, certify))

    def _exact_rank(self, elements: Sequence[Element], sector: Multidegrees) -> int | None:
        """Over the rationals; None if that is too much work."""
        if sum(map(len, elements)) * self.states(sector) > _MAX_EXACT_ENTRIES:
            return None
        matrix, offset = flint.fmpq_mat(len(elements), self.states(sector)), 0
        for m in filter(self._invariants.dimension, sector):
            numbered = ((n, term) for n, element in enumerate(elements) for term in element)
            terms = [(n, term) for n, term in numbered if term.multidegree == m]
            piece = self._invariants.for_multidegree(m)
            targets = [term.factors for _, term in terms]
            found = expansions(piece, self._bases(m), targets, sum(m), self._resources)
            for (row, term), coordinates in zip(terms, found, strict=True):
                for column, c in coordinates.items():
                    ratio = (term.coefficient * c).as_integer_ratio()
                    matrix[row, offset + column] += flint.fmpq(*ratio)
            offset += piece.dimension(m)
        return int(matrix.rank())

    def classes(self, sector: Multidegrees) -> Classes:
        if not (states := self.states(sector)):
            return Classes(0, 0, [], [], True)
        incoming = len(self._boundaries(sector).rows)
        after = self._sectors.after(sector)
        dimension = states - incoming - (len(self._boundaries(after).rows) if after else 0)
        monotone, tried, trivial = self._monotone(sector, dimension)
        fortuitous, is_proved = [], True
        if len(monotone) < dimension:
            short = self._short_cycles(sector, trivial)
            fortuitous = [self._lifted(cycle, sector) for cycle in short]
            if tried != monotone:
                spanning = [*self._images_in(sector), *map(self._expanded, tried)]
                is_proved = self._exact_rank(spanning, sector) == len(trivial.rows)
        if len(monotone) + len(fortuitous) != dimension:
            raise ArithmeticError(f"the classes of the sector of {sector[0]} do not add up")
        return Classes(states, incoming, monotone, fortuitous, is_proved)
