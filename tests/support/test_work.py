import pytest

import collective as cf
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
