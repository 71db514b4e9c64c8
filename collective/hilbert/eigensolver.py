"""The lowest eigenvalues of a real symmetric matrix, with every degenerate copy."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import mpmath
import numpy as np
from numpy.typing import NDArray

from collective.algebra.fields import Expr
from collective.support.limits import require_at_most, require_memory

Floats = NDArray[np.float64]
Sparse: TypeAlias = Any  # a SciPy sparse array; SciPy is imported only when one is needed

_DENSE_BLOCK = 1200
MAX_PRECISE_BLOCK = 200


def _blocks(pattern: Sparse) -> list[NDArray[np.intp]]:
    """The sets of states that the matrix connects: its symmetry sectors."""
    from scipy.sparse.csgraph import connected_components

    _, labels = connected_components(pattern, directed=False)
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def _lanczos(block: Sparse, k: int) -> tuple[Floats, Floats]:
    """One Lanczos run may miss copies of a degenerate level. So lift what was found out of the
    way and look again from a new start, until nothing is left below the k-th level."""
    from scipy.sparse import identity
    from scipy.sparse.linalg import LinearOperator, eigsh

    size = block.shape[0]
    starts = np.random.default_rng(0)
    # Map the levels into [−1, 1], or a weak coupling would drown in the rounding of the diagonal.
    diagonal = block.diagonal()
    centre = (diagonal.min() + diagonal.max()) / 2
    block = block - centre * identity(size)
    radius = abs(block).sum(axis=1).max()
    block /= radius
    values, vectors = np.empty(0), np.empty((size, 0))

    def lifted(vector: Floats) -> Any:
        # The shift keeps levels away from zero, where ARPACK's relative test could never pass.
        return block @ vector + 2 * vector + vectors @ (3 * (vectors.T @ vector))

    operator = LinearOperator(block.shape, matvec=lifted, dtype=np.float64)
    wanted = k
    while True:
        _, found = eigsh(
            operator, wanted, which="SA", v0=starts.normal(size=size), ncv=max(2 * wanted + 1, 40)
        )
        energies = np.einsum("ij,ij->j", found, block @ found)
        if len(values) and energies.min() >= np.sort(values)[k - 1] - 1e-14:
            return centre + radius * values, vectors
        values, vectors = np.concatenate([values, energies]), np.hstack([vectors, found])
        wanted = 1


def lowest(matrix: Sparse, k: int, memory_limit: int | None) -> tuple[Floats, Floats]:
    """The k lowest eigenvalues, ascending, and their eigenvectors as columns."""
    from scipy.linalg import eigh

    require_memory(60 * (k + 20) * matrix.shape[0], f"finding {k} eigenvectors", memory_limit)
    diagonal = matrix.diagonal()
    floors = diagonal + abs(diagonal) - abs(matrix).sum(axis=1)  # Gershgorin's bounds
    best: list[tuple[float, NDArray[np.intp], Floats]] = []
    for floor, states in sorted(
        ((floors[states].min(), states) for states in _blocks(matrix != 0)), key=lambda b: b[0]
    ):
        if len(best) == k and floor >= best[-1][0]:
            break
        block, size = matrix[states][:, states], len(states)
        if size <= max(_DENSE_BLOCK, 5 * k):
            require_memory(30 * size**2, f"diagonalising {size} states", memory_limit)
            values, vectors = eigh(block.toarray(), subset_by_index=(0, min(k, size) - 1))
        else:
            values, vectors = _lanczos(block, k)
        best += [(value, states, vector) for value, vector in zip(values, vectors.T, strict=True)]
        best = sorted(best, key=lambda level: level[0])[:k]
    columns = np.zeros((matrix.shape[0], k))
    for column, (_, states, vector) in zip(columns.T, best, strict=True):
        column[states] = vector * np.sign(vector[abs(vector).argmax()])
    return np.array([value for value, _, _ in best]), columns


def lowest_precisely(matrix: Expr, k: int, digits: int) -> NDArray[Any]:
    """The k lowest eigenvalues of an exact matrix, each to within 10^−digits·max(1, |value|)."""
    from scipy.sparse import coo_array

    entries = matrix.todok()
    places = np.array(list(entries), dtype=int).reshape(-1, 2).T
    blocks = _blocks(coo_array((np.ones(len(entries)), tuple(places)), shape=matrix.shape))
    require_at_most(max(map(len, blocks)), MAX_PRECISE_BLOCK, "digits=", "states in one sector")
    largest = max((abs(mpmath.mpf(entry.evalf(5))) for entry in entries.values()), default=1)
    working = digits + 15 + max(0, int(mpmath.log10(largest)))

    def eigenvalues() -> Iterator[Any]:
        for states in blocks:
            block = mpmath.zeros(len(states))
            for i, row in enumerate(states):
                for j, column in enumerate(states):
                    if (row, column) in entries:
                        block[i, j] = mpmath.mpf(entries[row, column].evalf(working))
            yield from mpmath.eigsy(block, eigvals_only=True)

    with mpmath.workdps(working):
        values = sorted(eigenvalues())[:k]
    with mpmath.workdps(digits + 2):
        return np.array([+value for value in values], dtype=object)
