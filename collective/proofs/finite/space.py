"""The Hamiltonian on trial states, in balls, with all that it adds beyond their level."""

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import flint
import numpy as np

from collective.algebra.polynomial import Polynomial, as_sympy
from collective.engine.basis import Cut
from collective.engine.entries import ROUGH_BALLS, Entries, summed
from collective.hilbert.converged.problem import SpectrumProblem
from collective.linalg.arrays import Floats, Sparse, Values
from collective.proofs.statement import Statement, exact_parts
from collective.support.limits import require_at_most
from collective.support.resources import Resources
from collective.support.work import record, spend
from collective.system.system import System

BITS = 100
MAX_STATES = 3000  # in a trial state
_PER_ELEMENT = 1500  # steps of work, for a product of balls


class GroundSector(NamedTuple):
    """A nodeless ground state is even and round, wherever the potential is."""

    is_even: bool = False
    is_round: bool = False  # in the plane of the first two axes


def problem_of(statement: Statement, sector: GroundSector) -> SpectrumProblem:
    model, N, d = statement[:3]
    system = System(model, N, d, (as_sympy(1),) * d, statement.without_trap)
    cut = Cut(0, None, 1 if sector.is_even else None, 0 if sector.is_round else None)
    return SpectrumProblem(system, cut, Resources())


def holds_ground_state(statement: Statement, sector: GroundSector) -> bool:
    if sector == GroundSector():
        return True
    problem = problem_of(statement, sector)
    is_kept = not problem.space(0).basis.is_left_by(problem.system.polynomial)
    return problem.system.has_nodeless_ground and is_kept


class BallOperator(NamedTuple):
    """Its columns are the trial states, and its rows all states that they lead to."""

    entries: Entries  # sorted by row
    shape: tuple[int, int]

    def in_floats(self) -> Sparse:
        from scipy.sparse import csr_array

        rows, columns, values = self.entries
        return csr_array((values.astype(float), (rows, columns)), self.shape)

    def times(self, vectors: Floats) -> flint.arb_mat:
        rows, columns, values = self.entries
        spend(_PER_ELEMENT * len(values) * vectors.shape[1])
        image, starts = (
            np.zeros((self.shape[0], vectors.shape[1]), object),
            np.flatnonzero(np.diff(rows, prepend=-1)),
        )
        for number, vector in enumerate(vectors.T if len(rows) else ()):
            image[rows[starts], number] = np.add.reduceat(values * _balls(vector)[columns], starts)
        return flint.arb_mat(image.tolist())


def _balls(numbers: Floats) -> Values:
    return np.array([*map(flint.arb, numbers.tolist())])


class TrialSpace:
    """The states of `FockSpace` up to a level, in a trap of this frequency. Use it at `BITS`.

    Where elements may be complex, each state comes twice: by itself, and then times i.
    """

    def __init__(self, statement: Statement, sector: GroundSector, frequency: Fraction, level: int):
        self._statement, problem = statement, problem_of(statement, sector)
        trap = (as_sympy(frequency),) * statement.d
        system = problem.in_trap(trap)
        self._space = problem.space(level + max(2, system.degree), trap)
        self._space.basis.require_fits(2000)
        self._size = self._space.basis.size_up_to(level)
        require_at_most(self._size, MAX_STATES, f"a trial state of level {level}", "amplitudes")
        spend(self._space.basis.preparation)

    def _entries(self, polynomial: Polynomial) -> Entries:
        entries = self._space.basis.operator(self._space.rescaled(polynomial), ROUGH_BALLS)[0]
        record(6 * _PER_ELEMENT * len(entries.rows))
        return Entries(*(part[entries.columns < self._size] for part in entries))

    @cached_property
    def _hamiltonian(self) -> Entries:
        states, energies = np.arange(self._size), self._space.energies(ROUGH_BALLS)[: self._size]
        return summed(
            [self._entries(self._space.system.polynomial), Entries(states, states, energies)]
        )

    @cached_property
    def copies(self) -> int:
        """Of each state, and so of each level."""
        is_real = not any(exact_parts(c)[1] for c in self._statement.potential.values())
        return (
            1
            if is_real and not any(isinstance(x, flint.acb) for x in self._hamiltonian.values)
            else 2
        )

    def _real(self, entries: Entries) -> BallOperator:
        rows, columns, values = entries
        shape = self.copies * self._space.basis.dim, self.copies * self._size
        real = np.array([x.real for x in values], dtype=object)
        if self.copies == 1:
            return BallOperator(Entries(rows, columns, real), shape)
        imaginary = np.array([x.imag for x in values], dtype=object)
        parts = {(0, 0): real, (1, 1): real, (1, 0): imaginary, (0, 1): -imaginary}
        return BallOperator(
            summed(Entries(2 * rows + i, 2 * columns + j, x) for (i, j), x in parts.items()), shape
        )

    @cached_property
    def hamiltonian(self) -> BallOperator:
        return self._real(self._hamiltonian)

    def operator(self, polynomial: Polynomial) -> BallOperator:
        return self._real(self._entries(polynomial))

    def padded(self, vectors: Floats) -> flint.arb_mat:
        """Columns of amplitudes, with zeros for the higher states."""
        height, width = self.hamiltonian.shape
        if len(vectors) != width:
            raise ValueError(f"a trial state has {len(vectors)} amplitudes instead of {width}")
        return flint.arb_mat(np.pad(vectors, ((0, height - width), (0, 0))).tolist())
