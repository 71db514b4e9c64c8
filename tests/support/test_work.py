import math
from contextlib import suppress

import pytest

import collective as cf
from collective.support.doubts import keeping_doubts
from collective.support.limits import WORK
from collective.support.work import EffortSpentError, counting, share_of_effort, spend


def test_work_past_the_ceiling_is_refused_and_not_counted():
    spend(1e30)  # outside a call with an effort there is no limit
    with counting(10) as outer, counting(1) as inner:
        spend(WORK)
        with pytest.raises(EffortSpentError):
            spend(WORK)
    assert (outer.spent, inner.spent, inner.left) == (WORK, WORK, 0)


def test_a_share_leaves_the_rest():
    with counting(1) as meter:
        with share_of_effort(0.5), pytest.raises(EffortSpentError):
            spend(WORK)
        spend(WORK)
    assert meter.spent == WORK


def test_work_that_is_stopped_before_any_answer_is_refused():
    with pytest.raises(cf.TooLargeError, match=r"effort=0\.1 allows"), counting(0.1):
        spend(WORK)


LATTICE = cf.external_potential("100 (sin(pi x/4)^2 + sin(pi y/4)^2)")


def counted(call):
    with counting(math.inf) as meter, suppress(cf.TooLargeError), keeping_doubts():
        call()
    return meter.spent / WORK


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    "call",
    [
        lambda: cf.converged_spectrum(1000, 2, "tr(X^4)/N", k=1, effort=0.01),
        lambda: cf.converged_spectrum(1, 300, cf.phi(4, *[0] * 299), k=1, effort=0.01),
        lambda: cf.large_n("tr(X^100)/N^49", effort=0.01),
        lambda: cf.large_n([cf.contact(1000 / cf.N), LATTICE], d=2, effort=0.01),
    ],
)
def test_the_effort_bounds_all_that_is_counted(call):
    assert 0 < counted(call) < 0.08


@pytest.mark.slow
def test_the_count_does_not_depend_on_what_was_asked_before():
    def call():
        cf.converged_spectrum(2, 2, "tr(X^2 Y^2)/7", k=2, tolerance=1e-2, model="SU(N)")
        cf.converged_spectrum(3, 1, cf.pair_potential("exp(-r)"), k=1, tolerance=1e-2)
        cf.large_n("tr(X^2 Y^2)/(7 N)", length=6)

    assert counted(call) == counted(call)


@pytest.mark.slow
def test_a_condensate_stops_soon_after_the_tolerance():
    found = cf.large_n(cf.contact(100 / cf.N), d=2)
    assert found.energy == pytest.approx(3.945944, abs=1e-6) and found.history[-1][0] < 48


def test_a_search_for_wells_that_is_cut_short_leaves_no_error_bar():
    weak, model = "tr(X psi† psi† + X psi psi)/1000", cf.Matrices("SU(N)", 1)
    with pytest.warns(RuntimeWarning, match="search for wells"):
        found = cf.converged_spectrum(9, 2, weak, k=1, effort=0.001, model=model)
    assert found.errors[0] == math.inf
