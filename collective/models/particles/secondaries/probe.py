"""Linear algebra modulo the primaries, one multidegree at a time. See docs/methods/particles.md."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from collective.algebra.words import Word, Words, words_in
from collective.engine.rings.points import BYTES_PER_VALUE
from collective.linalg.lifting import RowRelations, exact_relations
from collective.linalg.modular import independent_rows
from collective.linalg.residues import Residues, primes
from collective.models.particles.secondaries.points import orbit_estimate, orbits, root_points
from collective.models.particles.series import top_degree
from collective.support.resources import DEFAULT_RESOURCES, Resources


def complement(N: int, multidegree: Word) -> Word | None:
    """The multidegree (T, …, T) − m, where pairing with it is possible and is the cheaper way."""
    dual = tuple(top_degree(N) - entry for entry in multidegree)
    return dual if len(dual) % 2 == 0 and sum(dual) < sum(multidegree) else None


def lower_in_block(N: int, multidegree: Word) -> list[Word]:
    """The multidegrees below this one that differ from it by multiples of N."""
    steps = list(words_in(tuple(entry // N for entry in multidegree)))[:0:-1]
    return [tuple(m - N * k for m, k in zip(multidegree, step, strict=True)) for step in steps]


def matrix_memory(N: int, d: int, rows: int) -> int:
    """The bytes needed to rank this many rows at all the orbits."""
    return orbit_estimate(N, d) * (BYTES_PER_VALUE * rows + 60 * N * N * d)


@dataclass(frozen=True)
class Probe:
    """A small description of a linear map whose kernel is the ideal of the primaries.

    At the root points, the ideal takes the same values as the `lower` secondaries of the block.
    In even d it is also the kernel of the pairing Σ sign·f·g with the `dual` secondaries.
    """

    N: int
    d: int
    lower: Sequence[Words] = ()
    dual: Sequence[Words] = ()
    resources: Resources = DEFAULT_RESOURCES

    @classmethod
    def at(
        cls,
        N: int,
        multidegree: Word,
        known: Mapping[Word, Sequence[Words]],
        resources: Resources = DEFAULT_RESOURCES,
    ) -> "Probe":
        d = len(multidegree)
        if (dual := complement(N, multidegree)) in known and dual is not None:
            return cls(N, d, dual=known[dual], resources=resources)
        lower = [words for m in lower_in_block(N, multidegree) for words in known.get(m, ())]
        return cls(N, d, lower=lower, resources=resources)

    def _matrix(self, monomials: Sequence[Words], p: int, sample: int | None = None) -> Residues:
        rows = [*self.lower, *monomials]
        height = len(rows) + len(self.dual)
        if sample is None:
            needed = matrix_memory(self.N, self.d, height)
        else:
            needed = sample * (BYTES_PER_VALUE * height + 24 * self.N * self.d)
        self.resources.require_memory(needed, f"ranking {height} invariants at N = {self.N}")
        points = root_points(self.N, self.d, p, sample)
        if not self.dual:
            return points.values(rows)
        dual = points.values(self.dual)
        points.modulus.times(dual, orbits(self.N, self.d).weights, out=dual)
        return points.modulus.matmul(points.values(rows), dual.T)

    def independent(self, monomials: Sequence[Words], most: int) -> list[int]:
        """The monomials that are independent of those before them, modulo the first prime.

        `most` bounds their rank. A sample of points that reaches the bound has lost nothing,
        so it gives the same answer as all the orbits; one that falls short is not trusted.
        """
        p = next(primes(self.N))
        skipped = len(self.lower)
        sample = 1 << (skipped + most + 32).bit_length()
        orbit_count = orbit_estimate(self.N, self.d)
        samples = [size for size in (sample, 4 * sample) if 2 * size < orbit_count]
        for size in [None] if self.dual else [*samples, None]:
            rows = independent_rows(self._matrix(monomials, p, size), p)
            if len(rows) == skipped + most:
                break
        return [row - skipped for row in rows if row >= skipped]

    def relations(self, monomials: Sequence[Words]) -> RowRelations:
        """A basis of the rational relations among the monomials modulo the primaries, proved.

        A relation's value at a point lies in Z[ζ], and the points are closed under conjugation.
        So a value that is zero modulo the primes is a multiple of their product, and is zero
        once that product exceeds a bound on it. A trace is at most N in size.
        """
        bounds = [self.N ** len(words) for words in (*self.lower, *monomials)]
        scale = 1
        if self.dual:
            scale = math.factorial(self.N) ** (self.d - 1) * self.N ** max(map(len, self.dual))

        def certify(relations: RowRelations, modulus: int) -> bool:
            sizes = (sum(abs(c) * bounds[i] for i, c in r.items()) for r in relations.values())
            return all(scale * size < modulus for size in sizes)

        found = exact_relations(((p, self._matrix(monomials, p)) for p in primes(self.N)), certify)
        skipped = len(self.lower)
        return {
            member - skipped: {row - skipped: c for row, c in relation.items() if row >= skipped}
            for member, relation in found.items()
        }
