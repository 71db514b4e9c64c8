"""The cohomology of one sector, as users hold it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import SupportsIndex

import sympy

from collective.algebra.building import to_expr
from collective.algebra.fields import Expr
from collective.algebra.words import Word, WordLike, as_word
from collective.engine.rings.standard import standard_basis
from collective.models.reading import read
from collective.models.table import model_for
from collective.notation.reading import ExprLike
from collective.supersymmetry.finite import Classes, Complex
from collective.supersymmetry.problem import CohomologyProblem, model_of
from collective.supersymmetry.supercharge import read_supercharge
from collective.support.display import Listing
from collective.support.limits import MemoryLimit, TooLargeError
from collective.support.public import PicklesAsCall
from collective.support.resources import Resources
from collective.support.table import Summarised

COUNTS = ("states", "dimension", "monotone", "fortuitous")


@dataclass(frozen=True, repr=False)
class Cohomology(Summarised, PicklesAsCall):
    """The closed singlets of a sector, modulo the exact ones. Made by `cohomology`.

    Of the `dimension` classes, `monotone` come from classes at N = ∞, and `fortuitous` are closed
    only by trace relations. `representatives` has a list for each of these two words. Every one of
    them is closed exactly. The counts named in `proved` hold over the rationals, and the others
    modulo `prime`. `sector` lists the multidegrees, which have `states` singlets in all.

    >>> import collective as cf
    >>> found = cf.cohomology({"psi": "[X, Y]"}, 2, (1, 1, 0), model=cf.Matrices("SU(N)", 1))
    >>> found.representatives
    {'monotone': (tr(X Y),), 'fortuitous': ()}
    """

    Q: dict[str, str]
    N: int
    model: str
    sector: tuple[Word, ...]
    states: int
    dimension: int
    monotone: int
    fortuitous: int
    representatives: dict[str, tuple[Expr, ...]]
    proved: tuple[str, ...]
    prime: int

    def image(self, expr: ExprLike) -> Expr:
        """Q·expr, with no trace relation used. The state is closed at an N where this `vanishes`.

        >>> import collective as cf
        >>> found = cf.cohomology({"psi": "[X, Y]"}, 2, (1, 1, 0), model=cf.Matrices("SU(N)", 1))
        >>> found.image("tr(X Y psi)")
        -tr(X^2 Y^2) + tr(X Y X Y)
        """
        model = model_for(self.model)
        d = model.bosons_in(self.sector[0])
        [polynomial] = read([expr], self.model, None, d).polynomials
        return to_expr(read_supercharge(self.Q, model, d)(polynomial))

    def _exported(self) -> object:
        return self.representatives

    def _facts(self) -> dict[str, object]:
        counts = {name: getattr(self, name) for name in COUNTS}
        marked = {
            name: count if name in self.proved else f"{count} (modulo {self.prime})"
            for name, count in counts.items()
        }
        return {"N": self.N, "model": self.model, **marked}


def cohomology(
    Q: Mapping[str, str],
    N: SupportsIndex,
    multidegree: WordLike,
    *,
    model: str | None = None,
    memory_limit: MemoryLimit = None,
) -> Cohomology:
    """ker Q/im Q among the singlets, in the sector of a multidegree.

    `Q` has the image of each letter, as text; a letter that is left out goes to zero. It acts from
    the left, as an odd derivation, and each letter stands for its creation operator. Multidegrees
    are in one sector if they differ by differences of the shifts that the terms of Q make.

    >>> import collective as cf
    >>> Q = {"psi1": "[Y,Z]", "psi2": "[Z,X]", "psi3": "[X,Y]", "W": "[X,psi1]+[Y,psi2]+[Z,psi3]"}
    >>> cf.cohomology(Q, 2, (1, 1, 1, 1, 0, 0, 0), model=cf.Matrices("SU(N)", fermions=3))
    Cohomology(N=2, model=SU(N) with 3 fermions, states=12, dimension=4, monotone=4, fortuitous=0)
    """
    chosen, m = model_of(Q, model), as_word(multidegree, name="the multidegree")
    problem = CohomologyProblem.read(Q, N, chosen, chosen.bosons_in(m))
    resources = Resources.of(memory_limit)
    sector, bases = problem.sectors.of(m), standard_basis(problem.invariants).basis
    before = problem.sectors.after(sector, -1)

    def classes(states: Complex) -> tuple[Classes, bool, int]:
        states.require_fits(sector)
        found = states.classes(sector)
        # A rank modulo a prime can only be too low. Exact classes before the sector exclude that.
        is_proved = not found.dimension or found.incoming == states.states(before)
        if not is_proved:
            with suppress(TooLargeError):
                states.require_fits(before)
                states.classes(before)
                is_proved = True
        return found, is_proved, states.prime

    bases_of = partial(bases, resources=resources)
    found, is_proved, prime = problem.solved(classes, bases_of, resources)
    products = (sympy.Mul(*(to_expr(g.polynomial) for g in gs)) for gs in found.monotone)
    return Cohomology(
        dict(Q),
        problem.invariants.N,
        chosen.name,
        Listing(sector),
        found.states,
        found.dimension,
        len(found.monotone),
        len(found.fortuitous),
        {"monotone": Listing(products), "fortuitous": Listing(map(to_expr, found.fortuitous))},
        COUNTS[: 1 if not is_proved else 4 if found.is_split_proved else 2],
        prime,
    )
