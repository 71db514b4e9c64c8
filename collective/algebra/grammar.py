"""The grammar of expressions: Python, LaTeX, Mathematica and Unicode spellings."""

GREEK = dict(
    zip(
        "αβγδεϵζηθικλμµνξρστυχψωΓΔΘΛΞΣΨΩ",
        "alpha beta gamma delta epsilon epsilon zeta eta theta iota kappa lambda mu mu nu xi rho "  # noqa: SIM905
        "sigma tau upsilon chi psi omega Gamma Delta Theta Lambda Xi Sigma Psi Omega".split(),
        strict=True,
    )
)
MINUS_SIGNS = "-−–‐‑"

_GRAMMAR = r"""
?start: sum
?sum: term (SIGN term)*
?term: signed ((TIMES | DIVIDE) signed | power)*
?signed: power | SIGN+ power -> negation
?power: atom
      | atom RAISE signed -> raised
      | atom SUPERSCRIPT -> raised
      | atom RAISE signed INVARIANT -> raised_invariant
?atom: NUMBER -> number
     | FIELD -> field
     | TUPLE -> tuple_field
     | BARE_TUPLE -> bare_tuple
     | NAME -> name
     | SHORT_FRACTION -> short_fraction
     | RATIONAL -> rational
     | group
     | FRACTION braces braces -> fraction
     | FUNCTION group -> function
     | ROOT atom -> function
?group: _ROUND_OPEN sum _ROUND_CLOSE | _SQUARE_OPEN sum _SQUARE_CLOSE | braces
?braces: "{" sum "}" | "{" sum OVER sum "}" -> over

_ROUND_OPEN: "("
_ROUND_CLOSE: ")"
_SQUARE_OPEN: "[" | "\\{"
_SQUARE_CLOSE: "]" | "\\}"
SIGN: /[+<MINUS>]/
RAISE.2: "**" | "^"
TIMES: /[*·⋅×∗•∙]|\\(cdot|times|ast)(?![a-zA-Z])/
DIVIDE: /[\/÷⁄∕]|\\div(?![a-zA-Z])/
OVER: /\\over(?![a-zA-Z])/
FRACTION: /\\[dtc]?frac(?![a-zA-Z])/
SHORT_FRACTION.2: /\\[dt]?frac ?[0-9] ?[0-9]|[¼½¾⅓⅔⅙⅛]/
RATIONAL.3: /Rational[(\[] *-?[0-9]+ *, *[0-9]+ *[)\]]/
FUNCTION.3: /(\\?sqrt|Sqrt|\\?exp|Exp)(?![a-zA-Z0-9_])/
ROOT: "√"
SUPERSCRIPT: /[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+/
INVARIANT: /_(I|\{I\})/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)(([eE]|\*\^)[-+−]?[0-9]+)?/
TUPLE.4: /\(<INDICES>\)_(I|\{I\})/
BARE_TUPLE.3: /\([0-9 ]+,<INDICES>\)/
FIELD.4: /Subscript\[<PHI>,<INDICES>\]|<PHI>(<ARGUMENTS>|_[{(]<INDICES>[})]|_[0-9]+|[₀-₉]+(,[₀-₉]+)*|(?![a-zA-Z0-9_]))/
NAME.1: /Subscript\[<LETTERS>, ?[a-zA-Z0-9]+\]|<LETTERS>(_\{[a-zA-Z0-9]+\}|(_[a-zA-Z0-9]+)+|[₀-₉]+)?/

%ignore /[\s\u200b\u2060\u2062\ufeff$&~]+|\\[,;:! \\]|\\[()\]]|\\\[(?![A-Z][a-zA-Z]+\])/
%ignore /\\(left|right|[bB]igg?[lr]?|q?quad|cr|nonumber|displaystyle)(?![a-zA-Z])\.?/
"""  # noqa: E501

_SIZING = r"(\\(left|right|[bB]igg?[lr]?))?"
_PARTS = {
    "<ARGUMENTS>": rf"(\s|\\[,;!])*{_SIZING}(\(<INDICES>{_SIZING}\)|\[<INDICES>{_SIZING}\]"
    r"|\{\\left\(<INDICES>\\right\)\})",
    # Wide on purpose: a bad index is then explained, where a stray character would only be found.
    "<INDICES>": r"[^()\[\]{}\\]*(?:\\[,;! ][^()\[\]{}\\]*)*",
    "<PHI>": r"(\\\[(Curly|Capital)?Phi\]|\\?(var)?[pP]hi|PHI|[φϕΦ𝜑𝜙ɸ])",
    "<LETTERS>": r"(\\math(it|rm)\{([a-zA-Z0-9]|\\_)+\}|\\\[[A-Z][a-zA-Z]+\]|\\(<GREEK_NAMES>|pi)"
    r"(?![a-zA-Z])|[a-zA-Z][a-zA-Z0-9]*|[<GREEK>π])",
    "<GREEK_NAMES>": "|".join(dict.fromkeys(GREEK.values())),
    "<GREEK>": "".join(GREEK),
    "<MINUS>": "\\" + MINUS_SIGNS,
}


def grammar() -> str:
    text = _GRAMMAR
    for placeholder, pattern in _PARTS.items():
        text = text.replace(placeholder, pattern)
    return text
