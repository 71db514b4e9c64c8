"""Loops, the fields of matrix models. A label has one character for each matrix of the word."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import groupby

from collective.algebra.fields import Expr, Field, field
from collective.algebra.words import Word
from collective.support.arguments import integer, is_list
from collective.support.limits import require_at_most

Loop = str

MAX_MATRICES = 1000
MAX_LOOP_LENGTH = 10_000
# From the character of a matrix X to those of P_X, A_X and A_X†.
MOMENTUM, LOWERING, RAISING = MAX_MATRICES, 2 * MAX_MATRICES, 6 * MAX_MATRICES
LETTERS = "XYZW"
_LETTER = re.compile(r"\s*(?:X_?([1-9][0-9]{0,8})|([XYZW]))(?:(?:\^|\*\*)([0-9]{1,9}))?\s*[*.]?")


def letter(number: int) -> str:
    require_at_most(number, MAX_MATRICES, "the model", "matrices")
    return chr(ord("0") + number)


def numbers_of(word: str) -> Word:
    return tuple(ord(character) - ord("0") for character in word)


@lru_cache(maxsize=2**18)
def closed(word: str) -> Loop:
    """The least rotation."""
    twice, least = word + word, min(word, default="")
    return min((twice[i : i + len(word)] for i, c in enumerate(word) if c == least), default="")


def reverse(loop: Loop) -> Loop:
    return closed(loop[::-1])


@cache
def _daggers() -> dict[int, int]:
    pairs = [(ord("0") + n + LOWERING, ord("0") + n + RAISING) for n in range(1, MAX_MATRICES + 1)]
    return dict(pairs) | {raising: lowering for lowering, raising in pairs}


def daggered(word: str) -> str:
    """With A and A† exchanged."""
    return word.translate(_daggers())


def as_matrix_word(value: object) -> str:
    """From text such as "XXY" or "X^2 Y", from matrix numbers, or from a loop."""
    if isinstance(value, tr):
        return str(value.label)
    if not isinstance(value, str):
        given = value if is_list(value) else [value]
        powers = [(integer(number, "the number of a matrix", 1), 1) for number in given]
    elif _LETTER.sub("", value).strip():
        raise ValueError(f"a word is made of X, Y, Z, W, X5, X6, …, not {value[:40]!r}")
    else:
        found = _LETTER.findall(value)
        powers = [(int(n) if n else LETTERS.index(name) + 1, int(p or 1)) for n, name, p in found]
    require_at_most(sum(power for _, power in powers), MAX_LOOP_LENGTH, "the word", "matrices")
    return "".join(letter(number) * power for number, power in powers)


def spelled_word(name: str) -> str | None:
    """The word that the name of a symbol spells, as XXY does, if it spells one."""
    if re.fullmatch(r"(?:X_?[1-9][0-9]{0,2}|[XYZW]){1,1000}", name):
        return as_matrix_word(name)
    return None


def _powers(loop: Loop, index: str) -> list[tuple[str, int]]:
    return [
        (LETTERS[n - 1] if n <= len(LETTERS) else "X" + index % n, len(list(run)))
        for n, run in groupby(numbers_of(loop))
    ]


class tr(Field, label_type=str):
    """The trace of a word in Hermitian matrices X, Y, Z, W, X5, …, as a SymPy atom.

    It is the same for all rotations of the word. Its conjugate is the reversed word's, and the
    empty word gives `N`.

    >>> import collective as cf
    >>> cf.tr("XYX"), cf.tr(2, 1, 1).word, cf.tr("XYZ").conjugate()
    (tr(X^2 Y), (1, 1, 2), tr(X Z Y))
    """

    __slots__ = ()
    plural = "loops"

    def __new__(cls, *word: object) -> Expr:
        return field(closed("".join(map(as_matrix_word, word))))

    @staticmethod
    def name_of(label: Loop) -> str:
        return f"tr({' '.join(x + f'^{n}' * (n > 1) for x, n in _powers(label, '%d'))})"

    @staticmethod
    def degree_of(label: Loop) -> int:
        return len(label)

    @staticmethod
    @lru_cache(maxsize=2**14)
    def multidegree_of(label: Loop, d: int) -> Word:
        return tuple(label.count(letter(number)) for number in range(1, d + 1))

    @staticmethod
    def dimension(labels: Iterable[Loop], d: int | None) -> int | None:
        highest = max(labels, key=max)
        [needed] = numbers_of(max(highest))
        if d is not None and needed > d:
            raise ValueError(f"{field(highest)} needs {needed} matrices, but d = {d}")
        return d or needed

    @staticmethod
    def spelled_by(name: str) -> Loop | None:
        return closed(word) if (word := spelled_word(name)) else None

    @staticmethod
    def conjugate_of(label: Loop) -> Loop:
        return reverse(daggered(label))

    @property
    def word(self) -> Word:  # type: ignore[override]
        return numbers_of(self.label)

    def _latex(self, printer: object) -> str:
        factors = (x + f"^{{{n}}}" * (n > 1) for x, n in _powers(self.label, "_{%d}"))
        return rf"\mathrm{{tr}}({' '.join(factors)})"

    def _mcode(self, printer: object) -> str:
        factors = (
            f"MatrixPower[{x}, {n}]" if n > 3 else ".".join([x] * n)
            for x, n in _powers(self.label, "%d")
        )
        return f"Tr[{'.'.join(factors)}]"
