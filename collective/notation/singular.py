"""A file for Singular, which declares one ring and defines polynomials, ideals and matrices."""

from collections.abc import Mapping
from typing import Any

import sympy

from collective.algebra.fields import Expr, Field
from collective.notation.printers import safe_name
from collective.notation.reading import read_expr

# What Singular 4.3.1 defines at its start, with our ring R and our variable N.
_TAKEN = """
    ASSUME Current ERROR Float GCD IN LIB N NF QQ R RETURN Standard TRACE Top ZZ alias align and
    apply attrib bareiss basering betti bigint bigintmat bracket branchTo break breakpoint char
    charstr checkww chinrem cleardenom close coef coeffs continue contract convhull cring
    crossprod datetime dbprint def defined deg degBound degree delete delkbclass denominator det
    diff dim div division dump echo eliminate else envelope eval example execute exit export
    exportto extgcd facstd factmodd factorize farey fetch fglm fglmquot find finduni for forif
    fprintf freemodule fres frwalk gcd gen getdump groebner help highcorner hilb hilbRing homog
    hres ideal if imap impart importfrom indepSet insert int interpolation interred intersect
    intersect1 intmat intvec jacob janet jet kbase kbclass kbprepare keepring kernel kill
    killattrib koszul kres laguerre lead leadcoef leadexp leadmonom lift liftstd link list listvar
    load lres ludecomp luinverse lusolve map matrix max maxideal memory min minbase minor minpoly
    minres mod module modulo monitor monomial mpresmat mres mstd mult multBound multiplicity
    nameof names ncalgebra ncols newline newstruct noether not npars nres nrows number numerator
    nvars open oppose opposite option or ord ordstr package pagewidth par par2varRing parameter
    pardeg parstr pause poly polyBucket preimage prime primefactors print printf printlevel proc
    prune pyobject qhweight qrds qring qslimgb quit quot quot1 quote quotient quotient0 quotient1
    quotient2 quotient3 quotient4 quotient5 quotientList random rank read reduce regularity repart
    res reservedName reservedNameList resolution restart resultant return rightstd ring ringlist
    rtimer rvar sba setring short simplex simplify size slimgb smatrix sortvec sprintf sqrfree
    sres status std stdfglm stdhilb string subst system syz tensor test timer trace transpose
    twostd type typeof univariate uressolve vandermonde var variables varstr vdim vector verbose
    voice waitall waitfirst wedge weight weightKB weightmon while whileif widkbase write
"""


def singular_file(named: Mapping[str, Any], symbols: set[Expr]) -> str:
    """Each value is an expression, a list of them, or a SymPy matrix."""
    fields = (s for s in symbols if isinstance(s, Field))
    atoms = sorted(fields, key=lambda s: (s.degree, s.sorting_word))
    names = {atom: atom.identifier for atom in atoms}
    # The prefix keeps a user's symbol from being a Singular keyword.
    for symbol in sorted(symbols - set(atoms), key=str):
        names[symbol] = "N" if symbol.name == "N" else f"c_{safe_name(symbol)}"

    def write(expr: Expr) -> str:
        if expr.is_Rational:
            return str(expr) if expr.q == 1 and 0 <= expr.p < 2**31 else f"({expr})"
        if expr.is_Float:
            return write(read_expr(expr))
        if expr in names:
            return names[expr]
        if expr.is_Add:
            return "(" + " + ".join(map(write, expr.as_ordered_terms())) + ")"
        if expr.is_Mul:
            return "*".join(map(write, expr.args))
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return f"{write(expr.base)}^{expr.exp}"
        raise ValueError(f"Singular needs a polynomial with rational coefficients, not {expr}")

    lines = [f"ring R = 0, ({', '.join(names.values()) or 'N'}), dp;"]
    for name, value in named.items():
        if name in _TAKEN.split():
            raise ValueError(f"the name {name} is taken in a Singular file; choose another")
        if isinstance(value, sympy.MatrixBase):
            declaration = f"matrix {name}[{value.rows}][{value.cols}]"
        else:
            declaration = f"{'ideal' if isinstance(value, list) else 'poly'} {name}"
        entries = [value] if declaration.startswith("poly") else value
        lines.append(f"{declaration} = " + (",\n  ".join(map(write, entries)) or "0") + ";")
    return "\n".join(lines)
