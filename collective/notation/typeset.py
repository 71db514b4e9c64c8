"""What a printed formula has round its mathematics. It is blanked out, so columns stay."""

import re

from collective.notation import lexicon

_NAME = r"[\w\\ ]+(?:\{[\w\\ ]+\})?"
_HAT = re.compile(
    rf"\\(?:wide)?hat{lexicon.END}(?:\s*\{{\s*(?P<name>{_NAME})\s*\}}|(?=\s*[\w\\]))"
    r"|(?P<letter>\w)\u0302"
)


def without_hats(text: str) -> str:
    def bare(hat: re.Match[str]) -> str:
        name = (hat["name"] or hat["letter"] or "").strip()
        is_product = re.search(r"\w[ \\]", re.sub(r"\\(?:bar|overline)", "", name))
        return hat[0] if is_product else name.rjust(len(hat[0]))

    return _HAT.sub(bare, text.replace("Ĥ", "H").replace("Ẑ", "Z").replace("â", "a"))
