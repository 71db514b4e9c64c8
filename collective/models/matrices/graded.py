"""The invariants of bosonic and fermionic matrices, and their values in Grassmann numbers θ."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
import sympy

from collective.algebra.factors import Factors, Label
from collective.algebra.fields import Expr
from collective.algebra.letters import Letter, letters_of
from collective.algebra.loops import Loop
from collective.algebra.polynomial import Polynomial, collect, times
from collective.algebra.signs import fermions_in
from collective.algebra.words import Word
from collective.engine.rings.points import FieldValues, Points, Store, Sum
from collective.linalg.arrays import Integers
from collective.linalg.exterior import Form, complement, wedge
from collective.linalg.residues import Modulus, Residues
from collective.models.matrices.invariants import MatrixInvariants
from collective.notation.parsing import parse
from collective.notation.vocabulary import Vocabulary
from collective.support.limits import require_at_most

MAX_FERMIONIC_DEGREE = 10  # the work grows as 3 to this power
_GRADED_ENTRIES = 2**19


@dataclass(frozen=True)
class GradedInvariants(MatrixInvariants):
    thetas: int = 0  # at a point, each fermionic matrix is Σ θ_i·(numbers)
    components = 50
    stored_bytes = 2**29

    @cached_property
    def letters(self) -> tuple[Letter, ...]:
        return letters_of(self.alphabet)

    def with_letters(self, letters: Sequence[Letter]) -> MatrixInvariants:
        fermions = sum(letter.is_odd for letter in letters)
        kind = GradedInvariants if fermions else MatrixInvariants
        return kind(self.N, len(letters) - fermions, self.group, fermions)

    def for_multidegree(self, multidegree: Word) -> Self:
        """With a θ for each fermionic letter, so that the top coefficient tells all apart."""
        thetas = sum(multidegree[self.d :])
        require_at_most(thetas, MAX_FERMIONIC_DEGREE, "an invariant", "fermionic letters")
        return self if thetas == self.thetas else replace(self, thetas=thetas)

    @property
    def summands(self) -> int:
        return math.factorial(self.thetas)

    @property
    def coordinate_matrices(self) -> int:
        return self.d + self.fermions * self.thetas

    def evaluator(self, coordinates: Residues, modulus: Modulus) -> FieldValues:
        return _GradedTraces(coordinates, modulus, self)

    def points(
        self, coordinates: Integers, p: int | Integers, store: Store | None = None
    ) -> Points:
        return _GradedPoints(self, coordinates, p, {} if store is None else store)

    def most_quanta(self, level: int) -> Word:
        modes = int(self.group.dimension(self.N))
        return (level,) * self.d + (min(level, modes),) * self.fermions

    def require_states(self, level: int, quanta: Word) -> None:
        fermions = min(level, sum(quanta[self.d :]))
        require_at_most(fermions, MAX_FERMIONIC_DEGREE, "a state", "fermionic quanta")

    def shared_points(self, needed: int, most: int) -> int:
        """Values are dear, so only bases of about the same size share their points."""
        return min(most, max(8, 1 << (needed - 1).bit_length()))

    def parse(self, text: str) -> Expr:
        return parse(text, Vocabulary(self.fermions, self.d))

    def in_own_units(self, polynomial: Polynomial, power: int) -> Polynomial:
        """A fermionic letter is ψ†/√2 here, and ψ† for users."""
        unit = sympy.sqrt(2) ** power
        return collect((f, times(c, unit ** _fermionic_degree(f))) for f, c in polynomial.items())


def _fermionic_degree(factors: Factors) -> int:
    degrees = (_fermionic_degree(f[0][0]) if type(f) is Sum else fermions_in(f) for f in factors)
    return sum(degrees)


class _GradedPoints(Points):
    """A value is the coefficient of the product of all θ's. Factors count in the order given."""

    def __init__(
        self, invariants: GradedInvariants, coordinates: Integers, p: int | Integers, store: Store
    ) -> None:
        super().__init__(invariants.evaluator, coordinates, p)
        self.thetas, self._store = invariants.thetas, store

    def _of_factor(self, label: Label) -> Residues:
        if (found := self._store.get((label, self))) is None:
            values = self._of_sum(label).components if type(label) is Sum else self._field(label)
            found = self._store[label, self] = values.astype(np.float32)
        return found  # type: ignore[return-value]

    def form(self, monomials: Sequence[Factors]) -> Form:
        degree = _fermionic_degree(monomials[0])
        result = np.ones((math.comb(self.thetas, degree), len(monomials), self.size))
        by_split = defaultdict(list)
        for row, factors in enumerate(monomials):
            if len(factors) > 1:
                half = len(factors) // 2
                left, right = factors[:half], factors[half:]
                by_split[_fermionic_degree(left)].append((row, left, right))
            elif factors:
                result[:, row] = self._of_factor(*factors)
        step = max(1, _GRADED_ENTRIES // (len(result) * self.size))
        for group in by_split.values():
            for start in range(0, len(group), step):
                rows, lefts, rights = zip(*group[start : start + step], strict=True)
                halves = self._repeated(lefts), self._repeated(rights)
                result[:, rows] = wedge(*halves, self.thetas, self.modulus, self.modulus.times)[1]
        return Form(degree, result)

    def _repeated(self, monomials: Sequence[Factors]) -> Form:
        places = {factors: place for place, factors in enumerate(dict.fromkeys(monomials))}
        degree, components = self.form([*places])
        return Form(degree, components[:, [*map(places.__getitem__, monomials)]])

    def _of_sum(self, terms: Sum) -> Form:
        total = np.zeros(1)
        for monomials, coefficients in terms.batches():
            degree, components = self.form(monomials)
            parts = np.array([self.modulus.combination(coefficients, row) for row in components])
            total = self.modulus.plus(total, parts)
        return Form(degree, total)

    def components(self, monomials: Sequence[Factors]) -> Residues:
        return self.form(monomials).components

    def multipliers(self, terms: Sum) -> Residues:
        return complement(self._of_sum(terms), self.thetas)

    def values(self, monomials: Sequence[Factors]) -> Residues:
        return self.components(monomials)[0] if monomials else np.zeros((0, self.size))


class _GradedTraces:
    """The same where the fermionic matrix a is Σ_i θ_i·entries[d + a·thetas + i]."""

    def __init__(self, entries: Residues, modulus: Modulus, invariants: GradedInvariants) -> None:
        self._modulus, self._thetas = modulus, invariants.thetas
        bosons, fermions = np.split(entries, [invariants.d])
        forms = [Form(0, matrix[None]) for matrix in bosons]
        forms += [Form(1, matrices) for matrices in np.split(fermions, invariants.fermions)]
        self._letters = dict(zip(invariants.alphabet, forms, strict=True))
        largest = math.comb(self._thetas, self._thetas // 2) * math.prod(entries.shape[1:])
        self._product = lru_cache(maxsize=max(8, 2**24 // largest))(self._multiplied)

    def _joined(self, word: str, times: Callable[[Residues, Residues], Residues]) -> Form:
        halves = self._product(word[: len(word) // 2]), self._product(word[len(word) // 2 :])
        return wedge(*halves, self._thetas, self._modulus, times)

    def _matrix_product(self, left: Residues, right: Residues) -> Residues:
        first, second = np.moveaxis(left, 2, 0), np.moveaxis(right, 1, 0)
        return self._modulus.contract("jsic,jskc->sikc", first, second)

    def _trace_of_product(self, left: Residues, right: Residues) -> Residues:
        first, second = np.moveaxis(left, 2, 0), np.moveaxis(right, 1, 0)
        return self._modulus.contract("jsic,jsic->sc", first, second)

    def _multiplied(self, word: str) -> Form:
        return self._letters[word] if len(word) == 1 else self._joined(word, self._matrix_product)

    def __call__(self, loop: Loop) -> Residues:
        if len(loop) == 1:
            return self._modulus.sum(np.diagonal(self._letters[loop].components, 0, 1, 2), axis=-1)
        return self._joined(loop, self._trace_of_product).components
