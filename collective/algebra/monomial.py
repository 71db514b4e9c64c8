"""A light product of fields, for lists that run to millions."""

import math
from abc import ABC
from typing import Any

import sympy

from collective.algebra.building import monomial_expr
from collective.algebra.expressions import ActsAsExpression
from collective.algebra.factors import Factors, runs
from collective.algebra.fields import Expr, Field, field
from collective.algebra.words import Word, Words
from collective.support.display import display_math
from collective.support.public import Reduced


class Monomial(ActsAsExpression, ABC):
    """The product of fields, given as atoms or as the words of φ; secondaries are of this type.

    It equals and hashes as its SymPy expression, so either one finds a dictionary entry. A
    single field is that field's own atom, so that it can be a variable of `Poly` or `lambdify`.

    >>> import collective as cf
    >>> top = cf.hironaka(3, 2).secondaries[-1]
    >>> top.words, top.multidegree, top == cf.phi(1, 1) ** 3
    (((1, 1), (1, 1), (1, 1)), (3, 3), True)
    """

    __slots__ = ("_hash", "_multidegree", "factors")
    _hash: int | None
    _multidegree: Word
    factors: Factors

    def __new__(cls, words: Factors, multidegree: Word) -> Any:
        if words and isinstance(words[0], Field):
            words = tuple(sorted(atom.label for atom in words))
        if len(words) == 1 and field(words[0]).multidegree == multidegree:
            return field(words[0])
        self = super().__new__(cls)
        self.factors, self._multidegree, self._hash = words, multidegree, None
        return self

    @property
    def words(self) -> Words:
        """The words of the factors, sorted, with repeats."""
        return tuple(field(label).word for label in self.factors)

    @property
    def multidegree(self) -> Word:
        return self._multidegree

    @property
    def degree(self) -> int:
        return sum(self._multidegree)

    def as_expr(self) -> Expr:
        return monomial_expr(self.factors)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Monomial):
            return self.factors == other.factors
        if isinstance(other, sympy.Basic | int):
            return bool(self.as_expr() == other)
        return NotImplemented

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(self.as_expr())
        return self._hash

    def __reduce__(self) -> Reduced:
        return Monomial, (tuple(map(field, self.factors)), self._multidegree)

    def __repr__(self) -> str:
        powers = [(field(label), count) for label, count in runs(self.factors)]
        # Odd loops keep their order, which carries a sign.
        powers.sort(key=lambda power: power[0].degree if power[0].is_commutative else math.inf)
        return "*".join(atom.name + (f"**{n}" if n > 1 else "") for atom, n in powers) or "1"

    def _repr_latex_(self) -> str:
        return display_math(sympy.latex(self.as_expr()))


Monomial.register(Field)
