import numpy as np
import pytest

from collective.algebra.projection import Projection
from collective.engine.saddle.polynomials import in_floats
from collective.models.matrices.planar.energy import PlanarEnergy
from collective.models.matrices.planar.fluctuations import Fluctuations
from collective.models.matrices.planar.symmetry import PlanarSymmetry
from collective.models.reading import read

TRAP = "tr(X^2 + Y^2 + Z^2)/2"
COMMUTATORS = "tr([X,Y]^2 + [X,Z]^2 + [Y,Z]^2)/2"


def saddle(text, symmetry, length):
    potential = in_floats(read([text], "U(N)", None).polynomials[0])
    energy = PlanarEnergy(potential, symmetry, length)
    start = energy.ansatz.gaussian(np.zeros(symmetry.d), np.eye(symmetry.d) / 3)
    point = energy.minimum(start, 1e-24).point
    return energy, point, Fluctuations(energy.ansatz, point, potential)


def frequencies(*arguments):
    modes = saddle(*arguments)[2].modes(0)
    return np.sqrt(sorted(mode.square for mode in modes for _ in range(mode.copies)))


def test_the_hessian_against_differences_of_the_gradient():
    text = "tr(X^2 + Y^2 + X^4 + X Y^2)/2 - tr([X,Y]^2) + tr(XY)^2"
    text += " + I tr(X^2 Y X Y^2 - Y^2 X Y X^2)/30"
    energy, point, fluctuations = saddle(text, PlanarSymmetry(2, Projection()), 6)
    [(_, _, hessian)], embedding = fluctuations.matrices(), energy.ansatz.embedding[:-1]
    way = np.random.default_rng(0).normal(size=len(point)) * 0.3**energy.ansatz.lengths
    up, down = (energy.slope(point + step * way).gradient for step in (1e-5, -1e-5))
    found = embedding.conj().T @ (hessian @ (embedding @ way))
    assert abs(hessian.imag).max() > 1e-3
    assert found == pytest.approx((up - down) / 2e-5, rel=1e-5, abs=1e-6)


def test_free_matrices_have_a_mode_for_each_loop():
    found = frequencies(
        "tr(X^2 + Y^2)/2", PlanarSymmetry(2, Projection(), ((0, 1),), (), True, True, True), 6
    )
    assert found == pytest.approx(np.repeat([1, 2, 3, 4, 5, 6], [2, 3, 4, 6, 8, 14]))


@pytest.mark.parametrize(
    ("text", "symmetry"),
    [
        (
            f"{TRAP} - {COMMUTATORS}",
            PlanarSymmetry(3, Projection(trace=-1), (), ((0,), (1,), (2,)), True, True),
        ),
        (
            f"{TRAP} - {COMMUTATORS} + I tr(X [Y,Z])",
            PlanarSymmetry(3, Projection(trace=-1), ((0, 1),), (), True),
        ),
    ],
)
def test_sectors_do_not_change_the_frequencies(text, symmetry):
    expected = frequencies(text, PlanarSymmetry(3, Projection(trace=-1)), 5)
    assert frequencies(text, symmetry, 5) == pytest.approx(expected, rel=1e-8)
