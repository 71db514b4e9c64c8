"""The correlator of the ground state at finite N, in ever larger truncations."""

from dataclasses import replace

import numpy as np
import sympy

from collective.algebra.letters import boson
from collective.algebra.loops import closed
from collective.algebra.polynomial import collect, times
from collective.calculus.extrapolation import Decay
from collective.engine.ascent import AT_ROUNDING, Ascent, out_of_effort
from collective.engine.basis import Cut, ProbeMatrix
from collective.engine.limits import Convergence
from collective.hilbert.converged.ladder import heights
from collective.hilbert.converged.truncations import MAX_DEGENERACY
from collective.hilbert.truncated import TruncatedSpace
from collective.linalg.arrays import Values
from collective.linalg.eigen.lowest import lowest_levels
from collective.linalg.eigen.operator import FloatOperator
from collective.linalg.eigen.poles import MAX_STEPS, poles_of
from collective.support.doubts import keeping_doubts
from collective.support.limits import require_at_most
from collective.support.resources import Resources
from collective.support.work import Meter, record, spent_so_far
from collective.system.correlator import Approximation, Refinement, read_open_words
from collective.system.potentials import Potential
from collective.system.system import System

_TIMES = (0, 1, 4)  # over the lowest frequency, at which the tolerance is asked for
_ACCURACY = 1e-11
_MAX_HEIGHT = 600


def with_probe(system: System, operator: Potential) -> tuple[System, System]:
    """The system with a free matrix B of frequency 1, and the operator √2·tr(B w) in it.

    That operator has the correlator of w, times the e^(−t) of the probe's quantum.
    """
    words, probe = read_open_words(operator, system), boson(system.d + 1)
    wider = replace(system, d=system.d + 1, trap=(*system.trap, sympy.S.One))
    loops = collect(((closed(probe + w),), times(c, sympy.sqrt(2))) for w, c in words.items())
    terms = system.model.normalised(loops)
    return wider, System(system.model, system.N, wider.d, wider.trap, terms)


class CorrelatorClimb(Ascent):
    """No sector is used, since the operator may lead out of any."""

    def __init__(
        self,
        systems: tuple[System, System],
        probe: ProbeMatrix | None,
        decay: Decay,
        tolerance: float,
        resources: Resources,
    ) -> None:
        """`systems` have the terms of the Hamiltonian, and those of the operator."""
        (self._system, self._operator), self._probe = systems, probe
        self._tolerance, self._resources = tolerance, resources
        least = self._system.degree + self._operator.degree
        self._convergence, self._heights = Convergence(decay, least, is_fixed=True), heights()
        self._approximations: list[Approximation] = []
        self._last_work, self._last_size = 0.0, 1

    @property
    def has_result(self) -> bool:
        return bool(self._approximations)

    @property
    def refinement(self) -> Refinement:
        return Refinement(self._convergence, self._approximations[-5:])

    @property
    def level(self) -> int:
        return self._approximations[-1].size

    def errors(self) -> list[float]:
        """At each of the times."""
        frequencies = self._approximations[-1].frequencies
        lowest = frequencies[frequencies > 1e-6].min(initial=np.inf)
        return [self.refinement.limit(lambda w: np.exp(-w * t / lowest)).error for t in _TIMES]  # noqa: B023

    def _ground_level(self, H: FloatOperator) -> tuple[float, Values]:
        """Its energy, and all its states."""
        count, size = 2, len(H.magnitudes)
        while True:
            values, vectors, *_ = lowest_levels(H, min(count, size), self._resources)
            is_lowest = values - values[0] < 1e-9 * max(1, abs(values[0]))
            if count >= size or not is_lowest.all():
                return float(values[0]), vectors[:, is_lowest]
            require_at_most(count, MAX_DEGENERACY, "the ground level", "states or more")
            count *= 3

    def _solved(self, space: TruncatedSpace) -> Approximation:
        """A degenerate ground level is averaged over."""
        self._resources.require_memory(16 * MAX_STEPS * space.basis.dim, "the correlator")
        H = space.hamiltonian(space.in_basis(self._system))._replace(in_balls=dict)
        operator = space.matrix(space.in_basis(self._operator), exact=False, with_trap=False)
        record(3e7 + space.basis.preparation + 700 * (H.matrix.nnz + operator.nnz))
        energy, states = self._ground_level(H)
        images = operator @ states
        size = np.linalg.norm(images)
        images = images - states * np.vdot(states, images) / states.shape[1]
        images *= np.linalg.norm(images) > _ACCURACY * size
        energies, weights = np.hstack([poles_of(H.matrix, image) for image in images.T])
        gaps = np.maximum(0, energies - energy - (self._probe is not None))
        return Approximation.of(space.cut.max_level, 0, _ACCURACY, gaps, weights / states.shape[1])

    def step(self, meter: Meter) -> str | None:
        if self._approximations and (error := max(self.errors())) <= self._tolerance:
            return "it is good enough"
        if (
            self._approximations
            and error < 100 * _ACCURACY * self._approximations[-1].weights.sum()
        ):
            return AT_ROUNDING
        if (level := next(self._heights)) > _MAX_HEIGHT:
            return f"the level has reached {_MAX_HEIGHT}"
        space = TruncatedSpace.of(self._system, Cut(level, probe=self._probe), self._resources)
        space.basis.require_fits(1)
        growth, before = space.basis.dim / self._last_size, spent_so_far()
        expected = max(space.basis.preparation, self._last_work * growth**1.5)
        if self._approximations and expected > meter.left:
            return out_of_effort(meter)
        with keeping_doubts():  # the spectrum has reported those of its elements
            self._approximations.append(self._solved(space))
        self._last_work, self._last_size = spent_so_far() - before, space.basis.dim
        return None
