"""The singlet states of matrices up to a level, or in a sector."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from collective.algebra.building import to_expr
from collective.algebra.fields import Expr, total_degree, total_multidegree
from collective.algebra.loops import as_matrix_word, closed, reverse, tr
from collective.algebra.monomial import Monomial
from collective.algebra.polynomial import (
    Coefficient,
    Polynomial,
    adjoint,
    as_sympy,
    combine,
    normal,
    rational_parts,
    times,
)
from collective.algebra.words import Word, words_up_to
from collective.linalg.arrays import Floats, Integers
from collective.models.basis import Basis, Cut
from collective.models.entries import FLOATS, Entries, Matrix, Numbers, assembled, weighted
from collective.models.matrices import counting, series
from collective.models.matrices.contractions import laplacian
from collective.models.matrices.decomposition import MatrixDecomposition
from collective.models.matrices.points import Matrices, Sum, as_sum
from collective.models.matrices.primaries import is_within_reach
from collective.models.matrices.singlets import Blocks, Singlets
from collective.models.matrices.standard import by_multidegree
from collective.models.matrices.states import EmergentState, SingletState
from collective.notation.reading import read_monomial
from collective.support.limits import capped_binomial, count_text, require_at_most
from collective.support.resources import Resources

MAX_OPERATOR_DEGREE = 24
MAX_LEVEL = 200
MAX_BLOCK = 2500
MAX_MULTIDEGREES = 50_000


class SingletBasis(Basis):
    def __init__(self, model: str, matrices: Matrices, cut: Cut, resources: Resources) -> None:
        if cut.angular_momentum is not None or cut.is_intrinsic:
            self._only_particles("sectors of angular_momentum or of intrinsic states")
        self._model, self._matrices, self.cut, self._resources = model, matrices, cut, resources
        self._float_blocks = lru_cache(maxsize=6)(
            lambda op: self._singlets.blocks(op, self._kept, FLOATS)
        )

    def _counts(self, N: int | None) -> dict[int, int]:
        cut, (_, d, is_traceless) = self.cut, self._matrices
        if m := cut.multidegree:
            return {
                cut.max_level: counting.dimension(N or max(2, sum(m)), m, is_traceless)
                * cut.keeps(m)
            }
        counts = series.level_counts(N, d, cut.max_level, is_traceless)
        return {level: count for level, count in enumerate(counts) if cut.keeps((level,))}

    @cached_property
    def _own_counts(self) -> dict[int, int]:
        return self._counts(self._matrices.N)

    def counts(self) -> Mapping[int, int]:
        return self._own_counts

    def free_counts(self) -> Mapping[int, int]:
        return self._counts(None)

    @property
    def is_quick_to_count(self) -> bool:
        return self.cut.max_level <= (200 if self._matrices.N <= 4 else 24)

    def require_fits(self, bytes_per_state: int) -> None:
        level, d = self.cut.max_level, self._matrices.d
        require_at_most(level, MAX_LEVEL, "a space of singlets", "as its level")
        lower = (
            math.prod(n + 1 for n in m)
            if (m := self.cut.multidegree)
            else capped_binomial(level + d, d)
        )
        require_at_most(lower, MAX_MULTIDEGREES, "a space of singlets", "multidegrees")
        # The most even multidegree of each level is its largest, and low levels are quick to count.
        for n in range(level + 1):
            even = (
                tuple(side * n // level for side in m)
                if m and level
                else tuple((n + a) // d for a in range(d))
            )
            size = counting.dimension(self._matrices.N, even, self._matrices.is_traceless)
            require_at_most(
                size,
                MAX_BLOCK,
                f"level {n} at N = {self._matrices.N}",
                "singlets in one multidegree",
            )
        work = f"a space of dimension {count_text(self.dim)}"
        self._resources.require_memory(self.dim * bytes_per_state, work)

    @cached_property
    def _singlets(self) -> Singlets:
        self.require_fits(500)
        box = self.cut.multidegree or (self.cut.max_level,) * self._matrices.d
        return Singlets(self._matrices, words_up_to(self.cut.max_level, box), self._resources)

    @cached_property
    def _kept(self) -> list[Word]:
        return list(filter(self.cut.keeps, self._singlets.bases))

    @cached_property
    def _places(self) -> dict[Word, range]:
        ends = itertools.accumulate((len(self._singlets.bases[m]) for m in self._kept), initial=0)
        return dict(
            zip(self._kept, itertools.starmap(range, itertools.pairwise(ends)), strict=True)
        )

    def quanta(self) -> Integers:
        multidegrees = np.array(self._kept, dtype=int).reshape(-1, self._matrices.d)
        return np.repeat(multidegrees, [len(places) for places in self._places.values()], axis=0)

    def states(self) -> Sequence[SingletState]:
        bases = self._singlets.bases
        return [SingletState(Monomial(f, m), *self._matrices) for m in self._kept for f in bases[m]]

    def hironaka_states(self) -> Sequence[EmergentState]:
        N, d, _ = self._matrices
        parts = (
            MatrixDecomposition(self._model, self._matrices, self._resources, None)
            if is_within_reach(N, d)
            else None
        )
        if parts is None or (self.cut.multidegree and not parts.is_multigraded):
            return [EmergentState((), state.monomial, *self._matrices) for state in self.states()]
        primaries = list(map(to_expr, parts.primaries()))
        return [
            EmergentState(
                tuple(primaries[n] for n in product),
                Monomial(s, total_multidegree(s, d)),
                *self._matrices,
            )
            for product, s in parts.emergent_basis(self._kept)
        ]

    def index(self, state: Any) -> int | None:
        if isinstance(state, SingletState):
            if (state.N, state.d, state.is_traceless) != self._matrices:
                raise ValueError(f"{state} is a state of another N or d, or of another kind")
            state = state.monomial
        factors = read_monomial(state, self._matrices.N, self._matrices.d)
        if not all(isinstance(loop, str) for loop in factors):
            raise ValueError("a singlet is named by its product of loops")
        m = total_multidegree(factors, self._matrices.d)
        basis = self._singlets.bases[m] if m in self._places else []
        return self._places[m][basis.index(factors)] if factors in basis else None

    def components(self, polynomial: Polynomial, is_completed: bool = False) -> dict[int, Expr]:
        N, d, is_traceless = self._matrices
        highest = polynomial if is_completed else laplacian(is_traceless).uncomplete(polynomial, N)
        found: dict[int, Coefficient] = {}
        for m, part in by_multidegree(
            self._singlets.standard.rewritten(highest, self._resources), d
        ).items():
            if m not in self._places:
                raise ValueError(
                    f"the state lies outside the truncation: it has a part of multidegree {m}"
                )
            overlaps = self._singlets.frame(m).overlaps(
                [part.get(f, 0) for f in self._singlets.bases[m]]
            )
            found |= dict(zip(self._places[m], map(normal, overlaps), strict=True))
        return {place: as_sympy(c) for place, c in found.items() if c != 0}

    def polynomial(self, components: Mapping[int, Coefficient]) -> Polynomial:
        N, _, is_traceless = self._matrices
        states = (
            (components[place], self._singlets.state(m, n))
            for m, places in self._places.items()
            for n, place in enumerate(places)
            if place in components
        )
        return laplacian(is_traceless).complete(combine(*states), N)

    def is_left_by(self, polynomial: Polynomial) -> bool:
        return any(
            self.cut.is_left_by(total_multidegree(f, self._matrices.d)) for f in polynomial if f
        )

    def _blocks(self, operator: Sum, numbers: Numbers) -> Blocks:
        if numbers is FLOATS:
            return self._float_blocks(operator)
        return self._singlets.blocks(operator, self._kept, numbers)

    def _matrix(
        self, terms: Sequence[tuple[Any, Blocks]], numbers: Numbers, is_symmetric: bool
    ) -> tuple[Matrix, Floats]:
        by_target = defaultdict(list)
        for weight, blocks in terms:
            for (target, source), block in blocks.items():
                by_target[target].append((weight, self._places[source], block))

        def chunks() -> Iterator[tuple[float, Entries]]:
            for target in filter(by_target.__contains__, self._kept[::-1]):
                rows, parts = self._places[target], []
                for weight, columns, block in by_target[target]:
                    places = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
                    parts.append(weighted(Entries(*places, block.ravel()), weight))
                yield (
                    1 - rows.start / self.dim,
                    Entries(*map(np.concatenate, zip(*parts, strict=True))),
                )

        return assembled(chunks(), self.dim, numbers, is_symmetric, self._resources)

    def operator(self, polynomial: Polynomial, numbers: Numbers) -> tuple[Matrix, Floats]:
        """What lowers the level is the mirror image of what the conjugate raises."""
        parts = []
        for constant, rational in rational_parts(polynomial).items():
            for degree in sorted(set(map(total_degree, rational))):
                require_at_most(degree, MAX_OPERATOR_DEGREE, "the operator", "as its degree")
                part = {f: c for f, c in rational.items() if total_degree(f) == degree}
                for is_mirrored, own in enumerate((part, adjoint(part))):
                    operator, unit = as_sum(own)
                    parts.append(
                        (numbers.coefficient(times(constant, unit)), operator, is_mirrored)
                    )
        self._singlets.reserve([operator for _, operator, _ in parts])
        built = {
            operator: self._blocks(operator, numbers)
            for operator in {operator for _, operator, _ in parts}
        }
        terms = [
            (
                weight,
                {(s, t): b.T for (t, s), b in built[operator].items() if s != t}
                if is_mirrored
                else built[operator],
            )
            for weight, operator, is_mirrored in parts
        ]
        is_symmetric = polynomial == {
            tuple(sorted(map(reverse, f))): c for f, c in polynomial.items()
        }
        return self._matrix(terms, numbers, is_symmetric)

    def creation(self, word: Any, numbers: Numbers) -> Matrix:
        """tr(A†⋯A†), where X = (A + A†)/√2."""
        loop = closed(as_matrix_word(word))
        if not loop or (len(loop) == 1 and self._matrices.is_traceless):
            return self.operator({} if loop else {(): self._matrices.N}, numbers)[0]
        tr.dimension([loop], self._matrices.d)
        blocks = self._singlets.blocks((((loop,), 1),), self._kept, numbers, is_creation=True)
        return self._matrix([(numbers.root(2 ** len(loop)), blocks)], numbers, False)[0]
