"""Joining and splitting of scalar products: each pair of equal vectors is contracted.

Δσ(a, b) = 2N δ_ab
Ω(σ(a, b), σ(c, e)) = δ_ac σ(b, e) + δ_ae σ(b, c) + δ_bc σ(a, e) + δ_be σ(a, c)
"""

from collections import Counter
from functools import lru_cache

from collective.algebra.products import Product, product, vectors_of
from collective.algebra.substitution import Spelling
from collective.engine.gaussian.laplacian import Contractions, Laplacian
from collective.engine.singlets.wick import Copies

_COPY = 2**20  # from the number of a vector to that of its copy


def _laplacian(distance: int) -> Laplacian:
    """Two vectors are contracted if their numbers are this far apart."""

    def splitting(label: Product) -> Contractions:
        a, b = vectors_of(label)
        return (((), 2, 1),) if b - a == distance else ()

    @lru_cache(maxsize=2**16)
    def joining(left: Product, right: Product) -> Contractions:
        (a, b), (c, e) = vectors_of(left), vectors_of(right)
        joined = Counter(
            product(kept, other_kept)
            for taken, kept in ((a, b), (b, a))
            for other_taken, other_kept in ((c, e), (e, c))
            if abs(taken - other_taken) == distance
        )
        return tuple(((label,), weight, 0) for label, weight in joined.items())

    return Laplacian(splitting, joining)


def _woken(label: Product) -> tuple[int, Product] | None:
    a, b = vectors_of(label)
    return (1, product(a, b - 2 * _COPY)) if b > 3 * _COPY else None


LAPLACIAN = _laplacian(0)
COPIES = Copies(
    copied=lambda label: product(*(a + _COPY for a in vectors_of(label))),
    identified=lambda label: (1, product(*(a % _COPY for a in vectors_of(label)))),
    laplacian=_laplacian(_COPY),
    dormant=lambda label: product(*(a + 3 * _COPY for a in vectors_of(label))),
    woken=_woken,
    spelling=Spelling(vectors_of, lambda numbers: (1, product(*numbers))),
    distance=_COPY,
    role=lambda letter: letter // _COPY,
)
