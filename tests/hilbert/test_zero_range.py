"""The force of zero range at d = 3."""

import math
import pickle

import pytest
from known_energies import busch_in_space

import collective as cf

pytestmark = pytest.mark.filterwarnings("error")
UNITARY = cf.contact(scattering_length=math.inf)
F, B = "fermions", "bosons"
P_WAVE = {"model": F, "angular_momentum": 1, "parity": -1}


@pytest.mark.parametrize(("a", "frequency"), [(1, 1), (-0.7, 4), (0.1, 1), (math.inf, 2)])
def test_two_particles_have_buschs_levels(a, frequency):
    space = cf.FockSpace(2, 3, 2, frequency=frequency, intrinsic=True, angular_momentum=0)
    expected = [1.5 + busch_in_space(a * math.sqrt(frequency), k) for k in range(2)]
    energies = space.spectrum(cf.contact(scattering_length=a), 3) / frequency
    assert energies == pytest.approx(sorted([*expected, 5]), abs=1e-8)


def test_a_force_with_a_range_may_be_added():
    """It makes the separation's frequency 2."""
    forces = cf.contact(scattering_length=-1) + cf.pair_potential("3 r^2/4", effective=True)
    [energy] = cf.FockSpace((1, 1), 3, 0, model=F).spectrum(forces)
    assert energy == pytest.approx(1.5 + 2 * busch_in_space(-math.sqrt(2)), abs=1e-9)


def test_a_multiple_scales_the_length():
    force = pickle.loads(pickle.dumps(cf.contact(scattering_length=2)))
    assert repr(-force / 4) == "contact(scattering_length=-1/2)"
    assert -UNITARY == UNITARY == cf.contact(scattering_length=-math.inf)
    table = cf.FockSpace(2, 3, 0).sweep(force, [0, -1, math.inf], k=1)
    assert table.column("E0") == pytest.approx([3, 1.5 + busch_in_space(-2), 2])


def test_a_weak_force_acts_as_a_bare_contact_to_first_order():
    a, lowest = -1e-3, cf.FockSpace((2, 1), 3, 0, **P_WAVE)
    with pytest.warns(RuntimeWarning, match="no limit"):
        [expected] = lowest.spectrum(cf.contact(4 * math.pi * a))
    found = cf.converged_spectrum((2, 1), 3, cf.contact(scattering_length=a), 1, **P_WAVE)
    assert found.energies[0] == pytest.approx(expected, abs=2 * a * a)


@pytest.mark.slow
@pytest.mark.parametrize("sector", [{}, {"intrinsic": True}, {"total_spin": 0.5}], ids=str)
def test_three_fermions_at_unitarity(sector):
    tolerance = 0.05 if "intrinsic" in sector else 3e-3
    found = cf.converged_spectrum((2, 1), 3, UNITARY, 1, tolerance, **P_WAVE, **sector)
    assert abs(found.energies[0] - 4.272724) < found.errors[0] and found.spins == (0.5,)


@pytest.mark.parametrize(
    ("N", "model", "species"),
    [(3, B, None), ((1, 1, 1), F, None), ((2, 1), (B, F), (1, 2)), ((2, 2), (F, B), (1, 2))],
)
def test_collapse(N, model, species):
    force = cf.contact(scattering_length=-1, species=species)
    with pytest.raises(ValueError, match="collapse"):
        cf.converged_spectrum(N, 3, force, model=model)
    with pytest.raises(ValueError, match="collapse"):
        cf.FockSpace(N, 3, 0, model=model).spectrum(force)


@pytest.mark.parametrize(
    ("N", "model", "species", "energy"),
    [((1, 1, 1), F, (1, 2), 3.5), ((2, 1), B, (1, 1), 3.5), (3, F, None, 6.5)],
)
def test_one_pair_or_none_does_not_collapse(N, model, species, energy):
    force = cf.contact(scattering_length="inf", species=species)
    assert cf.FockSpace(N, 3, 2, model=model).spectrum(force, 1) == pytest.approx([energy])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: cf.contact(1, scattering_length=1), "not both"),
        (lambda: cf.contact(), "give either g or scattering_length"),
        (lambda: cf.contact(scattering_length="a"), "scattering_length"),
        (lambda: cf.FockSpace(2, 1, 2).spectrum(UNITARY), "is for d = 3"),
        (lambda: cf.FockSpace(2, 3, 2, frequency=(1, 1, 2)).spectrum(UNITARY), "one frequency"),
        (lambda: cf.large_n(UNITARY, 3), "collapse"),
        (lambda: cf.converged_spectrum(2, 3, UNITARY + cf.pair_potential("1/r")), "as singular"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()
