"""The engine's rings, on a model that it has never seen: the invariants of a cyclic group.

Z_N multiplies each of d numbers by a root of unity. The invariants are the monomials whose degree
N divides, so every answer is known by counting.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

import flint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import collective as cf
from collective.algebra.words import words_up_to
from collective.engine.rings.decomposition import ProvedDecomposition
from collective.engine.rings.expansions import expansions, size_bound
from collective.engine.rings.invariants import Ring
from collective.engine.rings.points import as_sum
from collective.engine.rings.primaries import find_primaries
from collective.engine.rings.prover import Prover
from collective.engine.rings.quotient import Quotient
from collective.engine.rings.relations import vanishes
from collective.engine.rings.series import RationalSeries, one_minus_powers
from collective.engine.rings.standard import PRIME, StandardBasis
from collective.linalg.fields import Modular, Rational
from collective.models.matrices.groups.unitary import Unitary
from collective.models.matrices.ring import MatrixRing
from collective.models.vectors.invariants import Vectors
from collective.support.resources import Resources


class Cyclic(Ring):
    """The label (n1, …, nd) is the monomial with those powers."""

    kind, model, obstacle = cf.phi, "Z_N", None
    longest_generator = property(lambda self: self.N)
    primary_count = property(lambda self: self.d)

    def dimension(self, multidegree):
        return int(sum(multidegree) % self.N == 0)

    def level_counts(self, max_level):
        levels = range(max_level + 1)
        return [math.comb(n + self.d - 1, n) * (n % self.N == 0) for n in levels]

    def rational_series(self):
        below = one_minus_powers({self.N: self.d})
        counts = flint.fmpz_poly(self.level_counts(self.N * self.d))
        return RationalSeries(counts.mul_low(below, self.N * self.d), below)

    def fields(self, multidegree):
        return [multidegree]

    def is_free_at(self, multidegree):
        return False

    def integer_points(self, count, degree, spread, rng):
        return rng.integers(-spread, spread + 1, (self.d, 1, count))

    def evaluator(self, coordinates, modulus):
        def value(label):
            factors = (coordinates[a, 0] for a, n in enumerate(label) for _ in range(n))
            return reduce(modulus.times, factors)

        return value

    def primary_degrees(self):
        yield {self.N: self.d}

    def jacobian(self, primaries):
        raise ValueError("unknown")


@pytest.mark.parametrize(("N", "d"), [(2, 2), (3, 2), (2, 3), (3, 3), (5, 2)])
def test_a_new_model_needs_only_its_facts(N, d):
    parts = ProvedDecomposition(Cyclic(N, d), Resources(), None)
    assert set(parts.generators()) == {m for m in words_up_to(N, (N,) * d) if sum(m) == N}
    assert sum(map(len, parts.secondaries().values())) == N ** (d - 1)


def test_reduction_in_the_new_model():
    parts = ProvedDecomposition(Cyclic(3, 2), Resources(), [{((3, 0),): 1}, {((0, 3),): 1}])
    # (x²y)² = x³·xy²
    assert parts.components({((2, 1), (2, 1)): 1}) == {((1, 2),): {((3, 0),): 1}}
    assert parts.cutoffs() == {(1, 2): 1, (2, 1): 1}


def test_the_prover_says_no():
    prover = Prover(Cyclic(2, 2))
    assert prover.quotient([{((2, 0),): 1}, {((0, 2),): 1}], [1, 0, 1]) is not None
    assert prover.quotient([{((2, 0),): 1}, {((1, 1),): 1}], [1, 0, 1]) is None
    assert "degree 4" in prover.failure


def test_a_wrong_count_is_an_error_and_no_basis():
    class Miscounted(Cyclic):
        def dimension(self, multidegree):
            return super().dimension(multidegree) + 2 * (multidegree == (2, 2))

    with pytest.raises(ArithmeticError, match="Molien's rank"):
        StandardBasis(Miscounted(2, 2)).basis((2, 2), Resources())


@dataclass(frozen=True)
class Unaided(Vectors):
    """The engine must find for itself what the model would tell it."""

    def known_generators(self):
        return None

    def known_relations(self, degree):
        return None

    def proposed_primaries(self):
        return []


@pytest.mark.parametrize(("N", "d"), [(1, 3), (2, 3), (2, 4), (3, 4)])
def test_the_search_agrees_with_the_theorems_about_vectors(N, d):
    aided = ProvedDecomposition(Vectors(N, d), Resources(), None)
    assert aided.primaries() == Vectors(N, d).proposed_primaries()
    unaided = ProvedDecomposition(Unaided(N, d), Resources(), aided.primaries())
    assert unaided.generators() == aided.generators()
    assert unaided.secondaries() == aided.secondaries()
    assert unaided.groebner_basis() == aided.groebner_basis()


@pytest.mark.parametrize(("N", "d"), [(1, 5), (3, 5), (3, 6), (4, 6), (5, 6)])
def test_the_proposed_primaries_of_vectors_need_no_search(N, d):
    assert find_primaries(Prover(Vectors(N, d))) == Vectors(N, d).proposed_primaries()


def test_the_standard_basis_does_not_depend_on_the_order_of_requests():
    first, second = (StandardBasis(MatrixRing(2, 2, Unitary())) for _ in range(2))
    for m in [(1, 3), (4, 0), (2, 2)]:
        first.basis(m, Resources())
    assert first.basis((4, 3), Resources()) == second.basis((4, 3), Resources())


def test_expansions_with_coefficients_beyond_one_prime():
    big = 10**30 + 7
    target, unit = as_sum({((2, 0), (0, 2)): big, ((1, 1), (1, 1)): Fraction(1, 3)})
    [found] = expansions(Cyclic(2, 2), [((1, 1), (1, 1))], [(target,)], 4, Resources())
    assert found[0] * unit == big + Fraction(1, 3)
    assert size_bound((target,), 1) >= (3 * big + 1) * 10**4


def test_a_multiple_of_the_prime_does_not_vanish():
    square, product = ((1, 1), (1, 1)), ((0, 2), (2, 0))
    assert vanishes({square: 1, product: -1}, Cyclic(2, 2))
    assert not vanishes({square: 1, product: PRIME - 1}, Cyclic(2, 2))


@pytest.mark.parametrize("arithmetic", [Modular(PRIME), Rational()], ids=["modular", "rational"])
@settings(max_examples=15)
@given(powers=st.tuples(st.integers(1, 4), st.integers(1, 4)), weight=st.integers(-5, 5))
def test_the_quotient_by_a_regular_sequence(arithmetic, powers, weight):
    # x^a and (y + weight·x)^b leave the counts of a box with the sides a and b.
    (a, b), x, y = powers, (1, 0), (0, 1)
    second = {(y,) * k + (x,) * (b - k): math.comb(b, k) * weight ** (b - k) for k in range(b + 1)}
    quotient = Quotient([y, x], arithmetic)
    for n in range(1, a + b + 1):
        quotient.advance()
        quotient.divide_by([{(x,) * a: 1}] * (n == a) + [second] * (n == b))
        assert len(quotient.basis(n)) == sum(0 <= n - i < b for i in range(a))


@given(
    st.lists(st.integers(0, 9), max_size=5), st.dictionaries(st.integers(1, 4), st.integers(1, 3))
)
def test_a_rational_series_expands_and_gives_its_numerator_back(terms, degrees):
    above, below = flint.fmpz_poly([1, *terms]), one_minus_powers(degrees)
    series = RationalSeries(above, below)
    assert flint.fmpz_poly(series.expanded(20)).mul_low(below, 21) == above
    assert series.numerator_over(degrees) == above.coeffs()
    assert not degrees or series.numerator_over({}) is None
