"""Problems whose energies are known without a truncation of ours, to test the error bars.

The values are closed forms, published, or from a grid in space. `examples/benchmarks/errors.py`
prints the figures of docs/performance.md from them.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import mpmath
import numpy as np
from scipy.optimize import brentq

import collective as cf

ext, pair, contact = cf.external_potential, cf.pair_potential, cf.contact
COMMUTATOR = "(tr(XXYY) - tr(XYXY))/N"
FERMIONS, UN, SUN, ON = ({"model": name} for name in ("fermions", "U(N)", "SU(N)", "O(N)"))


class Known(NamedTuple):
    name: str
    size: tuple[int, int]
    potential: object
    energies: Callable[[], list[float]]
    options: dict = {}  # noqa: RUF012
    uncertainty: float = 2e-11

    def solve(self, **overrides):
        options = {"tolerance": 1e-6, "effort": 0.04} | self.options | overrides
        return cf.converged_spectrum(*self.size, self.potential, len(self.energies()), **options)


def states_on_a_line(f, count, reach=9, points=500):
    """The grid, the levels and the vectors of ½p² + ½x² + f(x), in sinc functions."""
    x, step = np.linspace(-reach, reach, points, retstep=True)
    gap = np.subtract.outer(np.arange(points), np.arange(points))
    kinetic = np.where(gap, (-1.0) ** gap / np.maximum(gap * gap, 1), np.pi**2 / 6) / step**2
    H = kinetic + np.diag(x * x / 2 + f(x))
    vectors = np.linalg.eigh(H)[1][:, :count]
    return x, np.einsum("ij,ij->j", vectors, H @ vectors), vectors


def on_a_line(f, count, reach=9, points=500):
    return states_on_a_line(f, count, reach, points)[1]


def filled(N, k, f, **grid):
    """The lowest k levels of N bosons that do not feel each other."""
    choices = itertools.combinations_with_replacement
    return lambda: sorted(map(sum, choices(on_a_line(f, k, **grid), N)))[:k]


def fermi(N, k, f, **grid):
    """The same for fermions, and so for one U(N) matrix."""
    return lambda: sorted(map(sum, itertools.combinations(on_a_line(f, N + k, **grid), N)))[:k]


def busch(g, k=0):
    """The k-th even level of the separation: 2Γ(¾ − E/2)/Γ(¼ − E/2) = −g/√2."""
    low = 2 * k + 0.5 if g > 0 else 2 * k - 0.5 if k else -g * g

    def mismatch(E):
        return float(2 * mpmath.gammaprod([0.75 - E / 2], [0.25 - E / 2])) + g / math.sqrt(2)

    return brentq(mismatch, low + 1e-9, 2 * k + 0.5 + (g > 0) - 1e-9, xtol=1e-14)


def busch_in_space(a, k=0):
    """The k-th s-wave of the separation: √2·Γ(¾ − E/2)/Γ(¼ − E/2) = 1/a."""

    def mismatch(E):
        return math.sqrt(2) * float(mpmath.gammaprod([0.75 - E / 2], [0.25 - E / 2])) - 1 / a

    return brentq(mismatch, 2 * k - 0.5 + 1e-9 if k else -1e4, 2 * k + 1.5 - 1e-9, xtol=1e-14)


def behind_a_step(height, edge, bracket):
    """An even level with `height` for |x| < edge: two parabolic cylinder functions are matched."""

    def mismatch(E):
        def inside(x):
            return mpmath.exp(-x * x / 2) * mpmath.hyp1f1(0.25 - (E - height) / 2, 0.5, x * x)

        def outside(x):
            return mpmath.pcfd(E - 0.5, x * mpmath.sqrt(2))

        slopes = mpmath.diff(inside, edge), mpmath.diff(outside, edge)
        return float(slopes[0] * outside(edge) - slopes[1] * inside(edge))

    return brentq(mismatch, *bracket, xtol=1e-13)


def kinked(g):
    """The ground level with g·|x|: the slope of D_ν(√2(x + g)) is zero at the origin."""

    def slope(E):
        return float(mpmath.diff(lambda x: mpmath.pcfd(E + g * g / 2 - 0.5, x), g * math.sqrt(2)))

    return brentq(slope, 0.5, 0.5 + g, xtol=1e-13)


def given(*energies):
    return lambda: list(energies)


def polynomial(*coefficients):
    """Σ c·x^n from the first power on, as a potential for particles and as a function."""
    fields = sum(c * cf.phi(n) for n, c in enumerate(coefficients, start=1))
    return fields, np.polynomial.Polynomial([0, *map(float, coefficients)])


def bosons_in(name, N, k, coefficients, **grid):
    fields, f = polynomial(*coefficients)
    return Known(name, (N, 1), fields, filled(N, k, f, **grid), uncertainty=1e-10)


def quartic(g):
    return lambda x: g * x**4


def in_the_plane(k, f, g):
    return lambda: sorted(np.add.outer(on_a_line(f, k, 5), on_a_line(g, k)).ravel())[:k]


ROUGH = {"tolerance": 1e-3}
SUITE = [
    bosons_in("weak quartic", 1, 6, (0, 0, 0, 0.001)),
    bosons_in("very strong quartic", 1, 4, (0, 0, 0, 10**5), reach=0.8),
    bosons_in("sextic, three bosons", 3, 3, (0, 0, 0, 0, 0, 2), reach=4),
    bosons_in("octic, two bosons", 2, 2, (0, 0, 0, 0, 0, 0, 0, 1), reach=3.2),
    bosons_in("quartic, six bosons", 6, 1, (0, 0, 0, 1), reach=6),
    bosons_in("quartic, thirty bosons", 30, 1, (0, 0, 0, 1), reach=6),
    bosons_in("double well", 1, 4, (0, -3, 0, 0.25)),
    bosons_in("deep double well", 1, 2, (0, -8.5, 0, 0.25), reach=10),
    bosons_in("tilted double well, two bosons", 2, 2, (0.2, -2, 0, 0.5)),
    bosons_in("distant deeper well", 1, 2, (0, 0, -0.1012, 0.005), reach=18),
    bosons_in("distant well, two bosons", 2, 1, (0, 0, -0.17, 0.014), reach=14),
    bosons_in("far displacement", 1, 2, (-12,), reach=20),
    Known(
        "anisotropic",
        (1, 2),
        "100 phi(4,0) + phi(0,4)/10",
        in_the_plane(3, quartic(100), quartic(0.1)),
    ),
    Known("squeezed trap", (2, 2), "phi(2,0)", given(3**0.5 + 5), {"frequency": (1, 5)}),
    Known("soft centre", (4, 1), "-phi(1)^2/10", given(1.5 + 0.2**0.5 / 2, 1.5 + 1.5 * 0.2**0.5)),
    Known(
        "harmonic attraction", (3, 2), pair("2 r^2"), given(1 + 2 * 13**0.5), {"intrinsic": True}
    ),
    Known("harmonic repulsion", (3, 1), pair("-r^2/8"), given(1.0)),
    Known("four fermions, quartic", (4, 1), "phi(4)", fermi(4, 3, quartic(1), reach=6), FERMIONS),
    Known(
        "fermions in a double well",
        (3, 1),
        "phi(4)/4 - 2 phi(2)",
        fermi(3, 2, lambda x: x**4 / 4 - 2 * x**2),
        FERMIONS,
    ),
    Known(
        "Gaussian bump",
        (2, 1),
        ext("3 exp(-2 x^2)"),
        filled(2, 2, lambda x: 3 * np.exp(-2 * x * x)),
    ),
    Known(
        "narrow dip",
        (1, 1),
        ext("-20 exp(-50 x^2)"),
        filled(1, 2, lambda x: -20 * np.exp(-50 * x * x), points=900),
    ),
    Known(
        "fine lattice",
        (1, 1),
        ext("3 cos(16 x)"),
        filled(1, 1, lambda x: 3 * np.cos(16 * x), points=900),
        {"effort": 0.15},
    ),
    Known(
        "distant dip",
        (1, 1),
        ext("-45 exp(-(x - 8)^2)"),
        filled(1, 2, lambda x: -45 * np.exp(-((x - 8) ** 2)), reach=12),
    ),
    Known(
        "square well",
        (1, 1),
        ext(lambda x: -4.0 * (abs(x) < 0.6)),
        lambda: [behind_a_step(-4, 0.6, (-3.9, -1))],
        ROUGH,
    ),
    Known("kink", (2, 1), ext("|x|"), lambda: [2 * kinked(1)], ROUGH),
    Known("1/x² on odd states", (1, 1), ext("1/x^2"), given(2.5), ROUGH | {"parity": -1}),
    Known("trapped hydrogen", (1, 3), ext("-1/r"), given(0.179668484553553), {"tolerance": 0.05}),
    Known(
        "two bosons, weak contact",
        (2, 1),
        contact(0.01),
        lambda: [busch(0.01) + n + 0.5 for n in range(2)],
    ),
    Known(
        "two bosons, bound",
        (2, 1),
        contact(-10),
        lambda: [busch(-10) + n + 0.5 for n in range(3)],
        uncertainty=1e-10,
    ),
    Known("Taut's dot", (2, 2), pair("1/r"), given(3.0), {"effort": 0.2}),
    Known(
        "Taut's atom, strong", (2, 3), pair("1/r"), given(0.5), {"frequency": "1/10", "effort": 0.2}
    ),
    # These two are from the integral equation of three particles, which uses no effective force.
    Known("three bosons, contact", (3, 1), contact(1), given(2.389004), ROUGH, 3e-6),
    Known("three bosons, strong contact", (3, 1), contact(20), given(4.24009), ROUGH, 2e-6),
    # No source is known for these two. They guard against a change, and are no independent check.
    Known(
        "four bosons, strong contact", (4, 1), contact(20), given(7.4315), {"tolerance": 0.03}, 6e-4
    ),
    Known("five bosons, contact", (5, 1), contact(1), given(5.2976), {"tolerance": 3e-3}, 3e-4),
    Known(
        "Tonks gas of three",
        (3, 1),
        contact("inf", effective=True),
        given(4.5, 5.5, 6.5, 6.5),
        {"tolerance": 0.01},
    ),
    Known(
        "Tonks gas of five", (5, 1), contact("inf", effective=True), given(12.5), {"tolerance": 0.1}
    ),
    Known(
        "Tonks gas in a quartic trap",
        (3, 1),
        contact("inf", effective=True) + "phi(4)",
        fermi(3, 1, quartic(1), reach=6),
        {"tolerance": 0.03},
    ),
    Known("Calogero's three", (3, 1), pair("2/r^2"), given(7.5), {"tolerance": 0.01}),
    Known(
        "Calogero's fermions",
        (4, 1),
        pair("3/(4 r^2)"),
        given(11.0),
        FERMIONS | {"tolerance": 0.01},
    ),
    Known(
        "fermions, Gaussian force",
        (3, 1),
        pair("exp(-2 r^2)/sqrt(pi/2)"),
        given(4.703465),
        FERMIONS | ROUGH,
        5e-5,
    ),
    Known("one U(3) matrix", (3, 1), "tr(X^4)", fermi(3, 3, quartic(1), reach=6), UN),
    Known("one U(6) matrix", (6, 1), "tr(X^4)/N", fermi(6, 1, quartic(1 / 6)), UN | ROUGH),
    Known("one U(40) matrix", (40, 1), "tr(X^4)/N", fermi(40, 1, quartic(1 / 40), reach=13), UN),
    Known(
        "one U(2) matrix, double well",
        (2, 1),
        "tr(X^4)/4 - 2 tr(X^2)",
        fermi(2, 2, lambda x: x**4 / 4 - 2 * x**2),
        UN,
    ),
    Known("two SU(2) matrices, weak", (2, 2), f"{COMMUTATOR}/5", given(3.1339251508), SUN, 1e-10),
    Known("two SU(2) matrices", (2, 2), f"2 {COMMUTATOR}", given(3.8536354264), SUN, 1e-10),
    Known(
        "two SU(3) matrices",
        (3, 2),
        COMMUTATOR,
        given(9.3760329973),
        SUN | ROUGH | {"effort": 0.1},
        3e-8,  # the value is that of a truncation, and level 22 in a better basis lies below it
    ),
    Known(
        "three SU(2) matrices without mass",
        (2, 3),
        "-tr([X,Y]^2 + [Y,Z]^2 + [Z,X]^2)/4 - tr(X^2 + Y^2 + Z^2)/2",
        given(4.116719735),
        SUN | {"tolerance": 0.03, "effort": 0.1},
        1e-9,
    ),
    Known(
        "one O(2) vector",
        (2, 1),
        "sigma(1,1)^2/2",
        given(2.95205009 / 2, 10.88243558 / 2),
        ON,
        5e-9,
    ),
    Known(
        "one O(6) vector",
        (6, 1),
        "sigma(1,1)^2/2",
        given(10.3906273 / 2, 20.29382971 / 2),
        ON,
        3e-8,
    ),
    Known(
        "O(3) hat",
        (3, 1),
        "sigma(1,1)^2/4 - 4 sigma(1,1)",
        lambda: on_a_line(lambda x: x**4 / 4 - 4 * x**2, 4)[1::2],
        ON,
    ),
    Known(
        "two O(3) vectors",
        (3, 2),
        "(sigma(1,1) sigma(2,2) - sigma(1,2)^2)/2",
        given(3.5156457999),
        ON,
        1e-10,
    ),
    Known(
        "two O(20) vectors, coupled", (20, 2), "sigma(1,2)/2", given(10 * (0.5**0.5 + 1.5**0.5)), ON
    ),
]

UNITARY, TONKS = contact(scattering_length=math.inf), contact(math.inf)
BOSE_FERMI = {"model": ("bosons", "fermions")}
MIXTURES = [
    Known(
        "(1, 1), contact",
        ((1, 1), 1),
        contact(3),
        lambda: [busch(3) + 0.5, 2, busch(3) + 1.5],
        FERMIONS,
    ),
    Known(
        "(1, 1), bound",
        ((1, 1), 1),
        contact(-4),
        lambda: [busch(-4) + 0.5, busch(-4) + 1.5],
        FERMIONS,
    ),
    Known(
        "(1, 1), a = 1",
        ((1, 1), 3),
        contact(scattering_length=1),
        lambda: [busch_in_space(1) + 1.5],
        FERMIONS | {"effort": 0.1},
    ),
    Known(
        "two electrons in a dot", ((1, 1), 2), pair("1/r"), given(3.0), FERMIONS | {"effort": 0.2}
    ),
    # From the integral equation of three particles, as for three bosons.
    Known("(2, 1), contact", ((2, 1), 1), contact(1), given(2.9935164), FERMIONS, 1e-7),
    Known("(2, 1) bosons, contact", ((2, 1), 1), contact(1), given(2.389004), ROUGH, 3e-6),
    Known("(1, 1, 1), strong contact", ((1, 1, 1), 1), contact(20), given(4.24009), ROUGH, 2e-6),
    Known("(2, 1), impenetrable", ((2, 1), 1), TONKS, given(4.5, 4.5, 4.5, 5.5), FERMIONS | ROUGH),
    Known("(2, 2), impenetrable", ((2, 2), 1), TONKS, given(*[8] * 6), FERMIONS | ROUGH),
    Known(
        "(3, 2), impenetrable, spin 1/2",
        ((3, 2), 1),
        TONKS,
        given(12.5),
        FERMIONS | ROUGH | {"total_spin": 0.5},
    ),
    Known("(4, 1), impenetrable", ((4, 1), 1), TONKS, given(12.5), FERMIONS | ROUGH),
    Known("bosons and fermions, impenetrable", ((2, 2), 1), TONKS, given(8), BOSE_FERMI | ROUGH),
    Known(
        "(2, 2), one species impenetrable",
        ((2, 2), 1),
        contact(math.inf, species=(1, 1)),
        given(4, 5, 5),
        BOSE_FERMI | ROUGH,
    ),
    Known(
        "(2, 1), impenetrable in a quartic trap",
        ((2, 1), 1),
        TONKS + "phi(4)",
        fermi(3, 1, quartic(1), reach=6),
        FERMIONS | ROUGH,
    ),
    Known(
        "(2, 2), harmonic",
        ((2, 2), 1),
        pair("r^2"),
        given(0.5 + 3 * 3.5, 1.5 + 3 * 3.5),
        FERMIONS | {"effort": 0.2},
    ),
    # The frequencies are 1 for the centre, √3 within the first species, and √7 between the two.
    Known(
        "(2, 1), harmonic between species",
        ((2, 1), 2),
        pair("r^2", species=(1, 2)),
        given(1 + 2 * 3**0.5 + 7**0.5),
        FERMIONS | {"tolerance": 0.01, "effort": 0.3},
    ),
    Known(
        "(2, 1), one species in a quartic trap",
        ((2, 1), 1),
        ext("x^4", species=1),
        lambda: [fermi(2, 1, quartic(1), reach=6)()[0] + 0.5],
        FERMIONS,
    ),
    Known(
        "(2, 1), Calogero",
        ((2, 1), 1),
        pair("2/r^2"),
        given(7.5, 7.5, 7.5),
        FERMIONS | {"tolerance": 0.01, "effort": 0.3},
    ),
    # E = s + 5/2, with the exponents s of Werner and Castin for l = 1, 0 and 2.
    Known(
        "(2, 1), unitary",
        ((2, 1), 3),
        UNITARY,
        given(4.272724),
        FERMIONS | {"angular_momentum": 1, "parity": -1},
        1e-6,
    ),
    Known(
        "(2, 1), unitary, l = 0",
        ((2, 1), 3),
        UNITARY,
        given(4.666222),
        FERMIONS | {"angular_momentum": 0, "parity": 1, "effort": 0.1},
        1e-6,
    ),
    # The matrix of Liu, Hu and Drummond gives 1/a at each energy; its size was taken to infinity.
    Known(
        "(2, 1), a > 0",
        ((2, 1), 3),
        contact(scattering_length=1 / 0.784745),
        given(3.3),
        FERMIONS | {"angular_momentum": 1, "parity": -1, "effort": 0.1},
        2e-6,
    ),
    Known(
        "(2, 1), a < 0, l = 0",
        ((2, 1), 3),
        contact(scattering_length=-1 / 0.697138),
        given(5.3),
        FERMIONS | {"angular_momentum": 0, "parity": 1, "effort": 0.1},
        2e-6,
    ),
    Known(
        "(2, 1), unitary, m = 2",
        ((2, 1), 3),
        UNITARY,
        given(5.272724, 5.604977),
        FERMIONS | {"angular_momentum": 2, "parity": 1, "effort": 0.1},
        1e-6,
    ),
]
