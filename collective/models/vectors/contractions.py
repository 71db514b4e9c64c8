"""Joining and splitting of scalar products: each pair of equal vectors is contracted.

Δσ(a, b) = 2N δ_ab
Ω(σ(a, b), σ(c, e)) = δ_ac σ(b, e) + δ_ae σ(b, c) + δ_bc σ(a, e) + δ_be σ(a, c)
"""

import itertools
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from collective.algebra.letters import Letter, Role
from collective.algebra.products import Product, product, vectors_of
from collective.algebra.signs import Signed
from collective.algebra.spelling import Spelling
from collective.engine.gaussian.laplacian import Contractions, Laplacian

_ROLES = [*Role]
_ROLE = 2**20  # from the number of a vector in one role to that in the next


def _laplacian(distance: int) -> Laplacian:
    """Two vectors are contracted if their numbers are this far apart."""

    def splitting(label: Product) -> Contractions:
        a, b = vectors_of(label)
        return (((), 2, 1),) if b - a == distance else ()

    @lru_cache(maxsize=2**16)
    def joining(left: Product, right: Product) -> Contractions:
        (a, b), (c, e) = vectors_of(left), vectors_of(right)
        ends = itertools.product(((a, b), (b, a)), ((c, e), (e, c)))
        joined = Counter(product(u, v) for (x, u), (y, v) in ends if abs(x - y) == distance)
        return tuple(((label,), weight, 0) for label, weight in joined.items())

    return Laplacian(splitting, joining)


def _letters(label: Product) -> list[Letter]:
    return [Letter(a % _ROLE, _ROLES[a // _ROLE]) for a in vectors_of(label)]


def _label(letters: Iterable[Letter]) -> Signed:
    return 1, product(*(letter.number + _ROLE * _ROLES.index(letter.role) for letter in letters))


LAPLACIAN, LOWERING_LAPLACIAN = _laplacian(0), _laplacian(_ROLE * _ROLES.index(Role.LOWERING))
SPELLING = Spelling(_letters, _label)
