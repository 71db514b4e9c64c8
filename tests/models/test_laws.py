"""What holds for every model in the table."""

import itertools
import pickle

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import collective as cf
from collective.algebra.fields import field
from collective.engine.contractions import Contracting
from collective.models.matrices.names import GROUPS
from collective.models.table import MODELS, fermions_of, model_for

FERMIONIC = [model_for(cf.Matrices(group.name, fermions=1)) for group in GROUPS]
EVERY_MODEL = MODELS + FERMIONIC
WITH_FIELDS = [model for model in MODELS if isinstance(model, Contracting)]


def over(models):
    return pytest.mark.parametrize("model", models, ids=lambda model: model.name)


def size(model, N):
    """This one, or the next that the model has."""
    return N if model.has_size(N) else N + 1


def polynomials(model, degree=3):
    fields = [field(label) for label in model.fields_up_to(degree, 2, 99)]
    atoms = st.sampled_from(fields + [cf.tr("X psi"), cf.tr("Y psi")] * fermions_of(model.name))
    term = st.builds(lambda c, f: sympy.Mul(c, *f), st.integers(1, 5), st.lists(atoms, max_size=2))
    return st.lists(term, min_size=1, max_size=3).map(sum)


def energy(P, model, N=None, d=2):
    H = cf.Hamiltonian(d, N, model=model.name)
    return H(P * H.ground_state) / H.ground_state


@over(WITH_FIELDS)
@settings(max_examples=10)
@given(data=st.data())
def test_H_is_hermitian(model, data):
    P, Q = data.draw(polynomials(model)), sympy.I * data.draw(polynomials(model))
    left = cf.inner_product(P, energy(Q, model), model=model.name)
    assert sympy.expand(left - cf.inner_product(energy(P, model), Q, model=model.name)) == 0


@over(WITH_FIELDS + FERMIONIC)
@pytest.mark.parametrize(
    ("N", "multidegree"),
    [
        (1, (2, 1)),
        (2, (2, 2)),
        *(pytest.param(*case, marks=pytest.mark.slow) for case in [(2, (4, 1)), (3, (3, 2))]),
    ],
)
def test_relations_are_null_and_stay_relations(model, N, multidegree):
    if model.kind is cf.sigma:  # a relation takes N + 1 vectors, twice
        multidegree = (2 * multidegree[1] + 2, *[2] * N)
    if model.kind is cf.tr and model.projection.transposed:  # it has fewer loops
        multidegree = (multidegree[0] + 1 + sum(multidegree) % 2, multidegree[1] + 1)
    N, large, d = size(model, N), size(model, 9), len(multidegree)
    if fermions_of(model.name):  # one takes the place of an X
        multidegree = (multidegree[0] - 1, *multidegree[1:], 1)
    relations = cf.trace_relations(N, multidegree, model=model.name)
    free, finite = (cf.molien(n, d, model=model.name).dimension(multidegree) for n in (large, N))
    assert len(relations) == free - finite > 0
    assert cf.gram_matrix(relations, large, model=model.name).det() != 0
    for relation in relations:
        assert cf.inner_product(relation, relation, N, model=model.name) == 0
        if model in WITH_FIELDS:
            assert cf.vanishes(energy(relation, model, N, d), N, model=model.name)
        assert cf.vanishes(cf.eigenstate(relation, N, model=model.name), N, model=model.name)
    assert not all(cf.vanishes(relation, large, model=model.name) for relation in relations)


@over(EVERY_MODEL)
@pytest.mark.parametrize(("N", "d", "level"), [(1, 2, 3), (2, 1, 6), (3, 2, 5), (2, 3, 4)])
def test_counts_match_the_states_listed(model, N, d, level):
    N = size(model, N)
    space, series = cf.FockSpace(N, d, level, model=model.name), cf.molien(N, d, model=model.name)
    levels = [state.level for state in space.states]
    assert [levels.count(n) for n in range(level + 1)] == series.degeneracies(level)
    for multidegree, group in itertools.groupby(space.states, lambda state: state.multidegree):
        assert len(list(group)) == series.dimension(multidegree)
    expansion = series.as_expr(refined=False).series(sympy.Symbol("x"), 0, level + 1).removeO()
    assert expansion == sum(sympy.Symbol("x") ** n for n in levels)
    Z = np.exp(-30 * space.spectrum(k=space.dim)).sum()
    assert float(cf.partition_function(N, d, 30, model=model.name)) / Z == pytest.approx(1, 1e-12)


@pytest.mark.slow_after_first
@over(EVERY_MODEL)
@settings(max_examples=4)
@given(data=st.data())
def test_matrices_multiply_as_their_polynomials(model, data):
    P, Q = data.draw(polynomials(model, 2)), data.draw(polynomials(model, 2))
    space, low = (cf.FockSpace(size(model, 2), 2, level, model=model.name) for level in (7, 3))
    product = (space.matrix(P) @ space.matrix(Q)).toarray()[: low.dim, : low.dim]
    assert low.matrix(P * Q).toarray() == pytest.approx(product, abs=1e-9)


@over(WITH_FIELDS)
@settings(max_examples=10)
@given(data=st.data())
def test_joining_is_a_derivation_and_splitting_is_H(model, data):
    P, Q, R = (data.draw(polynomials(model)) for _ in range(3))

    def join(left, right):
        return cf.joining(left, right, model=model.name)

    difference = join(P, Q * R) - Q * join(P, R) - R * join(Q, P)
    assert cf.vanishes(difference, size(model, 5), model=model.name)
    H = cf.Hamiltonian(2, model=model.name)
    kinetic = -cf.splitting(P, model=model.name) / 2
    assert cf.vanishes(H(P) - H.potential * P - kinetic, size(model, 5), model=model.name)


@over(EVERY_MODEL)
def test_results_pickle_as_public_calls(model):
    N = size(model, 2)
    space = cf.FockSpace(N, 2, 3, model=model.name, frequency=2)
    results = [space, space.states, cf.molien(N, 2, model=model.name)]
    if model in WITH_FIELDS:
        ring = cf.hironaka(size(model, 3), 2, model=model.name)
        results += [
            ring,
            ring.reduce(ring.secondaries[-1] * ring.primaries[0]),
            space.hironaka_states,
        ]
    for result in results:
        data = pickle.dumps(result, protocol=2)
        assert b"collective." not in data
        assert repr(pickle.loads(data)) == repr(result)


def test_an_error_names_the_models_that_can():
    with pytest.raises(ValueError, match=r"fermions has no ring of invariants; that is for bosons"):
        cf.hironaka(3, 2, model="Fermions")
    with pytest.raises(ValueError, match="one of bosons, fermions"):
        cf.molien(3, 2, model="G2")
