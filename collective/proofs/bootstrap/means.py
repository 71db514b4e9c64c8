"""The means τ(w) of words, and the equations among them, solved exactly level by level."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache, cached_property
from typing import Literal, NamedTuple

import flint

from collective.algebra.loops import closed
from collective.algebra.projection import Projection
from collective.algebra.words import Word
from collective.linalg.fields import as_fmpq
from collective.proofs.bootstrap import forms
from collective.proofs.bootstrap.alphabet import (
    Letters,
    Symmetries,
    WordSum,
    axis_of,
    collected,
    derived,
    field,
    is_momentum,
    level_of,
    momentum,
    substituted,
)
from collective.proofs.bootstrap.forms import (
    ONE,
    I,
    MeanPolynomial,
    SolvedEquations,
    add_to,
    product,
    summed,
)
from collective.support.limits import require_at_most
from collective.support.work import spend

# Σ (real + i·imaginary)·Π τ(word). A word lists its letters: a + 1 is X_a, and −(a + 1) is Π_a.
TraceTerms = Mapping[tuple[Word, ...], tuple[Fraction, Fraction]]
MAX_LEVEL, MAX_WORDS = 60, 400_000
_PER_LETTER = 3000  # steps of work


class Measure(NamedTuple):
    """What the means are taken in.

    It is the ground state of −Σ τ(Π_a²)/2 + potential; or the integral whose action that is; or
    any one configuration of matrices, or of commuting ones, in which no equation of motion holds.
    """

    kind: Literal["ground state", "integral", "matrices", "points"]
    d: int
    potential: TraceTerms
    projection: Projection = Projection()
    symmetries: Symmetries = Symmetries()


def spelled(word: Word) -> str:
    return "".join(field(n - 1) if n > 0 else momentum(-n - 1) for n in word)


def numbered(word: str) -> Word:
    return tuple((axis_of(x) + 1) * (-1 if is_momentum(x) else 1) for x in word)


def squares(letters: Iterable[int], weight: Fraction) -> TraceTerms:
    return {((n, n),): (weight, Fraction(0)) for n in letters}


def sum_of(*parts: tuple[int, TraceTerms]) -> TraceTerms:
    total: dict[tuple[Word, ...], tuple[Fraction, Fraction]] = {}
    for weight, traces in parts:
        for words, (real, imaginary) in traces.items():
            x, y = total.get(words, (0, 0))
            total[words] = x + weight * real, y + weight * imaginary
    return {words: c for words, c in total.items() if any(c)}


def degree_of(traces: TraceTerms) -> int:
    return max((sum(map(len, words)) for words in traces), default=0)


def alphabet_of(measure: Measure) -> Letters:
    """With the mirror that is no assumption: points are real, and O(N) and Sp(N) have Xᵀ = −X."""
    mirrors = measure.symmetries.mirrors + ((),) * (measure.kind == "points")
    mirrors += (tuple(range(measure.d)),) * bool(measure.projection.transposed)
    symmetries = measure.symmetries._replace(mirrors=mirrors)
    return Letters(measure.d, symmetries, measure.kind == "ground state")


def word_count(alphabet: Letters, level: int) -> int:
    """Of those up to this level whose means are not zero by their charges."""
    return sum(alphabet.counts(n).get(alphabet.neutral, 0) for n in range(level + 1))


def require_level(alphabet: Letters, level: int) -> None:
    require_at_most(level, MAX_LEVEL, "the bootstrap", "as its level")
    for n in range(level + 1):  # from below, because low levels are quick to count
        require_at_most(word_count(alphabet, n), MAX_WORDS, f"level {level}", "words or more")


class Means:
    """Up to a level. With a radius r, the size s = Σ_a τ(X_a²) is written as r²."""

    def __init__(self, measure: Measure, level: int, has_radius: bool = False) -> None:
        self.measure, self.level = measure, level
        self.is_quantum = measure.kind == "ground state"
        self.alphabet = alphabet_of(measure)
        require_level(self.alphabet, level)
        self.elimination = SolvedEquations()
        self.words = [""]  # the one whose real or imaginary part each unknown is
        self._mean = cache(self._unreduced)
        self.mean = cache(self._reduced)
        self.radius: MeanPolynomial | None = None
        for step in range(1, level + 1):
            self._solve(step)
            if has_radius and step == 2:
                self.words.append(field(0))  # which is as large
                self.radius = self.elimination.unknown(1)
                self.elimination.impose(add_to(self.size(), product(self.radius, self.radius), -1))
            self.mean.cache_clear()

    def _reduced(self, word: str) -> MeanPolynomial:
        return self.elimination.reduced(self._mean(word))

    def _contraction(self, letter: str, partner: str, word: str) -> MeanPolynomial:
        """Σ τ(u)·τ(v) over word = u·partner·v, times the propagator of the letter."""
        weight = flint.fmpq(self.alphabet.metric(axis_of(letter)))
        places = (n for n, x in enumerate(word) if x == partner)
        total = summed(product(self.mean(word[:n]), self.mean(word[n + 1 :])) for n in places)
        return add_to({}, total, weight / self.measure.projection.denominator)

    def _rotated(self, word: str) -> MeanPolynomial:
        """τ(a·w) = τ(w·a) + Σ [a, b]·τ(u)·τ(v) over w = u·b·v, where [X, Π] = 1."""
        first, rest = word[0], word[1:]
        other = (field if is_momentum(first) else momentum)(self.alphabet.partner(axis_of(first)))
        sign = -1 if is_momentum(first) else 1
        return add_to(dict(self._mean(rest + first)), self._contraction(first, other, rest), sign)

    def _unreduced(self, word: str) -> MeanPolynomial:
        spend(_PER_LETTER * len(word))
        if not word:
            return ONE
        is_traceless = len(word) < self.measure.projection.shortest_loop
        if is_traceless or self.alphabet.charges_of(word) != self.alphabet.neutral:
            return {}
        if self.measure.kind == "points" and word != (ordered := "".join(sorted(word))):
            return self._mean(ordered)
        if word != closed(word):
            return self._rotated(word)
        parts = [ONE] if self.alphabet.is_real else [ONE, I]
        self.words += [word] * len(parts)
        return summed(product(part, self.elimination.unknown(level_of(word))) for part in parts)

    def of_words(self, words: WordSum, before: str = "") -> MeanPolynomial:
        return summed(product(c, self._mean(before + word)) for word, c in words.items())

    def _factors(self, traces: TraceTerms) -> Iterator[tuple[MeanPolynomial, list[WordSum]]]:
        """Each term, as its coefficient and its words in Cartesian letters."""
        for words, (real, imaginary) in traces.items():
            coefficient = add_to(add_to({}, ONE, as_fmpq(real)), I, as_fmpq(imaginary))
            yield coefficient, [{spelled(word): ONE} for word in words]

    def _of_cartesian(self, words: WordSum) -> MeanPolynomial:
        return self.of_words(substituted(words, self.alphabet.from_cartesian))

    def of_traces(self, traces: TraceTerms) -> MeanPolynomial:
        terms = (product(c, *map(self._of_cartesian, w)) for c, w in self._factors(traces))
        return self.elimination.reduced(summed(terms))

    def size(self) -> MeanPolynomial:
        return self.of_traces(squares(range(1, self.measure.d + 1), Fraction(1)))

    def _cartesian_force(self, axis: int) -> WordSum:
        """The cyclic derivative of the potential, projected on the Lie algebra."""
        terms = []
        for c, factors in self._factors(self.measure.potential):
            for number, [word] in enumerate(factors):
                others = [*factors[:number], *factors[number + 1 :]]
                weight = product(c, *map(self._of_cartesian, others))
                places = (n for n, letter in enumerate(word) if letter == field(axis))
                terms += [(word[n + 1 :] + word[:n], weight) for n in places]
        force, projection = collected(terms), self.measure.projection
        if projection.trace:
            return collected([*force.items(), ("", add_to({}, self._of_cartesian(force), -1))])
        if projection.transposed:  # (F − Fᵀ)/2, where Xᵀ = −X
            half = flint.fmpq(1, 2)
            terms = [(w[::-1], add_to({}, c, -half * (-1) ** len(w))) for w, c in force.items()]
            return collected([*terms, *((w, add_to({}, c, half)) for w, c in force.items())])
        return force

    @cached_property
    def _forces(self) -> list[WordSum]:
        """On each letter."""
        alphabet, axes = self.alphabet, range(self.measure.d)
        cartesian = {field(axis): self._cartesian_force(axis) for axis in axes}
        mixed = (substituted(alphabet.in_cartesian[field(axis)], cartesian) for axis in axes)
        return [substituted(force, alphabet.from_cartesian) for force in mixed]

    @cached_property
    def _force_level(self) -> int:
        """The degree of the potential, less one."""
        return max(1, degree_of(self.measure.potential)) - 1

    @cached_property
    def _velocities(self) -> dict[str, WordSum]:
        fields = {field(axis): {momentum(axis): ONE} for axis in range(self.measure.d)}
        return fields | {momentum(axis): force for axis, force in enumerate(self._forces)}

    def commutator(self, word: str) -> WordSum:
        """[H, word]."""
        return derived({word: ONE}, self._velocities)

    def rise(self, word: str) -> int:
        """By how much the level of [H, word] may be higher."""
        return max((self._force_level - 2 if is_momentum(x) else 1 for x in {*word}), default=0)

    def _neutral(self, level: int) -> list[str]:
        return self.alphabet.words(level, self.alphabet.neutral)

    def _loops(self, level: int) -> list[str]:
        spend(_PER_LETTER * level * self.alphabet.counts(level).get(self.alphabet.neutral, 0) / 10)
        return [word for word in self._neutral(level) if word == closed(word)]

    def _kinematics(self, level: int) -> Iterator[MeanPolynomial]:
        """Rotation, reality and the symmetries."""
        for word in (loops := self._loops(level)):
            mean, (sign, adjoint) = self._mean(word), self.alphabet.adjoint(word)
            yield add_to(dict(self._rotated(word)), mean, -1)
            yield add_to(forms.conjugate(mean), self._mean(adjoint), -sign)
            for image, conjugates in self.alphabet.substitutions:
                of_image = self.of_words(substituted({word: ONE}, image))
                yield add_to(of_image, forms.conjugate(mean) if conjugates else mean, -1)
        for generator in self.alphabet.generators:  # one step alone would leave the neutral words
            yield from (
                self.of_words(derived(derived({w: ONE}, generator), generator)) for w in loops
            )

    def _gauss(self, level: int) -> Iterator[MeanPolynomial]:
        """τ(w·Σ_a (X_a Π_a − Π_a X_a)) = d·τ(w), or half of that for O(N) and Sp(N)."""
        d, denominator = self.measure.d, self.measure.projection.denominator
        charge: WordSum = {"": {(): flint.fmpq(-d, denominator)}}
        for a in range(d):
            charge |= {field(a) + momentum(a): ONE, momentum(a) + field(a): {(): -1}}
        charge = substituted(charge, self.alphabet.from_cartesian)
        return (self.of_words(charge, word) for word in self._neutral(level - 3))

    def _motion(self, level: int) -> Iterator[MeanPolynomial]:
        """τ([H, w]) = 0."""
        rises = {1, self._force_level - 2}
        words = (w for rise in rises for w in self._loops(level - rise) if self.rise(w) == rise)
        return (self.of_words(self.commutator(word)) for word in words)

    def _loop_equations(self, level: int) -> Iterator[MeanPolynomial]:
        """τ(w·∂S/∂X) = Σ τ(u)·τ(v) over w = u·X·v."""
        for axis, force in enumerate(self._forces):
            partner = field(self.alphabet.partner(axis))
            for word in self.alphabet.words(
                level - self._force_level, self.alphabet.charges_of(partner)
            ):
                splitting = self._contraction(field(axis), partner, word)
                yield add_to(self.of_words(force, word), splitting, -1)

    def _solve(self, level: int) -> None:
        groups = [self._kinematics(level)]
        if self.is_quantum:
            groups += [self._gauss(level), self._motion(level)]
        elif self.measure.kind == "integral":
            groups.append(self._loop_equations(level))
        for group in groups:
            for equation in sorted(group, key=len):
                self.elimination.impose(equation)

    def free_count(self) -> int:
        levels = enumerate(self.elimination.levels)
        return sum(0 < level <= self.level and self.elimination.is_free(n) for n, level in levels)
