"""Compare the errors of `large_n`, `matrix_integral` and `LargeN.at` with exact answers.

python examples/benchmarks/loop_errors.py [SEED] [--write]    # about 10 minutes

The margins of these errors were chosen on other problems than those of the default seed.
"""

import math
import sys
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

import numpy as np
from manual import ARGUMENTS, Table

import collective as cf

CASES, EFFORT = 16, 0.1
TURNS = [(0.6, 0.8), (0.28, 0.96), (0.8, -0.6), (0.352, 0.936)]
Comparison = tuple[str, cf.Estimate, float]
Family = Callable[[np.random.Generator], Iterator[Comparison]]
Coefficients = dict[int, float]  # of the powers of one matrix


def coefficients(random: np.random.Generator) -> Coefficients:
    """Of a well that may be lopsided, steep or double, on the scale of its quartic term."""
    g = 10 ** random.uniform(-1.3, 1.3)
    terms = {
        2: random.uniform(-1.2, 1) * g ** (1 / 2),
        3: random.choice([0, 0.4]) * random.normal() * g ** (3 / 4),
        4: g,
        6: random.choice([0, 0, 1]) * 10 ** random.uniform(-2, 0) * g ** (3 / 2),
    }
    return {power: round(c, 4) for power, c in terms.items()}


def potential(terms: Coefficients, letter: str = "X") -> str:
    return " + ".join(f"({c}) tr(({letter})^{k})/N^({k}/2 - 1)" for k, c in terms.items())


def action(terms: Coefficients, letter: str = "X") -> str:
    return " + ".join(f"({c}) N tr(({letter})^{k})" for k, c in terms.items())


def mixed(random: np.random.Generator) -> list[str]:
    cosine, sine = TURNS[random.integers(len(TURNS))]
    return [f"{cosine} X + ({sine}) Y", f"{cosine} Y - ({sine}) X"]


def rotated_ground_states(random: np.random.Generator) -> Iterator[Comparison]:
    parts, model = [coefficients(random), coefficients(random)], random.choice(["U(N)", "SU(N)"])
    exact = [cf.large_n(potential(part), model=model) for part in parts]
    whole = " + ".join(map(potential, parts, mixed(random)))
    found = cf.large_n(whole, model=model, tolerance=1e-8, effort=EFFORT)
    yield "energy", found.estimate, sum(x.energy for x in exact)
    size = sum(x.expectation("tr(X^2)/N^2") for x in exact)
    yield "mean", found.expectation("tr(X^2 + Y^2)/N^2"), size
    gap = min(x.spectrum(1)[0] for x in exact)  # loops of both matrices may lie lower
    gaps = (cf.Estimate(value, error) for _, value, error, *_ in found.table(6))
    yield "frequency", min(gaps, key=lambda w: abs(w - gap)), gap


def zero_energies(random: np.random.Generator) -> Iterator[Comparison]:
    """The potential |∇S|²/8 − ΔS/4 has the ground state exp(−S/2)."""
    mass, other, quartic, commutator = (10 ** random.uniform(-0.6, 0.3, 4)).round(2)
    parts = f"{2 * mass} X^2 + {2 * other} Y^2", f"{quartic} (X^4 + Y^4)/4 - {commutator} [X,Y]^2/4"
    S = cf.parse("tr({}) + tr({})/N".format(*parts))
    whole = cf.joining(S, S) / 8 - cf.splitting(S) / 4 - cf.parse("tr(X^2 + Y^2)/2")
    found = cf.large_n(whole, tolerance=1e-8, effort=EFFORT)
    integral = cf.matrix_integral("N tr({} + {})".format(*parts), tolerance=1e-10, effort=EFFORT)
    yield "energy", found.estimate, 0
    yield "mean", found.expectation("tr(X^2)/N^2"), integral.expectation("tr(X^2)/N")


def single_integrals(random: np.random.Generator) -> Iterator[Comparison]:
    terms, model = action(coefficients(random)), random.choice(["U(N)", "SU(N)", "O(N) matrices"])
    exact = cf.matrix_integral(terms, model=model)
    for length in (12, 16, 20):
        found = cf.matrix_integral(terms, model=model, length=length)
        yield "mean", found.expectation("tr(X^4)/N"), exact.expectation("tr(X^4)/N")
        yield "free energy", found.free_energy, exact.free_energy


def rotated_integrals(random: np.random.Generator) -> Iterator[Comparison]:
    parts, model = [coefficients(random), coefficients(random)], random.choice(["U(N)", "SU(N)"])
    exact = [cf.matrix_integral(action(part), model=model) for part in parts]
    whole = " + ".join(map(action, parts, mixed(random)))
    found = cf.matrix_integral(whole, model=model, effort=EFFORT)
    size = sum(x.expectation("tr(X^2)/N") for x in exact)
    yield "mean", found.expectation("tr(X^2 + Y^2)/N"), size
    yield "free energy", found.free_energy, sum(x.free_energy for x in exact)


def free_fermions(terms: Coefficients, N: int) -> float:
    """The lowest N levels of one eigenvalue, on a grid with the exact second derivative."""
    reach = 1.6 * (1 + 2 / N**0.6) * math.sqrt(N) * max(1.5, terms[4] ** (-1 / 6))
    x, step = np.linspace(-reach, reach, 12 * N + 500, retstep=True)
    apart = np.subtract.outer(np.arange(len(x)), np.arange(len(x)))
    kinetic = np.where(apart, (-1.0) ** apart / np.maximum(apart**2, 1), np.pi**2 / 6) / step**2
    u = x**2 / 2 + sum(c * N * (x / math.sqrt(N)) ** k for k, c in terms.items())
    return float(np.linalg.eigvalsh(kinetic + np.diag(u))[:N].sum())


def finite_sizes(random: np.random.Generator) -> Iterator[Comparison]:
    terms = coefficients(random)
    found = cf.large_n(potential(terms))
    for N in (10, 40):
        yield "one matrix", found.at(N, effort=EFFORT), free_fermions(terms, N)
    text = f"({terms[2]}) sigma(1,1) + {terms[4]} sigma(1,1)^2/N + {terms[6]} sigma(1,1)^3/N^2"
    [exact] = cf.converged_spectrum(30, 1, text, 1, 1e-9).energies
    yield "one vector", cf.large_n(text).at(30, effort=EFFORT), exact


FAMILIES = {
    "`large_n`, two matrices mixed by a rotation": rotated_ground_states,
    "`large_n`, two matrices with the energy 0": zero_energies,
    "`matrix_integral`, one matrix at lengths 12, 16 and 20": single_integrals,
    "`matrix_integral`, two matrices mixed by a rotation": rotated_integrals,
    "`at`, for N from 10 to 40": finite_sizes,
}


def compared(name: str, families: Mapping[str, Family], default_seed: int = 2026) -> int:
    """Print the table of this name, and tell whether any error was too small."""
    warnings.simplefilter("ignore")
    seed, worst = int(ARGUMENTS[0]) if ARGUMENTS else default_seed, 0.0
    table = Table(name, ("Number", "Finite errors", "True over stated: median", "Largest"))
    for number, (family, compare) in enumerate(families.items()):
        shares = defaultdict(list)
        for case in range(CASES):
            for quantity, found, exact in compare(np.random.default_rng([seed, number, case])):
                allowed = found.error + getattr(exact, "error", 1e-12 * abs(exact))
                shares[quantity].append(
                    abs(found.value - float(exact)) / allowed if allowed < math.inf else None
                )
                if (shares[quantity][-1] or 0) > 1:
                    print(f"too small: {family}, case {case}, {quantity}: {found} for {exact}")
        for quantity, values in shares.items():
            finite = [share for share in values if share is not None]
            sizes = (f"{statistic(finite):.2g}" for statistic in (np.median, max))
            table.add(f"{family}: {quantity}", f"{len(finite)} of {len(values)}", *sizes)
            worst = max(worst, *finite)
    return int(worst > 1)


if __name__ == "__main__":
    sys.exit(compared("loop errors", FAMILIES))
