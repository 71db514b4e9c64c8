"""Running independent tasks here, on any concurrent.futures executor, or on Dask."""

import itertools
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from typing import Any, TypeAlias, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")

_THREADED_SIDE = 2500

_blas_lock, _in_task = threading.Lock(), threading.local()
Workers: TypeAlias = Any  # an Executor, a Dask Client or None; Dask need not be installed

_blas_limits: list[Any] = []


def cores() -> int:
    """Those that this work may take: one, if it is a task among others."""
    if getattr(_in_task, "is_set", False):
        return 1
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def is_dask_client(executor: Workers) -> bool:
    return not isinstance(executor, Executor) and hasattr(executor, "get_executor")


def as_executor(executor: Workers) -> Executor | None:
    if is_dask_client(executor):
        executor = executor.get_executor(pure=False)
    if executor is None or isinstance(executor, Executor):
        return executor
    raise TypeError(
        "executor must be a concurrent.futures.Executor or a Dask Client, "
        f"not {type(executor).__name__}"
    )


@cache
def _thread_pools(with_scipy: bool) -> Any:
    """SciPy loads a BLAS of its own, so the libraries are looked up again once it is there."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """Keep tasks that run side by side from each taking every core.

    The setting is process-wide, so the last task to leave restores what the first one found.
    """
    pools = _thread_pools("scipy.linalg" in sys.modules)

    def release() -> None:
        """threadpoolctl heeds only the thread that last set a limit, until that leaves a `with`.

        The last task to leave may be on any thread, so none keeps that right.
        """
        with pools.limit():
            pass

    with _blas_lock:
        _blas_limits.append(pools.limit(limits=1, user_api="blas"))
        release()
    try:
        yield
    finally:
        with _blas_lock:
            _blas_limits.pop().restore_original_limits()
            release()


def blas_threads_for(side: int) -> AbstractContextManager[None]:
    """One thread for small matrices, where several wait for each other if a core is busy."""
    return _one_blas_thread() if side < _THREADED_SIDE else nullcontext()


def run_on_one_core(function: Callable[[Task], Result], task: Task) -> Result:
    _in_task.is_set = True
    try:
        with _one_blas_thread():
            return function(task)
    finally:
        _in_task.is_set = False


@contextmanager
def workers(executor: Workers, threads: int) -> Iterator[Executor | None]:
    """The caller's executor, else local threads, else None for work in line."""
    if executor is not None or threads <= 1:
        yield as_executor(executor)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@cache
def _helpers(process: int) -> ThreadPoolExecutor:
    """A forked process does not inherit the threads."""
    return ThreadPoolExecutor(cores())


def side_by_side(
    function: Callable[..., Result], arguments: Iterable[tuple[Any, ...]], is_worth_it: bool
) -> list[Result]:
    """For NumPy's work, on the cores of this process."""
    if not is_worth_it or cores() == 1:
        return [function(*given) for given in arguments]
    with _one_blas_thread():
        return list(_helpers(os.getpid()).map(lambda given: function(*given), arguments))


@contextmanager
def flint_threads() -> Iterator[None]:
    """FLINT then multiplies large matrices on all cores."""
    import flint

    before, flint.ctx.threads = flint.ctx.threads, cores()
    try:
        yield
    finally:
        flint.ctx.threads = before


def completed(
    function: Callable[[Task], Result], tasks: Iterable[Task], executor: Executor | None
) -> Iterator[tuple[Task, Result]]:
    """Yield each task with its result, as they finish.

    Dask replaces a worker that dies. A standard pool cannot, so its tasks are finished here.
    """
    waiting = iter(tasks)
    pending: dict[Future[Result], Task] = {}
    left_over: list[Task] = []
    try:
        if executor is not None:
            for task in waiting:
                left_over = [task]
                pending[executor.submit(run_on_one_core, function, task)] = task
                left_over = []
            for future in as_completed(list(pending)):
                result = future.result()
                yield pending.pop(future), result
    except BrokenExecutor:
        message = "a worker died and broke the pool; finishing in this process"
        warnings.warn(message, RuntimeWarning, stacklevel=1)
        left_over += pending.values()
    finally:
        for future in pending:
            future.cancel()
    for group in (left_over, waiting):
        for task in group:
            yield task, function(task)


def in_order(
    function: Callable[[Task], Result], tasks: Iterable[Task], executor: Executor | None, width: int
) -> Iterator[tuple[Task, Result]]:
    """So many at a time, so that later tasks may be made from the earlier results."""
    waiting = iter(tasks)
    while batch := list(itertools.islice(waiting, width)):
        is_alone = len(batch) == 1 and isinstance(executor, ThreadPoolExecutor)
        finished = completed(function, batch, None if is_alone else executor)
        done = {id(task): result for task, result in finished}
        yield from ((task, done[id(task)]) for task in batch)


def worker_count(executor: Workers) -> int | None:
    """How many tasks an executor runs at once, if it tells."""
    if is_dask_client(executor):
        return sum(executor.nthreads().values()) or None
    return getattr(executor, "_max_workers", None)
