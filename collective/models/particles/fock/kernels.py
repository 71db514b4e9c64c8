"""A force's elements between the modes of one particle, or between the states of a pair."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

import flint
import numpy as np

from collective.algebra.words import Word, words_in
from collective.linalg.arrays import Floats
from collective.models.entries import Entries, nonzero_entries
from collective.models.particles.fock.forces import Force
from collective.models.particles.fock.integrals import Quadrature, symmetry_class, wave_functions
from collective.models.particles.fock.occupations import Occupations
from collective.models.particles.fock.orbitals import Orbitals
from collective.support.resources import Resources

_NOISE = 2.0**-50


def external_kernel(force: Force, orbitals: Orbitals, frequencies: Floats) -> Entries:
    quadrature = Quadrature(orbitals.vectors, orbitals.is_circular, False, repr(force))
    matrix = quadrature(lambda points: force.values(points / np.sqrt(frequencies)), is_round=False)
    # What a symmetry forbids comes out as rounding, which would tie the sectors together.
    noise = _NOISE * abs(matrix).max()
    parts = [np.where(abs(part) > noise, part, 0) for part in (matrix.real, matrix.imag)]
    return nonzero_entries(parts[0] + 1j * parts[1] if parts[1].any() else parts[0])


@lru_cache(maxsize=2**16)
def _brackets(u: int, v: int) -> Floats:
    """⟨u + v − r, r|u, v⟩ on one axis, between (x1 ± x2)/√2 and the two particles' own modes."""
    weights = flint.fmpz_poly([1, 1]) ** u * flint.fmpz_poly([1, -1]) ** v
    total = math.comb(u + v, u)
    return np.array(
        [
            math.copysign(
                math.sqrt(Fraction(int(w) ** 2 * total, math.comb(u + v, r) << u + v)),
                1 if w > 0 else -1,
            )
            for r, w in enumerate(weights.coeffs())
        ]
    )


def _relative_elements(force: Force, modes: Any, is_circular: bool, frequencies: Floats) -> Floats:
    """Between modes of the relative coordinate (x1 − x2)/√2."""
    if force.is_contact:
        waves = wave_functions(modes, is_circular, np.zeros((1, len(frequencies)))).real
        return np.asarray(waves @ waves.T * float(force.strength) * np.sqrt(frequencies / 2).prod())
    quadrature, stretch = (
        Quadrature(modes, is_circular, True, repr(force)),
        np.sqrt(2 / frequencies),
    )
    return np.asarray(
        quadrature(lambda points: force.values(points * stretch), len(set(stretch)) == 1)
    )


def pair_kernel(
    forces: Sequence[Force], pairs: Occupations, frequencies: Floats, resources: Resources
) -> Entries:
    """The centre of mass of the pair keeps its mode, so only the relative motion is integrated."""
    is_circular, vectors = pairs.orbitals.is_circular, pairs.orbitals.vectors[pairs.rows]
    groups: dict[Word, list[int]] = defaultdict(list)
    for place, total in enumerate(vectors.sum(axis=1).tolist()):
        groups[tuple(total)].append(place)
    classes = defaultdict(list)
    for total in groups:
        classes[symmetry_class(total, is_circular)].append(total)
    count = sum(sum(len(groups[total]) for total in totals) ** 2 for totals in classes.values())
    resources.require_memory(130 * count, f"a force between {len(pairs)} states of a pair")

    # Exchange reverses the relative coordinate, so bosons have its even modes, fermions its odd.
    relative = sorted(
        {r for total in groups for r in words_in(total) if sum(r) % 2 == pairs.is_fermionic}
    )
    if not relative:
        return nonzero_entries(np.zeros((0, 0)))
    modes = np.array(relative)
    elements = np.pad(
        sum(_relative_elements(f, modes, is_circular, frequencies) for f in forces), (0, 1)
    )
    numbers = np.full(vectors.sum(axis=1).max(axis=0) + 1, -1)  # −1 is the padding's zero
    numbers[tuple(modes.T)] = np.arange(len(modes))

    def amplitudes(place: int) -> Floats:
        u, v = vectors[place].tolist()
        return np.asarray(
            reduce(np.multiply.outer, map(_brackets, u, v)) * (1 if u == v else math.sqrt(2))
        )

    tables = {
        total: np.array([amplitudes(place) for place in group]) for total, group in groups.items()
    }
    parts = [nonzero_entries(np.zeros((0, 0)))]
    for left, right in itertools.chain(*(itertools.product(c, c) for c in classes.values())):
        # The relative modes on both sides, for each mode of the centre of mass that they share.
        spans = [
            tuple(slice(n - min(a, b), n + 1) for n, a, b in zip(m, left, right, strict=True))
            for m in (left, right)
        ]
        bra, ket = (
            tables[m][:, *span].reshape(len(groups[m]), -1)
            for m, span in zip((left, right), spans, strict=True)
        )
        rows, columns, values = nonzero_entries(
            bra * elements[numbers[spans[0]], numbers[spans[1]]].ravel() @ ket.T
        )
        parts.append(Entries(np.take(groups[left], rows), np.take(groups[right], columns), values))
    return Entries(*map(np.concatenate, zip(*parts, strict=True)))
