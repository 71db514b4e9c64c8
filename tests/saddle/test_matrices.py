import json
import pickle
from itertools import combinations

import numpy as np
import pytest
import sympy
from oracles import REFERENCE

import collective as cf
from collective.cli import main
from collective.models.matrices.planar.wells import zero_point_energy

BOUNDS = REFERENCE["planar_bounds"]


def commutators(d):
    pairs = combinations(range(1, d + 1), 2)
    return sum(cf.tr(a, a, b, b) - cf.tr(a, b, a, b) for a, b in pairs) / cf.N


def squares(d):
    return sum(cf.tr(a, a) for a in range(1, d + 1))


def meets(estimate, interval):
    return interval[0] - estimate.error <= estimate <= interval[1] + estimate.error


@pytest.fixture(scope="module")
def two():
    return cf.large_n("-tr([X,Y]^2)/(2 N)", model="SU(N)")


@pytest.mark.slow
def test_two_matrices_against_the_rigorous_bounds(two):
    energy, size = BOUNDS["d=2"]
    assert two.is_converged and meets(two.estimate, energy)
    assert meets(two.expectation(squares(2) / cf.N**2), size)
    longer = cf.large_n(commutators(2), model="SU(N)", length=12)
    assert energy[0] < longer.energy < energy[1]
    assert size[0] < longer.expectation(squares(2) / cf.N**2) < size[1]


def test_the_virial_theorem(two):
    """E = ⟨tr X²⟩ + 3⟨V⟩, for a quartic V."""
    mean = two.expectation((squares(2) + 3 * commutators(2)) / cf.N**2)
    assert mean == pytest.approx(two.energy, abs=1e-6)


@pytest.mark.slow
def test_the_gaps(two):
    known = REFERENCE["planar_two_matrix_gaps"]
    found = cf.large_n(commutators(2), model="SU(N)", length=8)
    assert found.spectrum(7) == pytest.approx(known, abs=1e-6)
    for short, long in zip(found.table(7), two.table(7), strict=True):
        assert abs(short[1] - long[1]) < short[2]
    assert two.table(1)[0][3] == "spin ±2 in (X, Y), even under reversal"
    with_traces = cf.large_n(commutators(2), length=8)
    assert with_traces.spectrum(4) == pytest.approx([1, 1, *known[:2]], abs=1e-6)


@pytest.mark.slow
def test_small_n_extrapolates_to_the_limit(two):
    sizes, V = np.array([2, 3, 4]), commutators(2) - 11 * squares(2) / 50
    spaces = (
        cf.FockSpace(N, 2, top, model="SU(N)", frequency="6/5", parity=1)
        for N, top in zip(sizes, (16, 12, 10), strict=True)
    )
    ground, first = np.array([space.spectrum(V, k=2) for space in spaces]).T
    energy, gap = np.polyfit(1 / sizes**2, np.c_[ground / (sizes**2 - 1), first - ground], 1)[-1]
    assert energy == pytest.approx(two.energy, abs=2e-5)
    assert gap == pytest.approx(two.spectrum(1)[0], abs=3e-3)


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("V", "model"),
    [
        ("-tr([X,Y]^2)/(2 N)", "SU(N)"),
        ("tr(X^2 Y)/sqrt(N) + tr(X Y X Y + X^4 + Y^4)/N + tr(X) tr(X Y^2)/N^2", "U(N)"),
        ("I tr(X [Y,Z])/sqrt(N) + tr(X^2) tr(Y^2)/N^2", "SU(N)"),
    ],
)
@pytest.mark.filterwarnings("ignore:the saddle is only metastable")
def test_weak_coupling_against_the_planar_series(V, model):
    series = [
        sympy.limit(E / cf.N**2, cf.N, sympy.oo) for E in cf.perturbation_series(V, 4, model=model)
    ]
    g = sympy.Rational(1, 300)
    found = cf.large_n(g * cf.parse(V), model=model, length=6)
    terms = [float(c * g**n) for n, c in enumerate(series)]
    assert abs(found.energy - sum(terms)) < 0.05 * abs(terms[3]) + 1e-15


def test_an_imaginary_cumulant():
    """To first order, ⟨W⟩ is twice the second coefficient of the energy in g·W."""
    W, g = cf.parse("I tr(X [Y,Z])/sqrt(N)"), 0.01
    with pytest.warns(RuntimeWarning, match="only metastable"):
        found = cf.large_n(g * W, model="SU(N)", length=6)
    second = sympy.limit(cf.perturbation_series(W, 2, model="SU(N)")[2] / cf.N**2, cf.N, sympy.oo)
    assert found.expectation(W / cf.N**2) == pytest.approx(2 * g * float(second), rel=1e-3)
    loop = pickle.loads(pickle.dumps(found.expectation("tr(X Y Z)/N^(5/2)")))
    assert loop == pytest.approx(-1j * g * float(second), rel=1e-3) and loop.error < abs(loop)


def test_nine_massless_matrices():
    found = cf.large_n(commutators(9) - squares(9) / 2, model="SU(N)", length=8, effort=0.1)
    energy, size = BOUNDS["d=9, massless"]
    assert energy[0] < found.energy < energy[1]
    assert size[0] < found.expectation(squares(9) / cf.N**2) < size[1]
    frequencies = found.table(45).column("frequency")
    assert np.ptp(frequencies[:44]) < 1e-9 < frequencies[44] - frequencies[43]


def test_two_massless_matrices_have_an_error_bar_that_holds():
    found = cf.large_n(commutators(2) - squares(2) / 2, model="SU(N)", length=10)
    energy, size = BOUNDS["d=2, massless"]
    assert all(abs(found.energy - end) < found.error < 1e-3 for end in energy)
    assert meets(found.expectation(squares(2) / cf.N**2), size)


def test_a_matrix_beside_a_free_one():
    found, alone = cf.large_n("tr(X^4)/N", 2, length=8), cf.large_n("tr(X^4)/N")
    assert abs(found.energy - alone.energy - 1 / 2) < found.error
    x = np.array([0, 0.7, 1.5])
    semicircle = np.sqrt(np.maximum(0, 2 - x**2)) / np.pi
    assert found.density(x, matrix=2) == pytest.approx(semicircle, abs=1e-9)


def test_a_gaussian_saddle_that_breaks_the_rotations():
    V = "5 (tr(X^2) tr(Y^2) - tr(XY)^2)/N^2 - 5 tr(X^2 + Y^2) + tr(X^2 + Y^2)^2/N^2"
    size, area = cf.sigma(1, 1) + cf.sigma(2, 2), cf.parse("sigma(1,1) sigma(2,2) - sigma(1,2)^2")
    found, vectors = (
        cf.large_n(V, model="SU(N)"),
        cf.large_n((5 * area + size**2) / cf.N - 5 * size),
    )
    assert found.energy == pytest.approx(vectors.energy, abs=1e-12)
    assert found.table(1)[0][1] == 0


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    "V", ["tr([X,Y]^2)/(100 N)", "-tr(X^6)/(1000 N^2) + tr(Y^4)/N", "tr(X^2 Y)/(9 sqrt(N))"]
)
def test_a_potential_that_is_not_bounded_warns(V):
    with pytest.warns(RuntimeWarning, match="not bounded below"):
        cf.large_n(V, model="SU(N)", length=6)


@pytest.mark.parametrize(
    ("V", "keywords", "message"),
    [
        ("tr([X,Y]^2)/N", {}, "no saddle"),
        ("-tr(Y^2)/2", {"model": "SU(N)"}, "no saddle"),
        ("-tr([X,Y]^2)/2", {}, r"term .*tr\(X.* divided by N$"),
        ("tr(X^3)", {}, r"divided by N\^\(1/2\)"),
        ("tr(X Y Z)/N", {}, "not Hermitian"),
        ("tr(X Y)/2", {"length": 1}, "at least 2"),
        ("tr(X^2)", {"length": 31}, "the limit is 30"),
        (commutators(2), {"length": 20}, "too large"),
        (commutators(5), {"length": 12}, "too large"),
    ],
)
def test_refusals(V, keywords, message):
    with pytest.raises(ValueError, match=message):
        cf.large_n(V, **keywords)


def test_the_limit_of_the_work_warns():
    with pytest.warns(RuntimeWarning, match="tolerance 1e-12 was not reached.*effort="):
        found = cf.large_n(commutators(2), tolerance=1e-12, effort=0.01)
    assert not found.is_converged and meets(found.estimate, BOUNDS["d=2"][0])


def test_a_stored_result_goes_on_answering(two):
    again = pickle.loads(stored := pickle.dumps(two))
    assert b"planar" not in stored
    assert again.expectation("tr(X Y X Y)/N^3") == two.expectation("tr(X Y X Y)/N^3")
    with pytest.raises(ValueError, match=r"divided by N$"):
        again.expectation("tr(X^2)/N")


@pytest.mark.slow
def test_a_length_at_which_the_gram_matrix_fails_gives_the_last_good_one():
    with pytest.warns(RuntimeWarning, match="length 12 was not reached.*Gram matrix"):
        found = cf.large_n("tr(X^4 + Y^4)/N - 3 tr(X^2)", length=12)
    exact = cf.large_n("tr(X^4)/N - 3 tr(X^2)").energy + cf.large_n("tr(X^4)/N").energy
    assert abs(found.energy - exact) <= found.error and not found.is_converged


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the mean has no error bar")
def test_rotations_that_break_only_beyond_the_gaussian():
    V = commutators(2) + cf.parse("tr((X^2 + Y^2)^2)/N - 2.38 (tr(X)^2 + tr(Y)^2)/N")
    gaussian, found = cf.large_n(V, length=2), cf.large_n(V, length=6)
    shifts = [x.expectation("(tr(X)^2 + tr(Y)^2)/N^3") for x in (gaussian, found)]
    assert shifts[0] == 0 and shifts[1] > 1e-3
    assert found.table(1)[0][1] == 0  # Goldstone's mode


BMN = "0.6 I tr(X [Y,Z])/sqrt(N) - 0.02 (tr([X,Y]^2) + tr([Y,Z]^2) + tr([Z,X]^2))/N"


def test_a_lower_well_of_matrices_that_do_not_commute():
    with pytest.warns(RuntimeWarning, match="another well"):
        found = cf.large_n("0.02 tr([X,Y]^2)/N + 0.0005 tr(X^6+Y^6)/N^2", length=8)
    assert found.error == np.inf


@pytest.mark.slow
def test_fuzzy_spheres_are_lifted_by_their_zero_point_energy():
    """Spin ½ has the frequencies 1, 1 three times and 2 five times, and so the energy 14/8."""
    found = cf.large_n(BMN, model="SU(N)", length=8)
    assert abs(found.energy - 1.5) < 1e-7 and found.error < 0.01 and not found.doubts
    wells = found._solver._wells
    pauli = next(w for w in wells.survey.wells if w.weights.tolist() == [0.5, 0.5, 0])
    assert zero_point_energy(pauli, wells._energy.terms) == pytest.approx(14 / 8, abs=1e-3)


def test_an_infinite_error_reaches_the_means_the_gaps_and_the_density():
    with pytest.warns(RuntimeWarning, match="another well"):
        found = cf.large_n("-0.0105 tr(X^4)/N + 0.00005 tr(X^6)/N^2", d=2, effort=0.05)
    with pytest.warns(RuntimeWarning, match="the mean has no error bar"):
        assert found.expectation("tr(X^2)/N^2").error == np.inf
    with pytest.warns(RuntimeWarning, match="not known to a tenth"):
        found.spectrum(1)
    with pytest.warns(RuntimeWarning, match="density may be wrong"):
        found.density([0.0])
    with pytest.warns(RuntimeWarning, match="density may be wrong"):
        cf.large_n("tr(X^4)/N - 2 tr(X^2)", length=2).density([0.0])


def test_a_doubt_stays_on_the_result(capsys):
    with pytest.warns(RuntimeWarning, match="metastable"):
        found = pickle.loads(pickle.dumps(cf.large_n("-tr(X^4)/(100 N)")))
    [doubt] = found.doubts
    assert "metastable" in doubt and doubt in repr(found) and doubt in found._repr_html_()
    main(["large-n", "--potential", "-tr(X^4)/(100 N)", "--json"])
    assert json.loads(capsys.readouterr().out)["doubts"] == [doubt]
