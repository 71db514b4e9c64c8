import itertools

import numpy as np
import pytest
from planar_cases import CASES, ROUND, near_a_gaussian

from collective.calculus.roots import Residual, root
from collective.engine.saddle.polynomials import Evaluator, in_floats
from collective.models.matrices.planar.alphabet import Alphabet
from collective.models.matrices.planar.energy import ansatz_for, in_words
from collective.models.matrices.planar.ladders import LoopEquations, padded
from collective.models.matrices.planar.moments import in_cumulants, moments
from collective.models.matrices.planar.trial import TrialEnergy, TrialState
from collective.models.matrices.planar.words import WordAnsatz
from collective.models.reading import read


def polynomial(text):
    return in_floats(read([text], "U(N)", None).polynomials[0])


def a_point(symmetry, length, order):
    ansatz = ansatz_for(symmetry, length)
    equations, point = LoopEquations(ansatz, symmetry.d, order), near_a_gaussian(ansatz, symmetry.d)
    return equations, point, point[: equations.couplings] * 1.1


@pytest.mark.parametrize(("symmetry", "length"), CASES)
def test_the_jacobian_against_differences_and_its_transpose(symmetry, length):
    equations, point, couplings = a_point(symmetry, length, 4)
    random = np.random.default_rng(1)
    way, other, weights = (random.normal(size=len(x)) for x in (point, couplings, point))
    up, down = (equations.at(point + h * way, couplings + h * other) for h in (1e-6, -1e-6))
    here = equations.at(point, couplings)
    pushed, pulled = here.push(way, other), here.pull(weights)
    assert pushed == pytest.approx((up.residual - down.residual) / 2e-6, rel=1e-6, abs=1e-7)
    assert weights @ pushed == pytest.approx(pulled.cumulants @ way + pulled.couplings @ other)


def test_pairings_against_words():
    equations, point, couplings = a_point(ROUND, 8, 6)
    words = WordAnsatz(Alphabet(ROUND), 8)
    in_letters = LoopEquations(words, 3, 6)

    def spelled(unknowns):
        return in_words(equations.ansatz, padded(unknowns, len(point)), words)

    found = in_letters.at(spelled(point), spelled(couplings)[: in_letters.couplings]).residual
    assert found == pytest.approx(spelled(equations.at(point, couplings).residual), abs=1e-12)


@pytest.mark.parametrize(
    ("symmetry", "text"),
    [
        (CASES[1][0], "tr(X^2 + Y^2)/2 + tr(X Y^2 + X)/20 + tr(X Y X Y + Y^4)/100"),
        (CASES[3][0], "tr(X^2 + Y^2 + Z^2)/2 + I tr(X [Y,Z])/20"),
    ],
)
def test_a_root_obeys_the_equations_of_schwinger_and_dyson(symmetry, text):
    """τ(u·∂S/∂X_a) = Σ τ(u′)·τ(u″), over u = u′·a·u″."""
    action, ansatz = polynomial(text), ansatz_for(symmetry, 8)
    equations = LoopEquations(ansatz, symmetry.d, 4)
    terms = Evaluator(in_cumulants(action, 8, symmetry.projection))
    to_loops, metric = ansatz.of_matrices(terms.labels), equations.inverse_metric()

    def couplings(slopes):
        return metric @ (slopes @ to_loops).real[: equations.couplings]

    def residual(x):
        here = equations.at(x, couplings(terms.gradient(to_loops @ x)))
        curvatures = terms.hessian(to_loops @ x) @ to_loops
        return Residual(here.residual, lambda v: here.push(v, couplings(curvatures @ v)))

    found = root(residual, ansatz.gaussian(np.zeros(symmetry.d), np.eye(symmetry.d)), 1e-12)
    tau, letters = moments(lambda x: (ansatz.of_matrices([x]) @ found.point)[0], 8), "123"
    for a, *u in itertools.product(letters[: symmetry.d], repeat=4):
        u = "".join(u)
        rests = [(c, w[i + 1 :] + w[:i]) for (w,), c in action.items() for i in range(len(w))]
        firsts = [x for (w,) in action for x in w]
        left = sum(c * tau(u + v) for (c, v), x in zip(rests, firsts, strict=True) if x == a)
        right = sum(tau(u[:i]) * tau(u[i + 1 :]) for i in range(3) if u[i] == a)
        assert left == pytest.approx(right, abs=1e-6)


def test_newton_says_when_there_is_no_root():
    assert (
        root(lambda x: Residual(x**2 + 1, lambda v: 2 * x * v), np.ones(1) * 3, 1e-9).residual > 9
    )


@pytest.mark.parametrize(("symmetry", "length"), CASES[1:])
def test_the_gradient_of_a_trial_energy_against_differences(symmetry, length):
    ansatz = ansatz_for(symmetry, length)
    energy = TrialEnergy(polynomial("tr(X^2)^2 + tr(X^5 + X Y X Y)"), symmetry, ansatz, 4)
    point = 0.3 * near_a_gaussian(ansatz, symmetry.d)
    point += 0.7 * ansatz.gaussian(np.zeros(symmetry.d), np.eye(symmetry.d))
    energy._begin(TrialState(point, np.zeros(0), np.zeros(0)))
    short = point[ansatz.lengths <= 4]
    way = np.random.default_rng(1).normal(size=len(short))
    up, down = (energy.slope(short + step * way, 1e-12).value for step in (1e-5, -1e-5))
    assert energy.slope(short, 1e-12).gradient @ way == pytest.approx((up - down) / 2e-5, rel=1e-5)
