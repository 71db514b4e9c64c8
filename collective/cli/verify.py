"""`collective verify`: prove saved bounds, a saved ring or a typed list of secondaries."""

import itertools
import re
from pathlib import Path

from collective.algebra.building import to_expr
from collective.algebra.factors import Label
from collective.algebra.fields import dimension_of, total_multidegree
from collective.algebra.monomial import Monomial
from collective.cli import bounds, inputs
from collective.cli import options as shared
from collective.cli.options import Commands, Options
from collective.cli.output import print_json, print_list
from collective.invariants.verification import Verification, verify_secondaries
from collective.loading import read_saved
from collective.models.table import model_for, named
from collective.notation import textfiles
from collective.notation.export import export
from collective.notation.reading import labels_of, read_monomial
from collective.notation.vocabulary import Vocabulary
from collective.proofs.result import Bounds
from collective.storage.records import GZIP_MAGIC
from collective.storage.rings import SavedRing
from collective.support.arguments import dimensions, particles
from collective.support.display import SHOWN_ITEMS


def register(commands: Commands) -> None:
    summary = "check saved bounds, or that a saved ring or a typed list is a basis of secondaries"
    parser = shared.command(commands, "verify", summary, run)
    parser.add_argument("source", metavar="FILE", help="from --save, a typed list, or -")
    shared.add_size(parser, required=False, d=None)
    parser.add_argument("--all", action="store_true", help="print long lists in full")
    inputs.add_encoding(parser)
    shared.add_workers(parser)
    shared.add_output(parser, formats=True)


def _typed(options: Options, text: str) -> SavedRing:
    if options.N is None:
        raise ValueError(
            f"{options.source} is not the file of a saved ring, or of saved bounds; "
            "for a typed list, give -N"
        )
    N, d = particles(options.N), None if options.d is None else dimensions(options.d)
    monomials, found = [], d
    labels: set[Label] = set()
    entries = inputs.read_entries(options.source, text, ("secondaries",))
    if len(lists := {entry.name for entry in entries if entry.is_listed and entry.name}) > 1:
        raise ValueError(f"{options.source} holds {len(lists)} lists; name one of them secondaries")
    for entry in entries:
        with textfiles.at_line(options.source, entry.line):
            expr = entry.expression(Vocabulary(d=d, N=N))
            labels |= labels_of(expr)
            found = dimension_of(labels, d)
            monomials.append(read_monomial(expr, N, found or 1))
    if not monomials:
        raise ValueError(f"{options.source} holds no secondaries")
    if found is None:
        raise ValueError("constants do not tell the dimension; give -d")
    return SavedRing(N, found, monomials, options.model)


def _is_saved(name: str) -> bool:
    if not Path(name).is_file():
        return False
    with Path(name).open("rb") as stream:
        start = stream.read(1024)
    is_json = re.match(r'\s*\{\s*"\w+"\s*:', textfiles.decode(start, None))
    return start.startswith(GZIP_MAGIC) or bool(is_json)


def _read(options: Options) -> SavedRing | Bounds:
    if not _is_saved(options.source):
        return _typed(options, textfiles.read_text(options.source, options.encoding))
    if isinstance(ring := read_saved(options.source), Bounds):
        return ring
    saved_model = model_for(ring.model)
    is_other = options.model is not None and model_for(options.model) is not saved_model
    if is_other or options.N not in (None, ring.N) or options.d not in (None, ring.d):
        described = f"N = {ring.N}, d = {ring.d}{named(saved_model.name)}"
        raise ValueError(f"{options.source} is for {described}, which the options contradict")
    return ring


def _print_faults(verdict: Verification, shown: int | None) -> None:
    if verdict.dependent:
        print_list("Dependent on earlier members", verdict.dependent, shown)
        print_list("These lie in the ideal of the primaries", verdict.relations, shown, gap=";")
    for title, counts in (("Missing", verdict.missing), ("Surplus", verdict.surplus)):
        if counts:
            print_list(f"{title}, by multidegree", [f"{m}: {n}" for m, n in counts.items()], shown)


def _run_on_bounds(options: Options, found: Bounds) -> int:
    given = options.N, options.d, options.model and model_for(options.model).name
    if any(
        x not in (None, own) for x, own in zip(given, (found.N, found.d, found.model), strict=True)
    ):
        described = f"N = {found.N}, d = {found.d}, model={found.model}"
        raise ValueError(f"{options.source} is for {described}, which the options contradict")
    is_proved = found.verify()
    if options.json:
        print_json({**bounds.report_of(found), "is_proved": is_proved})
    else:
        bounds.print_claim(found)
        print(f"\nThe certificate {'proves' if is_proved else 'does NOT prove'} this.")
    return int(not is_proved)


def run(options: Options) -> int:
    if isinstance(source := _read(options), Bounds):
        return _run_on_bounds(options, source)
    N, d, given, model, primaries = source
    monomials = [Monomial(words, total_multidegree(words, d)) for words in given]
    with shared.executor(options) as executor:
        keywords = {"executor": executor, "memory_limit": options.memory_limit, "model": model}
        chosen = None if primaries is None else map(to_expr, primaries)
        verdict = verify_secondaries(N, d, monomials, primaries=chosen, **keywords)
    faults = {"dependent": verdict.dependent, "relations": verdict.relations}
    if options.json:
        degrees = {
            name: [{"multidegree": m, "count": n} for m, n in getattr(verdict, name).items()]
            for name in ("missing", "surplus")
        }
        summary = {"count": len(given), "is_basis": verdict.is_basis, "defect": verdict.defect}
        name = model_for(model, itertools.chain(*given)).name
        print_json({"N": N, "d": d, "model": name, **summary, **faults, **degrees})
    elif options.format:
        print(export(faults, options.format))
    else:
        outcome = "proved to be a basis" if verdict else f"not a basis, defect {verdict.defect}"
        print(f"{len(given)} secondaries for N = {N}, d = {d}: {outcome}")
        _print_faults(verdict, None if options.all else SHOWN_ITEMS)
    return int(not verdict)
