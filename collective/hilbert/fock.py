"""Truncations of the finite-N Hilbert space, with their operators and spectra."""

import numbers
from collections.abc import Iterable
from functools import cached_property
from typing import Any, SupportsIndex

import numpy as np
import sympy
from numpy.typing import ArrayLike

from collective.algebra.building import monomial_expr, to_expr
from collective.algebra.polynomial import as_float, as_sympy
from collective.algebra.words import WordLike
from collective.engine.basis import NamedStates, PolynomialStates
from collective.engine.entries import EXACT, FLOATS
from collective.hilbert.contact_fit import with_estimates
from collective.hilbert.effective_states import marked, warn_if_effective
from collective.hilbert.evolution import Evolution
from collective.hilbert.options import keywords_of, read_cut
from collective.hilbert.singlet_states import for_basis, for_users
from collective.hilbert.spins import has_spins, with_spins
from collective.hilbert.truncated import TruncatedSpace
from collective.linalg.arrays import Floats, Sparse, Values
from collective.linalg.eigen.lowest import lowest_levels, lowest_of_each, vouched_for
from collective.linalg.eigen.precise import lowest_precisely
from collective.models.reading import read
from collective.models.table import ModelNames, SpeciesSizes, model_for, read_size
from collective.notation.reading import ExprLike, read_expr
from collective.support.arguments import as_array, integer, listed, precision
from collective.support.display import Listing, printable
from collective.support.doubts import report
from collective.support.limits import MemoryLimit, count_text, require_at_most
from collective.support.parallel import Workers
from collective.support.precise import precise
from collective.support.progress import tracked
from collective.support.public import Reduced, call
from collective.support.resources import Resources
from collective.support.table import Summarised, Table
from collective.system.potentials import Potential, read_coupling, scaled
from collective.system.system import Frequency, System

MAX_TABLE_CELLS = 100_000


class FockSpace(Evolution, Summarised):
    """The states with at most `max_level` quanta above the ground state, or those of a sector.

    N is a tuple for several species, and `model` then names the statistics of all or of each.
    `frequency` is the trap's: one number, or one for each direction. `multidegree`, `parity`
    (±1), `angular_momentum` and, for two species of fermions, `total_spin` choose a sector.
    `intrinsic` leaves out the excitations of the centre of mass. With `representation="adjoint"`,
    each state of matrices stands for a whole adjoint multiplet. Nothing is listed until it is
    needed. The work runs on the cores of this machine, or on an `executor`, as for `hironaka`.

    >>> import collective as cf
    >>> space = cf.FockSpace(3, 2, 4)
    >>> space.dim, space.spectrum(k=4)
    (51, array([3., 4., 4., 5.]))
    """

    def __init__(
        self,
        N: SpeciesSizes,
        d: SupportsIndex,
        max_level: SupportsIndex | None = None,
        *,
        multidegree: WordLike | None = None,
        memory_limit: MemoryLimit = None,
        model: ModelNames = None,
        frequency: Frequency = 1,
        parity: int | str | None = None,
        angular_momentum: SupportsIndex | None = None,
        intrinsic: bool = False,
        executor: Workers = None,
        representation: str = "singlet",
        total_spin: ExprLike | None = None,
    ) -> None:
        (size, name), self._resources = read_size(N, model), Resources.of(memory_limit, executor)
        system = System.read((), name, size, model_for(name).read_dimension(d), frequency)
        sector = multidegree, parity, angular_momentum, intrinsic, representation, total_spin
        cut = read_cut(system, max_level, *sector)
        self._system, self.d = system, system.d
        self.N, self.model = system.model.as_given(size)
        self.max_level, self.multidegree = cut.max_level, cut.multidegree
        self._truncated = TruncatedSpace.of(system, cut, self._resources)
        self._basis, self._options = self._truncated.basis, keywords_of(system, cut)

    @property
    def _polynomials(self) -> PolynomialStates:
        return self._truncated.able(PolynomialStates)

    def __reduce__(self) -> Reduced:
        limit = self._resources.memory_limit
        return call(FockSpace, self.N, self.d, self.max_level, memory_limit=limit, **self._options)

    def _facts(self) -> dict[str, object]:
        level = {} if self.multidegree else {"max_level": self.max_level}
        size = {"dim": count_text(self.dim)} if self._basis.is_quick_to_count else {}
        return {"N": self.N, "d": self.d, **level, **self._options, **size}

    @property
    def dim(self) -> int:
        """The number of states, from the Molien series."""
        return printable(self._basis.dim)

    def level_table(self) -> Table:
        """For each level, its states here, those at N = ∞, and how many finite N removes.

        In a squeezed trap a level has no one energy, and fermions have no limit N = ∞.

        >>> import collective as cf
        >>> cf.FockSpace(2, 2, 4).level_table().column("removed")
        [0, 0, 0, 4, 14]
        """
        counts, free = self._basis.counts(), self._basis.free_counts()
        columns: dict[str, list[object]] = {"level": list(counts)}
        if len(frequencies := set(self._truncated.letter_frequencies)) == 1:
            ground = self._system.model.ground_energy(self._system.size, self.d)
            unit = frequencies.pop()
            columns["energy"] = [unit * (ground + level) for level in counts]
        columns["states"] = list(counts.values())
        if free is not None:
            columns["infinite N"] = [free[level] for level in counts]
            columns["removed"] = [free[level] - count for level, count in counts.items()]
        return Table(tuple(columns), tuple(zip(*columns.values(), strict=True)))

    @cached_property
    def states(self) -> tuple[Any, ...]:
        """The orthonormal basis, by level and then by multidegree; see `FockState`."""
        space = self._truncated
        return Listing(for_users(state, space) for state in space.able(NamedStates).states())

    @cached_property
    def hironaka_states(self) -> tuple[Any, ...]:
        """The emergent basis, with the same multidegree at each index; see `HironakaState`."""
        return Listing(for_users(s, self._truncated) for s in self._polynomials.hironaka_states())

    def index(self, state: object) -> int:
        """The place in `states` of a state, of {level: occupation}, or of a list of words.

        >>> import collective as cf
        >>> space = cf.FockSpace(3, 1, 2)
        >>> space.index({1: 2}), space.index([2]), space.index(space.states[1])
        (2, 3, 1)
        """
        if (
            place := self._truncated.able(NamedStates).index(for_basis(state, self._truncated))
        ) is None:
            raise ValueError(f"{state} lies outside {self}")
        return place

    def vector(self, P: ExprLike, *, exact: bool = False) -> Values | sympy.Matrix:
        """The components of PΨ0 in `states`: a NumPy array, or a SymPy column if `exact`.

        >>> import collective as cf
        >>> cf.FockSpace(2, 1, 2).vector("phi(2)", exact=True).T
        Matrix([[1, 0, 0, 1]])
        """
        [polynomial] = read([P], self._system.model.name, self._system.size, self.d).polynomials
        components = self._polynomials.components(self._truncated.rescaled(polynomial))
        if exact:
            return sympy.Matrix(self.dim, 1, lambda row, _: components.get(row, 0))
        values = np.array([as_float(c) for c in components.values()])
        vector = np.zeros(self.dim, dtype=values.dtype)
        vector[list(components)] = values
        return vector

    def ground_vector(self) -> Floats:
        """The components of the free ground state. Of several, it is the first, with a warning.

        >>> import collective as cf
        >>> cf.FockSpace(2, 1, 2, model="fermions").ground_vector()
        array([1., 0., 0., 0.])
        """
        if not self._basis.counts().get(0):
            raise ValueError(f"the free ground state lies outside {self}")
        energies = self._truncated.energies(FLOATS)
        lowest = np.flatnonzero(energies <= energies.min() * (1 + 1e-14))
        if len(lowest) > 1:
            report(f"the free ground level has {len(lowest)} states here; this is the first")
        return np.asarray(np.arange(self.dim) == lowest[0], dtype=float)

    def polynomial(self, vector: Iterable[Any]) -> sympy.Expr:
        """The polynomial P, without null part, for which PΨ0 has these components.

        Exact components give exact coefficients, and floats give floats.

        >>> import collective as cf
        >>> cf.FockSpace(2, 1, 2).polynomial([1, 0, 0, 1])
        phi(2)
        """
        entries = self._entries_of(vector)
        inexact = any(
            entry.has(sympy.Float)
            if isinstance(entry, sympy.Basic)
            else isinstance(entry, numbers.Complex) and not isinstance(entry, numbers.Rational)
            for entry in entries
        )
        components = {place: read_expr(c) for place, c in enumerate(entries) if c != 0}
        polynomial = self._truncated.rescaled(self._polynomials.polynomial(components), 1)
        if inexact:
            terms = (as_sympy(c).evalf() * monomial_expr(f) for f, c in polynomial.items())
            return sympy.Add(*terms)
        return to_expr(polynomial)

    def change_of_basis(self) -> sympy.Matrix:
        """The exact matrix whose column j is `hironaka_states[j].eigenstate()` in `states`.

        >>> import collective as cf
        >>> cf.FockSpace(2, 1, multidegree=2).change_of_basis().tolist()
        [[1, 0], [1, 1]]
        """
        self._truncated.require_exact_size()
        polynomials = (state._polynomial() for state in self.hironaka_states)
        columns = (self._polynomials.components(P, is_completed=True) for P in polynomials)
        entries = {(i, j): c for j, column in enumerate(columns) for i, c in column.items()}
        return sympy.Matrix(sympy.SparseMatrix(self.dim, self.dim, entries))

    def matrix(self, expr: Potential, *, exact: bool = False) -> Sparse | sympy.Matrix:
        """⟨i|expr|j⟩ of the untruncated operator: a SciPy CSR array, or a SymPy matrix if `exact`.

        >>> import collective as cf
        >>> cf.FockSpace(1, 1, 1).matrix("phi(1)^2", exact=True).tolist()
        [[1/2, 0], [0, 3/2]]
        """
        return self._truncated.matrix(self._truncated.terms(expr), exact, with_trap=False)

    def expectation(self, operator: Potential, vector: ArrayLike) -> float | complex:
        """⟨v|operator|v⟩/⟨v|v⟩, for a polynomial, a force or a matrix.

        The state may be a column too, or mixed: a dim × dim matrix ρ gives Tr(ρ·operator)/Tr ρ.

        >>> import collective as cf
        >>> space = cf.FockSpace(3, 2, 2, model="SU(N)")
        >>> space.expectation("tr(X^2)", space.vector(1))
        4.0
        """
        warn_if_effective(vector)
        shape = getattr(vector, "shape", None) or as_array(vector, "a state", complex).shape
        if self.dim > 1 and shape == (self.dim, self.dim):
            value = complex(self.matrix(operator).multiply(self._mixed_state(vector).T).sum())
        else:
            state = self._state(vector)
            value = complex(np.vdot(state, self.matrix(operator) @ state))
        return value if abs(value.imag) > 1e-13 * (1 + abs(value.real)) else value.real

    def creation(self, word: WordLike | str, *, exact: bool = False) -> Sparse | sympy.Matrix:
        """The collective creation operator: the word's field with a† in place of each x.

        >>> import collective as cf
        >>> cf.FockSpace(3, 1, 1).creation(1, exact=True).tolist()
        [[0, 0], [sqrt(3), 0]]
        """
        if not exact:
            return self._basis.creation(word, FLOATS)
        self._truncated.require_exact_size()
        return self._truncated.exact(self._basis.creation(word, EXACT))

    def annihilation(self, word: WordLike | str, *, exact: bool = False) -> Sparse | sympy.Matrix:
        """The transpose of `creation`.

        >>> import collective as cf
        >>> cf.FockSpace(3, 1, 1).annihilation(1, exact=True).tolist()
        [[0, sqrt(3)], [0, 0]]
        """
        transposed = self.creation(word, exact=exact).T
        return transposed if exact else transposed.tocsr()

    def hamiltonian(
        self, potential: Potential = 0, *, exact: bool = False
    ) -> Sparse | sympy.Matrix:
        """The matrix of H + potential, for a polynomial, a force, or a list of such terms.

        >>> import collective as cf
        >>> cf.FockSpace(1, 1, 1).hamiltonian("g phi(4)", exact=True).tolist()
        [[3*g/4 + 1/2, 0], [0, 15*g/4 + 3/2]]
        """
        return self._truncated.matrix(self._truncated.potential(potential), exact, with_trap=True)

    def eigensystem(self, potential: Potential = 0, k: SupportsIndex = 6) -> tuple[Floats, Floats]:
        """The energies of `spectrum`, and orthonormal eigenvectors as the columns of an array.

        >>> import collective as cf
        >>> cf.FockSpace(2, 1, 1).eigensystem(k=1)
        (array([1.]), array([[1.], [0.]]))
        """
        wanted = integer(k, "k", 1)
        terms = self._truncated.potential(potential)
        levels = vouched_for(self._truncated.lowest(terms, wanted))
        vectors = levels.vectors
        if has_spins(self._truncated, terms):
            vectors, _ = with_spins(self._truncated, levels.values, vectors)
        return levels.values, marked(vectors, terms)

    def spins(self, potential: Potential = 0, k: SupportsIndex = 6) -> Floats:
        """The total spin of each state of `eigensystem`, for two species of fermions.

        >>> import collective as cf
        >>> cf.FockSpace((2, 1), 1, 12, model="fermions").spins(cf.contact(50, effective=True), 3)
        array([0.5, 0.5, 1.5])
        """
        wanted, terms = integer(k, "k", 1), self._truncated.potential(potential)
        if not has_spins(self._truncated, terms):
            raise ValueError(
                "spins need two species of fermions, and no term that tells them apart"
            )
        levels = vouched_for(self._truncated.lowest(terms, wanted))
        return with_spins(self._truncated, levels.values, levels.vectors)[1]

    def spectrum(
        self, potential: Potential = 0, k: SupportsIndex = 6, *, digits: SupportsIndex | None = None
    ) -> Values:
        """The lowest k eigenvalues of `hamiltonian(potential)`, ascending, with degenerate copies.

        They are upper bounds on the true energies, unless a force is effective. A space of fewer
        than k states gives all.
        Each is the eigenvalue to 11 digits, or there is a warning. With `digits`, they are mpmath
        numbers of that accuracy.

        >>> import collective as cf
        >>> cf.FockSpace(1, 1, 40).spectrum("phi(4)/10", k=2).round(8)
        array([0.55914633, 1.76950264])
        """
        wanted, places = integer(k, "k", 1), None if digits is None else precision(digits)
        terms = self._truncated.potential(potential)
        space = self._truncated.adapted_to(terms)
        if places is None:
            return vouched_for(space.lowest(terms, wanted)).values
        polynomial = space.require_polynomial(terms)
        space.require_exact_size()
        found = lowest_precisely(lambda: space.in_balls(polynomial), self.dim, wanted, places)
        return np.asarray(precise(found))

    def sweep(
        self,
        potential: Potential,
        couplings: Iterable[float],
        k: SupportsIndex = 6,
        *,
        fixed: Potential = 0,
        executor: Workers = None,
    ) -> Table:
        """The lowest k energies of H + fixed + g·potential for each g.

        The matrices are built once. An effective force is solved again for each g, and for a
        contact force g may be infinite. `executor` takes the place of the space's own.

        >>> import collective as cf
        >>> cf.FockSpace(1, 1, 30).sweep("phi(2)/2", [0, 0.21], k=1).column("E0")
        [0.5, 0.5...]
        """
        wanted, given = integer(k, "k", 1), listed(couplings, "couplings", "[0, 0.5, 1]")
        require_at_most(len(given) * wanted, MAX_TABLE_CELLS, "the table", "energies")
        space = self._truncated
        if executor is not None:
            resources = Resources.of(self._resources.memory_limit, executor)
            space = TruncatedSpace.of(space.system, space.cut, resources)
        values = list(map(read_coupling, given))
        swept = self._system.terms_to_scale(potential)
        base, slope = space.potential(fixed), space.potential(swept)
        space = space.adapted_to(base, slope)
        if not slope.is_effective and sympy.oo not in values:
            free, bare = space.hamiltonian(base), space.hamiltonian(slope, with_trap=False)
            solved = lowest_of_each(free, bare, values, wanted, space.resources)
        else:
            terms = (space.terms([fixed, scaled(swept, g)]) for g in values)
            solved = (space.lowest(at_g, wanted) for at_g in terms)
        rows = []
        for g, levels in zip(tracked(values, "couplings"), solved, strict=True):
            energies = vouched_for(levels).values.tolist()
            rows.append((float(g), *energies, *[None] * (wanted - len(energies))))
        return Table(("coupling", *(f"E{n}" for n in range(wanted))), tuple(rows))

    def convergence(
        self,
        potential: Potential = 0,
        k: SupportsIndex = 6,
        *,
        levels: Iterable[SupportsIndex] | None = None,
    ) -> Table:
        """The lowest k energies at each of `levels`; by default every second up to `max_level`.

        With a contact force at d = 1, further columns estimate each limit, by a fit in 1/√level.

        >>> import collective as cf
        >>> cf.FockSpace(2, 1, 4).convergence("phi(4)/10", k=1).column("dim")
        [1, 4, 9]
        """
        if self.multidegree:
            raise ValueError("a single sector has no max_level to raise")
        wanted = integer(k, "k", 1)
        default = range(self.max_level % 2, self.max_level + 1, 2)
        chosen = default if levels is None else listed(levels, "levels", "[4, 6, 8]")
        require_at_most(len(chosen) * wanted, MAX_TABLE_CELLS, "the table", "energies")
        heights = [integer(level, "max_level") for level in chosen]
        top = max(heights, default=0)
        space = self._truncated if top == self.max_level else self._truncated.with_level(top)
        terms = space.potential(potential)
        # An effective force depends on the level. Otherwise a lower truncation is a corner.
        is_effective = terms.is_effective
        whole = None if is_effective else space.adapted_to(terms).hamiltonian(terms)
        rows = []
        for level in tracked(heights, "convergence"):
            size = space.basis.size_up_to(level)
            if whole is None:
                corner = terms._replace(matrices=[M[:size, :size] for M in terms.matrices])
                found = space.with_level(level).lowest(corner, wanted)
            else:
                found = lowest_levels(whole.corner(size), wanted, self._resources)
            energies = vouched_for(found).values.tolist()
            rows.append((level, size, *energies, *[None] * (wanted - len(energies))))
        table = Table(("max_level", "dim", *(f"E{n}" for n in range(wanted))), tuple(rows))
        has_contact = any(force.is_contact for force in terms.forces)
        is_slow = self.d == 1 and has_contact and not is_effective
        return with_estimates(table) if is_slow else table
