"""What is measured in one level of a run: means, densities and occupations, with their errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from collective.calculus.extrapolation import Decay, envelope_errors, limit_of
from collective.engine.forces import Forces, Observed, OneBody
from collective.hilbert.converged.means import Level, averaged, mean_in
from collective.hilbert.truncated import BasisTerms, TruncatedSpace
from collective.linalg.arrays import Floats, Values
from collective.support.accuracy import Estimate, Estimates
from collective.support.work import spend
from collective.system.system import System

_SLOWEST = 0.5  # the power of the level that a cusp leaves
_NEIGHBOUR = 0.3  # in oscillator lengths: about a quarter of the shortest wave


@dataclass(frozen=True)
class Measurement:
    """`space` is the last truncation, and the vectors of `level` are in its states."""

    space: TruncatedSpace
    hamiltonian: BasisTerms
    level: Level
    accuracy: float  # of the vectors
    power: float  # of the level, as which the energies converge at least
    energy_error: float

    @property
    def is_void(self) -> bool:
        return self.energy_error == math.inf

    @property
    def _admixture(self) -> float:
        """What an effective force lacks is a perturbation as large as the error of the energy."""
        quantum = float(self.space.float_frequencies.min())
        return self.energy_error / quantum if self.hamiltonian.is_effective else 0

    def _images(
        self, terms: BasisTerms, tail_of: tuple[int, ...] | None
    ) -> tuple[list[Values], float]:
        """Of the vectors in each truncation; and the error that the solution of two bodies has."""
        space, (heights, each, _) = self.space, self.level
        pairs = [force for force in terms.forces if force.is_pair and self.hamiltonian.is_effective]
        bare = terms._replace(forces=[force for force in terms.forces if force not in pairs])
        matrix = space.matrix(bare, exact=False, with_trap=False)
        images = [matrix[: len(v), : len(v)] @ v for v in each]
        if not self.hamiltonian.is_effective:
            return images, 0
        forces = [force for force in self.hamiltonian.forces if force.is_effective]
        observed = Observed(terms.polynomial, pairs, tail_of)
        more = space.able(Forces).transformed(observed, forces, space.float_frequencies)
        for n, (height, v) in enumerate(zip(heights, each, strict=True)):
            level = space.cut.max_level - int(heights[-1] - height)
            images[n] = images[n] + more.applier(level, len(v), "room")(v)
        return images, math.comb(space.system.size, 2) * more.error

    def mean(self, operator: System, tail_of: tuple[int, ...] | None = None) -> Estimate:
        """With `tail_of`, Tan's contact of those species is added."""
        terms, is_effective = self.space.in_basis(operator), self.hamiltonian.is_effective
        images, inexact = self._images(terms, tail_of)
        if self.is_void:
            last = self.level.vectors[-1]
            return Estimate(np.vdot(last, images[-1]).real / last.shape[1], math.inf)
        is_bare = any(not (force.is_pair and is_effective) for force in terms.forces)
        power = _SLOWEST if is_bare or (is_effective and operator.degree > 2) else self.power
        decay = Decay(power, is_monotone=False, is_regular=False)
        accuracy = self.accuracy + 10 * inexact
        value, error = mean_in(self.level, images, accuracy, decay, self._admixture)
        return Estimate(value, error + 10 * inexact * (1 + abs(value)))

    def _with_errors(self, values: Floats, power: float, rest: Floats | float) -> Estimates:
        """From values[truncation, neighbour, …]."""
        errors = envelope_errors(self.level.heights, values, max(_SLOWEST, power)) + rest
        return Estimates(values[-1, 0], errors + (math.inf if self.is_void else 0))

    @property
    def _orbital_levels(self) -> Floats:
        """The quanta of each orbital above the highest that the free ground state may fill."""
        quanta = np.sum(self.space.able(OneBody).orbitals(), axis=1)
        return np.asarray(quanta - max(0, quanta.max() - self.space.cut.max_level))

    def _neighbours(self, positions: Sequence[Floats], unit: Floats) -> list[Floats]:
        """[neighbour, …, axis] for each position: itself, points beside it, and two on the way.

        Those two lie where the basis ends. Beyond them nothing has moved yet, which is no
        convergence: a cusp gives the momenta a tail that the basis has not reached.
        """
        d, height = len(unit), self.level.heights[-1]
        cloud = d - 2 * self._orbital_levels[0]
        shifts, found = _NEIGHBOUR * np.r_[np.eye(d), -np.eye(d)] * unit, []
        for number, x in enumerate(positions):
            radii = np.maximum(1e-9, np.hypot.reduce(x / unit, axis=-1, keepdims=True, initial=0))
            inner = [x * np.minimum(1, math.sqrt(cloud + n) / radii) for n in (height / 2, height)]
            found.append(np.array([x, *(x + shift * (number == 0) for shift in shifts), *inner]))
        return found

    def density(
        self, positions: Sequence[Floats], species: tuple[int, ...], in_momenta: bool = False
    ) -> Estimates:
        """Of one particle or of a pair. A wave function converges half as fast as its energy."""
        unit = self.space.float_frequencies ** (1 / 2 if in_momenta else -1 / 2)
        places = self._neighbours(positions, unit)
        means, deviations = averaged(
            self.level, lambda vectors: self.space.densities(vectors, places, species, in_momenta)
        )
        peak = (self.space.system.size / unit.prod()) ** len(positions)
        rest = np.linalg.norm(deviations[:, 0], axis=0) + (6 * self.accuracy + 1e-14) * peak
        has_cusp = len(positions) > 1 and self.hamiltonian.forces
        return self._with_errors(means, _SLOWEST if has_cusp else self.power / 2, rest)

    def occupations(self, count: int, species: tuple[int, ...]) -> Estimates:
        """L levels resolve a cusp in about √L orbitals. The rest are as unknown as the last."""
        basis = self.space.able(OneBody)
        means, deviations = averaged(self.level, lambda v: basis.density_matrices(v, species))
        spend(len(means) * means.shape[1] ** 3 / 4)
        values = np.maximum(0, np.linalg.eigvalsh(means)[:, ::-1])
        values = np.pad(values, ((0, 0), (0, count + 1)))
        resolved = int(np.count_nonzero(self._orbital_levels <= self.level.heights[-1] ** 0.5))
        numbers = np.arange(count)
        neighbours = np.array([numbers, numbers + 1, np.minimum(numbers, resolved - 1)])
        rest = np.linalg.norm(deviations) + (6 * self.accuracy + 1e-14) * self.space.system.size
        found = self._with_errors(values[:, neighbours], self.power / 2, float(rest))
        # Unlike a density at one point, a large occupation soon follows a power.
        decay = Decay(max(_SLOWEST, self.power / 2), is_monotone=False, is_regular=True)
        for n in range(min(count, resolved)):
            limit = limit_of(self.level.heights, values[:, n], float(rest), decay)
            if limit.error < found.errors[n]:
                found.values[n], found.errors[n] = limit
        return found
