"""The interior-point method, and the proof that a matrix is positive."""

import flint
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from collective.linalg.definite import is_positive_definite
from collective.linalg.semidefinite import central_path, packed, unpacked


def symmetric(random, *shape):
    matrices = random.normal(size=(*shape, shape[-1]))
    return matrices + matrices.swapaxes(-1, -2)


def solved(pencils, cost):
    return next(point for point in central_path(pencils, np.array(cost)) if point.gap < 1e-11)


@pytest.mark.parametrize("seed", range(3))
def test_the_least_eigenvalue_of_two_blocks(seed):
    blocks = [symmetric(np.random.default_rng(seed), size) for size in (6, 3)]
    point = solved([np.array([A, -np.eye(len(A))]) for A in blocks], [-1.0])
    least = min(np.linalg.eigvalsh(A)[0] for A in blocks)
    assert point.y[0] == pytest.approx(least, abs=1e-10) == -point.dual


def test_the_dual_point_proves_the_optimum():
    random = np.random.default_rng(5)
    pencil = np.concatenate([np.eye(7)[None], symmetric(random, 9, 7)])
    cost = np.trace(pencil[1:], axis1=1, axis2=2)
    point = solved([pencil], cost)
    Z = point.roots[0] @ point.roots[0].T
    assert np.linalg.eigvalsh(pencil[0] + np.tensordot(point.y, pencil[1:], 1))[0] > -1e-12
    assert np.tensordot(pencil, Z) == pytest.approx([-cost @ point.y, *cost], abs=1e-10)


def test_packing_keeps_the_trace():
    A, B = symmetric(np.random.default_rng(1), 2, 4)
    assert packed([A]) @ packed([B]) == pytest.approx(np.trace(A @ B))
    assert unpacked(packed([A, B]), [4, 4])[1] == pytest.approx(B)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.integers(-4, 4), min_size=25, max_size=25), st.integers(0, 3))
def test_positivity_agrees_with_the_leading_minors(entries, shift):
    root = np.reshape(entries, (5, 5))
    matrix = root @ root.T - shift * np.eye(5, dtype=int)
    minors = (flint.fmpz_mat(matrix[:n, :n].tolist()).det() for n in range(1, 6))
    assert is_positive_definite(flint.fmpq_mat(matrix.tolist())) == all(x > 0 for x in minors)


def test_positivity_beyond_floats():
    hilbert = flint.fmpq_mat.hilbert(40, 40)
    assert is_positive_definite(hilbert)
    hilbert[39, 39] -= flint.fmpq(1, 10**40)
    assert not is_positive_definite(hilbert)
    assert not is_positive_definite(flint.fmpq_mat([[1, 0], [1, 1]]))
