"""From the terms of a potential to the classical energy that the search takes."""

from collections import Counter
from collections.abc import Callable, Sequence

from collective.algebra.factors import Label
from collective.algebra.polynomial import Polynomial, as_float
from collective.algebra.words import Word
from collective.engine.classical.forces import ClassicalForce
from collective.engine.classical.landscape import Energy, TraceTerms
from collective.engine.forces import Interaction


def in_words(polynomial: Polynomial, axes_of: Callable[[Label], Word]) -> TraceTerms:
    return {tuple(map(axes_of, factors)): as_float(c) for factors, c in polynomial.items()}


def without_idle_letters(energy: Energy) -> tuple[Energy, list[int]]:
    """The energy in the letters that do more than rest in a trap, and those letters."""
    if energy.forces or energy.vacuum or energy.has_momenta:
        return energy, [*range(energy.letters)]
    terms = energy.terms
    uses = Counter(a for factors in terms for a in set(sum(factors, ())))
    busy = sorted(a for a in uses if uses[a] > 1 or not complex(terms.get(((a, a),), 0)).real > 0)
    numbers = {a: n for n, a in enumerate(busy)}
    kept = {
        tuple(tuple(numbers[a] for a in word) for word in factors): c
        for factors, c in terms.items()
        if all(a in numbers for word in factors for a in word)
    }
    return energy._replace(terms=kept, letters=len(busy)), busy


def with_range(forces: Sequence[Interaction], d: int, length: float) -> list[ClassicalForce]:
    """A contact force makes no well of its own."""
    return [force.classical(d, length) for force in forces if not force.is_contact]
