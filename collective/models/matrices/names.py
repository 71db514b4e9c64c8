"""How users name a model with fermionic matrices."""

from collective.algebra.letters import MAX_MATRICES
from collective.models.matrices.groups.group import Group
from collective.models.matrices.groups.unitary import SpecialUnitary, Unitary
from collective.support.arguments import integer
from collective.support.limits import require_at_most
from collective.support.public import Reduced, call

GROUPS: dict[str, Group] = {group.name: group for group in (Unitary(), SpecialUnitary())}


class Matrices(str):
    """The `model` with so many fermionic matrices psi1, psi2, … beside the d bosonic ones.

    `group` is "U(N)" or "SU(N)". A multidegree lists the bosonic letters first, and d may be 0.
    The object is the name of its model, so it serves wherever such a name does.

    >>> import collective as cf
    >>> model = cf.Matrices("U(N)", fermions=1)
    >>> print(model, cf.molien(2, 0, model=model).degeneracies(4))
    U(N) with 1 fermion [1, 1, 0, 1, 1]
    """

    group: str
    fermions: int

    def __new__(cls, group: str, fermions: int = 0) -> "Matrices":
        if not isinstance(group, str) or group.strip().upper() not in GROUPS:
            raise ValueError(f"the group of matrices must be U(N) or SU(N), not {group!r}")
        name, count = group.strip().upper(), integer(fermions, "fermions")
        require_at_most(count, MAX_MATRICES, "the model", "fermionic matrices")
        ending = f" with {count} fermion{'s' * (count > 1)}" if count else ""
        self = super().__new__(cls, name + ending)
        self.group, self.fermions = name, count
        return self

    def __reduce__(self) -> Reduced:
        return call(Matrices, self.group, self.fermions)

    def __repr__(self) -> str:
        return f"Matrices({self.group!r}, fermions={self.fermions})"
