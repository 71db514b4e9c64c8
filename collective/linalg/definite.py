"""Proofs that a symmetric matrix is positive definite, in ball arithmetic."""

import flint

from collective.linalg.balls import working_bits


def _part(matrix: flint.arb_mat, rows: range, columns: range) -> flint.arb_mat:
    return flint.arb_mat(len(rows), len(columns), [matrix[i, j] for i in rows for j in columns])


def is_proved_positive(matrix: flint.arb_mat) -> bool:
    """[[A, B], [Bᵀ, D]] is positive if A and D − Bᵀ·A⁻¹·B are."""
    if (size := matrix.nrows()) <= 1:
        return not size or bool(matrix[0, 0] > 0)
    first, last = range(size // 2), range(size // 2, size)
    A, B, D = _part(matrix, first, first), _part(matrix, first, last), _part(matrix, last, last)
    if not is_proved_positive(A):
        return False
    return is_proved_positive(D - B.transpose() * A.solve(B, nonstop=True))


def is_positive_definite(matrix: flint.fmpq_mat) -> bool:
    """False also if it is too near to singular for 4096 bits."""
    if matrix != matrix.transpose():
        return False
    for bits in (256, 1024, 4096):
        with working_bits(bits):
            if is_proved_positive(flint.arb_mat(matrix)):
                return True
    return False
