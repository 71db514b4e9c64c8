import mpmath
import pytest
import sympy
from oracles import REFERENCE

import collective as cf
from collective.models.matrices import counting
from collective.models.matrices.groups import unitary


@pytest.mark.parametrize(("group", "counts"), REFERENCE["matrix_degeneracies"].items())
def test_published_counts(group, counts):
    series = cf.molien(int(group[-2]), 2, model=group[:-2] + "N)")
    assert series.degeneracies(len(counts) - 1) == counts
    assert series.degeneracies(100)[: len(counts)] == counts  # from the rational function
    assert sum(series.dimension((a, 14 - a)) for a in range(15)) == counts[14]
    assert series.is_palindromic


@pytest.mark.parametrize(
    ("N", "level", "count"), [(4, 35, 56434524), (5, 34, 549750200), (6, 33, 1958355754)]
)
def test_the_last_terms_in_the_oeis(N, level, count):
    assert cf.molien(N, 2, model="U(N)").degeneracies(level)[level] == count


@pytest.mark.parametrize(("size", "counts"), REFERENCE["matrix_secondaries_by_degree"].items())
def test_numerators(size, counts):
    for model in ("U(N)", "SU(N)"):
        assert cf.molien(*map(int, size.split(",")), model=model).numerator_by_degree == counts


@pytest.mark.parametrize(("N", "d"), [(2, 3), (4, 2), (5, 3)])
def test_characters_and_weyls_integral_agree(N, d, monkeypatch):
    answers = []
    for choice in (True, False):
        monkeypatch.setattr(unitary, "_prefers_characters", lambda *_, choice=choice: choice)
        counting._dimension.cache_clear()
        groups, boxes = (
            (unitary.Unitary(), unitary.SpecialUnitary()),
            [(5, 4, 2)[:d], (7, 0, 0)[:d]],
        )
        answers.append(
            (
                [counting.weighted_counts(group, N, counting.counted(d), 12) for group in groups],
                [counting.dimension(group, N, m) for group in groups for m in boxes],
            )
        )
    assert answers[0] == answers[1]


def test_large_N_counts_products_of_necklaces():
    assert cf.molien(1000, 2, model="U(N)").degeneracies(6) == [1, 2, 6, 14, 34, 74, 166]
    free, twenty = (cf.molien(N, 2, model="U(N)").degeneracies(21) for N in (1000, 20))
    # The first relation is the antisymmetriser of 21 matrices, once for each multidegree.
    assert [a - b for a, b in zip(free, twenty, strict=True)] == [0] * 21 + [22]
    assert cf.molien(1000, 3, model="U(N)").dimension((1, 1, 1)) == 6
    with pytest.raises(cf.TooLargeError):
        _ = cf.molien(1000, 2, model="U(N)").numerator_by_degree


def test_one_matrix_is_free_fermions():
    singlets, fermions = (cf.molien(4, 1, model=model) for model in ("U(N)", "fermions"))
    assert singlets.degeneracies(30) == fermions.degeneracies(30)
    assert singlets.as_expr(refined=False, ground_state=True) == fermions.as_expr(
        refined=False, ground_state=True
    )


def test_the_refined_series():
    series = cf.molien(3, 2, model="SU(N)")
    assert series.numerator == {(0, 0): 1, (3, 3): 1}
    levels = series.as_expr().subs(dict.fromkeys(series.variables, sympy.Symbol("x")))
    assert levels == series.as_expr(refined=False)
    with pytest.raises(ValueError, match="no numerator by multidegree"):
        cf.molien(2, 4, model="U(N)").numerator  # noqa: B018


@pytest.mark.parametrize("model", ["U(N)", "SU(N)"])
@pytest.mark.parametrize(("N", "d"), [(2, 1), (2, 2), (2, 3), (3, 2), (3, 3), (5, 2)])
def test_temperature_inversion_by_substitution(model, N, d):
    result, x = cf.temperature_inversion(N, d, model=model), sympy.Symbol("x")
    Z = result.partition_function
    assert Z.subs(x, 4) == result.inverted.subs(x, sympy.Rational(1, 4))
    assert result.is_symmetric == (Z.subs(x, 4) == Z.subs(x, sympy.Rational(1, 4)))


@pytest.mark.parametrize("beta", ["1e-4", "0.7", "200"])
def test_thermodynamics_against_a_closed_form(beta):
    result = cf.thermodynamics(2, 3, beta, model="SU(N)", digits=25)
    with mpmath.workdps(400):
        b = mpmath.mpf(beta)

        def log_Z(b):
            return mpmath.log((1 + mpmath.exp(-3 * b)) / mpmath.expm1(-2 * b) ** 6) - 4.5 * b

        energy = -mpmath.diff(log_Z, b)
        expected = [-log_Z(b) / b, energy, log_Z(b) + b * energy, b**2 * mpmath.diff(log_Z, b, 2)]
        found = [result.free_energy, result.energy, result.entropy, result.heat_capacity]
        assert all(abs(x / y - 1) < 1e-25 for x, y in zip(found, expected, strict=True))
    assert "None" not in repr(result)
    assert [complex(z) ** 3 for z in cf.lee_yang_zeros(2, 3, model="SU(N)")] == pytest.approx(
        [-1] * 3
    )
