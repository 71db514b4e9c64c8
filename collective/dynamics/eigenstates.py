"""Checking that a polynomial is an eigenstate, and completing one that is not."""

from dataclasses import dataclass
from typing import SupportsIndex

from collective.algebra.building import to_expr
from collective.algebra.fields import Expr, optional_particles, total_degree
from collective.dynamics.hamiltonian import excitation
from collective.engine.contractions import GaussianStates
from collective.models.reading import Input, read
from collective.models.table import able, model_for
from collective.notation.reading import ExprLike
from collective.support.display import Brief
from collective.support.public import PicklesAsCall
from collective.support.table import Summarised


@dataclass(frozen=True, repr=False)
class EigenstateCheck(Summarised, PicklesAsCall):
    """H(PΨ0) = (energy·P + residual)Ψ0. True if the residual is zero.

    >>> import collective as cf
    >>> check = cf.check_eigenstate("phi(2)")
    >>> bool(check), check.energy, check.residual
    (False, N/2 + 2, -N)
    """

    is_eigenstate: bool
    energy: Expr
    residual: Expr

    def __bool__(self) -> bool:
        return self.is_eigenstate

    def _exported(self) -> object:
        return {"energy": self.energy, "residual": self.residual}

    def _facts(self) -> dict[str, object]:
        residual = Brief(self.residual)
        return {"is_eigenstate": self.is_eigenstate, "energy": self.energy, "residual": residual}


def _read_state(P: ExprLike, model: str | None, N: int | None, d: int | None) -> Input:
    state = read([P], model, N, d)
    if not state.polynomials[0]:
        raise ValueError("the polynomial is zero, and zero is not a state")
    return state


def check_eigenstate(
    P: ExprLike,
    N: SupportsIndex | None = None,
    d: SupportsIndex | None = None,
    *,
    model: str | None = None,
) -> EigenstateCheck:
    """Apply H to PΨ0 in the free algebra, and compare with (E0 + top degree of P)·PΨ0.

    No trace relation is imposed; an integer N only gives the symbol N its value.

    >>> import collective as cf
    >>> cf.check_eigenstate(cf.trace_relation(1, 1))
    EigenstateCheck(is_eigenstate=True, energy=N/2 + 2, residual=0)
    >>> cf.check_eigenstate(cf.trace_relation(1, 3)).residual
    -3*phi(1)**2 + 3*phi(2)
    """
    count = optional_particles(N)
    given_d = None if d is None else model_for(model).read_dimension(d)
    chosen, [polynomial], width = _read_state(P, model, count, given_d)
    if width is None:
        raise ValueError("a constant does not tell the dimension; give d")
    top = max(map(total_degree, polynomial))
    residual = excitation(chosen, polynomial, count, above=top)
    energy = chosen.ground_energy(count, width) + top
    return EigenstateCheck(not residual, energy, to_expr(residual))


def eigenstate(P: ExprLike, N: SupportsIndex | None = None, *, model: str | None = None) -> Expr:
    """The completion exp(−Δ/4)P of a homogeneous P: times Ψ0, it has energy E0 + degree.

    >>> import collective as cf
    >>> cf.eigenstate(cf.phi(2))
    -N/2 + phi(2)
    """
    count = optional_particles(N)
    chosen, [polynomial], _ = _read_state(P, model, count, None)
    if len(degrees := set(map(total_degree, polynomial))) > 1:
        raise ValueError(
            f"the polynomial must be homogeneous, but has degrees {min(degrees)} and {max(degrees)}"
        )
    return to_expr(able(chosen, GaussianStates).laplacian().complete(polynomial, count))
