"""Momenta and ladder operators, against oscillators in components and against known laws."""

import pickle
from functools import reduce

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import REFERENCE
from scipy import sparse

import collective as cf

op, N = cf.operator, cf.N
DILATATION = "-tr([A_X†, A_Y†][A_X, A_Y])"
LETTERS = ["X", "Y", "P_X", "P_Y", "A_X", "A_Y", "A_X†", "A_Y†"]
words = st.lists(st.sampled_from(LETTERS), min_size=1, max_size=3)
traces = words.map(lambda word: op(f"tr({' '.join(word)})"))


class Components:
    """Two SU(2) matrices as six oscillators of one frequency, with five states each."""

    def __init__(self, frequency):
        step, paulis = (
            np.diag(np.sqrt(np.arange(1, 5)), 1),
            [[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]],
        )
        modes = [
            reduce(
                sparse.kron, [sparse.csr_array(step if k == n else np.eye(5)) for k in range(6)]
            ).tocsr()
            for n in range(6)
        ]
        self.letters, self.generators = {}, np.array(paulis) / np.sqrt(2)
        for name, own in (("X", modes[:3]), ("Y", modes[3:])):
            x = [(b + b.T) / np.sqrt(2 * frequency) for b in own]
            p = [-1j * (b - b.T) * np.sqrt(frequency / 2) for b in own]
            lowering = [(u + 1j * v) / np.sqrt(2) for u, v in zip(x, p, strict=True)]
            self.letters |= {
                name: x,
                f"P_{name}": p,
                f"A_{name}": lowering,
                f"b_{name}": [b.T for b in own],
            }
            self.letters[f"A_{name}†"] = [a.conj().T for a in lowering]

    def trace(self, word, vector):
        entries = np.einsum("ij,v->ijv", np.eye(2), vector)
        for name in word[::-1]:
            parts = zip(self.generators, self.letters[name], strict=True)
            entries = sum(
                np.einsum("ij,jkv->ikv", T, (x @ entries.reshape(4, -1).T).T.reshape(2, 2, -1))
                for T, x in parts
            )
        return np.trace(entries)


@pytest.mark.slow_after_first
@pytest.mark.parametrize("frequency", [1, 2])
def test_against_explicit_oscillators(frequency):
    oscillators, random = Components(frequency), np.random.default_rng(frequency)
    vacuum = np.eye(1, 5**6)[0]
    made = [oscillators.trace([f"b_{x}" for x in loop], vacuum) for loop in ("XX", "XY", "YY")]
    states = np.array([vector / np.linalg.norm(vector) for vector in [vacuum, *made]])
    space = cf.FockSpace(2, 2, 2, model="SU(N)", frequency=frequency)
    places = [space.index(state) for state in (1, "tr(XX)", "tr(XY)", "tr(YY)")]
    for shape in [(2,), (2,), (4,), (4,), (4,), (2, 2), (2, 2)]:
        term = [random.choice(LETTERS, length).tolist() for length in shape]
        images = [reduce(lambda v, word: oscillators.trace(word, v), term[::-1], s) for s in states]
        found = space.matrix(" ".join(f"tr({' '.join(word)})" for word in term)).toarray()
        assert found[np.ix_(places, places)] == pytest.approx(
            states.conj() @ np.transpose(images), abs=1e-12
        )


@pytest.mark.parametrize(("model", "size"), [("U(N)", N**2), ("SU(N)", N**2 - 1)])
def test_the_canonical_commutator(model, size):
    assert op("tr(X P_X) - tr(P_X X)", model=model) == sympy.I * size
    assert op("tr(P_X^2 + X^2)/2", model=model) == op("tr(A_X† A_X)") + size / 2
    assert op("tr(A_X A_X†)", model=model) != op("tr(A_X† A_X)")


@pytest.mark.parametrize("model", ["U(N)", "SU(N)"])
@pytest.mark.parametrize("word", ["X Y", "P_X X", "A_Y†^2 A_X†"])
def test_the_law_of_gauss(model, word):
    """The generator Σ [X, P_X] of conjugations, less its constant, annihilates every singlet."""
    space = cf.FockSpace(3, 2, 5, model=model)
    gauss = [f"tr({word} [{x}, P_{x}]) - I N tr({word})" for x in "XY"]
    if model == "SU(N)":
        gauss.append(f"2 I tr({word})/N")
    assert space.matrix(gauss, exact=True).is_zero_matrix
    assert abs(space.matrix(gauss[:1])).max() > 1


def test_the_virial_theorem():
    found = cf.converged_spectrum(2, 2, "-tr([X,Y]^2)/(2 N)", k=1, tolerance=1e-5, model="SU(N)")
    virial = found.expectation("tr(P_X^2 + P_Y^2 - X^2 - Y^2) + 2 tr([X,Y]^2)/N")
    assert abs(virial) <= virial.error < 1e-2


@pytest.mark.parametrize(("sector", "known"), REFERENCE["dilatation"].items())
@pytest.mark.filterwarnings("error")
def test_the_anomalous_dimensions(sector, known):
    multidegree = tuple(map(int, sector.split(",")))
    for size, values in known.items():
        space = cf.FockSpace(int(size), 2, multidegree=multidegree, model="SU(N)")
        shifts = (space.spectrum(DILATATION, space.dim) - space.spectrum(k=1)) / 8
        assert shifts[shifts > 1e-9] == pytest.approx(values, abs=1e-5)


def test_konishi_exactly():
    matrix = cf.FockSpace(5, 2, multidegree=(2, 2), model="SU(N)").matrix(DILATATION, exact=True)
    assert (matrix**2 - 30 * matrix).expand().is_zero_matrix and matrix.trace().expand() == 30


def test_a_change_of_mass_in_energies_and_in_time():
    found = cf.converged_spectrum(3, 1, "3 tr(P_X^2)/2", k=2, model="SU(N)")
    assert found.is_converged and found.energies == pytest.approx([8, 12], abs=1e-6)
    space = cf.FockSpace(2, 1, 30, model="SU(N)")
    [state] = space.evolve(space.ground_vector(), op("tr(P_X^2)") / 2, [0.7])
    size = 3 / 2 * (np.cos(0.7 * 2**0.5) ** 2 + 2 * np.sin(0.7 * 2**0.5) ** 2)
    assert space.expectation("tr(X^2)", state) == pytest.approx(size)
    assert space.sweep("tr(A_X† A_X)", [2], k=2)[0] == pytest.approx((2, 1.5, 7.5))


@pytest.mark.slow
def test_a_well_in_the_momenta_is_not_missed():
    with pytest.warns(RuntimeWarning, match="not reached"):
        found = cf.converged_spectrum(
            1, 1, "tr(P_X^2)(tr(P_X^2) - 900)^2/10^6 - tr(P_X^4)/1500", 1, effort=0.05
        )
    assert found.errors[0] == np.inf
    with pytest.raises(ValueError, match="no ground state"):
        cf.converged_spectrum(2, 1, "-tr(P_X^4)/100")


@pytest.mark.slow
@settings(max_examples=8)
@given(traces, traces, traces)
def test_the_laws_of_the_algebra(a, b, c):
    assert (a * b).adjoint() == b.adjoint() * a.adjoint()
    assert op(a, model="SU(N)") * b == (a.normal_ordered("SU(N)") * b).normal_ordered()
    assert a.commutator(b).normal_ordered().commutator(c) == a.commutator(b).commutator(c)


@given(traces, traces)
def test_it_prints_exports_and_pickles(a, b):
    for own in (a * (1 - 2j) / N - (N + 1) * b, (a * b).normal_ordered()):
        assert op(str(own)) == own == op(cf.export(own, "latex")) == pickle.loads(pickle.dumps(own))


def test_the_spellings():
    forms = [
        "A_X† A_Y",
        r"A_X^\dagger A_{Y}",
        "dag(A_X) A_Y",
        r"A^{\dagger}_X*A_Y",
        "(A_Y† A_X)†",
        "A_X†A_Y",
    ]
    assert {str(op(f"tr({form})")) for form in forms} == {"tr(A_X† A_Y)"}
    assert str(op("g tr(XP_X5^2) tr(Y)") - 1) == "g*tr(X P_X5^2) tr(Y) - 1"
    assert (
        cf.export(op("tr(X A_Y†) tr(P_X)/2"), "mathematica")
        == "1/2*Tr[X.SuperDagger[A[Y]]] ** Tr[P[X]]"
    )
    assert str(op("tr(A_X† A_X A_Y† A_Y)").normal_ordered()) == "normal(tr(A_X† A_X A_Y† A_Y))"
    assert cf.parse("P_X tr(X^2)").free_symbols >= {sympy.Symbol("P_X")}


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: cf.FockSpace(2, 1, 2, model="U(N)").spectrum("tr(X P_X)"), "not Hermitian"),
        (lambda: cf.converged_spectrum(2, 1, "tr(A_X^2)"), "not Hermitian"),
        (lambda: cf.FockSpace(2, 1, 2).matrix("tr(P_X^2)"), r"that is for U\(N\), SU\(N\)"),
        (lambda: cf.FockSpace(2, 1, 2, model="U(N)").matrix("tr(P_Y^2)"), "needs 2 matrices"),
        (
            lambda: cf.FockSpace(2, 1, 2, model="SU(N)").matrix(op("tr(X^2)").normal_ordered()),
            "belongs to U",
        ),
        (lambda: op("tr(X) P_X"), "inside tr"),
        (lambda: op("tr(P_XY)"), "no matrix"),
        (lambda: op("tr(normal(A_X) X)"), "whole traces"),
        (lambda: op("phi(1) tr(P_X)"), "traces of matrices"),
        (lambda: op("tr(X)") / "tr(X)", "divided only"),
        (lambda: op("tr(P_X^9)").normal_ordered(), "the limit is 8"),
        (lambda: cf.parse("tr(P_X^2)"), "cf.operator"),
        (lambda: cf.large_n("tr(P_X^2)"), "without momenta"),
        (lambda: cf.perturbation_series("tr(P_X^2)", 1), "without momenta"),
    ],
)
def test_refusals(work, message):
    with pytest.raises(ValueError, match=message):
        work()


def test_only_an_operator_that_leaves_the_sector_warns():
    with pytest.warns(RuntimeWarning, match="leaves the sector"):
        cf.FockSpace(2, 2, multidegree=(2, 2), model="SU(N)").spectrum("tr(A_X† A_Y + A_Y† A_X)")


plain_traces = st.lists(st.sampled_from(LETTERS[:4]), min_size=1, max_size=4).map(
    lambda word: f"tr({' '.join(word)})"
)


@settings(max_examples=12)
@given(plain_traces, plain_traces, st.sampled_from(["U(N)", "SU(N)", "Sp(N)"]))
def test_a_commutator_prints_its_value(a, b, model):
    first, second = op(a, model=model), op(b, model=model)
    bracket = pickle.loads(pickle.dumps(first.commutator(second)))
    printed = op(str(bracket), model=model)
    assert printed == first * second - second * first
    assert all(
        sum(map(str.isalnum, term)) <= a.count(" ") + b.count(" ") for term in printed._terms
    )


def test_the_loop_equations_of_a_hamiltonian():
    H = op("tr(P_X^2/2 + X^2/2 + g X^4)")
    assert str(H.commutator("tr(X P_X)") / sympy.I) == "4*g*tr(X^4) + tr(X^2) - tr(P_X^2)"
    assert str(H.commutator(H)) == "0"
    assert str(op("tr(A_X† A_X)").commutator("tr(A_X†^2)")) == "2*tr(A_X† A_X†)"


def test_a_commutator_without_a_model_fits_every_group():
    bracket = op("tr(X^3)").commutator("tr(P_X^3)")
    space = cf.FockSpace(3, 1, 9, model="SU(N)")
    A, B, C = (space.matrix(x).toarray() for x in ("tr(X^3)", "tr(P_X^3)", bracket))
    low = cf.FockSpace(3, 1, 6, model="SU(N)").dim
    assert (A @ B - B @ A)[:low, :low] == pytest.approx(C[:low, :low], abs=1e-9)


def test_the_longest_words_in_x_and_p():
    assert str(op("tr(X P_X)").commutator("tr(X^22)")) == "-22*I*tr(X^22)"
    assert str(op("tr(X P_X)").commutator("tr(X^23)")) == "tr(X P_X) tr(X^23) - tr(X^23) tr(X P_X)"
    assert op("tr(X^7 P_X^6)") != 0
    with pytest.raises(cf.TooLargeError, match="ways to pair"):
        op("tr(X^7 P_X^7)").normal_ordered()
