import itertools

import pytest
import sympy
from hypothesis import given, settings
from oracles import assert_solves_its_equation, grid, polynomials, substitute

import collective as cf


@settings(max_examples=10)
@given(polynomials(2, factors=2), polynomials(2, factors=2))
def test_joining_and_splitting_are_derivatives_in_particle_coordinates(P, Q):
    rows = grid(2, 2)
    f, h, flat = substitute(P, rows), substitute(Q, rows), list(itertools.chain(*rows))
    for N in (None, 2):
        joined = substitute(cf.joining(P, Q, N), rows)
        assert sympy.expand(joined - sum(f.diff(x) * h.diff(x) for x in flat)) == 0
        split = substitute(cf.splitting(P, N), rows)
        assert sympy.expand(split - sum(f.diff(x, 2) for x in flat)) == 0


@pytest.mark.slow_after_first
@pytest.mark.parametrize(("N", "d"), [(1, 1), (2, 2), (3, 1), (4, 1)])
def test_the_jacobian_and_the_effective_potential_in_particle_coordinates(N, d):
    ring, rows = cf.hironaka(N, d), grid(N, d)
    flat = list(itertools.chain(*rows))
    change = sympy.Matrix([substitute(u, rows) for u in ring.primaries]).jacobian(flat)
    J = substitute(ring.jacobian, rows)
    root = 1 / sympy.sqrt(J)
    direct = -sum(root.diff(x, 2) for x in flat) / root / 2
    ratios = set()
    for shift in (2, 5):
        point = {x: sympy.Integer(n * n + shift * n) for n, x in enumerate(flat)}
        ratios.add(abs(J.xreplace(point) * change.xreplace(point).det()))
        assert substitute(ring.effective_potential, rows).xreplace(point) == direct.xreplace(point)
    assert len(ratios) == 1


@pytest.mark.parametrize(("N", "d"), [(2, 2), (4, 1)])
def test_the_jacobian_solves_its_equation(N, d):
    assert_solves_its_equation(cf.hironaka(N, d))


def test_the_papers_building_blocks():
    h = cf.building_block
    assert len(cf.duplicate_free_product(h(3), h(4))) == 6
    assert cf.duplicate_free_product(h(3), h(3), h(3)) == cf.closed_form_bases(5, 9)
    with pytest.raises(ValueError, match="at least 3"):
        h(2)
    with pytest.raises(cf.TooLargeError):
        _ = cf.hironaka(30, 1).jacobian
