"""The total spin of two species of fermions."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from labelled import Labelled

import collective as cf

pytestmark = pytest.mark.filterwarnings("error")
ELECTRONS = {"model": "fermions"}


def spins_of(counts):
    return [Fraction(n, 2) for n in range(abs(counts[0] - counts[1]), sum(counts) + 1, 2)]


@pytest.mark.parametrize(("counts", "level"), [((1, 1), 5), ((1, 2), 5), ((2, 2), 5), ((3, 1), 4)])
def test_sectors_and_labels_against_diracs_identity(counts, level):
    oracle = Labelled(counts, (-1, -1), level + sum(math.comb(n, 2) for n in counts))
    energies, vectors = oracle.eigensystem(
        oracle.contact() + oracle.pair(lambda r: np.exp(-r * r)) + oracle.external(np.sin)
    )
    squares = np.einsum("ik,ij,jk->k", vectors, oracle.spin_squared(), vectors)
    spins = np.round(np.sqrt(4 * squares + 1) - 1) / 2
    force = cf.contact(1, species=(1, 2)) + cf.pair_potential("exp(-r^2)")
    force += cf.external_potential("sin(x)")
    assert cf.FockSpace(counts, 1, level, **ELECTRONS).spins(force, 10**3).tolist() == [*spins]
    for spin in spins_of(counts):
        space = cf.FockSpace(counts, 1, level, total_spin=spin, **ELECTRONS)
        assert space.dim == (spins == spin).sum()
        assert space.spectrum(force, 10**3) == pytest.approx(energies[spins == spin], abs=1e-9)


@pytest.mark.parametrize(
    "sector",
    [{"angular_momentum": 1}, {"parity": 1, "intrinsic": True}, {"intrinsic": True}],
    ids=str,
)
def test_spins_make_up_any_other_sector(sector):
    force, size = cf.pair_potential("exp(-r^2)", effective=True), ((2, 2), 2, 2)
    whole = cf.FockSpace(*size, **sector, **ELECTRONS)
    energies, labels = whole.spectrum(force, 10**3), whole.spins(force, 10**3)
    for spin in range(3):
        part = cf.FockSpace(*size, total_spin=spin, **sector, **ELECTRONS)
        assert part.spectrum(force, 10**3) == pytest.approx(energies[labels == spin], abs=1e-9)


@pytest.mark.parametrize("k", range(1, 8))
def test_a_degenerate_level_gets_pure_spins_even_if_it_is_cut(k):
    """The contact vanishes in a state of the highest spin, and in no other of these."""
    space = cf.FockSpace((1, 1), 2, 2, **ELECTRONS)
    (energies, vectors), spins = space.eigensystem(0, k), space.spins(0, k)
    assert vectors.T @ vectors == pytest.approx(np.eye(k), abs=1e-12)
    assert space.hamiltonian() @ vectors == pytest.approx(vectors * energies, abs=1e-12)
    swap = [space.index(state[::-1]) for state in space.states]
    assert vectors[swap] == pytest.approx(vectors * (1 - 2 * spins), abs=1e-12)


def test_the_highest_spin_feels_no_contact():
    found = cf.converged_spectrum((2, 2), 1, cf.contact(5), 2, total_spin=2, **ELECTRONS)
    assert found.energies == pytest.approx([8, 9], abs=1e-8) and found.spins == (2, 2)
    assert pickle.loads(pickle.dumps(found)).space.dim == found.space.dim


def test_levels_near_infinite_repulsion():
    """They are 4.5 − K/g, with K = (3, 1, 0)·27/(8√(2π))."""
    found = cf.converged_spectrum((2, 1), 1, cf.contact(100), 3, 3e-3, **ELECTRONS)
    expected = 4.5 - np.array([3, 1, 0]) * 27 / (8 * math.sqrt(2 * math.pi)) / 100
    assert (abs(found.energies - expected) < found.errors + 3e-4).all()
    assert found.spins == (0.5, 0.5, 1.5) == tuple(found.table().column("spin"))


def test_a_sum_of_forces_may_conserve_the_spin():
    space = cf.FockSpace((2, 1), 1, 4, total_spin="1/2", **ELECTRONS)
    apart = [cf.pair_potential("r^2", species=pair) for pair in ((1, 1), (1, 2))]
    apart += [cf.external_potential("x^4", species=s) / 2 for s in (1, 2, 1, 2)]
    whole = [cf.pair_potential("r^2"), "phi(4)"]
    assert space.spectrum(apart) == pytest.approx(space.spectrum(whole))


@pytest.mark.parametrize(
    "force", [cf.external_potential("x^2", species=1), cf.pair_potential("r^2", species=(1, 2))]
)
def test_a_force_that_breaks_the_spin(force):
    sector = {"total_spin": 0.5, **ELECTRONS}
    for call in (
        lambda: cf.FockSpace((2, 1), 1, 2, **sector).spectrum(force),
        lambda: cf.FockSpace((2, 1), 1, 2, **sector).sweep(force, [1]),
        lambda: cf.converged_spectrum((2, 1), 1, force, **sector),
        lambda: cf.FockSpace((2, 1), 1, 2, **ELECTRONS).spins(force),
    ):
        with pytest.raises(ValueError, match=r"tells the.* apart"):
            call()
    assert cf.converged_spectrum((2, 1), 1, force, 1, 0.1, **ELECTRONS).spins is None


@pytest.mark.parametrize(
    ("N", "model", "spin", "cause"),
    [
        ((2, 1), "fermions", 1, "from 1/2 to 3/2"),
        ((3, 1), "fermions", 0, "from 1 to 2"),
        ((2, 1), "bosons", 0.5, "two species of fermions"),
        ((1, 1, 1), "fermions", 0.5, "two species of fermions"),
        (2, "U(N)", 0, "two species of fermions"),
    ],
)
def test_bad_spins(N, model, spin, cause):
    with pytest.raises(ValueError, match=cause):
        cf.FockSpace(N, 1, 2, model=model, total_spin=spin)


def test_many_unpaired_spins():
    assert cf.FockSpace((100, 1), 1, 0, **ELECTRONS).spins().tolist() == [49.5]
