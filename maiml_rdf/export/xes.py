"""XES: an event log of IEEE 1849."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from copy import deepcopy
from typing import TypeAlias, Unpack

from lxml.builder import ElementMaker

from maiml_rdf.base.options import Options, ParsingKeywords
from maiml_rdf.errors import InputError, warn
from maiml_rdf.export.process import as_file, attribute, by_id, find_all, label
from maiml_rdf.graph.derive.event_log import (
    COMPLETE,
    TRANSITION,
    UNKNOWN,
    stated_transition,
    xes_key,
)
from maiml_rdf.sources.documents import Document, Source, read_document
from maiml_rdf.xml.citations import child_text
from maiml_rdf.xml.lexical import normal_form
from maiml_rdf.xml.parsing import Element, text_of
from maiml_rdf.xml.schema import CONTAINER_TYPES, INTEGER_RANGES, XSI_TYPE, Shape

_HOME = "http://www.xes-standard.org/"
_XES = ElementMaker(namespace=_HOME, nsmap={None: _HOME})
_EXTENSIONS = {
    **{prefix: prefix.title() for prefix in ("concept", "lifecycle", "time", "identity")},
    "org": "Organizational",
}
_TYPES = {
    **dict.fromkeys(INTEGER_RANGES, "int"),
    **dict.fromkeys(("decimal", "double", "float"), "float"),
    "dateTime": "date",
    "boolean": "boolean",
}
_TIMESTAMP = "time:timestamp"

Attributes: TypeAlias = dict[str, Element]


def to_xes(source: Source, **options: Unpack[ParsingKeywords]) -> bytes:
    """The event logs of one file or bundle, as one XES log in UTF-8.

    Raises `InputError` if it has none. A time that is not one is left out with a `MaimlWarning`.
    """
    return write_xes(read_document(source, Options(**options)))


def write_xes(document: Document) -> bytes:
    logs = find_all(document.root, "eventLog/log")
    if not any(find_all(log, "trace") for log in logs):
        raise InputError(document.source, "has no event log: no <trace> under <eventLog>")
    writer = _Writer(document)
    traces = [writer.trace(trace, log) for log in logs for trace in find_all(log, "trace")]
    # Readers tell cases apart by name.
    namesakes = defaultdict(list)
    for trace in traces:
        namesakes[trace[0].get("value")].append(trace[0])
    for name, rivals in namesakes.items():
        for number, rival in enumerate(rivals if len(rivals) > 1 else (), 1):
            rival.set("value", f"{name} ({number})")

    title = _string("concept:name", ", ".join(dict.fromkeys(map(label, logs))))
    own = writer.stated(logs[0]) if len(logs) == 1 else {}
    return as_file(
        _XES.log(
            *_declarations(logs),
            *({"concept:name": title} | own).values(),
            *traces,
            {"xes.version": "1849-2016", "xes.features": "nested-attributes"},
        )
    )


def _declarations(logs: list[Element]) -> Iterator[Element]:
    extensions = {prefix: (name, f"{_HOME}{prefix}.xesext") for prefix, name in _EXTENSIONS.items()}
    classifiers = {"Activity": ("event", "concept:name")}
    for log in logs:
        for each in find_all(log, "extension"):
            stated = attribute(each, "name"), attribute(each, "uri")
            extensions.setdefault(attribute(each, "prefix"), stated)
        for each in find_all(log, "classifier"):
            classifiers[attribute(each, "name")] = attribute(each, "scope"), attribute(each, "keys")
    for prefix, (name, uri) in extensions.items():
        yield _XES.extension(name=name, prefix=prefix, uri=uri)
    unnamed, complete = _string("concept:name", ""), _string(TRANSITION, COMPLETE)
    yield _XES("global", deepcopy(unnamed), scope="trace")
    yield _XES("global", unnamed, complete, scope="event")
    for name, (scope, keys) in classifiers.items():
        yield _XES.classifier(name=name, scope=scope or "event", keys=keys)


class _Writer:
    def __init__(self, document: Document) -> None:
        root = document.root
        self._source = document.source
        self._has_one_log = len(find_all(root, "eventLog/log")) == 1
        self._instructions = by_id(root, "protocol/method/program/instruction")
        self._results = by_id(root, "data/results")
        self._agents = {kind: by_id(root, f"document/{kind}") for kind in ("owner", "creator")}

    def trace(self, trace: Element, log: Element) -> Element:
        """XES has one log, so what several logs say goes to their traces and events."""
        attributes = _strings({"concept:name": label(trace)}) | _identity(trace)
        attributes |= {} if self._has_one_log else self.stated(log)
        attributes |= self._defaults(log, "trace") | self.stated(trace)
        defaults = self._defaults(log, "event")
        around = {kind: self._named(trace, kind) or self._named(log, kind) for kind in self._agents}
        events = (self._event(event, defaults, around) for event in find_all(trace, "event"))
        return _XES.trace(*attributes.values(), *events)

    def stated(self, parent: Element) -> Attributes:
        by_key = defaultdict(list)
        for container in parent.iterchildren("{*}property", "{*}content", "{*}uncertainty"):
            if (found := self._attribute(container)) is not None:
                by_key[found.get("key", "")].append(found)
        return {key: _as_one(key, found) for key, found in by_key.items()}

    def _event(self, event: Element, defaults: Attributes, around: dict[str, str]) -> Element:
        reference = attribute(event, "ref")
        instruction = self._instructions.get(reference)
        results = _cited(event, "results", self._results)
        derived = {
            "concept:name": reference or label(event)
            if instruction is None
            else label(instruction),
            "org:resource": self._named(event, "owner") or around["owner"],
            "creator": self._named(event, "creator") or around["creator"],
            "results": " ".join(attribute(each, "id") for each in results),
        }
        attributes = _strings({"concept:name": "(unnamed)", TRANSITION: COMPLETE})
        attributes |= deepcopy(defaults) | _strings(derived) | _identity(event) | self.stated(event)
        if stated_transition(event) == UNKNOWN:  # or the log's default would stand in for it
            attributes[TRANSITION] = _string(TRANSITION, UNKNOWN)
        return _XES.event(*attributes.values())

    def _named(self, element: Element, kind: str) -> str:
        return ", ".join(map(label, _cited(element, kind, self._agents[kind])))

    def _defaults(self, log: Element, scope: str) -> Attributes:
        found = (each for each in find_all(log, "global") if attribute(each, "scope") == scope)
        stated = {key: value for each in found for key, value in self.stated(each).items()}
        # These say only that all have a name or a time: their values are placeholders.
        return {key: v for key, v in stated.items() if key not in ("concept:name", _TIMESTAMP)}

    def _attribute(self, container: Element) -> Element | None:
        key = xes_key(container)
        kind = CONTAINER_TYPES.get(attribute(container, XSI_TYPE).rpartition(":")[2])
        item_type = kind.item_type if kind else "string"
        texts = [text_of(value) for value in find_all(container, "value")]
        nested = _strings({name: attribute(container, name) for name in ("units", "scaleFactor")})
        nested |= self.stated(container)
        if key == _TIMESTAMP:
            if not (time := normal_form("dateTime", "".join(texts))):
                cause = f"{_TIMESTAMP} is left out: {''.join(texts)!r} is not a dateTime"
                warn(f"{self._source}:{container.sourceline}", cause)
                return None
            found = _XES.date(key=key, value=time)
        elif kind and kind.shape in (Shape.LIST, Shape.ENUMERATION):
            items = " ".join(texts).split() if kind.shape is Shape.LIST else texts
            found = _as_one(key, [_typed(key, item_type, item) for item in items], is_list=True)
        elif "".join(texts).strip():
            found = _typed(key, item_type, "".join(texts))
        elif nested:
            found = _string(key, "")
        else:
            return None
        found[:0] = list(nested.values())
        return found


def _cited(element: Element, kind: str, known: dict[str, Element]) -> list[Element]:
    names = (attribute(reference, "ref") for reference in find_all(element, f"{kind}Ref"))
    return [known[name] for name in names if name in known]


def _identity(element: Element) -> Attributes:
    uuid = normal_form("uuid", child_text(element, "{*}uuid"))
    return {"identity:id": _XES.id(key="identity:id", value=uuid)} if uuid else {}


def _typed(key: str, item_type: str, text: str) -> Element:
    lexical = normal_form(item_type, text)
    if lexical is None:
        return _string(key, text)
    if key == TRANSITION:
        lexical = lexical.strip()
    fits = item_type != "unsignedLong" or int(lexical) <= INTEGER_RANGES["long"][1]
    return _XES(_TYPES.get(item_type, "string") if fits else "string", key=key, value=lexical)


def _as_one(key: str, found: list[Element], *, is_list: bool = False) -> Element:
    """XES allows a key once, and its own keys no list."""
    if len(found) == 1 and not is_list:
        return found[0]
    if key.partition(":")[0] not in _EXTENSIONS:
        return _XES.list(_XES.values(*found), key=key)
    return found[0] if key == _TIMESTAMP else _string(key, " ".join(_values(found)))


def _values(found: Iterable[Element]) -> Iterator[str]:
    return (each.get("value", "") for each in found)


def _string(key: str, text: str) -> Element:
    return _XES.string(key=key, value=text)


def _strings(texts: dict[str, str]) -> Attributes:
    return {key: _string(key, text) for key, text in texts.items() if text}
