"""Reductions to the basis as users see them."""

import sys
from collections.abc import Iterator
from typing import Any

import sympy
from sympy.core.sympify import converter

from collective.algebra.expressions import ActsAsExpression
from collective.algebra.fields import Expr
from collective.support.display import SHOWN_TERMS, brief, display_math, long_integers, omitted
from collective.support.public import Reduced


class Reduction(ActsAsExpression, dict[Any, Expr]):
    """{secondary: polynomial in the primaries}. It prints, and computes, as the sum.

    >>> import collective as cf
    >>> reduction = cf.hironaka(2, 2).reduce("phi(2,1)")
    >>> reduction[cf.phi(1, 1)]
    phi(1, 0)
    """

    def as_expr(self) -> Expr:
        """Σ coefficient·secondary, with the coefficients kept in brackets."""
        return sympy.Add(*(c * secondary.as_expr() for secondary, c in self.items()))

    def __reduce__(self) -> Reduced:
        return Reduction, (list(self.items()),)

    def __iter__(self) -> Iterator[Any]:
        # Alone in SymPy, cse loops over its argument unasked, and would keep only the keys.
        caller = sys._getframe(1).f_code
        return iter([self.as_expr()]) if caller is sympy.cse.__code__ else super().__iter__()

    @long_integers()
    def _written(self, latex: bool, cut: bool) -> str:
        write = sympy.latex if latex else str
        shown = max(2, 3 * SHOWN_TERMS // max(1, len(self)))
        terms = []
        for secondary, c in list(self.items())[: SHOWN_TERMS if cut else None]:
            times, member = " " if latex else "*", secondary.as_expr()
            if not c.is_Add:  # SymPy would distribute a number over a member that is a sum
                terms.append(write(sympy.Mul(c, member, evaluate=c == 1 or not member.is_Add)))
                continue
            coefficient = brief(c, latex, shown) if cut else write(c)
            parts = [(coefficient, True), (write(member), member.is_Add)]
            bracket = r"\left(%s\right)" if latex else "(%s)"
            written = parts[:1] if member == 1 else parts
            terms.append(times.join(bracket % x if is_sum else x for x, is_sum in written))
        if hidden := len(self) - len(terms):
            terms.append(omitted(f"{hidden} more secondaries", latex))
        return " + ".join(terms).replace("+ -", "- ") or "0"

    def __str__(self) -> str:
        return self._written(latex=False, cut=False)

    def __repr__(self) -> str:
        return self._written(latex=False, cut=True)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_latex_(self) -> str:
        return display_math(self._written(latex=True, cut=True))


converter[Reduction] = Reduction.as_expr  # else SymPy would treat it as any other dict
