"""The coinvariant algebra, in which all primaries are zero: its relations and its cutoffs."""

from collections.abc import Sequence
from fractions import Fraction

from collective.algebra.polynomial import Polynomial
from collective.algebra.words import Word, Words, add, graded, multidegree_of
from collective.linalg.lifting import RowRelations
from collective.models.particles.secondaries.candidates import mixed_traces, require_standard
from collective.models.particles.secondaries.search import Search
from collective.support.limits import require_at_most
from collective.support.progress import progress

MAX_GROEBNER_SECONDARIES = 15_000


def dependences(search: Search, multidegree: Word, monomials: Sequence[Words]) -> RowRelations:
    """The proved relations modulo the primaries among monomials of this multidegree."""
    if not search.at(multidegree):
        return {place: {place: 1} for place in range(len(monomials))}
    if not any(multidegree):
        return {place: {place: 1, 0: -1} for place in range(1, len(monomials))}
    return search.probe(multidegree).relations(monomials)


def monic(relation: dict[int, int], lead: int, monomials: Sequence[Words]) -> Polynomial:
    terms: Polynomial = {}
    for place, c in relation.items():
        terms[monomials[place]] = terms.get(monomials[place], 0) + Fraction(c, relation[lead])
    return {words: c for words, c in terms.items() if c}


def leading_relations(
    search: Search, secondaries: Sequence[Words], leads: Sequence[Words]
) -> list[Polynomial]:
    """For monomials of one multidegree, each minus what it equals in the given secondaries."""
    monomials = [*secondaries, *leads]
    found = dependences(search, multidegree_of(leads[0], search.d), monomials)
    relations = []
    for place in range(len(secondaries), len(monomials)):
        if place not in found:
            raise ArithmeticError(f"{monomials[place]} depends on the secondaries only modulo p")
        relations.append(monic(found[place], place, monomials))
        require_standard(monomials[place], list(relations[-1]))
    return relations


def groebner_basis(search: Search) -> list[Polynomial]:
    """One relation for each border monomial; these lead the reduced Gröbner basis."""
    work = f"the Gröbner basis for N = {search.N}, d = {search.d}"
    require_at_most(sum(search.counts.values()), MAX_GROEBNER_SECONDARIES, work, "secondaries")
    search.complete()
    traces = mixed_traces(search.N, (search.N,) * search.d)
    multidegrees = sorted({add(m, trace) for m in search.known for trace in traces}, key=graded)
    basis = []
    with progress(len(multidegrees), "coinvariant relations") as advance:
        for multidegree in multidegrees:
            if border := search.border(multidegree):
                basis += leading_relations(search, search.at(multidegree), border)
            advance(1)
    return basis


def cutoff(search: Search, trace: Word) -> int:
    """The highest power of the trace that is not zero; both sides of that are proved."""
    power: Words = (trace, trace)
    while power in search.standard or not dependences(
        search, multidegree_of(power, search.d), [power]
    ):
        power += (trace,)
    return len(power) - 1
