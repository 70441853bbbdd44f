"""Results as JUnit XML, which every CI system reads."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple
from xml.etree import ElementTree

from fixvenue.logs import printable


class TestCase(NamedTuple):
    suite: str
    name: str
    seconds: float
    verdict: Literal["failure", "error", "skipped"] | None = None  # None if it passed
    message: str = ""
    details: str = ""


def junit_xml(title: str, cases: Sequence[TestCase]) -> str:
    root = ElementTree.Element("testsuites", _totals(title, cases))
    for name in dict.fromkeys(case.suite for case in cases):
        members = [case for case in cases if case.suite == name]
        suite = ElementTree.SubElement(root, "testsuite", _totals(name, members))
        for case in members:
            names = {"classname": _legal(name), "name": _legal(case.name)}
            element = ElementTree.SubElement(suite, "testcase", names, time=f"{case.seconds:.3f}")
            if case.verdict:
                verdict = ElementTree.SubElement(
                    element, case.verdict, message=_legal(case.message)
                )
                verdict.text = _legal(case.details)
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def _totals(name: str, cases: Sequence[TestCase]) -> dict[str, str]:
    verdicts = Counter(case.verdict for case in cases)
    return {
        "name": _legal(name),
        "tests": str(len(cases)),
        "failures": str(verdicts["failure"]),
        "errors": str(verdicts["error"]),
        "skipped": str(verdicts["skipped"]),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }


def _legal(text: str) -> str:
    """XML has no way to hold most control characters."""
    return "\n".join(map(printable, text.split("\n")))
