"""Spectra in states adapted to a symmetry, against the plain matrix of the whole space."""

import pickle

import numpy as np
import pytest

import collective as cf

COMMUTATOR = "-tr([X,Y]^2)/(2N)"
REVERSAL, EXCHANGE, BOTH = (1, False), (0, True), (1, True)
ALL = {REVERSAL, EXCHANGE, BOTH}


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("space", "potential", "is_circular", "moves"),
    [
        ((3, 2, 8, {}), COMMUTATOR, True, ALL),
        ((3, 2, 9, {"angular_momentum": 0}), COMMUTATOR, True, ALL),
        ((3, 2, 9, {"angular_momentum": 1}), COMMUTATOR, True, {REVERSAL}),
        ((3, 2, 7, {}), "tr(X^4 + Y^4) + tr(XXY + XYY)/3", False, ALL),
        ((3, 2, 7, {"frequency": (1, 2)}), COMMUTATOR, False, {REVERSAL}),
        ((3, 2, 7, {}), "tr(X^3) + tr(X^4) + tr(XXYY)", False, {REVERSAL}),
        ((2, 3, 5, {}), "I tr([X,Y] Z) + tr(XXYY)", False, {BOTH}),
        ((2, 3, 5, {}), "I tr([X,Y] Z) + tr(XXZZ)", False, {(-1, False)}),
        ((3, 3, 4, {}), "I tr([X,Y] Z) + tr(XXZZ + X^3)", False, set()),
        ((3, 2, 6, {}), COMMUTATOR + " + tr(X P_Y - Y P_X)/3", True, {REVERSAL}),
        ((4, 2, None, {"multidegree": (4, 4)}), "-tr([A_X†, A_Y†][A_X, A_Y])", False, ALL),
        ((3, 2, None, {"multidegree": (5, 3)}), "-tr([A_X†, A_Y†][A_X, A_Y])", False, {REVERSAL}),
        ((2, 3, 6, {"model": "O(N)"}), "(sigma(1,1) + sigma(2,2))^2", True, {EXCHANGE}),
    ],
)
def test_all_levels_are_those_of_the_plain_matrix(space, potential, is_circular, moves):
    space = cf.FockSpace(*space[:3], **{"model": "SU(N)"} | space[3])
    symmetry = space._truncated.symmetry_of(space._truncated.terms(potential))
    assert (symmetry.is_circular, set(symmetry.moves)) == (is_circular, moves)
    plain = np.linalg.eigvalsh(space.hamiltonian(potential).toarray())
    assert space.spectrum(potential, space.dim) == pytest.approx(plain, abs=1e-10)


def test_a_sweep_keeps_only_what_both_terms_respect():
    space = cf.FockSpace(3, 2, 6, model="SU(N)")
    [row] = space.sweep(COMMUTATOR, [2], fixed="tr(X^4)").rows
    assert row[1:] == pytest.approx(space.eigensystem(f"tr(X^4) + 2 ({COMMUTATOR})")[0])


@pytest.mark.slow
def test_means_and_vectors_after_a_run_with_symmetries():
    found = pickle.loads(
        pickle.dumps(cf.converged_spectrum(2, 2, COMMUTATOR, 3, 1e-3, model="SU(N)"))
    )
    space, vectors = found.space, found.vectors
    images = space.hamiltonian(found.potential) @ vectors
    assert images == pytest.approx(vectors * found.history.rows[-1][2:5], abs=1e-5)
    for operator in ("tr(X^2)", "tr(XY)^2 + tr(XY)", "tr(X^10)"):
        mean = np.mean([space.expectation(operator, vectors[:, n]) for n in (1, 2)])
        estimate = found.expectation(operator, 1)
        assert abs(estimate - mean) <= estimate.error < mean
