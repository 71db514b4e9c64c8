import itertools
from collections import Counter

import pytest
import sympy
from oracles import REFERENCE, is_in_ideal

import collective as cf
from collective import phi


def test_known_cutoffs():
    for N, rows in REFERENCE["cutoffs"].items():
        expected = {phi(*word): q for a, b, q in rows for word in ((a, b), (b, a))}
        assert cf.hironaka(int(N), 2).cutoffs() == expected


@pytest.mark.parametrize(("N", "d"), [(5, 2), (3, 3), (4, 3), (3, 4)])
def test_a_cutoff_is_the_last_power_outside_the_ideal(N, d):
    for trace, q in cf.hironaka(N, d).cutoffs().items():
        assert not is_in_ideal(trace**q, N)
        assert is_in_ideal(trace ** (q + 1), N)


@pytest.mark.parametrize(("N", "d"), [(3, 2), (4, 2), (5, 2), (3, 3)])
def test_the_groebner_basis(N, d):
    ring = cf.hironaka(N, d)
    variables = [s.as_expr() for s in ring.irreducibles]

    def exponents(monomial):
        return tuple(monomial.words.count(v.word) for v in variables)

    def times_variables(powers, step):
        return [
            (*powers[:i], n + step, *powers[i + 1 :]) for i, n in enumerate(powers) if n + step >= 0
        ]

    standard = set(map(exponents, ring.secondaries))
    outside = {m for s in standard for m in times_variables(s, 1)} - standard
    leads = []
    for relation in ring.coinvariant_relations():
        assert is_in_ideal(relation, N)
        terms = sympy.Poly(relation, *variables).as_dict()
        leads.append(min(terms))  # reverse lexicographic: the fewest of the lowest trace
        assert terms.pop(leads[-1]) == 1
        assert set(terms) <= standard
    assert sorted(leads) == sorted(m for m in outside if set(times_variables(m, -1)) <= standard)


@pytest.mark.parametrize("N", [1, 2, 3, 4, 5, 6, 7])
def test_towers_hold_each_secondary_once(N):
    ring = cf.hironaka(N, 2)
    towers = ring.towers()
    members = [s.words for tower in towers for s in tower.members]
    assert sorted(members) == sorted(s.words for s in ring.secondaries)
    assert len(towers) == REFERENCE["tower_counts"].get(str(N), 1)
    assert Counter(tower.base.multidegree for tower in towers) == cf.tower_series(N)
    assert sorted(tower.excess for tower in towers if tower.excess) == ([-1, 1] if N == 6 else [])


@pytest.mark.slow
def test_the_relation_that_breaks_the_rule_at_six():
    ring = cf.hironaka(6, 2)
    [short] = [tower for tower in ring.towers() if tower.excess < 0]
    base = phi(2, 1) * phi(2, 3) - phi(1, 2) * phi(3, 2)
    assert ring.tower_relation(short) == sympy.expand(phi(1, 1) ** 7 * base)
    assert is_in_ideal(phi(1, 1) ** 7 * base, 6)
    assert not is_in_ideal(phi(1, 1) ** 6 * base, 6)


def test_closed_forms_by_count():
    wrong = []
    for N in range(3, 14):
        series = cf.tower_series(N)
        for degree in range(N + 5):
            counts = Counter(base.multidegree for base in cf.closed_form_bases(N, degree))
            if counts != {m: n for m, n in series.items() if sum(m) == degree}:
                wrong.append((N, degree))
    assert wrong == [(8, 12)]


@pytest.mark.slow_after_first
@pytest.mark.parametrize(
    ("N", "degree", "defect"), [(5, 7, 2), (6, 8, 0), (6, 9, 2), (7, 9, 1), (8, 10, 0), (8, 12, 8)]
)
def test_closed_forms_by_independence_agree_with_generic_points(N, degree, defect):
    bases, ring = cf.closed_form_bases(N, degree), cf.hironaka(N, 2, method="nullspace")
    assert cf.verify_tower_bases(N, degree, bases).defect == defect
    lost = 0
    for a, b in {base.multidegree for base in bases}:
        lower = [
            s
            for m in itertools.product(range(a + 1), range(b + 1))
            for s in ring.secondaries_at(m)
            if m != (a, b) or (1, 1) in s.words
        ]
        test = cf.rank_test(N, [*lower, *bases], (a, b))
        lost += test.operators - test.rank
    assert lost == defect


def test_bad_input():
    with pytest.raises(ValueError, match="d = 2"):
        cf.hironaka(3, 3).towers()
    with pytest.raises(ValueError, match=r"N \+ 4"):
        cf.closed_form_bases(5, 10)
    with pytest.raises(ValueError, match="degree 4"):
        cf.verify_tower_bases(5, 4, [phi(2, 1)])
    with pytest.raises(cf.TooLargeError):
        cf.hironaka(9, 2).coinvariant_relations()
