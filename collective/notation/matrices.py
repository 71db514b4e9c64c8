"""One matrix as it is written: its name, its number, and a bar or a dagger."""

import re
import unicodedata
from dataclasses import dataclass

from collective.algebra.letters import Role, boson, fermion, word_in_role
from collective.algebra.loops import LETTERS, as_matrix_word
from collective.algebra.ordered import term_adjoint
from collective.notation.faults import fault
from collective.notation.lexicon import DAGGER, END, NUMBERED_MATRIX
from collective.notation.vocabulary import Vocabulary

_BAR = re.compile(rf"\\(?:bar|overline){END}\s*(?P<brace>\{{\s*)?")
_STEMS = re.compile(
    r"(?P<field>[XYZW]|\\math(?:bf|sf)\{[XYZW]\}|Subscript\[X, ?[0-9]+\])"
    rf"|(?P<psi>\\[pP]si|(?<![a-z\\])[pP]si|[ψΨ]|\\\[Psi\])|(?P<P>P|\\Pi{END}|Π)|(?P<A>A)"
)
_SIGN = rf"(?:†|\\dag(?:ger)?{END})"
_MARKS = {
    "number": r"_?[0-9]+|_\{[0-9]+\}|[₀-₉]+",
    "listed": r"\[ ?[0-9]+ ?\]|\[\[[0-9]+\]\]|\([0-9]+\)",
    "matrix": rf"_\{{{NUMBERED_MATRIX}\}}|_{NUMBERED_MATRIX}|\[{NUMBERED_MATRIX}\]",
    "dagger": DAGGER,
    "raised_dagger": rf"\s*\^\{{\s*(?:{_SIGN}(?:\s|\\,)*[0-9]{{1,9}}|[0-9]{{1,9}}\s*{_SIGN})\s*\}}",
    "early_power": r"\s*\^\s*(?:[0-9]|\{\s*[0-9]{1,9}\s*\})(?=_)",
    "macron": "\u0304",
    "brace": r"\s*\}",
}
_MARK = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _MARKS.items()))
_LABELS = {
    "X": ("number", "listed"),
    "P": ("number", "matrix"),
    "A": ("matrix",),
    "psi": ("number",),
}


@dataclass
class WrittenMatrix:
    name: str  # X, Y, Z, W, P, A or psi
    start: int
    end: int
    label: str = ""  # the text of its number, or of the matrix that it belongs to
    has_bar: bool = False
    has_dagger: bool = False
    power: int | None = None  # where it is written together with a dagger or before the label

    @property
    def is_adjoint(self) -> bool:
        return self.has_bar != self.has_dagger


def _takes(found: WrittenMatrix, mark: re.Match[str]) -> bool:
    if mark.lastgroup in ("dagger", "raised_dagger") and found.name in LETTERS:
        return False  # it is Hermitian, and in tr XY† the dagger is that of the trace
    if mark.lastgroup in ("dagger", "macron"):
        return True
    if mark.lastgroup in ("raised_dagger", "early_power"):
        return found.power is None
    is_factor = found.has_dagger and mark[0].isdecimal() and found.name != "psi"  # as in P†2
    return not (found.label or is_factor) and mark.lastgroup in _LABELS.get(found.name, ())


def _ends_cleanly(text: str, found: WrittenMatrix, limit: int) -> bool:
    """Whether what touches it is another matrix, and not the rest of a longer name."""
    last, rest = text[found.end - 1], text[found.end : min(limit, found.end + 2000)]
    is_closed = last in "})†" or (last == "]" and found.name != "psi")
    is_command = re.search(rf"{_SIGN}\Z", text[found.start : found.end])
    if is_closed or is_command or not re.match("[a-zA-Z0-9_₀-₉]", rest):
        return not rest.startswith("_")
    if rest[0].isupper() and found.name == "psi":
        return True
    if rest[0].isupper() and re.search("[XYZW]", found.label):
        return rest[0] not in LETTERS  # P_XY could be one name
    is_symbol = found.end == found.start + 1 and re.match("P+(?![a-zA-Z])", rest)  # PP
    if last == "P" and is_symbol and not re.search(r"[XYZWP]\Z", text[: found.start][-1:]):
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
    found = WrittenMatrix(name, start, stem.end(), re.sub("[^0-9]", "", stem[0]), bool(bar))
    is_open = bool(bar and bar["brace"])
    while mark := _MARK.match(text, found.end, limit):
        if mark["brace"] and is_open:
            is_open = False
        elif not _takes(found, mark):
            break
        elif mark.lastgroup in ("number", "listed", "matrix"):
            found.label = mark[0]
        elif digits := re.search("[0-9]+", mark[0]):
            found.power = int(digits[0])
        found.has_bar ^= bool(mark["macron"])
        found.has_dagger ^= bool(mark["dagger"] or mark["raised_dagger"])
        found.end = mark.end()
    is_whole = not is_open and (found.label or name != "A")
    return found if is_whole and _ends_cleanly(text, found, limit) else None


def letter_for(text: str, found: WrittenMatrix, vocabulary: Vocabulary) -> str:
    """As it stands in an operator, where psi lowers."""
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
    member = re.compile(r"\[[^\[\]XYZWP]*\]|\([0-9]+\)").match(text, found.end)
    if member and found.name != "psi" and not found.has_dagger:
        cause = f"{spelling}{member[0][:20]} is no matrix; they are numbered X[1], X[2], …"
        raise fault(text, found.start, cause)
    return term_adjoint(letter) if found.is_adjoint else letter


def is_symbol_outside(text: str, found: WrittenMatrix) -> bool:
    """Whether it may be meant as a number where it follows a trace without brackets."""
    spelling = text[found.start : found.end]
    return bool(re.match(r"[PA]|\\?Psi|Ψ", spelling))
