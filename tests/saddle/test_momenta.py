"""Means with momenta at N = ∞."""

import pytest

import collective as cf

COMMUTATOR = "-tr([X,Y]^2)/(2 N)"


def agree(first, second, accuracy):
    return abs(complex(first) - complex(second)) <= first.error + second.error < accuracy


@pytest.mark.parametrize("model", ["U(N)", "SU(N)", "Sp(N)"])
@pytest.mark.parametrize("mass", [0, -3])
def test_the_virial_theorem_of_one_matrix(model, mass):
    found = cf.large_n(f"tr(X^4)/N + {mass} tr(X^2)", model=model)
    virial = found.expectation(f"tr({1 + 2 * mass} X^2 + 4 X^4/N)/N^2")
    assert agree(found.expectation("tr(P_X^2)/N^2"), virial, 1e-9)


def test_stiff_oscillators():
    """The frequency is 2, and only pairings that do not cross count."""
    found = cf.large_n("3 tr(X^2 + Y^2)/2")
    means = {
        "tr(P_X^4)/N^3": 2,
        "tr(P_X P_Y P_X P_Y)/N^3": 0,
        "tr(X P_X P_X X)/N^3": 1 / 4 + 1 / 4,
        "tr(A_X† A_X)/N^2": 1 / 8,
        "tr(P_X^2) tr(Y^2)/N^4": 1 / 4,
        "tr(X P_X)/N^2": 0.5j,
    }
    for operator, mean in means.items():
        assert agree(found.expectation(operator), cf.ComplexEstimate(mean, 0), 1e-9)


@pytest.mark.slow_after_first
@pytest.mark.parametrize("word", ["P^2", "P^4/N", "X P X P/N", "X^4 P^2/N^2"])
def test_two_matrices_that_a_rotation_decouples(word):
    one = cf.large_n("tr(X^4)/(5 N)")
    two = cf.large_n("tr((3 X + 4 Y)^4/5 + (4 X - 3 Y)^4/2)/(625 N)", tolerance=1e-4)
    turned = word.replace("X", "((3 X + 4 Y)/5)").replace("P", "((3 P_X + 4 P_Y)/5)")
    exact = one.expectation(f"tr({word.replace('P', 'P_X')})/N^2")
    assert agree(two.expectation(f"tr({turned})/N^2"), exact, 0.02)


@pytest.mark.slow
def test_a_loop_equation_of_two_matrices():
    H = cf.operator(f"tr(P_X^2 + P_Y^2 + X^2 + Y^2)/2 {COMMUTATOR}")
    mean = cf.large_n(COMMUTATOR).expectation(H.commutator("tr(X P_X Y^2)") / cf.N**3)
    assert abs(complex(mean)) <= mean.error < 1e-2


def test_refusals():
    with pytest.raises(ValueError, match=r"P_X\^2.* diverges"):
        cf.large_n("tr(X^4)/N").expectation("tr(P_X^2)/N")
    with pytest.raises(ValueError, match="that is for"):
        cf.large_n("sigma(1,1)").expectation("tr(P_X^2)")
    with pytest.raises(ValueError, match="without momenta"):
        cf.matrix_integral("N tr(X^2)").expectation("tr(P_X^2)/N")
