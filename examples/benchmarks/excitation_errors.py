"""Compare the errors of adjoint gaps, correlators and Hagedorn temperatures with exact answers.

python examples/benchmarks/excitation_errors.py [SEED] [--write]    # about 5 minutes

Matrices that do not interact are free at N = ∞, so the exact solution of one gives all of these.
"""

import sys
from collections.abc import Iterator

import numpy as np
from loop_errors import EFFORT, Comparison, coefficients, compared, mixed, potential
from scipy.optimize import brentq

import collective as cf

ADJOINT = {"representation": "adjoint"}


def free_hagedorn_temperature(parts: list[cf.LargeN]) -> float:
    """The root of 1/Z = Σ 1/Z_a − (d − 1), where each Z_a is 1 + Σ exp(−gap/T)."""
    gaps = [part.spectrum(60, **ADJOINT) for part in parts]

    def inverse(T: float) -> float:
        return sum(1 / (1 + np.exp(-own / T).sum()) for own in gaps) - len(parts) + 1

    return brentq(inverse, 0.01, 100)


def rotated(random: np.random.Generator) -> Iterator[Comparison]:
    parts, letters = [coefficients(random), coefficients(random)], mixed(random)
    exact = [cf.large_n(potential(part), model="SU(N)") for part in parts]
    whole = " + ".join(map(potential, parts, letters))
    found = cf.large_n(whole, model="SU(N)", tolerance=1e-8, effort=EFFORT)
    x, y = (part.spectrum(3, **ADJOINT) for part in exact)
    known = np.sort(
        [*x, *y, *np.add.outer(x, y).ravel().repeat(2), 2 * x[0] + y[0], x[0] + 2 * y[0]]
    )
    for (_, gap, error, *_), level in zip(found.table(4, **ADJOINT), known, strict=False):
        yield "four adjoint gaps", cf.Estimate(gap, error), level
    yield "Hagedorn temperature", found.hagedorn_temperature(), free_hagedorn_temperature(exact)
    for name, operator, keywords in (
        ("adjoint", "({})^2", ADJOINT),
        ("singlet", "tr(({})^2)/N", {}),
    ):
        ours = found.correlator(operator.format(letters[0]), **keywords)
        theirs = exact[0].correlator(operator.format("X"), **keywords)
        yield f"{name} correlator", ours(0.5), theirs(0.5)
        yield f"{name} correlator", ours.spectral_function(5, 0.5), theirs.spectral_function(5, 0.5)


def springs(random: np.random.Generator) -> Iterator[Comparison]:
    """The centre of mass of a gas does not feel the forces within it, by Kohn's theorem."""
    N, g = int(random.integers(2, 5)), round(10 ** random.uniform(-1, 0.5), 3)
    force = f"{g} (N phi(4) - 4 phi(3) phi(1) + 3 phi(2)^2)/N"
    found = cf.converged_spectrum(N, 1, force, 1, 1e-4, effort=EFFORT)
    correlator = found.correlator("phi(1)", tolerance=1e-4, effort=EFFORT)
    for t in (0, 2):
        yield "Euclidean time", correlator(t), N * np.exp(-t) / 2
    wave = correlator.real_time(10)
    yield "real time", cf.Estimate(wave.real, wave.error), N * np.cos(10) / 2


FAMILIES = {"Two matrices mixed by a rotation": rotated, "Bosons at finite N": springs}

if __name__ == "__main__":
    sys.exit(compared("excitation errors", FAMILIES))
