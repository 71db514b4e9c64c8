"""The cohomology at N = ∞, exactly. Q keeps the number of loops, so single loops generate it."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeAlias

from collective.algebra.loops import Loop
from collective.algebra.polynomial import Coefficient, Polynomial
from collective.algebra.signs import is_odd
from collective.algebra.words import subtract, words_up_to
from collective.engine.rings.points import as_sum
from collective.supersymmetry.sectors import Multidegrees, SectorBases
from collective.supersymmetry.supercharge import Supercharge
from collective.support.limits import require_at_most

MAX_SINGLE_LOOPS = 100_000
MAX_ELIMINATION_STEPS = 3 * 10**8

LoopRow: TypeAlias = dict[Loop, Coefficient]


class Generator(NamedTuple):
    """A closed sum of single loops that is not exact."""

    sector: Multidegrees
    polynomial: Polynomial


Product: TypeAlias = tuple[Generator, ...]


def _subtract(row: LoopRow, factor: Coefficient, other: LoopRow) -> None:
    for loop, c in other.items():
        if value := row.get(loop, 0) - factor * c:
            row[loop] = value
        else:
            del row[loop]


class _Elimination(NamedTuple):
    leading: frozenset[Loop]  # of the images
    cycles: list[LoopRow]


class FreeCohomology:
    def __init__(self, charge: Supercharge, sectors: SectorBases) -> None:
        self.charge, self.sectors = charge, sectors
        self._eliminated, self._generators = cache(self._elimination), cache(self._classes)

    def _loops(self, sector: Multidegrees) -> list[Loop]:
        loops: list[Loop] = []
        for m in filter(any, sector):
            loops += self.charge.projection.loops(m, self.charge.letters)
            require_at_most(len(loops), MAX_SINGLE_LOOPS, "the sector at N = ∞", "single loops")
        return sorted(loops)

    def _elimination(self, sector: Multidegrees, depth: int) -> _Elimination:
        """Loops that lead a boundary are left out, so the cycles that remain are the classes.

        The rows are sparse and most have a leading loop of their own, so this is quick.
        """
        before = self.sectors.after(sector, -1)
        exact = self._eliminated(before, depth - 1).leading if before and depth else ()
        rows: dict[Loop, tuple[LoopRow, LoopRow]] = {}
        cycles, steps = [], 0
        for loop in (loop for loop in self._loops(sector) if loop not in exact):
            image = self.charge.of_loop(loop)
            source: LoopRow = {loop: 1}
            while image and (lead := max(image)) in rows:
                other, its_source = rows[lead]
                factor = Fraction(image[lead]) / other[lead]
                ratio = factor.numerator if factor.denominator == 1 else factor
                _subtract(image, ratio, other)
                _subtract(source, ratio, its_source)
                steps += len(image) + len(other) + len(its_source)
                work = "the sector at N = ∞"
                require_at_most(steps, MAX_ELIMINATION_STEPS, work, "steps or more")
            if image:
                rows[max(image)] = image, source
            else:
                cycles.append(source)
        return _Elimination(frozenset(rows), cycles)

    def _classes(self, sector: Multidegrees) -> list[Generator]:
        cycles = sorted(self._eliminated(sector, 2).cycles, key=len)
        sums = (as_sum({(loop,): c for loop, c in row.items()})[0] for row in cycles)
        found = [Generator(sector, dict(terms)) for terms in sums]
        if any(self.charge(generator.polynomial) for generator in found):
            raise ArithmeticError("a class of single loops is not closed")
        return found

    def _products_with(
        self, sector: Multidegrees, new: int, known: Sequence[Generator]
    ) -> Iterator[Product]:
        """Those that hold one of the first `new` generators."""

        def starting(rest: Multidegrees, places: range) -> Iterator[Product]:
            for place in places:
                generator = known[place]
                if left := self.sectors.of(subtract(rest[0], generator.sector[0])):
                    repeats = not is_odd(next(iter(generator.polynomial))[0])
                    yield from ((generator, *tail) for tail in tails(left, place + 1 - repeats))

        @cache
        def tails(rest: Multidegrees, first: int) -> list[Product]:
            return [*starting(rest, range(first, len(known)))] if any(rest[0]) else [()]

        return starting(sector, range(new))

    def products(self, sector: Multidegrees) -> Iterator[Product]:
        """A basis of the classes of a sector. Longer loops are looked at only when they are due."""
        if not any(sector[0]):
            yield ()
        known: list[Generator] = []
        seen: set[Multidegrees] = set()
        for length in range(1, max(map(sum, sector)) + 1):
            parts = (part for m in sector for part in words_up_to(length, m) if sum(part) == length)
            due = sorted({*map(self.sectors.of, parts)} - seen)
            seen.update(due)
            new = [generator for s in due for generator in self._generators(s)]
            known = new + known
            yield from self._products_with(sector, len(new), known)
