"""The singlet frequencies of several matrices, one sector of charge at a time.

With G_w = ∂G/∂κ(w), the Hessian is Φ″[v†, w] = Σ_a (2 (G_v ξ)† G⁻¹ (G_w ξ) − ξ† G_{v†w} ξ). A
derivative takes one rung out of a ladder and leaves a G on either side of it. So G_w is a sum of
G ⊗ E ⊗ G, and the second derivative one of G ⊗ E ⊗ G ⊗ E′ ⊗ G, where E picks the words of a loop.

The stretches of a word that such rungs take are called rungs too, and those between them its gaps.
Words are the codes and keys of `Alphabet`.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from collective.algebra.letters import boson
from collective.algebra.loops import reverse, tr
from collective.algebra.words import Word, words_up_to
from collective.engine.ascent import StageError
from collective.engine.saddle.fluctuations import (
    even_and_odd,
    joined,
    normal_modes,
    parity_text,
)
from collective.engine.saddle.polynomials import Evaluator, Numerical
from collective.engine.saddle.solver import Mode
from collective.linalg.arrays import Floats, Integers, Sparse, Values
from collective.models.matrices.planar.alphabet import Alphabet, Charges, Loops
from collective.models.matrices.planar.fisher import Blocks, solved
from collective.models.matrices.planar.moments import in_cumulants
from collective.models.matrices.planar.words import WordAnsatz, WordBlock


def charge_classes(alphabet: Alphabet, lengths: range) -> Counter[Charges]:
    """One charge of each set that has the same frequencies, with the size of the set."""
    symmetry, planes = alphabet.symmetry, len(alphabet.symmetry.planes)

    def representative(charge: Charges) -> Charges:
        if symmetry.is_round:
            return (*sorted(map(abs, charge[:planes]), reverse=True), *charge[planes:])
        return max(charge, alphabet.minus(alphabet.neutral, charge))

    return Counter(map(representative, {q for n in lengths for q in alphabet.counts(n)}))


def charge_text(alphabet: Alphabet, charge: Charges) -> list[str]:
    symmetry = alphabet.symmetry
    names = [tr.name_of(boson(axis + 1))[3:-1] for axis in range(symmetry.d)]
    spins = [
        f"spin {'±' * bool(spin)}{abs(spin)} in ({names[a]}, {names[b]})"
        for spin, (a, b) in zip(charge, symmetry.planes, strict=False)
    ]
    if len(spins) > 1:
        spins = [f"spins {charge[: len(spins)]}"]
    return [*spins, parity_text(charge[len(symmetry.planes) :], symmetry.flips, names)]


class _Triplets(NamedTuple):
    rows: Integers
    columns: Integers
    values: Values


def _assembled(parts: Iterable[_Triplets], shape: tuple[int, int]) -> Sparse:
    from scipy.sparse import coo_array

    nothing = _Triplets(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    rows, columns, values = map(np.concatenate, zip(nothing, *parts, strict=True))
    return coo_array((values, (rows, columns)), shape)


class _Gaps:
    """Tuples of the words between the rungs that are taken out, numbered by total length."""

    def __init__(self, alphabet: Alphabet, count: int, total: int) -> None:
        self.alphabet = alphabet
        self.shapes: list[Word] = words_up_to(total, (total,) * count) if total >= 0 else []
        sizes = [alphabet.d ** sum(shape) for shape in self.shapes]
        self.starts = dict(zip(self.shapes, np.cumsum([0, *sizes]).tolist(), strict=False))
        self.size = sum(sizes)

    def keys(self) -> Integers:
        """[word of the tuple, tuple]."""
        d, first_key = self.alphabet.d, self.alphabet.first_key
        parts = [
            np.indices([d**n for n in shape]).reshape(len(shape), -1)
            + np.array([*map(first_key, shape)])[:, None]
            for shape in self.shapes
        ]
        return np.hstack(parts)


class Fluctuations:
    def __init__(
        self,
        ansatz: WordAnsatz,
        unknowns: Floats,
        potential: Numerical,
        operator: Numerical | None = None,
    ) -> None:
        """With an operator, the sectors are just those that it leads to."""
        self._ansatz, self._alphabet, self._length = ansatz, ansatz.alphabet, ansatz.length
        self._unknowns, self._cumulants = unknowns, ansatz.embedding @ unknowns
        self._potential = potential
        lengths = range(self._alphabet.shortest_loop, self._length + 1)
        self._slopes = {} if operator is None else self._slopes_of(operator, lengths)
        self._classes = Counter([*self._slopes]) or charge_classes(self._alphabet, lengths)
        self._loops = Loops(self._alphabet, [*self._classes], self._length)
        self._sectors = {q: Loops(self._alphabet, [q], self._length) for q in self._classes}
        self._blocks: Blocks = {}
        self._factor, self._rung_loops = cache(self._factor_of), cache(self._rung_loops_of)
        self._xis = [self._xi(a) for a in range(self._alphabet.d)]

    def _slopes_of(self, operator: Numerical, lengths: range) -> dict[Charges, Values]:
        """By the cumulants of each sector in which they are not zero."""
        alphabet = self._alphabet
        terms = Evaluator(in_cumulants(operator, self._length, alphabet.symmetry.projection))
        slopes = terms.gradient(self._ansatz.of_matrices(terms.labels) @ self._unknowns)
        longest = max(map(len, terms.labels), default=0)
        charges = {q for n in lengths if n <= longest for q in alphabet.counts(n)}
        found = {
            q: slopes @ Loops(alphabet, [q], self._length).expansions(terms.labels)
            for q in sorted(charges | {alphabet.neutral})
        }
        least = 1e-12 * abs(slopes).max(initial=0)
        return {q: x for q, x in found.items() if q == alphabet.neutral or abs(x).max() > least}

    def _keys(self, charge: Charges, longest: int) -> Integers:
        """Of the words of a sector of G."""
        alphabet = self._alphabet
        parts = [alphabet.codes(n, charge) + alphabet.first_key(n) for n in range(1, longest + 1)]
        return np.concatenate([np.zeros(0, int), *parts])

    def _factor_of(self, charge: Charges) -> Values:
        sector = self._ansatz.sector(charge)
        self._ansatz.recursion.extend(self._blocks, self._cumulants)
        if (lower := sector.factor(self._blocks)) is None:
            raise StageError("G is not positive in every sector")
        return lower

    def _rung_loops_of(self, i: int, j: int) -> Integers:
        """[u, v] is the number of the loop u†·v, for all words of i and of j letters."""
        left, right = (np.arange(self._alphabet.d**n) for n in (i, j))
        return self._loops.numbers(self._alphabet.joined(left, i, right, j))

    def _gram(self, charge: Charges, longest: int) -> Values:
        """G between the words of `_keys`."""
        lengths = [n for n in range(1, longest + 1) if charge in self._alphabet.counts(n)]
        blocks = [[WordBlock(charge, n, m) for m in lengths] for n in lengths]
        for block in chain(*blocks):
            self._ansatz.recursion.plan(block)
        self._ansatz.recursion.extend(self._blocks, self._cumulants)
        return np.block([[self._blocks[block] for block in row] for row in blocks])

    def _tensor_power(self, gaps: _Gaps, longest: int) -> Sparse:
        """G ⊗ G ⊗ …, between tuples of gaps. It has a dense block for each tuple of charges."""
        alphabet, grams = self._alphabet, [np.ones((1, 1))]  # the first is the empty word's
        gram_of, place_of = np.zeros((2, alphabet.first_key(longest + 1)), int)  # by key
        for charge in {q for n in range(1, longest + 1) for q in alphabet.counts(n)}:
            keys = self._keys(charge, longest)
            gram_of[keys], place_of[keys] = len(grams), np.arange(len(keys))
            grams.append(self._gram(charge, longest))
        words = gaps.keys()
        kinds = np.ravel_multi_index(tuple(gram_of[words]), (len(grams),) * len(words))
        order = np.argsort(kinds, kind="stable").astype(np.int32)

        def block(tuples: Integers) -> _Triplets:
            factors = (grams[gram_of[w[0]]][place_of[w]][:, place_of[w]] for w in words[:, tuples])
            values = math.prod(factors, start=np.ones(1)).ravel()
            return _Triplets(np.repeat(tuples, len(tuples)), np.tile(tuples, len(tuples)), values)

        of_one_kind = np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1)
        return _assembled(map(block, of_one_kind), (gaps.size, gaps.size)).tocsr()

    def _xi(self, a: int) -> dict[int, tuple[Integers, Values]]:
        """The words and the coefficients of ξ_a, by length."""
        charge = self._alphabet.charges[a]
        lower, unit = self._factor(charge), self._keys(charge, self._length - 1) == 1 + a
        xi = solved(lower, solved(lower, unit.astype(float)), is_adjoint=True)
        spans = self._ansatz.sector(charge).spans()
        return {n: (self._alphabet.codes(n, charge), xi[span]) for n, span in spans.items()}

    def _opened(self, a: int, rungs: Word, gaps: _Gaps) -> Sparse:
        """ξ_a as a matrix [the rungs of these lengths, the gaps round them]."""
        d, xi, parts = self._alphabet.d, self._xis[a], []
        for shape in gaps.shapes:
            if (n := sum(shape) + sum(rungs)) in xi:
                codes, coefficients = xi[n]
                lengths = [shape[0], *chain(*zip(rungs, shape[1:], strict=True))]  # gap, rung, gap
                sizes = [d**n for n in lengths]
                stretches = np.unravel_index(codes, sizes)
                in_rungs = np.ravel_multi_index(stretches[1::2], sizes[1::2])
                in_gaps = np.ravel_multi_index(stretches[::2], sizes[::2]) + gaps.starts[shape]
                parts.append(_Triplets(in_rungs, in_gaps, coefficients))
        return _assembled(parts, (d ** sum(rungs), gaps.size)).tocsr()

    def _first_derivatives(self) -> Iterator[Sparse]:
        """For each letter, G_w ξ as a matrix [key of a word, w].

        The rung v of ξ = (left, v, right) becomes any u with u†·v = w, and G acts on both gaps.
        """
        alphabet, d, length = self._alphabet, self._alphabet.d, self._length
        gaps = _Gaps(alphabet, 2, length - 2)
        on_gaps = self._tensor_power(gaps, length - 2).T.tocsr()
        first_keys, keys = np.array([*map(alphabet.first_key, range(length))]), gaps.keys()
        gap_lengths = np.searchsorted(first_keys, keys, side="right") - 1
        (lefts, rights), total_length = keys - first_keys[gap_lengths], gap_lengths.sum(axis=0)

        def with_new_rung(ladder: Sparse, i: int, j: int) -> _Triplets:
            """u has i letters, and v has j."""
            fits = total_length[ladder.col] + i < length
            loops = self._rung_loops(i, j)[:, ladder.row[fits]]
            u, entry = np.nonzero(loops < self._loops.size)
            gap = ladder.col[fits][entry]
            codes = (lefts[gap] * d**i + u) * d ** gap_lengths[1, gap] + rights[gap]
            words = codes + first_keys[total_length[gap] + i]
            return _Triplets(words, loops[u, entry], ladder.data[fits][entry])

        for a in range(d):
            parts = []
            for j in range(1, length):
                ladder = (self._opened(a, (j,), gaps) @ on_gaps).tocoo()
                parts += [with_new_rung(ladder, i, j) for i in range(1, length - j + 1)]
            yield _assembled(parts, (alphabet.first_key(length), self._loops.size)).tocsc()

    def _second_derivatives(self) -> dict[Charges, Values]:
        """Σ_a ξ† G_{v†w} ξ in each sector: the bra's rungs u, u2 meet the ket's w, w2."""
        d, length, size = self._alphabet.d, self._length, self._loops.size
        # The matrices of all sectors lie in one flat array; its last place takes all else.
        row_start, column, spans, end = np.zeros(size + 1, int), np.zeros(size + 1, int), {}, 0
        for charge, loops in self._sectors.items():
            members, places = self._loops.numbers(loops.keys), np.arange(loops.size)
            row_start[members], column[members] = end + places * loops.size, places
            spans[charge], end = slice(end, end + loops.size**2), end + loops.size**2
        row_start[size], total = end, np.zeros(end + 1, self._cumulants.dtype)
        rung_lengths = [(i, k) for i, k in product(range(1, length), repeat=2) if i + k < length]
        gaps = _Gaps(self._alphabet, 3, length - 3)
        on_gaps = self._tensor_power(gaps, length - 3) if rung_lengths else None
        for a in range(d):
            opened = {pair: self._opened(a, pair, gaps) for pair in rung_lengths}
            bras = {pair: matrix.conj() for pair, matrix in opened.items()}
            for j, j2 in rung_lengths:
                kets = (on_gaps @ opened[j, j2].T).tocsr()
                for i, i2 in (n for n in rung_lengths if max(n[0] + j, n[1] + j2) <= length):
                    terms = (bras[i, i2] @ kets).tocoo()
                    (u, u2), (w, w2) = np.divmod(terms.row, d**i2), np.divmod(terms.col, d**j2)
                    first, second = self._rung_loops(j, i)[w, u], self._rung_loops(i2, j2)[u2, w2]
                    np.add.at(total, row_start[first] + column[second], terms.data)
        halves = {q: total[span].reshape(self._sectors[q].size, -1) for q, span in spans.items()}
        return {charge: half + half.conj().T for charge, half in halves.items()}

    def _kinetic_hessians(self) -> dict[Charges, Values]:
        alphabet = self._alphabet
        totals = {charge: -part for charge, part in self._second_derivatives().items()}
        for of_letter, derivatives in zip(alphabet.charges, self._first_derivatives(), strict=True):
            for charge, loops in self._sectors.items():
                words = self._keys(moved := alphabet.minus(of_letter, charge), self._length - 1)
                if len(words):
                    columns = derivatives[:, self._loops.numbers(loops.keys)].tocsr()[words]
                    whitened = solved(self._factor(moved), columns.toarray())
                    totals[charge] += 2 * whitened.conj().T @ whitened
        return {charge: total / 8 for charge, total in totals.items()}

    def _joining(self, charge: Charges) -> Values:
        """Ω[u, v†] = Σ_a Σ G[u′†, v′†], over the rotations a·u′ of u and a·v′ of v."""
        alphabet, loops = self._alphabet, self._sectors[charge]
        rotations = defaultdict(list)  # by their first letter: [0] the rest's key, [1] the loop
        for n, codes in loops.codes.items():
            numbers = np.flatnonzero(loops.lengths == n)
            for _ in range(n * (n > 1)):
                codes = alphabet.rotated(codes, n)
                firsts, rests = np.divmod(codes, alphabet.d ** (n - 1))
                keys = alphabet.reversed(rests, n - 1) + alphabet.first_key(n - 1)
                for a in np.unique(firsts).tolist():
                    rotations[a].append(np.array([keys, numbers])[:, firsts == a])
        total = np.diag(loops.lengths == 1).astype(self._cumulants.dtype)
        for a, parts in rotations.items():
            of_rest, (keys, numbers) = alphabet.minus(alphabet.charges[a], charge), np.hstack(parts)
            lower = self._factor(of_rest)  # G = lower·lower†
            places = np.asarray(self._keys(of_rest, self._length - 1).searchsorted(keys))
            incidence = _Triplets(numbers, places, np.ones(len(keys)))
            counts = _assembled([incidence], (loops.size, len(lower)))
            root = counts.tocsr() @ lower
            total += root @ root.conj().T
        return total

    def matrices(self) -> Iterator[tuple[Charges, Values, Values]]:
        """Ω and V_eff″ of each sector, between its loops."""
        symmetry = self._alphabet.symmetry
        potential = Evaluator(in_cumulants(self._potential, self._length, symmetry.projection))
        labels = [*potential.labels]
        curvatures = potential.hessian(self._ansatz.of_matrices(labels) @ self._unknowns)
        columns = self._loops.expansions(labels).tocsc()
        adjoint_columns = self._loops.expansions([*map(reverse, labels)]).conj().tocsc()
        for charge, hessian in self._kinetic_hessians().items():
            members = self._loops.numbers(self._sectors[charge].keys)
            of_U = adjoint_columns[:, members].T @ curvatures @ columns[:, members]
            yield charge, self._joining(charge), hessian + (of_U.real if symmetry.is_real else of_U)

    def _frames(self, charge: Charges) -> dict[str, Sparse]:
        loops = self._sectors[charge]
        if self._alphabet.symmetry.projection.transposed:
            return {"": even_and_odd(loops.reversed(is_adjoint=False), (-1) ** loops.lengths)[0]}
        if not self._alphabet.symmetry.is_reversible:
            return {"": even_and_odd(np.arange(loops.size))[0]}
        even, odd = even_and_odd(loops.reversed(is_adjoint=False))
        return {"even under reversal": even, "odd under reversal": odd}

    def modes(self, accuracy: float) -> list[Mode]:
        found, typical = [], max(float(abs(xi[1][1]).max()) for xi in self._xis)
        for charge, *matrices in self.matrices():
            for reversal, frame in self._frames(charge).items():
                joining, hessian = (frame.T @ matrix @ frame for matrix in matrices)
                slopes = self._slopes[charge] @ frame if self._slopes else None
                text = ", ".join(filter(None, [*charge_text(self._alphabet, charge), reversal]))
                problem = joined(joining, hessian, slopes)
                found += normal_modes(problem, accuracy, typical, text, self._classes[charge])
        return found
