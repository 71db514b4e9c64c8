import numpy as np
import pytest
import sympy
from oracles import REFERENCE

import collective as cf

COMMUTATOR = "(tr(XXYY) - tr(XYXY))/N"
ENERGIES = REFERENCE["two_matrix_ground_energy"]


def test_two_matrices_of_su2():
    space = cf.FockSpace(2, 2, 30, model="SU(N)")
    for coupling, energy in ENERGIES["SU(2) computed"].items():
        assert space.spectrum(f"{coupling} {COMMUTATOR}", 1) == pytest.approx([energy], abs=2e-7)


def test_two_matrices_of_su3_at_any_frequency():
    for w in ("1.2", "1.5"):
        potential = f"{COMMUTATOR} + (1 - {w}^2) tr(X^2 + Y^2)/2"
        table = cf.FockSpace(3, 2, 12, model="SU(N)", frequency=w).convergence(potential, 4)
        bounds = table.column("E0")
        assert bounds == sorted(bounds, reverse=True)
        assert 0 < bounds[-1] - ENERGIES["SU(3) computed"]["1"] < 2e-4
        levels = table[-1][3:]  # of the three quadratic loops, two have spin ±2
        assert min(np.diff(levels)) < 1e-10 < max(np.diff(levels))


def test_yang_mills_has_no_mass_term():
    potential = "-tr([X,Y]^2 + [Y,Z]^2 + [Z,X]^2)/4 - 9/8 tr(X^2 + Y^2 + Z^2)"
    [energy] = cf.FockSpace(2, 3, 10, model="SU(N)", frequency=1.5, parity=1).spectrum(potential, 1)
    assert 0 < energy - REFERENCE["yang_mills_ground_energy"] < 5e-3


@pytest.mark.parametrize("N", [1, 2, 4, 9])
def test_one_matrix_has_the_matrix_of_free_fermions(N):
    singlets, fermions = (cf.FockSpace(N, 1, 8, model=model) for model in ("U(N)", "fermions"))
    expected = fermions.spectrum("phi(4)/5 + phi(3) phi(1)/7 + phi(1)", 99)
    assert singlets.spectrum("tr(X^4)/5 + tr(X^3) tr(X)/7 + tr(X)", 99) == pytest.approx(
        expected, 1e-11
    )


@pytest.mark.parametrize(("N", "d", "level", "model"), [(2, 3, 3, "U(N)"), (3, 2, 4, "SU(N)")])
def test_elements_agree_with_the_loop_equations(N, d, level, model):
    space = cf.FockSpace(N, d, level, model=model)
    states = [state.eigenstate() for state in space.states[::2]]
    operator = cf.parse("tr(XYZ) + I tr(XXYY) tr(XZ)" if d == 3 else "tr(XXYXYY) + sqrt(2) tr(X^3)")
    assert cf.gram_matrix(states, N, model=model) == sympy.eye(len(states))
    exact = space.matrix(operator, exact=True)
    assert space.matrix(operator).toarray() == pytest.approx(np.array(exact, complex), abs=1e-11)
    for i, j in zip(
        range(len(states)), np.random.default_rng(0).permutation(len(states)), strict=True
    ):
        for ket in (j, len(states) - 1):
            element = cf.inner_product(states[i], operator * states[ket], N, model=model)
            assert sympy.expand(exact[2 * i, 2 * ket] - element) == 0


def test_vectors_and_the_emergent_basis():
    space = cf.FockSpace(3, 2, 6, model="SU(N)")
    P = cf.parse("tr(XYXYXY) - 2 tr(X^4) + 1")
    assert cf.vanishes(space.polynomial(space.vector(P, exact=True)) - P, 3, model="SU(N)")
    assert space.vector(P) @ space.vector(P) == pytest.approx(
        float(cf.inner_product(P, P, 3, model="SU(N)"))
    )
    assert [s.multidegree for s in space.hironaka_states] == [s.multidegree for s in space.states]
    assert [space.index(state) for state in space.states] == list(range(space.dim))
    sector = cf.FockSpace(3, 2, multidegree=(3, 3), model="SU(N)")
    change, states = sector.change_of_basis(), [s.eigenstate() for s in sector.hironaka_states]
    assert (change.T * change).expand() == cf.gram_matrix(states, 3, model="SU(N)")
    raised = space.creation("XXY") @ space.vector(1)
    assert raised == pytest.approx(8**0.5 * space.vector(cf.eigenstate("tr(XXY)", model="SU(N)")))


@pytest.mark.slow
def test_the_virial_theorem():
    space = cf.FockSpace(2, 2, 30, model="SU(N)")
    [energy], vectors = space.eigensystem(COMMUTATOR, 1)
    mass, quartic = (space.expectation(x, vectors[:, 0]) for x in ("tr(X^2 + Y^2)", COMMUTATOR))
    assert energy == pytest.approx(mass + 3 * quartic, abs=1e-8)


def test_a_complex_hermitian_potential():
    space, myers = cf.FockSpace(2, 3, 6, model="SU(N)"), "I tr(X [Y,Z])/5"
    H = space.hamiltonian(myers).toarray()
    energies, vectors = space.eigensystem(myers, 9)
    assert energies == pytest.approx(np.linalg.eigvalsh(H)[:9])
    assert H @ vectors == pytest.approx(vectors * energies, abs=1e-9)
    assert vectors.conj().T @ vectors == pytest.approx(np.eye(9), abs=1e-9)
    small = cf.FockSpace(2, 3, 3, model="SU(N)")
    assert small.spectrum(myers, 2, digits=20).astype(float) == pytest.approx(
        small.spectrum(myers, 2)
    )
    with pytest.raises(ValueError, match="not Hermitian"):
        space.spectrum("tr(XYZ)")


@pytest.mark.slow
def test_badly_conditioned_gram_matrices_and_large_N():
    space = cf.FockSpace(4, 1, 25, model="U(N)")
    expected = cf.FockSpace(4, 1, 25, model="fermions").spectrum("phi(4)")
    assert space.spectrum("tr(X^4)") == pytest.approx(expected, rel=1e-11)
    assert cf.FockSpace(1000, 2, 4, model="SU(N)").matrix("tr(X^2)")[0, 0] == pytest.approx(
        (1e6 - 1) / 2
    )
    with pytest.raises(cf.TooLargeError):
        cf.FockSpace(5, 2, 40, model="U(N)").spectrum()
