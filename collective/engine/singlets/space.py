"""The singlet states up to a level, or in a sector."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from collective.algebra.factors import Factors
from collective.algebra.fields import Field, dimension_of, total_degree
from collective.algebra.letters import Role
from collective.algebra.polynomial import Polynomial, collect, rational_parts, times
from collective.algebra.words import Word, axis_word, subtract, words_up_to
from collective.engine.basis import NO_SYMMETRY, Basis, Cut, Symmetry
from collective.engine.charges import Charge, conserved
from collective.engine.entries import EXACT, FLOATS, Entries, Matrix, Numbers, assembled, weighted
from collective.engine.rings.invariants import free_size
from collective.engine.rings.points import Sum, as_sum
from collective.engine.singlets import ladders
from collective.engine.singlets.blocks import ONE, primes_needed
from collective.engine.singlets.singlets import Blocks, Singlets
from collective.engine.singlets.symmetry import (
    IDENTITY,
    Cell,
    Move,
    Moves,
    averaged,
    cells_of,
    group_of,
)
from collective.engine.singlets.wick import Gaussian
from collective.linalg.arrays import Floats, Integers
from collective.support.limits import capped_binomial, count_text, require_at_most
from collective.support.resources import Resources
from collective.support.work import record

MAX_OPERATOR_DEGREE = 24
MAX_LEVEL = 200
MAX_BLOCK = 2500
MAX_MULTIDEGREES = 50_000
_PER_BLOCK = 5 * 10**5  # steps of work, besides those of `preparation`
_KEPT_OPERATORS = 6


class _Part(NamedTuple):
    """weight·(the raising half of a homogeneous operator), or the mirror image of that half."""

    weight: object  # in the arithmetic of the matrix
    operator: Sum
    is_mirrored: bool


class _WeightedBlocks(NamedTuple):
    weight: object
    blocks: Blocks


def _mirrored(blocks: Blocks) -> Blocks:
    """Without the diagonal blocks, which the raising half holds already."""
    return {(s, t): block.T for (t, s), block in blocks.items() if s != t}


def _charges(gaussian: Gaussian, operators: Sequence[Polynomial]) -> list[Charge]:
    """A plain letter can add a quantum of its own, or take one."""
    changes: list[Word] = []
    for factors in {factors for operator in operators for factors in operator}:
        if step := ladders.ladder_step(gaussian, factors):
            changes.append(subtract(*step))
        else:
            m = gaussian.multidegree_of(factors)
            changes += [axis_word(len(m), axis, n) for axis, n in enumerate(m)]
    return conserved(changes, len(gaussian.letters))


class SingletSpace(Basis):
    def __init__(
        self, gaussian: Gaussian, cut: Cut, resources: Resources, symmetry: Symmetry = NO_SYMMETRY
    ) -> None:
        self._gaussian, self.cut, self._resources = gaussian, cut, resources
        self._group: Moves = (IDENTITY, *itertools.starmap(Move, symmetry.moves))
        self._is_circular = symmetry.is_circular or cut.angular_momentum is not None
        if self._is_circular and gaussian.d < 2:
            raise ValueError("angular_momentum needs d of at least 2")
        self._circular = lru_cache(maxsize=_KEPT_OPERATORS)(
            lambda terms: ladders.operator_in_circular(gaussian, dict(terms))
        )
        self._float_blocks: dict[Sum, Blocks] = {}
        self._adapted = lru_cache(maxsize=1)(self._in_symmetry)

    def _in_symmetry(self, symmetry: Symmetry) -> Basis:
        return SingletSpace(self._gaussian, self.cut, self._resources, symmetry)

    # Counting

    @property
    def _box(self) -> Word:
        """The most quanta that a state has on each axis."""
        top, spin = self.cut.max_level, self.cut.angular_momentum
        sides = self._gaussian.most_quanta(top)
        if probe := self.cut.probe:
            sides = (*sides[: probe.axis], 1, *sides[probe.axis + 1 :])
        if spin is None:
            return self.cut.multidegree or sides
        pair = (max(0, min(top, (top + sign * spin) // 2)) for sign in (1, -1))
        return (*pair, *sides[2:])

    def _require_few_multidegrees(self) -> None:
        top = self.cut.max_level
        require_at_most(top, MAX_LEVEL, "a space of singlets", "as its level")
        in_box, letters = math.prod(n + 1 for n in self._box), len(self._gaussian.letters)
        count = min(in_box, capped_binomial(top + letters, top))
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
        if cut.angular_momentum is not None or cut.probe:
            levels = range(cut.max_level + 1)
            totals = {level: 0 for level in levels if cut.parity in (None, (-1) ** level)}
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
        return self._counts(replace(self._gaussian, N=free_size(self.cut.max_level)))

    @property
    def is_quick_to_count(self) -> bool:
        return self.cut.max_level <= (200 if self._gaussian.N <= 4 else 24)

    def _most_even(self, level: int) -> Word:
        """The largest multidegree of a level, or of a sector the one in its direction."""
        top, d = self.cut.max_level, len(self._gaussian.letters)
        if self.cut.multidegree and top:
            return tuple(side * level // top for side in self.cut.multidegree)
        if probe := self.cut.probe:
            others = [(max(0, level - 1) + axis) // max(1, d - 1) for axis in range(d - 1)]
            return tuple(map(min, self._box, [*others[: probe.axis], 1, *others[probe.axis :]]))
        return tuple(min(side, (level + axis) // d) for axis, side in enumerate(self._box))

    def require_fits(self, bytes_per_state: int) -> None:
        self._require_few_multidegrees()
        self._gaussian.require_states(self.cut.max_level, self._box)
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
        elements = sum(2800 * sizes[m] ** 2 for m in filter(self.cut.keeps, sizes))
        contracted = sum(size for m, size in sizes.items() if sum(m) <= longest)
        each = 10**6 if gaussian.pair_denominator == 2 else 4 * 10**6
        return primes * (grams + elements) + each * contracted

    # States

    @cached_property
    def _singlets(self) -> Singlets:
        self.require_fits(500)
        return Singlets(self._gaussian, self._multidegrees, self._resources)

    @cached_property
    def _cells(self) -> list[Cell]:
        """Of two multidegrees that an exchange maps on each other, the later holds all states."""
        singlets, group = self._singlets, self._group
        kept = filter(self.cut.keeps, singlets.sizes)
        if group == (IDENTITY,):
            return [*map(singlets.whole, kept)]
        singlets.reserve([])  # which checks the memory before the states are listed
        later = (m for m in kept if m == max(move.of_multidegree(m) for move in group))
        of_basis = partial(cells_of, self._gaussian, group=group, resources=self._resources)
        return [cell for m in later for cell in of_basis(m, singlets.bases[m])]

    @cached_property
    def _ranges(self) -> list[range]:
        """The indices of the states of each cell."""
        ends = itertools.accumulate((len(cell.members) for cell in self._cells), initial=0)
        return [*itertools.starmap(range, itertools.pairwise(ends))]

    def quanta(self) -> Integers:
        multidegrees = np.array([cell.multidegree for cell in self._cells], dtype=int)
        by_cell = multidegrees.reshape(-1, len(self._gaussian.letters))
        return np.repeat(by_cell, [*map(len, self._ranges)], 0)

    # Symmetries

    def can_turn(self, polynomial: Polynomial) -> bool:
        return max(map(total_degree, polynomial), default=0) <= ladders.MAX_CIRCULAR_DEGREE

    def symmetry_of(self, polynomials: Sequence[Polynomial], is_round: bool) -> Symmetry:
        gaussian, cut = self._gaussian, self.cut
        operators, is_circular = [*map(self._in_modes, polynomials)], self._is_circular
        may_turn = is_round and not cut.multidegree and all(map(self.can_turn, polynomials))
        if may_turn and not is_circular:
            turned = [self._circular(tuple(p.items())) for p in polynomials]
            if len(_charges(gaussian, turned)) > len(_charges(gaussian, operators)):
                operators, is_circular = turned, True
        is_even = not cut.angular_momentum and len(set((cut.multidegree or ())[:2])) < 2
        group = group_of(gaussian, operators, may_exchange=is_round and is_even)
        return Symmetry(is_circular, tuple((*move,) for move in group[1:]))

    def adapted(self, symmetry: Symmetry) -> Basis:
        is_same = not symmetry.moves and symmetry.is_circular <= self._is_circular
        return self if is_same else self._adapted(symmetry)

    # Operators

    def _in_modes(self, polynomial: Polynomial) -> Polynomial:
        return self._circular(tuple(polynomial.items())) if self._is_circular else polynomial

    def is_left_by(self, polynomial: Polynomial) -> bool:
        def leaves(factors: Factors) -> bool:
            if step := ladders.ladder_step(self._gaussian, factors):
                return any(shift := subtract(*step)) and self.cut.is_left_by(shift)
            return self.cut.is_left_by(self._gaussian.multidegree_of(factors))

        return any(map(leaves, filter(None, self._in_modes(polynomial))))

    def largest_jump(self, polynomial: Polynomial) -> int:
        def jump(factors: Factors) -> int:
            step = ladders.ladder_step(self._gaussian, factors)
            return sum(subtract(*step)) if step else total_degree(factors)

        return max([0, *map(jump, polynomial)])

    def _blocks(self, operators: Sequence[Sum], numbers: Numbers) -> dict[Sum, Blocks]:
        known = self._float_blocks if numbers is FLOATS else {}
        found = {operator: known.pop(operator) for operator in operators if operator in known}
        missing = [op for op in operators if op not in found and op != ONE]
        found |= self._singlets.blocks(missing, self._cells, numbers)
        record(_PER_BLOCK * sum(len(found[operator]) for operator in missing))
        if numbers is FLOATS:
            self._float_blocks = dict([*known.items()][-_KEPT_OPERATORS:]) | found
        if ONE in operators:
            sizes = enumerate(map(len, self._ranges))
            found[ONE] = {(n, n): np.eye(size, dtype=numbers.dtype) for n, size in sizes}
        return found

    def _row_chunks(self, terms: Sequence[_WeightedBlocks]) -> Iterator[tuple[float, Entries]]:
        """The rows of each cell, last rows first, with the share of all that is done."""
        by_target: dict[int, list[tuple[_WeightedBlocks, int]]] = defaultdict(list)
        for term in terms:
            for target, source in term.blocks:
                by_target[target].append((term, source))
        for target in sorted(by_target, reverse=True):
            rows, parts = self._ranges[target], []
            for term, source in by_target[target]:
                columns, block = self._ranges[source], term.blocks[target, source]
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
                    half = self._gaussian.spelling.mirrored(part) if is_mirrored else part
                    operator, unit = as_sum(half)
                    yield _Part(numbers.coefficient(times(weight, unit)), operator, is_mirrored)

    def operator(self, polynomial: Polynomial, numbers: Numbers) -> tuple[Matrix, Floats]:
        polynomial = averaged(self._gaussian, self._in_modes(polynomial), self._group)
        parts = list(self._parts(polynomial, numbers))
        built = self._blocks(list(dict.fromkeys(part.operator for part in parts)), numbers)
        terms = [
            _WeightedBlocks(weight, _mirrored(built[operator]) if is_mirrored else built[operator])
            for weight, operator, is_mirrored in parts
        ]
        # The states are real under reversal, so the transpose is the reversed operator.
        is_symmetric = polynomial == self._gaussian.spelling.mirrored(polynomial)
        return assembled(self._row_chunks(terms), self.dim, numbers, is_symmetric, self._resources)

    def creation(self, word: object, numbers: Numbers) -> Matrix:
        """The field with A† for each letter X, where X = (A + A†)/√2."""
        gaussian = self._gaussian
        atom = word if isinstance(word, gaussian.kind) else gaussian.kind(word)
        sign, atom = atom.as_coeff_Mul()  # an odd loop may be minus another, or zero
        if not isinstance(atom, Field):  # or the empty word
            return self.operator({(): gaussian.N} if sign else {}, numbers)[0]
        dimension_of(atom.factors, gaussian.d)
        if sum(gaussian.multidegree_of(atom.factors)) < atom.degree:
            raise ValueError(f"{atom} is not a field of the model {gaussian.model}")
        its_sign, raising = gaussian.spelling.in_role(atom.label, Role.RAISING)
        return self.operator(collect([((raising,), its_sign * int(sign))]), numbers)[0]
