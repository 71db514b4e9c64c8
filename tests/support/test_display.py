import io
import pickle
import subprocess
import sys

import pytest
import sympy

import collective as cf
from collective.support import progress
from collective.support.display import brief


def results():
    ring, space = cf.hironaka(5, 2), cf.FockSpace(3, 2, 5)
    return [
        ring,
        ring.secondaries,
        ring.secondaries[9],
        ring.reduce("phi(6,6)"),
        ring.towers(),
        ring.towers()[1],
        ring.coinvariant_relations(),
        cf.molien(1000, 2),
        cf.Hamiltonian(2),
        cf.check_eigenstate(cf.phi(2) * cf.trace_relation(*[1] * 12)),
        cf.projector(1, 1),
        cf.physical_projector(2),
        cf.verify_secondaries(6, 2, [1, 1]),
        cf.rank_test(2, [1], (1, 1)),
        cf.null_relations(["phi(1)^2", "phi(2)"], 1)[0],
        space,
        space.states,
        space.states[5],
        space.hironaka_states,
        space.hironaka_states[9],
        cf.FockSpace(2, 1, 99).level_table(),
        cf.thermodynamics(2, 2, 1),
        cf.thermodynamics(2, 2, [1, 2]),
        cf.temperature_inversion(2, 3),
    ]


@pytest.mark.parametrize("result", results(), ids=lambda result: type(result).__name__)
def test_results_show_briefly_and_pickle(result):
    assert len(repr(result)) < 4000
    assert " at 0x" not in repr(result)
    rich = getattr(result, "_repr_latex_", None) or result._repr_html_
    assert rich()[0] in "$<"
    assert len(rich()) < 12000
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_a_pickled_ring_and_its_keys_work_in_another_process():
    ring = cf.hironaka(3, 2)
    data = pickle.dumps((ring, ring.reduce("phi(2,2)")))
    code = (
        "import pickle, sys, collective as cf; ring, old = pickle.load(sys.stdin.buffer);"
        "sys.exit(not (ring.reduce('phi(2,2)') == old and old[cf.phi(1, 1) ** 2] * 3 == 1))"
    )
    assert subprocess.run([sys.executable, "-c", code], input=data).returncode == 0


def test_tables_keep_text_as_text():
    assert "&lt;b&gt;" in cf.Table(("name",), (("<b>",),))._repr_html_()


@pytest.mark.parametrize(
    ("terminal", "delay", "shown"), [(True, 0, True), (False, 0, False), (True, 60, False)]
)
def test_progress_is_for_long_work_on_terminals(monkeypatch, terminal, delay, shown):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "QUIET_SECONDS", delay)
    assert (len(cf.hironaka(4, 2).secondaries), len(cf.hironaka(3, 3).secondaries)) == (24, 36)
    assert ("Gram matrices" in stream.getvalue()) == ("secondaries" in stream.getvalue()) == shown


def test_importing_leaves_the_heavy_libraries_alone():
    heavy = {"scipy", "matplotlib", "lark", "distributed", "tqdm"}
    code = f"import collective, sys; print(*sys.modules.keys() & {heavy})"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


def test_long_work_reports_in_a_pipe(monkeypatch, capsys):
    monkeypatch.setattr(progress, "PIPED_SECONDS", 0)
    assert (len(cf.hironaka(4, 2).secondaries), len(cf.hironaka(3, 3).secondaries)) == (24, 36)
    lines = capsys.readouterr().err
    assert "Gram matrices, N = 4: 1 of 5 after 0 min, about 0 min left" in lines
    assert "secondaries, N = 3, d = 3: 1 of 36 after 0 min" in lines


def test_a_brief_expression_keeps_a_coefficient_of_many_digits():
    assert brief(10**5000 * sympy.Symbol("x")) == "1" + "0" * 5000 + "*x"
