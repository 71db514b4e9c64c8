import json

import pytest

COMMUTATOR = ("--model", "SU(N)", "--potential", "-tr([X,Y]^2)/(2 N)")


def test_the_energy_and_the_gaps(run):
    status, out, err = run("large-n", *COMMUTATOR)
    assert (status, err) == (0, "")
    assert "E/N² = 1.172098" in out
    assert out.count("2.31308(") == 2 and "spin ±2" in out


def test_json_has_no_infinity(run):
    status, out, _ = run("large-n", *COMMUTATOR, "--length", 4, "--json", "-k", 1)
    found = json.loads(out, parse_constant=pytest.fail)
    assert (status, found["model"], found["error"]) == (0, "SU(N)", None)
    assert found["frequencies"][0]["frequency"] == pytest.approx(2.314485, abs=1e-6)


def test_a_force_that_holds_n(run):
    status, out, _ = run("large-n", "-d", 1, "--contact", "1/N", "--csv", "-k", 2)
    assert status == 0
    assert out.splitlines()[2].startswith("1,1.922444")
    assert run("spectrum", "-N", 2, "-d", 1, "--contact", "-1/N", "-k", 1)[0] == 0


def test_a_missed_tolerance_and_a_refusal(run):
    status, _, err = run("large-n", *COMMUTATOR, "--effort", "0.001")
    assert status == 1 and "was not reached" in err
    status, _, err = run("large-n", "--potential", "tr(X^4)")
    assert status == 2 and "divided by N" in err
