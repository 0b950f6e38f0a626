"""Results as JUnit XML, for a CI server."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple
from xml.etree import ElementTree

if TYPE_CHECKING:
    from .scenarios import Outcome

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Entry(NamedTuple):
    plant: str
    name: str
    file: str
    seconds: float
    failure: str | None
    skipped: str | None


def junit_xml(results: Sequence[tuple["Outcome", float]]) -> str:
    """Each result is a scenario's outcome and the seconds that it took."""
    entries = []
    for outcome, seconds in results:
        names = (outcome.scenario.plant.name, outcome.scenario.name, str(outcome.scenario.path))
        entries.append(Entry(*names, seconds, outcome.failure, outcome.skipped))
    return entries_xml(entries)


def entries_xml(entries: Sequence[Entry]) -> str:
    failures = sum(bool(entry.failure) for entry in entries)
    counts = {"tests": str(len(entries)), "failures": str(failures), "errors": "0"}
    if skipped := sum(bool(entry.skipped and not entry.failure) for entry in entries):
        counts["skipped"] = str(skipped)
    suites = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(suites, "testsuite", counts, name="heatloop")
    for entry in entries:
        names = {"classname": entry.plant, "name": entry.name, "file": entry.file}
        case = ElementTree.SubElement(suite, "testcase", names, time=f"{entry.seconds:.3f}")
        if entry.failure:
            ElementTree.SubElement(case, "failure", message=entry.failure.splitlines()[0]).text = entry.failure
        elif entry.skipped:
            ElementTree.SubElement(case, "skipped", message=entry.skipped)
    ElementTree.indent(suites)
    return _NOT_XML.sub("?", f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(suites, "unicode")}\n')
