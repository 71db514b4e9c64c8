import csv
import json
import shlex
import signal
import subprocess
import sys
import time

import psutil
import pytest
import scipy.io
import scipy.sparse
import sympy
from numpy import load

import collective as cf


def test_the_module_runs_and_has_a_version():
    output = subprocess.check_output([sys.executable, "-m", "collective", "--version"], text=True)
    assert output == f"collective {cf.__version__}\n"


@pytest.mark.parametrize(
    "command", ["", "analyze", "reduce", "check", "verify", "fock", "molien", "thermo", "paper"]
)
def test_help(run, command):
    status, out, _ = run(*command.split(), "--help")
    assert (status, out[:6]) == (0, "usage:")


def test_analyze_is_short_unless_asked(run):
    status, out, err = run("analyze", "-N", 6, "-d", 2)
    assert (status, err) == (0, "")
    assert len(out.splitlines()) < 80
    assert max(map(len, out.splitlines())) <= 100
    assert "Secondaries: 720" in out
    assert "7 instead of 8" in out
    assert "phi(1, 1)**15" not in out
    assert "phi(1, 1)**15" in run("analyze", "-N", 6, "--all")[1]


@pytest.mark.slow_after_first
@pytest.mark.parametrize(("N", "d"), [(1, 1), (1, 2), (3, 2), (4, 1), (2, 3)])
def test_analyze_json(run, N, d):
    report = json.loads(run("analyze", "-N", N, "-d", d, "--json", "--degrees", 3)[1])
    assert tuple(map(cf.parse, report["secondaries"])) == cf.hironaka(N, d).secondaries
    assert not all(relation["is_eigenstate"] for relation in report["relations"])
    for relation in report["relations"]:
        assert cf.vanishes(relation["relation"], N)
        assert cf.check_eigenstate(relation["completion"] or relation["relation"], N)
    assert "completed: " in run("analyze", "-N", N, "-d", d, "--degrees", 3)[1]


def test_analyze_counts_by_degree_where_the_primaries_mix_multidegrees(run):
    arguments = ["analyze", "-N", 2, "-d", 4, "--model", "U(N)", "--degrees", 0, "--no-cutoffs"]
    expected = cf.molien(2, 4, model="U(N)").numerator_by_degree
    assert json.loads(run(*arguments, "--json")[1])["numerator"] == [
        {"degree": degree, "count": count} for degree, count in enumerate(expected) if count
    ]
    assert "1 + x**2 + 4*x**3 + x**4 + x**6" in run(*arguments)[1]


def test_reduce(run):
    expected = cf.hironaka(3, 2).reduce("-phi(2,2)")
    for more in ([], ["--format", "latex"], ["--format", "mathematica"]):
        assert sympy.expand(cf.parse(run("reduce", "-N", 3, "-phi(2,2)", *more)[1]) - expected) == 0
    assert cf.vanishes(run("reduce", "-N", 3, "phi(2,2)", "--relation")[1], 3)
    assert len(json.loads(run("reduce", "-N", 3, "phi(2,2)", "--json")[1])["reduction"]) == 5


def test_fock_writes_matrices_with_labels(run, tmp_path):
    space, arguments = cf.FockSpace(3, 2, 4), ["fock", "-N", 3, "--max-level", 4]
    arguments += ["--potential", "phi(4,0)/10"]
    expected = space.hamiltonian("phi(4,0)/10")
    assert "removed" in run(*arguments, "--save", tmp_path / "H.npz", "--convergence")[1]
    report = json.loads(run(*arguments, "--save", tmp_path / "H.mtx", "--json")[1])
    assert report["energies"] == space.spectrum("phi(4,0)/10").tolist()
    assert (scipy.sparse.load_npz(tmp_path / "H.npz") != expected).nnz == 0
    assert type(scipy.sparse.load_npz(tmp_path / "H.npz")) is type(expected)
    assert (scipy.io.mmread(tmp_path / "H.mtx").toarray() == expected.toarray()).all()
    assert load(tmp_path / "H.npz")["labels"].tolist() == list(map(repr, space.states))
    assert f"state 2 {space.states[1]}" in (tmp_path / "H.mtx").read_text()


@pytest.mark.parametrize(
    ("arguments", "key", "rows"),
    [
        ("molien -N 3", "numerator", 6),
        ("molien -N 3 --by-degree --method classes", "numerator", 7),
        ("molien -N 1000 --max-level 4", "levels", 5),
        ("molien -N 4 --zeros", "zeros", 12),
        ("thermo -N 3 -d 3 --beta 1e-6 1/2 --digits 20", "thermodynamics", 2),
    ],
)
def test_tables_json_csv_and_plots_agree(run, tmp_path, arguments, key, rows):
    table = list(csv.DictReader(run(*arguments.split(), "--csv")[1].splitlines()))
    records = json.loads(run(*arguments.split(), "--json")[1])[key]
    assert table == [{name: str(value) for name, value in row.items()} for row in records]
    text = run(*arguments.split(), "--plot", tmp_path / "a.png")[1]
    assert len(table) == len(text.splitlines()) - 2 == rows
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "COMMAND"),
        ("analyze -N 0", "at least 1"),
        ("analyze -N 2.5", "invalid int"),
        ("analyze -N 3 -d -1", "at least 1"),
        ("analyze -N 30", "limit"),
        ("analyze -N 3 --jobs 0", "--jobs"),
        ("analyze -N 9 --save no/such/folder.json", "does not exist"),
        ("reduce -N 3 'phi(2'", "never closed"),
        ("reduce -N 3 -d 3 'phi(2,2)'", "d = 3"),
        ("check missing.txt", "neither a file"),
        ("check my_relations -d 2", "neither a file"),
        ("verify missing.json", "missing.json"),
        ("fock -N 3 --max-level 2 --potential g", "free symbol g"),
        ("fock -N 3 --max-level 2 --save H.txt", ".npz or .mtx"),
        ("fock -N 50 -d 3 --max-level 60", "dimension"),
        ("thermo -N 3 --beta -1", "beta"),
        ("thermo -N 3 --beta -1e-3", "beta"),
        ("molien -N 1000", "limit"),
        ("analyze -N 4 --degrees 40", "limit"),
        ("analyze -N 1 -d 50", "the limit is 1 million"),
        ("analyze -N 30", "the 2.7e32 secondaries"),
        ("analyze -N 6 --memory-limit 1k", "(--memory-limit or"),
        ("analyze -N 3 --memory-limit lots", "error: --memory-limit"),
        ("fock -N 3", "give --max-level or --multidegree"),
        ("fock -N 3 --max-level -1", "error: --max-level"),
        ("fock -N 3 --multidegree 1", "error: --multidegree"),
        ("fock -N 3 --max-level 2 -k 0", "error: -k"),
        ("fock -N 3 --max-level 2 --potential 'sin x'", "error: --potential"),
        ("thermo -N 3 --digits 0", "error: --digits"),
        ("thermo -N 3 --beta max_level", "--beta must be a finite real number, not 'max_level'"),
        ("check 1", "give -d"),
    ],
)
def test_bad_input_gives_one_line_and_status_two(run, arguments, cause):
    status, out, err = run(*shlex.split(arguments))
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert cause in err


def test_a_failure_is_never_a_verdict(run, monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("the scheduler is gone")

    monkeypatch.setattr("collective.cli.analyze.hironaka", fail)
    status, _, err = run("analyze", "-N", 3)
    assert (status, "the scheduler is gone" in err) == (2, True)


def test_a_warning_is_one_line_and_no_table_shows_none(run):
    err = run("fock", "-N", 2, "--multidegree", 1, 1, "--potential", "phi(2,0)")[2]
    assert err.startswith("collective: warning: the potential leaves")
    assert "None" not in run("fock", "-N", 2, "--max-level", 2, "--convergence")[1]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the supervisor needs Linux")
@pytest.mark.parametrize(("target", "status"), [("parent", 130), ("child", 2)])
def test_work_inside_flint_can_be_stopped(target, status):
    command = [sys.executable, "-m", "collective", "molien", "-N", "45", "--zeros"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        parent = psutil.Process(process.pid)
        while not parent.children() or parent.children()[0].cpu_times().user < 1.5:
            time.sleep(0.05)
        if target == "parent":
            process.send_signal(signal.SIGINT)
        else:
            parent.children()[0].kill()
        out, err = process.communicate()
    assert (process.returncode, out, len(err.splitlines())) == (status, b"", 1)


def test_every_command_takes_a_model(run, tmp_path):
    model, ring = ("--model", "u(n)"), tmp_path / "ring.json"
    status, out, _ = run("analyze", "-N", 3, "-d", 2, *model, "--save", ring)
    assert (status, "Secondaries: 2, proved" in out, "eigenstate: Gamma" in out) == (0, True, True)
    assert run("verify", ring)[0] == 0
    assert run("verify", ring, "--model", "bosons")[0] == run("paper", *model)[0] == 2
    for format in ("text", "latex", "mathematica", "singular"):
        (tmp_path / "a").write_text(
            run("analyze", "-N", 2, "-d", 3, "--degrees", 1, *model, "--format", format)[1]
        )
        assert (
            run("verify", tmp_path / "a", "-N", 2)[0]
            == run("check", tmp_path / "a", "-N", 2)[0]
            == 0
        )
    assert run("check", "tr(X^2) = tr(X)^2", "-N", 1)[0] == 0
    assert run("reduce", "-N", 2, "tr(X^4)", "--model", "SU(N)")[1] == "tr(X^2)**2/2\n"
    assert "(1-x^5)" in run("molien", "-N", 5, *model, "--plot", tmp_path / "a.png")[1]
    assert "None" not in run("thermo", "-N", 3, *model, "--plot", tmp_path / "a.png")[1]
    arguments = ("-N", 3, "--max-level", 4, "--potential", "tr(X^4)", "--save", tmp_path / "H.npz")
    report = json.loads(run("fock", *arguments, "--convergence", "--json")[1])
    assert (report["model"], report["dim"]) == ("U(N)", 52)


@pytest.mark.slow
def test_forces_sectors_and_pictures(run, tmp_path):
    arguments = [
        "fock",
        "-N",
        2,
        "-d",
        1,
        "--max-level",
        8,
        "--frequency",
        "3/2",
        "--parity",
        "even",
    ]
    arguments += [
        "--contact",
        1,
        "--pair-potential",
        "exp(-r^2)",
        "--external-potential",
        "-cos(x)",
    ]
    space = cf.FockSpace(2, 1, 8, frequency=1.5, parity=1)
    forces = [cf.contact(1), cf.pair_potential("exp(-r^2)"), cf.external_potential("-cos(x)")]
    assert json.loads(run(*arguments, "--json")[1])["energies"] == space.spectrum(forces).tolist()
    for call in (arguments, [*arguments, "--convergence"], ["analyze", "-N", 3]):
        assert run(*call, "--plot", tmp_path / "a.png")[0] == 0
        (tmp_path / "a.png").unlink()
    assert "--pair-potential: " in run(*arguments, "--pair-potential", "g r")[2]


def test_a_potential_with_momenta(run):
    status, out, _ = run(
        "spectrum", "-N", 2, "-d", 1, "--potential", "3 tr(P_X^2)/2", "--json", "-k", 1
    )
    assert status == 0 and json.loads(out)["energies"] == pytest.approx([4])
    status, out, _ = run("fock", "-N", 2, "--max-level", 2, "--potential", "tr(A_Y† A_Y)", "--json")
    assert status == 0 and json.loads(out)["potential"] == "tr(A_Y† A_Y)"


def test_orthogonal_matrices_are_not_the_vectors(run):
    status, out, _ = run("analyze", "-N", 3, "--model", "O(N) matrices", "--json")
    report = json.loads(out)
    assert (status, report["model"], report["relations"][0]["name"]) == (0, "O(N) matrices", "R1")
    assert (
        run("fock", "-N", 3, "--model", "O(N) matrices", "--fermions", 1, "--max-level", 2)[0] == 0
    )
    status, _, error = run("fock", "-N", 3, "--model", "O(N)", "--fermions", 1, "--max-level", 2)
    assert status == 2 and "added to a model of matrices, not to O(N)" in error


@pytest.mark.parametrize(
    "command",
    [
        ["analyze"],
        ["molien"],
        ["thermo", "--beta", 1],
        ["reduce", "tr(XX)"],
        ["spectrum"],
        ["fock", "--max-level", 2],
    ],
)
def test_each_command_refuses_an_odd_size_for_Sp(run, command):
    status, _, error = run(*command, "-N", 3, "--model", "Sp(N)")
    assert status == 2 and "must be even" in error


def test_several_species(run):
    size = "-N", "2,1", "-d", 1, "--model"
    status, out, _ = run(
        "spectrum", *size, "fermions", "--contact", 1, "-k", 1, "--tolerance", 1e-3
    )
    assert status == 0 and "N=(2, 1)" in out and "2.99" in out
    report = json.loads(run("fock", *size, "fermions,bosons", "--max-level", 1, "--json")[1])
    assert (report["N"], report["model"], report["dim"]) == ([2, 1], ["fermions", "bosons"], 3)
    assert (
        "(1-x^1)^2 (1-x^2)^1, N = (2, 1), d = 1, model=fermions"
        in run("molien", *size, "fermions")[1]
    )
    assert run("thermo", *size, "bosons", "--beta", 1)[0] == 0
    for refused in (["analyze"], ["bounds"], ["thermo", "--plot", "never.png"]):
        status, _, error = run(*refused, "-N", "2,1", "-d", 1)
        assert status == 2 and "several species" in error


@pytest.mark.parametrize(
    ("command", "energy"),
    [
        ("fock -N 2 --max-level 12", "Lowest energies of H = "),
        ("spectrum -N 2 -k 1 --tolerance 1e-3", "5.29"),
        ("large-n -k 1", "1.301896"),
        ("bounds -N 2 --level 8", "Here X stands for X/sqrt(2).\n5.29"),
    ],
)
def test_the_commands_take_a_whole_hamiltonian(run, command, energy):
    status, out, _ = run(*command.split(), "-d", 1, "--potential", "H = tr(P_I^2 + X_I^2 + X^4/N)")
    assert status == 0
    assert energy in out


def test_the_commands_take_a_printed_action(run):
    status, out, _ = run("integral", "-d", 2, "--action", "S = N tr(X_I^2),", "--length", 6)
    assert status == 0
    assert "0.5" in out


def test_a_determinant_on_the_left_of_an_equation_is_no_name(run):
    out = run("check", "det(X Y) = det(X) det(Y)", "-N", 2)[1]
    assert "; vanishes at N = 2" in out


@pytest.mark.parametrize(
    "ending", ["h.c.", "h.c..", r"H.\,c.", r"h.c.\,.", r"\text{h.c.}.", r"h.c. \\"]
)
def test_a_line_may_end_with_its_conjugate(run, ending):
    plain = run("check", "I tr(XYZ) - I tr(ZYX)", "-N", 2)
    assert run("check", f"I tr(XYZ) + {ending}", "-N", 2) == plain
    assert "eigenstate, energy 9" in plain[1]


@pytest.mark.parametrize(
    "equation", ["det(X) = (tr(X)^2 - tr(X^2))/2", "N phi(1) = 2 phi(1)", "tr(X[Y,Y]) = 0"]
)
def test_an_equation_between_equal_polynomials_holds(run, equation):
    assert run("check", equation, "-N", 2)[:2] == (
        0,
        "line 1: the two sides are the same polynomial\n",
    )
    [result] = json.loads(run("check", equation, "-N", 2, "--json")[1])["results"]
    assert (result["vanishes"], result["is_eigenstate"], result["energy"]) == (True, None, None)


def test_an_identity_hides_no_other_verdict(run):
    assert run("check", "phi(1) = phi(1); phi(2)", "-N", 2)[0] == 1
    alone = run("check", "phi(1)", "--format", "latex")
    assert run("check", "phi(2) = phi(2); phi(1)", "--format", "latex") == alone
    assert alone[0] == 0
