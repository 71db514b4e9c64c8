"""The search for certificates: one program of one level, and the climb through the levels."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from collective.engine.ascent import out_of_effort
from collective.proofs.bootstrap import rows
from collective.proofs.bootstrap.blocks import Overlaps, PositiveBlock, Region
from collective.proofs.bootstrap.certificate import RegionProof, proved_constant
from collective.proofs.bootstrap.faces import reduced
from collective.proofs.bootstrap.forms import add_to
from collective.proofs.bootstrap.means import (
    Means,
    Measure,
    TraceTerms,
    alphabet_of,
    degree_of,
    require_level,
    word_count,
)
from collective.proofs.bootstrap.program import Program, Setting
from collective.proofs.bootstrap.rounding import candidates
from collective.proofs.narrowing import STALLED, Narrowing, Side
from collective.support.limits import TooLargeError
from collective.support.work import Meter

_SPLITTING_LEVEL = 9  # the first at which two matrices without mass cannot be very large
_LONGEST_PLATEAU = 4  # of levels; one matrix gains only from some of them
_WIDE = 0.1  # a relative width, above which regions are tried
_RADII = (0.9, 0.97, 1.03, 1.1)  # between the pieces, in units of the estimated one
_FAR_RADII = (1.2, 2)  # at which the last piece may start


class Guess(NamedTuple):
    """What is known without a proof. It guides the search, and no bound rests on it."""

    radius: float = math.nan  # the root of Σ_a τ(X_a²)
    value: float = math.nan  # of the objective


class _Proved(NamedTuple):
    least: Fraction
    piece: RegionProof


class LevelSearch:
    """Of one level in one region. The means are solved as a verifier will solve them."""

    def __init__(
        self, measure: Measure, objective: TraceTerms, level: int, region: Region, radius: float
    ) -> None:
        self._level, self._region = level, region
        self.means = means = Means(measure, level, region.needs_radius)
        octaves = round(math.log2(1.2 * radius / math.sqrt(measure.d))) if radius > 0 else 0
        self._setting = Setting(means, Overlaps(means, region), means.of_traces(objective), octaves)

    def _blocks(self) -> list[PositiveBlock]:
        means, level = self.means, self._level
        factors = max(map(len, means.measure.potential), default=1)
        if means.measure.kind in ("matrices", "points") and factors > 1:
            return rows.tensor_blocks(means, level, factors)
        words = Program(self._setting, rows.word_blocks(means, level))
        has_products = not self._region.needs_radius  # the last region is large enough without them
        products = rows.product_block(means, level, words.terms) if has_products else []
        return rows.in_region(words.blocks + products, self._region)

    @cached_property
    def _program(self) -> Program:
        return reduced(Program(self._setting, self._blocks()))

    def least(self, sign: int = 1, enough: float = math.inf) -> _Proved | None:
        """Of sign·objective."""
        objective = add_to({}, self._setting.objective, sign)
        for squares in candidates(self._program, sign, enough):
            if (least := proved_constant(self._setting.overlaps, objective, squares)) is not None:
                return _Proved(least, RegionProof(self._level, self._region, squares))
        return None


def _side(proved: Sequence[_Proved]) -> Side[list[RegionProof]]:
    return Side(min(part.least for part in proved), [part.piece for part in proved])


class BootstrapAscent(Narrowing[list[RegionProof], list[RegionProof]]):
    """A ground state gains most from the odd levels, and an integral from the even ones."""

    def __init__(self, measure: Measure, objective: TraceTerms, guess: Guess, last: int | None):
        self._measure, self._objective, self._guess = measure, objective, guess
        self._alphabet, is_quantum = alphabet_of(measure), measure.kind == "ground state"
        degree = max(4, degree_of(measure.potential), degree_of(objective))
        super().__init__(degree + (degree % 2 != is_quantum), 2, last)
        require_level(self._alphabet, last or self.first)
        self._work = 0.0  # of the last level
        self._pieces: dict[int, dict[Region, _Proved | None]] | None = None  # for each sign

    def _search(self, level: int, region: Region) -> LevelSearch:
        return LevelSearch(self._measure, self._objective, level, region, self._guess.radius)

    def _enough(self, sign: int) -> float:
        """A bound beyond the truth shows that a region is empty."""
        return sign * self._guess.value + abs(self._guess.value) / 10

    def _cut(self, level: int) -> dict[int, dict[Region, _Proved | None]]:
        """Into regions, if the farthest can be proved empty."""
        for factor in _FAR_RADII:
            radii = [Fraction(f"{x * self._guess.radius:.3g}") for x in (0, *_RADII, factor)]
            far = self._search(level, Region(radii[-1]))
            found = {sign: far.least(sign, self._enough(sign)) for sign in (1, -1)}
            if empty := {s: p for s, p in found.items() if p and p.least >= self._enough(s)}:
                near = dict.fromkeys(Region(*pair) for pair in pairwise(radii))
                return {sign: {**near, Region(radii[-1]): last} for sign, last in empty.items()}
        return {}

    def _by_regions(self, level: int) -> dict[int, Side[list[RegionProof]]]:
        """The middle first. A region is solved again only if it is the weakest."""
        assert self._pieces
        regions = [*next(iter(self._pieces.values()))][:-1]
        floors = {sign: self._enough(sign) for sign in self._pieces}
        for region in sorted(regions, key=lambda r: abs(regions.index(r) - len(_RADII) // 2)):
            search = None
            for sign, pieces in self._pieces.items():
                if (best := pieces[region]) is None or best.least < floors[sign]:
                    search = search or self._search(level, region)
                    both = filter(None, [best, search.least(sign, floors[sign])])
                    best = pieces[region] = max(both, key=lambda x: x.least, default=None)
                floors[sign] = min(floors[sign], float(best.least)) if best else -math.inf
        proved = {sign: [*filter(None, pieces.values())] for sign, pieces in self._pieces.items()}
        return {sign: _side(parts) for sign, parts in proved.items() if len(parts) > len(regions)}

    def obstacle_before(self, level: int, meter: Meter) -> str | None:
        if self.stalled_levels > _LONGEST_PLATEAU:
            return STALLED
        growth = word_count(self._alphabet, level) / word_count(self._alphabet, level - 2)
        return out_of_effort(meter) if self._work * growth**1.5 > meter.left else None

    def solve(self, level: int, meter: Meter) -> int:
        before, search = meter.spent, self._search(level, Region())
        lower, upper = (found and _side([found]) for found in map(search.least, (1, -1)))
        self.offer(lower, upper)
        width = -float(lower.least + upper.least) if lower and upper else math.inf
        is_wide = level >= _SPLITTING_LEVEL and width > _WIDE * abs(self._guess.value)
        if is_wide and self._pieces is None:
            self._pieces, start = {}, meter.spent
            with suppress(TooLargeError):
                self._pieces = self._cut(level)
            before += meter.spent - start  # no later level repeats this
        if is_wide and self._pieces:
            sides = self._by_regions(level)
            self.offer(sides.get(1), sides.get(-1))
        self._work = meter.spent - before
        return word_count(self._alphabet, level)
