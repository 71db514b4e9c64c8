"""Generators of the invariants, and a basis of monomials in them, multidegree by multidegree."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from collective.algebra.borders import border_candidates, graded_label
from collective.algebra.factors import Factors, Label
from collective.algebra.polynomial import Polynomial, combine, rational_parts
from collective.algebra.words import Word, fits, graded, words_in
from collective.engine.rings.expansions import (
    ATTEMPTS,
    MAX_DIMENSION,
    expansions,
    separating_points,
)
from collective.engine.rings.invariants import Invariants
from collective.engine.rings.points import as_sum
from collective.linalg.modular import independent_rows, row_relations
from collective.linalg.residues import Residues, primes
from collective.storage.checkpoint import Checkpoint
from collective.support.limits import require_at_most
from collective.support.parallel import blas_threads_for, completed, cores
from collective.support.resources import Resources

PRIME = next(primes())
_THREADED_DIMENSION = 500


class Piece(NamedTuple):
    """One multidegree. Modulo the prime, each of `border` is its row of `rules` times `basis`."""

    basis: list[Factors]
    border: list[Factors]
    rules: Residues


class _MultidegreeTask(NamedTuple):
    invariants: Invariants
    prime: int
    multidegree: Word
    products: Sequence[Factors]
    dimension: int
    resources: Resources


def _rank(task: _MultidegreeTask) -> Piece:
    """The first independent products, and then as many single fields as it takes."""
    invariants, prime, multidegree, products, wanted, resources = task
    degree = sum(multidegree)
    for attempt in range(ATTEMPTS):
        chosen = separating_points(invariants, degree, wanted, len(products), resources, attempt)
        points = invariants.points(chosen, prime)
        with blas_threads_for(wanted):
            independent, rules = row_relations(points.values(products), prime)
        basis = [products[place] for place in independent]
        border = [products[place] for place in sorted({*range(len(products))} - {*independent})]
        if len(basis) < wanted and degree <= invariants.longest_generator:
            rows = [*basis, *((label,) for label in invariants.fields(multidegree))]
            basis = [rows[place] for place in independent_rows(points.values(rows), prime)]
        if len(basis) == wanted:
            return Piece(basis, border, np.pad(rules, ((0, 0), (0, wanted - len(independent)))))
    raise ArithmeticError(f"the invariants of multidegree {multidegree} do not have Molien's rank")


class StandardBasis:
    """It grows on demand, and does not depend on the order of the requests."""

    def __init__(self, invariants: Invariants, prime: int = PRIME) -> None:
        self.invariants, self._prime, self.dimension = invariants, prime, invariants.dimension
        self.pieces: dict[Word, Piece] = {}
        self._known: dict[Word, list[Factors]] = {}
        self._standard: set[Factors] = set()
        self._generators: list[tuple[Label, Word]] = []

    def generators(self) -> list[Label]:
        """Those of the multidegrees covered so far."""
        return sorted((label for label, _ in self._generators), key=graded_label)

    def _store(self, multidegree: Word, piece: Piece) -> None:
        self._standard.update(piece.basis)
        singles = {(factors[0], multidegree) for factors in piece.basis if len(factors) == 1}
        self._generators += sorted(singles - set(self._generators))
        self._known[multidegree], self.pieces[multidegree] = piece.basis, piece

    def _without_points(self, m: Word, products: list[Factors]) -> Piece | None:
        wanted, degree = self.dimension(m), sum(m)
        if not wanted:
            return Piece([], products, np.zeros((len(products), 0)))
        may_hold_generators = 0 < degree <= self.invariants.longest_generator
        if may_hold_generators and self.invariants.is_free_at(m):
            singles = [(label,) for label in self.invariants.fields(m)]
            return Piece([*products, *singles], [], np.zeros((0, wanted)))
        if len(products) == wanted and not may_hold_generators:
            return Piece(products, [], np.zeros((0, wanted)))  # they span, so they are a basis
        return None

    def cover(
        self,
        multidegrees: Iterable[Word],
        resources: Resources,
        checkpoint: Checkpoint | None = None,
    ) -> None:
        """Find these pieces; with each multidegree, the list must hold all that fit in it."""
        missing = sorted((m for m in multidegrees if m not in self.pieces), key=graded)
        if not missing:
            return
        largest = max(map(self.dimension, missing[::-1]))
        work = f"ranking the invariants of degree {sum(missing[-1])} at N = {self.invariants.N}"
        require_at_most(largest, MAX_DIMENSION, work, "invariants")
        threads = cores() if largest > _THREADED_DIMENSION else 1
        with resources.workers(threads) as pool, resources.progress(len(missing), work) as advance:
            for _, level in itertools.groupby(missing, key=sum):
                tasks = []
                for m in sorted(level, key=self.dimension, reverse=True):
                    lower = (pair for pair in self._generators if fits(pair[1], m))
                    products = border_candidates(lower, m, self._known, self._standard)
                    piece = self._without_points(m, products)
                    if piece is None and checkpoint is not None:
                        piece = _restored(checkpoint, m, products, self.dimension(m))
                    if piece is None:
                        size, local = self.dimension(m), resources.local
                        invariants = self.invariants.for_multidegree(m)
                        job = _MultidegreeTask(invariants, self._prime, m, products, size, local)
                        tasks.append(job)
                    else:
                        self._store(m, piece)
                        advance(1)
                for task, piece in completed(_rank, tasks, pool):
                    self._store(task.multidegree, piece)
                    if checkpoint is not None:
                        rules = piece.rules.astype(int).tolist()
                        record = {"prime": PRIME, "rules": rules}
                        checkpoint.write(task.multidegree, piece.basis, record)
                    advance(1)

    def basis(self, multidegree: Word, resources: Resources) -> list[Factors]:
        if multidegree not in self.pieces:
            work = f"the invariants of multidegree {multidegree} at N = {self.invariants.N}"
            require_at_most(self.dimension(multidegree), MAX_DIMENSION, work, "invariants")
            self.cover(words_in(multidegree), resources)
        return self.pieces[multidegree].basis

    def rewritten(self, polynomial: Polynomial, resources: Resources) -> Polynomial:
        """The same invariant in standard monomials, exactly."""
        parts: list[tuple[object, Polynomial]] = []
        for constant, rational in rational_parts(polynomial).items():
            for m, part in by_multidegree(rational, self.invariants).items():
                basis = self.basis(m, resources)
                if self._standard.issuperset(part):
                    parts.append((constant, part))
                elif basis:
                    terms, unit = as_sum(part)
                    piece = self.invariants.for_multidegree(m)
                    [found] = expansions(piece, basis, [(terms,)], sum(m), resources)
                    parts.append((constant, {basis[i]: c * unit for i, c in found.items()}))
        return combine(*parts)


def _restored(
    checkpoint: Checkpoint, m: Word, products: list[Factors], wanted: int
) -> Piece | None:
    def decode(basis: list[Factors], record: dict[str, object]) -> Piece:
        border = sorted(set(products) - set(basis), key=products.index)
        is_whole = all(len(factors) == 1 for factors in set(basis) - set(products))
        if record.get("prime") != PRIME or len(basis) != wanted or not is_whole:
            raise ValueError("it belongs to another computation")
        rules = np.array(record.get("rules"), float).reshape(len(border), wanted)
        return Piece(basis, border, rules)

    return checkpoint.read(m, decode)


def by_multidegree(polynomial: Polynomial, invariants: Invariants) -> dict[Word, Polynomial]:
    parts: dict[Word, Polynomial] = defaultdict(dict)
    for factors, c in polynomial.items():
        parts[invariants.multidegree_of(factors)][factors] = c
    return parts


@lru_cache(maxsize=8)
def standard_basis(invariants: Invariants) -> StandardBasis:
    return StandardBasis(invariants)
