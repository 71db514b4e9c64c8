"""The levels of ever larger truncations. One large space serves several, as its corners."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from collective.calculus.quadrature.space import ACCURACY
from collective.engine.basis import Symmetry
from collective.engine.forces import Forces, NoTailError, Rule
from collective.hilbert.converged.problem import SpectrumProblem
from collective.hilbert.converged.tails import self_consistent
from collective.linalg.arrays import Values
from collective.linalg.eigen.lowest import lowest_levels
from collective.linalg.eigen.operator import ROUNDING, Apply, FloatOperator, Levels, row_bands
from collective.linalg.eigen.warm import refined_levels
from collective.support.doubts import keeping_doubts
from collective.support.parallel import cores, side_by_side
from collective.support.work import record, spend, spent_so_far
from collective.system.system import Frequencies

GUARDS = 2  # levels above those asked for, which might come down
_DENSE_STATES = 300

# Steps of work, of about a nanosecond each.
_PER_SPACE, _PER_ELEMENT, _PER_STATE = 2 * 10**7, 400, 20_000
_PRODUCTS = 11  # for each level


def heights() -> Iterator[int]:
    """Quanta above the first level. The steps are even, because parity may skip odd ones."""
    height = 2
    while True:
        yield height
        height += 2 * max(1, round(0.07 * height))


class Rung(NamedTuple):
    """One truncation, solved."""

    level: int
    size: int
    levels: dict[Rule, Levels]
    floor: float  # an error that the truncation has at least, as a few particles show
    noise: float  # of the matrix elements
    symmetry: Symmetry  # to which the basis of its vectors is adapted
    accuracy: float  # of those vectors


def _accuracy_of(levels: Levels, bare: FloatOperator) -> float:
    """Of the vectors. A small matrix is solved to its rounding, which the nearest gap magnifies."""
    errors = levels.errors[: max(1, len(levels.values) - GUARDS)]
    by_energies, gaps = math.sqrt(errors.max()) / 5, np.diff(levels.values)
    if len(bare.magnitudes) > _DENSE_STATES:
        return by_energies
    rounding = max(10 * ROUNDING * bare.magnitudes.max(), errors.max())
    return float(min(by_energies, rounding / gaps[gaps > 6 * rounding].min(initial=1)))


class TruncatedHamiltonian:
    """The Hamiltonian in one space."""

    def __init__(self, problem: SpectrumProblem, frequencies: Frequencies, level: int) -> None:
        before = spent_so_far()
        self.space = problem.space(level, frequencies)
        terms = self.space.in_basis(self.space.system)
        self.symmetry = self.space.symmetry_of(terms)
        operators = self.space.adapted(self.symmetry)
        bare = terms._replace(forces=[force for force in terms.forces if not force.is_effective])
        with keeping_doubts() as self.doubts:
            self._operator = operators.hamiltonian(bare)._replace(in_balls=dict)
        inexact = sum(doubt.error for doubt in self.doubts)
        self._pair_count = math.comb(problem.system.size, 2)
        summands = max(problem.system.size, self._pair_count)
        self._noise = (inexact + ACCURACY * bool(bare.forces)) * summands
        self._pairs, self._floors = None, np.zeros(level + 1)
        self._escape: Callable[[int, Values], float] = lambda level, vector: 0
        if terms.forces:
            forces, trap = operators.able(Forces), operators.float_frequencies
            if problem.effective:
                self._pairs = forces.effective(problem.effective, trap)
            elif problem.pairs:
                defects = np.repeat(problem.pair_defects(frequencies), 2)[: level + 1]
                self._floors[: len(defects)] += defects
            if problem.external:
                self._escape = forces.escape(problem.external, trap)
        if self._pairs:  # so that the two particles are solved now, and count as building
            with keeping_doubts() as doubts:
                self._pairs.applier(level, self.space.basis.dim, "room")
            self.doubts += doubts
        size = self.space.basis.dim
        elements = self._operator.matrix.nnz + (self._pairs.cost(size) // 6 if self._pairs else 0)
        record(_PER_SPACE + _PER_ELEMENT * elements + _PER_STATE * size)
        self.building_work = spent_so_far() - before  # without what the basis knows beforehand
        record(self.space.basis.preparation)

    def _cost(self, size: int) -> int:
        """Of one product with a vector."""
        elements = int(self._operator.matrix.indptr[size])
        return elements + (self._pairs.cost(size) if self._pairs else 0)

    def _direct_work(self, size: int, count: int) -> float:
        """Of the solver that needs no start."""
        return 10**7 + _PRODUCTS * (count + 3) * (5 * self._cost(size) + 20 * count * size)

    def _levels(
        self,
        bare: FloatOperator,
        pairs: Apply | None,
        count: int,
        start: Values | None,
        accuracy: float,
    ) -> Levels:
        from scipy.sparse import csr_array

        size, resources = len(bare.magnitudes), self.space.resources
        if size <= max(_DENSE_STATES, 6 * count) or (start is None and pairs is None):
            if pairs is not None:
                force = pairs(np.eye(size))
                matrix = bare.matrix + csr_array((force + force.T) / 2)
                bare = FloatOperator(matrix, bare.magnitudes + abs(force).sum(axis=1), dict)
            record(self._direct_work(size, count) / 5)
            return lowest_levels(bare, count, resources)

        bands = [(rows,) for rows in row_bands(bare.matrix, cores())]

        def apply(vectors: Values) -> Values:
            columns = vectors.shape[1]  # a block of vectors shares each pass through the operator
            spend(5e5 + (columns + 3) * self._cost(size) / 2 + 150 * count * size)
            images = side_by_side(lambda rows: rows @ vectors, bands, len(bands) > 1)
            return np.asarray(np.concatenate(images) + (pairs(vectors) if pairs else 0))

        resources.require_memory(200 * count * size, f"finding {count} eigenvectors")
        guess = np.eye(count) if start is None else start
        diagonal = bare.matrix.diagonal().real
        guess = guess.astype(np.result_type(guess, bare.matrix.dtype))
        found = refined_levels(apply, diagonal, guess, math.sqrt(accuracy) / 100)
        if pairs is None and found.errors[:-1].max() > accuracy:
            spend(self._direct_work(size, count))
            return lowest_levels(bare, count, resources)
        return found

    def _with_tails(
        self, bare: FloatOperator, level: int, rough: Levels, accuracy: float
    ) -> Levels:
        assert self._pairs is not None
        size, count = rough.vectors.shape
        pairs_at = partial(self._pairs.applier, level, size, "tail")

        def hamiltonian_at(energy: float) -> Apply:
            spend(_PER_SPACE / 4 + count * self._cost(size))
            return lambda vectors: bare.matrix @ vectors + pairs_at(energy)(vectors)

        def levels_at(energy: float) -> Levels:
            return self._levels(bare, pairs_at(energy), count, rough.vectors, accuracy)

        return self_consistent(hamiltonian_at, levels_at, rough.values)

    def rung(
        self, level: int, rules: list[Rule], count: int, below: Rung | None, accuracy: float
    ) -> Rung:
        size = self.space.basis.size_up_to(level)
        bare, found = self._operator.corner(size), dict[Rule, Levels]()
        for rule in rules:
            if rule == "tail":
                with suppress(NoTailError):
                    found[rule] = self._with_tails(bare, level, found["room"], accuracy)
                continue
            pairs = self._pairs.applier(level, size, rule) if self._pairs else None
            start = None if below is None else below.levels[rule].vectors
            found[rule] = self._levels(bare, pairs, count, start, accuracy)
        noise = self._noise + (self._pair_count * self._pairs.error if self._pairs else 0)
        states = found["room"].vectors.T[sorted({0, max(0, count - 1 - GUARDS)})]
        floor = self._floors[level] + max(self._escape(level, state) for state in states)
        of_vectors = _accuracy_of(found["room"], bare)
        return Rung(level, size, found, float(floor), noise, self.symmetry, of_vectors)
