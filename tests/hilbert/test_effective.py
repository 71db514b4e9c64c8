"""The effective pair force, against closed forms for two particles."""

import math
import pickle

import numpy as np
import pytest
from known_energies import behind_a_step, busch

import collective as cf
from collective.calculus.oscillator import hermite_functions
from collective.calculus.radial import Radial, radial_levels

F = cf.FockSpace
pytestmark = pytest.mark.filterwarnings("error")


def contact(g):
    return cf.contact(g, effective=True)


def pair(f):
    return cf.pair_potential(f, effective=True)


@pytest.mark.parametrize("g", [-30, -2, 0.01, 1, 20, 1000])
def test_two_bosons_are_exact_at_every_level(g):
    exact = sorted(busch(g, k) + n + 0.5 for k in range(3) for n in range(5 - 2 * k))
    assert F(2, 1, 4).spectrum(contact(g), 9) == pytest.approx(exact, rel=1e-10)
    squeezed = F(2, 1, 0, frequency=4).spectrum(contact(2 * g))
    assert squeezed == pytest.approx([4 * (busch(g, 0) + 0.5)], rel=1e-10)


def test_the_overlaps_of_the_contact_force():
    found = radial_levels(Radial(lambda r: 0 * r, 3 / math.sqrt(2), 1), 0, 30)
    at_origin, free = hermite_functions(58, np.zeros(1))[::2], 2 * np.arange(30)[:, None] + 0.5
    ratios = found.overlaps * (found.energies - free) / at_origin
    assert ratios / ratios[0] == pytest.approx(np.ones((30, 30)), abs=1e-7)


@pytest.mark.parametrize(
    ("space", "f", "energy"),
    [
        (F(2, 3, 2, frequency="1/2"), "1/r", 2),  # Taut's frequencies
        (F(2, 3, 2, frequency="1/10"), "1/r", 0.5),
        (F(2, 2, 2), "1/r", 3),
        (F(2, 2, 0, model="fermions", frequency="1/3"), "1/r", 4 / 3),
        (F(2, 2, 2, model="fermions", frequency="1/3", angular_momentum=-1), "1/r", 4 / 3),
        (F(2, 3, 0, model="fermions", frequency="1/4"), "1/r", 5 / 4),
        (F(2, 1, 2), "6/r^2", 4),  # Calogero's
        (F(2, 2, 2), lambda r: 4 / r**2, 4),
        (F(2, 3, 0), "6 r^2", 9),  # the separation has the frequency 5
        (F(2, 3, 0), "-3 r^2/16", 2.25),
    ],
)
def test_central_forces_with_closed_forms(space, f, energy):
    assert space.spectrum(pair(f), 1) == pytest.approx([energy], rel=1e-10)


def test_a_step_against_matching():
    found = F(2, 1, 0).spectrum(pair(lambda r: 30 * (r < 0.7)))
    assert found == pytest.approx(
        [0.5 + behind_a_step(30, 0.7 / math.sqrt(2), (1.5, 2.5))], rel=1e-10
    )


def test_a_hard_core_against_differences():
    from scipy.linalg import eigh_tridiagonal

    def on_grid(step):
        r = np.arange(0.3, 8, step)
        diagonal = 1 / step**2 + r * r / 2 + (r * math.sqrt(2)) ** -12
        return eigh_tridiagonal(diagonal, np.full(len(r) - 1, -0.5 / step**2), True, "i", (0, 0))[0]

    limit = (4 * on_grid(0.001) - on_grid(0.002)) / 3
    assert F(2, 3, 0).spectrum(pair("1/r^12")) == pytest.approx([1.5 + limit], abs=1e-8)


@pytest.mark.parametrize(
    ("N", "g", "energy"), [(3, 1, 2.388716), (3, 20, 4.241365), (4, 20, 7.441975), (5, 1, 5.294637)]
)
def test_the_rule_of_the_room_in_jacobi_coordinates(N, g, energy):
    assert F(N, 1, 20).spectrum(contact(g), 1) == pytest.approx([energy], abs=6e-7)


@pytest.mark.slow
def test_the_centre_of_mass_stays_free_and_sectors_agree():
    force, options = pair("1/r"), {"model": "fermions"}
    whole = F(3, 2, 5, **options).spectrum(force, 3)
    assert whole[1] == pytest.approx(whole[2], rel=1e-11)
    for sector in ({"angular_momentum": 0}, {"intrinsic": True}, {"parity": 1}):
        assert F(3, 2, 5, **options, **sector).spectrum(force, 1)[0] == pytest.approx(whole[0])


def test_a_weak_force_is_the_bare_one():
    space = F(3, 2, 4)
    difference = space.matrix(pair("exp(-r)/10^5")) - space.matrix(
        cf.pair_potential("exp(-r)/10^5")
    )
    assert abs(difference).max() < 1e-9


def test_arithmetic_acts_on_the_bare_force():
    space, double = F(3, 1, 10), F(3, 1, 10).spectrum(contact(2))
    for same in (2 * contact(1), contact(3) - contact(1), [contact(2), 0 * contact("inf")]):
        assert space.spectrum(same) == pytest.approx(double, rel=1e-11)
    table = space.sweep(contact(1), [0, 1, math.inf], 1, fixed=contact(1))
    expected = [space.spectrum(contact(g), 1)[0] for g in (1, 2, math.inf)]
    assert table.column("E0") == pytest.approx(expected, rel=1e-11)
    lower = space.convergence(contact(2), 1, levels=[6, 10]).column("E0")
    assert lower == pytest.approx([F(3, 1, 6).spectrum(contact(2), 1)[0], double[0]], rel=1e-11)
    assert pickle.loads(pickle.dumps(contact("inf"))) == contact(math.inf)
    assert F(3, 1, 6, model="fermions").spectrum(contact("inf"), 1) == pytest.approx([4.5])


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: F(2, 1, 2).spectrum(cf.contact(math.inf)), "effective=True"),
        (lambda: -contact(math.inf), "infinite attraction"),
        (lambda: F(2, 1, 2).sweep(cf.contact(1), [math.inf]), "effective=True"),
        (lambda: F(2, 1, 2).sweep("phi(4)", [math.inf]), "only a contact force"),
        (lambda: F(2, 2, 2).spectrum(contact(1)), "no limit"),
        (lambda: F(2, 2, 2, frequency=[1, 2]).spectrum(pair("1/r")), "one frequency"),
        (lambda: F(2, 3, 0).spectrum(pair("-1/r^2")), "no ground state"),
        (lambda: F(2, 1, 0).spectrum(pair("-r^2")), "no ground state"),
        (lambda: F(2, 1, 0).spectrum(pair("sqrt(r - 1)")), "not finite"),
    ],
)
def test_refusals(work, cause):
    with pytest.raises(ValueError, match=cause):
        work()


def test_the_physical_energies_take_an_infinite_force_as_it_is():
    for force in (cf.contact(math.inf), cf.contact("inf") / 2):
        assert cf.converged_spectrum(2, 1, force, k=1).energies == pytest.approx([2])
