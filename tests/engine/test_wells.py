"""The search for wells: against grids, against explicit matrices, and in the calls that use it."""

import math

import numpy as np
import pytest
from random_wells import misses, search

import collective as cf
from collective.engine.classical.energies import in_words
from collective.engine.classical.landscape import Energy, Landscape
from collective.models.reading import read

C, ext, pair = cf.converged_spectrum, cf.external_potential, cf.pair_potential


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 120, 20))
def test_no_well_of_a_random_polynomial_is_missed(first):
    counts, missed = zip(*map(misses, range(first, first + 20)), strict=True)
    assert sum(counts) >= 20 and not any(missed)


@pytest.mark.parametrize(
    ("model", "text"),
    [
        ("bosons", "phi(3,1) phi(0,2) - phi(1,0)^3 + 2"),
        ("O(N)", "sigma(1,2)^2 sigma(2,2) + sigma(1,1)"),
        ("U(N)", "tr(X Y X Y) tr(X) + I tr(X^2 Y X Y^2 - Y^2 X Y X^2) + tr(Y^3)"),
        ("SU(N)", "tr(X Y X Y) tr(X^2) - tr(Y^3)"),
    ],
)
def test_values_and_slopes_against_whole_configurations(model, text):
    chosen, [polynomial], _ = read([text], model, N := 7, 2)
    energy = Energy(in_words(polynomial, lambda label: chosen.axes_of(label, 2)), 2)
    for arrangement in chosen.arrangements(N, 2):
        landscape, choices = Landscape(energy, arrangement), np.arange(len(arrangement.weights))
        own, random = landscape.coordinates, np.random.default_rng(0)
        raw = random.normal(size=(2, len(choices), own.size))
        points, way = (own.points(own.matrices(x, choices), choices) for x in raw)
        whole = own.whole(own.matrices(points, choices), choices)
        if chosen.kind is not cf.tr:
            whole = np.diagonal(whole, axis1=2, axis2=3)
        whole = whole.swapaxes(1, 2) if model == "bosons" else whole
        _, values, gradients = landscape.slopes(points, choices)
        assert values == pytest.approx(cf.evaluate(text, whole, model=model).real)
        up, down = (landscape.values(points + step * way, choices) for step in (1e-6, -1e-6))
        assert (gradients * way).sum(axis=1) == pytest.approx((up - down) / 2e-6, rel=1e-6)


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("N", "d", "potential", "distance", "energy"),
    [
        (2, 1, pair("-170 exp(-(r-24)^2/4)"), 24 / 2**0.5, -26.8),
        (1, 1, ext("-6e9 exp(-(x-100000)^2)"), 1e5, -1e9),
        (1, 2, ext("-9000 exp(-(x-70)^2-(y+90)^2)"), 114, -2500),
        (2, 3, ext("-9000 exp(-(x+y-70)^2-(x-y)^2-(z-3)^2)"), 70.1, -15541),
        (1, 3, ext("-9000 exp(-(r-100)^2)"), 100, -4000),
        (1, 1, ext(lambda x: -6e5 * np.exp(-((x - 1000) ** 2))), 1000, -1e5),
        (1, 1, ext(lambda x: -1400 * math.exp(-((x - 50) ** 2))), 50, -150),
        (100, 2, pair("-30 exp(-(r-50)^2)"), 250, -43750),
        (3, 1, "-1e-8 sigma(1,1)^2 + 1e-17 sigma(1,1)^3", 25311, -1154563910),
        (1, 1, "-0.1012 tr((X+P_X)^3)/sqrt(8) + 0.005 tr((X+P_X)^4)/4", 10.35, -1.276),
        # X and Y are a times two Pauli matrices, where 2a² − 0.08a⁴ + 0.0005a⁶ is least.
        (2, 2, "0.01 tr([X,Y]^2) + 0.000125 tr(X^6+Y^6)", 19.2, -103.8),
    ],
)
def test_the_deepest_well(N, d, potential, distance, energy):
    deepest = search(N, d, potential).wells[0]
    assert deepest.squares.sum() ** 0.5 == pytest.approx(distance, rel=0.01)
    assert deepest.energy == pytest.approx(energy, rel=0.02)


@pytest.mark.parametrize(
    ("N", "d", "potential"),
    [
        (3, 1, pair("-0.003 r^3")),
        (3, 1, pair("r^2 - 1e-100 r^3")),
        (3, 2, pair("-1e-9 r^2 log(1 + r)")),
        (2, 1, "-1e-250 phi(4)"),
        (2, 1, ["-1e-200 phi(6)", ext("x^4")]),
        (2, 1, ext("-exp(x/1e9)")),
        (1, 1, ext("x^3 sin(x)/1e9")),
        (1, 3, ext("-1e-9/r^(5/2)")),
        (1, 2, "phi(4,0) + phi(0,4) - 2.0000001 phi(2,2)"),
        (1, 2, "phi(4,0) - 1e-20 phi(3,1)"),
        (1, 2, "(phi(0,2) - 2 phi(2,1) + phi(4,0))/100 - phi(0,2)/2 - phi(3,0)/10"),  # y = x²
        (1, 2, "phi(2,2) - 10 phi(2,1) + 24 phi(2,0)"),  # y = 5
        (2, 2, "sigma(1,2)^2 - sigma(1,1) sigma(2,2)"),
        (2, 2, "-0.02 tr(X P_Y - Y P_X)^2"),
        (2, 2, "-2 tr(X P_Y - Y P_X)"),
        (2, 1, "0.505 tr(X P_X + P_X X)"),
    ],
)
def test_the_leading_terms_show_that_there_is_no_bottom(N, d, potential):
    with pytest.raises(ValueError, match="no ground state"):
        C(N, d, potential, k=1, effort=0.05)


@pytest.mark.parametrize(
    "problem",
    [
        (1, 2, "phi(4,0) + phi(0,4) - 2 phi(2,2)"),
        (1, 2, "sigma(1,2)^2 - sigma(1,1) sigma(2,2)"),  # zero, for one component
        (2, 1, ext("-x^2 sin(x)^2/10")),
        (2, 1, "tr([X,P_X]^2)", "SU(N)"),  # by Gauss's law
        (2, 2, "-0.02 tr(X P_Y - Y P_X)^2", "SU(N)", 0),
        (3, 3, "-tr([X,Y]^2 + [Y,Z]^2 + [Z,X]^2)/4 - tr(X^2 + Y^2 + Z^2)/2", "SU(N)"),
    ],
)
def test_what_only_seems_to_fall_has_no_low_well(problem):
    found = search(*problem)
    assert found.is_finished and all(well.energy > found.at_home for well in found.wells)


def test_a_positive_operator_is_not_refused_for_its_symbol():
    with pytest.warns(RuntimeWarning, match="search for wells"):
        found = C(3, 2, "-tr([A_X†, A_Y†][A_X, A_Y])", 1, model="SU(N)", effort=0.01)
    assert found.energies == pytest.approx([8]) and found.errors[0] == math.inf


@pytest.mark.parametrize(
    ("N", "potential"),
    [(3, pair("-0.02 r^3 + 0.00055 r^4")), (2, pair("-170 exp(-(r-24)^2/4)"))],
)
def test_clusters_that_lie_lower_apart_leave_no_error_bar(N, potential):
    with pytest.warns(RuntimeWarning, match="a distant well"):
        assert C(N, 1, potential, k=1, effort=0.03, tolerance=1e-3).errors[0] == math.inf


@pytest.mark.slow
def test_a_well_in_both_x_and_p():
    V = "-0.1012 tr((X+P_X)^3)/sqrt(8) + 0.005 tr((X+P_X)^4)/4"
    [energy] = C(1, 1, V, k=1).estimates
    assert abs(energy + 0.7394272) < 1e-7 and energy.error < 1e-6


def test_a_well_counts_only_for_the_levels_that_it_can_hold():
    """Its floor lies at 4.6."""
    V = "-0.0495 phi(3) + 0.00125 phi(4)"
    assert C(1, 1, V, k=2).space.max_level < 100 < C(1, 1, V, k=6).space.max_level


def test_a_descent_stays_traceless():
    """With X = r·σ_z/√2, one fermion has the energy 1 − 20r/√2."""
    potential, model = "20 tr(X psi† psi) + tr(X^2)^2/100", cf.Matrices("SU(N)", 1)
    wells = search(2, 1, potential, model).wells
    r = np.linspace(5, 7, 2001)
    assert wells[0].energy == pytest.approx(min(r**2 / 2 + r**4 / 100 + 1 - 20 * r / 2**0.5))
