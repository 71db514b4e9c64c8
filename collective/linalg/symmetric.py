"""A symmetric matrix modulo a prime that grows by borders, kept as L·D·Lᵀ in blocks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from collective.linalg.modular import echelon
from collective.linalg.residues import Residues, StoredResidues, modulo


class Border(NamedTuple):
    """In single precision, which holds any residue exactly."""

    lower: StoredResidues  # the new rows of L, without their unit block
    inverse: StoredResidues  # of the new block of D


class Bordering(NamedTuple):
    """Proposed rows, of which some will be kept."""

    lower: Residues
    schur: Residues
    p: int

    def border(self, chosen: Sequence[int]) -> Border:
        """For independent rows of `schur` that span it."""
        corner = self.schur[np.ix_(chosen, chosen)]
        solved = echelon(np.hstack([corner, np.eye(len(chosen))]), self.p)
        inverse = solved.reduced[np.argsort(solved.pivots)]
        return Border(self.lower[list(chosen)].astype(np.float32), inverse.astype(np.float32))


def bordered(borders: Sequence[Border], rows: Residues | StoredResidues, p: int) -> Bordering:
    """For new rows, given against all old ones and then against each other."""
    matmul, size = modulo(p).matmul, rows.shape[1] - len(rows)
    solved, lower, start = rows[:, :size].astype(float), np.empty((len(rows), size)), 0
    for old, inverse in borders:
        span = slice(start, start + len(inverse))
        solved[:, span] = matmul(solved[:, :start], old.astype(float).T, solved[:, span])
        lower[:, span] = matmul(solved[:, span], inverse.astype(float))
        start = span.stop
    return Bordering(lower, matmul(lower, solved.T, rows[:, size:].astype(float)), p)
