"""The physical energies, in one call."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import SupportsIndex

import numpy as np

from collective.algebra.building import to_expr
from collective.algebra.polynomial import Polynomial
from collective.calculus.extrapolation import WINDOW, Decay
from collective.engine.ascent import AT_ROUNDING
from collective.engine.basis import ProbeMatrix, Symmetry
from collective.engine.saddle.solver import Saddles
from collective.hilbert.converged.climb import Climb
from collective.hilbert.converged.correlations import CorrelatorClimb, with_probe
from collective.hilbert.converged.means import Grouping, Level, grouping
from collective.hilbert.converged.measured import Measurement
from collective.hilbert.converged.observables import ONE_SPACE, Measurable
from collective.hilbert.converged.problem import SpectrumProblem
from collective.hilbert.converged.truncations import Truncations, is_unique
from collective.hilbert.effective_states import BIASED, marked
from collective.hilbert.fock import FockSpace
from collective.hilbert.options import keywords_of, read_cut
from collective.hilbert.spins import has_spins, with_spins
from collective.hilbert.truncated import BasisTerms, TruncatedSpace
from collective.linalg.arrays import Floats, Values
from collective.models.table import ModelNames, SpeciesSizes, has, is_adjoint, read_size
from collective.notation.reading import ExprLike, positive_float
from collective.support.accuracy import Estimate
from collective.support.arguments import integer
from collective.support.display import joined
from collective.support.doubts import Doubt, keeping_doubts, reported
from collective.support.limits import MemoryLimit
from collective.support.parallel import Workers
from collective.support.public import PicklesAsCall
from collective.support.resources import Resources
from collective.support.table import Summarised, Table
from collective.support.work import counting
from collective.system.correlator import Correlator
from collective.system.potentials import Potential
from collective.system.system import Frequencies, Frequency, Refusals, System
from collective.system.whole import inverse_masses, without_free_part

_LARGE_N = 5
_REFUSALS = Refusals(
    matrices="a matrix belongs to one truncation, so it has no limit; use FockSpace"
)


@dataclass(frozen=True, repr=False, eq=False)
class ConvergedSpectrum(Measurable, Summarised, PicklesAsCall):
    """The lowest energies of a system, each with an absolute error. Made by `converged_spectrum`.

    `history` has a row for each truncation: its own energies, and the largest error that was then
    known. `space` is the last truncation, whose frequency is that of the basis. With `potential`
    it has the physical Hamiltonian, and the columns of `vectors` are the eigenvectors in it.
    `doubts` has a sentence for each reason not to take the numbers at face value. `spins` has
    the total spin of each level, for two species of fermions that no force tells apart.

    >>> import collective as cf
    >>> found = cf.converged_spectrum(1, 1, "phi(4)/10", k=2, tolerance=1e-9)
    >>> found.energies.round(8), found.is_converged
    (array([0.55914633, 1.76950264]), True)
    """

    energies: Floats
    errors: Floats
    is_converged: bool
    history: Table
    space: FockSpace
    potential: list[Potential]
    _earlier: tuple[tuple[int, Values], ...]  # the last heights above the first level, with vectors
    _clusters: tuple[int, ...]  # a number for each computed level, shared by those not told apart
    _accuracy: float  # of the vectors
    _power: float  # of the level, as which the energies converge at least
    _symmetry: tuple[bool, tuple[tuple[int, bool], ...]]  # to which those vectors are adapted
    doubts: tuple[str, ...] = ()
    _twins: tuple[int, ...] = ()  # as `_clusters`, for energies that are equal in every truncation
    spins: tuple[float, ...] | None = None
    _trap: Frequencies = ()  # the physical one, which an older release did not store

    @cached_property
    def _truncated(self) -> TruncatedSpace:
        space = self.space._truncated
        return replace(space, system=without_free_part(space.system.with_potential(self.potential)))

    @cached_property
    def _terms(self) -> BasisTerms:
        return self._truncated.in_basis(self._truncated.system)

    @cached_property
    def _as_solved(self) -> Truncations:
        adapted = self._truncated.adapted(Symmetry(*self._symmetry))
        return Truncations(adapted, self._terms, self._earlier)

    @cached_property
    def _in_space(self) -> Truncations:
        """In the states of `space`; after a run with symmetries, by solving again."""
        if self._as_solved.space.basis is self._truncated.basis:
            return self._as_solved
        # Both kinds of states have the same numbers, which is all that solving takes from these.
        sized = Truncations(self._truncated, self._terms, self._earlier)
        return Truncations(self._truncated, self._terms, sized.vectors(len(self._clusters)))

    @property
    def vectors(self) -> Values:
        """The eigenvectors in `space`, as columns. Singlets find them when they are first used."""
        return marked(self._in_space.earlier[-1][1][:, : len(self.energies)], self._terms)

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """Each energy with its error; it prints as 5.2976(1)."""
        return tuple(map(Estimate, self.energies.tolist(), self.errors.tolist()))

    def table(self) -> Table:
        """One row for each level."""
        columns = {"n": range(len(self.energies)), "energy": self.energies.tolist()}
        columns |= {"error": self.errors.tolist()} | ({"spin": self.spins} if self.spins else {})
        return Table(tuple(columns), tuple(zip(*columns.values(), strict=True)))

    def _exported(self) -> object:
        return self.table()

    def _facts(self) -> dict[str, object]:
        facts = {"energies": f"[{joined(self.estimates)}]", "is_converged": self.is_converged}
        return facts | {name: own for name in ("spins", "doubts") if (own := getattr(self, name))}

    def _measurement(self, state: int, polynomial: Polynomial | None) -> Measurement:
        # A whole level is mapped on itself by each move, so only the operator's mean matters.
        can_turn = polynomial is not None and self._truncated.basis.can_turn(polynomial)
        truncations = self._as_solved if can_turn else self._in_space
        if self.errors[state] == math.inf:
            height, vectors = truncations.earlier[-1]
            level = Level(np.array([height], dtype=float), [vectors[:, [state]]], True)
        else:
            groups, is_single = (
                Grouping(self._clusters, self._twins),
                is_unique(self._truncated, state),
            )
            level = truncations.level(state, groups, self.errors, is_single)
        facts = self._accuracy, self._power, float(self.errors[state])
        return Measurement(truncations.space, self._terms, level, *facts)

    @staticmethod
    def _of(climb: Climb) -> "ConvergedSpectrum":
        return _result(climb, ())

    def correlator(
        self,
        operator: Potential,
        representation: str = "singlet",
        *,
        tolerance: float = 1e-6,
        effort: float = 1,
    ) -> Correlator:
        """The connected ⟨O†(t) O(0)⟩ in the ground state of the whole system, not of a sector.

        The level is raised until it is known to `tolerance`, at t = 0 and over a few of its longest
        decay times. A degenerate ground level is averaged over. An adjoint operator is a sum w of
        open words, such as "[X,Y]", and gives ⟨tr w†(t) w(0)⟩ for the part of w in the adjoint.

        >>> import collective as cf
        >>> C = cf.converged_spectrum(3, 1, "3 phi(2)/2", k=1).correlator("phi(1)")
        >>> round(C(0), 6), C.frequencies[:1].round(6)
        (0.75, array([2.]))
        """
        goal, work = positive_float(tolerance, "tolerance"), positive_float(effort, "effort")
        system, probe = self._truncated.system, None
        if self._truncated.cut.is_intrinsic:
            raise ValueError(
                "an operator may move the centre of mass, so this needs intrinsic=False"
            )
        if is_adjoint(representation, system.model):
            systems, probe = with_probe(system, operator), ProbeMatrix(system.d, (0, 1))
        else:
            systems = system, system.with_potential(operator, Refusals(matrices=ONE_SPACE))
        if any(force.is_effective for force in systems[1].forces):
            raise ValueError(ONE_SPACE)
        is_effective = self._terms.is_effective
        is_rough = systems[1].forces or (is_effective and systems[1].degree > 2)
        decay = Decay(0.5 if is_rough else self._power, is_monotone=False, is_regular=False)
        climb = CorrelatorClimb(systems, probe, decay, goal, self._truncated.resources)
        with counting(work) as meter:
            climb.run(meter)
        doubts, error = [Doubt(BIASED)] * is_effective, max(climb.errors())
        if error > goal:
            reason = "" if error < math.inf else "the correlator shows no limit"
            aim, place = f"the tolerance {goal:g}", f"level {climb.level}"
            doubts.append(climb.shortfall(aim, place, error, reason))
        is_void = bool(self.errors[0] == math.inf)
        void = ("the energy has none",) * is_void
        return Correlator((climb.refinement.stored(),), void + reported(doubts), is_void)


def _from_large_n(system: System) -> str:
    """A hint, for an N that is large and a Hamiltonian that has a limit."""
    if system.size < _LARGE_N or system.symbol or not has(system.model, Saddles):
        return ""
    return f"; large_n(…).at({system.size}) gives the ground energy from N = ∞"


def _shortfall(climb: Climb, tolerance: float) -> list[Doubt]:
    if climb.is_converged:
        return []
    worst, level = max(e.error for e in climb.history[-1]), climb.rungs[-1].level
    known = ""
    if (needed := climb.unreached_well()) == math.inf:
        known = "no error is known, as the search for wells could not settle whether one lies lower"
    elif needed is not None:
        known = f"a distant well may hold lower levels, which would take level {round(needed):.6g}"
    text, _ = climb.shortfall(f"the tolerance {tolerance:g}", f"level {level}", worst, known)
    is_helpful = climb.obstacle != AT_ROUNDING and not climb.problem.sector.is_adjoint
    return [Doubt(text + _from_large_n(climb.problem.system) * is_helpful)]


def _result(climb: Climb, doubts: tuple[str, ...]) -> ConvergedSpectrum:
    k, last, problem = climb.k, climb.rungs[-1], climb.problem
    system, limit = problem.in_trap(climb.frequencies), problem.resources.memory_limit
    worst = (max(e.error for e in known) for known in climb.history)
    rows = tuple(
        (rung.level, rung.size, *rung.levels["room"].values[:k].tolist(), error)
        for rung, error in zip(climb.rungs, worst, strict=True)
    )
    potential: list[Potential] = [to_expr(system.polynomial), *system.operators, *system.forces]
    if system.whole is not None:  # the same states, as functions of the user's own matrices
        masses = system.inverse_masses or [1] * system.d
        trap = tuple(w / kappa for w, kappa in zip(system.trap, masses, strict=True))
        system, potential = replace(system, trap=trap), [system.whole]
    keywords = keywords_of(system, problem.sector)
    order = sorted(range(k), key=lambda n: tuple(climb.history[-1][n]))
    energies, errors = np.array([tuple(climb.history[-1][n]) for n in order]).T
    earlier = [(r.level - climb.first, r.levels["room"].vectors) for r in climb.rungs[-WINDOW:]]
    spins, space = None, problem.space(last.level)
    if has_spins(space, space.in_basis(problem.system)):
        vectors, labels = with_spins(space, *last.levels["room"][:2])
        if climb.uses_tails:  # its levels may come in another order
            _, labels = with_spins(space, *last.levels["tail"][:2])
        earlier[-1], spins = (earlier[-1][0], vectors), tuple(labels[order].tolist())
    distances = np.maximum(errors, abs(energies - last.levels["room"].values[:k]))
    groups = grouping([rung.levels["room"] for rung in climb.rungs[-WINDOW:]], distances)
    return ConvergedSpectrum(
        energies,
        errors,
        climb.is_converged,
        Table(("max_level", "dim", *(f"E{n}" for n in range(k)), "error"), rows),
        FockSpace(
            system.model.as_given(system.size).N,
            system.d,
            last.level,
            memory_limit=limit,
            **keywords,
        ),
        potential,
        tuple(earlier),
        groups.clusters,
        max(rung.accuracy for rung in climb.rungs[-3:]),
        climb.decay.power,
        (*last.symmetry,),
        doubts,
        groups.twins,
        spins,
        problem.system.trap if system.whole is None else system.trap,
    )


def converged_spectrum(
    N: SpeciesSizes,
    d: SupportsIndex,
    potential: Potential = 0,
    k: SupportsIndex = 6,
    tolerance: float = 1e-6,
    *,
    model: ModelNames = None,
    effort: float = 1,
    frequency: Frequency = 1,
    parity: int | str | None = None,
    angular_momentum: SupportsIndex | None = None,
    intrinsic: bool = False,
    multidegree: None = None,
    memory_limit: MemoryLimit = None,
    executor: Workers = None,
    representation: str = "singlet",
    total_spin: ExprLike | None = None,
) -> ConvergedSpectrum:
    """The lowest k energies of H + potential itself, and not of a truncation, with their errors.

    The level is raised until each error is at most `tolerance`. `effort` scales a limit on the
    work, which is counted, and at 1 takes about a minute. If that is not enough, there is a
    warning, and the errors are larger or infinite. They are estimates, and no proved bounds.
    `frequency` is that of the physical trap; the other keywords are those of `FockSpace`. For
    matrices, text that starts with `H =` is the whole Hamiltonian.

    >>> import collective as cf
    >>> coulomb = cf.pair_potential("1/r")
    >>> cf.converged_spectrum(2, 3, coulomb, k=1, frequency="1/2").energies.round(9)
    array([2.])
    """
    wanted = integer(k, "k", 1)
    goal = positive_float(tolerance, "tolerance")
    work = positive_float(effort, "effort")
    if multidegree is not None:
        raise ValueError("a single multidegree has no level to raise; FockSpace solves it exactly")
    size, name = read_size(N, model)
    system = System.read(potential, name, size, d, frequency, _REFUSALS)
    if len(set(masses := inverse_masses(system))) == 1:  # unequal ones would turn the sectors
        system = system.in_units(masses)
    system = without_free_part(system)
    sector = read_cut(
        system, 0, None, parity, angular_momentum, intrinsic, representation, total_spin
    )
    problem = SpectrumProblem(system, sector, Resources.of(memory_limit, executor))
    problem.require_solvable()
    with counting(work) as meter:
        with keeping_doubts():  # those of the last space are kept
            climb = Climb(problem.in_ground_sector() if wanted == 1 else problem, wanted, goal)
        climb.run(meter)
    return _result(climb, reported([*climb.doubts, *_shortfall(climb, goal)]))
