"""The singlet states up to a level, or in a sector."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from collective.algebra.building import to_expr
from collective.algebra.factors import Factors
from collective.algebra.fields import Expr, Field, dimension_of, total_degree, total_multidegree
from collective.algebra.monomial import Monomial
from collective.algebra.polynomial import (
    Coefficient,
    Polynomial,
    as_sympy,
    combine,
    normal,
    rational_parts,
    times,
)
from collective.algebra.words import Word, subtract, words_up_to
from collective.engine.basis import Basis, Cut, NamedStates, PolynomialStates
from collective.engine.entries import EXACT, FLOATS, Entries, Matrix, Numbers, assembled, weighted
from collective.engine.rings.decomposition import ProvedDecomposition
from collective.engine.rings.invariants import Ring
from collective.engine.rings.points import Sum, as_sum
from collective.engine.rings.standard import by_multidegree
from collective.engine.singlets import ladders
from collective.engine.singlets.elements import ONE, primes_needed
from collective.engine.singlets.singlets import Blocks, Singlets
from collective.engine.singlets.states import (
    EmergentState,
    Origin,
    SingletState,
    completed_state,
    origin_of,
)
from collective.engine.singlets.wick import Gaussian
from collective.linalg.arrays import Floats, Integers
from collective.notation.reading import read_monomial
from collective.support.limits import capped_binomial, count_text, require_at_most
from collective.support.resources import Resources

MAX_OPERATOR_DEGREE = 24
MAX_LEVEL = 200
MAX_BLOCK = 2500
MAX_MULTIDEGREES = 50_000
_KEPT_OPERATORS = 6


class _Part(NamedTuple):
    """weight·(the raising half of a homogeneous operator), or the mirror image of that half."""

    weight: object  # in the arithmetic of the matrix
    operator: Sum
    is_mirrored: bool


class _Term(NamedTuple):
    weight: object
    blocks: Blocks


def _mirrored(blocks: Blocks) -> Blocks:
    """Without the diagonal blocks, which the raising half holds already."""
    return {(s, t): block.T for (t, s), block in blocks.items() if s != t}


class SingletBasis(Basis, NamedStates, PolynomialStates):
    def __init__(self, gaussian: Gaussian, cut: Cut, resources: Resources) -> None:
        self._gaussian, self.cut, self._resources = gaussian, cut, resources
        self._origin, self._is_circular = Origin.of(gaussian), cut.angular_momentum is not None
        if self._is_circular and gaussian.d < 2:
            raise ValueError("angular_momentum needs d of at least 2")
        self._circular = lru_cache(maxsize=_KEPT_OPERATORS)(
            lambda terms: ladders.operator_in_circular(gaussian, dict(terms))
        )
        self._float_blocks = lru_cache(maxsize=_KEPT_OPERATORS)(
            lambda operator: self._singlets.blocks(operator, self._kept, FLOATS)
        )

    # Counting

    @property
    def _box(self) -> Word:
        """The most quanta that a state has on each axis."""
        top, spin = self.cut.max_level, self.cut.angular_momentum
        if spin is None:
            return self.cut.multidegree or (top,) * self._gaussian.d
        pair = (max(0, min(top, (top + sign * spin) // 2)) for sign in (1, -1))
        return (*pair, *(top,) * (self._gaussian.d - 2))

    def _require_few_multidegrees(self) -> None:
        top = self.cut.max_level
        require_at_most(top, MAX_LEVEL, "a space of singlets", "as its level")
        count = min(
            math.prod(n + 1 for n in self._box), capped_binomial(top + self._gaussian.d, top)
        )
        require_at_most(count, MAX_MULTIDEGREES, "a space of singlets", "multidegrees")

    @cached_property
    def _multidegrees(self) -> list[Word]:
        """Those of its states, and all that fit in them."""
        self._require_few_multidegrees()
        return words_up_to(self.cut.max_level, self._box)

    def _counts(self, gaussian: Gaussian) -> dict[int, int]:
        cut = self.cut
        if m := cut.multidegree:
            return {cut.max_level: gaussian.dimension(m) * cut.keeps(m)}
        if self._is_circular:
            totals = {
                level: 0
                for level in range(cut.max_level + 1)
                if cut.parity in (None, (-1) ** level)
            }
            for m in filter(cut.keeps, self._multidegrees):
                totals[sum(m)] += gaussian.dimension(m)
            return totals
        counts = gaussian.level_counts(cut.max_level)
        return {level: count for level, count in enumerate(counts) if cut.keeps((level,))}

    @cached_property
    def _own_counts(self) -> dict[int, int]:
        return self._counts(self._gaussian)

    def counts(self) -> Mapping[int, int]:
        return self._own_counts

    def free_counts(self) -> Mapping[int, int]:
        return self._counts(replace(self._gaussian, N=max(2, self.cut.max_level)))

    @property
    def is_quick_to_count(self) -> bool:
        return self.cut.max_level <= (200 if self._gaussian.N <= 4 else 24)

    def _most_even(self, level: int) -> Word:
        """The largest multidegree of a level, or of a sector the one in its direction."""
        top, d = self.cut.max_level, self._gaussian.d
        if self.cut.multidegree and top:
            return tuple(side * level // top for side in self.cut.multidegree)
        return tuple(min(side, (level + axis) // d) for axis, side in enumerate(self._box))

    def require_fits(self, bytes_per_state: int) -> None:
        self._require_few_multidegrees()
        # From below, because low levels are quick to count.
        for level in range(self.cut.max_level + 1):
            size = self._gaussian.dimension(self._most_even(level))
            work = f"level {level} at N = {self._gaussian.N}"
            require_at_most(size, MAX_BLOCK, work, "singlets in one multidegree")
        work = f"a space of dimension {count_text(self.dim)}"
        self._resources.require_memory(self.dim * bytes_per_state, work)

    @cached_property
    def preparation(self) -> int:
        """For each prime, so much for a block and for an element of a Gram matrix.

        Where there may be generators, their contractions cost more for each state.
        """
        self.require_fits(1)
        gaussian, sizes = self._gaussian, self._singlets.sizes
        longest = min(gaussian.longest_generator, gaussian.N * (gaussian.N + 1) // 2)
        primes = len(primes_needed(gaussian, self.cut.max_level, ONE))
        grams = sum(800_000 + 1000 * size**2 for size in sizes.values())
        elements = sum(2800 * sizes[m] ** 2 for m in self._kept)
        contracted = sum(size for m, size in sizes.items() if sum(m) <= longest)
        each = 10**6 if gaussian.pair_denominator == 2 else 4 * 10**6
        return primes * (grams + elements) + each * contracted

    # States

    @cached_property
    def _singlets(self) -> Singlets:
        self.require_fits(500)
        return Singlets(self._gaussian, self._multidegrees, self._resources)

    @cached_property
    def _kept(self) -> list[Word]:
        return list(filter(self.cut.keeps, self._singlets.sizes))

    @cached_property
    def _places(self) -> dict[Word, range]:
        """The indices of the states of each multidegree."""
        ends = itertools.accumulate((self._singlets.sizes[m] for m in self._kept), initial=0)
        ranges = itertools.starmap(range, itertools.pairwise(ends))
        return dict(zip(self._kept, ranges, strict=True))

    def quanta(self) -> Integers:
        multidegrees = np.array(self._kept, dtype=int).reshape(-1, self._gaussian.d)
        return np.repeat(multidegrees, [len(places) for places in self._places.values()], axis=0)

    def states(self) -> Sequence[SingletState]:
        bases = self._singlets.bases
        return [
            SingletState(Monomial(f, m), *self._origin, self._is_circular)
            for m in self._kept
            for f in bases[m]
        ]

    def _monomial(self, factors: Factors) -> Monomial:
        monomial: Monomial = Monomial(factors, total_multidegree(factors, self._gaussian.d))
        return monomial

    def hironaka_states(self) -> Sequence[EmergentState]:
        if self._is_circular:
            raise ValueError("the emergent states have no definite angular_momentum")
        ring = self._gaussian
        if isinstance(ring, Ring) and ring.obstacle is None:
            parts = ProvedDecomposition(ring, self._resources, None)
            if parts.is_multigraded or not self.cut.multidegree:
                primaries = list(map(to_expr, parts.primaries()))
                return [
                    EmergentState(
                        tuple(primaries[n] for n in product), self._monomial(s), *self._origin
                    )
                    for product, s in parts.emergent_basis(self._kept)
                ]
        return [EmergentState((), state.monomial, *self._origin) for state in self.states()]

    def index(self, state: object) -> int | None:
        N, d = self._gaussian.N, self._gaussian.d
        if isinstance(state, SingletState):
            if (origin_of(state), state.is_circular) != (self._origin, self._is_circular):
                raise ValueError(f"{state} is a state of another N or d, or of another kind")
            state = state.monomial
        factors = read_monomial(state, N, d)
        if not all(map(self._gaussian.kind.owns, factors)):
            raise ValueError(f"a singlet is named by its product of {self._gaussian.kind.plural}")
        m = total_multidegree(factors, d)
        basis = self._singlets.bases[m] if m in self._places else []
        return self._places[m][basis.index(factors)] if factors in basis else None

    def components(self, polynomial: Polynomial, is_completed: bool = False) -> dict[int, Expr]:
        """P = exp(−Δ/4)·Σ c·monomial, and the frames take the c to orthonormal components."""
        gaussian, singlets = self._gaussian, self._singlets
        if not is_completed:
            polynomial = gaussian.laplacian.uncomplete(polynomial, gaussian.N)
        if self._is_circular:
            polynomial = ladders.state_in_circular(gaussian, polynomial)
        standard = singlets.standard.rewritten(polynomial, self._resources)
        found: dict[int, Coefficient] = {}
        for m, part in by_multidegree(standard, gaussian.d).items():
            if m not in self._places:
                raise ValueError(
                    f"the state lies outside the truncation: it has a part of multidegree {m}"
                )
            overlaps = singlets.frame(m).overlaps([part.get(f, 0) for f in singlets.bases[m]])
            found |= dict(zip(self._places[m], map(normal, overlaps), strict=True))
        return {place: as_sympy(c) for place, c in found.items() if c != 0}

    def polynomial(self, components: Mapping[int, Coefficient]) -> Polynomial:
        states = (
            (components[place], self._singlets.state(m, n))
            for m, places in self._places.items()
            for n, place in enumerate(places)
            if place in components
        )
        return completed_state(self._gaussian, combine(*states), self._is_circular)

    # Operators

    def _in_modes(self, polynomial: Polynomial) -> Polynomial:
        return self._circular(tuple(polynomial.items())) if self._is_circular else polynomial

    def is_left_by(self, polynomial: Polynomial) -> bool:
        def leaves(factors: Factors) -> bool:
            if step := ladders.ladder_step(self._gaussian, factors):
                return any(shift := subtract(*step)) and self.cut.is_left_by(shift)
            return self.cut.is_left_by(total_multidegree(factors, self._gaussian.d))

        return any(map(leaves, filter(None, self._in_modes(polynomial))))

    def _blocks(self, operator: Sum, numbers: Numbers) -> Blocks:
        if operator == ONE:
            sizes = {m: len(places) for m, places in self._places.items()}
            return {(m, m): np.eye(size, dtype=numbers.dtype) for m, size in sizes.items()}
        if numbers is FLOATS:
            return self._float_blocks(operator)
        return self._singlets.blocks(operator, self._kept, numbers)

    def _row_chunks(self, terms: Sequence[_Term]) -> Iterator[tuple[float, Entries]]:
        """The rows of each multidegree, last rows first, with the share of all that is done."""
        by_target: dict[Word, list[tuple[_Term, Word]]] = defaultdict(list)
        for term in terms:
            for target, source in term.blocks:
                by_target[target].append((term, source))
        for target in filter(by_target.__contains__, self._kept[::-1]):
            rows, parts = self._places[target], []
            for term, source in by_target[target]:
                columns, block = self._places[source], term.blocks[target, source]
                places = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
                parts.append(weighted(Entries(*places, block.ravel()), term.weight))
            yield 1 - rows.start / self.dim, Entries(*map(np.concatenate, zip(*parts, strict=True)))

    def _parts(self, polynomial: Polynomial, numbers: Numbers) -> Iterator[_Part]:
        """V = raising(V) + raising(V†)ᵀ, for each degree and each irrational constant."""
        for constant, rational in rational_parts(polynomial).items():
            kinds: dict[tuple[int, bool], Polynomial] = defaultdict(dict)
            for f, c in rational.items():
                kinds[total_degree(f), bool(ladders.ladder_step(self._gaussian, f))][f] = c
            for (degree, has_ladders), part in sorted(kinds.items()):
                if not has_ladders:
                    require_at_most(degree, MAX_OPERATOR_DEGREE, "the operator", "as its degree")
                weight = times(constant, EXACT.root(2**degree)) if has_ladders else constant
                for is_mirrored in (False, True):
                    operator, unit = as_sum(
                        ladders.transposed(self._gaussian, part) if is_mirrored else part
                    )
                    yield _Part(numbers.coefficient(times(weight, unit)), operator, is_mirrored)

    def operator(self, polynomial: Polynomial, numbers: Numbers) -> tuple[Matrix, Floats]:
        parts = list(self._parts(polynomial := self._in_modes(polynomial), numbers))
        operators = list(dict.fromkeys(part.operator for part in parts))
        self._singlets.reserve(operators)
        built = {operator: self._blocks(operator, numbers) for operator in operators}
        terms = [
            _Term(weight, _mirrored(built[operator]) if is_mirrored else built[operator])
            for weight, operator, is_mirrored in parts
        ]
        # The states are real under reversal, so the transpose is the reversed operator.
        is_symmetric = polynomial == ladders.transposed(self._gaussian, polynomial)
        return assembled(self._row_chunks(terms), self.dim, numbers, is_symmetric, self._resources)

    def creation(self, word: object, numbers: Numbers) -> Matrix:
        """The field with A† for each letter X, where X = (A + A†)/√2."""
        gaussian = self._gaussian
        atom = word if isinstance(word, gaussian.kind) else gaussian.kind(word)
        if not isinstance(atom, Field):  # the empty word
            return self.operator({(): gaussian.N}, numbers)[0]
        dimension_of(atom.factors, gaussian.d)
        if atom.degree == 1 and not gaussian.dimension(total_multidegree(atom.factors, gaussian.d)):
            return self.operator({}, numbers)[0]
        return self.operator({(gaussian.copies.dormant(atom.label),): 1}, numbers)[0]
