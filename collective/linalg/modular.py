"""Elimination modulo a prime, on BLAS. Nothing is ever rounded."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from collective.linalg.residues import Residues, modulo
from collective.support.parallel import blas_threads_for

Indices = NDArray[np.intp]

_PANEL_ROWS = 16


class Echelon(NamedTuple):
    """A reduced row echelon form, without its identity part."""

    rows: Indices  # those independent of the rows before them
    pivots: Indices  # the pivot column of each
    free: Indices  # the other columns, ascending
    reduced: Residues  # the echelon form in the free columns


def _columns(matrix: Residues, indices: Indices) -> Residues:
    """Select columns; without a copy when they are a run, as they nearly always are."""
    if len(indices) and (np.diff(indices) == 1).all():
        return matrix[:, indices[0] : indices[-1] + 1]
    return matrix.take(indices, axis=1)


def remainder(matrix: Residues, basis: Echelon, p: int) -> Residues:
    """What is left of each row, in the free columns, once the pivots are cleared."""
    at_pivots, at_free = _columns(matrix, basis.pivots), _columns(matrix, basis.free)
    return modulo(p).matmul(at_pivots, basis.reduced, subtract=at_free)


def _invert_window(window: Residues, p: int) -> tuple[list[int], list[int], Residues]:
    """Independent rows of a small matrix, their pivots, and the inverse of that minor."""
    height, width = window.shape
    work = np.hstack([window, np.eye(height)]).astype(np.int64)
    rows, pivots = [], []
    for index in range(height):
        row = work[index] % p
        pivot = int(row.nonzero()[0][0])
        if pivot < width:
            row *= pow(int(row[pivot]), -1, p)
            row %= p
            work -= (work[:, pivot, None] % p) * row
            work[index] = row
            rows.append(index)
            pivots.append(pivot)
    return rows, pivots, modulo(p).of(work[rows][:, width:][:, rows])


def _panel_echelon(panel: Residues, p: int) -> Echelon:
    """Find pivots in a few columns, and widen that window until it holds the whole rank."""
    height, width = panel.shape
    window = np.flatnonzero(panel.any(axis=0))[: height + 4]
    while True:
        rows, found, inverse = _invert_window(panel[:, window], p)
        pivots = window[found]
        free = np.delete(np.arange(width), pivots)
        independent = panel if len(rows) == height else panel[rows]
        reduced = modulo(p).matmul(inverse, _columns(independent, free))
        basis = Echelon(np.array(rows, dtype=np.intp), pivots, free, reduced)
        if len(rows) == height:
            return basis
        missed = free[remainder(np.delete(panel, rows, axis=0), basis, p).any(axis=0)]
        if not len(missed):
            return basis
        window = np.union1d(window, missed[: 2 * height])


def echelon(matrix: Residues, p: int) -> Echelon:
    """Gauss–Jordan elimination by halves, so that nearly all the work is matrix products."""
    if len(matrix) <= _PANEL_ROWS or not matrix.shape[1]:
        return _panel_echelon(matrix[:_PANEL_ROWS], p)
    half = _upper_half(len(matrix))
    return extended(echelon(matrix[:half], p), matrix[half:], p, offset=half)


def extended(top: Echelon, matrix: Residues, p: int, offset: int = 0) -> Echelon:
    """With further rows, which are numbered from `offset`."""
    bottom = echelon(remainder(matrix, top, p), p)
    rows = np.concatenate([top.rows, offset + bottom.rows])
    pivots = np.concatenate([top.pivots, top.free[bottom.pivots]])
    reduced = np.vstack([remainder(top.reduced, bottom, p), bottom.reduced])
    return Echelon(rows, pivots, top.free[bottom.free], reduced)


def _upper_half(height: int) -> int:
    return _PANEL_ROWS * ((height + _PANEL_ROWS) // (2 * _PANEL_ROWS))


def independent_rows(matrix: Residues, p: int) -> list[int]:
    """The rows that are independent of the rows before them, modulo p."""
    if max(matrix.shape) <= 2 * _PANEL_ROWS:
        return _invert_window(matrix, p)[0]  # splitting so small a matrix costs more than it saves
    rows: list[int] = []
    offset = 0
    with blas_threads_for(max(matrix.shape)):
        while matrix.size:
            half = max(_PANEL_ROWS, _upper_half(len(matrix)))
            top = echelon(matrix[:half], p)
            rows += (offset + top.rows).tolist()
            matrix = remainder(matrix[half:], top, p)
            offset += half
    return rows


def row_relations(matrix: Residues, p: int) -> tuple[list[int], Residues]:
    """The independent rows, and each other row as a combination of them, modulo p."""
    basis = echelon(matrix, p)
    minor = matrix[:, basis.pivots]
    system = np.vstack([minor[basis.rows], np.delete(minor, basis.rows, axis=0)]).T
    if len(basis.rows) in (0, len(matrix)):
        return basis.rows.tolist(), np.zeros((len(matrix) - len(basis.rows), len(basis.rows)))
    # The leading square is invertible and pivots are taken from the left, so all lie in it.
    solved = echelon(np.ascontiguousarray(system), p)
    return basis.rows.tolist(), solved.reduced[np.argsort(solved.pivots)].T
