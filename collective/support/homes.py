"""Data that stays on the workers of a Dask cluster, each piece at the home of its key."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from collective.support.parallel import Workers, run_on_one_core

Handle = Any  # Dask's future, which stands for its value in the arguments of a task

_SECONDS_TO_ANSWER = 30


class LostDataError(RuntimeError):
    """A worker went away with what it kept."""


@contextmanager
def _noticing_losses() -> Iterator[None]:
    try:
        yield
    except (CancelledError, OSError) as error:  # the latter for a worker that does not answer
        raise LostDataError("a worker of the cluster was lost") from error


class _Sealed:
    """A function with its own data, through whose long lists Dask would search for futures."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def __call__(self, *arguments: Any) -> Any:
        return run_on_one_core(lambda given: self._function(*given), arguments)


class Homes:
    def __init__(self, client: Workers, sizes: Mapping[Any, int]) -> None:
        """The keys are dealt out by the sizes that they will reach, the largest first."""
        client.wait_for_workers(1)
        loads = dict.fromkeys(sorted(client.nthreads()), 0)
        self._client, self._addresses = client, {}
        self._kept: dict[Hashable, list[Handle]] = defaultdict(list)
        for key in sorted(sizes, key=sizes.__getitem__, reverse=True):
            self._addresses[key] = address = min(loads, key=loads.__getitem__)
            loads[address] += sizes[key]

    def keep(self, key: Hashable, value: object) -> None:
        home = {"workers": [self._addresses[key]], "timeout": _SECONDS_TO_ANSWER}
        with _noticing_losses():
            if self._addresses[key] not in self._client.nthreads():
                raise ConnectionError
            self._kept[key] += self._client.scatter([value], hash=False, **home)

    def anywhere(self, function: Callable[..., Any], *handles: Handle) -> Handle:
        with _noticing_losses():
            return self._client.submit(_Sealed(function), *handles, pure=False)

    def at_home(self, key: Hashable, function: Callable[..., Any], handle: Handle) -> Handle:
        """function(value, *all that the key keeps). Without any, it may run elsewhere."""
        kept = self._kept[key]
        home = {"workers": [self._addresses[key]], "allow_other_workers": not kept}
        with _noticing_losses():
            return self._client.submit(_Sealed(function), handle, *kept, pure=False, **home)

    def results(self, handles: Sequence[Handle]) -> Iterator[tuple[int, Any]]:
        """The place of each with its value, as they finish."""
        from distributed import as_completed

        places = dict(zip(handles, itertools.count()))
        with _noticing_losses():
            for handle in as_completed(handles, loop=self._client.loop):
                value = handle.result()
                yield places.pop(handle), value
                handle.release()
