"""The Molien series of vectors: Σ s_λ(t), over the diagrams λ with at most N rows, all even."""

import itertools
import math
from collections import Counter
from functools import lru_cache

import flint

from collective.algebra.words import Word
from collective.engine.rings.series import RationalSeries, one_minus_powers
from collective.support.limits import require_at_most

MAX_DIAGRAMS = 2 * 10**6
_MAX_LEVEL = 10**6
_SPARE_TERMS = 2


def primary_count(N: int, d: int) -> int:
    """The coordinates, less the rotations that move them."""
    rank = min(N, d)
    return rank * d - rank * (rank - 1) // 2


@lru_cache(maxsize=2**12)
def _kostka_numbers(sides: Word, rows: int, is_last: bool) -> Counter[Word]:
    """{λ: the coefficient of t^sides in s_λ}; in the last step, only for even λ.

    By Pieri's rule, each letter adds its boxes with no two in one column.
    """
    if not sides:
        return Counter({(0,) * rows: 1})
    boxes, step, found = sides[-1], 1 + is_last, Counter[Word]()
    lower = _kostka_numbers(sides[:-1], rows, False)
    choices = {
        diagram: [
            range(row + row % step, min(above, row + boxes) + 1, step)
            for above, row in itertools.pairwise(diagram)
        ]
        for diagram in lower
    }
    steps = sum(math.prod(map(len, ranges)) for ranges in choices.values())
    require_at_most(steps, 10 * MAX_DIAGRAMS, "counting at this multidegree", "diagrams")
    for diagram, count in lower.items():
        for rest in itertools.product(*choices[diagram]):
            if (first := sum(sides) - sum(rest)) >= diagram[0]:
                found[first, *rest] += count
    return found


def dimension(N: int, multidegree: Word) -> int:
    sides = tuple(sorted(filter(None, multidegree), reverse=True))
    require_at_most(len(sides), 200, "counting at this multidegree", "vectors")
    if sum(sides) % 2:
        return 0
    return _kostka_numbers(sides, min(N, len(sides), sum(sides) // 2), True).total()


def _by_diagrams(N: int, d: int, pairs: int) -> list[int]:
    """Σ s_λ(1, …, 1) for each number of pairs of boxes, by Weyl's formula, row after row.

    A row i of length l multiplies it by C(l + d − i, l)·Π_{j<i} (λ_j − l + i − j)/(λ_j + i − j).
    """
    rows, work = min(N, pairs), f"counting the states of N = {N} up to level {2 * pairs}"
    require_at_most(pairs, 10**4, work, "pairs of quanta")
    few_rows = one_minus_powers(dict.fromkeys(range(1, min(rows, 60) + 1), 1))
    diagrams = sum(RationalSeries(flint.fmpz_poly([1]), few_rows).expanded(pairs))
    require_at_most(diagrams, MAX_DIAGRAMS, work, "diagrams")
    counts = [0] * (pairs + 1)

    def extend(diagram: Word, size: int) -> None:
        counts[sum(diagram) // 2] += size
        if (i := len(diagram) + 1) <= rows:
            hooks = [row + i - j for j, row in enumerate(diagram, start=1)]
            below = math.prod(hooks)
            for length in range(2, min([*diagram[-1:], 2 * pairs - sum(diagram)]) + 1, 2):
                above = math.comb(length + d - i, length) * math.prod([h - length for h in hooks])
                extend((*diagram, length), size * above // below)

    extend((), 1)
    return counts


def _in_levels(by_pairs: list[int]) -> list[int]:
    return [count for n in by_pairs for count in (n, 0)][:-1]


def _top_pairs(N: int, d: int) -> int:
    """A bound on the numerator's degree in t², since Z(t) falls at least as t^(−Nd) at large t."""
    return primary_count(N, d) - N * d // 2


@lru_cache(maxsize=32)
def numerator(N: int, d: int) -> list[int]:
    """The series times (1 − t²)^primaries. Spare terms check that it ends."""
    if d <= N:
        return [1]
    top = _top_pairs(N, d)
    counts = flint.fmpz_poly(_by_diagrams(N, d, top + _SPARE_TERMS))
    below = flint.fmpz_poly([1, -1]).pow_trunc(primary_count(N, d), top + _SPARE_TERMS + 1)
    above = counts.mul_low(below, top + _SPARE_TERMS + 1)
    if above.degree() > top:
        raise ArithmeticError("the numerator of the Molien series does not end")
    return _in_levels([int(c) for c in above.coeffs()])


def level_counts(N: int, d: int, max_level: int) -> list[int]:
    require_at_most(max_level, _MAX_LEVEL, "the list of counts", "levels")
    pairs, is_free = max_level // 2, d <= N or max_level < 2 * N + 2
    if not is_free and pairs <= _top_pairs(N, d):
        return [*_in_levels(_by_diagrams(N, d, pairs)), 0][: max_level + 1]
    primaries = primary_count(d if is_free else N, d)
    require_at_most(pairs * min(pairs, primaries), 10**8, "the list of counts", "steps")
    products = [1]  # of the primaries: C(primaries + n − 1, n)
    for n in range(1, pairs + 1):
        products.append(products[-1] * (primaries + n - 1) // n)
    secondaries = flint.fmpz_poly([1] if is_free else numerator(N, d))
    series = flint.fmpz_poly(_in_levels(products)) * secondaries
    return [int(series[level]) for level in range(max_level + 1)]
