"""Sums over indices, against the same sums written out in Python."""

import itertools

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import collective as cf

pytestmark = pytest.mark.filterwarnings("error")
FERMIONS = cf.Matrices("U(N)", fermions=2)


def written_out(term, *ranges, where=lambda *numbers: True):
    numbers = itertools.product(*(range(1, n + 1) for n in ranges))
    return " + ".join(f"({term.format(*n)})" for n in numbers if where(*n))


COMMUTATORS = written_out("tr([X{0},X{1}]^2)", 4, 4)
MYERS = "3 tr(X Y Z) - 3 tr(X Z Y)"


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("tr(X_I X_I)", written_out("tr(X{0}^2)", 4)),
        (r"tr(X^\mu X_\mu + P^2_i + (\Pi^{a'})^2)", written_out("tr(X{0}^2 + 2 P{0}^2)", 4)),
        (r"\mathrm{Tr}\, X_IX_JX^IX^J", written_out("tr(X{0} X{1} X{0} X{1})", 4, 4)),
        (r"\mathrm{Tr}[X_I,X_J]^2", COMMUTATORS),
        (r"tr([X^M, X^N][X_M, X_N])/N", f"({COMMUTATORS})/N"),
        (r"2\sum_{I<J}\mathrm{Tr}[X^I,X^J]^2", COMMUTATORS),
        (r"2\,{\rm Tr}\sum_{1\le I<J\le 4}[X_I,X_J]^2", COMMUTATORS),
        (r"tr(\sum\limits_{I\neq J}^{d} Commutator[X_I,X_J]^2)", COMMUTATORS),
        (r"2 \sum_I \sum_{J>I} tr([X_I,X_J]^2)", COMMUTATORS),
        (r"∑_{IJ} tr([X_I,X_J]^2)", COMMUTATORS),
        (r"\sum_{I,J=1}^{2} tr(X_I^2 X_J^2)", "tr(X^4 + 2 X^2 Y^2 + Y^4)"),
        (r"tr(\sum_{a=3}^4 X_a^4 + X)", "tr(Z^4 + W^4 + X)"),
        (r"\sum_{I<J<K} tr(X_I X_J X_K)", "tr(XYZ + XYW + XZW + YZW)"),
        ("tr((X_I X_I)^2)", "tr((X^2 + Y^2 + Z^2 + W^2)^2)"),
        ("tr(X_I^2)^2", "tr(X^2 + Y^2 + Z^2 + W^2)^2"),
        ("tr(X_I X_J)^2", written_out("tr(X{0} X{1})^2", 4, 4)),
        ("tr(X_I) tr(X_I X)", written_out("tr(X{0}) tr(X{0} X)", 4)),
        ("tr((P_I + I X_I)(P_I - I X_I))", written_out("tr((P{0} + I X{0})(P{0} - I X{0}))", 4)),
        (r"\epsilon_{ijk} tr(X_i X_j X_k)", MYERS),
        (r"\mathrm{Tr}\,\varepsilon^{\mu\nu\rho} X_\mu [X_\nu, X_\rho]/2", MYERS),
        (r"\sum_{i,j,k=1}^4 epsilon_ijk tr(X_i X_j X_k)", MYERS),
        (r"tr(\epsilon_{ij3} X_i P_j)", "tr(X P_Y - Y P_X)"),
        (r"\delta_{IJ} \delta^J_K tr(X_I X_K) + \delta_{LL}", "tr(X^2 + Y^2 + Z^2 + W^2) + 4"),
        (r"tr(\bar\psi_a X \psi^a)", "tr(psi1† X psi1 + psi2† X psi2)"),
        (
            r"tr(\Psi^{\dagger a}[X_I X_I, \Psi_a])",
            written_out("tr(psi{0}† [X{1}^2, psi{0}])", 2, 4),
        ),
        (r"\sum_{a=1}^2 tr(\psi_a^\dagger P_a)", "tr(psi1† P_X + psi2† P_Y)"),
        (r"tr(A_{X_I}^\dagger A_{X_I})", written_out("tr(A_X{0}† A_X{0})", 4)),
        (r"\mu g_s \epsilon tr(X_\mu X_\mu)", "mu g_s epsilon tr(X^2 + Y^2 + Z^2 + W^2)"),
    ],
)
def test_sums(text, plain):
    assert cf.operator(text, model=FERMIONS, d=4) == cf.operator(plain, model=FERMIONS)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("tr(X_I X_J X_J)", "the index I is free"),
        (r"tr(X^\mu + X)", "the index mu is free"),
        ("tr((X_I + X_J)^2)", "is free"),
        ("tr(X^n)", "the index n is free"),
        ("sqrt(tr(X_I)) tr(X_I)", "the index I is free"),
        (r"\sum_I tr(X_I^4) + tr(X_I^6)", "more than twice"),
        ("tr(X_I X_I X_I X_I)", "more than twice"),
        ("tr(X_I^2) tr(X_I^2)", "more than twice"),
        ("tr(X_I^2 X_I)", "more than twice"),
        (r"\mathrm{Tr}(X^I)^2", "trace of a power"),
        (r"\mathrm{Tr}([X_I,X_J])^2", "trace of a power"),
        (r"\mathrm{Tr}(X_i + \epsilon_{ijk} X_j X_k)^2", "trace of a power"),
        (r"\sum_{n=1}^4 tr(X^n)", "an index or a power"),
        (r"\sum_a a\, tr(X_a^2)", "a is an index here"),
        (r"\sum_I m_I tr(X_I^2)", "m_I has a summed index"),
        (r"f_{abc} \sum_{abc} tr(X_a X_b X_c)", "f_abc has a summed index"),
        (r"\sum_{I,J} tr(X_I^2)", "the index J of this sum is not in its term"),
        (r"\sum tr(X_I^2)", "not understood"),
        (r"\sum_{i=1,2} tr(X_i^2)", "not understood"),
        (r"\sum_{I \ne J \ne K} tr(X_I X_J X_K)", "two readings"),
        (r"\sum_{I,J<K} tr(X_I X_J X_K)", "two readings"),
        (r"\sum_{\mu=0}^3 tr(X_\mu^2)", "numbered from 1"),
        (r"\sum_{I=1}^D tr(X_I^2)", "one number, or d"),
        (r"\sum_{I=1}^9 tr(X_I^2)", "runs to 9, but there are 4"),
        (r"\sum_{a,b=3}^4 \epsilon_{ab} tr(X_a P_b)", "runs from 1 to the rank"),
        (r"\epsilon_{abc} tr(\psi_a \psi_b \psi_c)", "runs to 3, but there are 2"),
        (r"tr(\psi_a X_a)", "how far a runs"),
        ("tr(P_x^2 + P_y^2)", "no matrix"),
        ("tr(X_{IJ} X_{JI})", "no matrix"),
        ("tr(Y_I^2)", "no matrix"),
        ("tr(X^T X^T)", "no matrix"),
    ],
)
def test_what_has_no_one_reading_is_refused(text, cause):
    with pytest.raises(cf.ParseError, match=cause):
        cf.operator(text, model=FERMIONS, d=4)


@pytest.mark.parametrize("text", ["tr(X_I X_I)", r"\sum_I tr(X_I^4)", r"\sum_{I=1}^d tr(X_I)"])
@pytest.mark.parametrize("call", [cf.parse, cf.operator, cf.large_n, cf.check_eigenstate])
def test_without_d_an_index_asks_for_it(call, text):
    with pytest.raises(cf.ParseError, match="give d"):
        call(text)


def test_an_index_with_two_ranges_warns():
    with pytest.warns(RuntimeWarning, match="i runs from 1 to 3 in one term, and from 1 to 9"):
        cf.parse(r"tr(X_i^2 + I \epsilon_{ijk} X_i X_j X_k)", d=9)


def test_without_an_indexed_matrix_the_tensors_are_symbols():
    found = cf.parse(r"\epsilon_{ijk} tr(X) + \delta_{II} + X_I", d=2)
    epsilon, delta, other = sympy.symbols("epsilon_ijk delta_II X_I")
    assert found == epsilon * cf.tr("X") + delta + other


def test_an_empty_sum_is_zero():
    assert cf.parse(r"tr(X^2 + \sum_{I<J} [X_I, X_J]^2)", d=1) == cf.tr("XX")


def test_the_limit_on_the_size_of_a_sum():
    assert len(cf.parse("tr(X_I^2)", d=1000).args) == 1000
    for text, d in [("tr([X_I,X_J]^2)", 159), ("tr(X_I X_J X_K X_L)^2", 1000)]:
        with pytest.raises(cf.TooLargeError, match="the sum over indices"):
            cf.parse(text, d=d)


@given(st.permutations("IIJJKK"), st.integers(1, 3), st.integers(0, 99))
def test_any_contraction_has_the_value_that_numpy_gives(indices, d, seed):
    X = np.random.default_rng(seed).integers(-3, 4, (d, 2, 2))
    X = X + X.transpose(0, 2, 1)
    entries = (f"{index}{'abcdef'[n]}{'bcdefa'[n]}" for n, index in enumerate(indices))
    text = f"tr({' '.join(f'X_{index}' for index in indices)})"
    assert cf.evaluate(text, X) == np.einsum(",".join(entries), *[X] * 6)


def test_each_call_that_knows_d_reads_indices():
    short, plain = "tr(X_I^2)", "tr(X^2 + Y^2)"
    space, ring = cf.FockSpace(2, 2, 4, model="U(N)"), cf.hironaka(2, 2, model="U(N)")
    planar = cf.large_n(f"{short}/2", 2, length=6)
    for call in (
        lambda text: space.spectrum(text, 2).tolist(),
        lambda text: space.vector(text).tolist(),
        lambda text: space.sweep(text, [1], 1),
        lambda text: ring.reduce(text).as_expr(),
        lambda text: cf.Hamiltonian(2, model="U(N)")(text),
        lambda text: cf.check_eigenstate(text, d=2).residual,
        lambda text: cf.perturbation_series(text, 2, d=2),
        lambda text: planar.expectation(f"{text}/N^2"),
        lambda text: planar.correlator(text[2:], "adjoint").weights.tolist(),
    ):
        assert call(short) == call(plain)


def test_a_supercharge_takes_a_free_index_in_its_key():
    model, sector = cf.Matrices("SU(N)", fermions=3), (1, 1, 1, 1, 0, 0, 0)
    short = {r"\psi_i": r"\frac12\epsilon_{ijk}[X_j,X_k]", "W": r"\sum_{i=1}^3 [X_i,\psi_i]"}
    plain = {"psi1": "[Y,Z]", "psi2": "[Z,X]", "psi3": "[X,Y]", "W": "[X,psi1]+[Y,psi2]+[Z,psi3]"}
    found = [cf.cohomology(Q, 2, sector, model=model) for Q in (short, plain)]
    assert found[0].image("tr(W X psi2)") == found[1].image("tr(W X psi2)") != 0
