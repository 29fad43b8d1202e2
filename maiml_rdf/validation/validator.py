"""Running the shapes on one document's quads, and turning the results into findings."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, cached_property

from pyoxigraph import NamedNode

from maiml_rdf.base.namespaces import MAIML
from maiml_rdf.base.options import Locations
from maiml_rdf.errors import InputError
from maiml_rdf.facts.extraction import facts_of
from maiml_rdf.graph.forward import FileGraph, SourcePlace
from maiml_rdf.readings.rdf import ReadingsWriter
from maiml_rdf.readings.resolver import Resolver
from maiml_rdf.readings.runs import RunReader
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.thesaurus import Thesaurus, contents_of, triples_of
from maiml_rdf.validation.engines import EngineName, Result, prepare
from maiml_rdf.validation.findings import Finding, Severity, file_fault, grouped
from maiml_rdf.validation.lab_shapes import profile_paths, read_profiles, uses_readings
from maiml_rdf.validation.places import Places, start_tag, within
from maiml_rdf.validation.report import FileReport, Report
from maiml_rdf.validation.sentences import is_recorded_fault, plain, sentence
from maiml_rdf.validation.shapes import SH, Shapes, as_ntriples, shipped_files
from maiml_rdf.xml.schema import FOREIGN_ELEMENTS, TEXT_ELEMENTS, link_name

_MILDER: dict[str, Severity] = {f"{SH}Warning": "warning", f"{SH}Info": "info"}
_LONGEST_VALUE = 200
_LATE_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)?\s+<\?xml\s")
_WIDE_DECLARED_IN_ASCII = re.compile(rb"""<\?xml\s[^>]*?["']UTF-?(?:16|32)""", re.IGNORECASE)


class Validator:
    """The shipped shapes and any profiles, compiled once for many documents."""

    def __init__(
        self,
        profiles: Locations = (),
        engine: EngineName = "shacl",
        thesaurus: Thesaurus | None = None,
    ) -> None:
        paths = profile_paths(profiles)
        self.has_profile = bool(paths)
        self._background = b""
        if paths:  # only a profile speaks of concepts and superclasses
            thesaurus = thesaurus or Thesaurus()
            self._thesaurus_files = contents_of(thesaurus).files
            self._shapes, background = read_profiles(paths, triples_of(thesaurus))
            self._background = as_ntriples(background)
        else:
            self._shapes = Shapes(shipped_files())
        self.uses_readings = self.has_profile and uses_readings(self._shapes)
        self._engine, self._source = engine, ", ".join(map(str, paths)) or "shapes"
        self._run = prepare(engine, self._shapes, self._source)

    def __getstate__(self) -> dict[str, object]:
        """A worker gets the shapes, whose files it may not see, and compiles them itself."""
        return {name: part for name, part in vars(self).items() if name not in ("_run", "_writer")}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self._run = prepare(self._engine, self._shapes, self._source)

    def check(self, graph: FileGraph, as_saved: bytes = b"") -> FileReport:
        readings = self._writer.nquads(facts_of(graph)) if self.uses_readings else b""
        report = self.check_quads(graph.nquads + readings, graph.source, lambda: graph)
        if cause := _declaration_fault(as_saved):
            fault = file_fault(report.file, "bad-declaration", cause, 1)
            return replace(report, findings=(fault, *report.findings))
        return report

    def check_quads(
        self, nquads: bytes, file: str, as_read: Callable[[], FileGraph | None] = lambda: None
    ) -> FileReport:
        """``as_read`` gives the same graph with its XML, and is called only if there are findings.

        Without it, findings have no line or element.
        """
        results = self._run(nquads + self._background if self._background else nquads)
        graph = as_read() if results else None
        places = Places(graph) if graph else None
        # Several constraints of one shape may fail for one cause, and a cycle has many values.
        causes: dict[tuple[object, ...], Finding] = {}
        for result in sorted(results, key=_in_a_fixed_order):
            finding = self._finding(result, file, places)
            cause = (result.focus, finding.rule, finding.message, finding.value)
            earlier = causes.get(cause)
            causes[cause] = (
                replace(earlier, _results=(*earlier._results, result)) if earlier else finding
            )
        return FileReport(file, grouped(causes.values()))

    def report(self, files: Iterable[FileReport]) -> Report:
        return Report(tuple(files), self._shapes)

    @cached_property
    def _writer(self) -> ReadingsWriter:
        return ReadingsWriter(RunReader(Resolver(Contents(self._thesaurus_files))))

    def _finding(self, result: Result, file: str, places: Places | None) -> Finding:
        place = self._place(result, places) if places else None
        value = "" if is_recorded_fault(result) else plain(result.value)
        return Finding(
            file=file,
            line=place.line if place else None,
            element=start_tag(place.element) if place else None,
            rule=self._shapes.rule(result.shape),
            severity=_MILDER.get(result.severity, "violation"),
            message=sentence(result, self._shapes, places),
            value=value[:_LONGEST_VALUE] or None,
            _results=(result,),
        )

    def _place(self, result: Result, places: Places) -> SourcePlace | None:
        """That of the focus node, or nearer the fault where the result tells."""
        place = places.of(result.focus)
        if place is None:
            return None
        if place.element.getparent() is None and isinstance(result.value, NamedNode):
            return places.of(result.value) or place
        path = self._shapes.parameter(result.shape, "path")
        if not isinstance(path, NamedNode) or not path.value.startswith(MAIML):
            return place
        child = path.value.removeprefix(MAIML).removesuffix("Text")
        if result.component == f"{SH}MaxCountConstraintComponent":
            allowed = self._shapes.parameter(result.shape, "maxCount")
            child = {link_name(name): name for name in FOREIGN_ELEMENTS}.get(child, child)
            return within(place, child, int(allowed.value) if allowed else 0)
        return within(place, child) if child in TEXT_ELEMENTS else place


@cache
def shipped_validator() -> Validator:
    return Validator()


def validator_for(
    profiles: Locations, engine: EngineName, thesaurus: Thesaurus | None
) -> Validator:
    paths = profile_paths(profiles)
    is_usual = not paths and engine == "shacl"
    return shipped_validator() if is_usual else Validator(paths, engine, thesaurus)


def unreadable(error: InputError) -> FileReport:
    return FileReport(
        error.source, (file_fault(error.source, "unreadable", error.cause, error.line),)
    )


def _in_a_fixed_order(result: Result) -> tuple[int, str, str, str, str]:
    focus = result.focus.value
    return len(focus), focus, result.shape.value, plain(result.value), result.component


def _declaration_fault(data: bytes) -> str | None:
    """What our parser forgives and others do not."""
    if _LATE_DECLARATION.match(data):
        return "blanks stand before the XML declaration: remove them"
    if _WIDE_DECLARED_IN_ASCII.match(data.removeprefix(b"\xef\xbb\xbf")[:200]):
        return 'the file is not in the encoding that it declares: write encoding="UTF-8"'
    return None
