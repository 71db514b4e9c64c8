"""Every table leaves as CSV and as LaTeX, and all JSON names its model."""

import csv
import io
import json
import shlex

import pytest

from collective.cli import main

TABLES = [
    "fock -N 2 --max-level 2",
    "fock -N 2 --max-level 4 --convergence",
    "spectrum -N 1 -d 1 -k 2",
    "large-n -d 2 -k 2 --model O(N)",
    "integral --action N*tr(X^2+Y^2) --model U(N)",
    "molien -N 3",
    "molien -N 2 --max-level 3 --model U(N)",
    "thermo -N inf --temperature 0.5 1 --model SU(N)",
]


def output(line, capsys):
    assert main(shlex.split(line)) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("line", TABLES)
def test_a_table_in_both_forms(line, capsys):
    rows = [*csv.reader(io.StringIO(output(f"{line} --csv", capsys)))]
    latex = output(f"{line} --format latex", capsys)
    assert len(rows) > 2 and latex.startswith(rf"\begin{{array}}{{{'r' * len(rows[0])}}}")
    assert latex.count(r"\\") == len(rows)


@pytest.mark.parametrize(
    "line", [*TABLES, "check tr(X) --model U(N)", "reduce -N 1 phi(2)", "analyze -N 2"]
)
def test_json_names_the_model(line, capsys):
    expected = line.partition("--model ")[2] or "bosons"
    assert json.loads(output(f"{line} --json", capsys))["model"] == expected


def test_matrix_relations_are_named_by_their_letters(capsys):
    assert "Gamma[(Y)^2 (Y X)] =" in output("analyze -N 2 --model U(N) --all", capsys)
