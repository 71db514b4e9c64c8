"""Exact matrix elements between completions of standard monomials. See docs/methods/spectra.md.

Everything is computed at points, modulo several primes at once. For the basis of a multidegree,
with V[member, point] for its values and G for its Gram matrix, any invariant f has

    coefficients = f(points)·V⁻¹    and    overlaps with the basis = f(points)·dual,  dual = V⁻¹·G.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from collective.algebra.borders import graded_label, label_degree
from collective.algebra.factors import Factors, Label, removed
from collective.algebra.polynomial import Polynomial
from collective.algebra.signs import is_odd, sorting_sign
from collective.algebra.words import Word, subtract
from collective.engine.singlets.actions import (
    Action,
    Adjoint,
    Parts,
    Step,
    divisors,
    ladder_parts,
    raising_parts,
)
from collective.engine.singlets.blocks import ONE, Request
from collective.engine.singlets.symmetry import IDENTITY, NO_SIGNS, Cell, Members, moved_values
from collective.engine.singlets.values import MonomialValues
from collective.engine.singlets.wick import Gaussian
from collective.linalg.arrays import Integers
from collective.linalg.modular import echelon, independent_rows
from collective.linalg.residues import Modulus, Residues, StoredResidues, Total, modulo
from collective.support.parallel import cores, side_by_side

# Generators are contracted letter by letter if all are quick, and otherwise only the short ones.
_QUICK, _SHORT = 6, 2
_ALL = slice(None)
AnyResidues = Residues | StoredResidues
_UNIT = np.ones(1)
_KEPT_CELLS = 4
_THREADED_SIDE = 128


class _Multiples(NamedTuple):
    """The members of a basis that one sub-product divides: basis[rows] = part·lower[rests]."""

    part: Factors
    lower: Word  # the multidegree of the rests
    rows: Integers
    rests: Integers
    ways: Residues | None  # [member, prime]; None if all are 1


def _lowest_degree(factors: Factors) -> int:
    return min(map(label_degree, factors), default=0)


class SingularPointsError(ArithmeticError):
    pass


class Elements:
    """`bases` must hold each divisor of each of its monomials.

    Arrays of residues are indexed [prime, row, column].
    """

    def __init__(
        self,
        gaussian: Gaussian,
        bases: Mapping[Word, list[Factors]],
        moduli: Sequence[int],
        seed: int,
    ) -> None:
        self._gaussian, self._bases, self.moduli = gaussian, bases, moduli
        self._values = MonomialValues(gaussian, bases, moduli, seed)
        self._places = {f: place for basis in bases.values() for place, f in enumerate(basis)}
        self._has_long_generators = any(_lowest_degree(f) > _QUICK for f in self._places)
        self._grams: dict[Word, StoredResidues] = {}
        self._duals: dict[Word, StoredResidues] = {}
        self._residues = cache(Modulus(moduli).of)
        self._adjoint = cache(lambda label: Adjoint(label, gaussian))
        self._parts = cache(partial(raising_parts, gaussian))
        self._inverse = cache(self._inverted)
        self._cell_overlaps = lru_cache(maxsize=_KEPT_CELLS)(self._overlaps_with)
        self._cell_dual = cache(self._dual_of)
        self._insertion = cache(self._with_adjoint)
        self._multiples = cache(self._by_divisor)

    def _by_divisor(self, source: Word, members: Members, most: int) -> list[_Multiples]:
        """For these members of the source's basis, and parts of at most so many factors."""
        multiples = defaultdict(list)
        for row, place in enumerate(members):
            for part, rest, ways in divisors(self._bases[source][place], most):
                multiples[part].append((row, self._places[rest], ways))
        found = []
        for part, group in multiples.items():
            rows, rests, counts = zip(*group, strict=True)
            weights = None if set(counts) == {1} else np.array([*map(self._residues, counts)])
            lower = subtract(source, self._gaussian.multidegree_of(part))
            found.append(_Multiples(part, lower, np.array(rows), np.array(rests), weights))
        return found

    def _with_adjoint(self, label: Label) -> list[Parts]:
        both: list[Polynomial] = [{(label,): 1}, self._gaussian.spelling.mirrored({(label,): 1})]
        return [ladder_parts(self._gaussian, operator) for operator in both]

    def _applied(
        self, parts: Sequence[tuple[Action, Step]], source: Word, target: Word, members: Members
    ) -> Residues:
        """The image of these members of the source's basis, at the target's points.

        image(monomial) = Σ_parts ways·connected(part)·rest
        """
        count, primes, values = len(self._bases[target]), len(self.moduli), self._values
        points = values.points(target)
        terms = [
            (multiples, connected)
            for action, step in parts
            for multiples in self._multiples(source, members, step.contractions)
            if (connected := values.connected(action, multiples.part, step, points)) is not None
        ]
        of_rests = {m: values.of_basis(m, points) for m in {term[0].lower for term in terms}}

        def at_points(first: int, end: int) -> Residues:
            columns = slice(first * primes, end * primes)
            modulus = Modulus(points.modulus.primes[columns])
            total = Total(modulus, (len(members), (end - first) * primes))
            for (_, lower, rows, places, ways), connected in terms:
                rests, factor = of_rests[lower][:, places, columns], connected[:, columns]
                weights = _UNIT if ways is None else np.tile(ways, end - first)
                if len(factor) > 1:  # the components of odd values are summed over
                    sides = factor.astype(float), rests.astype(float)
                    total.add_times(rows, modulus.contract("sc,src->rc", *sides), weights)
                elif ways is None:
                    total.add_times(rows, rests[0], factor[0])
                else:
                    total.add_times(rows, modulus.times(rests[0], factor[0]), weights)
            return total.value().reshape(-1, end - first, primes).transpose(2, 0, 1)

        pieces = min(cores(), 1 + count // (2 * _THREADED_SIDE))
        ends = itertools.pairwise(count * n // pieces for n in range(pieces + 1))
        return np.ascontiguousarray(np.concatenate(side_by_side(at_points, ends, pieces > 1), 2))

    def _product(
        self, left: AnyResidues, right: AnyResidues, start: Residues | None = None
    ) -> Residues:
        """left·right, or start − left·right."""
        starts = [None] * len(left) if start is None else start
        parts = zip(left, right, starts, self.moduli, strict=True)
        is_large = left[0].size * right.shape[2] > _THREADED_SIDE**3
        return np.stack(
            side_by_side(lambda a, b, c, p: modulo(p).matmul(a, b, subtract=c), parts, is_large)
        )

    def _overlaps(self, m: Word, members: Members, rows: int) -> Residues:
        """Among these members: ⟨g·u|v⟩ = ⟨u|g†v⟩, where g is the lowest factor.

        Those with one g come together, and by symmetry v is none of the earlier ones. Only the
        first so many rows and columns are filled.
        """
        basis, first = self._bases[m], 0
        found = np.ones((len(self.moduli), len(members), len(members)))
        monomials = [basis[n] for n in members[:rows] if basis[n]]
        for (degree, g), group in itertools.groupby(monomials, lambda f: min(map(graded_label, f))):
            others = [removed(factors, g) for factors in group]
            rests = [*map(self._places.__getitem__, others)]
            lower = subtract(m, self._gaussian.multidegree_of((g,)))
            adjoint = self._adjoint(g), Step(subtract(lower, m), degree)
            lowered = self._applied([adjoint], m, lower, members[first:])
            overlaps = self._product(lowered, self._dual(lower, rests))
            if is_odd(g):
                overlaps *= [sorting_sign((g, *factors)) for factors in others]
            with_g = slice(first, first + len(rests))
            found[:, first:, with_g] = overlaps
            found[:, with_g, first:] = overlaps.transpose(0, 2, 1)
            first = with_g.stop
        return found

    def _from_degree(self, m: Word, degree: int) -> range:
        """The members from the first on whose factors all have this degree or more."""
        basis = self._bases[m]
        later = (n for n, factors in enumerate(basis) if _lowest_degree(factors) >= degree)
        return range(next(later, len(basis)), len(basis))

    def _gram(self, m: Word) -> Residues:
        if m not in self._grams:
            size, inverse = len(self._bases[m]), self._inverse(m)
            long = self._from_degree(m, _SHORT + 1) if self._has_long_generators else range(0)
            gram = self._overlaps(m, range(size), size - len(long))
            if long:
                gram[:, long.start :, long.start :] = self._long_corner(m, long, gram, inverse)
            self._grams[m] = gram.astype(np.float32)
            self._duals[m] = self._product(inverse, gram).astype(np.float32)
        return self._grams[m].astype(float)

    def _equations(self, m: Word, long: range, gram: Residues, inverse: StoredResidues) -> Residues:
        """For the corner G[long, long], whose members have only long generators as factors.

        An insertion R takes a lower member u to Σ C·basis, and ⟨Ru|v⟩ = ⟨u|R†v⟩. So each u gives a
        row [C_long | C_long·corner], where C_long·corner = ⟨u|R†v⟩ − C_short·G[short, long].
        """
        short, rows = slice(long.start), [np.zeros((len(self.moduli), 0, 2 * len(long)))]
        for label in self._gaussian.insertions(m):
            [(shift, R)], [(_, adjoint)] = map(dict.items, self._insertion(label))
            lower = subtract(m, shift)
            if sources := lower in self._bases and self._from_degree(lower, _SHORT):
                C = self._product(self._applied(R, lower, m, sources), inverse)
                lowered = self._applied(adjoint, m, lower, long)
                overlaps = self._product(lowered, self._dual(lower, [*sources])).transpose(0, 2, 1)
                times_corner = self._product(C[:, :, short], gram[:, short, long.start :], overlaps)
                rows.append(np.concatenate([C[:, :, long.start :], times_corner], axis=2))
        return np.concatenate(rows, axis=1)

    def _long_corner(
        self, m: Word, long: range, gram: Residues, inverse: StoredResidues
    ) -> Residues:
        """Insertions reach nearly all members. Only the few that they miss are contracted."""
        count, equations = len(long), self._equations(m, long, gram, inverse)
        by_prime = [*zip(equations, self.moduli, strict=True)]
        is_reached = np.full(count, equations.shape[1] > 0)
        for system, p in by_prime if is_reached.any() else ():
            # From the end, so that those that are missed have short factors.
            pivots = count - 1 - echelon(system[:, count - 1 :: -1], p).pivots
            is_reached &= np.isin(np.arange(count), pivots)
        reached, missed = np.flatnonzero(is_reached), np.flatnonzero(~is_reached)
        corner = np.empty((len(self.moduli), count, count))
        among_missed = self._overlaps(m, tuple(long[n] for n in missed), count)
        corner[:, missed[:, None], missed] = among_missed
        if len(reached):
            columns = np.r_[reached, missed, count + np.arange(count)]
            chosen = (
                rows[independent_rows(rows[:, reached], p)][:, columns] for rows, p in by_prime
            )
            # corner[reached] = sums − mixing·corner[missed]; first in the missed columns.
            mixing, sums = np.split(self._solved(chosen, len(reached)), [len(missed)], axis=2)
            across = self._product(mixing, among_missed, sums[:, :, missed])
            corner[:, missed[:, None], reached] = across.transpose(0, 2, 1)
            corner[:, reached] = self._product(mixing, corner[:, missed], sums)
        return corner

    def _solved(self, systems: Iterable[Residues], size: int) -> Residues:
        """X, from the rows [A | A·X] for each prime, where A has `size` columns."""

        def solution(system: Residues, p: int) -> Residues:
            solved = echelon(system, p)
            if len(solved.pivots) < size or solved.pivots.max() >= size:
                raise SingularPointsError("the points do not separate the basis")
            return solved.reduced[np.argsort(solved.pivots)]

        parts = zip(systems, self.moduli, strict=True)
        return np.array(side_by_side(solution, parts, size > 2 * _THREADED_SIDE))

    def _inverted(self, m: Word) -> StoredResidues:
        """V⁻¹."""
        size, k = len(self._bases[m]), len(self.moduli)
        [top] = self._values.of_basis(m, self._values.points(m))
        values = top[:, : size * k].reshape(size, size, k).transpose(2, 0, 1)
        systems = (np.hstack([V, np.eye(size)]) for V in values)
        return self._solved(systems, size).astype(np.float32)

    def _dual(self, m: Word, columns: list[int] | slice = _ALL) -> Residues:
        if m not in self._duals:
            self._gram(m)
        return self._duals[m][:, :, columns].astype(float)

    def _overlaps_with(self, cell: Cell) -> Residues:
        """[prime, state of the cell, member of the basis]."""
        size, k = len(self._bases[cell.target]), len(self.moduli)
        points = self._values.points(cell.target)
        members = [self._bases[cell.multidegree][n] for n in cell.members]
        total = np.zeros((len(members), size * k))
        for move, sign in cell.signs:
            if move == IDENTITY:
                [stored] = self._values.of_basis(cell.multidegree, points)
                total += sign * stored[cell.members, : size * k]
            else:
                total += sign * moved_values(self._gaussian, move, members, points)[:, : size * k]
        values = Modulus(points.modulus.primes[: size * k]).plus(total, np.zeros(1))
        by_prime = values.reshape(-1, size, k).transpose(2, 0, 1)
        return self._product(np.ascontiguousarray(by_prime), self._dual(cell.target))

    def _dual_of(self, cell: Cell) -> StoredResidues:
        """It takes an invariant's values to its overlaps with the states of the cell."""
        overlaps = self._cell_overlaps(cell).transpose(0, 2, 1)
        return self._product(self._inverse(cell.target), overlaps).astype(np.float32)

    def residues(self, request: Request) -> StoredResidues:
        operator, bra, ket = request
        is_plain = bra.signs == NO_SIGNS
        if operator == ONE:
            overlaps = self._gram(bra.target) if is_plain else self._cell_overlaps(bra)
            return overlaps[:, :, ket.members].astype(np.float32)
        parts = self._parts(operator)[subtract(bra.target, ket.multidegree)]
        images = self._applied(parts, ket.multidegree, bra.target, ket.members)
        dual = self._dual(bra.target) if is_plain else self._cell_dual(bra)
        return self._product(images, dual).transpose(0, 2, 1).astype(np.float32)
