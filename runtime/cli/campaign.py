"""The command that fails every instrument of a plant in turn."""

import contextlib
import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...core.errors import InputError
from . import options

if TYPE_CHECKING:
    from ..testing.campaign.plan import Plan
    from ..testing.campaign.verdicts import Result

commands = typer.Typer()
_LONG_CAMPAIGN = 100  # cases, from which a log gets a line for each tenth


@commands.command()
def campaign(
    plant: options.PlantArgument,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN", help="Just the cases of this point, event, instrument or fault; * is allowed."),
    ] = None,
    sample: Annotated[int | None, typer.Option(min=1, metavar="N", help="Just this many, picked at random.")] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Of that pick.")] = 0,
    listing: Annotated[bool, typer.Option("--list", help="Name the cases, and run none.")] = False,
    jobs: Annotated[int | None, typer.Option(min=1, max=61, metavar="N", help="Processes; one a core.")] = None,
    cluster: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    report: options.ReportFile = None,
    junit: Annotated[Path | None, typer.Option(metavar="F.xml", help="Also write the results as JUnit XML.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Fail every instrument in turn, and find the silent harms."""
    from ...config.loader import find_plant
    from ...config.reading.document import Document
    from ..support.files import replacing
    from ..testing.campaign.findings import Findings
    from ..testing.campaign.plan import plan_campaign
    from ..testing.campaign.report import matrix_report
    from ..testing.campaign.workers import run_here, run_on_cluster, usable_cores

    if cluster is not None and (jobs or not cluster.strip()):
        raise InputError("--cluster needs a scheduler's address, and no --jobs: the cluster has its own workers")
    plan = plan_campaign(Document(find_plant(plant))).only(only or ())
    plan = plan.sample(sample, seed) if sample else plan
    if listing:
        names = [case.name for case in plan.cases]
        print(json.dumps(names) if as_json else "\n".join(names))
        return
    options.check_outputs(options.files_of(plan.rules.plant), report=report, junit=junit)
    with contextlib.ExitStack() as stack:
        report_file, junit_file = (path and stack.enter_context(replacing(path)) for path in (report, junit))
        if cluster:
            results = run_on_cluster(plan, cluster, traced=bool(report))
        else:
            results = run_here(plan, jobs or min(usable_cores(), 61), traced=bool(report))  # Windows allows 61
        findings = Findings(plan, _with_progress(plan, results), plant)
        if report_file:
            report_file.write(matrix_report(findings))
        if junit_file:
            junit_file.write(findings.junit())
    print(json.dumps(findings.as_json(), indent=1) if as_json else findings.text())
    raise typer.Exit(0 if findings.passed else 1)


def _with_progress(plan: "Plan", results: Iterable["Result"]) -> list["Result"]:
    from ..support.terminal import progress_bar
    from ..testing.campaign.verdicts import FAILURES

    done, total = [], len(plan.cases)
    with progress_bar(f"{total} cases of {plan.rules.plant.name}", total) as show_progress:
        for result in results:
            done.append(result)
            show_progress(len(done))
            if total >= _LONG_CAMPAIGN and len(done) % (total // 10) == 0 and not sys.stderr.isatty():
                failed = sum(each.verdict in FAILURES for each in done)
                print(f"{len(done)} of {total} cases run, {failed} failed", file=sys.stderr, flush=True)
    return done
