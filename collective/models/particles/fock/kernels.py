"""A force's elements between the modes of one particle, or between the states of a pair."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import flint
import numpy as np

from collective.algebra.words import Word, graded, words_in
from collective.engine.entries import Entries, nonzero_entries, weighted
from collective.linalg.arrays import Floats, Integers
from collective.models.particles.fock.forces import Force
from collective.models.particles.fock.integrals import ModeElements, elements_of
from collective.models.particles.fock.occupations import Occupations
from collective.models.particles.fock.orbitals import Orbitals
from collective.models.particles.fock.waves import symmetry_class, wave_functions
from collective.support.resources import Resources

_NOISE = 2.0**-48


class Kernel(NamedTuple):
    """Elements between the states of one particle or of a pair."""

    finite: Entries  # with the second column of sizes
    divergent: list[tuple[Force, Entries]]  # the projector on the states where a force diverges


def external_kernel(force: Force, orbitals: Orbitals, frequencies: Floats) -> Kernel:
    found = elements_of(force, orbitals.vectors, orbitals.is_circular, frequencies**-0.5)
    # What a symmetry forbids comes out as rounding, which would tie the sectors together.
    noise = _NOISE * np.outer(*[np.sqrt(found.sizes)] * 2)
    parts = found.matrix.real, found.matrix.imag
    real, imaginary = (np.where(abs(x) > noise, x, 0) for x in parts)
    entries = weighted(nonzero_entries(real + 1j * imaginary if imaginary.any() else real))
    is_diagonal = entries.rows == entries.columns
    entries.values[is_diagonal, 1] += found.sizes[entries.rows[is_diagonal]] / 30
    divergent = [] if found.divergent is None else [(force, nonzero_entries(found.divergent))]
    return Kernel(entries, divergent)


@lru_cache(maxsize=2**16)
def _brackets(u: int, v: int) -> Floats:
    """⟨u + v − r, r|u, v⟩ on one axis, between (x1 ± x2)/√2 and the two particles' own modes."""
    weights = flint.fmpz_poly([1, 1]) ** u * flint.fmpz_poly([1, -1]) ** v
    total = math.comb(u + v, u)
    squares = (
        (1 if w > 0 else -1, int(w) ** 2 * total / (math.comb(u + v, r) << u + v))
        for r, w in enumerate(weights.coeffs())
    )
    return np.array([sign * math.sqrt(square) for sign, square in squares])


def _relative_elements(
    force: Force, modes: Integers, is_circular: bool, frequencies: Floats
) -> ModeElements:
    """Between modes of the relative coordinate (x1 − x2)/√2."""
    if not force.is_contact:
        return elements_of(force, modes, is_circular, np.sqrt(2 / frequencies))
    waves = wave_functions(modes, is_circular, np.zeros((1, len(frequencies)))).real
    matrix = waves @ waves.T * float(force.strength) * np.sqrt(frequencies / 2).prod()
    return ModeElements(matrix, abs(matrix.diagonal()), 0)


class Amplitudes(NamedTuple):
    """Pair p is Σ values·|centre, separation⟩, over the terms from starts[p] to starts[p + 1]."""

    starts: Integers
    centres: Integers
    separations: Integers  # places in `relative_modes`
    values: Floats
    centre_levels: Integers


class PairRotation:
    """The states of a pair in the modes of its centre of mass and of its separation."""

    def __init__(self, pairs: Occupations, is_contact: bool = False) -> None:
        """A contact force needs only the modes that have an s-wave."""
        is_circular = pairs.orbitals.is_circular
        self._vectors = pairs.orbitals.vectors[pairs.rows]
        self._groups: dict[Word, list[int]] = defaultdict(list)  # by the quanta on each axis
        for place, total in enumerate(self._vectors.sum(axis=1).tolist()):
            self._groups[tuple(total)].append(place)
        self._classes = defaultdict(list)
        for total in self._groups:
            self._classes[symmetry_class(total, is_circular)].append(total)
        # Exchange reverses the separation, so bosons have its even modes and fermions its odd.
        modes = {r for total in self._groups for r in words_in(total)}
        if is_contact:
            modes = {r for r in modes if not any(symmetry_class(r, is_circular))}
        self._exchange = pairs.exchange
        allowed = sorted((r for r in modes if (-1) ** sum(r) != -self._exchange), key=graded)
        self.relative_modes = np.array(allowed, dtype=int).reshape(-1, self._vectors.shape[2])
        self._numbers = np.full(self._vectors.sum(axis=1).max(axis=0, initial=0) + 1, -1)
        self._numbers[tuple(self.relative_modes.T)] = np.arange(len(allowed))

    @property
    def element_count(self) -> int:
        """Of an operator on the separation, at most."""
        sizes = (sum(len(self._groups[t]) for t in totals) for totals in self._classes.values())
        return sum(size**2 for size in sizes)

    def amplitudes(self) -> Amplitudes:
        box, parts = self._numbers.shape, [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
        centre_numbers = np.arange(self._numbers.size).reshape(box)
        for place, total in enumerate(self._vectors.sum(axis=1).tolist()):
            # The quanta that the separation does not take are the centre's.
            separations = self._numbers[tuple(slice(n + 1) for n in total)]
            centres = centre_numbers[tuple(slice(n, None, -1) for n in total)]
            values = self._amplitudes(place)
            is_kept = (separations >= 0) & (values != 0)
            parts.append((centres[is_kept], separations[is_kept], values[is_kept]))
        starts = np.cumsum([len(values) for *_, values in parts])
        centres, separations, values = map(np.concatenate, zip(*parts, strict=True))
        return Amplitudes(starts, centres, separations, values, np.indices(box).sum(axis=0).ravel())

    def _amplitudes(self, place: int) -> Floats:
        """Of one state on each relative mode, as an array with an axis for each direction."""
        u, v = self._vectors[place].tolist()
        brackets = reduce(np.multiply.outer, map(_brackets, u, v))
        return np.asarray(brackets * (math.sqrt(2) if self._exchange and u != v else 1))

    def entries(self, relative: Floats) -> Entries:
        """Of an operator on the separation. The centre of mass keeps its mode."""
        groups, numbers = self._groups, self._numbers
        elements = np.pad(relative, (0, 1))  # the number −1 finds this zero
        tables = {
            total: np.array([*map(self._amplitudes, group)]) for total, group in groups.items()
        }
        parts = [nonzero_entries(np.zeros((0, 0)))]
        products = (itertools.product(totals, totals) for totals in self._classes.values())
        for left, right in itertools.chain(*products):
            # The relative modes on both sides, for each mode of the centre of mass that they share.
            shared = [*map(min, left, right)]
            above, below = (
                tuple(slice(n - centre, n + 1) for n, centre in zip(total, shared, strict=True))
                for total in (left, right)
            )
            bra = tables[left][:, *above].reshape(len(groups[left]), -1)
            ket = tables[right][:, *below].reshape(len(groups[right]), -1)
            block = bra * elements[numbers[above], numbers[below]].ravel() @ ket.T
            rows, columns, values = nonzero_entries(block)
            places = np.take(groups[left], rows), np.take(groups[right], columns)
            parts.append(Entries(*places, values))
        return Entries(*map(np.concatenate, zip(*parts, strict=True)))


def pair_kernel(
    forces: Sequence[Force], pairs: Occupations, frequencies: Floats, resources: Resources
) -> Kernel:
    """Only the relative motion is integrated."""
    rotation = PairRotation(pairs)
    work = f"a force between {len(pairs)} states of a pair"
    resources.require_memory(130 * rotation.element_count, work)
    if not len(modes := rotation.relative_modes):
        return Kernel(weighted(nonzero_entries(np.zeros((0, 0)))), [])
    found = [_relative_elements(f, modes, pairs.orbitals.is_circular, frequencies) for f in forces]
    parts = zip(forces, (elements.divergent for elements in found), strict=True)
    divergent = [(force, rotation.entries(part)) for force, part in parts if part is not None]
    return Kernel(weighted(rotation.entries(np.sum([e.matrix for e in found], axis=0))), divergent)
