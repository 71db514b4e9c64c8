"""Estimating the limit of energies that converge as the inverse square root of the level."""

import numpy as np

from collective.linalg.arrays import Floats
from collective.support.table import Table

# A fit is trusted if its last term moves the limit by less than this share of the whole step.
_STABLE_SHARE = 0.25


def _fitted_limit(levels: Floats, energies: Floats, terms: int) -> float:
    """E in the least-squares fit of E + a/√level + b/level + …."""
    powers = levels[:, None] ** (np.arange(terms) / -2)
    return float(np.linalg.lstsq(powers, energies, rcond=None)[0][0])


def _stable_limit(levels: Floats, energies: Floats) -> float | None:
    """None unless two fits agree, and stay below the energies, which are upper bounds."""
    if len(set(levels)) < 3:
        return None
    bound = float(energies.min())
    if np.ptp(energies) <= 1e-10 * max(1, abs(bound)):  # the force does not act on this state
        return bound
    rough, fine = (_fitted_limit(levels, energies, terms) for terms in (2, 3))
    return fine if abs(fine - rough) < _STABLE_SHARE * (bound - fine) else None


def with_estimates(table: Table) -> Table:
    """In each row, the limit of E + a/√level + b/level, fitted from half its level up."""
    levels = np.array(table.column("max_level"), dtype=float)

    def estimate(name: str, top: float) -> float | None:
        energies = np.array(table.column(name), dtype=float)
        used = (top <= 2 * levels) & (levels <= top) & (levels > 0) & np.isfinite(energies)
        return _stable_limit(levels[used], energies[used])

    names = table.columns[2:]
    rows = ((*row, *(estimate(name, row[0]) for name in names)) for row in table.rows)
    return Table((*table.columns, *(f"{name} estimate" for name in names)), tuple(rows))
