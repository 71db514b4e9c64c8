import pytest
import sympy
from sympy import Rational

import collective as cf
from collective import N


def test_bender_and_wu():
    published = ["1/2", "3/4", "-21/8", "333/16", "-30885/128", "916731/256", "-65518401/1024"]
    for potential in ("phi(4)", "tr(X^4)"):
        assert cf.perturbation_series(potential, 6, N=1) == list(map(Rational, published))
    assert cf.perturbation_series("phi(4)", 6) == [N * Rational(c) for c in published]


def test_the_planar_series_of_one_matrix():
    # The Fermi sea of p²/2 + x²/2 + g·x⁴, as Brézin, Itzykson, Parisi and Zuber found.
    series = cf.perturbation_series("tr(X^4)/N", 3)
    assert [c.coeff(N, 2) for c in series] == list(map(Rational, ["1/2", "1/2", "-17/16", "75/16"]))


def test_a_quadratic_potential_in_closed_form():
    g, m = sympy.symbols("g m")
    exact = (N**2 - 1) * (sympy.sqrt(1 + m * g) + sympy.sqrt(1 - m * g) + 1) / 2
    series = cf.perturbation_series("m tr(X Y)", 6, d=3, model="SU(N)")
    assert series == [exact.series(g, 0, 7).removeO().coeff(g, k).expand() for k in range(7)]


@pytest.mark.parametrize(
    ("potential", "d", "model"),
    [
        ("tr(XXYY) - tr(XYXY)", 2, "SU(N)"),
        ("tr(X^3) + tr(X) tr(X^3)/2", 1, "U(N)"),
        ("I tr(X [Y,Z])", 3, "SU(N)"),
        ("phi(2,2) + phi(1,0) phi(1,1)", 2, "bosons"),
    ],
)
def test_spectra_at_weak_coupling(potential, d, model):
    series, g = cf.perturbation_series(potential, 5, 2, model=model), Rational(1, 100)
    assert series == [c.subs(N, 2) for c in cf.perturbation_series(potential, 5, model=model)]
    [energy] = cf.FockSpace(2, d, 8, model=model).spectrum(g * cf.parse(potential), 1)
    sums = [float(sum(c * g**k for k, c in enumerate(series[:n]))) for n in (4, 6)]
    assert abs(energy - sums[1]) < abs(energy - sums[0]) / 10


def test_bad_input():
    with pytest.raises(ValueError, match="not Hermitian"):
        cf.perturbation_series("tr(XYZ)", 2)
    with pytest.raises(ValueError, match="give d"):
        cf.perturbation_series(1, 2)
    with pytest.raises(cf.TooLargeError):
        cf.perturbation_series("phi(4)", 10**6)


def test_a_list_is_the_sum_of_its_terms():
    whole = cf.perturbation_series("phi(4) + phi(1)^2", 3)
    assert cf.perturbation_series(["phi(4)", ("phi(1)^2",)], 3) == whole
    assert cf.perturbation_series(cf.ForceSum(["phi(4)"]) + "phi(1)^2", 3) == whole
    with pytest.raises(ValueError, match="needs a polynomial"):
        cf.perturbation_series(cf.contact(1) + "phi(4)", 2)
