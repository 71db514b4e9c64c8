"""Refusing work that cannot fit, before any of it is done."""

import math
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

MEMORY_VARIABLE = "COLLECTIVE_MEMORY_LIMIT"
WORK = 6 * 10**10  # counted steps that effort 1 allows: about a minute
MemoryLimit = int | float | str | None

_UNITS = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}
_CONTROL_GROUPS = (
    ("/sys/fs/cgroup", "memory.max", "anon"),
    ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss"),
)
# Asking the system costs more than small work does.
_ALWAYS_AVAILABLE = 2**24


class TooLargeError(ValueError):
    """The work is past a stated limit. The message gives its size and the limit.

    >>> import collective as cf
    >>> cf.parse("phi(1)^20000")
    Traceback (most recent call last):
    collective.TooLargeError: the power is too large: its exponent is 20000, and the limit is 10000
    """

    _is_for_memory = False  # then a method that stores less may still answer


def count_text(count: int) -> str:
    """Write a count in full, or as a power of ten once nobody would read its digits."""
    if count < 10**60:
        return str(count)
    exponent, mantissa = divmod(math.log10(count), 1)
    return f"{math.floor(10 ** (mantissa + 1)) / 10}e{exponent:.0f}"


def bytes_text(size: int) -> str:
    if size >= 2**70:
        return f"10^{math.log10(size):.0f} bytes"
    for unit, name in (("t", "TiB"), ("g", "GiB"), ("m", "MiB"), ("k", "KiB")):
        if size >= _UNITS[unit]:
            return f"{size / _UNITS[unit]:.1f} {name}"
    return f"{size} bytes"


def as_bytes(limit: MemoryLimit) -> int | None:
    """Read a number of bytes, or text such as "8 GiB". Units are powers of 1024.

    None stands for the environment's limit, and stays None if it sets none.
    """
    if limit is None and not (limit := os.environ.get(MEMORY_VARIABLE)):
        return None
    match = re.fullmatch(r"(\d+\.?\d*(?:e\+?\d\d?)?) *([kmgt]?)i?b?", str(limit).strip().lower())
    if not match or float(match[1]) == 0:
        raise ValueError(f"a memory limit is a number of bytes or like '8GiB', not {limit!r}")
    return int(float(match[1]) * _UNITS[match[2]])


def _control_group_room() -> list[int]:
    """What containers and batch systems leave, at each level of this process's group."""
    try:
        groups = [line.split(":")[-1] for line in Path("/proc/self/cgroup").read_text().split()]
    except OSError:
        return []
    levels = {level for group in groups for level in (Path(group), *Path(group).parents)}
    room = []
    for root, limit_file, used_field in _CONTROL_GROUPS:
        for level in levels:
            folder = Path(root + str(level))
            try:
                limit = int((folder / limit_file).read_text())
                fields = (folder / "memory.stat").read_text().split()
                room.append(limit - int(fields[fields.index(used_field) + 1]))
            except (OSError, ValueError):
                continue
    return room


def available_memory() -> int:
    """Bytes that this process may still take, given the machine, its container and ulimit."""
    import psutil

    room = [int(psutil.virtual_memory().available), *_control_group_room()]
    if sys.platform == "linux":
        import resource

        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_space != resource.RLIM_INFINITY:
            room.append(address_space - psutil.Process().memory_info().vms)
    return max(0, min(room))


def memory_budget(limit: int | None) -> int:
    """The caller's limit, else the environment's, else what is available."""
    return limit or as_bytes(None) or available_memory()


def _memory_refusal(work: str, needed: int, budget: int) -> TooLargeError:
    error = TooLargeError(
        f"{work} would need about {bytes_text(needed)} of memory; the limit is "
        f"{bytes_text(budget)} (memory_limit= or {MEMORY_VARIABLE} overrides it)"
    )
    error._is_for_memory = True
    return error


def require_memory(needed: int, work: str, limit: int | None = None) -> None:
    if needed < _ALWAYS_AVAILABLE and limit is None:
        return
    budget = memory_budget(limit)
    if needed > budget:
        raise _memory_refusal(work, needed, budget)


@contextmanager
def refusing_if_memory_ends(work: str) -> Iterator[None]:
    """An estimate can fall short, and other programs take memory too."""
    try:
        yield
    except MemoryError:
        error = TooLargeError(f"{work} ran into the limit of the memory that is available")
        error._is_for_memory = True
        raise error from None


def require_at_most(size: int, limit: int, work: str, unit: str) -> None:
    """`unit` is a plural, or names a quantity as in "as its degree"."""
    if size > limit:
        count, quantity = count_text(size), unit.removeprefix("as ")
        fact = f"it involves {count} {unit}" if quantity == unit else f"{quantity} is {count}"
        raise TooLargeError(f"{work} is too large: {fact}, and the limit is {limit}")


def capped_binomial(n: int, k: int) -> int:
    """C(n, k), or a lower bound if that is astronomical and would itself take long."""
    return math.comb(n, min(k, n - k, 200))
