import numpy as np
import pytest
import sympy
from hypothesis import given
from oracles import grid, polynomials, positions, substitute

import collective as cf
from collective import phi


@given(polynomials(2, factors=2))
def test_there_and_back(P):
    rows = grid(3, 2)
    polynomial = cf.to_coordinates(P, 3, coordinates=rows)
    assert polynomial == substitute(P, rows)
    assert cf.vanishes(cf.from_coordinates(polynomial, rows) - P, 3)


def test_what_is_not_a_symmetric_polynomial_is_refused():
    (x, u), (y, v) = rows = grid(2, 2)
    for polynomial in (x, x + 2 * y, x * u + x * v):
        with pytest.raises(ValueError, match="not symmetric"):
            cf.from_coordinates(polynomial, rows)
    with pytest.raises(ValueError, match="not a polynomial"):
        cf.from_coordinates(1 / x + 1 / y, rows)
    with pytest.raises(ValueError, match="distinct"):
        cf.from_coordinates(x, [[x], [x]])
    assert cf.from_coordinates("a^2 + b^2", sympy.symbols("a b", real=True)) == phi(2)


@given(polynomials(2), positions(3, 2))
def test_evaluation(P, x):
    exact = substitute(cf.N * P, x)
    assert cf.evaluate(cf.N * P, x) == exact
    values = cf.evaluate(cf.N * P, np.broadcast_to(np.array(x, float), (4, 5, 3, 2)))
    assert values.shape == (4, 5)
    assert values == pytest.approx(float(exact), abs=1e-3)


def test_integers_do_not_overflow():
    assert cf.evaluate(phi(30), np.array([[10], [1]])) == 10**30 + 1


def test_bad_evaluations():
    with pytest.raises(ValueError, match="free symbol g"):
        cf.evaluate("g phi(1)", [[1.0]])
    with pytest.raises(ValueError, match="d = 2"):
        cf.evaluate("phi(1)", [[1.0, 2.0]])
    with pytest.raises(ValueError, match="shape"):
        cf.evaluate("phi(1)", [1.0, 2.0])
