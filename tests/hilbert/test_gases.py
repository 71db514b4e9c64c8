"""Fermions, forces, traps, sectors and densities."""

import itertools
import math
import pickle

import numpy as np
import pytest
import sympy
from oracles import REFERENCE, gaussian_mean, grid, occupation_states, substitute
from scipy.optimize import brentq
from scipy.special import gamma

import collective as cf
from collective import phi

pytestmark = pytest.mark.filterwarnings("error")
STATISTICS = pytest.mark.parametrize("model", ["bosons", "fermions"])


def springs(N, d):
    """Σ_{i<j} (x_i − x_j)²."""
    return sum(N * phi(2 * e) - phi(e) ** 2 for e in np.eye(d, dtype=int))


@pytest.mark.parametrize(("N", "d", "level"), [(2, 2, 3), (3, 2, 2), (4, 1, 4), (3, 3, 1)])
def test_fermions_by_brute_force(N, d, level):
    space = cf.FockSpace(N, d, level, model="fermions")
    ground = sum(space.states[0].multidegree)
    sets = [s for s in occupation_states(N, d, ground + level) if len(set(s)) == N]
    assert sorted(tuple(state.occupations) for state in space.states) == sorted(sets)
    weights = [math.exp(-12 * (N * d / 2 + sum(map(sum, s)))) for s in sets]
    idle = np.average([(0,) * d in s for s in sets], weights=weights)
    result = cf.thermodynamics(N, d, 12, model="fermions")
    assert float(result.free_energy) == pytest.approx(-math.log(sum(weights)) / 12, 1e-9)
    assert float(result.ground_occupation) == pytest.approx(idle, 1e-7)


def test_the_digits_of_a_cold_fermi_gas_are_proved():
    cold = cf.thermodynamics(40, 3, 30, model="fermions")
    assert float(cold.entropy) == pytest.approx(math.log(math.comb(21, 5)), 1e-9)
    for name in ("entropy", "heat_capacity"):
        values = (
            getattr(cf.thermodynamics(30, 1, 7, model=m), name) for m in ("fermions", "bosons")
        )
        assert float(next(values)) == pytest.approx(float(next(values)), 1e-14)
    assert cf.molien(1000, 3, model="fermions").degeneracies(0) == [math.comb(171, 31)]


@pytest.mark.slow
def test_elements_of_fermions_are_integrals_of_determinants():
    space, rows = cf.FockSpace(3, 1, 3, model="fermions"), grid(3, 1)
    waves = [
        sympy.Matrix(
            3, 3, lambda i, j, s=s: sympy.hermite(list(s.occupations)[i][0], rows[j][0])
        ).det()
        for s in space.states
    ]
    waves = [wave / sympy.sqrt(gaussian_mean(wave**2, rows)) for wave in waves]
    P = cf.parse("phi(1)^3 + phi(2) phi(1) + phi(4)")
    expected = [[gaussian_mean(a * substitute(P, rows) * b, rows) for b in waves] for a in waves]
    assert space.matrix(P, exact=True) == sympy.Matrix(expected)


@STATISTICS
@pytest.mark.parametrize(
    ("d", "options"),
    [
        (1, {}),
        (2, {"frequency": [1, "3/2"]}),
        (2, {"angular_momentum": 1}),
        (3, {"angular_momentum": -1, "frequency": [2, 2, 1]}),
        (3, {}),
    ],
)
def test_forces_agree_with_polynomials(model, d, options):
    space = cf.FockSpace(3, d, 7 - d - (d == 3), model=model, **options)
    quartic = sum(phi(2 * (a + b)) for a, b in itertools.product(np.eye(d, dtype=int), repeat=2))
    for force, polynomial in (
        (cf.pair_potential("r^2"), springs(3, d)),
        (cf.external_potential("r^4"), quartic),
    ):
        assert space.matrix(force).toarray() == pytest.approx(
            space.matrix(polynomial).toarray(), abs=1e-9
        )


@pytest.mark.parametrize(("model", "quanta"), [("bosons", 0), ("fermions", 3)])
def test_harmonic_pair_forces_in_closed_form(model, quanta):
    [energy] = cf.FockSpace(3, 1, 24, model=model).spectrum(
        cf.pair_potential(lambda r: r**2 / 20), 1
    )
    assert energy == pytest.approx(0.5 + (1 + quanta) * math.sqrt(1.3), 1e-10)


def test_the_two_body_problem_of_busch_englert_rzazewski_and_wilkens():
    relative = brentq(lambda E: 2**1.5 * gamma(0.75 - E / 2) / gamma(0.25 - E / 2) + 2, 0.51, 1.49)
    table = cf.FockSpace(2, 1, 80, parity=1).convergence(cf.contact(2), 1, levels=range(20, 81, 10))
    errors = np.array(table.column("E0")) - relative - 0.5
    assert errors[0] / errors[-1] == pytest.approx(2, rel=0.1)
    assert abs(table.column("E0 estimate")[-1] - relative - 0.5) < errors[-1] / 30


def test_the_tonks_girardeau_limit():
    table = cf.FockSpace(3, 1, 40, parity=1).convergence(cf.contact(200), 1)
    assert table.column("E0")[-1] > 4.5
    assert table.column("E0 estimate")[-1] == pytest.approx(4.5, abs=0.05)
    fermions = cf.FockSpace(3, 1, 6, model="fermions")
    assert fermions.spectrum(cf.contact(5)).tolist() == fermions.spectrum().tolist()


@pytest.mark.parametrize("L", [2, 3, 5, 6])
def test_the_yrast_line_of_bertsch_and_papenbrock(L):
    space = cf.FockSpace(6, 2, L, angular_momentum=L)
    with pytest.warns(RuntimeWarning, match="no limit"):
        [energy] = space.spectrum(cf.contact(0.3), 1)
    assert energy == pytest.approx(6 + L + 0.3 * 6 * (12 - L - 2) / (8 * math.pi), 1e-12)


@pytest.mark.parametrize(("N", "energy"), REFERENCE["fermion_gaussian"].items())
def test_fermions_with_a_gaussian_force(N, energy):
    space = cf.FockSpace(int(N), 1, 22, model="fermions", intrinsic=True)
    assert space.spectrum(cf.pair_potential("exp(-2 r^2)/sqrt(pi/2)"), 1) == pytest.approx(
        [energy], abs=1e-4
    )


def test_coulomb_and_yukawa_forces():
    # Hooke's atom: at the frequency 1/2 its ground energy is 2.
    space = cf.FockSpace(2, 3, 14, frequency=0.5, angular_momentum=0, parity=1)
    assert 0 < space.spectrum(cf.pair_potential("1/r"), 1)[0] - 2 < 2e-3
    screened = math.sqrt(2 / math.pi) - math.exp(0.5) * math.erfc(0.5**0.5)
    assert cf.FockSpace(2, 3, 0).matrix(cf.pair_potential("exp(-r)/r"))[0, 0] == pytest.approx(
        screened, 1e-11
    )
    line = cf.FockSpace(2, 1, 0, model="fermions").matrix(cf.pair_potential("1/r"))
    assert line[0, 0] == pytest.approx(math.sqrt(2 / math.pi), 1e-11)


def test_external_potentials():
    barrier = cf.external_potential(lambda x: 1.0 * (abs(x) < 0.3))
    assert cf.FockSpace(2, 1, 0).matrix(barrier)[0, 0] == pytest.approx(2 * math.erf(0.3), 1e-10)
    forms = ["cos(x + 2 y)", lambda x, y: np.cos(x + 2 * y), lambda p: np.cos(p @ [1, 2])]
    for form in forms:
        assert cf.FockSpace(1, 2, 2).matrix(cf.external_potential(form))[0, 0] == pytest.approx(
            math.exp(-1.25)
        )


@pytest.mark.parametrize(
    ("force", "cause"),
    [
        (lambda: cf.pair_potential("1/r"), "diverges"),
        (lambda: cf.pair_potential("exp(r^2)"), "diverges"),
        (lambda: cf.external_potential("1/x"), "diverges"),
        (lambda: cf.external_potential("1/abs(x - 1)"), "diverges|not finite"),
        (lambda: cf.pair_potential("g r"), "only r"),
        (lambda: cf.external_potential("y"), "not y"),
        (lambda: cf.pair_potential(lambda r: 1j * r), "real number"),
        (lambda: cf.contact("g"), "real number"),
    ],
)
def test_bad_forces(force, cause):
    with pytest.raises(ValueError, match=cause):
        cf.FockSpace(2, 1, 2).spectrum(force())


@pytest.mark.slow_after_first
@STATISTICS
@pytest.mark.parametrize("d", [2, 3])
def test_sectors_share_out_the_spectrum(model, d):
    level = 7 - d - (d == 3)
    potential = [cf.pair_potential("exp(-r^2)") * 2, springs(3, d) / 10]

    def levels(level=level, **options):
        space = cf.FockSpace(3, d, level, model=model, **options)
        assert space.hamiltonian().shape == (space.dim,) * 2
        return space.spectrum(potential, 999).tolist()

    whole = levels()
    assert sorted(levels(parity=1) + levels(parity="odd")) == pytest.approx(whole)
    assert sorted(e for m in range(-9, 10) for e in levels(angular_momentum=m)) == pytest.approx(
        whole
    )
    moving = [
        e + n
        for n in range(level + 1)
        for e in levels(level - n, intrinsic=True) * math.comb(n + d - 1, n)
    ]
    assert sorted(moving) == pytest.approx(whole)
    turning = [e for m in range(-9, 10) for e in levels(angular_momentum=m, intrinsic=True)]
    assert sorted(turning) == pytest.approx(levels(intrinsic=True))


@pytest.mark.parametrize(
    ("options", "potential"),
    [
        ({"parity": 1}, "phi(1,0)"),
        ({"parity": 1}, cf.external_potential("x")),
        ({"angular_momentum": 0}, "phi(4,0)"),
        ({"angular_momentum": 0}, cf.external_potential("x^2")),
        ({"intrinsic": True}, "phi(2,0) + phi(0,2)"),
    ],
)
def test_leaving_a_sector_warns(options, potential):
    with pytest.warns(RuntimeWarning, match="leaves the sector"):
        cf.FockSpace(2, 2, 2, **options).spectrum(potential)


def test_frequencies_and_circular_states():
    squeezed = cf.FockSpace(2, 2, 3, frequency=[1, 2.5])
    assert squeezed.spectrum(k=5).tolist() == [3.5, 4.5, 5.5, 5.5, 6]
    assert squeezed.expectation("phi(0,2)", squeezed.vector(1)) == pytest.approx(0.4)
    space = cf.FockSpace(2, 2, 3, angular_momentum=1)
    states = [state.eigenstate() for state in space.states]
    assert cf.gram_matrix(states, 2) == sympy.eye(space.dim)
    assert space.vector(states[2], exact=True) == sympy.eye(space.dim)[:, 2]
    assert states[0] == sympy.expand((phi(1, 0) + sympy.I * phi(0, 1)) / sympy.sqrt(2))


@STATISTICS
@pytest.mark.parametrize(
    "options", [{"frequency": [1, 2]}, {"angular_momentum": 2}, {"intrinsic": True}]
)
def test_densities_give_the_moments(model, options):
    space, x = cf.FockSpace(3, 2, 3, model=model, **options), np.linspace(-7, 7, 57)
    vector = np.random.default_rng(0).normal(size=(space.dim, 2)) @ [1, 1j]
    points = np.stack(np.meshgrid(x, x), axis=-1).reshape(-1, 2)
    density = space.density(vector, points) / 16
    assert density.sum() == pytest.approx(3)
    assert density @ (points[:, 0] ** 2 * (1 + points[:, 1])) == pytest.approx(
        space.expectation("phi(2,0) + phi(2,1)", vector)
    )
    partners = space.pair_correlation(vector, points, [0.3, -0.2]).sum() / 16
    assert partners == pytest.approx(2 * space.density(vector, [[0.3, -0.2]])[0])
    rho = space.density_matrix(vector)
    matrix = np.random.default_rng(1).normal(size=(*rho.shape, 2)) @ [1, 1j]
    assert space.expectation(space.one_body(matrix), vector) == pytest.approx(
        np.trace(matrix @ rho)
    )


def test_a_sweep_and_a_users_matrix():
    space, force = cf.FockSpace(3, 1, 8), cf.contact(1)
    table = space.sweep(force, [0, 0.5], 2, fixed="phi(4)")
    assert table[1] == pytest.approx((0.5, *space.spectrum(force / 2 + "phi(4)", 2)))
    number = space.one_body(np.diag(range(9)))
    assert space.spectrum(number, 2) == pytest.approx([1.5, 3.5])
    assert pickle.loads(pickle.dumps(force)) == force
    with pytest.raises(ValueError, match="polynomial"):
        space.spectrum(force, digits=20)
    with pytest.raises(ValueError, match="bosons and fermions"):
        cf.FockSpace(2, 1, 2, model="U(N)").spectrum(force)


def test_a_matrix_that_does_not_fit_is_applied_without_it():
    potential = [cf.contact(1), "phi(4)/10"]
    small = cf.FockSpace(6, 1, 26, memory_limit="12MiB")
    with pytest.raises(cf.TooLargeError):
        small.hamiltonian(potential)
    assert small.spectrum(potential, 3) == pytest.approx(
        cf.FockSpace(6, 1, 26).spectrum(potential, 3), 1e-11
    )
