"""Joining and splitting of loops: each pair of equal matrices is contracted.

With the projection P(M) = Σ_c T^c tr(T^c M) = (M + trace·tr(M)/N + transposed·Mᵀ)/denominator:

tr(X u) tr(X v) → (tr(u v) + trace·tr(u) tr(v)/N + transposed·tr(u vᵀ))/denominator
tr(X u X v)     → (tr(u) tr(v) + trace·tr(u v)/N + form·transposed·tr(u vᵀ))/denominator

Fermionic letters bring the sign of their reordering.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from itertools import combinations, product

from collective.algebra.factors import Factors
from collective.algebra.letters import Letter, Role, in_role, letter_of
from collective.algebra.loops import Loop
from collective.algebra.projection import Projection, transposition_sign
from collective.algebra.signs import crossing_sign, signed_product
from collective.engine.gaussian.laplacian import Contractions, Laplacian
from collective.support.limits import require_at_most

Propagator = Callable[[Letter, Letter], int]  # of two letters side by side, in one of both orders

_MAX_CONTRACTED_LENGTH = 600


def with_itself(left: Letter, right: Letter) -> int:
    """It gives Δ, in the bosonic matrices."""
    return left == right and not left.is_odd


def with_lowering(left: Letter, right: Letter) -> int:
    """It gives 2∇·∇′, where ∇′ acts on the A."""
    return right.role == Role.FIELD and left == in_role(right, Role.LOWERING)


@cache
def laplacian(projection: Projection, propagator: Propagator, is_graded: bool) -> Laplacian:
    """Twice the sum over all pairs of letters, each contracted with this weight."""

    @cache
    def weight_of(a: str, b: str) -> int:
        left, right = letter_of(a), letter_of(b)
        return propagator(left, right) or crossing_sign(a, b) * propagator(right, left)

    @lru_cache(maxsize=2**16)
    def openings(loop: Loop) -> list[tuple[str, str, int]]:
        """Each letter with the word that follows it round the loop, and how often that occurs."""
        ways: dict[str, int] = defaultdict(int)
        for i in range(len(loop)):
            ways[loop[i:] + loop[:i]] += crossing_sign(loop[:i], loop[i:]) if is_graded else 1
        return [(word[0], word[1:], count) for word, count in ways.items()]

    transposed, form, trace_of = projection.transposed, projection.form, cache(projection.trace_of)
    loop_of = projection.loop

    def collected(pairs: Iterable[tuple[int, str, str, str]], is_splitting: bool) -> Contractions:
        """Of the ways in which contracting a letter leaves words u and v. An empty loop is N."""
        total: dict[tuple[Factors, int], int] = defaultdict(int)

        def together(weight: int, u: str, v: str, power: int) -> None:
            sign, loop = loop_of(u + v)
            total[((loop,), power) if loop else ((), power + 1)] += sign * weight

        def apart(weight: int, u: str, v: str, power: int) -> None:
            if u and v:
                sign, loops = signed_product((loop_of(u), loop_of(v)))
                total[loops, power] += sign * weight
            else:
                together(weight, u, v, power + 1)

        direct, crossed = (apart, together) if is_splitting else (together, apart)
        for ways, letter, u, v in pairs:
            direct(ways, u, v, 0)
            if trace := trace_of(letter):
                crossed(ways * trace, u, v, -1)
            if transposed:
                sign = transposition_sign(v) * (form if is_splitting else 1)
                together(ways * transposed * sign, u, v[::-1], 0)
        return tuple((loops, weight, power) for (loops, power), weight in total.items() if weight)

    @lru_cache(maxsize=2**17)
    def splitting(loop: Loop) -> Contractions:
        require_at_most(len(loop), _MAX_CONTRACTED_LENGTH, "the loop", "matrices to contract")
        terms = []
        for (i, a), (j, b) in combinations(enumerate(loop), 2):
            if weight := weight_of(a, b):
                u, v = loop[i + 1 : j], loop[j + 1 :] + loop[:i]
                sign = crossing_sign(loop[:i], loop[i:]) * crossing_sign(u, b) if is_graded else 1
                terms.append((2 * sign * weight, a, u, v))
        return collected(terms, is_splitting=True)

    @lru_cache(maxsize=2**18)
    def joining(left: Loop, right: Loop) -> Contractions:
        terms = []
        for (a, u, m), (b, v, n) in product(openings(left), openings(right)):
            if weight := weight_of(a, b):
                sign = crossing_sign(u, b) if is_graded else 1
                terms.append((sign * weight * m * n, a, u, v))
        return collected(terms, is_splitting=False)

    return Laplacian(splitting, joining, is_graded=is_graded, denominator=projection.denominator)
