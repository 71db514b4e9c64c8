"""Compare the search for wells with a grid, on seeded random polynomials.

    python examples/benchmarks/wells.py [FIRST_SEED COUNT] [--write]

The search was developed on seeds below 1000, so the default ones are a blind test.
"""

import sys
from pathlib import Path

from manual import ARGUMENTS, Table

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
from random_wells import misses


def main() -> int:
    first, count = map(int, ARGUMENTS or (1000, 1000))
    results = {seed: misses(seed) for seed in range(first, first + count)}
    missed = {seed: places for seed, (_, places) in results.items() if places}
    wells = sum(known for known, _ in results.values())
    Table("wells", ("Polynomials", "Distant wells", "Missed")).add(count, wells, missed or "none")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
