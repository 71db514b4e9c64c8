"""Loops, the fields of matrix models. A label has one character for each matrix of the word."""

import math
import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import groupby
from typing import Any

import sympy
from sympy.utilities.iterables import multiset_permutations

from collective.algebra.fields import Expr, Field, field
from collective.algebra.letters import (
    alphabet,
    boson,
    fermion,
    letter_of,
    letters_needed,
    letters_of,
    numbers_of,
)
from collective.algebra.signs import crossing_sign, fermions_in, is_odd, sorting_sign
from collective.algebra.words import Word
from collective.support.arguments import integer, is_list
from collective.support.doubts import report
from collective.support.limits import require_at_most

Loop = str

MAX_LOOP_LENGTH = 10_000
MAX_NECKLACE_WORDS = 3 * 10**6
LETTERS = "XYZW"
_LETTER = re.compile(
    r"\s*(?:(X|psi|ψ)_?([1-9][0-9]{0,8})|([XYZW]|psi|ψ))(?:(?:\^|\*\*)([0-9]{1,9}))?\s*[*.]?"
)


@lru_cache(maxsize=2**18)
def closed(word: str) -> Loop:
    """The least rotation."""
    twice, least = word + word, min(word, default="")
    return min((twice[i : i + len(word)] for i, c in enumerate(word) if c == least), default="")


@lru_cache(maxsize=2**18)
def signed_loop(word: str) -> tuple[int, Loop]:
    """tr(word) = sign·tr(least rotation). The sign is 0 for a loop that is minus itself."""
    loop = closed(word)
    if not fermions_in(word):
        return 1, loop
    cuts = (i for i in range(len(word)) if word[i:] + word[:i] == loop)
    signs = {crossing_sign(word[:i], word[i:]) for i in cuts}
    return sum(signs), loop


def letters_in(multidegree: Word, letters: str) -> str:
    return "".join(character * n for character, n in zip(letters, multidegree, strict=True))


def necklaces(multidegree: Word, letters: str) -> list[Loop]:
    """All loops of a multidegree, with the fewest changes of matrix first."""
    count = math.factorial(sum(multidegree)) // math.prod(map(math.factorial, multidegree))
    require_at_most(count, MAX_NECKLACE_WORDS, f"the list of loops of {multidegree}", "words")
    first, *others = list(letters_in(multidegree, letters))
    loops = {closed(first + "".join(rest)) for rest in multiset_permutations(others)}
    return sorted(loops, key=lambda loop: (len(list(groupby(loop))), loop))


def trace_of(word: str) -> Expr:
    sign, loop = signed_loop(word)
    return field(loop) if sign == 1 else sign * field(loop)


def reverse(loop: Loop) -> Loop:
    return closed(loop[::-1])


def _named_letter(name: str, number: str) -> str:
    if name not in LETTERS:
        return fermion(int(number or 1))
    return boson(int(number) if number else LETTERS.index(name) + 1)


def _listed_letter(entry: object) -> str:
    if isinstance(entry, str) and (found := re.fullmatch("psi([1-9][0-9]{0,8})", entry)):
        return fermion(int(found[1]))
    return boson(integer(entry, "the number of a matrix", 1))


def warn_of_upper_indices(
    written: Iterable[tuple[str, int]], name_of: Callable[[str], str]
) -> None:
    """From each letter with its written exponent. Nobody writes X^1 beside X^2 for powers."""
    pairs = set(written)
    for character, exponent in sorted(pairs):
        if exponent != 1 and (character, 1) in pairs:
            name = name_of(character)
            stem = "psi" if is_odd(character) else "X"
            report(
                f"{name}^1 and {name}^{exponent} are read as powers of one matrix, and not as "
                f"upper indices; numbered matrices are written {stem}_1 and {stem}_{exponent or 2}"
            )
            return


def as_matrix_word(value: object) -> str:
    """From text such as "XXY" or "X^2 Y", from matrix numbers, or from a loop."""
    if isinstance(value, tr):
        return str(value.label)
    if not isinstance(value, str):
        given = value if is_list(value) else [value]
        powers = [(_listed_letter(entry), 1) for entry in given]
    elif _LETTER.sub("", value).strip():
        raise ValueError(f"a word is made of X, Y, Z, W, X5, X6, …, not {value[:40]!r}")
    else:
        found = _LETTER.findall(value)
        powers = [(_named_letter(stem or name, n), int(p or 1)) for stem, n, name, p in found]
        written = (pair for pair, groups in zip(powers, found, strict=True) if groups[-1])
        warn_of_upper_indices(written, word_text)
    require_at_most(sum(power for _, power in powers), MAX_LOOP_LENGTH, "the word", "matrices")
    return "".join(character * power for character, power in powers)


def spelled_word(name: str) -> str | None:
    """The word that the name of a symbol spells, as XXY does, if it spells one."""
    if re.fullmatch(r"(?:X_?[1-9][0-9]{0,2}|[XYZW]){1,1000}", name):
        return as_matrix_word(name)
    return None


def _powers(loop: Loop, index: str, psi: str = "psi") -> list[tuple[str, int]]:
    def name(character: str) -> str:
        number = letter_of(character).number
        if is_odd(character):
            return psi + index % number
        return LETTERS[number - 1] if number <= len(LETTERS) else "X" + index % number

    return [(name(character), len(list(run))) for character, run in groupby(loop)]


def word_text(word: str) -> str:
    return " ".join(x + f"^{n}" * (n > 1) for x, n in _powers(word, "%d"))


class tr(Field, label_type=str):
    """The trace of a word in Hermitian matrices X, Y, Z, W, X5, …, as a SymPy atom.

    It is the same for all rotations of the word. Its conjugate is the reversed word's, and the
    empty word gives `N`. The letters psi1, psi2, … are fermionic matrices. They anticommute, in a
    rotation too, and so do the loops that hold an odd number of them.

    >>> import collective as cf
    >>> cf.tr("XYX"), cf.tr(2, 1, 1).word, cf.tr("XYZ").conjugate()
    (tr(X^2 Y), (1, 1, 2), tr(X Z Y))
    >>> cf.tr("psi2 psi1"), cf.tr("psi1 psi1"), cf.tr("psi2") * cf.tr("psi1")
    (-tr(psi1 psi2), 0, -tr(psi1)*tr(psi2))
    """

    __slots__ = ()
    plural = "loops"

    def __new__(cls, *word: object) -> Expr:
        return trace_of("".join(map(as_matrix_word, word)))

    @classmethod
    def atom_of(cls, label: Loop) -> Expr:
        if not fermions_in(label):
            return super().atom_of(label)
        kind = _OddLoop if is_odd(label) else cls
        return sympy.Symbol.__xnew__(kind, cls.name_of(label), commutative=not is_odd(label))

    @staticmethod
    def name_of(label: Loop) -> str:
        return f"tr({word_text(label)})"

    @staticmethod
    def degree_of(label: Loop) -> int:
        return len(label)

    @staticmethod
    @lru_cache(maxsize=2**14)
    def multidegree_of(label: Loop, d: int) -> Word:
        return tuple(label.count(boson(number)) for number in range(1, d + 1))

    @staticmethod
    def dimension(labels: Iterable[Loop], d: int | None) -> int | None:
        needed = letters_needed(loops := list(labels)).bosons
        if d is not None and needed > d:
            highest = max(loop for loop in loops if needed in numbers_of(loop))
            raise ValueError(f"{field(highest)} needs {needed} matrices, but d = {d}")
        return d or needed

    @staticmethod
    def spelled_by(name: str) -> Loop | None:
        return closed(word) if (word := spelled_word(name)) else None

    @staticmethod
    def conjugate_of(label: Loop) -> Loop:
        return reverse(label)

    def _eval_conjugate(self) -> Expr:
        return None if fermions_in(self.label) else super()._eval_conjugate()

    @property
    def word(self) -> tuple[Any, ...]:  # type: ignore[override]
        return tuple(f"psi{x.number}" if x.is_odd else x.number for x in letters_of(self.label))

    @property
    def sorting_word(self) -> Word:
        return numbers_of(self.label)

    @property
    def multidegree(self) -> Word:
        return tuple(map(self.label.count, alphabet(*letters_needed([self.label]))))

    def _latex(self, printer: object) -> str:
        factors = (x + f"^{{{n}}}" * (n > 1) for x, n in _powers(self.label, "_{%d}", r"\psi"))
        return rf"\mathrm{{tr}}({' '.join(factors)})"

    def _mcode(self, printer: object) -> str:
        powers = _powers(self.label, "%d")
        factors = (f"MatrixPower[{x}, {n}]" if n > 3 else ".".join([x] * n) for x, n in powers)
        return f"Tr[{'.'.join(factors)}]"


class _OddLoop(tr):
    __slots__ = ()


def _without_squares(power: Expr) -> Expr:
    is_zero = power.is_Pow and power.exp.is_Integer and power.exp > 1
    return sympy.S.Zero if is_zero else power


def _with_odd_loops_sorted(product: Expr) -> Expr:
    """SymPy keeps them in the order given, behind all that commutes."""
    odd = [factor for factor in sympy.Mul.make_args(product) if not factor.is_commutative]
    if not all(isinstance(factor, _OddLoop) for factor in odd):
        return product
    labels = [factor.label for factor in odd]
    sign, ordered = sorting_sign(labels), sorted(labels)
    if sign and ordered == labels:
        return product
    even = product.args[: -len(odd)]
    return sympy.Mul(sign, *even, *map(field, ordered)) if sign else sympy.S.Zero


sympy.Basic._constructor_postprocessor_mapping[_OddLoop] = {
    "Mul": [_with_odd_loops_sorted],
    "Pow": [_without_squares],
}
