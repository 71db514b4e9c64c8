import json
from fractions import Fraction

import pytest

from collective.storage.records import read_record, write_record


def test_a_certificate_goes_from_one_command_to_the_other(run, tmp_path):
    file, picture = tmp_path / "proof.json", tmp_path / "bounds.png"
    given = "--potential", "-tr([X,Y]^2)/(2 N)", "--level", "7"
    status, out, err = run("bounds", "-N", "inf", *given, "--save", file, "--plot", picture)
    assert (status, err) == (0, "") and picture.stat().st_size
    assert "1.168 ≤ E/N² ≤ 1.193" in out and "rotates X and Y" in out
    assert run("verify", file) == (0, out + "\nThe certificate proves this.\n", "")
    assert run("verify", file, "-d", "3")[0] == 2
    record = read_record(file, "collective-bounds")
    write_record(file, "collective-bounds", record | {"bounds": ["117/100", record["bounds"][1]]})
    status, out, _ = run("verify", file, "--json")
    assert status == 1 and json.loads(out)["is_proved"] is False


def test_a_mean_of_an_integral(run):
    given = "--action", "N tr(X^2)", "--mean", "tr(X^4)/N", "--level", "4", "--no-symmetries"
    status, out, _ = run("bounds", *given, "--json")
    found = json.loads(out, parse_constant=pytest.fail)
    assert status == 0 and [*map(Fraction, found["exact"])] == [0.5, 0.5]
    assert len(found["assumptions"]) == 2


def test_an_open_side_and_refusals(run):
    status, out, err = run(
        "bounds", "-N", "2", "--potential", "phi(3)/100", "--level", "4", "--csv"
    )
    assert status == 1 and "no lower bound" in err and out.startswith("level,states,lower,upper")
    assert run("bounds", "--action", "N tr(X^2)")[0] == 2
    assert run("bounds", "-N", "0", "--potential", "phi(4)")[0] == 2
    status, _, err = run("bounds", "--potential", "tr(X^4)/N", "--mean", "tr(X")
    assert status == 2 and "--mean" in err
