"""What validation returns, and its text and JSON forms."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from maiml_rdf.base.notebooks import html_table
from maiml_rdf.base.wording import counted
from maiml_rdf.validation.findings import Finding, Severity, ungrouped
from maiml_rdf.validation.shapes import Shapes

if TYPE_CHECKING:
    import rdflib

JSON_VERSION = 1


@dataclass(frozen=True)
class FileReport:
    file: str
    findings: tuple[Finding, ...]
    """Violations first, then in the order of the file."""
    is_rebuilt: bool = False
    """The lines are those of MaiML that was written from a graph or from another format."""

    @property
    def conforms(self) -> bool:
        """There is no violation. There may be warnings."""
        return not self.count("violation")

    def count(self, severity: Severity) -> int:
        """A group of repeats counts once."""
        return sum(finding.severity == severity for finding in self.findings)

    def _lines(self, *, each: bool = False) -> Iterator[str]:
        """The findings, then the verdict. ``each`` gives every repeat its own line."""
        yield from map(str, ungrouped(self.findings) if each else self.findings)
        counts = [
            counted(count, severity)
            for severity in ("violation", "warning")
            if (count := self.count(severity))
        ]
        if self.is_rebuilt and any(finding.line for finding in self.findings):
            counts.append("lines refer to it written as MaiML")
        verdict = "conforms" if self.conforms else "does not conform"
        yield f"{self.file}: {verdict}" + (f" ({', '.join(counts)})" if counts else "")


@dataclass(frozen=True)
class Report:
    """The outcome for one or more files. It is true if they all conform."""

    files: tuple[FileReport, ...]
    _shapes: Shapes = field(repr=False, compare=False)

    def __repr__(self) -> str:
        violations = counted(sum(file.count("violation") for file in self.files), "violation")
        warnings = counted(sum(file.count("warning") for file in self.files), "warning")
        return f"<Report on {counted(len(self.files), 'file')}: {violations}, {warnings}>"

    def _repr_html_(self) -> str:
        def cells(finding: Finding) -> list[str]:
            message = finding.message + finding._others()
            place = [finding.file, str(finding.line or "")]
            return [*place, finding.severity, finding.rule, finding.element or "", message]

        header = ("file", "line", "severity", "rule", "element", "message")
        return html_table(repr(self).strip("<>"), header, self.findings, cells)

    @property
    def conforms(self) -> bool:
        return all(file.conforms for file in self.files)

    @property
    def findings(self) -> list[Finding]:
        return [finding for file in self.files for finding in file.findings]

    @property
    def violations(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "violation"]

    @property
    def warnings(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "warning"]

    def __bool__(self) -> bool:
        return self.conforms

    def __str__(self) -> str:
        return self.to_text()

    def to_text(self, *, each: bool = False) -> str:
        """One line a finding. ``each`` gives every repeat of a warning its own line."""
        lines = [line for file in self.files for line in file._lines(each=each)]
        if len(self.files) != 1:
            conforming = sum(file.conforms for file in self.files)
            lines.append(f"conforming: {conforming:,} of {counted(len(self.files), 'file')}")
        return "\n".join(lines)

    def to_json(self) -> str:
        files = [
            {
                "file": file.file,
                "conforms": file.conforms,
                "is_rebuilt": file.is_rebuilt,
                "findings": list(map(_as_json, file.findings)),
            }
            for file in self.files
        ]
        whole = {"version": JSON_VERSION, "conforms": self.conforms, "files": files}
        return json.dumps(whole, ensure_ascii=False, indent=2)

    def to_graph(self) -> "rdflib.Graph":
        """The standard ``sh:ValidationReport``, with one result for each repeat."""
        from maiml_rdf.validation.shacl_report import shacl_report

        return shacl_report(list(ungrouped(tuple(self.findings))), self._shapes)


def _as_json(finding: Finding) -> dict[str, Any]:
    names = ("file", "line", "element", "rule", "severity", "message", "value")
    stated = {name: getattr(finding, name) for name in names}
    return stated | {"repeats": list(map(_as_json, finding.repeats))}
