"""Public names belong to the package, so that a pickle outlives any move of their files."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import partial
from typing import TypeAlias

Reduced: TypeAlias = tuple[Callable[..., object], tuple[object, ...]]  # a call, for a pickle


def publish(objects: Iterable[object]) -> None:
    for obj in filter(callable, objects):
        if inspect.isclass(obj):
            # Doctest finds a method only in the module of its class.
            for member in vars(obj).values():
                function = getattr(member, "func", getattr(member, "__func__", member))
                if inspect.isfunction(function):
                    function.__module__ = member.__module__ = "collective"
        if inspect.isclass(obj) or inspect.isfunction(obj):
            obj.__module__ = "collective"


def call(constructor: Callable[..., object], *arguments: object, **keywords: object) -> Reduced:
    """What `__reduce__` returns for a call; keywords that are None are left out."""
    given = {name: value for name, value in keywords.items() if value is not None}
    return partial(constructor, **given) if given else constructor, arguments


class PicklesAsCall:
    """A dataclass that pickles as the call that makes it."""

    __slots__ = ()

    def __reduce__(self) -> Reduced:
        return call(type(self), *(getattr(self, field.name) for field in fields(self)))  # type: ignore[arg-type]
