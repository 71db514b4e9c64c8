import subprocess
import sys

import pytest

import collective as cf
from collective.support.limits import as_bytes


def test_sizes():
    assert [as_bytes(size) for size in (4096, 2e9, "1.5 GiB", "8m")] == [
        4096,
        2 * 10**9,
        3 << 29,
        8 << 20,
    ]
    for size in ("lots", -1, 0):
        with pytest.raises(ValueError, match="memory limit"):
            as_bytes(size)


def test_the_argument_overrides_the_environment(monkeypatch):
    monkeypatch.setenv("COLLECTIVE_MEMORY_LIMIT", "10KiB")
    with pytest.raises(cf.TooLargeError, match=r"limit is 10\.0 KiB"):
        _ = cf.hironaka(5, 2).secondaries
    assert len(cf.hironaka(5, 2, memory_limit="1GiB").secondaries) == 120


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces an address space limit")
def test_the_limit_follows_ulimit():
    code = (
        "import collective as cf, psutil, resource;"
        "size = psutil.Process().memory_info().vms + 2**27;"
        "resource.setrlimit(resource.RLIMIT_AS, (size, size));"
        "cf.hironaka(9, 2).secondaries"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "TooLargeError" in result.stderr
