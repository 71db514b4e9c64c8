import pytest
import sympy
from hypothesis import given, settings
from oracles import gaussian_mean, grid, monomials_of_degree, polynomials, substitute

import collective as cf
from collective import phi


def energy(P, d, N=None):
    H = cf.Hamiltonian(d, N)
    return H(P * H.ground_state) / H.ground_state


@settings(max_examples=15)
@given(polynomials(2, factors=2), polynomials(2, factors=2))
def test_overlaps_are_gaussian_integrals(P, Q):
    rows = grid(2, 2)
    expected = gaussian_mean(substitute(P * Q, rows), rows)
    assert cf.inner_product(P, Q, 2) == cf.inner_product(P, Q).subs(cf.N, 2) == expected


@settings(max_examples=15)
@given(polynomials(2), polynomials(2))
def test_H_is_hermitian(P, Q):
    assert cf.inner_product(P, energy(Q, 2)) == cf.inner_product(energy(P, 2), Q)


def test_antilinearity_and_normalisation():
    g = sympy.Symbol("g")
    assert cf.inner_product(1, 1) == 1
    assert cf.inner_product(sympy.I * cf.N * phi(1), phi(1)) == -sympy.I * cf.N**2 / 2
    assert cf.inner_product(g, g, 2) == g * g.conjugate()


@pytest.mark.parametrize(("N", "d", "degree"), [(1, 1, 4), (2, 1, 5), (2, 2, 4), (3, 2, 4)])
def test_the_null_space_is_the_span_of_the_trace_relations(N, d, degree):
    monomials = monomials_of_degree(degree, d)
    null = [v.dot(monomials) for v in cf.gram_matrix(monomials, N).nullspace()]
    multidegrees = [(degree,)] if d == 1 else [(a, degree - a) for a in range(degree + 1)]
    assert len(null) == sum(len(cf.trace_relations(N, m)) for m in multidegrees) > 0
    assert all(cf.vanishes(P, N) for P in null)


@pytest.mark.parametrize(("N", "d", "degree"), [(None, 1, 4), (2, 1, 4), (1, 2, 2), (2, 2, 3)])
def test_projectors_on_whole_levels(N, d, degree):
    monomials = monomials_of_degree(degree, d)
    labels = cf.gamma_expansion(sum(monomials))
    operators = [cf.projector(*label, N=N) for label in labels]
    for P in monomials:
        state = cf.eigenstate(P, N)
        assert sympy.expand(sum(p(state) for p in operators) - state) == 0
    operators += [cf.physical_projector(N)] if N else []
    for P in monomials:
        images, image_of_H = [p(P) for p in operators], energy(P, d, N)
        for place, (p, image) in enumerate(zip(operators, images, strict=True)):
            assert p(image) == image
            assert sympy.expand(p(image_of_H) - energy(image, d, N)) == 0
            assert all(p(images[k]) == operators[k](image) for k in range(place))


@given(polynomials(1, 3))
def test_the_physical_projector_removes_exactly_the_null_part(P):
    keep = cf.physical_projector(2)
    assert cf.vanishes(keep(P) - P, 2)
    assert keep(P * cf.trace_relation(1, 1, 2)) == 0


def test_bad_projectors():
    with pytest.raises(ValueError, match="zero word"):
        cf.projector(0, 1)
    with pytest.raises(ValueError, match="d = 1"):
        cf.projector(1, 1)(phi(1, 1))
