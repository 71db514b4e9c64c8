"""`collective check`: whether expressions are eigenstates, and whether they vanish."""

import os
import re
from contextlib import suppress

from collective.algebra.fields import Expr, dimension_of
from collective.cli import inputs
from collective.cli import options as shared
from collective.cli.options import Commands, Options
from collective.cli.output import Report, print_json
from collective.dynamics.eigenstates import check_eigenstate
from collective.dynamics.relations import vanishes
from collective.models.reading import read
from collective.models.table import model_for, vocabulary_of
from collective.notation import textfiles
from collective.notation.export import export
from collective.notation.lexicon import SIGMA
from collective.notation.reading import labels_of
from collective.notation.spellings import looks_like_field
from collective.support.arguments import particles
from collective.support.display import brief


def register(commands: Commands) -> None:
    summary = "the eigenstate verdict of each expression, and with -N whether it vanishes"
    parser = shared.command(commands, "check", summary, run)
    parser.add_argument(
        "source", metavar="FILE", help="expressions, equations or a list; -; or such text itself"
    )
    shared.add_size(parser, required=False, d=None)
    inputs.add_encoding(parser)
    shared.add_output(parser, formats=True)


def _text(options: Options) -> tuple[str, str]:
    source = options.source
    if source == "-" or os.path.exists(source):
        return source, textfiles.read_text(source, options.encoding)
    # A mistyped file name must not pass for a constant, which would be an eigenstate.
    is_other = re.search(r"\).*_\{?I|^[^a-zA-Z]+$|([tT][rR]|[dD]et)\W.*([XYZW]|psi|ψ)", source)
    if not (looks_like_field(source) or SIGMA.search(source) or is_other):
        raise ValueError(f"{source!r} is neither a file nor an expression in the fields")
    return "the argument (no file has that name)", source


def _verdict(expr: Expr, is_equation: bool, model: str, N: int | None, d: int | None) -> Report:
    at_size = {} if N is None else {"vanishes": vanishes(expr, N, model=model)}
    if is_equation and not read([expr], model, N, d).polynomials[0]:
        return {"is_eigenstate": None, "energy": None, "residual": "0"} | at_size
    return vars(check_eigenstate(expr, N, d, model=model)) | at_size


def _describe(result: Report, N: int | None) -> str:
    if result["energy"] is None:
        return f"line {result['line']}: the two sides are the same polynomial"
    verdict = f"eigenstate, energy {result['energy']}"
    if not result["is_eigenstate"]:
        verdict = f"not an eigenstate, residual {brief(result['residual'])}"
    if N is not None:
        verdict += f"; {'vanishes' if result['vanishes'] else 'does not vanish'} at N = {N}"
    return f"{brief(result['expression'])}: {verdict}"


def run(options: Options) -> int:
    N = None if options.N is None else particles(options.N)
    d = None if options.d is None else model_for(options.model).read_dimension(options.d)
    name, text = _text(options)
    expressions = []
    for entry in inputs.read_entries(name, text, ("relations", "expressions")):
        with textfiles.at_line(name, entry.line):
            expressions.append((entry, entry.expression(vocabulary_of(options.model, d, N))))
    if not expressions:
        raise ValueError(f"{name} holds no expression")
    # All share the model and, where they agree on one, the dimension.
    labels = {label for _, expr in expressions for label in labels_of(expr)}
    model = model_for(options.model, labels).name
    with suppress(ValueError):
        d = d or dimension_of(labels)
    results: list[Report] = []
    for entry, expr in expressions:
        with textfiles.at_line(name, entry.line):
            verdict = _verdict(expr, entry.is_equation, model, N, d)
        results.append({"line": entry.line, "expression": expr, **verdict})
    states = [result for result in results if result["energy"] is not None]
    if options.json:
        print_json({"N": N, "model": model, "results": results})
    elif options.format:
        keys = {"expressions": "expression", "energies": "energy", "residuals": "residual"}
        print(export({k: [r[key] for r in states] for k, key in keys.items()}, options.format))
    else:
        print("\n".join(_describe(result, N) for result in results))
    return int(not all(r["is_eigenstate"] and r.get("vanishes", True) for r in states))
