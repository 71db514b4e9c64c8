import json
import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import (
    DATA,
    REFERENCE,
    assert_solves_its_equation,
    at_matrices,
    integer_matrices,
    loop_polynomials,
)

import collective as cf
from collective import tr

MODELS = pytest.mark.parametrize("model", ["U(N)", "SU(N)"])
TEN = "X Y XX XY YY XXX XXY XYY YYY XXYY".split()  # noqa: SIM905


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("N", "d", "generators"), [(2, 3, 10), (2, 4, 18), (2, 5, 30), (3, 2, 11), (4, 2, 32)]
)
def test_published_counts(N, d, generators):
    ring = cf.hironaka(N, d, model="U(N)")
    expected = REFERENCE["matrix_secondaries_by_degree"][f"{N},{d}"]
    assert Counter(s.degree for s in ring.secondaries) == Counter(dict(enumerate(expected)))
    assert (len(ring.primaries), len(ring.generators)) == (1 + (d - 1) * N * N, generators)
    assert cf.verify_secondaries(N, d, ring.secondaries, model="U(N)")
    traceless = cf.hironaka(N, d, model="SU(N)")
    assert (traceless.primaries, traceless.secondaries) == (ring.primaries[d:], ring.secondaries)


@MODELS
@pytest.mark.parametrize(("N", "d"), [(1, 2), (4, 1), (2, 2), (2, 3), (2, 4), (3, 2)])
@settings(max_examples=5)
@given(data=st.data())
def test_a_reduction_equals_its_input(model, N, d, data):
    ring, P = cf.hironaka(N, d, model=model), data.draw(loop_polynomials(d, 7 - d))
    reduction, x = ring.reduce(P), integer_matrices(N, d, model, seed=5)
    assert at_matrices(reduction, x) == at_matrices(P, x)
    assert set(reduction) <= set(ring.secondaries)
    allowed = sympy.Tuple(*ring.primaries).free_symbols
    assert all(c.free_symbols <= allowed for c in reduction.values())


@pytest.mark.parametrize(("N", "d", "model"), [(3, 2, "U(N)"), (2, 4, "SU(N)")])
def test_structure_constants(N, d, model):
    ring, x = cf.hironaka(N, d, model=model), integer_matrices(N, d, model)
    for (a, b), product in ring.structure_table().items():
        assert at_matrices(product, x) == at_matrices(a * b, x)


@pytest.mark.slow_after_first
@pytest.mark.parametrize(("N", "d"), [(3, 2), (2, 4), (2, 5)])
def test_cutoffs_and_relations_agree_with_reductions(N, d):
    ring = cf.hironaka(N, d, model="SU(N)")

    def is_in_ideal(expr):
        return not any(c.is_number for c in ring.reduce(expr).values())

    for loop, q in list(ring.cutoffs().items())[:4]:
        assert (is_in_ideal(loop**q), is_in_ideal(loop ** (q + 1))) == (False, True)
    relations = ring.coinvariant_relations()
    assert all(map(is_in_ideal, relations[:25]))
    if d < 5:
        ideal = sympy.groebner(relations, *ring.irreducibles, order="grevlex")
        assert ideal.is_zero_dimensional
        assert not ideal.contains(ring.secondaries[-1].as_expr())


def test_verdicts():
    def verdict(*members):
        return cf.verify_secondaries(3, 2, [1, *members])

    assert verdict("tr(XXYYXY)")
    assert verdict("tr(XXXYYY)").dependent == (tr("XXXYYY"),)
    assert verdict("tr(XY)").missing == {(3, 3): 1}
    [relation] = verdict("tr(XXYYXY)", "tr(XXYXYY)").relations
    assert relation == tr("XXYYXY") + tr("XXYXYY")
    assert cf.verify_secondaries(2, 4, [1], model="SU(N)").missing == {
        (2,): 1,
        (3,): 4,
        (4,): 1,
        (6,): 1,
    }


def test_a_users_own_primaries():
    own = [*map(tr, TEN[:-1]), tr("XYXY") + tr("X") ** 4]
    ring, x = cf.hironaka(3, 2, primaries=own), integer_matrices(3, 2, "U(N)")
    assert (ring.model, list(ring.primaries), len(ring.secondaries)) == ("U(N)", own, 2)
    assert at_matrices(ring.reduce("tr(XXYY)"), x) == at_matrices(tr("XXYY"), x)
    assert (
        len(
            cf.hironaka(2, 2, model="SU(N)", primaries=["tr(X^4)", "tr(XY)", "tr(Y^2)"]).secondaries
        )
        == 2
    )


@pytest.mark.parametrize(
    ("N", "primaries", "cause"),
    [
        # Independent, but all zero at X = 0.
        (
            2,
            ["tr(X)", "tr(Y)", "tr(X^2)", "tr(XY)", "tr(X^2) tr(Y^2)"],
            "not a system of parameters: they leave",
        ),
        (3, [*map(tr, TEN[:-1]), "tr(X^5)"], "not a system of parameters: .* no polynomial"),
        (3, [*map(tr, TEN[:-1]), "2 tr(XXYY) + tr(XYXY)"], "not a system of parameters"),
        (3, list(map(tr, TEN[:-1])), "10 primaries"),
        (3, [*map(tr, TEN[:-1]), "tr(XXYY) + 1"], "homogeneous"),
    ],
)
def test_what_is_no_system_of_parameters(N, primaries, cause):
    with pytest.raises(ValueError, match=cause):
        cf.hironaka(N, 2, primaries=primaries)


@MODELS
def test_the_jacobian_of_one_matrix(model):
    assert_solves_its_equation(ring := cf.hironaka(3, 1, model=model))
    H, root = cf.Hamiltonian(1, 3, model=model), 1 / sympy.sqrt(ring.jacobian)
    x = [sympy.diag(1, 4, -5)]
    assert at_matrices(H(root) / root - H.potential - ring.effective_potential, x) == 0
    with pytest.raises(ValueError, match="one matrix"):
        _ = cf.hironaka(2, 2, model=model).jacobian


def test_storage(tmp_path):
    ring = cf.hironaka(2, 4, model="U(N)")
    ring.save(tmp_path / "ring.json")
    assert json.loads((tmp_path / "ring.json").read_text())["version"] == 2
    copies = (
        cf.load(tmp_path / "ring.json"),
        cf.load(DATA / "format-2.json"),
        pickle.loads(pickle.dumps(ring)),
    )
    for copy in copies:
        assert (repr(copy), copy.primaries, copy.secondaries) == (
            repr(ring),
            ring.primaries,
            ring.secondaries,
        )
        assert (copy.reduce("tr(XYZW)"), copy.cutoffs()) == (
            ring.reduce("tr(XYZW)"),
            ring.cutoffs(),
        )
    cf.hironaka(2, 2).save(tmp_path / "ring.json")
    assert json.loads((tmp_path / "ring.json").read_text())["version"] == 1


def test_executors_and_checkpoints(tmp_path):
    class Counting(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *arguments):
            self.tasks += 1
            return super().submit(*arguments)

    def run():
        with Counting(2) as pool:
            ring = cf.hironaka(3, 2, model="U(N)", executor=pool, checkpoint=tmp_path)
        assert ring.secondaries == cf.hironaka(3, 2, model="U(N)").secondaries
        return pool.tasks

    assert (run() > 20, run()) == (True, 0)
    (tmp_path / "degree-3-3.json").write_text("{")
    with pytest.warns(RuntimeWarning, match="again"):
        assert run() == 1
    with pytest.raises(ValueError, match="choose another"):
        cf.hironaka(3, 2, checkpoint=tmp_path)


def test_sizes_out_of_reach_are_refused():
    for size in ((5, 2), (3, 4), (2, 9), (1000, 2)):
        with pytest.raises(cf.TooLargeError, match="limit"):
            cf.hironaka(*size, model="U(N)")
    with pytest.raises(ValueError, match="bosons"):
        cf.hironaka(2, 2, model="U(N)").towers()


@pytest.mark.parametrize("primary", ["tr(XY)/1048573", "1048573 tr(XY)", "tr(XX) + 1048573 tr(XY)"])
def test_the_working_prime_in_a_primary(primary):
    ring = cf.hironaka(2, 2, model="SU(N)", primaries=["tr(XX)", primary, "tr(YY)"])
    assert len(ring.secondaries) == 1
