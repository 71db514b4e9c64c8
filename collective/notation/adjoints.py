"""The Hermitian conjugates of what a text holds."""

import re

import sympy

from collective.algebra.fields import Expr, Field
from collective.algebra.loops import signed_loop
from collective.algebra.ordered import BRACKETS, term_adjoint
from collective.algebra.polynomial import Polynomial, as_sympy, collect, conjugate
from collective.notation.vocabulary import Words


def real_conjugate(coefficient: Expr) -> Expr:
    """Symbols are taken for real couplings."""
    symbols = (s for s in coefficient.free_symbols if s.is_real is None)
    couplings = {s: sympy.Dummy(s.name, positive=True) for s in symbols}
    conjugated = as_sympy(conjugate(coefficient.xreplace(couplings)))
    return conjugated.xreplace({stand_in: s for s, stand_in in couplings.items()})


def scalar_adjoint(expr: Expr) -> Expr:
    """Of a polynomial in loops, each of which is reversed."""
    return real_conjugate(expr).xreplace({loop: loop.conjugate() for loop in expr.atoms(Field)})


def matrix_adjoint(words: Words) -> dict[str, Expr]:
    return {term_adjoint(word): scalar_adjoint(c) for word, c in words.items()}


def _traced(words: Words) -> Polynomial:
    """As if each word stood in a trace, and its operators commuted."""
    terms = []
    for word, c in words.items():
        signed = [signed_loop(part) for part in re.split(f"[{BRACKETS}]", word) if part]
        loops = tuple(sorted(loop for _, loop in signed))
        terms.append((loops, sympy.Mul(c, *(sign for sign, _ in signed))))
    return collect(terms)


def may_be_hermitian(words: Words) -> bool:
    return _traced(words) == _traced(matrix_adjoint(words))
