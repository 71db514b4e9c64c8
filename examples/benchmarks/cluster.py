"""The time and the peak memory of `hironaka(N, 2)` on a local Dask cluster of two workers.

python examples/benchmarks/cluster.py 9
"""

import sys
import time

from distributed import Client, LocalCluster
from speed import peak

import collective as cf


def main(N: int) -> None:
    options = {"threads_per_worker": 1, "memory_limit": 0, "dashboard_address": None}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        client.run(lambda: cf.__version__)
        before, start = (peak(), *client.run(peak).values()), time.perf_counter()
        count = len(cf.hironaka(N, 2, executor=client).secondaries)
        seconds, after = time.perf_counter() - start, (peak(), *client.run(peak).values())
    print(f"{count} secondaries in {seconds:.0f} s")
    for name, idle, most in zip(("client", "worker", "worker"), before, after, strict=True):
        print(f"{name}: {most:.2f} GiB, of which {idle:.2f} GiB when idle")


if __name__ == "__main__":
    main(int(sys.argv[1]))
