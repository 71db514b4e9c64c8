"""Compare the error bars of `converged_spectrum` and of its means with the true errors.

    python examples/benchmarks/errors.py [energies | mixtures | means] [EFFORT]

Without an effort, each problem has the tolerance and the effort of the tests. With one, all are
asked for 10^-9. A true error counts as at least the uncertainty of the known value.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
from known_energies import MIXTURES, SUITE
from known_means import MEANS

SUITES = {"energies": SUITE, "mixtures": MIXTURES, "means": MEANS}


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
    too_small, is_resolved = int((true > stated + uncertainty).sum()), true > uncertainty
    print(f"\n{len(SUITES[name])} problems, {len(rows)} values, {too_small} errors too small")
    print(f"{np.isinf(stated).sum()} errors are infinite")
    print(f"Median of stated/true: {np.median(stated / np.maximum(true, uncertainty)):.3g}")
    median = np.median(stated[is_resolved] / true[is_resolved])
    print(f"Among the {is_resolved.sum()} whose true error is resolved: {median:.3g}")
    return too_small


def main() -> int:
    names = [word for word in sys.argv[1:] if word in SUITES] or SUITES
    efforts = [float(word) for word in sys.argv[1:] if word not in SUITES]
    options = {"tolerance": 1e-9, "effort": efforts[0]} if efforts else {}
    warnings.simplefilter("ignore", RuntimeWarning)
    return int(sum(summarised(name, options) for name in names) > 0)


if __name__ == "__main__":
    sys.exit(main())
