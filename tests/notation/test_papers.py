"""Hamiltonians, actions and supercharges in the manner of papers, each against its plain form.

The spellings follow the habits of the named literature. They are no quotations, and the couplings
and names are changed.
"""
# ruff: noqa: E501

import math
from itertools import combinations

import pytest
import sympy

import collective as cf

pytestmark = pytest.mark.filterwarnings("error")
FERMIONS = cf.Matrices("U(N)", fermions=3)
COMPLEX = {"Z": "(X + I Y)/sqrt(2)"}


def squares(name, first, last):
    return f"tr({' + '.join(f'{name}{a}^2' for a in range(first, last + 1))})"


def commutators(d):
    """Σ_{a<b} tr [X_a, X_b]²."""
    return f"tr({' + '.join(f'[X{a},X{b}]^2' for a, b in combinations(range(1, d + 1), 2))})"


K2, K3, K9 = (squares("P_X", 1, d) for d in (2, 3, 9))
M2, M3, M9 = (squares("X", 1, d) for d in (2, 3, 9))
C2, C3, C9 = map(commutators, (2, 3, 9))
MYERS = "3 tr(X [Y,Z])"  # ε_ijk tr X_i X_j X_k
BMN = (
    r"H = \mathrm{Tr}\Big[ \frac12 P_I^2 - \frac{1}{4N}[X_I,X_J]^2"
    r" + \frac12\left(\frac{\mu}{3}\right)^2 \sum_{i=1}^3 X_i^2"
    r" + \frac12\left(\frac{\mu}{6}\right)^2 \sum_{a=4}^9 X_a^2"
    r" + \frac{i\mu}{3\sqrt{N}}\,\epsilon_{ijk} X_i X_j X_k \Big]\,."
)
TWO_MATRICES = (
    r"S = N\,{\rm tr}\left(-\frac{h^2}{2}[A,B]^2 + \frac{A^2}{2} + g\frac{A^4}{4}"
    r" + \frac{B^2}{2} + g\frac{B^4}{4}\right),"
)

# The text, d, the letters, and the plain form.
HAMILTONIANS = {
    "Brezin, Itzykson, Parisi and Zuber": (
        r"H = \frac12\,\mathrm{tr}\,\Pi^2 + \frac12\,\mathrm{tr}\,M^2 + \frac{g}{N}\,\mathrm{tr}\,M^4",
        1, {"M": "X"}, "tr(P_X^2/2 + X^2/2 + g X^4/N)",
    ),
    "the bootstrap of one matrix": (
        r"H = \operatorname{tr} P^2 + \operatorname{tr} X^2 + \frac{g}{N}\operatorname{tr} X^4 \,.",
        1, {}, "tr(P_X^2 + X^2 + g X^4/N)",
    ),
    "the bootstrap of two": (
        r"H = \operatorname{tr}\left(P_X^2 + P_Y^2 + m^2(X^2 + Y^2) - g^2[X,Y]^2\right),",
        2, {}, f"{K2} + m^2 {M2} - g^2 {C2}",
    ),
    "c = 1": (
        r"H = {\rm Tr}\left({1\over 2\beta} P^2 + \beta\,(\lambda\Phi^3 - {\Phi^2 \over 2\alpha})\right)",
        1, {r"\Phi": "X"}, "tr(P_X^2/(2 beta) + beta lambda X^3 - beta X^2/(2 alpha))",
    ),
    "a short quartic": (r"H=\textrm{Tr}(P^2+X^2+gX^4)", 1, {}, "tr(P_X^2 + X^2 + g X^4)"),
    "BFSS, with lower indices": (
        r"H = \mathrm{Tr}(\frac12 P_I^2 - \frac{1}{4N}[X_I,X_J]^2)", 9, {}, f"{K9}/2 - {C9}/(2 N)",
    ),
    "BFSS, in the light cone": (
        r"H = R\,\mathrm{tr}\left\{\frac{\Pi_i\Pi_i}{2} - \frac14 [Y_i, Y_j]^2\right\}",
        9, {"Y": "X"}, f"R ({K9}/2 - {C9}/2)",
    ),
    "BFSS, with the coupling in both terms": (
        r"$$H=\mathrm{Tr}\big(\tfrac{g^2}2P_I^2-\tfrac1{4g^2}[X_I,X_J]^2\big)$$",
        9, {}, f"g^2 {K9}/2 - {C9}/(2 g^2)",
    ),
    "BFSS, with upper indices": (
        r"H_{\rm BFSS} = \frac12 \operatorname{Tr}\!\left(P^IP^I - \frac{g_{YM}^2}{2}[X^I,X^J][X^I,X^J]\right)",
        9, {}, f"{K9}/2 - g_YM^2 {C9}/2",
    ),
    "BFSS, with sums": (
        r"\begin{equation} H = \frac12\sum_{I=1}^{9}\Tr (P^I P^I) \\ - \frac{\lambda}{2N}\sum_{I<J}\Tr [X^I,X^J]^2 \label{h}\end{equation}",
        9, {}, f"{K9}/2 - lambda {C9}/(2 N)",
    ),
    "BFSS, on the lattice": (
        r"H = \mathrm{Tr}\left\lbrace \frac{1}{2N}\big(P_{M}\big)^{2} - \frac{N}{4}[X_{M},X_{N}]^{2} \right\rbrace",
        9, {}, f"{K9}/(2 N) - N {C9}/2",
    ),
    "for quantum computers": (
        r"\hat{H} = \mathrm{Tr}\left(\frac{1}{2}\hat{P}_I^2 + \frac{m^2}{2}\hat{X}_I^2 - \frac{g^2}{4}[\hat{X}_I,\hat{X}_J]^2\right)",
        2, {}, f"{K2}/2 + m^2 {M2}/2 - g^2 {C2}/2",
    ),
    "BMN": (
        BMN, 9, {},
        f"{K9}/2 - {C9}/(2 N) + mu^2 ({M3}/18 + {squares('X', 4, 9)}/72) + I mu {MYERS}/(3 sqrt(N))",
    ),
    "mini-BMN": (
        r"H = \mathrm{tr}\left(\frac12\Pi^i\Pi^i - \frac14[X^i,X^j][X^i,X^j] + \frac12\nu^2X^iX^i + i\nu\epsilon^{ijk}X^iX^jX^k\right)",
        3, {}, f"{K3}/2 - {C3}/2 + nu^2 {M3}/2 + I nu {MYERS}",
    ),
    "the fuzzy sphere, as a square": (
        r"H = \frac12 \mathrm{Tr}\left[P_a^2 + \left(\nu X_a + i\varepsilon_{abc}X_bX_c\right)^2\right]",
        3, {}, f"{K3}/2 - {C3}/2 + nu^2 {M3}/2 + I nu {MYERS}",
    ),
    "Yang and Mills on a small torus": (
        r"\mathcal{H} = \mathrm{tr}(E_i E_i) - \frac{g^2}{2}\mathrm{tr}([A_i, A_j]^2)",
        3, {"A": "X", "E": "P"}, f"{K3} - g^2 {C3}",
    ),
    "in Unicode": ("H = ½ Tr(Π_μ² + ω² X_μ²) − λ/4 Tr([X_μ, X_ν]²)", 3, {}, f"({K3} + omega^2 {M3} - lambda {C3})/2"),
    "in Mathematica": (
        "H = Tr[P.P]/2 + Tr[X.X]/2 + g Tr[MatrixPower[X, 4]]", 1, {}, "tr(P_X^2/2 + X^2/2 + g X^4)",
    ),
    "a complex matrix": (
        r"H = \mathrm{Tr}\left(\bar\Pi\Pi + \omega^2 \bar Z Z + \frac{g^2}{2}[Z,\bar{Z}]^2\right)",
        2, COMPLEX | {r"\Pi": "(P_X - I P_Y)/sqrt(2)"}, f"({K2} + omega^2 {M2} - g^2 {C2})/2",
    ),
    "a holomorphic term": (
        r"H = \mathrm{Tr}(P_i^2 + Z^\dagger Z) + \kappa\left(\mathrm{Tr}\,Z^4 + \text{h.c.}\right).",
        2, COMPLEX | {"kappa": 3}, f"{K2} + {M2}/2 + 3 tr(X^4 + Y^4 - 4 X^2 Y^2 - 2 XYXY)/2",
    ),
    "an oscillator with a quartic term": (
        r"H = \mathrm{Tr}\,a^\dagger a + \frac{g}{N}\,\mathrm{Tr}\,a^{\dagger 2}a^2",
        1, {"a": "A_X"}, "tr(A_X† A_X + g A_X† A_X† A_X A_X/N)",
    ),
    "the dilatation operator": (
        r"H = \mathrm{Tr}(a^\dagger_i a_i) - \frac{\lambda}{2N}\mathrm{Tr}\,[a^\dagger_i,a^\dagger_j][a_i,a_j]",
        2, {"a": "A_X"}, "tr(A_X† A_X + A_Y† A_Y - lambda [A_X†, A_Y†][A_X, A_Y]/N)",
    ),
    "double traces": (
        r"H = \frac12\mathrm{Tr}\,P_i^2 + \frac{f}{N^2}\left(\mathrm{Tr}\,X_iX_i\right)^2 + \frac{h}{N^2}\mathrm{Tr}(X_iX_j)\mathrm{Tr}(X_iX_j)",
        2, {}, f"{K2}/2 + (f {M2}^2 + h (tr(X^2)^2 + 2 tr(XY)^2 + tr(Y^2)^2))/N^2",
    ),
    "Marinari and Parisi": (
        r"H = \frac12\mathrm{Tr}\left(P^2 + (X + gX^2)^2\right) + \frac12\mathrm{Tr}\left([\Psi^\dagger,\Psi] + 2g\,\Psi^\dagger\{X,\Psi\}\right)",
        1, {}, "tr(P_X^2 + (X + g X^2)^2 + psi1† psi1 - psi1 psi1† + 2 g psi1† (X psi1 + psi1 X))/2",
    ),
    "a Yukawa term": (
        r"H = \mathrm{Tr}\left(\frac12 P_i^2 + \mu\bar\psi_a\psi_a + i g_s\epsilon_{ijk}\bar{\psi}_i[X_j,\psi_k]\right)",
        3, {},
        f"{K3}/2 + tr(mu (psi1† psi1 + psi2† psi2 + psi3† psi3) + I g_s (psi1† ([Y,psi3] - [Z,psi2])"
        " + psi2† ([Z,psi1] - [X,psi3]) + psi3† ([X,psi2] - [Y,psi1])))",
    ),
}  # fmt: skip
ACTIONS = {
    "one matrix": (r"S[M] = N\,\mathrm{Tr}\left(\frac{1}{2}M^2 + \frac{g_4}{4}M^4\right)", 1, {"M": "X"}, "N tr(X^2/2 + g_4 X^4/4)"),
    "Kazakov and Zheng": (TWO_MATRICES, 2, {"A": "X", "B": "Y"}, f"N ({M2}/2 + g tr(X^4 + Y^4)/4 - h^2 {C2}/2)"),
    "the same, with indices": (
        r"S = N\,\mathrm{Tr}\left(\sum_{i=1}^2\left(\frac12 X_i^2 + \frac{g}{4}X_i^4\right) - \frac{h}{4}[X_i,X_j]^2\right)",
        2, {}, f"N ({M2}/2 + g tr(X^4 + Y^4)/4 - h {C2}/2)",
    ),
    "Ising": (r"S = N\,\mbox{tr}(U^2 + V^2 - 2cUV + \frac{g}{3}(U^3 + V^3))", 2, {"U": "X", "V": "Y"}, f"N ({M2} + tr(g X^3/3 + g Y^3/3 - 2 c X Y))"),
    "ABAB": (r"S = N \text{Tr}\,[\frac12(A^2 + B^2) - \frac\alpha4(A^4 + B^4) - \frac\beta2 ABAB]", 2, {"A": "X", "B": "Y"}, f"N ({M2}/2 - tr(alpha (X^4 + Y^4)/4 + beta XYXY/2))"),
    "IKKT": (r"S_{b} = -\frac{1}{4g^2}\mathrm{Tr}\left([A_\mu,A_\nu][A^\mu,A^\nu]\right)", 10, {"A": "X"}, f"-{commutators(10)}/(2 g^2)"),
    "Chern and Simons": (
        r"S = N\,\mathop{\mathrm{tr}}\Bigl[-\tfrac14[X_\mu,X_\nu]^2 + \tfrac23 i\alpha\,\epsilon_{\mu\nu\lambda}X_\mu X_\nu X_\lambda\Bigr]",
        3, {}, f"N (-{C3}/2 + 2 I alpha {MYERS}/3)",
    ),
    "six vertices": (r"S = N\,\mathrm{Tr}(ZZ^\dagger - bZ^2Z^{\dagger 2} - \frac c2(Z\bar Z)^2)", 2, COMPLEX,
        f"N ({M2}/2 - b tr(X^4 + Y^4 + 2 XYXY)/4 - c tr(X^4 + Y^4 + 4 X^2 Y^2 - 2 XYXY)/8)"),
}  # fmt: skip
SUPERCHARGES = {
    "one fermionic matrix": (r"Q = \mathrm{Tr}\,\Psi^3", 0, {}, "tr(psi1^3)"),
    "a superpotential": (r"Q = \mathrm{Tr}\left[\Psi^\dagger(P + i(X + gX^2))\right]", 1, {}, "tr(psi1† (P_X + I X + I g X^2))"),
    "the BMN sector": (r"Q = \frac12\epsilon_{ijk}\mathrm{Tr}\,\bar\psi^i[\phi^j,\phi^k]", 3, {r"\phi": "X"}, "tr(psi1† [Y,Z] + psi2† [Z,X] + psi3† [X,Y])"),
    "a gradient": (r"Q = \mathrm{tr}\,\lambda^{\dagger}_{i}(\Pi_i - i\,mX_i)", 3, {r"\lambda": "psi"},
        "tr(psi1† (P_X - I m X) + psi2† (P_Y - I m Y) + psi3† (P_Z - I m Z))"),
}  # fmt: skip


@pytest.mark.parametrize("name", [*HAMILTONIANS, *SUPERCHARGES])
def test_operators(name):
    text, d, letters, plain = (HAMILTONIANS | SUPERCHARGES)[name]
    found = cf.operator(text, model=FERMIONS, d=d, letters=letters)
    assert found == cf.operator(plain, model=FERMIONS)
    assert str(found).startswith("H =") == (name in HAMILTONIANS)


@pytest.mark.parametrize("name", ACTIONS)
def test_actions(name):
    text, d, letters, plain = ACTIONS[name]
    assert sympy.expand(cf.parse(text, d=d, letters=letters) - cf.parse(plain)) == 0


@pytest.mark.parametrize(
    "text",
    [
        r"H = \mathrm{Tr}(P_I^2 - \psi_\alpha\gamma^I_{\alpha\beta}[X_I,\psi_\beta])",
        r"H = \mathrm{Tr}(P_I^2) + \text{fermions}",
        r"H = \mathrm{Tr}(P^2 + V(X))",
        r"H = \mathrm{Tr}(\dot X^2 + X^2)",
        r"H = \mathrm{Tr}((\partial_t X_M)^2)",
        r"H = \mathrm{Tr}(P^{i2} + X^{i2})",
        r"H = \mathrm{Tr}(P_I^2) + \mathrm{Tr}(X^I)^2",
        r"H = \mathrm{Tr}(P_I^2 + X_I^2) + \mathrm{Tr}(X [Y, Z]) i + h.c.",
        r"H = \mathrm{Tr}(P_I^2) + \ldots",
        r"H = P^a_I P^a_I",
        r"H = \mathrm{Tr}(P^2) = K",
    ],
)
def test_what_is_beyond_the_notation_is_refused(text):
    with pytest.raises(cf.ParseError):
        cf.operator(text, model=FERMIONS, d=3)


def test_the_action_of_two_matrices_runs():
    action = cf.parse(TWO_MATRICES, letters={"A": "X", "B": "Y", "g": 1, "h": 1})
    found = cf.matrix_integral(action, tolerance=1e-4)
    assert found.expectation("tr(X^2)/N") == pytest.approx(0.421784, abs=1e-4)


@pytest.mark.slow
def test_bmn_runs():
    """At a large mass: the zero-point energy, the mean of the quartic term, and the cubic twice."""
    mu = 60
    sizes = [3 / (2 * mu)] * 3 + [6 / (2 * mu)] * 6
    quartic = sum(a * b for a, b in combinations(sizes, 2))
    cubic = -2 * mu**2 * sizes[0] ** 3 / mu
    found = cf.large_n(cf.operator(BMN, d=9, letters={"mu": mu}), length=6)
    assert math.isclose(found.energy, mu + quartic + cubic, abs_tol=3e-4)
