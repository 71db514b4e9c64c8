"""The loop equations of an action, and of those on the straight path to it from a Gaussian."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from collective.algebra.factors import Factors
from collective.algebra.letters import alphabet
from collective.algebra.loops import closed
from collective.calculus.roots import Residual, Root, root
from collective.engine.saddle.polynomials import Evaluator, Numerical
from collective.linalg.arrays import Floats
from collective.models.matrices.planar.fisher import Ansatz
from collective.models.matrices.planar.ladders import LoopEquations, padded
from collective.models.matrices.planar.moments import in_cumulants
from collective.models.matrices.planar.symmetry import PlanarSymmetry

_GOAL = 1e-13  # for each equation, in its unit


def gaussian_action(means: Floats, covariance: Floats) -> Numerical:
    """½ τ((X − m)·s⁻¹·(X − m)), as a polynomial in the moments."""
    terms: dict[Factors, complex] = defaultdict(float)
    for (a, x), (b, y) in product(enumerate(alphabet(len(means))), repeat=2):
        half = np.linalg.inv(covariance)[a, b] / 2
        terms[closed(x + y),] += half
        terms[x,] -= 2 * half * means[b]
        terms[()] += half * means[a] * means[b]
    return {factors: c for factors, c in terms.items() if c}


class ActionPath:
    """(1 − λ)·gaussian + λ·action, at one length of the cumulants."""

    def __init__(
        self, actions: Sequence[Numerical], symmetry: PlanarSymmetry, ansatz: Ansatz, order: int
    ) -> None:
        self._ansatz, self._equations = ansatz, LoopEquations(ansatz, symmetry.d, order)
        ends = [in_cumulants(action, ansatz.length, symmetry.projection) for action in actions]
        labels = sorted({label for end in ends for factors in end for label in factors})
        self._ends = [Evaluator(end, labels) for end in ends]
        self._to_loops = ansatz.of_matrices(labels)
        short = self._to_loops[:, : self._equations.couplings]
        self._to_couplings = self._equations.inverse_metric() @ short.T

    def difference(self, cumulants: Floats) -> float:
        """The mean of action − gaussian, which is the derivative of the free energy by λ."""
        gaussian, action = (end.value(self._to_loops @ cumulants)[0] for end in self._ends)
        return (action - gaussian).real

    def residual(self, share: float, cumulants: Floats) -> Residual:
        loops, parts = (
            self._to_loops @ cumulants,
            [*zip((1 - share, share), self._ends, strict=True)],
        )
        slopes = sum(weight * end.gradient(loops) for weight, end in parts)
        curvatures = sum(weight * end.hessian(loops) for weight, end in parts)
        here = self._equations.at(cumulants, (self._to_couplings @ slopes).real)

        def jacobian(change: Floats) -> Floats:
            of_slopes = curvatures @ (self._to_loops @ change)
            return here.push(change, (self._to_couplings @ of_slopes).real)

        return Residual(here.residual, jacobian)

    def solved(self, share: float, start: Floats) -> Root:
        """From the cumulants of any length."""
        units = self._equations.units(start := padded(start, len(self._ansatz.lengths)))

        def in_units(point: Floats) -> Residual:
            values, jacobian = self.residual(share, point * units.cumulants)
            return Residual(
                values / units.residual, lambda v: jacobian(v * units.cumulants) / units.residual
            )

        with np.errstate(all="ignore"):
            point, residual = root(in_units, start / units.cumulants, _GOAL * len(start) ** 0.5)
        is_possible = (self._ansatz.variances(point) > 0).all()
        return Root(point * units.cumulants, residual if is_possible else math.inf)

    def followed(self, shares: Sequence[float], gaussian: Floats) -> list[Root]:
        """Each from the last, for as long as there is a solution."""
        found = [Root(gaussian, 0)]
        for share in shares:
            if found[-1].residual < math.inf:
                found.append(self.solved(share, found[-1].point))
        return found[1:]
