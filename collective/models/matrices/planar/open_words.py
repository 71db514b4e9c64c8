"""The Hamiltonian of adjoint states f(X)·Ψ0 at N = ∞, where f is a sum of open words.

A gap is a stationary value of D/(2G). D[u, v] is G with one more rung, which joins a letter of u to
the same letter of v. So it is the derivative of G, if the covariance grows by the unit matrix.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from collective.algebra.loops import Loop, closed
from collective.engine.saddle.fluctuations import even_and_odd
from collective.linalg.arrays import Floats, Integers, Sparse, Values
from collective.models.matrices.planar.alphabet import Alphabet, Charges
from collective.models.matrices.planar.fisher import Ansatz, GramSector, solved

OUTSIDE = "outside the Lie algebra"


class WordHamiltonian(NamedTuple):
    """Between words that are made orthonormal in the order of their lengths."""

    matrix: Values
    lengths: Integers
    to_words: Values  # [state, word]: from coefficients on the Appell polynomials to components
    is_positive_to: int  # so many letters, and the words end there

    def corner(self, letters: int) -> Values:
        size = int((self.lengths <= letters).sum())
        return self.matrix[:size, :size]


def gram_and_energy(
    ansatz: Ansatz, unknowns: Floats, d: int, sectors: Sequence[GramSector]
) -> Iterator[tuple[Values, Values]]:
    """G and D of each sector."""
    cumulants = ansatz.embedding @ unknowns
    widening = ansatz.embedding @ ansatz.gaussian(np.zeros(d), np.eye(d))
    blocks = ansatz.recursion.extend({}, cumulants)
    slopes = ansatz.recursion.push(blocks, cumulants, widening)
    for sector in sectors:
        G, D = (np.tril(sector.lower(part)) for part in (blocks, slopes))
        yield G + np.tril(G, -1).conj().T, D + np.tril(D, -1).conj().T


def hamiltonian(
    G: Values, D: Values, sector: GramSector, frame: Sparse, longest: int
) -> WordHamiltonian:
    """For the columns of the frame, up to the last length at which G is positive."""
    from scipy.linalg import get_lapack_funcs

    of_words = np.repeat([*sector.sizes], [*sector.sizes.values()])
    lengths = of_words[abs(frame).argmax(axis=0)] if frame.shape[1] else of_words[:0]
    G, D = (frame.T @ matrix @ frame for matrix in (G, D))
    lower, failed_row = get_lapack_funcs("potrf", [G])(G, lower=True) if len(G) else (G, 0)
    size = int((lengths < lengths[failed_row - 1]).sum()) if failed_row else len(G)
    lower = lower[:size, :size]
    matrix = solved(lower, solved(lower, D[:size, :size]).conj().T) / 2 if size else lower
    reached = int(lengths[failed_row - 1]) - 1 if failed_row else longest
    return WordHamiltonian(matrix, lengths[:size], lower.conj().T @ frame[:, :size].T, reached)


def frames(alphabet: Alphabet, charge: Charges, sector: GramSector) -> dict[str, Sparse]:
    """By the sign under reversal. O(N) and Sp(N) have first the words that are −wᵀ."""
    images, signs = [], []
    for n, span in sector.spans().items():
        codes = alphabet.codes(n, charge)
        images.append(span.start + np.searchsorted(codes, alphabet.reversed(codes, n, False)))
        signs.append(np.full(len(codes), -((-1) ** n)))
    reverses = np.concatenate(images)
    if alphabet.symmetry.projection.transposed:
        inside, outside = even_and_odd(reverses, np.concatenate(signs))
        return {"": inside, OUTSIDE: outside}
    if not alphabet.symmetry.is_reversible:
        return {"": even_and_odd(np.arange(len(reverses)))[0]}
    even, odd = even_and_odd(reverses)
    return {"even under reversal": even, "odd under reversal": odd}


def in_appell_terms(
    words: Mapping[str, complex], moment: Callable[[Loop], complex]
) -> dict[str, complex]:
    """A word is the sum of A_v over its subwords v, times the means of the gaps between them."""

    @cache
    def terms(word: str) -> dict[str, complex]:
        total = defaultdict(complex, {"": moment(closed(word))})
        for place, letter in enumerate(word):
            for rest, c in terms(word[place + 1 :]).items():
                total[letter + rest] += moment(closed(word[:place])) * c
        return total

    found: dict[str, complex] = defaultdict(complex)
    for word, coefficient in words.items():
        for subword, c in terms(word).items():
            found[subword] += coefficient * c
    return {word: c for word, c in found.items() if word and c}


def charges_in(alphabet: Alphabet, terms: Mapping[str, complex], longest: int) -> list[Charges]:
    """That these words of the matrices have a part of."""
    found = set()
    for word in (word for word in terms if len(word) <= longest):
        codes, _ = alphabet.expanded(word)
        charges = alphabet.counts(len(word))
        found |= {q for q in charges if np.isin(codes, alphabet.codes(len(word), q)).any()}
    return sorted(found)


def coefficients(
    alphabet: Alphabet, charge: Charges, sector: GramSector, terms: Mapping[str, complex]
) -> Values:
    """Of the words of a sector. Longer terms are left out."""
    spans, total = sector.spans(), np.zeros(sum(sector.sizes.values()), complex)
    for word, c in terms.items():
        if len(word) in spans:
            own, (codes, weights) = alphabet.codes(len(word), charge), alphabet.expanded(word)
            _, places, chosen = np.intersect1d(own, codes, return_indices=True)
            total[spans[len(word)].start + places] += c * weights[chosen]
    return total
