"""The eigensolver misses no sector and no copy of a level."""

import numpy as np
import pytest

import collective as cf

F = cf.FockSpace


@pytest.mark.slow
@pytest.mark.parametrize(("model", "level", "k"), [("fermions", 72, 1), ("bosons", 74, 2)])
def test_a_steep_level_cannot_rise_with_the_cutoff(model, level, k):
    lower = F(2, 1, 20, model=model).spectrum("phi(20)", k=k)
    found = F(2, 1, level, model=model).spectrum("phi(20)", k=k)
    assert (found <= lower).all()
    assert found[-1] <= {"fermions": 5.4413, "bosons": 4.7803}[model]


@pytest.mark.filterwarnings("ignore:for d ≥ 2")
def test_a_much_degenerate_level():
    # Every state that vanishes where two bosons meet keeps its free energy.
    energies = F(3, 2, 118, angular_momentum=118).spectrum(cf.contact(1), k=6)
    assert energies == pytest.approx([121] * 6, rel=1e-11)


@pytest.mark.slow
def test_a_strong_force_against_dense_diagonalisation():
    space = F(4, 1, 30)
    dense = np.linalg.eigvalsh(space.hamiltonian(cf.contact(1000)).toarray())
    assert space.spectrum(cf.contact(1000)) == pytest.approx(dense[:6], rel=1e-10)


def test_an_empty_space_has_no_levels():
    space = F(1, 1, 0, parity=-1)
    assert space.spectrum(space.matrix("phi(2)")).size == 0


def test_an_unstable_estimate_is_not_shown():
    assert set(F(4, 1, 20).convergence(cf.contact(20), k=1).column("E0 estimate")) == {None}
    table = F(5, 1, 16).convergence(cf.contact(1), k=2)
    pairs = zip(table.column("E0 estimate"), table.column("E0"), strict=True)
    shown = [(estimate, bound) for estimate, bound in pairs if estimate is not None]
    assert shown
    assert all(abs(estimate - 5.2976) < (bound - 5.2976) / 5 for estimate, bound in shown)
