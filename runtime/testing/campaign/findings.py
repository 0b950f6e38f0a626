"""A whole campaign's results: counted, and told as text, as JSON and as JUnit XML."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from ..junit import Entry, entries_xml
from .plan import Plan
from .verdicts import FAILURES, WORST_FIRST, Result

FLOOD = 3  # alarms for one fault
_FLOOD_SPAN = 600.0  # s from the first
_MOST_LISTED = 60
_HEADINGS = {
    "silent": "SILENT: harm with no alarm in time",
    "not prevented": "NOT PREVENTED: announced, but it must not happen at all",
    "false alarm": "FALSE ALARMS: with no fault",
    "crashed": "CRASHED: not judged",
    "undetectable": "UNDETECTABLE: silent, and the plant file says that no instrument could tell",
}


class Findings:
    """`plant` is the plant as the user named it, for the commands that repeat the cases."""

    def __init__(self, plan: Plan, results: Iterable[Result], plant: str) -> None:
        self.plan, self._plant = plan, plant
        places = {case.name: place for place, case in enumerate(plan.cases)}
        self.results = sorted(results, key=lambda each: (WORST_FIRST.index(each.verdict), places[each.case.name]))

    @property
    def passed(self) -> bool:
        return not any(result.verdict in FAILURES for result in self.results)

    def command(self, result: Result) -> str:
        return result.case.command(self._plant, result.followed)

    def counts(self) -> dict[str, int]:
        results, verdicts = self.results, Counter(result.verdict for result in self.results)
        return {
            "cases": len(results),
            "harmless": sum(not (result.harms or result.crash) for result in results),
            "harmful": sum(bool(result.harms) for result in results),
            "announced": verdicts["announced"],
            "silent": verdicts["silent"],
            "not_prevented": sum(bool(result.unprevented) for result in results),
            "undetectable": verdicts["undetectable"],
            "false_alarms": sum(len(result.false_alarms) for result in results),
            "crashed": verdicts["crashed"],
        }

    def headline(self) -> str:
        counts = self.counts()
        rare = [f"{counts[key]} {key.replace('_', ' ')}" for key in ("not_prevented", "undetectable") if counts[key]]
        kinds = ", ".join([f"{counts['announced']} announced in time", f"{counts['silent']} silent", *rare])
        part = f" of {self.plan.planned}" * (counts["cases"] < self.plan.planned)
        return (
            f"{counts['cases']}{part} cases: {counts['harmless']} harmless, {counts['harmful']} harmful ({kinds})"
            + f", {counts['crashed']} crashed" * bool(counts["crashed"])
            + f". False alarms: {counts['false_alarms']}."
        )

    def bursts(self) -> dict[str, int]:
        """For each single fault that raises any alarm, how many come within ten minutes of the first."""
        single = [result for result in self.results if result.case.fault and not result.case.event]
        return {result.case.name: burst(result) for result in single if result.alarms}

    def remarks(self) -> Iterator[str]:
        """What the counts do not show."""
        bursts = self.bursts()
        if floods := [name for name, count in bursts.items() if count >= FLOOD]:
            worst = max(floods, key=bursts.__getitem__)
            share = f"{len(floods)} of the {len(bursts)} single faults that raise an alarm"
            yield f"{share} raise {FLOOD} or more within 10 min; the most is {bursts[worst]}, in {worst}."
        if alike := sum(map(bool, self.plan.left_out.values())):
            yield f"{alike} instruments and loops are not failed, since like ones stand for them."
        if untried := [name for name, other in self.plan.left_out.items() if not other]:
            yield f"Never failed: {', '.join(untried)}."
        needed = {harm.excuse for result in self.results for harm in result.harms}
        for statement in self.plan.rules.entry.undetectable if len(self.results) == self.plan.planned else ():
            if statement.because not in needed:
                yield f"No case needs what `undetectable` says of {', '.join(statement.instruments)}."

    def text(self) -> str:
        lines = []
        for verdict, heading in _HEADINGS.items():
            found = [result for result in self.results if result.verdict == verdict]
            width = max((len(result.case.name) for result in found[:_MOST_LISTED]), default=0)
            lines += [f"{heading} ({len(found)})"] if found else []
            lines += [f"  {result.case.name.ljust(width)}  {result.why()}" for result in found[:_MOST_LISTED]]
            if len(found) > _MOST_LISTED:
                lines.append(f"  and {len(found) - _MOST_LISTED} more, which --report and --json give")
            excuses = dict.fromkeys(harm.excuse for result in found for harm in result.harms if harm.excuse)
            lines += [*(f"  Because: {excuse}" for excuse in excuses), *[""] * bool(found)]
        if not self.passed:
            worst = self.results[0]
            lines += [f"Times count from the fault. To repeat {worst.case.name}:", f"  {self.command(worst)}", ""]
        return "\n".join([*lines, *self.remarks(), self.headline()])

    def as_json(self) -> dict[str, Any]:
        rest = {"planned": self.plan.planned, "passed": self.passed, "left_out": self.plan.left_out}
        results = [self._case_json(result) for result in self.results]
        return {"plant": self.plan.rules.plant.name, **self.counts(), **rest, "results": results}

    def _case_json(self, result: Result) -> dict[str, Any]:
        case, fault = result.case, result.case.fault
        return {
            "name": case.name,
            "verdict": result.verdict,
            "why": result.why(),
            "instrument": fault and fault.instrument,
            "fault": fault and str(fault),
            "followed": result.followed,
            "harms": [vars(harm) for harm in result.harms],
            "alarms": [vars(alarm) for alarm in result.alarms],
            "command": self.command(result),
        }

    def junit(self) -> str:
        plant, entries = self.plan.rules.plant, []
        for result in self.results:
            told = f"{result.verdict}: {result.why()}\n{self.command(result)}"
            failure = told if result.verdict in FAILURES else ""
            excuse = next((f"undetectable: {harm.excuse}" for harm in result.harms if harm.excuse), "")
            entries.append(Entry(plant.name, result.case.name, str(plant.path), result.seconds, failure, excuse))
        return entries_xml(entries)


def burst(result: Result) -> int:
    return sum(alarm.after <= result.alarms[0].after + _FLOOD_SPAN for alarm in result.alarms)
