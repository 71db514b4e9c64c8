"""Fields as lists of letters, and changes of those letters."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache, reduce

from collective.algebra.factors import Factors, Label
from collective.algebra.letters import Letter, Role, daggered, in_role, letters_of, word_of
from collective.algebra.loops import signed_loop
from collective.algebra.polynomial import Coefficient, Polynomial, collect, times
from collective.algebra.signs import Signed, signed_product

Image = Sequence[tuple[Letter, Coefficient]]  # of one letter, as a sum


class Spelling:
    def __init__(
        self,
        letters: Callable[[Label], Sequence[Letter]],
        label: Callable[[Iterable[Letter]], Signed],
    ) -> None:
        self.letters, self.label = letters, label
        self.in_role = lru_cache(maxsize=2**16)(self._in_role)

    def _in_role(self, label: Label, role: Role) -> Signed:
        return self.label(in_role(letter, role) for letter in self.letters(label))

    def product(self, words: Iterable[Iterable[Letter]]) -> tuple[int, Factors]:
        """Of the fields of these words, in this order, as a sign and a monomial."""
        return signed_product(map(self.label, words))

    def mirrored(self, polynomial: Polynomial) -> Polynomial:
        """The adjoint, but with the coefficients as they are."""
        images: Polynomial = {}
        for factors, c in polynomial.items():
            words = (map(daggered, self.letters(label)[::-1]) for label in factors[::-1])
            sign, image = self.product(words)
            images[image] = times(sign, c)
        return images

    def substituted(self, polynomial: Polynomial, image: Callable[[Letter], Image]) -> Polynomial:
        weighted, image = cache(lambda *factors: reduce(times, factors)), cache(image)

        def terms() -> Iterator[tuple[Factors, Coefficient]]:
            for factors, c in polynomial.items():
                words = [*map(self.letters, factors)]
                for choice in itertools.product(*map(image, itertools.chain(*words))):
                    letters = (letter for letter, _ in choice)
                    sign, new = self.product(itertools.islice(letters, len(w)) for w in words)
                    if sign:
                        yield new, weighted(sign, c, *(weight for _, weight in choice))

        return collect(terms())

    def renamed(self, polynomial: Polynomial, image: Callable[[Letter], Letter]) -> Polynomial:
        return self.substituted(polynomial, lambda letter: [(image(letter), 1)])


LOOPS = Spelling(letters_of, lambda letters: signed_loop(word_of(letters)))
