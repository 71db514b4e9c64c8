"""Exact matrix elements between completions of standard monomials. See docs/methods.md.

Everything is computed at points, modulo several primes at once, and put together as integers.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from collective.algebra.borders import graded_label
from collective.algebra.factors import Factors, merged, removed, runs
from collective.algebra.fields import total_degree, total_multidegree
from collective.algebra.loops import reverse
from collective.algebra.words import Word, add, subtract, words_up_to
from collective.linalg.lifting import from_residues, moduli_for
from collective.linalg.modular import echelon
from collective.linalg.residues import Modulus, Residues, Total, modulo, primes
from collective.models.laplacian import Terms
from collective.models.matrices.contractions import copied, identified, laplacian
from collective.models.matrices.points import Matrices, Points, Sum, as_sum
from collective.support.resources import Resources

_Shift = tuple[Word, int]  # a change of multidegree, and how many matrices of the state it takes


class Block(NamedTuple):
    """integers[i, j]/denominator = ⟨target i|operator|source j⟩."""

    integers: Any
    denominator: int


class SingularPointsError(ArithmeticError):
    pass


def _denominator(matrices: Matrices, letters: int) -> int:
    """Each contraction brings 1/2, and for SU(N) perhaps 1/N."""
    return int((2 * matrices.N**matrices.is_traceless) ** (letters // 2))


def _bound(matrices: Matrices, multidegree: Word, operator: Sum) -> int:
    """On an element times its denominator, where all loops together have this multidegree.

    Each pairing has at most one closed index for each pair, and one for each of the operator's
    matrices. For SU(N) each pair has two terms and the denominator's N.
    """
    N, pairs = matrices.N, sum(multidegree) // 2
    pairings = math.prod(math.prod(range(n - 1, 0, -2)) for n in multidegree)
    own = sum(abs(c) * N ** total_degree(factors) for factors, c in operator)
    return int(pairings * (2 * N * N if matrices.is_traceless else N) ** pairs * own)


def primes_needed(matrices: Matrices, max_level: int, operator: Sum) -> list[int]:
    degree = max(total_degree(factors) for factors, _ in operator)
    # Pairings are most numerous when all matrices are the same.
    return _enough(matrices, _bound(matrices, (2 * max_level + degree + degree % 2,), operator))


def _enough(matrices: Matrices, bound: int) -> list[int]:
    return moduli_for(bound, (p for p in primes() if matrices.N % p))


@cache
def _divisors(factors: Factors, most: int) -> list[tuple[Factors, Factors, int]]:
    """Each sub-product of at most so many factors, what it leaves, and in how many ways."""
    found: list[tuple[Factors, Factors, int]] = [((), (), 1)]
    for loop, count in runs(factors):
        found = [
            (part + (loop,) * n, rest + (loop,) * (count - n), ways * math.comb(count, n))
            for part, rest, ways in found
            for n in range(min(count, most - len(part)) + 1)
        ]
    return found


class _Action:
    """What an operator's contractions with a state give, as values at the points.

    With j contractions it is a differential operator of order j. So on any monomial it is a sum
    over sub-products of at most j factors, of their connected parts times the other factors.
    """

    def __init__(self, operator: Terms, matrices: Matrices, points: Points, orders: int) -> None:
        self._operator = {(tuple(map(copied, f)), 0): c for (f, _), c in operator.items()}
        self._matrices, self._points, self._orders = matrices, points, orders
        self.connected = cache(self._connected)
        self._contracted = cache(self._contractions)

    def _contractions(self, factors: Factors) -> dict[_Shift, Any]:
        N, d, is_traceless = self._matrices
        terms: Terms = {(merged(f, factors), 0): c for (f, _), c in self._operator.items()}
        parts: dict[_Shift, Any] = defaultdict(lambda: defaultdict(int))
        before = total_multidegree(factors, d)
        for order in range(self._orders + 1):
            for (loops, _), c in terms.items() if order >= len(factors) else ():
                loops = tuple(sorted(map(identified, loops)))
                shift = subtract(total_multidegree(loops, d), before)
                parts[shift, order][loops] += Fraction(c, 4**order * math.factorial(order))
            if order < self._orders:
                terms = laplacian(is_traceless, between_copies=True).step(terms, N)
        return parts

    def _connected(self, factors: Factors, shift: _Shift) -> Residues | None:
        points = self._points
        whole = {f: c for f, c in self._contracted(factors).get(shift, {}).items() if c}
        total = np.zeros(points.size)
        if whole:
            terms, unit = as_sum(whole)
            total = points.modulus.times(points.polynomial(terms), unit)
        for part, rest, ways in _divisors(factors, len(factors) - 1) if factors else ():
            if (lower := self.connected(part, shift)) is not None:
                term = points.modulus.times(lower, points.values([rest])[0])
                total = points.modulus.minus(total, points.modulus.times(term, ways))
        return total if total.any() else None


class Elements:
    """Holds the values of all bases; `bases` must hold each divisor of each of its monomials."""

    def __init__(
        self,
        matrices: Matrices,
        bases: dict[Word, list[Factors]],
        moduli: Sequence[int],
        resources: Resources,
        seed: int,
    ) -> None:
        self._matrices, self._bases, self.moduli = matrices, bases, moduli
        count, k = max(map(len, bases.values())), len(moduli)
        states, squares = (sum(len(basis) ** n for basis in bases.values()) for n in (1, 2))
        work = f"the operators on {states} singlets"
        resources.require_memory(
            k * (4 * states * count + 8 * squares + 80 * count**2 + 10**5 * count), work
        )
        # Column i·k + j is point i modulo prime j, so that the first points are the first columns.
        size = min(matrices.N, max(2, *map(sum, bases)))
        entries = np.random.default_rng(seed).integers(
            -(2**10), 2**10, (matrices.d, size, size, count * k)
        )
        if matrices.is_traceless:
            entries[:, 0, 0] -= np.trace(entries, axis1=1, axis2=2)
        self._points = Points(entries, np.tile(np.array(moduli, dtype=np.int64), count))
        self._places = {f: place for basis in bases.values() for place, f in enumerate(basis)}
        self._values = {
            m: self._points.values(basis).astype(np.float32) for m, basis in bases.items()
        }
        self._grams: dict[Word, Residues] = {}
        self._overlaps: dict[Word, Residues] = {}
        self._lowering = cache(self._lowering_action)
        self._grouped = cache(self._by_divisor)

    def _lowering_action(self, loop: str) -> _Action:
        return _Action({((reverse(loop),), 0): 1}, self._matrices, self._points, len(loop))

    def _by_divisor(self, source: Word, first: int, most: int) -> list[tuple[Factors, Word, Any]]:
        groups = defaultdict(list)
        for row, factors in enumerate(self._bases[source][first:]):
            for part, rest, ways in _divisors(factors, most):
                groups[part].append((row, self._places[rest], ways))
        d = self._matrices.d
        found = []
        for part, members in groups.items():
            rows, rests, counts = zip(*members, strict=True)
            column = np.array(counts, dtype=object)[:, None]
            weights = None if max(counts) == 1 else Modulus(self.moduli).of(column)
            lower = subtract(source, total_multidegree(part, d))
            found.append((part, lower, (np.array(rows), np.array(rests), weights)))
        return found

    def _applied(
        self, action: _Action, source: Word, shifts: Sequence[_Shift], first: int = 0
    ) -> Residues:
        """The action on the source's basis from `first` on, as [prime, monomial, point]."""
        count, k = len(self._bases[add(source, shifts[0][0])]), len(self.moduli)
        modulus = Modulus(self._points.p[: count * k])
        total = Total(modulus, (len(self._bases[source]) - first, count * k))
        for shift in shifts:
            for part, lower, (rows, rests, ways) in self._grouped(source, first, shift[1]):
                if (connected := action.connected(part, shift)) is not None:
                    values: Any = self._values[lower][rests, : count * k]
                    if ways is not None:
                        values = modulus.times(values, np.tile(ways, count))
                    total.add_times(rows, values, connected[: count * k])
        return np.ascontiguousarray(total.value().reshape(-1, count, k).transpose(2, 0, 1))

    def _product(self, left: Residues, right: Residues) -> Residues:
        return np.stack(
            [modulo(p).matmul(a, b) for a, b, p in zip(left, right, self.moduli, strict=True)]
        )

    def _gram(self, m: Word) -> Residues:
        """⟨g·u|v⟩ = ⟨u|g†v⟩, where g is the lowest factor; by symmetry v has no lower one."""
        if m not in self._grams:
            basis, first = self._bases[m], 0
            gram = np.ones((len(self.moduli), len(basis), len(basis)))
            for (_, loop), group in itertools.groupby(
                filter(None, basis), lambda f: min(map(graded_label, f))
            ):
                rests = [self._places[removed(factors, loop)] for factors in group]
                own = total_multidegree((loop,), self._matrices.d)
                values = self._applied(
                    self._lowering(loop), m, [(tuple(-n for n in own), len(loop))], first
                )
                columns = self._product(values, self._overlap(subtract(m, own))[:, :, rests])
                gram[:, first:, first : first + len(rests)] = columns
                gram[:, first : first + len(rests), first:] = columns.transpose(0, 2, 1)
                first += len(rests)
            self._grams[m] = gram.astype(np.float32)
        return self._grams[m].astype(float)

    def _overlap(self, m: Word) -> Residues:
        """The matrix [prime, point, monomial] from an invariant's values to its overlaps."""
        if m not in self._overlaps:
            size, k = len(self._bases[m]), len(self.moduli)
            values = self._values[m][:, : size * k].reshape(size, size, k).transpose(2, 0, 1)
            solutions = []
            for left, right, p in zip(values, self._gram(m), self.moduli, strict=True):
                solved = echelon(np.hstack([left, right]), p)
                if len(solved.pivots) < size or solved.pivots.max() >= size:
                    raise SingularPointsError("the points do not separate the basis")
                solutions.append(solved.reduced[np.argsort(solved.pivots)])
            self._overlaps[m] = np.array(solutions, dtype=np.float32)
        return self._overlaps[m].astype(float)

    def _block(self, residues: Residues, total: Word, operator: Sum) -> Block:
        count = len(_enough(self._matrices, _bound(self._matrices, total, operator)))
        denominator = _denominator(self._matrices, sum(total))
        scaled = [
            modulo(p).times(r, denominator)
            for r, p in zip(residues, self.moduli[:count], strict=False)
        ]
        return Block(from_residues(np.array(scaled), self.moduli[:count]), denominator)

    def gram(self, m: Word) -> Block:
        return self._block(self._gram(m), add(m, m), (((), 1),))

    def raising(self, operator: Sum, is_creation: bool = False) -> "Raising":
        """The parts of a homogeneous operator that lower no level; or only its highest part."""
        N, d, is_traceless = self._matrices
        ordered = (
            dict(operator) if is_creation else laplacian(is_traceless).uncomplete(dict(operator), N)
        )
        shifts, actions = defaultdict(set), {}
        for own in sorted({total_degree(factors) for factors in ordered}):
            terms = {(f, 0): c for f, c in ordered.items() if total_degree(f) == own}
            orders = 0 if is_creation else own // 2
            actions[own] = _Action(terms, self._matrices, self._points, orders)
            for m in {total_multidegree(factors, d) for factors, _ in terms}:
                for taken in words_up_to(orders, m):
                    shifts[subtract(m, add(taken, taken))].add((own, sum(taken)))
        return Raising(operator, actions, shifts)

    def element(self, raising: "Raising", source: Word, shift: Word) -> Block:
        target = add(source, shift)
        parts = np.stack(
            [
                self._applied(raising.actions[own], source, [(shift, order)])
                for own, order in raising.shifts[shift]
            ],
            axis=1,
        )
        values = np.stack([modulo(p).sum(part) for part, p in zip(parts, self.moduli, strict=True)])
        residues = self._product(values, self._overlap(target)).transpose(0, 2, 1)
        # The bound holds for each term's multidegree; the largest count of pairings covers all.
        totals = (
            add(add(source, target), total_multidegree(f, len(shift))) for f, _ in raising.operator
        )
        total = max(totals, key=lambda m: _bound(self._matrices, m, raising.operator))
        return self._block(residues, total, raising.operator)


class Raising(NamedTuple):
    operator: Sum
    actions: dict[int, _Action]  # by the degree of the normal-ordered terms
    shifts: dict[
        Word, set[tuple[int, int]]
    ]  # for each change of multidegree, the degrees and orders
