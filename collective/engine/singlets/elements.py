"""Exact matrix elements between completions of standard monomials. See docs/methods.md.

Everything is computed at points, modulo several primes at once, and put together as integers.
"""

import itertools
from collections import defaultdict
from collections.abc import ItemsView, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import flint
import numpy as np

from collective.algebra.borders import graded_label, label_degree
from collective.algebra.factors import Factors, Label, removed
from collective.algebra.fields import total_degree, total_multidegree
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, add, subtract, words_up_to
from collective.engine.rings.points import Points, Sum
from collective.engine.singlets.actions import Action, Adjoint, Ladders, Step, divisors
from collective.engine.singlets.ladders import ladder_step, transposed
from collective.engine.singlets.wick import Gaussian
from collective.linalg.arrays import Integers
from collective.linalg.lifting import from_residues, moduli_for
from collective.linalg.modular import echelon, independent_rows
from collective.linalg.residues import Modulus, Residues, StoredResidues, Total, modulo, primes
from collective.support.resources import Resources

ONE = Sum([((), 1)])
_SPREAD = 2**10
# Generators are contracted letter by letter if all are quick, and otherwise only the short ones.
_QUICK, _SHORT = 6, 2
_ALL = slice(None)
Members = range | tuple[int, ...]  # places in a basis


class Block(NamedTuple):
    """integers[i, j]/denominator = ⟨target i|operator|source j⟩."""

    integers: flint.fmpz_mat
    denominator: int


class Raising(NamedTuple):
    """The parts of an operator that lower no level."""

    operator: Sum
    parts: dict[Word, list[tuple[Action, Step]]]  # by their shift of the multidegree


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


@lru_cache(maxsize=2**10)
def _moduli(gaussian: Gaussian, bound: int) -> list[int]:
    return moduli_for(bound, (p for p in primes() if gaussian.pair_denominator % p))


def primes_needed(gaussian: Gaussian, max_level: int, operator: Sum) -> list[int]:
    degree = max(total_degree(factors) for factors, _ in operator)
    # Pairings are most numerous when all letters are the same.
    letters = 2 * max_level + degree + degree % 2
    return _moduli(gaussian, gaussian.element_bound((letters,), operator))


def require_elements_fit(sizes: Iterable[int], moduli: int, resources: Resources) -> None:
    """For each prime: the values of all monomials, two square matrices for each basis, and work."""
    counts = list(sizes)
    points, states, squares = max(counts), sum(counts), sum(n * n for n in counts)
    each = 4 * states * points + 8 * squares + 80 * points**2 + 10**5 * points
    resources.require_memory(moduli * each, f"the operators on {states} singlets")


class Elements:
    """Holds the values of all bases; `bases` must hold each divisor of each of its monomials.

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
        count, level = max(map(len, bases.values())), max(map(sum, bases))
        # Column i·k + j is point i modulo prime j, so that the first points are the first columns.
        rng, column_primes = np.random.default_rng(seed), np.tile(np.array(moduli), count)
        coordinates = gaussian.integer_points(len(column_primes), level, _SPREAD, rng)
        self._points = Points(gaussian, coordinates, column_primes)
        self._places = {f: place for basis in bases.values() for place, f in enumerate(basis)}
        self._values = {m: self._points.values(b).astype(np.float32) for m, b in bases.items()}
        self._has_long_generators = any(_lowest_degree(f) > _QUICK for f in self._places)
        self._grams: dict[Word, StoredResidues] = {}
        self._duals: dict[Word, StoredResidues] = {}
        self._residues = cache(Modulus(moduli).of)
        self._adjoint = cache(lambda label: Adjoint(label, gaussian, self._points))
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
            weights = None if max(counts) == 1 else np.array([*map(self._residues, counts)])
            lower = subtract(source, total_multidegree(part, self._gaussian.d))
            found.append(_Multiples(part, lower, np.array(rows), np.array(rests), weights))
        return found

    def _applied(
        self, parts: Sequence[tuple[Action, Step]], source: Word, target: Word, members: Members
    ) -> Residues:
        """The image of these members of the source's basis, at the target's points.

        image(monomial) = Σ_parts ways·connected(part)·rest
        """
        count, k = len(self._bases[target]), len(self.moduli)
        columns = slice(count * k)
        modulus = Modulus(self._points.modulus.primes[columns])
        total = Total(modulus, (len(members), count * k))
        for action, step in parts:
            for multiples in self._multiples(source, members, step.contractions):
                if (connected := action.connected(multiples.part, step)) is not None:
                    rests = self._values[multiples.lower][multiples.rests, columns]
                    ways = multiples.ways
                    weighted = rests if ways is None else modulus.times(rests, np.tile(ways, count))
                    total.add_times(multiples.rows, weighted, connected[columns])
        return np.ascontiguousarray(total.value().reshape(-1, count, k).transpose(2, 0, 1))

    def _product(self, left: Residues, right: Residues, start: Residues | None = None) -> Residues:
        """left·right, or start − left·right."""
        starts = [None] * len(left) if start is None else start
        parts = zip(left, right, starts, self.moduli, strict=True)
        return np.stack([modulo(p).matmul(a, b, subtract=c) for a, b, c, p in parts])

    def _overlaps(self, m: Word, members: Members, rows: int) -> Residues:
        """Among these members: ⟨g·u|v⟩ = ⟨u|g†v⟩, where g is the lowest factor.

        Those with one g come together, and by symmetry v is none of the earlier ones. Only the
        first so many rows and columns are filled.
        """
        basis, first = self._bases[m], 0
        found = np.ones((len(self.moduli), len(members), len(members)))
        monomials = [basis[n] for n in members[:rows] if basis[n]]
        for (degree, g), group in itertools.groupby(monomials, lambda f: min(map(graded_label, f))):
            rests = [self._places[removed(factors, g)] for factors in group]
            lower = subtract(m, total_multidegree((g,), self._gaussian.d))
            adjoint = self._adjoint(g), Step(subtract(lower, m), degree)
            lowered = self._applied([adjoint], m, lower, members[first:])
            overlaps = self._product(lowered, self._dual(lower, rests))
            own = slice(first, first + len(rests))
            found[:, first:, own] = overlaps
            found[:, own, first:] = overlaps.transpose(0, 2, 1)
            first = own.stop
        return found

    def _from_degree(self, m: Word, degree: int) -> range:
        """The members from the first on whose factors all have this degree or more."""
        lowest = [*map(_lowest_degree, self._bases[m])]
        return range(
            next((n for n, own in enumerate(lowest) if own >= degree), len(lowest)), len(lowest)
        )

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

    def _equations(self, m: Word, long: range, gram: Residues, inverse: Residues) -> Residues:
        """Rows [C | C·corner], from ⟨Ru|v⟩ = ⟨u|R†v⟩ for insertions R, where Ru = C·basis."""
        short, rows = slice(long.start), [np.zeros((len(self.moduli), 0, 2 * len(long)))]
        for label in self._gaussian.insertions(m):
            [(shift, raising)], [(_, lowering)] = self._insertion(label)
            if (lower := subtract(m, shift)) in self._bases and (
                sources := self._from_degree(lower, _SHORT)
            ):
                images = self._product(self._applied(raising, lower, m, sources), inverse)
                lowered = self._applied(lowering, m, lower, long)
                overlaps = self._product(lowered, self._dual(lower, [*sources])).transpose(0, 2, 1)
                sums = self._product(images[:, :, short], gram[:, short, long.start :], overlaps)
                rows.append(np.concatenate([images[:, :, long.start :], sums], axis=2))
        return np.concatenate(rows, axis=1)

    def _long_corner(self, m: Word, long: range, gram: Residues, inverse: Residues) -> Residues:
        """Insertions reach nearly all. Only the few members that they miss are contracted."""
        count, equations = len(long), self._equations(m, long, gram, inverse)
        is_reached = np.full(count, equations.shape[1] > 0)
        for system, p in zip(equations, self.moduli, strict=True) if is_reached.any() else ():
            # From the end, so that those that are missed have short factors.
            pivots = count - 1 - echelon(system[:, count - 1 :: -1], p).pivots
            is_reached &= np.isin(np.arange(count), pivots)
        reached, missed = np.flatnonzero(is_reached), np.flatnonzero(~is_reached)
        corner = np.empty((len(self.moduli), count, count))
        corner[:, missed[:, None], missed] = self._overlaps(
            m, tuple(long[n] for n in missed), count
        )
        if len(reached):
            columns = np.r_[reached, missed, count + np.arange(count)]
            square = (
                system[independent_rows(system[:, reached], p)][:, columns]
                for system, p in zip(equations, self.moduli, strict=True)
            )
            mixing, sums = np.split(self._solved(square, len(reached)), [len(missed)], axis=2)
            # corner[reached] = sums − mixing·corner[missed]
            across = self._product(mixing, corner[:, missed[:, None], missed], sums[:, :, missed])
            corner[:, missed[:, None], reached] = across.transpose(0, 2, 1)
            corner[:, reached] = self._product(mixing, corner[:, missed], sums)
        return corner

    def _solved(self, systems: Iterable[Residues], size: int) -> Residues:
        """X, from the rows [A | A·X] for each prime, where A has `size` columns."""
        solutions = []
        for system, p in zip(systems, self.moduli, strict=True):
            solved = echelon(system, p)
            if len(solved.pivots) < size or solved.pivots.max() >= size:
                raise SingularPointsError("the points do not separate the basis")
            solutions.append(solved.reduced[np.argsort(solved.pivots)])
        return np.array(solutions)

    def _inverse(self, m: Word) -> Residues:
        """It takes an invariant's values to its coefficients in the basis."""
        size, k = len(self._bases[m]), len(self.moduli)
        values = self._values[m][:, : size * k].reshape(size, size, k).transpose(2, 0, 1)
        return self._solved((np.hstack([own, np.eye(size)]) for own in values), size)

    def _dual(self, m: Word, columns: list[int] | slice = _ALL) -> Residues:
        """values⁻¹·gram, which takes an invariant's values to its overlaps with the basis."""
        if m not in self._duals:
            self._gram(m)
        return self._duals[m][:, :, columns].astype(float)

    def _block(self, residues: Residues, letters: int, bound: int) -> Block:
        moduli = self.moduli[: len(_moduli(self._gaussian, bound))]
        denominator = self._gaussian.pair_denominator ** (letters // 2)
        scaled = [modulo(p).times(r, denominator) for r, p in zip(residues, moduli, strict=False)]
        return Block(from_residues(np.array(scaled), moduli), denominator)

    def gram(self, m: Word) -> Block:
        bound = self._gaussian.element_bound(add(m, m), ONE)
        return self._block(self._gram(m), 2 * sum(m), bound)

    def _ladder_parts(self, operator: Polynomial) -> dict[Word, list[tuple[Action, Step]]]:
        """With A/√2 for each letter, whose contraction is that of X."""
        by_step: dict[Step, Polynomial] = defaultdict(dict)
        for factors, c in operator.items():
            given, taken = ladder_step(self._gaussian, factors) or ((), ())
            by_step[Step(subtract(given, taken), sum(taken))][factors] = c
        parts: dict[Word, list[tuple[Action, Step]]] = defaultdict(list)
        for step, terms in by_step.items():
            parts[step.shift].append(
                (Ladders(terms, self._gaussian, self._points, step.contractions), step)
            )
        return parts

    def _with_adjoint(self, label: Label) -> list[ItemsView[Word, list[tuple[Action, Step]]]]:
        both: list[Polynomial] = [{(label,): 1}, transposed(self._gaussian, {(label,): 1})]
        return [self._ladder_parts(operator).items() for operator in both]

    def raising(self, operator: Sum) -> Raising:
        """Of a homogeneous operator."""
        gaussian = self._gaussian
        terms: Polynomial = dict(operator)
        if ladder_step(gaussian, operator[0][0]):
            return Raising(operator, self._ladder_parts(terms))
        normal_ordered = gaussian.laplacian.uncomplete(terms, gaussian.N)
        parts: dict[Word, list[tuple[Action, Step]]] = defaultdict(list)
        for degree in sorted(set(map(total_degree, normal_ordered))):
            own = {f: c for f, c in normal_ordered.items() if total_degree(f) == degree}
            most = degree // 2  # more would lower the level
            action = Action(own, gaussian, self._points, most)
            # A letter that is contracted leaves the operator, and takes one from the state.
            steps = {
                Step(subtract(m, add(taken, taken)), sum(taken))
                for m in {total_multidegree(factors, gaussian.d) for factors in own}
                for taken in words_up_to(most, m)
            }
            for step in sorted(steps):
                parts[step.shift].append((action, step))
        return Raising(operator, parts)

    def element(self, raising: Raising, source: Word, shift: Word) -> Block:
        target = add(source, shift)
        images = self._applied(
            raising.parts[shift], source, target, range(len(self._bases[source]))
        )
        residues = self._product(images, self._dual(target)).transpose(0, 2, 1)
        # The bound holds for each term's multidegree; the largest count of pairings covers all.
        states = add(source, target)
        plain = (tuple(map(self._gaussian.copies.identified, f)) for f, _ in raising.operator)
        totals = {add(states, total_multidegree(factors, len(shift))) for factors in plain}
        bound = max(self._gaussian.element_bound(total, raising.operator) for total in totals)
        return self._block(residues, sum(totals.pop()), bound)
