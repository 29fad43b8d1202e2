"""SSSOM/TSV: reading it leniently, and writing it as the specification asks."""

import re
import textwrap
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import yaml

from maiml_rdf.base.namespaces import CONCEPT, MAIML
from maiml_rdf.errors import InputError
from maiml_rdf.terms.curies import (
    KNOWN_PREFIXES,
    SEMAPV,
    compress,
    expand,
    is_iri,
    is_whole_iri,
    with_prefixes_for,
    with_readable_name,
)
from maiml_rdf.terms.mappings import MATCH_OF_PREDICATE, NO_TERM, Mapping, Match, is_qualified
from maiml_rdf.terms.sheets import read_sheet, write_sheet
from maiml_rdf.terms.thesaurus_files import FORMAT_MARK, check_format, marked

_BUILT_IN = ("owl", "rdf", "rdfs", "semapv", "skos", "sssom", "xsd", "linkml")
_ENDS = ("subject_id", "predicate_id", "object_id")
_IDENTIFIERS = (
    *_ENDS,
    *("mapping_justification", "author_id", "reviewer_id", "creator_id"),
    *("subject_source", "object_source", "mapping_source", "curation_rule"),
    *("under_id", "about_id"),
)
# A tool that drops columns it does not know must not be left with a plain skos:exactMatch.
READ_AS, VALUE_READ_AS = f"{MAIML}readAs", f"{MAIML}valueReadAs"
EXTENSIONS = {
    "under_id": ("maiml:mappedUnder", "linkml:Uriorcurie"),
    "value_unit": ("maiml:mappedUnit", "xsd:string"),
    "about_id": ("maiml:mappedAbout", "linkml:Uriorcurie"),
    "about_label": ("maiml:mappedAboutName", "xsd:string"),
    "value_text": ("maiml:mappedText", "xsd:string"),
}
_SCHEMA_ORDER = (
    *("subject_id", "subject_label", "predicate_id", "predicate_modifier"),
    *("object_id", "object_label", *EXTENSIONS),
    *("mapping_justification", "author_id", "author_label"),
    *("reviewer_id", "reviewer_label", "mapping_tool", "mapping_date", "confidence", "comment"),
)
_ALWAYS_WRITTEN = {*_ENDS, "predicate_modifier", "mapping_justification"}
_SET_LEVEL = ("mapping_date", "mapping_tool", "subject_type", "object_type")
# Published sets leave these undeclared, since sssom-py knows them.
_OBO_PREFIXES = {
    name: f"http://purl.obolibrary.org/obo/{name}_"
    for name in ("BFO", "CHEBI", "CHMO", "IAO", "MS", "NCIT", "OBI", "PATO", "RO", "UO")
}
_PREFIX = re.compile(r"\w[\w.-]*")
_FORMS = {
    "mapping_date": re.compile(r"\d{4}-\d\d-\d\d", re.ASCII),
    "confidence": re.compile(r"(0\.?|0?\.\d+|1(\.0*)?)(e\+?0+)?|\d(\.\d*)?e-\d+", re.I | re.A),
}
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ T]0?0:00(?::00)?)?")


@dataclass
class MappingSet:
    """A whole file, including what this package has no use for, so that a rewrite loses nothing."""

    metadata: dict[str, Any]
    prefixes: dict[str, str] = field(default_factory=dict)
    mappings: list[Mapping] = field(default_factory=list)
    other_rows: list[dict[str, str]] = field(default_factory=list)
    """Rows about bare strings, about missing terms, or with a predicate that is no match."""


def new_set(mappings: Iterable[Mapping] = ()) -> MappingSet:
    metadata = {
        "mapping_set_id": f"urn:uuid:{uuid.uuid4()}",
        "license": "https://w3id.org/sssom/license/unspecified",
        "other": FORMAT_MARK,
    }
    return MappingSet(metadata, mappings=list(mappings))


def read_sssom(
    text: str,
    source: str,
    *,
    sidecar: str | None = None,
    shipped: bool = False,
    faults: list[InputError] | None = None,
) -> MappingSet:
    """``sidecar`` is the text of a ``.sssom.yml`` file that holds the metadata instead."""
    sheet = read_sheet(text, source, ("predicate_id",))
    notes = sheet.notes
    if any("curie_map:" in note and note.startswith("#") for note in notes):
        notes = [note.lstrip("#") for note in notes] if notes[0].startswith("#") else notes
    block = textwrap.dedent("\n".join(notes))
    metadata = _metadata(sidecar or "", source) | _metadata(block, source)
    return mapping_set_of(metadata, sheet.rows, source, shipped=shipped, faults=faults)


def mapping_set_of(
    metadata: dict[str, Any],
    rows: Sequence[tuple[int | None, dict[str, str]]],
    source: str,
    *,
    shipped: bool = False,
    faults: list[InputError] | None = None,
) -> MappingSet:
    """From each row's line and cells. With ``faults``, what cannot be read goes there."""
    check_format(str(metadata.get("other", "")), source)
    found = MappingSet(metadata, _prefixes(metadata.pop("curie_map", None) or {}, source, faults))
    prefixes = _OBO_PREFIXES | KNOWN_PREFIXES | found.prefixes
    inherited = {
        slot: str(metadata.pop(slot))
        for slot in _SET_LEVEL
        if slot in metadata and not any(slot in cells for _, cells in rows)
    }
    for line, cells in rows:
        with _collecting(faults):
            row = _tidy(inherited | cells, prefixes, source, line)
            if mapping := mapping_of(row, source, line):
                place = f"{source}:{line}" if line else source
                found.mappings.append(replace(mapping, place=place, shipped=shipped))
            else:
                found.other_rows.append(row)
    return found


@contextmanager
def _collecting(faults: list[InputError] | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if faults is None:
            raise
        faults.append(error)


def mapping_of(row: dict[str, str], source: str, line: int | None) -> Mapping | None:
    """The inverse of `cells_of`. None for a row that relates no two terms."""
    predicate = row["predicate_id"]
    qualified = predicate in (READ_AS, VALUE_READ_AS)
    match = Match.exact if qualified else MATCH_OF_PREDICATE.get(predicate)
    term, target = row.get("subject_id", NO_TERM), row.get("object_id")
    if match is None or term == NO_TERM or target is None:
        return None
    # That another ontology lacks a term says nothing of whether we have a concept for it.
    if target == NO_TERM and (row.get("object_source") != CONCEPT or qualified):
        return None
    _check_qualifiers(row, source, line)
    taken = {"subject_id", "object_id", "predicate_modifier", *EXTENSIONS}
    if qualified or predicate == match.iri:
        taken.add("predicate_id")
    return Mapping(
        term,
        match,
        target,
        rejected=bool(row.get("predicate_modifier")),
        details={name: cell for name, cell in row.items() if name not in taken},
        under=row.get("under_id"),
        unit=row.get("value_unit"),
        about=row.get("about_id") or row.get("about_label"),
        text=row.get("value_text"),
    )


def _check_qualifiers(row: dict[str, str], source: str, line: int | None) -> None:
    """A row that lost its condition on the way must not come back as an unconditional one."""
    given = [name for name in EXTENSIONS if name in row]
    if row["predicate_id"] == VALUE_READ_AS:
        sound = given == ["value_text"]
        cause = "a maiml:valueReadAs row needs a value_text, and takes no parent, unit or subject"
    elif row["predicate_id"] == READ_AS:
        sound = bool(given) and "value_text" not in given
        cause = "a maiml:readAs row needs under_id, value_unit, about_id or about_label"
        cause += ", and takes no value_text"
    else:
        sound = not given
        needed = "maiml:valueReadAs" if "value_text" in given else "maiml:readAs"
        cause = f"the row has {' and '.join(given)}, so its predicate_id must be {needed}"
    if not sound:
        raise InputError(source, cause, line)


def write_sssom(mapping_set: MappingSet, known_prefixes: dict[str, str] | None = None) -> str:
    """``known_prefixes`` names namespaces for which the set has no prefix of its own."""
    rows = [*map(cells_of, mapping_set.mappings), *mapping_set.other_rows]
    iris = {iri for row in rows for name in _IDENTIFIERS for iri in _items(row.get(name, ""))}
    declared = mapping_set.prefixes
    offered = KNOWN_PREFIXES | (known_prefixes or {})
    prefixes = {name: iri for name, iri in offered.items() if iri not in declared.values()}
    prefixes |= declared
    prefixes = with_prefixes_for((iri for iri in iris if compress(iri, prefixes) == iri), prefixes)
    curies = {iri: compress(iri, prefixes) for iri in iris}
    used = {curie.partition(":")[0] for curie in curies.values()} | {"mc", *declared}
    curie_map = {name: prefixes[name] for name in sorted(used & set(prefixes) - set(_BUILT_IN))}
    rows = [
        {
            name: "|".join(map(curies.__getitem__, _items(cell))) if name in _IDENTIFIERS else cell
            for name, cell in row.items()
        }
        for row in rows
    ]
    present = _ALWAYS_WRITTEN.union(*rows)
    columns = [name for name in _SCHEMA_ORDER if name in present]
    columns += sorted(present - set(columns))
    rows.sort(key=lambda row: [row.get(name, "") for name in (*_ENDS, *columns)])
    metadata: dict[str, Any] = {"curie_map": curie_map} | mapping_set.metadata
    _declare_extensions(metadata, present)
    block = yaml.safe_dump(metadata, sort_keys=False, allow_unicode=True, width=1_000_000)
    return write_sheet(block.splitlines(), columns, rows)


def _declare_extensions(metadata: dict[str, Any], columns: set[str]) -> None:
    """Our own columns make a file format 2, which releases that would skip its rows refuse."""
    ours = [
        {"slot_name": name, "property": meaning, "type_hint": hint}
        for name, (meaning, hint) in EXTENSIONS.items()
        if name in columns
    ]
    declared = metadata.pop("extension_definitions", None) or []
    others = [d for d in declared if isinstance(d, dict) and d.get("slot_name") not in EXTENSIONS]
    if others or ours:
        metadata["extension_definitions"] = others + ours
    metadata["other"] = marked(str(metadata.get("other", "")), 2 if ours else 1)


def cells_of(mapping: Mapping) -> dict[str, str]:
    """Its SSSOM columns, with identifiers as whole IRIs."""
    predicate = READ_AS if mapping.text is None else VALUE_READ_AS
    qualifiers = {
        "under_id": mapping.under,
        "value_unit": mapping.unit,
        "about_id" if is_whole_iri(mapping.about or "") else "about_label": mapping.about,
        "value_text": mapping.text,
    }
    cells = {
        "subject_id": mapping.term,
        "predicate_id": predicate if is_qualified(mapping) else mapping.match.iri,
        "predicate_modifier": "Not" if mapping.rejected else None,
        "object_id": mapping.target,
        "mapping_justification": f"{SEMAPV}UnspecifiedMatching",
    }
    return {name: cell for name, cell in (cells | qualifiers | mapping.details).items() if cell}


def _items(cell: str) -> list[str]:
    return [item.strip() for item in cell.split("|") if item.strip()]


def _metadata(block: str, source: str) -> dict[str, Any]:
    try:
        # Every scalar stays a string: a prefix may be called "no", and a version "1.10".
        metadata = yaml.load(block, getattr(yaml, "CBaseLoader", yaml.BaseLoader)) or {}
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = f"the # lines are not YAML ({getattr(error, 'problem', error)}); correct this one"
        raise InputError(source, cause, mark.line + 1 if mark else None) from None
    if not isinstance(metadata, dict):
        raise InputError(source, "the # lines must be YAML of the form 'key: value'", 1)
    return metadata


def _prefixes(curie_map: object, source: str, faults: list[InputError] | None) -> dict[str, str]:
    if not isinstance(curie_map, dict) or not all(isinstance(v, str) for v in curie_map.values()):
        raise InputError(source, "curie_map must list one indented 'prefix: namespace' a line")
    prefixes = {}
    for prefix, namespace in curie_map.items():
        with _collecting(faults):
            if not _PREFIX.fullmatch(prefix) or not is_iri(namespace):
                cause = f"curie_map has '{prefix}: {namespace}'; a prefix is one word, for an IRI"
                raise InputError(source, cause)
            if prefix in _BUILT_IN and namespace != KNOWN_PREFIXES[prefix]:
                raise InputError(source, f"curie_map cannot redefine the built-in prefix {prefix}")
            prefixes[prefix] = namespace
    return prefixes


def _tidy(
    row: dict[str, str], prefixes: dict[str, str], source: str, line: int | None
) -> dict[str, str]:
    """The row with whole IRIs, and with a spreadsheet's dates and decimal commas undone."""
    for name in _ENDS:
        if name not in row and row.get(name.replace("_id", "_type")) != "rdfs literal":
            raise InputError(source, f"the row has no {name}; fill it in, or remove the row", line)
    for name in row.keys() & _IDENTIFIERS:
        items = [row[name]] if name in _ENDS else _items(row[name])
        iris = [expand(item, prefixes) or "" for item in items]
        if not all(iris):
            cause = (
                f"{name} is {row[name]!r}, which is no CURIE with a declared prefix; "
                "write prefix:name without blanks, and declare the prefix under curie_map"
            )
            raise InputError(source, cause, line)
        row[name] = "|".join(map(with_readable_name, iris))
    predicate = row["predicate_id"]
    if predicate.startswith(KNOWN_PREFIXES["skos"]) and predicate not in MATCH_OF_PREDICATE:
        cause = (
            f"{compress(predicate, prefixes)} is no SKOS match; use skos:exactMatch, "
            "closeMatch, broadMatch, narrowMatch or relatedMatch"
        )
        raise InputError(source, cause, line)
    if row.get("predicate_modifier", "Not").lower() != "not":
        cause = f"predicate_modifier is {row['predicate_modifier']!r}; write Not, or leave it empty"
        raise InputError(source, cause, line)
    if date := _YEAR_FIRST.fullmatch(row.get("mapping_date", "")):
        row["mapping_date"] = f"{date[1]}-{date[2]:0>2}-{date[3]:0>2}"
    if "confidence" in row:
        row["confidence"] = row["confidence"].replace(",", ".")
    # 4/2/2026 has two readings, and other tools would drop its row; as a remark, it is kept.
    for name, form in _FORMS.items():
        if name in row and not form.fullmatch(row[name]):
            row["comment"] = f"{row.get('comment', '')} ({name}: {row.pop(name)})".lstrip()
    return row
