"""Checking anyone's list of secondaries, or of tower bases."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import SupportsIndex

from collective.algebra.building import to_expr
from collective.algebra.factors import Factors
from collective.algebra.fields import Expr, total_degree, total_multidegree
from collective.algebra.monomial import Monomial
from collective.algebra.words import Word, graded
from collective.engine.ring import Decomposition, Dependence
from collective.invariants.ring import decomposition_of, with_towers
from collective.models.table import model_for
from collective.notation.reading import ExprLike, members, read_monomial
from collective.support.arguments import dimensions, integer, particles
from collective.support.display import Listing, joined
from collective.support.limits import MemoryLimit
from collective.support.parallel import Workers
from collective.support.public import PicklesAsCall
from collective.support.resources import Resources
from collective.support.table import Summarised


@dataclass(frozen=True, repr=False)
class Verification(Summarised, PicklesAsCall):
    """The verdict on a list; true if it is a basis. Every part of it is proved.

    Each of `dependent` is a combination of earlier members modulo the primaries, as the entry
    of `relations` in the same place shows. `missing` and `surplus` are {multidegree: number},
    against the Molien series.

    >>> import collective as cf
    >>> cf.verify_secondaries(2, 2, [1]).missing
    {(1, 1): 1}
    """

    dependent: tuple[Monomial, ...]
    relations: tuple[Expr, ...]
    missing: dict[Word, int]
    surplus: dict[Word, int]

    @property
    def is_basis(self) -> bool:
        return not (self.dependent or self.missing or self.surplus)

    @property
    def defect(self) -> int:
        """The length of the list less its rank modulo the primaries."""
        return len(self.dependent)

    def __bool__(self) -> bool:
        return self.is_basis

    def _exported(self) -> object:
        return {"dependent": self.dependent, "relations": self.relations}

    def _facts(self) -> dict[str, object]:
        facts: dict[str, object] = {"is_basis": self.is_basis, "defect": self.defect}
        if self.dependent:
            facts["dependent"] = self.dependent
        for name, counts in (("missing", self.missing), ("surplus", self.surplus)):
            if counts:
                facts[name] = "{" + joined([f"{m}: {n}" for m, n in counts.items()]) + "}"
        return facts


def _excess(counts: Mapping[Word, int], over: Mapping[Word, int]) -> dict[Word, int]:
    grades = sorted((m for m in counts if counts[m] > over.get(m, 0)), key=graded)
    return {m: counts[m] - over.get(m, 0) for m in grades}


def _verdict(
    parts: Decomposition,
    given: Sequence[Factors],
    found: Sequence[Dependence],
    expected: Mapping[Word, int],
) -> Verification:
    counts = Counter(parts.grade(total_multidegree(factors, parts.d)) for factors in given)
    dependent = Listing(Monomial(f, total_multidegree(f, parts.d)) for f, _ in found)
    relations = Listing(to_expr(relation) for _, relation in found)
    return Verification(dependent, relations, _excess(expected, counts), _excess(counts, expected))


def verify_secondaries(
    N: SupportsIndex,
    d: SupportsIndex,
    monomials: Iterable[ExprLike],
    *,
    executor: Workers = None,
    memory_limit: MemoryLimit = None,
    model: str | None = None,
    primaries: Iterable[ExprLike] | None = None,
) -> Verification:
    """Prove or refute that the monomials are a free basis of the invariants over the primaries.

    They are one if they have the Molien degrees and are independent modulo the primaries.
    A monomial is an expression, text, or a list of words. The keywords are `hironaka`'s.

    >>> import collective as cf
    >>> cf.verify_secondaries(2, 2, [1, "phi(1,1)"])
    Verification(is_basis=True, defect=0)
    >>> cf.verify_secondaries(2, 2, [1, "phi(1,0) phi(0,1)"])
    Verification(is_basis=False, defect=1, dependent=(phi(0, 1)*phi(1, 0),))
    """
    count, width = particles(N), dimensions(d)
    given = [read_monomial(member, count, width) for member in members(monomials)]
    labels = {label for factors in given for label in factors}
    name = model_for(model, labels).name if labels else model
    parts = decomposition_of(count, width, name, primaries, Resources.of(memory_limit, executor))
    expected = parts.counts()
    return _verdict(parts, given, parts.dependences(given), expected)


def verify_tower_bases(
    N: SupportsIndex, degree: SupportsIndex, bases: Iterable[ExprLike]
) -> Verification:
    """Check proposed tower bases of one degree at d = 2.

    Their number is compared with `tower_series(N)`, and they must be independent modulo the
    primaries and the multiples of φ(1,1), which are members of lower towers.

    >>> import collective as cf
    >>> cf.verify_tower_bases(5, 7, cf.closed_form_bases(5, 7)).dependent
    (phi(1, 2)*phi(2, 2), phi(2, 1)*phi(2, 2))
    """
    count, total = particles(N), integer(degree, "degree")
    given = [read_monomial(member, count, 2) for member in members(bases)]
    for factors in given:
        if total_degree(factors) != total:
            raise ValueError(f"{to_expr({factors: 1})} does not have degree {total}")
    model = model_for(None, (label for factors in given for label in factors))
    parts = decomposition_of(count, 2, model.name, None, Resources())
    return _verdict(parts, given, *with_towers(parts).tower_dependences(total, given))
