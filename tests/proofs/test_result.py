"""What users do with a `Bounds`: read it, store it, and check it again."""

import copy
import gzip
import math
import pickle
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import collective as cf
from collective.storage.records import read_record, write_record

KIND = "collective-bounds"
SAMPLES = Path(__file__).parents[1] / "data" / "bounds"
MAKERS = {
    "planar": lambda: cf.bounds(math.inf, 2, "-tr([X,Y]^2)/(2 N)", level=7, effort=0.1),
    "integral": lambda: cf.integral_bounds("N tr(X^2/2 + X^4/4)", "tr(X^2)/N", level=10),
    "particles": lambda: cf.bounds(2, 1, "phi(4) + phi(1)/3", level=6),
    "vectors": lambda: cf.bounds(3, 1, "sigma(1,1)^2/2", level=8),
}


@pytest.fixture(scope="module", params=MAKERS)
def found(request):
    return MAKERS[request.param]()


def test_floats_are_rounded_outwards(found):
    lower, upper = found.exact
    assert found.lower <= lower < math.nextafter(found.lower, math.inf)
    assert math.nextafter(found.upper, -math.inf) < upper <= found.upper
    assert lower in found and upper in found and upper + Fraction(1, 10**30) not in found


def test_the_repr_holds_the_interval(found):
    shown = re.match(r"Bounds\((\S+) ≤ .* ≤ (\S+), level=\d+\)", repr(found)).groups()
    lower, upper = map(Fraction, shown)
    assert lower <= found.exact[0] and found.exact[1] <= upper
    assert upper - lower < 1.25 * (found.upper - found.lower)
    assert shown[0] in found._repr_html_() and cf.export(found, "csv").startswith("level,")


@pytest.mark.parametrize("name", ["proof.json", "proof.json.gz"])
def test_it_is_stored_whole(found, name, tmp_path):
    found.save(tmp_path / name)
    for again in (cf.load(tmp_path / name), pickle.loads(pickle.dumps(found))):
        names = ("exact", "assumptions", "history", "potential", "operator", "N", "d", "model")
        assert all(getattr(again, name) == getattr(found, name) for name in names)
        assert repr(again.estimate) == repr(found.estimate) and again.verify()


def test_a_changed_digit_fails(found, tmp_path):
    found.save(path := tmp_path / "proof.json")
    text = path.read_text()
    for place in [match.start() for match in re.finditer("[1-8]", text)][::40]:
        path.write_text(text[:place] + str(int(text[place]) + 1) + text[place + 1 :])
        with pytest.raises(ValueError, match=r"altered|version"):
            cf.load(path)


def test_a_new_checksum_does_not_help(found, tmp_path):
    found.save(path := tmp_path / "proof.json")
    record, middle = read_record(path, KIND), str(sum(found.exact) / 2)
    potential = copy.deepcopy(record["potential"])
    potential[0][0] = str(Fraction(potential[0][0]) * 2)
    changes = [
        {"bounds": [middle, record["bounds"][1]]},
        {"bounds": [record["bounds"][0], middle]},
        {"potential": potential},
        {"lower": record["upper"]},
        {"upper": None},
        {"N": 5},
    ]
    for change in changes:
        write_record(path, KIND, record | change)
        with pytest.raises(ValueError, match=r"does not prove|malformed"):
            cf.load(path)


def test_an_energy_needs_its_bottom():
    found = MAKERS["planar"]()
    assert not replace(found, _certificate=found._certificate | {"bottom": None}).verify()
    no_symmetries = {name: [] for name in found._certificate["symmetries"]}
    assert not replace(
        found, _certificate=found._certificate | {"symmetries": no_symmetries}
    ).verify()


@pytest.mark.slow_after_first
@pytest.mark.parametrize("junk", [None, -1, "1/0", "__import__('os')", [], {}, [[1]], 1e400])
def test_junk_in_any_field_is_refused(junk, tmp_path):
    MAKERS["integral"]().save(path := tmp_path / "proof.json")
    record = read_record(path, KIND)
    for name in ("bounds", "N", "d", "is_integral", "potential", "operator", "symmetries", "lower"):
        if record[name] != junk:
            write_record(path, KIND, record | {name: junk})
            with pytest.raises(ValueError, match=r"does not prove|malformed"):
                cf.load(path)


def test_a_truncated_file(tmp_path):
    MAKERS["integral"]().save(path := tmp_path / "proof.json.gz")
    path.write_bytes(gzip.compress(gzip.decompress(path.read_bytes())[:-20]))
    with pytest.raises(ValueError, match="truncated"):
        cf.load(path)


def test_the_picture_has_both_sides(found):
    upper, lower = (line.get_ydata() for line in cf.plots.bounds(found).lines)
    assert upper[-1] - lower[-1] == pytest.approx(found.upper - found.lower) and lower[-1] <= 0
    cf.plots.pyplot().close("all")


@pytest.mark.parametrize("path", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)
def test_stored_certificates_still_prove(path):
    found = cf.load(path)
    assert found.estimate in found and found.upper - found.lower < 2
