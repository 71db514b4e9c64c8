"""Matrix elements of k-body operators between occupation states.

Such an operator is Σ V[α, β] B†_α B_β, where B_β takes out a state of k particles. So no
intermediate state leaves the truncation, and the entries are those of the untruncated operator.
Multiplication by Γ(w1, …, wk) is one, with V = Σ_orders ⊗_j x^wj.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from collective.algebra.words import Word, Words
from collective.engine.entries import Entries, Numbers, summed, weighted
from collective.linalg.arrays import Floats, Integers, Values, index_type
from collective.models.particles.fock.occupations import Occupations, Removal, ragged_range
from collective.models.particles.species import choices_of

_TERMS_AT_ONCE = 2**17


class Embedding:
    """An operator on the particles taken out, times one on the rest or else the identity.

    The second column of `outer.values` is the absolute sum of the terms in the first.
    """

    def __init__(self, removal: Removal, outer: Entries, inner: Entries | None = None) -> None:
        self._removal, self._outer, self._inner = removal, summed([outer]), inner
        self.is_plain, self.is_complex = inner is None, np.iscomplexobj(outer.values)
        # For each rest, a row of the states that it makes with the parts up to its highest.
        self._lengths = np.zeros(len(removal.rest), dtype=np.int64)
        np.maximum.at(self._lengths, removal.r, removal.p + 1)
        order = np.argsort(self._lengths, kind="stable")
        self._offsets = np.empty_like(order)
        self._offsets[order] = np.cumsum(self._lengths[order]) - self._lengths[order]
        self._entry = np.full(self._lengths.sum(), -1, dtype=index_type(len(removal.r)))
        self._entry[self._offsets[removal.r] + removal.p] = np.arange(len(removal.r))
        self._keys = self._outer.rows.astype(np.int64) * len(removal.parts) + self._outer.columns
        self._starts = np.searchsorted(self._outer.rows, np.arange(len(removal.parts) + 1))

    def _reach(self, r: Integers, p: Integers) -> Integers:
        limits = p.astype(np.int64) * len(self._removal.parts) + self._lengths[r]
        return np.searchsorted(self._keys, limits) - self._starts[p]

    def costs(self, size: int) -> Floats:
        """About how many terms each state's row is made of."""
        removal = self._removal
        terms = self._reach(removal.r, removal.p)
        if self._inner is not None:
            widths = np.bincount(self._inner.rows, minlength=len(removal.rest))
            terms = np.diff(self._starts)[removal.p] * widths[removal.r]
        return np.bincount(removal.state, terms, size).astype(float)

    def terms(self, start: int, stop: int) -> Entries:
        """Those of some rows, not yet added up, with both columns of values."""
        removal, outer = self._removal, self._outer
        span = slice(*np.searchsorted(removal.state, np.array([start, stop], removal.state.dtype)))
        rows, r, p, factor = (array[span] for array in removal[:4])
        if self._inner is not None:
            first, end = (np.searchsorted(self._inner.rows, r + n) for n in (0, 1))
            owner, step = ragged_range(end - first)
            places = first[owner] + step
            rows, r, p = rows[owner], self._inner.columns[places], p[owner]
            factor = factor[owner] * self._inner.values[places]
        owner, step = ragged_range(self._reach(r, p))
        element = self._starts[p][owner] + step
        entry = self._entry[self._offsets[r][owner] + outer.columns[element]]
        inside = entry >= 0
        owner, element, entry = owner[inside], element[inside], entry[inside]
        values = outer.values[element] * (factor[owner] * removal.factor[entry])[:, None]
        return Entries(rows[owner], removal.state[entry], values)

    def applier(self, size: int, column: int = 0) -> Callable[[Values], Values]:
        """The product with a vector, without the matrix; `column` 1 takes absolute values."""
        from scipy.sparse import csr_array

        removal, (rows, columns, values) = self._removal, self._outer
        factor = abs(removal.factor) if column else removal.factor
        places = (self._offsets[removal.r] + removal.p).astype(index_type(len(self._entry)))
        spread = csr_array((factor, (places, removal.state)), shape=(len(self._entry), size))
        outer = csr_array((values[:, column], (rows, columns)), shape=(len(removal.parts),) * 2)
        lengths, counts = np.unique(self._lengths, return_counts=True)
        blocks = [outer[:n, :n] for n in lengths]
        blocks = [b.toarray() if b.nnz * 8 > b.shape[0] ** 2 else b for b in blocks]
        ends = np.cumsum(lengths * counts)[:-1]

        def apply(vector: Values) -> Values:
            pieces = np.split(spread @ vector, ends)
            pairs = zip(blocks, pieces, strict=True)
            images = ((B @ piece.reshape(-1, B.shape[0]).T).T.ravel() for B, piece in pairs)
            return np.asarray(spread.T @ np.concatenate(list(images)))

        return apply


def row_chunks(embeddings: Sequence[Embedding], size: int) -> Iterator[tuple[float, Entries]]:
    """The terms of all rows, last rows first, each time with the share of the work done."""
    costs = np.cumsum(sum((part.costs(size) for part in embeddings), np.ones(size)))
    cuts = np.searchsorted(costs, np.arange(0, costs[-1] if size else 0, _TERMS_AT_ONCE))
    for start, stop in reversed(list(pairwise(np.unique([*cuts, size])))):
        parts = [embedding.terms(start, stop) for embedding in embeddings]
        done = 1 - (costs[start - 1] if start else 0) / costs[-1]
        yield done, Entries(*map(np.concatenate, zip(*parts, strict=True)))


class GammaBuilder:
    """Γ's between states of just as many particles as they have words."""

    def __init__(self, position: Callable[[Word], Entries], numbers: Numbers) -> None:
        self._position, self._numbers = position, numbers

    def embeddings(
        self, states: Occupations, words: Words, weight: object = None
    ) -> list[Embedding]:
        """One for each species that the last word may belong to."""
        found, outer = [], weighted(self._position(words[-1]), weight)
        for kinds in choices_of(states.species, 1):
            removal = states.removal(kinds, self._numbers)
            inner = self.entries(removal.rest, words[:-1]) if words[:-1] else None
            found.append(Embedding(removal, outer, inner))
        return found

    def entries(self, states: Occupations, words: Words) -> Entries:
        chunks = row_chunks(self.embeddings(states, words), len(states))
        parts = [summed([chunk._replace(values=chunk.values[:, 0])]) for _, chunk in chunks]
        return Entries(*map(np.concatenate, zip(*parts[::-1], strict=True)))
