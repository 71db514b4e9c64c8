"""Means, densities and occupations of a `ConvergedSpectrum`: every error must cover the truth."""

import math
import pickle

import numpy as np
import pytest
from known_energies import FERMIONS, TONKS, UNITARY, busch
from known_means import MEANS, POINTS, TwoOnALine, derivative
from lattice import Continuum, Particles, comparisons

import collective as cf

C = cf.converged_spectrum


@pytest.mark.slow_after_first
@pytest.mark.filterwarnings("ignore:the tolerance")
@pytest.mark.parametrize("known", MEANS, ids=lambda known: known.name)
def test_the_error_covers_the_truth(known):
    true, stated = known.compare()
    assert (true <= stated + known.uncertainty).all()
    assert np.isfinite(stated).all()


def test_the_lattice_has_the_continuum_of_two_bosons():
    lattice, exact = Continuum(Particles((2,), (1,), [np.zeros_like], contact=2)), TwoOnALine(2)
    for measure, known in [
        (lambda own: own.energy, busch(2) + 0.5),
        (lambda own: own.density(1.2, 1), exact.density(1.2)),
        (lambda own: own.momentum_density(2, 1), exact.momentum_density(2)),
        (lambda own: own.pair_correlation(0, 0.6), 2 * exact.psi(0, 0.6) ** 2),
    ]:
        value, uncertainty = lattice.limit(measure)
        assert abs(value - known) < uncertainty < 1e-5


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the tolerance", "ignore:the mean has no error bar")
@pytest.mark.parametrize(("counts", "g", "state"), [((1, 1), -1, 1), ((2, 1), 3, 0)])
def test_an_impurity_in_its_own_trap_is_that_of_a_lattice(counts, g, state):
    forces = [cf.contact(g), cf.external_potential("x/2 + x^4/4", species=2)]
    found = C(counts, 1, forces, state + 1, 3e-3, **FERMIONS)
    traps = [np.zeros_like, lambda x: x / 2 + x**4 / 4]
    lattice = Continuum(Particles(counts, (-1, -1), traps, contact=g), state)

    def missed(result):
        compared = comparisons(result, lattice, state, species=2)
        return {name for name, a, b in compared if abs(a - b) > a.error + b.error}

    assert not missed(found)
    forces[0] = cf.contact(g / 3)
    assert len(missed(C(counts, 1, forces, state + 1, 3e-3, **FERMIONS))) == 6


def test_two_bosons_have_the_virial_theorem_to_eight_digits():
    found = C(2, 1, cf.contact(2), k=1)
    slope, size = (found.expectation(own, tolerance=1e-8) for own in (cf.contact(1), "phi(2)"))
    assert max(slope.error, size.error) < 1e-8
    assert slope.value == pytest.approx(derivative(busch, 2), abs=1e-9)
    assert size.value == pytest.approx(found.energies[0] - slope.value, abs=1e-9)


@pytest.mark.slow
def test_the_mean_of_a_contact_is_the_slope_of_a_mixture():
    def solved(g):
        return C((2, 1), 1, cf.contact(g), 1, 1e-4, **FERMIONS)

    value, error = solved(1).expectation(cf.contact(1), tolerance=1e-3)
    assert abs(value - derivative(lambda g: solved(g).energies[0], 1, 0.1)) < error <= 1e-3


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the tolerance")
@pytest.mark.parametrize(
    ("g", "traps", "tolerance", "operator", "on_lattice"),
    [
        (9.2, [(0, 0, 0), (0.16, 0.45, 0.13)], 5.3e-4, "phi(4)", lambda x, y: x**4 + y**4),
        (
            2.41,
            [(-0.06, 0.12, 0.08)] * 2,
            2e-4,
            cf.pair_potential("r^2"),
            lambda x, y: (x - y) ** 2,
        ),
    ],
)
def test_a_mean_that_pauses_in_a_steep_trap_has_not_converged(
    g, traps, tolerance, operator, on_lattice
):
    texts = ["({}) x + {} x^2 + {} x^4".format(*own) for own in traps]
    forces = [cf.external_potential(f, species=s) for s, f in enumerate(texts, 1)]
    found = C((1, 1), 1, [cf.contact(g), *forces], 1, tolerance, effort=0.1)
    wells = [np.polynomial.Polynomial([0, a, b, 0, c]) for a, b, c in traps]
    lattice = Continuum(Particles((1, 1), (1, 1), wells, contact=g))
    exact, _ = lattice.limit(lambda own: own.mean(on_lattice(*own.places)))
    for further in ({}, {"tolerance": 1e-4, "effort": 0.05}):
        value, error = found.expectation(operator, **further)
        assert abs(value - exact) < error < 0.01


def test_a_mean_that_turns_has_an_error():
    """The value is that of the lattices."""
    value, error = C((2, 1), 1, cf.contact(1), 1, 1e-4, **FERMIONS).expectation("phi(2)")
    assert abs(value - 2.792777) < error < 1e-3


def test_a_mean_without_a_limit_says_how_to_get_its_error():
    found = C(1, 1, "phi(4)", k=1, tolerance=1e-2)
    with pytest.warns(RuntimeWarning, match="give a tolerance"):
        assert found.expectation("phi(40)").error == math.inf


def test_a_tolerance_climbs_further():
    found = C(3, 1, "3 phi(2)/2 + phi(1)^2", k=1, tolerance=1e-2)
    rough, fine = (found.expectation("phi(2)", tolerance=own) for own in (None, 1e-7))
    assert abs(fine.value - (1 / 2 + 10**-0.5 / 2)) < fine.error <= 1e-7 < rough.error


def test_a_tolerance_out_of_reach_warns_and_gives_the_best():
    found = C(2, 1, cf.contact(2), k=1)
    with pytest.warns(RuntimeWarning, match="tolerance 1e-09 was not reached.*effort=0.001"):
        values, errors = found.density(POINTS, tolerance=1e-9, effort=0.001)
    assert (abs(values - [*map(TwoOnALine(2).density, POINTS)]) < errors).all()
    assert errors.max() < 1e-2


def test_estimates_unpack_and_pickle():
    found = C((2, 1), 1, k=1).natural_occupations(2, species=1)
    copy = pickle.loads(data := pickle.dumps(found, protocol=2))
    assert b"collective." not in data
    assert type(copy) is cf.Estimates
    assert copy.values == pytest.approx([2, 0]) and (copy.errors == found.errors).all()


def test_the_limit_on_occupations():
    found = C(2, 1, k=1)
    assert found.natural_occupations(100_000).values.sum() == pytest.approx(2)
    with pytest.raises(cf.TooLargeError, match="occupations"):
        found.natural_occupations(100_001)


@pytest.mark.filterwarnings("ignore:the tolerance")
def test_the_limit_on_levels_that_cannot_be_told_apart(monkeypatch):
    found = C((2, 1), 1, TONKS, 3, 1e-2, **FERMIONS)
    monkeypatch.setattr("collective.hilbert.converged.means.MAX_UNRESOLVED", 3)
    assert found.density([0]).values == pytest.approx(1.5 / math.sqrt(math.pi), abs=1e-2)
    monkeypatch.setattr("collective.hilbert.converged.means.MAX_UNRESOLVED", 2)
    with pytest.raises(cf.TooLargeError, match="told apart"):
        found.density([0])


@pytest.mark.parametrize(
    ("problem", "measure", "cause"),
    [
        ((2, 3, UNITARY), lambda s: s.expectation(cf.contact(1)), "tan_contact"),
        ((2, 3, UNITARY), lambda s: s.expectation(UNITARY), "zero range has no mean"),
        ((2, 3, UNITARY), lambda s: s.expectation(cf.pair_potential("1/r")), "diverges"),
        ((2, 1, TONKS), lambda s: s.expectation(TONKS), "infinite force"),
        ((2, 1, cf.contact(1)), lambda s: s.expectation(cf.pair_potential("1/r^2")), "diverges"),
        ((2, 1), lambda s: s.tan_contact(), "a contact force"),
        ((2, 1), lambda s: s.density([0], species=2), "species"),
        ((2, 1), lambda s: s.density([0], 1), "state must be below 1"),
        ((2, 1), lambda s: s.density([0], tolerance=0), "tolerance"),
        ((2, 1), lambda s: s.momentum_density([math.nan]), "finite"),
    ],
)
def test_refusals(problem, measure, cause):
    with pytest.raises(ValueError, match=cause):
        measure(C(*problem, k=1))


def test_matrices_have_no_density():
    with pytest.raises(ValueError, match="SU\\(N\\)"):
        C(2, 1, k=1, model="SU(N)").density([0])
