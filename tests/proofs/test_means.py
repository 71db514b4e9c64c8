"""The equations of the bootstrap, against published counts and against free oscillators."""

import math
from fractions import Fraction
from functools import cache
from itertools import product

import pytest

from collective import TooLargeError
from collective.algebra.projection import Projection
from collective.proofs.bootstrap.alphabet import Symmetries
from collective.proofs.bootstrap.forms import ONE, I, SolvedEquations, add_to
from collective.proofs.bootstrap.forms import product as times
from collective.proofs.bootstrap.means import MAX_LEVEL, Means, Measure, numbered, spelled


def real(terms):
    return {words: (Fraction(c), Fraction(0)) for words, c in terms.items()}


def trap(d):
    return real({((a, a),): "1/2" for a in range(1, d + 1)})


COMMUTATOR = trap(2) | real({((1, 1, 2, 2),): 1, ((1, 2, 1, 2),): -1})
ROUND = Symmetries(rotations=((0, 1),), flips=((1,),), mirrors=((1,),))


@pytest.mark.slow_after_first
@pytest.mark.parametrize("counts", [{4: 3, 6: 8, 8: 22, 10: 77, 12: 326}, {14: 1569}])
def test_the_published_counts_of_free_means(counts):
    """Lin and Zheng, arXiv:2507.21007."""
    measure = Measure("ground state", 2, COMMUTATOR, symmetries=ROUND)
    assert {level: Means(measure, level).free_count() for level in counts} == counts


@cache
def planar_pairings(word, weight):
    """⟨XX⟩ = ⟨XΠ⟩ = −⟨ΠX⟩ = −⟨ΠΠ⟩ = weight."""
    pairs = (n for n in range(1, len(word)) if abs(word[n]) == abs(word[0]))
    both = (
        planar_pairings(word[1:n], weight) * planar_pairings(word[n + 1 :], weight) for n in pairs
    )
    return sum(both) * (weight if word[0] > 0 else -weight) if word else 1


@pytest.mark.parametrize("projection", [Projection(), Projection(-1), Projection(0, -1, 1)])
def test_free_oscillators_satisfy_the_equations(projection):
    means = Means(Measure("ground state", 2, trap(2), projection), 7)
    weight, words = Fraction(1, 2 * projection.denominator), means.words

    def value(form):
        """An imaginary part is the later of two unknowns of one word."""
        total = 0
        for term, c in form.items():
            parts = (
                0
                if words[n] == words[n - 1] or not n
                else planar_pairings(numbered(words[n]), weight)
                for n in term
            )
            total += Fraction(int(c.numerator), int(c.denominator)) * math.prod(parts)
        return total

    for word in (w for n in range(6) for w in product((1, 2, -1, -2), repeat=n)):
        if len(word) + sum(n < 0 for n in word) <= 7:
            assert value(means.mean(spelled(word))) == planar_pairings(word, weight)


def test_the_gaussian_integral_has_the_catalan_numbers():
    means = Means(Measure("integral", 2, trap(2), symmetries=ROUND), 8)
    moments = [means.of_traces(real({((1,) * n,): 1})) for n in (2, 4, 6, 8)]
    assert moments == [{(): n} for n in (1, 2, 5, 14)]
    assert means.of_traces(real({((1, 2, 1, 2),): 1})) == {}


def test_rotations_that_give_no_charge_still_count():
    turning = Symmetries(rotations=((0, 1), (1, 2)))
    means = Means(Measure("matrices", 3, {}, symmetries=turning), 4)
    difference = {((3,) * 4,): 1, ((1, 1, 2, 2),): -2, ((1, 2, 1, 2),): -1}
    assert means.of_traces(real(difference)) == {}


def test_a_later_equation_reaches_the_products():
    solved = SolvedEquations()
    x, y, z = solved.unknown(1), solved.unknown(1), solved.unknown(3)
    solved.impose(add_to(dict(z), times(x, y), -1))
    solved.impose(times(I, add_to(dict(x), ONE, -2)))
    assert solved.reduced(z) == add_to({}, y, 2)
    with pytest.raises(ValueError, match="contradict"):
        solved.impose(x)


def test_the_limits():
    gaussian = Measure("integral", 1, trap(1))
    catalan = math.comb(MAX_LEVEL, MAX_LEVEL // 2) // (MAX_LEVEL // 2 + 1)
    assert Means(gaussian, MAX_LEVEL).mean(spelled((1,) * MAX_LEVEL)) == {(): catalan}
    with pytest.raises(TooLargeError, match="level"):
        Means(gaussian, MAX_LEVEL + 1)
    with pytest.raises(TooLargeError, match="words"):
        Means(Measure("ground state", 2, COMMUTATOR, symmetries=ROUND), 17)
