"""G between words of one charge: G_{n,m} = Σ K_{i,j} ⊗ G_{n−i,m−j}, with K[u, v] = κ(u†·v)."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from collective.algebra.loops import Loop
from collective.linalg.arrays import Floats, Integers, Sparse, Values
from collective.models.matrices.planar.alphabet import Alphabet, Charges, Loops
from collective.models.matrices.planar.fisher import (
    Ansatz,
    Exchange,
    FisherSlopes,
    GramSector,
    PlanarRung,
    Recipe,
    Recursion,
    TensorStarts,
)

_LARGE_BLOCK = 1500  # elements; from here on a loop over tiles is faster than an array of indices


class WordBlock(NamedTuple):
    charge: Charges
    n: int
    m: int


class _WordProduct(NamedTuple):
    """K ⊗ source. The words that begin with one word of K follow each other in the target."""

    source: WordBlock
    kernel: Integers  # the numbers of the cumulants in K
    rows: Integers  # [word of K, word of the source]
    columns: Integers

    def _tiles(self) -> Iterator[tuple[int, tuple[slice, slice]]]:
        height, width = self.rows.shape[1], self.columns.shape[1]
        lefts = self.columns[:, 0].tolist()
        for numbers, top in zip(self.kernel.tolist(), self.rows[:, 0].tolist(), strict=True):
            for number, left in zip(numbers, lefts, strict=True):
                yield number, (slice(top, top + height), slice(left, left + width))

    def _places(self, target: Values) -> Integers:
        """[u, v, row of the source, its column] in the flat target."""
        return np.asarray(self.rows[:, None, :, None] * target.shape[1] + self.columns[:, None])

    def add(self, cumulants: Values, source: Values, target: Values) -> None:
        if source.size < _LARGE_BLOCK:
            products = np.multiply.outer(cumulants[self.kernel], source)
            target.ravel()[self._places(target)] += products
            return
        for number, tile in self._tiles():
            target[tile] += cumulants[number] * source

    def is_changed_by(self, change: Values) -> bool:
        return bool(change[self.kernel].any())

    def pull(self, cumulants: Values, source: Values, slopes: FisherSlopes) -> None:
        if source.size < _LARGE_BLOCK:
            numbers = self.kernel.ravel()
            tiles = slopes.target.take(self._places(slopes.target)).reshape(len(numbers), -1)
            np.add.at(slopes.cumulants, numbers, tiles @ source.ravel().conj())
            slopes.source.ravel()[:] += cumulants[numbers].conj() @ tiles
            return
        for number, tile in self._tiles():
            part = slopes.target[tile].copy()
            slopes.cumulants[number] += np.vdot(source, part)
            part *= cumulants[number].conj()
            slopes.source[...] += part


class _AdjointRung(NamedTuple):
    source: WordBlock

    def add(self, cumulants: Values, source: Values, target: Values) -> None:
        target += source.conj().T

    def is_changed_by(self, change: Values) -> bool:
        return False

    def pull(self, cumulants: Values, source: Values, slopes: FisherSlopes) -> None:
        slopes.source[...] += slopes.target.conj().T


def letter_sectors(alphabet: Alphabet) -> dict[Charges, int]:
    """The charges of the letters, each with its copies: ξ of an adjoint letter is the adjoint."""
    pairs = ({q, alphabet.minus(alphabet.neutral, q)} for q in alphabet.charges)
    return {max(pair): len(pair) for pair in pairs}


def block_lengths(alphabet: Alphabet, charge: Charges, length: int) -> dict[int, int]:
    """How many words of each length G has in this sector."""
    return {n: size for n in range(1, length) if (size := alphabet.counts(n)[charge])}


class WordAnsatz(Ansatz):
    """The unknowns are the real and imaginary parts of the neutral cumulants."""

    def __init__(self, alphabet: Alphabet, length: int) -> None:
        from scipy.sparse import csr_array

        self.alphabet, self.length = alphabet, length
        self.loops = loops = Loops(alphabet, [alphabet.neutral], length)
        # κ(w†) is the conjugate of κ(w): the first names the real part, the second the imaginary.
        numbers, adjoint = np.arange(loops.size), loops.reversed()
        phases = np.where(numbers < adjoint, 1, np.where(numbers == adjoint, 1 / 2, 1j))
        places = np.r_[numbers, adjoint], np.r_[numbers, numbers]
        embedding = csr_array((np.r_[phases, phases.conj()], places), (loops.size + 1, loops.size))
        kept = numbers[numbers <= adjoint] if alphabet.symmetry.is_real else numbers
        if alphabet.symmetry.projection.transposed:  # κ(w) = (−1)^|w|·κ(reverse of w)
            reverse, signs = loops.reversed(is_adjoint=False), (-1.0) ** loops.lengths
            embedding += csr_array((signs, (numbers, reverse)), (loops.size + 1,) * 2) @ embedding
            pair, embedding = np.minimum(numbers, adjoint), embedding / 2
            is_kept = (pair <= pair[reverse]) & (abs(embedding).sum(axis=0) > 0)
            kept = kept[is_kept[kept]]
        self.embedding = (embedding.real if alphabet.symmetry.is_real else embedding)[:, kept]
        self.lengths, self.recursion = loops.lengths[kept], Recursion(self._recipe)
        self._codes = np.concatenate([*loops.codes.values()])[kept]
        self._kernel, self._places = cache(self._kernel_of), cache(self._places_of)
        self._sectors: list[GramSector] = []

    def _kernel_of(self, charge: Charges, i: int, j: int) -> Integers:
        left, right = (self.alphabet.codes(n, charge) for n in (i, j))
        return self.loops.numbers(self.alphabet.joined(left, i, right, j))

    def _places_of(self, charge: Charges, n: int, first_charge: Charges, i: int) -> Integers:
        """[first i letters, other letters] among the words of n letters and this charge."""
        alphabet = self.alphabet
        least = alphabet.codes(i, first_charge) * alphabet.d ** (n - i)
        count = alphabet.counts(n - i)[alphabet.minus(charge, first_charge)]
        starts = np.searchsorted(alphabet.codes(n, charge), least)
        return np.asarray(starts[:, None] + np.arange(count))

    def _recipe(self, block: WordBlock) -> Recipe:
        (charge, n, m), counts = block, self.alphabet.counts
        shape = counts(n)[charge], counts(m)[charge]
        if n < m:
            return Recipe(shape, [_AdjointRung(WordBlock(charge, m, n))])
        rungs: list[PlanarRung] = []
        for i in range(1, n + 1):
            # What is left is empty on both sides or on neither.
            for j in [m] if i == n else range(1, m):
                for first in counts(min(i, j)) if i + j <= self.length else ():
                    rest = self.alphabet.minus(charge, first)
                    if (
                        first in counts(max(i, j))
                        and rest in counts(n - i)
                        and rest in counts(m - j)
                    ):
                        rows = self._places(charge, n, first, i)
                        columns = self._places(charge, m, first, j)
                        source, kernel = WordBlock(rest, n - i, m - j), self._kernel(first, i, j)
                        rungs.append(_WordProduct(source, kernel, rows, columns))
        return Recipe(shape, rungs, n == 0)

    def sector(self, charge: Charges, copies: int = 1, longest: int | None = None) -> GramSector:
        sizes = block_lengths(self.alphabet, charge, longest + 1 if longest else self.length)
        kernels = [self._kernel(charge, n, 1).ravel() for n in sizes]
        first_columns = self.embedding[np.concatenate([np.zeros(0, int), *kernels])]
        key = partial(WordBlock, charge)
        sector = GramSector(copies, sizes.get(1, 0), sizes, key, first_columns)
        for n, m in sector.lower_blocks():
            self.recursion.plan(sector.key(n, m))
        return sector

    def sectors(self) -> Sequence[GramSector]:
        if not self._sectors:
            self._sectors = [self.sector(*item) for item in letter_sectors(self.alphabet).items()]
        return self._sectors

    def of_matrices(self, loops: Sequence[Loop]) -> Sparse:
        return self.loops.expansions(loops) @ self.embedding[:-1]

    def of_letters(self, alphabet: Alphabet, codes: Integers, n: int) -> Sparse:
        return self.embedding[self.loops.numbers(alphabet.loop_keys(codes, n))]

    def unknowns(self, cumulants: Values) -> Floats:
        """From the cumulants of all its loops."""
        columns = self.embedding[:-1]
        return np.asarray((columns.conj().T @ cumulants).real / (abs(columns) ** 2).sum(axis=0))

    def gaussian(self, means: Floats, covariance: Floats) -> Floats:
        to_letters = self.alphabet.of_matrices.conj().T
        tensors = {1: to_letters @ means, 2: (to_letters @ covariance @ to_letters.T).ravel()}
        parts = [tensors[n][c] if n <= 2 else 0 * c for n, c in self.loops.codes.items()]
        return self.unknowns(np.concatenate(parts))

    def tensor_size(self, n: int) -> int:
        return self.alphabet.counts(n)[self.alphabet.neutral]

    def tensor(self, n: int) -> Sparse:
        return self.of_letters(self.alphabet, self.alphabet.codes(n, self.alphabet.neutral), n)

    def _rung_kernel(self, charge: Charges, j: int, i: int) -> Integers:
        if i + j <= self.length:
            return self._kernel(charge, j, i)
        counts = self.alphabet.counts
        return np.full((counts(j)[charge], counts(i)[charge]), self.loops.size)

    def exchanges(self, rest: int, taken: TensorStarts, given: TensorStarts) -> Iterator[Exchange]:
        neutral, counts = self.alphabet.neutral, self.alphabet.counts
        for of_rest in counts(rest):
            charge = self.alphabet.minus(neutral, of_rest)
            js, is_ = ([n for n in lengths if charge in counts(n)] for lengths in (taken, given))
            if js and is_:
                sources = [taken[j] + self._places_of(neutral, j + rest, charge, j) for j in js]
                targets = [
                    given[i] + self._places_of(neutral, rest + i, of_rest, rest) for i in is_
                ]
                kernel = np.block([[self._rung_kernel(charge, j, i) for i in is_] for j in js])
                yield Exchange(np.vstack(sources), kernel, np.hstack(targets))

    def inverse_metric(self, n: int) -> Sparse:
        from scipy.sparse import diags_array

        return diags_array(n / (abs(self.tensor(n)[:, self.lengths == n]) ** 2).sum(axis=0))

    def variances(self, unknowns: Floats) -> Floats:
        codes = self.alphabet.adjoints * self.alphabet.d + np.arange(self.alphabet.d)
        return np.asarray((self.of_letters(self.alphabet, codes, 2) @ unknowns).real)

    def over_letters(self, of_letters: Floats) -> Floats:
        digits = (self.alphabet.digits(self._codes[self.lengths == n], n) for n in self.loops.codes)
        return np.concatenate([of_letters[letters].sum(axis=1) for letters in digits])
