import pickle

import numpy as np
import pytest
from known_energies import on_a_line
from oracles import REFERENCE
from scipy.linalg import eigh

import collective as cf
from collective.engine.saddle.solver import Leading
from collective.models.particles.condensate.frame import ModeFrame
from collective.models.particles.condensate.functional import Functional
from collective.models.reading import read

N = cf.N


@pytest.mark.parametrize(("g", "known"), REFERENCE["gross_pitaevskii"].items())
def test_a_contact_force_on_a_line(g, known):
    found = cf.large_n(cf.contact(int(g) / N), 1)
    values = [found.energy, found.expectation("phi(2)/N"), *found.spectrum(3)]
    assert values == pytest.approx([*known[:2], *known[2]], abs=1e-8)
    x = np.linspace(-12, 12, 2401)
    assert (found.density(x) * x**2).sum() / 100 == pytest.approx(known[1], abs=1e-8)


@pytest.mark.slow_after_first
@pytest.mark.parametrize("d", [1, 2, 3])
def test_a_harmonic_force_as_text_and_in_fields(d):
    """Every mode has the frequency √3, but for the centre of mass."""
    units = np.eye(d, dtype=int)
    in_fields = sum(cf.phi(*(2 * e)) - cf.phi(*e) ** 2 / N for e in units)
    for V in (cf.pair_potential("r^2/N"), in_fields):
        found = cf.large_n(V, d)
        assert abs(found.energy - d * 3**0.5 / 2) <= found.error < 1e-6
        assert found.spectrum(d + 1) == pytest.approx([1] * d + [2 * 3**0.5], abs=1e-7)


@pytest.mark.slow
def test_any_forces_against_iteration_on_a_grid():
    x, h = np.linspace(-8, 8, 161, retstep=True)
    steps = np.subtract.outer(x, x) / h
    kinetic = (
        np.where(steps, (-1.0) ** np.round(steps) / np.maximum(steps**2, 1), np.pi**2 / 6) / h**2
    )
    pair, weights = 3 * np.exp(-((h * steps) ** 2)), np.full(len(x), 1 / len(x))
    for _ in range(300):
        own = x**2 / 2 + np.sin(x) + pair @ weights + 2 * (x @ weights) * x
        levels, states = eigh(H := kinetic + np.diag(own))
        weights += (states[:, 0] ** 2 - weights) / 5
    psi, A = abs(states[:, 0]), H - levels[0] * np.eye(len(x))
    squares = np.linalg.eigvals(A @ (A + 2 * np.outer(psi, psi) * (pair + 2 * np.outer(x, x)))).real
    V = 3 * cf.pair_potential("exp(-r^2)") / N + cf.external_potential(np.sin) + "phi(1)^2/N"
    found = cf.large_n(V)
    energy = levels[0] - weights @ pair @ weights / 2 - (x @ weights) ** 2
    assert found.energy == pytest.approx(energy, abs=1e-9)
    assert found.spectrum(3) == pytest.approx(np.sqrt(np.sort(squares)[1:4]), abs=1e-6)
    assert found.density(x) == pytest.approx(weights / h, abs=1e-6)


def test_the_sum_rules_of_a_plane():
    """Kohn's modes have the trap's frequency, and the breathing mode twice that."""
    found = cf.large_n(cf.contact(10 / N), 2)
    assert found.spectrum(5)[[0, 1, 4]] == pytest.approx([1, 1, 2], abs=1e-6)
    assert found.table(5)[4][3] == "even in x, even in y"
    assert found.expectation("(phi(2,0) + phi(0,2))/N") == pytest.approx(found.energy, abs=1e-7)
    assert found.density([[0.3, 0.4], [0.5, 0]]) == pytest.approx(found.density([0, 0.5]))


@pytest.mark.slow
def test_the_virial_theorem_of_coulomb_bosons():
    force = cf.pair_potential("1/r")
    found = cf.large_n(force / N, 3, tolerance=1e-2)
    virial = found.expectation(force / N**2 / 2 + "(phi(2,0,0) + phi(0,2,0) + phi(0,0,2))/N")
    assert virial == pytest.approx(found.energy, abs=1e-5)


def test_finite_n_approaches_the_limit():
    V, sizes = cf.contact(1 / N), np.array([2, 3, 4, 5])
    energies = [cf.converged_spectrum(n, 1, V, k=1, tolerance=1e-3).energies[0] / n for n in sizes]
    assert np.polyfit(1 / sizes, energies, 2)[-1] == pytest.approx(
        cf.large_n(V, 1).energy, abs=5e-4
    )


def test_without_a_force_between_them_bosons_have_the_levels_of_one():
    V = ["phi(4)/10 - 2 phi(2)", cf.external_potential("cos(3 x)")]
    levels, found = cf.converged_spectrum(1, 1, V, k=4, tolerance=1e-9).energies, cf.large_n(V)
    assert [found.energy, *found.spectrum(3)] == pytest.approx(
        [levels[0], *levels[1:] - levels[0]], abs=1e-6
    )


def test_a_distant_well_is_found():
    found = cf.large_n(cf.external_potential("-60 exp(-(x - 10)^2)"), 1)
    assert found.expectation("phi(1)/N") == pytest.approx(9.9, abs=0.05)
    assert found.spectrum(1) == pytest.approx(0.5 - found.energy, abs=1e-6)


@pytest.mark.parametrize(("g", "is_broken"), [(0.730, False), (0.737, True), (1, True)])
def test_a_symmetry_breaks_where_the_response_says(g, is_broken):
    """One particle in x⁴/10 has the polarisability χ, and breaking sets in at 2gχ = 1."""
    one = [
        cf.converged_spectrum(1, 1, f"phi(4)/10 + {f} phi(1)", 1, 1e-11).energies[0]
        for f in (0, 1e-3)
    ]
    assert (2 * g * 2e6 * (one[0] - one[1]) > 1) == is_broken
    found = cf.large_n(f"phi(4)/10 - {g} phi(1)^2/N")
    assert (abs(found.expectation("phi(1)/N")) > 0.01) == is_broken
    assert found.spectrum(1)[0] > 0


@pytest.mark.parametrize(
    ("V", "d"),
    [
        ("-phi(4)/200", 1),
        ("-phi(2)^2/(10 N)", 1),
        (cf.contact(-5 / N), 3),
        (cf.contact(-0.01 / N), 3),
        (cf.pair_potential("-r^3/(1e9 N)"), 1),
        ("-1e-30 phi(6)", 1),
    ],
)
def test_a_metastable_condensate_warns(V, d):
    with pytest.warns(RuntimeWarning, match="only metastable"):
        assert 0.4 < cf.large_n(V, d, tolerance=1e-2).energy / d < 0.5 + 1e-12


@pytest.mark.parametrize(
    ("V", "d", "message"),
    [
        ("-phi(2)/2", 1, "no saddle"),
        ("-phi(4)/5", 1, "no saddle"),
        (cf.contact(-7 / N), 2, "no saddle"),
        (cf.contact(-7.6 / N), 3, "no saddle"),
        (cf.contact(1), 1, r"term contact\(1\) has no limit.*by N$"),
        (cf.external_potential("N x"), 1, "has no limit"),
        (cf.contact("inf", effective=True), 1, "has no limit"),
        (cf.pair_potential("1/(N r)"), 1, "diverges at the origin"),
        (cf.contact(1 / N), None, "give d"),
        (0, 4, "the limit is 3"),
    ],
)
def test_refusals(V, d, message):
    with pytest.raises(ValueError, match=message):
        cf.large_n(V, d)


def test_a_weaker_force_drops_out_and_the_result_pickles():
    found = pickle.loads(pickle.dumps(cf.large_n(cf.pair_potential("exp(-r)/N^2"), 1)))
    assert found.energy == pytest.approx(0.5)
    assert found.expectation(cf.contact(2 / N**2)) == pytest.approx((2 * np.pi) ** -0.5)


def test_the_gradient_against_differences():
    [polynomial] = read(["phi(2,1) phi(0,1) + phi(4,0)"], None, None).polynomials
    forces = [cf.contact(2), cf.pair_potential("exp(-r)"), cf.external_potential("cos(x) y")]
    functional = Functional(
        Leading(polynomial, forces), ModeFrame(4, np.array([0.2, 0]), np.ones(2))
    )
    point, way = np.random.default_rng(0).normal(size=(2, 15))
    up, down = (functional.slope(point + step * way).value for step in (1e-6, -1e-6))
    assert functional.slope(point).gradient @ way == pytest.approx((up - down) / 2e-6, rel=1e-6)


def test_fermions_lack_a_solver_and_not_a_limit():
    with pytest.raises(ValueError, match="fermions has no solver for large N yet"):
        cf.large_n("phi(4)", model="fermions")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("V", "energy"),
    [
        (cf.pair_potential("-150 exp(-(r-14)^2/8)/N"), -11.521457),  # two lumps
        (cf.external_potential("-1300 exp(-(x-50)^2/8)"), -44.875935),
    ],
)
def test_the_lowest_well_is_found_wherever_it_lies(V, energy):
    found = cf.large_n(V, d=1, effort=0.2)
    assert found.energy == pytest.approx(energy, abs=1e-6) and not found.doubts


def test_a_well_that_the_modes_cannot_reach_leaves_no_error_bar():
    with pytest.warns(RuntimeWarning, match="another well"):
        found = cf.large_n(cf.pair_potential("-9000 exp(-(r-100)^2/8)/N"), d=1, effort=0.05)
    assert found.error == np.inf


@pytest.mark.parametrize(("cubic", "quartic"), [(-0.0495, 0.00125), (-0.097, 0.005)])
def test_a_well_that_holds_only_higher_levels(cubic, quartic):
    levels = on_a_line(lambda x: cubic * x**3 + quartic * x**4, 7, reach=30, points=900)
    found = cf.large_n(cubic * cf.phi(3) + quartic * cf.phi(4))
    assert found.spectrum(6) == pytest.approx(levels[1:] - levels[0], abs=1e-7)
    assert max(found.table(6).column("error")) < 1e-3


@pytest.mark.slow
def test_frequencies_above_a_well_out_of_reach_have_no_error_bar():
    """The floor of the well lies at 2.2, between the first and the second level."""
    found = cf.large_n("-phi(3)/1000 + phi(4)/2000000 + 0.0022 phi(1)", effort=0.02)
    errors = found.table(3).column("error")
    assert found.is_converged and errors[0] < 1e-4 and errors[1] == errors[2] == np.inf


@pytest.mark.slow
def test_the_highest_degree():
    [level] = on_a_line(lambda x: x**200, 1, reach=1.08, points=600)
    found = cf.large_n("phi(200)", tolerance=0.1)
    assert abs(found.energy - level) < found.error
    with pytest.raises(cf.TooLargeError, match="degree is 300"):
        cf.large_n("phi(300)")


@pytest.mark.slow
def test_a_singular_centre_is_no_rival_of_itself():
    """Without a force between them, each boson has the energy of trapped hydrogen."""
    found = cf.large_n(cf.external_potential("-1/r"), 3, tolerance=0.3)
    assert abs(found.energy - 0.179668) < found.error and not found.doubts
