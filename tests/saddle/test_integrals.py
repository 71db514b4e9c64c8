import itertools
import math
import pickle

import numpy as np
import pytest
import sympy
from oracles import REFERENCE

import collective as cf

TWO = "N tr((X^2 + Y^2)/2 + (X^4 + Y^4)/4 - [X,Y]^2/2)"
U, V = "(0.6 X + 0.8 Y)", "(0.8 X - 0.6 Y)"
formal = pytest.mark.filterwarnings("ignore:the action is not bounded below")


def agree(found, exact, accuracy):
    difference = found - exact
    return abs(difference.value) <= difference.error + 1e-14 < accuracy


def commutators(d):
    pairs = itertools.combinations(range(1, d + 1), 2)
    return cf.N * sum(cf.tr(a, a, b, b) - cf.tr(a, b, a, b) for a, b in pairs)


@pytest.fixture(scope="module")
def two():
    return cf.matrix_integral(TWO)


def test_two_matrices_against_the_bootstrap(two):
    assert two.is_converged and two.error < 1e-6 and not two.doubts
    for loop, published in REFERENCE["two_matrix_integral"].items():
        assert two.expectation(loop) == pytest.approx(published, abs=5e-7)


def test_the_identity_of_scaling(two):
    """⟨Σ X·∂S/∂X⟩ is the number of variables."""
    assert agree(two.expectation("tr(X^2 + Y^2 + X^4 + Y^4 - 2 [X,Y]^2)/N"), 2, 1e-9)


def test_a_stored_result_goes_on_answering(two):
    again = pickle.loads(stored := pickle.dumps(two))
    assert b"planar" not in stored and repr(again) == repr(two)
    assert again.expectation("tr(X Y X Y)/N") == two.expectation("tr(X Y X Y)/N")
    x, step = np.linspace(-2, 2, 801, retstep=True)
    density = again.density(x, matrix=2)
    assert density @ x**2 * step == pytest.approx(two.expectation("tr(Y^2)/N"), abs=1e-3)
    with pytest.raises(ValueError, match=r"divided by N$"):
        again.expectation("tr(X^2)")


@pytest.mark.slow_after_first
@pytest.mark.parametrize("action", ["N tr(X^2/2 + X^4/4)", "N tr(X^2 + X^3/2 + X^4/5 + X)"])
def test_the_density_from_cumulants_against_the_exact_one(action):
    x = np.linspace(-3, 3, 601)
    exact = cf.matrix_integral(action).density(x)
    assert cf.matrix_integral(action, length=22).density(x) == pytest.approx(exact, abs=1e-3)
    with pytest.warns(RuntimeWarning, match="density may be wrong"):
        cf.matrix_integral(action, length=8).density(x)


@pytest.mark.slow
def test_the_free_energy_has_a_mean_as_its_derivative():
    action = "N tr((X^2 + Y^2)/2 - {} [X,Y]^2)"
    below, middle, above = (
        cf.matrix_integral(action.format(g), model="SU(N)", length=14) for g in (0.049, 0.05, 0.051)
    )
    slope = (above.free_energy - below.free_energy) / 0.002
    assert slope == pytest.approx(middle.expectation("-tr([X,Y]^2)/N"), rel=1e-4)


@pytest.mark.parametrize("model", ["U(N)", "SU(N)", "O(N) matrices", "Sp(N)"])
@pytest.mark.parametrize("d", [1, 2])
def test_a_gaussian(model, d):
    found = cf.matrix_integral("N tr(3 X^2 + Y^2)/2" if d > 1 else "3 N tr(X^2)/2", model=model)
    share = 1 if "U" in model else 1 / 2  # of N² that the matrices have as variables
    assert agree(found.expectation("tr(X^2)/N"), share / 3, 1e-9)
    assert agree(found.free_energy, share * math.log(3) / 2, 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["U(N)", "SU(N)", "Sp(N)"])
def test_matrices_mixed_by_a_rotation(model):
    parts = "N tr(M^2/2 + M^3/5 + M^4/9)", "N tr(M + M^2 + M^4/5) + tr(M^2)^2/3"
    exact = [cf.matrix_integral(part.replace("M", "X"), model=model) for part in parts]
    mixed = [part.replace("M", letter) for part, letter in zip(parts, (U, V), strict=True)]
    found = cf.matrix_integral(mixed, model=model, tolerance=1e-4)
    assert agree(found.expectation(f"tr({U}^3)/N"), exact[0].expectation("tr(X^3)/N"), 1e-3)
    assert agree(found.expectation(f"tr({V}^4)/N"), exact[1].expectation("tr(X^4)/N"), 1e-3)
    assert agree(found.free_energy, exact[0].free_energy + exact[1].free_energy, 1e-3)


@pytest.mark.slow
@formal
def test_an_imaginary_cumulant_against_its_first_order():
    """Each of the two loops in W has one planar pairing with the other."""
    found = cf.matrix_integral("N tr((X^2 + Y^2 + Z^2)/2 + 0.01 I X [Y,Z])", model="SU(N)")
    assert found.expectation("tr(X Y Z)/N") == pytest.approx(0.01j, rel=1e-3)
    assert found.free_energy == pytest.approx(-1e-4, rel=1e-3)


def test_pairings_against_words():
    """A tiny difference of the masses takes the symmetry away."""
    action = commutators(3) + cf.N * sum(cf.tr(a, a) for a in (1, 2, 3))
    skewed = action + cf.N * (cf.tr("XX") - cf.tr("YY")) / 10**6
    pairings, words = (cf.matrix_integral(S, length=8) for S in (action, skewed))
    assert pairings.history.rows[-1][1] < words.history.rows[-1][1]
    assert pairings.history.column("size") == pytest.approx(words.history.column("size"), abs=1e-10)


def test_ten_matrices_against_the_expansion_in_one_over_d():
    """⟨tr X²⟩/N = √(d/2)·(1 + 7/(6d) + …)/d, for −N Σ_{a,b} tr [X_a, X_b]²/4."""
    found = cf.matrix_integral(commutators(10), model="SU(N)", tolerance=1e-3)
    assert found.expectation("tr(X^2)/N") == pytest.approx(5**0.5 * (1 + 7 / 60) / 10, rel=0.03)
    assert agree(found.expectation(commutators(10) / cf.N**2), 10 / 4, 1e-9)


def test_one_matrix_in_two_wells_with_a_product_of_traces():
    """The product only shifts the mass, and two intervals have ⟨tr X²⟩/N = μ."""
    found = cf.matrix_integral("N tr(X^4/4 - 3 X^2) + tr(X^2)^2/4")
    assert agree(found.expectation("tr(X^2)/N"), 3, 1e-6)
    assert found.density([0, 2.5]).tolist() == [0, 0] and found.density([1.7]) > 0.4


@pytest.mark.slow
def test_su_n_holds_the_trace_at_zero():
    found = cf.matrix_integral("N tr(X + X^2/2 + X^3/3 + X^4/4)", model="SU(N)")
    cumulants = cf.matrix_integral(found.action, model="SU(N)", length=24)
    assert agree(found.expectation("tr(X^3)/N"), cumulants.expectation("tr(X^3)/N"), 1e-5)
    assert agree(found.free_energy, cumulants.free_energy, 1e-6)


@pytest.mark.slow
def test_the_lower_of_two_saddles_is_taken():
    """The mean of X has two minima, and the tilt makes the left one lower."""
    action = "N tr(X^2 + Y^2 + X^4/9) + tr(X)^4/N^2 - 4 tr(X)^2 + N tr(X)/5"
    found = cf.matrix_integral(action, tolerance=1e-5)
    exact = cf.matrix_integral(action.replace("+ Y^2", ""))
    assert agree(found.expectation("tr(X)/N"), exact.expectation("tr(X)/N"), 1e-5)
    assert exact.expectation("tr(X)/N") < -1


def test_means_that_break_the_rotations():
    """The traceless parts stay Gaussian, and the means lie on a circle."""
    action = "N tr(X^2 + Y^2) + (tr(X)^2 + tr(Y)^2)^2/N^2 - 3 (tr(X)^2 + tr(Y)^2)"
    found = cf.matrix_integral(action)
    assert agree(found.expectation("(tr(X)^2 + tr(Y)^2)/N^2"), 1, 1e-6)
    assert agree(found.free_energy, math.log(2) - 1, 1e-6)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_units_of_the_matrices_do_not_matter(scale):
    exact = cf.matrix_integral("N tr(X^4)").expectation("tr(X^2)/N") * scale**-0.5
    for action in (f"{scale} N tr(X^4)", f"N tr({scale} X^4 + Y^2)"):
        found = cf.matrix_integral(action, length=12 if "Y" in action else None, tolerance=1e9)
        assert agree(found.expectation("tr(X^2)/N"), exact, 0.02 * exact)


@pytest.mark.parametrize("d", [1, 2])
def test_a_formal_solution_up_to_the_critical_coupling(d):
    action = "N tr(X^2/2 - {} X^4/4" + " + Y^2/2" * (d > 1) + ")"
    with pytest.warns(RuntimeWarning, match="only the formal solution"):
        found = cf.matrix_integral(action.format(0.05))
    a2 = (1 - math.sqrt(0.4)) / 0.3
    assert agree(found.expectation("tr(X^2)/N"), a2 * (4 - a2) / 3, 1e-6) and found.doubts
    with pytest.raises(ValueError, match="no solution at large N"):
        cf.matrix_integral(action.format(0.09))


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    "action",
    [
        "N tr(-3 X^2/2 + X^4/4 + Y^2)",  # two intervals
        "N tr(-5.6 X^2 + 4.1 X^3 + 7.4 X^4 + Y^2)",  # a second, small one
        "N tr(X^2/2 - X^4/60 + X^6/9000 + Y^2)",  # a deeper well far away
        "N tr(X^2/2 - 0.0836 X^4/4 + Y^2)",  # just past the critical coupling
        "-N tr([X,Y]^2)",  # it diverges
    ],
)
def test_what_cumulants_cannot_describe_gets_no_error(action):
    with pytest.warns(RuntimeWarning):
        found = cf.matrix_integral(
            action, model="U(N)" if "[" not in action else "SU(N)", effort=0.03
        )
    assert found.error == math.inf and not found.is_converged
    with pytest.warns(RuntimeWarning, match="the mean has no error bar"):
        assert found.expectation("tr(X^2)/N").error == math.inf


@pytest.mark.parametrize(
    ("action", "keywords", "message"),
    [
        ("tr(X^2)/2", {}, r"tr\(X\^2\)/2 .* wrong power of N.* multiplied by N$"),
        ("N tr(X^2) + N tr(X^2)^2", {}, r"wrong power of N.* divided by N$"),
        ("N tr(X^2) + tr(X^4)/N", {}, r"multiplied by N\^2$"),
        ("N tr(X^2)", {"d": 2}, "no solution"),
        ("-N tr(X^2)", {}, "no solution"),
        (commutators(4), {}, "traces"),
        ("N tr(X^2) - tr(X)^2", {}, "traces"),
        ("N tr(X^2 + Y^2 + Z^2 + X Y Z)", {}, "not Hermitian"),
        ("N tr(X^2 + P_X^2)", {}, "without momenta"),
        ("sigma(1,1)", {"model": "O(N)"}, "no matrix integrals; that is for U"),
        ("N tr(X^2)", {"model": cf.Matrices("U(N)", fermions=1)}, "no matrix integrals"),
        (cf.N * sympy.Symbol("g") * cf.tr("XX"), {}, "g"),
        ("N tr(X^2)", {"length": 31}, "the limit is 30"),
        (TWO, {"length": 28}, "too large"),
        (commutators(10), {"model": "SU(N)", "length": 16}, "too large"),
    ],
)
def test_refusals(action, keywords, message):
    with pytest.raises(ValueError, match=message):
        cf.matrix_integral(action, **keywords)


@pytest.mark.slow
def test_the_greatest_lengths():
    exact, longest = (cf.matrix_integral("N tr(X^2 + X^4)", length=n) for n in (None, 30))
    assert agree(longest.expectation("tr(X^6)/N"), exact.expectation("tr(X^6)/N"), 1e-9)
    ten = cf.matrix_integral(commutators(10), model="SU(N)", length=14)
    assert np.ptp(ten.history.column("size")[-2:]) < 1e-4
