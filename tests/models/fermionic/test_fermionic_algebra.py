"""Odd loops, their text, their counts and their relations."""

import math
import pickle

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from oracles import REFERENCE
from oscillators import Oscillators

import collective as cf
from collective.models.matrices import counting
from collective.models.matrices.groups import unitary

ONE, TWO = cf.Matrices("SU(N)", fermions=1), cf.Matrices("U(N)", fermions=2)
WORDS = st.lists(st.sampled_from(["X", "Y", "psi1", "psi2"]), min_size=1, max_size=4)


def parity(word):
    return sum("psi" in letter for letter in word) % 2


@given(WORDS, WORDS)
def test_the_sign_rule(u, v):
    sign, left, right = (-1) ** (parity(u) * parity(v)), cf.tr(*u), cf.tr(*v)
    assert cf.tr(*u, *v) == sign * cf.tr(*v, *u)
    assert left * right == sign * right * left
    both = sympy.expand((left + 2 * right) ** 2 * cf.tr("psi1"))
    assert pickle.loads(pickle.dumps(both)) == both
    for format in ("text", "latex"):
        assert cf.parse(cf.export(both, format), model=TWO) == both
    assert cf.vanishes((left + 2 * right) ** 2 * cf.tr("psi1") - both, 99, model=TWO)


@pytest.mark.parametrize(
    "text", ["tr(X psi)", r"\tr X\psi_1", "tr(Xψ1)", "tr(ψ₁ X)", r"Tr[X.\[Psi]]", r"tr(X \psi_{1})"]
)
def test_spellings(text):
    assert cf.parse(text, model=ONE) == cf.tr("X psi1")


@pytest.mark.filterwarnings("ignore:psi1 is taken for a number")
def test_without_the_model_the_names_are_symbols():
    assert cf.parse("tr(psi1 X)") == sympy.Symbol("psi1") * cf.tr("X")
    assert cf.parse("psi tr(X^2)", model="SU(N)") == sympy.Symbol("psi") * cf.tr("XX")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: cf.parse("tr(X psi2)", model=ONE), "no matrix at fermions=1"),
        (lambda: cf.parse("psi tr(X)", model=ONE), "inside tr"),
        (lambda: cf.parse("tr(psi† psi)", model=ONE), "is an operator"),
        (lambda: cf.parse("tr(psipsi X)", model=ONE), "space between"),
        (lambda: cf.vanishes(cf.tr("X psi"), 2, model="SU(N)"), "no matrix psi1"),
        (lambda: cf.hironaka(2, 1, model=ONE), "no free module"),
        (lambda: cf.Matrices("G2", 1), "must be U"),
        (lambda: cf.Matrices("U(N)", -1), "must not be negative"),
        (lambda: cf.molien(2, 0, model="SU(N)"), "at least 1"),
        (lambda: cf.molien(2, 1, model=ONE).dimension((2,)), "1 fermionic"),
        (lambda: cf.molien(2, 1, model=ONE).index((1, 0), 3), "positive"),
        (lambda: cf.molien(2, 1).index((1,), 3), "has no index"),
        (lambda: cf.export(cf.tr("psi"), "mathematica"), "anticommute"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("N", [1, 2, 3, 4, 9])
def test_one_fermionic_matrix(N):
    t = sympy.Symbol("t")
    product = sympy.Poly(math.prod(1 + t ** (2 * k - 1) for k in range(1, N + 1)), t)
    series = cf.molien(N, 0, model=cf.Matrices("U(N)", 1))
    assert series.degeneracies(20) == [product.nth(n) for n in range(21)]
    assert [series.dimension(n) for n in range(12)] == [product.nth(n) for n in range(12)]


@pytest.mark.parametrize("group", ["U(N)", "SU(N)"])
@pytest.mark.parametrize(("N", "d", "K"), [(1, 1, 1), (2, 1, 2), (3, 2, 1), (4, 1, 1), (3, 0, 2)])
def test_three_ways_to_count(group, N, d, K, monkeypatch):
    series = cf.molien(N, d, model=cf.Matrices(group, K))
    boxes = [m for m in np.ndindex((7,) * (d + K)) if sum(m) == 6]
    far = series.degeneracies(200)
    for by_characters in (True, False):
        monkeypatch.setattr(unitary, "_prefers_characters", lambda *_: by_characters)  # noqa: B023
        counting._dimension.cache_clear()
        assert series.degeneracies(7) == far[:8]
        assert sum(map(series.dimension, boxes)) == far[6]
        signed = sum((-1) ** sum(m[d:]) * series.dimension(m) for m in boxes)
        assert series.index((1,) * (d + K), 6)[6] == signed


def test_the_bmn_index():
    series = cf.molien(2, 4, model=cf.Matrices("SU(N)", 3))
    assert series.index((1, 1, 1, 3, 2, 2, 2), 12) == REFERENCE["bmn_index"]["SU(2)"]


@pytest.mark.parametrize(("N", "d"), [(2, 0), (2, 2), (3, 1)])
def test_thermodynamics_is_the_sum_over_levels(N, d):
    counts = np.array(cf.molien(N, d, model=ONE).degeneracies(22), dtype=float)
    energies = np.arange(23) + d * (N * N - 1) / 2
    weights = counts * np.exp(-3 * energies)
    found = cf.thermodynamics(N, d, 3, model=ONE)
    assert float(found.energy) == pytest.approx(weights @ energies / weights.sum(), rel=1e-13)
    assert float(cf.partition_function(N, d, 3, model=ONE)) == pytest.approx(weights.sum())


def test_inner_products_and_relations_as_explicit_oscillators():
    explicit = Oscillators(1, 2, 4, is_traceless=False)

    def vector(expr):
        total = 0
        for term in sympy.Add.make_args(expr):
            number, rest = term.as_coeff_Mul()
            powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(rest))
            words = (atom.word for atom, n in powers for _ in range(n))
            text = "".join(f"tr({' '.join('X' if x == 1 else x + '†' for x in w)})" for w in words)
            total = total + float(number) * explicit.product(text)[:, [0]].toarray().ravel()
        return total

    texts = ["tr(X X psi1 psi2)", "tr(X psi2) tr(X psi1)", "tr(psi1 psi2)", "tr(psi2) tr(psi1)"]
    states = [cf.parse(text, model=TWO) for text in [*texts, "tr(psi1^3)", "tr(psi1^2 psi2)"]]
    vectors = np.array([*map(vector, states)])
    gram = np.array(cf.gram_matrix(states, model=TWO).subs(cf.N, 2), dtype=float)
    assert gram == pytest.approx(vectors.conj() @ vectors.T)
    relations = cf.trace_relations(2, (1, 2, 1), model=TWO)
    free, own = (cf.molien(N, 1, model=TWO).dimension((1, 2, 1)) for N in (9, 2))
    assert len(relations) == free - own > 0
    for relation in relations:
        assert abs(vector(relation)).max() < 1e-12
        assert cf.vanishes(relation, 2) and not cf.vanishes(relation, 4)
        assert not cf.vanishes(relation + cf.tr("X psi1 psi2 psi1"), 2)


def test_amitsur_and_levitzki():
    """ψ^(2N) = 0, and no lower power."""
    for N in (2, 3, 4):
        assert cf.vanishes(f"tr(X psi^{2 * N})", N, model=TWO)
        assert not cf.vanishes(f"tr(X psi^{2 * N - 1})", N, model=TWO)
    assert cf.trace_relation("psi2", "psi1") == (-cf.trace_relation("psi1", "psi2")).expand() != 0
