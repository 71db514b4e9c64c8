"""A basis of the relations among given ones, and the exact test of whether a polynomial is one."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from collective.algebra.factors import Factors
from collective.algebra.polynomial import Polynomial, rational_parts
from collective.algebra.words import Word
from collective.engine.relations import Relation
from collective.engine.rings.expansions import expansions, small_points
from collective.engine.rings.invariants import Invariants, free_size
from collective.engine.rings.points import as_sum
from collective.engine.rings.standard import PRIME, by_multidegree, standard_basis
from collective.linalg.modular import independent_rows
from collective.linalg.residues import modulo
from collective.support.limits import require_at_most
from collective.support.resources import Resources

MAX_RELATION_MONOMIALS = 6000
_SPARE_CANDIDATES = 20


def independent_relations(
    candidates: Iterator[Relation], multidegree: Word, monomials: int, states: int
) -> list[Relation]:
    """The first independent candidates, until they reduce the monomials to the states."""
    work = f"the list of relations of multidegree {multidegree}"
    require_at_most(monomials, MAX_RELATION_MONOMIALS, work, "monomials")
    wanted = monomials - states
    found: list[Relation] = []
    columns: dict[Factors, int] = {}
    while len(found) < wanted:
        if not (batch := list(itertools.islice(candidates, wanted + _SPARE_CANDIDATES))):
            raise ArithmeticError(f"too few relations were found at multidegree {multidegree}")
        found += batch
        matrix = np.zeros((len(found), monomials))
        for row, relation in zip(matrix, found, strict=True):
            places = [columns.setdefault(f, len(columns)) for f in relation.polynomial]
            row[places] = modulo(PRIME).of([*relation.polynomial.values()])
        found = [found[place] for place in independent_rows(matrix, PRIME)]
    return found


def vanishes(polynomial: Polynomial, invariants: Invariants) -> bool:
    """One value that is not zero refutes it. Otherwise its expansion in a basis decides."""
    for multidegree, part in by_multidegree(polynomial, invariants).items():
        if invariants.is_free_at(multidegree):
            return False
        if len(constants := rational_parts(part)) == 1:
            piece = invariants.for_multidegree(multidegree)
            points = piece.points(small_points(piece, 4, sum(multidegree)), PRIME)
            if points.polynomial(as_sum(*constants.values())[0]).any():
                return False
    return not standard_basis(invariants).rewritten(polynomial, Resources())


def relations_by_rewriting(invariants: Invariants, multidegree: Word) -> list[Relation]:
    """Each monomial that is not standard, less its expansion in those that are."""
    free, degree = replace(invariants, N=free_size(sum(multidegree))), sum(multidegree)
    work = f"the list of relations of multidegree {multidegree}"
    require_at_most(free.dimension(multidegree), MAX_RELATION_MONOMIALS, work, "monomials")
    basis = standard_basis(invariants).basis(multidegree, Resources())
    monomials = standard_basis(free).basis(multidegree, Resources())
    if not (leads := sorted(set(monomials) - set(basis))):
        return []
    rules = expansions(invariants.for_multidegree(multidegree), basis, leads, degree, Resources())
    differences = (
        {lead: 1} | {basis[place]: -c for place, c in rule.items()}
        for lead, rule in zip(leads, rules, strict=True)
    )
    return [Relation((), dict(as_sum(difference)[0])) for difference in differences]
