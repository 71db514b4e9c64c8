"""An argument of the wrong shape is named in the error."""

import pytest

import collective as cf

SPACE = cf.FockSpace(1, 1, 1)


@pytest.mark.parametrize(
    ("call", "sentence"),
    [
        (lambda: SPACE.sweep(cf.contact(1), 5), "couplings must be a list"),
        (lambda: cf.plots.sweep(SPACE, cf.contact(1), 5), "couplings must be a list"),
        (lambda: SPACE.convergence(levels=4), "levels must be a list"),
        (lambda: SPACE.polynomial(5), "a vector must be a list"),
        (lambda: SPACE.index(5), "words must be a list"),
        (lambda: SPACE.density([1, 0], "x"), "points must be real numbers"),
        (lambda: SPACE.expectation(1, [[1, 0], [1]]), "rows of equal length"),
        (lambda: SPACE.one_body("x"), "the matrix must be numbers"),
        (lambda: cf.plots.spectrum(3), "needs a FockSpace"),
        (lambda: cf.load(5), "must be text or a Path"),
        (lambda: cf.molien(8, 2, model="U(N)").denominator, "its N is 8, and the limit is 7"),
    ],
)
def test_the_cause_is_named(call, sentence):
    with pytest.raises((TypeError, ValueError), match=sentence):
        call()
