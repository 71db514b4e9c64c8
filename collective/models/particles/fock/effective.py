"""The pair force that gives the exact levels of two particles in a truncation (Lee and Suzuki).

In a partial wave of the separation with m oscillator states, V = W·diag(E)·Wᵀ − H0. E holds the
lowest m exact energies, and W is the orthogonal factor of the overlaps of the two sets of states.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from collective.calculus.quadrature.panels import NotFiniteError
from collective.calculus.radial import (
    ACCURACY,
    NoLevelsError,
    Radial,
    RadialLevels,
    has_core,
    radial_levels,
)
from collective.engine.forces import PairOperator, Rule
from collective.linalg.arrays import Floats, Integers, Sparse, Values, index_type
from collective.linalg.eigen.operator import Apply
from collective.models.particles.fock.forces import Force
from collective.models.particles.fock.integrals import MAX_QUADRATURE_LEVEL
from collective.models.particles.fock.kernels import PairRotation
from collective.models.particles.fock.occupations import Removal, ragged_range
from collective.models.particles.fock.waves import from_partial_waves
from collective.models.particles.fock.zero_range import force_at_energy
from collective.support.doubts import report
from collective.support.limits import require_at_most
from collective.support.resources import Resources

_BYTES_PER_AMPLITUDE = 70


def on_separation(
    forces: Sequence[Force], frequency: float, d: int
) -> tuple[Callable[[Floats], Floats], float]:
    """In its oscillator units: the function of its radius, and the strength of its δ."""
    functions = [force.in_space(1) for force in forces if not force.is_contact]
    contact = sum(float(f.strength) for f in forces if f.is_contact and not f.is_zero_range)

    def f(r: Floats) -> Floats:
        distances = r[:, None] * math.sqrt(2 / frequency)
        return sum((function(distances) for function in functions), 0 * r) / frequency

    return f, contact * (frequency / 2) ** (d / 2) / frequency


class TwoBody:
    """The motion of the separation (x1 − x2)/√2 under the sum of some forces."""

    def __init__(self, forces: Sequence[Force], frequencies: Floats, top: int) -> None:
        self._name, d, self._top = " + ".join(map(repr, forces)), len(frequencies), top
        if d > 3 or len(set(frequencies)) > 1:
            raise ValueError(f"{self._name} needs d of at most 3, and one frequency on all axes")
        require_at_most(top, MAX_QUADRATURE_LEVEL, self._name, "quanta in a pair")
        self.frequency = frequency = float(frequencies[0])
        f, contact = on_separation(forces, frequency, d)
        length = sum(float(force.strength) for force in forces if force.is_zero_range)
        slope = -math.sqrt(2 / frequency) / length if length else None
        self.is_contact = all(force.is_contact for force in forces)
        self._radial = Radial(f, contact, d, slope)
        self.error = 0.0  # of the energies that were used
        self._levels = cache(self._solved)
        self._overlaps = cache(lambda wave: self._levels(wave).overlaps)

    def _failure(self, cause: str) -> str:
        return f"two particles under {self._name} have no ground state that can be found: {cause}"

    def _solved(self, wave: int) -> RadialLevels:
        if self._radial.contact and self._radial.d > 1 and wave == 0:
            raise ValueError(
                "for d ≥ 2 a contact force between bosons has no limit, nor between two species; "
                "at d = 3 there is contact(scattering_length=a)"
            )
        try:
            found = radial_levels(self._radial, wave, (self._top - wave) // 2 + 1)
        except (NoLevelsError, NotFiniteError) as error:
            cause = str(error) if type(error) is NoLevelsError else "it is not finite everywhere"
            raise ValueError(self._failure(cause)) from None
        error_here = found.error * max(1, abs(found.energies).max()) * self.frequency
        self.error = max(self.error, error_here)
        if found.error > 10 * ACCURACY:
            subject = f"the levels of two particles under {self._name}"
            message = f"{subject} may be wrong by {error_here:.0e}"
            report(message, error_here)
        return found

    @property
    def has_core(self) -> bool:
        return has_core(self._radial)

    def _orthogonal(self, wave: int, room: int) -> Floats:
        """W, among the states with at most `room` quanta."""
        count = (room - wave) // 2 + 1
        left, _, right = np.linalg.svd(self._overlaps(wave)[:count, :count])
        return np.asarray(left @ right)

    def hamiltonian(self, wave: int, room: int) -> Floats:
        """W·diag(E)·Wᵀ."""
        W = self._orthogonal(wave, room)
        return np.asarray(self.frequency * W * self._levels(wave).energies[: len(W)] @ W.T)

    def force(self, wave: int, room: int) -> Floats:
        if wave and self.is_contact:
            return np.zeros(((room - wave) // 2 + 1,) * 2)
        matrix = self.hamiltonian(wave, room)
        free = 2 * np.arange(len(matrix)) + wave + self._radial.d / 2
        return np.asarray((matrix + matrix.T) / 2 - np.diag(self.frequency * free))

    def force_at(self, energy: float, room: int, wave: int) -> Floats:
        """For a force of zero range alone, and a separation of this energy."""
        count, slope = (room - wave) // 2 + 1, self._radial.slope
        if wave or slope is None:
            return np.zeros((count, count))
        return self.frequency * force_at_energy(slope, count, energy / self.frequency)


class _Shelf(NamedTuple):
    """The components whose other coordinates hold equally many quanta: `groups` runs of `width`."""

    others: int
    start: int
    groups: int
    width: int

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + self.groups * self.width)


class EffectivePairs(PairOperator):
    """V = Sᵀ·(the force on the separation)·S.

    S takes a state to its components along |the other particles, the pair's centre, the
    separation⟩. It serves every lower level too, whose states come first.
    """

    def __init__(
        self,
        removal: Removal,
        size: int,
        sea: int,
        two_body: TwoBody,
        top: int,
        resources: Resources,
    ) -> None:
        from scipy.sparse import csr_array

        self._sea, self._two_body = sea, two_body
        rotation = PairRotation(removal.parts, two_body.is_contact)
        self._modes, self._is_circular = rotation.relative_modes, removal.parts.orbitals.is_circular
        self._mode_levels: Integers = self._modes.sum(axis=-1)
        other_particles = sum(own.particles for own in removal.rest.species)
        self._zero_point = (
            (other_particles + 1) * self._modes.shape[1] / 2
        )  # with the pair's centre
        split = rotation.amplitudes()
        lengths = np.diff(split.starts)[removal.p]
        work = f"an effective force on {size} states"
        resources.require_memory(_BYTES_PER_AMPLITUDE * int(lengths.sum()), work)
        entry, step = ragged_range(lengths)
        term = split.starts[removal.p][entry] + step
        # A group is one state of the other particles with one mode of the centre.
        centres = len(split.centre_levels)
        keys = removal.r[entry].astype(np.int64) * centres + split.centres[term]
        keys, group = np.unique(keys, return_inverse=True)
        rest_levels = removal.rest.orbitals.levels[removal.rest.rows].sum(axis=1)
        others = rest_levels[keys // centres] + split.centre_levels[keys % centres]
        self._shelves, offsets, total = [], np.zeros(len(keys), dtype=np.int64), 0
        for quanta in np.unique(others).tolist():
            members = np.flatnonzero(others == quanta)
            shelf = _Shelf(quanta, total, len(members), self._width(top - quanta))
            self._shelves.append(shelf)
            offsets[members] = shelf.start + shelf.width * np.arange(len(members))
            total = shelf.span.stop
        blocks = sum(shelf.width**2 for shelf in self._shelves)
        resources.require_memory(200 * total + 20 * blocks, work)
        index = index_type(max(total, len(term)))
        starts = np.searchsorted(removal.state[entry], np.arange(size + 1)).astype(index)
        columns = (offsets[group] + split.separations[term]).astype(index)
        values = removal.factor[entry] * split.values[term]
        self._transposed = csr_array((values, columns, starts), shape=(size, total))
        self._on_separation = lru_cache(maxsize=None)(self._separation_force)

    def _width(self, room: int) -> int:
        return int(np.searchsorted(self._mode_levels, room, side="right"))

    def _separation_force(self, room: int) -> Floats:
        modes = self._modes[: self._width(room)]
        force = self._two_body.force
        return from_partial_waves(modes, self._is_circular, lambda wave: force(wave, room))

    def _force_at(self, energy: float, others: int, room: int) -> Floats:
        left = energy - self._two_body.frequency * (others + self._zero_point)
        force = partial(self._two_body.force_at, left, room)
        return from_partial_waves(self._modes[: self._width(room)], self._is_circular, force)

    def _blocks(self, level: int, rule: Rule, energy: float = 0) -> list[tuple[_Shelf, Floats]]:
        top, blocks = self._sea + level, []
        for shelf in self._shelves:
            if width := self._width(room := top - shelf.others):
                if rule == "tail":
                    force = self._force_at(energy, shelf.others, room)
                else:
                    force = self._on_separation(room if rule == "room" else top)
                blocks.append((shelf, force[:width, :width]))
        return blocks

    @property
    def error(self) -> float:
        return self._two_body.error

    def cost(self, size: int) -> int:
        share = size / max(1, self._transposed.shape[0])
        blocks = sum(s.groups * s.width * (8 + s.width // 10) for s in self._shelves)
        return int(2 * self._transposed.indptr[size] + share * blocks)

    def applier(self, level: int, size: int, rule: Rule, energy: float = 0) -> Apply:
        transposed, blocks = self._transposed[:size], self._blocks(level, rule, energy)

        def apply(vectors: Values) -> Values:
            components = transposed.T @ vectors.reshape(size, -1)
            for shelf, force in blocks:
                by_group = components[shelf.span].reshape(shelf.groups, shelf.width, -1)
                shelved = by_group[:, : len(force)]
                shelved[...] = force @ shelved
            return np.asarray(transposed @ components).reshape(vectors.shape)

        return apply

    def matrix(self, level: int, resources: Resources) -> Sparse:
        from scipy.sparse import block_diag, csr_array, identity, kron

        size, spread = self._transposed.shape[0], self._transposed.T.tocsr()
        blocks = self._blocks(level, "room")
        if not blocks:
            return csr_array((size, size))
        copies = [kron(identity(shelf.groups), csr_array(force)) for shelf, force in blocks]
        between = block_diag(copies, "csr")
        # The last state has about the longest row.
        longest = (self._transposed[-1:] @ between @ spread).nnz
        resources.require_memory(60 * longest * size, f"an effective force on {size} states")
        matrix = self._transposed @ between @ spread
        return csr_array((matrix + matrix.T) / 2)


@dataclass(frozen=True)
class PairSum(PairOperator):
    """Over the kinds of pairs that a mixture has."""

    parts: Sequence[PairOperator]

    def applier(self, level: int, size: int, rule: Rule, energy: float = 0) -> Apply:
        each = [part.applier(level, size, rule, energy) for part in self.parts]
        return lambda vectors: sum((apply(vectors) for apply in each), 0 * vectors)

    def cost(self, size: int) -> int:
        return sum(part.cost(size) for part in self.parts)

    @property
    def error(self) -> float:
        return max((part.error for part in self.parts), default=0)
