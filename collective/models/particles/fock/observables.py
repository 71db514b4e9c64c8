"""Densities and the one-body matrix of a state."""

import numpy as np

from collective.linalg.arrays import Floats, Sparse, Values
from collective.models.particles.fock.occupations import Removal
from collective.models.particles.fock.waves import wave_functions
from collective.support.work import spend

_VALUES_AT_ONCE = 2**22


def _amplitudes(removal: Removal, vector: Values) -> Sparse:
    """⟨rest|B_part|vector⟩."""
    from scipy.sparse import csr_array

    entries = (removal.factor * vector[removal.state], (removal.r, removal.p))
    return csr_array(entries, shape=(len(removal.rest), len(removal.parts)))


def density_matrix(removal: Removal, vector: Values) -> Values:
    """ρ[u, v] = ⟨a†_v a_u⟩, from the removal of one particle."""
    amplitudes = _amplitudes(removal, vector)
    return np.asarray((amplitudes.T @ amplitudes.conj()).toarray())


def densities(removal: Removal, states: Values, *positions: Floats) -> Floats:
    """⟨ψ†(x)ψ(x)⟩ for one list of points, or ⟨ψ†(x)ψ†(y)ψ(y)ψ(x)⟩ for two and a removed pair.

    It has a row for each row of `states`. Of two species, the first is at x.
    """
    result, parts = np.zeros((len(states), len(positions[0]))), removal.parts
    each, orbitals = [_amplitudes(removal, state) for state in states], parts.orbitals
    # With many more rests than parts, it is quicker to sum over the rests first.
    is_summed = len(parts) ** 2 < 10 * len(removal.r)
    each = [(own.conj().T @ own).toarray() for own in each] if is_summed else each
    step = max(1, _VALUES_AT_ONCE // max(*each[0].shape, len(orbitals)))
    spend(result.size * (each[0].size / (5 if is_summed else 0.5) + 10 * sum(each[0].shape)))
    for span in (slice(start, start + step) for start in range(0, result.shape[1], step)):
        modes, is_circular = orbitals.vectors, orbitals.is_circular
        waves, *other = (wave_functions(modes, is_circular, x[span]) for x in positions)
        if other:
            u, v = parts.rows.T
            exchanged, copies = parts.exchange * waves[v] * other[0][u], parts.exchange * (u == v)
            waves = (waves[u] * other[0][v] + exchanged) / np.sqrt(1 + copies)[:, None]
        for row, matrix in zip(result, each, strict=True):
            image = matrix @ waves
            row[span] = ((waves if is_summed else image).conj() * image).real.sum(axis=0)
    return np.maximum(0, result)
