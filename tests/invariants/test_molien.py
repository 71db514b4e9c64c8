import itertools
import math
from collections import Counter

import pytest
import sympy
from oracles import REFERENCE, occupation_states

import collective as cf
from collective.paper.printed import NUMERATORS, digits


@pytest.mark.parametrize(("size", "terms"), NUMERATORS.items())
def test_the_papers_three_numerators(size, terms):
    assert cf.molien(*size).numerator == Counter(map(digits, terms.split()))


def test_published_values():
    for N, rows in REFERENCE["dimensions"].items():
        assert [[a, b, cf.molien(int(N), 2).dimension((a, b))] for a, b, _ in rows] == rows
    for N, counts in REFERENCE["secondaries_by_degree"].items():
        assert cf.molien(int(N), 2).numerator_by_degree == counts
    for N, counts in REFERENCE["degeneracies"].items():
        series = cf.molien(1000 if N == "large" else int(N), 2)
        assert series.degeneracies(len(counts) - 1) == counts


@pytest.mark.parametrize(("N", "d"), [(1, 2), (2, 3), (3, 2), (4, 1), (6, 1)])
def test_counts_agree_with_brute_force(N, d):
    states = occupation_states(N, d, 5)
    series, counts = cf.molien(N, d), Counter(tuple(map(sum, zip(*s, strict=True))) for s in states)
    assert all(series.dimension(m) == count for m, count in counts.items())
    levels = Counter(sum(map(sum, state)) for state in states)
    assert series.degeneracies(5) == [levels[n] for n in range(6)]


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("N", range(1, 9))
def test_the_two_routes_agree(N, d):
    recursion, classes = cf.molien(N, d), cf.molien(N, d, method="classes")
    assert recursion.numerator == classes.numerator
    assert sum(recursion.numerator.values()) == math.factorial(N) ** (d - 1)
    by_degree = Counter()
    for multidegree, count in recursion.numerator.items():
        by_degree[sum(multidegree)] += count
    assert Counter(dict(enumerate(recursion.numerator_by_degree))) == by_degree
    assert recursion.numerator_by_degree == classes.numerator_by_degree
    assert recursion.is_palindromic == (d != 3 or N == 1)


def test_expressions():
    series, x = cf.molien(2, 3), sympy.Symbol("x")
    level = series.as_expr(refined=False)
    assert sympy.Poly(level.series(x, 0, 5).removeO()).all_coeffs()[::-1] == series.degeneracies(4)
    Z = series.as_expr(ground_state=True).subs(dict.fromkeys(series.variables, x))
    assert sympy.cancel(Z / level) == x**3


def test_large_N_needs_no_numerator():
    series = cf.molien(1000, 1)
    assert series.degeneracies(1000)[-1] == 24061467864032622473692149727991
    assert series.numerator == {(0,): 1}
    assert cf.molien(1000, 2).dimension((2, 2)) == 9
    with pytest.raises(cf.TooLargeError):
        _ = cf.molien(1000, 2).numerator


def test_callers_cannot_spoil_the_cache():
    series = cf.molien(2, 2)
    series.numerator.clear()
    assert len(series.numerator) == 2


@pytest.mark.parametrize("d", [1, 2, 3, 4])
@pytest.mark.parametrize("N", [1, 2, 3])
def test_temperature_inversion_by_substitution(N, d):
    result, x = cf.temperature_inversion(N, d), sympy.Symbol("x")
    Z = result.partition_function
    assert cf.molien(N, d).as_expr(refined=False, ground_state=True) == Z
    assert Z.subs(x, 4) == result.inverted.subs(x, sympy.Rational(1, 4))
    assert result.is_symmetric == (Z.subs(x, 4) == Z.subs(x, sympy.Rational(1, 4))) == (d % 2 == 0)


def test_inversion_in_odd_d_counts_fermions():
    result, x = cf.temperature_inversion(2, 3), sympy.Symbol("x")
    fermions = Counter(sum(map(sum, s)) for s in occupation_states(2, 3, 4) if s[0] != s[1])
    series = (result.sign * result.inverted / x**3).series(x, 0, 5).removeO()
    assert result.statistics == "fermions"
    assert series == sum(count * x**level for level, count in fermions.items())


def test_one_fermionic_matrix_by_multidegree():
    t = sympy.Symbol("t1")
    found = cf.molien(3, 0, model=cf.Matrices("U(N)", fermions=1)).as_expr()
    assert found == sympy.expand((1 + t) * (1 + t**3) * (1 + t**5))


def test_three_vectors_in_a_plane_have_one_relation():
    series = cf.molien(2, 3, model="O(N)")
    pairs = itertools.combinations_with_replacement(series.variables, 2)
    above = sympy.cancel(series.as_expr() * sympy.prod(1 - s * t for s, t in pairs))
    assert above == 1 - sympy.prod(series.variables) ** 2


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("N", "d", "model"),
    [
        (1, 3, "O(N)"),
        (2, 5, "O(N)"),
        (2, 4, "SU(N)"),
        (3, 3, "U(N)"),
        (1, 2, cf.Matrices("U(N)", 1)),
        (1, 1, cf.Matrices("SU(N)", 1)),
        (2, 2, cf.Matrices("SU(N)", 2)),
        (3, 1, cf.Matrices("U(N)", 1)),
        (3, 2, cf.Matrices("SU(N)", 1)),
    ],
)
def test_the_series_by_multidegree_has_the_right_sum(N, d, model):
    series, x = cf.molien(N, d, model=model), sympy.Rational(2, 7)
    refined = series.as_expr(ground_state=True).xreplace(dict.fromkeys(series.variables, x))
    assert refined == series.as_expr(refined=False, ground_state=True).subs("x", x)


@pytest.mark.parametrize(("N", "d", "model"), [(4, 3, "U(N)"), (2, 7, "O(N)"), (3, 5, "U(N)")])
def test_a_series_with_too_many_terms_names_the_plain_one(N, d, model):
    with pytest.raises(cf.TooLargeError, match="refined=False"):
        cf.molien(N, d, model=model).as_expr()
