"""What one or two particles lack in a truncation. It shows a force that low states do not feel."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import sympy

from collective.calculus.quadrature.space import ACCURACY
from collective.linalg.arrays import Floats, Values
from collective.models.particles.fock.effective import TwoBody
from collective.models.particles.fock.forces import Force
from collective.models.particles.fock.integrals import elements_of
from collective.models.particles.fock.orbitals import Orbitals
from collective.support.doubts import keeping_doubts

_PROBED_ROOM = 80


def _of_a_pair(forces: Sequence[Force], frequencies: Floats, wave: int) -> Floats:
    """The lowest level in each corner of an exact Hamiltonian, above that of the whole."""
    two_body = TwoBody(forces, frequencies, _PROBED_ROOM)
    exact = two_body.hamiltonian(wave, _PROBED_ROOM)
    if two_body.has_core and wave == 0:  # the bare force has no elements at all
        return np.array([np.inf])
    lowest = np.array([np.linalg.eigvalsh(exact[:n, :n])[0] for n in range(1, len(exact) + 1)])
    return np.asarray(lowest[: len(exact) * 2 // 3] - lowest[-1])


def of_pairs(pairs: Sequence[tuple[Sequence[Force], int]], frequencies: Floats) -> Floats:
    """The worst of several kinds of pairs, each given by its forces and its lowest wave."""
    each = [np.zeros(1), *(_of_a_pair(forces, frequencies, wave) for forces, wave in pairs)]
    longest = max(map(len, each))
    return np.asarray(
        np.max([np.pad(own, (0, longest - len(own)), "edge") for own in each], axis=0)
    )


class Escape:
    """The weight that an external force takes out of the modes up to a level: ⟨f² − f·P·f⟩.

    A singular force has no f², but then every level feels it, and nothing can hide.
    """

    def __init__(self, force: Force, orbitals: Orbitals, frequencies: Floats) -> None:
        values = force.in_space(len(frequencies))
        squared = Force("external", lambda points: values(points) ** 2, sympy.S.One)
        if isinstance(force.function, str):  # text shows its symmetry, which saves much work
            squared = Force("external", f"({force.function})^2", force.strength**2)
        modes = orbitals.vectors, orbitals.is_circular, frequencies**-0.5
        self._levels, self._elements = orbitals.levels, None
        with keeping_doubts(), suppress(ValueError):  # `weight` allows for their errors
            square = elements_of(squared, *modes)
            if square.divergent is None:
                self._elements = elements_of(force, *modes), square

    def weight(self, level: int, density_matrix: Values) -> float:
        if self._elements is None:
            return 0.0
        force, square = self._elements
        inside = slice(np.searchsorted(self._levels, level, "right"))
        f, density = force.matrix[inside, inside], density_matrix[inside, inside]
        whole, kept = np.vdot(density, square.matrix[inside, inside]), np.vdot(f @ density, f)
        noise = 10 * ACCURACY * abs(whole) + square.error * np.trace(density).real
        return max(0.0, float((whole - kept).real - noise))
