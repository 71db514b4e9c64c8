"""Tower bases at d = 2 from one Gram matrix for each diagonal a − b.

See docs/methods/particles.md.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, partial, reduce
from typing import Any, NamedTuple, SupportsIndex

import numpy as np

from collective.algebra.words import Word, Words, degree_of, graded, subtract
from collective.engine.rings.points import PointValues
from collective.linalg.arrays import Integers, Values
from collective.linalg.modular import independent_rows
from collective.linalg.residues import Residues, Total, modulo, primes, root_of_unity
from collective.linalg.symmetric import Border, bordered
from collective.models.particles.secondaries.points import ParticlePoints, orbit_estimate, orbits
from collective.models.particles.series import refined_numerator, top_degree
from collective.storage.checkpoint import Checkpoint
from collective.support.arguments import particles
from collective.support.homes import Homes, LostDataError
from collective.support.parallel import completed, cores, is_dask_client, worker_count
from collective.support.resources import Resources

STEP = (1, 1)
Bases = dict[Word, list[Words]]

_POINTS_AT_ONCE = 1024  # with as many mirror images
_COLUMNS_AT_ONCE = 2048
_THREADED_POINTS = 400
_MAX_LOSSES = 20


@lru_cache(maxsize=2)
def _half_orbits(N: int) -> tuple[Integers, Integers]:
    """One point from each pair of orbits that are mirror images, and twice its weight."""
    (_, images), weights = orbits(N, 2)
    digits = N ** np.arange(N, dtype=np.int64)

    def orbit_code(images: Integers) -> Integers:
        turns = ((np.roll(images, -n, axis=1) - images[:, n, None]) % N for n in range(N))
        return np.asarray(np.min([turn @ digits for turn in turns], axis=0))

    codes, mirrored = orbit_code(images), orbit_code(np.argsort(images, axis=1))
    kept = codes <= mirrored
    return images[kept], (weights * (1 + (codes < mirrored)))[kept]


class _Slab(NamedTuple):
    """The part of a Gram matrix's new rows that some of the points give."""

    N: int
    p: int
    rows: Sequence[Words]
    columns: Sequence[Words]  # by degree, and ending with the rows
    part: int
    parts: int


@lru_cache(maxsize=2)
def _half_points(N: int, p: int) -> ParticlePoints:
    y, root = _half_orbits(N)[0], root_of_unity(N, p)
    powers = np.array([pow(root, k, p) for k in range(N)], dtype=np.int64)
    return ParticlePoints(powers[np.array([np.broadcast_to(np.arange(N), y.shape), y])], p)


class _MirrorPairs(PointValues):
    """Some of the points, and then their mirror images."""

    def __init__(self, points: ParticlePoints, span: slice) -> None:
        super().__init__(2 * (span.stop - span.start), points.p)
        self._points, self._span = points, span

    def _compute(self, label: Word) -> Residues:
        return self._points.values([(label,), (label[::-1],)])[:, self._span].ravel()


def _gram(slab: _Slab) -> Values:
    """Σ_points sign·u·mirror(v)·f^(T − (degree u + degree v)/2), where f = φ(1,1)."""
    N, p, rows, columns, part, parts = slab
    weights, top = _half_orbits(N)[1], top_degree(N)
    # Degrees on a diagonal have one parity, so each side can carry its own share of the power.
    raised = [(STEP,) * ((top - degree_of(words)) // 2) + words for words in columns]
    odd = (STEP,) * ((top - degree_of(rows[0])) % 2)
    old = len(columns) - len(rows)
    begin, end = (len(weights) * n // parts for n in (part, part + 1))
    total, times = Total(modulo(p), (len(columns), len(rows))), modulo(p).times
    for start in range(begin, end, _POINTS_AT_ONCE):
        span = slice(start, min(end, start + _POINTS_AT_ONCE))
        points = _MirrorPairs(_half_points(N, p), span)
        values = points.values(raised[old:])
        # A monomial's mirror image has at each point the value that it has at the point's.
        weighted = np.roll(values, points.size // 2, axis=1)
        times(weighted, times(points.values([odd])[0], np.tile(weights[span], 2)), out=weighted)
        total.add_matmul(slice(old, None), values, weighted.T)
        for low in range(0, old, _COLUMNS_AT_ONCE):
            some = slice(low, min(old, low + _COLUMNS_AT_ONCE))
            total.add_matmul(some, points.values(raised[some]), weighted.T)
    return total.value().T.astype(np.float32)


def mirror(words: Words) -> Words:
    return tuple(sorted(word[::-1] for word in words))


class _BidegreePair(NamedTuple):
    """One bidegree (a, b) with a ≥ b, together with (b, a)."""

    bidegree: Word
    own: Sequence[Words]
    mirrored: Sequence[Words]  # the candidates of (b, a)
    rows: list[Words]  # `own`, and then the other mirror images

    @classmethod
    def of(cls, m: Word, own: Sequence[Words], mirrored: Sequence[Words]) -> "_BidegreePair":
        own = list(dict.fromkeys(own))  # a repeat would let a mirror image stand in its row
        images = map(mirror, mirrored) if m[0] > m[1] else ()
        return cls(m, own, mirrored, list(dict.fromkeys([*own, *images])))


class _Found(NamedTuple):
    own: list[Words]
    mirrored: list[Words]
    border: Border


def _eliminate(
    step: _BidegreePair, count: int, p: int, gram: Residues, *borders: Border
) -> _Found | None:
    """None unless `count` of the candidates are independent on both sides."""
    m, own, mirrored, rows = step
    bordering = bordered(borders, gram, p)
    chosen = independent_rows(bordering.schur[: len(own), : len(own)], p)
    others = chosen
    if m[0] > m[1]:
        places = {words: place for place, words in enumerate(rows)}
        minor = bordering.schur[np.ix_([places[mirror(words)] for words in mirrored], chosen)]
        others = independent_rows(minor, p)
    if not len(chosen) == len(others) == count:
        return None
    return _Found([own[i] for i in chosen], [mirrored[i] for i in others], bordering.border(chosen))


def _added(p: int, left: Values, right: Values) -> Values:
    return modulo(p).plus(left, right).astype(np.float32)


def _sides(counts: Mapping[Word, int]) -> Counter[int]:
    """Of the whole Gram matrix of each diagonal."""
    sides: Counter[int] = Counter()
    for (a, b), count in counts.items():
        sides.update({a - b: count} if a >= b else {})
    return sides


class DiagonalSearch:
    """Goes up by degree, and borders each diagonal's matrix with the new candidates."""

    def __init__(
        self,
        N: int,
        counts: Mapping[Word, int],
        candidates: Callable[[Word, Bases], list[Words]],
        resources: Resources,
        p: int,
    ) -> None:
        self._N, self._counts, self._candidates = N, counts, candidates
        self._resources, self._p = resources, p
        self.bases: Bases = {}
        self._columns: dict[int, list[Words]] = {a - b: [] for a, b in counts if a >= b}
        self._borders: dict[int, list[Border]] = {diagonal: [] for diagonal in self._columns}
        # On Dask the borders stay on the workers, and only pass through here.
        squares = {diagonal: side**2 for diagonal, side in _sides(counts).items()}
        is_cluster = is_dask_client(resources.executor)
        self._homes = Homes(resources.executor, squares) if is_cluster else None

    def _step(self, m: Word) -> _BidegreePair:
        candidates = (self._candidates(bidegree, self.bases) for bidegree in (m, m[::-1]))
        return _BidegreePair.of(m, *candidates)

    def _shortened(self, step: _BidegreePair) -> _BidegreePair:
        """The first candidates nearly always reach the rank, and then the rest need no work."""
        most = self._counts[step.bidegree] * 101 // 100 + 2
        return _BidegreePair.of(step.bidegree, step.own[:most], step.mirrored[:most])

    def _accept(self, m: Word, own: list[Words], mirrored: list[Words], border: Border) -> None:
        self.bases[m], self.bases[m[::-1]] = own, mirrored
        self._columns[m[0] - m[1]] += own
        if self._homes is None:
            self._borders[m[0] - m[1]].append(border)
        else:
            self._homes.keep(m[0] - m[1], border)

    def _restored(self, step: _BidegreePair, checkpoint: Checkpoint | None) -> bool:
        def decode(
            monomials: list[Words], arrays: dict[str, Values]
        ) -> tuple[list[Words], list[Words], Border]:
            own, mirrored = monomials[:count], monomials[count:]
            is_ours = set(own) <= set(step.own) and set(mirrored) <= set(step.mirrored)
            if not is_ours or len(mirrored) != count or arrays["lower"].shape != shape:
                raise ValueError("it belongs to another computation")
            return own, mirrored, Border(arrays["lower"], arrays["inverse"])

        m = step.bidegree
        count = self._counts[m]
        shape = (count, len(self._columns[m[0] - m[1]]))
        if checkpoint is None or (found := checkpoint.read_arrays(self._name(m), decode)) is None:
            return False
        self._accept(m, *found)
        return True

    def _name(self, m: Word) -> str:
        return f"diagonal-{m[0]}-{m[1]}-mod-{self._p}"

    def _slabs(self, steps: Sequence[_BidegreePair], workers: int) -> Iterator[_Slab]:
        """A diagonal is cut into slabs of points, so that no task is much of one worker's share."""
        columns = [[*self._columns[s.bidegree[0] - s.bidegree[1]], *s.rows] for s in steps]
        costs = [len(step.rows) * len(cs) for step, cs in zip(steps, columns, strict=True)]
        most = max(1, len(_half_orbits(self._N)[0]) // 64)
        for step, its_columns, cost in zip(steps, columns, costs, strict=True):
            parts = min(most, -(-2 * workers * cost // sum(costs))) if workers > 1 else 1
            for n in range(parts):
                yield _Slab(self._N, self._p, step.rows, its_columns, n, parts)

    def _work(self) -> dict[Word, int]:
        """About how long each bidegree takes, for the progress bar."""
        sides = dict.fromkeys(self._columns, 0)
        work = {}
        for m in sorted((m for m in self._counts if m[0] >= m[1]), key=graded):
            sides[m[0] - m[1]] += self._counts[m]
            work[m] = self._counts[m] * sides[m[0] - m[1]]
        return work

    def _elimination(self, step: _BidegreePair) -> Callable[..., _Found | None]:
        return partial(_eliminate, step, self._counts[step.bidegree], self._p)

    def _bordered_here(
        self, steps: Sequence[_BidegreePair], threads: int
    ) -> Iterator[tuple[_BidegreePair, _Found | None]]:
        resources = self._resources
        with resources.workers(threads) as pool, resources.local.workers(threads) as here:
            slabs = self._slabs(steps, worker_count(resources.executor) or threads)
            grams: dict[int, Values] = {}
            for slab, part in completed(_gram, slabs, pool):
                known = grams.get(id(slab.rows))
                grams[id(slab.rows)] = part if known is None else _added(self._p, known, part)

            def eliminate(step: _BidegreePair) -> _Found | None:
                a, b = step.bidegree
                return self._elimination(step)(grams.pop(id(step.rows)), *self._borders[a - b])

            yield from completed(eliminate, steps, here)

    def _bordered_at_homes(
        self, steps: Sequence[_BidegreePair], homes: Homes
    ) -> Iterator[tuple[_BidegreePair, _Found | None]]:
        slabs = self._slabs(steps, worker_count(self._resources.executor) or 1)
        handles, add = [], partial(homes.anywhere, partial(_added, self._p))
        for step, (_, its_slabs) in zip(
            steps, itertools.groupby(slabs, lambda s: id(s.rows)), strict=True
        ):
            gram = reduce(add, (homes.anywhere(partial(_gram, slab)) for slab in its_slabs))
            diagonal = step.bidegree[0] - step.bidegree[1]
            handles.append(homes.at_home(diagonal, self._elimination(step), gram))
        return ((steps[place], found) for place, found in homes.results(handles))

    def _border(
        self, steps: Sequence[_BidegreePair], threads: int, checkpoint: Checkpoint | None
    ) -> Iterator[Word]:
        """Yields the bidegrees that reach their rank."""
        homes = self._homes
        for step, found in (
            self._bordered_at_homes(steps, homes) if homes else self._bordered_here(steps, threads)
        ):
            if found is not None:
                if checkpoint is not None:
                    name, arrays = self._name(step.bidegree), found.border._asdict()
                    checkpoint.write_arrays(name, found.own + found.mirrored, arrays)
                self._accept(step.bidegree, *found)
                yield step.bidegree

    def run(self, checkpoint: Checkpoint | None = None) -> bool:
        """Whether every Gram matrix reached its rank, which proves that all towers are full."""
        work = self._work()
        threads = cores() if orbit_estimate(self._N, 2) >= _THREADED_POINTS else 1
        label = f"Gram matrices, N = {self._N}"
        with self._resources.progress(sum(work.values()), label) as advance:
            for _, level in itertools.groupby(work, key=sum):
                steps = [*map(self._step, sorted(level, key=work.__getitem__, reverse=True))]
                for step in steps:
                    if min(len(step.own), len(step.mirrored)) < self._counts[step.bidegree]:
                        return False
                    if self._restored(step, checkpoint):
                        advance(work[step.bidegree])
                for attempt in (map(self._shortened, steps), steps):
                    left = [step for step in attempt if step.bidegree not in self.bases]
                    for m in self._border(left, threads, checkpoint):
                        advance(work[m])
                if any(step.bidegree not in self.bases for step in steps):
                    return False
        return True


def diagonal_memory(counts: Mapping[Word, int], has_factors: bool = True) -> int:
    """The factors in single precision, and the new rows of one degree; or one border in passing."""
    sides = _sides(counts).values()
    rows, lists = max(sides) * max(counts.values()), 400 * sum(counts.values())
    return lists + (4 * sum(n * n for n in sides) + 40 * rows if has_factors else 12 * rows)


def full_towers(
    N: int,
    counts: Mapping[Word, int],
    candidates: Callable[[Word, Bases], list[Words]],
    resources: Resources,
    checkpoint: Checkpoint | None = None,
) -> Bases | None:
    """The first independent candidates, if they make full towers modulo one of two primes."""
    needed = diagonal_memory(counts, has_factors=not is_dask_client(resources.executor))
    resources.require_memory(needed, f"the Gram matrices at N = {N}")

    def searched(p: int) -> Bases | None:
        """With a lost worker go its factors. They come back from the checkpoint, or are redone."""
        for losses in itertools.count():
            try:
                search = DiagonalSearch(N, counts, candidates, resources, p)
                return search.bases if search.run(checkpoint) else None
            except LostDataError:
                if losses == _MAX_LOSSES:
                    raise
        return None

    return next(filter(None, map(searched, itertools.islice(primes(N), 2))), None)


class TowerMembers(Mapping[Word, list[Words]]):
    """The secondaries by bidegree, made on demand from the bases of full towers."""

    def __init__(self, N: int, bases: Bases) -> None:
        self.bases, self._top = bases, top_degree(N)
        in_towers = {(a + k, b + k) for a, b in bases for k in range(self._top - a - b + 1)}
        self._bidegrees = dict.fromkeys(sorted(in_towers, key=graded))

    def __getitem__(self, m: Word) -> list[Words]:
        if m not in self._bidegrees:
            raise KeyError(m)
        steps = range(min(m), max(0, sum(m) - self._top) - 1, -1)
        below = {k: self.bases.get((m[0] - k, m[1] - k), ()) for k in steps}
        return [(STEP,) * k + base for k, bases in below.items() for base in bases]

    def __contains__(self, m: object) -> bool:
        return m in self._bidegrees

    def __iter__(self) -> Iterator[Word]:
        return iter(self._bidegrees)

    def __len__(self) -> int:
        return len(self._bidegrees)


class TowerSet:
    """Whether a monomial is one of those secondaries."""

    def __init__(self, N: int, bases: Bases) -> None:
        self._lengths = {base: top_degree(N) - sum(m) + 1 for m in bases for base in bases[m]}

    def __contains__(self, words: Any) -> bool:
        steps = words.count(STEP)
        return bool(steps < self._lengths.get(words[steps:], 0))


def tower_series(N: SupportsIndex) -> dict[Word, int]:
    """The paper's g_N, as {bidegree: number of tower bases}, from the Molien numerator c alone.

    g(a, b) = c(a, b) − c(a − 1, b − 1) for a + b ≤ N(N − 1)/2. That is the count if every tower
    has the paper's length; at N = 6 no basis does.

    >>> import collective as cf
    >>> cf.tower_series(3)
    {(0, 0): 1, (1, 2): 1, (2, 1): 1}
    """
    top = top_degree(particles(N))
    numerator = refined_numerator(particles(N), 2)
    news = {m: count - numerator.get(subtract(m, STEP), 0) for m, count in numerator.items()}
    return {m: new for m, new in news.items() if new and sum(m) <= top}
