"""Typed files, however they were saved: their encoding, their comments and their items."""

import argparse
import codecs
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from collective.support.limits import require_at_most

MAX_FILE_BYTES = 2**27

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_COMMENT = re.compile(r"(#|%|//).*|\(\*(?:[^*]|\*(?!\))){0,10000}\*\)")
_LAYOUT = re.compile(
    r"\\(left|right|[bB]igg?[lr]?|nonumber|cr)(?![a-zA-Z])|\\[\\,;]|\\(?=[{}])|[&$]"
)
_LIST_NAME = re.compile(r"\s*\w+\s*=")


def add_encoding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding", help="of the file, such as cp437 (default: detected)")


def read_text(name: str, encoding: str | None) -> str:
    if name == "-":
        data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
    else:
        with Path(name).open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    require_at_most(len(data), MAX_FILE_BYTES, "the file", "bytes or more")
    return decode(data, encoding)


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data:
        return "utf-16-be" if data[0::2].count(0) > data[1::2].count(0) else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # The Greek page has φ where the Western one has ö, which no expression can hold.
        return "cp1253" if re.search(rb"[\xf6\xd6] ?[(\[_]", data) else "cp1252"
    return "utf-8"


def decode(data: bytes, encoding: str | None) -> str:
    """The text with plain line ends. A byte without a meaning matters only outside comments."""
    try:
        text = data.decode(encoding or _detect(data), errors="replace")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    return re.sub("\r\n?|[\x85\u2028\u2029]", "\n", text.rstrip("\x1a")).replace("\ufeff", "")


def _blanked(text: str, pattern: re.Pattern[str]) -> str:
    """Spaces in place of the matches, so that lines and columns stay where they were."""
    return pattern.sub(lambda match: re.sub(".", " ", match[0]), text)


def _tidy(item: str) -> str:
    """Without the punctuation of a sentence or a list, and the quotes of a spreadsheet."""
    item = item.rstrip().rstrip(",;\t ")
    return re.sub(r"""^(\s*)(["'])(.*)\2$""", r"\1 \3", item)


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """Each line that holds an expression, with its number; a closing "= 0" is dropped."""
    lines = enumerate(_blanked(text, _COMMENT).split("\n"), start=1)
    tidied = ((number, re.sub(r"==?[ &]*0\.?$", "", _tidy(line))) for number, line in lines)
    return [(number, line) for number, line in tidied if line.strip()]


def _top_level(text: str, separators: str) -> Iterator[int]:
    """Where the separators stand outside all brackets; a closing bracket may be one."""
    depth = 0
    for match in re.finditer(r"[][(){},;\n]", text):
        depth += (match[0] in "([{") - (match[0] in ")]}")
        if depth <= 0 and match[0] in separators:
            yield match.start()


def numbered_items(text: str) -> list[tuple[int, str]]:
    """The members of a list, one to a line or between commas, each with the line it starts on."""
    text = _blanked(_blanked(text, _COMMENT), _LAYOUT).rstrip().rstrip(";.").rstrip()
    if name := _LIST_NAME.match(text):
        text = _blanked(name[0], _LIST_NAME) + text[name.end() :]
    separators = ",;\n"
    first = len(text) - len(text.lstrip())
    is_wrapped = text[first : first + 1] + text[-1:] in ("()", "[]", "{}")
    if is_wrapped and next(_top_level(text, ")]}"), None) == len(text) - 1:
        text = f"{text[:first]} {text[first + 1 : -1]}"
        if next(_top_level(text, ","), None) is not None:
            separators = ","  # so a long member may run over a line end
    items, start, line = [], 0, 1
    for end in (*_top_level(text, separators), len(text)):
        item = text[start:end]
        if item.strip():
            items.append((line + item[: -len(item.lstrip())].count("\n"), _tidy(item.strip())))
        line += text.count("\n", start, end + 1)
        start = end + 1
    return items


@contextmanager
def at_line(name: str, number: int) -> Iterator[None]:
    """Name the line in any complaint about its content."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{'input' if name == '-' else name}, line {number}: {error}") from None
