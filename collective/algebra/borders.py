"""Border bases: the monomials that an order leaves to be tested, given the standard ones below."""

from collections.abc import Container, Iterable, Mapping, Sequence
from functools import lru_cache

from collective.algebra.factors import Factors, Label
from collective.algebra.fields import kind_of
from collective.algebra.signs import is_odd
from collective.algebra.words import Word, subtract


@lru_cache(maxsize=2**12)
def graded_label(label: Label) -> tuple[int, Label]:
    return kind_of(label).degree_of(label), label


def label_degree(label: Label) -> int:
    return graded_label(label)[0]


def preference(factors: Factors) -> list[tuple[int, Label]]:
    """The sort key within a degree: the highest power of the lowest field comes first.

    This is the reverse lexicographic order, from the smallest monomial up.
    """
    return sorted(map(graded_label, factors))


def border_candidates(
    generators: Iterable[tuple[Label, Word]],
    grade: Word,
    known: Mapping[Word, Sequence[Factors]],
    standard: Container[Factors],
) -> list[Factors]:
    """The monomials of this grade whose proper divisors are all standard, best first.

    Each is found from its last factor, so `generators` need only hold those that can be last.
    """
    if not any(grade):
        return [()]
    found = []
    for label, its_degree in generators:
        for rest in known.get(subtract(grade, its_degree), ()):
            if rest and (rest[-1] > label or (rest[-1] == label and is_odd(label))):
                continue
            factors = (*rest, label)
            for place in range(len(rest)):
                is_new = factors[place] != factors[place + 1]
                if is_new and factors[:place] + factors[place + 1 :] not in standard:
                    break
            else:
                found.append(factors)
    return sorted(found, key=preference) if found[1:] else found
