"""The proof that given invariants are primaries, by steps 3 to 5 of docs/methods/matrices.md."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from functools import cached_property

from collective.algebra.borders import label_degree
from collective.algebra.factors import Label
from collective.algebra.fields import total_degree
from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, words_in, words_up_to
from collective.engine.rings.expansions import expansions
from collective.engine.rings.invariants import Ring
from collective.engine.rings.quotient import Quotient
from collective.engine.rings.standard import PRIME, StandardBasis
from collective.linalg.fields import Modular
from collective.storage.checkpoint import Checkpoint
from collective.support.parallel import blas_threads_for
from collective.support.resources import Resources


class Prover:
    """Divides the polynomials in the generators by proposed primaries and by true relations."""

    def __init__(self, ring: Ring, prime: int = PRIME) -> None:
        self.ring, self.prime, self.standard = ring, prime, StandardBasis(ring, prime)
        # Once one proof has passed, the relations of these multidegrees generate all others.
        self.useful: list[Word] | None = None
        self.primaries: list[Polynomial] | None = None
        self.failure = ""
        self.resources = Resources()
        self.checkpoint: Checkpoint | None = None

    @cached_property
    def generators(self) -> list[Label]:
        if (known := self.ring.known_generators()) is not None:
            return known
        self._cover(self.ring.longest_generator)
        return self.standard.generators()

    def at_prime(self, prime: int) -> "Prover":
        """A second opinion, which needs no new search."""
        other = Prover(self.ring, prime)
        other.generators, other.useful = self.generators, self.useful
        return other

    def _cover(self, degree: int) -> list[Word]:
        multidegrees = words_up_to(degree, (degree,) * self.ring.d)
        self.standard.cover(multidegrees, self.resources, self.checkpoint)
        return [m for m in multidegrees if sum(m) == degree]

    def _divide_by_piece(self, quotient: Quotient, m: Word) -> int:
        """By the relations border = rules·basis; gives how many dimensions they remove."""
        if m not in self.standard.pieces:
            self.standard.cover(words_in(m), self.resources)
        basis, border, rules = self.standard.pieces[m]
        if not border:
            return 0
        images = quotient.images([*border, *basis], sum(m))
        rewritten = quotient.arithmetic.product(rules, images[len(border) :])
        return quotient.divide(quotient.arithmetic.minus(images[: len(border)], rewritten))

    def _divide_down_to(self, quotient: Quotient, wanted: int) -> Iterator[Word]:
        """By relations of the current degree; yields the multidegrees whose own were needed."""
        degree = quotient.degree
        if (known := self.ring.known_relations(degree)) is not None:
            quotient.divide_by(list(known))
            return
        for m in self._cover(degree) if self.useful is None else self.useful:
            is_needed = sum(m) == degree and len(quotient.basis(degree)) > wanted
            if is_needed and self._divide_by_piece(quotient, m):
                yield m

    def quotient(self, primaries: Sequence[Polynomial], counts: Sequence[int]) -> Quotient | None:
        """The quotient by these polynomials in the generators, if it has just these counts."""
        quotient = Quotient(self.generators, Modular(self.prime))
        useful: list[Word] = []
        # After as many empty degrees as the longest generator has, all are empty.
        end = len(counts) + max(map(label_degree, self.generators), default=0)
        with blas_threads_for(0) if self.useful is not None else nullcontext():
            for degree in range(1, end):
                quotient.advance()
                quotient.divide_by([p for p in primaries if total_degree(min(p)) == degree])
                wanted = counts[degree] if degree < len(counts) else 0
                if len(quotient.basis(degree)) > wanted:
                    useful += self._divide_down_to(quotient, wanted)
                if (left := len(quotient.basis(degree))) != wanted:
                    self.failure = (
                        f"they leave {left} invariants of degree {degree}, "
                        f"where a system of parameters leaves {wanted}"
                    )
                    return None
        self.useful = self.useful or useful
        return quotient

    def exact_relations(self, degree: int, resources: Resources) -> Iterator[list[Polynomial]]:
        """The useful relations of a degree over the rationals, in groups."""
        if (known := self.ring.known_relations(degree)) is not None:
            yield list(known)
            return
        for m in (m for m in self.useful or () if sum(m) == degree):
            self.standard.cover(words_in(m), resources)
            basis, border, _ = self.standard.pieces[m]
            rules = expansions(self.ring, basis, border, degree, resources)
            yield [
                {lead: -1} | {basis[place]: c for place, c in rule.items()}
                for lead, rule in zip(border, rules, strict=True)
            ]
