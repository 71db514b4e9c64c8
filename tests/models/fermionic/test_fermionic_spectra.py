"""Signs in spectra, against explicit oscillators and against supersymmetry."""

import json
import pickle

import numpy as np
import pytest
import sympy
from oracles import REFERENCE
from oscillators import GENERATORS, Oscillators
from scipy import sparse

import collective as cf
from collective.cli import main
from collective.models.table import model_for
from collective.system.system import System

ONE, TWO = cf.Matrices("SU(N)", fermions=1), cf.Matrices("SU(N)", fermions=2)
BMN = (
    "-0.2 tr([X,Y]^2)/(2N) + tr(psi† psi)/2 - (N^2 - 1)"
    " + sqrt(0.2/N) (tr((X - I Y) psi† psi†) + tr((X + I Y) psi psi))"
)
TERMS = [
    "tr(X psi1† psi2†)",
    "tr(psi1 X psi2†)",
    "tr(psi2 psi1† psi1 psi2†)",
    "tr(psi1 X) tr(psi2† P_X)",
    "tr(psi1 psi2) tr(psi2† psi2†  X)",
    "tr(psi1† psi1† psi2) tr(X psi1)",
    "tr(X X psi2 psi2†)",
    "tr(psi1 P_X psi1 X)",
    "tr(X X X X)",
]


@pytest.mark.parametrize(("group", "level"), [("SU(N)", 5), ("U(N)", 3)])
def test_two_fermionic_matrices_as_explicit_oscillators(group, level):
    model, explicit = cf.Matrices(group, 2), Oscillators(1, 2, level + 3, group == "SU(N)")
    weights = [(n + 1 + 1j * (n % 3)) / 10 for n in range(len(TERMS))]
    half = sum(w * explicit.product(term) for w, term in zip(weights, TERMS, strict=True))
    free = sparse.diags_array(explicit.levels + (1.5 if group == "SU(N)" else 2.0))
    expected = np.linalg.eigvalsh(explicit.among_singlets(free + half + half.conj().T, level))
    own = sum(w * cf.operator(term, model=model) for w, term in zip(weights, TERMS, strict=True))
    space = cf.FockSpace(2, 1, level, model=model)
    assert space.dim == len(expected)
    assert space.spectrum(own + own.adjoint(), space.dim) == pytest.approx(expected, abs=1e-10)


def test_minimal_bmn_has_the_levels_found_in_components():
    space = cf.FockSpace(2, 2, 12, model=ONE)
    assert space.dim == 371
    assert space.spectrum(BMN, 5) == pytest.approx(REFERENCE["minimal_bmn"], abs=1e-8)


@pytest.mark.slow_after_first
@pytest.mark.parametrize(("N", "level", "bound"), [(2, 8, 1e-4), (3, 6, 5e-3), (5, 6, 5e-2)])
def test_the_ground_energy_of_minimal_bmn_tends_to_zero(N, level, bound):
    space = cf.FockSpace(N, 2, level, model=ONE)
    lower, energy = space.convergence(BMN, 1, levels=(level - 2, level)).column("E0")
    assert 0 < energy < min(bound, lower / 3)


def test_charges_and_symmetries_change_no_level():
    space = cf.FockSpace(3, 2, 5, model=ONE)
    symmetry = space._truncated.symmetry_of(space._truncated.terms(BMN))
    assert symmetry == (True, ((-1, False),))
    plain = np.linalg.eigvalsh(space.hamiltonian(BMN).toarray())
    assert space.spectrum(BMN, space.dim) == pytest.approx(plain, abs=1e-10)


def test_the_frequency_is_that_of_the_bosons():
    space = cf.FockSpace(2, 1, 2, model=ONE, frequency=3)
    assert space.spectrum(k=9) == pytest.approx([4.5, 4.5 + 3 + 1, 4.5 + 6])
    assert "energy" not in space.level_table().columns


def test_fermions_alone():
    space = cf.FockSpace(3, 0, 20, model=ONE)
    assert space.spectrum("tr(psi† psi)", 9) == pytest.approx([0, 6, 10, 16])
    assert pickle.loads(pickle.dumps(space)).level_table().rows[3][:3] == (3, 3, 1)


@pytest.mark.parametrize("quick", [2, 6])
def test_states_are_orthonormal_in_the_inner_product(quick, monkeypatch):
    monkeypatch.setattr("collective.engine.singlets.elements._QUICK", quick)  # 2 takes insertions
    space = cf.FockSpace(3, 1, multidegree=(2, 2, 1), model=TWO)
    states = [pickle.loads(pickle.dumps(state)).eigenstate() for state in space.states[-3:]]
    assert cf.gram_matrix(states, 3, model=TWO).expand() == sympy.eye(3)
    assert space.vector(states[-1], exact=True) == sympy.eye(space.dim)[:, -1]


def test_creation_and_odd_operators():
    space = cf.FockSpace(2, 1, 4, model=TWO)
    first, second = (space.creation(word) for word in ("X psi1", "X psi2"))
    assert abs(first @ second + second @ first).max() < 1e-12 < abs(first @ second).max()
    assert (space.creation("psi2 psi1") + space.creation("psi1 psi2")).nnz == 0
    assert abs(first - space.matrix("tr(A_X† psi1†)")).max() < 1e-12
    image = space.matrix("tr(X psi1†)") @ space.ground_vector()
    assert image == pytest.approx(space.vector("tr(X psi1)"))
    with pytest.raises(ValueError, match="even number of fermionic letters"):
        space.spectrum("tr(X psi1) + tr(X psi1†)")
    with pytest.raises(ValueError, match="not Hermitian"):
        space.spectrum("tr(psi1 psi2) + tr(psi1† psi2†)")


def test_normal_order():
    def operator(text):
        return cf.operator(text, model=TWO)

    assert operator(r"tr(psi \bar\psi)") == "N^2 - 1 - tr(psi† psi)"
    assert operator("tr(psi1 psi2†)") == "-tr(psi2† psi1)"
    for term in TERMS:
        ordered = operator(term).normal_ordered()
        assert operator(str(ordered)) == operator(cf.export(ordered, "latex")) == operator(term)
    assert operator("tr(X psi1) normal(tr(psi2† X))") == operator("tr(X psi1) tr(psi2† X)")
    assert operator("tr(psi1 tr(X psi2) X)") == operator("-tr(X psi2) tr(psi1 X)")


def test_the_vacuum_at_fixed_bosons_as_explicit_oscillators():
    x, explicit = np.array([[0.7, 1 - 2j], [1 + 2j, -0.7]]), Oscillators(0, 2, 6)
    explicit.letters["X"] = [[entry * sparse.eye_array(64) for entry in row] for row in x]
    terms = [
        "tr(X psi1† psi2†)",
        "tr(psi1 X psi2†)",
        "tr(X psi1) tr(X psi2)",
        "tr(X X) tr(psi2† X psi2)",
    ]
    half = sum((n + 1j) * explicit.product(term) for n, term in enumerate(terms))
    expected = np.linalg.eigvalsh((half + half.conj().T).toarray() + np.diag(explicit.levels))[0]
    own = sum((n + 1j) * cf.operator(term, model=TWO) for n, term in enumerate(terms))
    symbol = System.read(own + own.adjoint(), TWO, 2, 1).symbol
    vacuum = model_for(TWO).vacuum(symbol, 2, 1)
    assert vacuum.energy(x[None, None], GENERATORS[None, :3]) == pytest.approx([expected])


def test_converged_levels_of_a_displaced_oscillator():
    """Each fermion shifts the minimum of tr X, so the levels are ½ + k + n·(1 − g²/2)."""
    model = cf.Matrices("U(N)", 1)
    found = cf.converged_spectrum(1, 1, "tr(X psi† psi)", 3, 1e-8, model=model)
    assert found.energies == pytest.approx([0.5, 1, 1.5], abs=1e-8) and found.is_converged
    assert found.expectation("tr(psi† psi)", 1) == pytest.approx(1)
    assert cf.converged_spectrum(2, 0, "tr(psi† psi)", model=ONE).energies == pytest.approx([0, 6])


def test_a_heavy_fermion_in_a_distant_well_is_not_missed():
    """With the fermion, the ground energy is 100.5 − 15²/2."""
    model, potential = cf.Matrices("U(N)", 1), "(99 + 15 tr(X)) tr(psi† psi)"
    with pytest.warns(RuntimeWarning, match="a distant well"):
        found = cf.converged_spectrum(1, 1, potential, 1, model=model, effort=0.02)
    assert abs(found.energies[0] + 12) <= found.errors[0]
    with pytest.raises(ValueError, match="falls without bound"):
        cf.converged_spectrum(2, 1, "-tr(X^2) tr(psi† psi)", model=ONE)


def test_fermions_that_attract_fill_all_modes():
    potential = "-tr(psi† psi)^2 * 10/81"
    found = cf.converged_spectrum(3, 0, potential, 1, model=cf.Matrices("U(N)", 1))
    assert found.energies == pytest.approx([9 - 10]) and found.is_converged


def test_the_commands_take_fermions(capsys):
    size = ["-N", "2", "--model", "SU(N)", "--fermions", "1"]
    assert main(["fock", *size, "--max-level", "4", "--potential", BMN, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["model"] == ONE and report["dim"] == 23
    assert main(["thermo", *size, "-d", "0"]) == main(["molien", *size]) == 0
    assert main(["check", *size, "tr(X psi^4)"]) == 0
    assert "eigenstate, energy 13/2; vanishes at N = 2" in capsys.readouterr().out
    assert (
        main(["analyze", *size]) == main(["molien", "-N", "2", "--model", "bosons", *size[4:]]) == 2
    )
    assert "no free module" in capsys.readouterr().err
