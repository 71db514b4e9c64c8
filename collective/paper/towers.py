"""Section 5: towers, and the closed forms for their bases."""

import itertools
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from functools import cache

from collective.algebra.monomial import Monomial
from collective.algebra.words import Word, Words, multidegree_of
from collective.invariants.molien import molien
from collective.invariants.ring import hironaka
from collective.invariants.verification import verify_tower_bases
from collective.models.particles.secondaries.closed_forms import (
    as_bases,
    closed_form_bases,
    h,
    star,
)
from collective.models.particles.secondaries.diagonals import tower_series
from collective.paper import printed
from collective.paper.finding import Finding, over_cases, whether

_COUNTED = range(3, 14)
_RANKED = range(3, 9)

_series = cache(tower_series)


def _up_to(degree: int, series: dict[Word, int]) -> dict[Word, int]:
    return {m: count for m, count in series.items() if sum(m) <= degree}


def _rule() -> Finding:
    faults: dict[object, object] = {}
    for N in _RANKED:
        ring = hironaka(N, 2)
        faults[f"N = {N}"] = ", ".join(
            f"the tower on {tower.base} has {tower.length} members, not {tower.expected_length}, "
            f"because {ring.tower_relation(tower).factor()} lies in the ideal of the primaries"
            for tower in ring.towers()
            if tower.excess < 0
        )
    claim = "The secondaries form towers base*(1,1)^k, k = 0..N(N-1)/2 - degree(base)."
    return over_cases("5", claim, "N = 3..8", faults)


def _bases(
    name: str,
    degrees: Callable[[int], Collection[int]],
    bases: Callable[[int, int], Collection[Monomial]],
) -> Iterator[Finding]:
    miscounts: dict[object, object] = {}
    dependent: dict[object, object] = {}
    for N in _COUNTED:
        for degree in degrees(N):
            given = bases(N, degree)
            expected = Counter({m: n for m, n in _series(N).items() if sum(m) == degree})
            if Counter(base.multidegree for base in given) != expected:
                miscounts[f"N = {N}"] = f"{len(given)} bases where g_N has {expected.total()}"
            if N in _RANKED and (defect := verify_tower_bases(N, degree, given).defect):
                dependent[f"N = {N}"] = f"{len(given)} bases span {len(given) - defect}"
    yield over_cases("5", f"{name}: the count.", "N = 3..13, at each bidegree", miscounts)
    scope = "N = 3..8, modulo the primaries and the lower towers"
    yield over_cases("5", f"{name}: independence.", scope, dependent)


def _any_two() -> Finding:
    candidates = sorted(star(h(3), h(3), h(4)))
    products = [words for words in candidates if multidegree_of(words, 2) == (5, 5)]
    claim = "At N = 5 any two products in h_3*h_3*h_4 of bidegree (5,5) serve as bases."
    pairs = itertools.combinations(products, 2)
    verdicts = {as_bases(set(pair)): verify_tower_bases(5, 10, pair) for pair in pairs}
    return whether("5", claim, "every pair", verdicts)


def _unique_choice() -> Finding:
    given = printed.table_bases(8, 10)
    pool = star(h(4), h(6))
    fixed = given - pool

    def serving(multidegree: Word) -> int:
        def here(products: set[Words]) -> list[Words]:
            return [words for words in sorted(products) if multidegree_of(words, 2) == multidegree]

        choices = itertools.combinations(here(pool), _series(8)[multidegree] - len(here(fixed)))
        return sum(not verify_tower_bases(8, 10, [*here(fixed), *c]).defect for c in choices)

    counts = {m: serving(m) for m in sorted({multidegree_of(words, 2) for words in given & pool})}
    faults: dict[object, object] = {m: f"{n} choices serve" for m, n in counts.items() if n != 1}
    claim = "At N = 8 the choice of bases of degree 10 from h_4*h_6 is unique."
    return over_cases("5", claim, "every choice at each bidegree", faults)


def _is_stable(N: int) -> bool:
    pairs = [(molien(N, 2).numerator, molien(N + 1, 2).numerator), (_series(N), _series(N + 1))]
    return all(_up_to(N, counts) == _up_to(N, next_counts) for counts, next_counts in pairs)


def findings() -> Iterator[Finding]:
    law = "Stability: up to degree N, the counts of secondaries and of bases do not change with N."
    yield whether("5", law, "N = 3..13, against N + 1", {N: _is_stable(N) for N in _COUNTED})
    yield _rule()
    holds = {N: _series(N) == {m[::-1]: n for m, n in _series(N).items()} for N in _COUNTED}
    yield whether("5", "g_N is palindromic at each total degree.", "N = 3..13", holds)
    doubles = star(h(3), h(3))
    claim = "h_3*h_3 without duplicates has 3 members."
    yield whether("5", claim, "the product itself", {len(doubles): len(doubles) == 3})
    yield from _bases("The stable bases", lambda N: range(N + 1), closed_form_bases)
    for k in range(1, 5):
        yield from _bases(f"The bases of degree N + {k}", lambda N: [N + k], closed_form_bases)  # noqa: B023
    for degree in (9, 10):
        yield from _bases(
            f"The table of bases of degree {degree}",
            lambda N: [degree],  # noqa: B023
            lambda N, total: as_bases(printed.table_bases(N, total)),
        )
    yield _any_two()
    yield _unique_choice()
