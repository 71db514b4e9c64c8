"""The user's own names."""

from fractions import Fraction

import pytest

import collective as cf

pytestmark = pytest.mark.filterwarnings("error")
FERMIONS = cf.Matrices("U(N)", fermions=2)
COMPLEX = {"Z": "(X + I Y)/sqrt(2)", "M": "X"}
Z, Z_BAR = "((X + I Y)/sqrt(2))", "((X - I Y)/sqrt(2))"


@pytest.mark.parametrize(
    ("text", "letters", "plain"),
    [
        (r"tr(Z \bar Z^2 M)", COMPLEX, f"tr({Z} {Z_BAR}^2 X)"),
        (r"\mathrm{Tr}[Z,Z^\dagger]^2", COMPLEX, "-tr([X,Y]^2)"),
        (r"\mathrm{Tr}\,\overline{Z}Z^{\dagger 2} Z̄ \bar{Z}†", COMPLEX, f"tr({Z_BAR}^4 {Z})"),
        ("tr(gM^4 + MZM + M[M,Z] + \\hat M)", COMPLEX, f"tr(g X^4 + X {Z} X + X[X,{Z}] + X)"),
        (r"tr((M Z^2)^\dagger Y) + tr(Z)†", COMPLEX, f"tr({Z_BAR}^2 X Y + {Z_BAR})"),
        ("tr(Z^3) + h.c.", COMPLEX, f"tr({Z}^3 + {Z_BAR}^3)"),
        ("tr(ABAB - A[A,B]B)", {"A": "X", "B": "Y"}, "tr(XYXY - X[X,Y]Y)"),
        (r"tr([A_\mu,A_\nu]^2 + A_2)", {"A": "X"}, "tr(2 [X,Y]^2 + Y)"),
        (r"tr(\Phi^I Φ_I + \phi_1^3)", {"Φ": "X", r"\phi_1": "Y"}, "tr(X^2 + Y^2 + Y^3)"),
        ("tr(X^2 Y)", {"X": "Y", "Y": "X"}, "tr(Y^2 X)"),
        (r"tr(C^\dagger X)", {"C": "I g X Y"}, "-I g tr(Y X X)"),
        (r"\frac\lambda N tr(R X^(n))", {"λ": 0.5, "R": Fraction(1, 3), "n": 4}, "tr(X^4)/(6 N)"),
        (r"g_{YM}^2 tr(\bar c X + cY)", {"g_YM": "sqrt(N)", "c": 1j}, "I N tr(Y - X)"),
        (r"tr(\chi X \chi_2)", {"chi": "psi1"}, "tr(psi1 X psi2)"),
    ],
)
@pytest.mark.parametrize("read", [cf.parse, cf.operator])
def test_own_names(read, text, letters, plain):
    found = read(text, model=FERMIONS, d=2, letters=letters)
    assert cf.operator(found, model=FERMIONS) == cf.operator(plain, model=FERMIONS)


@pytest.mark.parametrize(
    ("text", "letters", "plain"),
    [
        (r"tr(a^\dagger_ia_i)", {"a": "A_X"}, "tr(A_X† A_X + A_Y† A_Y)"),
        (r"tr(\bar b_2 b_1)", {"b": "(X + I P)/sqrt(2)"}, "tr(A_Y† A_X)"),
        (r"tr(P_A^2 + \Pi_B A + P_M)", {"A": "Y", "B": "X", "M": "X"}, "tr(P_Y^2 + P_X Y + P_X)"),
        ("tr(dag(Z) Y)", COMPLEX, f"tr({Z_BAR} Y)"),
        (r"tr(P \bar P)", {"P": "P_X + I P_Y"}, "tr(P_X^2 + P_Y^2)"),
        (r"tr(\bar\theta_a \theta_a)", {"theta": "psi"}, "tr(psi1† psi1 + psi2† psi2)"),
    ],
)
def test_own_names_of_operators(text, letters, plain):
    found = cf.operator(text, model=FERMIONS, d=2, letters=letters)
    assert found == cf.operator(plain, model=FERMIONS)


@pytest.mark.parametrize(
    ("text", "letters", "cause"),
    [
        ("M tr(M)", COMPLEX, "must stand inside"),
        ("tr(Mg)", COMPLEX, "makes M a matrix"),
        ("tr(M_{ab} X)", COMPLEX, "makes M a matrix"),
        (r"tr(\frac a2 X)", {"a": "X"}, "makes a a matrix"),
        ("tr(Z_i Z_i)", COMPLEX, "only a name for the first matrix"),
        ("tr(P_Z^2)", COMPLEX, "one of your letters as its label"),
        ("tr(X^n X^n)", {"n": 2}, "an index or a power"),
        ("tr(X)", {"a b": "X"}, "keys of letters"),
        ("tr(X)", {"N": 2}, "another meaning"),
        ("tr(X)", {"λ": 1, "lambda": 2}, "twice"),
        ("tr(X)", {"a": "g X", "g": 2}, "cannot use g"),
        ("tr(X)", {"a": "tr(X)"}, "holds no trace"),
        ("tr(X)", {"a": "X_i"}, r"letters\['a'\]: the index i is free"),
    ],
)
@pytest.mark.parametrize("read", [cf.parse, cf.operator])
def test_refusals(read, text, letters, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, d=2, letters=letters)


def test_one_dictionary_serves_fields_and_operators():
    letters = {"M": "X", "a": "A_X"}
    assert cf.parse("tr(M)", letters=letters) == cf.tr("X")
    with pytest.raises(cf.ParseError, match="a is an operator and no field"):
        cf.parse("tr(a)", letters=letters)
    with pytest.raises(TypeError, match="dictionary"):
        cf.parse("tr(M)", letters=["M"])
