"""A Hironaka decomposition that is found and proved by evaluation. See docs/methods/matrices.md."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache, reduce
from typing import NamedTuple

import flint
import numpy as np

from collective.algebra.borders import graded_label, label_degree
from collective.algebra.building import to_expr
from collective.algebra.factors import Factors, Label, removed
from collective.algebra.fields import field, total_degree, total_multidegree
from collective.algebra.polynomial import Polynomial, collect, is_rational, multiply, rational_parts
from collective.algebra.words import Word, graded
from collective.engine.ring import Decomposition, Dependence, Jacobian
from collective.engine.rings.invariants import Ring
from collective.engine.rings.normal_forms import gathered
from collective.engine.rings.points import as_sum
from collective.engine.rings.primaries import find_primaries, sum_of
from collective.engine.rings.prover import Prover
from collective.engine.rings.quotient import Quotient
from collective.engine.rings.reduction import Reducer
from collective.engine.rings.standard import by_multidegree
from collective.linalg.arrays import Values
from collective.linalg.fields import Rational, as_fraction
from collective.linalg.modular import independent_rows
from collective.linalg.residues import primes
from collective.storage.checkpoint import Checkpoint
from collective.support.display import brief
from collective.support.limits import TooLargeError, require_at_most
from collective.support.progress import tracked
from collective.support.resources import Resources

MAX_PRODUCTS = 2000
MAX_SECONDARIES = 2000


@lru_cache(maxsize=8)
def _shared_prover(ring: Ring) -> Prover:
    return Prover(ring)


Progress = tuple[list[Polynomial], list[Factors]]  # the primaries and the secondaries


class _Proof(NamedTuple):
    prover: Prover
    quotient: Quotient  # modulo its prime


class ProvedDecomposition(Decomposition):
    """The ring's free fields are further primaries; all other fields serve as they stand."""

    method = "roots"

    def __init__(self, ring: Ring, resources: Resources, given: list[Polynomial] | None) -> None:
        self.model, self.N, self.d, self.resources = ring.model, ring.N, ring.d, resources
        self._ring, self._given = ring, given
        self._saved: list[Factors] | None = None
        if ring.obstacle is not None:
            raise TooLargeError(f"the decomposition at N = {ring.N}, d = {ring.d} {ring.obstacle}")
        self._free = ring.free_fields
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
        if len(given) != (wanted := self._ring.primary_count):
            raise ValueError(
                f"a system of parameters has {wanted} primaries here, not {len(given)}"
            )
        linear = [p for p in given if total_degree(min(p)) == 1]
        rows = [
            [flint.fmpq(*p.get((x,), 0).as_integer_ratio()) for x in self._free] for p in linear
        ]
        if self._free and not len(rows) == flint.fmpq_mat(rows).rank() == len(self._free):
            raise ValueError(
                f"the primaries must hold {len(self._free)} independent sums of the fields of "
                f"degree 1, such as {field(self._free[0])}"
            )

    @cached_property
    def _prover(self) -> Prover:
        """Rings share one, unless the work is to be done on workers or kept in a checkpoint."""
        core, folder = self._ring.core, self.resources.checkpoint
        prover = _shared_prover(core) if self.resources == Resources() else Prover(core)
        if prover.primaries is None:
            store = None if folder is None else Checkpoint(folder, self.N, self.d, core.model)
            prover.resources, prover.checkpoint = self.resources, store
            try:
                prover.primaries = find_primaries(prover)
            finally:
                prover.resources, prover.checkpoint = self.resources.local, None
        return prover

    def primaries(self) -> list[Polynomial]:
        if self._given is not None:
            return self._given
        return [*(sum_of([label]) for label in self._free), *(self._prover.primaries or [])]

    def _rewritten(self, polynomial: Polynomial) -> Polynomial:
        """Modulo the free fields, as a polynomial in the generators."""
        generators, free = set(self._prover.generators), set(self._free)
        polynomial = {factors: c for factors, c in polynomial.items() if free.isdisjoint(factors)}
        if all(generators.issuperset(factors) for factors in polynomial):
            return polynomial
        return self._prover.standard.rewritten(polynomial, self.resources)

    @cached_property
    def _numerator(self) -> list[int]:
        degrees = Counter(total_degree(min(p)) for p in self.primaries())
        counts = self._ring.rational_series().numerator_over(degrees)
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
    def _proof(self) -> _Proof:
        """A user's primaries may be dependent modulo one prime alone, so a second is asked."""
        first, second = itertools.islice(primes(), 2)
        for prover in (self._prover, self._prover.at_prime(second)):
            if (quotient := prover.quotient(self._ideal, self._numerator)) is not None:
                return _Proof(prover, quotient)
        raise ValueError(
            f"these are not a system of parameters: {prover.failure} (counted modulo {first} and "
            f"{second}). They vanish together where some other invariant does not"
        )

    @property
    def _quotient(self) -> Quotient:
        return self._proof.quotient

    def sizes(self) -> tuple[int, int]:
        return len(self.primaries()), sum(self._numerator)

    def generators(self) -> list[Label]:
        return [*self._free, *self._prover.generators]

    def _list(self) -> list[Factors]:
        return self._saved or [s for basis in self._quotient.bases.values() for s in basis]

    def irreducibles(self) -> list[Label]:
        return sorted((s[0] for s in self._list() if len(s) == 1), key=graded_label)

    def secondaries(self) -> Mapping[Word, Sequence[Factors]]:
        found = by_multidegree(dict.fromkeys(self._list(), 1), self._ring)
        return {multidegree: list(group) for multidegree, group in found.items()}

    @cached_property
    def _reducer(self) -> Reducer:
        # A solve proves its own basis independent, so a saved list needs no new proof for this.
        members = self.primaries(), self._list(), self.irreducibles()
        return Reducer(self._ring, *members, self.resources)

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
        products = count * (count if factors is None else 1)
        require_at_most(products, MAX_PRODUCTS, "the table", "products")
        longest = max(map(label_degree, self.irreducibles()), default=0)
        self._reducer.require_within_reach(len(self._numerator) - 1 + longest)

    @cached_property
    def _exact(self) -> Quotient:
        return Quotient(self._prover.generators, Rational())

    def _exact_up_to(self, degree: int) -> Quotient:
        """The same quotient over the rationals, from the useful relations made exact."""
        exact = self._exact
        for n in tracked(range(exact.degree + 1, degree + 1), "exact relations"):
            exact.advance()
            wanted = self._quotient.basis(n)
            if not wanted:
                exact.divide(exact.arithmetic.identity(len(exact.basis(n))))
            exact.divide_by([p for p in self._ideal if total_degree(min(p)) == n])
            groups = self._proof.prover.exact_relations(n, self.resources)
            while len(exact.basis(n)) > len(wanted) and (group := next(groups, None)) is not None:
                exact.divide_by(group)
            if exact.basis(n) != wanted:
                raise ArithmeticError(f"the secondaries of degree {n} are not the standard ones")
        return exact

    def _is_empty(self, multidegree: Word) -> bool:
        return self.grade(multidegree) not in self.counts()

    def cutoffs(self) -> dict[Label, int]:
        """A power that is not zero modulo the prime is not zero; the next is checked exactly."""

        def is_zero(power: Factors) -> bool:
            degree = total_degree(power)
            if self._is_empty(total_multidegree(power, self.d)):
                return True
            if self._quotient.images([power], degree).any():
                return False
            return not any(self._exact_up_to(degree).images([power], degree)[0])

        return {
            label: next(q for q in itertools.count(1) if is_zero((label,) * (q + 1)))
            for label in self.irreducibles()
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
        return all(len(by_multidegree(p, self._ring)) == 1 for p in self.primaries())

    def grade(self, multidegree: Word) -> Word:
        return multidegree if self.is_multigraded else (sum(multidegree),)

    def counts(self) -> Mapping[Word, int]:
        return Counter(self.grade(total_multidegree(s, self.d)) for s in self._list())

    def dependences(self, monomials: Sequence[Factors]) -> list[Dependence]:
        groups = defaultdict(list)
        found: list[Dependence] = []
        prime = self._proof.prover.prime
        for factors in monomials:
            groups[self.grade(total_multidegree(factors, self.d))].append(factors)
        for grade, group in sorted(groups.items(), key=lambda pair: graded(pair[0])):
            if grade not in self.counts():
                found += [(factors, {factors: 1}) for factors in group]
            elif len(independent_rows(self._images(self._quotient, group), prime)) < len(group):
                exact = self._exact_up_to(sum(grade))
                found += _dependent(group, self._images(exact, group))
        return found

    def _images(self, quotient: Quotient, monomials: Sequence[Factors]) -> Values:
        zero = quotient.arithmetic.zeros((1, len(quotient.basis(total_degree(monomials[0])))))
        one: Polynomial = {(): 1}
        products = (
            reduce(multiply, (self._rewritten({(label,): 1}) for label in factors), one)
            for factors in monomials
        )
        return np.vstack([quotient.image(p) if p else zero for p in products])

    def jacobian(self) -> Jacobian:
        return self._ring.jacobian(self.primaries())

    def progress_made(self) -> Progress:
        return self.primaries(), self._list()

    def resume(self, progress: Progress) -> None:
        self._given, self._saved = progress

    def restore(self, secondaries: list[Factors]) -> None:
        standard = set(secondaries)
        if Counter(map(total_degree, standard)) != Counter(dict(enumerate(self._numerator))):
            raise ValueError("its secondaries do not have the Molien degrees")
        if len(standard) < len(secondaries) or any(
            removed(s, label) not in standard for s in standard for label in s
        ):
            raise ValueError("its secondaries cannot be standard monomials")
        self._saved = secondaries


def _dependent(monomials: Sequence[Factors], images: Values) -> list[Dependence]:
    """The columns without a pivot, each with the relation that the echelon form gives it."""
    form, rank = flint.fmpq_mat(*images.T.shape, images.T.ravel().tolist()).rref()
    rows = form.tolist()[:rank]
    pivots = [next(place for place, x in enumerate(row) if x) for row in rows]
    found = []
    for j, lead in enumerate(monomials):
        if j not in pivots:
            weights = (-as_fraction(row[j]) for row in rows)
            terms = [(monomials[i], c) for i, c in zip(pivots, weights, strict=True)]
            found.append((lead, collect([(lead, 1), *terms])))
    return found
