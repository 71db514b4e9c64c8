"""Forces as users type them, against closed forms and SciPy's quadrature with known breaks."""

import math
import pickle
import re
import warnings

import numpy as np
import pytest
import sympy
from scipy import integrate, special, stats

import collective as cf
from collective.calculus.oscillator import hermite_functions
from collective.models.particles.fock.waves import from_partial_waves

F, ext, pair = cf.FockSpace, cf.external_potential, cf.pair_potential
pytestmark = pytest.mark.filterwarnings("error")


def mean(force, d=1, N=1, **options):
    """In the ground state."""
    return F(N, d, 0, **options).matrix(force).toarray()[0, 0]


def hermite(n, x):
    norm = math.sqrt(2**n * math.factorial(n) * math.sqrt(math.pi))
    return special.eval_hermite(n, x) * np.exp(-x * x / 2) / norm


def ball(centre, radius):
    """The ground state's weight within it."""
    return stats.ncx2.cdf(2 * radius**2, len(centre), 2 * sum(x * x for x in centre))


def inside(centre, radius):
    return lambda points: 1.0 * (((points - centre) ** 2).sum(axis=1) < radius**2)


@pytest.mark.parametrize(
    ("f", "breaks"),
    [
        (lambda x: 1.0 * (abs(x) < 0.667), [-0.667, 0.667]),
        (lambda x: -50.0 * (abs(x - 2.31) < 0.05), [2.26, 2.36]),
        (lambda x: 1e6 * (x > 1.0001), [1.0001]),
        (lambda x: abs(x - 0.123), [0.123]),
        (lambda x: abs(x * x - 2) ** 1.5, [-(2**0.5), 2**0.5]),
        (lambda x: np.floor(2 * x), list(np.arange(-18, 19) / 2)),
        (lambda x: np.log(abs(x - 0.7)), [0.7]),
        (lambda x: np.sin(x) / x, [0]),
        (lambda x: 1 / np.sqrt(x * x + 1e-8), [-1e-2, -1e-4, 0, 1e-4, 1e-2]),
    ],
)
def test_steps_kinks_and_gaps_on_a_line(f, breaks):
    matrix = F(1, 1, 9).matrix(ext(f)).toarray()
    for m, n in [(0, 0), (2, 5), (9, 9)]:
        expected = integrate.quad(
            lambda x, m=m, n=n: hermite(m, x) * hermite(n, x) * f(x),
            -10,
            10,
            points=breaks,
            epsabs=1e-12 * abs(matrix).max(),
            epsrel=1e-12,
            limit=500,
        )[0]
        assert matrix[m, n] == pytest.approx(expected, abs=1e-10 * abs(matrix).max())


@pytest.mark.parametrize(("place", "power"), [(0, 0.5), (0, 0.95), (0.7, 0.5), (-1, 0.75)])
def test_integrable_singularities(place, power):
    half = (1 - power) / 2
    expected = math.gamma(half) / math.sqrt(math.pi) * special.hyp1f1(power / 2, 0.5, -(place**2))
    assert mean(ext(f"abs(x - ({place}))^(-{power})")) == pytest.approx(expected, rel=1e-10)


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("centre", "radius"),
    [
        ((2, 0), 0.3),
        ((0.3, -1.1), 0.05),
        ((0.1, 0.2), 1.7),
        ((0, 0), 0.9),
        ((0.6, -0.9, 0.4), 0.05),
    ],
)
def test_discs_and_balls_down_to_the_smallest_feature(centre, radius):
    found = mean(ext(inside(np.array(centre), radius)), len(centre))
    assert found == pytest.approx(ball(centre, radius), rel=1e-9)


def test_a_disc_between_excited_states_along_the_axes_and_in_circular_modes():
    force = ext(inside(np.array([0.8, 0.3]), 0.4))
    space = F(1, 2, 4)
    radii, shares = np.polynomial.legendre.leggauss(30)
    radii, angles = 0.2 * (radii[:, None] + 1), np.arange(60) * np.pi / 30
    x, y = 0.8 + radii * np.cos(angles), 0.3 + radii * np.sin(angles)
    waves = np.array([hermite(a, x) * hermite(b, y) for a, b in space.orbitals])
    weights = 0.2 * shares[:, None] * radii * np.pi / 30
    expected = np.einsum("uij,vij,ij->uv", waves, waves, weights * np.ones(60))
    assert space.matrix(force).toarray() == pytest.approx(expected, abs=1e-11)
    z = x + 1j * y
    circular = (abs(z) ** 2 * np.exp(-(abs(z) ** 2)) * weights).sum() / np.pi
    assert F(1, 2, 1, angular_momentum=1).matrix(force)[0, 0] == pytest.approx(circular, rel=1e-10)


def test_boxes_and_planes():
    def segment(a, b):
        return (math.erf(b) - math.erf(a)) / 2

    square = ext(lambda x, y: 1.0 * (abs(x - 1) < 0.3) * (abs(y) < 0.45))
    assert mean(square, 2) == pytest.approx(segment(0.7, 1.3) * segment(-0.45, 0.45), rel=1e-10)
    assert mean(ext("|x| + |y - 0|"), 3) == pytest.approx(2 / math.sqrt(math.pi), rel=1e-10)
    assert mean(ext("Heaviside(z - 0.3)"), 3) == pytest.approx(segment(0.3, 9), rel=1e-10)


@pytest.mark.slow
def test_a_charge_off_the_centre():
    assert mean(ext("1/sqrt((x - 0.7)^2 + y^2)"), 2) == pytest.approx(
        math.sqrt(math.pi) * special.i0e(0.7**2 / 2), rel=1e-10
    )


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("f", "d", "expected"),
    [
        ("Heaviside(x + y - 0.4)", 2, math.erfc(0.4 / math.sqrt(2)) / 2),
        (
            lambda p: inside(np.array([1, 0]), 0.3)(p) + inside(np.array([-0.5, 1]), 0.2)(p),
            2,
            ball((1, 0), 0.3) + ball((-0.5, 1), 0.2),
        ),
    ],
)
def test_an_error_is_never_too_small(f, d, expected):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = mean(ext(f), d)
    stated = [float(re.search(r"wrong by (\S+):", str(w.message))[1]) for w in caught]
    assert abs(found - expected) <= max([1e-10, *stated]) <= 1e-3


@pytest.mark.slow
def test_endless_oscillation_warns():
    # sin(1/x) is odd, so its mean is zero.
    with pytest.warns(RuntimeWarning, match="may be wrong by") as caught:
        found = mean(ext("sin(1/x) + 1"))
    assert abs(found - 1) <= float(re.search(r"wrong by (\S+):", str(caught[0].message))[1])


@pytest.mark.slow
def test_fast_oscillation_is_integrated_or_refused():
    assert mean(ext("cos(2000 x)^2")) == pytest.approx(0.5, abs=1e-10)
    with pytest.raises(cf.TooLargeError, match="varies too fast"):
        mean(ext("cos(10^8 x)^2"))


def test_an_integral_that_is_finite_in_the_sector():
    # Between odd states ⟨1/x²⟩ = 2, and Calogero's fermions need no more.
    assert F(1, 1, 9, parity=-1).matrix(ext("1/x^2")).diagonal() == pytest.approx([2] * 5)
    assert mean(pair("1/r^2"), 1, 2, model="fermions") == pytest.approx(1)
    assert F(1, 2, 3, angular_momentum=3).matrix(ext("1/r^6"))[0, 0] == pytest.approx(1 / 6)
    for frequency in (1, (1, 1, 1.000000001)):
        space = F(2, 3, 0, model="fermions", frequency=frequency)
        assert space.matrix(pair("1/r^4")).diagonal() == pytest.approx([1 / 3] * 3, rel=1e-8)


@pytest.mark.parametrize(
    ("space", "force", "cause"),
    [
        (F(1, 1, 2), ext("1/x^2"), "diverges at the origin"),
        (F(2, 1, 1, parity=-1), ext("1/x^2"), "diverges at the origin"),
        (F(1, 1, 3, parity=-1), ext("1/x^4"), "diverges at the origin"),
        (F(2, 2, 2, angular_momentum=2), pair("1/r^3"), "diverges at the origin"),
        (F(1, 1, 0), ext("sqrt(x)"), "undefined for x < 0:"),
        (F(1, 1, 0, frequency=4), ext("log(1.5 - x)"), "undefined for x > 1.5:"),
        (F(1, 1, 0), ext(lambda x: math.sqrt(x * x - 1)), "undefined for -1 < x < 1:"),
        (F(2, 3, 0), pair("sqrt(r - 1)"), "undefined for r < 1:"),
        (F(1, 2, 0), ext("sqrt(x + y)"), r"undefined at \("),
        (F(1, 1, 0), ext("1/(x - 0.3)^2"), r"diverges at x = 0.3, as 1/distance\^2"),
        (F(1, 1, 0), ext("tan(x)"), "diverges at x = -?[147]"),
        (F(2, 1, 0), pair(lambda r: np.where(r < 0.5, np.inf, 0)), "infinite for r < 0.5"),
        (F(1, 1, 0), ext("exp(x^2)"), "diverges at large distances"),
        (F(1, 2, 0), ext("1/((x - 1)^2 + y^2)"), r"diverges at \(1, 0\)"),
    ],
)
def test_a_refusal_gives_the_true_cause(space, force, cause):
    with pytest.raises(ValueError, match=cause):
        space.matrix(force)


def test_a_function_that_grows_almost_too_fast():
    assert mean(ext("exp(0.9 x^2)")) == pytest.approx(math.sqrt(10), rel=1e-10)


@pytest.mark.parametrize(
    ("text", "f"),
    [
        (r"\cos^2 x", lambda x: np.cos(x) ** 2),
        (r"\cosh^{2}(x)", lambda x: np.cosh(x) ** 2),
        (r"\cosh^{-2} x", lambda x: np.cosh(x) ** -2),
        (r"\sin 2\pi x \cos x^2", lambda x: np.sin(2 * np.pi * x) * np.cos(x**2)),
        (r"\operatorname{sech}^2\frac{x}{2}", lambda x: np.cosh(x / 2) ** -2),
        ("sin²(x) + sech(x)", lambda x: np.sin(x) ** 2 + 1 / np.cosh(x)),
        (r"\ln|x| + log10(1 + x^2)", lambda x: np.log(abs(x)) + np.log10(1 + x * x)),
        ("atan(x) + ArcTan[2 x] + arsinh x", lambda x: np.atan(x) + np.atan(2 * x) + np.asinh(x)),
        (
            "erfc(x) + coth(x) + acot(x)",
            lambda x: special.erfc(x) + 1 / np.tanh(x) + np.atan(1 / x),
        ),
        (r"|x| + 2\left|x - |x + 1|\right|", lambda x: abs(x) + 2 * abs(x - abs(x + 1))),
        ("2^(-x^2) + |x|^pi", lambda x: 2 ** (-x * x) + abs(x) ** np.pi),
        ("exp(-exp(x)) + e^2 + cbrt(x)", lambda x: np.exp(-np.exp(x)) + np.e**2 + np.cbrt(x)),
        ("min(x, 1) + Max[0, x] + UnitStep[x]", lambda x: np.minimum(x, 1) + (x + 1) * (x > 0)),
    ],
)
def test_the_usual_spellings(text, f):
    x = np.array([-1.3, -0.2, 0.4, 2.1])
    assert ext(text).values(x[:, None]) == pytest.approx(f(x), rel=1e-13)


@pytest.mark.parametrize(
    "text",
    [r"\cos x/2", r"\sin^{-1} x", r"\cos x e^{-x^2}", "|2|x| - 1|", "|x", "sin", "sin^2(x)^3"],
)
def test_spellings_with_two_readings_are_refused(text):
    with pytest.raises(cf.ParseError):
        ext(text)


def test_text_that_cancels_or_overflows_takes_more_digits():
    values = pair("(cos(r) - 1 + r^2/2)/r^4").values(np.array([[1e-6], [1e-3]]))
    assert values == pytest.approx([1 / 24, 1 / 24 - 1e-6 / 720], rel=1e-12)
    assert mean(ext("exp(200 x)/(1 + exp(200 x))")) == pytest.approx(0.5, rel=1e-10)
    assert mean(pair(lambda r: (1 - np.exp(-r * r)) / r**2), N=2) == pytest.approx(3**0.5 - 1)


@pytest.mark.parametrize(
    ("d", "f", "text"),
    [
        (1, lambda p: np.sum(p**2), "x^2"),
        (1, math.cos, "cos(x)"),
        (1, lambda x: 1 if x > 0.3 else 0, "Heaviside(x - 0.3)"),
        (1, lambda x: max(x, 0), "max(x, 0)"),
        (1, lambda x: float(np.all(abs(x - 2) < 0.06)), "Heaviside(0.06 - |x - 2|)"),
        (1, lambda x: sympy.exp(-x * x), "exp(-x^2)"),
        (2, lambda p: p[0] ** 2 * p[1], "x^2 y"),
        (2, lambda p: np.exp(-p @ p), "exp(-r^2)"),
        (2, lambda x, y: math.exp(x - y / 2), "exp(x - y/2)"),
        (2, lambda p: 3, "3"),
    ],
)
def test_functions_written_for_one_point(d, f, text):
    space = F(1, d, 2)
    assert space.matrix(ext(f)).toarray() == pytest.approx(
        space.matrix(ext(text)).toarray(), abs=1e-10
    )


def test_a_fault_in_the_function_is_not_hidden():
    with pytest.raises(KeyError):
        mean(ext(lambda x: {}["depth"]))


@pytest.mark.slow
def test_partial_waves_are_complete_and_agree_with_a_polynomial():
    modes = np.array(F(1, 3, 12).orbitals)
    for is_circular in (False, True):
        unit = from_partial_waves(modes, is_circular, lambda _: np.eye(7))
        assert unit == pytest.approx(np.eye(len(modes)), abs=1e-13)
    for space in (F(1, 2, 40), F(1, 3, 12), F(2, 3, 5, angular_momentum=1)):
        square = " + ".join(str(cf.phi(*(2 * unit))) for unit in np.eye(space.d, dtype=int))
        assert abs(space.matrix(ext("r^2")) - space.matrix(square)).max() < 1e-11


def test_wave_functions_far_out_keep_their_norm():
    x = np.arange(-75, 75, 0.02)
    assert (hermite_functions(2500, x)[[0, 800, 2500]] ** 2).sum(axis=1) * 0.02 == pytest.approx(1)
    radii = np.arange(0.005, 50, 0.01)
    ring = F(1, 2, 1800, angular_momentum=1800).density([1], np.outer(radii, [0.6, 0.8]))
    assert 2 * np.pi * radii @ ring * 0.01 == pytest.approx(1)


def test_sums_of_forces_are_closed_under_arithmetic():
    space, a, b = F(2, 1, 4), cf.contact(1), pair("exp(-r^2)")
    A, B, P = (space.matrix(term).toarray() for term in (a, b, "phi(4)"))
    changed = a + b
    changed *= 2
    changed -= "phi(4)"
    changed /= 4
    for total, expected in [
        (-1 * (a + b), -A - B),
        ((a + b) * 2, 2 * A + 2 * B),
        (np.float64(0.5) * (a - b), (A - B) / 2),
        (sympy.sqrt(2) * (a + "phi(4)"), math.sqrt(2) * (A + P)),
        (cf.phi(4) - (a - b) / 3, P - (A - B) / 3),
        (-("phi(4)" - a - space.matrix(b)), A + B - P),
        (sum([a, b]) - [a, "phi(4)"], B - P),
        ((a + b + a)[1:] * -1, -A - B),
        (changed, (A + B) / 2 - P / 4),
    ]:
        assert isinstance(total, cf.ForceSum)
        assert space.matrix(total).toarray() == pytest.approx(expected, abs=1e-12)
    assert -pickle.loads(pickle.dumps(a + b)) == [-a, -b]
    for factor in (a, "g", 1j):
        with pytest.raises(ValueError, match="real number"):
            (a + b) * factor


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("space", "potential", "energy"),
    [
        (F(1, 1, 0), ext(lambda x: 1.0 * (abs(x) < 0.667)), 1.154463),
        (F(2, 1, 0), pair("(1 - sign(r - 0.28))/2"), 1.2205225),
        (F(1, 2, 0), ext(lambda x, y: -100.0 * ((x - 2) ** 2 + y**2 < 0.09)), 0.812695),
        (F(1, 3, 0), ext(lambda x, y, z: 1.0 * (x**2 + y**2 + (z - 1) ** 2 < 0.04)), 1.50219615),
        (F(1, 1, 1, parity=-1), ext("1/x^2"), 3.5),
        (F(2, 2, 2, angular_momentum=2, intrinsic=True), pair("1/r^3"), 4.156664),
        (F(2, 1, 0), pair("(1 - exp(-r^2))/r^2"), 1.7320508),
        (F(1, 1, 0), ext(lambda p: np.sum(p**2)), 1.0),
        (F(2, 2, 2), pair(lambda r: 1 / np.linalg.norm(r)), 3.045977),
        (F(2, 1, 0), pair(lambda r: math.exp(-r * r)), 1.5773503),
        (F(2, 1, 0), -1 * (cf.contact(1) + cf.contact(1)), 0.202115),
        (F(2, 1, 0), 0.5 * (cf.contact(3) - cf.contact(1)) + cf.phi(2), 2.398942),
        (F(1, 1, 0), ext(r"\cos^2(x)"), 1.1839397),
    ],
)
def test_ground_energies_of_forces_as_users_type_them(space, potential, energy):
    assert space.spectrum(potential, k=1)[0] == pytest.approx(energy, abs=6e-7)


@pytest.mark.parametrize(
    ("with_symbol", "with_number"),
    [
        (cf.contact(5 / cf.N), cf.contact("5/3")),
        (cf.contact("1/(N - 1)", effective=True), cf.contact("1/2", effective=True)),
        (cf.pair_potential("exp(-r^2)/N"), cf.pair_potential("exp(-r^2)/3")),
        (cf.pair_potential("exp(-N r^2)") / cf.N, cf.pair_potential("exp(-3 r^2)/3")),
        (
            cf.N * (cf.external_potential(np.cos) + "phi(4)"),
            [3 * cf.external_potential(np.cos), "3 phi(4)"],
        ),
    ],
)
def test_a_force_may_hold_the_number_of_particles(with_symbol, with_number):
    space = cf.FockSpace(3, 1, 6)
    found = space.spectrum(pickle.loads(pickle.dumps(with_symbol)), k=3)
    assert found == pytest.approx(space.spectrum(with_number, k=3), abs=1e-12)


def test_a_strength_must_be_real_at_the_given_number():
    space = cf.FockSpace(2, 1, 2)
    with pytest.raises(ValueError, match="divides by zero at N = 2"):
        space.spectrum(cf.contact("1/(N - 2)"))
    with pytest.raises(ValueError, match="at N = 2 must be a finite real number"):
        space.spectrum(cf.contact("sqrt(N - 3)"))
    with pytest.raises(ValueError, match="real number"):
        cf.contact("g/N")
    found = cf.converged_spectrum(2, 1, cf.contact(2 / cf.N), k=1)
    assert found.energies == pytest.approx(cf.converged_spectrum(2, 1, cf.contact(1), k=1).energies)
