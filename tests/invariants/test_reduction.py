from functools import cache

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import monomials_of_degree, polynomials, positions, substitute

import collective as cf
from collective import phi

ring_of = cache(cf.hironaka)


@pytest.mark.parametrize(
    ("N", "d", "largest"),
    [
        (1, 2, 3),
        (2, 2, 4),
        (3, 2, 3),
        (4, 2, 3),
        (5, 2, 2),
        (6, 2, 2),
        (4, 1, 9),
        (3, 3, 2),
        (2, 4, 1),
    ],
)
@settings(max_examples=12)
@given(data=st.data())
def test_a_reduction_equals_its_input(N, d, largest, data):
    ring, P, x = ring_of(N, d), data.draw(polynomials(d, largest)), data.draw(positions(N, d))
    reduction = ring.reduce(P)
    assert substitute(reduction, x) == substitute(P, x)
    assert set(reduction) <= set(ring.secondaries)
    assert all(c != 0 and c.free_symbols <= set(ring.primaries) for c in reduction.values())


@pytest.mark.parametrize(
    ("N", "expr"),
    [(5, phi(8, 8)), (9, phi(5, 5)), (12, phi(7, 6)), (2, phi(1, 1) ** 45), (5, phi(2, 2) ** 3)],
)
def test_large_reductions(N, expr):
    x = [[i * i - 7, 3 - 2 * i] for i in range(N)]
    assert cf.evaluate(cf.hironaka(N, 2).reduce(expr), x) == substitute(expr, x)


def test_only_the_needed_secondaries_are_computed():
    assert cf.hironaka(1000, 2).reduce("N phi(40,0) phi(9,9)") == {phi(9, 9): 1000 * phi(40, 0)}


def test_the_relation_of_degree_four_by_both_methods():
    corrected = cf.parse(
        "-6 phi(2,2) + phi(2,0) phi(0,2) - phi(1,0)^2 phi(0,2) - phi(2,0) phi(0,1)^2"
        " + phi(1,0)^2 phi(0,1)^2 - 4 phi(1,1) phi(1,0) phi(0,1) + 2 phi(1,1)^2"
        " + 4 phi(2,1) phi(0,1) + 4 phi(1,2) phi(1,0)"
    )
    relation = ring_of(3, 2).relation(phi(2, 2))
    assert -6 * relation == corrected
    assert cf.check_eigenstate(relation).is_eigenstate
    found = [r.expr for r in cf.null_relations(monomials_of_degree(4, 2), 3)]
    assert [r / r.coeff(phi(2, 2)) for r in found if r.has(phi(2, 2))] == [relation]


def test_symbolic_coefficients_and_zero():
    ring, g = ring_of(2, 2), sympy.Symbol("g")
    P = (g + sympy.sqrt(2)) * phi(2, 1) + sympy.I * phi(1, 1) ** 2 / (g + 1)
    assert cf.vanishes(P - ring.reduce(P), 2)
    nothing = ring.reduce(g * cf.trace_relation((1, 0), (1, 1), (0, 2)))
    assert nothing == {}
    assert str(nothing) == "0"


@pytest.mark.slow_after_first
@pytest.mark.parametrize(("N", "d"), [(3, 2), (2, 3), (4, 2)])
@settings(max_examples=8)
@given(data=st.data())
def test_structure_constants_are_commutative_and_associative(N, d, data):
    ring = ring_of(N, d)
    a, b, c = (data.draw(st.sampled_from(ring.secondaries[:10])) for _ in range(3))
    assert ring.structure_constants(a, b) == ring.structure_constants(b, a)

    def times(reduction, factor):
        return sum(
            f * h * t
            for s, f in reduction.items()
            for t, h in ring.structure_constants(s, factor).items()
        )

    left, right = times(ring.structure_constants(a, b), c), times(ring.structure_constants(b, c), a)
    # Any values of the primaries and the secondaries must do, not only those of particles.
    values = {
        atom: data.draw(st.integers(-99, 99)) for atom in (*ring.primaries, *ring.irreducibles)
    }
    assert (left - right).xreplace(
        {sympy.sympify(k): sympy.Integer(v) for k, v in values.items()}
    ) == 0


def test_the_table_and_the_matrices():
    ring, x = ring_of(3, 2), [[1, 4], [-2, 3], [5, 7]]
    table = ring.structure_table()
    assert all(substitute(f, x) == substitute(a * b, x) for (a, b), f in table.items())
    P = phi(2, 1) + phi(1, 0) * phi(1, 1)
    row = sympy.Matrix([[substitute(s, x) for s in ring.secondaries]])
    assert row * substitute(ring.multiplication_matrix(P), x) == substitute(P, x) * row


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: ring_of(3, 2).reduce(phi(2)), "d = 2"),
        (lambda: ring_of(3, 2).structure_constants(phi(2, 2), 1), "not a secondary"),
        (lambda: ring_of(3, 2).structure_constants(2 * phi(1, 1), 1), "not a secondary"),
        (lambda: ring_of(3, 2).structure_constants(phi(1, 0), 1), "not a secondary"),
        (lambda: ring_of(3, 2).structure_constants(phi(1, 1) + 1, 1), "not a secondary"),
        (lambda: ring_of(9, 2).reduce(phi(40, 40)), r"it involves \d+ terms"),
        (lambda: ring_of(9, 2).reduce(phi(1, 1) ** 12), "too large"),
        (lambda: ring_of(2, 1).reduce(phi(10**9)), "too large"),
        (lambda: ring_of(9, 2).multiplication_matrix(phi(1, 1)), "too large"),
        (lambda: ring_of(5, 2).structure_table(), "too large"),
    ],
)
def test_bad_input(work, cause):
    with pytest.raises(ValueError, match=cause):
        work()
