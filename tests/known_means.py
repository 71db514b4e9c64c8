"""Means, densities and occupations that are known without a truncation of ours.

They come from wave functions in closed form, from grids and from derivatives of known energies.
`examples/benchmarks/errors.py` prints the figures of the manual from them.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from known_energies import (
    FERMIONS,
    TONKS,
    UNITARY,
    busch,
    busch_in_space,
    quartic,
    states_on_a_line,
)
from labelled import hermite
from scipy.integrate import cumulative_simpson, quad
from scipy.special import dawsn, pbdv

import collective as cf

ext, pair, contact = cf.external_potential, cf.pair_potential, cf.contact
POINTS = np.array([0, 0.4, 1.1, 2.3, 4, 7])
SLOPE = 27 / (8 * math.sqrt(2 * math.pi))  # E = 4.5 − K·SLOPE/g; bosons have K = 4, (2, 1) 3, 1, 0


class KnownMean(NamedTuple):
    name: str
    solved: Callable[[], cf.ConvergedSpectrum]
    measure: Callable[..., object]  # takes the result, and keywords such as a tolerance
    expected: Callable[[], object]
    uncertainty: float = 1e-9

    def compare(self, **keywords):
        """The true errors, and the stated ones."""
        values, errors = self.measure(self.solved(), **keywords)
        return np.ravel(abs(values - np.asarray(self.expected()))), np.ravel(errors)


def run(N, d, potential, k=1, tolerance=1e-3, **options):
    options = {"effort": 0.04} | options
    return cache(partial(cf.converged_spectrum, N, d, potential, k, tolerance, **options))


def call(method, *arguments, **own):
    return lambda found, **keywords: getattr(found, method)(*arguments, **own, **keywords)


mean = partial(call, "expectation")


def derivative(f, x, step=1e-3):
    return (8 * (f(x + step) - f(x - step)) - f(x + 2 * step) + f(x - 2 * step)) / (12 * step)


class TwoOnALine:
    """The ground state is a Gaussian in the centre, times a parabolic cylinder function."""

    def __init__(self, g):
        self.order = busch(g) - 0.5
        nodes, weights = np.polynomial.legendre.leggauss(300)
        self.r, self.weights = 5 * (nodes + 1), 10 * weights  # for even functions on the whole line
        self.norm = math.sqrt(self.weights @ pbdv(self.order, 2**0.5 * self.r)[0] ** 2)

    def relative(self, r):
        return pbdv(self.order, 2**0.5 * abs(r))[0] / self.norm

    def psi(self, x, y):
        return math.pi**-0.25 * np.exp(-((x + y) ** 2) / 4) * self.relative((x - y) / 2**0.5)

    def density(self, x):
        return 2 * quad(lambda y: self.psi(x, y) ** 2, -12, 12, points=[x], epsabs=1e-12)[0]

    def moment(self, f):
        return quad(lambda x: f(x) * self.density(x), -8, 8)[0]

    def momentum_density(self, k):
        centre, step = np.linspace(-7, 7, 281, retstep=True)
        cosines = np.cos(np.outer(2**0.5 * k - centre, self.r))
        amplitudes = cosines @ (self.weights * self.relative(self.r)) / math.sqrt(2 * math.pi)
        return 2 * math.sqrt(2 / math.pi) * step * np.exp(-(centre**2)) @ amplitudes**2

    def occupations(self, count):
        """The cusp leaves an error in the square of the grid's step, which two grids remove."""
        grids = (np.linspace(-7, 7, points, retstep=True) for points in (401, 801))
        rough, fine = (
            np.sort(2 * np.linalg.eigvalsh(self.psi(x, x[:, None]) * h) ** 2) for x, h in grids
        )
        return (4 * fine[::-1][:count] - rough[::-1][:count]) / 3


def modes(N, x):
    return np.array([hermite(n, x) * np.exp(-np.square(x) / 2) for n in range(N)])


def fermi_pairs(N, x, y):
    left, right = modes(N, x), modes(N, y + 0 * x)
    return (left**2).sum(0) * (right**2).sum(0) - (left * right).sum(0) ** 2


@cache
def tonks_matrix(N):
    """Lenard's ρ(x, y) on a grid, as a determinant; and the grid."""
    x, step = np.linspace(-7, 7, 561, retstep=True)
    waves = modes(N, x).T
    integrals = cumulative_simpson(waves[:, :, None] * waves[:, None], dx=step, axis=0, initial=0)
    P = np.eye(N) - 2 * (integrals - integrals[:, None]) * np.sign(x - x[:, None])[..., None, None]
    added = P + waves[:, None, :, None] * waves[None, :, None]
    return (np.linalg.det(added) - np.linalg.det(P)) * step, x


def tonks_momenta(N, k):
    rho, x = tonks_matrix(N)
    phases = np.exp(1j * np.outer(k, x))
    return (phases @ rho * phases.conj()).sum(axis=1).real * (x[1] - x[0]) / (2 * math.pi)


def in_a_quartic_trap(count, places):
    """The density of so many fermions, by interpolation with sinc functions."""
    x, _, vectors = states_on_a_line(quartic(1), count, reach=6)
    step = x[1] - x[0]
    return ((np.sinc((places[:, None] - x) / step) @ vectors) ** 2).sum(axis=1) / step


def taut(f):
    """The mean of a function of the distance in (1 + r)·exp(−r²/4), in the plane."""
    weight = lambda r: r * (1 + r) ** 2 * math.exp(-r * r / 2)  # noqa: E731
    return quad(lambda r: f(r) * weight(r), 0, 20)[0] / quad(weight, 0, 20)[0]


def gaussian(x, variance):
    return np.exp(-np.square(x) / (2 * variance)) / math.sqrt(2 * math.pi * variance)


def two_bosons(g):
    solved, exact, slope = (
        run(2, 1, contact(g)),
        cache(lambda: TwoOnALine(g)),
        lambda: derivative(busch, g),
    )
    cases = [
        ("dE/dg", mean(contact(1)), slope),
        ("φ(2)", mean("phi(2)"), lambda: busch(g) + 0.5 - g * slope() / 2),
        ("φ(6)", mean("phi(6)"), lambda: exact().moment(lambda x: x**6)),
        ("cos x", mean(ext("cos(x)")), lambda: exact().moment(math.cos)),
        ("Tan's contact", call("tan_contact"), lambda: g * g * slope() / math.pi),
        ("density", call("density", POINTS), lambda: [*map(exact().density, POINTS)]),
        (
            "momenta",
            call("momentum_density", 2 * POINTS),
            lambda: [*map(exact().momentum_density, 2 * POINTS)],
        ),
        ("pairs", call("pair_correlation", POINTS, 0.4), lambda: 2 * exact().psi(POINTS, 0.4) ** 2),
    ]
    found = [KnownMean(f"two bosons, g = {g}: {name}", solved, *rest) for name, *rest in cases]
    occupations = call("natural_occupations", 40), lambda: exact().occupations(40), 1e-6
    return [*found, KnownMean(f"two bosons, g = {g}: occupations", solved, *occupations)]


def tonks_gas(N):
    solved = run(N, 1, TONKS, tolerance=0.01)
    cases = [
        ("φ(2)", mean("phi(2)"), lambda: N * N / 2),
        ("φ(4)", mean("phi(4)"), lambda: sum(6 * n * n + 6 * n + 3 for n in range(N)) / 4),
        ("Σ r²", mean(pair("r^2")), lambda: N * (N * N - 1) / 2),
        ("density", call("density", POINTS), lambda: (modes(N, POINTS) ** 2).sum(axis=0)),
        ("pairs", call("pair_correlation", POINTS, 0.4), lambda: fermi_pairs(N, POINTS, 0.4)),
        (
            "momenta",
            call("momentum_density", 2 * POINTS),
            lambda: tonks_momenta(N, 2 * POINTS),
            1e-6,
        ),
        (
            "occupations",
            call("natural_occupations", 30),
            lambda: np.linalg.eigvalsh(tonks_matrix(N)[0])[::-1][:30],
            1e-6,
        ),
    ]
    return [KnownMean(f"{N} Tonks bosons: {name}", solved, *rest) for name, *rest in cases]


SPINS = run((2, 1), 1, TONKS, 2, total_spin=0.5, parity=-1, **FERMIONS)
EVEN_SPINS = run((2, 1), 1, TONKS, parity=1, **FERMIONS)
DOT = run((1, 1), 2, pair("1/r"), effort=0.2, **FERMIONS)
CALOGERO = run(3, 1, pair("2/r^2"), tolerance=0.01, effort=0.2)
DIMER, UNITARY_PAIR = run((1, 1), 3, contact(scattering_length=2), **FERMIONS), run(2, 3, UNITARY)
TRIO = run((2, 1), 3, UNITARY, tolerance=3e-3, angular_momentum=1, parity=-1, **FERMIONS)
SPRINGS, AT_REST = (
    run((2, 1), 1, pair("r^2/2"), tolerance=1e-7, intrinsic=own) for own in (False, True)
)
APART, STEEP = (
    run((3, 1), 1, ext("x^4", species=1), **FERMIONS),
    run(3, 1, TONKS + "phi(4)", tolerance=0.03),
)
ALONG_X, SQUARES = np.outer(POINTS[1:], [1, 0, 0]), "phi(2,0,0) + phi(0,2,0) + phi(0,0,2)"
MEANS = [
    *two_bosons(2),
    *two_bosons(-1.5),
    *tonks_gas(3),
    *tonks_gas(4),
    KnownMean(
        "3 Tonks bosons: Tan's contact",
        run(3, 1, TONKS),
        call("tan_contact"),
        lambda: 4 * SLOPE / math.pi,
    ),
    KnownMean(
        "(2, 1) at g = ∞: Tan's contact", SPINS, call("tan_contact"), lambda: 3 * SLOPE / math.pi
    ),
    KnownMean(
        "(2, 1) at g = ∞, even: that of one species",
        EVEN_SPINS,
        call("tan_contact", species=2),
        lambda: SLOPE / (2 * math.pi),
    ),
    KnownMean(
        "(2, 1) at g = ∞: density",
        SPINS,
        call("density", POINTS),
        lambda: (modes(3, POINTS) ** 2).sum(axis=0),
    ),
    KnownMean(
        "3 Tonks bosons, intrinsic: Tan's contact",
        run(3, 1, TONKS, tolerance=0.01, intrinsic=True),
        call("tan_contact"),
        lambda: 4 * SLOPE / math.pi,
    ),
    KnownMean("(2, 1) at g = ∞: φ(2) of an excited level", SPINS, mean("phi(2)", 1), lambda: 5.5),
    KnownMean(
        "(2, 1) at g = ∞, unresolved: density",
        run((2, 1), 1, TONKS, 3, **FERMIONS),
        call("density", POINTS, 1),
        lambda: (modes(3, POINTS) ** 2).sum(axis=0),
    ),
    KnownMean("Taut's dot: 1/r", DOT, mean(pair("1/r")), lambda: taut(lambda r: 1 / r)),
    KnownMean(
        "Taut's dot: δ",
        DOT,
        mean(contact(1)),
        lambda: 1 / (2 * math.pi * (3 + math.sqrt(2 * math.pi))),
    ),
    KnownMean("Taut's dot: x²", DOT, mean("phi(2,0)"), lambda: 0.5 + taut(np.square) / 4),
    KnownMean(
        "Taut's dot: density",
        DOT,
        call("density", [[0, 0]], species=1),
        lambda: 2 / math.pi * taut(lambda r: math.exp(-r * r / 2)),
    ),
    KnownMean("Calogero's three: 1/r²", CALOGERO, mean(pair("1/r^2")), lambda: 1),
    KnownMean("Calogero's three: φ(2)", CALOGERO, mean("phi(2)"), lambda: 7.5),
    KnownMean(
        "a dimer: Tan's contact",
        DIMER,
        call("tan_contact"),
        lambda: derivative(lambda x: busch_in_space(-1 / x), -0.5) / math.pi**2,
    ),
    KnownMean("a unitary pair: r²", UNITARY_PAIR, mean(SQUARES), lambda: 2),
    KnownMean(
        "a unitary pair: density",
        UNITARY_PAIR,
        call("density", ALONG_X),
        lambda: 4 / math.pi**1.5 * np.exp(-(POINTS[1:] ** 2)) * dawsn(POINTS[1:]) / POINTS[1:],
    ),
    KnownMean("(2, 1) at unitarity: r²", TRIO, mean(SQUARES), lambda: 4.272724, 1e-6),
    # The centre has the frequency 1, and the two other modes have 2.
    KnownMean(
        "springs: density of one species",
        SPRINGS,
        call("density", POINTS, species=1),
        lambda: 2 * gaussian(POINTS, 1 / 3),
    ),
    KnownMean(
        "springs: momenta",
        SPRINGS,
        call("momentum_density", POINTS),
        lambda: 3 * gaussian(POINTS, 5 / 6),
    ),
    KnownMean("springs, intrinsic: φ(2)", AT_REST, mean("phi(2)"), lambda: 1),
    KnownMean(
        "springs, intrinsic: density",
        AT_REST,
        call("density", POINTS),
        lambda: 3 * gaussian(POINTS, 1 / 3),
    ),
    KnownMean(
        "one species in a quartic trap: density",
        APART,
        call("density", POINTS, species=1),
        lambda: in_a_quartic_trap(3, POINTS),
    ),
    KnownMean(
        "one species in a quartic trap: occupations",
        APART,
        call("natural_occupations", 5, species=1),
        lambda: [1, 1, 1, 0, 0],
    ),
    KnownMean(
        "Tonks bosons in a quartic trap: density",
        STEEP,
        call("density", POINTS),
        lambda: in_a_quartic_trap(3, POINTS),
    ),
]
