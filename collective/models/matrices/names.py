"""The groups, and how users name a model of matrices."""

from collective.algebra.letters import MAX_MATRICES
from collective.models.matrices.groups.group import Group
from collective.models.matrices.groups.orthogonal import Orthogonal, SpecialOrthogonal, Symplectic
from collective.models.matrices.groups.unitary import SpecialUnitary, Unitary
from collective.support.arguments import integer
from collective.support.display import in_prose
from collective.support.limits import require_at_most
from collective.support.public import Reduced, call

GROUPS: list[Group] = [Unitary(), SpecialUnitary(), Orthogonal(), SpecialOrthogonal(), Symplectic()]


def group_named(name: object) -> Group:
    text = name.strip().lower() if isinstance(name, str) else ""
    for group in GROUPS:
        if text in (group.name.lower(), group.model_name.lower()):
            return group
    names = in_prose((group.name for group in GROUPS), "or")
    raise ValueError(f"the group of matrices must be {names}, not {name!r}")


class Matrices(str):
    """The `model` of matrices in the Lie algebra of a group, with so many fermionic ones.

    `group` is "U(N)", "SU(N)", "O(N)", "SO(N)" for odd N, or "Sp(N)" for even N. The fermionic
    matrices psi1, psi2, … come on top of the d bosonic ones, and follow them in a multidegree; then
    d may be 0. The object is the name of its model, so it serves wherever such a name does.

    >>> import collective as cf
    >>> model = cf.Matrices("U(N)", fermions=1)
    >>> print(model, cf.molien(2, 0, model=model).degeneracies(4))
    U(N) with 1 fermion [1, 1, 0, 1, 1]
    >>> print(cf.Matrices("O(N)"), cf.Hamiltonian(2, model=cf.Matrices("O(N)")).ground_energy)
    O(N) matrices N**2/2 - N/2
    """

    group: str
    fermions: int

    def __new__(cls, group: str, fermions: int = 0) -> "Matrices":
        chosen, count = group_named(group), integer(fermions, "fermions")
        require_at_most(count, MAX_MATRICES, "the model", "fermionic matrices")
        ending = f" with {count} fermion{'s' * (count > 1)}" if count else ""
        self = super().__new__(cls, chosen.model_name + ending)
        self.group, self.fermions = chosen.name, count
        return self

    def __reduce__(self) -> Reduced:
        return call(Matrices, self.group, self.fermions)

    def __repr__(self) -> str:
        return f"Matrices({self.group!r}, fermions={self.fermions})"
