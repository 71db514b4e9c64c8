"""Finding primaries for traceless matrices, and proving that they are. See docs/methods.md."""

import itertools
import random
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext

import flint
import numpy as np

from collective.algebra.fields import total_degree
from collective.algebra.loops import Loop, tr
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, words_up_to
from collective.linalg.fields import Modular
from collective.models.matrices.points import Matrices
from collective.models.matrices.quotient import Quotient
from collective.models.matrices.series import level_counts, numerator_over
from collective.models.matrices.standard import PRIME, StandardBasis, longest_generator
from collective.storage.checkpoint import Checkpoint
from collective.support.parallel import blas_threads_for
from collective.support.resources import Resources

MAX_SECONDARIES = 2000
MAX_RING_N = 4
# Tried first, and proved like any others: known degrees, and Lopatin's own primaries.
_KNOWN_DEGREES = {(3, 3): {2: 6, 3: 7, 4: 3}, (4, 2): {2: 3, 3: 4, 4: 6, 6: 2}}
_KNOWN_PRIMARIES = {
    (3, 3): "XX XY XZ YY YZ ZZ XXX YYY ZZZ XXY+YYZ+XZZ XXZ+YZZ XXZ+XYY XYZ+XZY XXYY XXZZ YYZZ"
}
_LONGEST_SUM = 4
_FAILURES_PER_LENGTH = 12


def primary_count(N: int, d: int) -> int:
    """For traceless matrices."""
    return N - 1 if d == 1 else (d - 1) * (N * N - 1)


def admissible_degrees(N: int, d: int) -> Iterator[dict[int, int]]:
    """Degrees up to 2N − 2 over which the series has no negative term; the lowest come first."""
    if d == 1 or N == 1:
        yield dict.fromkeys(range(2, N + 1), 1)
        return
    if (N, d) in _KNOWN_DEGREES:
        yield _KNOWN_DEGREES[N, d]
    top, total = 2 * N - 2, primary_count(N, d)

    def extend(
        degrees: dict[int, int], series: flint.fmpz_poly, k: int
    ) -> Iterator[dict[int, int]]:
        left = total - sum(degrees.values())
        if not left:
            if min(numerator_over(N, d, True, degrees) or [-1]) >= 0:
                yield degrees
        elif k <= top:
            for n in range(min(left, int(series[k])), -1, -1):
                factor = flint.fmpz_poly([1] + [0] * (k - 1) + [-1]) ** n
                yield from extend(degrees | {k: n} if n else degrees, series * factor, k + 1)

    yield from extend({}, flint.fmpz_poly(level_counts(N, d, top, True)), 2)


def is_within_reach(N: int, d: int) -> bool:
    if d == 1 or N == 1:
        return True
    if N > MAX_RING_N or primary_count(N, d) > 20:
        return False
    degrees = next(admissible_degrees(N, d), None)
    return degrees is not None and sum(numerator_over(N, d, True, degrees) or []) <= MAX_SECONDARIES


def expected_degrees(N: int, d: int) -> dict[int, int] | None:
    """Those that the search tries first, if a decomposition is within reach."""
    return next(admissible_degrees(N, d)) if is_within_reach(N, d) else None


class Prover:
    """Divides the invariants of traceless matrices by proposed primaries, modulo the prime."""

    def __init__(self, N: int, d: int) -> None:
        self.N, self.d = N, d
        self.standard = StandardBasis(Matrices(N, d, True))
        # Once one proof has passed, the relations of these multidegrees generate all others.
        self.useful: list[Word] | None = None
        self.primaries: list[Polynomial] | None = None
        self.failure = ""
        self._resources = Resources()
        self._checkpoint: Checkpoint | None = None

    def _cover(self, degree: int) -> list[Word]:
        multidegrees = words_up_to(degree, (degree,) * self.d)
        self.standard.cover(multidegrees, self._resources, self._checkpoint)
        return [m for m in multidegrees if sum(m) == degree]

    def _divide(self, quotient: Quotient, m: Word) -> int:
        piece = self.standard.pieces[m]
        if not piece.border:
            return 0
        images = quotient.images([*piece.border, *piece.basis], sum(m))
        count = len(piece.border)
        rewritten = quotient.arithmetic.product(piece.rules, images[count:])
        return quotient.divide(quotient.arithmetic.minus(images[:count], rewritten))

    def quotient(self, primaries: Sequence[Polynomial], counts: Sequence[int]) -> Quotient | None:
        """The quotient by these polynomials in the generators, if it has just these counts."""
        generators = self.standard.generators()
        quotient, useful = Quotient(generators, Modular(PRIME)), []
        with blas_threads_for(0) if self.useful is not None else nullcontext():
            # After as many empty degrees as the longest generator has, all are empty.
            for n in range(1, len(counts) + max(map(len, generators), default=0)):
                quotient.advance()
                wanted = counts[n] if n < len(counts) else 0
                if rows := [quotient.image(p) for p in primaries if total_degree(min(p)) == n]:
                    quotient.divide(np.vstack(rows))
                if len(quotient.basis(n)) > wanted:
                    for m in self._cover(n) if self.useful is None else self.useful:
                        if (
                            sum(m) == n
                            and len(quotient.basis(n)) > wanted
                            and self._divide(quotient, m)
                        ):
                            useful.append(m)
                if len(quotient.basis(n)) != wanted:
                    self.failure = (
                        f"they leave {len(quotient.basis(n))} invariants of degree {n}, "
                        f"where a system of parameters leaves {wanted}"
                    )
                    return None
        self.useful = self.useful or useful
        return quotient

    def search(self, resources: Resources, checkpoint: Checkpoint | None) -> list[Polynomial]:
        """Find degrees that work with random sums; then shorten the sums."""
        self._resources, self._checkpoint = resources, checkpoint
        try:
            self._cover(longest_generator(self.standard.matrices))
            generators = self.standard.generators()
            if len(generators) == primary_count(self.N, self.d):
                self.useful = []
                return [{(loop,): 1} for loop in generators]
            known = _KNOWN_PRIMARIES.get((self.N, self.d), "").split()
            sums: list[Polynomial] = [{(tr(w).label,): 1 for w in p.split("+")} for p in known]
            for degrees in admissible_degrees(self.N, self.d):
                pools = {k: [loop for loop in generators if len(loop) == k] for k in degrees}
                counts = numerator_over(self.N, self.d, True, degrees) or []
                if sums and self.quotient(sums, counts):
                    return sums
                sums = []
                has_enough = all(len(pools[k]) >= n for k, n in degrees.items())
                if has_enough and self.quotient(_completed([], degrees, pools), counts):
                    return self._shortened(degrees, pools, counts)
        finally:
            self._resources, self._checkpoint = resources.local, None
        raise ArithmeticError(f"no primaries were found for N = {self.N}, d = {self.d}")

    def _shortened(
        self, degrees: Mapping[int, int], pools: Mapping[int, list[Loop]], counts: Sequence[int]
    ) -> list[Polynomial]:
        chosen: list[Polynomial] = []
        for k, wanted in degrees.items():
            start = len(chosen)
            # Powers of one matrix are the likeliest to serve.
            pool = sorted(pools[k], key=lambda loop: len(set(loop)))
            if len(pool) == wanted:
                chosen += [sum_of_loops([loop]) for loop in pool]
            for length in range(1, _LONGEST_SUM + 1):
                failures = 0
                for loops in _sums(pool, length):
                    if len(chosen) - start == wanted or (
                        length > 1 and failures == _FAILURES_PER_LENGTH
                    ):
                        break
                    used = [{loop for [loop] in primary} for primary in chosen[start:]]
                    if any(len(set(loops) & own) >= min(2, len(own)) for own in used):
                        continue
                    trial = [*chosen, sum_of_loops(loops)]
                    if self.quotient(_completed(trial, degrees, pools), counts):
                        chosen = trial
                    else:
                        failures += 1
        for spread in (2, 5, 30, 1000):
            if self.quotient(primaries := _completed(chosen, degrees, pools, spread), counts):
                break
        return sorted(primaries, key=lambda p: (total_degree(min(p)), len(p), sorted(p)))


def _sums(pool: Sequence[Loop], length: int) -> list[tuple[Loop, ...]]:
    """Loops that share few matrices come first: a sum must not vanish with any one matrix."""
    return sorted(
        itertools.combinations(pool, length), key=lambda s: -len(set("".join(s))) * (length > 1)
    )


def _completed(
    chosen: Sequence[Polynomial],
    degrees: Mapping[int, int],
    pools: Mapping[int, list[Loop]],
    spread: int = 1000,
) -> list[Polynomial]:
    """Filled up with seeded random sums of the loops that are not primaries themselves."""
    numbers, present = random.Random(0), Counter(total_degree(min(p)) for p in chosen)
    primaries = list(chosen)
    for k, wanted in degrees.items():
        free = [loop for loop in pools[k] if sum_of_loops([loop]) not in chosen]
        for _ in range(wanted - present[k]):
            primaries.append({(loop,): numbers.randint(1, spread) for loop in free})
    return primaries


def sum_of_loops(loops: Iterable[Loop]) -> Polynomial:
    return {(loop,): 1 for loop in loops}
