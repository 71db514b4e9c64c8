"""O(N) vectors, against coordinates, brute-force ranks and other models."""

import itertools
import math
import pickle

import flint
import numpy as np
import pytest
import sympy

import collective as cf
from collective import sigma
from collective.cli import main

ON = {"model": "O(N)"}


def in_coordinates(expr, x):
    return expr.xreplace(
        {s: x.row(s.word[0] - 1).dot(x.row(s.word[1] - 1)) for s in expr.atoms(sigma)}
    )


def monomials(multidegree):
    d = len(multidegree)
    pairs = itertools.combinations_with_replacement(range(1, d + 1), 2)
    for choice in itertools.combinations_with_replacement(pairs, sum(multidegree) // 2):
        if tuple(map(sum(choice, ()).count, range(1, d + 1))) == multidegree:
            yield math.prod(sigma(*pair) for pair in choice)


@pytest.mark.parametrize(
    "text",
    ["sigma(1,2)", "sigma[2, 1]", r"\sigma_{1,2}", r"\sigma\left(1,\,2\right)", "σ(1,2)", "σ₁,₂"],
)
def test_spellings(text):
    assert cf.parse(text) == sigma(1, 2)


def test_plain_symbols_stay_plain_and_bad_fields_are_refused():
    for text, name in [
        (r"\sigma_{12}", "sigma_12"),
        ("sigma", "sigma"),
        ("sigma_1_2", "sigma_1_2"),
    ]:
        assert cf.parse(text) == sympy.Symbol(name)
    for text in ("sigma(1)", "sigma(0,1)", "sigma[1,2,3]", r"\sigma_{1,2,3}", "sigma(1,)"):
        with pytest.raises(cf.ParseError, match="two vectors"):
            cf.parse(text)
    for bad in [(0, 1), (1,), (1, 2, 3), (1.5, 2)]:
        with pytest.raises(ValueError, match="vector"):
            sigma(*bad)
    with pytest.raises(ValueError, match="different models"):
        cf.vanishes("sigma(1,1) phi(2)", 2)
    with pytest.raises(ValueError, match="needs 3 vectors"):
        cf.hironaka(2, 2, **ON).reduce("sigma(1,3)")


@pytest.mark.parametrize("format", ["text", "latex", "mathematica", "singular"])
def test_export_is_read_back(format, tmp_path, capsys):
    relation = cf.trace_relation((1, 1), (2, 2), (11, 11), **ON)
    if format != "singular":
        assert cf.parse(cf.export(relation, format)) == relation
    (path := tmp_path / "list").write_text(cf.export({"relations": [relation]}, format))
    assert main(["check", str(path), "-N", "2"]) == 0
    assert main(["check", str(path), "-N", "3"]) == 1


def test_an_equation_is_no_name(capsys):
    assert main(["check", "sigma(1,2) = 0", "-N", "2"]) == 1
    assert "sigma(1, 2)" in capsys.readouterr().out


def test_the_hamiltonian_is_the_laplacian_of_the_coordinates():
    x = sympy.Matrix(3, 2, sympy.symbols("x:6"))
    P = cf.parse("sigma(1,2)^2 sigma(2,3) + sigma(1,1) sigma(1,3)^2 + sigma(3,3)^3")
    direct = sum(in_coordinates(P, x).diff(z, 2) for z in x)
    assert sympy.expand(in_coordinates(cf.splitting(P, 2), x) - direct) == 0
    point = [[1, 2], [3, -1], [0, 5]]
    assert cf.evaluate(P, point) == in_coordinates(P, sympy.Matrix(point))
    assert cf.evaluate(P, np.array(point, float)) == cf.evaluate(P, point)


def test_moments_with_symbolic_N():
    N = cf.N
    assert sympy.expand(cf.inner_product("sigma(1,1)^2", "sigma(1,1)") - sympy.rf(N / 2, 3)) == 0
    assert cf.inner_product("sigma(1,2)", "sigma(1,2)") == N / 4
    # The trap of frequency √(1 + 2g).
    assert cf.perturbation_series("sigma(1,1)", 3) == [N / 2, N / 2, -N / 4, N / 4]


@pytest.mark.parametrize("N", [1, 2, 3, 4])
@pytest.mark.parametrize(
    "multidegree", [(2, 2, 2), (4, 2, 2), (3, 3, 2, 2), (2, 2, 2, 2), (3, 1, 1)]
)
def test_counts_and_relations_against_ranks_at_points(N, multidegree):
    basis, d = list(monomials(multidegree)), len(multidegree)
    points = np.random.default_rng(0).integers(-9, 10, (len(basis) + 5, d, N))
    rank = flint.fmpz_mat([cf.evaluate(m, points).tolist() for m in basis]).rank()
    assert cf.molien(N, d, **ON).dimension(multidegree) == rank
    relations = cf.trace_relations(N, multidegree, **ON)
    assert len(relations) == len(basis) - rank
    assert not any(cf.evaluate(relation, points).any() for relation in relations)


@pytest.mark.parametrize(("N", "d"), [(1, 3), (2, 3), (2, 4), (3, 4), (5, 3)])
def test_level_counts_are_sums_of_dimensions(N, d):
    series = cf.molien(N, d, **ON)
    for top in (5, 8, 13):
        counts = [0] * (top + 1)
        for m in itertools.product(range(top + 1), repeat=d):
            if sum(m) <= top:
                counts[sum(m)] += series.dimension(m)
        assert series.degeneracies(top) == counts


@pytest.mark.parametrize(("N", "d"), [(1, 5), (2, 5), (2, 6), (3, 4), (3, 6), (4, 6), (4, 3)])
def test_the_secondaries_are_the_degree_of_the_variety(N, d):
    # Harris and Tu's formula for the symmetric matrices of rank N.
    corank = max(0, d - N)
    above = math.prod(math.comb(d + i, corank - i) for i in range(corank))
    degree = above // math.prod(math.comb(2 * i + 1, i) for i in range(corank))
    assert len(cf.hironaka(N, d, **ON).secondaries) == degree


def test_reduction_holds_at_points_and_survives_a_file(tmp_path):
    ring = cf.hironaka(2, 4, **ON)
    ring.save(tmp_path / "ring.json")
    P, points = cf.parse("sigma(1,3)^3 sigma(2,4)"), np.arange(24).reshape(3, 4, 2) ** 2 % 11
    for copy in (ring, cf.load(tmp_path / "ring.json"), pickle.loads(pickle.dumps(ring))):
        assert (copy.primaries, copy.secondaries) == (ring.primaries, ring.secondaries)
        assert set(reduction := copy.reduce(P)) <= set(ring.secondaries)
        assert list(cf.evaluate(reduction, points)) == list(cf.evaluate(P, points))
    assert main(["verify", str(tmp_path / "ring.json")]) == 0


def test_wrong_lists_are_refuted():
    *good, _ = cf.hironaka(2, 3, **ON).secondaries
    assert cf.verify_secondaries(2, 3, [*good, sigma(1, 1) ** 2]).defect == 1
    assert len(cf.hironaka(1, 2, primaries=["sigma(1,1)", "sigma(2,2)"]).secondaries) == 2
    with pytest.raises(ValueError, match="not a system of parameters"):
        cf.hironaka(1, 2, primaries=["sigma(1,1)", "sigma(1,2)"])
    assert not cf.vanishes(cf.trace_relation((1, 1), (2, 2), **ON), 2)


@pytest.mark.parametrize(("N", "d"), [(5, 1), (2, 2), (6, 2), (7, 3)])
def test_the_jacobian_makes_H_hermitian(N, d):
    ring = cf.hironaka(N, d, **ON)
    J, fields = ring.jacobian, ring.primaries
    at = {s: 7 if s.word[0] == s.word[1] else sum(s.word) - 2 for s in fields}
    for s in fields:
        flow = sum((cf.joining(s, t, N) * J).diff(t) for t in fields) / J
        assert sympy.simplify((flow - cf.splitting(s, N)).subs(at)) == 0
    H, wave = cf.Hamiltonian(d, N, **ON), 1 / sympy.sqrt(J)
    extra = H(wave) / wave - H.potential
    assert sympy.simplify((extra - ring.effective_potential).subs(at)) == 0
    with pytest.raises(ValueError, match="d ≤ N"):
        _ = cf.hironaka(1, 2, **ON).jacobian


def test_two_vectors_of_O3_are_two_matrices_of_SU2():
    vectors = cf.FockSpace(3, 2, 12, **ON).spectrum("sigma(1,1) sigma(2,2) - sigma(1,2)^2", 20)
    matrices = cf.FockSpace(2, 2, 12, model="SU(N)").spectrum("tr(XXYY) - tr(XYXY)", 20)
    assert vectors == pytest.approx(matrices, rel=1e-11)


@pytest.mark.parametrize(
    ("N", "doubled"),
    [(2, [2.95205009, 10.88243558]), (3, [4.6488127, 13.1568039]), (6, [10.3906273, 20.29382971])],
)
def test_one_vector_against_the_radial_equation(N, doubled):
    energies = cf.FockSpace(N, 1, 70, **ON).spectrum("sigma(1,1)^2/2", 2)
    assert 2 * energies == pytest.approx(doubled, abs=1e-7)


def test_states_are_orthonormal_and_creation_appends_a_field():
    space = cf.FockSpace(2, 3, 6, **ON)
    states = [state.eigenstate() for state in space.states if state.multidegree == (2, 2, 2)]
    assert cf.gram_matrix(states, 2) == sympy.eye(4)
    assert space.index(space.states[7]) == 7
    raised = space.creation((1, 2), exact=True) * space.vector(1, exact=True)
    assert space.polynomial(raised) == 2 * sigma(1, 2)


def test_a_thousand_components():
    n = 1 / math.expm1(2 * 0.3)
    found = cf.thermodynamics(1000, 4, 0.3, **ON)
    assert float(found.energy) == pytest.approx(2000 + 10 * 2 * n, rel=1e-14)
    assert cf.molien(1000, 4, **ON).degeneracies(4) == [1, 0, 10, 0, 55]
    assert cf.lee_yang_zeros(1000, 4, **ON) == []
    assert len(cf.lee_yang_zeros(2, 4, **ON)) == 4
    assert cf.vanishes(cf.trace_relation((1, 1), (10**6, 10**6), **ON), 1)


def test_the_entropy_grows_with_N_until_N_is_d():
    lines = cf.plots.entropy([1, 2, 4, 1000], 4, **ON, temperatures=[1, 2, 3]).lines
    hot = [line.get_ydata()[-1] for line in lines]
    assert hot[0] < hot[1] < hot[2] == hot[3]


def test_limits():
    assert len(cf.hironaka(40, 40, **ON).primaries) == 820
    assert len(cf.hironaka(1, 8, **ON).secondaries) == 2**7
    for work in (
        lambda: cf.hironaka(41, 41, **ON),
        lambda: cf.hironaka(3, 8, **ON),
        lambda: cf.molien(100, 200, **ON).numerator_by_degree,
        lambda: cf.trace_relation(*[(n, n) for n in range(1, 10)], **ON),
    ):
        with pytest.raises(cf.TooLargeError, match="limit"):
            work()


def test_commands(capsys, tmp_path):
    size = ["-N", "2", "-d", "4", "--model", "O(N)"]
    picture = ["--plot", str(tmp_path / "picture.png")]
    assert main(["analyze", *size, *picture]) == 0
    printed = capsys.readouterr().out
    assert "Primaries: 7" in printed
    assert "Secondaries: 10," in printed
    for command in (["molien"], ["thermo"], ["fock", "--max-level", "4"]):
        assert main([*command, *size, *picture, "--json"]) == 0
    assert main(["reduce", "-N", "1", "sigma(1,2)^2"]) == 0
    assert "sigma(1, 1)*sigma(2, 2)" in capsys.readouterr().out
