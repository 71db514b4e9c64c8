"""What every call takes for a potential: a term, or a list of terms that means their sum."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import sympy

from collective.algebra.fields import Expr
from collective.engine.forces import Interaction, scaled_term
from collective.notation.reading import ExprLike, is_infinity, real_number

Potential: TypeAlias = ExprLike | Interaction | Sequence["Potential"]


def flattened(potential: Potential) -> Iterator[Any]:
    """Its polynomials, forces and matrices, as the user gave them."""
    if isinstance(potential, list | tuple):
        for term in potential:
            yield from flattened(term)
    else:
        yield potential


def read_coupling(value: object) -> Expr:
    return sympy.oo if is_infinity(value) else real_number(value, "a coupling")


def scaled(potential: Potential, coupling: Expr) -> list[Potential]:
    """coupling·potential, term by term."""
    terms: list[Potential] = []
    for term in flattened(potential):
        if coupling == sympy.oo and not isinstance(term, Interaction):
            raise ValueError("only a contact force can have an infinite coupling")
        terms.append(scaled_term(term, coupling))
    return terms
