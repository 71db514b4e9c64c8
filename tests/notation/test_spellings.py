"""What other programs print, and what people paste, is read rightly or refused."""

import random

import pytest
import sympy
from sympy import E, I, Rational, Symbol, exp, pi, sqrt

import collective as cf
from collective import N, phi

g, e, j, lam = sympy.symbols("g e j lambda")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"\[Omega]c \[Alpha]\[Beta] phi[1]", Symbol("omegac") * Symbol("alphabeta") * phi(1)),
        (r"Subscript[\[Omega], 0] Subscript[x, 1, 2]", Symbol("omega_0") * Symbol("x_1_2")),
        (r"\[Pi] \[HBar]\[InvisibleTimes]\[Sqrt]2 \[Minus] 1", pi * Symbol("hbar") * sqrt(2) - 1),
        ("E^(-phi[2]/2) E e", exp(-phi(2) / 2) * E * e),
        ("E^2 phi(1) + e^2", Symbol("E") ** 2 * phi(1) + e**2),
        ("1.5`20.*^-3 phi[1] + 2``10", 3 * phi(1) / 2000 + 2),
        ("123\\\n456 phi[1]", 123456 * phi(1)),
        ("Plus[Power[phi[1], 2], Times[Complex[0, -1], phi[2]]]", phi(1) ** 2 - I * phi(2)),
        ("Subtract[Divide[1, N], Minus[Conjugate[g]]]", 1 / N + g.conjugate()),
        ("In[2]:= phi[1]", phi(1)),
        ("Out[2]//InputForm= phi[1]", phi(1)),
        ("2.5j*phi(1) + 1e-1J", 5 * I * phi(1) / 2 + I / 10),
        (r"2j\phi(1)", 2 * j * phi(1)),
        ("2d-3", 2 * Symbol("d") - 3),
        ("g_2d*x_1_1", Symbol("g_2d") * Symbol("x_1_1")),
        ("5!! phi(1)/3!", 5 * phi(1) / 2),
        ("∛2 cbrt(4) ⅈ", 2 * I),
        (r"\frac\lambda N\frac gN\sqrt N\frac123", 3 * lam * g / N ** Rational(3, 2) / 2),
        (r"\sqrt[4]{\frac{g}{16}} \sqrt(2)", (g / 16) ** Rational(1, 4) * sqrt(2)),
        (r"\phi^2(1) + \phi^{3}{\left(2 \right)}", phi(1) ** 2 + phi(2) ** 3),
        (r"\phi^2_{1,0} {\phi}_{0,1}^{2} (1,0_I)", phi(1, 0) ** 3 * phi(0, 1) ** 2),
        (r"\omega^2_0 g_{\rm eff}", Symbol("omega_0") ** 2 * Symbol("g_eff")),
        (r"g_\alpha m_{\text{e}} \omega _c", sympy.Mul(*sympy.symbols("g_alpha m_e omega_c"))),
        (r"\begin{equation}\phi_1(\phi_2+1)\tag{3}\end{equation}", phi(1) * (phi(2) + 1)),
        (r"\left(1\right.\\[-3pt]&\left.{}+\hspace{1em}\overline{g}\right)", 1 + g.conjugate()),
        (r"{\rm i}\,\mathrm{e}^{g}", I * exp(g)),
    ],
)
def test_spellings(text, value):
    assert cf.parse(text) == value


@pytest.mark.parametrize(
    "text",
    [
        r"\[Infinity] phi[1]",
        r"90 \[Degree]",
        r"\[CapitalPi] phi[1]",
        r"phi[1] \[PlusMinus] 1",
        "ωc phi[2]",
        "N[1/3] phi[1]",
        "f [x] phi[1]",
        "phi[1][2]",
        "phi[1] // Expand",
        "phi[1]//N",
        "phi[1] && phi[2]",
        "~phi(1) ~ phi(2)",
        "2E+1 phi[1]",
        "sin x",
        "Log [g] phi(1)",
        "2 times phi(1)",
        "phi(1) if g else 0",
        "2j + j",
        "1.0d0",
        "0x10",
        "phi(1).5",
        "3!!!",
        "N!",
        "t_at_b",
        "g^2 t_1x",
        r"\lambda2\phi(4)",
        r"\phi(1)^23",
        r"\sqrt23\frac",
        r"\sqrt[3]{-8}",
        r"\sqrt[g]{2}",
        r"\frac{gN}{2}\phi(1)",
        r"ig\phi(1)",
        r"\phi_1(x)",
        r"e^2 e^{-\phi(2)}",
        r"f{\left(x \right)}",
        r"\phi(1) \\ \phi(2)",
        r"\phi(1) \qquad \phi(2)",
        r"$\phi(1)$ $\phi(2)$",
        "sqrt(1, 2)",
        "(1e-300 + 2 I)^(-1/2) phi",
        "g\\\nh",
    ],
)
def test_what_could_mean_something_else_is_refused(text):
    with pytest.raises(cf.ParseError, match="▶"):
        cf.parse(text)


def random_expression(rng, symbols, constants, depth=2):
    if depth == 0:
        number = Rational(rng.randint(-40, 40) or 1, rng.choice([1, 1, 2, 13]))
        field = phi(rng.randint(0, 12), rng.randint(1, 3))
        return rng.choice([number, field, field, rng.choice(symbols), rng.choice(constants)])
    a, b = (random_expression(rng, symbols, constants, depth - 1) for _ in range(2))
    symbol = rng.choice(symbols)
    root = Rational(rng.choice([1, 1, -1, 2, 5]), rng.choice([2, 3, 11]))
    return rng.choice(
        [
            a + b,
            a - b,
            a * b,
            a * symbol ** rng.choice([-12, -1, 2, 10]),
            a ** rng.choice([2, 12]) + b,
            a * rng.choice([symbol, symbol + 1, sympy.Integer(rng.randint(2, 30))]) ** root,
            a / (symbol + phi(1, 1)),
            a * exp(symbol * phi(2, 0) / -2),
            a * g.conjugate(),
        ]
    )


SUBSCRIPTED = sympy.symbols("g N lambda omega_0 alpha_12 Omega_c mass g_2 x_1_2 hbar varepsilon")
NUMBERED = (*SUBSCRIPTED, *sympy.symbols("t1 omega1 lambda23"))
CONSTANTS = (I, pi, sqrt(2))


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("write", "symbols", "constants"),
    [
        (str, NUMBERED, (*CONSTANTS, exp(2))),
        # SymPy's LaTeX for omega1 is that of omega_1, and for exp(2) that of a symbol's square.
        (sympy.latex, SUBSCRIPTED, CONSTANTS),
        (sympy.mathematica_code, NUMBERED, (*CONSTANTS, exp(2))),
        *(
            (lambda expr, format=format: cf.export(expr, format), NUMBERED, (*CONSTANTS, E, exp(2)))
            for format in ("text", "latex", "mathematica")
        ),
    ],
)
def test_random_prints_read_back(write, symbols, constants):
    rng = random.Random(0)
    for _ in range(300):
        expr = random_expression(rng, symbols, constants)
        read = cf.parse(write(expr))
        if read != expr:  # SymPy distributes a number over a sum as it rebuilds a product
            point = {s: Rational(rng.randint(2, 99), 7) for s in sorted(expr.free_symbols, key=str)}
            assert sympy.expand((read - expr).xreplace(point)) == 0, write(expr)
