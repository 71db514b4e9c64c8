"""One growing echelon form for each block, so that no secondary is eliminated twice.

All secondaries of a block are independent at the root points. So a candidate may be tested
against every one found so far, and not only against those below it. Permuting the coordinates
takes a basis to a basis, so blocks that differ by a permutation share their form.
"""

import threading
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from collective.algebra.words import Word, Words
from collective.linalg.modular import Echelon, extended, independent_rows, remainder
from collective.linalg.residues import Residues, primes
from collective.models.particles.secondaries.points import ParticlePoints, root_points
from collective.models.particles.secondaries.probe import Probe, lower_in_block


class SearchBlock:
    """Its multidegrees are given with their coordinates in the block's own order."""

    def __init__(self, points: ParticlePoints) -> None:
        self._p, self._lock = points.p, threading.Lock()
        none = np.zeros(0, dtype=np.intp)
        self._form = Echelon(none, none, np.arange(points.size), np.zeros((0, points.size)))
        self._held: set[Word] = set()
        # For the newest multidegrees: the form before each, cut to the pivots that it brought.
        self._quotients: dict[Word, Echelon] = {}

    def _add(self, multidegree: Word, values: Residues, rank: int) -> list[int] | None:
        before = self._form
        form = extended(before, values, self._p)
        if len(form.rows) != rank:
            return None
        new = form.pivots[len(before.pivots) :]
        columns = np.searchsorted(before.free, new)
        cut = before._replace(free=new, reduced=before.reduced[:, columns])
        self._quotients = {m: q for m, q in self._quotients.items() if sum(m) >= sum(multidegree)}
        self._quotients[multidegree] = cut
        self._form = form._replace(rows=before.rows)
        self._held.add(multidegree)
        return [int(row) for row in form.rows]

    def independent(
        self,
        points: ParticlePoints,
        lower: Mapping[Word, Sequence[Words]],
        multidegree: Word,
        monomials: Sequence[Words],
        most: int,
    ) -> list[int] | None:
        """None if the rank falls short, as it may by chance modulo the prime."""
        values = points.values(monomials)
        with self._lock:
            if (quotient := self._quotients.get(multidegree)) is None:
                for m, known in lower.items():
                    if m not in self._held and not self._add(m, points.values(known), len(known)):
                        return None
                return self._add(multidegree, values, most)
        chosen = independent_rows(remainder(values, quotient, self._p), self._p)
        return chosen if len(chosen) == most else None


class BlockSelector(NamedTuple):
    block: SearchBlock
    points: ParticlePoints
    lower: Mapping[Word, Sequence[Words]]
    multidegree: Word
    probe: Probe

    def independent(self, monomials: Sequence[Words], most: int) -> list[int]:
        found = self.block.independent(self.points, self.lower, self.multidegree, monomials, most)
        return self.probe.independent(monomials, most) if found is None else found


class SearchBlocks:
    def __init__(self, N: int, d: int) -> None:
        self._N, self._points = N, root_points(N, d, next(primes(N)))
        self._blocks: dict[Word, SearchBlock] = {}
        self._permuted: dict[Word, ParticlePoints] = {}

    def selector(
        self, multidegree: Word, known: Mapping[Word, Sequence[Words]], probe: Probe
    ) -> BlockSelector:
        N = self._N
        axes = tuple(sorted(range(probe.d), key=lambda a: divmod(multidegree[a], N)[::-1]))

        def ordered(m: Word) -> Word:
            return tuple(m[axis] for axis in axes)

        if axes not in self._permuted:
            self._permuted[axes] = self._points.with_axes(np.argsort(axes))
        if (key := tuple(n % N for n in ordered(multidegree))) not in self._blocks:
            self._blocks[key] = SearchBlock(self._points)
        lower = {ordered(m): known[m] for m in lower_in_block(N, multidegree) if known.get(m)}
        block, points = self._blocks[key], self._permuted[axes]
        return BlockSelector(block, points, lower, ordered(multidegree), probe)
