"""The letters X_a and Π_a = −iP_a, the symmetries that act on them, and their words.

A plane (X, Y) of rotations has the letters Z = X + iY and Z̄ = X − iY, in the places of X and Y.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import NamedTuple

import flint

from collective.algebra.letters import Letter, Role, character_of, letter_of
from collective.algebra.words import Word
from collective.engine.charges import Flip
from collective.proofs.bootstrap.forms import ONE, I, MeanPolynomial, add_to, conjugate, product
from collective.support.work import spend

AxisPair = tuple[int, int]
WordSum = dict[str, MeanPolynomial]  # a sum of words, whose coefficients may hold means
WordCharges = Word


class Symmetries(NamedTuple):
    """Axes are counted from 0."""

    rotations: tuple[AxisPair, ...] = ()
    flips: tuple[Flip, ...] = ()
    swaps: tuple[AxisPair, ...] = ()  # of two matrices
    mirrors: tuple[Flip, ...] = ()  # each transposes all matrices, and changes the sign of these


def field(axis: int) -> str:
    return character_of(Letter(axis + 1))


def momentum(axis: int) -> str:
    return character_of(Letter(axis + 1, Role.MOMENTUM))


def axis_of(letter: str) -> int:
    return letter_of(letter).number - 1


def is_momentum(letter: str) -> bool:
    return letter_of(letter).role == Role.MOMENTUM


@cache
def _level_of_letter(letter: str) -> int:
    return 1 + is_momentum(letter)


def level_of(word: str) -> int:
    return sum(map(_level_of_letter, word))


def collected(terms: Iterable[tuple[str, MeanPolynomial]]) -> WordSum:
    total: WordSum = defaultdict(dict)
    for word, c in terms:
        add_to(total[word], c)
    return {word: c for word, c in total.items() if c}


def substituted(words: WordSum, image: Mapping[str, WordSum]) -> WordSum:
    def terms(word: str, c: MeanPolynomial) -> Iterable[tuple[str, MeanPolynomial]]:
        found = [("", c)]
        for letter in word:
            found = [(u + x, product(a, b)) for u, a in found for x, b in image[letter].items()]
            spend(2000 * len(found))
        return found

    return collected(term for word, c in words.items() for term in terms(word, c))


def derived(words: WordSum, image: Mapping[str, WordSum]) -> WordSum:
    """By Leibniz's rule."""
    return collected(
        (word[:place] + new + word[place + 1 :], product(c, weight))
        for word, c in words.items()
        for place, letter in enumerate(word)
        for new, weight in image[letter].items()
    )


class Substitution(NamedTuple):
    """A symmetry: the mean of a word is that of its image, or the conjugate of that."""

    image: dict[str, WordSum]
    conjugates: bool

    @property
    def is_diagonal(self) -> bool:
        return all(words.keys() == {letter} for letter, words in self.image.items())


class Letters:
    def __init__(self, d: int, symmetries: Symmetries, has_momenta: bool) -> None:
        self._kinds = (field, momentum) if has_momenta else (field,)
        self.letters = "".join(kind(axis) for kind in self._kinds for axis in range(d))
        self.planes: list[AxisPair] = []
        for plane in symmetries.rotations:
            if not any({*plane} & {*other} for other in self.planes):
                self.planes.append(plane)
        self._partners = {a: b for plane in self.planes for a, b in (plane, plane[::-1])}
        self._set_letters()
        flips = [self._flip(axes, False) for axes in symmetries.flips]
        mirrors = [self._flip(axes, True) for axes in symmetries.mirrors]
        unchanged = {letter: {letter: ONE} for letter in self.letters}
        self.is_real = any(mirror.image == unchanged for mirror in mirrors)
        self._signs = [flip.image for flip in flips if flip.is_diagonal]
        # What the charges and real means leave to be imposed.
        self.substitutions = [flip for flip in flips if not flip.is_diagonal]
        self.substitutions += [*map(self._swap, symmetries.swaps)]
        self.substitutions += [mirror for mirror in mirrors if mirror.image != unchanged]
        self.generators = [self._generator(p) for p in symmetries.rotations if p not in self.planes]
        self.neutral: WordCharges = (0,) * (len(self.planes) + len(self._signs))
        self._charges = {letter: self._charges_of_letter(letter) for letter in self.letters}
        self.words, self.counts = cache(self._words), cache(self._counts)

    def _set_letters(self) -> None:
        self.in_cartesian = {letter: {letter: ONE} for letter in self.letters}
        self.from_cartesian = dict(self.in_cartesian)
        half: MeanPolynomial = {(): flint.fmpq(1, 2)}
        for x, y in ((kind(a), kind(b)) for kind in self._kinds for a, b in self.planes):
            self.in_cartesian |= {x: {x: ONE, y: I}, y: {x: ONE, y: conjugate(I)}}
            i_half = product(half, I)
            self.from_cartesian |= {x: {x: half, y: half}, y: {x: conjugate(i_half), y: i_half}}

    def _acting(self, of_axis: Callable[[int], tuple[int, int]], conjugates: bool) -> Substitution:
        """X_a goes to sign·X_b, where of_axis(a) = (b, sign), and Π_a likewise."""
        cartesian: dict[str, WordSum] = {}
        for letter in self.letters:
            axis, sign = of_axis(axis_of(letter))
            new = self._kinds[is_momentum(letter)](axis)
            cartesian[letter] = {new: {(): sign}} if sign else {}
        image = {}
        for letter, words in self.in_cartesian.items():
            words = {x: conjugate(c) for x, c in words.items()} if conjugates else words
            image[letter] = substituted(substituted(words, cartesian), self.from_cartesian)
        return Substitution(image, conjugates)

    def _flip(self, axes: Flip, conjugates: bool) -> Substitution:
        return self._acting(lambda a: (a, -1 if a in axes else 1), conjugates)

    def _swap(self, pair: AxisPair) -> Substitution:
        return self._acting(lambda a: (sum(pair) - a if a in pair else a, 1), False)

    def _generator(self, plane: AxisPair) -> dict[str, WordSum]:
        turned = {plane[0]: (plane[1], 1), plane[1]: (plane[0], -1)}
        return self._acting(lambda a: turned.get(a, (a, 0)), False).image

    def _charges_of_letter(self, letter: str) -> WordCharges:
        spins = ((axis_of(letter) == a) - (axis_of(letter) == b) for a, b in self.planes)
        return (*spins, *(int(image[letter][letter] != ONE) for image in self._signs))

    def _sum(
        self, charges: Iterable[WordCharges], sign: int = 1, start: WordCharges = ()
    ) -> WordCharges:
        total = [sign * sum(column) for column in zip(self.neutral, *charges, strict=True)]
        total = [a + b for a, b in zip(total, start or self.neutral, strict=True)]
        return (*total[: len(self.planes)], *(n % 2 for n in total[len(self.planes) :]))

    def charges_of(self, word: str) -> WordCharges:
        return self._sum(map(self._charges.__getitem__, word))

    def _counts(self, level: int) -> dict[WordCharges, int]:
        """How many words of this level have each charge."""
        total = defaultdict(int, {self.neutral: 1} if level == 0 else {})
        for letter, charges in self._charges.items():
            if level >= level_of(letter):
                for rest, count in self.counts(level - level_of(letter)).items():
                    total[self._sum([charges, rest])] += count
        spend(5000 * len(total) * len(self.letters))
        return dict(total)

    def _words(self, level: int, charges: WordCharges) -> list[str]:
        if level <= 0 or charges not in self.counts(level):
            return [""] * (level == 0 and charges == self.neutral)
        spend(200 * self.counts(level)[charges])
        return [
            letter + rest
            for letter, own in self._charges.items()
            for rest in self.words(level - level_of(letter), self._sum([own], -1, charges))
        ]

    def adjoint(self, word: str) -> tuple[int, str]:
        """As a sign and a word."""
        partners = (self._kinds[is_momentum(x)](self.partner(axis_of(x))) for x in word[::-1])
        return (-1) ** (level_of(word) - len(word)), "".join(partners)

    def partner(self, axis: int) -> int:
        """The axis of the adjoint letter, which is also the one that it is contracted with."""
        return self._partners.get(axis, axis)

    def metric(self, axis: int) -> int:
        """Σ_a X_a X_a = Σ_letters letter·partner/metric."""
        return 2 if axis in self._partners else 1
