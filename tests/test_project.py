"""The manual, the notebooks and the layout keep their promises."""

import ast
import importlib
import json
import os
import re
import shlex
from collections import Counter
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from traitlets.config import Config

import collective as cf
from collective.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# The first is a quick one.
NOTEBOOKS = sorted(
    ROOT.glob("examples/*.ipynb"), key=lambda path: (path.stem != "constraints", path)
)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_commands_run_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    text = page.read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    for arguments in re.findall(r"^\$ collective (.*)", text, re.MULTILINE):
        assert main(shlex.split(arguments)) == 0
    for target in re.findall(r"\]\(([\w./-]+)[#)]", text):
        assert (page.parent / target).exists()
    assert all(">>>" in block for block in re.findall(r"```python(.*?)```", text, re.DOTALL))


def test_the_listed_input_forms_parse():
    table = (ROOT / "docs" / "input-output.md").read_text("utf-8").split("\n\n")[3]
    fields, *others = (re.findall("`(.*?)`", row) for row in table.splitlines()[2:])
    assert set(map(cf.parse, fields)) == {cf.phi(2, 1)}
    assert all(cf.parse(form) != 0 for row in others for form in row)


def test_the_reference_names_everything():
    words = set(re.findall(r"\w+", (ROOT / "docs" / "reference.md").read_text("utf-8")))
    assert set(cf.__all__) - words == {"__version__"}


@pytest.mark.slow
def test_the_manual_has_the_verdicts_of_the_command(capsys):
    text = (ROOT / "docs" / "paper.md").read_text("utf-8")
    corrections, confirmations = text.split("## What is confirmed")
    assert main(["paper", "--json"]) == 0
    findings = json.loads(capsys.readouterr().out)["findings"]
    wrong = Counter(f["section"] for f in findings if not f["confirmed"])
    assert wrong == {"5": 9, "B.3": 2} | dict.fromkeys(
        ["2.2", "2.3", "3.2", "4.1", "6", "A.2", "A.3", "A.4"], 1
    )
    in_headings = re.findall(r"^## .* \((\S+)\)$", corrections, re.MULTILINE)
    in_text = re.findall(r"\b(?:In|in|of) ([2-6AB](?:\.\d)?)(?:,| has| is)", corrections)
    assert set(wrong) == {*in_headings, *in_text}
    confirmed = {f["section"][0] for f in findings if f["confirmed"]}
    assert confirmed == set(re.findall(r"^\| (\w) \|", confirmations, re.MULTILINE))


def shown(notebook):
    """For each cell, the kinds of its rich outputs, and all its text."""
    cells = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    return [
        (
            [set(output.data) for output in outputs if "data" in output],
            "".join(
                o.data["text/plain"] if "data" in o else o.text * (o.name == "stdout")
                for o in outputs
            ),
        )
        for outputs in cells
    ]


def differences(stored, fresh):
    """The cells whose words differ, or whose floats do by more than rounding on another machine."""

    def parts(kinds, text):
        pieces = re.split(r"(-?\d+\.\d*(?:e[-+]?\d+)?|\de-\d+)", text)
        return kinds, " ".join(pieces[::2]).split(), [*map(float, pieces[1::2])]

    def agree(old, new):
        return old[:2] == new[:2] and old[2] == pytest.approx(new[2], rel=1e-7, abs=1e-9)

    pairs = zip(stored, fresh, strict=True)
    return [(old, new) for old, new in pairs if not agree(parts(*old), parts(*new))]


def test_a_changed_number_in_a_notebook_is_noticed():
    stored = [([], "E = 1.1720984(8) at level 12")]
    assert not differences(stored, [([], "E =  1.17209840001(8) at level 12")])
    for text in ("E = 1.1720994(8) at level 12", "E = 1.1720984(8) at level 14"):
        assert differences(stored, [([], text)])


@pytest.mark.slow_after_first
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks_run_in_a_real_kernel(path, monkeypatch, tmp_path_factory):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(path, as_version=4)

    stored = shown(notebook)
    # Kernels that start side by side may pick the same port, so they use none.
    place = tmp_path_factory.mktemp("k") / "k"
    sockets = {} if os.name == "nt" else {"transport": "ipc", "ip": str(place)}
    NotebookClient(notebook, timeout=300, config=Config({"KernelManager": sockets})).execute()
    assert not differences(stored, shown(notebook))
    assert any(stored)


def test_a_class_name_means_one_thing():
    """No other class has it, and no alias of a type."""
    classes, assigned = Counter(), set()
    for path in Path(cf.__file__).parent.rglob("*.py"):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ClassDef):
                classes[node.name.lstrip("_")] += 1
            elif isinstance(node, ast.Assign | ast.AnnAssign):
                target = node.targets[0] if isinstance(node, ast.Assign) else node.target
                assigned.add(ast.unparse(target).lstrip("_"))
    assert classes["FockSpace"] == 1 and "Floats" in assigned
    assert [name for name, count in classes.items() if count > 1 or name in assigned] == []


@pytest.fixture
def benchmarks(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples" / "benchmarks")
    return importlib.import_module("manual"), importlib.import_module("speed")


def test_a_benchmark_replaces_its_own_row_and_no_other_text(benchmarks):
    with_row, page = benchmarks[0].with_row, "Before\n\n<!-- table: t -->\n\n\nAfter\n"
    for cells in [("stale", 0), ("b", 1), ("a|z", 2), ("b", 3)]:
        page = with_row(page, "t", ("Work", "Time"), cells)
    page = with_row(page, "t", ("Work", "Time"), ("c", 4), keys=["a|z", "b", "c"])
    table = "| Work | Time |\n|---|---|\n| a\\|z | 2 |\n| b | 3 |\n| c | 4 |\n"
    assert page == f"Before\n\n<!-- table: t -->\n\n{table}\nAfter\n"
    with pytest.raises(ValueError, match="no place"):
        with_row(page, "other", ("Work",), ("a",))


def test_the_page_of_figures_has_a_row_for_each_case_and_no_table_of_its_own(benchmarks):
    page = (ROOT / "docs" / "performance.md").read_text("utf-8")
    tables = dict(re.findall(r"<!-- table: (.*) -->\n\n((?:\|.*\n)+)", page))
    assert len(tables) == page.count("\n|---") == page.count("<!-- table")
    for name, cases in benchmarks[1].TABLES.items():
        rows = tables[name].splitlines()[2:]
        assert [row[2:].partition(" | ")[0] for row in rows] == [case.name for case in cases]
