"""The ground state and the spectrum at N = ∞, in one call."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, SupportsIndex

import numpy as np
import sympy
from numpy.typing import ArrayLike

from collective.algebra.letters import has_momenta
from collective.algebra.polynomial import as_float
from collective.calculus.extrapolation import agreed
from collective.engine.adjoint import AdjointStates
from collective.engine.momenta import Momenta
from collective.engine.saddle.solver import UNBOUNDED, Leading, Saddles, Solver
from collective.linalg.arrays import Floats
from collective.models.table import able, is_adjoint, require
from collective.notation.reading import positive_float
from collective.notation.vocabulary import Vocabulary
from collective.saddle import excitations, limits
from collective.saddle.frequencies import lowest_frequencies
from collective.saddle.momenta import mean_with_momenta
from collective.saddle.result import SaddleResult
from collective.saddle.scaling import REFUSALS, FieldPower, leading_mean, leading_terms, solver_for
from collective.saddle.sizes import Sizes
from collective.support.accuracy import ComplexEstimate, Estimate
from collective.support.arguments import integer, particles
from collective.support.doubts import keeping_doubts, report, reported
from collective.support.limits import TooLargeError, require_at_most
from collective.support.table import Table
from collective.support.work import counting
from collective.system.correlator import Correlator, read_open_words
from collective.system.potentials import Potential, flattened
from collective.system.system import System
from collective.system.whole import read_with_unit_masses

MAX_FREQUENCIES = 2000
_FINE_TOLERANCE = 5e-9  # of the limit, for the way back to finite N


@dataclass(frozen=True, repr=False, eq=False)
class LargeN(SaddleResult):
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
    _subject: ClassVar[str] = "the energy"

    @property
    def estimate(self) -> Estimate:
        """The energy with its error; it prints as 1.172098(1)."""
        return Estimate(self.energy, self.error)

    def _facts(self) -> dict[str, object]:
        size = {"model": self.model, "d": self.d}
        doubts = {"doubts": self.doubts} if self.doubts else {}
        return {"energy": self.estimate, **size, "is_converged": self.is_converged, **doubts}

    @cached_property
    def _system(self) -> System:
        return read_with_unit_masses(self.potential, self.model, None, self.d, REFUSALS)

    @cached_property
    def _solver(self) -> Solver:
        return solver_for(self._system, self.length)

    @property
    def _field_power(self) -> FieldPower:
        return able(self._system.model, Saddles).field_power

    def expectation(self, operator: Potential) -> Estimate | ComplexEstimate:
        """The limit of ⟨operator⟩, as a number with an `error`. The operator holds its power of N.

        It is complex only if the operator is not Hermitian. An infinite error gives a warning. For
        matrices it may hold momenta and ladder operators, which grow as √N, as X does.

        >>> import collective as cf
        >>> round(cf.large_n("3 sigma(1,1)/2").expectation("sigma(1,1)/N"), 9)
        0.25
        >>> round(cf.large_n("3 tr(X^2)/2").expectation("tr(P_X^2)/N^2"), 9)
        1.0
        """
        return self._expectation(operator, REFUSALS._replace(operators=""))

    def _mean(self, operator: System) -> tuple[Estimate, Estimate, float]:
        if not operator.symbol:
            return super()._mean(operator)
        loops = able(operator.model, Momenta).in_plain_traces(operator.whole_symbol)
        leading = leading_mean(replace(operator, polynomial=loops), self._field_power).polynomial
        moving = {f: c for f, c in leading.items() if has_momenta(f)}
        plain = Leading({f: c for f, c in leading.items() if f not in moving}, [])
        x, y, noise = limits.mean_of(self._solver, self._stages, plain, self.length is not None)
        if not moving:
            return x, y, noise
        real, imaginary, its_noise = mean_with_momenta(self._solver, self._stages, moving)
        return x + real, y + imaginary, noise + its_noise

    @cached_property
    def _sizes_by_effort(self) -> dict[float, Sizes]:
        return {}

    @property
    def _obstacle_to_sizes(self) -> str:
        if self.error == math.inf or UNBOUNDED.text in self.doubts:
            return "the saddle is not known to be the ground state"
        is_smooth = self._solver.is_smooth_in_size(self._stages[-1])
        return (
            "" if is_smooth else "with eigenvalues in several wells, the energy oscillates with N"
        )

    def _refined(self, effort: float) -> Estimate:
        """The limit, on which the energies of large sizes depend most."""
        if self.error > (goal := _FINE_TOLERANCE * max(1, abs(self.energy))):
            with suppress(TooLargeError), counting(effort) as meter, keeping_doubts():
                ascent = limits.best_ascent(solver_for(self._system, None), goal, meter)
                return agreed(self.estimate, limits.energy_of(self._solver, ascent.stages, False))
        return self.estimate

    def _sizes(self, effort: float) -> Sizes:
        if (work := positive_float(effort, "effort")) not in self._sizes_by_effort:
            unknown = Estimate(self.energy, math.inf)
            limit = unknown if self._obstacle_to_sizes else self._refined(work / 3)
            self._sizes_by_effort[work] = Sizes(self._system, self.potential, limit, work)
        return self._sizes_by_effort[work]

    def at(self, N: SupportsIndex, *, effort: float = 1) -> Estimate:
        """The whole ground energy at this N, interpolated between N = ∞ and the smallest sizes.

        `converged_spectrum` solves those while the `effort` lasts, and they are kept for further
        calls. A third of it on top may refine the limit. An infinite error, as where the energies
        are not smooth in N, gives a warning.

        >>> import collective as cf
        >>> round(cf.large_n("3 tr(X^2)/2", model="SU(N)").at(1000), 2)
        999999.0
        """
        self._system.model.require_size(size := particles(N))
        return self._vouched_for(self._sizes(effort).energy(size), f"the energy at N = {size}")

    def correction(self, *, effort: float = 1) -> Estimate:
        """The coefficient of the first term of E after the leading one, as `at` finds it.

        That is the limit of E − N²·energy for U(N) and SU(N), of (E − N²·energy)/N for the other
        groups, and of E − N·energy for vectors and bosons. If the potential has terms that drop out
        at N = ∞, it belongs to the power of N that comes first with them.

        >>> import collective as cf
        >>> round(cf.large_n("3 tr(X^2)/2", model="SU(N)").correction(), 6)
        -1.0
        """
        return self._vouched_for(self._sizes(effort).correction(), "the correction")

    def _vouched_for(self, found: Estimate, name: str) -> Estimate:
        if found.error == math.inf:
            cause = self._obstacle_to_sizes or "the sizes within reach do not lie on a smooth curve"
            report(f"{name} has no error bar, since {cause}", stacklevel=3)
        return found

    @cached_property
    def _tables(self) -> dict[tuple[int, bool], Table]:
        return {}

    def _frequencies(self, count: int, is_adjoint: bool) -> Table:
        solver, stages, is_fixed = self._solver, self._stages, self.length is not None
        if is_adjoint:
            found = excitations.adjoint_levels(solver, stages, count, self.effort)
        else:
            found = lowest_frequencies(solver, stages, count, is_fixed, self.effort)
        if self.error == math.inf:
            found = [w._replace(error=math.inf) for w in found]
        columns = ("n", "frequency", "error", "symmetry", solver.size_name)
        return Table(columns, tuple((n, *row) for n, row in enumerate(found)))

    def table(self, k: SupportsIndex = 6, *, representation: str = "singlet") -> Table:
        """The lowest k frequencies, or adjoint gaps, each with its error and its symmetry.

        The last column names the last stage that was used. `effort` limits this work too.
        """
        require_at_most(count := integer(k, "k", 1), MAX_FREQUENCIES, "the spectrum", "frequencies")
        if (key := (count, is_adjoint(representation, self._system.model))) not in self._tables:
            self._tables[key] = self._frequencies(*key)
        if any(map(math.isnan, self._tables[key].column("frequency"))):
            report("the saddle is unstable: a mode has a negative ω², and is given as nan")
        return self._tables[key]

    def spectrum(self, k: SupportsIndex = 6, *, representation: str = "singlet") -> Floats:
        """The lowest k frequencies of singlet fluctuations, each as often as it is degenerate.

        ω² are the eigenvalues of Ω·V_eff″, and each singlet level is a sum of such frequencies.
        `table(k)` gives their errors; there is a warning if one passes a tenth of its frequency.
        Fewer come back if the model, or the last stage, has no more. With "adjoint" they are the
        gaps of the adjoint multiplets that have no singlet excitation on top.

        >>> import collective as cf
        >>> cf.large_n(0, 2, model="O(N)").spectrum(5).round(9)
        array([2., 2., 2.])
        """
        table = self.table(k, representation=representation)
        frequencies, errors = (np.array(table.column(x), float) for x in ("frequency", "error"))
        allowed = np.where(frequencies > 0, np.maximum(frequencies / 10, 1e-4), 0.1)
        if (is_vague := (errors > allowed) & ~np.isnan(frequencies)).any():
            first = is_vague.argmax()
            report(f"frequency {first} is not known to a tenth; table(k) has the errors")
        return frequencies

    def correlator(self, operator: Potential, representation: str = "singlet") -> Correlator:
        """The connected ⟨O†(t) O(0)⟩ at N = ∞, from the fluctuations round the saddle.

        A singlet operator holds the power of N that makes this finite, as tr(X^2)/N and
        phi(1)/sqrt(N) do. An adjoint one is a sum w of open words in X/√N, such as "[X,Y]", and
        gives ⟨tr w†(t) w(0)⟩/N for the part of w in the Lie algebra, less its mean.

        >>> import collective as cf
        >>> round(cf.large_n(0, 1, model="U(N)").correlator("tr(X^2)/N")(0), 9)
        0.5
        """
        system, solver, stages = self._system, self._solver, self._stages
        if is_adjoint(representation, system.model):
            given_words = read_open_words(operator, system).items()
            words = {word: as_float(c) * self._finite_unit(word) for word, c in given_words}
            parts = excitations.adjoint_refinements(solver, stages, words, self.effort)
        else:
            given = system.with_potential(operator, REFUSALS)
            given = replace(given, polynomial={f: c for f, c in given.polynomial.items() if f})
            power = sympy.Rational(able(system.model, Saddles).energy_power, 2)
            refusal = "the correlator of {term} diverges at large N: it must be divided by {excess}"
            leading = leading_terms(given, self._field_power, power, refusal)
            parts = [excitations.singlet_refinement(solver, stages, leading, self.effort)]
        doubts = ("the energy has none",) * (self.error == math.inf)
        return Correlator(tuple(part.stored() for part in parts), doubts, bool(doubts))

    def hagedorn_temperature(self) -> Estimate:
        """Where the sum of exp(−gap/T) over the adjoint levels diverges. One matrix has none.

        The confined phase ends there at the latest: a transition of first order can come earlier.
        An infinite error gives a warning.

        >>> import collective as cf
        >>> round(cf.large_n(0, 2, model="U(N)", length=8).hagedorn_temperature(), 9)
        1.442695041
        """
        require(self._system.model, AdjointStates)
        value, error = excitations.hagedorn_temperature(self._solver, self._stages, self.effort)
        if math.inf in (error, self.error) and value != math.inf:
            is_own = self.error < math.inf
            cause = "the saddle has too few lengths of words" if is_own else "the energy has none"
            report(f"the Hagedorn temperature has no error bar, since {cause}")
            return Estimate(value, math.inf)
        return Estimate(value, error)

    def density(self, points: ArrayLike, matrix: SupportsIndex = 1) -> Floats:
        """The density of bosons, or of the eigenvalues of X_matrix/√N. Its integral is 1.

        For bosons at d > 1 the last axis of `points` holds the coordinates. There is a warning if
        the last stage still moved the density by 1% of its peak, or the energy has no error bar.
        """
        return self._density(points, matrix)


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
    too high a one are refused. Text that starts with `H =` is the whole Hamiltonian of matrices.
    The approximation is refined until the energy's error is at most
    `tolerance`, or for matrices until the longest cumulant has this `length`. `effort` scales a
    limit on the work, which at 1 takes about a minute. Errors are estimates, and no proved bounds.

    >>> import collective as cf
    >>> round(cf.large_n("tr(X^4)/N").energy, 9)
    0.740234714
    """
    goal, work = positive_float(tolerance, "tolerance"), positive_float(effort, "effort")
    longest = None if length is None else integer(length, "length", 2)
    system = read_with_unit_masses(potential, model, None, d, REFUSALS)
    is_fixed = longest is not None
    with counting(math.inf if is_fixed else work) as meter, keeping_doubts() as doubts:
        solver = solver_for(system, longest)
        if is_fixed:
            (ascent := limits.SaddleAscent(solver, 0)).run(meter)
        else:
            ascent = limits.best_ascent(solver, goal, meter)
    stages = ascent.stages
    known = [limits.energy_of(solver, stages[: n + 1], is_fixed) for n in range(len(stages))]
    columns = (solver.size_name, "unknowns", "energy", "error", "order")[
        : 5 if stages[0].order else 4
    ]
    pairs = zip(stages, known, strict=True)
    rows = ((s.size, s.unknowns, s.energy, e.error, s.order)[: len(columns)] for s, e in pairs)
    energy, error = known[-1]
    of_saddle = limits.doubts_of(solver, math.inf if is_fixed else work)
    doubts = [*ascent.doubts(error, goal, longest), *doubts, *of_saddle]
    error = math.inf if any(doubt.voids_error for doubt in doubts) else error
    return LargeN(
        energy,
        error,
        error <= goal,
        Table(columns, tuple(rows)),
        system.model.name,
        system.d,
        list(flattened(potential, None, Vocabulary(d=system.d))),
        longest,
        work,
        tuple(map(tuple, stages)),
        reported(doubts),
    )
