"""What a printed formula has round its mathematics. It is blanked out, so columns stay."""

import re

from collective.notation import lexicon

_NAME = r"[\w\\ ]+(?:\{[\w\\ ]+\})?"
_HAT = re.compile(
    rf"\\(?:wide)?hat{lexicon.END}(?:\s*\{{\s*(?P<name>{_NAME})\s*\}}|(?=\s*[\w\\]))"
    r"|(?P<letter>\w)\u0302"
)


_LAYOUT = lexicon.LAYOUT.pattern
_HEADING = re.compile(
    rf"{_LAYOUT}(?:\\mathcal *\{{? *|\{{\\cal +)?(?P<name>[A-Z])(?: *\}})?"
    r"(?: *_(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\?\w+))?(?: *(?:\[[\w\\, ]*\]|\([\w\\, ]*\)))?"
    rf"{_LAYOUT}(?::?=(?!=)|≡|\\equiv{lexicon.END})"
)
# The dot of \right. and the comma of \, end no sentence.
_STOP = re.compile(rf"(?:(?<!\\)[,;]|(?<!\\right)\.)(?={_LAYOUT}\Z)")


def ends_a_sentence(text: str) -> bool:
    """Whether it ends in a full stop that is no part of an ellipsis or of "h.c."."""
    if not text.endswith("."):
        return False
    rest = lexicon.HERMITIAN_CONJUGATE.split(text)[-1]
    return rest.endswith(".") and not rest.endswith("..")


def without_hats(text: str) -> str:
    def bare(hat: re.Match[str]) -> str:
        name = (hat["name"] or hat["letter"] or "").strip()
        is_product = re.search(r"\w[ \\]", re.sub(r"\\(?:bar|overline)", "", name))
        return hat[0] if is_product else name.rjust(len(hat[0]))

    return _HAT.sub(bare, text.replace("Ĥ", "H").replace("Ẑ", "Z").replace("â", "a"))


def with_plain_brackets(text: str) -> str:
    brackets = {"lbrace": r"\{", "rbrace": r"\}", "lbrack": "[", "rbrack": "]"}
    named = re.compile(rf"\\({'|'.join(brackets)}){lexicon.END}")
    return named.sub(lambda found: brackets[found[1]].rjust(len(found[0])), text)


def heading_of(text: str) -> str | None:
    """The H of a text that starts like H_{BMN} = …."""
    heading = _HEADING.match(without_hats(text[:400]))
    return heading and heading["name"]


def without_heading(text: str, names: str) -> str:
    """If it has one of these names; the sentence's punctuation then goes too."""
    if not (isinstance(text, str) and heading_of(text) in (*names,)):
        return text
    text = _HEADING.sub(lambda heading: re.sub(".", " ", heading[0]), without_hats(text), count=1)
    stop = _STOP.search(text, max(0, len(text) - 200))
    if stop is None or (stop[0] == "." and not ends_a_sentence(text[: stop.end()][-100:])):
        return text
    return f"{text[: stop.start()]} {text[stop.end() :]}"
