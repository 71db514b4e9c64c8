import itertools
import math

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from oracles import REFERENCE, gaussian_mean, grid, occupation_states, polynomials, substitute

import collective as cf
from collective import phi


def wave_function(state, rows):
    """The normalised, symmetrised product of Hermite polynomials."""
    levels = [word for word, count in state.occupations.items() for _ in range(count)]
    P = sum(
        math.prod(map(sympy.hermite, itertools.chain(*order), itertools.chain(*rows)))
        for order in set(itertools.permutations(levels))
    )
    return P / sympy.sqrt(gaussian_mean(P**2, rows))


@pytest.mark.parametrize(
    ("N", "d", "level"), [(1, 3, 4), (2, 2, 6), (3, 2, 5), (5, 1, 7), (2, 1, 0)]
)
def test_states(N, d, level):
    space = cf.FockSpace(N, d, level)
    expected = [tuple(filter(any, state)) for state in occupation_states(N, d, level)]
    assert sorted(state.words for state in space.states) == sorted(expected)
    assert space.dim == len(expected) == sum(cf.molien(N, d).degeneracies(level))
    levels = [state.level for state in space.states]
    assert levels == sorted(levels)
    assert [space.index(state.occupations) for state in space.states] == list(range(space.dim))
    assert [s.multidegree for s in space.hironaka_states] == [s.multidegree for s in space.states]


def test_level_tables_agree_with_published_counts():
    table = cf.FockSpace(3, 2, 7).level_table()
    assert table.column("states") == REFERENCE["degeneracies"]["3"][:8]
    assert table.column("infinite N") == REFERENCE["degeneracies"]["large"]


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("N", "d", "level", "expr"),
    [
        (2, 1, 4, "phi(1)^3 phi(2) - 2 phi(5) + 1/3"),
        (3, 1, 3, "phi(1)^3 + phi(2)^2"),
        (2, 2, 2, "phi(1,1)^2 + I phi(2,1) + phi(1,0) phi(0,3)"),
        (2, 3, 1, "phi(1,0,1) phi(0,0,1)^2"),
    ],
)
def test_matrix_elements_are_gaussian_integrals(N, d, level, expr):
    space, rows = cf.FockSpace(N, d, level), grid(N, d)
    waves = [wave_function(state, rows) for state in space.states]
    operator = substitute(cf.parse(expr), rows)
    expected = sympy.Matrix([[gaussian_mean(a * operator * b, rows) for b in waves] for a in waves])
    assert space.matrix(expr, exact=True) == expected
    assert space.matrix(expr).toarray() == pytest.approx(np.array(expected, dtype=complex))
    for state, wave in zip(space.states, waves, strict=True):
        assert sympy.expand(substitute(state.eigenstate(), rows) - wave) == 0


@settings(max_examples=15)
@given(polynomials(2))
def test_entries_do_not_depend_on_the_truncation(P):
    small, large = cf.FockSpace(4, 2, 4), cf.FockSpace(4, 2, 7)
    sector = cf.FockSpace(4, 2, multidegree=(3, 2))
    whole = large.matrix(P).toarray()
    assert (whole == whole.T).all()
    for part in (small, sector):
        places = [large.index(state) for state in part.states]
        assert part.matrix(P).toarray() == pytest.approx(whole[np.ix_(places, places)], abs=1e-8)


@settings(max_examples=10)
@given(polynomials(1), polynomials(1, factors=2))
def test_vectors(P, Q):
    space = cf.FockSpace(3, 1, 10)
    assert cf.vanishes(space.polynomial(space.vector(P, exact=True)) - P, 3)
    assert space.vector(P) @ space.vector(Q) == pytest.approx(float(cf.inner_product(P, Q, 3)))
    assert space.matrix(P) @ space.vector(Q) == pytest.approx(space.vector(P * Q), abs=1e-9)


def test_a_float_vector_gives_float_coefficients():
    space = cf.FockSpace(2, 1, 2)
    assert float(space.polynomial(space.vector(phi(2) / 3)).coeff(phi(2))) == pytest.approx(1 / 3)


def test_the_change_of_basis():
    space = cf.FockSpace(3, 2, multidegree=(2, 2))
    change, states = space.change_of_basis(), [s.eigenstate() for s in space.hironaka_states]
    assert change.det() != 0
    assert (change.T * change).expand() == cf.gram_matrix(states, 3)
    for state in space.hironaka_states:
        assert state.as_expr() == state.secondary * math.prod(
            p**n for p, n in state.occupations.items()
        )


def test_ladder_operators():
    space = cf.FockSpace(3, 2, 5)
    up, down = space.creation((1, 0)), space.annihilation((1, 0))
    assert ((up + down) / 2**0.5).toarray() == pytest.approx(space.matrix(phi(1, 0)).toarray())
    below = cf.FockSpace(3, 2, 4).dim
    assert (down @ up - up @ down).toarray()[:below, :below] == pytest.approx(3 * np.eye(below))
    raised = space.creation((2, 1), exact=True)[:, 0]
    assert raised == space.vector(cf.eigenstate(phi(2, 1)), exact=True) * sympy.sqrt(8)


def test_the_quartic_oscillator():
    levels = REFERENCE["quartic_oscillator"]
    assert cf.FockSpace(1, 1, 300).spectrum(phi(4) / 10, 3) == pytest.approx(levels, abs=1e-9)
    assert cf.FockSpace(3, 1, 40).spectrum(phi(4) / 10, 1) == pytest.approx(
        [3 * levels[0]], abs=1e-8
    )


@pytest.mark.parametrize(("N", "d", "level"), [(4, 1, 20), (3, 2, 16), (2, 3, 14)])
def test_the_pair_interaction(N, d, level):
    coupling, axes = sympy.Rational(1, 10), np.eye(d, dtype=int)
    potential = coupling / 2 * sum(N * phi(2 * e) - phi(e) ** 2 for e in axes)
    ground = d / 2 * (1 + (N - 1) * math.sqrt(1 + N * coupling))
    energies = cf.FockSpace(N, d, level).spectrum(potential, 1 + d)
    assert energies == pytest.approx([ground] + [ground + 1] * d, abs=1e-7)


def test_every_degenerate_copy_is_found_within_one_sector():
    # A uniform force leaves no parity, and shifts the degenerate levels rigidly.
    space, force = cf.FockSpace(3, 2, 14), (phi(1, 0) + phi(0, 1)) / 10
    energies, vectors = space.eigensystem(force, 12)
    assert energies == pytest.approx(np.repeat([3, 4, 5, 6], [1, 2, 6, 3]) - 0.03, abs=1e-9)
    assert vectors.T @ vectors == pytest.approx(np.eye(12), abs=1e-9)
    assert space.hamiltonian(force) @ vectors == pytest.approx(vectors * energies, abs=1e-8)
    assert space.spectrum(k=12).tolist() == [3] + [4] * 2 + [5] * 6 + [6] * 3
    assert len(cf.FockSpace(2, 1, 1).spectrum()) == 2


@pytest.mark.parametrize("coupling", [1e-200, 1e-14, 1e-6, 1e100])
def test_eigenvectors_are_orthonormal_at_any_coupling(coupling):
    # Only the centre of mass feels this; at rest it has <phi(1,0)^2> = N/2.
    space = cf.FockSpace(6, 2, multidegree=(7, 7))
    with pytest.warns(RuntimeWarning, match="projection"):
        energies, vectors = space.eigensystem(coupling * (phi(1, 0) ** 2 + phi(0, 1) ** 2))
    assert energies == pytest.approx([20 + 6 * coupling] * 6, rel=1e-13, abs=0)
    assert vectors.T @ vectors == pytest.approx(np.eye(6), abs=1e-12)


def test_digits_and_convergence():
    before = mpmath.mp.prec
    [energy] = cf.FockSpace(1, 1, 60).spectrum(phi(2) / 10, 1, digits=40)
    assert mpmath.mp.prec == before
    with mpmath.workdps(50):
        assert abs(energy - mpmath.sqrt(mpmath.mpf(6) / 5) / 2) < 1e-40
    bounds = cf.FockSpace(2, 1, 12).convergence(phi(4), 2).column("E0")
    assert bounds == sorted(bounds, reverse=True)
    assert len(set(bounds)) > 4


def test_extreme_numbers():
    space = cf.FockSpace(1000, 2, 6)
    assert space.dim == cf.FockSpace(6, 2, 6).dim
    assert space.states[1].occupations == {(0, 0): 999, (0, 1): 1}
    assert space.matrix(phi(0, 1))[0, 1] == pytest.approx(500**0.5)
    assert cf.FockSpace(10**30, 1, 1).matrix(phi(1))[0, 1] == pytest.approx(1e15 / 2**0.5)
    assert cf.FockSpace(1, 1, 2).hamiltonian("1e-30 phi(1)")[0, 1] * 1e30 == pytest.approx(0.5**0.5)
    assert cf.FockSpace(500, 1, multidegree=500).dim == 2300165032574323995027


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: cf.FockSpace(50, 3, 60).states, r"dimension \d{20,}"),
        (lambda: cf.FockSpace(1000, 3, 10**6).hamiltonian(), r"at least [\d.e]+ states"),
        (lambda: cf.FockSpace(1000, 3, multidegree=(300,) * 3).states, r"\d+ states"),
        (
            lambda: cf.FockSpace(6, 2, 24, memory_limit="4G").hamiltonian("phi(2,2)^2"),
            r"dimension \d+",
        ),
        (lambda: cf.FockSpace(2, 1, 10**9).states, r"\d+"),
        (lambda: cf.FockSpace(6, 2, 12, memory_limit="1M").hamiltonian(), "limit is 1.0 MiB"),
        (lambda: cf.FockSpace(6, 2, 14).matrix(1, exact=True), "exact matrix"),
        (lambda: cf.FockSpace(2, 1, 2).matrix("g phi(1)"), "free symbol g"),
        (lambda: cf.FockSpace(2, 1, 2).spectrum("g phi(1)", digits=20), "free symbol g"),
        (lambda: cf.FockSpace(2, 1, 2).spectrum("I phi(1)"), "not Hermitian"),
        (lambda: cf.FockSpace(2, 1, 2).hamiltonian("I g phi(1)", exact=True), "not Hermitian"),
        (lambda: cf.FockSpace(2, 1, 2).matrix("1e-400 phi(1)"), "range of floats"),
        (lambda: cf.FockSpace(2, 1, 2).vector(phi(3)), "outside the truncation"),
        (lambda: cf.FockSpace(2, 1, 2).index([3]), "outside"),
        (lambda: cf.FockSpace(2, 1, 2).index({0: 2, 1: 1}), "add up to 3"),
        (lambda: cf.FockSpace(2, 1, 2).polynomial([1]), "1 components"),
        (lambda: cf.FockSpace(2, 1, -1), "negative"),
        (lambda: cf.FockSpace(2, 1), "max_level or multidegree"),
    ],
)
def test_bad_input(work, cause):
    with pytest.raises(ValueError, match=cause):
        work()
