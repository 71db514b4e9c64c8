import pickle

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from oracles import loop_polynomials

import collective as cf
from collective import N, tr

g, X = sympy.symbols("g X")
COMMUTATOR = 2 * tr("XYXY") - 2 * tr("XXYY")


def test_a_loop_is_one_atom_up_to_rotation_but_not_reversal():
    assert tr("XXY") == tr(1, 1, 2) == tr("YX^2") == tr([1, 2, 1]) == tr("X", "XY")
    assert tr("XYZ") != tr("XZY") == tr("XYZ").conjugate()
    assert (tr("XY").is_real, tr("XYZ").is_real, tr(""), tr("W X5").word) == (True, None, N, (4, 5))
    assert (
        pickle.loads(pickle.dumps(tr("XYZ"))) == sympy.sympify(sympy.srepr(tr("XYZ"))) == tr("XYZ")
    )
    assert (str(tr("XXY")), sympy.ccode(tr("XXY"))) == ("tr(X^2 Y)", "tr_1_1_2")
    for bad in ("A", "X0", "xy", 0, 1.5):
        with pytest.raises(ValueError, match=r"word|matrix"):
            tr(bad)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("tr(X^2 Y) + tr(XYX) + tr(X**2*Y) + tr(1,1,2) + tr(X²Y)", 5 * tr("XXY")),
        ("Tr[X.Y.Y] Tr[MatrixPower[X, 4]]", tr("XYY") * tr("XXXX")),
        ("Tr[(X.Y - Y.X).(X.Y - Y.X)]", COMMUTATOR),
        (r"\mathrm{Tr}\left([X,Y]^2\right)", COMMUTATOR),
        (r"\Tr[X,Y]^2 + g\,{\rm tr}\,[X,Y][X,Y]", (1 + g) * COMMUTATOR),
        (r"\operatorname{tr} X_1 X_2", tr("XY")),
        ("tr X^2 tr Y^2 X/2 + g", tr("XX") * tr("XYY") / 2 + g),
        (r"\text{tr}\{X,Y\}Z + tr({X,Y})", tr("XYZ") + tr("XZY") + 2 * tr("XY")),
        ("tr(X [Y,[X,Y]])", COMMUTATOR),
        ("tr(g (X + 1)^2 - X^0)", g * (tr("XX") + 2 * tr("X") + N) - N),
        ("tr((X - tr(X)/N)^2)", tr("XX") - tr("X") ** 2 / N),
        ("tr(X)^2 Tr", tr("X") ** 2 * sympy.Symbol("Tr")),
        (r"\Tr\left(\frac12 X_{5}^2\right)", tr(5, 5) / 2),
    ],
)
def test_spellings(text, value):
    assert sympy.expand(cf.parse(text) - value) == 0


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Tr[X[1].X[2]]", tr("XY")),
        ("tr(X(1) X(3)^2)", tr("XZZ")),
        ("Tr[Anticommutator[X,Y]]", 2 * tr("XY")),
        ("Tr[Commutator[X[1],X[2]].Commutator[X,Y]]", COMMUTATOR),
        ("Tr[(X + IdentityMatrix[N]).X]", tr("XX") + tr("X")),
        ("tr(g[X,Y]^2)", g * COMMUTATOR),
        ("tr(2[X,Y]^2)", 2 * COMMUTATOR),
        ("tr(X[Y,Z])", tr("XYZ") - tr("XZY")),
        ("tr([X,X]^2)", 0),
    ],
)
def test_numbered_matrices_and_named_brackets(text, value):
    assert sympy.expand(cf.parse(text) - value) == 0


@pytest.mark.parametrize(
    ("text", "offer"),
    [
        ("Tr[Inverse[X]]", "Inverse"),
        ("Tr[MatrixExp[X].Y]", "MatrixExp"),
        (r"\mathrm{Tr}(XY-YX)^2", r"tr\(\("),
        (r"\mathrm{Tr}[X^1,X^2]^2", "X_1"),
    ],
)
def test_readings_that_nobody_means_are_refused(text, offer):
    with pytest.raises(cf.ParseError, match=offer):
        cf.parse(text)


def test_unlikely_readings_are_kept_with_a_warning():
    with pytest.warns(RuntimeWarning, match="outside"):
        assert cf.parse("tr(X^2) + X") == tr("XX") + X
    with pytest.warns(RuntimeWarning, match=r"tr\(XXYY\)"):
        cf.hironaka(2, 2, model="SU(N)").reduce("XXYY")


@pytest.mark.parametrize(
    "text",
    [
        "tr(A X)",
        "tr(dX)",
        "tr(1)",
        "tr(X^-1)",
        "tr(sqrt(X))",
        "tr(exp(X))",
        "tr(2^X)",
        "tr(1/X)",
        "tr(X, Y)",
        "tr(X0)",
        "[X,Y]",
        "tr 2 X",
        r"\Tr",
        "tr(X) phi(1)",
    ],
)
def test_refusals(text):
    with pytest.raises(cf.ParseError):
        cf.parse(text)


@given(loop_polynomials(6, 12, 3), st.sampled_from(["text", "latex", "mathematica"]))
def test_exports_read_back(P, format):
    P = P * (1 + tr("XXXXXY") ** 2) / tr("Y")
    for text in (cf.export(P, format), sympy.latex(P), sympy.mathematica_code(P)):
        assert sympy.expand(cf.parse(text) - P) == 0


def test_models_do_not_mix():
    with pytest.raises(ValueError, match="different models"):
        cf.vanishes(tr("X") + cf.phi(1), 2)
    owners = r"U\(N\), SU\(N\), O\(N\) matrices, SO\(N\) and Sp\(N\)"
    with pytest.raises(ValueError, match=f"belongs to {owners}$"):
        cf.hironaka(2, 2).reduce("tr(X)")
    with pytest.raises(ValueError, match="that is for bosons"):
        cf.gamma_expansion("tr(X)")
    for work in (
        cf.projector(),
        lambda P: cf.to_coordinates(P, 2),
        lambda P: cf.null_relations([P], 2),
    ):
        with pytest.raises(ValueError, match="bosons"):
            work("tr(X)")
    with pytest.raises(ValueError, match="does not commute"):
        cf.vanishes(sympy.Trace(sympy.MatrixSymbol("X", 2, 2)), 2)
    with pytest.raises(cf.TooLargeError):
        cf.parse("tr((X+Y)^40)")
