"""Commands that simulate a plant, and test it."""

import contextlib
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...core.errors import InputError
from . import options
from .options import PlantArgument, check_csv, check_outputs, duration_option, files_of, table_options

if TYPE_CHECKING:
    from ...config import Plant
    from ...config.scenario import Scenario
    from ..simulation.summary import Summary

commands = typer.Typer()
_MOST_LISTED = 12


@commands.command()
def simulate(
    plant: PlantArgument,
    duration: Annotated[str, typer.Option("--for", metavar="6h", help="How long to simulate.")],
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="TAG=VALUE[@TIME]", help="A change; without a time, a starting condition."),
    ] = None,
    weather: Annotated[Path | None, typer.Option(help="Outdoor temperature, from a table or an EPW file.")] = None,
    start: Annotated[
        str | None, typer.Option(metavar="DATE", help="The date and time at the site, and so in the weather.")
    ] = None,
    weather_start: Annotated[
        str | None, typer.Option(metavar="DATE", help="Where in the weather to start, if not at --start.")
    ] = None,
    out: options.CsvFile = None,
    every: Annotated[str, typer.Option(metavar="TIME", help="Time between rows.")] = "1s",
    report: options.ReportFile = None,
    record: Annotated[Path | None, typer.Option(metavar="F.rec", help="Write a recording, for `replay`.")] = None,
    cold: Annotated[bool, typer.Option("--cold", help="Start from rest.")] = False,
    seed: Annotated[int | None, typer.Option(min=0, help="Of the sensors' noise.")] = None,
    weather_column: Annotated[str | None, typer.Option(help="The weather's temperature column.")] = None,
    encoding: options.Encoding = None,
    delimiter: options.Delimiter = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    sheet: options.Sheet = None,
    zone: options.Zone = None,
    time_unit: options.TimeUnit = None,
    no_value: options.NoValue = None,
) -> None:
    """Run a plant on its simulator, as fast as it will go."""
    from ...config import load_plant
    from ...config.start import start_of, weather_from
    from ...config.weather import read_weather
    from ..simulation.batch import Batch, parse_change
    from ..support.files import replacing
    from ..support.terminal import progress_bar

    loaded, seconds, outdoors = load_plant(plant), duration_option("--for", duration), None
    table = table_options(
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        date_order=date_order,
        sheet=sheet,
        zone=zone,
        time_unit=time_unit,
        no_value=no_value,
    )
    site = loaded.settings.site
    if weather:
        outdoors = read_weather(weather, weather_column, table)
        if weather_start:
            outdoors = outdoors.starting(weather_start, table.date_order)
        else:
            outdoors = weather_from(site, outdoors, start, table.date_order)
    elif weather_start:
        raise InputError("--weather-start chooses a date in the weather, so it needs --weather")
    try:
        clock = site.local(start_of(site, start, outdoors, table.date_order))
    except InputError as error:
        raise InputError(f"--start: {error}") from None
    check_outputs([*files_of(loaded), weather], out=out, report=report, record=record)
    check_csv(out)
    timed = [parse_change(loaded, text) for text in changes or ()]
    batch = Batch(loaded, seconds, duration_option("--every", every), timed, outdoors, cold, seed, clock)

    with contextlib.ExitStack() as stack:
        csv_file, report_file = (path and stack.enter_context(replacing(path)) for path in (out, report))
        with progress_bar(f"Simulating {loaded.name}", seconds) as show_progress:
            summary = batch.run(csv_file, show_progress, record)
        if report_file:
            report_file.write(summary.report(batch.conditions()).html())
    for line in batch.calendar():
        print(f"{line[0].upper()}{line[1:]}.")
    _print_summary(summary)
    _mention_unfed(loaded, {change.tag for change in timed})


def _print_summary(summary: "Summary") -> None:
    from ...core.units import format_duration
    from ..support.terminal import print_table

    print_table(summary.HEADER, [trace.figures() for trace in summary.traces.values()])
    raised = [(at, event) for at, event in summary.events if (event.kind, event.action) == ("alarm", "raised")]
    print(f"Alarms raised: {summary.alarm_count}")
    for at, event in (listed := raised[:_MOST_LISTED]):
        print(f"  at {format_duration(at)}, {event.subject}: {event.text}")
    if listed and summary.alarm_count > len(listed):
        print(f"  and {summary.alarm_count - len(listed)} more")


def _mention_unfed(plant: "Plant", given: set[str]) -> None:
    inputs = [tag.name for tag in plant.tags if tag.source == "input" and not tag.name.startswith("system.")]
    if not plant.simulator and (unfed := [name for name in inputs if name not in given]):
        names = ", ".join(unfed[:_MOST_LISTED]) + ", ..." * (len(unfed) > _MOST_LISTED)
        print(f"{plant.name} has no simulator, so these inputs are bad until --set: {names}", file=sys.stderr)


@commands.command()
def test(
    scenarios: Annotated[
        list[str],
        typer.Argument(metavar="SCENARIO...", help="Files, folders, or bundled names such as boiler-house."),
    ],
    junit: Annotated[Path | None, typer.Option(metavar="F.xml", help="Also write the results as JUnit XML.")] = None,
    on: Annotated[str, typer.Option(metavar="virtual|rig|URL", help="Where to play them.")] = "virtual",
    rig: Annotated[str | None, typer.Option(metavar="URL", help="The rig behind the instance at --on.")] = None,
) -> None:
    """Play scenarios: timed actions and expectations."""
    from ..support.files import replacing
    from ..testing.junit import junit_xml
    from ..testing.places import Place
    from ..testing.scenarios import play

    place, loaded = Place(on, rig), _load_scenarios(scenarios)
    check_outputs([path for each in loaded for path in (each.path, *files_of(each.plant))], junit=junit)
    results = []
    with replacing(junit) if junit else contextlib.nullcontext() as file:
        for scenario in loaded:
            begun = time.perf_counter()
            outcome = play(scenario, place)
            results.append((outcome, time.perf_counter() - begun))
            verdict, why = ("FAIL", outcome.failure) if outcome.failure else ("skip", outcome.skipped)
            print(f"{verdict}  {scenario.name}\n  {why}" if why else f"ok    {scenario.name}", flush=True)
        if file:
            file.write(junit_xml(results))
    failed = sum(bool(outcome.failure) for outcome, _ in results)
    skipped = sum(bool(outcome.skipped) for outcome, _ in results)
    print(f"{len(results) - failed - skipped} passed, {failed} failed" + f", {skipped} skipped" * bool(skipped))
    raise typer.Exit(1 if failed or skipped == len(results) else 0)


def _load_scenarios(names: list[str]) -> "list[Scenario]":
    """All of them, or the mistakes of all."""
    from ...config import load_plant
    from ...config.scenario import find_scenarios, load_scenario

    plants, loaded, mistakes = {}, [], []
    for path in (path for name in names for path in find_scenarios(name)):
        try:
            loaded.append(load_scenario(path, plants))
        except InputError as error:
            mistakes.append(str(error))
            with contextlib.suppress(InputError):
                load_plant(path)
                mistakes[-1] = f"{path} is a plant file; `test` takes scenarios, which have a `plant` and `steps`"
    if mistakes:
        raise InputError("\n".join(dict.fromkeys(mistakes)))
    return loaded
