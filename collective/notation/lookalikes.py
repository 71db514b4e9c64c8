"""Names in a trace that were probably meant as matrices, and must not pass for numbers."""

import re
from collections.abc import Collection

import sympy

from collective.algebra.fields import Expr

MOMENTA = r"the momenta are written P_X, P_Y, …, or P_1 or \Pi_1"
COMPLEX_MATRIX = "a complex matrix is (X + I Y)/sqrt(2), which letters= can name"
HERMITIAN = f"the matrices are Hermitian, and {COMPLEX_MATRIX}"
_MATRICES = (
    "the matrices are X, Y, Z, W, X5, … (cf.parse and cf.operator take other names as letters=)"
)


def reason_against_name(name: str, fermions: int) -> str | None:
    """Why a name cannot be a number in a trace."""
    if re.fullmatch(r"[a-z]+_[A-Z]*[A-V]", name) and not name.startswith(("pi_", "psi_")):
        return None  # as g_YM
    if re.fullmatch(r"P(_\w+|[0-9]+)?|[Pp]i(_\w+|[0-9]+)", name):
        return f"{name} is no matrix; {MOMENTA}, and {_MATRICES}"
    if fermions and "psi" in name:
        return f"{name} is no matrix; write psi1, psi2, …, with a space between the letters"
    if fermions and "Psi" in name:
        return f"{name} is no matrix; the fermionic matrices are psi1, psi2, …"
    if re.fullmatch(r"[XYZW](_\w+)?", name):
        return "this is no matrix: X takes one number or one index, and Y, Z and W take none"
    if re.fullmatch(r"([A-DF-HJ-MO-Vxyzw]|.*[XYZW].*)(_?[0-9]+)?", name):
        return f"{name} is no matrix; {_MATRICES}"
    return None


def reason_against_own(name: str, matrices: Collection[str], is_in_trace: bool) -> str | None:
    """Why a name cannot be a number beside the user's own names of matrices."""
    stem = re.split("[_0-9]", name)[0]
    for own in matrices:
        is_part = is_in_trace and len(own) == 1 and own in stem and (own.isupper() or len(stem) < 3)
        if own in (name, stem) or is_part:
            return f"{name} is no number, since letters makes {own} a matrix"
    return None


def doubt_of_name(name: str) -> str | None:
    """For a name that is let pass as a number in a trace."""
    if re.fullmatch(r"([a-zI]P|PP)P*(_\w+|[0-9]+)?", name):
        return f"{name} is taken for a number; for a momentum, put a space before the P"
    if re.fullmatch("D_(t|tau|0|mu)", name):
        return f"{name} is taken for a number, and not for a derivative; {MOMENTA}"
    if not re.fullmatch(r"[Pp]si(_\w+|[0-9]+)?", name):
        return None
    model = 'a model such as cf.Matrices("U(N)", fermions=1)'
    return f"{name} is taken for a number; psi1, psi2, … are matrices only under {model}"


def reason_against_term(term: Expr) -> str | None:
    """Why a number cannot be added to a matrix, as Pi² is in tr(Pi² + X²)."""
    factors = (f for part in sympy.Add.make_args(term) for f in sympy.Mul.make_args(part))
    for base, exponent in (factor.as_base_exp() for factor in factors):
        if not (exponent.is_Integer and exponent > 0):
            continue
        if base is sympy.pi:
            return f"Pi is 3.14159… and no matrix; {MOMENTA}, and that multiple of 1 is pi X^0"
        if base.is_Symbol and re.fullmatch(r"[A-Zx]_([a-zIJK]|mu|nu|alpha)", base.name):
            return f"{base} is no matrix; {_MATRICES}, and that multiple of 1 is {base} X^0"
        if base.is_Add and (reason := reason_against_term(base)):
            return reason
    return None


def reason_against_dagger(number: Expr) -> str | None:
    """Why a number in a trace cannot have a dagger or a bar."""
    names = sorted(map(str, number.free_symbols | (number.atoms() & {sympy.pi})))
    if not names:
        return None
    return (
        f"{names[0]} is no matrix, so it takes no dagger or bar in a trace; the adjoint matrices "
        f"are A_X† and psi1†, and a number is conjugated by conjugate({names[0]})"
    )


def no_field(name: str) -> str:
    takers = "cf.operator, FockSpace and converged_spectrum"
    return f"{name} is an operator and no field; only {takers} read it"
