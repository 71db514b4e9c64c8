import json

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import DATA, polynomials

import collective as cf
from collective import N, phi

CASES = json.loads((DATA / "expressions.json").read_text("utf-8"))
g, lam = sympy.symbols("g lambda")


@pytest.mark.parametrize("case", [c for c in CASES if "value" in c], ids=lambda c: c["text"])
def test_listed_forms(case):
    assert cf.parse(case["text"]) == sympy.sympify(case["value"], {"phi": phi, "N": N})


@pytest.mark.parametrize("case", [c for c in CASES if "error" in c], ids=lambda c: c["error"])
def test_listed_errors_point_at_the_place(case):
    with pytest.raises(cf.ParseError, match=r"column|empty"):
        cf.parse(case["text"])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"\phi\left(2,\,1\right)", phi(2, 1)),
        (r"\phi{\left(2,1 \right)}", phi(2, 1)),
        (r"\[ \tfrac12 \lambda \cdot \phi_2 \]", lam * phi(2) / 2),
        (r"\Big(\phi(1)+1\Big)\nonumber\\", phi(1) + 1),
        (r"\sqrt{2}\,i\,N\phi(1)", sympy.sqrt(2) * sympy.I * N * phi(1)),
        (r"e^{-\phi(2)/2}", sympy.exp(-phi(2) / 2)),
        ("½λφ₂,₁ × √3", lam * phi(2, 1) * sympy.sqrt(3) / 2),
        ("φ(1)¹² + N⁻¹", phi(1) ** 12 + 1 / N),
        (r"2.5*^-3 \[Lambda] Subscript[\[Phi], 2, 1]", lam * phi(2, 1) / 400),
        ("g (phi[1] + phi[2])", g * (phi(1) + phi(2))),
        ("2^3^2 - -1", 513),
        ("-2^2", -4),
        ("2*-phi(1)", -2 * phi(1)),
        ("1/2 phi(2)", phi(2) / 2),
        ("phi(1)^2 3", 3 * phi(1) ** 2),
        ("phi(1)phi(2)", phi(1) * phi(2)),
        ("(0,0)_I (1,1)_I", N * phi(1, 1)),
        ("phi(1) +\n phi(2)", phi(1) + phi(2)),
        ("gamma*beta", sympy.Symbol("gamma") * sympy.Symbol("beta")),
    ],
)
def test_further_forms(text, value):
    assert cf.parse(text) == value


@pytest.mark.parametrize(
    "text",
    [
        "phi",
        "phi_21",
        r"\phi_{21}",
        "phi(n)",
        "phi(1,)",
        "gphi(4)",
        "psi(2)",
        "p (2)",
        "p[2, 1]",
        "Tr(x)",
        "(2,1)",
        "1 000",
        "1.2.3",
        "1½",
        "2^phi(1)",
        "phi(1) +",
        "phi(1))",
        "(phi(1)]",
        "0^-1",
        "1/(1-1)",
        r"\sin(1)",
        "nan",
        "__import__('os')",
        "phi(1); 2",
        "phi(1)_I",
        "x^2_I",
        "phi(1) = 2",
        "$$",
        "p_{2,1}",
        "phi(١)",
    ],
)
def test_further_errors(text):
    with pytest.raises(cf.ParseError):
        cf.parse(text)


def test_the_place_is_right():
    with pytest.raises(cf.ParseError, match=r"column 10: phi\(1\) \+ ▶phi\(-2\)") as caught:
        cf.parse("phi(1) + phi(-2)")
    assert caught.value.position == 9


@pytest.mark.parametrize(
    "text",
    [
        "(phi(1)+phi(2)+phi(3))^1000000",
        "9^9^9",
        "3^1e-400",
        "1e999999999",
        "9" * 5000,
        "(" * 500 + "1" + ")" * 500,
        "1" + "^1" * 2000,
        "1+" * 3_000_000,
        "(phi(1)+phi(2)+phi(3))^5000",
        "(9^4000)^4000",
        "9^4000*" * 9 + "1",
        "(phi(1)+1)" * 40,
        "sqrt(7^4000+2)",
        "(phi(1)^9999)^9999",
    ],
    ids=lambda text: text[:30],
)
def test_text_past_the_limits_is_refused(text):
    with pytest.raises(cf.TooLargeError):
        cf.parse(text)


@pytest.mark.slow
def test_a_long_sum():
    expr = cf.parse(" + ".join(f"{n} phi({n})" for n in range(1, 20_001)))
    assert len(expr.args) == 20_000
    assert 777 * phi(777) in expr.args


ODD = st.sampled_from(
    [
        1,
        -1,
        sympy.Rational(-7, 3),
        sympy.I,
        sympy.sqrt(2) / 3,
        1 / sympy.sqrt(N),
        N + 2,
        g / (N - 1),
        lam**2,
        sympy.pi,
        sympy.E,
        sympy.cbrt(5),
        sympy.Symbol("g_1"),
        sympy.Symbol("mass2"),
        sympy.Integer(10) ** -30,
        sympy.exp(-phi(2, 0) / 2),
        2 * 3 ** sympy.Rational(2, 3),
        N**-2,
    ]
)


@settings(max_examples=100)
@given(polynomials(2, 12, coefficients=ODD), st.sampled_from(["text", "latex", "mathematica"]))
def test_what_we_write_is_read_back(P, format):
    assert sympy.expand(cf.parse(cf.export(P, format)) - P) == 0


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"()[]{}^*/+-,._ 019Nge²√φ", "phi(1)", r"\frac", "_I", "exp"])))
def test_any_text_gives_an_expression_or_a_clear_error(pieces):
    try:
        assert isinstance(cf.parse("".join(pieces)), sympy.Expr)
    except (cf.ParseError, cf.TooLargeError) as error:
        assert "\n" not in str(error)


def test_rationals_as_sympy_and_mathematica_write_them():
    assert cf.parse("Rational(-3, 4)*phi(1) + Rational[1,2]") == (2 - 3 * phi(1)) / 4
    with pytest.raises(cf.ParseError, match="division by zero"):
        cf.parse("Rational(1, 0)")
