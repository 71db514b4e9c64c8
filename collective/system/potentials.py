"""What every call takes for a potential: a term, or a list of terms that means their sum."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import sympy

from collective.algebra.fields import Expr
from collective.algebra.monomial import Monomial
from collective.algebra.signs import fermions_in
from collective.engine.forces import Interaction, scaled_term
from collective.models.table import fermions_of, vocabulary_of
from collective.notation.ordered import is_operator_text
from collective.notation.parsing import parse
from collective.notation.reading import ExprLike, is_infinity, labels_of, real_number
from collective.system.operators import Operator, operator

Potential: TypeAlias = ExprLike | Interaction | Operator | Sequence["Potential"]


def _holds_fermions(term: object) -> bool:
    expr = (
        term.as_expr() if isinstance(term, Monomial) and not isinstance(term, sympy.Expr) else term
    )
    return isinstance(expr, sympy.Expr) and any(map(fermions_in, labels_of(expr)))


def flattened(potential: Potential, model: str | None, d: int | None) -> Iterator[Any]:
    """Its polynomials, forces and matrices, as the user gave them, and its operators."""
    if isinstance(potential, list | tuple):
        for term in potential:
            yield from flattened(term, model, d)
    elif isinstance(potential, str) and is_operator_text(potential, vocabulary_of(model, d)):
        yield operator(potential, model=model if fermions_of(model) else None, d=d)
    elif _holds_fermions(potential):
        yield operator(potential)
    else:
        yield potential


def read_coupling(value: object) -> Expr:
    return sympy.oo if is_infinity(value) else real_number(value, "a coupling")


def require_scalable(potential: Potential, model: str, d: int) -> None:
    if any(isinstance(x, Operator) and x._is_whole for x in flattened(potential, model, d)):
        raise ValueError("a coupling multiplies a potential; give the whole Hamiltonian as fixed=")


def scaled(potential: Potential, coupling: Expr, model: str, d: int) -> list[Potential]:
    """coupling·potential, term by term."""
    require_scalable(potential, model, d)
    terms: list[Potential] = []
    for term in flattened(potential, model, d):
        if coupling == sympy.oo and not isinstance(term, Interaction):
            raise ValueError("only a contact force can have an infinite coupling")
        term = parse(term, vocabulary_of(model, d)) if isinstance(term, str) else term
        terms.append(term * coupling if isinstance(term, Operator) else scaled_term(term, coupling))
    return terms
