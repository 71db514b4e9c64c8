"""Every error bar must cover the truth."""

import json
import math
import pickle
import warnings

import numpy as np
import pytest
from known_energies import COMMUTATOR, MIXTURES, SUITE, busch, on_a_line
from matplotlib.figure import Figure

import collective as cf
from collective.cli import main

C, ext, pair = cf.converged_spectrum, cf.external_potential, cf.pair_potential
# At the effort that the suite gives them, these end too early for one of their errors.
[LARGE] = [known for known in SUITE if "U(40)" in known.name]
[TURNING] = [known for known in MIXTURES if "unitary, m = 2" in known.name]


@pytest.mark.slow_after_first
@pytest.mark.parametrize("known", SUITE + MIXTURES, ids=lambda known: known.name)
def test_the_error_covers_the_truth(known):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = known.solve()
    assert (abs(found.energies - known.energies()) <= found.errors + known.uncertainty).all()
    assert found.is_converged != any("not reached" in str(w.message) for w in caught)
    assert np.isfinite(found.errors).all() or known.name in (LARGE.name, TURNING.name)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the tolerance")
def test_a_level_that_turns_round_gets_its_error_later():
    found = TURNING.solve(effort=0.2)
    assert (abs(found.energies - TURNING.energies()) < found.errors).all()
    assert found.errors.max() < 0.02


@pytest.mark.filterwarnings("ignore:this is taken in a state of an effective force")
def test_the_five_bosons_of_the_readme():
    found = C(5, 1, cf.contact(1), k=1, tolerance=1e-3)
    assert abs(found.energies[0] - 5.2976) < found.errors[0] < 1e-3
    assert found.space.spectrum(found.potential, 1) == pytest.approx(found.history[-1][2], abs=1e-6)
    assert found.space.expectation(
        found.space.hamiltonian(found.potential), found.vectors[:, 0]
    ) == pytest.approx(found.history[-1][2])
    copy = pickle.loads(data := pickle.dumps(found, protocol=2))
    assert b"collective." not in data
    assert repr(copy) == repr(found)
    assert copy.expectation("phi(1)^2") == found.expectation("phi(1)^2")


def test_four_bosons_from_free_to_the_tonks_gas():
    ax, couplings = Figure().subplots(), [0, 2, math.inf]
    cf.plots.sweep(
        cf.FockSpace(4, 1, 0), cf.contact(1), couplings, 1, converged=True, tolerance=0.1, ax=ax
    )
    (free, _, tonks), (_, _, bar) = ax.lines[0].get_ydata(), ax.collections[0].get_segments()
    assert free == pytest.approx(2)
    assert tonks - 0.1 < bar[0, 1] < 8 < bar[1, 1] < tonks + 0.1
    assert ax.get_xticklabels()[-1].get_text() == "∞"


def test_the_picture_shows_the_slow_fall_of_a_contact_force():
    ax = cf.plots.convergence(cf.FockSpace(2, 1, 30), cf.contact(1), 1, ax=Figure().subplots())
    levels, distances = ax.lines[0].get_data()
    assert distances[-1] == pytest.approx(
        cf.FockSpace(2, 1, 30).spectrum(cf.contact(1), 1)[0] - busch(1) - 0.5
    )
    assert levels[-1] == 30
    assert len(ax.collections) == 1


def test_expectation_values_with_their_errors():
    slope = (
        np.diff([on_a_line(lambda x, g=g: x**4 + g * x * x, 2, 6) for g in (-1e-4, 1e-4)], axis=0)
        / 2e-4
    )
    found = C(1, 1, "phi(4)", k=2, tolerance=1e-9)
    for state in (0, 1):
        value, error = found.expectation("phi(2)", state)
        assert abs(value - slope[0, state]) < error + 1e-8 < 1e-4
    # By the virial theorem, 2⟨trap⟩ = E − g·dE/dg/2 for a contact force.
    exact = busch(3) + 0.5 - 1.5 * (busch(3.001) - busch(2.999)) / 0.002
    value, error = C(2, 1, cf.contact(3), k=1).expectation("phi(2)")
    assert abs(value - exact) < error + 1e-7 < 2e-7
    # The first excited level of the plane has two states, and their mean is round.
    value, error = C(1, 2, "3 (phi(2,0) + phi(0,2))/2", k=2).expectation("phi(2,0)", 1)
    assert abs(value - 0.5) < error + 1e-12 < 1e-3
    with pytest.raises(ValueError, match="below 2"):
        found.expectation("phi(2)", 2)


def test_a_large_N_shows_no_false_limit():
    with pytest.warns(RuntimeWarning, match="show no limit, and effort=0.03 allows"):
        found = C(100, 2, COMMUTATOR, k=1, model="SU(N)", effort=0.03)
    assert (found.errors[0], found.is_converged) == (math.inf, False)


def test_a_tolerance_below_rounding_ends_early():
    with pytest.warns(RuntimeWarning, match="no more digits"):
        found = C(1, 1, "phi(4)", k=1, tolerance=1e-20)
    assert abs(found.energies[0] - 0.80377065123427) < found.errors[0] < 1e-11


@pytest.mark.slow
def test_complex_elements():
    # The cubic term is a determinant, whose sign a reflection of one matrix changes.
    V = "-tr([X,Y]^2 + [Y,Z]^2 + [X,Z]^2)/4 + {} I tr(X[Y,Z])/2"
    found = C(2, 3, V.format(1), k=2, tolerance=0.05, model="SU(N)")
    same = found.space.spectrum([found.potential, "-I tr(X[Y,Z])"], 1)
    assert found.space.dim > 300
    assert same == pytest.approx(found.history[-1][2], abs=1e-4)
    assert found.energies[0] < same


def test_a_well_out_of_reach_is_named():
    with pytest.warns(RuntimeWarning, match="distant well"):
        found = C(1, 1, "phi(4)/10^5 - phi(3)/200", k=1, effort=0.01)
    assert found.errors[0] == math.inf


@pytest.mark.parametrize(
    ("N", "d", "potential"),
    [
        (2, 1, "phi(3)/1000"),
        (1, 1, "phi(2) - phi(4)/10^9"),
        (2, 1, "-phi(2)"),
        (2, 1, "-phi(2)/2"),
        (3, 1, "phi(4) - phi(2)^2/2.9"),
        (1, 2, "phi(4,0) + phi(0,4) - 2.01 phi(2,2)"),
        (2, 2, "tr([X,Y]^2)/100"),
        (3, 2, f"{COMMUTATOR} - tr(X^2)"),
        (3, 2, "sigma(1,2)^3/100"),
        (1, 1, ext("-x^4/1000")),
        (2, 3, pair("-1/r^3")),
        (3, 1, pair("-r^2/5")),
    ],
)
def test_a_potential_without_a_ground_state_is_refused(N, d, potential):
    with pytest.raises(ValueError, match="no ground state"):
        C(N, d, potential, k=1, effort=0.02)


@pytest.mark.slow
def test_a_singular_centre_is_no_bottomless_pit():
    one, two = (C(N, 1, ext("-1/sqrt(r)"), k=1, tolerance=0.2).estimates[0] for N in (1, 2))
    assert abs(two.value - 2 * one.value) < two.error + 2 * one.error


def test_a_force_may_hold_what_the_polynomial_does_not():
    found = C(1, 1, ["-phi(2)", ext("x^4")], k=1)
    assert abs(found.energies - on_a_line(lambda x: x**4 - x * x, 1, 6)) < found.errors


def test_small_sectors_and_the_memory_limit():
    assert C(1, 2, "tr(XXYY)", model="SU(N)").energies.tolist() == [0]
    assert C(2, 2, 0, k=2, angular_momentum=30).energies == pytest.approx([32, 32])
    with pytest.warns(RuntimeWarning, match="memory"):
        assert C(3, 1, cf.contact(1), k=1, memory_limit="8MiB").errors[0] < 1e-2


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ((2, 2, cf.contact(1)), {}, "no limit"),
        ((2, 1, "g phi(4)"), {}, "g"),
        ((2, 1, "I phi(4)"), {}, "not Hermitian"),
        ((2, 1, np.eye(3)), {}, "one truncation"),
        ((2, 1, "phi(3) + phi(4)"), {"parity": 1}, "leaves the sector"),
        ((2, 1, 0), {"parity": -1, "model": "O(N)"}, "no states"),
        ((2, 1, cf.contact(1)), {"model": "U(N)"}, "that is for"),
        ((2, 1, 0), {"multidegree": 4}, "no level to raise"),
        ((2, 1, 0), {"tolerance": 0}, "tolerance must be positive"),
        ((2, 1, 0), {"effort": "much"}, "effort must be"),
    ],
)
def test_refusals(arguments, options, cause):
    with pytest.raises(ValueError, match=cause):
        C(*arguments, **options)


def test_the_command(capsys, tmp_path):
    tonks = ["spectrum", "-N", "2", "-d", "1", "--contact", "inf", "-k", "2"]
    assert main([*tonks, "--json", "--plot", str(tmp_path / "levels.png")]) == 0
    report = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert report["energies"] == pytest.approx([2, 3])
    assert main([*tonks, "--csv"]) == 0
    assert capsys.readouterr().out.splitlines()[0] == "n,energy,error"
    assert main([*tonks, "-N", "4", "--tolerance", "1e-9", "--effort", "0.01"]) == 1
    assert "not reached" in capsys.readouterr().err


def test_a_doubt_stays_on_the_result(capsys):
    with pytest.warns(RuntimeWarning, match="not reached") as caught:
        found = pickle.loads(pickle.dumps(C(4, 1, cf.contact(1), k=1, effort=0.01)))
    assert found.doubts == (str(caught[0].message),) and "not reached" in repr(found)
    assert caught[0].filename == __file__
    assert C(1, 1, k=1).doubts == ()
    main(
        [
            "spectrum",
            "-N",
            "4",
            "-d",
            "1",
            "--contact",
            "1",
            "-k",
            "1",
            "--effort",
            "0.01",
            "--json",
        ]
    )
    assert json.loads(capsys.readouterr().out)["doubts"] == list(found.doubts)


def test_more_energies_than_any_truncation_has():
    with pytest.raises(cf.TooLargeError, match="k is too large"):
        C(1, 1, 0, k=1900, effort=0.01)
