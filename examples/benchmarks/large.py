"""Compute, prove and save the ring at d = 2, or estimate what that would cost.

python examples/benchmarks/large.py 10 --save n10.json.gz --checkpoint n10
python examples/benchmarks/large.py 11 [--write]
"""

import argparse
import hashlib
import time
from collections import Counter
from pathlib import Path

import numpy as np
from manual import Table, duration
from speed import peak

import collective as cf
from collective.models.particles.secondaries.diagonals import diagonal_memory
from collective.models.particles.secondaries.points import orbit_estimate


def operations(N):
    """Those of the Gram matrices and of their factors, if no candidate were spare."""
    sides, total = Counter(), 0
    for (a, b), new in sorted(cf.tower_series(N).items()):
        if a >= b:
            old = sides[a - b]
            total += 2 * new * (old + new) * (orbit_estimate(N, 2) + old)
            sides[a - b] += new
    return total


def seconds_for(N, **options):
    start = time.perf_counter()
    ring = cf.hironaka(N, 2, **options)
    towers = ring.towers()
    return ring, towers, time.perf_counter() - start


def estimate(N):
    matrix = np.ones((4480, 4480))
    start = time.perf_counter()
    matrix @ matrix
    rate = 2 * len(matrix) ** 3 / (time.perf_counter() - start)
    least, scaled = operations(N) / rate, operations(N) / operations(9) * seconds_for(9)[2]
    whole, client = (diagonal_memory(cf.tower_series(N), x) / 2**30 for x in (True, False))
    columns = "N", "Operations", "Hours", "Memory in one process", "Memory of a Dask client"
    hours = f"{float(f'{least / 3600:.2g}'):g} to {float(f'{scaled / 3600:.2g}'):g}"
    Table("estimates", columns).add(
        N, f"{operations(N):.2g}", hours, f"{whole:.3g} GiB", f"{client:.2g} GiB"
    )


def run(N, path, checkpoint):
    ring, towers, seconds = seconds_for(N, checkpoint=checkpoint)
    memory = f"{peak():.1f} GiB"
    ring.save(path)
    full = f"{sum(t.length == t.expected_length for t in towers)} of {len(towers)}"
    digest = f"`{hashlib.sha256(path.read_bytes()).hexdigest()}`"
    table = Table(
        "large", ("N", "Secondaries", "Full towers", "Time", "Memory", "SHA-256 of the file")
    )
    table.add(N, sum(t.length for t in towers), full, duration(seconds), memory, digest)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("N", type=int)
    parser.add_argument("--save", type=Path, help="without it, only estimate")
    parser.add_argument("--checkpoint")
    parser.add_argument("--write", action="store_true", help="store the row in the manual")
    arguments = parser.parse_args()
    if arguments.save:
        run(arguments.N, arguments.save, arguments.checkpoint)
    else:
        estimate(arguments.N)
