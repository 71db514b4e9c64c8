import json
import math

import pytest

GAUSSIAN = ("--action", "N tr(X^2 + Y^2/2)")


def test_the_loops_of_the_action(run, tmp_path):
    status, out, err = run("integral", *GAUSSIAN, "--plot", tmp_path / "density.png")
    assert (status, err) == (0, "") and (tmp_path / "density.png").stat().st_size
    assert [line.split()[0] for line in out.splitlines()[2:]] == ["tr(X^2)/N", "tr(Y^2)/N"]


def test_chosen_means_and_the_free_energy(run):
    options = "--mean", "tr(X^4)/N", "tr(X Y X Y)/N", "--free-energy", "--model", "SU(N)"
    status, out, _ = run("integral", *GAUSSIAN, *options, "--json")
    found = json.loads(out, parse_constant=pytest.fail)
    assert (status, found["model"], found["d"]) == (0, "SU(N)", 2)
    assert [row["value"] for row in found["means"]] == pytest.approx([1 / 2, 0, math.log(2) / 2])


def test_a_shortfall_and_a_refusal(run):
    status, _, err = run("integral", "--action", "N tr(X^4 + Y^4)", "--effort", "0.001")
    assert status == 1 and "was not reached" in err
    status, _, err = run("integral", "--action", "tr(X^2)")
    assert status == 2 and "multiplied by N" in err
    status, _, err = run("integral", *GAUSSIAN, "--mean", "tr(X")
    assert status == 2 and "--mean" in err
