"""A system and a cut give matrices, in the eigenstates of the system's trap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import sympy

from collective.algebra.factors import Factors
from collective.algebra.fields import Expr, total_multidegree
from collective.algebra.polynomial import Polynomial, collect, combine, require_numerical, times
from collective.engine.basis import MAX_EXACT_STATES, NO_SYMMETRY, Basis, Cut, Symmetry
from collective.engine.entries import BALLS, EXACT, FLOATS, Entries, Numbers, summed
from collective.engine.forces import Forces, Interaction, OneBody, Spins, Unstored
from collective.engine.momenta import Momenta
from collective.linalg.arrays import Floats, Sparse, Values
from collective.linalg.eigen.lowest import lowest_levels, unstored_levels
from collective.linalg.eigen.operator import BallEntries, FloatOperator, Levels
from collective.models.table import Wanted, able
from collective.support.doubts import report
from collective.support.limits import TooLargeError, refusing_if_memory_ends, require_at_most
from collective.support.resources import Resources
from collective.system.potentials import Potential
from collective.system.system import System
from collective.system.whole import without_free_part


class BasisTerms(NamedTuple):
    """The terms of a system, as a basis takes them."""

    polynomial: Polynomial  # in oscillator units; it may hold normal-ordered ladder operators
    forces: list[Interaction]
    matrices: list[Sparse]

    @property
    def is_effective(self) -> bool:
        return any(force.is_effective for force in self.forces)


@dataclass(frozen=True)
class TruncatedSpace:
    system: System
    cut: Cut
    resources: Resources
    basis: Basis

    @classmethod
    def of(cls, system: System, cut: Cut, resources: Resources) -> "TruncatedSpace":
        basis = system.model.basis(system.size, system.d, cut, resources)
        return cls(system, cut, resources, basis)

    def with_level(self, level: int) -> "TruncatedSpace":
        return self.of(self.system, self.cut._replace(max_level=level), self.resources)

    def able(self, ability: type[Wanted]) -> Wanted:
        return able(self.system.model, ability, self.basis)

    @property
    def letter_frequencies(self) -> list[Expr]:
        return self.system.model.letter_frequencies(self.system.trap)

    def rescaled(self, polynomial: Polynomial, power: int = -1) -> Polynomial:
        """With x in oscillator units, x√ω; or with `power` 1, back."""
        if set(self.system.trap) <= {1}:
            return polynomial

        def scale(factors: Factors) -> Expr:
            multidegree = total_multidegree(factors, self.system.d)
            halves = (sympy.Rational(power * n, 2) for n in multidegree)
            return math.prod(map(sympy.Pow, self.system.trap, halves))

        return collect((factors, times(c, scale(factors))) for factors, c in polynomial.items())

    def in_basis(self, system: System) -> BasisTerms:
        """Its terms, in the oscillator units of this space."""
        from scipy.sparse import csr_array

        polynomial = self.rescaled(system.polynomial)
        if system.symbol:
            ladders = able(system.model, Momenta).in_ladders(system.symbol, self.system.trap)
            polynomial = combine((1, polynomial), (1, system.at_size(ladders)))
        for matrix in system.matrices:
            if matrix.shape != (self.basis.dim,) * 2:
                raise ValueError(
                    f"a matrix has the shape {matrix.shape}, but there are {self.basis.dim} states"
                )
        return BasisTerms(polynomial, [*system.forces], [*map(csr_array, system.matrices)])

    def terms(self, operator: Potential) -> BasisTerms:
        return self.in_basis(self.system.with_potential(operator))

    def leaves_sector(self, terms: BasisTerms) -> bool:
        by_forces = [self.able(Forces).is_left_by_force(force) for force in terms.forces]
        return self.basis.is_left_by(terms.polynomial) or any(by_forces)

    def require_conserved_spin(self, terms: BasisTerms) -> None:
        if self.cut.total_spin is not None and not self.able(Spins).conserves_spin(terms.forces):
            raise ValueError(
                "a force tells the two species apart, so the total spin is not conserved; "
                "leave out total_spin"
            )

    def potential(self, potential: Potential) -> BasisTerms:
        """Read it, refuse it if it is not Hermitian, and warn if it leaves the sector."""
        terms = self.in_basis(system := without_free_part(self.system.with_potential(potential)))
        system.require_hermitian()
        self.require_conserved_spin(terms)
        for matrix in terms.matrices:
            asymmetry = abs((matrix - matrix.conj().T).data).max(initial=0)
            if not asymmetry <= 1e-13 * abs(matrix.data).max(initial=0):
                raise ValueError("a matrix in the potential is not Hermitian, or not finite")
        if self.leaves_sector(terms):
            warning = "the potential leaves the sector, so this is its projection on the sector"
            report(f"{warning}, and not a part of the full spectrum", stacklevel=3)
        return terms

    def symmetry_of(self, *terms: BasisTerms) -> Symmetry:
        if any(part.matrices for part in terms):
            return NO_SYMMETRY
        is_round = self.system.has_round_plane
        return self.basis.symmetry_of([part.polynomial for part in terms], is_round)

    def adapted(self, symmetry: Symmetry) -> "TruncatedSpace":
        """With the same eigenvalues for operators of this symmetry, and other eigenvectors."""
        return replace(self, basis=self.basis.adapted(symmetry))

    def adapted_to(self, *terms: BasisTerms) -> "TruncatedSpace":
        return self.adapted(self.symmetry_of(*terms))

    def require_exact_size(self) -> None:
        self.basis.require_fits(1)
        require_at_most(self.basis.dim, MAX_EXACT_STATES, "an exact matrix", "states")

    def energies(self, numbers: Numbers) -> Values:
        """The trap's energy of each state."""
        zero_point = sympy.Rational(self.system.model.oscillators(self.system.size), 2)
        quanta = self.basis.quanta()
        if len(set(frequencies := self.letter_frequencies)) == 1:
            pairs = [(frequencies[0], quanta.sum(axis=1), self.system.d * zero_point)]
        else:
            offsets = [zero_point if a < self.system.d else 0 for a in range(len(frequencies))]
            pairs = [*zip(frequencies, quanta.T, offsets, strict=True)]
        total: Values = np.zeros(len(quanta), dtype=numbers.dtype)
        for frequency, counts, offset in pairs:
            values, places = np.unique(counts, return_inverse=True)
            exact = [frequency * (offset + int(n)) for n in values]
            table = [numbers.coefficient(value) if value else numbers.root(0) for value in exact]
            total = total + np.array(table, dtype=numbers.dtype)[places]
        return total

    def _entries(self, polynomial: Polynomial, numbers: Numbers, with_trap: bool) -> Entries:
        self.require_exact_size()
        entries, states = self.basis.operator(polynomial, numbers)[0], np.arange(self.basis.dim)
        if not with_trap:
            return entries
        return summed([entries, Entries(states, states, self.energies(numbers))])

    def exact(self, entries: Entries) -> sympy.Matrix:
        places = zip(entries.rows.tolist(), entries.columns.tolist(), strict=True)
        cells = dict(zip(places, map(sympy.expand, entries.values), strict=True))
        return sympy.Matrix(sympy.SparseMatrix(self.basis.dim, self.basis.dim, cells))

    @property
    def float_frequencies(self) -> Floats:
        return np.array(self.system.trap, dtype=float)

    @refusing_if_memory_ends("building the matrix")
    def _sparse(self, terms: BasisTerms, with_trap: bool) -> tuple[Sparse, Floats]:
        from scipy.sparse import diags_array

        matrix, magnitudes = self.basis.operator(terms.polynomial, FLOATS)
        parts = [(term, abs(term).sum(axis=1)) for term in terms.matrices]
        if with_trap and self.basis.dim:
            parts.append((diags_array(energies := self.energies(FLOATS), format="csr"), energies))
        if terms.forces:
            parts.append(self.able(Forces).interaction(terms.forces, self.float_frequencies))
        for part, sizes in parts:
            matrix, magnitudes = matrix + part, magnitudes + sizes
        return matrix, magnitudes

    def require_polynomial(self, terms: BasisTerms) -> Polynomial:
        if terms.forces or terms.matrices:
            raise ValueError(
                "exact=True and digits= need a polynomial; a force is known in floats only"
            )
        return terms.polynomial

    def matrix(self, terms: BasisTerms, exact: bool, with_trap: bool) -> Sparse | sympy.Matrix:
        if exact:
            return self.exact(self._entries(self.require_polynomial(terms), EXACT, with_trap))
        return self._sparse(terms, with_trap)[0]

    def in_balls(self, polynomial: Polynomial, with_trap: bool = True) -> BallEntries:
        for c in polynomial.values():
            require_numerical(c)
        rows, columns, values = self._entries(polynomial, BALLS, with_trap)
        return dict(zip(zip(rows.tolist(), columns.tolist(), strict=True), values, strict=True))

    def hamiltonian(self, terms: BasisTerms, with_trap: bool = True) -> FloatOperator:
        def in_balls() -> BallEntries:
            is_exact = not (terms.forces or terms.matrices or self.cut.is_intrinsic)  # floats only
            can = is_exact and self.basis.dim <= MAX_EXACT_STATES
            return self.in_balls(terms.polynomial, with_trap) if can else {}

        return FloatOperator(*self._sparse(terms, with_trap), in_balls)

    @refusing_if_memory_ends("the density")
    def densities(
        self,
        vectors: Values,
        positions: Sequence[Floats],
        species: tuple[int, ...],
        in_momenta: bool = False,
    ) -> Floats:
        """[column, …], at one or two arrays of points […, axis]."""
        basis, scale = self.able(OneBody), np.sqrt(self.float_frequencies)
        if in_momenta:  # the Fourier transform of a state with n quanta is (−i)ⁿ times itself
            phases = np.array([1, -1j, -1, 1j])[self.basis.quanta().sum(axis=1) % 4]
            vectors, scale = vectors * phases[:, None], 1 / scale
        places = [x.reshape(-1, len(scale)) * scale for x in positions]
        values = basis.densities(vectors, places, species)
        shape = len(values), *positions[0].shape[:-1]
        return np.asarray(values.reshape(shape) * scale.prod() ** len(positions))

    def lowest(self, terms: BasisTerms, k: int) -> Levels:
        """From the matrix; or without it, where only the vectors fit in memory."""
        try:
            return lowest_levels(self.hamiltonian(terms), k, self.resources)
        except TooLargeError as error:
            if not error._is_for_memory or terms.matrices:
                raise
            refusal = TooLargeError(*error.args)  # without the traceback, which holds the arrays
        if not isinstance(self.basis, Unstored):
            raise refusal
        with refusing_if_memory_ends("preparing the operator"):
            applier = self.basis.applier(terms.polynomial, terms.forces, self.float_frequencies)
        if applier is None:
            raise refusal
        energies, apply = self.energies(FLOATS), applier.apply
        magnitudes = applier.magnitudes + energies
        return unstored_levels(lambda v: apply(v) + energies * v, magnitudes, k, self.resources)
