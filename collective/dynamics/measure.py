"""The Gaussian inner product, for which H is Hermitian and the relations are null."""

from collections.abc import Iterable
from typing import SupportsIndex

import sympy

from collective.algebra.fields import Expr, optional_particles
from collective.engine.contractions import GaussianStates
from collective.models.reading import read
from collective.models.table import able
from collective.notation.reading import ExprLike, members
from collective.support.limits import require_at_most
from collective.support.progress import tracked

MAX_GRAM_SIDE = 3000


def inner_product(
    P: ExprLike, Q: ExprLike, N: SupportsIndex | None = None, *, model: str | None = None
) -> Expr:
    """⟨PΨ0|QΨ0⟩ = ∫ conj(P) Q Ψ0² / ∫ Ψ0², exactly; a function of N if N is None.

    >>> import collective as cf
    >>> cf.inner_product("phi(2)", "phi(2)")
    N**2/4 + N/2
    """
    count = optional_particles(N)
    chosen, states, _ = read([P, Q], model, count)
    return able(chosen, GaussianStates).overlaps(states, count)(0, 1)


def gram_matrix(
    exprs: Iterable[ExprLike], N: SupportsIndex | None = None, *, model: str | None = None
) -> sympy.Matrix:
    """The SymPy matrix of `inner_product(exprs[i], exprs[j], N)`.

    >>> import collective as cf
    >>> cf.gram_matrix(["phi(1)^2", "phi(2)"]).det().factor()
    N**2*(N - 1)*(N + 2)/8
    """
    count, given = optional_particles(N), members(exprs)
    require_at_most(len(given), MAX_GRAM_SIDE, "the Gram matrix", "rows")
    chosen, states, _ = read(given, model, count)
    overlap, places = able(chosen, GaussianStates).overlaps(states, count), range(len(states))
    return sympy.Matrix([[overlap(i, j) for j in places] for i in tracked(places, "Gram matrix")])
