"""Exact matrix elements between completions of standard monomials. See docs/methods.md.

Everything is computed at points, modulo several primes at once, and put together as integers.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import flint
import numpy as np

from collective.algebra.borders import graded_label
from collective.algebra.factors import Factors, removed
from collective.algebra.fields import total_degree, total_multidegree
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, add, subtract, words_up_to
from collective.engine.rings.points import Points, Sum
from collective.engine.singlets.actions import Action, Adjoint, Ladders, Step, divisors
from collective.engine.singlets.wick import Gaussian
from collective.linalg.arrays import Integers
from collective.linalg.lifting import from_residues, moduli_for
from collective.linalg.modular import echelon
from collective.linalg.residues import Modulus, Residues, StoredResidues, Total, modulo, primes
from collective.support.resources import Resources

ONE = Sum([((), 1)])
_SPREAD = 2**10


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
        self._grams: dict[Word, StoredResidues] = {}
        self._duals: dict[Word, StoredResidues] = {}
        self._residues = cache(Modulus(moduli).of)
        self._adjoint = cache(lambda label: Adjoint(label, gaussian, self._points))
        self._multiples = cache(self._by_divisor)

    def _by_divisor(self, source: Word, first: int, most: int) -> list[_Multiples]:
        """For the source's basis from `first` on, and parts of at most so many factors."""
        members = defaultdict(list)
        for row, factors in enumerate(self._bases[source][first:]):
            for part, rest, ways in divisors(factors, most):
                members[part].append((row, self._places[rest], ways))
        found = []
        for part, group in members.items():
            rows, rests, counts = zip(*group, strict=True)
            weights = None if max(counts) == 1 else np.array([*map(self._residues, counts)])
            lower = subtract(source, total_multidegree(part, self._gaussian.d))
            found.append(_Multiples(part, lower, np.array(rows), np.array(rests), weights))
        return found

    def _applied(
        self, parts: Sequence[tuple[Action, Step]], source: Word, target: Word, first: int = 0
    ) -> Residues:
        """The image of each source monomial from `first` on, at the target's points.

        image(monomial) = Σ_parts ways·connected(part)·rest
        """
        count, k = len(self._bases[target]), len(self.moduli)
        columns = slice(count * k)
        modulus = Modulus(self._points.modulus.primes[columns])
        total = Total(modulus, (len(self._bases[source]) - first, count * k))
        for action, step in parts:
            for multiples in self._multiples(source, first, step.contractions):
                if (connected := action.connected(multiples.part, step)) is not None:
                    rests = self._values[multiples.lower][multiples.rests, columns]
                    ways = multiples.ways
                    weighted = rests if ways is None else modulus.times(rests, np.tile(ways, count))
                    total.add_times(multiples.rows, weighted, connected[columns])
        return np.ascontiguousarray(total.value().reshape(-1, count, k).transpose(2, 0, 1))

    def _product(self, left: Residues, right: Residues) -> Residues:
        triples = zip(left, right, self.moduli, strict=True)
        return np.stack([modulo(p).matmul(a, b) for a, b, p in triples])

    def _gram(self, m: Word) -> Residues:
        """⟨g·u|v⟩ = ⟨u|g†v⟩, where g is the lowest factor; by symmetry v has no lower one."""
        if m not in self._grams:
            basis, first = self._bases[m], 0
            gram = np.ones((len(self.moduli), len(basis), len(basis)))
            by_lowest = itertools.groupby(filter(None, basis), lambda f: min(map(graded_label, f)))
            for (degree, g), group in by_lowest:
                rests = [self._places[removed(factors, g)] for factors in group]
                lower = subtract(m, total_multidegree((g,), self._gaussian.d))
                adjoint = self._adjoint(g), Step(subtract(lower, m), degree)
                lowered = self._applied([adjoint], m, lower, first)
                overlaps = self._product(lowered, self._dual(lower)[:, :, rests])
                own = slice(first, first + len(rests))
                gram[:, first:, own] = overlaps
                gram[:, own, first:] = overlaps.transpose(0, 2, 1)
                first = own.stop
            self._grams[m] = gram.astype(np.float32)
        return self._grams[m].astype(float)

    def _dual(self, m: Word) -> Residues:
        """values⁻¹·gram, which takes an invariant's values to its overlaps with the basis."""
        if m not in self._duals:
            size, k = len(self._bases[m]), len(self.moduli)
            values = self._values[m][:, : size * k].reshape(size, size, k).transpose(2, 0, 1)
            solutions = []
            for left, right, p in zip(values, self._gram(m), self.moduli, strict=True):
                solved = echelon(np.hstack([left, right]), p)
                if len(solved.pivots) < size or solved.pivots.max() >= size:
                    raise SingularPointsError("the points do not separate the basis")
                solutions.append(solved.reduced[np.argsort(solved.pivots)])
            self._duals[m] = np.array(solutions, dtype=np.float32)
        return self._duals[m].astype(float)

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
            given, taken = self._gaussian.ladder_step(factors) or ((), ())
            by_step[Step(subtract(given, taken), sum(taken))][factors] = c
        parts: dict[Word, list[tuple[Action, Step]]] = defaultdict(list)
        for step, terms in by_step.items():
            parts[step.shift].append(
                (Ladders(terms, self._gaussian, self._points, step.contractions), step)
            )
        return parts

    def raising(self, operator: Sum, is_creation: bool = False) -> Raising:
        """Of a homogeneous operator; as a creation operator it has only its highest part."""
        gaussian = self._gaussian
        terms: Polynomial = dict(operator)
        if gaussian.ladder_step(operator[0][0]):
            return Raising(operator, self._ladder_parts(terms))
        normal_ordered = terms if is_creation else gaussian.laplacian.uncomplete(terms, gaussian.N)
        parts: dict[Word, list[tuple[Action, Step]]] = defaultdict(list)
        for degree in sorted(set(map(total_degree, normal_ordered))):
            own = {f: c for f, c in normal_ordered.items() if total_degree(f) == degree}
            most = 0 if is_creation else degree // 2  # more would lower the level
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
        images = self._applied(raising.parts[shift], source, target)
        residues = self._product(images, self._dual(target)).transpose(0, 2, 1)
        # The bound holds for each term's multidegree; the largest count of pairings covers all.
        states = add(source, target)
        plain = (tuple(map(self._gaussian.copies.identified, f)) for f, _ in raising.operator)
        totals = {add(states, total_multidegree(factors, len(shift))) for factors in plain}
        bound = max(self._gaussian.element_bound(total, raising.operator) for total in totals)
        return self._block(residues, sum(totals.pop()), bound)
