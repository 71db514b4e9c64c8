"""Semidefinite programs in floats, by a primal-dual interior-point method.

    primal    minimise c·y,             with S = A_0 + Σ y_i A_i positive
    dual      maximise −tr(A_0 Z),      with Z positive and tr(A_i Z) = c_i

The steps are Mehrotra's, in the scaling of Nesterov and Todd. S and Z are kept as factors, and each
step is found by QR, so that their smallest eigenvalues keep their relative accuracy. Each point is
handed out, since a region is proved empty on the way, and not at the end. docs/methods/bounds.md
says why no library does this work.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from collective.linalg.arrays import Floats, Integers
from collective.support.parallel import blas_threads_for
from collective.support.work import spend

Pencil = Floats  # [i, row, column] holds one block of A_0, A_1, …
_MAX_STEPS = 150
_PATIENCE = 8  # steps in which a small gap must halve
_SHORTEST_STEP = 1e-3


@cache
def _triangle(size: int) -> tuple[Integers, Integers, Floats]:
    rows, columns = np.triu_indices(size)
    return rows, columns, np.where(rows == columns, 1, np.sqrt(2))


def packed(blocks: Sequence[Floats]) -> Floats:
    """The upper triangles in the last two axes, in one axis whose dot product is the trace."""
    triangles = (_triangle(block.shape[-1]) for block in blocks)
    return np.concatenate([b[..., i, j] * w for b, (i, j, w) in zip(blocks, triangles)], axis=-1)  # noqa: B905


def unpacked(vector: Floats, sizes: Sequence[int]) -> list[Floats]:
    blocks, start = [], 0
    for size in sizes:
        i, j, weights = _triangle(size)
        blocks.append(np.empty((size, size)))
        blocks[-1][i, j] = blocks[-1][j, i] = vector[start : (start := start + len(i))] / weights
    return blocks


class ScaledPencils:
    """The matrices RᵀA_iR, for Z = R·Z′·Rᵀ. Those with i > 0 must be independent."""

    def __init__(self, pencils: Sequence[Pencil], frames: Sequence[Floats]) -> None:
        from scipy.linalg import qr

        self.sizes = [len(frame) for frame in frames]
        scaled = np.hstack([packed([R.T @ A @ R]) for A, R in zip(pencils, frames, strict=True)])
        self.constant, self.rows = scaled[0], scaled[1:]
        self._triangle = qr(self.rows.T, mode="r", check_finite=False)[0][: len(self.rows)]

    def nearest(self, start: Floats, traces: Floats) -> tuple[Floats, Floats]:
        """The Z′ = start − Σ y_i RᵀA_iR that has these traces with the RᵀA_iR, and its y."""
        from scipy.linalg import cho_solve

        y = np.zeros(len(traces))
        for _ in range(3):  # each round repairs the rounding of the last
            step = cho_solve(
                (self._triangle, False), self.rows @ start - traces, check_finite=False
            )
            start, y = start - step @ self.rows, y + step
        return start, y


class Iterate(NamedTuple):
    """In each block, Z = R·diag(λ)·Rᵀ and S = R⁻ᵀ·diag(λ)·R⁻¹."""

    y: Floats
    frames: list[Floats]  # R
    weights: list[Floats]  # λ
    primal: float
    dual: float
    primal_defect: float  # the share that is left of the first error in S
    dual_defect: float  # and in the traces of Z

    @property
    def roots(self) -> list[Floats]:
        """Z = root·rootᵀ."""
        return [R * np.sqrt(w) for R, w in zip(self.frames, self.weights, strict=True)]

    @property
    def gap(self) -> float:
        return float(sum(w @ w for w in self.weights))


def step_work(unknowns: int, sizes: Sequence[int]) -> float:
    entries, cubes = sum(n * n for n in sizes), sum(n**3 for n in sizes)
    return 4e5 * len(sizes) + unknowns * (unknowns * entries / 25 + 12 * entries + cubes / 6)


def _longest_step(weights: Sequence[Floats], changes: Sequence[Floats]) -> float:
    """For which diag(λ) + step·change stays positive."""
    pairs = zip(weights, changes, strict=True)
    lowest = min(np.linalg.eigvalsh(change / np.sqrt(np.outer(w, w)))[0] for w, change in pairs)
    return float(-1 / min(lowest, -1e-9))


def _next(pencils: Sequence[Pencil], cost: Floats, here: Iterate) -> Iterate | None:
    scaled, weights = ScaledPencils(pencils, here.frames), here.weights
    point = packed([np.diag(w) for w in weights])
    defect = scaled.constant + here.y @ scaled.rows - point

    def direction(total: Floats, share: float) -> tuple[Floats, list[Floats], list[Floats]]:
        """With ΔS + ΔZ = total, and this share of the defect of S repaired."""
        dZ, dy = scaled.nearest(total - share * defect, cost - scaled.rows @ point)
        return dy, unpacked(total - dZ, scaled.sizes), unpacked(dZ, scaled.sizes)

    _, dS, dZ = direction(-point, 1)
    primal, dual = (min(1, _longest_step(weights, change)) for change in (dS, dZ))
    predicted = (point + primal * packed(dS)) @ (point + dual * packed(dZ)) / here.gap
    centre = min(1, float(predicted)) ** 2 * 0.8 + 0.02 + 0.08 * (1 - min(primal, dual))
    second_order = [(s @ z + z @ s) / np.add.outer(w, w) for s, z, w in zip(dS, dZ, weights)]  # noqa: B905
    inverse = packed([np.diag(1 / w) for w in weights])
    target = centre * here.gap / sum(scaled.sizes) * inverse
    # The defect falls no faster than the gap. That keeps Z bounded where S has hardly any room.
    dy, dS, dZ = direction(target - point - packed(second_order), 1 - centre)
    primal, dual = (min(1, 0.9 * _longest_step(weights, change)) for change in (dS, dZ))
    if max(primal, dual) < _SHORTEST_STEP:
        return None
    frames, new_weights = [], []
    for R, w, s, z in zip(here.frames, weights, dS, dZ, strict=True):
        of_S, of_Z = (np.linalg.cholesky(np.diag(w) + x) for x in (primal * s, dual * z))
        _, singular, right = np.linalg.svd(of_S.T @ of_Z)
        frames.append(R @ of_Z @ right.T / np.sqrt(singular))
        new_weights.append(singular)
    y, value = here.y + primal * dy, -scaled.constant @ (point + dual * packed(dZ))
    defects = here.primal_defect * (1 - primal * (1 - centre)), here.dual_defect * (1 - dual)
    return Iterate(y, frames, new_weights, float(cost @ y), float(value), *defects)


def central_path(pencils: Sequence[Pencil], cost: Floats) -> Iterator[Iterate]:
    """Ever better points, until rounding stops them. The caller knows when one is good enough."""
    sizes = [pencil.shape[1] for pencil in pencils]
    frames, weights = [*map(np.eye, sizes)], [np.full(n, 100.0) for n in sizes]
    here: Iterate | None = Iterate(0 * cost, frames, weights, np.inf, -np.inf, 1, 1)
    gaps = [np.inf] * _PATIENCE
    for _ in range(_MAX_STEPS):
        spend(step_work(len(cost), sizes))
        try:
            with blas_threads_for(len(cost)), np.errstate(all="raise", under="ignore"):
                here = here and _next(pencils, cost, here)
        except (np.linalg.LinAlgError, FloatingPointError):
            return
        if here is None or min(gaps[:-_PATIENCE], default=1) < min(
            1e-8, 2 * min(gaps[-_PATIENCE:])
        ):
            return
        gaps.append(here.gap)
        yield here
