"""Residues against Python's integers, at the sizes where floats would round."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from collective.linalg.residues import Modulus, Total, modulo, primes

P, Q = itertools.islice(primes(), 2)
HUGE = st.integers(-(10**40), 10**40)
LARGEST = P // 2 - 1  # odd, so that rounding shows


def agrees(residues, exact, p=P):
    return (abs(residues) <= np.asarray(p) // 2 + 1).all() and not np.any(
        (residues.astype(np.int64).astype(object) - exact) % np.array(p, dtype=object)
    )


@given(HUGE, HUGE)
def test_operands_of_any_size_are_reduced_first(a, b):
    for p in (P, [P, Q, P]):
        modulus = Modulus(p)
        assert agrees(modulus.times(modulus.of(a), b), a * b, p)
        assert agrees(modulus.plus(a, b), a + b, p)
        assert agrees(modulus.minus(a, b), a - b, p)
        assert agrees(modulus.times(Fraction(a, 7), 7), a, p)
        assert agrees(modulus.combination([a, 3], np.array([modulus.of(b)] * 2)), (a + 3) * b, p)


def test_arrays_of_every_integer_type():
    for dtype in (np.int16, np.int32, np.int64):
        top = int(np.iinfo(dtype).max)
        assert agrees(modulo(P).times(np.array([top], dtype), np.array([-top], dtype)), -top * top)
    stored = np.full(1, LARGEST, np.float32)
    assert agrees(modulo(P).times(stored, stored), LARGEST**2)


def test_long_sums_of_the_largest_residues_stay_exact():
    length, modulus = 100_489, modulo(P)
    row, exact = np.full((1, length), float(LARGEST)), length * LARGEST**2
    assert agrees(modulus.matmul(row, row.T), exact)
    assert agrees(modulus.contract("ijc,ijc->c", *[row.reshape(317, 317, 1)] * 2), exact)
    assert agrees(modulus.combination([LARGEST] * length, row.T), exact)
    total = Total(modulus, (2, 1))
    total.add_matmul(slice(1), row, row.T)
    for _ in range(40_000):
        total.add_times(slice(1, 2), row[0, :1], row[0, :1])
    assert agrees(total.value(), np.array([[exact], [40_000 * LARGEST**2]], dtype=object))


def test_a_prime_that_would_pass_the_bound_is_refused():
    with pytest.raises(ValueError, match="below"):
        Modulus(2**20 + 7)
