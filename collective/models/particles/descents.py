"""The basis in closed form at d = 2, for every N, and straightening onto it.

It is due to Allen, and to Bergeron and Lamontagne, with a bijection of Garsia and Gessel.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, reduce
from typing import Any, SupportsIndex

import sympy

from collective.algebra.building import to_expr
from collective.algebra.factors import runs
from collective.algebra.fields import Expr
from collective.algebra.polynomial import (
    MAX_TERMS,
    Polynomial,
    combine,
    multiply,
    rational_parts,
    times,
)
from collective.algebra.reduction import Reduction
from collective.algebra.words import (
    WordLike,
    Words,
    add,
    as_word,
    as_words,
    axis_word,
    multidegree_of,
)
from collective.models.particles.coordinates import read_particles
from collective.models.particles.counting import bounded_count, multisets
from collective.models.particles.gamma import from_gamma, to_gamma
from collective.models.particles.relations import relation
from collective.models.particles.series import top_degree
from collective.notation.reading import ExprLike
from collective.support.arguments import integer, is_list, particles
from collective.support.display import Listing, printable
from collective.support.limits import count_text, require_at_most
from collective.support.public import Reduced, call
from collective.support.table import Summarised

MAX_DESCENT_N = 10_000
MAX_STRAIGHTENED_TERMS = 200_000
_MAX_EXPANDED_TERMS = 5000
_MAX_EXPANDED_WORDS = 8

Permutation = tuple[int, ...]  # the images of 0, …, N − 1


class Gamma(sympy.Expr):  # type: ignore[misc]
    """Γ(words), left unexpanded because it has too many terms; `doit()` is `trace_relation`.

    >>> import collective as cf
    >>> cf.Gamma((1, 0), (0, 1)).doit()
    phi(0, 1)*phi(1, 0) - phi(1, 1)
    """

    is_commutative, is_number = True, False

    def __new__(cls, *words: WordLike) -> Any:
        return super().__new__(cls, *(sympy.Tuple(*word) for word in as_words(words)))

    @property
    def words(self) -> Words:
        return tuple(tuple(map(int, word)) for word in self.args)

    def doit(self, **_: object) -> Expr:
        return to_expr(relation(self.words))

    _in_fields = doit

    def _latex(self, printer: Any) -> str:
        return r"\Gamma" + str(printer._print(sympy.Tuple(*self.args)))


def _inverse(permutation: Sequence[int]) -> Permutation:
    return tuple(sorted(range(len(permutation)), key=permutation.__getitem__))


def _descents_from(permutation: Permutation) -> list[int]:
    """For each i, the number of j ≥ i with σ(j) > σ(j + 1)."""
    falls = [a > b for a, b in itertools.pairwise(permutation)]
    return list(itertools.accumulate(falls[::-1], initial=0))[::-1]


def _diagram(permutation: Permutation) -> Words:
    """The words of all N particles, in descending order."""
    second = _descents_from(_inverse(permutation))
    permuted = map(second.__getitem__, permutation)
    return tuple(zip(_descents_from(permutation), permuted, strict=True))


def _standardised(diagram: Words) -> Permutation:
    """The permutation whose own diagram differs from this descending one by two partitions."""
    return _inverse(sorted(range(len(diagram)), key=lambda i: -diagram[i][1]))


def _element(permutation: Permutation) -> Expr:
    words = tuple(sorted(filter(any, _diagram(permutation))))
    multiplicities = tuple(count for _, count in runs(words))
    limit = _MAX_EXPANDED_TERMS
    is_short = len(words) <= _MAX_EXPANDED_WORDS or (
        len(multiplicities) <= 4 and bounded_count(len(words), multiplicities, limit) <= limit
    )
    return to_expr(from_gamma({words: 1})) if is_short else Gamma(*words)


def _height(diagram: Words) -> tuple[list[int], list[int], Words]:
    return [a for a, _ in diagram], sorted((b for _, b in diagram), reverse=True), diagram


def _times_elementary(orbits: dict[Words, int], axis: int, k: int) -> dict[Words, int]:
    """e_k of one coordinate raises k of the particles, in every way."""
    result: dict[Words, int] = defaultdict(int)
    for diagram, c in orbits.items():
        partial: list[tuple[Words, int, int]] = [((), k, c)]
        for word, count in runs(diagram):
            raised = add(word, axis_word(2, axis, 1))
            partial = [
                (
                    words + (raised,) * n + (word,) * (count - n),
                    left - n,
                    ways * math.comb(count, n),
                )
                for words, left, ways in partial
                for n in range(min(count, left) + 1)
            ]
        for words, left, ways in partial:
            if not left:
                result[tuple(sorted(words, reverse=True))] += ways
    return result


class DescentBasis(Summarised):
    """N! invariants that are a free basis over the primaries at d = 2. Made by `descent_basis`.

    >>> import collective as cf
    >>> list(cf.descent_basis(2))
    [1, phi(0, 1)*phi(1, 0) - phi(1, 1)]
    """

    def __init__(self, N: SupportsIndex) -> None:
        self.N = particles(N)
        require_at_most(self.N, MAX_DESCENT_N, "the descent basis", "as its N")

    def __reduce__(self) -> Reduced:
        return call(DescentBasis, self.N)

    def _facts(self) -> dict[str, object]:
        return {"N": self.N, "size": count_text(self.size)}

    @property
    def size(self) -> int:
        """N!."""
        return printable(math.factorial(self.N))

    def __iter__(self) -> Iterator[Expr]:
        return map(_element, itertools.permutations(range(self.N)))

    def __getitem__(self, index: SupportsIndex | Sequence[SupportsIndex]) -> Expr:
        """By a permutation of 1, …, N, or by its place in their lexicographic order."""
        if is_list(index):
            images = tuple(n - 1 for n in as_word(index, name="a permutation"))
            if sorted(images) != list(range(self.N)):
                raise ValueError(f"{index} is no permutation of 1, …, {self.N}")
            return _element(images)
        place = integer(index, "an index", -math.inf)  # type: ignore[arg-type]
        if not -self.size <= place < self.size:
            raise IndexError(f"the basis has {count_text(self.size)} elements")
        digits, left = [], list(range(self.N))
        for radix in range(1, self.N + 1):
            place, digit = divmod(place, radix)
            digits.append(digit)
        return _element(tuple(left.pop(digit) for digit in digits[::-1]))

    def _padded(self, words: Words) -> Words:
        return (*sorted(words, reverse=True), *[(0, 0)] * (self.N - len(words)))

    def at(self, bidegree: WordLike) -> tuple[Expr, ...]:
        """The elements of one bidegree, which is (maj σ, maj σ⁻¹).

        >>> import collective as cf
        >>> cf.descent_basis(40).at((1, 1))
        (phi(0, 1)*phi(1, 0) - phi(1, 1),)
        """
        target = as_word(bidegree, 2, "the bidegree")
        if max(target) > top_degree(self.N):
            return Listing()
        count = bounded_count(self.N, target, MAX_TERMS)
        require_at_most(min(count, self.size), MAX_TERMS, f"listing bidegree {target}", "diagrams")
        if self.size < count:
            permutations = itertools.permutations(range(self.N))
            found = [p for p in permutations if multidegree_of(_diagram(p), 2) == target]
        else:
            diagrams = map(self._padded, multisets(target, 0, self.N))
            found = [p for diagram in diagrams if _diagram(p := _standardised(diagram)) == diagram]
        return Listing(map(_element, sorted(found)))

    def _straightened(self, gammas: Polynomial) -> Iterator[tuple[Permutation, Words, Fraction]]:
        """The terms c·Π e_k·element, highest first; each e_k is given as (axis, k)."""

        def orbit_weight(diagram: Words) -> Fraction:
            """Γ is this multiple of the sum over all N! orders of the particles."""
            return Fraction(1, math.factorial(diagram.count((0, 0))))

        left = {(A := self._padded(words)): c * orbit_weight(A) for words, c in gammas.items()}
        while left:
            top = max(left, key=_height)
            permutation = _standardised(top)
            least, factors = _diagram(permutation), []
            for axis in range(2):
                columns = (sorted((word[axis] for word in A), reverse=True) for A in (top, least))
                excess = [a - b for a, b in zip(*columns, strict=True)]
                factors += [(axis, sum(n > height for n in excess)) for height in range(excess[0])]
            product = reduce(lambda orbits, e: _times_elementary(orbits, *e), factors, {least: 1})
            if max(product, key=_height) != top:
                raise ArithmeticError(f"straightening is not triangular at {top}")
            c = left[top] / product[top]
            yield permutation, tuple(factors), c / orbit_weight(least)
            for diagram, ways in product.items():
                left[diagram] = left.get(diagram, 0) - c * ways
                if not left[diagram]:
                    del left[diagram]

    def reduce(self, expr: ExprLike) -> Reduction:
        """{element: polynomial in the primaries}, by straightening and with no linear algebra.

        >>> import collective as cf
        >>> cf.descent_basis(3).reduce("phi(1,1)")
        phi(0, 1)*phi(1, 0) - (phi(0, 1)*phi(1, 0) - phi(1, 1))
        """
        gammas = to_gamma(read_particles(expr, self.N, 2), self.N)
        for bidegree in {multidegree_of(words, 2) for words in gammas}:
            count = bounded_count(self.N, bidegree, MAX_STRAIGHTENED_TERMS)
            work = f"the reduction at {bidegree}"
            require_at_most(count, MAX_STRAIGHTENED_TERMS, work, "terms or more")

        @cache
        def in_primaries(factors: Words) -> Polynomial:
            if not factors:
                return {(): 1}
            axis, k = factors[0]
            elementary = from_gamma({(axis_word(2, axis, 1),) * k: Fraction(1, math.factorial(k))})
            return multiply(elementary, in_primaries(factors[1:]))

        terms = defaultdict(list)
        for constant, part in rational_parts(gammas).items():
            for permutation, factors, c in self._straightened(part):
                terms[permutation].append((times(constant, c), in_primaries(factors)))
        sums = ((p, combine(*terms[p])) for p in sorted(terms))
        return Reduction((_element(p), to_expr(c)) for p, c in sums if c)


def descent_basis(N: SupportsIndex) -> DescentBasis:
    """For each permutation σ, the Γ of the words (d_i(σ), d_σ(i)(σ⁻¹)) that are not zero.

    Here d_i(σ) is the number of j ≥ i with σ(j) > σ(j + 1). An element of more than a few
    thousand terms is given as an unexpanded `Gamma`.

    >>> import collective as cf
    >>> basis = cf.descent_basis(3)
    >>> basis.size, basis[(2, 1, 3)]
    (6, phi(0, 1)*phi(1, 0) - phi(1, 1))
    """
    return DescentBasis(N)
