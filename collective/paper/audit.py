"""All the checks of the paper, in its order."""

from collective.paper import dynamics, secondaries, series, towers
from collective.paper.finding import Finding
from collective.support.progress import progress


def check_paper() -> list[Finding]:
    parts = (dynamics, series, secondaries, towers)
    findings: list[Finding] = []
    with progress(len(parts), "checking the paper") as advance:
        for part in parts:
            findings += part.findings()
            advance(1)
    return sorted(findings, key=lambda finding: finding.section)
