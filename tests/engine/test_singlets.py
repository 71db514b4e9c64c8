"""Elements at points modulo primes, against the loop equations in exact fractions."""

import itertools
import math
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import collective as cf
from collective.algebra.fields import total_multidegree
from collective.algebra.polynomial import multiply
from collective.algebra.words import add, words_up_to
from collective.engine.gaussian.moments import Moments
from collective.engine.rings.points import as_sum
from collective.engine.singlets.actions import divisors, raising_parts
from collective.engine.singlets.blocks import ONE, ExactBlock, Request, block_of, primes_needed
from collective.engine.singlets.elements import Elements, SingularPointsError
from collective.engine.singlets.frames import Frame
from collective.engine.singlets.singlets import Singlets
from collective.models.matrices.groups.unitary import SpecialUnitary, Unitary
from collective.models.matrices.ring import MatrixRing
from collective.models.vectors.invariants import Vectors
from collective.notation.reading import read_polynomial
from collective.support.resources import Resources

CASES = [
    (MatrixRing(2, 2, Unitary()), "tr(XXYY) + 3 tr(X) tr(XXY)"),
    (MatrixRing(3, 2, SpecialUnitary()), "tr(XYXY) - 2 tr(XX)^2"),
    (MatrixRing(10**6, 2, SpecialUnitary()), "tr(XXY)"),
    (Vectors(1, 2), "sigma(1,2) sigma(1,1)"),
    (Vectors(2, 3), "sigma(1,2) sigma(2,3) + 5 sigma(3,3)^2"),
]


def singlets_of(gaussian, level=5):
    return Singlets(gaussian, words_up_to(level, (level,) * gaussian.d), Resources())


def by_loop_equations(gaussian, bras, operator, kets):
    moments = Moments(gaussian.laplacian, gaussian.N)
    left, right = (
        [gaussian.laplacian.complete({f: 1}, gaussian.N) for f in basis] for basis in (bras, kets)
    )
    return [
        [moments.mean(multiply(bra, multiply(operator, v))) for v in right]
        for bra in map(gaussian.spelling.mirrored, left)
    ]


def element(singlets, operator, target, source):
    [block] = singlets.exact_blocks(
        [Request(operator, singlets.whole(target), singlets.whole(source))]
    )
    return block


def fractions(block):
    return [[Fraction(int(x), block.denominator) for x in row] for row in block.integers.tolist()]


@pytest.mark.parametrize(("gaussian", "text"), CASES)
def test_every_block(gaussian, text):
    singlets, (operator, _) = singlets_of(gaussian), as_sum(read_polynomial(text).polynomial)
    bases, compared = singlets.bases, 0
    for source, kets in bases.items():
        gram = element(singlets, ONE, source, source)
        assert fractions(gram) == by_loop_equations(gaussian, kets, {(): 1}, kets)
        for shift in raising_parts(gaussian, operator):
            if bras := bases.get(add(source, shift)):
                expected = by_loop_equations(gaussian, bras, dict(operator), kets)
                assert (
                    fractions(element(singlets, operator, add(source, shift), source)) == expected
                )
                compared += 1
    assert compared > 3


@pytest.mark.parametrize(("gaussian", "text"), CASES)
def test_the_bound_holds_without_the_slack_of_a_prime(gaussian, text):
    singlets, (operator, _) = singlets_of(gaussian, 6), as_sum(read_polynomial(text).polynomial)
    own = [total_multidegree(f, gaussian.d) for f, _ in operator]
    for source, shift in itertools.product(singlets.bases, raising_parts(gaussian, operator)):
        if (target := add(source, shift)) in singlets.bases:
            bound = max(gaussian.element_bound(add(add(source, target), m), operator) for m in own)
            assert (
                max(map(abs, element(singlets, operator, target, source).integers.entries()))
                <= bound
            )


def test_too_few_primes_are_an_error():
    gaussian = Vectors(10**9, 1)
    moduli = primes_needed(gaussian, 0, as_sum({(): 1})[0])
    singlets = singlets_of(gaussian, 4)
    request = Request(ONE, singlets.whole((4,)), singlets.whole((4,)))
    residues = Elements(gaussian, singlets.bases, moduli, seed=0).residues(request)
    with pytest.raises(ArithmeticError, match="fails at one more"):
        block_of(gaussian, request, residues, moduli)


def test_singular_points_are_drawn_again():
    class Unlucky(Vectors):
        draws = []  # noqa: RUF012

        def integer_points(self, count, degree, spread, rng):
            self.draws.append(spread)
            points = super().integer_points(count, degree, spread, rng)
            return points * (self.draws.count(2**10) != 1)

    assert singlets_of(Unlucky(3, 1), 4).frame((4,)).exact[1] == [Fraction(15, 2)]
    assert Unlucky.draws.count(2**10) == 2

    class Hopeless(Vectors):
        def integer_points(self, *arguments):
            return 0 * super().integer_points(*arguments)

    with pytest.raises(SingularPointsError):
        singlets_of(Hopeless(3, 1), 4).frame((4,))


@given(st.lists(st.sampled_from("abc"), max_size=7), st.integers(0, 4))
def test_divisors_count_the_subsets(letters, most):
    factors = tuple(sorted(letters))
    found = divisors(factors, most)
    assert all(tuple(sorted(part + rest)) == factors for part, rest, _ in found)
    assert sum(d.ways for d in found) == sum(math.comb(len(factors), k) for k in range(most + 1))


def test_a_frame_tames_hilberts_matrix():
    size, scale = 40, math.lcm(*range(1, 82))

    def hankel(shift):
        rows = [[scale // (i + j + 1 + shift) for j in range(size)] for i in range(size)]
        return ExactBlock(flint.fmpz_mat(rows), scale)

    frame = Frame(hankel(0))
    assert frame.in_floats(hankel(0), frame) == pytest.approx(np.eye(size), abs=1e-14)
    # Between Legendre's polynomials on [0, 1], x has Gauss's nodes as its eigenvalues.
    nodes = (np.polynomial.legendre.leggauss(size)[0] + 1) / 2
    assert np.linalg.eigvalsh(frame.in_floats(hankel(1), frame)) == pytest.approx(nodes, abs=1e-14)


def test_memory_is_asked_for_before_the_states_are_listed():
    singlets = Singlets(MatrixRing(3, 2, Unitary()), words_up_to(16, (16, 16)), Resources(2**24))
    with pytest.raises(cf.TooLargeError, match="the operators on"):
        singlets.reserve([])
    assert "bases" not in vars(singlets)


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("model", "N", "multidegree"),
    [("SU(N)", 7, (3, 3)), ("U(N)", 4, (3, 3)), ("SU(N)", 3, (2, 2, 1))],
)
def test_states_that_no_insertion_reaches_are_orthonormal(model, N, multidegree, monkeypatch):
    """tr [X,Y]³ is one. The inner product comes from the loop equations."""
    monkeypatch.setattr("collective.engine.singlets.elements._QUICK", 2)
    space = cf.FockSpace(N, len(multidegree), multidegree=multidegree, model=model)
    states = [state.eigenstate() for state in space.states[-4:]]
    assert cf.gram_matrix(states, N, model=model).expand() == sympy.eye(4)


def test_insertions_and_full_contractions_give_the_same_elements(monkeypatch):
    def matrix():
        return cf.FockSpace(4, 2, 8, model="SU(N)", parity=1).matrix("tr(XXYY)").toarray()

    inserted = matrix()
    monkeypatch.setattr("collective.engine.singlets.elements._QUICK", 99)
    assert (matrix() == inserted).all()
