"""Spaces on workers give what they give alone."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy.sparse import random_array

import collective as cf
from collective.linalg.eigen.operator import row_bands

COMMUTATOR = "-tr([X,Y]^2)/(2N)"


class Counting(ThreadPoolExecutor):
    def __init__(self, count):
        super().__init__(count)
        self.names = []

    def submit(self, run, function, task):
        self.names.append(function.__name__)
        return super().submit(run, function, task)


def test_workers_share_the_primes_and_the_sectors():
    alone = cf.FockSpace(3, 2, 6, model="SU(N)")
    with Counting(3) as pool:
        shared = cf.FockSpace(3, 2, 6, model="SU(N)", executor=pool)
        assert (shared.matrix(COMMUTATOR) != alone.matrix(COMMUTATOR)).nnz == 0
        assert shared.spectrum(COMMUTATOR) == pytest.approx(alone.spectrum(COMMUTATOR))
    assert pool.names.count("_work_on") >= 4 and "_attempted" in pool.names
    assert pickle.loads(pickle.dumps(shared)).spectrum(k=1) == [8]


def test_a_sweep_gives_each_coupling_to_a_worker():
    space, couplings = cf.FockSpace(2, 1, 12), [0, 0.5, 1, 2]
    with Counting(2) as pool:
        table = space.sweep("phi(4)", couplings, executor=pool)
    assert table.rows == space.sweep("phi(4)", couplings).rows
    assert pool.names == ["_without_balls"] * 4


def test_a_sweep_on_workers_still_raises_the_precision():
    space = cf.FockSpace(1, 1, 120)
    with ThreadPoolExecutor(2) as pool:
        table = space.sweep("phi(20)", [1, 2], k=1, executor=pool)
    assert table.column("E0") == pytest.approx(space.sweep("phi(20)", [1, 2], k=1).column("E0"))


@pytest.mark.slow
def test_other_processes_and_a_result_that_outlives_them():
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        found = cf.converged_spectrum(2, 2, COMMUTATOR, 2, 1e-2, model="SU(N)", executor=pool)
        table = cf.FockSpace(2, 1, 8).sweep("phi(2)/2", [0, 0.21], k=1, executor=pool)
    assert abs(found.energies[0] - 3.5156458) < found.errors[0]
    assert found.expectation("tr(X^2)") == pytest.approx(1.1685, abs=0.01)
    assert table.column("E0") == pytest.approx([1, 1.1])


def test_what_is_no_executor_is_refused():
    with pytest.raises(TypeError, match="executor must be"):
        cf.FockSpace(2, 1, 2, executor=2)


def test_bands_are_the_rows_in_order():
    matrix = random_array((1000, 900), density=0.5, format="csr", rng=0)
    bands, vectors = row_bands(matrix, 3), np.arange(1800.0).reshape(900, 2)
    assert len(bands) == 3 and np.shares_memory(bands[1].data, matrix.data)
    assert (np.concatenate([band @ vectors for band in bands]) == matrix @ vectors).all()
