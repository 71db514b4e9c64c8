"""Compare the error bars of `converged_spectrum` and of its means with the true errors.

    python examples/benchmarks/errors.py [energies | mixtures | means] [EFFORT] [--write]

Without an effort, each problem has the tolerance and the effort of the tests. With one, all are
asked for 10^-9. A true error counts as at least the uncertainty of the known value.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from manual import ARGUMENTS, Table

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
from known_energies import MIXTURES, SUITE
from known_means import MEANS

SUITES = {"energies": SUITE, "mixtures": MIXTURES, "means": MEANS}
COLUMNS = ("Kind", "Problems", "Values", "Too small", "Infinite", "Median of stated/true")


def compared(name: str, options: dict) -> Iterator[tuple]:
    """Each problem with its true and its stated errors."""
    for known in SUITES[name]:
        if name == "means":
            yield known, *known.compare(**options)
        else:
            found = known.solve(**options)
            yield known, abs(found.energies - known.energies()), found.errors


def summarised(name: str, options: dict) -> int:
    print("\n| Problem | Stated error | True error | Largest true/stated |\n|---|---|---|---|")
    rows = []
    for known, true, stated in compared(name, options):
        rows += [(*pair, known.uncertainty) for pair in zip(true, stated, strict=True)]
        worst = (np.maximum(0, true - known.uncertainty) / stated).max()
        print(f"| {known.name} | {stated[0]:.0e} | {true[0]:.0e} | {worst:.2g} |", flush=True)
    true, stated, uncertainty = np.transpose(rows)
    too_small = int((true > stated + uncertainty).sum())
    median = np.median(stated / np.maximum(true, uncertainty))
    counts = len(SUITES[name]), len(rows), too_small, np.isinf(stated).sum()
    Table("error bars", COLUMNS).add(name.capitalize(), *counts, f"{median:.0f}")
    return too_small


def main() -> int:
    names = [word for word in ARGUMENTS if word in SUITES] or SUITES
    efforts = [float(word) for word in ARGUMENTS if word not in SUITES]
    options = {"tolerance": 1e-9, "effort": efforts[0]} if efforts else {}
    warnings.simplefilter("ignore", RuntimeWarning)
    return int(sum(summarised(name, options) for name in names) > 0)


if __name__ == "__main__":
    sys.exit(main())
