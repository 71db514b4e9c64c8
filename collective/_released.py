"""Old module paths and old layouts, which released programs import and released pickles hold."""

import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

import collective

_MOVED = {
    "algebra.parsing": ["ParseError", "parse"],
    "dynamics.projectors": ["Projector"],
    "hilbert.inversion": ["TemperatureInversion"],
    "hilbert.states": ["FockState", "HironakaState"],
    "hilbert.thermodynamics": ["Thermodynamics"],
    "invariants.nullspace": ["NullRelation", "RankTest"],
    "invariants.reduction": ["Reduction"],
    "invariants.towers": ["Tower"],
    "support.display": ["Table"],
}
# Classes that pickles of a446202 hold inside a ring or a space.
_GONE = {
    "hilbert.occupations": ["OccupationTable"],
    "hilbert.truncation": ["Truncation"],
    "invariants.nullspace": ["NullspaceSearch"],
    "invariants.reduction": ["Reducer"],
    "invariants.search": ["Search"],
}


class _Attributes:
    def __init__(self, *_: object) -> None:
        pass


def _ring(state: dict[str, Any]) -> Any:
    search = state["_search"]
    method = "nullspace" if type(search).__name__ == "NullspaceSearch" else "roots"
    ring = collective.hironaka(search.N, search.d, method=method, memory_limit=search.memory_limit)
    ring.__setstate__((search.known,))
    return ring


def _space(state: dict[str, Any]) -> Any:
    options = {"multidegree": state["multidegree"], "memory_limit": state["_memory_limit"]}
    return collective.FockSpace(state["N"], state["d"], state["max_level"], **options)


def _migrate(cls: Any, rebuild: Callable[[Any], Any]) -> None:
    """An old pickle brings the object's attributes, where a new one calls a constructor."""
    current = vars(cls).get("__setstate__")

    def set_state(self: Any, state: Any) -> None:
        if current and not isinstance(state, dict | list):
            current(self, state)
            return
        new = rebuild(state)
        for name in vars(cls).get("__slots__") or vars(new):
            object.__setattr__(self, name, getattr(new, name))

    cls.__setstate__ = set_state


def _alias(path: str, name: str, value: object) -> None:
    module = sys.modules.setdefault(f"collective.{path}", ModuleType(f"collective.{path}"))
    setattr(module, name, value)
    folder, _, leaf = path.partition(".")
    setattr(getattr(collective, folder), leaf, module)


def install() -> None:
    for path, names in _MOVED.items():
        for name in names:
            _alias(path, name, getattr(collective, name))
    for path, names in _GONE.items():
        for name in names:
            _alias(path, name, type(name, (_Attributes,), {}))
    _migrate(collective.InvariantRing, _ring)
    _migrate(collective.FockSpace, _space)
    _migrate(collective.FockState, lambda state: collective.FockState(*state))
    _migrate(collective.Hamiltonian, lambda state: collective.Hamiltonian(state["d"], state["N"]))
    _migrate(
        collective.MolienSeries, lambda s: collective.molien(s["N"], s["d"], method=s["method"])
    )
