import itertools
import pickle

import numpy as np
import pytest
import sympy
from oracles import REFERENCE
from oscillators import Oscillators

import collective as cf
from collective.cli import main

ADJOINT = {"representation": "adjoint"}
COMMUTATOR = "-tr([X,Y]^2)/(2 N)"
SIZES = [("U(N)", 3), ("SU(N)", 3), ("O(N) matrices", 4), ("SO(N)", 5), ("Sp(N)", 4)]


def test_the_multiplets_of_two_matrices():
    series = cf.molien(3, 2, model="U(N)", **ADJOINT)
    assert series.degeneracies(6) == REFERENCE["adjoint_multiplets"]
    assert repr(pickle.loads(pickle.dumps(series))).endswith("representation=adjoint)")


@pytest.mark.parametrize(
    ("model", "N", "exponents"),
    [("SU(N)", 4, [1, 2, 3]), ("U(N)", 3, [1, 2]), ("SO(N)", 5, [1, 3]), ("Sp(N)", 4, [1, 3])],
)
def test_one_matrix_has_a_free_module_over_the_exponents_of_its_group(model, N, exponents):
    adjoint, singlets = (cf.molien(N, 1, model=model, **more) for more in (ADJOINT, {}))
    ratio = sympy.cancel(adjoint.as_expr(refined=False) / singlets.as_expr(refined=False))
    assert ratio == sum(sympy.Symbol("x") ** n for n in exponents)


@pytest.mark.parametrize(
    ("model", "N"),
    [("U(N)", 2), *SIZES[1:3], (cf.Matrices("U(N)", fermions=1), 2), ("U(N)", 30), ("U(N)", 1)],
)
def test_levels_against_multidegrees_and_the_rational_series(model, N):
    series, space = (
        cf.molien(N, 2, model=model, **ADJOINT),
        cf.FockSpace(N, 2, 5, model=model, **ADJOINT),
    )
    assert series.degeneracies(5) == space.level_table().column("states")
    if N <= 4:
        x = sympy.Symbol("x")
        start = sympy.series(series.as_expr(refined=False), x, 0, 6).removeO()
        assert [start.coeff(x, n) for n in range(6)] == series.degeneracies(5)


def test_the_series_by_multidegree_and_the_index():
    series, (t1, t2) = cf.molien(2, 2, model="SU(N)", **ADJOINT), sympy.symbols("t1 t2")
    singlets = cf.molien(2, 2, model="SU(N)").as_expr()
    assert sympy.cancel(series.as_expr() / singlets) == t1 + t2 + t1 * t2
    fermion = cf.molien(2, 0, model=cf.Matrices("SU(N)", fermions=1), **ADJOINT)
    assert fermion.index([1], 3) == [0, -1, 1, 0]


@pytest.mark.parametrize(("model", "N"), SIZES)
def test_a_stiffer_trap(model, N):
    """To first order, each state moves by its own energy."""
    space = cf.FockSpace(N, 2, 4, model=model, **ADJOINT)
    size = space.matrix("tr(X^2 + Y^2)")
    assert size.diagonal() == pytest.approx(space.hamiltonian().diagonal(), abs=1e-12)


@pytest.mark.parametrize("model", ["SU(N)", cf.Matrices("SU(N)", fermions=1)])
def test_su_2_against_explicit_oscillators(model):
    fermions = getattr(model, "fermions", 0)
    terms = ["tr(X X Y Y)", "tr(X Y X Y)", "tr(X X) tr(X Y)"] + ["tr(psi1† X psi1)"] * fermions
    oscillators, top = Oscillators(2, fermions, 3 + 2), 3
    V = sum(oscillators.product(term) / (n + 1) for n, term in enumerate(terms))
    low = np.flatnonzero(oscillators.levels <= top)
    casimir, states = np.linalg.eigh(oscillators._casimir[low][:, low].toarray())
    vectors = states[:, abs(casimir - 2) < 1e-9]
    H = V[low][:, low].toarray() + np.diag(oscillators.levels[low] + 3.0)
    known = np.linalg.eigvalsh(vectors.conj().T @ H @ vectors)[::3]
    space = cf.FockSpace(2, 2, top, model=model, **ADJOINT)
    text = " + ".join(f"{term}/{n + 1}" for n, term in enumerate(terms))
    assert space.spectrum(text, k=space.dim) == pytest.approx(known, abs=1e-10)


def test_u_n_is_su_n_with_free_traces():
    V, top = COMMUTATOR, 4
    levels = [
        n + 1 + E
        for n in range(top)
        for E in cf.FockSpace(3, 2, top - n, model="SU(N)", **ADJOINT).spectrum(V, k=999)
        for _ in range(n + 1)
    ]
    found = cf.FockSpace(3, 2, top, model="U(N)", **ADJOINT).spectrum(V, k=999)
    assert found == pytest.approx(sorted(levels), abs=1e-10)


def test_equal_lie_algebras_have_equal_levels():
    o5, sp4 = (
        cf.FockSpace(N, 2, 5, model=model, **ADJOINT).spectrum(f"-tr([X,Y]^2)/{divisor}", k=20)
        for model, N, divisor in (("SO(N)", 5, 4), ("Sp(N)", 4, 8))
    )
    assert o5 == pytest.approx(sp4, abs=1e-10)


@pytest.mark.slow
def test_the_converged_ground_level_of_su_2():
    found = cf.converged_spectrum(2, 2, COMMUTATOR, 2, 1e-6, model="SU(N)", **ADJOINT)
    assert found.energies == pytest.approx([REFERENCE["adjoint_ground_energy"]] * 2, abs=1e-6)
    virial = found.expectation("tr(X^2 + Y^2) - 3 tr([X,Y]^2)/(2 N)")
    assert abs(virial - found.energies[0]) < virial.error < 1e-3
    assert pickle.loads(pickle.dumps(found)).space.dim == found.space.dim


def test_sectors_add_up():
    def levels(**sector):
        return cf.FockSpace(3, 2, 3, model="SU(N)", **ADJOINT, **sector).spectrum(COMMUTATOR, k=99)

    for sectors in (
        [{"parity": p} for p in (1, -1)],
        [{"angular_momentum": m} for m in range(-3, 4)],
    ):
        found = sorted(itertools.chain(*(levels(**sector) for sector in sectors)))
        assert found == pytest.approx(levels(), abs=1e-10)


def test_names_and_refusals(capsys):
    space = cf.FockSpace(3, 2, multidegree=(1, 1), model="U(N)", **ADJOINT)
    assert sorted(space.states) == ["X Y", "X tr(Y)", "Y X", "Y tr(X)"]
    assert space.index("Y X") == space.states.index("Y X")
    for call, message in [
        (lambda: space.vector("tr(X Y)"), "matrix of polynomials"),
        (lambda: space.matrix("tr(Z^2)"), "d = 2"),
        (lambda: space.creation("Z"), "d = 2"),
        (lambda: cf.FockSpace(2, 1, 2, model="U(N)", angular_momentum=1, **ADJOINT), "d of at"),
        (lambda: cf.molien(2, 2, **ADJOINT), "bosons has no adjoint representation"),
        (lambda: cf.molien(2, 2, model="U(N)", representation="fundamental"), "must be 'singlet'"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    for command in ("molien --max-level 2", "fock --max-level 2", "spectrum -k 1", "molien"):
        assert main([*command.split(), "-N2", "--model=SU(N)", "--representation=adjoint"]) == 0
    assert "\n  4\n" in capsys.readouterr().out
