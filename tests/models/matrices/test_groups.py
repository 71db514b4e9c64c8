"""O(N) and Sp(N), against explicit generators, and against the groups that they equal."""

import itertools
import math
import pickle

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import REFERENCE, at_matrices
from random_wells import search

import collective as cf

ORTHOGONAL, SYMPLECTIC = cf.Matrices("O(N)"), cf.Matrices("Sp(N)")
SMALL = [(ORTHOGONAL, 2), (ORTHOGONAL, 3), (ORTHOGONAL, 4), (SYMPLECTIC, 2), (SYMPLECTIC, 4)]
BOTH = pytest.mark.parametrize("model", [ORTHOGONAL, SYMPLECTIC])
Q = {"psi1": "[Y,Z]", "psi2": "[Z,X]", "psi3": "[X,Y]", "W": "[X,psi1] + [Y,psi2] + [Z,psi3]"}
WORDS = st.text("XY", min_size=1, max_size=6)


def form(model, N):
    if model == ORTHOGONAL:
        return sympy.eye(N)
    return sympy.Matrix(np.kron([[0, 1], [-1, 0]], np.eye(N // 2, dtype=int)))


def basis(model, N):
    """Of the complex Lie algebra, and the dual basis under tr(AB)."""
    sign, found = -1 if model == ORTHOGONAL else 1, []
    for i, j in itertools.combinations_with_replacement(range(N), 2):
        unit = sympy.Matrix(N, N, lambda a, b: int((a, b) == (i, j)))  # noqa: B023
        if not (T := form(model, N) * (unit + sign * unit.T)).is_zero_matrix:
            found.append(T)
    inverse = sympy.Matrix([[(A * B).trace() for B in found] for A in found]).inv()
    zero = sympy.zeros(N)
    return found, [
        sum(map(math.prod, zip(row, found, strict=True)), zero) for row in inverse.tolist()
    ]


def point(model, N, d, seed=0):
    generators, random = basis(model, N)[0], np.random.default_rng(seed)
    return [
        sum((int(random.integers(-5, 6)) * T for T in generators), sympy.zeros(N)) for _ in range(d)
    ]


def laplacian_at(expr, model, matrices):
    s, t = sympy.symbols("s t")
    total = 0
    for axis, X in enumerate(matrices):
        for T, dual in zip(*basis(model, X.rows), strict=True):
            moved = [*matrices[:axis], X + s * T + t * dual, *matrices[axis + 1 :]]
            total += sympy.Poly(at_matrices(expr, moved), s, t).coeff_monomial(s * t)
    return total


@pytest.mark.slow_after_first
@pytest.mark.parametrize(("model", "N"), [SMALL[3], *SMALL[1:3], SMALL[4]])
@settings(max_examples=6)
@given(left=WORDS, right=WORDS)
def test_the_laplacian_is_that_of_the_generators(model, N, left, right):
    P, x = cf.tr(left + "XY") * cf.tr(right), point(model, N, 2)
    assert at_matrices(cf.splitting(P, model=model), x) == laplacian_at(P, model, x)


@BOTH
@given(word=WORDS)
def test_a_loop_is_its_reverse_up_to_a_sign(model, word):
    x, sign = point(model, 4, 2), (-1) ** len(word)
    assert cf.vanishes(cf.tr(word) - sign * cf.tr(word[::-1]), 100, model=model)
    values = np.array([X.tolist() for X in x], dtype=int)
    assert cf.evaluate(cf.tr(word), values, model=model) == at_matrices(cf.tr(word), x)


@pytest.mark.parametrize(("model", "N"), SMALL)
def test_counts_and_relations_as_the_rank_of_all_monomials(model, N):
    """The loops of U(N) are evaluated at points of the Lie algebra."""
    m = (3, 3) if N < 4 else (4, 2)
    monomials = [
        s.monomial.as_expr() for s in cf.FockSpace(6, 2, multidegree=m, model="U(N)").states
    ]
    points = [point(model, N, 2, seed) for seed in range(12)]
    rank = sympy.Matrix([[at_matrices(P, x) for P in monomials] for x in points]).rank()
    assert cf.molien(N, 2, model=model).dimension(m) == rank < len(points)
    relations = cf.trace_relations(N, m, model=model)
    assert len(relations) == cf.molien(6, 2, model=model).dimension(m) - rank
    assert all(at_matrices(relation, points[0]) == 0 for relation in relations)


@pytest.mark.parametrize("fermions", [0, 1, 2])
def test_equal_algebras_have_equal_series(fermions):
    def counts(group, N, d):
        return cf.molien(N, d, model=cf.Matrices(group, fermions)).degeneracies(150)

    for d in (1, 2):
        assert counts("SU(N)", 2, d) == counts("Sp(N)", 2, d) == counts("SO(N)", 3, d)
    assert counts("O(N)", 5, 1) == counts("Sp(N)", 4, 1)


def test_O4_counts_the_symmetric_pairs_of_SU2_states():
    x, Z = sympy.Symbol("x"), cf.molien(2, 3, model="SU(N)").as_expr(refined=False)
    found = cf.molien(4, 3, model=ORTHOGONAL).as_expr(refined=False)
    assert sympy.cancel(found - (Z**2 + Z.subs(x, x**2)) / 2) == 0


@BOTH
@pytest.mark.parametrize(("d", "fermions"), [(1, 0), (2, 0), (0, 1), (2, 2)])
def test_weyls_integral_meets_the_formula_of_infinite_N(model, d, fermions):
    model = cf.Matrices(model, fermions)
    finite, infinite = (cf.molien(N, d, model=model) for N in (8, 1000))
    assert finite.degeneracies(12)[:9] == infinite.degeneracies(8)
    weights = (1, 2, 3, 2)[: d + fermions]
    assert finite.index(weights, 12)[:9] == infinite.index(weights, 8)
    boxes = [m for m in itertools.product(range(7), repeat=d + fermions) if sum(m) == 6]
    assert sum(map(infinite.dimension, boxes)) == infinite.degeneracies(6)[6]


@pytest.mark.parametrize(("d", "fermions", "beta"), [(1, 0, 0.4), (2, 0, 1.1), (1, 2, 1.5)])
def test_the_ensemble_at_infinite_N_is_the_sum_over_levels(d, fermions, beta):
    model = cf.Matrices("Sp(N)", fermions)
    counts, levels = cf.molien(200, d, model=model).degeneracies(200), np.arange(201)
    weights = np.array(counts, dtype=float) * np.exp(-beta * levels)
    mean, square = (weights @ levels**k / weights.sum() for k in (1, 2))
    found = cf.thermodynamics(math.inf, d, beta, model=model)
    expected = math.log(weights.sum()) + beta * mean, beta**2 * (square - mean**2)
    assert (float(found.entropy), float(found.heat_capacity)) == pytest.approx(expected, rel=1e-12)


def test_series_go_from_O_to_Sp_by_the_sign_of_N():
    """Each loop of n letters takes the factor −iⁿ."""
    terms = [cf.tr("XYXY"), cf.tr("XX") * cf.tr("XXYY"), cf.tr("XXXXYY")]
    orthogonal = cf.perturbation_series(sum(terms), 3, model=ORTHOGONAL)
    symplectic = cf.perturbation_series(-terms[0] - terms[1] + terms[2], 3, model=SYMPLECTIC)
    assert [sympy.expand(E.subs(cf.N, -cf.N)) for E in orthogonal] == list(symplectic)


def test_equal_algebras_have_equal_spectra():
    def levels(model, N, coupling):
        potential = f"-({coupling}) tr([X,Y]^2) + tr(X^2) tr(X Y) + tr(X P_Y + P_Y X)/7"
        return cf.FockSpace(N, 2, 8, model=model).spectrum(potential, 20)

    assert levels(SYMPLECTIC, 2, "1/4") == pytest.approx(levels("SU(N)", 2, "1/4"), abs=1e-10)
    assert levels(ORTHOGONAL, 3, 1) == pytest.approx(levels("SU(N)", 2, "1/4"), abs=1e-10)
    assert levels(ORTHOGONAL, 5, "1/4") == pytest.approx(levels(SYMPLECTIC, 4, "1/8"), abs=1e-10)


def test_O4_has_two_copies_of_SU2():
    single = cf.converged_spectrum(2, 2, "-tr([X,Y]^2)/4", 1, 1e-7, model="SU(N)")
    double = cf.converged_spectrum(4, 2, "-tr([X,Y]^2)/2", 1, 1e-5, model=ORTHOGONAL)
    assert abs(double.energies[0] - 2 * single.energies[0]) < double.errors[0] + 2e-7 < 2e-5


@pytest.mark.parametrize(("group", "N", "scale"), [("Sp(N)", 2, 1), ("O(N)", 3, 2)])
def test_supersymmetric_levels_are_those_of_SU2(group, N, scale):
    """The structure constants of O(3) are half those of SU(2)."""

    def levels(group, N, g):
        potential = f"-{g}^2 tr([X,Y]^2)/8 + {g} tr((X - I Y) psi† psi† + (X + I Y) psi psi)/3"
        return cf.FockSpace(N, 2, 6, model=cf.Matrices(group, 1)).spectrum(potential, 15)

    assert levels(group, N, scale) == pytest.approx(levels("SU(N)", 2, 1), abs=1e-10)


@BOTH
def test_the_canonical_commutator_and_gausss_law(model):
    generators = 2 * cf.Hamiltonian(1, model=model).ground_energy
    assert cf.operator("tr(X P_X) - tr(P_X X)", model=model) == sympy.I * generators
    with_fermion = cf.Matrices(model, 1)
    assert cf.operator("tr(psi psi†) + tr(psi† psi)", model=with_fermion) == generators
    space = cf.FockSpace(4, 2, 6, model=model)
    law, broken = (f"normal(tr([A_X†, A_Y†] ([A_X†, A_X] {sign} [A_Y†, A_Y])))" for sign in "+-")
    assert abs(space.matrix(law)).max() < 1e-12 < 1 < abs(space.matrix(broken)).max()


@pytest.mark.parametrize(("model", "N"), [(ORTHOGONAL, 3), (ORTHOGONAL, 6), (SYMPLECTIC, 4)])
def test_wells_are_sought_in_the_lie_algebra(model, N):
    with pytest.raises(ValueError, match="falls without bound"):
        cf.converged_spectrum(N, 2, "tr([X,Y]^2)/1000", 1, model=model)
    with pytest.raises(ValueError, match="falls without bound"):
        cf.converged_spectrum(N, 1, "tr(X^4) - 0.51 tr(X^2)^2", 1, model=model)
    # Eigenvalues come in pairs, so tr X⁴ ≤ (tr X²)²/2. For SU(N) this would have no bottom.
    assert cf.converged_spectrum(
        N, 1, "0.51 tr(X^2)^2 - tr(X^4)", 1, 1e-4, model=model
    ).is_converged


def test_a_distant_fuzzy_sphere_of_O3_is_seen():
    potential = "-tr([X,Y]^2 + [Y,Z]^2 + [Z,X]^2)/4000 + I tr(X [Y,Z])/10"
    with pytest.warns(RuntimeWarning, match="distant well"):
        found = cf.converged_spectrum(3, 3, potential, 1, model=ORTHOGONAL, effort=0.05)
    assert found.errors[0] == math.inf


@pytest.mark.parametrize(("group", "N", "scale"), [("Sp(N)", 2, 1), ("O(N)", 3, 2)])
def test_fermions_pull_the_bosons_as_in_SU2(group, N, scale):
    def depth(group, N, g):
        potential, model = f"{20 * g} tr(X psi† psi) + tr(X^2)^2/100", cf.Matrices(group, 1)
        return search(N, 1, potential, model).wells[0].energy

    assert depth(group, N, scale) == pytest.approx(depth("SU(N)", 2, 1), rel=1e-5)


@pytest.mark.parametrize(("model", "N"), [*SMALL, (ORTHOGONAL, 5), (ORTHOGONAL, 6)])
def test_the_jacobian_of_one_matrix(model, N):
    ring, x = cf.hironaka(N, 1, model=model), point(model, N, 1)
    J, H = ring.jacobian, cf.Hamiltonian(1, N, model=model)
    for p in ring.primaries:
        joined = (ring.reduce(cf.joining(p, q, N, model=model)).as_expr() for q in ring.primaries)
        flow = sum((omega * J).diff(q) for omega, q in zip(joined, ring.primaries, strict=True))
        assert sympy.simplify(at_matrices(flow / J - cf.splitting(p, N, model=model), x)) == 0
    root = 1 / sympy.sqrt(J)
    assert (
        sympy.simplify(at_matrices(H(root) / root - H.potential - ring.effective_potential, x)) == 0
    )


@pytest.mark.parametrize(("model", "secondaries"), [(ORTHOGONAL, 4), (SYMPLECTIC, 16)])
def test_two_matrices_of_size_4_are_decomposed(model, secondaries, tmp_path):
    ring, x = cf.hironaka(4, 2, model=model), point(model, 4, 2)
    assert len(ring.secondaries) == secondaries
    assert cf.verify_secondaries(4, 2, ring.secondaries, model=model)
    assert not cf.verify_secondaries(4, 2, [*ring.secondaries[:-1], "tr(XX)^2"], model=model)
    for P in (cf.tr("XXYXYYYXY") * cf.tr("YYXYXXX"), cf.tr("YXYYXYXX")):
        assert at_matrices(ring.reduce(P).as_expr(), x) == at_matrices(P, x)
    ring.save(tmp_path / "ring.json")
    for copy in (cf.load(tmp_path / "ring.json"), pickle.loads(pickle.dumps(ring))):
        assert (copy.model, copy.secondaries) == (model, ring.secondaries)


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("group", "N", "states", "monotone", "fortuitous"), REFERENCE["orthogonal_cohomology"]
)
def test_SO7_has_a_fortuitous_class_that_Sp6_lacks(group, N, states, monotone, fortuitous):
    found = cf.cohomology(Q, N, (3, 2, 2, 0, 1, 0, 0), model=cf.Matrices(group, 3))
    assert (found.states, found.monotone, found.fortuitous) == (states, monotone, fortuitous)
    assert len(found.proved) == 4


def test_the_cohomology_of_O3_is_that_of_SU2():
    def table(group, N):
        return cf.cohomology_table(Q, N, (1, 1, 1, 3, 2, 2, 2), 6, model=cf.Matrices(group, 3)).rows

    assert table("O(N)", 3) == table("SU(N)", 2) == table("Sp(N)", 2)
    with pytest.raises(ValueError, match="Q psi1 leaves the Lie algebra"):
        cf.cohomology({"psi": "X Y"}, 3, (1, 1, 1), model=cf.Matrices("O(N)", 1))


@pytest.mark.parametrize(
    ("group", "N", "cause"), [("Sp(N)", 3, "must be even, not 3"), ("SO(N)", 4, "Pfaffians")]
)
def test_a_size_that_the_group_lacks_is_refused(group, N, cause):
    model, P = cf.Matrices(group), cf.tr("XX")
    calls = [
        *((f, N, 2) for f in (cf.molien, cf.hironaka, cf.temperature_inversion, cf.lee_yang_zeros)),
        *((f, N, 2, 1) for f in (cf.FockSpace, cf.thermodynamics, cf.partition_function)),
        *((f, P, N) for f in (cf.vanishes, cf.splitting, cf.eigenstate, cf.check_eigenstate)),
        (cf.converged_spectrum, N, 1),
        (cf.perturbation_series, P, 1, N),
        (cf.inner_product, P, P, N),
        (cf.Hamiltonian, 2, N),
        (cf.trace_relations, N, (2, 2)),
        (cf.evaluate, P, np.zeros((1, N, N))),
    ]
    for function, *arguments in calls:
        with pytest.raises(ValueError, match=cause):
            function(*arguments, model=model)
    with pytest.raises(ValueError, match=cause):
        cf.cohomology({}, N, (1, 1), model=cf.Matrices(group, 1))


def test_names():
    assert ORTHOGONAL == "O(N) matrices" != cf.molien(3, 2, model="O(N)").model
    assert pickle.loads(pickle.dumps(cf.Matrices("sp(n)", 2))) == "Sp(N) with 2 fermions"
    with pytest.raises(ValueError, match="model must be one of"):
        cf.molien(3, 2, model="O(N) with 1 fermion")
    for model in (ORTHOGONAL, SYMPLECTIC):
        with pytest.raises(ValueError, match="must obey"):
            cf.evaluate("tr(XX)", np.ones((1, 2, 2)), model=model)


def test_the_limits_of_the_decomposition():
    for model, N, d in [
        (ORTHOGONAL, 2, 7),
        (ORTHOGONAL, 3, 7),
        (ORTHOGONAL, 4, 3),
        (ORTHOGONAL, 5, 2),
        (SYMPLECTIC, 2, 7),
        (SYMPLECTIC, 4, 2),
    ]:
        assert min(cf.molien(N, d, model=model).numerator_by_degree) >= 0
        assert cf.hironaka(N, d, model=model).d == d
        with pytest.raises(cf.TooLargeError, match="the limit is d = 7"):
            cf.hironaka(N, d + 1, model=model)


@pytest.mark.slow
def test_the_jacobian_at_its_limit():
    """At the eigenvalues ±1, …, ±8 and 0, J² is the square of the product of the roots."""
    J = cf.hironaka(17, 1, model=ORTHOGONAL).jacobian
    values = {cf.tr("X" * k): 2 * sum(x**k for x in range(1, 9)) for k in range(2, 17, 2)}
    differences = math.prod(b * b - a * a for a, b in itertools.combinations(range(1, 9), 2))
    assert J.xreplace(values) == differences * math.factorial(8)
    with pytest.raises(cf.TooLargeError, match="9 pairs of eigenvalues"):
        _ = cf.hironaka(18, 1, model=ORTHOGONAL).jacobian


def one_matrix_as_fermions(model, N, couplings):
    """The lowest two levels. Its eigenvalues ±y/√2 are free fermions, in modes of one parity."""
    potential = sum(2 * g * cf.phi(k) / 2 ** (k // 2) for k, g in couplings.items())
    parity = 1 if model == ORTHOGONAL and N % 2 == 0 else -1
    single = cf.FockSpace(1, 1, 300, parity=parity, frequency=3)
    levels = single.spectrum(potential - 4 * cf.phi(2), N // 2 + 1)
    return levels[:-1].sum() + np.array([0, levels[-1] - levels[-2]])


@pytest.mark.slow_after_first
@pytest.mark.filterwarnings("ignore:the tolerance")
@pytest.mark.parametrize(("model", "N"), [(SYMPLECTIC, 4), (ORTHOGONAL, 6), (ORTHOGONAL, 7)])
def test_one_matrix_is_free_fermions_on_a_half_line(model, N):
    couplings = {2: -sympy.S.Half, 4: sympy.Rational(1, 3)}
    potential = sum(g * cf.tr("X" * k) for k, g in couplings.items())
    found = cf.converged_spectrum(N, 1, potential, 2, model=model)
    assert (abs(found.energies - one_matrix_as_fermions(model, N, couplings)) < found.errors).all()
    assert found.errors.max() < 1e-5
