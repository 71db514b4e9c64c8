"""Joining and splitting, the two parts of the collective Hamiltonian."""

from fractions import Fraction
from typing import SupportsIndex

from collective.algebra.building import to_expr
from collective.algebra.fields import Expr, optional_particles
from collective.algebra.polynomial import combine, multiply
from collective.engine.contractions import Contracting
from collective.models.reading import read
from collective.models.table import able
from collective.notation.reading import ExprLike


def splitting(P: ExprLike, N: SupportsIndex | None = None, *, model: str | None = None) -> Expr:
    """ω(P) = ΔP, the Laplacian of the underlying coordinates, written in the fields.

    >>> import collective as cf
    >>> cf.splitting("phi(4) + phi(1)^2")
    2*N + 12*phi(2)
    """
    count = optional_particles(N)
    chosen, [polynomial], _ = read([P], model, count)
    return to_expr(able(chosen, Contracting).laplacian()(polynomial, count))


def joining(
    P: ExprLike, Q: ExprLike, N: SupportsIndex | None = None, *, model: str | None = None
) -> Expr:
    """Ω(P, Q) = ∇P·∇Q = (Δ(PQ) − PΔQ − QΔP)/2, written in the fields.

    >>> import collective as cf
    >>> cf.joining("phi(2,1)", "phi(1,1)")
    2*phi(1, 2) + phi(3, 0)
    """
    count = optional_particles(N)
    chosen, [left, right], _ = read([P, Q], model, count)
    laplacian, half = able(chosen, Contracting).laplacian(), Fraction(1, 2)
    singles = [multiply(a, laplacian(b, count)) for a, b in ((left, right), (right, left))]
    whole = laplacian(multiply(left, right), count)
    return to_expr(combine((half, whole), *((-half, part) for part in singles)))
