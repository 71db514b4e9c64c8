"""The outcome of checking one claim."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar


@dataclass(frozen=True)
class Finding:
    """A claim of the paper, and the range on which it was confirmed or what holds instead."""

    section: str
    claim: str
    confirmed: bool
    found: str


def _finding(section: str, claim: str, scope: str, wrong: list[str]) -> Finding:
    found = f"Checked for {scope}." + (f" Fails at {'; '.join(wrong)}." if wrong else "")
    return Finding(section, claim, not wrong, found)


Case = TypeVar("Case")


def over_cases(section: str, claim: str, scope: str, faults: Mapping[Case, object]) -> Finding:
    """The finding for {case: what is wrong with it}, where a false value means nothing is."""
    return _finding(section, claim, scope, [f"{case}: {x}" for case, x in faults.items() if x])


def whether(section: str, claim: str, scope: str, holds: Mapping[Case, object]) -> Finding:
    """The finding for {case: whether the claim holds there}."""
    return _finding(section, claim, scope, [str(case) for case, x in holds.items() if not x])
