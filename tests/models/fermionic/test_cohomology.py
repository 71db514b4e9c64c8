"""Cohomology against published counts, against brute force, and on faulty supercharges."""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy
from oracles import REFERENCE

import collective as cf
from collective.supersymmetry import finite, table
from collective.supersymmetry.sectors import SectorBases

MODEL, WEIGHTS = cf.Matrices("SU(N)", fermions=3), (1, 1, 1, 3, 2, 2, 2)
Q = {"psi1": "[Y,Z]", "psi2": "[Z,X]", "psi3": "[X,Y]", "W": "[X,psi1] + [Y,psi2] + [Z,psi3]"}
ONE = cf.Matrices("U(N)", fermions=1)


@pytest.mark.slow_after_first
@pytest.mark.parametrize(("N", "m", "states", "classes", "monotone"), REFERENCE["bmn_cohomology"])
def test_known_sectors(N, m, states, classes, monotone):
    found = pickle.loads(pickle.dumps(cf.cohomology(Q, N, m, model=MODEL)))
    assert (found.states, found.dimension, found.monotone) == (states, classes, monotone)
    assert found.fortuitous == classes - monotone and len(found.proved) == 4
    assert [*map(len, found.representatives.values())] == [monotone, classes - monotone]
    for state in found.representatives["monotone"]:
        assert found.image(state) == 0 and not cf.vanishes(state, N, model=MODEL)
    for state in found.representatives["fortuitous"]:
        assert len(state.args) <= 10
        assert [cf.vanishes(found.image(state), n, model=MODEL) for n in (2, 3)] == [True, False]


@pytest.mark.parametrize("N", [1, 2, 3])
def test_the_lie_algebra_has_a_class_for_each_singlet(N):
    """Chevalley and Eilenberg's Q is zero on the singlets of gl(N)."""
    counts = cf.molien(N, 0, model=ONE).degeneracies(9)
    found = [cf.cohomology({"psi": "psi^2"}, N, (n,), model=ONE) for n in range(10)]
    assert [own.dimension for own in found] == [own.monotone for own in found] == counts


def test_a_doublet_has_only_the_vacuum():
    rows = cf.cohomology_table({"X": "psi/2"}, 2, (1, 1), 6, model=ONE)
    assert [row[:2] for row in rows.rows if row[3]] == [(0, (0, 0))] and len(rows) > 15


def test_numbers_at_one_are_a_koszul_complex():
    """At N = 1, Qψ = X² + XY leaves the polynomials modulo that one."""
    rows = cf.cohomology_table({"psi": "X^2 + X Y"}, 1, (1, 1, 2), 5, model=ONE)
    assert [row[3] for row in rows.rows if row[3]] == [1, 2, 2, 2, 2, 2]
    # tr ψ·tr X·tr Y is closed at every N.
    found = cf.cohomology({"psi": "[X, Y]"}, 1, (1, 1, 1), model=ONE)
    assert (found.states, found.dimension, found.monotone) == (1, 1, 1)


def test_a_class_that_is_closed_by_commuting_numbers_is_fortuitous():
    found = cf.cohomology({"psi": "X Y Z - X Z Y"}, 1, (0, 0, 0, 1), model=ONE)
    assert found.representatives == {"monotone": (), "fortuitous": (cf.tr("psi"),)}
    assert found.image("tr(psi)") == cf.tr("XYZ") - cf.tr("XZY")


def test_sectors_by_brute_force():
    shifts = [(2, 1, -1, 0), (0, 2, 0, -1), (0, 5, -1, 0)]
    sectors, box = SectorBases({"all": shifts}, 4), [*itertools.product(range(13), repeat=4)]
    steps = sympy.Matrix(shifts[1:]) - sympy.Matrix([shifts[0]] * 2)
    for m in [(1, 1, 1, 1), (0, 3, 0, 2), (3, -1, 0, 0)]:
        moves = itertools.product(range(-9, 10), repeat=2)
        reached = {tuple(sympy.Matrix([m]) + sympy.Matrix([move]) * steps) for move in moves}
        assert sectors.of(m) == tuple(own for own in box if own in reached)


def test_a_table_on_workers_resumes_and_is_checked(tmp_path, monkeypatch):
    with ThreadPoolExecutor(2) as pool:
        first = cf.cohomology_table(
            Q, 2, WEIGHTS, 5, model=MODEL, executor=pool, checkpoint=tmp_path
        )
    for weight, index in enumerate(REFERENCE["bmn_index"]["SU(2)"][:6]):
        rows = [row for row in first.rows if row[0] == weight]
        assert sum((-1) ** sum(row[1][4:]) * row[3] for row in rows) == index
    assert not any(first.column("fortuitous")) and all(first.column("is_proved"))
    pieces = sorted(tmp_path.glob("degree-*"))
    pieces[-1].write_text("{")
    counted, redone = table._counted, []
    monkeypatch.setattr(table, "_counted", lambda task: redone.append(task) or counted(task))
    with pytest.warns(RuntimeWarning, match="again"):
        assert cf.cohomology_table(Q, 2, WEIGHTS, 5, model=MODEL, checkpoint=tmp_path) == first
    assert len(redone) == 1
    with pytest.raises(ValueError, match="choose another directory"):
        cf.cohomology_table({"psi1": "[Y,Z]"}, 2, WEIGHTS, 5, model=MODEL, checkpoint=tmp_path)
    monkeypatch.setattr(
        table, "_counted", lambda task: [own._replace(dimension=0) for own in counted(task)]
    )
    with pytest.raises(ArithmeticError, match="do not add up to the index"):
        cf.cohomology_table(Q, 2, WEIGHTS, 2, model=MODEL)


@pytest.mark.parametrize(
    ("charge", "cause"),
    [
        ({"psi1": "[X, psi2]"}, "not odd: each term of Q psi1"),
        ({"X": "[X, Y]"}, "not odd: each term of Q X"),
        (Q | {"W": "[X,psi1] + [Y,psi2] - [Z,psi3]"}, "square to zero on W"),
        ({"psi1": "[Y,Z]", "psi2": "X + [X,[X,Y]]"}, "infinite sectors: with Q psi2"),
        ({"psi1": "X^2"}, "Q psi1 has a trace"),
        ({"psi1": "I [X,Y]"}, "rational coefficients"),
        ({"psi1": "X + 1"}, "sum of words"),
        ({"psi1": "[X,X5]"}, "holds X5"),
        ({"psi1": "[X,Y"}, "Q psi1: "),
        ({"psi4": "X"}, "the letters are X, Y, Z, W, psi1, psi2, psi3"),
        ({"psi": "X", "ψ1": "Y"}, "psi1 twice"),
    ],
)
def test_a_faulty_supercharge_is_refused_with_its_letter(charge, cause):
    with pytest.raises(ValueError, match=cause):
        cf.cohomology(charge, 2, (1, 1, 0, 0, 0, 0, 0), model=MODEL)


def test_other_refusals():
    with pytest.raises(ValueError, match="needs fermionic matrices"):
        cf.cohomology(Q, 2, WEIGHTS, model="SU(N)")
    with pytest.raises(ValueError, match="keep the weight, but Q W"):
        cf.cohomology_table(Q, 2, (1, 1, 1, 2, 2, 2, 2), 4, model=MODEL)
    with pytest.raises(cf.TooLargeError, match="the limit is 12000"):
        cf.cohomology(Q, 4, (3, 3, 3, 0, 1, 1, 1), model=MODEL)
    assert not cf.vanishes("tr(psi^5 X psi^5 Y)", 6, model=ONE)
    with pytest.raises(cf.TooLargeError, match="11 fermionic letters"):
        cf.vanishes("tr(psi^11)", 6, model=ONE)


@pytest.mark.slow
def test_counts_that_are_not_proved_say_so(monkeypatch):
    """Here the classes of N = ∞ that reach the sector are exact at N = 2."""
    monkeypatch.setattr(finite, "_MAX_EXACT_ENTRIES", 0)
    found = cf.cohomology(Q, 2, (0, 1, 1, 0, 1, 2, 2), model=MODEL)
    assert found.proved == ("states", "dimension") and f"1 (modulo {found.prime})" in repr(found)
    monkeypatch.setattr(
        finite.Complex, "_short_cycles", lambda self, own, _: [self._monomials(own)[:1]]
    )
    with pytest.raises(ArithmeticError, match="none over the rationals"):
        cf.cohomology(Q, 2, (0, 1, 1, 0, 1, 2, 2), model=MODEL)


@pytest.mark.parametrize("image", ["1048573 [X,Y]", "[X,Y]/1048573", "1048573*1048571 [X,Y]"])
def test_a_coefficient_that_the_prime_divides(image):
    Q, model = {"psi": image}, cf.Matrices("U(N)", fermions=1)
    assert cf.cohomology(Q, 2, (2, 2, 0), model=model).dimension == 5
    usual = cf.cohomology_table({"psi": "[X,Y]"}, 2, (1, 1, 2), 5, model=model)
    assert cf.cohomology_table(Q, 2, (1, 1, 2), 5, model=model) == usual


def test_coefficients_that_cancel_modulo_the_prime():
    """Under the trace, Q ψ is 1048573·XY."""
    Q, model = {"psi": "1048574 X Y - Y X"}, cf.Matrices("U(N)", fermions=1)
    found = cf.cohomology(Q, 2, (1, 1, 0), model=model)
    assert (found.states, found.dimension) == (2, 1) and "dimension" in found.proved
    assert cf.cohomology(Q, 2, (0, 0, 1), model=model).dimension == 0
