"""From text to tokens. A spelling is understood, or it is refused where it stands."""

import math
import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from collective.algebra.fields import Expr, field
from collective.algebra.products import sigma
from collective.algebra.words import Word, common_dimension
from collective.notation import lexicon
from collective.notation.faults import ParseError, fault
from collective.notation.lookalikes import (
    HERMITIAN,
    MOMENTA,
    doubt_of_name,
    reason_against_name,
    reason_against_own,
)
from collective.notation.spans import is_function_of_matrices
from collective.notation.spellings import (
    CONSTANTS,
    MINUS_SIGNS,
    NOT_NUMBERS,
    RESERVED,
    looks_like_field,
    plain_name,
)
from collective.notation.vocabulary import PLAIN, Vocabulary
from collective.support.doubts import report
from collective.support.limits import require_at_most

MAX_DIGITS = 4000

_OPERATORS = {
    spelling: (kind, value)
    for kind, value, spellings in (
        ("SIGN", 1, ["+"]),
        ("SIGN", -1, [*MINUS_SIGNS, r"\[Minus]"]),
        ("TIMES", None, [*"*·⋅×∗•∙", r"\cdot", r"\times", r"\ast", r"\[Times]", r"\[CenterDot]"]),
        ("DIVIDE", None, [*"/÷⁄∕", "//", r"\div", r"\[Divide]"]),
        ("RAISE", None, ["^", "**"]),
        ("OVER", None, [r"\over"]),
        ("FRACTION", None, [r"\frac", r"\dfrac", r"\tfrac", r"\cfrac"]),
        ("SQRT", None, [r"\sqrt"]),
        ("FUNCTION", "conjugate", [r"\overline"]),
        ("ROOT", 2, ["√", r"\[Sqrt]"]),
        ("ROOT", 3, ["∛"]),
        ("ROOT", 4, ["∜"]),
        ("_COMMA", None, [","]),
        ("_ROUND_OPEN", None, ["("]),
        ("_SET_OPEN", None, [r"\{"]),
        ("_SET_CLOSE", None, [r"\}"]),
        ("_ROUND_CLOSE", None, [")"]),
        ("_SQUARE_OPEN", None, ["["]),
        ("_SQUARE_CLOSE", None, ["]"]),
        ("_CURLY_OPEN", None, ["{"]),
        ("_CURLY_CLOSE", None, ["}"]),
    )
    for spelling in spellings
}
OPENS = {"_ROUND_OPEN", "_SQUARE_OPEN", "_CURLY_OPEN", "_SET_OPEN"}
CLOSES = {"_ROUND_CLOSE", "_SQUARE_CLOSE", "_CURLY_CLOSE", "_SET_CLOSE"}
STARTS_FACTOR = {"VALUE", "TRACE", "DETERMINANT", "FRACTION", "SQRT", "FUNCTION", "ROOT", *OPENS}
ENDS_FACTOR = {"VALUE", "SUPERSCRIPT", *CLOSES}

_CALL = re.compile(r"(\\left)?[(\[]|\{\\left\(|\s*(\\left)?[(\[][\d\s,]*(\\right)?[)\]]")
_ARGUMENT = re.compile(r"\s*(\\left)?\(\s*(\\?[a-zA-Z]+|[\d\s,]+)\s*(\\right)?\)")
_JOINED_DIGITS = re.compile(r"(\^\{-?[0-9]+\})?\{\}")
_SEPARATES = re.compile(rf"{lexicon.ROW_BREAK}|\\qquad|\$[^$]*\$|&&")
_OTHER_NUMBER = re.compile(r"(1|[0-9]*\.[0-9]*)[dD][-+]?[0-9]|0([xX][0-9a-fA-F]|[bo][0-7])")
_HEADINGS = "; V = starts a potential, S = an action, and H = an operator that is a Hamiltonian"
_HINTS = {  # for what is not understood in a trace
    r"\\Pi\b|\\Pi_|Π": f"; {MOMENTA}",
    r"\\bar(?![a-zA-Z])|\\dag|†|\u0304": f"; {HERMITIAN}",
}


class Token(NamedTuple):
    kind: str
    value: Any
    start: int
    end: int


class Scanner:
    """Yields the tokens of one text. Some spellings depend on whose language the text is in."""

    def __init__(self, text: str, with_functions: bool, vocabulary: Vocabulary = PLAIN) -> None:
        self._text, self._with_functions, self._vocabulary = text, with_functions, vocabulary
        self._is_mathematica = bool(lexicon.MATHEMATICA_SIGN.search(text))
        self._is_latex = bool(lexicon.LATEX_SIGN.search(text))
        self._first_word: Word | None = None
        self._traces = 0  # how many enclose the current place

    def _fail(self, position: int, cause: str) -> ParseError:
        return fault(self._text, position, cause)

    def __iter__(self) -> Iterator[Token]:
        prompt = lexicon.PROMPT.match(self._text)
        return self._scan(prompt.end() if prompt else 0, len(self._text))

    def _next(self, start: int, end: int) -> list[Token]:
        text = self._text
        if self._with_functions and (call := lexicon.ELEMENTARY.match(text, start)):
            name = call["name"] or call["upright"]
            return [Token("FUNCTION", name.lower(), *call.span())]
        if self._with_functions and (bar := lexicon.BAR.match(text, start)):
            opens = bar[0] == r"\lvert" or text.endswith(r"\left", 0, start)
            return [Token("BAR", "opens" if opens else None, *bar.span())]
        if match := lexicon.TOKEN.match(text, start, end):
            return list(getattr(self, f"_{match.lastgroup}")(match))
        command = re.compile(r"\\\[[a-zA-Z]+\]|\\[a-zA-Z]+|.", re.DOTALL).match(text, start)
        hints = (hint for sign, hint in _HINTS.items() if re.compile(sign).match(text, start))
        hint = next(hints, "") if self._traces else _HEADINGS * text.startswith("=", start)
        raise self._fail(start, f"unexpected {command and command[0][:30]!r}{hint}")

    def _scan(self, begin: int, end: int) -> Iterator[Token]:
        last = Token("START", None, begin, begin)
        owed = [0]  # at each depth of brackets, the arguments that a TeX command still takes
        while (start := lexicon.skip_layout(self._text, last.end)) < end:
            short = owed[-1] and lexicon.SHORT_ARGUMENT.match(self._text, start)
            tokens = self._short_argument(short) if short else self._next(start, end)
            if not owed[-1]:
                self._check_neighbours(last, tokens[0])
            for token in tokens:
                if token.kind in OPENS:
                    owed[-1] -= bool(owed[-1]) and token.kind != "_SQUARE_OPEN"
                    owed.append(0)
                elif token.kind in CLOSES and len(owed) > 1:
                    owed.pop()
                elif token.kind in ("FRACTION", "SQRT"):
                    owed[-1] = 2 if token.kind == "FRACTION" else 1
                yield token
            last = tokens[-1]

    def _check_neighbours(self, last: Token, token: Token) -> None:
        """Refuse what only looks like a product, a quotient or a power."""
        text, start = self._text, token.start
        if last.kind == "RAISE" and self._is_latex and text[last.start] == "^":
            if re.fullmatch(r"[0-9].+", text[start : token.end]):
                raise self._fail(start, "in LaTeX, an exponent of several characters needs braces")
        elif text[last.start : last.end] == "//" and token.kind == "VALUE":
            if not token.value.is_Rational:
                raise self._fail(last.start, "// divides by a number only; write /")
        elif last.kind == "MATRIX" and text[start : token.end] == "Pi" and "[" not in text:
            report(f"Pi after a matrix is taken for 3.14159…; {MOMENTA}")
        elif last.kind in ENDS_FACTOR and token.kind in STARTS_FACTOR:
            gap, before = text[last.end : start], text[last.start : last.end]
            if _SEPARATES.search(gap) or (not self._is_latex and re.search("[&~]", gap)):
                raise self._fail(start, "an operator or a comma is missing before this")
            follows_number = before[:1] in tuple("0123456789.") and last.kind == "VALUE"
            is_exponent = re.search(r"(\^|\*\*)\s*-?$", text[max(0, last.start - 9) : last.start])
            if text[start] in "0123456789.¼½¾⅓⅔⅙⅛" and follows_number and not (is_exponent and gap):
                raise self._fail(start, "two numbers in a row need an operator")
            if text[start] == "." and not gap:
                raise self._fail(start, "a product is written with *, and a decimal like 0.5")
            if token.kind == "_SQUARE_OPEN" and self._is_mathematica and before[-1] != ")":
                if not (follows_number or self._traces):
                    raise self._fail(last.start, f"unknown function {before[-20:]}")
            elif gap.strip() in ("", "\\") and re.fullmatch(r"\w\w", before[-1] + text[start]):
                self._check_touching(last, token, gap)

    def _check_touching(self, last: Token, token: Token, gap: str) -> None:
        before, after = self._text[last.start : last.end], self._text[token.start : token.end]
        is_name = last.kind == "VALUE" and not last.value.is_Rational and before[-1].isalpha()
        if not is_name or (gap and not gap.startswith("\\")):
            return
        is_one_name = self._is_mathematica and not looks_like_field(after)
        if gap or is_one_name or (after[0].isdigit() and before.startswith("\\")):
            raise self._fail(last.start, f"{before}{after[:20]} could be one name or a product")

    def _value(self, value: Expr, match: re.Match[str], power: str | None = None) -> list[Token]:
        tokens = [Token("VALUE", value, *match.span())]
        if power is not None:
            tokens.append(Token("SUPERSCRIPT", _integer(power.strip("{}")), *match.span()))
        return tokens

    def _short_argument(self, match: re.Match[str]) -> list[Token]:
        if match["digit"]:
            value = sympy.Integer(int(match[0]))
        else:
            value = self._symbol(plain_name(match[0]), match.start())
        brace = Token("_CURLY_OPEN", None, *match.span())
        return [brace, *self._value(value, match), brace._replace(kind="_CURLY_CLOSE")]

    def _operator(self, match: re.Match[str]) -> list[Token]:
        return [Token(*_OPERATORS[match[0]], *match.span())]

    _brace = _operator

    def _function(self, match: re.Match[str]) -> list[Token]:
        return [Token("FUNCTION", match[0].lstrip("\\").lower(), *match.span())]

    def _constant(self, match: re.Match[str]) -> list[Token]:
        known = {r"\[ExponentialE]": sympy.E, "ⅇ": sympy.E, r"\[Pi]": sympy.pi}
        return self._value(known.get(match[0], sympy.I), match)

    def _superscript(self, match: re.Match[str]) -> list[Token]:
        exponent = _integer(unicodedata.normalize("NFKC", match[0]))
        return [Token("SUPERSCRIPT", exponent, *match.span())]

    def _vulgar(self, match: re.Match[str]) -> list[Token]:
        above, below = unicodedata.normalize("NFKC", match[0]).split("⁄")
        return self._value(sympy.Rational(int(above), int(below)), match)

    def _factorial(self, match: re.Match[str]) -> list[Token]:
        digits = match[0].rstrip("!")
        number, step = _integer(digits), len(match[0]) - len(digits)
        if step > 2:
            raise self._fail(match.start(), "only ! and !! may follow an integer")
        require_at_most(number, 1000, "the factorial", "as its argument")
        return self._value(sympy.Integer(math.prod(range(number, 0, -step))), match)

    def _number(self, match: re.Match[str]) -> list[Token]:
        text, (start, end) = self._text, match.span()
        if _OTHER_NUMBER.match(text, start) or (self._is_mathematica and "E" in match[0]):
            raise self._fail(start, "this could be one number or a product; write it like 1.5e-3")
        mantissa = re.sub(r"\\\s+", "", match["mantissa"])
        exponent = _integer(match["exponent"] or "0")
        require_at_most(max(len(mantissa), abs(exponent)), MAX_DIGITS, "a number", "digits")
        value = Fraction(mantissa) * Fraction(10) ** exponent if exponent else Fraction(mantissa)
        number = sympy.Rational(value.numerator, value.denominator)
        is_python = not (self._is_latex or self._is_mathematica)
        if is_python and re.compile(r"[jJ](?!\w)").match(text, end):
            if re.search(rf"(?<![\w.]){text[end]}(?!\w)", text):
                raise self._fail(start, f"{text[end]} is both a symbol and Python's imaginary unit")
            return [Token("VALUE", number * sympy.I, start, end + 1)]
        return self._value(number, match)

    def _indexed(self, indices: str, match: re.Match[str], power: str | None) -> list[Token]:
        start = match.start()
        entries = [entry.strip() for entry in re.sub(r"\\[,;! ]", "", indices).split(",")]
        if entries == [""]:
            raise self._fail(start, "a field needs at least one index")
        for entry in entries:
            if not re.fullmatch(r"[0-9]{1,18}", entry):
                negative = entry.startswith(tuple(MINUS_SIGNS))
                demand = "must not be negative" if negative else "must be a plain integer"
                raise self._fail(start, f"an index of phi {demand}, but is {entry[:20]!r}")
        word = tuple(map(int, entries))
        self._first_word = self._first_word or word
        if len(word) != len(self._first_word):
            try:
                common_dimension([self._first_word, word])
            except ValueError as error:
                raise self._fail(start, str(error)) from None
        return self._value(field(word), match, power)

    def _tuple(self, match: re.Match[str]) -> list[Token]:
        return self._indexed(match["inner"] or match["entries"], match, match["times"])

    def _field(self, match: re.Match[str]) -> list[Token]:
        if match[0].startswith("Subscript"):
            return self._indexed(match[0].partition(",")[2][:-1], match, None)
        if not match["indices"]:
            raise self._fail(match.start(), "phi needs integer indices, as in phi(2, 1)")
        indices = re.sub(r"\\(left|right|[bB]igg?[lr]?)|\\[,;! ]", "", match["indices"]).strip()
        if indices[0] not in "([{":
            if re.fullmatch(r"_ *\{?[0-9]{2,}\}?|[₀-₉]{2,}", indices):
                raise self._fail(match.start(), _ambiguous(match[0]))
            if _ARGUMENT.match(self._text, match.end()):
                raise self._fail(match.end(), "a field takes no argument; a product needs *")
            indices = unicodedata.normalize("NFKC", indices).lstrip("_ ")
        return self._indexed(indices.strip("()[]{}"), match, match["power"])

    def _product(self, match: re.Match[str]) -> list[Token]:
        inside = unicodedata.normalize("NFKC", match["vectors"])
        entries = re.sub(r"\\[a-zA-Z]+|\\.|[()\[\]{}_]", "", inside).split(",")
        if len(entries) != 2 or not all(
            re.fullmatch(r"\s*0*[1-9][0-9]{0,17}\s*", n) for n in entries
        ):
            raise self._fail(
                match.start(), "sigma needs two vectors, counted from 1, as in sigma(1, 2)"
            )
        return self._value(sigma(*map(int, entries)), match, match["squared"])

    def _name(self, match: re.Match[str]) -> list[Token]:
        start, stem, subscript = match.start(), match["stem"], match["subscript"] or ""
        name = plain_name(stem + subscript.lstrip() if stem else match[0])
        if re.fullmatch(r"_\{[0-9]+\}", subscript) and _JOINED_DIGITS.match(
            self._text, match.end()
        ):
            name = name.replace("_", "")  # how `export` tells t1 from t_1
        if looks_like_field(name):
            raise self._fail(start, _ambiguous(match[0]))
        if stem and self._is_several(stem, subscript):
            raise self._fail(start, f"{match[0][:20]} could be one name or a product")
        is_commutator = self._traces and self._text.startswith("[", match.end())
        if self._traces and is_function_of_matrices(self._text, name, match.end()):
            raise self._fail(
                start,
                f"unknown function {name[:30]}; a trace knows Commutator, Anticommutator, "
                f"MatrixPower and IdentityMatrix, and a product is written {name[:30]}*(...)",
            )
        if (
            name not in ("N", *CONSTANTS, *self._vocabulary.numbers)
            and not is_commutator
            and _CALL.match(self._text, match.end())
        ):
            raise self._fail(
                start,
                f"unknown function {name}; a field is written phi(...), a product {name}*(...)",
            )
        return self._value(self._symbol(name, start), match, match["raised"])

    def _is_several(self, stem: str, subscript: str) -> bool:
        """Whether TeX would set the name as a product in which something is not a mere symbol."""
        if re.match(r"π[0-9]", stem):
            return True
        if len(stem) == 1 and re.match(r"_[a-zA-Z0-9][a-zA-Z]_", subscript):
            return True
        is_typeset = self._is_latex or "^" in self._text
        if is_typeset and re.match(r"_[0-9]+[a-zA-Z]", subscript):
            return True
        return self._is_latex and bool(re.fullmatch(r"[a-zA-Z]N|[Ni][a-zA-Z]", stem))

    def _symbol(self, name: str, start: int) -> Expr:
        if name in self._vocabulary.numbers:
            return self._vocabulary.numbers[name]
        if reason := reason_against_own(name, self._vocabulary.matrices, bool(self._traces)):
            raise self._fail(start, reason)
        if name.lower() in NOT_NUMBERS:
            raise self._fail(start, f"{name} is not a finite number")
        if RESERVED.fullmatch(name):
            raise self._fail(start, f"the word {name} is neither a symbol nor a known function")
        if self._traces and (reason := reason_against_name(name, self._vocabulary.fermions)):
            raise self._fail(start, reason)
        if self._traces and (doubt := doubt_of_name(name)):
            report(doubt)
        if (name == "E" and self._is_mathematica) or (name in ("e", "E") and self._with_functions):
            return sympy.E
        return CONSTANTS.get(name) or sympy.Symbol(name)


def _integer(digits: str) -> int:
    require_at_most(len(digits), MAX_DIGITS, "a number", "digits")
    return int(digits.replace("−", "-"))


def _ambiguous(spelling: str) -> str:
    return f"{spelling[:20]} is ambiguous as a field; write it like phi(21) or phi(2, 1)"
