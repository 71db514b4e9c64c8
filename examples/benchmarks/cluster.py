"""The time and the peak memory of `hironaka(N, 2)` on a local Dask cluster of two workers.

python examples/benchmarks/cluster.py 9 [--write]
"""

import time

from distributed import Client, LocalCluster
from manual import ARGUMENTS, Table, duration
from speed import peak

import collective as cf


def main(N: int) -> None:
    options = {"threads_per_worker": 1, "memory_limit": 0, "dashboard_address": None}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        client.run(lambda: cf.__version__)
        before, start = (peak(), *client.run(peak).values()), time.perf_counter()
        count = len(cf.hironaka(N, 2, executor=client).secondaries)
        seconds, after = time.perf_counter() - start, (peak(), *client.run(peak).values())
    memories = (
        f"{most:.2f} GiB, from {idle:.2f}" for idle, most in zip(before, after, strict=True)
    )
    columns = "N", "Secondaries", "Time", "Client", "First worker", "Second worker"
    Table("cluster", columns).add(N, count, duration(seconds), *memories)


if __name__ == "__main__":
    main(int(ARGUMENTS[0]))
