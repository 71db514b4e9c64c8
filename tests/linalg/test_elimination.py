import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from collective.linalg.lifting import exact_relations, from_residues, moduli_for
from collective.linalg.modular import independent_rows, row_relations
from collective.linalg.residues import modulo, primes, root_of_unity

P = next(primes())


def residues(matrix, p=P):
    return modulo(p).of(matrix)


@given(st.integers(1, 150), st.integers(1, 150), st.integers(0, 100), st.integers(0, 99))
def test_rank_profile_and_relations_agree_with_flint(height, width, rank, seed):
    rng = np.random.default_rng(seed)
    # Sparse factors put dependent rows and columns in early places.
    left, right = (
        rng.integers(P, size=shape) * (rng.random(shape) < rng.choice([0.03, 0.2, 1]))
        for shape in ((height, rank), (rank, width))
    )
    matrix = left @ right % P
    reduced, found = flint.nmod_mat(matrix.T.tolist(), P).rref()
    expected = [next(j for j, x in enumerate(row) if x) for row in reduced.tolist()[:found]]
    assert independent_rows(residues(matrix), P) == expected
    rows, coefficients = row_relations(residues(matrix), P)
    assert rows == expected
    assert not ((coefficients.astype(int) @ matrix[rows] - np.delete(matrix, rows, 0)) % P).any()


@pytest.mark.parametrize("order", [1, 2, 9, 12, 1000])
def test_roots_have_their_order(order):
    p = next(primes(order))
    assert len({pow(root_of_unity(order, p), k, p) for k in range(2 * order)}) == order


def lift(matrix):
    def certify(relations, _):
        rows = np.array(matrix, dtype=object)
        return not any(sum(c * rows[i] for i, c in r.items()).any() for r in relations.values())

    return exact_relations(((p, residues(matrix, p)) for p in primes()), certify)


def test_large_coefficients_are_recovered():
    big = 10**40 + 1
    assert lift([[7, 0], [0, 1], [big, -2]]) == {2: {0: -big, 1: 14, 2: 7}}


def test_an_unlucky_prime_gives_no_false_relation():
    assert lift([[1, 0], [1, P]]) == {}
    assert lift([[P], [1]]) == {1: {0: -1, 1: P}}


def test_a_relation_that_a_faulty_proof_lets_through_is_caught_at_one_more_prime():
    images = ((p, residues([[1, 0], [1, P]], p)) for p in primes())
    with pytest.raises(ArithmeticError, match="one more"):
        exact_relations(images, lambda *_: True)


@given(st.lists(st.integers(-(10**80), 10**80), min_size=1, max_size=5))
def test_integers_are_rebuilt_and_confirmed(numbers):
    moduli = moduli_for(max(map(abs, numbers)), primes())
    images = [residues([numbers], p) for p in moduli]
    assert from_residues(images, moduli).entries() == numbers
    images[0][0, 0] += 1
    with pytest.raises(ArithmeticError, match="one more"):
        from_residues(images, moduli)


def test_too_small_a_bound_is_an_error_and_no_number():
    moduli = moduli_for(10**20, primes())
    with pytest.raises(ArithmeticError, match="one more"):
        from_residues([residues([[10**40]], p) for p in moduli], moduli)
