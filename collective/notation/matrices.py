"""One matrix as it is written: its name, its number or index, and a bar or a dagger."""

import re
import unicodedata
from dataclasses import dataclass, replace

from collective.algebra.letters import Role, boson, fermion, word_in_role
from collective.algebra.loops import LETTERS, as_matrix_word
from collective.algebra.ordered import term_adjoint
from collective.notation.faults import fault
from collective.notation.lexicon import DAGGER, END, INDEX, INDEX_IN_BRACES, NUMBERED_MATRIX
from collective.notation.spellings import plain_name
from collective.notation.vocabulary import Vocabulary

_BAR = re.compile(rf"\\(?:bar|overline){END}\s*(?P<brace>\{{\s*)?")
_STEMS = re.compile(
    r"(?P<field>[XYZW]|\\math(?:bf|sf)\{[XYZW]\}|Subscript\[X, ?[0-9]+\])"
    rf"|(?P<psi>\\[pP]si|(?<![a-z\\])[pP]si|[ψΨ]|\\\[Psi\])|(?P<P>P|\\Pi{END}|Π)|(?P<A>A)"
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
_NUMBERS = ("number", "lower_index", "upper_index", "dagger_and_index")
_LABELS = {
    "X": (*_NUMBERS, "listed"),
    "P": (*_NUMBERS, "matrix", "indexed_matrix"),
    "A": ("matrix", "indexed_matrix"),
    "psi": _NUMBERS,
}


def index_name(spelling: str) -> str:
    return plain_name(re.sub(rf"{_SIGN}|\\[,;!]|[\s_^X]", "", spelling))


@dataclass
class WrittenMatrix:
    name: str  # X, Y, Z, W, P, A or psi
    start: int
    end: int
    label: str = ""  # the text of its number, or of the matrix that it belongs to
    index: str | None = None
    is_upper: bool = False
    has_bar: bool = False
    has_dagger: bool = False
    power: int | None = None  # where it is written together with a dagger or before the label

    @property
    def is_adjoint(self) -> bool:
        return self.has_bar != self.has_dagger


def _takes(found: WrittenMatrix, mark: re.Match[str]) -> bool:
    kind = str(mark.lastgroup)
    if "dagger" in kind and found.name in LETTERS:
        return False  # it is Hermitian, and in tr XY† the dagger is that of the trace
    if kind in ("dagger", "macron"):
        return True
    if "power" in kind:
        return found.power is None
    is_factor = found.has_dagger and mark[0].isdecimal() and found.name != "psi"  # as in P†2
    return not (found.label or found.index or is_factor) and kind in _LABELS.get(found.name, ())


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


def _ends_cleanly(text: str, found: WrittenMatrix, limit: int) -> bool:
    """Whether what touches it is another matrix, and not the rest of a longer name."""
    last, rest = text[found.end - 1], text[found.end : min(limit, found.end + 2000)]
    is_closed = last in "})†" or (last == "]" and found.name != "psi")
    is_command = re.search(rf"{_SIGN}\Z", text[found.start : found.end])
    if is_closed or is_command or not re.match("[a-zA-Z0-9_₀-₉]", rest):
        return not rest.startswith("_")
    if rest[0].isupper() and found.name == "psi" and not found.index:
        return True
    if rest[0].isupper() and re.search("[XYZW]", found.label):
        return rest[0] not in LETTERS  # P_XY could be one name
    is_symbol = found.end == found.start + 1 and re.match("P+(?![a-zA-Z])", rest)  # PP
    if last == "P" and is_symbol and text[found.start - 1 : found.start] not in (*"XYZWP",):
        return False
    return bool(re.match(r"[XYZWP]+(?![a-zA-Z])|[XYZWP]*A[_^†]", rest))


def written_matrix(
    text: str, start: int, limit: int, vocabulary: Vocabulary
) -> WrittenMatrix | None:
    bar = _BAR.match(text, start, limit)
    stem = _STEMS.match(text, bar.end() if bar else start, limit)
    if not stem or (stem["psi"] and not vocabulary.fermions):
        return None
    name = re.sub("[^XYZW]", "", stem["field"]) if stem["field"] else str(stem.lastgroup)
    found = WrittenMatrix(name, start, stem.end(), re.sub("[^0-9]", "", stem[0]), has_bar=bool(bar))
    is_open = bool(bar and bar["brace"])
    while mark := _MARK.match(text, found.end, limit):
        is_closing = is_open and bool(mark["brace"])
        longer = _with_mark(found, mark)
        is_exponent = mark["upper_index"] and not _ends_cleanly(text, longer, limit)  # as X^ab
        if is_exponent or not (is_closing or _takes(found, mark)):
            break
        found, is_open = longer, is_open and not is_closing
    is_whole = not is_open and (found.label or found.index or name != "A")
    return found if is_whole and _ends_cleanly(text, found, limit) else None


def holds_matrix(text: str, start: int, end: int, vocabulary: Vocabulary) -> bool:
    return any(written_matrix(text, place, end, vocabulary) for place in range(start, end))


def letter_for(text: str, found: WrittenMatrix, vocabulary: Vocabulary) -> str:
    """As it stands in an operator, where psi lowers. With an index, it is the first matrix."""
    label = re.sub("[^XYZW0-9]", "", unicodedata.normalize("NFKC", found.label))
    spelling = text[found.start : found.end][:20]
    if found.name == "psi":
        if len(label) > 4 or not 1 <= int(label or 1) <= vocabulary.fermions:
            cause = f"{spelling} is no matrix at fermions={vocabulary.fermions}"
            raise fault(text, found.start, cause)
        letter = word_in_role(fermion(int(label or 1)), Role.LOWERING)
    elif found.name in LETTERS and not label:
        letter = boson(LETTERS.index(found.name) + 1)
    else:
        try:
            field = as_matrix_word(label if label[:1].isalpha() else f"X{label}")
        except ValueError:
            raise fault(text, found.start, "the matrices are X, Y, Z, W, X5, …, X1000") from None
        roles = {"P": Role.MOMENTUM, "A": Role.LOWERING}
        letter = word_in_role(field, roles.get(found.name, Role.FIELD))
    # X[a] and Y[1] look like members of a list, and no product with a number is written so.
    member = re.compile(r"\[[^\[\]XYZW]*\]|\([0-9]+\)").match(text, found.end)
    may_be_listed = found.name != "psi" and not found.has_dagger
    if member and may_be_listed and not holds_matrix(text, *member.span(), vocabulary):
        cause = f"{spelling}{member[0][:20]} is no matrix; they are numbered X[1], X[2], …"
        raise fault(text, found.start, cause)
    return term_adjoint(letter) if found.is_adjoint else letter


def is_symbol_outside(text: str, found: WrittenMatrix) -> bool:
    """Whether it may be meant as a number where it follows a trace without brackets."""
    spelling = text[found.start : found.end]
    is_subscripted = found.index and not found.is_upper
    return bool(is_subscripted or re.match(r"[PA]|\\?Psi|Ψ", spelling))
