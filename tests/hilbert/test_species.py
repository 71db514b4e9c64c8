"""Truncations of several species, against particles with labels."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from labelled import Labelled

import collective as cf

pytestmark = pytest.mark.filterwarnings("error")
F, B = "fermions", "bosons"
MIXTURES = [((2, 1), (F, F)), ((2, 2), (B, F)), ((3, 1), (B, B)), ((1, 2, 1), (F, B, F))]


def both(counts, names, level):
    ground = sum(math.comb(n, 2) for n, name in zip(counts, names, strict=True) if name == F)
    signs = [-1 if name == F else 1 for name in names]
    return cf.FockSpace(counts, 1, level, model=names), Labelled(counts, signs, ground + level)


@pytest.mark.parametrize(("counts", "names"), MIXTURES)
def test_forces_and_densities(counts, names):
    space, oracle = both(counts, names, 4)
    potential = [
        cf.contact(2, species=(2, 1)),
        cf.contact(0.5),
        cf.pair_potential("exp(-r^2)", species=(1, 2)),
        cf.pair_potential("r^2/5"),
        cf.external_potential("sin(x)", species=2),
        "phi(4)/10",
    ]
    energies, vectors = oracle.eigensystem(
        2 * oracle.contact((1, 2))
        + oracle.contact() / 2
        + oracle.pair(lambda r: np.exp(-r * r), (1, 2))
        + oracle.pair(lambda r: r * r / 5)
        + oracle.external(np.sin, 2)
        + oracle.external(lambda x: x**4 / 10)
    )
    ours, states = space.eigensystem(potential, space.dim)
    assert ours == pytest.approx(energies, abs=1e-9)
    state, labels = states[:, 0], oracle.species

    def mean(operator):
        return pytest.approx(vectors[:, 0] @ operator @ vectors[:, 0], abs=1e-8)

    for s in (1, 2, None):
        here = sum(
            oracle.on([i], oracle.at(0.3)) for i, own in enumerate(labels) if s in (None, own)
        )
        assert space.density(state, [0.3], species=s)[0] == mean(here)
        count = counts[s - 1] if s else sum(counts)
        assert np.trace(space.density_matrix(state, species=s)) == pytest.approx(count)
    tensor = np.einsum("ac,bd->abcd", oracle.at(0.3), oracle.at(-0.8))
    ordered = [*oracle.pairs(), *(pair[::-1] for pair in oracle.pairs())]
    for s in ((1, 2), (2, 1), (1, 1), (2, 2), None):
        pairs = [[i, j] for i, j in ordered if s in (None, (labels[i], labels[j]))]
        here = sum((oracle.on(pair, tensor) for pair in pairs), 0 * oracle.unit)
        assert space.pair_correlation(state, [0.3], [-0.8], species=s)[0] == mean(here)


@pytest.mark.parametrize(("counts", "names"), MIXTURES)
def test_products_of_fields_sum_over_all_particles(counts, names):
    """The oracle multiplies in a larger space, which holds every intermediate state."""
    space, oracle = cf.FockSpace(counts, 1, 2, model=names), both(counts, names, 4)[1]
    x, square = oracle.external(lambda x: x), oracle.external(np.square)
    is_low = oracle.states.sum(axis=1) <= oracle.top - 2
    operator = (x @ x @ x @ x + x @ square) * np.outer(is_low, is_low)
    expected = np.linalg.eigvalsh(oracle.allowed.T @ operator @ oracle.allowed)
    text = "phi(1)^4 + phi(1) phi(2)"
    ours = np.linalg.eigvalsh(space.matrix(text).toarray())
    assert ours[abs(ours) > 1e-9] == pytest.approx(expected[abs(expected) > 1e-9])
    assert np.array(space.matrix(text, exact=True), float) == pytest.approx(
        space.matrix(text).toarray()
    )


@pytest.mark.parametrize("effective", [False, True])
def test_two_species_of_bosons_have_the_ground_energy_of_one(effective):
    force = cf.pair_potential("2 exp(-r)", effective=effective)
    [one] = cf.FockSpace(4, 2, 4).spectrum(force, 1)
    assert cf.FockSpace((3, 1), 2, 4).spectrum(force, 1)[0] == pytest.approx(one, abs=1e-9)


@pytest.mark.slow_after_first
@pytest.mark.parametrize("d", [3, 2])
def test_sectors_make_up_the_whole(d):
    force, size = cf.pair_potential("1/r", effective=True), ((2, 1), d, 2)

    def levels(**sector):
        return cf.FockSpace(*size, model=F, **sector).spectrum(force, 10**4)

    whole = levels()
    assert sorted([*levels(parity=1), *levels(parity=-1)]) == pytest.approx(whole)
    turning = [levels(angular_momentum=m) for m in range(-3, 4)]
    assert np.sort(np.concatenate(turning)) == pytest.approx(whole)
    assert levels(intrinsic=True)[0] == pytest.approx(whole[0])


@settings(max_examples=25, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 3), st.sampled_from([F, B])), min_size=2, max_size=3),
    st.sampled_from([{}, {"parity": -1}, {"angular_momentum": 1}]),
)
def test_the_list_of_states_has_the_length_of_the_count(parts, sector):
    counts, names = zip(*parts, (1, F), strict=True)
    space = cf.FockSpace(counts, 2, 2, model=names, **sector)
    assert len(set(space.states)) == space.dim
    assert [*map(space.index, space.states)] == [*range(space.dim)]


def test_states_and_pickles():
    space = cf.FockSpace((2, 1), 1, 2, model=(F, B))
    assert repr(space.states[0]) == "(|(0): 1, (1): 1>, |(0): 1>)"
    assert space.states[space.index(({0: 1, 2: 1}, [1]))][1].occupations == {(1,): 1}
    with pytest.raises(ValueError, match="a tuple, with the state of each"):
        space.index({0: 3})
    copy, force = pickle.loads(pickle.dumps((space, cf.contact(1, species=(2, 1)))))
    assert (copy.N, copy.model, copy.dim) == ((2, 1), (F, B), space.dim)
    assert repr(2 * force) == "contact(2, species=(1, 2))"


def test_a_kicked_species_oscillates_alone():
    space = cf.FockSpace((2, 1), 1, 12, model=F)
    [row] = space.evolve(space.ground_vector(), cf.external_potential("-x/4", species=2), [math.pi])
    places = [space.expectation(cf.external_potential("x", species=s), row) for s in (1, 2)]
    assert places == pytest.approx([0, 0.5], abs=1e-9)


def test_a_sweep_to_infinity():
    force = cf.contact(1, effective=True, species=(1, 2))
    table = cf.FockSpace((1, 1), 1, 4, model=F).sweep(force, [0, math.inf], k=2)
    assert [*table[0], *table[1]] == pytest.approx([0, 1, 2, math.inf, 2, 2])


def test_the_correlator_of_the_centre_obeys_kohn():
    found = cf.converged_spectrum((2, 1), 1, "(phi(1)^2 - 3 phi(2))/40", 1, model=F)
    assert found.correlator("phi(1)")(1) == pytest.approx(1.5 / math.e, abs=1e-6)


def test_a_well_that_only_one_species_feels_is_found():
    """A hill for the first species hides it, if all particles are taken to feel both."""
    bump = "exp(-(x - 30)^2)"
    forces = cf.external_potential(bump, species=1) - cf.external_potential(bump, species=2)
    with pytest.warns(RuntimeWarning, match="distant well"):
        found = cf.converged_spectrum((2, 1), 1, 600 * forces, 1, effort=0.01)
    assert found.errors[0] == math.inf


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: cf.contact(1, species=1), "a pair of numbers"),
        (lambda: cf.external_potential("x", species=(1, 2)), "one number"),
        (lambda: cf.pair_potential("r", species=(0, 1)), "count from 1"),
        (
            lambda: cf.FockSpace((2, 1), 1, 2).spectrum(cf.contact(1, species=(1, 3))),
            "no species 3",
        ),
        (lambda: cf.FockSpace(2, 1, 2).spectrum(cf.contact(1, species=(1, 2))), "no species 2"),
        (lambda: cf.large_n(cf.contact(1 / cf.N, species=(1, 2)), 1), "no species 2"),
        (lambda: cf.FockSpace((1, 1), 1, 0).density([1], [0], species=3), "no species 3"),
        (lambda: cf.converged_spectrum((1, 1), 2, cf.contact(1), model=F), "has no limit"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
