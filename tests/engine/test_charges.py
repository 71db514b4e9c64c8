"""Conserved charges, against trying all of them."""

import itertools

from hypothesis import given
from hypothesis import strategies as st

from collective.engine.charges import Charge, conserved

CHANGES = st.lists(st.tuples(*[st.integers(-3, 3)] * 4), max_size=4)


@given(CHANGES)
def test_the_changes_of_sign_are_all_found(changes):
    every = (Charge(weights, 2) for weights in itertools.product((0, 1), repeat=4))
    kept = [charge for charge in every if not any(map(charge.of, changes))]
    found = conserved(changes, 4, modulus=2)
    assert len(kept) == 2 ** len(found) and set(found) <= set(kept)


def test_a_pair_term_keeps_only_the_difference():
    [charge] = conserved([(1, 1, 0), (0, 0, 2)], 3)
    assert charge.of((1, 0, 0)) == -charge.of((0, 1, 0)) != 0 == charge.of((2, 2, 5))
