"""Time, temperature, mixed states and orbitals, against closed forms."""

import numpy as np
import pytest
import sympy
from scipy.linalg import expm

import collective as cf
from collective.algebra.fields import field
from collective.models.table import MODELS

F = cf.FockSpace
pytestmark = pytest.mark.filterwarnings("error")
every_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)


@every_model
def test_the_breathing_after_a_quench(model):
    # From the frequency 1 to w, x² goes as cos²(wt) + sin²(wt)/w².
    N = 2 if model.has_size(2) else 3
    space, square, w = F(N, 1, 24, model=model.name), field(model.square(1, 0)), 1.2
    times, start = np.array([2.0, -0.7, 0, 11.3]), space.ground_vector()
    rows = space.evolve(3 * start, (w * w - 1) / 2 * square, times)
    expected = space.expectation(square, start) * (1 + (w**-2 - 1) * np.sin(w * times) ** 2)
    assert [space.expectation(square, row) for row in rows] == pytest.approx(expected, rel=1e-9)
    assert np.linalg.norm(rows, axis=1) == pytest.approx([3] * 4)


def test_phases_against_the_dense_exponential():
    space, V = F(3, 2, 4, angular_momentum=1), cf.pair_potential("exp(-r)")
    start = np.random.default_rng(0).normal(size=(space.dim, 2)) @ [1, 1j]
    exact = expm(-0.8j * space.hamiltonian(V).toarray()) @ start
    with pytest.warns(RuntimeWarning, match="truncation"):
        found = space.evolve(start[:, None], V, 0.8)
    assert found == pytest.approx(exact, abs=1e-12)


def test_weight_at_the_top_warns_even_between_the_times():
    space = F(1, 1, 24)
    with pytest.warns(RuntimeWarning, match="truncation matters: at t = [23]"):
        space.evolve(space.ground_vector(), "2.2 phi(1)", [0, 2 * np.pi])
    assert abs(space.evolve(np.ones(25), 0, [1])) == pytest.approx(np.ones((1, 25)))
    with pytest.raises(cf.TooLargeError):
        space.evolve(space.ground_vector(), 0, 1e15)
    for bad in ([np.nan], [1j], ["soon"]):
        with pytest.raises(ValueError, match="times must be"):
            space.evolve(space.ground_vector(), 0, bad)


@every_model
def test_thermal_averages_against_the_partition_function(model):
    # By the virial theorem, ⟨w²x²⟩ is the energy.
    N = 2 if model.has_size(2) else 3
    space, square, betas = (
        F(N, 1, 30, model=model.name),
        field(model.square(1, 0)),
        np.array([1.5, 4]),
    )
    energy = 1.1 * cf.thermodynamics(N, 1, 1.1 * betas, model=model.name).energy.astype(float)
    assert space.thermal_average(1.21 * square, 0.105 * square, betas) == pytest.approx(energy)
    assert isinstance(space.thermal_average(square, 0, 3), float)
    with pytest.warns(RuntimeWarning, match="truncation matters: at beta = 0.2"):
        space.thermal_average(square, 0, [3, 0.2])
    with pytest.raises(ValueError, match="positive beta"):
        space.thermal_average(square, 0, 0)


def test_columns_and_mixed_states():
    space, V = F(2, 1, 14), "phi(4)/100 + phi(1)/10"
    rho = expm(-3 * space.hamiltonian(V).toarray())
    assert space.expectation("phi(3)", rho) == pytest.approx(space.thermal_average("phi(3)", V, 3))
    vector = np.arange(space.dim) * np.exp(1j * np.arange(space.dim))
    mean = space.expectation(space.creation(1), vector)
    assert space.expectation(space.creation(1), np.outer(vector, vector.conj())) == pytest.approx(
        mean
    )
    assert space.expectation(space.creation(1), vector[:, None]) == pytest.approx(mean)
    assert space.expectation("phi(2)", sympy.Matrix(space.ground_vector())) == pytest.approx(1)
    for bad in (np.triu(rho), -rho, rho - np.eye(space.dim) * rho.trace() / 1000):
        with pytest.raises(ValueError, match="mixed state"):
            space.expectation("phi(2)", bad)


def test_the_ground_vector_of_fermions_in_a_squeezed_trap():
    space = F(3, 2, 2, model="fermions", frequency=[1, 5])
    assert space.expectation(space.hamiltonian(), space.ground_vector()) == 4.5 + 7.5
    with pytest.warns(RuntimeWarning, match="2 states"):
        F(2, 2, 1, model="fermions").ground_vector()
    with pytest.raises(ValueError, match="lies outside"):
        F(2, 1, 3, parity=-1).ground_vector()


@pytest.mark.parametrize("options", [{"frequency": [2, 3]}, {"angular_momentum": 2}])
def test_natural_orbitals_add_up_to_the_density(options):
    space, points = F(3, 2, 4, **options), np.random.default_rng(0).normal(size=(5, 3, 2))
    state = np.random.default_rng(1).normal(size=(space.dim, 2)) @ [1, 1j]
    occupations, natural = np.linalg.eigh(space.density_matrix(state))
    squares = abs(space.orbital_values(natural, points)) ** 2
    assert squares @ occupations == pytest.approx(space.density(state, points))
    assert abs(space.orbital_values(natural[:, -1], points)) ** 2 == pytest.approx(squares[..., -1])


def test_a_mode_in_space():
    x = np.array([0.3, -1.0])
    expected = (4 / np.pi) ** 0.25 * np.sqrt(8) * x * np.exp(-2 * x * x)
    assert F(2, 1, 3, frequency=4).orbital_values(1, x) == pytest.approx(expected)
    for bad in (9, [1, 0]):
        with pytest.raises(ValueError, match="orbital"):
            F(2, 1, 3).orbital_values(bad, x)


STEEP = "tr(A_X†^4 + A_X^4)/4 + tr(A_X† A_X)^2 - 5 tr(A_X† A_X)"


def test_as_many_levels_are_watched_as_the_potential_can_jump():
    def quanta(space, V):
        return space.expectation("tr(A_X† A_X)", space.evolve(space.ground_vector(), V, [1])[0])

    assert quanta(F(1, 1, 80, model="U(N)"), STEEP) == pytest.approx(0.756683, abs=1e-6)
    for level in (3, 11):
        with pytest.warns(RuntimeWarning, match="4 highest levels"):
            quanta(F(1, 1, level, model="U(N)"), STEEP)
    with pytest.warns(RuntimeWarning, match="4 highest levels"):
        quanta(space := F(1, 1, 11, model="U(N)"), space.matrix(STEEP))
    with pytest.warns(RuntimeWarning, match="4 highest levels"):
        space.thermal_average("tr(X^2)", STEEP, 5)
    # What keeps the level is exact in any truncation.
    assert abs(space.evolve(np.ones(12), "tr(A_X† A_X)^2", 1)) == pytest.approx(np.ones(12))


def test_long_times_in_a_small_space():
    space, times = F(2, 1, 12), np.logspace(-1, 9, 11)
    rows = space.evolve(space.ground_vector(), "phi(4)/50", times)
    energies = [space.expectation(space.hamiltonian("phi(4)/50"), row) for row in rows]
    assert rows.shape == (11, 49) and energies == pytest.approx([1.03] * 11, abs=1e-12)
    with pytest.warns(RuntimeWarning, match="moved the phases"):
        space.evolve(space.ground_vector(), "phi(4)/50", 1e12)


def test_the_series_against_scipy_and_without_random_numbers():
    from scipy.sparse.linalg import expm_multiply

    space, times = F(4, 1, 36), [0.4, -0.3, 0]
    start, H = np.cos(np.arange(space.dim)), space.hamiltonian("phi(4)/9 + phi(1)")
    np.random.seed(0)
    with pytest.warns(RuntimeWarning, match="truncation"):
        found = space.evolve(start, H - space.hamiltonian(), times)
    assert np.random.random() == np.random.RandomState(0).random()
    assert abs(found - [expm_multiply(-1j * t * H, start) for t in times]).max() < 1e-11


@pytest.mark.parametrize(
    "sector", [{"angular_momentum": 0}, {"parity": 1}, {"intrinsic": True}, {"multidegree": (1, 1)}]
)
def test_a_thermal_average_in_a_sector_says_so(sector):
    with pytest.warns(RuntimeWarning, match=f"of the sector {next(iter(sector))}="):
        F(2, 2, 8, **sector).thermal_average("phi(2,0)", 0, beta=9)


def test_the_sector_keeps_its_own_thermal_average():
    space = F(2, 2, 12, model="SU(N)", angular_momentum=0)
    with pytest.warns(RuntimeWarning, match="not of all states"):
        assert space.thermal_average("tr(X^2+Y^2)", 0, beta=2) == pytest.approx(3.0387, abs=1e-4)


@pytest.mark.parametrize("cold", [{"temperature": 1e-320}, {"beta": 1e308}, {"beta": 1e17}])
def test_the_cold_average_is_that_of_the_whole_ground_level(cold):
    assert F(1, 1, 10).thermal_average("phi(2)", 0, **cold) == pytest.approx(0.5)
    space, V = F(2, 2, 14, model="fermions"), "(phi(2,0) + phi(0,2))/20"
    assert space.thermal_average("phi(2,0) - phi(0,2)", V, **cold) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("model", "N", "top"), [("bosons", 2, 50), ("SU(N)", 3, 50)])
def test_the_thermodynamics_of_a_stiffer_trap_against_the_free_call(model, N, top):
    square = "phi(2)" if model == "bosons" else "tr(X^2)"
    found = cf.FockSpace(N, 1, top, model=model).thermodynamics(f"0.22 {square}", [1, 2.5])
    free = cf.thermodynamics(N, 1, [1.2, 3], model=model)
    for name, unit in {"free_energy": 1.2, "energy": 1.2, "entropy": 1, "heat_capacity": 1}.items():
        known = unit * getattr(free, name).astype(float)
        assert getattr(found, name).astype(float) == pytest.approx(known, rel=1e-9)
    assert found.table().columns == ("beta", "free_energy", "energy", "entropy", "heat_capacity")


def test_thermodynamics_in_the_cold_in_the_heat_and_in_a_sector():
    space = cf.FockSpace(1, 1, 12)
    cold = space.thermodynamics(temperature=0.01)
    assert float(cold.entropy) == pytest.approx(101 * np.exp(-100), rel=1e-9, abs=0)
    with pytest.warns(RuntimeWarning, match="the truncation matters: at beta = 0.5"):
        space.thermodynamics(0, [0.5, 9])
    with pytest.warns(RuntimeWarning, match="sector representation=adjoint"):
        adjoint = cf.FockSpace(2, 1, 9, model="SU(N)", representation="adjoint")
        assert float(adjoint.thermodynamics(0, 30).energy) == pytest.approx(2.5)
    with pytest.raises(ValueError, match="positive beta"):
        space.thermodynamics(0, -1)
