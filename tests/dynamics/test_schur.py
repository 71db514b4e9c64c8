"""Characters and determinants, against eigenvalues and the norms of free fermions."""

import math
from collections import Counter

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy.utilities.iterables import partitions

import collective as cf

Z = "(X + I Y)/sqrt(2)"
A, B = sympy.Matrix([[1, 2, 0], [2, -1, 3], [0, 3, 2]]), sympy.diag(1, -2, 4)
POINT = np.array([A.tolist(), B.tolist()], dtype=int)


def diagrams(boxes):
    return [sorted(Counter(shape).elements(), reverse=True) for shape in partitions(boxes)]


@given(st.integers(0, 7).flatmap(lambda boxes: st.sampled_from(diagrams(boxes))))
def test_weyls_formula(rows):
    x, lengths = [2, -1, 3], [*rows, 0, 0, 0]
    above = sympy.Matrix(3, 3, lambda i, j: x[i] ** (lengths[j] + 2 - j)).det()
    expected = above / sympy.Matrix(3, 3, lambda i, j: x[i] ** (2 - j)).det() * (len(rows) <= 3)
    assert cf.evaluate(cf.schur(rows), [np.diag(x)], model="U(N)") == expected


@pytest.mark.parametrize("boxes", [1, 2, 3, pytest.param(4, marks=pytest.mark.slow)])
def test_those_of_a_complex_matrix_are_orthogonal_eigenstates(boxes):
    states = [cf.schur(rows, Z) for rows in diagrams(boxes)]
    norms = (
        math.prod(cf.N + column - row for row, n in enumerate(rows) for column in range(n))
        for rows in diagrams(boxes)
    )
    assert (cf.gram_matrix(states) - sympy.diag(*norms) / 2**boxes).expand().is_zero_matrix
    assert {cf.check_eigenstate(state).energy for state in states} == {cf.N**2 + boxes}


@pytest.mark.parametrize("matrix", ["X", Z, "X Y + 1"])
@pytest.mark.parametrize("rows", [[1, 1], [2, 1], [1, 1, 1]])
def test_it_vanishes_with_more_rows_than_n(rows, matrix):
    character = cf.schur(rows, matrix)
    assert cf.vanishes(character, len(rows) - 1)
    assert not cf.vanishes(character, len(rows))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("det(X)", A.det()),
        (
            r"\det X Y^2 + 2 \mathrm{det}(1 - X)^2",
            (A * B**2).det() + 2 * (sympy.eye(3) - A).det() ** 2,
        ),
        ("det([X, Y] + [X, Y^2])^2", (A * (B + B**2) - (B + B**2) * A).det() ** 2),
        ("Det[X.Y - 2 Y]", (A * B - 2 * B).det()),
        ("tr(det(Y) X) + det(X_I X_I)", B.det() * A.trace() + (A**2 + B**2).det()),
    ],
)
def test_determinants(text, value):
    assert cf.evaluate(text, POINT) == value


def test_a_determinant_is_read_wherever_n_is_a_number():
    plain, space = cf.schur([1, 1]), cf.FockSpace(2, 1, 4, model="U(N)")
    assert cf.vanishes("det(X Y) - det(X) det(Y)", 2)
    assert cf.inner_product("det(X + I Y)", "det(X + I Y)", 3) == 6
    assert (space.vector("det(X)") == space.vector(plain)).all()
    assert space.sweep("det(X)", [0.1], 2) == space.sweep(plain, [0.1], 2)
    assert cf.hironaka(2, 1, model="U(N)").reduce("det(X)").as_expr().expand() == plain
    raising = space.matrix("det(A_X†)") @ space.ground_vector()
    assert raising @ raising == pytest.approx(2)


@pytest.mark.slow
def test_the_largest_diagram():
    assert cf.evaluate(cf.schur([30]), [[[2]]]) == 2**30
    with pytest.raises(cf.TooLargeError, match="limit is 30"):
        cf.schur([31])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: cf.parse("det(X)"), "needs N as a number"),
        (lambda: cf.large_n("det(X)"), "needs N as a number"),
        (lambda: cf.vanishes("det(X)", 10**9), "too large"),
        (lambda: cf.vanishes("det(g)", 2), "bosonic matrix"),
        (lambda: cf.FockSpace(2, 1, 2, model="U(N)").matrix("det(X + I P)"), "entries commute"),
        (lambda: cf.FockSpace(2, 2, 2, model="U(N)").matrix("det(X_I) tr(X_I)"), "is free"),
        (lambda: cf.schur([1, 2]), "longer than"),
        (lambda: cf.schur([-1]), "length of a row"),
        (lambda: cf.schur([20], "X + Y"), "too large"),
        (lambda: cf.schur([1], "P"), "operator"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
