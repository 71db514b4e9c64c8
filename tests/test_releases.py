"""Programs and files from every release keep working. `release_record.py` wrote the records."""

import gzip
import importlib
import json
import pickle
import shutil

import pytest
import release_record
import scipy.io
import scipy.sparse
from oracles import DATA

import collective as cf


@pytest.fixture(params=sorted((DATA / "releases").iterdir()), ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def record(release):
    return json.loads((release / "record.json").read_text())


def accepts_the_same_calls(now, then):
    positional = [p for p in then if p[1] not in ("KEYWORD_ONLY", "VAR_KEYWORD")]
    for (name, kind, default), new in zip(positional, now, strict=False):
        if new[:2] != [name, kind] or default not in (None, new[2]):
            return False
    defaults = {name: default for name, _, default in now}
    kept = all(name in defaults and d in (None, defaults[name]) for name, _, d in then)
    added = [p for p in now if p[0] not in [q[0] for q in then]]
    return kept and all(default is not None or kind == "VAR_KEYWORD" for _, kind, default in added)


def test_a_changed_signature_is_noticed():
    then = [["N", "POSITIONAL_OR_KEYWORD", None], ["k", "KEYWORD_ONLY", "6"]]
    assert accepts_the_same_calls([*then, ["model", "KEYWORD_ONLY", "None"]], then)
    assert not accepts_the_same_calls([*then, ["model", "KEYWORD_ONLY", None]], then)
    assert not accepts_the_same_calls([["n", *then[0][1:]], then[1]], then)
    assert not accepts_the_same_calls([then[0], ["k", "KEYWORD_ONLY", "5"]], then)


def test_names_and_arguments(record):
    now = release_record.interface()
    for name, parameters in record["interface"].items():
        assert name in now
        assert parameters is None or accepts_the_same_calls(now[name], parameters), name


@pytest.mark.parametrize(
    "path",
    [
        "collective.algebra.parsing.ParseError",
        "collective.support.limits.TooLargeError",
        "collective.plots.zeros",
        "collective.cli.main",
    ],
)
def test_module_paths_that_the_manual_named(path):
    module, name = path.rsplit(".", 1)
    found = getattr(importlib.import_module(module), name)
    assert callable(found)
    assert found is getattr(cf, name, found)


def test_flags(record):
    now = release_record.flags()
    for command, flags in record["flags"].items():
        assert set(flags) <= set(now[command])


def assert_holds(now, then):
    """Later releases may add keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(then, rel=1e-12) if isinstance(then, float) else then)


def test_statuses_and_json(record, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_holds(release_record.reports(), record["reports"])


def test_the_json_of_estimates():
    record = json.loads((DATA / "releases" / "21ecd5c" / "record.json").read_text())
    assert_holds(release_record.estimating_reports(), record["estimating reports"])


@pytest.fixture(scope="module")
def fresh():
    return release_record.results()


def test_results_are_the_same(record, fresh):
    contents = record["contents"]
    assert {name: release_record.content(fresh[name]) for name in contents} == contents


def test_pickles_open_whole(release, record, fresh):
    for name, data in pickle.loads(gzip.decompress((release / "pickles.gz").read_bytes())).items():
        result = pickle.loads(data)
        assert type(result) is type(fresh[name])
        for copy in (result, pickle.loads(pickle.dumps(result))):
            assert release_record.content(copy) == record["contents"][name], name
            numbers = record.get("stored numbers", {}).get(name)
            assert release_record.stored_numbers(copy) == numbers, name


def test_rings_checkpoints_and_matrices_open(release, tmp_path):
    assert cf.load(release / "ring.json").secondaries == cf.hironaka(3, 2).secondaries
    assert cf.load(release / "ring.json.gz").secondaries == cf.hironaka(3, 3).secondaries
    folder = shutil.copytree(release / "checkpoint", tmp_path / "checkpoint")
    before = {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    assert cf.hironaka(4, 2, checkpoint=folder).secondaries == cf.hironaka(4, 2).secondaries
    assert before == {path: path.stat().st_mtime_ns for path in before}
    expected = pytest.approx(cf.FockSpace(2, 1, 3).hamiltonian("phi(4)").toarray(), rel=1e-14)
    assert scipy.sparse.load_npz(release / "H.npz").toarray() == expected
    assert scipy.io.mmread(release / "H.mtx").toarray() == expected


@pytest.mark.parametrize(
    ("name", "N", "model"), [("matrix-checkpoint", 3, "SU(N)"), ("tower-checkpoint", 5, None)]
)
@pytest.mark.filterwarnings("error")
def test_checkpoints_of_matrices_and_towers_resume(name, N, model, tmp_path):
    folder = shutil.copytree(DATA / "releases" / "80cd76f" / name, tmp_path / name)
    before = {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    resumed = cf.hironaka(N, 2, model=model, checkpoint=folder)
    assert resumed.secondaries == cf.hironaka(N, 2, model=model).secondaries
    assert before == {path: path.stat().st_mtime_ns for path in folder.iterdir()}


def test_a_saved_ring_of_matrices_opens():
    saved = cf.load(DATA / "releases" / "80cd76f" / "matrices.json")
    fresh = cf.hironaka(2, 4, model="U(N)")
    assert (saved.primaries, saved.secondaries) == (fresh.primaries, fresh.secondaries)
    assert saved.reduce("tr(XYZW)") == fresh.reduce("tr(XYZW)")


def test_a_saved_ring_of_vectors_opens():
    saved = cf.load(DATA / "releases" / "21ecd5c" / "vectors.json")
    fresh = cf.hironaka(2, 3, model="O(N)")
    assert (saved.primaries, saved.secondaries) == (fresh.primaries, fresh.secondaries)


@pytest.mark.filterwarnings("error")
def test_a_checkpoint_of_cohomology_resumes(tmp_path):
    stored = DATA / "releases" / "21ecd5c" / "cohomology-checkpoint"
    folder, model = shutil.copytree(stored, tmp_path / "run"), release_record.FERMIONIC
    before = {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    resumed = cf.cohomology_table(*release_record.TABLE, model=model, checkpoint=folder)
    assert resumed == cf.cohomology_table(*release_record.TABLE, model=model)
    assert before == {path: path.stat().st_mtime_ns for path in folder.iterdir()}


def test_programs_that_treat_a_sum_of_forces_as_a_list():
    force, other = cf.contact(1), cf.pair_potential("r^2")
    total = force + other + ["phi(4)"]
    assert isinstance(total, list)
    assert total == [force, other, "phi(4)"] == [*total]
    assert (len(total), total[0], total[1:]) == (3, force, [other, "phi(4)"])
    total.append("phi(2)")
    total += [force]
    assert total[3:] == ["phi(2)", force]
