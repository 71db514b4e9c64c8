"""Time the cases of docs/performance.md, each in a fresh process.

    python examples/benchmarks/speed.py            # about 8 minutes
    python examples/benchmarks/speed.py --all      # with the long cases: about 50 minutes
    python examples/benchmarks/speed.py reduce     # only the cases or tables that have this word
    python examples/benchmarks/speed.py --write    # and store the rows in that page

Imports are not timed. Memory is the peak resident size of the whole process (Linux or macOS).
"""

import argparse
import itertools
import json
import math
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import sympy
from manual import Table, duration
from sympy.polys.polyfuncs import symmetrize

import collective as cf

POTENTIAL = "phi(4,0) + 2 phi(2,2) + phi(0,4) + phi(1,0)^2"
COMMUTATOR = "(tr(XXYY) - tr(XYXY))/N"
TWO_MATRICES = "N tr((X^2 + Y^2)/2 + (X^4 + Y^4)/4 - [X,Y]^2/2)"
DILATATION = "-tr([A_X†, A_Y†][A_X, A_Y])"
MINIMAL_BMN = (
    "-0.2 tr([X,Y]^2)/(2N) + tr(psi† psi)/2 - (N^2 - 1)"
    " + sqrt(0.2/N) (tr((X - I Y) psi† psi†) + tr((X + I Y) psi psi))"
)
BMN, BMN_WEIGHTS = cf.Matrices("SU(N)", fermions=3), (1, 1, 1, 3, 2, 2, 2)
Q = {"psi1": "[Y,Z]", "psi2": "[Z,X]", "psi3": "[X,Y]", "W": "[X,psi1] + [Y,psi2] + [Z,psi3]"}


class Case(NamedTuple):
    name: str
    work: Callable[[Any], object]  # returns a remark for the table
    seconds: float | None = None
    gibibytes: float | None = None
    prepare: Callable[[], Any] = lambda: None
    long: bool = False


def secondaries(N: int, d: int, seconds: float, gibibytes: float | None = None) -> Case:
    def work(_: None) -> str:
        ring = cf.hironaka(N, d)
        remark = f"{len(ring.secondaries)} secondaries"
        if d == 2:
            towers = ring.towers()
            remark += f"; {sum(not t.excess for t in towers)} of {len(towers)} towers full"
        return remark

    return Case(f"`hironaka({N}, {d})`", work, seconds, gibibytes, long=seconds > 100)


def saved_ring(N: int) -> Any:
    folder = tempfile.TemporaryDirectory()
    command = f"import collective as cf; cf.hironaka({N}, 2).save('{folder.name}/ring.json')"
    subprocess.run([sys.executable, "-c", command], check=True)
    return folder


def verified(folder: Any) -> str:
    ring = cf.load(f"{folder.name}/ring.json")
    return "a basis" if cf.verify_secondaries(ring.N, 2, ring.secondaries) else "NO BASIS"


def square_matrix() -> Any:
    matrix = np.ones((4480, 4480))
    return matrix @ matrix  # the first product starts the threads


def reduction(N: int, word: tuple[int, ...], seconds: float) -> Case:
    def work(_: None) -> str:
        return terms(cf.hironaka(N, len(word)).reduce(cf.phi(*word)).values())

    return Case(f"Reduce {cf.phi(*word)} at N = {N}", work, seconds)


def terms(exprs: Any) -> str:
    return f"{sum(len(sympy.Add.make_args(expr)) for expr in exprs if expr != 0)} terms"


def all_matrices(ring: cf.InvariantRing) -> str:
    matrices = [ring.multiplication_matrix(s) for s in ring.irreducibles]
    return terms(entry for matrix in matrices for entry in matrix)


def hamiltonian(N: int, level: int, *targets: float) -> Case:
    def work(before: float) -> str:
        space = cf.FockSpace(N, 2, level)
        entries = space.hamiltonian(POTENTIAL).nnz
        each = f", {(peak() - before) * 2**30 / entries:.0f} bytes each" if entries > 10**6 else ""
        return f"{space.dim} states, {entries} entries{each}"

    def warm_up() -> float:
        cf.FockSpace(1, 2, 0).hamiltonian(POTENTIAL)
        return peak()

    return Case(f"Hamiltonian, N = {N}, level {level}", work, *targets, prepare=warm_up)


def peak() -> float:
    """In GiB."""
    size = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return size / (2**30 if sys.platform == "darwin" else 2**20)


def keywords(options: dict[str, Any]) -> str:
    return ", ".join(f"`{name}={value}`" for name, value in options.items())


def energies(values: Any) -> str:
    return ", ".join(f"{value:.11g}" for value in values)


def matrix_ring(N: int, d: int, *targets: float, group: str = "U") -> Case:
    def work(_: None) -> str:
        ring = cf.hironaka(N, d, model=cf.Matrices(f"{group}(N)"))
        return f"{len(ring.generators)} generators, {len(ring.secondaries)} secondaries"

    return Case(f"`hironaka({N}, {d})` of {group}(N)", work, *targets)


def vector_ring(N: int, d: int, seconds: float) -> Case:
    def work(_: None) -> str:
        ring = cf.hironaka(N, d, model="O(N)")
        return f"{len(ring.primaries)} primaries, {len(ring.secondaries)} secondaries"

    return Case(f"`hironaka({N}, {d})`", work, seconds)


def matrix_series(N: int, seconds: float | None) -> Case:
    def work(_: None) -> str:
        return f"numerator of degree {len(cf.molien(N, 2, model='U(N)').numerator_by_degree) - 1}"

    return Case(f"The rational series at ({N}, 2)", work, seconds, long=N > 6)


def singlets(N: int, d: int, level: int, w: str, k: int, *targets: float) -> Case:
    """Two matrices have a mass and λ = 1; three have no mass."""
    potential = f"{COMMUTATOR} + (1 - {w}^2) tr(X^2 + Y^2)/2"
    if d == 3:
        potential = f"-tr([X,Y]^2 + [Y,Z]^2 + [Z,X]^2)/4 - {w}^2 tr(X^2 + Y^2 + Z^2)/2"

    def work(_: None) -> str:
        space = cf.FockSpace(N, d, level, model="SU(N)", frequency=w, parity=1 if k == 1 else None)
        if k > 1:
            return f"{space.dim} states: {energies(space.spectrum(potential, k))}"
        table = space.convergence(potential, 1, levels=(level - 4, level - 2, level))
        return f"{space.dim} states: {energies(table.column('E0'))} at the last three even levels"

    name = f"SU({N}), d = {d}, level {level}, ω = {w}" + f", {k} levels" * (k > 1)
    return Case(name, work, *targets, long=targets[0] > 600)


def physical(found: cf.ConvergedSpectrum) -> str:
    verdict = "" if found.is_converged else ", short of the tolerance"
    return f"{', '.join(map(str, found.estimates))} at level {found.space.max_level}{verdict}"


def converged(name: str, goal: float, *problem: Any, seconds: float = 90, **options: Any) -> Case:
    def work(_: None) -> str:
        return physical(cf.converged_spectrum(*problem, **({"k": 1} | options), tolerance=goal))

    effort = f" at effort {options['effort']}" if "effort" in options else ""
    return Case(f"{name}, to {goal:g}{effort}", work, seconds, 8, long=seconds > 100)


def one_space(N: int, potential: str, seconds: float, gibibytes: float = 8, **sector: Any) -> Case:
    def work(_: None) -> str:
        space = cf.FockSpace(N, 2, model="SU(N)", **sector)
        return f"{space.dim} states: {energies(space.spectrum(potential, 1))}"

    name = f"SU({N}), {keywords(sector)}" + ", dilatation" * (potential == DILATATION)
    return Case(name, work, seconds, gibibytes)


def two_matrices(N: int, goal: float, seconds: float, **options: Any) -> Case:
    problem = f"Two SU({N}) matrices", goal, N, 2, COMMUTATOR
    return converged(*problem, seconds=seconds, model="SU(N)", **options)


def bmn_index(N: int) -> Case:
    def work(_: None) -> str:
        return f"ends in {cf.molien(N, 4, model=BMN).index(BMN_WEIGHTS, 20)[-1]}"

    return Case(f"The BMN index of SU({N}) to weight 20", work, 10, 8)


def minimal_bmn(N: int, goal: float, seconds: float, **options: Any) -> Case:
    problem, model = (f"Minimal BMN, SU({N})", goal, N, 2, MINIMAL_BMN), cf.Matrices("SU(N)", 1)
    return converged(*problem, seconds=seconds, k=5, model=model, **options)


def bmn_sector(N: int, multidegree: tuple[int, ...], seconds: float, group: str = "SU") -> Case:
    def work(_: None) -> str:
        found = cf.cohomology(Q, N, multidegree, model=cf.Matrices(f"{group}(N)", 3))
        counts = ", ".join(
            f"{getattr(found, name)} {name}" for name in ("states", "monotone", "fortuitous")
        )
        lengths = [f", of {len(x.args)} terms" for x in found.representatives["fortuitous"]]
        return (
            counts + "".join(lengths) + ("; proved" if len(found.proved) == 4 else "; NOT PROVED")
        )

    return Case(f"Cohomology of {group}({N}) at {multidegree}", work, seconds, 8)


def bmn_table(N: int, weight: int, seconds: float) -> Case:
    def work(_: None) -> str:
        table = cf.cohomology_table(Q, N, BMN_WEIGHTS, weight, model=BMN)
        fortuitous = ", ".join(f"{row[5]} at {row[1]}" for row in table.rows if row[5]) or "none"
        return (
            f"{len(table)} sectors, {sum(table.column('states'))} states; fortuitous: {fortuitous}"
        )

    return Case(f"Cohomology of SU({N}), all to weight {weight}", work, seconds, 8, long=N > 2)


def commutators(d: int) -> Any:
    """−Σ_{a<b} tr [X_a, X_b]²/2."""
    pairs = itertools.combinations(range(1, d + 1), 2)
    return sum(cf.tr(a, a, b, b) - cf.tr(a, b, a, b) for a, b in pairs)


def integral(name: str, action: Any, seconds: float, **options: Any) -> Case:
    def work(_: None) -> str:
        found = cf.matrix_integral(action, **options)
        mean, length = found.expectation("tr(X^2)/N"), found.history.rows[-1][0]
        verdict = "" if found.is_converged else ", short of the tolerance"
        return f"{mean.value:.9f} ± {mean.error:.1e} at length {length}{verdict}"

    return Case(f"{name}, `tolerance={options['tolerance']:g}`", work, seconds, 8)


NINE = commutators(9) / cf.N - sum(cf.tr(a, a) for a in range(1, 10)) / 2


def adjoint_gaps(name: str, potential: Any, k: int, seconds: float, **options: Any) -> Case:
    def work(_: None) -> str:
        table = cf.large_n(potential, **options).table(k, representation="adjoint")
        return ", ".join(str(cf.Estimate(gap, error)) for _, gap, error, *_ in table)

    return Case(f"{name}: {k} adjoint gap{'s' * (k > 1)}", work, seconds, 8)


def hagedorn(name: str, potential: Any, seconds: float, **options: Any) -> Case:
    def work(_: None) -> str:
        value, error = cf.large_n(potential, **options).hagedorn_temperature()
        return f"{value:.6f} ± {error:.1e}"

    return Case(f"{name}: the Hagedorn temperature", work, seconds, 8)


def finite_gap(N: int, tolerance: float, seconds: float) -> Case:
    def work(_: None) -> str:
        sectors = {"representation": "adjoint", "angular_momentum": 1}, {}
        adjoint, singlet = (
            cf.converged_spectrum(N, 2, COMMUTATOR, 1, tolerance, model="SU(N)", effort=5, **sector)
            for sector in sectors
        )
        value, error = adjoint.estimates[0] - singlet.estimates[0]
        return f"{value:.8f} ± {error:.1e} at level {adjoint.space.max_level}"

    return Case(f"Two SU({N}) matrices: the adjoint gap", work, seconds, 8, long=N > 3)


def finite_sizes(_: None) -> str:
    found = cf.large_n(COMMUTATOR, model="SU(N)")
    return f"{found.at(10)}, {found.at(100)} and {found.correction()}"


def planar(d: int, is_massive: bool, k: int, seconds: float, **options: Any) -> Case:
    """V = −Σ_{a<b} tr [X_a, X_b]²/(2N), with the lowest k frequencies."""
    potential = commutators(d) / cf.N
    size = sum(cf.tr(a, a) for a in range(1, d + 1))

    def work(_: None) -> str:
        found = cf.large_n(potential - (0 if is_massive else size / 2), model="SU(N)", **options)
        mean, length = found.expectation(size / cf.N**2), found.history.rows[-1][0]
        gaps = [str(cf.Estimate(w, error)) for _, w, error, *_ in (found.table(k) if k else ())]
        remark = f"{found.energy:.10f} ± {found.error:.1e} at length {length}"
        if "order" in found.history.columns:
            remark += f" and order {found.history.rows[-1][-1]}"
        verdict = "" if found.is_converged or "length" in options else ", short of the tolerance"
        return f"{remark}{verdict}; size {mean}" + f"; gaps {', '.join(gaps)}" * bool(k)

    parts = [
        f"{d} matrices",
        "no mass" * (not is_massive),
        keywords(options),
        f"{k} gaps" * bool(k),
    ]
    name = ", ".join(filter(None, parts)).replace("1 gaps", "1 gap")
    return Case(name, work, seconds, 8)


def parsing(count: int) -> Case:
    def text() -> str:
        cf.parse("1")
        return " + ".join(
            f"{n}/7 phi({n % 100},1)^2 phi(0,{n // 100})" for n in range(100, 100 + count)
        )

    return Case(f"`parse` of {count} terms", lambda given: terms([cf.parse(given)]), prepare=text)


def import_time() -> float:
    code = "import sympy, time; t = time.time(); import collective; print(time.time() - t)"
    with tempfile.TemporaryDirectory() as cache:  # with bytecode, as in an installed package
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        command = [sys.executable, "-c", code]
        return min(float(subprocess.check_output(command, env=environment)) for _ in range(4))


PRODUCT = "A product of two 4480 × 4480 matrices"
IMPORT = "`import collective`, after SymPy"
SEVEN_WORDS = (*"XYZW", "X5", "X", "Y")
FORTUITOUS = (3, 2, 2, 0, 1, 0, 0)


def proved(name: str, call: Callable[[], cf.Bounds], aim: str, seconds: float) -> Case:
    """The time includes the check of each certificate as it is found."""

    def work(_: None) -> str:
        found = call()
        interval = repr(found).removeprefix("Bounds(").split(", level")[0].replace("**", "^")
        return f"{interval} at level {found.level}; width {found.upper - found.lower:.1e}"

    return Case(f"{name} (aim: {aim})", work, seconds, 8, long=seconds > 200)


def proved_planar(name: str, d: int, level: int, aim: str, seconds: float, trap: str = "0") -> Case:
    call = partial(cf.bounds, math.inf, d, [commutators(d) / cf.N, trap], level=level)
    return proved(name, call, aim, seconds)


def mixture(name: str, goal: float, N: tuple, *problem: Any, **options: Any) -> Case:
    return converged(f"{N}, {name}", goal, N, *problem, model="fermions", **options)


def two_means(_: None) -> str:
    found = cf.converged_spectrum(2, 1, cf.contact(2), k=1)
    return ", ".join(
        str(found.expectation(own, tolerance=1e-8)) for own in (cf.contact(1), "phi(2)")
    )


def condensate(_: None) -> str:
    found = cf.converged_spectrum(3, 1, cf.contact(math.inf), k=1, tolerance=1e-2)
    [value], [error] = found.natural_occupations(1, tolerance=1e-2)
    return f"{value:.4f} ± {error:.4f}"


UNITARY, COULOMB = cf.contact(scattering_length=math.inf), cf.pair_potential("1/r")
P_WAVE, ROUND_SINGLET = (
    {"angular_momentum": 1, "parity": -1},
    {"angular_momentum": 0, "total_spin": 0},
)

TABLES = {
    "bosons": [
        Case(PRODUCT, lambda matrix: str((matrix @ matrix).dtype), prepare=square_matrix),
        secondaries(7, 2, 2),
        secondaries(8, 2, 2, 1),
        secondaries(9, 2, 20, 8),
        Case("`hironaka(9, 2)`, loaded and verified", verified, 30, prepare=lambda: saved_ring(9)),
        secondaries(2, 15, 2.4),
        secondaries(5, 3, 20),
        secondaries(6, 3, 120, 8),
        secondaries(4, 4, 10),
    ],
    "algebra": [
        Case(
            "`check_eigenstate` of 30 words",
            lambda _: f"energy {cf.check_eigenstate(cf.trace_relation(*[1] * 30)).energy}",
            5,
        ),
        Case("`molien(20, 2).numerator`", lambda _: f"{len(cf.molien(20, 2).numerator)} terms", 2),
        Case(
            "`molien(50, 2).numerator_by_degree`",
            lambda _: f"degree {len(cf.molien(50, 2).numerator_by_degree) - 1}",
            5,
        ),
        reduction(6, (12,), 0.1),
        Case(
            "SymPy's `symmetrize`, to reduce the same power sum",
            lambda x: terms(symmetrize(sum(xi**12 for xi in x), formal=True)[:1]),
            prepare=lambda: sympy.symbols("x:6"),
        ),
        reduction(5, (8, 8), 5),
        reduction(9, (5, 5), 5),
        Case(
            "All structure constants at N = 4",
            lambda _: f"{len(cf.hironaka(4, 2).structure_table())} products",
            20,
        ),
        Case(
            "Matrices of all irreducibles at N = 5", all_matrices, 300, 4, lambda: cf.hironaka(5, 2)
        ),
        Case(
            "Cutoffs and towers at N = 7",
            lambda ring: f"{len(ring.cutoffs())} cutoffs, {len(ring.towers())} towers",
            10,
            prepare=lambda: cf.hironaka(7, 2),
        ),
        *(
            Case(
                f"`thermodynamics(1000, 3, {beta})`",
                lambda beta: f"C = {cf.thermodynamics(1000, 3, beta).heat_capacity}",
                1,
                prepare=lambda beta=beta: beta,
            )
            for beta in (1e-6, 0.1, 1e3)
        ),
        Case("`lee_yang_zeros(20, 2)`", lambda _: f"{len(cf.lee_yang_zeros(20, 2))} zeros", 10),
        parsing(2000),
        parsing(20000),
        Case(IMPORT, lambda _: "the best of four runs, with bytecode", 0.3),
    ],
    "unitary rings": [
        *(matrix_ring(2, d, 60) for d in (4, 5, 6)),
        matrix_ring(3, 2, 2),
        matrix_ring(3, 3, 600, 8),
        matrix_ring(4, 2, 600, 8),
        matrix_series(6, 60),
        matrix_series(7, None),
        Case(
            "`check_eigenstate` of 7 words at N = 6",
            lambda _: f"energy {cf.check_eigenstate(cf.trace_relation(*SEVEN_WORDS), 6).energy}",
            10,
        ),
    ],
    "orthogonal and symplectic": [
        converged(
            "Two O(5) matrices", 1e-6, 5, 2, "-tr([X,Y]^2)/4", seconds=60, model="O(N) matrices"
        ),
        converged("Two Sp(4) matrices", 1e-6, 4, 2, "-tr([X,Y]^2)/8", seconds=60, model="Sp(N)"),
        matrix_ring(4, 2, 600, 8, group="O"),
        matrix_ring(4, 2, 600, 8, group="Sp"),
        matrix_ring(5, 2, group="O"),
        matrix_ring(4, 3, group="O"),
        bmn_sector(7, FORTUITOUS, 120, "SO"),
        bmn_sector(6, FORTUITOUS, 120, "Sp"),
    ],
    "vectors": [
        vector_ring(2, 6, 60),
        vector_ring(3, 6, 60),
        vector_ring(3, 7, 600),
        Case(
            "`thermodynamics(1000, 100, 0.3)`",
            lambda _: f"S = {cf.thermodynamics(1000, 100, 0.3, model='O(N)').entropy}",
            1,
        ),
    ],
    "physical energies": [
        converged("Two bosons, g = 20", 1e-8, 2, 1, cf.contact(20)),
        converged("Taut's atom", 1e-8, 2, 3, cf.pair_potential("1/r"), frequency="1/2"),
        converged("Three bosons, g = 1", 1e-4, 3, 1, cf.contact(1)),
        converged("Three bosons, g = 20", 1e-4, 3, 1, cf.contact(20)),
        converged("Four bosons, g = 20", 1e-2, 4, 1, cf.contact(20)),
        converged("Five bosons, g = 1", 1e-3, 5, 1, cf.contact(1)),
        converged("Six bosons, φ(4)", 1e-8, 6, 1, "phi(4)"),
        two_matrices(2, 1e-9, 90),
        two_matrices(3, 1e-6, 90),
        two_matrices(3, 1e-8, 20),
        two_matrices(4, 1e-5, 1200, effort=10),
        two_matrices(5, 1e-5, 1200, effort=10),
    ],
    "mixtures": [
        *(mixture(f"g = {g}", 1e-4, (2, 1), 1, cf.contact(g), seconds=30) for g in (1, 20)),
        mixture("g = 1", 1e-2, (3, 3), 1, cf.contact(1), seconds=120),
        *(mixture("g = 2", 1e-2, (n, 1), 1, cf.contact(2), seconds=120) for n in range(1, 8)),
        mixture("unitarity", 1e-3, (2, 1), 3, UNITARY, seconds=120, effort=2, **P_WAVE),
        mixture("electrons", 2e-2, (3, 3), 2, COULOMB, seconds=600, effort=3, **ROUND_SINGLET),
        Case("Two bosons, g = 2: dE/dg and ⟨φ(2)⟩, to 1e-08", two_means, 5, 8),
        Case("Three Tonks bosons: the largest occupation, to 0.01", condensate, 60, 8),
    ],
    "planar": [
        planar(2, True, 0, 2),
        planar(2, True, 0, 20, length=12),
        planar(2, True, 10, 60, length=10),
        planar(2, True, 0, 120, tolerance=5e-10),
        planar(2, False, 0, 120, tolerance=1e-5),
        planar(3, True, 0, 10, length=8),
        planar(9, False, 0, 120),
        planar(9, False, 1, 120, length=10, effort=2),
    ],
    "integrals": [
        integral("Two matrices", TWO_MATRICES, 10, tolerance=1e-6),
        integral("Two matrices", TWO_MATRICES, 300, tolerance=1e-7),
        integral("Ten SU(N) matrices", cf.N * commutators(10), 120, model="SU(N)", tolerance=1e-5),
        Case("`at(10)`, `at(100)` and `correction()` of two SU(N) matrices", finite_sizes, 120, 8),
    ],
    "excitations": [
        adjoint_gaps("tr X⁴/N", "tr(X^4)/N", 10, 2),
        adjoint_gaps("Two matrices", COMMUTATOR, 6, 20, tolerance=1e-8),
        adjoint_gaps("Nine matrices, no mass", NINE, 1, 120, model="SU(N)"),
        hagedorn("Two matrices", COMMUTATOR, 60, tolerance=1e-8),
        hagedorn("Nine matrices, no mass", NINE, 600, model="SU(N)"),
        finite_gap(2, 2e-7, 5),
        finite_gap(3, 2e-5, 60),
        finite_gap(4, 2e-4, 600),
    ],
    "proofs": [
        proved_planar("Two matrices, N = ∞", 2, 11, "1.5e-5", 15),
        proved_planar("Two matrices, N = ∞", 2, 13, "1e-7", 900),
        proved_planar("Three matrices, N = ∞", 3, 9, "1e-2", 600),
        proved_planar("Two matrices, no mass", 2, 11, "above 0.7075", 1200, "-tr(X^2 + Y^2)/2"),
        proved(
            "The two-matrix integral",
            partial(cf.integral_bounds, TWO_MATRICES, "tr(X^2)/N", level=18),
            "1e-4",
            600,
        ),
        *(
            proved(
                f"Two SU({N}) matrices",
                partial(cf.bounds, N, 2, COMMUTATOR, model="SU(N)"),
                aim,
                120,
            )
            for N, aim in ((2, "1e-8"), (3, "1e-5"))
        ),
    ],
    "singlets": [
        singlets(2, 2, 30, "1.3", 1, 5),
        singlets(3, 2, 18, "1.2", 1, 60, 4),
        singlets(3, 2, 20, "1", 4, 180, 4),
        singlets(4, 2, 16, "1.2", 1, 1200, 8),
        singlets(2, 3, 22, "1.5", 1, 60),
        Case(
            "The perturbation series to order 5, with symbolic N",
            lambda _: f"planar E5 = {cf.perturbation_series(COMMUTATOR, 5)[5].coeff(cf.N, 2)}",
            60,
        ),
    ],
    "one space": [
        *(one_space(N, COMMUTATOR, 2, max_level=8, parity=1) for N in (5, 10, 100)),
        one_space(100, COMMUTATOR, 60, max_level=12, angular_momentum=0),
        one_space(4, COMMUTATOR, 45, 2, max_level=16, angular_momentum=0),
        one_space(4, COMMUTATOR, 45, 2, max_level=16, parity=1),
        *(one_space(N, DILATATION, 30, multidegree=(6, 6)) for N in (3, 50)),
    ],
    "fermionic": [
        *map(bmn_index, (2, 3, 4)),
        minimal_bmn(2, 1e-6, 30),
        minimal_bmn(3, 1e-5, 1200, effort=10),
        bmn_sector(2, (0, 1, 1, 0, 1, 2, 2), 20),
        bmn_table(2, 12, 600),
        bmn_table(3, 12, 1800),
    ],
    "gases": [
        hamiltonian(6, 6),
        hamiltonian(1000, 6),
        hamiltonian(6, 12),
        hamiltonian(6, 17, 30, 2),
        hamiltonian(6, 22),
        Case(
            "Lowest 6 levels, N = 6, level 17",
            lambda _: f"E0 = {cf.FockSpace(6, 2, 17).spectrum(POTENTIAL)[0]:.6f}",
            60,
            2,
        ),
        Case(
            "Lowest 6 levels, N = 6, level 22",
            lambda _: f"E0 = {cf.FockSpace(6, 2, 22).spectrum(POTENTIAL)[0]:.6f}",
            600,
            6,
            long=True,
        ),
        Case(
            "Lowest 5 levels, N = 6, d = 1, `contact(1)`, level 40",
            lambda _: f"E0 = {cf.FockSpace(6, 1, 40).spectrum(cf.contact(1), 5)[0]:.6f}",
            60,
        ),
    ],
}
COLUMNS = ("Work", "Result", "Time", "Memory", "Target")


def measure(case: Case) -> None:
    prepared = case.prepare()
    start = time.perf_counter()
    remark = case.work(prepared)
    seconds = import_time() if case.name == IMPORT else time.perf_counter() - start
    print(json.dumps([seconds, peak(), remark]))


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the speed targets.")
    parser.add_argument("word", nargs="?", default="")
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--case", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.case is not None:
        measure(TABLES[options.case[0]][int(options.case[1])])
        return 0
    product, has_missed = None, False
    for name, cases in TABLES.items():
        table = Table(name, COLUMNS, [case.name for case in cases])
        chosen = [c for c in cases if options.word in f"{name} {c.name}" and options.all >= c.long]
        for number, case in enumerate(cases):
            if case not in chosen and not (chosen and case.name == PRODUCT):
                continue
            output = subprocess.check_output(
                [sys.executable, __file__, "--case", name, str(number)]
            )
            seconds, gibibytes, remark = json.loads(output)
            limits = [
                (case.seconds, seconds, duration),
                (case.gibibytes, gibibytes, "{} GiB".format),
            ]
            target = ", ".join(text(limit) for limit, _, text in limits if limit)
            is_met = all(value <= limit for limit, value, _ in limits if limit)
            if case.name == PRODUCT:
                product = seconds
            elif name == "bosons":
                remark += f"; {seconds / product:.2g} products"
            if name == "bosons" and case.name == "`hironaka(9, 2)`":
                target, is_met = f"{target}, 12 products", is_met and seconds <= 12 * product
            has_missed |= not is_met
            verdict = "" if is_met else "; **missed**"
            table.add(
                case.name, remark, duration(seconds), f"{gibibytes:.2f} GiB", target + verdict
            )
    return int(has_missed)


if __name__ == "__main__":
    sys.exit(main())
