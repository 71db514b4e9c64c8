"""What every call takes for a potential: a term, or a list of terms that means their sum."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import sympy

from collective.algebra.fields import Expr
from collective.algebra.monomial import Monomial
from collective.algebra.signs import fermions_in
from collective.engine.forces import Interaction, scaled_term
from collective.models.table import model_for
from collective.notation.ordered import is_operator_text
from collective.notation.parsing import parse
from collective.notation.reading import ExprLike, is_infinity, labels_of, real_number
from collective.notation.vocabulary import Vocabulary
from collective.system.operators import Operator, operator, read_operator

Potential: TypeAlias = ExprLike | Interaction | Operator | Sequence["Potential"]


def _holds_fermions(term: object) -> bool:
    expr = (
        term.as_expr() if isinstance(term, Monomial) and not isinstance(term, sympy.Expr) else term
    )
    return isinstance(expr, sympy.Expr) and any(map(fermions_in, labels_of(expr)))


def flattened(potential: Potential, model: str | None, vocabulary: Vocabulary) -> Iterator[Any]:
    """Its polynomials, forces and matrices, as the user gave them, and its operators."""
    if isinstance(potential, list | tuple):
        for term in potential:
            yield from flattened(term, model, vocabulary)
    elif isinstance(potential, str) and is_operator_text(potential, vocabulary):
        yield read_operator(
            potential, vocabulary, model_for(model).name if vocabulary.fermions else None
        )
    elif _holds_fermions(potential):
        yield operator(potential)
    else:
        yield potential


def read_coupling(value: object) -> Expr:
    return sympy.oo if is_infinity(value) else real_number(value, "a coupling")


def scalable(terms: Iterable[Any], vocabulary: Vocabulary) -> list[Any]:
    """From those of `flattened`, with their text read."""
    found = [parse(term, vocabulary) if isinstance(term, str) else term for term in terms]
    if any(isinstance(term, Operator) and term._is_whole for term in found):
        raise ValueError("a coupling multiplies a potential; give the whole Hamiltonian as fixed=")
    return found


def scaled(terms: Iterable[Any], coupling: Expr) -> list[Potential]:
    """coupling·term, for each of `scalable`."""
    products: list[Potential] = []
    for term in terms:
        if coupling == sympy.oo and not isinstance(term, Interaction):
            raise ValueError("only a contact force can have an infinite coupling")
        products.append(
            term * coupling if isinstance(term, Operator) else scaled_term(term, coupling)
        )
    return products
