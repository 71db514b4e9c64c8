"""Linear changes of the letters of which fields are made."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from typing import Any, NamedTuple, TypeAlias

from collective.algebra.factors import Factors, Label
from collective.algebra.polynomial import Coefficient, Polynomial, collect, times

Letter: TypeAlias = Any
Image = Sequence[tuple[Letter, Coefficient]]  # of one letter, as a sum


class Spelling(NamedTuple):
    letters: Callable[[Label], Sequence[Letter]]
    label: Callable[[Sequence[Letter]], Label]

    def substituted(self, polynomial: Polynomial, image: Callable[[Letter], Image]) -> Polynomial:
        product = cache(lambda *factors: reduce(times, factors))

        def terms() -> Iterator[tuple[Factors, Coefficient]]:
            for factors, c in polynomial.items():
                words = [*map(self.letters, factors)]
                for choice in itertools.product(*map(image, itertools.chain(*words))):
                    letters = (letter for letter, _ in choice)
                    labels = (self.label([*itertools.islice(letters, len(w))]) for w in words)
                    yield tuple(sorted(labels)), product(c, *(weight for _, weight in choice))

        return collect(terms())
