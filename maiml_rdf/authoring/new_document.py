"""The way for a program to write a document from its own values."""

import hashlib
import os
import uuid as uuids
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from maiml_rdf.authoring.assembly import build_maiml
from maiml_rdf.authoring.column_types import CellValue, ColumnReader
from maiml_rdf.authoring.headings import Heading, Role, read_headings
from maiml_rdf.authoring.origin import Origin, heading_vocabulary
from maiml_rdf.authoring.row_runs import SAMPLE_IDENTIFIER, RowRuns, as_property, read_uuid, step_of
from maiml_rdf.authoring.steps_and_parts import Column, Device, Item, Part, Property, Record, Step
from maiml_rdf.authoring.tabulation import Entry, Tabulation
from maiml_rdf.base.files import read_file, write_whole
from maiml_rdf.base.options import Location, Options, SheetLayout, one_or_more
from maiml_rdf.errors import InputError
from maiml_rdf.xml.citations import NO_UUID, Citation, cite
from maiml_rdf.xml.parsing import parse_xml

_SOURCE = "<new document>"


class NewDocument:
    """A MaiML document that is being written. Whatever is added, the result is valid.

    Values are named as the columns of a sheet are: ``"Moisture [%]"`` gives a unit, and a
    concept's name or label means that concept. Other names become terms in ``namespace``.
    ``owner`` is the person or laboratory that answers for the document.

    >>> from maiml_rdf.authoring import NewDocument
    >>> document = NewDocument(owner="Materials Lab")
    >>> uuid = document.add_run("S-001", result={"Moisture [%]": 3.2})
    >>> validate(document.to_bytes()).conforms
    True
    """

    def __init__(self, *, owner: str | None = None, namespace: str | None = None) -> None:
        self._owner = owner
        self._prefix, self._namespace = heading_vocabulary(namespace)
        self._seed = uuids.uuid4().bytes
        self._date = datetime.now(UTC).astimezone().isoformat(timespec="seconds")
        self._steps: list[Step] = []
        self._samples: dict[str, str] = {}
        self._chain: list[Citation] = []

    def add_run(
        self,
        sample: str,
        *,
        uuid: str | uuids.UUID | None = None,
        made_from: str | uuids.UUID | None = None,
        material: Mapping[str, Any] | None = None,
        condition: Mapping[str, Any] | None = None,
        result: Mapping[str, Any] | None = None,
        name: str = "Measurement",
        time: datetime | None = None,
        instrument: str | None = None,
    ) -> str:
        """Add one run of the sample with the identifier ``sample``, and return the sample's UUID.

        A value is text, a number, a truth, a date, a list or array, or a dict for a group.
        Without ``uuid`` a new sample gets a random one. With ``made_from``, the UUID of another
        sample, the run makes this sample of that one. ``name`` says what was done.
        """
        if not str(sample).strip():
            raise InputError(_SOURCE, "a sample needs an identifier that is not empty")
        given: dict[Role, Any] = {"material": material, "condition": condition, "result": result}
        items = {role: _items(values or {}) for role, values in given.items()}
        identifier = Property(SAMPLE_IDENTIFIER, str(sample), concept=SAMPLE_IDENTIFIER)
        items["material"].insert(0, identifier)
        source = _checked_uuid(made_from)
        identity = self._uuid_of(str(sample), _checked_uuid(uuid))
        step = step_of(name, identity, items)
        if source:
            step.products, step.materials = step.materials, [Part([], uuid=source)]
        if time is not None:
            step.time = time.isoformat()
        if instrument:
            step.devices = [Device(instrument)]
        self._add([step])
        return identity

    def add_rows(
        self,
        rows: Any,
        *,
        sample: str,
        uuid: str | None = None,
        material: str | Iterable[str] = (),
        condition: str | Iterable[str] = (),
        result: str | Iterable[str] = (),
        name: str = "Measurement",
    ) -> dict[str, str]:
        """Add a run for each row of a DataFrame or a list of dicts, as ``import`` does for a sheet.

        The keywords but ``name`` name columns. Returns the UUID of each sample by its identifier.
        """
        layout = SheetLayout(
            uuid=uuid,
            material=one_or_more(material),
            condition=one_or_more(condition),
            result=one_or_more(result),
        )
        runs = RowRuns(_tabulation(rows), Options(sample=sample, sheet=layout))
        steps = runs.steps(name, lambda each: self._samples.get(each) or str(uuids.uuid4()))
        names = runs.values(runs.sample_column)
        found = {names[row].text: step.materials[0].uuid for row, step in enumerate(steps)}
        samples = {each: self._uuid_of(each, identity) for each, identity in found.items()}
        self._add(steps)
        return samples

    def chain(self, earlier: Location | bytes) -> None:
        """Link to a MaiML file that this one follows, so that a change to that file shows."""
        source = "<input>" if isinstance(earlier, bytes) else os.fspath(earlier)
        data = earlier if isinstance(earlier, bytes) else read_file(Path(earlier))
        citation = cite(parse_xml(data, source), hashlib.sha256(data).digest())
        if citation is None:
            raise InputError(source, NO_UUID)
        if citation not in self._chain:
            self._chain.append(citation)

    def to_bytes(self) -> bytes:
        """The MaiML, in UTF-8. It stays the same until something is added."""
        if not self._steps:
            raise InputError(_SOURCE, "has no run yet; call add_run or add_rows first")
        origin = Origin(
            name=_SOURCE,
            prefix=self._prefix,
            namespace=self._namespace,
            seed=self._seed + repr((len(self._steps), self._chain)).encode(),
            chain=self._chain,
        )
        return build_maiml(Record(steps=self._steps, date=self._date), origin, Options())[0]

    def write(self, path: Location) -> None:
        """Write the file, whole or not at all."""
        maiml = self.to_bytes()
        with write_whole(Path(path)) as stream:
            stream.write(maiml)

    def _add(self, steps: list[Step]) -> None:
        for step in steps:
            step.operator = step.operator or self._owner
        self._steps += steps

    def _uuid_of(self, sample: str, given: str | None) -> str:
        known = self._samples.setdefault(sample, given or str(uuids.uuid4()))
        if given not in (None, known):
            raise InputError(_SOURCE, f"the sample {sample} already has the UUID {known}")
        return known


def _checked_uuid(given: str | uuids.UUID | None) -> str | None:
    if given is None:
        return None
    if (found := read_uuid(str(given))) is None:
        raise InputError(_SOURCE, f"{given!r} is not a UUID")
    return found


def _items(values: Mapping[str, Any]) -> list[Item]:
    items: list[Item] = []
    for heading, value in zip(read_headings(list(map(str, values))), values.values(), strict=True):
        if isinstance(value, Mapping):
            items.append(Property(heading.text, children=_items(value)))
        elif np.ndim(value) > 0:
            items.append(_column(heading, np.asarray(value, object).tolist()))
        elif cell := _read([value], heading).get(0):
            items.append(as_property(heading, cell))
    return items


def _column(heading: Heading, values: list[Any]) -> Column:
    cells = _read(values, heading)
    types = {cell.type for cell in cells.values()}
    units = {cell.unit or heading.unit for cell in cells.values()} or {heading.unit}
    if len(units) > 1:
        raise InputError(_SOURCE, f"the items of {heading.text!r} have different units")
    return Column(
        heading.name,
        [cells[row].text if row in cells else None for row in range(len(values))],
        type="double" if "double" in types or not types else min(types),
        units=units.pop(),
        concept=None if heading.about else heading.concept_name,
    )


def _read(values: Iterable[Any], heading: Heading) -> dict[int, CellValue]:
    table = Tabulation(_SOURCE, [heading], [[_entry(value, heading.text)] for value in values])
    reader = ColumnReader(table, None, None)
    cells = reader.read(0)
    reader.report()
    return cells


def _tabulation(rows: Any) -> Tabulation:
    if hasattr(rows, "reset_index"):  # a DataFrame, whose index is a column if it has a name
        frame = rows.reset_index() if any(rows.index.names) else rows
        names = list(frame.columns)
        columns = [frame.iloc[:, index] for index in range(len(names))]
        # Taken as objects, single-precision 0.1 would become 0.10000000149.
        values = [c.to_numpy() if c.dtype == np.float32 else c.astype(object) for c in columns]
        records = list(zip(*values, strict=True))
    else:
        dicts = list(rows)
        names = list(dict.fromkeys(name for row in dicts for name in row))
        records = [tuple(map(row.get, names)) for row in dicts]
    texts = list(map(str, names))
    if twice := [text for text in texts if texts.count(text) > 1]:
        raise InputError(_SOURCE, f"two columns are called {twice[0]!r}; rename one")
    entries = [list(map(_entry, record, texts)) for record in records]
    return Tabulation(_SOURCE, read_headings(texts), entries)


def _entry(value: Any, name: str) -> Entry | None:
    if isinstance(value, np.floating | Decimal):
        value = float(str(value))
    elif isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    elif isinstance(value, np.generic):
        value = value.item()
    elif isinstance(value, uuids.UUID):
        value = str(value)
    if value is None or type(value).__name__ == "NAType" or value != value:  # NaN and NaT
        return None
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, bool | int | float | date):
        return value
    kind = type(value).__name__
    raise InputError(_SOURCE, f"{name!r} holds a {kind}; give text, numbers, truths or dates")
