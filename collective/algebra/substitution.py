"""Fields as lists of letters, and linear changes of those letters."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, reduce
from typing import Any, NamedTuple, TypeAlias

from collective.algebra.factors import Factors, Label
from collective.algebra.loops import signed_loop
from collective.algebra.polynomial import Coefficient, Polynomial, collect, times
from collective.algebra.signs import in_order

AnyLetter: TypeAlias = Any
Image = Sequence[tuple[AnyLetter, Coefficient]]  # of one letter, as a sum


class Spelling(NamedTuple):
    letters: Callable[[Label], Sequence[AnyLetter]]
    label: Callable[[Sequence[AnyLetter]], tuple[int, Label]]  # with the sign that it takes

    def product(self, words: Iterable[Sequence[AnyLetter]]) -> tuple[int, Factors]:
        """Of the fields of these words, in this order, as a sign and a monomial."""
        signed = [*map(self.label, words)]
        sign, factors = in_order([label for _, label in signed])
        return sign * math.prod(own for own, _ in signed), factors

    def substituted(
        self, polynomial: Polynomial, image: Callable[[AnyLetter], Image]
    ) -> Polynomial:
        weighted = cache(lambda *factors: reduce(times, factors))

        def terms() -> Iterator[tuple[Factors, Coefficient]]:
            for factors, c in polynomial.items():
                words = [*map(self.letters, factors)]
                for choice in itertools.product(*map(image, itertools.chain(*words))):
                    letters = (letter for letter, _ in choice)
                    sign, new = self.product([*itertools.islice(letters, len(w))] for w in words)
                    if sign:
                        yield new, weighted(sign, c, *(weight for _, weight in choice))

        return collect(terms())


WORDS = Spelling(str, lambda characters: signed_loop("".join(characters)))  # of loops
