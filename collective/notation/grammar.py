"""How tokens combine into expressions."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from collective.notation.faults import fault
from collective.notation.tokens import Token

_GRAMMAR = """
?start: sum
?sum: term (SIGN term)* (SIGN ADJOINT)?
?term: signed ((TIMES | DIVIDE) signed | power)*
?signed: power | SIGN+ power -> negation
?power: atom
      | atom RAISE signed -> raised
      | atom SUPERSCRIPT -> superscript
      | SUM term -> summation
?atom: VALUE -> value
     | MATRIX -> matrix
     | TENSOR -> tensor
     | TRACE group -> trace
     | DETERMINANT group -> determinant
     | _SQUARE_OPEN sum _COMMA sum _SQUARE_CLOSE -> commutator
     | _CURLY_OPEN sum _COMMA sum _CURLY_CLOSE -> anticommutator
     | _SET_OPEN sum _COMMA sum _SET_CLOSE -> anticommutator
     | group
     | FRACTION braces braces -> fraction
     | FUNCTION arguments -> function
     | SQRT radicand -> root
     | SQRT _SQUARE_OPEN sum _SQUARE_CLOSE braces -> higher_root
     | ROOT atom -> root
?group: radicand | _SQUARE_OPEN sum _SQUARE_CLOSE
?radicand: _ROUND_OPEN sum _ROUND_CLOSE | _SET_OPEN sum _SET_CLOSE | braces
?braces: _CURLY_OPEN sum _CURLY_CLOSE | _CURLY_OPEN sum OVER sum _CURLY_CLOSE -> over
_listed: sum (_COMMA sum)*
arguments: _ROUND_OPEN _listed _ROUND_CLOSE | _SQUARE_OPEN _listed _SQUARE_CLOSE | braces
         | _SET_OPEN sum _SET_CLOSE

%declare VALUE SIGN TIMES DIVIDE RAISE SUPERSCRIPT FRACTION OVER FUNCTION SQRT ROOT _COMMA
%declare _ROUND_OPEN _ROUND_CLOSE _SQUARE_OPEN _SQUARE_CLOSE _CURLY_OPEN _CURLY_CLOSE
%declare _SET_OPEN _SET_CLOSE MATRIX TRACE SUM TENSOR ADJOINT DETERMINANT
"""
_COMMA_HINT = " (a field is written phi(2, 1) or (2,1)_I, and a decimal with a point)"


@cache
def _parser() -> Any:
    import lark

    return lark.Lark(_GRAMMAR, parser="lalr", lexer="basic")


def syntax_tree(text: str, tokens: Iterable[Token]) -> Any:
    """A Lark tree, whose leaves hold our tokens as their `value`."""
    import lark

    parser = _parser().parse_interactive("")
    try:
        for token in tokens:
            leaf = lark.Token(token.kind, "")
            leaf.value = token  # the constructor would print it, which is slow
            parser.feed_token(leaf)
        return parser.feed_eof()
    except lark.UnexpectedToken as error:
        if error.token.type == "$END":
            raise fault(text, len(text.rstrip()), "the expression ends too early") from None
        found = text[token.start : token.end]
        hint = _COMMA_HINT if found == "," else ""
        raise fault(text, token.start, f"unexpected {found[:20]!r}{hint}") from None
