"""The search for primaries: random sums of generators, which are then shortened."""

import itertools
import random
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from collective.algebra.borders import label_degree
from collective.algebra.factors import Label
from collective.algebra.fields import field, total_degree
from collective.algebra.polynomial import Polynomial
from collective.engine.rings.prover import Prover

_LONGEST_SUM = 4
_FAILURES_PER_LENGTH = 12
_SPREADS = (2, 5, 30, 1000)  # of random coefficients; small ones are tried first


class _Attempt(NamedTuple):
    """One choice of degrees."""

    prover: Prover
    degrees: Mapping[int, int]  # {degree: number of primaries}
    pools: Mapping[int, list[Label]]  # the generators of each such degree
    counts: Sequence[int]  # the secondaries of each degree that Molien's series then demands

    def completed(self, chosen: Sequence[Polynomial], spread: int) -> list[Polynomial]:
        """Filled up with seeded random sums of the fields that are not primaries themselves."""
        numbers, present = random.Random(0), Counter(total_degree(min(p)) for p in chosen)
        primaries = list(chosen)
        for degree, wanted in self.degrees.items():
            free = [label for label in self.pools[degree] if sum_of([label]) not in chosen]
            for _ in range(wanted - present[degree]):
                primaries.append({(label,): numbers.randint(1, spread) for label in free})
        return primaries

    def can_complete(self, chosen: Sequence[Polynomial], spread: int = _SPREADS[-1]) -> bool:
        return self.prover.quotient(self.completed(chosen, spread), self.counts) is not None

    def short_sums(self, degree: int, lower: list[Polynomial]) -> list[Polynomial]:
        """As many plain sums of few fields as can join the primaries of lower degree."""
        # Powers of one letter are the likeliest to serve.
        pool = sorted(self.pools[degree], key=lambda label: len(_letters([label])))
        if len(pool) == (wanted := self.degrees[degree]):
            return [sum_of([label]) for label in pool]
        kept: list[set[Label]] = []
        for length in range(1, _LONGEST_SUM + 1):
            failures = 0
            for labels in _sums(pool, length):
                if len(kept) == wanted or (length > 1 and failures == _FAILURES_PER_LENGTH):
                    break
                if any(len(known.intersection(labels)) >= min(2, len(known)) for known in kept):
                    continue
                if self.can_complete([*lower, *map(sum_of, [*kept, labels])]):
                    kept.append(set(labels))
                else:
                    failures += 1
        return list(map(sum_of, kept))

    def shortened(self) -> list[Polynomial]:
        chosen: list[Polynomial] = []
        for degree in self.degrees:
            chosen += self.short_sums(degree, chosen)
        spread = next(spread for spread in _SPREADS if self.can_complete(chosen, spread))
        primaries = self.completed(chosen, spread)
        return sorted(primaries, key=lambda p: (total_degree(min(p)), len(p), sorted(p)))


def find_primaries(prover: Prover) -> list[Polynomial]:
    """A system of parameters, which the prover has accepted."""
    ring, generators = prover.ring, prover.generators
    if len(generators) == ring.primary_count:
        prover.useful = []
        return [sum_of([label]) for label in generators]
    proposed = ring.proposed_primaries()
    for degrees in ring.primary_degrees():
        counts = ring.rational_series().numerator_over(degrees) or []
        if proposed and prover.quotient(proposed, counts):
            return proposed
        proposed = []
        pools = {k: [label for label in generators if label_degree(label) == k] for k in degrees}
        attempt = _Attempt(prover, degrees, pools, counts)
        if all(len(pools[k]) >= n for k, n in degrees.items()) and attempt.can_complete([]):
            return attempt.shortened()
    raise ArithmeticError(f"no primaries were found for N = {ring.N}, d = {ring.d}")


def _letters(labels: Iterable[Label]) -> set[int]:
    return {letter for label in labels for letter in field(label).word}


def _sums(pool: Sequence[Label], length: int) -> list[tuple[Label, ...]]:
    """Fields that share few letters come first: a sum must not vanish with any one letter."""
    choices = list(itertools.combinations(pool, length))
    return sorted(choices, key=lambda labels: -len(_letters(labels))) if length > 1 else choices


def sum_of(labels: Iterable[Label]) -> Polynomial:
    return {(label,): 1 for label in sorted(labels)}
