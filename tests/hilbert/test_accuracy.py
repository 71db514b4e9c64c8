"""An energy is right to eleven digits, or it comes with a warning."""

from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
import scipy.linalg
from oracles import REFERENCE

import collective as cf

pytestmark = pytest.mark.filterwarnings("error")


def one_particle_levels(level, coefficients):
    """Powers of the position matrix in a space that is large enough to lose nothing."""
    with mpmath.workdps(80):
        size = level + 1 + max(coefficients)
        roots = np.array([mpmath.sqrt(mpmath.mpf(n) / 2) for n in range(1, size)])[:, None]
        power = np.eye(size, dtype=object)[:, : level + 1]
        H = np.diag([mpmath.mpf(n) + 0.5 for n in range(level + 1)])
        for n in range(1, max(coefficients) + 1):
            edge = power[:1] * 0
            power = np.vstack([edge, roots * power[:-1]]) + np.vstack([roots * power[1:], edge])
            H = H + coefficients.get(n, 0) * power[: level + 1]
        return np.array(sorted(mpmath.eigsy(mpmath.matrix(H.tolist()), eigvals_only=True)), float)


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("level", "coefficients"),
    [
        (40, {20: 1}),
        (30, {40: 1, 1: 3}),
        (40, {12: 1, 10: -9}),
        (40, {8: 1}),
        (24, {20: -1}),
        (30, {4: 10**12, 2: -(10**12)}),
    ],
)
def test_steeply_graded_matrices(level, coefficients):
    expected, space = one_particle_levels(level, coefficients), cf.FockSpace(1, 1, level)
    potential = sum(c * cf.phi(n) for n, c in coefficients.items())
    for k in (3, level + 1):
        energies, vectors = space.eigensystem(potential, k)
        assert energies == pytest.approx(expected[:k], rel=1e-11, abs=1e-11 * abs(expected[0]))
        assert vectors.T @ vectors == pytest.approx(np.eye(k), abs=1e-7)
    assert space.spectrum(potential, 3, digits=20).astype(float) == pytest.approx(expected[:3])


def test_the_precision_is_raised_for_several_particles():
    space = cf.FockSpace(2, 1, 14)
    expected = space.spectrum("phi(24)", digits=20).astype(float)
    assert space.spectrum("phi(24)") == pytest.approx(expected, rel=1e-11)


def test_long_chains():
    space = cf.FockSpace(1, 1, 2402)
    assert space.spectrum("phi(4)/10", 3) == pytest.approx(
        REFERENCE["quartic_oscillator"], abs=1e-10
    )
    converged = cf.FockSpace(1, 1, 400).spectrum("phi(6)")
    assert space.spectrum("phi(6)") == pytest.approx(converged, rel=2e-11)


def test_what_cannot_be_trusted_says_so():
    with pytest.warns(RuntimeWarning, match="may be wrong by"):
        cf.FockSpace(1, 1, 2100).spectrum("phi(20)")


def test_a_wrong_answer_from_lapack_is_not_believed(monkeypatch):
    space, eigh = cf.FockSpace(1, 1, 20), scipy.linalg.eigh
    expected = space.spectrum("phi(4)")

    def shifted(*arguments, **options):
        values, vectors = eigh(*arguments, **options)
        return values + 1e-6, vectors

    monkeypatch.setattr(scipy.linalg, "eigh", shifted)
    assert space.spectrum("phi(4)") == pytest.approx(expected, rel=1e-11)


def test_a_sector_warns_only_if_the_potential_leaves_it():
    sector = cf.FockSpace(2, 2, multidegree=(1, 1))
    assert sector.spectrum("N/4").tolist() == [4.5, 4.5]
    for call in (sector.hamiltonian, sector.spectrum, lambda V: sector.spectrum(V, digits=20)):
        with pytest.warns(RuntimeWarning, match="projection"):
            call("phi(2,0)")


def test_threads_do_not_share_their_digits():
    def work(digits):
        energy = cf.FockSpace(1, 1, 16).spectrum("sqrt(2) phi(4)", 1, digits=digits)[0]
        return energy, cf.lee_yang_zeros(4, 2, digits=digits), cf.partition_function(3, 2, "pi")

    asked = [5, 80] * 6
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, asked)) == [work(5), work(80)] * 6
    assert mpmath.mp.prec == 53
