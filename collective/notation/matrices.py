"""One matrix as it is written: its name, its number or index, and a bar or a dagger."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from collective.algebra.loops import LETTERS
from collective.notation.lexicon import DAGGER, END, INDEX, INDEX_IN_BRACES, NUMBERED_MATRIX
from collective.notation.spellings import plain_name
from collective.notation.vocabulary import Vocabulary

_BAR = re.compile(rf"\\(?:bar|overline){END}\s*(?P<brace>\{{\s*)?")
_STEMS = re.compile(
    r"(?P<field>[XYZW]|\\math(?:bf|sf)\{[XYZW]\}|Subscript\[X, ?[0-9]+\])"
    rf"|(?P<psi>\\[pP]si|(?<![a-z\\])[pP]si|[ψΨ]|\\\[Psi\])|(?P<P>P|\\Pi{END}|Π)|(?P<A>A)"
)
OWN_NAME = re.compile(
    r"(?P<stem>(?P<word>\\[a-zA-Z]+|[a-zA-Z]+|[^\W\d_])[0-9]*)"
    r"(?:_\{(?:[^{}]|\{[^{}]*\})*\}|_\\[a-zA-Z]+|[₀-₉]+|(?P<short>_[a-zA-Z0-9])[a-zA-Z0-9]*)?"
)
_SIGN = rf"(?:†|\\dag(?:ger)?{END})"
_GAP, _POWER = r"(?:\s|\\[,;!])*", "[0-9]{1,9}"
_MARKS = {
    "number": r"_?[0-9]+|_\{[0-9]+\}|[₀-₉]+",
    "listed": r"\[ ?[0-9]+ ?\]|\[\[[0-9]+\]\]|\([0-9]+\)",
    "matrix": rf"_\{{{NUMBERED_MATRIX}\}}|_{NUMBERED_MATRIX}|\[{NUMBERED_MATRIX}\]",
    "indexed_matrix": rf"_\{{X[_^](?:{INDEX}|\{{{INDEX_IN_BRACES}\}})\}}",
    "lower_index": rf" *_ *(?:{INDEX}|\{{\s*{INDEX_IN_BRACES}\s*\}})",
    "dagger": DAGGER,
    # An upper T transposes.
    "upper_index": rf"\s*\^\s*(?!\{{?\s*T)(?:{INDEX}|\{{\s*{INDEX_IN_BRACES}\s*\}})",
    "dagger_and_index": rf"\s*\^\{{\s*(?:{_SIGN}{_GAP}{INDEX}|{INDEX}{_GAP}{_SIGN})\s*\}}",
    "dagger_and_power": rf"\s*\^\{{\s*(?:{_SIGN}{_GAP}{_POWER}|{_POWER}{_GAP}{_SIGN})\s*\}}",
    "early_power": r"\s*\^\s*(?:[0-9]|\{\s*[0-9]{1,9}\s*\})(?=_)",
    "macron": "\u0304",
    "brace": r"\s*\}",
}
_MARK = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _MARKS.items()))
_CAPITALS_AND_PHI = str.maketrans({"Φ": "Phi", "φ": "phi", "ϕ": "phi", "Π": "Pi"})
_NUMBERS = ("number", "lower_index", "upper_index", "dagger_and_index")
_LABELS = {
    "X": (*_NUMBERS, "listed"),
    "P": (*_NUMBERS, "matrix", "indexed_matrix"),
    "A": ("matrix", "indexed_matrix"),
    "psi": _NUMBERS,
    "own": _NUMBERS,
}


def own_name(spelling: str) -> str:
    """The one name of the spellings \\Phi, Phi and Φ."""
    return plain_name(spelling.translate(_CAPITALS_AND_PHI))


def index_name(spelling: str) -> str:
    return plain_name(re.sub(rf"{_SIGN}|\\[,;!]|[\s_^X]", "", spelling))


@dataclass
class WrittenMatrix:
    name: str  # X, Y, Z, W, P, A or psi, unless it is the user's own
    start: int
    end: int
    label: str = ""  # the text of its number, or of the matrix that it belongs to
    index: str | None = None
    is_upper: bool = False
    is_own: bool = False
    has_bar: bool = False
    has_dagger: bool = False
    power: int | None = None  # where it is written together with a dagger or before the label

    @property
    def is_adjoint(self) -> bool:
        return self.has_bar != self.has_dagger

    @property
    def family(self) -> str:
        """Its name, if that is one of ours."""
        return "own" if self.is_own else self.name


def _takes(found: WrittenMatrix, mark: re.Match[str]) -> bool:
    kind = str(mark.lastgroup)
    if "dagger" in kind and found.family in (*LETTERS,):
        return False  # it is Hermitian, and in tr XY† the dagger is that of the trace
    if kind in ("dagger", "macron"):
        return True
    if "power" in kind:
        return found.power is None
    is_factor = found.has_dagger and mark[0].isdecimal() and found.family != "psi"  # as in P†2
    return not (found.label or found.index or is_factor) and kind in _LABELS.get(found.family, ())


def _with_mark(found: WrittenMatrix, mark: re.Match[str]) -> WrittenMatrix:
    kind, changed = str(mark.lastgroup), replace(found, end=mark.end())
    changed.has_bar ^= kind == "macron"
    changed.has_dagger ^= "dagger" in kind
    if "index" in kind:
        changed.index, changed.is_upper = index_name(mark[0]), mark[0].lstrip()[0] == "^"
    elif "power" in kind:
        changed.power = int(re.sub("[^0-9]", "", mark[0]))
    elif kind in ("number", "listed", "matrix"):
        changed.label = mark[0]
    return changed


def _single_letters(vocabulary: Vocabulary) -> str:
    """The matrices that may follow each other without a space."""
    return "XYZWP" + "".join(x for x in vocabulary.matrices if len(x) == 1 and x.isascii())


def _ends_cleanly(text: str, found: WrittenMatrix, limit: int, vocabulary: Vocabulary) -> bool:
    """Whether what touches it is another matrix, and not the rest of a longer name."""
    last, rest = text[found.end - 1], text[found.end : min(limit, found.end + 2000)]
    is_closed = last in "})†" or (last == "]" and found.family != "psi")
    is_command = re.search(rf"{_SIGN}\Z", text[found.start : found.end])
    if is_closed or is_command or not re.match("[a-zA-Z0-9_₀-₉]", rest):
        return not rest.startswith("_")
    if rest[0].isupper() and found.family == "psi" and not found.index:
        return True
    if rest[0].isupper() and re.search("[XYZW]", found.label):
        return rest[0] not in LETTERS  # P_XY could be one name
    letters = _single_letters(vocabulary)
    is_in_word = text[found.start - 1 : found.start] in (*letters,)
    if text[found.start : found.end] == "P" and not (is_in_word or found.is_own):
        return bool(
            re.match(rf"P*(?!P)(?:[{letters}]+(?![a-zA-Z])|[{letters}]*A[_^†])", rest)
        )  # PP is a symbol
    return bool(re.match(rf"[{letters}]+(?![a-zA-Z])|[{letters}]*A[_^†]", rest))


def _stems(text: str, start: int, limit: int, vocabulary: Vocabulary) -> Iterator[WrittenMatrix]:
    """The names that start here: the user's own, from the longest, and then ours."""
    has_own = vocabulary.matrices or vocabulary.numbers
    if has_own and (name := OWN_NAME.match(text, start, limit)):
        for end in (name.end(), name.end("short"), name.end("stem"), name.end("word"), start + 1):
            own = own_name(text[start:end])
            if own in vocabulary.matrices or own in vocabulary.numbers:
                yield WrittenMatrix(own, start, end, is_own=True)
    stem = _STEMS.match(text, start, limit)
    if stem and (vocabulary.fermions or not stem["psi"]):
        family = re.sub("[^XYZW]", "", stem["field"]) if stem["field"] else str(stem.lastgroup)
        yield WrittenMatrix(family, start, stem.end(), re.sub("[^0-9]", "", stem[0]))


def _with_marks(
    text: str, found: WrittenMatrix, is_in_brace: bool, limit: int, vocabulary: Vocabulary
) -> WrittenMatrix | None:
    while mark := _MARK.match(text, found.end, limit):
        is_closing, longer = is_in_brace and bool(mark["brace"]), _with_mark(found, mark)
        is_exponent = mark["upper_index"] and not _ends_cleanly(text, longer, limit, vocabulary)
        if is_exponent or not (is_closing or _takes(found, mark)):
            break
        found, is_in_brace = longer, is_in_brace and not is_closing
    is_whole = not is_in_brace and (found.label or found.index or found.family != "A")
    return found if is_whole and _ends_cleanly(text, found, limit, vocabulary) else None


def written_matrix(
    text: str, start: int, limit: int, vocabulary: Vocabulary
) -> WrittenMatrix | None:
    bar = _BAR.match(text, start, limit)
    for stem in _stems(text, bar.end() if bar else start, limit, vocabulary):
        stem = replace(stem, start=start, has_bar=bool(bar))
        if found := _with_marks(text, stem, bool(bar and bar["brace"]), limit, vocabulary):
            is_number = found.is_own and found.name in vocabulary.numbers
            is_conjugate = found.is_adjoint and not (found.label or found.index)
            return None if is_number and not is_conjugate else found
    return None


def coupling_of_word(
    text: str, start: int, end: int, vocabulary: Vocabulary
) -> re.Match[str] | None:
    """The g of gX^4. A d could be a differential, and p, w, x, y and z could be matrices."""
    letters = _single_letters(vocabulary)
    word = rf"P*(?!P)[{letters}]+(?![a-zA-Z])"  # gP is a symbol
    return re.compile(rf"[a-ce-oq-vIN](?={word})").match(text, start, end)


def holds_matrix(text: str, start: int, end: int, vocabulary: Vocabulary) -> bool:
    return any(written_matrix(text, place, end, vocabulary) for place in range(start, end))


def is_symbol_outside(text: str, found: WrittenMatrix) -> bool:
    """Whether it may be meant as a number where it follows a trace without brackets."""
    spelling = text[found.start : found.end]
    is_subscripted = found.index and not found.is_upper
    return not found.is_own and bool(is_subscripted or re.match(r"[PA]|\\?Psi|Ψ", spelling))
