"""Time every speed target, each in a fresh process, and print a Markdown table.

    python examples/benchmarks/speed.py            # about 5 minutes
    python examples/benchmarks/speed.py --all      # with (9, 2) and (6, 3): about 15 minutes
    python examples/benchmarks/speed.py reduce     # only the cases whose name has this word

Imports are not timed. Memory is the peak resident size of the whole process (Linux or macOS).
"""

import argparse
import json
import random
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import flint
import sympy
from sympy.polys.polyfuncs import symmetrize

import collective as cf

POTENTIAL = "phi(4,0) + 2 phi(2,2) + phi(0,4) + phi(1,0)^2"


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

    return Case(f"hironaka({N}, {d})", work, seconds, gibibytes, long=seconds > 300)


def random_matrices() -> list[Any]:
    p, numbers = 1048573, random.Random(0)
    return [
        flint.nmod_mat(630, 630, [numbers.randrange(p) for _ in range(630**2)], p)
        for _ in range(64)
    ]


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
    def work(_: object) -> str:
        space = cf.FockSpace(N, 2, level)
        return f"{space.dim} states, {space.hamiltonian(POTENTIAL).nnz} entries"

    def warm_up() -> object:
        return cf.FockSpace(1, 2, 0).hamiltonian(POTENTIAL)

    return Case(f"Fock Hamiltonian, N = {N}, level {level}", work, *targets, prepare=warm_up)


def parsing(count: int) -> Case:
    def text() -> str:
        cf.parse("1")
        return " + ".join(
            f"{n}/7 phi({n % 100},1)^2 phi(0,{n // 100})" for n in range(100, 100 + count)
        )

    return Case(f"parse {count} terms", lambda given: terms([cf.parse(given)]), prepare=text)


def import_time() -> str:
    code = "import sympy, time; t = time.time(); import collective; print(time.time() - t)"
    return min(subprocess.check_output([sys.executable, "-c", code], text=True) for _ in range(3))


EIGHT, FLINT = "hironaka(8, 2)", "FLINT: ranks of 64 matrices, 630 × 630"
CASES = [
    secondaries(7, 2, 2),
    secondaries(8, 2, 6, 1),
    Case(
        FLINT, lambda matrices: f"rank {min(m.rank() for m in matrices)}", prepare=random_matrices
    ),
    secondaries(9, 2, 600, 8),
    secondaries(5, 3, 20),
    secondaries(6, 3, 900, 8),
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
    parsing(2000),
    parsing(20000),
]


def measure(case: Case) -> None:
    prepared = case.prepare()
    start = time.perf_counter()
    remark = case.work(prepared)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps([seconds, peak / (2**30 if sys.platform == "darwin" else 2**20), remark]))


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
        if options.word in case.name and (options.all or not case.long):
            output = subprocess.check_output([sys.executable, __file__, "--case", str(number)])
            seconds, gibibytes, remark = json.loads(output)
            times[case.name] = seconds
            limits = ((case.seconds, seconds, "s"), (case.gibibytes, gibibytes, "GiB"))
            target = ", ".join(f"{limit} {unit}" for limit, _, unit in limits if limit)
            met = all(value <= limit for limit, value, _ in limits if limit)
            row(case.name, remark, f"{seconds:.3g} s | {gibibytes:.2f} GiB", target, met)
    if EIGHT in times and FLINT in times:
        ratio = times[EIGHT] / times[FLINT]
        row(f"{EIGHT} against FLINT", "", f"{ratio:.2f} times | ", "2 times", ratio <= 2)
    if options.word in "import":
        seconds = float(import_time())
        row("import, after SymPy", "", f"{seconds:.2f} s | ", "0.3 s", seconds <= 0.3)
    return int(bool(misses))


if __name__ == "__main__":
    sys.exit(main())
