"""Sectors of angular momentum of matrices and vectors, against the whole space."""

import pickle

import numpy as np
import pytest
import sympy

import collective as cf

CASES = [
    ("SU(N)", 3, 2, "-tr([X,Y]^2)/6 + tr(X^2 + Y^2)^2/20"),
    ("U(N)", 2, 3, "tr((X^2 + Y^2) Z)/5 + I tr(Z [X,Y])/3 + tr(Z^4)/10"),
    ("SU(N)", 4, 2, "tr(X P_Y - Y P_X)/3 - tr([P_X,P_Y]^2)/9"),
    ("O(N)", 2, 3, "(sigma(1,1) sigma(2,2) - sigma(1,2)^2 + sigma(1,3)^2 + sigma(2,3)^2)/4"),
]


@pytest.mark.slow_after_first
@pytest.mark.parametrize(("model", "N", "d", "V"), CASES)
@pytest.mark.filterwarnings("error")
def test_the_sectors_add_up_to_the_whole_space(model, N, d, V):
    whole = cf.FockSpace(N, d, 5, model=model, frequency=2)
    sectors = [
        cf.FockSpace(N, d, 5, model=model, frequency=2, angular_momentum=m) for m in range(-6, 7)
    ]
    assert sum(sector.dim for sector in sectors) == whole.dim
    found = np.concatenate([sector.spectrum(V, whole.dim) for sector in sectors])
    assert np.sort(found) == pytest.approx(whole.spectrum(V, whole.dim), abs=1e-10)


@pytest.mark.parametrize("m", [-2, 1])
def test_the_sign_is_that_of_the_generator_and_of_particles(m):
    space = cf.FockSpace(3, 2, 5, model="U(N)", angular_momentum=m)
    assert space.matrix("tr(X P_Y - Y P_X)", exact=True) == m * sympy.eye(space.dim)
    loop = f"tr((X {'+' if m > 0 else '-'} I Y)^{abs(m)})"
    assert space.vector(loop).any()
    assert cf.FockSpace(2, 2, 1, angular_momentum=1).vector("phi(1,0) + I phi(0,1)").any()
    with pytest.raises(ValueError, match="outside"):
        space.vector(loop.replace("I Y", "(-I) Y"))


@pytest.mark.parametrize("model", ["SU(N)", "O(N)"])
def test_states_and_polynomials(model):
    space = cf.FockSpace(2, 2, 4, model=model, angular_momentum=2)
    states = [pickle.loads(pickle.dumps(state)).eigenstate() for state in space.states]
    assert cf.gram_matrix(states, 2, model=model).expand() == sympy.eye(space.dim)
    assert sympy.Matrix.hstack(*(space.vector(P, exact=True) for P in states)) == sympy.eye(
        space.dim
    )
    assert sympy.expand(space.polynomial([0, 1] + [0] * (space.dim - 2)) - states[1]) == 0
    with pytest.raises(ValueError, match="another"):
        space.index(cf.FockSpace(2, 2, 4, model=model).states[1])


def test_the_physical_energies_of_a_sector():
    V, keywords = "-tr([X,Y]^2)/(2 N)", {"k": 1, "tolerance": 1e-5, "model": "SU(N)"}
    found = [cf.converged_spectrum(2, 2, V, angular_momentum=m, **keywords) for m in (0, -2)]
    assert [spectrum.energies[0] for spectrum in found] == pytest.approx(
        [3.51565, 5.82719], abs=1e-4
    )


def test_what_has_no_angular_momentum():
    space = cf.FockSpace(2, 2, 4, model="SU(N)", angular_momentum=0)
    with pytest.warns(RuntimeWarning, match="leaves the sector"):
        space.spectrum("tr(X^4)")
    with pytest.raises(ValueError, match="no definite"):
        _ = space.hironaka_states
    with pytest.raises(ValueError, match="at least 2"):
        cf.FockSpace(2, 1, 4, model="SU(N)", angular_momentum=0)
    assert space.matrix("tr(X^2 + Y^2)^4", exact=True)[0, 0] == 3 * 4 * 5 * 6
    with pytest.raises(cf.TooLargeError, match="the limit is 8"):
        space.matrix("tr(X^2 + Y^2)^5")


@pytest.mark.slow
def test_a_ground_state_finds_its_sector_unasked():
    V = "-tr([X,Y]^2)/(2 N)"
    alone, several = (cf.converged_spectrum(2, 2, V, k, 1e-5, model="SU(N)") for k in (1, 2))
    assert "angular_momentum=0" in repr(alone.space) and "angular" not in repr(several.space)
    for operator in ("tr(X^2)", "tr(X Y)", "tr(X^4)"):
        one, other = alone.expectation(operator), several.expectation(operator)
        assert abs(one - other) <= one.error + other.error < 0.1
    assert "angular" not in repr(cf.converged_spectrum(2, 2, "tr(X^4)", 1, 1e-2).space)


def test_the_climb_takes_the_last_level_that_fits(monkeypatch):
    monkeypatch.setattr("collective.engine.singlets.space.MAX_BLOCK", 100)
    fits = [
        L for L in range(2, 30, 2) if cf.molien(3, 2, model="SU(N)").dimension((L // 2,) * 2) <= 100
    ]
    with pytest.warns(RuntimeWarning, match="too large"):
        found = cf.converged_spectrum(3, 2, "-tr([X,Y]^2)/(2 N)", 1, 1e-9, model="SU(N)")
    assert found.space.max_level == max(fits)
