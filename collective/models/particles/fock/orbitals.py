"""The levels of one particle, along the axes or in circular modes, and operators between them.

With circular modes the first two entries of a word count a₊ and a₋, or z = x + iy and z̄.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np
import sympy

from collective.algebra.polynomial import Polynomial, collect, linear_map, multiply
from collective.algebra.words import Word, Words, add, words_up_to
from collective.engine.charges import FROM_CIRCULAR, TO_CIRCULAR
from collective.engine.entries import Entries, Numbers
from collective.support.work import spend

_LadderSum = Sequence[
    tuple[int, int]
]  # a sum of operators, each an axis with +1 for a† or −1 for a


def _squares(steps: Sequence[_LadderSum], mode: Word) -> dict[Word, Fraction]:
    """{mode′: ⟨mode′|Π steps|mode⟩²}; the elements themselves are positive."""
    # On |n) = (a†)^n|0⟩, a† has the weight 1 and a the weight n, and (n|n) = n!.
    weights = {mode: 1}
    for ladders in steps:
        image: dict[Word, int] = defaultdict(int)
        for (state, weight), (axis, change) in itertools.product(weights.items(), ladders):
            if state[axis] + change >= 0:
                moved = (*state[:axis], state[axis] + change, *state[axis + 1 :])
                image[moved] += weight * (1 if change > 0 else state[axis])
        weights = image

    def norm_ratio(new: int, old: int) -> Fraction:
        return Fraction(math.perm(max(new, old), abs(new - old))) ** (1 if new > old else -1)

    ratios = {m: math.prod(map(norm_ratio, m, mode), start=Fraction(1)) for m in weights}
    return {m: w**2 * ratios[m] for m, w in weights.items()}


@lru_cache(maxsize=2**14)
def _position_squares(powers: Word, mode: Word) -> dict[Word, Fraction]:
    """For x^n on one axis, or for z^p·z̄^q in the plane, where z = a₊† + a₋."""
    if len(powers) == 2:
        return _squares([((0, 1), (1, -1))] * powers[0] + [((0, -1), (1, 1))] * powers[1], mode)
    squares = _squares([((0, 1), (0, -1))] * powers[0], mode)
    return {state: square / 2 ** powers[0] for state, square in squares.items()}


def _raising_squares(powers: Word, mode: Word) -> dict[Word, Fraction]:
    raised = add(mode, powers)
    return {raised: Fraction(math.prod(map(math.perm, raised, powers)))}


class Orbitals:
    """The modes up to a level and within a box, numbered in graded order."""

    def __init__(self, max_level: int, box: Word, is_circular: bool = False) -> None:
        self.modes, self.is_circular = words_up_to(max_level, box), is_circular
        self.numbers = {mode: number for number, mode in enumerate(self.modes)}
        self.vectors = np.array(self.modes, dtype=np.int32)
        self.levels = self.vectors.sum(axis=1)
        starts = [0, *range(2 if is_circular else 1, len(box) + 1)]
        self._parts = [slice(*pair) for pair in itertools.pairwise(starts)]

    def __len__(self) -> int:
        return len(self.modes)

    def _operator(
        self, word: Word, squares: Callable[[Word, Word], dict[Word, Fraction]], numbers: Numbers
    ) -> Entries:
        @lru_cache(maxsize=2**12)
        def elements(powers: Word, mode: Word) -> list[tuple[Word, object]]:
            return [(m, numbers.root(square)) for m, square in squares(powers, mode).items()]

        spend(len(self.modes) * (3000 + 200 * len(word)))
        rows, columns, values = [], [], []
        for column, mode in enumerate(self.modes):
            for choice in itertools.product(*(elements(word[p], mode[p]) for p in self._parts)):
                parts, factors = zip(*choice, strict=True)
                if (row := self.numbers.get(sum(parts, ()))) is not None:
                    rows.append(row)
                    columns.append(column)
                    values.append(math.prod(factors))
        return Entries(np.array(rows, int), np.array(columns, int), np.array(values, numbers.dtype))

    def position(self, word: Word, numbers: Numbers) -> Entries:
        """The elements of x^word."""
        return self._operator(word, _position_squares, numbers)

    def raising(self, word: Word, numbers: Numbers) -> Entries:
        """The elements of Π_a (a†_a)^word[a]."""
        return self._operator(word, _raising_squares, numbers)


def _substituted(polynomial: Polynomial, change: sympy.Matrix) -> Polynomial:
    """The first two coordinates become change·(two new ones)."""
    u, v = sympy.symbols("u v")
    first, second = change * sympy.Matrix([u, v])

    @lru_cache(maxsize=2**12)
    def image(word: Word) -> Polynomial:
        power = sympy.Poly(first ** word[0] * second ** word[1], u, v)
        return collect((((*m, *word[2:]),), c) for m, c in power.terms())

    def product(words: Words) -> Polynomial:
        return multiply(image(words[0]), product(words[1:])) if words else {(): 1}

    return linear_map(polynomial, product)


def to_circular(polynomial: Polynomial) -> Polynomial:
    return _substituted(polynomial, FROM_CIRCULAR / sympy.sqrt(2))


def from_circular(polynomial: Polynomial) -> Polynomial:
    return _substituted(polynomial, TO_CIRCULAR * sympy.sqrt(2))
