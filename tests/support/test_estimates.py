"""An estimate is a number to other libraries, and keeps its error in arithmetic and in text."""

import csv
import decimal
import io
import math
import operator
import statistics
from fractions import Fraction

import numpy as np
import pandas
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import collective as cf
from collective import Estimate


def test_it_is_a_scalar_that_unpacks():
    frame = pandas.DataFrame({"N": [2, 3], "E": Estimate(5.297603, 9e-5)})
    assert frame["E"].tolist() == pandas.Series(Estimate(5.297603, 1), [0, 1]).tolist()
    assert frame["E"].tolist() == [5.297603, 5.297603]
    value, error = Estimate(1.5, 0.1)
    assert (value, error, type(value)) == (1.5, 0.1, float)


@pytest.mark.parametrize("name", ["mean", "variance", "stdev", "harmonic_mean", "fmean"])
def test_statistics_claims_no_error_that_it_does_not_know(name):
    found = getattr(statistics, name)([Estimate(1.0, 0.1), Estimate(2.0, 0.1)])
    assert found == getattr(statistics, name)([1.0, 2.0])
    assert getattr(found, "error", 1) > 0


def test_errors_add():
    assert [*Estimate(3, 0.25) - Estimate(1, 0.5)] == [2, 0.75]
    assert [*sum([Estimate(3, 0.25), Estimate(1, 0.5)])] == [4, 0.75]
    for factor in (-4, -4.0, Fraction(-4), np.float64(-4), np.int64(-4)):
        assert [*Estimate(3, 0.25) * factor] == [*factor * Estimate(3, 0.25)] == [-12, 1]
        assert [*Estimate(3, 0.25) / factor] == [-0.75, 0.0625]
        assert [*factor - Estimate(3, 0.25)] == [-7, 0.25]
    assert [*abs(-Estimate(3, 0.25))] == [3, 0.25]
    assert (0 * Estimate(3, math.inf)).error == 0
    assert (1 / Estimate(1, 2)).error == (Estimate(1, math.inf) + 1).error == math.inf
    assert repr(2 * cf.ComplexEstimate(1j, 0.1) + Estimate(1, 0.1) * 1j) == "0.0(4) + 3.0(4)j"
    assert (np.array([1.0, 2.0]) * Estimate(2, 1)).dtype == float
    assert cf.parse("2.5 phi(1)") == cf.parse(str(Estimate(2.5, 0.1) * cf.phi(1)))


numbers, errors = st.floats(-100, 100).map(lambda x: round(x, 3)), st.floats(1e-6, 10)


@given(numbers, errors, numbers, errors, st.sampled_from(["add", "sub", "mul", "truediv"]))
def test_the_error_of_a_result_covers_all_corners(a, da, b, db, name):
    assume(b)
    operation = getattr(operator, name)
    found = operation(Estimate(a, da), Estimate(b, db))
    assume(found.error < math.inf)
    corners = [operation(x, y) for x in (a - da, a + da) for y in (b - db, b + db)]
    assert max(abs(x - found.value) for x in corners) == pytest.approx(found.error, rel=1e-5)


def test_it_prints_the_digits_that_are_known():
    given = Estimate(1.234567891234, 0), Estimate(-1.2, 11.1), Estimate(5.40112494, math.inf)
    assert [*map(repr, given)] == ["1.234567891234(0)", "0(20)", "5.4(inf)"]
    assert repr(Estimate(-1e-9, 1e-3)) == "0.000(2)"


def test_export():
    known, unknown = Estimate(1.5, 0.1), Estimate(1234.5, math.inf)
    assert cf.export(known, "latex") == cf.export(known) == "1.5(1)"
    assert (
        cf.export([known, unknown], "latex") == r"\left\{1.5(1), 1.2 \cdot 10^{3}(\infty)\right\}"
    )
    assert (
        cf.export([known, unknown], "mathematica") == "{Around[1.5, 0.1], Around[1234.5, Infinity]}"
    )
    assert cf.export(cf.ComplexEstimate(1 - 2j, 0.1), "latex") == "1.0(1) - 2.0(1) i"
    assert cf.export(known, "csv") == "value,error\n1.5,0.1"
    table = cf.Table(("N", "E"), ((2, known), (3, 2.0)))
    assert cf.export(table, "csv") == "N,E,E error\n2,1.5,0.1\n3,2.0,"
    assert r"2 & 1.5(1) \\" in cf.export(table, "latex")
    with pytest.raises(ValueError, match="no numbers with errors"):
        cf.export([known], "singular")


@pytest.mark.parametrize("text", ["x\r=1+1", "x\n=1+1", "x\r\n=1+1", 'x",=1+1'])
def test_text_stays_in_its_cell(text):
    written = cf.export(cf.Table((text,), ((text,),)), "csv")
    assert [*csv.reader(io.StringIO(written, newline=""))] == [[text], [text]]


def test_printing_ignores_the_decimal_context():
    def printed():
        energy = cf.partition_function(2, 1, 1, digits=30)
        table = cf.Table(("error",), ((1.201e-7,),))
        return repr(Estimate(1.1720984, 8e-7)), str(table), f"{energy:.24f}", cf.export(1.25e-30)

    usual = printed()
    strict = decimal.Context(prec=2, rounding=decimal.ROUND_UP, traps=[decimal.Inexact], Emin=-3)
    with decimal.localcontext(strict) as context:
        assert printed() == usual
        assert not any(context.flags.values())
    assert usual[0] == "1.1720984(8)"
