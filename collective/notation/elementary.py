"""The functions that the text of a force may hold, and the expressions that they make."""

from collections.abc import Callable

import sympy

from collective.algebra.fields import Expr
from collective.algebra.sizes import Size
from collective.notation.builder import MAX_RADICAND_BITS, Node
from collective.notation.tokens import Token
from collective.notation.traces import TraceBuilder
from collective.support.limits import require_at_most

_CIRCULAR = [name + h for name in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")]
_FUNCTIONS: dict[str, Callable[..., Expr]] = {
    **{name: getattr(sympy, name) for name in (*_CIRCULAR, "log", "erf", "erfc", "sign", "floor")},
    **{arc + name: getattr(sympy, "a" + name) for name in _CIRCULAR for arc in ("a", "ar", "arc")},
    **dict.fromkeys(["heaviside", "heavisidetheta", "unitstep"], lambda x: (1 + sympy.sign(x)) / 2),
    "cosech": sympy.csch,
    "cosec": sympy.csc,
    "ln": sympy.log,
    "log10": lambda x: sympy.log(x, 10),
    "log2": lambda x: sympy.log(x, 2),
    "abs": sympy.Abs,
    "sgn": sympy.sign,
    "min": lambda x, y: (x + y - sympy.Abs(x - y)) / 2,
    "max": lambda x, y: (x + y + sympy.Abs(x - y)) / 2,
}


class FunctionBuilder(TraceBuilder):
    """Also variable exponents, exponentials of exponentials, and real roots of odd order."""

    def _applied(self, function: Callable[..., Expr], start: int, *nodes: Node) -> Node:
        for node in nodes:
            require_at_most(int(node.size.bits), MAX_RADICAND_BITS, "an argument", "bits")
        return Node(function(*(node.expr for node in nodes)), Size(factors=1), start)

    def raised(self, base: Node, token: Token, exponent: Node) -> Node:
        if exponent.expr.is_Rational or base.expr is sympy.E:
            return super().raised(base, token, exponent)
        # SymPy evaluates constants to order them, and a tower of powers would never finish.
        is_tower = exponent.expr.has(sympy.Pow, sympy.exp) and not exponent.expr.is_algebraic
        if is_tower and exponent.expr.is_number:
            raise self._fail(exponent.start, "a tower of constant powers is not supported")
        return self._applied(sympy.Pow, base.start, base, exponent)

    def _exponential(self, exponent: Node, start: int) -> Node:
        if exponent.expr.is_number:
            return super()._exponential(exponent, start)
        return self._applied(sympy.exp, start, exponent)

    def higher_root(self, token: Token, order: Node, radicand: Node) -> Node:
        if order.expr.is_odd and not radicand.expr.is_number:
            size = super().higher_root(token, order, radicand._replace(expr=abs(radicand.expr)))
            return size._replace(expr=sympy.sign(radicand.expr) * size.expr)
        return super().higher_root(token, order, radicand)

    def function(self, token: Token, nodes: tuple[Node, ...]) -> Node:
        if token.value == "cbrt" and len(nodes) == 1:
            return self.root(token._replace(value=3), nodes[0])
        if token.value not in _FUNCTIONS:
            return super().function(token, nodes)
        if len(nodes) != (wanted := 2 if token.value in ("min", "max") else 1):
            raise self._fail(token.start, f"this function takes {wanted} argument(s)")
        self._require_scalar(*nodes)
        return self._applied(_FUNCTIONS[token.value], token.start, *nodes)
