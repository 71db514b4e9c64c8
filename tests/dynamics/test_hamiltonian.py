import itertools

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import grid, polynomials, product, substitute, words

import collective as cf
from collective import N, phi
from collective.paper.printed import CONSTRAINTS


def assert_is_the_particle_operator(psi, count, d):
    rows = grid(count, d)
    wave = substitute(psi, rows)
    direct = sum(x**2 * wave - wave.diff(x, 2) for x in itertools.chain(*rows)) / 2
    point = {x: sympy.Rational(n + 2, 3) for n, x in enumerate(itertools.chain(*rows))}
    for H in (cf.Hamiltonian(d), cf.Hamiltonian(d, count)):
        assert sympy.expand((substitute(H(psi), rows) - direct).xreplace(point)) == 0


@pytest.mark.slow_after_first
@pytest.mark.parametrize("d", [1, 2, 3])
@settings(max_examples=8)
@given(data=st.data())
def test_H_is_differentiation_in_particle_coordinates(d, data):
    P = data.draw(polynomials(d, 3, 2))
    assert_is_the_particle_operator(P * cf.Hamiltonian(d).ground_state, 2, d)
    assert_is_the_particle_operator(P, 3, d)


def test_H_takes_any_function_of_the_fields():
    assert_is_the_particle_operator(sympy.sin(phi(1, 2)) / (1 + phi(2, 0)) + N, 2, 2)
    H = cf.Hamiltonian(2)
    psi = sympy.expand((phi(1, 0) + phi(0, 1)) * H.ground_state)
    assert sympy.expand(H(psi) - (N + 1) * psi) == 0


def test_the_formula_is_the_operator():
    H, psi = cf.Hamiltonian(2), phi(1, 0) ** 2 * phi(1, 1) * phi(0, 2) ** 2
    assert sympy.expand(H.formula(2).subs(sympy.Symbol("Psi"), psi).doit() - H(psi)) == 0


@pytest.mark.parametrize(("label", "text"), CONSTRAINTS.items())
def test_the_papers_nine_constraints(label, text):
    assert cf.trace_relation(*label) == cf.parse(text)
    check = cf.check_eigenstate(text)
    assert check.is_eigenstate
    assert check.energy == N * len(label[0]) / 2 + len(label)


def test_not_every_constraint_is_an_eigenstate():
    check = cf.check_eigenstate(cf.trace_relation(1, 3), N=1)
    assert not check
    assert check.residual == -3 * (phi(1) ** 2 - phi(2))
    assert cf.check_eigenstate(cf.trace_relation(1, 2), N=1)
    assert not cf.check_eigenstate(cf.trace_relation(1, 2))


@given(polynomials(2, 3).filter(bool))
def test_energy_and_residual_rebuild_the_image(P):
    H, check = cf.Hamiltonian(2), cf.check_eigenstate(P, d=2)
    image = H(P * H.ground_state) / H.ground_state
    assert sympy.expand(image - check.energy * P - check.residual) == 0


@given(st.lists(words(2), min_size=1, max_size=3), st.sampled_from([None, 1, 4]))
def test_completions_are_eigenstates(label, count):
    P = sympy.Symbol("g") * product(label) + sympy.I * cf.trace_relation(*label)
    assert cf.check_eigenstate(cf.eigenstate(P, count), count).is_eigenstate


def test_one_particle_completions_are_hermite_polynomials():
    [[x]] = rows = grid(1, 1)
    assert substitute(cf.eigenstate(phi(6)), rows) == sympy.hermite(6, x) / 64


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: cf.check_eigenstate(0, d=1), "zero is not a state"),
        (lambda: cf.eigenstate((N - 2) * phi(1), 2), "zero is not a state"),
        (lambda: cf.check_eigenstate(1), "give d"),
        (lambda: cf.check_eigenstate(phi(1), d=2), "d = 2"),
        (lambda: cf.check_eigenstate("phi(2) phi(1,1)"), r"use phi\(2, 0\) for d = 2"),
        (lambda: cf.eigenstate(phi(1) + phi(2)), "homogeneous"),
        (lambda: cf.Hamiltonian(0), "at least 1"),
        (lambda: cf.Hamiltonian(1, 2.5), "integer"),
        (lambda: cf.Hamiltonian(1)(phi(1, 1)), "d = 1"),
    ],
)
def test_bad_input(work, cause):
    with pytest.raises(ValueError, match=cause):
        work()
