import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import collective as cf
from collective.models.particles.secondaries import search as searching
from collective.models.particles.secondaries.diagonals import TowerMembers, full_towers
from collective.models.particles.secondaries.search import Search
from collective.support import progress
from collective.support.resources import Resources


def general_search(N, d):
    search = Search(N, d)
    search.cover((N * (N - 1) // 2,) * d)
    return search


@pytest.mark.parametrize("N", range(1, 8))
def test_gram_matrices_give_the_list_of_the_general_search(N):
    search = Search(N, 2)
    search.complete()
    assert isinstance(search.known, TowerMembers) == (N != 6)
    assert dict(search.known) == general_search(N, 2).known


@pytest.mark.slow
def test_slabs_of_points_add_up():
    with ThreadPoolExecutor(7) as pool:
        assert cf.hironaka(8, 2, executor=pool).towers() == cf.hironaka(8, 2).towers()


def test_a_dependent_base_is_not_proved():
    search = Search(5, 2)
    search.complete()
    bases, counts = dict(search.known.bases), cf.tower_series(5)
    assert full_towers(5, counts, lambda m, _: bases[m], Resources()) == bases
    for bidegree, wrong in [((2, 3), ((0, 2), (2, 1))), ((3, 2), ((1, 1), (2, 1)))]:
        spoilt = bases | {bidegree: [wrong]}
        assert full_towers(5, counts, lambda m, _, own=spoilt: own[m], Resources()) is None


def test_full_towers_of_a_wrong_base_are_no_basis():
    towers, f = cf.hironaka(5, 2).towers(), cf.phi(1, 1)
    swap = {cf.phi(2, 3): cf.phi(0, 2) * cf.phi(2, 1)}
    listed = [swap.get(t.base, t.base) * f**k for t in towers for k in range(t.length)]
    assert cf.verify_secondaries(5, 2, listed).defect == 6


@pytest.mark.slow
@pytest.mark.parametrize("bidegree", [(4, 3), (3, 4), (4, 4)])
def test_a_tower_listed_twice_is_no_basis(bidegree):
    towers, f = cf.hironaka(7, 2).towers(), cf.phi(1, 1)
    own = [t for t in towers if t.base.multidegree == bidegree]
    for kept, lost in [own[:2], own[:-3:-1]]:
        swap = {lost.base: kept.base}
        listed = [swap.get(t.base, t.base) * f**k for t in towers for k in range(t.length)]
        assert cf.verify_secondaries(7, 2, listed).defect == lost.length


def test_towers_pickle_without_their_members():
    ring = cf.hironaka(7, 2)
    expected = ring.secondaries
    assert pickle.loads(pickle.dumps(ring)).secondaries == expected


@pytest.mark.slow_after_first
@pytest.mark.parametrize("size", [(4, 3), (5, 3), (3, 5)])
def test_growing_echelon_forms_give_the_same_list(size, monkeypatch):
    search = Search(*size)
    with monkeypatch.context() as patch:
        patch.setattr(searching, "_THREADED_BLOCK", 1)
        patch.delattr(searching.Probe, "independent")  # the fallback would hide a fault
        search.complete()
    assert search.known == general_search(*size).known


def test_a_batch_job_is_told_the_time_left(monkeypatch, capsys):
    monkeypatch.setattr(progress, "PIPED_SECONDS", 0)
    cf.hironaka(5, 2).towers()
    assert "min left" in capsys.readouterr().err
