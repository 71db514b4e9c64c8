"""Matrix integrals at N = ∞, in one call."""

import math
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, ClassVar, SupportsIndex

from numpy.typing import ArrayLike

from collective.algebra.factors import Label
from collective.algebra.polynomial import Polynomial
from collective.engine.limits import Value
from collective.engine.saddle.integrals import Integrals, Integrator
from collective.engine.saddle.solver import UNBOUNDED, Leading, NoSaddleError
from collective.linalg.arrays import Floats
from collective.models.table import able
from collective.notation.reading import positive_float
from collective.notation.typeset import without_heading
from collective.notation.vocabulary import Vocabulary
from collective.saddle.limits import SaddleAscent, doubts_of, limit, mean_of
from collective.saddle.result import SaddleResult
from collective.saddle.scaling import REFUSALS, FieldPower, leading_terms
from collective.support.accuracy import ComplexEstimate, Estimate
from collective.support.arguments import integer
from collective.support.doubts import Doubt, keeping_doubts, report, reported
from collective.support.table import Table
from collective.support.work import EffortSpentError, counting
from collective.system.potentials import Potential, flattened
from collective.system.system import Refusals, System

_NO_ACTION = "an action is a polynomial in the traces, without momenta, fermions or forces"
_REFUSALS = Refusals(_NO_ACTION, _NO_ACTION, _NO_ACTION)
_FORMAL = Doubt("the action is not bounded below, so this is only the formal solution")


def action_terms(action: Potential) -> Potential:
    """Without the S = of a printed action."""
    if isinstance(action, list | tuple):
        return [*map(action_terms, action)]
    return without_heading(action, "S") if isinstance(action, str) else action


def trace_power(label: Label) -> Fraction:
    return Fraction(1)


def action_of(system: System) -> Polynomial:
    wrong = "the term {term} of the action has the wrong power of N: it must be %s by {excess}"
    return leading_terms(system, trace_power, 2, wrong % "divided", wrong % "multiplied").polynomial


@dataclass(frozen=True, repr=False, eq=False)
class MatrixIntegral(SaddleResult):
    """The solution of ∫ exp(−action) at N = ∞. Made by `matrix_integral`.

    `error` is the largest error of the mean tr(w)/N of a loop w in the action. `history` has a row
    for each stage, with its size Σ ⟨tr X_a²⟩/N and the error that was then known. `doubts` has a
    sentence for each reason not to take the numbers at face value.

    >>> import collective as cf
    >>> found = cf.matrix_integral("N tr(X^2)")
    >>> round(found.expectation("tr(X^4)/N"), 9), round(found.free_energy, 9)
    (0.5, 0.34657359)
    """

    error: float
    is_converged: bool
    history: Table
    model: str
    d: int
    action: list[Potential]
    length: int | None
    tolerance: float
    effort: float
    _stored: tuple[tuple[Any, ...], ...]
    doubts: tuple[str, ...] = ()
    _subject: ClassVar[str] = "the solution"

    def _facts(self) -> dict[str, object]:
        facts = {"model": self.model, "d": self.d, "error": f"{self.error:.1e}"}
        doubts = {"doubts": self.doubts} if self.doubts else {}
        return {**facts, "is_converged": self.is_converged, **doubts}

    @cached_property
    def _system(self) -> System:
        return System.read(self.action, self.model, None, self.d)

    @cached_property
    def _solver(self) -> Integrator:
        integrals = able(self._system.model, Integrals)
        return integrals.integrator(action_of(self._system), self.d, self.length)

    @property
    def _field_power(self) -> FieldPower:
        return trace_power

    def expectation(self, operator: Potential) -> Estimate | ComplexEstimate:
        """The limit of ⟨operator⟩, as a number with an `error`. Each trace needs a factor 1/N.

        It is complex only if the operator is not Hermitian. An infinite error gives a warning.

        >>> import collective as cf
        >>> found = cf.matrix_integral("N tr(X^2 + X Y + Y^2)", model="SU(N)")
        >>> round(found.expectation("tr(X Y)/N"), 9)
        -0.333333333
        """
        return self._expectation(operator, REFUSALS)

    def density(self, points: ArrayLike, matrix: SupportsIndex = 1) -> Floats:
        """The density of the eigenvalues of X_matrix. Its integral is 1.

        There is a warning if the last stage still moved it by 1% of its peak.

        >>> import collective as cf
        >>> cf.matrix_integral("N tr(X^2)/2").density([0, 1, 3]).round(6)
        array([0.31831 , 0.275664, 0.      ])
        """
        return self._density(points, matrix)

    @cached_property
    def _free_energy(self) -> Estimate:
        solver, is_fixed = self._solver, self.length is not None
        values, found = list[Value](), Estimate(math.nan, math.inf)
        with counting(math.inf if is_fixed else self.effort), suppress(EffortSpentError):
            energies = solver.free_energies(self._stages)
            for stage, (value, noise) in zip(self._stages, energies, strict=True):
                if noise == math.inf:
                    continue
                values.append(Value(stage.size, value, noise, stage.order))
                found = limit(solver, values, solver.decay, is_fixed)
                if found.error < self.tolerance / 10 and not is_fixed:
                    break
        return Estimate(found.value, found.error if self.error < math.inf else math.inf)

    @property
    def free_energy(self) -> Estimate:
        """−ln(Z/Z0)/N², where Z0 has the action N Σ tr X_a²/2. It is computed when first used.

        For several matrices that takes up to the `effort` again. An infinite error gives a warning.
        """
        if self._free_energy.error == math.inf:
            is_own = self.error < math.inf
            cause = "its stages show no limit" if is_own else "the solution has none"
            report(f"the free energy has no error bar, since {cause}")
        return self._free_energy


class _IntegralAscent(SaddleAscent):
    """Until the means of the action's loops meet the tolerance."""

    _watched = "means"

    def __init__(self, integrator: Integrator, action: Polynomial, tolerance: float) -> None:
        super().__init__(integrator, tolerance)
        self._integrator, self.error_after = integrator, cache(self._error_after)
        loops = sorted({loop for factors in action for loop in factors})
        self._loops = [Leading({(loop,): 1}, []) for loop in loops]

    def _error_after(self, count: int, is_fixed: bool) -> float:
        """So many stages."""
        means = (mean_of(self._integrator, self.stages[:count], x, is_fixed) for x in self._loops)
        return max(math.hypot(real.error, imaginary.error) for real, imaginary, _ in means)

    @property
    def error(self) -> float:
        return self.error_after(len(self.stages), False)

    @property
    def noise(self) -> float:
        last = self.stages[-1]
        return last.accuracy * max(self._integrator.mean(last, x)[1] for x in self._loops)

    def history(self, system: System, is_fixed: bool) -> Table:
        size = Leading({(system.model.square(system.d, a),): 1 for a in range(system.d)}, [])
        sizes = (self._integrator.mean(stage, size)[0].real for stage in self.stages)
        rows = (
            (stage.size, stage.unknowns, value, self.error_after(count, is_fixed))
            for count, (stage, value) in enumerate(zip(self.stages, sizes, strict=True), 1)
        )
        return Table((self._integrator.size_name, "unknowns", "size", "error"), tuple(rows))


def matrix_integral(
    action: Potential,
    d: SupportsIndex | None = None,
    *,
    model: str = "U(N)",
    tolerance: float = 1e-6,
    length: SupportsIndex | None = None,
    effort: float = 1,
) -> MatrixIntegral:
    """Solve ∫ exp(−action) dX at N = ∞, by the loop equations τ(w·∂S/∂X) = τ ⊗ τ(∂w/∂X).

    A product of k traces in the action must have the factor N^(2 − k), and no trap is added. The
    solution is refined until the mean tr(w)/N of each loop in the action is known to `tolerance`,
    or until the longest cumulant has this `length`. `effort` scales a limit on the work, which at 1
    takes about a minute. Errors are estimates, and no proved bounds.

    >>> import collective as cf
    >>> found = cf.matrix_integral("N tr((X^2 + Y^2)/2 + (X^4 + Y^4)/4 - [X,Y]^2/2)")
    >>> round(found.expectation("tr(X^2)/N"), 6)
    0.421784
    """
    goal, work = positive_float(tolerance, "tolerance"), positive_float(effort, "effort")
    longest = None if length is None else integer(length, "length", 2)
    action = action_terms(action)
    system, is_fixed = System.read(action, model, None, d, refusals=_REFUSALS), length is not None
    integrals, terms = able(system.model, Integrals), action_of(system)
    system.require_hermitian()
    try:
        with counting(math.inf if is_fixed else work) as meter, keeping_doubts() as doubts:
            integrator = integrals.integrator(terms, system.d, longest)
            (ascent := _IntegralAscent(integrator, terms, 0 if is_fixed else goal)).run(meter)
    except NoSaddleError as refusal:
        raise ValueError(f"the integral has no solution at large N: {refusal.reason}") from None
    history = ascent.history(system, is_fixed)
    error = history.column("error")[-1]
    of_saddle = doubts_of(integrator, math.inf if is_fixed else work)
    doubts = [*ascent.doubts(error, goal, longest), *doubts]
    doubts += [_FORMAL if doubt == UNBOUNDED else doubt for doubt in of_saddle]
    error = math.inf if any(doubt.voids_error for doubt in doubts) else error
    return MatrixIntegral(
        error,
        error <= goal,
        history,
        system.model.name,
        system.d,
        list(flattened(action, None, Vocabulary(d=system.d))),
        longest,
        goal,
        work,
        tuple(map(tuple, ascent.stages)),
        reported(doubts),
    )
