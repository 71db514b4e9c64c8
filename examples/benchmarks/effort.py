"""Compare the work that each solver counts with the time that it takes, in a Markdown table.

    python examples/benchmarks/effort.py [WORD] [--write]    # only the cases that have this word

A counted step should take a nanosecond, within a factor of three. The status is 1 if one does not.
"""

import math
import sys
import time
import warnings

import numpy as np
from manual import ARGUMENTS, Table

import collective as cf
from collective.support.work import counting

C, L, ext, pair, N = (
    cf.converged_spectrum,
    cf.large_n,
    cf.external_potential,
    cf.pair_potential,
    cf.N,
)
FACTOR = 3
LIMITED = {"tolerance": 1e-13, "effort": 0.1}
COMMUTATOR = "-tr([X,Y]^2)/(2 N)"
NINE = sum(cf.tr(a, a, b, b) - cf.tr(a, b, a, b) for a in range(1, 10) for b in range(1, a)) / N
YUKAWA = f"0.2 * {COMMUTATOR} + 0.3 tr((X - I Y) psi† psi† + (X + I Y) psi psi)"
LATTICE = ext("100 (sin(pi x/4)^2 + sin(pi y/4)^2)")

CASES = {
    "particles, polynomial": lambda: C(8, 2, "phi(4,0) + phi(0,4) + phi(2,2)", **LIMITED),
    "one particle, high levels": lambda: C(1, 1, "phi(4)/10^5 - phi(3)/200", **LIMITED),
    "effective contact force": lambda: C(5, 1, cf.contact(2), 2, **LIMITED),
    "effective Coulomb force": lambda: C(3, 2, pair("1/r"), 1, **LIMITED),
    "smooth pair force": lambda: C(4, 1, pair("exp(-r^2)"), 2, model="fermions", **LIMITED),
    "external force on a line": lambda: C(2, 1, ext("|x|"), 2, **LIMITED),
    "external force in a plane": lambda: C(1, 2, ext("3 exp(-(x - 1)^2 - 9 y^2)"), **LIMITED),
    "external force in space": lambda: C(1, 3, ext("cos(x + y z)"), 1, **LIMITED),
    "force point by point": lambda: C(1, 2, ext(lambda x, y: math.cos(x * y)), 1, **LIMITED),
    "singlets of matrices": lambda: C(3, 2, COMMUTATOR, 2, model="SU(N)", **LIMITED),
    "singlets of Sp(N)": lambda: C(6, 2, COMMUTATOR, 2, model="Sp(N)", **LIMITED),
    "singlets of vectors": lambda: C(3, 3, "sigma(1,2)^2 + sigma(2,3)^2", 2, **LIMITED),
    "singlets with momenta": lambda: C(2, 1, "tr(P_X^4 + X^4)", 2, **LIMITED),
    "singlets with fermions": lambda: C(2, 2, YUKAWA, 2, model=cf.Matrices("SU(N)", 1), **LIMITED),
    "wells of large matrices": lambda: C(
        1000, 2, "tr([X,Y]^2/50 + X^6/10^6 + Y^6/10^6)", 1, effort=0.05
    ),
    "wells of clusters": lambda: C(100, 2, pair("-30 exp(-(r - 50)^2)"), 1, effort=0.02),
    "N = ∞, vectors": lambda: L(sum(cf.sigma(a, a + 1) ** 2 for a in range(1, 20)) / N),
    "N = ∞, one matrix": lambda: L("tr(X^2) tr(X^4)/N^3 + tr(X^6)/N^2 - 3 tr(X^2)", model="SU(N)"),
    "N = ∞, a long loop": lambda: L("tr(X^60)/N^29", model="SU(N)"),
    "N = ∞, two matrices": lambda: L(COMMUTATOR, model="SU(N)", length=12),
    "N = ∞, two wells": lambda: L("tr(X^4 + Y^4)/N - 3 tr(X^2)", **LIMITED),
    "N = ∞, nine matrices": lambda: L(NINE, model="SU(N)", length=8),
    "N = ∞, condensate on a line": lambda: L([cf.contact(9 / N), ext(np.abs)], 1, **LIMITED),
    "N = ∞, condensate in a plane": lambda: L(cf.contact(100 / N), 2, **LIMITED),
    "N = ∞, condensate in space": lambda: L(pair("1/(N r)"), 3, **LIMITED),
    "N = ∞, condensate in a lattice": lambda: L([cf.contact(1000 / N), LATTICE], 2, effort=0.1),
    "proof by the bootstrap": lambda: cf.bounds(math.inf, 2, "-tr([X,Y]^2)/(2 N)", level=11),
    "proof of an integral": lambda: cf.integral_bounds(
        "N tr(X^4 + Y^4 + X Y)", "tr(X^2)/N", level=12
    ),
    "proof by trial states": lambda: cf.bounds(3, 2, "-tr([X,Y]^2)/6", model="SU(N)", level=12),
}


def main() -> int:
    warnings.simplefilter("ignore", RuntimeWarning)
    C(3, 1, cf.contact(1), 1, 0.1), L("tr(X^4)/N")  # imports are not counted
    table, ratios = Table("effort", ("Work", "Counted", "Measured", "Ratio"), [*CASES]), []
    for name, call in CASES.items():
        if all(word in name for word in ARGUMENTS):
            start, outcome = time.perf_counter(), ""
            with counting(math.inf) as meter:
                try:
                    call()
                except cf.TooLargeError:
                    outcome = ", then refused"
            counted, seconds = meter.spent / 1e9, time.perf_counter() - start
            ratios.append(seconds / counted)
            table.add(name, f"{counted:.1f} s{outcome}", f"{seconds:.1f} s", f"{ratios[-1]:.1f}")
    return int(not 1 / FACTOR <= min(ratios) <= max(ratios) <= FACTOR)


if __name__ == "__main__":
    sys.exit(main())
