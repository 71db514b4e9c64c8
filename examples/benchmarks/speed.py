"""Time every figure of docs/performance.md, each in a fresh process, and print a Markdown table.

    python examples/benchmarks/speed.py            # about 7 minutes
    python examples/benchmarks/speed.py --all      # with the long cases: about 30 minutes
    python examples/benchmarks/speed.py reduce     # only the cases whose name has this word

Imports are not timed. Memory is the peak resident size of the whole process (Linux or macOS).
"""

import argparse
import itertools
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import sympy
from sympy.polys.polyfuncs import symmetrize

import collective as cf

POTENTIAL = "phi(4,0) + 2 phi(2,2) + phi(0,4) + phi(1,0)^2"
COMMUTATOR = "(tr(XXYY) - tr(XYXY))/N"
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

    return Case(f"hironaka({N}, {d})", work, seconds, gibibytes, long=seconds > 100)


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

    return Case(f"reduce {cf.phi(*word)} at N = {N}", work, seconds)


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

    return Case(f"Fock Hamiltonian, N = {N}, level {level}", work, *targets, prepare=warm_up)


def peak() -> float:
    """In GiB."""
    size = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return size / (2**30 if sys.platform == "darwin" else 2**20)


def energies(values: Any) -> str:
    return ", ".join(f"{value:.11g}" for value in values)


def matrix_ring(N: int, d: int, *targets: float) -> Case:
    def work(_: None) -> str:
        ring = cf.hironaka(N, d, model="U(N)")
        return f"{len(ring.generators)} generators, {len(ring.secondaries)} secondaries"

    return Case(f"matrices: hironaka({N}, {d})", work, *targets)


def vector_ring(N: int, d: int, seconds: float) -> Case:
    def work(_: None) -> str:
        ring = cf.hironaka(N, d, model="O(N)")
        return f"{len(ring.primaries)} primaries, {len(ring.secondaries)} secondaries"

    return Case(f"vectors: hironaka({N}, {d})", work, seconds)


def matrix_series(N: int, seconds: float | None) -> Case:
    def work(_: None) -> str:
        return f"numerator of degree {len(cf.molien(N, 2, model='U(N)').numerator_by_degree) - 1}"

    return Case(f"matrices: the rational series at ({N}, 2)", work, seconds, long=N > 6)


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

    name = f"singlets: SU({N}), d = {d}, level {level}, ω = {w}" + f", {k} levels" * (k > 1)
    return Case(name, work, *targets, long=targets[0] > 600)


def converged(name: str, goal: float, truth: float, *problem: Any, **options: Any) -> Case:
    def work(_: None) -> str:
        found = cf.converged_spectrum(*problem, k=1, tolerance=goal, **options)
        verdict = "" if found.is_converged else ", NOT CONVERGED"
        [estimate], level = found.estimates, found.space.max_level
        off = abs(estimate.value - truth)
        return f"{estimate}, error {estimate.error:.1e} at level {level}, off by {off:.0e}{verdict}"

    return Case(f"converged: {name}, to {goal:g}", work, 90)


def one_space(N: int, potential: str, seconds: float, gibibytes: float = 8, **sector: Any) -> Case:
    def work(_: None) -> str:
        space = cf.FockSpace(N, 2, model="SU(N)", **sector)
        return f"{space.dim} states: {energies(space.spectrum(potential, 1))}"

    name = f"one space: SU({N}), {sector}" + ", dilatation" * (potential == DILATATION)
    return Case(name, work, seconds, gibibytes)


def ground_energy(N: int, goal: float, effort: float, seconds: float) -> Case:
    def work(_: None) -> str:
        found = cf.converged_spectrum(N, 2, COMMUTATOR, 1, goal, model="SU(N)", effort=effort)
        return f"{found.estimates[0]}, error {found.errors[0]:.1e} at level {found.space.max_level}"

    return Case(f"ground energy: SU({N}), to {goal:g}", work, seconds, 8, long=seconds > 100)


def bmn_index(N: int) -> Case:
    def work(_: None) -> str:
        return f"ends in {cf.molien(N, 4, model=BMN).index(BMN_WEIGHTS, 20)[-1]}"

    return Case(f"fermionic: the BMN index of SU({N}) to weight 20", work, 10, 8)


def minimal_bmn(N: int, goal: float, effort: float, seconds: float) -> Case:
    def work(_: None) -> str:
        model = cf.Matrices("SU(N)", fermions=1)
        found = cf.converged_spectrum(N, 2, MINIMAL_BMN, 5, goal, model=model, effort=effort)
        return f"{', '.join(map(str, found.estimates))} at level {found.space.max_level}"

    return Case(f"fermionic: minimal BMN, SU({N}), to {goal:g}", work, seconds, 8, long=N > 2)


def bmn_sector(N: int, multidegree: tuple[int, ...], seconds: float) -> Case:
    def work(_: None) -> str:
        found = cf.cohomology(Q, N, multidegree, model=BMN)
        return f"{found}, terms: {[len(x.args) for x in found.representatives['fortuitous']]}"

    return Case(f"cohomology: SU({N}), the sector of {multidegree}", work, seconds, 8, long=N > 2)


def bmn_table(N: int, weight: int, seconds: float) -> Case:
    def work(_: None) -> str:
        table = cf.cohomology_table(Q, N, BMN_WEIGHTS, weight, model=BMN)
        fortuitous = [row for row in table.rows if row[5]]
        return (
            f"{len(table)} sectors, {sum(table.column('states'))} states; fortuitous: {fortuitous}"
        )

    return Case(f"cohomology: SU({N}), all to weight {weight}", work, seconds, 8, long=N > 2)


def planar(d: int, is_massive: bool, k: int, seconds: float, **options: Any) -> Case:
    """V = −Σ_{a<b} tr [X_a, X_b]²/(2N), with the lowest k frequencies."""
    pairs = itertools.combinations(range(1, d + 1), 2)
    potential = sum(cf.tr(a, a, b, b) - cf.tr(a, b, a, b) for a, b in pairs) / cf.N
    size = sum(cf.tr(a, a) for a in range(1, d + 1))

    def work(_: None) -> str:
        found = cf.large_n(potential - (0 if is_massive else size / 2), model="SU(N)", **options)
        mean, length = found.expectation(size / cf.N**2), found.history.rows[-1][0]
        gaps = [f"{w:.7f} ± {error:.0e}" for _, w, error, *_ in (found.table(k) if k else ())]
        remark = f"{found.energy:.10f} ± {found.error:.1e} at length {length}"
        verdict = "" if found.is_converged or "length" in options else ", NOT CONVERGED"
        return "; ".join([remark + verdict, f"size {mean:.8f} ± {mean.error:.0e}", *gaps])

    name = f"planar: {d} matrices{'' if is_massive else ', no mass'}, {options}, {k} gaps"
    return Case(name, work, seconds, 8)


def parsing(count: int) -> Case:
    def text() -> str:
        cf.parse("1")
        return " + ".join(
            f"{n}/7 phi({n % 100},1)^2 phi(0,{n // 100})" for n in range(100, 100 + count)
        )

    return Case(f"parse {count} terms", lambda given: terms([cf.parse(given)]), prepare=text)


def import_time() -> float:
    code = "import sympy, time; t = time.time(); import collective; print(time.time() - t)"
    with tempfile.TemporaryDirectory() as cache:  # with bytecode, as in an installed package
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        command = [sys.executable, "-c", code]
        return min(float(subprocess.check_output(command, env=environment)) for _ in range(4))


PRODUCT = "a product of two 4480 × 4480 matrices"
CASES = [
    Case(PRODUCT, lambda matrix: str((matrix @ matrix).dtype), prepare=square_matrix),
    secondaries(7, 2, 2),
    secondaries(8, 2, 2, 1),
    secondaries(9, 2, 20, 8),
    Case("hironaka(9, 2), loaded and verified", verified, 30, prepare=lambda: saved_ring(9)),
    secondaries(2, 15, 2.4),
    secondaries(5, 3, 20),
    secondaries(6, 3, 120, 8),
    secondaries(4, 4, 10),
    Case(
        "check_eigenstate of 30 words",
        lambda _: f"energy {cf.check_eigenstate(cf.trace_relation(*[1] * 30)).energy}",
        5,
    ),
    Case("molien(20, 2).numerator", lambda _: f"{len(cf.molien(20, 2).numerator)} terms", 2),
    reduction(6, (12,), 0.1),
    Case(
        "SymPy's symmetrize, to reduce the same power sum",
        lambda x: terms(symmetrize(sum(xi**12 for xi in x), formal=True)[:1]),
        prepare=lambda: sympy.symbols("x:6"),
    ),
    reduction(5, (8, 8), 5),
    reduction(9, (5, 5), 5),
    Case(
        "all structure constants at N = 4",
        lambda _: f"{len(cf.hironaka(4, 2).structure_table())} products",
        20,
    ),
    Case("matrices of all irreducibles at N = 5", all_matrices, 300, 4, lambda: cf.hironaka(5, 2)),
    Case(
        "cutoffs and towers at N = 7",
        lambda ring: f"{len(ring.cutoffs())} cutoffs, {len(ring.towers())} towers",
        10,
        prepare=lambda: cf.hironaka(7, 2),
    ),
    hamiltonian(6, 12),
    hamiltonian(6, 17, 30, 2),
    Case(
        "Fock spectrum, N = 6, level 17, with building",
        lambda _: f"ground energy {cf.FockSpace(6, 2, 17).spectrum(POTENTIAL)[0]:.6f}",
        60,
        2,
    ),
    hamiltonian(6, 6),
    hamiltonian(1000, 6),
    Case(
        "molien(50, 2).numerator_by_degree",
        lambda _: f"degree {len(cf.molien(50, 2).numerator_by_degree) - 1}",
        5,
    ),
    *(
        Case(
            f"thermodynamics(1000, 3, {beta})",
            lambda beta: f"C = {cf.thermodynamics(1000, 3, beta).heat_capacity}",
            1,
            prepare=lambda beta=beta: beta,
        )
        for beta in (1e-6, 0.1, 1e3)
    ),
    Case("lee_yang_zeros(20, 2)", lambda _: f"{len(cf.lee_yang_zeros(20, 2))} zeros", 10),
    *(matrix_ring(2, d, 60) for d in (4, 5, 6)),
    matrix_ring(3, 2, 2),
    matrix_ring(4, 2, 600, 8),
    matrix_ring(3, 3, 600, 8),
    matrix_series(6, 60),
    matrix_series(7, None),
    Case(
        "matrices: check_eigenstate of 7 words at N = 6",
        lambda _: (
            f"energy {cf.check_eigenstate(cf.trace_relation(*'XYZW', 'X5', 'X', 'Y'), 6).energy}"
        ),
        10,
    ),
    vector_ring(2, 6, 60),
    vector_ring(3, 6, 60),
    vector_ring(3, 7, 600),
    Case(
        "vectors: thermodynamics(1000, 100, 0.3)",
        lambda _: f"S = {cf.thermodynamics(1000, 100, 0.3, model='O(N)').entropy}",
        1,
    ),
    singlets(2, 2, 30, "1.3", 1, 5),
    singlets(3, 2, 18, "1.2", 1, 60, 4),
    singlets(3, 2, 20, "1", 4, 180, 4),
    singlets(4, 2, 16, "1.2", 1, 1200, 8),
    singlets(2, 3, 22, "1.5", 1, 60),
    Case(
        "singlets: perturbation series to order 5, symbolic N",
        lambda _: f"planar E5 = {cf.perturbation_series(COMMUTATOR, 5)[5].coeff(cf.N, 2)}",
        60,
    ),
    Case(
        "gases: six bosons, contact force, level 40",
        lambda _: energies(cf.FockSpace(6, 1, 40).spectrum(cf.contact(1), 5)),
        60,
    ),
    converged("two bosons, g = 20", 1e-8, 1.922513944695, 2, 1, cf.contact(20)),
    converged("Taut's atom", 1e-8, 2, 2, 3, cf.pair_potential("1/r"), frequency="1/2"),
    converged("three bosons, g = 1", 1e-4, 2.389004, 3, 1, cf.contact(1)),
    converged("three bosons, g = 20", 1e-4, 4.24009, 3, 1, cf.contact(20)),
    converged("four bosons, g = 20", 1e-2, 7.4315, 4, 1, cf.contact(20)),
    converged("five bosons, g = 1", 1e-3, 5.2976, 5, 1, cf.contact(1)),
    converged("six bosons, φ(4)", 1e-8, 6 * 0.803770651234, 6, 1, "phi(4)"),
    converged("two SU(2) matrices", 1e-9, 3.5156457999, 2, 2, COMMUTATOR, model="SU(N)"),
    converged("two SU(3) matrices", 1e-6, 9.3760329973, 3, 2, COMMUTATOR, model="SU(N)"),
    hamiltonian(6, 22),
    Case(
        "gases: FockSpace(6, 2, 22), lowest levels",
        lambda _: energies(cf.FockSpace(6, 2, 22).spectrum(POTENTIAL)),
        600,
        6,
        long=True,
    ),
    *(one_space(N, COMMUTATOR, 2, max_level=8, parity=1) for N in (5, 10, 100)),
    one_space(100, COMMUTATOR, 60, max_level=12, angular_momentum=0),
    one_space(4, COMMUTATOR, 45, 2, max_level=16, angular_momentum=0),
    one_space(4, COMMUTATOR, 45, 2, max_level=16, parity=1),
    *(one_space(N, DILATATION, 30, multidegree=(6, 6)) for N in (3, 50)),
    *map(bmn_index, (2, 3, 4)),
    minimal_bmn(2, 1e-6, 1, 30),
    minimal_bmn(3, 1e-5, 10, 1200),
    bmn_sector(2, (0, 1, 1, 0, 1, 2, 2), 20),
    bmn_table(2, 12, 600),
    bmn_table(3, 12, 1800),
    ground_energy(3, 1e-8, 1, 20),
    ground_energy(4, 1e-5, 10, 1200),
    ground_energy(5, 1e-5, 10, 1200),
    planar(2, True, 0, 2),
    planar(2, True, 0, 20, length=12),
    planar(2, True, 10, 60, length=10),
    planar(2, False, 0, 900, tolerance=1.8e-5, effort=10),
    planar(3, True, 0, 10, length=8),
    planar(9, False, 0, 120, length=8),
    planar(9, False, 1, 120, length=10, effort=2),
    parsing(2000),
    parsing(20000),
]


def measure(case: Case) -> None:
    prepared = case.prepare()
    start = time.perf_counter()
    remark = case.work(prepared)
    seconds = time.perf_counter() - start
    print(json.dumps([seconds, peak(), remark]))


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the speed targets.")
    parser.add_argument("word", nargs="?", default="")
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--case", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.case is not None:
        measure(CASES[options.case])
        return 0
    print("| Work | Result | Time | Memory | Target |\n|---|---|---|---|---|")
    times, misses = {}, []

    def row(name: str, remark: str, measured: str, target: str, met: bool) -> None:
        misses.extend([] if met else [name])
        print(
            f"| {name} | {remark} | {measured} | {target}{'' if met else ' MISSED'} |", flush=True
        )

    for number, case in enumerate(CASES):
        is_chosen = options.word in case.name and (options.all or not case.long)
        if is_chosen or case.name == PRODUCT:
            output = subprocess.check_output([sys.executable, __file__, "--case", str(number)])
            seconds, gibibytes, remark = json.loads(output)
            times[case.name] = seconds
            limits = ((case.seconds, seconds, "s"), (case.gibibytes, gibibytes, "GiB"))
            target = ", ".join(f"{limit} {unit}" for limit, _, unit in limits if limit)
            met = all(value <= limit for limit, value, _ in limits if limit)
            if case.name.startswith("hironaka"):
                remark += f"; {seconds / times[PRODUCT]:.3g} products"
            row(case.name, remark, f"{seconds:.3g} s | {gibibytes:.2f} GiB", target, met)
    if "hironaka(9, 2)" in times:
        ratio = times["hironaka(9, 2)"] / times[PRODUCT]
        row("hironaka(9, 2), in products", "", f"{ratio:.1f} | ", "12", ratio <= 12)
    if options.word in "import":
        seconds = import_time()
        row("import, after SymPy", "", f"{seconds:.2f} s | ", "0.3 s", seconds <= 0.3)
    return int(bool(misses))


if __name__ == "__main__":
    sys.exit(main())
