"""Characters of the symmetric group, by the rule of Murnaghan and Nakayama.

A Young diagram is a set of beads on a line, held as the bits of an integer: one for each row, at
its length plus the number of rows below it. A strip of k boxes moves one bead by k places.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from collective.algebra.words import Word
from collective.support.limits import require_at_most

MAX_BOXES = 30


def beads_of(rows: Sequence[int], count: int) -> int:
    """With empty rows, up to this many."""
    rising = [0] * (count - len(rows)) + sorted(rows)
    return sum(1 << (length + below) for below, length in enumerate(rising))


def with_strip(beads: int, k: int) -> Iterator[tuple[int, int]]:
    """Each diagram with a strip of k boxes more, or for negative k fewer, and its sign."""
    for bead in range(max(0, -k), beads.bit_length()):
        if beads >> bead & 1 and not beads >> bead + k & 1:
            passed = (beads >> min(bead, bead + k) + 1) % (1 << abs(k) - 1)
            yield beads ^ (1 << bead) ^ (1 << bead + k), (-1) ** passed.bit_count()


def centraliser_order(cycles: Word) -> int:
    """z_μ = Π k^n·n!, for n cycles of length k."""
    return math.prod(k**n * math.factorial(n) for k, n in Counter(cycles).items())


def schur_coefficients(rows: Sequence[int]) -> dict[Word, Fraction]:
    """χ_R(μ)/z_μ for each cycle type μ where it is not zero.

    >>> schur_coefficients([2, 1])
    {(1, 1, 1): Fraction(1, 3), (3,): Fraction(-1, 3)}
    """
    require_at_most(boxes := sum(rows), MAX_BOXES, "the diagram", "boxes")
    found = {}

    def remove(cycles: Word, signed: dict[int, int]) -> None:
        if not (left := boxes - sum(cycles)):
            found[cycles] = Fraction(sum(signed.values()), centraliser_order(cycles))
        for k in range(1, min(left, *cycles[-1:], boxes) + 1):
            smaller: Counter[int] = Counter()
            for beads, ways in signed.items():
                for other, sign in with_strip(beads, -k):
                    smaller[other] += sign * ways
            if kept := {beads: ways for beads, ways in smaller.items() if ways}:
                remove((*cycles, k), kept)

    remove((), {beads_of(rows, len(rows)): 1})
    return found
