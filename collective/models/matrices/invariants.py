"""The facts about d matrices of size N from which the engine works."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial

import numpy as np

from collective.algebra.factors import Factors
from collective.algebra.letters import Role, alphabet, numbers_of, word_in_role
from collective.algebra.loops import Loop, tr
from collective.algebra.projection import Projection
from collective.algebra.spelling import Spelling
from collective.algebra.words import Word, axis_word, subtract
from collective.engine.gaussian.laplacian import Laplacian
from collective.engine.rings.series import RationalSeries
from collective.engine.singlets.wick import Gaussian
from collective.linalg.arrays import Integers
from collective.linalg.residues import Modulus, Residues
from collective.models.matrices import contractions, counting, series
from collective.models.matrices.groups.group import Group
from collective.models.matrices.groups.unitary import SpecialUnitary
from collective.models.matrices.names import Matrices


@dataclass(frozen=True)
class MatrixInvariants(Gaussian):
    group: Group
    fermions: int = 0  # see `GradedInvariants`
    has_probe: bool = field(default=False, kw_only=True)  # as its last bosonic letter
    kind = tr

    @cached_property
    def projection(self) -> Projection:
        """A probe lies in the adjoint, so under U(N) it alone has no trace."""
        own = self.group.projection
        is_special = self.has_probe and own.shortest_loop == 1
        return own._replace(traceless_letter=self.d) if is_special else own

    @property
    def model(self) -> str:
        return Matrices(self.group.name, self.fermions) if self.fermions else self.group.model_name

    @property
    def spelling(self) -> Spelling:
        return self.projection.spelling

    @cached_property
    def alphabet(self) -> str:
        return alphabet(self.d, self.fermions)

    def multidegree_of(self, factors: Factors) -> Word:
        return tuple(map("".join(factors).count, self.alphabet))

    # Counting and evaluation

    def dimension(self, multidegree: Word) -> int:
        count = partial(counting.dimension, self.group, self.N, fermions=self.fermions)
        if (number := self.projection.traceless_letter) and multidegree[number - 1]:
            with_trace = subtract(multidegree, axis_word(len(multidegree), number - 1, 1))
            return count(multidegree) - count(with_trace)
        return count(multidegree)

    def level_counts(self, max_level: int) -> list[int]:
        return series.level_counts(self.group, self.N, self.d, max_level, self.fermions)

    def rational_series(self) -> RationalSeries:
        return series.rational_series(self.group, self.N, self.d, self.fermions)

    def fields(self, multidegree: Word) -> list[Loop]:
        return self.projection.loops(multidegree, self.alphabet)

    @property
    def longest_generator(self) -> int:
        """Cayley and Hamilton's bound for one matrix, and Razmyslov's for several."""
        return self.N * (self.N if self.d > 1 or self.fermions else 1)

    def is_free_at(self, multidegree: Word) -> bool:
        return sum(multidegree) <= self.N

    @property
    def coordinate_matrices(self) -> int:
        return self.d

    def integer_points(
        self, count: int, degree: int, spread: int, rng: np.random.Generator
    ) -> Integers:
        size = self.group.least_size(self.N, degree)
        shape = self.coordinate_matrices, size, size, count
        entries = self.group.into_algebra(rng.integers(-spread, spread + 1, shape))
        if number := self.projection.traceless_letter:
            SpecialUnitary().into_algebra(entries[number - 1 : number])
        return entries

    def evaluator(self, coordinates: Residues, modulus: Modulus) -> Callable[[Loop], Residues]:
        return _Traces(coordinates, modulus)

    # Contractions

    def _laplacian_of(self, propagator: contractions.Propagator) -> Laplacian:
        return contractions.laplacian(self.projection, propagator, self.fermions > 0)

    @property
    def laplacian(self) -> Laplacian:
        return self._laplacian_of(contractions.with_itself)

    @property
    def lowering_laplacian(self) -> Laplacian:
        return self._laplacian_of(contractions.with_lowering)

    @property
    def has_reversal(self) -> bool:
        return len(self.letters) > 1 and not self.projection.transposed

    def insertions(self, multidegree: Word) -> list[Loop]:
        """tr(A_a† A_b† A_a) turns each letter a into ab."""
        present = [*itertools.compress(self.alphabet, multidegree)]
        pairs = itertools.product(present, repeat=2)
        raising, lowering = Role.RAISING, Role.LOWERING
        words = (word_in_role(a + b, raising) + word_in_role(a, lowering) for a, b in pairs)
        return [loop for sign, loop in map(self.projection.loop, words) if sign]

    @property
    def pair_denominator(self) -> int:
        projection = self.projection
        return (
            2
            * projection.denominator
            * (self.N if projection.trace or projection.traceless_letter else 1)
        )


class _Traces:
    """Loops at points [matrix, row, column, point]. Each is made of two halves, which are kept."""

    def __init__(self, entries: Residues, modulus: Modulus) -> None:
        self._entries, self._modulus = entries, modulus
        self._product = lru_cache(maxsize=max(8, 2**25 // entries[0].size))(self._multiplied)

    def _halves(self, word: str) -> tuple[Residues, Residues]:
        return self._product(word[: len(word) // 2]), self._product(word[len(word) // 2 :])

    def _multiplied(self, word: str) -> Residues:
        if len(word) == 1:
            return np.asarray(self._entries[numbers_of(word)[0] - 1])
        left, right = self._halves(word)
        return self._modulus.contract("jic,jkc->ikc", left.swapaxes(0, 1), right)

    def __call__(self, loop: Loop) -> Residues:
        if len(loop) == 1:
            return self._modulus.sum(np.diagonal(self._product(loop)), axis=-1)
        left, right = self._halves(loop)
        return self._modulus.contract("ijc,ijc->c", left, right.swapaxes(0, 1))
