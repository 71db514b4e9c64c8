"""The total spin of each level, where the Hamiltonian conserves it."""

import numpy as np

from collective.engine.forces import Spins
from collective.hilbert.truncated import BasisTerms, TruncatedSpace
from collective.linalg.arrays import Floats, Values


def has_spins(space: TruncatedSpace, terms: BasisTerms) -> bool:
    """A matrix among the terms may do anything to the spin, unless the space has only one."""
    if not space.system.model.total_spins(space.system.size):
        return False
    is_unknown = terms.matrices and space.cut.total_spin is None
    return not is_unknown and space.able(Spins).conserves_spin(terms.forces)


def with_spins(space: TruncatedSpace, energies: Floats, vectors: Values) -> tuple[Values, Floats]:
    """Eigenvectors of these energies that each have one spin, and those spins.

    A solver mixes the spins of a degenerate level. Each part is then an eigenvector too.
    """
    parts, found = space.able(Spins).spin_parts(vectors), []
    for spin, part in parts.items():
        overlaps = part.conj().T @ part
        # The weights in all spins add up to 1, so no fewer parts are kept than there are vectors.
        weights, axes = np.linalg.eigh(overlaps)
        is_kept = weights > 1 / (2 * len(parts))
        normalising = axes[:, is_kept] / np.sqrt(weights[is_kept])
        values, mixing = np.linalg.eigh(normalising.conj().T @ (overlaps * energies) @ normalising)
        states = (part @ normalising @ mixing).T
        found += [(value, float(spin), state) for value, state in zip(values, states, strict=True)]
    spins = np.empty(len(energies))
    pure = np.empty_like(vectors)
    for n, energy in enumerate(energies):  # a level that was cut may have more parts than places
        nearest = np.argmin([round(abs(value - energy), 10) for value, *_ in found])
        _, spins[n], pure[:, n] = found.pop(nearest)
    return pure, spins
