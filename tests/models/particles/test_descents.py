import itertools
import math
import pickle
from collections import Counter

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import collective as cf
from collective.linalg.modular import independent_rows
from collective.linalg.residues import modulo, primes
from collective.models.particles.coordinates import read_particles
from collective.models.particles.secondaries.points import root_points
from collective.models.particles.secondaries.primaries import primary_words


def major_indices(sigma):
    inverse = [sigma.index(n) for n in sorted(sigma)]
    return tuple(sum(i for i in range(1, len(s)) if s[i - 1] > s[i]) for s in (sigma, inverse))


def rank_at_root_points(elements, N):
    p = next(primes(N))
    points = root_points(N, 2, p, 12 * math.factorial(N))
    rows = []
    for element in elements:
        terms = read_particles(element, N, 2)
        rows.append([int(c) % p for c in terms.values()] @ points.values(list(terms)) % p)
    return len(independent_rows(modulo(p).of(np.array(rows).astype(np.int64)), p))


@pytest.mark.parametrize("N", [2, 3, 4])
def test_the_elements_are_independent_at_the_root_points(N):
    basis = list(cf.descent_basis(N))
    assert rank_at_root_points(basis, N) == len(basis) == math.factorial(N)
    assert rank_at_root_points([*basis[:-1], basis[0] * cf.phi(1, 0)], N) == len(basis) - 1


def test_the_bidegrees_are_the_major_indices_and_moliens():
    basis, numerator = cf.descent_basis(5), cf.molien(5, 2).numerator
    permutations = list(itertools.permutations(range(1, 6)))
    assert Counter(map(major_indices, permutations)) == dict(numerator)
    for bidegree in [(0, 0), (3, 2), (4, 4), (5, 6), (10, 10), (1, 0), (11, 11)]:
        own = [basis[sigma] for sigma in permutations if major_indices(sigma) == bidegree]
        assert list(basis.at(bidegree)) == own


def test_indexing():
    basis = cf.descent_basis(4)
    by_permutation = [basis[sigma] for sigma in itertools.permutations(range(1, 5))]
    assert [basis[n] for n in range(basis.size)] == by_permutation == list(basis)
    assert basis[-1] == by_permutation[-1]
    assert list(pickle.loads(pickle.dumps(basis))) == by_permutation
    with pytest.raises(IndexError, match="24"):
        basis[24]
    for wrong in [(1, 2, 3), (0, 1, 2, 3), (1, 1, 2, 3)]:
        with pytest.raises(ValueError, match="no permutation"):
            basis[wrong]


def test_forty_particles():
    basis = cf.descent_basis(40)
    assert basis.size == math.factorial(40)
    assert basis[(2, 1, *range(3, 41))] == cf.trace_relation((1, 0), (0, 1))
    assert basis[basis.size - 1] == cf.Gamma(*((n, 39 - n) for n in range(40)))
    assert pickle.loads(pickle.dumps(basis[10**40])) == basis[10**40]
    assert len(basis.at((4, 3))) == cf.molien(7, 2).numerator[4, 3]


WORDS = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 2)).filter(any), max_size=3)


@settings(max_examples=20)
@given(WORDS, st.integers(1, 4))
def test_straightening_differs_by_a_trace_relation(words, N):
    expr = sympy.Symbol("g") * sympy.Mul(*(cf.phi(*word) for word in words)) + cf.phi(2, 2) / 3
    basis = cf.descent_basis(N)
    reduction = basis.reduce(expr)
    assert cf.vanishes(reduction.as_expr() - expr, N)
    assert set(reduction) <= set(basis)
    fields = set().union(*(c.atoms(type(cf.phi(1, 0))) for c in reduction.values()))
    assert fields <= {cf.phi(*word) for word in primary_words(N, 2)}


def test_an_element_reduces_to_itself():
    basis = cf.descent_basis(4)
    assert all(dict(basis.reduce(element)) == {element: 1} for element in basis)
