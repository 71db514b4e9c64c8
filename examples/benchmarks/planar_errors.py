"""Compare the errors that cumulants state with the exact solution, for random one-matrix models.

python examples/benchmarks/planar_errors.py    # about 3 minutes
"""

import sys
import warnings

import numpy as np
from manual import Table

import collective as cf

POTENTIALS, LENGTHS, MEAN = 30, (8, 10, 12), "tr(X^4)/N^3"


def random_potential(number: int, random: np.random.Generator) -> str:
    g = 10 ** random.uniform(-1.5, 1.5)
    terms = {
        "tr(X^2)": random.uniform(-1.3, 0.5) * g ** (2 / 3) - (number % 5 == 0) / 2,
        "tr(X^3)/sqrt(N)": (number % 2) * random.normal() * g**0.5,
        "tr(X^4)/N": g,
        "tr(X^6)/N^2": (number % 3 == 0) * 10 ** random.uniform(-2, 1),
        "tr(X^2)^2/N^2": (number % 4 == 0) * random.uniform(0, 2),
    }
    return " + ".join(f"({c:.3f}) {term}" for term, c in terms.items())


def main() -> int:
    warnings.simplefilter("ignore")
    random, shares = np.random.default_rng(3), {"energy": [], "mean": [], "frequency": []}
    for number in range(POTENTIALS):
        potential, model = random_potential(number, random), random.choice(["U(N)", "SU(N)"])
        exact = cf.large_n(potential, model=model)
        for length in LENGTHS:
            found = cf.large_n(potential, model=model, length=length)
            mean = found.expectation(MEAN)
            shares["energy"].append(abs(found.energy - exact.energy) / found.error)
            shares["mean"].append(abs(mean - exact.expectation(MEAN)) / mean.error)
            for row, known in zip(found.table(3), exact.spectrum(3), strict=True):
                shares["frequency"].append(abs(row[1] - known) / row[2])
    table = Table(
        "cumulant errors", ("Number", "Finite errors", "Median of true/stated", "Largest")
    )
    for name, values in shares.items():
        finite = [share for share in values if share > 0]
        count = f"{len(finite)} of {len(values)}"
        table.add(name.capitalize(), count, f"{np.median(finite):.2g}", f"{max(finite):.2g}")
    return int(max(map(max, shares.values())) > 1)


if __name__ == "__main__":
    sys.exit(main())
