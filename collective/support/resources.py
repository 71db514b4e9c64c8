"""What one call may use: memory, workers, a checkpoint, and the user's attention."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from dataclasses import dataclass

from collective.support.files import PathLike
from collective.support.limits import MemoryLimit, as_bytes, memory_budget, require_memory
from collective.support.parallel import Workers, as_executor, workers
from collective.support.progress import progress


@dataclass(frozen=True)
class Resources:
    memory_limit: int | None = None
    executor: Workers = None
    checkpoint: PathLike | None = None

    @classmethod
    def of(
        cls, memory_limit: MemoryLimit, executor: Workers = None, checkpoint: PathLike | None = None
    ) -> "Resources":
        """From the public keywords, which are checked at once."""
        as_executor(executor)
        return cls(as_bytes(memory_limit), executor, checkpoint)

    @property
    def local(self) -> "Resources":
        """What a task takes to a worker, and what a result keeps once its call is over."""
        return Resources(self.memory_limit)

    @property
    def budget(self) -> int:
        return memory_budget(self.memory_limit)

    def require_memory(self, needed: int, work: str) -> None:
        require_memory(needed, work, self.memory_limit)

    def workers(self, threads: int) -> AbstractContextManager[Executor | None]:
        return workers(self.executor, threads)

    def progress(self, total: int, label: str) -> AbstractContextManager[Callable[[int], object]]:
        return progress(total, label)


DEFAULT_RESOURCES = Resources()
