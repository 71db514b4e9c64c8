"""An ability is a short protocol. A model, its basis or its ring has it whole, or not at all."""

from abc import ABC
from typing import ClassVar


class Ability(ABC):
    what: ClassVar[str]  # completes "the model … has no …"
