"""The signs that hold indices and are no matrices: Σ with its limits, ε and δ."""

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from collective.notation.faults import fault
from collective.notation.lexicon import END, INDEX, INDEX_IN_BRACES
from collective.notation.matrices import index_name

_ARGUMENT = rf"\s*(?:\{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}}|{INDEX}|[0-9])"
SUM = re.compile(
    rf"(?:\\sum{END}|∑)(?:\s*\\(?:no)?limits)?(?:\s*\^(?P<early>{_ARGUMENT}))?"
    rf"(?:\s*_(?P<below>{_ARGUMENT}))?(?(early)|(?:\s*\^(?P<late>{_ARGUMENT}))?)"
)
_RELATIONS: dict[str, Callable[[int, int], bool]] = {
    spelling: relation
    for relation, spellings in (
        (operator.lt, ["<", r"\lt"]),
        (operator.gt, [">", r"\gt"]),
        (operator.le, ["≤", "<=", r"\le", r"\leq", r"\leqslant"]),
        (operator.ge, ["≥", ">=", r"\ge", r"\geq", r"\geqslant"]),
        (operator.ne, ["≠", "!=", r"\ne", r"\neq"]),
    )
    for spelling in spellings
}
_RELATION = rf"[<>!]=|[<>≤≥≠]|\\(?:[lg]t|[lg]e(?:q|qslant)?|neq?){END}"
_AT_MOST = rf" *(?:≤|<=|\\le(?:q|qslant)?{END}) *"
_BELOW = re.compile(
    rf"(?:(?P<least>[0-9]{{1,9}}){_AT_MOST})?"
    rf"(?P<indices>{INDEX_IN_BRACES}(?: *(?:,|{_RELATION})? *{INDEX_IN_BRACES}){{0,19}}?)"
    rf"(?(least){_AT_MOST}(?P<most>[0-9]{{1,9}}|d)|(?: *= *(?P<first>[0-9]{{1,9}}))?)"
)
_ENTRY = rf"(?:{INDEX_IN_BRACES}|[0-9])"
TENSOR = re.compile(
    rf"(?:(?P<delta>\\delta{END}|δ|delta)|\\(?:var)?epsilon{END}|[εϵ]|epsilon)"
    rf"(?P<indices>(?: *_\{{ *(?:{_ENTRY}[ ,]*)+\}}| *\^\{{ *(?:{INDEX_IN_BRACES}[ ,]*)+\}}"
    rf"|_{INDEX}+(?![a-zA-Z0-9_])|\^{INDEX}(?![a-zA-Z0-9])){{1,2}})"
)


class SumSign(NamedTuple):
    indices: tuple[str, ...]
    relations: tuple[Callable[[int, int], bool], ...]  # between neighbours, or none
    first: int
    last: int | None  # None leaves it to the matrices

    def admits(self, values: Mapping[str, int]) -> bool:
        pairs = pairwise(values[index] for index in self.indices)
        return all(holds(*pair) for holds, pair in zip(self.relations, pairs, strict=False))


class Tensor(NamedTuple):
    is_delta: bool
    indices: tuple[str, ...]  # names or digits

    def value(self, numbers: Sequence[int]) -> int:
        if self.is_delta:
            return int(numbers[0] == numbers[1])
        if sorted(numbers) != list(range(1, len(numbers) + 1)):
            return 0
        return -1 if sum(a > b for a, b in combinations(numbers, 2)) % 2 else 1


def _inside(argument: str | None) -> str:
    return re.sub(
        r"\\[,;! ]|\s+", " ", (argument or "").strip().removeprefix("{").removesuffix("}")
    ).strip()


def read_sum(text: str, sign: re.Match[str], d: int | None) -> SumSign:
    below = _BELOW.fullmatch(_inside(sign["below"]))
    forms = r"write it like \sum_I, \sum_{I<J} or \sum_{I,J=1}^{9}"
    if below is None:
        raise fault(text, sign.start(), f"the indices of this sum are not understood; {forms}")
    parts = re.findall(f"({_RELATION})|({INDEX_IN_BRACES})", below["indices"])
    indices = tuple(index_name(index) for _, index in parts if index)
    relations = tuple(_RELATIONS[relation] for relation, _ in parts if relation)
    is_chain = len(relations) == len(indices) - 1 and operator.ne not in relations
    if len(set(indices)) < len(indices) or (relations and len(indices) > 2 and not is_chain):
        raise fault(text, sign.start(), f"the condition of this sum has two readings; {forms}")
    above = _inside(sign["early"] or sign["late"])
    limit, first = above or below["most"], int(below["least"] or below["first"] or 1)
    if (above and below["most"]) or not re.fullmatch("[0-9]{1,9}|d|", limit or ""):
        raise fault(text, sign.start(), "the upper limit of a sum is one number, or d")
    if limit == "d" and d is None:
        raise fault(text, sign.start(), "this sum runs to d; give d, the number of matrices")
    last = d if limit == "d" else int(limit) if limit else None
    if first < 1:
        raise fault(text, sign.start(), "matrices are numbered from 1, so no sum starts at 0")
    return SumSign(indices, relations, first, last)


def read_tensor(sign: re.Match[str]) -> Tensor | None:
    """None if it has the wrong number of indices, as δ_c has, or digits only."""
    indices = tuple(map(index_name, re.findall(_ENTRY, sign["indices"])))
    fits = len(indices) == 2 if sign["delta"] else len(indices) > 1
    return Tensor(bool(sign["delta"]), indices) if fits and not "".join(indices).isdigit() else None
