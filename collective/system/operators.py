"""Operators that hold the momenta or the ladder operators of matrices."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import starmap
from typing import SupportsIndex

from collective.algebra.factors import Factors
from collective.algebra.fields import N
from collective.algebra.letters import Role, boson, letters_needed, letters_of, word_in_role
from collective.algebra.loops import Loop, tr
from collective.algebra.ordered import (
    END,
    NORMAL,
    Written,
    as_spelled,
    is_plain,
    term_adjoint,
    term_text,
    without_brackets,
)
from collective.algebra.polynomial import (
    MAX_TERMS,
    Coefficient,
    Polynomial,
    as_sympy,
    collect,
    normal,
    times,
)
from collective.algebra.signs import is_odd
from collective.algebra.spelling import LOOPS
from collective.engine.model import Model
from collective.engine.momenta import Momenta
from collective.models.table import able, model_for, vocabulary_of
from collective.notation.adjoints import real_conjugate
from collective.notation.definitions import OwnLetters, with_letters
from collective.notation.export import export
from collective.notation.ordered import parse_ordered
from collective.notation.reading import ExprLike, read_polynomial
from collective.notation.typeset import heading_of, without_heading
from collective.notation.vocabulary import Vocabulary
from collective.support.arguments import integer
from collective.support.display import SHOWN_TERMS, display_math, omitted
from collective.support.limits import TooLargeError, require_at_most
from collective.support.public import Reduced, call


def _collected(terms: Iterable[tuple[str, Coefficient]]) -> Written:
    """In the order in which they first appear."""
    given = [((term,), c) for term, c in terms]
    totals = collect(given)
    return {key[0]: totals[key] for key, _ in given if key in totals}


def _without_empty_traces(term: str, c: Coefficient) -> tuple[str, Coefficient]:
    """The trace of the unit matrix is N."""
    while "()" in term:
        term, c = term.replace("()", "", 1), times(c, N)
    return term.replace(NORMAL + END, ""), c


def _in_normal_order(loops: Factors, c: Coefficient) -> tuple[str, Coefficient]:
    """As plain traces, if their letters can be arranged with every A† before every A."""

    def ranks(word: str) -> list[bool]:
        return [letter.role == Role.LOWERING for letter in letters_of(word)]

    rotations = ([x[n:] + x[:n] for n in range(len(x))] for x in loops)
    words = [min(alike, key=lambda w: (ranks(w), w)) for alike in rotations]
    words.sort(key=lambda word: (all(ranks(word)), any(ranks(word)), word))
    term, order = "".join(f"({word})" for word in words), ranks("".join(words))
    sign, _ = LOOPS.product(map(letters_of, words))
    return term if order == sorted(order) else NORMAL + term + END, times(sign, c)


class Operator:
    """A sum of ordered products of traces of operators. Made by `operator`.

    It adds and multiplies, also with numbers, text and polynomials in loops. Two are equal if
    their normal-ordered forms are, for every N. Those forms differ between U(N) and SU(N), and
    `model` tells which one is meant; None fits a space of either, and otherwise means U(N).

    >>> import collective as cf
    >>> size, dilation = cf.operator("tr(X^2)"), cf.operator("tr(X P_X)")
    >>> size * dilation
    tr(X^2) tr(X P_X)
    >>> size.commutator(dilation) == 2j * size
    True
    """

    __array_ufunc__ = None  # so that NumPy's numbers leave the arithmetic to us
    __hash__ = None  # type: ignore[assignment]

    def __init__(
        self,
        terms: Mapping[str, Coefficient],
        model: str | None = None,
        _is_bracket: bool = False,
        _is_whole: bool = False,
    ) -> None:
        self._terms, self.model = _collected(starmap(_without_empty_traces, terms.items())), model
        # A commutator keeps both of its products, which hold for every group, and shows their sum.
        self._is_bracket = _is_bracket
        self._is_whole = _is_whole  # a Hamiltonian to which no solver adds a trap or a kinetic term
        self._symbols: dict[str, Polynomial] = {}

    def __reduce__(self) -> Reduced:
        flags = {"_is_bracket": self._is_bracket or None, "_is_whole": self._is_whole or None}
        return call(Operator, self._terms, self.model, **flags)

    def _like(self, other: "OperatorLike") -> "Operator":
        """Text is read as it would be in this operator's model."""
        return operator(other, model=self.model if isinstance(other, str) else None)

    def _combined(
        self, other: "Operator", terms: Iterable[tuple[str, Coefficient]], is_linear: bool
    ) -> "Operator":
        """A whole Hamiltonian stays one in a sum, and when it is multiplied by a number."""
        if len(models := {self.model, other.model} - {None}) > 1:
            raise ValueError(f"operators of {self.model} and of {other.model} cannot be combined")
        is_bracket = self._is_bracket or other._is_bracket
        is_whole = is_linear and (self._is_whole or other._is_whole)
        return Operator(_collected(terms), next(iter(models), None), is_bracket, is_whole)

    def __add__(self, other: "OperatorLike") -> "Operator":
        given = self._like(other)
        return self._combined(given, [*self._terms.items(), *given._terms.items()], is_linear=True)

    def __mul__(self, other: "OperatorLike") -> "Operator":
        terms = (given := self._like(other))._terms
        require_at_most(len(terms) * len(self._terms), MAX_TERMS, "the product", "terms")
        pairs = ((u + v, times(a, b)) for u, a in self._terms.items() for v, b in terms.items())
        return self._combined(given, pairs, is_linear=not (any(terms) and any(self._terms)))

    def __radd__(self, other: "OperatorLike") -> "Operator":
        return self._like(other) + self

    def __rmul__(self, other: "OperatorLike") -> "Operator":
        return self._like(other) * self

    def __neg__(self) -> "Operator":
        return self * -1

    def __pos__(self) -> "Operator":
        return self

    def __sub__(self, other: "OperatorLike") -> "Operator":
        return self + -self._like(other)

    def __rsub__(self, other: "OperatorLike") -> "Operator":
        return -self + other

    def __truediv__(self, divisor: ExprLike) -> "Operator":
        if (terms := operator(divisor)._terms).keys() != {""}:
            raise ValueError("an operator is divided only by a number that is not zero")
        return self * operator(1 / as_sympy(terms[""]))

    def __pow__(self, exponent: SupportsIndex) -> "Operator":
        require_at_most(count := integer(exponent, "the exponent"), 100, "the power", "factors")
        product = Operator({"": 1}, self.model)
        for _ in range(count):
            product *= self
        return product

    def __eq__(self, other: object) -> bool:
        try:
            difference = self - other
        except (TypeError, ValueError):
            return NotImplemented
        return not difference._symbol(difference._own_model)

    def adjoint(self) -> "Operator":
        """The Hermitian conjugate. Symbols are taken for real couplings."""
        terms = self._terms.items()
        adjoint = {term_adjoint(t): normal(real_conjugate(as_sympy(c))) for t, c in terms}
        return Operator(adjoint, self.model, self._is_bracket, self._is_whole)

    def commutator(self, other: "OperatorLike") -> "Operator":
        """self·other − other·self. It prints evaluated, by [X_ij, P_kl] = i δ_il δ_jk for U(N).

        That is in X and P, with N as a symbol; or in normal order, if there are ladder operators.

        >>> import collective as cf
        >>> cf.operator("tr(P_X^2/2 + X^4)").commutator("tr(X P_X)")
        4*I*tr(X^4) - I*tr(P_X^2)
        """
        difference = self * other - self._like(other) * self
        return Operator(difference._terms, difference.model, True)

    @cached_property
    def _shown_terms(self) -> Written:
        """A commutator that is too long to evaluate stays as its two products."""
        if self._is_bracket:
            with suppress(TooLargeError):
                if not all(map(is_plain, self._terms)):
                    return self.normal_ordered()._terms
                model = self._own_model
                loops = able(model, Momenta).in_plain_traces(self._symbol(model))
                ordered = sorted(loops, key=lambda f: (-len("".join(f)), len(f), f))
                return as_spelled({factors: loops[factors] for factors in ordered})
        return self._terms

    def normal_ordered(self, model: str | None = None) -> "Operator":
        """The same operator with every A† to the left of every A, by Wick's theorem.

        Where the order of the matrices forbids that, the product is written as normal(...).

        >>> import collective as cf
        >>> cf.operator("tr(A_X A_X†)").normal_ordered("SU(N)")
        tr(A_X† A_X) + N**2 - 1
        """
        chosen = self._own_model if model is None else model_for(model)
        ladders = able(chosen, Momenta).in_ladders(self._symbol(chosen), None)
        ordered = sorted(ladders, key=lambda loops: (-len("".join(loops)), loops))
        terms = dict(_in_normal_order(f, ladders[f]) for f in ordered)
        return Operator(terms, chosen.name, _is_whole=self._is_whole)

    @cached_property
    def _own_model(self) -> Model:
        return model_for(self.model, [boson(1), *self._letters])

    @property
    def _letters(self) -> set[str]:
        """The matrices that it is made of."""
        return set(word_in_role(without_brackets("".join(self._terms)), Role.FIELD))

    @property
    def _d(self) -> int:
        """The least number of bosonic matrices."""
        return letters_needed(self._letters).bosons

    def _symbol(self, model: Model) -> Polynomial:
        """Weyl's, with N as a symbol."""
        if model.name not in self._symbols:
            momenta = able(model, Momenta)
            if self.model not in (None, model.name):
                raise ValueError(f"the operator belongs to {self.model}, and not to {model.name}")
            model_for(model.name, self._letters)
            self._symbols[model.name] = momenta.weyl_symbol(self._terms)
        return self._symbols[model.name]

    def _ordered_text(self, format: str, shown: int | None = None) -> str:
        if format == "singular":
            raise ValueError("Singular's polynomials commute, so it cannot take an operator")
        parts = []
        for term, coefficient in [*self._shown_terms.items()][:shown]:
            c, product = as_sympy(coefficient), term_text(term, format)
            is_negative = c.could_extract_minus_sign() and not c.is_Add
            factor = export(-c if is_negative else c, format)
            factor = f"({factor})" if term and c.is_Add else factor
            gap = " " if format == "latex" else "*"
            body = product if term and c in (1, -1) else gap.join(filter(None, [factor, product]))
            sign = "-" if is_negative or body[0] == "-" else "+"
            parts.append(f"{sign} {body.removeprefix('-').lstrip()}")
        if hidden := len(self._shown_terms) - len(parts):
            parts.append("+ " + omitted(f"{hidden} more terms", format == "latex"))
        text = " ".join(parts).removeprefix("+ ") or "0"
        return "H = " * self._is_whole + ("-" + text[2:] if text.startswith("- ") else text)

    def __str__(self) -> str:
        return self._ordered_text("text")

    def __repr__(self) -> str:
        return self._ordered_text("text", SHOWN_TERMS)

    def _repr_latex_(self) -> str:
        return display_math(self._ordered_text("latex", SHOWN_TERMS))


OperatorLike = Operator | ExprLike


def read_operator(text: str, vocabulary: Vocabulary, model: str | None) -> Operator:
    terms = parse_ordered(without_heading(text, "HQ"), vocabulary)
    found = Operator(terms, model, _is_whole=heading_of(text) == "H")
    if vocabulary.d is not None and found._d > vocabulary.d:
        raise ValueError(f"the operator needs {found._d} matrices, but d = {vocabulary.d}")
    return found


def operator(
    text: OperatorLike,
    *,
    model: str | None = None,
    d: SupportsIndex | None = None,
    letters: OwnLetters = None,
) -> Operator:
    r"""An operator on matrices, from text or from a polynomial in loops, with N as a symbol.

    Inside a trace, P_X is the momentum of X, A_X = (X + iP_X)/√2 lowers it, and A_X† raises it.
    The dagger is also written ^\dagger or dag(A_X). The order as written is that of the operators,
    so these traces are not cyclic. normal(...) puts whole traces into normal order. Under a
    `model` with fermions, psi1 lowers and psi1† raises, and {ψ_ij, ψ†_kl} = δ_il δ_jk for U(N).
    A repeated index is summed from 1 to `d`, or over the fermionic matrices. `letters` is as
    in `parse`. Text that starts with `H =` is a whole Hamiltonian: a solver adds nothing to it.

    >>> import collective as cf
    >>> cf.operator("tr(X P_X) - tr(P_X X)", model="SU(N)").normal_ordered()
    I*N**2 - I
    """
    chosen = None if model is None else model_for(model)
    if chosen is not None:
        able(chosen, Momenta)
    empty = Operator({}, None if chosen is None else chosen.name)
    if letters is not None and not isinstance(text, str):
        raise TypeError(f"letters are for text, and not for {type(text).__name__}")
    if isinstance(text, Operator):
        return text if chosen is None else empty + text
    if isinstance(text, str):
        return read_operator(text, with_letters(vocabulary_of(model, d), letters), empty.model)
    polynomial, labels = read_polynomial(text)
    if not all(map(tr.owns, labels)):
        raise ValueError("an operator is made of the traces of matrices")

    def written(loop: Loop) -> str:
        """In an operator, psi lowers."""
        return f"({''.join(word_in_role(x, Role.LOWERING) if is_odd(x) else x for x in loop)})"

    return Operator({"".join(map(written, f)): c for f, c in polynomial.items()}, empty.model)
