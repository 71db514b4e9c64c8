"""The search for secondaries, degree by degree, in tasks of one multidegree each."""

import itertools
import math
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple, Protocol

from collective.algebra.words import Word, Words, fits, graded
from collective.models.particles.secondaries.blocks import SearchBlocks
from collective.models.particles.secondaries.candidates import candidates
from collective.models.particles.secondaries.diagonals import (
    STEP,
    Bases,
    TowerMembers,
    TowerSet,
    full_towers,
    tower_series,
)
from collective.models.particles.secondaries.points import orbit_estimate
from collective.models.particles.secondaries.probe import (
    Probe,
    complement,
    lower_in_block,
    matrix_memory,
)
from collective.models.particles.series import refined_numerator, secondary_counts, top_degree
from collective.storage.checkpoint import Checkpoint
from collective.support.limits import TooLargeError, bytes_text, require_at_most
from collective.support.parallel import completed, cores, is_dask_client
from collective.support.resources import DEFAULT_RESOURCES, Resources

MAX_PARTIAL_STEPS = 2 * 10**13

_BYTES_PER_SECONDARY = 450
# With smaller blocks, threads would only wait for each other at the interpreter's lock.
_THREADED_BLOCK = 400


class Selector(Protocol):
    def independent(self, monomials: Sequence[Words], most: int) -> list[int]: ...


class SelectionTask(NamedTuple):
    """Choose `count` independent monomials. Holds lists of words, never a matrix."""

    multidegree: Word
    selector: Selector
    monomials: Sequence[Words]
    count: int  # type: ignore[assignment]


def run_task(task: SelectionTask) -> list[int]:
    return task.selector.independent(task.monomials, task.count)


def _chosen(monomials: Sequence[Words], count: int, stored: list[Words], _: object) -> list[Words]:
    chosen = list(filter(set(stored).__contains__, monomials))
    if not len(chosen) == len(stored) == count:
        raise ValueError("it belongs to another computation")
    return chosen


def secondary_total(N: int, d: int) -> int | None:
    """(N!)^(d−1), or None if it is astronomical."""
    if (d - 1) * math.lgamma(N + 1) > math.log(1e60):
        return None
    return int(math.factorial(N) ** (d - 1)) if d > 1 else 1


def require_list_fits(N: int, d: int, resources: Resources) -> None:
    """Refuse at once if the secondaries could not even be held."""
    if (total := secondary_total(N, d)) is None:
        raise TooLargeError(
            f"the ({N}!)^{d - 1} secondaries of N = {N}, d = {d} are over 10^60, far more than "
            f"fit in memory; the limit is {bytes_text(resources.budget)}"
        )
    work = f"the {total} secondaries of N = {N}, d = {d}"
    resources.require_memory(total * _BYTES_PER_SECONDARY, work)


def affordable_threads(N: int, d: int, rows: int, resources: Resources) -> int:
    """How many tasks of this many rows to run side by side here; refuses if not even one fits."""
    if d == 1 or not rows or is_dask_client(resources.executor):
        return 1  # each Dask worker checks its own memory
    needed = matrix_memory(N, d, rows)
    resources.require_memory(needed, f"ranking {rows} invariants at N = {N}, d = {d}")
    if orbit_estimate(N, d) < _THREADED_BLOCK:
        return 1
    return min(cores(), resources.budget // needed)


class Search:
    """The secondaries found so far, by multidegree, and the means to find more.

    They are the standard monomials of the coinvariant algebra modulo a fixed prime, so they
    do not depend on the order of the requests or on who ran the tasks.
    """

    uses_root_points = True

    def __init__(self, N: int, d: int, resources: Resources = DEFAULT_RESOURCES) -> None:
        self.N, self.d, self.resources = N, d, resources
        self._lists: dict[Word, list[Words]] = {}
        self._members: set[Words] = set()
        self.known: Mapping[Word, list[Words]] = self._lists
        self.standard: Container[Words] = self._members
        self._blocks: SearchBlocks | None = None
        self._boxes: list[Word] = []  # those in which every secondary is known

    @cached_property
    def counts(self) -> dict[Word, int]:
        """The whole Molien numerator."""
        require_list_fits(self.N, self.d, self.resources)
        return refined_numerator(self.N, self.d)

    def store(self, multidegree: Word, secondaries: list[Words]) -> None:
        self._members.update(secondaries)
        self._lists[multidegree] = secondaries

    def store_towers(self, bases: Bases) -> None:
        """Full towers, whose members are made only when they are asked for."""
        self.known, self.standard = TowerMembers(self.N, bases), TowerSet(self.N, bases)
        self._lists, self._members = {}, set()

    def _try_towers(self, checkpoint: Checkpoint | None) -> None:
        standard: set[Words] = set()
        seen: set[Word] = set()

        def without_step(m: Word, bases: Bases) -> list[Words]:
            if not bases:  # a new start, modulo another prime
                standard.clear()
                seen.clear()
            standard.update(*(bases[m] for m in bases.keys() - seen))
            seen.update(bases)
            return [words for words in candidates(self.N, m, bases, standard) if STEP not in words]

        if bases := full_towers(
            self.N, tower_series(self.N), without_step, self.resources, checkpoint
        ):
            self.store_towers(bases)

    def complete(self) -> None:
        """Find every secondary."""
        counts, folder = self.counts, self.resources.checkpoint
        checkpoint = None if folder is None else Checkpoint(folder, self.N, self.d)
        # A checkpoint that holds pieces of the general search is finished by that search.
        is_begun = len(self.known) == len(counts) or (checkpoint and checkpoint.has_pieces())
        if self.d == 2 and self.uses_root_points and not is_begun:
            self._try_towers(checkpoint)
        if missing := {m: count for m, count in counts.items() if m not in self.known}:
            rows = max(map(self._task_rows, sorted(missing, key=missing.__getitem__)[-50:]))
            threads = affordable_threads(self.N, self.d, rows, self.resources)
            # Echelon forms stay in this process, so they serve local threads only.
            side = orbit_estimate(self.N, self.d)
            keeps = self.d % 2 and side >= _THREADED_BLOCK and self.resources.executor is None
            needed = 4 * side**2 * math.comb(self.N + self.d - 1, self.d)
            if keeps and needed < self.resources.budget:
                self._blocks = SearchBlocks(self.N, self.d)
            try:
                self._find(missing, threads, checkpoint)
            finally:
                self._blocks = None
        self._boxes = [(top_degree(self.N),) * self.d]

    def cover(self, box: Word) -> None:
        """Find the secondaries whose multidegree fits in the box, and no others."""
        box = tuple(min(side, top_degree(self.N)) for side in box)
        if any(fits(box, done) for done in self._boxes):
            return
        missing = {m: n for m, n in secondary_counts(self.N, box).items() if m not in self.known}
        total = sum(missing.values())
        work = f"the {total} secondaries up to multidegree {box} at N = {self.N}"
        self.resources.require_memory(total * _BYTES_PER_SECONDARY, work)
        steps = sum(count**3 for m, count in missing.items() if sum(m) > self.N)
        require_at_most(steps, MAX_PARTIAL_STEPS, f"finding {work}", "steps")
        self._find(missing)
        self._boxes = [box, *(done for done in self._boxes if not fits(done, box))]

    def at(self, multidegree: Word) -> list[Words]:
        if multidegree not in self.known:
            self.cover(multidegree)
        return self.known.get(multidegree, [])

    def border(self, multidegree: Word) -> list[Words]:
        """The monomials that are not secondaries although all their proper divisors are."""
        self.cover(multidegree)
        found = candidates(self.N, multidegree, self.known, self.standard)
        return [words for words in found if words not in self.standard]

    def probe(self, multidegree: Word) -> Probe:
        return Probe.at(self.N, multidegree, self.known, self.resources.local)

    def selector(self, multidegree: Word) -> Selector:
        if self._blocks is None:
            return self.probe(multidegree)
        return self._blocks.selector(multidegree, self.known, self.probe(multidegree))

    def _task_rows(self, multidegree: Word) -> int:
        """An estimate, at three candidates for two secondaries."""
        dual = complement(self.N, multidegree)
        helpers = lower_in_block(self.N, multidegree) if dual is None else [dual]
        return 3 * self.counts[multidegree] // 2 + sum(self.counts.get(m, 0) for m in helpers)

    def _find(
        self, missing: dict[Word, int], threads: int = 1, checkpoint: Checkpoint | None = None
    ) -> None:
        def urgency(m: Word) -> tuple[bool, int]:
            """First those that their permutations wait for; then by size, to finish together."""
            return self._blocks is not None and list(m) == sorted(m), missing[m]

        def tasks(multidegrees: Iterable[Word]) -> Iterator[SelectionTask]:
            for m in sorted(multidegrees, key=urgency, reverse=True):
                monomials = candidates(self.N, m, self.known, self.standard)
                # The candidates span, so if there is none to spare they are the basis.
                ready = monomials if len(monomials) == missing[m] else None
                if ready is None and checkpoint is not None:
                    ready = checkpoint.read(m, partial(_chosen, monomials, missing[m]))
                if ready is None:
                    yield SelectionTask(m, self.selector(m), monomials, missing[m])
                else:
                    accept(m, ready)

        def accept(multidegree: Word, secondaries: list[Words]) -> None:
            if len(secondaries) != missing[multidegree]:
                raise ArithmeticError(
                    f"found {len(secondaries)} secondaries of multidegree {multidegree}, "
                    f"but the Molien series has {missing[multidegree]}"
                )
            self.store(multidegree, secondaries)
            advance(len(secondaries))

        label = f"secondaries, N = {self.N}, d = {self.d}"
        bar = self.resources.progress(sum(missing.values()), label)
        with self.resources.workers(threads) as pool, bar as advance:
            for _, level in itertools.groupby(sorted(missing, key=graded), key=sum):
                for task, chosen in completed(run_task, tasks(level), pool):
                    accept(task.multidegree, [task.monomials[index] for index in chosen])
                    if checkpoint is not None:
                        checkpoint.write(task.multidegree, self.known[task.multidegree])
