"""Text that starts with H = is the whole Hamiltonian."""

import math
import pickle

import numpy as np
import pytest
import sympy
from scipy.linalg import eigvalsh_tridiagonal

import collective as cf

pytestmark = pytest.mark.filterwarnings("error")
BFSS = r"H = \mathrm{Tr}(\frac12 P_I^2 - \frac{1}{4N}[X_I,X_J]^2)"
HEAVY = "H = tr(P^2 + X^2 + X^4/N)"


def fermions_on_a_grid(kinetic, potential, N):
    """The ground energy of one U(N) matrix, and the mean of tr X², by differences."""

    def energy(points, shift):
        x, step = np.linspace(-7, 7, points, retstep=True)
        diagonal = 2 * kinetic / step**2 + potential(x) + shift * x**2
        side = np.full(points - 1, -kinetic / step**2)
        return eigvalsh_tridiagonal(diagonal, side, select="i", select_range=(0, N - 1)).sum()

    def limit(shift):
        return (4 * energy(2001, shift) - energy(1001, shift)) / 3

    return limit(0), (limit(1e-4) - limit(-1e-4)) / 2e-4


@pytest.mark.slow
def test_a_kinetic_factor_at_finite_n():
    energy, size = fermions_on_a_grid(1, lambda x: x**2 + x**4 / 2, 2)
    found = pickle.loads(pickle.dumps(cf.converged_spectrum(2, 1, HEAVY, k=1)))
    assert found.energies[0] == pytest.approx(energy, abs=1e-6)
    assert found.expectation("tr(X^2)", tolerance=1e-7) == pytest.approx(size, abs=1e-6)
    assert found.expectation(HEAVY) == pytest.approx(energy, abs=1e-4)
    # The space and the vectors are those of the user's own X.
    assert found.space.expectation("tr(X^2)", found.vectors[:, 0]) == pytest.approx(size, abs=1e-4)
    assert found.space.spectrum(found.potential, 1)[0] == pytest.approx(energy, abs=1e-5)
    assert cf.FockSpace(2, 1, 30, model="U(N)").spectrum(HEAVY, 1)[0] == pytest.approx(
        energy, abs=1e-6
    )
    proved = cf.bounds(2, 1, HEAVY, level=8)
    assert proved.lower < energy < proved.upper < energy + 1e-2


def test_a_kinetic_factor_at_large_n():
    """For κP²/2 + ω²X²/(2κ), X/√N has a semicircle of variance κ/(2ω), and the gap is ω."""
    found = pickle.loads(pickle.dumps(cf.large_n("H = tr(3 P^2/2 + 2 X^2/3)")))
    assert found.energy == pytest.approx(1)
    assert found.spectrum(1)[0] == pytest.approx(2)
    assert found.expectation("tr(X^2)/N^2") == pytest.approx(3 / 4)
    assert found.expectation("tr(P^2)/N^2") == pytest.approx(1 / 3)
    assert found.density([1.0])[0] == pytest.approx(math.sqrt(3 - 1) / (2 * math.pi * 3 / 4))
    assert found.correlator("X", "adjoint")(1) == pytest.approx(3 / 4 * math.exp(-2))
    assert found.correlator("tr(X)/sqrt(N)")(0) == pytest.approx(3 / 4)


def test_powers_of_n_in_the_kinetic_term():
    found, plain = cf.large_n("H = tr(P^2/(2N) + N (X^2/2 + X^4))"), cf.large_n("tr(X^4)/N")
    assert found.energy == pytest.approx(plain.energy)
    assert found.expectation("tr(X^2)/N") == pytest.approx(plain.expectation("tr(X^2)/N^2"))
    assert found.density([0.3]) == pytest.approx(plain.density([0.3]))


@pytest.mark.slow
def test_each_matrix_may_have_its_own_mass():
    text = "H = tr(P_1^2 + 2 P_2^2 + X^2 + Y^2/8)"
    assert cf.large_n(text).expectation("tr(Y^2)/N^2") == pytest.approx(2)
    found = cf.converged_spectrum(1, 2, text, k=2)
    assert found.energies == pytest.approx([1.5, 2.5], abs=1e-6)


def test_a_bound_on_a_mean_says_which_units_it_has():
    proved = cf.bounds(math.inf, 1, HEAVY, "tr(X^2)/N^2", level=6)
    assert cf.large_n(HEAVY).expectation("tr(X^2)/N^2") in proved
    assert "X stands for X/sqrt(2)" in repr(proved)
    assert proved.verify()


@pytest.mark.parametrize("model", ["SU(N)", "SO(N)"])
@pytest.mark.parametrize("frequency", [1, (2, 3)])
def test_no_trap_is_added_in_any_basis(model, frequency):
    space = cf.FockSpace(3, 2, 4, model=model, frequency=frequency)
    whole = space.hamiltonian(BFSS, exact=True)
    assert (whole - space.matrix(BFSS[3:], exact=True)).expand().is_zero_matrix
    assert (whole - space.matrix(BFSS, exact=True)).expand().is_zero_matrix


def test_the_quick_path_of_a_potential_applies():
    options = {"k": 1, "tolerance": 0.01, "model": "SU(N)"}
    found = cf.converged_spectrum(2, 2, BFSS, **options)
    plain = cf.converged_spectrum(2, 2, "-tr([X,Y]^2/N + X^2 + Y^2)/2", **options)
    assert found.history == plain.history


def test_fermions_get_no_mass_of_their_own():
    model = cf.Matrices("U(N)", fermions=1)
    text = r"H = \mathrm{Tr}(2 P^2 + 2 X^2 + \frac13 \Psi^\dagger \Psi)"
    found = cf.converged_spectrum(1, 1, text, k=3, model=model)
    assert found.energies == pytest.approx([2, 2 + 1 / 3, 6], abs=1e-6)


def test_ladder_operators_hold_a_kinetic_term():
    found = cf.large_n(r"H = 2\,\mathrm{Tr}(A_X^\dagger A_X)")
    assert (found.energy, found.spectrum(1)[0]) == pytest.approx((0, 2), abs=1e-9)


def test_what_stays_a_whole_hamiltonian():
    H = cf.operator("H = tr(P^2 + X^2)/2")
    space = cf.FockSpace(1, 1, 4, model="U(N)")
    for same in (H + 0, H / 2 * 2, H.adjoint(), H.normal_ordered(), [H, 0], cf.export(H, "latex")):
        assert space.spectrum(pickle.loads(pickle.dumps(same)), 1)[0] == pytest.approx(0.5)
    assert not str(H * H).startswith("H")
    assert not str(H.commutator("tr(X)")).startswith("H")
    assert space.sweep("tr(X^0)", [2], 1, fixed=H).column("E0") == pytest.approx([2.5])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: cf.large_n("H = tr(X^4)/N"), "no kinetic term"),
        (lambda: cf.large_n("H_{int} = tr(P^2 + X^2 + Y^2)"), r"no kinetic term tr\(P_Y\^2\)"),
        (lambda: cf.converged_spectrum(2, 1, "H = tr(X^2 - P^2)"), "positive factor"),
        (lambda: cf.converged_spectrum(2, 1, "H = tr(g P^2 + X^2)"), "g"),
        (lambda: cf.large_n("H = tr(P^2 + X^2 + X P^2 X/N)"), "without momenta"),
        (lambda: cf.bounds(2, 1, "H = tr(P^2 + X^2 + X P^2 X)"), "without momenta"),
        (lambda: cf.large_n(BFSS), "give d"),
        (lambda: cf.parse(HEAVY), "unexpected '='"),
        (lambda: cf.large_n("S = tr(X^2)"), "unexpected '='"),
        (lambda: cf.large_n("L = tr(P^2)"), "unexpected '='"),
        (lambda: cf.matrix_integral(HEAVY), "action"),
        (lambda: cf.perturbation_series(HEAVY, 2), "without momenta"),
        (lambda: cf.FockSpace(2, 1, 2, model="U(N)").sweep(HEAVY, [1]), "fixed="),
        (lambda: cf.converged_spectrum(2, 1, "H = phi(2)"), "traces of matrices"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_an_operator_of_fields_is_a_potential_for_every_method():
    quartic = cf.operator("tr(M^4)", letters={"M": "X"}) / cf.N
    assert cf.large_n(quartic).energy == cf.large_n("tr(X^4)/N").energy
    assert cf.perturbation_series(quartic, 1) == cf.perturbation_series(cf.tr("XXXX") / cf.N, 1)
    assert cf.parse("V = g tr(X).") == sympy.Symbol("g") * cf.tr("X")


@pytest.mark.slow
def test_nine_matrices_as_printed():
    """Between the bounds of Lin and Zheng, 6.69946 and 6.69968."""
    found = cf.large_n(BFSS, 9, length=8)
    assert abs(found.energy - 6.6995) < 1e-4


@pytest.mark.slow
def test_a_first_level_is_solved_though_later_ones_are_past_the_limits():
    with pytest.warns(RuntimeWarning, match="was not reached"):
        found = cf.converged_spectrum(2, 9, BFSS, k=1, model="SU(N)", effort=0.05)
    assert found.errors[0] == math.inf


@pytest.mark.slow
def test_the_adjoint_sector_and_finite_sizes_have_the_kinetic_factor_too():
    """The text is twice the Hamiltonian with the potential V."""
    V, twice = "tr(X^4)/N", "H = tr(P^2 + X^2 + 2 X^4/N)"
    for options in ({}, {"representation": "adjoint"}):
        found, plain = (cf.converged_spectrum(2, 1, x, k=1, **options) for x in (twice, V))
        assert found.energies == pytest.approx(2 * plain.energies, abs=3e-6)
    C, plain_C = (x.correlator("X", "adjoint", tolerance=1e-4) for x in (found, plain))
    assert C(0.5) == pytest.approx(plain_C(1), abs=3e-4)
    at_ten = [cf.large_n(x).at(10, effort=0.05) for x in (twice, V)]
    assert abs(gap := at_ten[0] - 2 * at_ten[1]) <= gap.error < 0.01
