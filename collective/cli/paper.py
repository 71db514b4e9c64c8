"""`collective paper`: the paper, checked claim by claim."""

import textwrap

from collective.cli import options as shared
from collective.cli.options import Commands, Options
from collective.cli.output import WIDTH, exported, print_json
from collective.models.table import model_for
from collective.paper.audit import check_paper
from collective.support.table import Table


def register(commands: Commands) -> None:
    summary = "recompute the formulas, lists and tables of the paper"
    parser = shared.command(commands, "paper", summary, run)
    shared.add_model(parser)
    shared.add_output(parser, table=True)


def run(options: Options) -> int:
    if model_for(options.model) is not model_for(None):
        raise ValueError("the paper has claims on bosons only")
    findings = check_paper()
    if options.json:
        print_json({"model": model_for(None).name, "findings": [*map(vars, findings)]})
        return 0
    rows = tuple(tuple(vars(finding).values()) for finding in findings)
    if exported(options, Table(tuple(vars(findings[0])), rows)):
        return 0
    for finding in findings:
        status = "confirmed" if finding.confirmed else "DISAGREES"
        for start, text in ((f"{status}  {finding.section:5}", finding.claim), ("", finding.found)):
            first, later = start.ljust(16), " " * 16
            print(textwrap.fill(text, WIDTH, initial_indent=first, subsequent_indent=later))
    confirmed = sum(finding.confirmed for finding in findings)
    print(f"\n{confirmed} of {len(findings)} claims confirmed.")
    return 0
