"""Matrices in the spellings of papers."""

import pytest

import collective as cf

pytestmark = pytest.mark.filterwarnings("error")
FERMIONS = cf.Matrices("U(N)", fermions=2)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("tr(P^2 + XPXP)", "tr(P_X^2 + X P_X X P_X)"),
        (r"\textrm{Tr}(\Pi^2 + \Pi_2 X + P_{1} Π_3)", "tr(P_X^2 + P_Y X + P_X P_Z)"),
        (r"\mathop{\rm Tr} P^2 X", "tr(P_X^2 X)"),
        (r"{\rm Tr}\, XP", "tr(X P_X)"),
        ("tr(P1 P2 X1P2 XPP)", "tr(P_X P_Y X P_Y X P_X^2)"),
        (r"\mathrm{Tr}(P^2_2 + X^{3}_{2})", "tr(P_Y^2 + Y^3)"),
        (r"\mathrm{Tr}[P, X]^2", "tr([P_X, X]^2)"),
        (r"\mathrm{Tr}(\Psi^\dagger X\Psi + \bar\Psi_2 Ψ₁)", "tr(psi1† X psi1 + psi2† psi1)"),
        (r"\mathrm{Tr}(\hat X \hat{P}_2 \hat{X_3} \widehat{Y}^2 X̂)", "tr(X P_Y Z Y^2 X)"),
        (
            r"\mathrm{Tr}(\hat{\bar{\psi}}_2 \bar{\hat\psi} \hat A_X^\dagger)",
            "tr(psi2† psi1† A_X†)",
        ),
        (
            r"\mathrm{Tr}(gX^4 + iXY + 2mX_3 + NZ + gXP)",
            "tr(g X^4 + I X Y + 2 m Z + N Z + g X P_X)",
        ),
        (r"\mathrm{Tr}(g_{YM}^2 X + g^2_{\rm YM}Y)", "g_YM^2 (tr(X) + tr(Y))"),
        (r"\mathrm{Tr}(A_X^{\dagger 2} A_X^2 A_{Y}^{3\dagger})", "tr(A_X† A_X† A_X^2 (A_Y†)^3)"),
        (r"\mathrm{Tr}(X\,Y)^2", "tr(X Y)^2"),
    ],
)
def test_spellings(text, plain):
    assert str(cf.operator(text, model=FERMIONS)) == str(cf.operator(plain, model=FERMIONS))


@pytest.mark.parametrize(
    "text",
    [
        "tr(P_XY)",
        "tr(pX)",
        "tr XP_{ab}",
        "tr(g_4X)",
        "tr(p_X^2)",
        "tr(Y_1)",
        "tr(P[1])",
        "tr(P_0)",
        r"tr(\Psi_3)",
        r"tr(\bar P)",
        r"tr(\hat{X + Y}^2)",
        r"tr(\hat{X Y}^2)",
    ],
)
def test_what_is_not_understood_is_refused(text):
    with pytest.raises(cf.ParseError):
        cf.operator(text, model=FERMIONS)


@pytest.mark.parametrize("text", ["tr(P^2)", r"tr(X \Pi)", r"tr(\Psi^\dagger X)"])
def test_a_field_has_no_operators(text):
    with pytest.raises(cf.ParseError, match="is an operator and no field"):
        cf.parse(text, model=FERMIONS)


@pytest.mark.parametrize(
    ("text", "meaning"), [("tr X P", "P*tr(X)"), ("tr(X + iP X)", "tr(X)*(iP + 1)")]
)
def test_a_name_that_was_a_symbol_stays_one_and_warns(text, meaning):
    with pytest.warns(RuntimeWarning, match="outside the trace|taken for a number"):
        assert str(cf.parse(text)) == meaning


def test_a_potential_may_hold_the_new_momenta():
    space = cf.FockSpace(2, 1, 6, model="U(N)")
    assert (space.matrix(r"\textrm{Tr}\,\Pi^2") != space.matrix("tr(P_X^2)")).nnz == 0


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("I tr(XYZ) + h.c.", "I tr(XYZ) - I tr(ZYX)"),
        (r"tr(X^2) + g\,(tr(XYZ) + 2 tr(XYW) - \text{h.c.})", "tr(X^2 + g X([Y,Z] + 2 [Y,W]))"),
        (r"\mathrm{Tr}\left(I X Y + {\rm H.c.}\right)", "I tr([X,Y])"),
        (r"\epsilon_{ijk} I tr(X_i X_j X_k) + \mathrm{h.c.}", "6 I tr(X[Y,Z])"),
        ("tr(X^2) + h.c.", "2 tr(X^2)"),
    ],
)
@pytest.mark.parametrize("read", [cf.parse, cf.operator])
def test_the_hermitian_conjugate(read, text, plain):
    assert cf.operator(read(text, d=4)) == cf.operator(plain)


def test_the_conjugate_of_an_operator_has_the_opposite_order():
    given = cf.operator("I tr(A_X† X P_X psi1) tr(psi2)", model=FERMIONS)
    assert cf.operator(f"{given} + h.c.", model=FERMIONS) == given + given.adjoint()


@pytest.mark.parametrize(
    "text", ["tr(X^2 Y) + tr(XYZ) + h.c.", "tr(XYZ + X^2 Y + h.c.)", "h.c. + tr(XYZ)", "tr(X) h.c."]
)
@pytest.mark.parametrize("read", [cf.parse, cf.operator])
def test_a_conjugate_of_doubtful_reach_is_refused(read, text):
    with pytest.raises(cf.ParseError, match=r"h\.c\."):
        read(text)


@pytest.mark.parametrize("stop", ["", ".", r"\,.", ",", r" \\"])
@pytest.mark.parametrize("sign", ["h.c.", r"H.\,c.", "h.~c.", "h. c.", r"\text{h.c.}"])
def test_a_printed_equation_may_end_with_its_conjugate(sign, stop):
    assert cf.parse(f"V = I tr(XYZ) + {sign}{stop}") == cf.parse("I tr(XYZ) - I tr(ZYX)")


@pytest.mark.parametrize("ending", ["+ ...", "+ h.c....", "+ h.c. + ..."])
def test_an_ellipsis_is_no_full_stop(ending):
    with pytest.raises(cf.ParseError, match="unexpected"):
        cf.parse(f"V = I tr(XYZ) {ending}")
