"""One thing that is wrong with a file, and the grouping of repeated warnings."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

import pyoxigraph
from pyoxigraph import NamedNode

from maiml_rdf.graph.read.faults import quoted
from maiml_rdf.validation.engines import Result
from maiml_rdf.validation.shapes import SH, SHIPPED

_REPEATS_SHOWN = 4

Severity = Literal["violation", "warning", "info"]


@dataclass(frozen=True, kw_only=True)
class Finding:
    file: str
    line: int | None
    element: str | None
    """The start tag, cut down to its key or id."""
    rule: str
    severity: Severity
    message: str
    value: str | None = None
    """The text or name at fault, where the rule is about one."""
    repeats: tuple["Finding", ...] = ()
    """For a warning, the file's other warnings under the same rule."""
    _results: tuple[Result, ...] = field(default=(), repr=False, compare=False)

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        about = f" {self.element}" if self.element else ""
        text = f"{place}: {self.severity} [{self.rule}]{about}: {self.message}{self._others()}"
        return text.replace("\n", "\\n")

    def _others(self) -> str:
        if not self.repeats:
            return ""
        # Names and units are worth listing; hashes and UUIDs are not.
        values = dict.fromkeys(each.value for each in self.repeats if each.value != self.value)
        shown = [quoted(value) for value in values if value and not _is_digest(value)]
        shown = shown or [f"line {each.line}" for each in self.repeats if each.line]
        listed = ", ".join(shown[:_REPEATS_SHOWN] + ["..."] * (len(shown) > _REPEATS_SHOWN))
        return f" (and {len(self.repeats):,} more{listed and ': '}{listed})"


def file_fault(file: str, rule: str, message: str, line: int | None = None) -> Finding:
    """A violation that precedes any graph, so that no shape could report it."""
    result = Result(
        focus=pyoxigraph.Literal(file),
        shape=NamedNode(f"{SHIPPED}ReadableFile"),
        component=f"{SH}NodeConstraintComponent",
        severity=f"{SH}Violation",
        value=None,
        messages=(),
    )
    return Finding(
        file=file,
        line=line,
        element=None,
        rule=rule,
        severity="violation",
        message=message,
        _results=(result,),
    )


def grouped(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    ordered = sorted(findings, key=lambda finding: (finding.line or 0, finding.rule))
    milder: dict[tuple[str, str], list[Finding]] = {}
    for finding in ordered:
        if finding.severity != "violation":
            milder.setdefault((finding.rule, finding.severity), []).append(finding)
    return (
        *(finding for finding in ordered if finding.severity == "violation"),
        *(replace(first, repeats=tuple(others)) for first, *others in milder.values()),
    )


def ungrouped(findings: tuple[Finding, ...]) -> Iterator[Finding]:
    for finding in findings:
        yield replace(finding, repeats=())
        yield from finding.repeats


def _is_digest(text: str) -> bool:
    return len(text) >= 32 and not text.lower().strip("0123456789abcdef- \n\t")
