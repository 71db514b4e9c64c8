"""The mean field of pair forces, on the Gauss nodes that integrate ψ⁴ exactly."""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from collective.calculus.oscillator import hermite_functions, radial_functions
from collective.calculus.quadrature.space import as_weights
from collective.linalg.arrays import Floats
from collective.models.particles.condensate.frame import ModeFrame, along_axes, hermite_rule
from collective.models.particles.fock.forces import Force
from collective.models.particles.fock.integrals import (
    check_accuracy,
    integrand_of,
    rays_of,
    refusals_for,
)

_ACCURACY = 1e-13


def _shell_strengths(force: Force, frame: ModeFrame) -> Floats:
    """Among the modes of 2k quanta, a central force is a multiple of a contact force."""
    d, top, lengths = frame.d, 2 * frame.level, math.sqrt(2) * frame.lengths
    with refusals_for(force, lengths):
        rays = rays_of(integrand_of(force, top, lengths), np.eye(d)[:1], 0)
    weights, sizes, errors = (x.ravel() for x in rays.measures())
    waves = radial_functions(top, 0, d, math.sqrt(2) * np.append(0, rays.grid.nodes))
    relative, sphere = waves[:, 1:] / waves[:, :1], 2 * math.pi ** (d / 2) / math.gamma(d / 2)
    check_accuracy(force, (abs(relative) @ errors).max(), (abs(relative) @ sizes).max())
    return np.asarray(sphere * 2 ** (d / 2) * relative @ weights)


def _momentum_weights(shells: Floats, frame: ModeFrame) -> Floats:
    """∬ ρ f ρ = Σ weight·|ρ̂|², since Fourier's transform only changes the signs of the h_n."""
    count, d = 4 * frame.level + 1, frame.d
    strengths = np.zeros(d * count)
    strengths[:count:2] = shells
    at_origin = abs(hermite_functions(count - 1, np.zeros(1))[:, 0])
    quanta = reduce(np.add.outer, [np.arange(count)] * d)
    moments = reduce(np.multiply.outer, [at_origin] * d) * strengths[quanta]
    return np.asarray(as_weights(moments)[1].reshape(moments.shape) * (math.pi / 2) ** (d / 2))


class PairField:
    """All forces but contact ones need a frame with one length on every axis."""

    def __init__(self, forces: Sequence[Force], frame: ModeFrame) -> None:
        self._frame, top = frame, 2 * frame.level
        nodes, weights = hermite_rule(top + 1)
        self._waves = hermite_functions(frame.level, nodes / math.sqrt(2))
        contact = sum(float(force.strength) for force in forces if force.is_contact)
        on_axes = [weights / (math.sqrt(2) * length) for length in frame.lengths]
        self._contact = contact * reduce(np.multiply.outer, on_axes)
        self._ranged = [force for force in forces if not force.is_contact]
        self.error = 0.0  # of the energy, from the integrals
        if self._ranged:
            signs = (-1.0) ** (np.arange(top + 1) // 2)
            momenta = hermite_rule(2 * top + 1)[0] / math.sqrt(2)
            in_momentum = hermite_functions(top, momenta).T * signs
            self._transform = in_momentum @ hermite_functions(top, nodes) * weights
            shells = np.sum([_shell_strengths(force, frame) for force in self._ranged], axis=0)
            self._weights = _momentum_weights(shells, frame)
            self.error = _ACCURACY * abs(shells).max()

    def at_nodes(self, vectors: Floats) -> Floats:
        return along_axes([self._waves.T] * self._frame.d, self._frame.cubes(vectors))

    def potentials(self, densities: Floats) -> Floats:
        """f ∗ ρ at the nodes, times their weights."""
        total, d = self._contact * densities, self._frame.d
        if self._ranged:
            transformed = along_axes([self._transform] * d, densities)
            total += along_axes([self._transform.T] * d, self._weights * transformed)
        return np.asarray(total)

    def vectors(self, weighted: Floats) -> Floats:
        return self._frame.vectors(along_axes([self._waves] * self._frame.d, weighted))
