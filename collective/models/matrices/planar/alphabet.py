"""Letters of definite charge, and their words.

A plane (X, Y) of rotations has the letters (X ± iY)/√2, and any other matrix is its own letter. A
word of n letters is a code: the number that has them as its digits in base d. Its key adds the
number of all shorter words, so that keys tell all words apart.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np

from collective.algebra.letters import boson, numbers_of
from collective.algebra.loops import Loop
from collective.algebra.words import Word
from collective.engine.charges import FROM_CIRCULAR
from collective.linalg.arrays import Integers, Sparse, Values
from collective.models.matrices.planar.symmetry import PlanarSymmetry

Charges = Word  # the angular momentum in each plane, and then the parity under each flip

_FROM_CIRCULAR = np.array(FROM_CIRCULAR, dtype=complex)


class Alphabet:
    def __init__(self, symmetry: PlanarSymmetry) -> None:
        self.symmetry, self.d = symmetry, symmetry.d
        self.adjoints = np.arange(self.d)
        self.of_matrices = np.eye(self.d, dtype=complex)  # X_a = Σ [a, letter]·letter
        charges = np.zeros((self.d, len(symmetry.planes) + len(symmetry.flips)), int)
        for number, (a, b) in enumerate(symmetry.planes):
            self.adjoints[[a, b]], charges[[a, b], number] = (b, a), (1, -1)
            self.of_matrices[np.ix_([a, b], [a, b])] = _FROM_CIRCULAR
        for number, flip in enumerate(symmetry.flips, len(symmetry.planes)):
            charges[[*flip], number] = 1
        self.charges: list[Charges] = [*map(tuple, charges.tolist())]
        self.neutral: Charges = (0,) * charges.shape[1]
        self.shortest_loop = symmetry.projection.shortest_loop
        self.minus, self.counts = cache(self._minus), cache(self._counts)
        self.codes = cache(self._codes)

    def _minus(self, left: Charges, right: Charges) -> Charges:
        planes = len(self.symmetry.planes)
        difference = [p - q for p, q in zip(left, right, strict=True)]
        return (*difference[:planes], *(n % 2 for n in difference[planes:]))

    def _counts(self, n: int) -> Counter[Charges]:
        """How many words of n letters have each charge."""
        total = Counter({self.neutral: 1} if n == 0 else {})
        for charge, count in self.counts(n - 1).items() if n else ():
            for step in self.charges:  # the adjoint letters have the opposite charges
                total[self._minus(charge, step)] += count
        return total

    def _codes(self, n: int, charge: Charges) -> Integers:
        """The words of this length and charge, in rising order."""
        if n == 0 or charge not in self.counts(n):
            return np.zeros(self.counts(n)[charge], np.int64)
        rests = (self.codes(n - 1, self.minus(charge, q)) for q in self.charges)
        return np.concatenate([a * self.d ** (n - 1) + rest for a, rest in enumerate(rests)])

    def first_key(self, n: int) -> int:
        return sum(self.d**shorter for shorter in range(n))

    def digits(self, codes: Integers, n: int) -> Integers:
        """The letters, along a new last axis."""
        return codes[..., None] // self.d ** np.arange(n)[::-1] % self.d

    def reversed(self, codes: Integers, n: int, is_adjoint: bool = True) -> Integers:
        digits = self.digits(codes, n)
        letters = self.adjoints[digits] if is_adjoint else digits
        return np.asarray(letters @ self.d ** np.arange(n))

    def rotated(self, codes: Integers, n: int) -> Integers:
        """With the first letter moved to the end."""
        first, rest = np.divmod(codes, self.d ** (n - 1))
        return np.asarray(rest * self.d + first)

    def loop_keys(self, codes: Integers, n: int) -> Integers:
        """Of the least rotations."""
        least = codes
        for _ in range(n - 1):
            least = np.minimum(least, codes := self.rotated(codes, n))
        return least + self.first_key(n)

    def expanded(self, word: str) -> tuple[Integers, Values]:
        """A word of the matrices, as the codes of words of letters and their coefficients."""
        codes, weights = np.zeros(1, np.int64), np.ones(1, complex)
        for coefficients in self.of_matrices[np.array(numbers_of(word)) - 1]:
            letters = np.flatnonzero(coefficients)
            codes = np.add.outer(codes * self.d, letters).ravel()
            weights = np.outer(weights, coefficients[letters]).ravel()
        return codes, weights

    def joined(self, left: Integers, i: int, right: Integers, j: int) -> Integers:
        """[u, v] is the key of the loop u†·v, for words of i and of j letters."""
        return self.loop_keys(self.reversed(left, i)[:, None] * self.d**j + right, i + j)


class Loops:
    """All loops of some charges up to a length, numbered in the order of their keys."""

    def __init__(self, alphabet: Alphabet, charges: Sequence[Charges], length: int) -> None:
        self.alphabet = alphabet
        self.codes: dict[int, Integers] = {}
        for n in range(alphabet.shortest_loop, length + 1):
            words = np.concatenate([alphabet.codes(n, charge) for charge in charges])
            self.codes[n] = np.unique(alphabet.loop_keys(words, n)) - alphabet.first_key(n)
        self.keys = np.concatenate([c + alphabet.first_key(n) for n, c in self.codes.items()])
        self.lengths = np.repeat([*self.codes], [*map(len, self.codes.values())])
        self.size = len(self.keys)

    def numbers(self, keys: Integers) -> Integers:
        """`size` stands for a loop that is not among them."""
        places = np.searchsorted(self.keys, keys)
        return np.where(np.append(self.keys, -1)[places] == keys, places, self.size)

    def reversed(self, is_adjoint: bool = True) -> Integers:
        """The number of each loop's adjoint, or of its mere reverse."""
        alphabet = self.alphabet
        reverses = {n: alphabet.reversed(c, n, is_adjoint) for n, c in self.codes.items()}
        keys = [alphabet.loop_keys(codes, n) for n, codes in reverses.items()]
        return self.numbers(np.concatenate(keys))

    def spelled(self) -> list[Loop]:
        """As loops of the matrices, for an alphabet without planes."""
        rows = (row for n, codes in self.codes.items() for row in self.alphabet.digits(codes, n))
        return ["".join(boson(a + 1) for a in row) for row in rows]

    def expansions(self, loops: Sequence[Loop]) -> Sparse:
        """A row for each loop of the matrices: its coefficients on these loops of letters."""
        from scipy.sparse import csr_array

        alphabet = self.alphabet
        rows, columns, values = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros(0, complex)]
        for row, loop in enumerate(loops):
            codes, weights = alphabet.expanded(loop)
            rows.append(np.full(len(codes), row))
            columns.append(self.numbers(alphabet.loop_keys(codes, len(loop))))
            values.append(weights)
        places = np.concatenate(rows), np.concatenate(columns)
        return csr_array((np.concatenate(values), places), (len(loops), self.size + 1))[:, :-1]
