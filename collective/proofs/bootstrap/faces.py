"""Facial reduction, which gives the dual program an interior.

The highest means can run to infinity along a ray y, in which Σ y_i A_i is positive and the
objective does not change. Every dual Z is then zero outside the null space of that matrix, so each
block is restricted to it. Floats decide all this: a wrong face only weakens a bound.
"""

from collections.abc import Sequence
from fractions import Fraction

import flint
import numpy as np

from collective.linalg.arrays import Floats, Sparse
from collective.linalg.fields import as_fmpq
from collective.linalg.semidefinite import Pencil, central_path, packed
from collective.proofs.bootstrap.program import Program
from collective.support.limits import require_memory
from collective.support.work import spend

Combination = dict[int, flint.fmpq]  # of the rows of a block
_NOISE = 1e-9
_CLEARLY = 1e-7  # the least eigenvalue of a ray of trace 1 that is taken for positive
_FAR = 1e4  # how large a ray may be, for a diagonal of 1


def _triangular(matrix: Floats) -> Floats:
    """R of its QR, which has the same singular values and right vectors."""
    spend(matrix.size * min(matrix.shape) / 10)
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def _kernel(matrix: Floats) -> Floats:
    """Orthonormal columns."""
    spend(matrix.shape[1] ** 2 * min(matrix.shape) / 2)
    _, singular, right = np.linalg.svd(_triangular(matrix))
    return np.asarray(right[(singular > _NOISE).sum() :].T)


def _simplest(number: float, tolerance: float) -> flint.fmpq:
    near = (Fraction(number).limit_denominator(2**n) for n in range(60))
    return as_fmpq(next(x for x in near if abs(x - number) <= tolerance))


def _rounded(columns: Floats, tolerance: float) -> dict[int, Combination]:
    """A rational echelon basis of their span, by its pivots."""
    rows, found = columns.T.copy(), {}
    for n in range(len(rows)):
        sizes = np.linalg.norm(rows[n:], axis=0)
        pivot = int(np.flatnonzero(sizes > 0.3 * sizes.max())[-1])
        best = n + int(abs(rows[n:, pivot]).argmax())
        rows[[n, best]] = rows[[best, n]]
        unit = rows[n] / rows[n, pivot]
        rows -= np.outer(rows[:, pivot], unit)
        rows[n], found[n] = unit, pivot
    places = (np.flatnonzero(abs(row) > tolerance).tolist() for row in rows)
    return {
        found[n]: {i: _simplest(rows[n, i], tolerance) for i in at} for n, at in enumerate(places)
    }


def _above_widest_gap(values: Floats) -> float:
    """The least of those that stay as the others go to zero."""
    falling = np.sort(np.append(values, 1e-6 * values.max()))[::-1]
    ratios = falling[:-1] / np.maximum(falling[1:], 1e-7 * falling[0])
    return float(falling[ratios.argmax()])


class _RaySpace:
    """A space that holds all rays, and the vectors that are known to be null for all of them."""

    def __init__(self, program: Program) -> None:
        self._sizes, terms = program.sizes, program.terms
        require_memory(50 * len(terms) ** 2, "the semidefinite program")
        self._blocks: list[Sparse] = program.rows_of(terms)
        cost = program.in_floats(program.setting.objective, terms)
        self._space = _kernel(cost[None] / (abs(cost).max(initial=0) or 1))
        self.null: list[dict[int, Combination]] = [{} for _ in self._sizes]

    @property
    def open_rows(self) -> list[list[int]]:
        """In each block, those that complete the null vectors to a basis."""
        pairs = zip(self._sizes, self.null, strict=True)
        return [[row for row in range(size) if row not in null] for size, null in pairs]

    def _entries(self, number: int, rows: Sequence[int], columns: Sequence[int]) -> Sparse:
        return self._blocks[number][
            np.add.outer(np.multiply(rows, self._sizes[number]), columns).ravel().astype(int)
        ]

    def _annul(self, found: Sequence[dict[int, Combination]]) -> None:
        from scipy.sparse import vstack

        equations = []
        for number, (rows, vectors) in enumerate(zip(self.open_rows, found, strict=True)):
            for vector in vectors.values():
                parts = (float(c) * self._entries(number, [n], rows) for n, c in vector.items())
                equations.append(sum(parts))
            self.null[number] |= vectors
        stacked = vstack(equations, format="csr")
        self._space = self._space @ _kernel(stacked[np.diff(stacked.indptr) > 0] @ self._space)

    def _zero_diagonals(self) -> list[dict[int, Combination]]:
        """Those that no ray can make positive, even if only the diagonal had to be."""
        from scipy.optimize import linprog

        places = [(n, row) for n, rows in enumerate(self.open_rows) for row in rows]
        diagonal = np.vstack([self._entries(n, [i], [i]) @ self._space for n, i in places])
        diagonal[abs(diagonal) < _NOISE] = 0
        shares = np.zeros(len(places))
        if diagonal.any():
            left, singular, _ = np.linalg.svd(diagonal, full_matrices=False)
            diagonal = left[:, singular > _NOISE] * diagonal.any(axis=1, keepdims=True)
            count, width = diagonal.shape
            spend(10**7 + 30 * count**2 * width)
            limits = [(0, 1)] * count + [(-_FAR, _FAR)] * width
            cost, below = np.repeat([-1, 0], [count, width]), np.hstack([np.eye(count), -diagonal])
            solved = linprog(cost, below, np.zeros(count), bounds=limits)
            shares = solved.x[:count] if solved.success else shares + 1
        found: list[dict[int, Combination]] = [{} for _ in self._sizes]
        for (number, row), share in zip(places, shares, strict=True):
            if share < 0.01:
                found[number][row] = {row: flint.fmpq(1)}
        return found

    def _pencils(self, used: Sequence[tuple[int, list[int]]]) -> list[Pencil]:
        """Σ y_i A_i − t·1 on these rows, where the sum has the trace 1. The last unknown is t."""
        elements = self._space.shape[1] * sum(len(rows) ** 2 for _, rows in used)
        require_memory(50 * elements, "the semidefinite program")
        parts = []
        for number, rows in used:
            flat = self._entries(number, rows, rows) @ self._space
            parts.append(flat.T.reshape(-1, len(rows), len(rows)))
        left, singular, _ = np.linalg.svd(_triangular(packed(parts).T).T)
        orthonormal = (left[:, : len(singular)] / np.maximum(singular, _NOISE))[
            :, singular > _NOISE
        ]
        traces = sum(np.trace(part, axis1=1, axis2=2) for part in parts) @ orthonormal
        of_trace_one, traceless = traces / (traces @ traces), _kernel(traces[None])
        mixing = orthonormal @ np.column_stack([of_trace_one, traceless])
        mixed = (np.tensordot(mixing.T, part, 1) for part in parts)
        return [np.concatenate([part, -np.eye(part.shape[1])[None]]) for part in mixed]

    def _zero_vectors(self) -> list[dict[int, Combination]]:
        """Maximise the least eigenvalue t of a ray of trace 1. At t = 0, Z spans null vectors."""
        used = [(n, rows) for n, rows in enumerate(self.open_rows) if rows]
        pencils = self._pencils(used)
        cost = -np.eye(len(pencils[0]) - 1)[-1]
        found: list[dict[int, Combination]] = [{} for _ in self._sizes]
        last = None
        for last in central_path(pencils, cost):
            if last.primal_defect < _NOISE and last.primal < -_CLEARLY:
                return found
            if last.dual_defect < _NOISE and last.dual > _CLEARLY:
                last = None
                break
            if last.gap < 1e-14:
                break
        if last is None:
            return [{row: {row: flint.fmpq(1)} for row in rows} for rows in self.open_rows]
        spectra = [np.linalg.svd(root)[:2] for root in last.roots]
        least = _above_widest_gap(np.concatenate([singular for _, singular in spectra]))
        for (number, rows), (vectors, singular) in zip(used, spectra, strict=True):
            null = _rounded(vectors[:, singular >= least], 1e-4)
            found[number] = {
                rows[pivot]: {rows[n]: c for n, c in vector.items()}
                for pivot, vector in null.items()
            }
        return found

    def narrow(self) -> None:
        """Until a ray is positive on all rows that are left."""
        while any(self.open_rows):
            found = self._zero_diagonals()
            if not any(found) and not any(found := self._zero_vectors()):
                return
            self._annul(found)


def reduced(program: Program) -> Program:
    while program.blocks and program.terms:
        (rays := _RaySpace(program)).narrow()
        if not any(rays.open_rows):
            break
        program = program.restricted([[null[n] for n in sorted(null)] for null in rays.null])
    return program
