r"""Calls of functions as people write them, brought to the one form that the grammar knows.

|x| becomes abs(x), \cos x becomes cos(x), and \cos^2 x becomes cos(x)^2.
"""

from collections.abc import Iterable

from collective.notation.faults import fault
from collective.notation.tokens import CLOSES, ENDS_FACTOR, OPENS, STARTS_FACTOR, Token


def _opening(token: Token) -> Token:
    return token._replace(kind="_ROUND_OPEN", value=None)


def _closing(token: Token) -> Token:
    return token._replace(kind="_ROUND_CLOSE", value=None)


def _without_bars(text: str, tokens: Iterable[Token]) -> list[Token]:
    """A bar closes if one is open within the same brackets and a factor has just ended."""
    result: list[Token] = []
    opened: list[Token] = []
    for token in tokens:
        is_in_bars = bool(opened) and opened[-1].kind == "BAR"
        if token.kind != "BAR":
            if token.kind in CLOSES and is_in_bars:
                break
            if_opening = [token] if token.kind in OPENS else []
            opened = opened[:-1] if token.kind in CLOSES else opened + if_opening
            result.append(token)
        elif is_in_bars and result[-1].kind in ENDS_FACTOR and token.value != "opens":
            if result[-2].start == opened.pop().start and result[-1].value.is_number:
                raise fault(text, token.start, "this bar could open or close; write abs(…)")
            result.append(_closing(token))
        else:
            opened.append(token)
            result += [token._replace(kind="FUNCTION", value="abs"), _opening(token)]
    if opened:
        raise fault(text, opened[-1].start, "this bar is never closed")
    return result


class _Calls:
    def __init__(self, text: str, tokens: list[Token]) -> None:
        self._text, self._tokens = text, tokens

    def _kind(self, place: int) -> str:
        return self._tokens[place].kind if place < len(self._tokens) else "END"

    def _group_end(self, place: int) -> int:
        """After one token, or after the bracket that it opens."""
        depth = int(self._kind(place) in OPENS)
        while depth and self._kind(place := place + 1) != "END":
            depth += (self._kind(place) in OPENS) - (self._kind(place) in CLOSES)
        return place + 1

    def _power_end(self, place: int) -> int:
        if self._kind(place) == "RAISE":
            return self._group_end(place + 1 + (self._kind(place + 1) == "SIGN"))
        return place + (self._kind(place) == "SUPERSCRIPT")

    def _bare_argument_end(self, function: Token, start: int) -> int:
        """Numbers, and then one factor with its power. Anything more has two readings."""
        end, has_variable = start, False
        groups = {"VALUE": 0, "SQRT": 1, "FUNCTION": 1, "ROOT": 1, "FRACTION": 2}
        while not has_variable and self._kind(end) in groups:
            if self._kind(end) == "FUNCTION" and self._tokens[end].value != "abs":
                break
            first, end = end, end + 1
            for _ in range(groups[self._kind(first)]):
                end = self._group_end(end)
            end = self._power_end(end)
            values = (token.value for token in self._tokens[first:end] if token.kind == "VALUE")
            has_variable = not all(value.is_number for value in values)
        if end == start or self._kind(end) in (STARTS_FACTOR - {"FUNCTION"}) | {"DIVIDE"}:
            raise fault(
                self._text, function.start, f"the argument of {function.value} needs brackets"
            )
        return end

    def rewritten(self) -> list[Token]:
        tokens = self._tokens
        # From the right, so that a call is in order before it becomes an argument.
        for place in reversed(range(len(tokens))):
            if (function := tokens[place]).kind != "FUNCTION":
                continue
            power = tokens[place + 1 : (start := self._power_end(place + 1))]
            if [token.value for token in power if token.value is not None] in ([-1], [-1, 1]):
                cause = "this could be the inverse function or 1 over it; write it like asin(x)"
                raise fault(self._text, function.start, cause)
            if self._kind(start) in OPENS:
                argument = tokens[start : (end := self._group_end(start))]
            else:
                end = self._bare_argument_end(function, start)
                argument = [_opening(function), *tokens[start:end], _closing(tokens[end - 1])]
            if power and self._power_end(end) > end:
                raise fault(self._text, tokens[end].start, "a second power needs brackets")
            tokens[place + 1 : end] = argument + power
        return tokens


def with_plain_calls(text: str, tokens: Iterable[Token]) -> list[Token]:
    return _Calls(text, _without_bars(text, tokens)).rewritten()
