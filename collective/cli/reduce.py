"""`collective reduce`: an invariant in terms of primaries and secondaries."""

from collective.cli import options as shared
from collective.cli.options import Commands, Options
from collective.cli.output import print_json
from collective.invariants.ring import hironaka
from collective.models.reading import read
from collective.models.table import vocabulary_of
from collective.notation.export import export
from collective.notation.parsing import parse
from collective.support.arguments import particles


def register(commands: Commands) -> None:
    summary = "write a polynomial as a sum of (polynomial in the primaries)*secondary"
    parser = shared.command(commands, "reduce", summary, run)
    parser.add_argument("expression", help='such as "phi(2,2)"')
    shared.add_size(parser, d=None)
    parser.add_argument(
        "--relation", action="store_true", help="print the expression minus its reduction"
    )
    shared.add_output(parser, formats=True)


def run(options: Options) -> int:
    expr = parse(options.expression, vocabulary_of(options.model, options.d, particles(options.N)))
    model, _, inferred = read([expr], options.model, particles(options.N))
    ring = hironaka(options.N, inferred or 1 if options.d is None else options.d, model=model.name)
    if options.json:
        terms = [{"secondary": s, "coefficient": c} for s, c in ring.reduce(expr).items()]
        relation = {"relation": ring.relation(expr)} if options.relation else {}
        size = {"N": ring.N, "d": ring.d, "model": ring.model}
        print_json({**size, "expression": expr, "reduction": terms, **relation})
    else:
        result = ring.relation(expr) if options.relation else ring.reduce(expr)
        print(export(result, options.format) if options.format else result)
    return 0
