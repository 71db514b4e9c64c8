"""A call leaves the process as it found it."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import threadpoolctl

import collective as cf
from collective.linalg.eigen.warm import refined_levels
from collective.support.doubts import keeping_doubts, report
from collective.support.parallel import blas_threads_for

C, L = cf.converged_spectrum, cf.large_n
CALLS = [
    lambda: C(3, 1, cf.contact(1), k=2, tolerance=1e-2),
    lambda: C(1, 1, cf.external_potential(np.cos), k=1, tolerance=1e-3),
    lambda: C(2, 2, "tr(XXYY)/9", k=1, tolerance=1e-3, model="SU(N)"),
    lambda: L("-tr([X,Y]^2)/(2 N)", length=4).table(1),
    lambda: L("tr(X^4)/N").spectrum(2),
    lambda: L(cf.contact(1 / cf.N), 1, tolerance=1e-3),
]


@pytest.mark.slow_after_first
@pytest.mark.parametrize("call", CALLS)
def test_no_call_swaps_the_warning_filters_or_draws_from_the_global_state(call, monkeypatch):
    call()  # libraries may set filters while they are imported
    np.random.seed(0)
    with monkeypatch.context() as patch:
        patch.setattr(warnings, "catch_warnings", lambda **_: pytest.fail("not safe in threads"))
        call()
    assert np.random.random() == np.random.RandomState(0).random()


def test_threads_leave_the_filters_as_they_were():
    C(2, 1, "phi(4)", k=1, tolerance=1e-2)
    before = list(warnings.filters)
    with ThreadPoolExecutor(2) as pool:
        found = [*pool.map(lambda g: C(2, 1, g * cf.phi(4), k=1, tolerance=1e-5), range(1, 9))]
    assert warnings.filters == before and all(own.is_converged for own in found)


def test_a_thread_keeps_only_its_own_doubts():
    with keeping_doubts() as kept, pytest.warns(RuntimeWarning, match="elsewhere"):
        report("here", 0.5)
        with ThreadPoolExecutor(1) as pool:
            pool.submit(report, "elsewhere").result()
    assert kept == [("here", 0.5)]


def blas_threads():
    return {
        own["num_threads"] for own in threadpoolctl.threadpool_info() if own["user_api"] == "blas"
    }


def test_another_thread_can_limit_blas_after_a_call():
    def limited(count):
        with threadpoolctl.threadpool_limits(count, "blas"):
            return blas_threads()

    cf.FockSpace(2, 1, 10).spectrum("phi(4)")
    with ThreadPoolExecutor(1) as pool:
        assert [*pool.map(limited, (1, 2))] == [{1}, {2}]


def test_the_last_thread_to_leave_restores_blas():
    has_entered, may_leave = threading.Event(), threading.Event()

    def task():
        with blas_threads_for(0):
            has_entered.set()
            may_leave.wait(10)

    usual = threadpoolctl.threadpool_limits(2, "blas")
    with ThreadPoolExecutor(1) as pool:
        with blas_threads_for(0):
            running = pool.submit(task)
            has_entered.wait(10)
        during = blas_threads()
        may_leave.set()
        running.result()
    after = blas_threads()
    with usual:  # leaving it restores the limits of the tests
        pass
    assert (during, after) == ({1}, {2})


@pytest.mark.parametrize("unit", [1, 1j])
def test_refined_levels_against_a_dense_solver(unit):
    noise = np.random.default_rng(1).normal(size=(300, 300)) * unit / 10
    H = np.diag(np.arange(300) // 2) + noise + noise.conj().T
    found = refined_levels(H.__matmul__, H.diagonal().real, np.eye(4, dtype=H.dtype), 1e-7)
    assert (abs(found.values - np.linalg.eigvalsh(H)[:4]) <= found.errors + 1e-13).all()
    assert found.errors.max() < 1e-10
