"""The physical energies, in one call."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import SupportsIndex

import numpy as np

from collective.algebra.fields import total_degree
from collective.dynamics.potentials import Potential
from collective.engine.basis import Symmetry
from collective.engine.singlets.ladders import MAX_CIRCULAR_DEGREE
from collective.hilbert.converged.climb import Climb
from collective.hilbert.converged.problem import Problem
from collective.hilbert.fock import FockSpace
from collective.hilbert.options import Frequency
from collective.linalg.arrays import Floats, Values
from collective.linalg.eigen.lowest import lowest_levels
from collective.linalg.extrapolation import WINDOW, Decay, limit_of
from collective.notation.reading import positive_float
from collective.support.accuracy import Estimate
from collective.support.arguments import integer, particles
from collective.support.display import joined
from collective.support.doubts import Doubt, keeping_doubts, reported
from collective.support.limits import MemoryLimit
from collective.support.parallel import Workers
from collective.support.public import PicklesAsCall
from collective.support.table import Summarised, Table
from collective.support.work import counting


@dataclass(frozen=True, repr=False, eq=False)
class ConvergedSpectrum(Summarised, PicklesAsCall):
    """The lowest energies of a system, each with an absolute error. Made by `converged_spectrum`.

    `history` has a row for each truncation: its own energies, and the largest error that was then
    known. `space` is the last truncation, whose frequency is that of the basis. With `potential`
    it has the physical Hamiltonian, and the columns of `vectors` are the eigenvectors in it.
    `doubts` has a sentence for each reason not to take the numbers at face value.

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
    _clusters: tuple[int, ...]  # a number for each computed level, shared by equal energies
    _accuracy: float  # of the vectors
    _power: float  # of the level, as which the energies converge at least
    _symmetry: tuple[bool, tuple[tuple[int, bool], ...]]  # to which those vectors are adapted
    doubts: tuple[str, ...] = ()

    @cached_property
    def _in_space(self) -> Sequence[tuple[int, Values]]:
        """`_earlier` in the states of `space`; after a run with symmetries, by solving again."""
        operators = self.space._operators
        if operators.adapted(Symmetry(*self._symmetry)).basis is operators.basis:
            return self._earlier
        whole = operators.hamiltonian(operators.terms(self.potential))
        resources = self.space._resources
        return [
            (height, lowest_levels(whole.corner(len(own)), own.shape[1], resources).vectors)
            for height, own in self._earlier
        ]

    @property
    def vectors(self) -> Values:
        """The eigenvectors in `space`, as columns. Singlets find them when they are first used."""
        return self._in_space[-1][1][:, : len(self.energies)]

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """Each energy with its error; it prints as 5.2976(1)."""
        return tuple(map(Estimate, self.energies.tolist(), self.errors.tolist()))

    def table(self) -> Table:
        """One row for each level."""
        rows = ((n, *estimate) for n, estimate in enumerate(self.estimates))
        return Table(("n", "energy", "error"), tuple(rows))

    def _exported(self) -> object:
        return self.table()

    def _facts(self) -> dict[str, object]:
        facts = {"energies": f"[{joined(self.estimates)}]", "is_converged": self.is_converged}
        return facts | ({"doubts": self.doubts} if self.doubts else {})

    def expectation(self, operator: Potential, state: SupportsIndex = 0) -> Estimate:
        """⟨operator⟩ in the state of this number, with its error, for a Hermitian operator.

        In a degenerate level it is the mean over all its states. The error is found as that of
        the energies is, but is usually larger, since a vector converges more slowly.

        >>> import collective as cf
        >>> value, error = cf.converged_spectrum(3, 1, "3 phi(2)/2", k=1).expectation("phi(2)")
        >>> abs(value - 3 / 4) < error < 1e-3
        True
        """
        if (number := integer(state, "state")) >= len(self.energies):
            raise ValueError(f"state must be below {len(self.energies)}, the number of energies")
        operators = self.space._operators
        terms = operators.terms(operator)
        if terms.matrices or any(force.is_effective for force in terms.forces):
            raise ValueError("a matrix or an effective force belongs to one truncation alone")
        operators.model.require_hermitian(terms.polynomial, self.space.N)
        degree, earlier = max(map(total_degree, terms.polynomial), default=0), self._earlier
        # A whole level is mapped on itself by each move, so only the operator's mean matters.
        if degree <= MAX_CIRCULAR_DEGREE:
            operators = operators.adapted(Symmetry(*self._symmetry))
        else:
            earlier = tuple(self._in_space)
        matrix = operators.matrix(terms, exact=False, with_trap=False)
        members = np.flatnonzero(np.array(self._clusters) == self._clusters[number])
        means, spread = [], 0.0
        for _, vectors in earlier:
            own = vectors[:, members]
            images = matrix[: len(own), : len(own)] @ own
            means.append(np.vdot(own, images).real / len(members))
            spread = float(np.linalg.norm(images - means[-1] * own)) + 1e-6 * abs(means[-1])
        if self.errors[number] == math.inf:
            return Estimate(float(means[-1]), math.inf)
        is_effective = any(getattr(term, "is_effective", False) for term in self.potential)
        power = 0.5 if terms.forces or (is_effective and degree > 2) else self._power
        decay = Decay(power, is_monotone=False, is_regular=False)
        above = np.array([height for height, _ in self._earlier], dtype=float)
        return limit_of(above, np.array(means), self._accuracy * spread + 1e-15, decay)


def _shortfall(climb: Climb, tolerance: float) -> list[Doubt]:
    if climb.is_converged:
        return []
    worst, level = max(e.error for e in climb.history[-1]), climb.rungs[-1].level
    known = f"the error is {worst:.1e}" if worst < math.inf else "the energies show no limit"
    if (needed := climb.unreached_well()) == math.inf:
        known = "no error is known, as the search for wells could not settle whether one lies lower"
    elif needed is not None:
        known = f"a distant well may hold lower levels, which would take level {round(needed):.6g}"
    start = f"the tolerance {tolerance:g} was not reached"
    return [Doubt(f"{start}: at level {level} {known}, and {climb.obstacle}")]


def _result(climb: Climb, doubts: tuple[str, ...]) -> ConvergedSpectrum:
    k, last = climb.k, climb.rungs[-1]
    levels = last.levels["room"]
    rows = tuple(
        (
            rung.level,
            rung.size,
            *rung.levels["room"].values[:k].tolist(),
            max(e.error for e in known),
        )
        for rung, known in zip(climb.rungs, climb.history, strict=True)
    )
    energies, errors = np.array(sorted(map(tuple, climb.history[-1]))).T
    # Levels that have not parted by more than they still move may be one level.
    moves = (
        abs(levels.values - climb.rungs[-min(2, len(rows))].levels["room"].values)
        + 3 * levels.errors
    )
    is_new = (
        np.diff(levels.values, prepend=-np.inf) > 2 * np.maximum(moves, np.roll(moves, 1)) + 1e-12
    )
    return ConvergedSpectrum(
        energies,
        errors,
        climb.is_converged,
        Table(("max_level", "dim", *(f"E{n}" for n in range(k)), "error"), rows),
        climb.problem.space(last.level, climb.frequencies, executor=None),
        climb.problem.potential(climb.frequencies),
        tuple((r.level - climb.first, r.levels["room"].vectors) for r in climb.rungs[-WINDOW:]),
        tuple(np.cumsum(is_new).tolist()),
        math.sqrt(max(rung.levels["room"].errors[:k].max() for rung in climb.rungs[-3:])) / 5,
        climb.decay.power,
        (*last.symmetry,),
        doubts,
    )


def converged_spectrum(
    N: SupportsIndex,
    d: SupportsIndex,
    potential: Potential = 0,
    k: SupportsIndex = 6,
    tolerance: float = 1e-6,
    *,
    model: str | None = None,
    effort: float = 1,
    frequency: Frequency = 1,
    parity: int | str | None = None,
    angular_momentum: SupportsIndex | None = None,
    intrinsic: bool = False,
    multidegree: None = None,
    memory_limit: MemoryLimit = None,
    executor: Workers = None,
) -> ConvergedSpectrum:
    """The lowest k energies of H + potential itself, and not of a truncation, with their errors.

    The level is raised until each error is at most `tolerance`. `effort` scales a limit on the
    work, which is counted, and at 1 takes about a minute. If that is not enough, there is a
    warning, and the errors are larger or infinite. They are estimates, and no proved bounds.
    `frequency` is that of the physical trap; the other keywords are those of `FockSpace`.

    >>> import collective as cf
    >>> coulomb = cf.pair_potential("1/r")
    >>> cf.converged_spectrum(2, 3, coulomb, k=1, frequency="1/2").energies.round(9)
    array([2.])
    """
    wanted, goal, work = (
        integer(k, "k", 1),
        positive_float(tolerance, "tolerance"),
        positive_float(effort, "effort"),
    )
    if multidegree is not None:
        raise ValueError("a single multidegree has no level to raise; FockSpace solves it exactly")
    sector = {"parity": parity, "angular_momentum": angular_momentum, "intrinsic": intrinsic}
    problem = Problem.read(
        particles(N),
        d,
        potential,
        model,
        frequency,
        memory_limit=memory_limit,
        executor=executor,
        **sector,
    )
    with counting(work) as meter:
        with keeping_doubts():  # those of the last space are kept
            climb = Climb(problem.in_ground_sector() if wanted == 1 else problem, wanted, goal)
        climb.run(work, meter)
    return _result(climb, reported([*climb.doubts, *_shortfall(climb, goal)]))
