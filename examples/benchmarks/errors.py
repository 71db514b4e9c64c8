"""Compare the error bars of `converged_spectrum` with the true errors of known problems.

    python examples/benchmarks/errors.py [EFFORT]

Without an effort, each problem has the tolerance and the effort of the tests. With one, all are
asked for 10^-9. A true error counts as at least the uncertainty of the known value.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
from known_energies import SUITE


def main() -> int:
    options = {"tolerance": 1e-9, "effort": float(sys.argv[1])} if sys.argv[1:] else {}
    warnings.simplefilter("ignore", RuntimeWarning)
    print("| Problem | Level | Stated error | True error |\n|---|---|---|---|")
    ratios, resolved, too_small = [], [], 0
    for known in SUITE:
        found = known.solve(**options)
        true = abs(found.energies - known.energies())
        too_small += int((true > found.errors + known.uncertainty).sum())
        ratios += list(found.errors / np.maximum(true, known.uncertainty))
        resolved += list((found.errors / np.maximum(true, 1e-300))[true > known.uncertainty])
        print(f"| {known.name} | {found.space.max_level} | {found.errors[0]:.0e} | {true[0]:.0e} |")
    print(f"\n{len(SUITE)} problems, {len(ratios)} energies, {too_small} errors too small")
    print(f"Median of stated/true: {np.median(ratios):.3g}")
    print(f"Among the {len(resolved)} whose true error is resolved: {np.median(resolved):.3g}")
    return int(too_small > 0)


if __name__ == "__main__":
    sys.exit(main())
