"""The methods of a `FockSpace` that look into a state of particles."""

from collections.abc import Iterable
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from collective.algebra.words import Word, as_word
from collective.engine.basis import Basis
from collective.engine.entries import FLOATS, nonzero_entries
from collective.engine.forces import OneBody
from collective.hilbert.effective_states import warn_if_effective
from collective.hilbert.truncated import TruncatedSpace
from collective.linalg.arrays import Floats, Sparse, Values
from collective.support.arguments import as_array, listed, species_numbers
from collective.support.display import Listing


class Observables:
    d: int
    _basis: Basis
    _truncated: TruncatedSpace

    def _entries_of(self, vector: Iterable[Any]) -> list[Any]:
        flat = vector.ravel() if isinstance(vector, np.ndarray) else vector
        given = [*flat] if getattr(flat, "is_Matrix", False) else flat
        entries = listed(given, "a vector", "[1, 0, 0]")
        if len(entries) != self._basis.dim:
            raise ValueError(
                f"the vector has {len(entries)} components, the space {self._basis.dim}"
            )
        return entries

    def _state(self, vector: ArrayLike) -> Values:
        """A user's vector, with norm 1."""
        state = np.array(self._entries_of(as_array(vector, "a state", complex)))
        if not 0 < (largest := abs(state.view(float)).max(initial=0)) < np.inf:
            raise ValueError("a state needs finite components, and not all zero")
        state = (state.view(float) / largest).view(complex)  # squares could leave the floats
        return np.asarray((state if state.imag.any() else state.real) / np.linalg.norm(state))

    def _mixed_state(self, matrix: ArrayLike | Sparse) -> Values:
        """A user's density matrix, with trace 1."""
        rho = np.array(matrix.toarray() if hasattr(matrix, "toarray") else matrix, dtype=complex)
        trace = rho.trace().real
        is_state = 0 < trace < np.inf and abs(rho - rho.conj().T).max() <= 1e-10 * trace
        if not is_state or np.linalg.eigvalsh(rho)[0] < -1e-10 * trace:
            raise ValueError(
                "a mixed state must be a finite Hermitian matrix, positive and not zero"
            )
        return np.asarray(rho / trace)

    def _points(self, given: ArrayLike) -> Floats:
        x = as_array(given, "points", float)
        x = x.reshape(-1, 1) if self.d == 1 and x.ndim < 2 else np.atleast_2d(x)
        if x.shape[-1] != self.d or not np.isfinite(x).all():
            raise ValueError(f"points must be finite and of shape (n, {self.d}), not {x.shape}")
        return x

    def _species(self, species: object, count: int) -> tuple[int, ...]:
        self._truncated.system.model.require_species(numbers := species_numbers(species, count))
        return numbers

    def _density(self, vector: ArrayLike, species: object, *given: ArrayLike) -> Floats:
        arrays = np.broadcast_arrays(*map(self._points, given))
        column, chosen = self._state(vector)[:, None], self._species(species, len(given))
        return np.asarray(self._truncated.densities(column, arrays, chosen)[0])

    def density(
        self, vector: ArrayLike, points: ArrayLike, *, species: SupportsIndex | None = None
    ) -> Floats:
        """n(x) = ⟨Σ_i δ(x − x_i)⟩ at points of shape (n, d); it integrates to N.

        The sum runs over all particles, or over one `species`.

        >>> import collective as cf, math
        >>> cf.FockSpace(3, 2, 0).density([1], [[0, 0]]) * math.pi
        array([3.])
        """
        warn_if_effective(vector)
        return self._density(vector, species, points)

    def pair_correlation(
        self,
        vector: ArrayLike,
        points: ArrayLike,
        others: ArrayLike,
        *,
        species: Iterable[SupportsIndex] | None = None,
    ) -> Floats:
        """⟨Σ_{i≠j} δ(x − x_i) δ(y − x_j)⟩ for each x of `points` with its y of `others`.

        It integrates to N(N − 1). Either list may be a single point. With `species=(s, t)`, i is
        of the species s, and j of t.

        >>> import collective as cf
        >>> cf.FockSpace(2, 1, 0, model="fermions").pair_correlation([1], [0.5], [0.5])
        array([0.])
        """
        warn_if_effective(vector)
        return self._density(vector, species, points, others)

    @property
    def orbitals(self) -> tuple[Word, ...]:
        """The modes of one particle, in the order of `density_matrix` and `one_body`.

        >>> import collective as cf
        >>> cf.FockSpace(3, 2, 1).orbitals
        ((0, 0), (0, 1), (1, 0))
        """
        return Listing(self._truncated.able(OneBody).orbitals())

    def orbital_values(self, orbital: int | Word | ArrayLike, points: ArrayLike) -> Values:
        """ψ(x) at points of shape (n, d), for a mode, or for Σ_u c[u]·ψ_u over `orbitals`.

        A mode is a tuple, or an integer at d = 1. A list or an array holds the c, such as an
        eigenvector of `density_matrix`; a matrix of several columns gives as many columns.

        >>> import collective as cf, math
        >>> cf.FockSpace(2, 2, 1).orbital_values((0, 0), [[0, 0]]) * math.sqrt(math.pi)
        array([1.])
        """
        modes, x = self.orbitals, self._points(points)
        if isinstance(orbital, tuple | int | np.integer):
            if (mode := as_word(orbital, self.d, "the mode")) not in modes:
                raise ValueError(f"the mode {mode} is not among the orbitals of {self}")
            orbital = np.eye(1, len(modes), modes.index(mode))[0]
        weights = as_array(orbital, "an orbital", complex)
        if weights.ndim > 2 or weights.shape[:1] != (len(modes),) or not np.isfinite(weights).all():
            raise ValueError(
                f"an orbital needs {len(modes)} finite components, not {weights.shape}"
            )
        scale, flat = np.sqrt(self._truncated.float_frequencies), x.reshape(-1, self.d)
        waves = self._truncated.able(OneBody).orbital_values
        weights = weights if weights.imag.any() else weights.real
        pieces = np.array_split(flat * scale, 1 + len(flat) * len(modes) // 2**22)
        values = np.concatenate([waves(piece).T @ weights for piece in pieces])
        return np.asarray(values.reshape(*x.shape[:-1], *weights.shape[1:]) * np.sqrt(scale.prod()))

    def density_matrix(self, vector: ArrayLike, *, species: SupportsIndex | None = None) -> Values:
        """ρ[u, v] = ⟨a†_v a_u⟩. Its eigenvectors are the natural orbitals, and its trace is N.

        It is that of one `species`, or the sum over all.

        >>> import collective as cf
        >>> cf.FockSpace(4, 1, 1).density_matrix([0, 1]).round(12).tolist()
        [[3.0, 0.0], [0.0, 1.0]]
        """
        warn_if_effective(vector)
        basis = self._truncated.able(OneBody)
        column, chosen = self._state(vector)[:, None], self._species(species, 1)
        return np.asarray(basis.density_matrices(column, chosen)[0])

    def one_body(self, matrix: ArrayLike | Sparse) -> Sparse:
        """Σ matrix[u, v]·a†_u a_v, as a sparse array, which a potential may hold as a term.

        >>> import collective as cf
        >>> cf.FockSpace(4, 1, 1).one_body([[0, 0], [0, 1]]).diagonal()
        array([0., 1.])
        """
        dense = matrix.toarray() if hasattr(matrix, "toarray") else matrix
        array = as_array(dense, "the matrix", complex)
        if array.shape != (size := len(self.orbitals), size) or not np.isfinite(array).all():
            raise ValueError(
                f"the matrix must be finite and {size} × {size}, as the orbitals, not {array.shape}"
            )
        entries = nonzero_entries(array if array.imag.any() else array.real)
        return self._truncated.able(OneBody).one_body(entries, FLOATS)
