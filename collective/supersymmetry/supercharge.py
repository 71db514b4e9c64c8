"""A supercharge: an odd derivation with Q² = 0, given by its value on each letter."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeAlias

from collective.algebra.factors import Factors, removed, runs
from collective.algebra.letters import alphabet, letters_needed
from collective.algebra.loops import Loop, word_text
from collective.algebra.polynomial import (
    Coefficient,
    Polynomial,
    collect,
    combine,
    is_rational,
    multiply,
    times,
)
from collective.algebra.projection import Projection, transposition_sign
from collective.algebra.signs import is_odd, sorting_sign
from collective.algebra.words import Word, subtract
from collective.engine.fermions import FermionicMatrices
from collective.engine.model import Model
from collective.linalg.residues import primes
from collective.models.table import able
from collective.notation.matrices import written_matrix
from collective.notation.parsing import parse_matrix
from collective.notation.vocabulary import Vocabulary

Matrix: TypeAlias = tuple[tuple[str, Coefficient], ...]  # Σ coefficient·word


def _summed(terms: Iterable[tuple[str, Coefficient]]) -> dict[str, Coefficient]:
    return {word: c for (word,), c in collect(((word,), c) for word, c in terms).items()}


@dataclass(frozen=True)
class Supercharge:
    letters: str  # in the order of a multidegree
    images: tuple[tuple[str, Matrix], ...]  # of the letters that do not go to zero
    projection: Projection

    @cached_property
    def _of_letter(self) -> dict[str, Matrix]:
        return dict(self.images)

    def of_word(self, word: str) -> Iterator[tuple[str, Coefficient]]:
        sign = 1
        for place, letter in enumerate(word):
            for image, c in self._of_letter.get(letter, ()):
                yield word[:place] + image + word[place + 1 :], sign * c
            sign = -sign if is_odd(letter) else sign

    def of_loop(self, loop: Loop) -> dict[Loop, Coefficient]:
        return _traced(self.of_word(loop), self.projection)

    def derivatives(self, factors: Factors) -> Iterator[tuple[int, Loop, Factors]]:
        """Q·monomial = Σ ways·Q(loop)·rest."""
        for loop, count in runs(factors):
            rest = removed(factors, loop)
            yield count * sorting_sign((loop, *rest)), loop, rest

    def __call__(self, polynomial: Polynomial) -> Polynomial:
        image = lru_cache(lambda loop: {(new,): c for new, c in self.of_loop(loop).items()})
        terms = ((c, *term) for f, c in polynomial.items() for term in self.derivatives(f))
        return combine(*((times(n, c), multiply(image(x), {rest: 1})) for c, n, x, rest in terms))

    def primes(self) -> Iterator[int]:
        """Those that divide no coefficient, above or below."""
        numbers = {n for _, image in self.images for _, c in image for n in c.as_integer_ratio()}
        return (p for p in primes() if all(n % p for n in numbers))

    def multidegree_of(self, word: str) -> Word:
        return tuple(map(word.count, self.letters))

    @property
    def shifts(self) -> dict[str, list[Word]]:
        """How each term changes the multidegree, under the name of its letter."""
        degree = self.multidegree_of
        return {
            word_text(letter): [subtract(degree(word), degree(letter)) for word, _ in image]
            for letter, image in self.images
        }


def _traced(
    terms: Iterable[tuple[str, Coefficient]], projection: Projection
) -> dict[Loop, Coefficient]:
    total: dict[Loop, Coefficient] = {}
    for word, c in terms:
        sign, loop = projection.loop(word)
        total[loop] = total.get(loop, 0) + sign * c
    return {loop: c for loop, c in total.items() if c}


def _members(key: object, vocabulary: Vocabulary) -> list[Vocabulary]:
    """A key with an index, such as psi_i, stands for each matrix of its kind."""
    text = key.strip() if isinstance(key, str) else ""
    found = written_matrix(text, 0, len(text), vocabulary)
    if not (found and found.index):
        return [vocabulary]
    count = vocabulary.fermions if found.name == "psi" else vocabulary.d or 0
    return [vocabulary._replace(indices={found.index: n}) for n in range(1, count + 1)]


def _read_letter(key: object, letters: str, vocabulary: Vocabulary) -> str:
    try:
        [(letter, c)] = parse_matrix(key, vocabulary).items()  # type: ignore[arg-type]
    except (TypeError, ValueError):
        letter, c = "", 0
    if c != 1 or len(letter) != 1 or letter not in letters:
        raise ValueError(
            f"Q has the key {key!r}, but the letters are {', '.join(map(word_text, letters))}"
        )
    return letter


def _read_image(
    letter: str, text: object, letters: str, projection: Projection, vocabulary: Vocabulary
) -> Matrix:
    start = f"Q {word_text(letter)}"
    if not isinstance(text, str) and text != 0:
        raise TypeError(f"{start} must be text such as '[X, Y]', not {type(text).__name__}")
    try:
        image = parse_matrix(str(text), vocabulary)
    except ValueError as error:
        raise type(error)(f"{start}: {error}") from None
    if "" in image or not all(map(is_rational, image.values())):
        raise ValueError(f"{start} must be a sum of words of matrices, with rational coefficients")
    if strangers := sorted(set("".join(image)) - set(letters)):
        raise ValueError(
            f"{start} holds {word_text(strangers[0])}, which has no place in the multidegree"
        )
    if any(is_odd(word) == is_odd(letter) for word in image):
        kind = "an even" if is_odd(letter) else "an odd"
        raise ValueError(f"Q is not odd: each term of {start} needs {kind} number of fermions")
    if projection.trace and _traced(image.items(), projection):
        raise ValueError(f"{start} has a trace, but the matrices of SU(N) have none")
    transpose = {word[::-1]: transposition_sign(word) * c for word, c in image.items()}
    if projection.transposed and _summed([*image.items(), *transpose.items()]):
        raise ValueError(f"{start} leaves the Lie algebra, since it is not minus its transpose")
    return tuple(sorted(image.items()))


def read_supercharge(Q: Mapping[str, str], model: Model, d: int) -> Supercharge:
    letters, images = alphabet(d, able(model, FermionicMatrices).fermions), {}
    projection = able(model, FermionicMatrices).projection
    for key, text in Q.items():
        for own in _members(key, Vocabulary(letters_needed(letters).fermions, d)):
            if (letter := _read_letter(key, letters, own)) in images:
                raise ValueError(f"Q gives {word_text(letter)} twice")
            images[letter] = _read_image(letter, text, letters, projection, own)
    nonzero = tuple(pair for pair in sorted(images.items()) if pair[1])
    charge = Supercharge(letters, nonzero, projection)
    for letter, image in charge.images:
        if _summed((new, c * b) for word, c in image for new, b in charge.of_word(word)):
            raise ValueError(f"Q does not square to zero on {word_text(letter)}")
    return charge
