"""The Hironaka decomposition of matrices, from that of their traceless parts."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache, reduce
from typing import Any

import flint
import numpy as np

from collective.algebra.borders import graded_label
from collective.algebra.building import to_expr
from collective.algebra.factors import Factors, removed
from collective.algebra.fields import total_degree, total_multidegree
from collective.algebra.loops import Loop, letter
from collective.algebra.polynomial import (
    Polynomial,
    collect,
    is_rational,
    multiply,
    rational_parts,
)
from collective.algebra.words import Word, graded
from collective.linalg.fields import Rational, as_fraction
from collective.linalg.modular import independent_rows
from collective.models.decomposition import Decomposition, Dependence, Eigenvalues
from collective.models.matrices.points import Matrices, as_sum, expansions
from collective.models.matrices.primaries import (
    MAX_SECONDARIES,
    Prover,
    is_within_reach,
    primary_count,
    sum_of_loops,
)
from collective.models.matrices.quotient import Quotient
from collective.models.matrices.reduction import Reducer
from collective.models.matrices.relations import traceless_part
from collective.models.matrices.series import numerator_over
from collective.models.matrices.standard import PRIME, by_multidegree
from collective.models.normal_forms import gathered
from collective.storage.checkpoint import Checkpoint
from collective.support.display import brief
from collective.support.limits import TooLargeError, require_at_most
from collective.support.progress import tracked
from collective.support.resources import Resources

MAX_PRODUCTS = 2000


@lru_cache(maxsize=8)
def _shared_prover(N: int, d: int) -> Prover:
    return Prover(N, d)


class MatrixDecomposition(Decomposition):
    """For U(N) the tr X_a are further primaries; all other loops serve as they stand."""

    method = "roots"

    def __init__(
        self, model: str, matrices: Matrices, resources: Resources, given: list[Polynomial] | None
    ) -> None:
        self.model, self.N, self.d, self.resources = model, matrices.N, matrices.d, resources
        self._matrices, self._given = matrices, given
        self._saved: list[Factors] | None = None
        if not is_within_reach(self.N, self.d):
            raise TooLargeError(
                f"the decomposition at N = {self.N}, d = {self.d} needs more relations than can be "
                "found; the limit is d = 7 at N = 2, d = 3 at N = 3, and d = 2 at N = 4"
            )
        require_at_most(self.N if self.d == 1 else 0, 60, "the ring of one matrix", "as its N")
        self._traces = [] if matrices.is_traceless else [letter(n + 1) for n in range(self.d)]
        if given is not None:
            self._check_form(given)

    def _check_form(self, given: list[Polynomial]) -> None:
        for p in given:
            if len(degrees := set(map(total_degree, p))) != 1 or 0 in degrees:
                raise ValueError(
                    f"a primary must be homogeneous and no constant, unlike {brief(to_expr(p))}"
                )
            if not all(map(is_rational, p.values())):
                raise ValueError(
                    f"a primary needs rational coefficients, unlike {brief(to_expr(p))}"
                )
        if len(given) != (wanted := primary_count(self.N, self.d) + len(self._traces)):
            raise ValueError(
                f"a system of parameters has {wanted} primaries here, not {len(given)}"
            )
        linear = [p for p in given if total_degree(min(p)) == 1]
        rows = [
            [flint.fmpq(*p.get((x,), 0).as_integer_ratio()) for x in self._traces] for p in linear
        ]
        if self._traces and not len(rows) == flint.fmpq_mat(rows).rank() == self.d:
            raise ValueError(f"the primaries must hold {self.d} independent sums of the tr X_a")

    @cached_property
    def _prover(self) -> Prover:
        """Rings share one, unless the work is to be done on workers or kept in a checkpoint."""
        is_plain = self.resources == Resources()
        prover = _shared_prover(self.N, self.d) if is_plain else Prover(self.N, self.d)
        if prover.primaries is None:
            folder = self.resources.checkpoint
            store = None if folder is None else Checkpoint(folder, self.N, self.d, "SU(N)")
            prover.primaries = prover.search(self.resources, store)
        return prover

    def primaries(self) -> list[Polynomial]:
        if self._given is not None:
            return self._given
        return [*(sum_of_loops([loop]) for loop in self._traces), *(self._prover.primaries or [])]

    def _rewritten(self, polynomial: Polynomial) -> Polynomial:
        """Modulo the tr X_a, as a polynomial in the generators."""
        standard, generators = self._prover.standard, set(self._prover.standard.generators())
        polynomial = traceless_part(polynomial)
        if all(generators.issuperset(factors) for factors in polynomial):
            return polynomial
        return standard.rewritten(polynomial, self.resources)

    @cached_property
    def _numerator(self) -> list[int]:
        degrees = Counter(total_degree(min(p)) for p in self.primaries())
        counts = numerator_over(self.N, self.d, self._matrices.is_traceless, degrees)
        if counts is None or min(counts) < 0:
            flaw = "is no polynomial" if counts is None else "has a negative term"
            raise ValueError(
                f"these are not a system of parameters: over their degrees, the numerator of the "
                f"Molien series {flaw}, so some other invariant does not vanish with them"
            )
        require_at_most(sum(counts), MAX_SECONDARIES, "the list of secondaries", "members")
        return counts

    @cached_property
    def _ideal(self) -> list[Polynomial]:
        """With coprime integer coefficients, which no prime turns all into zero."""
        return [dict(as_sum(p)[0]) for p in map(self._rewritten, self.primaries()) if p]

    @cached_property
    def _quotient(self) -> Quotient:
        counts = self._numerator
        if (quotient := self._prover.quotient(self._ideal, counts)) is None:
            raise ValueError(
                f"these are not a system of parameters: {self._prover.failure} (counted modulo "
                f"{PRIME}). They vanish together on matrices where some other invariant does not"
            )
        return quotient

    def sizes(self) -> tuple[int, int]:
        return len(self.primaries()), sum(self._numerator)

    def generators(self) -> list[Loop]:
        return [*self._traces, *self._prover.standard.generators()]

    def _list(self) -> list[Factors]:
        return self._saved or [s for basis in self._quotient.bases.values() for s in basis]

    def irreducibles(self) -> list[Loop]:
        return sorted((s[0] for s in self._list() if len(s) == 1), key=graded_label)

    def secondaries(self) -> Mapping[Word, Sequence[Factors]]:
        found = by_multidegree(dict.fromkeys(self._list(), 1), self.d)
        return {multidegree: list(group) for multidegree, group in found.items()}

    @cached_property
    def _reducer(self) -> Reducer:
        # A solve proves its own basis independent, so a saved list needs no new proof for this.
        return Reducer(
            self._matrices, self.primaries(), self._list(), self.irreducibles(), self.resources
        )

    def components(self, polynomial: Polynomial) -> dict[Factors, Polynomial]:
        reducer = self._reducer
        parts = (
            (constant, {s: reducer.as_polynomial(c) for s, c in reducer.form(part).items()})
            for constant, part in rational_parts(polynomial).items()
        )
        return gathered(parts, self.d)

    def emergent_basis(self, multidegrees: Sequence[Word]) -> list[tuple[Word, Factors]]:
        """The numbers of the primaries, and the secondary, of each basis element there."""
        return self._reducer.emergent_basis(multidegrees)

    def require_products(self, factors: Iterable[Factors] | None) -> None:
        count = len(self._list())
        require_at_most(
            count * (count if factors is None else 1), MAX_PRODUCTS, "the table", "products"
        )
        longest = max(map(len, self.irreducibles()), default=0)
        self._reducer.require_within_reach(len(self._numerator) - 1 + longest)

    @cached_property
    def _exact(self) -> Quotient:
        return Quotient(self._prover.standard.generators(), Rational())

    def _exact_up_to(self, degree: int) -> Quotient:
        """The same quotient over the rationals, from the useful relations made exact."""
        exact, standard = self._exact, self._prover.standard
        for n in tracked(range(exact.degree + 1, degree + 1), "exact relations"):
            exact.advance()
            wanted = self._quotient.basis(n)
            if not wanted:
                exact.divide(exact.arithmetic.identity(len(exact.basis(n))))
            if rows := [exact.image(p) for p in self._ideal if total_degree(min(p)) == n]:
                exact.divide(np.vstack(rows))
            for m in self._prover.useful or ():
                if sum(m) == n and len(exact.basis(n)) > len(wanted):
                    basis, border, _ = standard.pieces[m]
                    found = expansions(standard.matrices, basis, border, n, self.resources)
                    rules = (
                        {lead: -1} | {basis[place]: c for place, c in rule.items()}
                        for lead, rule in zip(border, found, strict=True)
                    )
                    exact.divide(np.vstack([exact.image(rule) for rule in rules]))
            if exact.basis(n) != wanted:
                raise ArithmeticError(f"the secondaries of degree {n} are not the standard ones")
        return exact

    def _is_empty(self, multidegree: Word) -> bool:
        return self.grade(multidegree) not in self.counts()

    def cutoffs(self) -> dict[Loop, int]:
        """A power that is not zero modulo the prime is not zero; the next is checked exactly."""

        def is_zero(power: Factors) -> bool:
            degree = total_degree(power)
            if self._is_empty(total_multidegree(power, self.d)):
                return True
            if self._quotient.images([power], degree).any():
                return False
            return not any(self._exact_up_to(degree).images([power], degree)[0])

        return {
            loop: next(q for q in itertools.count(1) if is_zero((loop,) * (q + 1)))
            for loop in self.irreducibles()
        }

    def groebner_basis(self) -> list[Polynomial]:
        relations: list[Polynomial] = []
        for n in range(self._quotient.degree + 1):
            for lead in self._quotient.border(n):
                relations.append({lead: 1})
                if not self._is_empty(total_multidegree(lead, self.d)):
                    [row] = self._exact_up_to(n).images([lead], n)
                    terms = zip(self._quotient.basis(n), row, strict=True)
                    relations[-1] |= {s: -as_fraction(c) for s, c in terms if c}
        return relations

    @cached_property
    def is_multigraded(self) -> bool:
        return all(len(by_multidegree(p, self.d)) == 1 for p in self.primaries())

    def grade(self, multidegree: Word) -> Word:
        return multidegree if self.is_multigraded else (sum(multidegree),)

    def counts(self) -> Mapping[Word, int]:
        return Counter(self.grade(total_multidegree(s, self.d)) for s in self._list())

    def dependences(self, monomials: Sequence[Factors]) -> list[Dependence]:
        groups = defaultdict(list)
        found: list[Dependence] = []
        for factors in monomials:
            groups[self.grade(total_multidegree(factors, self.d))].append(factors)
        for grade, group in sorted(groups.items(), key=lambda pair: graded(pair[0])):
            if grade not in self.counts():
                found += [(factors, {factors: 1}) for factors in group]
            elif len(independent_rows(self._images(self._quotient, group), PRIME)) < len(group):
                exact = self._exact_up_to(sum(grade))
                found += _dependent(group, self._images(exact, group))
        return found

    def _images(self, quotient: Quotient, monomials: Sequence[Factors]) -> Any:
        zero = quotient.arithmetic.zeros((1, len(quotient.basis(total_degree(monomials[0])))))
        one: Polynomial = {(): 1}
        products = (
            reduce(multiply, (self._rewritten({(loop,): 1}) for loop in factors), one)
            for factors in monomials
        )
        return np.vstack([quotient.image(p) if p else zero for p in products])

    def eigenvalues(self) -> Eigenvalues:
        powers = [letter(1) * n if n > 1 or self._traces else None for n in range(1, self.N + 1)]
        if self.d > 1 or sorted(map(list, self.primaries())) != [[(w,)] for w in powers if w]:
            raise ValueError("the Jacobian is known for bosons, and for one matrix in the tr X^k")
        return Eigenvalues([powers], 1)

    def progress_made(self) -> Any:
        return self.primaries(), self._list()

    def resume(self, progress: Any) -> None:
        self._given, self._saved = progress

    def restore(self, secondaries: list[Factors]) -> None:
        standard = set(secondaries)
        if Counter(map(total_degree, standard)) != Counter(dict(enumerate(self._numerator))):
            raise ValueError("its secondaries do not have the Molien degrees")
        if len(standard) < len(secondaries) or any(
            removed(s, loop) not in standard for s in standard for loop in s
        ):
            raise ValueError("its secondaries cannot be standard monomials")
        self._saved = secondaries


def _dependent(monomials: Sequence[Factors], images: Any) -> list[Dependence]:
    """The columns without a pivot, each with the relation that the echelon form gives it."""
    form, rank = flint.fmpq_mat(*images.T.shape, images.T.ravel().tolist()).rref()
    rows = form.tolist()[:rank]
    pivots = [next(place for place, x in enumerate(row) if x) for row in rows]
    found = []
    for j, lead in enumerate(monomials):
        if j not in pivots:
            terms = [
                (monomials[i], -as_fraction(row[j])) for i, row in zip(pivots, rows, strict=True)
            ]
            found.append((lead, collect([(lead, 1), *terms])))
    return found
