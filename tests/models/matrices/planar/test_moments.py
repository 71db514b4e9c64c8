import math
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy.utilities.iterables import multiset_partitions

import collective as cf
from collective.algebra.loops import closed
from collective.algebra.projection import Projection
from collective.engine.saddle.polynomials import Evaluator, in_floats
from collective.models.matrices.planar.moments import gaussians_for, in_cumulants, moments
from collective.models.matrices.planar.symmetry import symmetry_of
from collective.models.reading import read


def cumulant(loop):
    return int(closed(loop), 7) % 11 - 4


def crosses(one, other):
    return any(a < c < b < e for a, b in combinations(one, 2) for c, e in combinations(other, 2))


@given(st.text("123", min_size=1, max_size=7), st.integers(1, 7))
def test_moments_against_all_partitions(word, length):
    expected = sum(
        math.prod(cumulant("".join(word[i] for i in block)) for block in blocks)
        for blocks in multiset_partitions(len(word))
        if max(map(len, blocks)) <= length
        and not any(crosses(*two) for two in permutations(blocks, 2))
    )
    assert moments(cumulant, length)(word) == expected
    polynomial = Evaluator(in_cumulants({(closed(word),): 1}, length, Projection()))
    assert polynomial.value(np.array([*map(cumulant, polynomial.labels)]))[0] == expected


def test_the_longest_loop_has_its_catalan_number():
    moment = moments(lambda loop: int(len(loop) == 2), 2)
    assert moment("1" * 100) == math.comb(100, 50) // 51
    with pytest.raises(cf.TooLargeError, match="the limit is 100"):
        moment("1" * 101)


@pytest.mark.parametrize(
    ("text", "planes", "flips", "facts"),
    [
        ("-tr([X,Y]^2)", [(0, 1)], [], (True, True, True)),
        ("tr(X^4 + Y^4)", [], [(0,), (1,)], (True, True, False)),
        ("tr(X Y Z + X Z Y)", [], [(0, 1), (0, 2)], (True, True, False)),
        ("I tr(X [Y,Z])", [(0, 1)], [], (True, False, False)),
        ("I tr(X [Y,Z]) + tr(X^4 + Y^4)", [], [(0, 1), (0, 2)], (False, False, False)),
        ("tr(Y^4) + tr(X^2 + Z^2)^2", [(0, 2)], [(1,)], (True, True, False)),
    ],
)
def test_the_symmetries_are_found(text, planes, flips, facts):
    _, [potential], d = read([text], "SU(N)", None)
    gaussians = gaussians_for(in_floats(potential), d, Projection(trace=-1))
    found = symmetry_of(potential, Projection(trace=-1), gaussians, np.eye(d)[np.triu_indices(d)])
    assert (found.planes, found.flips, found[-3:]) == (tuple(planes), tuple(flips), facts)


def test_a_saddle_may_have_less_symmetry_than_its_potential():
    [potential] = read(["-tr([X,Y]^2)"], "U(N)", None).polynomials
    gaussians = gaussians_for(in_floats(potential), 2, Projection())
    found = symmetry_of(potential, Projection(), gaussians, np.array([1, 0, 1, 0.5, 0]))
    assert (found.planes, found.flips, found.is_round) == ((), ((1,),), False)
