"""The energy of a trial state Ψ² = exp(−S), where S is a single trace of some order.

Its Fisher information is Φ = Σ_a t[a·a], where t are the couplings of S. The cumulants up to the
order are the variables. The loop equations give t and the longer cumulants, and one solution of
their transpose gives the gradient.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from collective.algebra.letters import alphabet
from collective.calculus.descent import Minimum, Slope, Solve, descend, positive_solver
from collective.calculus.roots import Residual, root, solved_linear
from collective.engine.saddle.polynomials import Evaluator, Numerical
from collective.linalg.arrays import Floats
from collective.models.matrices.planar.fisher import Ansatz
from collective.models.matrices.planar.ladders import Linearised, LoopEquations, LoopSlopes, padded
from collective.models.matrices.planar.moments import in_cumulants
from collective.models.matrices.planar.symmetry import PlanarSymmetry

_MAX_CALLS = 40


class TrialState(NamedTuple):
    """What one search hands to the next, whose arrays may be longer."""

    cumulants: Floats
    couplings: Floats
    multipliers: Floats  # of the loop equations
    solve: Solve | None = None  # by the Hessian, in as many cumulants as there are couplings


class TrialEnergy:
    """Its dependent unknowns are the couplings and then the long cumulants, in natural units."""

    def __init__(
        self, potential: Numerical, symmetry: PlanarSymmetry, ansatz: Ansatz, order: int
    ) -> None:
        self._ansatz, self._equations = ansatz, LoopEquations(ansatz, symmetry.d, order)
        self._short_equations = LoopEquations(ansatz, symmetry.d, order, order)
        self._short = self._equations.couplings
        self._potential = Evaluator(in_cumulants(potential, ansatz.length, symmetry.projection))
        self._to_loops = ansatz.of_matrices(self._potential.labels)
        squares = ansatz.of_matrices([letter * 2 for letter in alphabet(symmetry.d)])
        self._trace = squares.sum(axis=0).real[: self._short]

    def _begin(self, start: TrialState) -> None:
        count, short = len(self._ansatz.lengths), self._short
        cumulants, couplings = padded(start.cumulants, count), padded(start.couplings, short)
        self._start, self._units = start, self._equations.units(cumulants)
        self._state = TrialState(cumulants, couplings, padded(start.multipliers, count))
        # A unit of the couplings is what moves one short equation by its unit.
        push = self._short_equations.at(cumulants, couplings).push
        joining = np.array([push(0 * cumulants, t) for t in np.diag(self._units.couplings)]).T
        inverse = np.linalg.pinv(joining / self._units.residual[:short, None], 1e-13)
        self._to_couplings = self._units.couplings[:, None] * inverse

    def _changes(self, dependent: Floats) -> LoopSlopes:
        cumulants = dependent * self._units.cumulants
        cumulants[: self._short] = 0
        return LoopSlopes(cumulants, self._to_couplings @ dependent[: self._short])

    def _by_dependent(self, slopes: LoopSlopes) -> Floats:
        """The transpose of `_changes`."""
        of_long = (slopes.cumulants * self._units.cumulants)[self._short :]
        return np.asarray(np.r_[slopes.couplings @ self._to_couplings, of_long])

    def _solved(self, short: Floats, goal: float) -> tuple[TrialState, Linearised] | None:
        """The loop equations, from the last solution."""
        last, unit = self._state, self._units.residual
        first = np.r_[short, last.cumulants[self._short :]]
        tried: list[tuple[TrialState, Linearised]] = []  # only the last

        def residual(dependent: Floats) -> Residual:
            cumulants, couplings = self._changes(dependent)
            state = TrialState(first + cumulants, last.couplings + couplings, last.multipliers)
            here = self._equations.at(state.cumulants, state.couplings)
            tried[:] = [(state, here)]
            return Residual(here.residual / unit, lambda v: here.push(*self._changes(v)) / unit)

        is_possible = (self._ansatz.variances(first) > 0).all()
        return (
            tried[0] if is_possible and root(residual, 0 * first, goal).residual <= goal else None
        )

    def _multipliers(self, here: Linearised, of_cumulants: Floats, goal: float) -> Floats:
        """The λ for which E + λ·residual does not change with the dependent unknowns."""
        last, unit = self._state.multipliers, self._units.residual
        slopes = self._by_dependent(LoopSlopes(of_cumulants, self._trace / 8))

        def transposed(multipliers: Floats) -> Floats:
            return self._by_dependent(here.pull(multipliers / unit))

        lacking = -slopes - transposed(last * unit)
        return last + solved_linear(transposed, lacking, goal * np.linalg.norm(slopes)) / unit

    def slope(self, short: Floats, goal: float) -> Slope | None:
        """The value is right to the square of the `goal`, and the gradient to the goal itself."""
        if (found := self._solved(short, goal)) is None:
            return None
        state, here = found
        kinetic, loops = self._trace @ state.couplings / 8, self._to_loops @ state.cumulants
        if not kinetic > 0:
            return None
        potential, size = self._potential.value(loops)
        of_potential = (self._potential.gradient(loops) @ self._to_loops).real
        multipliers = self._multipliers(here, of_potential, goal)
        self._state = state._replace(multipliers=multipliers)
        value = kinetic + potential.real + multipliers @ here.residual
        gradient = (of_potential + here.pull(multipliers).cumulants)[: self._short]
        return Slope(value, gradient, kinetic + size, lambda: self._solver(loops))

    def _solver(self, loops: Floats) -> Solve:
        """By what the last search has learnt, if it had this order. Or else as near a Gaussian.

        There the residual of a loop is its cumulant times a stiffness D, and Φ″ = 2 D Ω⁻¹ D.
        """
        if self._start.solve is not None and len(self._start.couplings) == self._short:
            return self._start.solve
        units, short = self._units, self._short
        lengths, to_loops = self._ansatz.lengths[:short], self._to_loops[:, :short]
        metric = np.linalg.pinv(self._equations.inverse_metric().toarray(), hermitian=True)
        stiffness = (units.residual / units.cumulants)[:short] * (lengths > 1)
        half = (lengths * stiffness)[:, None] * (metric @ self._to_couplings) * units.couplings
        kinetic = (half + half.T) * np.outer(lengths > 1, lengths > 1) / 8
        hessian = kinetic + (to_loops.T @ self._potential.hessian(loops) @ to_loops).real
        typical = (units.residual * units.cumulants**-3)[:short] / 4
        # Pairings that are not independent leave flat directions.
        return positive_solver(hessian + np.diag(kinetic.diagonal()) / 1000, typical / 100)

    def minimum(
        self, start: TrialState, precision: float, fall: float
    ) -> tuple[Minimum, TrialState]:
        """It fails if the energy falls by more than `fall` of its scale."""
        with np.errstate(all="ignore"):
            self._begin(start)
            slope = partial(self.slope, goal=max(precision**0.5 / 10, 1e-12))
            short = self._state.cumulants[: self._short]
            found = descend(
                slope, short, precision=precision, max_calls=_MAX_CALLS, max_fall=fall, renewal=99
            )
        return found, self._state._replace(solve=found.solve)
