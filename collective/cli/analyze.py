"""`collective analyze`: the relations, the Molien numerator and the decomposition."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from functools import partial

from collective.algebra.building import to_expr
from collective.algebra.factors import runs
from collective.algebra.polynomial import MAX_TERMS
from collective.algebra.words import words_up_to
from collective.cli import options as shared
from collective.cli.options import Commands, Options
from collective.cli.output import WIDTH, Report, print_json, print_list, save_plot
from collective.dynamics.eigenstates import check_eigenstate, eigenstate
from collective.engine.model import Model
from collective.engine.relations import Relations
from collective.engine.ring import Decomposing, Towers
from collective.invariants.molien import molien
from collective.invariants.ring import METHODS, InvariantRing, hironaka
from collective.models.table import able, model_for
from collective.notation.export import export
from collective.plots.counts import degeneracies, draw_secondaries
from collective.support.arguments import dimensions, integer, particles
from collective.support.files import require_writable
from collective.support.limits import capped_binomial, require_at_most
from collective.support.progress import tracked
from collective.support.resources import Resources

_SHOWN_RELATIONS = 7
_SHOWN_ITEMS = 24


def register(commands: Commands) -> None:
    summary = "trace relations, Molien numerator, primaries, secondaries, cutoffs and towers"
    parser = shared.command(commands, "analyze", summary, run)
    shared.add_size(parser)
    parser.add_argument("--all", action="store_true", help="print long lists in full")
    parser.add_argument(
        "--degrees", type=int, default=2, metavar="K", help="degrees of relations (default: 2)"
    )
    parser.add_argument("--no-cutoffs", action="store_true", help="leave the cutoffs out")
    parser.add_argument("--method", choices=METHODS, default="roots", help="default: roots")
    parser.add_argument("--save", metavar="FILE", help="store the secondaries (.json or .json.gz)")
    parser.add_argument(
        "--checkpoint", metavar="DIRECTORY", help="keep finished pieces, and resume"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the secondaries by bidegree")
    shared.add_workers(parser)
    shared.add_output(parser, formats=True)


def _require_listable(model: Model, N: int, d: int, max_degree: int) -> None:
    """Refuse at once to list all the relations up to a degree, if they are too many."""
    work = f"the list of relations up to degree {max_degree}"
    require_at_most(capped_binomial(max_degree + d, d) * d, MAX_TERMS, work, "indices")
    low = model.level_counts(None, d, min(max_degree, 100)) or [0]
    require_at_most(low[-1] // capped_binomial(len(low) + d - 2, d - 1), MAX_TERMS, work, "terms")
    free, finite = (model.level_counts(n, d, max_degree) or [] for n in (None, N))
    # A relation has up to as many terms as its multidegree has monomials.
    terms = sum(
        (monomials - states) * (d + monomials // capped_binomial(n + d - 1, n))
        for n, (monomials, states) in enumerate(zip(free, finite, strict=True))
    )
    require_at_most(terms, 20 * MAX_TERMS, work, "terms")


def _relations(model: Model, N: int, d: int, degrees: int) -> list[Report]:
    found, source = list[Report](), able(model, Relations)
    top = source.relation_degree(N, degrees)
    multidegrees = words_up_to(top, (top,) * d) if degrees else []
    for multidegree in tracked(multidegrees, "trace relations"):
        for words, relation, cofactor in source.relations(N, multidegree):
            powers = (f"({source.word_name(w)})" + f"^{n}" * (n > 1) for w, n in runs(words))
            gamma = to_expr(relation)
            check = check_eigenstate(gamma, N, d, model=model.name)
            found.append(
                {
                    "name": f"Gamma[{' '.join(powers)}]" if words else f"R{len(found) + 1}",
                    "words": words,
                    **({"cofactor": to_expr({cofactor: 1})} if cofactor else {}),
                    "multidegree": multidegree,
                    "relation": gamma,
                    "is_eigenstate": check.is_eigenstate,
                    "energy": check.energy,
                    "residual": check.residual,
                    "completion": None if check else eigenstate(gamma, N, model=model.name),
                }
            )
    return found


def _numerator(ring: InvariantRing) -> list[Report]:
    """By degree alone where the primaries mix multidegrees, as finer counts depend on the basis."""
    counts = Counter(ring._parts.grade(s.multidegree) for s in ring.secondaries)
    return [
        {"multidegree": m, "count": n} if len(m) == ring.d else {"degree": m[0], "count": n}
        for m, n in counts.items()
    ]


def _report(ring: InvariantRing, relations: list[Report], cutoffs: bool) -> Report:
    series = molien(ring.N, ring.d, model=ring.model)
    report: Report = {
        "N": ring.N,
        "d": ring.d,
        "model": ring.model,
        "relations": relations,
        "numerator": _numerator(ring),
        "is_palindromic": series.is_palindromic,
        "primaries": ring.primaries,
        "generators": ring.generators,
        "irreducibles": ring.irreducibles,
        "secondaries": ring.secondaries,
    }
    if cutoffs:
        report["cutoffs"] = {str(trace): q for trace, q in ring.cutoffs().items()}
    if isinstance(ring._parts, Towers):
        report["towers"] = [vars(tower) for tower in ring.towers()]
    return report


def _one_line(text: str) -> str:
    """Cut a sum between two terms."""
    if len(text) <= WIDTH - 2:
        return text
    ends = [sign.end() for sign in re.finditer(" [-+=] ", text[: WIDTH - 5])]
    return text[: max(ends, default=WIDTH - 5)] + "..."


def _print_relations(degree: int, relations: Sequence[Report], in_full: bool) -> None:
    good = sum(relation["is_eigenstate"] for relation in relations)
    print(
        f"\nTrace relations of degree {degree}: {len(relations)}, of which {good} are eigenstates "
        f"of energy {relations[0]['energy']}"
    )
    # Those that need completing come first, so that a summary does not hide them.
    ordered = sorted(relations, key=lambda relation: relation["is_eigenstate"])
    shown = ordered if in_full else ordered[:_SHOWN_RELATIONS]
    for relation in shown:
        verdict = "eigenstate" if relation["is_eigenstate"] else "not an eigenstate"
        times = f"*{relation['cofactor']}" if "cofactor" in relation else ""
        lines = [f"{verdict}: {relation['name']}{times} = {relation['relation']}"]
        if relation["completion"] is not None:
            lines.append(f"completed: {relation['completion']}")
        for line in lines:
            print(f"  {line if in_full else _one_line(line)}")
    if len(shown) < len(relations):
        print(f"  ... ({len(relations) - len(shown)} more; --all lists them)")


def _term(count: int, multidegree: Sequence[int] = (), degree: int = 0) -> str:
    exponents = {f"t{a}": n for a, n in enumerate(multidegree, 1)} | {"x": degree}
    powers = [name + (f"**{n}" if n > 1 else "") for name, n in exponents.items() if n]
    return "*".join([str(count)] * (count > 1) + powers) or "1"


def _print_report(report: Report, in_full: bool) -> None:
    shown = None if in_full else _SHOWN_ITEMS
    print(model_for(report["model"]).title.format(**report))
    for degree, group in itertools.groupby(report["relations"], lambda r: sum(r["multidegree"])):
        _print_relations(degree, list(group), in_full)
    terms = [_term(**term) for term in report["numerator"]]
    shape = "palindromic" if report["is_palindromic"] else "not palindromic"
    print_list(f"Molien numerator ({shape})", terms, shown, gap=" +")
    print_list(f"Generators: {len(report['generators'])}", report["generators"], shown)
    print_list(f"Primaries: {len(report['primaries'])}", report["primaries"], shown)
    secondaries = report["secondaries"]
    print_list(f"Secondaries: {len(secondaries)}, proved to be a free basis", secondaries, shown)
    if "cutoffs" in report:
        cutoffs = [f"{trace}: {q}" for trace, q in report["cutoffs"].items()]
        print_list("Cutoffs q of the irreducible secondaries", cutoffs, shown)
    if towers := report.get("towers"):
        lengths = [f"{tower['base']}: {tower['length']}" for tower in towers]
        print_list(f"Towers base*phi(1, 1)**k, with their lengths: {len(towers)}", lengths, shown)
        odd_ones = [t for t in towers if t["length"] != t["expected_length"]]
        odd = [f"{t['base']}: {t['length']} instead of {t['expected_length']}" for t in odd_ones]
        print_list("Towers shorter or longer than the paper's rule gives", odd, shown)


def run(options: Options) -> int:
    degrees = integer(options.degrees, "--degrees")
    N, d = particles(options.N), dimensions(options.d)
    model, resources = model_for(options.model, N=N), Resources.of(options.memory_limit)
    able(model, Decomposing).decomposition(N, d, resources, options.method, None).require_listable()
    if degrees:
        _require_listable(model, N, d, able(model, Relations).relation_degree(N, degrees))
    for path in filter(None, (options.save, options.plot)):
        require_writable(path)
    with shared.executor(options) as executor:
        ring = hironaka(
            options.N,
            options.d,
            method=options.method,
            model=model.name,
            executor=executor,
            checkpoint=options.checkpoint,
            memory_limit=options.memory_limit,
        )
    secondaries = ring.secondaries
    if options.save is not None:
        ring.save(options.save)
    if options.plot is not None:
        counts = Counter(s.multidegree for s in secondaries)
        draw = partial(draw_secondaries, counts, N, d, model.name)
        by_level = partial(degeneracies, N, d, model=model.name)
        save_plot(options.plot, draw if d > 1 else lambda ax: by_level(ax=ax))
    relations = _relations(model, ring.N, ring.d, degrees)
    if options.format:
        gammas = [relation["relation"] for relation in relations]
        lists = {"relations": gammas, "primaries": ring.primaries, "secondaries": secondaries}
        print(export(lists, options.format))
    elif options.json:
        print_json(_report(ring, relations, not options.no_cutoffs))
    else:
        _print_report(_report(ring, relations, not options.no_cutoffs), options.all)
    return 0
