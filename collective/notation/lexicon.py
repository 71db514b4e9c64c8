"""The patterns of all tokens, in the order in which they are tried."""

import re

from collective.notation.spellings import GREEK, LATEX_LETTERS, MATHEMATICA_LETTER, MINUS_SIGNS

END = r"(?![a-zA-Z])"  # of a LaTeX command
_SIZING = rf"\\(?:left|right|[bB]igg?[lr]?){END}"
_LENGTH = r"\s*-?[0-9.]+\s*(?:pt|mm|cm|em|ex|in|mu)\s*"
_THIN = r"(?:\s|\\[,;!])*"

ROW_BREAK = rf"\\\\\*?(?:\s*\[{_LENGTH}\])?|\\cr{END}"
DISPLAY = (
    r"\$|\\[()\]]|\\\[(?![A-Z][a-zA-Z]+\])"
    r"|\\(?:begin|end)\{(?:equation|eqnarray|align|aligned|gather|multline|split|displaymath)\*?\}"
    rf"|\\(?:bea|eea|beq|eeq|be|ee){END}"
)
ANNOTATION = rf"\\(?:label|tag\*?)\{{[^{{}}]*\}}|\\(?:nonumber|notag){END}"
SPACE = (
    r"[\s\u200b\u2060\u2062\ufeff~]+|\\[,;:! ]|\\\r?\n|\{\}"
    rf"|\\(?:q?quad|(?:display|text)style|allowbreak){END}|\\hspace\*?\{{{_LENGTH}\}}"
    r"|\\\[(?:Invisible(?:Times|Space)|(?:NonBreaking|Thin|Medium|Thick)Space|IndentingNewLine)\]"
)
LAYOUT = re.compile(
    rf"(?:{ROW_BREAK}|{DISPLAY}|{ANNOTATION}|{SPACE}|&|\\(?:left|right)\.|{_SIZING})*+"
)

_PHI = r"(?:\\\[(?:Curly|Capital)?Phi\]|\\?(?:var)?[pP]hi|PHI|[φϕΦ𝜑𝜙ɸ]|\{\\(?:var)?[pP]hi\}(?=_))"
# Wide on purpose: a bad index is then explained, where a stray character would only be found.
_INDICES = r"[^()\[\]{}\\]*+(?:\\[,;! ][^()\[\]{}\\]*+)*+"
_EARLY_POWER = r"\s*\^\s*(?P<power>[0-9]+|\{\s*-?[0-9]+\s*\})"
_FIELD_INDICES = (
    rf"{_THIN}(?:{_SIZING})?(?:\({_INDICES}(?:{_SIZING})?\)|\[{_INDICES}(?:{_SIZING})?\])"
    rf"|\{{\\left\({_INDICES}\\right\)\}}"
    rf"| *_ *(?:[{{(]{_INDICES}[}})]|[0-9]+)|[₀-₉]+(?:,[₀-₉]+)*"
)

_SIGMA = r"(?:\\?sigma|σ|\\\[Sigma\])"
# Without brackets or a comma, as in \sigma_{12}, it is a plain symbol.
_NUMBERS = r"(?:[0-9\s,]|\\[,;! ])*+"
_VECTORS = (
    rf"{_THIN}(?:{_SIZING})?(?:\({_NUMBERS}(?:{_SIZING})?\)|\[{_NUMBERS}(?:{_SIZING})?\])"
    rf"| *_ *\{{(?=[0-9 ]*,){_NUMBERS}\}}|[₀-₉]+,[₀-₉]+"
)
SIGMA = re.compile(rf"{_SIGMA}(?:{_VECTORS})")

GREEK_COMMAND = rf"\\(?:{'|'.join(sorted(LATEX_LETTERS))}|pi){END}"
_GREEK_SIGN = f"[{''.join(GREEK)}π]"
_UPRIGHT = r"(?:\\math(?:it|rm)\{|\{\\rm )[a-zA-Z](?:[a-zA-Z0-9]|\\_)*\}"
_MATHEMATICA_NAME = rf"(?:[a-zA-Z]|{MATHEMATICA_LETTER})(?:[a-zA-Z0-9]|{MATHEMATICA_LETTER})*"
_STEM = rf"{_UPRIGHT}|{GREEK_COMMAND}|{_GREEK_SIGN}[0-9]*|{_MATHEMATICA_NAME}"
_LABEL = (
    rf"(?:[a-zA-Z0-9]|{GREEK_COMMAND}|{_GREEK_SIGN}|(?<=[a-zA-Z0-9]) (?=[a-zA-Z0-9\\])"
    rf"|\\rm{END} *|\\(?:mathrm|text(?:rm)?)\{{[a-zA-Z0-9]+\}})++"
)
_SUBSCRIPT = (
    rf" *_\{{{_LABEL}\}}|(?:_[a-zA-Z0-9]+)+| _[a-zA-Z0-9]"
    rf"|_(?:{GREEK_COMMAND}|{_GREEK_SIGN})|[₀-₉]+"
)
_DIGITS = r"[0-9]+(?:\\\r?\n[0-9]+)*"  # Mathematica breaks long numbers over lines

_TOKENS = {
    "operator": rf"\*\*|//|[{MINUS_SIGNS[1:]}+*/^,()\[\]}}\-·⋅×∗•∙÷⁄∕√∛∜]|\\[{{}}]"
    r"|\\\[(?:Times|CenterDot|Divide|Minus|Sqrt)\]"
    rf"|\\(?:cdot|times|ast|div|over|[dtc]?frac|sqrt|overline){END}",
    "field": rf"Subscript\[{_PHI},{_INDICES}\]"
    rf"|{_PHI}(?:(?:{_EARLY_POWER})?(?P<indices>{_FIELD_INDICES})|(?![a-zA-Z0-9_]))",
    "product": rf"{_SIGMA}(?:{_EARLY_POWER.replace('power', 'squared')})?(?P<vectors>{_VECTORS})",
    "constant": r"\\\[(?:Imaginary[IJ]|ExponentialE|Pi)\]|[ⅈⅉⅇ]",
    "function": r"(?:\\?exp|sqrt|cbrt|conjugate|Exp|Sqrt|Conjugate|Rational)(?![a-zA-Z0-9_])"
    r"|(?:Plus|Times|Power|Complex|Subtract|Divide|Minus|MatrixPower|Dot)(?=\[)",
    "name": rf"Subscript\[{_MATHEMATICA_NAME}(?:, ?(?:[0-9]+|{_MATHEMATICA_NAME}))+\]"
    rf"|(?P<stem>{_STEM})(?:(?:{_EARLY_POWER.replace('power', 'raised')}(?!_I))?"
    rf"(?P<subscript>{_SUBSCRIPT}))?",
    "factorial": r"[0-9]+!+",
    "number": rf"(?P<mantissa>{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})"
    r"(?:``?(?:[0-9]+\.?[0-9]*)?)?(?:(?:[eE]|\*\^)(?P<exponent>[-+−]?[0-9]+))?",
    "vulgar": "[¼½¾⅓⅔⅙⅛]",
    "superscript": "[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+",
    "brace": r"\{",
}
# The paper's (2,1)_I and (1,1)^{2}_{I}; once it has (1,0_I).
_TUPLE = (
    rf"(?P<tuple>\((?P<entries>{_INDICES})\)(?:{_EARLY_POWER.replace('power', 'times')})?"
    r"\s*_(?:I|\{I\})|\((?P<inner>[0-9]+(?:,[0-9]+)+)_I\))"
)
TOKEN = re.compile("|".join([_TUPLE, *(f"(?P<{k}>{pattern})" for k, pattern in _TOKENS.items())]))

NUMBERED_MATRIX = r"(?:X(?:_?[0-9]+|_\{[0-9]+\}|[₀-₉]+)|[XYZW])"
# The letters w, x, y and z name matrices and axes, so they are no indices.
INDEX = rf"(?:[a-vA-V]|{GREEK_COMMAND}|{_GREEK_SIGN})"
INDEX_IN_BRACES = rf"{INDEX}(?:'|_[0-9]|_\{{[0-9]\}})?"
DAGGER = rf"\s*(?:\^?†|\^\s*\\dag(?:ger)?{END}|\^\{{\s*(?:†|\\dag(?:ger)?)\s*\}})"
_CONJUGATE = r"[hH]\.(?:\s|\\[, ]|~)*[cC]"
HERMITIAN_CONJUGATE = re.compile(
    rf"{_CONJUGATE}\.(?!\w)"
    rf"|(?:\\(?:mathrm|mathit|text(?:rm|it)?|[hm]box)\{{|\{{\\rm )\s*{_CONJUGATE}\.?\s*\}}"
)
MATRIX_FUNCTION = re.compile(r"(?:(?:[Aa]nti)?[Cc]ommutator|IdentityMatrix)(?= ?[(\[])")
_UPRIGHT_TRACE = (
    r"\\(?:math(?:rm|sf)|operatorname\*?|text(?:rm|up|normal)?|hbox|mbox)\{ *(?:\\rm +)?[tT]r *\}"
    r"|\{\\rm(?: +[tT]r| *\{[tT]r\}) *\}"
)
TRACE = re.compile(
    rf"{_UPRIGHT_TRACE}|\\mathop\{{(?:{_UPRIGHT_TRACE}|\\rm +[tT]r)\}}(?:\\nolimits)?|\\[tT]r{END}"
    rf"|(?P<word>tr|Tr|TR)(?:(?![a-zA-Z0-9_])|(?={NUMBERED_MATRIX}+(?![a-zA-Z])))"
)
DETERMINANT = re.compile(
    rf"\\det{END}|\\(?:mathrm|operatorname|text(?:rm)?)\{{[dD]et\}}|\{{\\rm +[dD]et\}}"
    r"|(?P<word>[dD]et)(?![a-zA-Z0-9_])"
)
MATRIX_NUMBERS = re.compile(r"[(\[]\s*[1-9][0-9]{0,3}(?:\s*,\s*[1-9][0-9]{0,3})+\s*[)\]]")
BRACKET = re.compile(
    r"\\[\\,]|\\\[\w+\]|(?P<open>\\?\{|(?<!\\)[(\[])|(?P<close>\\?\}|(?<!\\)[)\]])|,"
)
# Between the factors of a trace that has no brackets.
EXPONENT = re.compile(r"\s*(?:\^|\*\*)\s*(?:[0-9]+|\{[^{}]*\})|[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
MATRIX_TIMES = re.compile(rf"[*.·⋅]|\\cdot{END}|")

_ELEMENTARY = (
    "(?i:(?:arc|ar|a)?(?:sin|cos|tan|cot|sec|csc)h?|cosech?|log(?:10|2)?|ln|abs|erfc?|sign|sgn"
    "|floor|min|max|heaviside(?:theta)?|unitstep|exp)"
)
ELEMENTARY = re.compile(
    rf"(?:\\(?:operatorname|mathrm|text(?:rm)?)\{{|\{{\\rm +)(?P<upright>{_ELEMENTARY})\}}"
    rf"|(?P<command>\\)?(?P<name>{_ELEMENTARY})(?![a-zA-Z_])(?(command)|(?![0-9]))"
)
BAR = re.compile(rf"\||\\[lr]?vert{END}")

# TeX takes one character or command as an argument that has no braces.
SHORT_ARGUMENT = re.compile(rf"(?P<digit>[0-9])|(?P<letter>[a-zA-Z]|{GREEK_COMMAND}|{_GREEK_SIGN})")

MATHEMATICA_SIGN = re.compile(
    r"\\\[[A-Z][a-zA-Z]+\]|(?<![\w\\])(?:[A-Z][a-zA-Z]+|phi|φ|ϕ) ?\[|\bsigma\[[0-9]"
    r"|[0-9.](?:`|\*\^)|\bPi\b"
)
LATEX_SIGN = re.compile(r"\\[a-zA-Z]|\$|[_^]\{")
PROMPT = re.compile(r"\s*(?:In|Out) ?\[[0-9]+\] ?(?://\w+Form)? ?(?::=|=|:)")


def skip_layout(text: str, start: int) -> int:
    layout = LAYOUT.match(text, start)
    return layout.end() if layout else start
