"""Scenario results as JUnit XML, for a CI server."""

import re
from collections.abc import Sequence
from xml.etree import ElementTree

from .scenarios import Outcome

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def junit_xml(results: Sequence[tuple[Outcome, float]]) -> str:
    """Each result is an outcome and the seconds that it took."""
    failures = sum(bool(outcome.failure) for outcome, _ in results)
    counts = {"tests": str(len(results)), "failures": str(failures), "errors": "0"}
    if skipped := sum(bool(outcome.skipped) for outcome, _ in results):
        counts["skipped"] = str(skipped)
    suites = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(suites, "testsuite", counts, name="heatloop")
    for outcome, seconds in results:
        scenario = outcome.scenario
        names = {"classname": scenario.plant.name, "name": scenario.name, "file": str(scenario.path)}
        case = ElementTree.SubElement(suite, "testcase", names, time=f"{seconds:.3f}")
        if outcome.failure:
            ElementTree.SubElement(case, "failure", message=outcome.failure.splitlines()[0]).text = outcome.failure
        elif outcome.skipped:
            ElementTree.SubElement(case, "skipped", message=outcome.skipped)
    ElementTree.indent(suites)
    return _NOT_XML.sub("?", f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(suites, "unicode")}\n')
