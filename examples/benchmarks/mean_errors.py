"""Compare the errors of means, densities and occupations with a lattice in the continuum limit.

python examples/benchmarks/mean_errors.py [SEED] [--write]    # about 8 minutes

The margins of these errors were chosen on other problems than those of the default seed.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from loop_errors import EFFORT, Comparison, compared
from numpy.polynomial import Polynomial

import collective as cf

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
from lattice import Continuum, Particles, comparisons

COUNTS = [(2,), (1, 1), (3,), (2, 1), (2, 1), (2, 1)]


def trap(random: np.random.Generator) -> Polynomial:
    """What is added to x²/2: nothing, or a well that may be shifted, stiff or double."""
    c1, c2, c4 = random.normal(0, 0.4), random.uniform(-0.8, 1), 10 ** random.uniform(-1.2, 0)
    return Polynomial(np.round([0, c1, c2, 0, c4], 2) * (random.random() < 0.65))


def measured(
    random: np.random.Generator, ours: object, may_be_fermions: bool, **on_lattice: object
) -> Iterator[Comparison]:
    counts = COUNTS[random.integers(len(COUNTS))]
    signs = tuple(random.choice([1, -1], len(counts)) if may_be_fermions or counts[1:] else [1])
    traps = [trap(random) for _ in counts]
    if random.random() < 0.5:
        traps = traps[:1] * len(counts)
    forces = [
        cf.external_potential("({1}) x + ({2}) x^2 + {4} x^4".format(*own.coef), species=species)
        for species, own in enumerate(traps, 1)
        if own.coef.any()
    ]
    model = tuple("bosons" if sign > 0 else "fermions" for sign in signs)
    state, tolerance = int(random.random() < 0.3), 10 ** random.uniform(-5, -2)
    found = cf.converged_spectrum(
        counts, 1, [ours, *forces], state + 1, tolerance, model=model, effort=EFFORT
    )
    exact = Continuum(Particles(counts, signs, traps, **on_lattice), state)
    yield from comparisons(found, exact, state, species=int(random.integers(len(counts))) + 1)


def contact_forces(random: np.random.Generator) -> Iterator[Comparison]:
    g = round(random.choice([-0.1, 1, 1]) * 10 ** random.uniform(-0.5, 1.3), 2)
    return measured(random, cf.contact(g), False, contact=g)


def smooth_forces(random: np.random.Generator) -> Iterator[Comparison]:
    g, width = np.round([random.uniform(-3, 8), random.uniform(0.5, 1.5)], 2)
    text, force = [
        (f"{g} exp(-(r/{width})^2)", lambda r: g * np.exp(-((r / width) ** 2))),
        (f"{g}/sqrt(r^2 + {width}^2)", lambda r: g / np.hypot(r, width)),
    ][random.integers(2)]
    return measured(random, cf.pair_potential(text), True, force=force)


FAMILIES = {"A contact force": contact_forces, "A smooth force": smooth_forces}

if __name__ == "__main__":
    sys.exit(compared("mean errors", FAMILIES, default_seed=2027))
