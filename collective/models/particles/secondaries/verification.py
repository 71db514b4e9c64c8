"""Finding what depends on what, in anyone's list of secondaries or of tower bases."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from collective.algebra.words import Word, Words, graded, multidegree_of
from collective.engine.ring import Dependence
from collective.models.particles.secondaries.coinvariants import dependences, monic
from collective.models.particles.secondaries.diagonals import (
    STEP,
    TowerMembers,
    full_towers,
    tower_series,
)
from collective.models.particles.secondaries.probe import Probe
from collective.models.particles.secondaries.search import (
    Search,
    SelectionTask,
    affordable_threads,
    run_task,
)
from collective.support.parallel import completed

_QUICK_N = 9

_Grouped = dict[Word, list[Words]]


def grouped(monomials: Iterable[Words], d: int) -> _Grouped:
    groups: _Grouped = defaultdict(list)
    for words in monomials:
        groups[multidegree_of(words, d)].append(words)
    return {multidegree: groups[multidegree] for multidegree in sorted(groups, key=graded)}


def _ranked(search: Search, groups: _Grouped, ahead: _Grouped) -> list[Dependence]:
    """Rank each multidegree in `ahead` behind the independent monomials listed there."""
    found = []
    for multidegree, earlier in ahead.items():
        monomials = earlier + groups[multidegree]
        for place, relation in dependences(search, multidegree, monomials).items():
            found.append((monomials[place], monic(relation, place, monomials)))
    return found


def _unproved(search: Search, groups: _Grouped) -> list[Word]:
    """The multidegrees outside the blocks that have Molien's degrees and full rank."""
    N, d, resources = search.N, search.d, search.resources

    def block(multidegree: Word) -> Word:
        return tuple(entry % N for entry in multidegree)

    counts = search.counts
    failed = {block(m) for m in {*groups, *counts} if len(groups.get(m, ())) != counts.get(m, 0)}
    blocks: _Grouped = defaultdict(list)
    for multidegree, group in groups.items():
        if block(multidegree) not in failed:
            blocks[block(multidegree)] += group
    probe = Probe(N, d, resources=resources.local)
    unsettled = {key: rows for key, rows in blocks.items() if rows != [()]}
    tasks = [SelectionTask(key, probe, rows, len(rows)) for key, rows in unsettled.items()]
    threads = affordable_threads(N, d, max((task.count for task in tasks), default=0), resources)
    bar = resources.progress(len(tasks), "verifying blocks")
    with resources.workers(threads) as pool, bar as advance:
        for task, independent in completed(run_task, tasks, pool):
            if len(independent) < task.count:
                failed.add(task.multidegree)
            advance(1)
    return [multidegree for multidegree in groups if block(multidegree) in failed]


def _is_proved_by_towers(search: Search, groups: _Grouped) -> bool:
    """Whether the list is made of full towers whose Gram matrices are invertible."""
    if search.d != 2 or {m: len(group) for m, group in groups.items()} != search.counts:
        return False
    counts = tower_series(search.N)
    bases = {m: [words for words in groups[m] if STEP not in words] for m in counts}
    members = TowerMembers(search.N, bases)
    if any(len(bases[m]) != n for m, n in counts.items()) or any(
        set(members[m]) != set(group) for m, group in groups.items()
    ):
        return False
    return full_towers(search.N, counts, lambda m, _: bases[m], search.resources) is not None


def list_dependences(search: Search, monomials: Sequence[Words]) -> list[Dependence]:
    groups = grouped(monomials, search.d)
    if _is_proved_by_towers(search, groups):
        return []
    unproved = _unproved(search, groups)
    if unproved and 2 * len(monomials) > sum(search.counts.values()):
        search.complete()  # quicker than piece by piece, for a list that is nearly whole
    return _ranked(search, groups, {multidegree: [] for multidegree in unproved})


def tower_dependences(
    search: Search, degree: int, bases: Sequence[Words]
) -> tuple[list[Dependence], dict[Word, int]]:
    """Multiples of φ(1,1) belong to lower towers, so the bases are ranked behind them."""
    groups = grouped(bases, 2)
    expected = {m: count for m, count in tower_series(search.N).items() if sum(m) == degree}
    if search.N <= _QUICK_N and degree > 2 * search.N:
        search.complete()  # by Gram matrices, which is quicker than the search up to this degree
    towers = {m: [words for words in search.at(m) if STEP in words] for m in groups}
    return _ranked(search, groups, towers), expected
