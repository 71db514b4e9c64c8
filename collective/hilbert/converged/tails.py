"""The levels of a Hamiltonian that depends on the energy: E is an eigenvalue of H(E)."""

from collections.abc import Callable
from functools import cache

import numpy as np

from collective.linalg.arrays import Floats, Values
from collective.linalg.eigen.operator import Apply, Levels

_ACCURACY = 1e-8


def self_consistent(
    hamiltonian_at: Callable[[float], Apply], levels_at: Callable[[float], Levels], rough: Floats
) -> Levels:
    """Among the eigenvectors at the lowest and at the highest of the rough energies."""
    from scipy.linalg import orth
    from scipy.optimize import brentq

    ends = [levels_at(energy) for energy in (rough[0], rough[-1])]
    states = orth(np.hstack([levels.vectors for levels in ends]), 1e-8)

    @cache
    def solved(energy: float) -> tuple[Floats, Values]:
        return np.linalg.eigh(states.conj().T @ hamiltonian_at(energy)(states))

    def excess(energy: float, n: int) -> float:
        return float(solved(energy)[0][n] - energy)

    energy, energies, mixings = float(rough[0]), [], []
    for n in range(len(rough)):
        if abs(excess(energy, n)) > _ACCURACY:  # or else it is degenerate with the one before
            # Each eigenvalue falls as the energy rises, so one step passes the solution.
            start = float(rough[n])
            step = excess(start, n)
            bracket = (
                start - np.copysign(_ACCURACY, step),
                start + step + np.copysign(_ACCURACY, step),
            )
            energy = brentq(excess, *bracket, args=(n,), xtol=_ACCURACY / 10)
        energies.append(energy)
        mixings.append(solved(energy)[1][:, n])
    vectors = states @ np.linalg.qr(np.transpose(mixings))[0]
    errors = _ACCURACY + np.max([levels.errors for levels in ends], axis=0)
    return Levels.within(np.array(energies), vectors, errors)
