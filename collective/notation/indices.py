"""Einstein's convention: it finds where each index of a syntax tree is summed, and how far.

An index that appears twice in a product, or once under a square, is summed over that product or
square. An index of a Σ is summed over the rest of its term, however often it appears.
"""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from collective.algebra.signs import is_odd
from collective.notation.faults import ParseError, fault
from collective.notation.grammar import syntax_tree
from collective.notation.sums import SumSign
from collective.notation.tokens import Token
from collective.notation.trace_tokens import has_indices, indices_of
from collective.notation.vocabulary import Vocabulary
from collective.support.doubts import report
from collective.support.limits import require_at_most

MAX_WORDS = 100_000
_LINEAR_FUNCTIONS = ("commutator", "anticommutator", "dag", "normal", "times", "dot")


class Summation(NamedTuple):
    """It takes the place of a branch of the tree."""

    ranges: Mapping[str, range]
    body: Any
    start: int
    sign: SumSign | None = None

    def assignments(self, outer: Mapping[str, int]) -> Iterator[dict[str, int]]:
        for numbers in itertools.product(*self.ranges.values()):
            values = {**outer, **dict(zip(self.ranges, numbers, strict=True))}
            if self.sign is None or self.sign.admits(values):
                yield values


class _Use(NamedTuple):
    name: str
    token: Token  # of a matrix, a tensor or a Σ
    may_be_power: bool = False  # as the n of X^n


@dataclass
class _Subtree:
    tree: Any
    uses: list[_Use] = field(default_factory=list)  # of the indices that are not summed within it
    summed: set[str] = field(default_factory=set)  # by the convention, within it
    words: int = 1  # at most, when it is expanded


def _token_of(tree: Any, *rules: str) -> Token | None:
    """The first child, if the tree is made by one of these rules."""
    return tree.children[0].value if getattr(tree, "data", None) in rules else None


def _like(tree: Any, children: list[Any]) -> Any:
    return type(tree)(tree.data, children)


def _whole_exponent(tree: Any) -> int | None:
    """Of a power; a dagger counts as 1."""
    if tree.data == "superscript":
        exponent = tree.children[1].value.value
        return 1 if exponent == "†" else int(exponent)
    number = _token_of(tree.children[2], "value")
    return int(number.value) if number and number.value.is_Integer else None


class _Convention:
    def __init__(self, text: str, tokens: Sequence[Token], vocabulary: Vocabulary) -> None:
        self._text, self._tokens, self._vocabulary = text, tokens, vocabulary
        self._ranges: dict[str, set[range]] = {}
        self._unlimited: dict[str, range] = {}  # where neither a limit nor an ε says how far

    def _fail(self, token: Token, cause: str) -> ParseError:
        return fault(self._text, token.start, cause)

    def _free(self, use: _Use) -> ParseError:
        cause = rf"the index {use.name} is free: it is neither repeated nor under a \sum"
        return self._fail(use.token, cause)

    def _require_bound(self, uses: Sequence[_Use], bound: frozenset[str]) -> None:
        for use in uses:
            if use.name not in bound:
                raise self._free(use)

    def _count(self, use: _Use) -> int:
        """Of the matrices that this one is a member of."""
        if any(map(is_odd, use.token.value.words)):
            return self._vocabulary.fermions
        if self._vocabulary.d is None:
            cause = f"the index {use.name} runs over the matrices; give d, their number"
            raise self._fail(use.token, cause)
        return self._vocabulary.d

    def _range(self, index: str, uses: Sequence[_Use], sign: SumSign | None) -> range:
        tensors = [use.token.value for use in uses if use.token.kind == "TENSOR"]
        ranks = {len(tensor.indices) for tensor in tensors if not tensor.is_delta}
        first, last, token = sign.first if sign else 1, sign and sign.last, uses[0].token
        if ranks and (first != 1 or len(ranks) > 1):
            raise self._fail(token, f"the index {index} of an ε runs from 1 to the rank of that ε")
        matrices = [use for use in uses if use.token.kind == "MATRIX"]
        if last is None and not (matrices or ranks):  # a δ passes on the range of other indices
            indexed = (x for x in self._tokens if x.kind == "MATRIX" and x.value.label)
            matrices = [_Use(index, x) for x in indexed]
        if last is None:
            counts = {self._count(use) for use in matrices}
            if not ranks and len(counts) != 1:
                cause = rf"it is not clear how far {index} runs; write \sum_{{{index}=1}}^{{…}}"
                raise self._fail(token, cause)
            last = min(ranks or counts)
            if not ranks and first == 1:
                self._unlimited[index] = range(1, last + 1)
        for use in matrices:
            is_known = self._vocabulary.d is not None or any(map(is_odd, use.token.value.words))
            if is_known and last > (count := self._count(use)):
                cause = f"the index {index} runs to {last}, but there are {count} such matrices"
                raise self._fail(use.token, cause)
        self._ranges.setdefault(index, set()).add(range(first, last + 1))
        return range(first, last + 1)

    def _summed(self, branch: _Subtree, indices: Sequence[str], token: Token) -> _Subtree:
        sign = token.value if token.kind == "SUM" else None
        ranges = {
            index: self._range(index, [use for use in branch.uses if use.name == index], sign)
            for index in indices
        }
        words = branch.words * math.prod(max(1, len(values)) for values in ranges.values())
        require_at_most(words, MAX_WORDS, "the sum over indices", "terms when expanded")
        others = [use for use in branch.uses if use.name not in ranges]
        summed = branch.summed | (set() if sign else set(indices))
        return _Subtree(Summation(ranges, branch.tree, token.start, sign), others, summed, words)

    def _explicit(self, tree: Any, bound: frozenset[str]) -> _Subtree:
        r"""In \sum_I \sum_{J<I}, the second sum leaves I as it is."""
        token = tree.children[0].value
        first, *others = token.value.indices
        known = [x for x in others if x in bound and token.value.relations]
        own = [first, *(x for x in others if x not in known)]
        body = self.branch(tree.children[1], bound | set(own))
        for index in own:
            uses = [use for use in body.uses if use.name == index]
            if not uses:
                raise self._fail(token, f"the index {index} of this sum is not in its term")
            if len(uses) == 1 and uses[0].may_be_power:
                cause = f"{index} could be an index or a power; write it as a lower index"
                raise self._fail(uses[0].token, cause)
        for value in (x.children[0].value for x in tree.find_data("value")):
            if value.value.is_Symbol and str(value.value) in set(own) - {"N"}:
                raise self._fail(value, f"{value.value} is an index here, and no number")
        body.uses += [_Use(index, token) for index in known]
        return self._summed(body, own, token)

    def _contracted(self, branch: _Subtree, counts: Mapping[str, int]) -> _Subtree:
        """From how often each index stands in a product."""
        repeated = [index for index, count in counts.items() if count > 1]
        for use in branch.uses:
            if counts.get(use.name, 0) > 2:
                raise self._too_often(use.name, use.token)
        return self._summed(branch, repeated, branch.uses[0].token) if repeated else branch

    def _too_often(self, index: str, token: Token) -> ParseError:
        cause = f"the index {index} appears more than twice in this term"
        return self._fail(token, rf"{cause}; rename a pair, or write \sum_{index}")

    def _power(self, tree: Any, whole: _Subtree, base: _Subtree, free: list[_Use]) -> _Subtree:
        exponent = _whole_exponent(tree)
        if free and (exponent is None or exponent < 1):
            raise self._free(free[0])
        if free and exponent != 1 and (trace := _token_of(tree.children[0], "trace")):
            self._refuse_doubtful_power(trace, tree.children[0])
        whole.uses = [use._replace(may_be_power=False) for use in whole.uses]
        if base.uses and not _token_of(tree.children[0], "trace"):
            whole.words = base.words ** min(max(exponent or 1, 1), 64)
        elif free:
            whole.words = base.words**2
        return self._contracted(whole, {use.name: exponent or 1 for use in free})

    def _refuse_doubtful_power(self, token: Token, trace: Any) -> None:
        """Papers print Tr(X^I)^2 and Tr(X_I + ε_IJK X_J X_K)^2 for the trace of a square."""
        inside = trace.children[1]
        is_product = getattr(inside, "data", None) == "term"
        factors = [x for x in inside.children if not isinstance(x, str)] if is_product else [inside]
        letters = [_token_of(factor, "matrix") for factor in factors]
        if not all(letters) or (len(letters) == 1 and letters[0] and letters[0].value.is_upper):
            cause = "this could be the trace of a power or the power of a trace"
            raise self._fail(token, f"{cause}; write tr((…)^2) or (tr(…))^2")

    def _call(self, tree: Any, bound: frozenset[str]) -> _Subtree:
        """Each argument of a function such as sqrt or Plus is a term of its own."""
        name, arguments = tree.children
        parts = [self.branch(argument, bound) for argument in arguments.children]
        uses = [use for part in parts for use in part.uses]
        self._require_bound(uses, bound)
        call = _like(tree, [name, _like(arguments, [part.tree for part in parts])])
        return _Subtree(call, uses, words=sum(part.words for part in parts))

    def _leaf(self, tree: Any, token: Token, bound: frozenset[str]) -> _Subtree:
        if token.kind == "MATRIX":
            index, words = token.value.label, len(token.value.words)
            return _Subtree(
                tree, [_Use(index, token, token.value.is_upper)] * bool(index), words=words
            )
        uses = [_Use(index, token) for index in token.value.indices if not index.isdigit()]
        counts = Counter(use.name for use in uses if use.name not in bound)
        return self._contracted(_Subtree(tree, uses), counts)

    def branch(self, tree: Any, bound: frozenset[str]) -> _Subtree:
        """`bound` has the indices of the signs Σ that it stands under."""
        if token := _token_of(tree, "matrix", "tensor"):
            return self._leaf(tree, token, bound)
        if tree.data == "summation":
            return self._explicit(tree, bound)
        if (function := _token_of(tree, "function")) and function.value not in _LINEAR_FUNCTIONS:
            return self._call(tree, bound)
        parts = [self.branch(child, bound) for child in tree.children if not isinstance(child, str)]
        trees = (part.tree for part in parts)
        children = [child if isinstance(child, str) else next(trees) for child in tree.children]
        uses = [use for part in parts for use in part.uses]
        summed = set().union(*(part.summed for part in parts))
        words = math.prod(part.words for part in parts)
        whole = _Subtree(_like(tree, children), uses, summed, words)
        free = [use for use in uses if use.name not in bound]
        if tree.data == "sum":
            for use in free:
                if not all(use.name in (x.name for x in part.uses) for part in parts):
                    raise self._free(use)
            whole.words = sum(part.words for part in parts)
            if summed:
                require_at_most(
                    whole.words, MAX_WORDS, "the sum over indices", "terms when expanded"
                )
            return whole
        if tree.data == "determinant":
            self._require_bound(uses, bound)
        if tree.data in ("raised", "superscript"):
            return self._power(tree, whole, parts[0], free)
        if tree.data in ("commutator", "anticommutator"):
            whole.words *= 2
            whole.uses = [use._replace(may_be_power=False) for use in uses]
        return self._product(whole, parts, bound)

    def _product(
        self, whole: _Subtree, parts: Sequence[_Subtree], bound: frozenset[str]
    ) -> _Subtree:
        counts = Counter(x for part in parts for x in {use.name for use in part.uses} - bound)
        for index, times in Counter(x for part in parts for x in part.summed).items():
            if times > 1 or index in counts:
                users = (x for x in self._tokens if index in indices_of(x))
                raise self._too_often(index, next(users))
        return self._contracted(whole, dict(sorted(counts.items())))

    def _check_symbols(self) -> None:
        """In m_I X_I^2, or in f_abc X_a X_b X_c, a symbol would ignore its index."""
        names = "|".join(map(re.escape, [*self._ranges, *self._vocabulary.indices]))
        for token in self._tokens:
            is_symbol = token.kind == "VALUE" and token.value.is_Symbol
            if is_symbol and re.fullmatch(f"[^_]+_(?:(?:{names})_?)+", str(token.value)):
                cause = f"{token.value} has a summed index, which only matrices, ε and δ take"
                raise self._fail(token, cause)

    def applied(self, tree: Any) -> Any:
        whole = self.branch(tree, given := frozenset(self._vocabulary.indices))
        self._require_bound(whole.uses, given)
        self._check_symbols()
        for index, values in self._unlimited.items():
            if narrower := self._ranges[index] - {values}:
                other = narrower.pop()
                report(
                    f"the index {index} runs from {other.start} to {other.stop - 1} in one term, "
                    f"and from 1 to {len(values)} in another; to limit it there too, write "
                    rf"\sum_{{{index}={other.start}}}^{{{other.stop - 1}}}"
                )
        return whole.tree


def summed_tree(text: str, tokens: Sequence[Token], vocabulary: Vocabulary) -> Any:
    """The syntax tree, with a `Summation` wherever an index is summed."""
    tree = syntax_tree(text, tokens)
    return _Convention(text, tokens, vocabulary).applied(tree) if has_indices(tokens) else tree
