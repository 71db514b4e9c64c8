"""Means in degenerate levels, in levels that are close, and under effective forces."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import collective as cf

C = cf.converged_spectrum
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("arguments", "options", "operator", "state", "mean"),
    [
        ((1, 3), {}, "phi(2,0,0)", 4, 7 / 6),
        ((1, 3, "3 (phi(2,0,0) + phi(0,2,0) + phi(0,0,2))/2", 5), {}, "phi(2,0,0)", 4, 7 / 12),
        ((2, 4, 0, 2), {"model": "O(N)"}, "sigma(1,1)", 1, 6 / 4),
        ((2, 3, 0, 2), {"model": "SU(N)"}, "tr(X^2)", 1, 13 / 6),
        ((3, 3, 0, 1), {"model": "fermions"}, "phi(2,0,0)", 0, 13 / 6),
    ],
)
def test_a_level_is_averaged_whole_although_k_cuts_it(arguments, options, operator, state, mean):
    """By the virial theorem and the symmetry, ⟨ω²x²⟩ is the energy over d."""
    found = C(*arguments, **options)
    as_released = replace(found, _twins=())
    for own in (found, pickle.loads(pickle.dumps(found)), as_released):
        value, error = own.expectation(operator, state)
        assert abs(value - mean) <= error + 1e-12 < 1e-3


@pytest.mark.parametrize("state", [0, 1])
@pytest.mark.parametrize(("depth", "tilt", "mean"), [(3, 1e-5, 3.083444), (6, 1e-16, 4.6558)])
def test_levels_that_cannot_be_told_apart(depth, tilt, mean, state):
    """The tilt is far above the tunnelling, so each state sits in one well."""
    found = C(1, 1, f"phi(4)/8 - {depth} phi(2) + {tilt} phi(1)", k=2, tolerance=0.01)
    value, error = found.expectation("phi(1)", state)
    assert abs(value - (-1) ** (state + 1) * mean) <= error + 1e-4 < 2 * mean


def test_a_mean_without_an_error_bar_warns():
    with pytest.warns(RuntimeWarning, match="distant well"):
        found = C(1, 1, "phi(4)/10^5 - phi(3)/200", k=1, effort=0.002)
    with pytest.warns(RuntimeWarning, match="no error bar, since the energy has none"):
        assert found.expectation("phi(2)").error == math.inf


def test_observables_under_an_effective_force_warn():
    found = C(2, 1, cf.contact(np.inf), k=1)
    space, state = found.space, found.vectors[:, 0]
    for observe in (
        lambda: space.density_matrix(state),
        lambda: space.density(2j * state, [0]),
        lambda: space.pair_correlation(state, [0], [1]),
        lambda: space.expectation("phi(2)", space.eigensystem(found.potential, 1)[1]),
        lambda: space.thermal_average("phi(2)", found.potential, 30),
    ):
        with pytest.warns(RuntimeWarning) as caught:
            observe()
        assert any("effective force" in str(own.message) for own in caught)
    assert isinstance(state @ state, float) and repr(state).startswith("array(")
    assert type(pickle.loads(pickle.dumps(state))) is np.ndarray
    assert space.density(space.eigensystem(cf.contact(1), 1)[1], [0]) > 0


def test_the_limit_on_the_states_of_a_level(monkeypatch):
    """The third level of an oscillator in space has six states, and the mean of x² is 7/6."""
    found = cf.converged_spectrum(1, 3, k=5)
    monkeypatch.setattr("collective.hilbert.converged.truncations.MAX_DEGENERACY", 6)
    assert found.expectation("phi(2,0,0)", 4).value == pytest.approx(7 / 6, abs=1e-9)
    monkeypatch.setattr("collective.hilbert.converged.truncations.MAX_DEGENERACY", 1)
    with pytest.raises(cf.TooLargeError, match="states or more, and the limit is 1"):
        found.expectation("phi(2,0,0)", 4)
