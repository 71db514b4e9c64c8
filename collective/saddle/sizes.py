"""The ground energy at any N, by interpolation between N = ∞ and the sizes that can be solved.

The smooth function is y = E/(the number of oscillators), of x = 1/N^step.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy

from collective.algebra import fields
from collective.algebra.fields import Expr
from collective.algebra.growth import leading_term
from collective.algebra.polynomial import as_sympy
from collective.calculus.interpolation import Knot, interpolated
from collective.engine.saddle.solver import Saddles
from collective.hilbert.converged.spectrum import converged_spectrum
from collective.models.table import able
from collective.support.accuracy import Estimate
from collective.support.display import brief
from collective.support.doubts import keeping_doubts
from collective.support.limits import WORK, TooLargeError
from collective.support.work import EffortSpentError, counting
from collective.system.potentials import Potential
from collective.system.system import System

_MAX_SIZES = 8
_SHARE = 0.4  # of the effort that is left, for the next size
_FIRST_TOLERANCE = 1e-10  # of y, relative


def _step_of(coefficient: Expr, power: Expr) -> float:
    """The greatest of 2, 1 and ½ for which coefficient·N^power is a series in 1/N^step."""
    root = sympy.Dummy(positive=True)  # 1/√N
    function = sympy.simplify((coefficient * fields.N**power).xreplace({fields.N: root**-2}))
    for step, turn in ((2, sympy.I), (1, -1)):
        if sympy.simplify(function.xreplace({root: turn * root}) - function) == 0:
            return step
    if not function.is_rational_function(root):
        raise ValueError(f"{brief(coefficient)} is no series in 1/√N, so N cannot be interpolated")
    return 1 / 2


def step_of(system: System) -> float:
    """Terms that drop out at N = ∞ may bring lower powers than the model has by itself."""
    saddles = able(system.model, Saddles)
    terms = {
        (c.as_independent(fields.N, as_Add=False)[1], sum(map(saddles.field_power, factors)))
        for factors, coefficient in system.polynomial.items()
        for c in sympy.Add.make_args(as_sympy(coefficient))
    }
    steps = (_step_of(c, sympy.Rational(power) - saddles.energy_power) for c, power in terms)
    return min([saddles.correction_power, *steps])


class Sizes:
    """The energies of the small N that the effort reaches, and what follows for the others."""

    def __init__(
        self, system: System, potential: Sequence[Potential], limit: Estimate, effort: float
    ) -> None:
        self._system, self._potential, self._step = system, potential, step_of(system)
        self._oscillators = as_sympy(system.model.oscillators(fields.N))
        self._density, self._power = leading_term(self._oscillators)
        self.solved: dict[int, Estimate] = {}
        self.nodes = [Knot(0, limit / float(self._density))]
        if limit.error == math.inf:
            return
        with counting(effort) as meter, suppress(TooLargeError, EffortSpentError):
            for N in itertools.islice(self._sizes(), _MAX_SIZES):
                if not self._add(N, _SHARE * meter.left / WORK):
                    break

    def _count(self, N: int) -> int:
        return int(self._system.model.oscillators(N))

    def _sizes(self) -> Iterator[int]:
        return (N for N in itertools.count(1) if self._system.model.has_size(N) and self._count(N))

    def _add(self, N: int, effort: float) -> bool:
        """Whether its energy is known well enough to tell something new."""
        x, count, system = N**-self._step, self._count(N), self._system
        expected = interpolated(self.nodes, x, self._step)
        least = max(self.nodes[0].y.error / 3, _FIRST_TOLERANCE * abs(expected.value))
        goal = count * max(least, expected.error / 3000 if expected.error < math.inf else 0)
        with keeping_doubts():
            [energy] = converged_spectrum(
                N, system.d, self._potential, 1, goal, model=system.model.name, effort=effort
            ).estimates
        self.solved[N] = energy
        if energy.error < math.inf:
            self.nodes.insert(1, Knot(x, energy / count))
        return energy.error < count * expected.error / 3 and expected.error > 30 * least

    def energy(self, N: int) -> Estimate:
        y = interpolated(self.nodes, float(N) ** -self._step, self._step)
        between: Estimate = y * self._count(N)
        return min(between, self.solved.get(N, between), key=lambda energy: energy.error)

    def correction(self) -> Estimate:
        """The coefficient of N^(power − step) in E = oscillators·(y + y′·x + …)."""
        below = float(
            sympy.expand(self._oscillators).coeff(fields.N, int(self._power - self._step))
        )
        slope = interpolated(self.nodes, 0, self._step, is_slope=True) * float(self._density)
        total: Estimate = slope + self.nodes[0].y * below * (self._step >= 1)
        return total
