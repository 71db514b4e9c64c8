import pytest
import sympy

from collective.algebra.growth import leading_term
from collective.notation.parsing import parse_with_functions as parse


@pytest.mark.parametrize(
    ("text", "coefficient", "power"),
    [
        ("exp(-r^2)/N + x/N^2", "exp(-r^2)", "-1"),
        ("(1/r + exp(-r))/(N - 1)", "1/r + exp(-r)", "-1"),
        ("pi/(N r + N)", "pi/(r + 1)", "-1"),
        ("sqrt(N^2 + 1) - N", "1/2", "-1"),
        ("sqrt(2) N^(-3/2)", "sqrt(2)", "-3/2"),
        ("r^2", "r^2", "0"),
    ],
)
def test_the_leading_term(text, coefficient, power):
    found = leading_term(parse(text))
    assert sympy.simplify(found.coefficient - parse(coefficient)) == 0
    assert found.power == parse(power)


@pytest.mark.parametrize("text", ["log(N)/N", "exp(-N r)", "2^N", "1/(N + r)", "sin(N)"])
def test_what_is_no_power_is_refused(text):
    with pytest.raises(ValueError, match="does not behave as a power of N"):
        leading_term(parse(text))
