"""A matrix never turns silently into a number or a power."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import collective as cf

pytestmark = pytest.mark.filterwarnings("error")
FERMIONS = cf.Matrices("U(N)", fermions=2)
both_readers = pytest.mark.parametrize("read", [cf.parse, cf.operator])


@both_readers
@pytest.mark.parametrize(
    "text",
    [
        r"\mathrm{Tr}(X^1 X^2 X^1 X^2 - X^1 X^1 X^2 X^2)",
        r"\mathrm{Tr}(X \psi^1 \psi^2)",
        r"\mathrm{Tr}\, X^{1} X^{2}",
        "tr((X^1)^2 + (X^2)^2)",
        "tr(X^{(1)} X^{(3)})",
        "tr({X^1, X^2})",
        "tr(Y¹ Y²)",
        "tr(X^0 X^1)",
        "tr(X**1 Y X**2)",
    ],
)
def test_upper_indices_warn(read, text):
    with pytest.warns(RuntimeWarning, match="upper indices; numbered matrices are written"):
        read(text, model=FERMIONS)


@pytest.mark.parametrize(
    "call",
    [
        lambda: cf.tr("X^1 X^2"),
        lambda: cf.trace_relation("X^1 X^2", "Y"),
        lambda: cf.operator("tr(P_X^1 P_X^2)"),
        lambda: cf.operator(r"tr(\bar\psi^1 \psi^2)", model=FERMIONS),
        lambda: cf.cohomology({"psi": "X^1 X^2"}, 2, (1, 0, 0), model=FERMIONS),
    ],
)
def test_upper_indices_warn_wherever_a_word_is_read(call):
    with pytest.warns(RuntimeWarning, match="upper indices"):
        call()


@both_readers
@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("tr(X^1)", "tr(X)"),
        ("tr(X^1 Y^2)", "tr(X Y Y)"),
        ("tr(X^1) tr(X^2)", "tr(X) tr(X X)"),
        ("tr((X^1)^2 + X)", "tr(X X + X)"),
        ("tr(pi X^2)", "pi tr(X^2)"),
        (r"\mathrm{Tr}(\pi X^2 + Y^2/\pi)", "pi tr(X^2) + tr(Y^2)/pi"),
        ("Tr[X.X Pi]", "pi tr(X^2)"),
        ("tr(X^2 + pi X^0 + 1/pi)", "tr(X^2) + N (pi + 1/pi)"),
        ("tr((X^2 - a^2) J_c) + Pi + P_I", "J_c tr(X^2) - J_c N a^2 + pi + P_I"),
        ("tr(conjugate(g) X)", r"\overline{g} tr(X)"),
    ],
)
def test_what_stays_as_it_is(read, text, plain):
    assert read(text) == read(plain)


@both_readers
@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("tr(Pi^2 + X^2)", "P_X"),
        (r"\mathrm{Tr}(\frac12 \pi^2 + X^2)", "P_X"),
        ("tr((π - X)^2)", "P_X"),
        ("tr(X^2 + (Pi + g)^2/(2 m))", "P_X"),
        ("tr(Pi^2)", "P_X"),
        (r"\mathrm{Tr}(P_{IJ}^2 + X_1^2)", "P_X"),
        (r"\mathrm{Tr}(X \pi_1)", "P_X"),
        (r"\mathrm{Tr}(A_\mu^2 + X^2)", "the matrices are X"),
        (r"\mathrm{Tr}(\overline{\chi} X \chi)", r"conjugate\(chi\)"),
        (r"\mathrm{Tr}(\overline{Z} Z)", r"\(X \+ I Y\)"),
        (r"\mathrm{Tr}(\bar{Z} Z)", r"\(X \+ I Y\)"),
        ("Tr(XY-YX)^2", "identically zero"),
        ("e tr(X) + e^g tr(Y)", "Euler"),
    ],
)
def test_refusals_give_the_spelling_that_works(read, text, hint):
    with pytest.raises(cf.ParseError, match=hint):
        read(text, model=FERMIONS)


@pytest.mark.parametrize("text", [r"tr(\chi^\dagger X \chi)", "tr(dag(a) X a)", "tr(X (2 b)†)"])
def test_a_dagger_on_a_name_that_is_no_matrix(text):
    with pytest.raises(cf.ParseError, match="takes no dagger"):
        cf.operator(text)


def test_the_spaces_have_these_guards():
    with pytest.raises(cf.ParseError, match="P_X"):
        cf.FockSpace(2, 1, 4, model="U(N)").spectrum("tr(Pi^2 + X^2)", k=2)
    with pytest.raises(cf.ParseError, match="no matrix"):
        cf.operator("tr(X P_X[1])")


@pytest.mark.parametrize("text", [r"\mathrm{Tr}([Z,Z^\dagger]^2)", "tr(dag(X) X)", "tr(P_X† P_X)"])
def test_a_dagger_on_a_hermitian_matrix_warns(text):
    with pytest.warns(RuntimeWarning, match=r"is Hermitian.*\(X \+ I Y\)/sqrt\(2\)"):
        cf.operator(text)


def test_daggers_that_mean_something():
    assert cf.operator("tr((X + I Y)† (X + I Y))") == cf.operator("tr(X^2 + Y^2)")
    assert cf.operator("(g tr(X A_X))† + g† tr(X)") == cf.operator("g tr(A_X† X) + g tr(X)")


@both_readers
@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (r"\mathrm{Tr}\, (X+Y) X", "stands outside the trace"),
        ("tr((D_t X)^2)", "not for a derivative"),
        ("tr(psi X psi)", "taken for a number"),
        ("tr(X Pi X Pi)", "taken for 3.14159"),
    ],
)
def test_numbers_that_look_like_matrices_warn(read, text, doubt):
    with pytest.warns(RuntimeWarning, match=doubt):
        read(text)


def test_the_trace_of_one_is_n():
    written = cf.export(cf.operator("tr((X^2-1)^2)"), "mathematica")
    assert written == "Tr[X.X.X.X] - 2*Tr[X.X] + N"
    assert str(cf.Operator({"(1())$()%": 2})) == "2*N**2*tr(X)"  # as a release stored it


letters = st.sampled_from(["X", "Y", "X5", "P_X", "P_X5", "A_Y", "A_X†", "psi1", "psi2†", "tr(X)"])
traces = st.lists(letters, min_size=1, max_size=3).map(lambda word: f"tr({' '.join(word)})")
factors = traces | traces.map("normal({})".format)
couplings = st.sampled_from(
    ["1", "-1", "I/2", "g", "(1 - N^2)", "-sqrt(2) lambda/N", "pi", "g_1^2"]
)
terms = st.tuples(couplings, st.lists(factors, max_size=2).map(" ".join)).map(" ".join)


@given(st.lists(terms, min_size=1, max_size=3).map(" + ".join))
@pytest.mark.parametrize("format", ["text", "latex", "mathematica"])
def test_all_that_an_operator_prints_reads_back(format, text):
    operator = cf.operator(text, model=FERMIONS)
    assert str(cf.operator(cf.export(operator, format), model=FERMIONS)) == str(operator)
