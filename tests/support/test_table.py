"""Tables and series in a notebook, in pandas and in a spreadsheet."""

import csv
import io
import pickle

import pandas
import pytest
import sympy

import collective as cf

TABLE = cf.Table(
    ("E0 estimate", "error", "state"),
    ((0.1 + 0.2, 1.201e-7, -cf.tr("XX") / 2), (None, float("inf"), "=SUM(A1) costs $1, <b>$2")),
)


def test_columns_and_digits():
    assert TABLE["error"] == [1.201e-7, float("inf")] and TABLE[0] == TABLE.rows[0]
    assert str(TABLE).splitlines()[1].split()[:2] == ["0.3", "1.3e-07"]
    assert pickle.loads(pickle.dumps(list(TABLE))) == list(TABLE.rows)
    with pytest.raises(KeyError, match="there are E0 estimate, error, state"):
        TABLE["E1"]


def test_csv_has_all_digits_and_runs_no_formula():
    header, first, second = csv.reader(io.StringIO(cf.export(TABLE, "csv")))
    assert tuple(header) == TABLE.columns and float(first[0]) == 0.1 + 0.2
    assert cf.parse(first[2]) == TABLE[0][2] and first[2][0] == second[2][0] == " "
    assert cf.export(cf.Table(("x",), ((-1.5e-9,),)), "csv") == "x\n-1.5e-09"
    with pytest.raises(ValueError, match="only a table"):
        cf.export(cf.phi(1), "csv")


def test_pandas():
    frame = pandas.DataFrame(TABLE)
    assert tuple(frame.columns) == TABLE.columns and frame["error"][0] == 1.201e-7
    frame = cf.thermodynamics(3, 2, [1, 1000]).table().to_pandas()
    assert frame["energy"].dtype == float and frame["entropy"][1].endswith("e-431")


def test_expressions_are_typeset_and_text_is_not():
    page = TABLE._repr_html_()
    assert rf"\({sympy.latex(TABLE[0][2])}\)" in page
    assert "costs <span>$</span>1, &lt;b&gt;<span>$</span>2" in page
    assert r"\frac{N}{2}" in cf.check_eigenstate("phi(2)")._repr_html_()
    series = cf.perturbation_series("phi(4)", 2, N=1)
    assert r"\left(- \frac{21}{8}\right) g^{2} + O(g^{3})" in series._repr_latex_()
    assert type(pickle.loads(pickle.dumps(series))) is list
    assert r"\phi(3)" in cf.trace_relations(1, 3)._repr_latex_()
