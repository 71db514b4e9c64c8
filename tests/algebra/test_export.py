import pytest
import sympy

import collective as cf
from collective import phi


def test_lists_and_matrices():
    items = [1, phi(1, 1) ** 2 / 3]
    assert cf.export(items) == "[1, phi(1, 1)**2/3]"
    assert cf.export(items, "mathematica") == "{1, phi[1, 1]^2/3}"
    assert cf.export(items, "latex") == r"\left\{1, \frac{\phi(1,1)^{2}}{3}\right\}"
    assert cf.export(sympy.Matrix([items]), "mathematica") == "{{1, phi[1, 1]^2/3}}"


def test_singular_declares_its_ring():
    text = cf.export([1, cf.N * sympy.Symbol("std") * phi(1, 1) ** 2 / 3], "singular")
    ring, ideal = text.split("\n", 1)
    assert ring == "ring R = 0, (phi_1_1, N, c_std), dp;"
    assert ideal == "ideal L = 1,\n  (1/3)*N*c_std*phi_1_1^2;"
    with pytest.raises(ValueError, match="rational"):
        cf.export("sqrt(2) phi(1)", "singular")


def test_a_reduction_is_written_as_its_sum():
    reduction = cf.hironaka(3, 2).reduce("phi(2,2)")
    for text in (cf.export(reduction, "latex"), str(reduction)):
        assert sympy.expand(cf.parse(text) - reduction) == 0


@pytest.mark.parametrize("format", ["text", "latex", "mathematica", "singular"])
@pytest.mark.parametrize("name", ['x; system("ls")', r"\input{a}", "I", "a b"])
def test_a_name_never_becomes_code(format, name):
    with pytest.raises(ValueError, match="rename"):
        cf.export(sympy.Symbol(name) * phi(1), format)


def test_an_unknown_format():
    with pytest.raises(ValueError, match="latex"):
        cf.export(1, "maple")


def test_tables_are_matrices():
    assert cf.export(cf.hironaka(2, 2).cutoffs(), "mathematica") == "{{phi[1, 1], 1}}"
    assert cf.export({"c": cf.molien(2, 2).numerator}) == "c = [[0, 0, 1], [1, 1, 1]]"
    assert cf.export([["phi(1)", 2], [3, 4]]) == "[[phi(1), 2], [3, 4]]"
    with pytest.raises(ValueError, match="equally long"):
        cf.export([[1], [2, 3]])


@pytest.mark.parametrize("name", ["R", "N"])
def test_a_definition_cannot_shadow_the_singular_ring(name):
    with pytest.raises(ValueError, match="taken"):
        cf.export({name: cf.N}, "singular")
