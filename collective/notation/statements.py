"""Splitting a pasted text into its expressions: rows, equations, definitions and lists."""

import re
from bisect import bisect
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from collective.algebra.fields import Expr
from collective.notation import lexicon
from collective.notation.parsing import parse
from collective.notation.spellings import (
    CONSTANTS,
    LATEX_LETTERS,
    MINUS_SIGNS,
    looks_like_field,
    plain_name,
)
from collective.notation.typeset import ends_a_sentence
from collective.notation.vocabulary import Vocabulary

_COMMENT = re.compile(r"(?<!\\)[#%].*|\(\*(?:[^*]|\*(?!\))){0,10000}\*\)|//")
_MARK = re.compile(
    rf"(?P<row>{lexicon.ROW_BREAK}|\\qquad|\n)|(?P<display>{lexicon.DISPLAY})"
    r"|(?P<equals>:=|(?<![<>!])==?|≡|\\equiv|\\\[(?:Long)?Equal\])|\\\[\w+\]|\\\n"
    r"|(?P<open>\\?\{|[(\[])|(?P<close>\\?\}|[)\]])|\\.|(?P<stop>[,;])"
)
_LAYOUT = rf"(?:{lexicon.LAYOUT.pattern})"
_TRAILING = re.compile(
    rf"(?:{lexicon.ROW_BREAK}|{lexicon.ANNOTATION}|{lexicon.DISPLAY}|\\right|\\[bB]igg?r?"
    r"|\\q?quad|\\[,;:! ]|[\s&~])\Z"
)
_OPERATOR = rf"[{MINUS_SIGNS}+*/^·⋅×=(]|\\(?:cdot|times|equiv){lexicon.END}"
_NAME = re.compile(
    r"(?:\\(?:hbox|mbox|text|mathrm|mathcal)\{(?P<text>[\w ]+)\}|\\?(?:[^\W\d]\w*|\[\w+\]\w*))"
    r"(?:\s*[_^]\s*(?:\w|\{[^{}]*\}))*"
    r"(?:\s*[(\[](?:[\d\s,()^{}\\]|(?:var)?phi(?!\s*[(\[_])|φ(?![(\[_])|[a-zA-Z]\b)*[)\]])?"
)
_SINGULAR_RING = re.compile(r"\A\s*ring\s+\w+\s*=[^;]*;")
_MATRIX = re.compile(r"\\begin\{[pb]?matrix\}(.*?)\\end\{[pb]?matrix\}", re.DOTALL)

_Span = tuple[int, int]


class Entry(NamedTuple):
    """An expression, or the two sides of an equation, with the list or name that it has."""

    line: int
    name: str | None
    is_listed: bool
    sides: tuple[str, ...]  # without one that is 0
    is_equation: bool

    def expression(self, vocabulary: Vocabulary) -> Expr:
        left, *right = (parse(side, vocabulary) for side in self.sides)
        return left - right[0] if right else left


def _spaces(text: str) -> str:
    """As many blanks, so that lines and columns stay where they were."""
    return re.sub(".", " ", text)


def _is_prose(word: str) -> bool:
    known = word in (*LATEX_LETTERS, *CONSTANTS, "sqrt", "exp", "Sqrt", "Exp")
    return not (
        known
        or looks_like_field(word)
        or lexicon.TRACE.match(word)
        or lexicon.DETERMINANT.match(word)
    )


def _starts_remark(before: str, after: str) -> bool | None:
    """Whether // between these starts a comment or divides; None if it could do either."""
    if not before.strip() or not after.strip() or before.rstrip()[-1] in ",;":
        return True
    if not before[-1].isspace() and re.match(r"[0-9(]", after):
        return False
    first = re.match(r"\W*(?:[0-9]+(?:st|nd|rd|th|[.):]?) +)?([^\W\d_]{2,})", after)
    pairs = re.findall(r"(?<![\w\\])([^\W\d_]+) +(?=([^\W\d_]{2,}))", after)
    is_remark = (first and _is_prose(first[1])) or any(all(map(_is_prose, p)) for p in pairs)
    return True if is_remark or re.match(r"\s*[a-zA-Z] *= *[1-9]", after) else None


def _without_comments(text: str) -> str:
    pieces, done = [], 0
    while match := _COMMENT.search(text, done):
        start, end = match.span()
        is_comment: bool | None = True
        if match[0] == "//":
            before = text[max(0, start - 80) : start].rpartition("\n")[2]
            is_comment = _starts_remark(before, text[end : end + 200].partition("\n")[0])
            if is_comment is None:
                line = text.count("\n", 0, start) + 1
                raise ValueError(f"line {line}: // could divide or start a remark; write / or #")
            if is_comment:
                end = len(text) if (stop := text.find("\n", end)) < 0 else stop
        pieces += [text[done:start], _spaces(text[start:end]) if is_comment else "//"]
        done = end
    return "".join(pieces) + text[done:]


def _in_our_spelling(text: str) -> str:
    """Singular's declarations and names, and LaTeX's matrices, as plain lists of expressions."""
    if not _SINGULAR_RING.match(text):
        return _MATRIX.sub(lambda m: re.sub(r"&|\\\\", ",", m[1]), text)
    text = _SINGULAR_RING.sub(lambda match: _spaces(match[0]), text)
    text = re.sub(r"\b(?:ideal|matrix) +(\w+)[\[\]\d]* *=([^;]*);", r"\1 = [\2,];", text)
    text = re.sub(r"\b(phi|sigma)_([\d_]+)", lambda m: f"{m[1]}({m[2].replace('_', ',')})", text)
    text = re.sub(r"\btr((_\d+)+)", lambda m: f"tr({m[1].replace('_', ' X')})", text)
    return re.sub(r"\bpoly |\bc_", "", text)


class _Splitter:
    def __init__(self, text: str) -> None:
        self._text = text
        self._line_ends = [match.start() for match in re.finditer("\n", text)]
        self._is_latex = bool(lexicon.LATEX_SIGN.search(text))

    def _marks(self, span: _Span) -> Iterator[re.Match[str]]:
        """The marks outside all brackets, with the brackets that lead there."""
        depth = 0
        for mark in _MARK.finditer(self._text, *span):
            depth += (mark.lastgroup == "open") - (mark.lastgroup == "close")
            if depth <= 0 and mark.lastgroup:
                yield mark

    def _trimmed(self, span: _Span) -> _Span:
        """Without layout, a sentence's full stop, or the quotes of a spreadsheet."""
        text, (start, end) = self._text, span
        start = min(end, lexicon.skip_layout(text, start))
        while end > start:
            if trailing := _TRAILING.search(text, max(start, end - 100), end):
                end = trailing.start()
            elif ends_a_sentence(text[max(start, end - 100) : end]):
                end -= 1
            else:
                break
        if end - start > 1 and text[start] == text[end - 1] in "\"'":
            return self._trimmed((start + 1, end - 1))
        return start, end

    def _split(self, span: _Span, kinds: tuple[str, ...]) -> list[_Span]:
        cuts = [m for m in self._marks(span) if m.lastgroup in kinds and not self._is_decimal(m)]
        starts, ends = [span[0], *(m.end() for m in cuts)], [*(m.start() for m in cuts), span[1]]
        return [self._trimmed(part) for part in zip(starts, ends, strict=True)]

    def _is_decimal(self, mark: re.Match[str]) -> bool:
        """A comma as in 0,5 is left for the parser to refuse."""
        around = self._text[max(0, mark.start() - 30) : mark.end() + 1]
        is_inside = re.search(r"(?<![\w^])(?<!\*\*)[0-9]+,[0-9]\Z", around)
        return mark[0] == "," and mark.pos == 0 and bool(is_inside)

    def statements(self) -> list[_Span]:
        """Rows, joined where one only continues the one before."""
        found: list[_Span] = []
        equations, in_display = 0, False
        rows = self._split((0, len(self._text)), ("row", "stop", "display"))
        for row in (row for row in rows if row[0] < row[1]):
            gap = self._text[found[-1][1] if found else 0 : row[0]]
            displays = re.findall(lexicon.DISPLAY, re.sub(lexicon.ROW_BREAK, "", gap))
            if displays:
                in_display = not re.match(r"\\(e|\]|\))|\$", displays[-1])
            signs = len(self._split(row, ("equals",))) - 1
            is_ended = displays or re.search(r"(?<!\\)[,;]|\.", re.sub(r"\{.*\}|\[.*\]", "", gap))
            if found and not is_ended and self._joins(found[-1], equations, row, signs, in_display):
                found[-1], equations = (found[-1][0], row[1]), equations + signs
            else:
                found.append(row)
                equations = signs
        return found

    def _joins(self, last: _Span, equations: int, row: _Span, signs: int, in_display: bool) -> bool:
        text = self._text
        tail, gap = text[max(last[0], last[1] - 20) : last[1]], text[last[1] : row[0]]
        if re.search(rf"(?:{_OPERATOR})\Z", tail):
            return True
        if re.compile(r"[*/^·⋅×=]|\\(cdot|times|equiv)").match(text, row[0]):
            return True
        if re.search(rf"={_LAYOUT}0\Z", tail):
            return False
        is_signed = text[row[0]] in MINUS_SIGNS + "+"
        is_deeper = self._indent(row) > self._indent(last) and "\n" in gap
        if equations and signs:
            return is_signed and (is_deeper or ("&" in gap and "&" in text[last[0] : last[1]]))
        is_broken = bool(re.search(rf"{lexicon.ROW_BREAK}|\\qquad|&", gap))
        if not is_signed:
            # Inside a display a line end is a space. After an equation, the parser must decide.
            return bool(equations and is_broken) or (in_display and not is_broken)
        is_unfinished = is_broken or in_display or equations or (signs and self._is_latex)
        return bool(is_unfinished or is_deeper or text[row[0]] == "+")

    def _line(self, span: _Span) -> int:
        return bisect(self._line_ends, span[0] - 1) + 1

    def _indent(self, span: _Span) -> int:
        line = self._line(span)
        return span[0] - (self._line_ends[line - 2] + 1 if line > 1 else 0)

    def _name(self, span: _Span, rest: str) -> str | None:
        """The name that a left side gives, if that is all it does."""
        match = _NAME.fullmatch(self._text, *span)
        if match is None or any(
            p.match(self._text, span[0])
            for p in (lexicon.TRACE, lexicon.DETERMINANT, lexicon.SIGMA)
        ):
            return None
        name = match["text"].strip() if match["text"] else plain_name(match[0])
        stem = re.split(r"[(\[^]", name)[0]
        if stem in ("N", *CONSTANTS) or looks_like_field(stem):
            return None
        is_used = re.search(rf"(?<![\w\\]){re.escape(match[0])}(?!\w)", rest)
        return None if is_used or stem in ("sqrt", "Sqrt", "exp", "Exp", "Rational") else name

    def _members(self, span: _Span) -> list[_Span] | None:
        """The members of a bracketed list; None if this is no list."""
        text, (start, end) = self._text, span
        opening = re.compile(r"\\?\{|[(\[]").match(text, start, end)
        first = next(self._marks(span), None)
        if not (opening and first and first.lastgroup == "close" and first.end() == end):
            return None
        inner = (opening.end(), first.start())
        has_commas = len(parts := self._split(inner, ("stop",))) > 1
        if not has_commas:
            parts = self._split(inner, ("row",))
            # Brackets may also hold one long expression, broken beside its operators.
            broken = re.compile(rf"(?:{_OPERATOR})\Z|\A[{MINUS_SIGNS}+*/]")
            if any(broken.search(text[a:b]) for a, b in parts):
                parts = [self._trimmed(inner)]
        return [part for part in parts if part[0] < part[1]]

    def entries(self, span: _Span, name: str | None = None, depth: int = 0) -> Iterator[Entry]:
        text = self._text
        if prompt := lexicon.PROMPT.match(text, *span):
            span = self._trimmed((prompt.end(), span[1]))
        sides = self._split(span, ("equals",))
        is_test = len(sides) > 1 and "==" in text[sides[0][1] : sides[1][0]]
        can_name = len(sides) > 1 and not is_test
        if can_name and (given := self._name(sides[0], text[sides[1][0] : span[1]])):
            name, sides = name or given, sides[1:]
        if len(sides) == 1 and depth < 4 and (members := self._members(sides[0])) is not None:
            for member in members:
                yield from self.entries(member, name, depth + 1)
            return
        # Blanks keep the columns of the errors those of the file.
        texts = [" " * min(self._indent(side), 200) + text[side[0] : side[1]] for side in sides]
        nonzero = [side for side in texts if side.strip() != "0"] or texts[:1]
        groups = list(pairwise(nonzero)) if len(nonzero) == len(texts) > 1 else zip(nonzero)
        for group in groups:
            yield Entry(self._line(span), name, depth > 0, tuple(group), len(sides) > 1)


def entries(text: str) -> list[Entry]:
    """Every expression of a text. An equation stands for the difference of its two sides."""
    splitter = _Splitter(_in_our_spelling(_without_comments(text)))
    return [entry for span in splitter.statements() for entry in splitter.entries(span)]
