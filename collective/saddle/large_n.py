"""The ground state and the spectrum at N = ∞, in one call."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from collective.algebra.polynomial import combine
from collective.engine.classical.wells import UNFINISHED
from collective.engine.saddle.solver import Solver, Stage
from collective.linalg.arrays import Floats
from collective.notation.reading import positive_float
from collective.saddle import limits
from collective.saddle.frequencies import lowest_frequencies
from collective.saddle.scaling import REFUSALS, leading_terms, solver_for
from collective.support.accuracy import ComplexEstimate, Estimate
from collective.support.arguments import integer
from collective.support.doubts import keeping_doubts, report, reported
from collective.support.limits import require_at_most
from collective.support.public import PicklesAsCall
from collective.support.table import Summarised, Table
from collective.support.work import EffortSpentError, counting
from collective.system.potentials import Potential, flattened
from collective.system.system import System

MAX_FREQUENCIES = 2000
DENSITY_ACCURACY = 0.01  # of its peak


@dataclass(frozen=True, repr=False, eq=False)
class LargeN(Summarised, PicklesAsCall):
    """The saddle of a model at N = ∞. Made by `large_n`.

    `energy` is the limit of E/N² for matrices and of E/N otherwise, and `error` its absolute error.
    `history` has a row for each stage of the approximation, with the error that was then known.
    `doubts` has a sentence for each reason not to take the numbers at face value.

    >>> import collective as cf
    >>> found = cf.large_n("3 sigma(1,1)^2/N")
    >>> round(found.energy, 9), found.spectrum(1).round(6)
    (0.8125, array([4.690416]))
    """

    energy: float
    error: float
    is_converged: bool
    history: Table
    model: str
    d: int
    potential: list[Potential]
    length: int | None
    effort: float
    _stored: tuple[tuple[Any, ...], ...]  # the fields of each stage
    doubts: tuple[str, ...] = ()

    @property
    def estimate(self) -> Estimate:
        """The energy with its error; it prints as 1.172098(1)."""
        return Estimate(self.energy, self.error)

    def _facts(self) -> dict[str, object]:
        size = {"model": self.model, "d": self.d}
        doubts = {"doubts": self.doubts} if self.doubts else {}
        return {"energy": self.estimate, **size, "is_converged": self.is_converged, **doubts}

    def _exported(self) -> object:
        return self.history

    @cached_property
    def _system(self) -> System:
        return System.read(self.potential, self.model, None, self.d)

    @cached_property
    def _solver(self) -> Solver:
        return solver_for(self._system, self.length)

    @cached_property
    def _stages(self) -> list[Stage]:
        return [Stage(*fields) for fields in self._stored]

    def expectation(self, operator: Potential) -> Estimate | ComplexEstimate:
        """The limit of ⟨operator⟩, as a number with an `error`. The operator holds its power of N.

        It is complex only if the operator is not Hermitian. An infinite error gives a warning.

        >>> import collective as cf
        >>> round(cf.large_n("3 sigma(1,1)/2").expectation("sigma(1,1)/N"), 9)
        0.25
        """
        given, solver = self._system.with_potential(operator, REFUSALS), self._solver
        refusal = "the mean of {term} diverges at large N: it must be divided by {excess}"
        leading = leading_terms(given, 0, refusal)
        real, imaginary = [], []
        for stage in self._stages:
            mean, size = solver.mean(stage, leading)
            real.append(limits.Value(stage.size, mean.real, stage.accuracy * size))
            imaginary.append(real[-1]._replace(value=mean.imag))
        decay, is_fixed = solver.decay_of_means, self.length is not None
        x, y = (limits.limit(solver, part, decay, is_fixed) for part in (real, imaginary))
        if math.inf in (self.error, x.error):
            x = Estimate(x.value, math.inf)
            report(f"the mean has no error bar, since {self._cause_of_ignorance}")
        adjoint = given.model.adjoint(given.polynomial)
        is_hermitian = not combine((1, given.polynomial), (-1, adjoint))
        if is_hermitian or abs(y) <= 3 * imaginary[-1].noise:
            return x
        return ComplexEstimate(complex(x, y), math.hypot(x.error, y.error))

    @property
    def _cause_of_ignorance(self) -> str:
        return "the energy has none" if self.error == math.inf else "its stages show no limit"

    @cached_property
    def _tables(self) -> dict[int, Table]:
        return {}

    def table(self, k: SupportsIndex = 6) -> Table:
        """The lowest k frequencies, each with its error and its symmetry.

        The last column names the last stage that was used. `effort` limits this work too.
        """
        require_at_most(count := integer(k, "k", 1), MAX_FREQUENCIES, "the spectrum", "frequencies")
        if count not in self._tables:
            is_fixed = self.length is not None
            found = lowest_frequencies(self._solver, self._stages, count, is_fixed, self.effort)
            if self.error == math.inf:
                found = [w._replace(error=math.inf) for w in found]
            columns = ("n", "frequency", "error", "symmetry", self._solver.size_name)
            self._tables[count] = Table(columns, tuple((n, *row) for n, row in enumerate(found)))
        if any(map(math.isnan, self._tables[count].column("frequency"))):
            report("the saddle is unstable: a mode has a negative ω², and is given as nan")
        return self._tables[count]

    def spectrum(self, k: SupportsIndex = 6) -> Floats:
        """The lowest k frequencies of singlet fluctuations, each as often as it is degenerate.

        ω² are the eigenvalues of Ω·V_eff″, and each singlet level is a sum of such frequencies.
        `table(k)` gives their errors; there is a warning if one passes a tenth of its frequency.
        Fewer come back if the model, or the last stage, has no more.

        >>> import collective as cf
        >>> cf.large_n(0, 2, model="O(N)").spectrum(5).round(9)
        array([2., 2., 2.])
        """
        table = self.table(k)
        frequencies, errors = (np.array(table.column(x), float) for x in ("frequency", "error"))
        allowed = np.where(frequencies > 0, np.maximum(frequencies / 10, 1e-4), 0.1)
        if (is_vague := (errors > allowed) & ~np.isnan(frequencies)).any():
            first = is_vague.argmax()
            report(f"frequency {first} is not known to a tenth; table(k) has the errors")
        return frequencies

    def density(self, points: ArrayLike, matrix: SupportsIndex = 1) -> Floats:
        """The density of bosons, or of the eigenvalues of X_matrix/√N. Its integral is 1.

        For bosons at d > 1 the last axis of `points` holds the coordinates. There is a warning if
        the last stage still moved the density by 1% of its peak, or the energy has no error bar.
        """
        if (number := integer(matrix, "matrix", 1)) > self.d:
            raise ValueError(f"matrix must be at most d = {self.d}, but is {number}")
        given = np.asarray(points)
        if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
            raise ValueError("points must be finite real numbers")
        solver, stages = self._solver, self._stages[-2:]
        found = [solver.density(stage, given.astype(float), number - 1) for stage in stages]
        moved = abs(found[-1].values - found[0].values).max(initial=0)
        if self.error == math.inf:
            report("the density may be wrong by any amount, since the energy has no error bar")
        elif not moved <= DENSITY_ACCURACY * found[-1].peak:
            report(f"the density may be wrong by {moved:.1g}, by which the last stage moved it")
        return found[-1].values


def large_n(
    potential: Potential,
    d: SupportsIndex | None = None,
    *,
    model: str | None = None,
    tolerance: float = 1e-6,
    length: SupportsIndex | None = None,
    effort: float = 1,
) -> LargeN:
    """The ground state of H + potential at N = ∞: the minimum of V_eff = ωΩ⁻¹ω/8 + U.

    The potential holds N as a symbol. Its terms with too low a power of N drop out, and those with
    too high a one are refused. The approximation is refined until the energy's error is at most
    `tolerance`, or for matrices until the longest cumulant has this `length`. `effort` scales a
    limit on the work, which at 1 takes about a minute. Errors are estimates, and no proved bounds.

    >>> import collective as cf
    >>> round(cf.large_n("tr(X^4)/N").energy, 9)
    0.740234714
    """
    goal, work = positive_float(tolerance, "tolerance"), positive_float(effort, "effort")
    longest = None if length is None else integer(length, "length", 2)
    system = System.read(potential, model, None, d, refusals=REFUSALS)
    is_fixed = longest is not None
    with counting(math.inf if is_fixed else work) as meter, keeping_doubts() as doubts:
        solver = solver_for(system, longest)
        (ascent := limits.SaddleAscent(solver, 0 if is_fixed else goal)).run(meter)
    stages = ascent.stages
    # The saddle is worth little without this test, so it has an allowance of its own.
    with counting(math.inf if is_fixed else work / 3), keeping_doubts():
        try:
            doubts += solver.doubts()
        except EffortSpentError:
            doubts.append(UNFINISHED)
    known = [limits.energy_of(solver, stages[: n + 1], is_fixed) for n in range(len(stages))]
    rows = ((s.size, s.unknowns, s.energy, e.error) for s, e in zip(stages, known, strict=True))
    energy, error = known[-1]
    if stages[-1].size != longest if is_fixed else error > goal:
        aim = f"the length {longest}" if is_fixed else f"the tolerance {goal:g}"
        doubts.insert(0, ascent.shortfall(aim, f"{solver.size_name} {stages[-1].size}", error))
    error = math.inf if any(doubt.voids_error for doubt in doubts) else error
    return LargeN(
        energy,
        error,
        error <= goal,
        Table((solver.size_name, "unknowns", "energy", "error"), tuple(rows)),
        system.model.name,
        system.d,
        list(flattened(potential)),
        longest,
        work,
        tuple(map(tuple, stages)),
        reported(doubts),
    )
