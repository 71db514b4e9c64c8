"""E/N = ∫ (∇ψ)²/2 + U(m) + ∫ fψ² + ∬ ψ²fψ²/2, where m(n) = ∫ x^n ψ² stands for φ(n)/N."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple, cast

import numpy as np
import sympy

from collective.calculus.descent import Minimum, Slope, Solve, descend, positive_solver
from collective.engine.saddle.polynomials import Evaluator, in_floats
from collective.engine.saddle.solver import Leading
from collective.linalg.arrays import Floats
from collective.models.particles.condensate.frame import ModeFrame, along_axes
from collective.models.particles.condensate.pairs import PairField
from collective.models.particles.fock.forces import Force
from collective.models.particles.fock.integrals import elements_of
from collective.support.work import spend

Apply = Callable[[Floats], Floats]  # to rows of coefficients


def _round_centre(force: Force, centre: Floats) -> Force:
    if not centre.any():
        return force
    function = force.in_space(len(centre))
    return replace(force, function=lambda points: function(points + centre), strength=sympy.S.One)


class MeanField(NamedTuple):
    """Round ψ, the energy is E + δψ·(H − μ + 2K)·δψ, for a real δψ that is orthogonal to ψ."""

    potential: complex  # the energy without the kinetic one
    size: float  # of its terms
    hamiltonian: Apply
    exchange: Apply


class Functional:
    def __init__(self, terms: Leading, frame: ModeFrame) -> None:
        self.frame, forces = frame, cast(list[Force], terms.forces)
        self._polynomial = Evaluator(in_floats(terms.polynomial))
        power = cache(frame.power)
        self._fields = [[*map(power, range(frame.d), word)] for word in self._polynomial.labels]
        self._kinetic = [*map(frame.kinetic, range(frame.d))]
        centred = (_round_centre(force, frame.centre) for force in forces if not force.is_pair)
        found = [elements_of(force, frame.modes, False, frame.lengths) for force in centred]
        if any(elements.divergent is not None for elements in found):
            raise ValueError("the integral of an external force diverges in the condensate")
        self.external = sum(elements.matrix for elements in found) if found else None
        pairs = [force for force in forces if force.is_pair]
        self._pairs = PairField(pairs, frame) if pairs else None
        nodes = 2 * frame.level * (1 + any(not force.is_contact for force in pairs))
        points = nodes**frame.d * bool(pairs)
        cubes = (frame.d + len(self._fields)) * frame.level**frame.d
        external = len(frame.modes) ** 2 / 4 * bool(found)
        self.product_cost = (points + cubes) * (6 + frame.d * frame.level / 16) + external
        self._overhead = 3e4 * frame.d * (3 + len(self._fields) + 2 * bool(pairs))
        self.error = sum(part.error for part in [*found, self._pairs] if part)

    def kinetic(self, vectors: Floats) -> Floats:
        cubes = self.frame.cubes(vectors)
        parts = (
            np.moveaxis(np.tensordot(cubes, matrix, (axis, 0)), -1, axis)
            for axis, matrix in enumerate(self._kinetic, 1)
        )
        return self.frame.vectors(sum(parts, np.zeros(1)))

    def _times_fields(self, vectors: Floats) -> Floats:
        cubes = self.frame.cubes(vectors)
        products = [self.frame.vectors(along_axes(field, cubes)) for field in self._fields]
        return np.reshape(products, (len(products), *vectors.shape))

    def mean_field(self, psi: Floats) -> MeanField:
        pairs, moved = self._pairs, self._times_fields(psi[None])[:, 0]
        potential, size = self._polynomial.value(moments := moved @ psi)
        couplings = self._polynomial.gradient(moments).real
        parts = [] if self.external is None else [float(psi @ self.external @ psi)]
        if pairs:
            at_nodes = pairs.at_nodes(psi[None])
            felt = pairs.potentials(at_nodes**2)
            parts.append((felt * at_nodes**2).sum() / 2)

        def hamiltonian(vectors: Floats) -> Floats:
            total = self.kinetic(vectors) + np.tensordot(couplings, self._times_fields(vectors), 1)
            if self.external is not None:
                total += vectors @ self.external
            if pairs:
                total += pairs.vectors(felt * pairs.at_nodes(vectors))
            return np.asarray(total)

        def exchange(vectors: Floats) -> Floats:
            total: Floats = vectors @ moved.T @ self._polynomial.hessian(moments).real @ moved
            if pairs:
                response = pairs.potentials(at_nodes * pairs.at_nodes(vectors))
                total += pairs.vectors(at_nodes * response)
            return total

        return MeanField(potential + sum(parts), size + sum(map(abs, parts)), hamiltonian, exchange)

    def applied(self, apply: Apply, vectors: Floats) -> Floats:
        """A few rows at a time, since each fills a grid."""
        spend(2 * len(vectors) * self.product_cost)
        parts = 1 + len(vectors) * (4 * self.frame.level) ** self.frame.d // 2**22
        pieces = np.array_split(vectors, min(parts, len(vectors)))
        return np.vstack([*map(apply, pieces)])

    def slope(self, vector: Floats) -> Slope:
        """Of the energy of vector/|vector|."""
        spend(self._overhead + 3 * self.product_cost)
        psi = vector / (norm := np.linalg.norm(vector))
        field, kinetic = self.mean_field(psi), float(self.kinetic(psi[None])[0] @ psi)
        [image] = field.hamiltonian(psi[None])
        level = image @ psi

        def solver() -> Solve:
            # As for an oscillator whose ground state has this kinetic energy.
            stiffness = 8 * kinetic / self.frame.d * (1 + self.frame.modes.sum(axis=1))
            if not self.frame.is_small:
                return lambda gradient: gradient / stiffness
            spend(100 * len(psi) ** 2 + len(psi) ** 3 / 2)
            unit, along = np.eye(len(psi)), np.outer(psi, psi)
            curvature = self.applied(lambda v: field.hamiltonian(v) + 2 * field.exchange(v), unit)
            hessian = 2 * (unit - along) @ (curvature - level * unit) @ (unit - along)
            return positive_solver(hessian + 8 * kinetic * along, stiffness)

        gradient = 2 * (image - level * psi) / norm
        return Slope(kinetic + field.potential.real, gradient, kinetic + field.size, solver)

    def minimum(self, start: Floats) -> Minimum:
        found = descend(self.slope, start, precision=1e-22, max_calls=1500, renewal=15)
        return found._replace(point=found.point / np.linalg.norm(found.point))
