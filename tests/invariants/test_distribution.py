import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster
from oracles import paper_list

import collective as cf
from collective.cli import main
from collective.storage.checkpoint import Checkpoint

SPAWN = multiprocessing.get_context("spawn")


class Watched(ThreadPoolExecutor):
    """Hands tasks on to another executor, counts them, and acts before the chosen one."""

    def __init__(self, inner=None, at=None, action=None):
        super().__init__(1)
        self.inner, self.at, self.action, self.tasks = inner or super(), at, action, 0

    def submit(self, *arguments):
        future = self.inner.submit(*arguments)
        self.tasks += 1
        if self.tasks == self.at:
            self.action()
        return future


@pytest.fixture(scope="module")
def serial():
    return cf.hironaka(6, 2).secondaries


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        yield client


@pytest.mark.slow
def test_spawned_processes(serial):
    with ProcessPoolExecutor(2, SPAWN) as pool:
        ring = cf.hironaka(6, 2, executor=pool)
        assert cf.verify_secondaries(5, 2, paper_list(5), executor=pool).defect == 8
    assert ring.secondaries == serial


def test_a_killed_process(serial):
    with ProcessPoolExecutor(2, SPAWN) as pool:
        victim = pool.submit(os.getpid).result()
        watched = Watched(pool, 30, lambda: os.kill(victim, signal.SIGKILL))
        with pytest.warns(RuntimeWarning, match="worker died"):
            assert cf.hironaka(6, 2, executor=watched).secondaries == serial


@pytest.mark.slow
def test_dask(client, serial, capsys):
    assert cf.hironaka(6, 2, executor=client).secondaries == serial
    assert cf.verify_secondaries(6, 2, serial, executor=client)
    assert main(["analyze", "-N", "4", "--scheduler", client.scheduler.address]) == 0
    assert "Secondaries: 24" in capsys.readouterr().out


@pytest.mark.slow
def test_a_killed_dask_worker(client, serial):
    victim = min(client.run(os.getpid).values())
    watched = Watched(client.get_executor(pure=False), 30, lambda: os.kill(victim, signal.SIGKILL))
    assert cf.hironaka(6, 2, executor=watched).secondaries == serial
    assert watched.tasks > 30


@pytest.mark.slow
def test_gram_matrices_on_dask_with_a_killed_worker(client, eight):
    client.wait_for_workers(2)
    assert cf.hironaka(8, 2, executor=client).towers() == eight.towers()
    victim = min(client.run(os.getpid).values())
    watched = Watched(client.get_executor(pure=False), 60, lambda: os.kill(victim, signal.SIGKILL))
    assert cf.hironaka(8, 2, executor=watched).towers() == eight.towers()
    assert watched.tasks > 60


@pytest.mark.slow
def test_the_factors_stay_on_workers_and_a_lost_one_costs_no_checkpointed_work(
    client, eight, tmp_path, monkeypatch
):
    client.wait_for_workers(2)
    written, held, write = [], [], Checkpoint.write_arrays

    def watched(self, name, *arguments):
        written.append(name)
        write(self, name, *arguments)
        if len(written) == 120:
            held.extend(len(keys) for keys in client.has_what().values())
            os.kill(min(client.run(os.getpid).values()), signal.SIGKILL)

    monkeypatch.setattr(Checkpoint, "write_arrays", watched)
    assert cf.hironaka(8, 2, executor=client, checkpoint=tmp_path).towers() == eight.towers()
    assert min(held) > 20 and sum(held) >= 119
    assert len(written) == len(set(written)) > 120


def test_what_is_not_an_executor():
    with pytest.raises(TypeError, match="Executor"):
        cf.hironaka(3, 2, executor=4)


def start(directory, N, *more):
    arguments = ["analyze", "-N", str(N), "--no-cutoffs", "--checkpoint", directory, *more]
    return subprocess.Popen(
        [sys.executable, "-m", "collective", *arguments],
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )


def pieces(directory):
    return {path.name: path.stat().st_mtime_ns for path in directory.glob("d*.json")}


@pytest.fixture(scope="module")
def eight():
    return cf.hironaka(8, 2)


def test_all_towers_are_full_at_eight(eight):
    assert [tower.excess for tower in eight.towers()] == [0] * 4646


@pytest.mark.slow
@pytest.mark.parametrize(("stop", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_killed_run_resumes(tmp_path, eight, stop, status):
    with start(tmp_path, 8) as process:
        while len(pieces(tmp_path)) < 40 and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(stop)
    assert process.returncode == status
    before = pieces(tmp_path)
    with Watched() as watched:
        ring = cf.hironaka(8, 2, checkpoint=tmp_path, executor=watched)
    assert ring.secondaries == eight.secondaries
    assert before.items() <= pieces(tmp_path).items()
    with Watched() as afresh:
        cf.hironaka(8, 2, executor=afresh)
    assert 0 < watched.tasks <= afresh.tasks - len(before) <= afresh.tasks - 40


@pytest.mark.slow
def test_two_runs_on_one_directory(tmp_path):
    with start(tmp_path / "new", 7) as first, start(tmp_path / "new", 7, "--jobs", "2") as second:
        pass
    assert (first.returncode, second.returncode) == (0, 0)
    with Watched() as watched:
        ring = cf.hironaka(7, 2, checkpoint=tmp_path / "new", executor=watched)
    assert (watched.tasks, ring.secondaries) == (0, cf.hironaka(7, 2).secondaries)


def test_a_checkpoint_for_another_size_is_left_untouched(tmp_path):
    cf.hironaka(4, 2, checkpoint=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for size in ((5, 2), (4, 3)):
        with pytest.raises(ValueError, match="is for N = 4, d = 2"):
            cf.hironaka(*size, checkpoint=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_damaged_piece_is_computed_again(tmp_path, serial):
    cf.hironaka(6, 2, checkpoint=tmp_path)
    (tmp_path / "degree-7-7.json").write_text("{")
    (tmp_path / "degree-6-7.json").write_bytes((tmp_path / "degree-7-6.json").read_bytes())
    with pytest.warns(RuntimeWarning, match="again"):
        assert cf.hironaka(6, 2, checkpoint=tmp_path).secondaries == serial


@pytest.mark.parametrize("damage", [lambda path: path.write_bytes(b"0" * 8), os.remove])
def test_damaged_factors_are_computed_again(tmp_path, damage):
    towers = cf.hironaka(7, 2, checkpoint=tmp_path).towers()
    damage(next(tmp_path.glob("diagonal-6-5-*.bin")))
    with pytest.warns(RuntimeWarning, match="again"):
        assert cf.hironaka(7, 2, checkpoint=tmp_path).towers() == towers


@pytest.mark.slow
def test_a_lost_scheduler_is_no_verdict(tmp_path):
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        process = start(tmp_path, 8, "--scheduler", cluster.scheduler_address)
        while len(pieces(tmp_path)) < 20 and process.poll() is None:
            time.sleep(0.01)
    assert process.wait() == 2
