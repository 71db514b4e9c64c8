import numpy as np
import pytest
from planar_cases import CASES, ROUND, near_a_gaussian

from collective.algebra.projection import Projection
from collective.engine.saddle.polynomials import in_floats
from collective.models.matrices.planar import words
from collective.models.matrices.planar.alphabet import Alphabet
from collective.models.matrices.planar.energy import PlanarEnergy, ansatz_for, in_words
from collective.models.matrices.planar.moments import moments
from collective.models.matrices.planar.symmetry import PlanarSymmetry
from collective.models.matrices.planar.words import WordAnsatz
from collective.models.reading import read


@pytest.mark.parametrize("large_block", [1, 1500])
@pytest.mark.parametrize(("symmetry", "length"), CASES)
def test_the_gradient_against_differences(symmetry, length, large_block, monkeypatch):
    monkeypatch.setattr(words, "_LARGE_BLOCK", large_block)
    text = "tr(X^2)^2 + tr(X^5)" + "+ I tr(X^2 Y X Y^2 - Y^2 X Y X^2)" * (symmetry.d > 1)
    energy = PlanarEnergy(in_floats(read([text], "U(N)", None).polynomials[0]), symmetry, length)
    point = near_a_gaussian(energy.ansatz, symmetry.d)
    for way in np.random.default_rng(1).normal(size=(3, len(point))):
        up, down = (energy.slope(point + step * way).value for step in (1e-6, -1e-6))
        assert energy.slope(point).gradient @ way == pytest.approx((up - down) / 2e-6, rel=1e-6)


@pytest.mark.parametrize(("symmetry", "length"), [(s, min(n, 4)) for s, n in CASES])
def test_fisher_information_against_its_definition_in_moments(symmetry, length):
    """Φ = Σ_a ω_a†·M⁻¹·ω_a, with M[u, v] = τ(u†v) and ω_a[u] the splitting of u at a."""
    ansatz, letters = ansatz_for(symmetry, length), "123"[: symmetry.d]
    point, tests = near_a_gaussian(ansatz, symmetry.d), [""]
    moment = moments(lambda loop: (ansatz.of_matrices([loop]) @ point)[0], length)
    for _ in range(length - 1):
        tests = [""] + [x + word for x in letters for word in tests]
    gram = np.array([[moment(u[::-1] + v) for v in tests] for u in tests])
    splittings = np.array(
        [
            [
                sum(moment(u[:i]) * moment(u[i + 1 :]) for i, y in enumerate(u) if y == x)
                for u in tests
            ]
            for x in letters
        ]
    )
    expected = np.trace(splittings @ np.linalg.solve(gram, splittings.conj().T))
    assert ansatz.fisher(point).value == pytest.approx(expected, rel=1e-11)


def test_pairings_against_words_where_they_are_dependent():
    pairings, in_letters = ansatz_for(ROUND, 8), WordAnsatz(Alphabet(ROUND), 8)
    point = near_a_gaussian(pairings, 3)
    same = in_letters.fisher(in_words(pairings, point, in_letters))
    assert pairings.fisher(point).value == pytest.approx(same.value, rel=1e-12)


def test_cumulants_that_no_state_has_are_refused():
    assert (
        ansatz_for(PlanarSymmetry(1, Projection(trace=-1)), 4).fisher(np.array([1, 0, -2.0]))
        is None
    )
