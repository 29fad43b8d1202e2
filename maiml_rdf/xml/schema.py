"""The structure of MaiML 1.0 as data. Reading, writing and the shapes all follow this one table."""

from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

MAIML_NAMESPACE = "http://www.maiml.org/schemas"
XSI_NAMESPACE = "http://www.w3.org/2001/XMLSchema-instance"
XSD_NAMESPACE = "http://www.w3.org/2001/XMLSchema"
SIGNATURE_NAMESPACE = "http://www.w3.org/2000/09/xmldsig#"
ENCRYPTION_NAMESPACE = "http://www.w3.org/2001/04/xmlenc#"
XES_NAMESPACES = {
    prefix: f"http://www.xes-standard.org/{prefix}.xesext#"
    for prefix in ("concept", "lifecycle", "time")
}


class Kind(Enum):
    """What the characters of an attribute or a text-only element stand for."""

    STRING = "string"
    TERM = "QName"
    REFERENCE = "IDREF"
    UUID = "uuid"
    TYPE = "type"
    INTEGER = "int"
    BOOLEAN = "boolean"
    DATE_TIME = "dateTime"


@dataclass(frozen=True)
class Field:
    """An attribute or a text-only element, and the ``maiml:`` predicate that carries it."""

    predicate: str
    kind: Kind = Kind.STRING
    required: bool = False
    checked_as: str | None = None
    """The XML Schema type of a field that the graph carries as a string, however it is spelt."""

    @cached_property
    def text_predicate(self) -> str:
        """Carries the characters where ``predicate`` cannot, or would spell them otherwise."""
        return self.predicate if self.kind is Kind.STRING else f"{self.predicate}Text"


@dataclass(frozen=True)
class Child:
    required: bool
    repeats: bool


@dataclass(frozen=True, eq=False)
class ElementType:
    name: str
    children: dict[str, Child]
    """In the order that the schema demands."""
    attributes: dict[str, Field]
    refers_to: tuple[str, ...] = ()
    """The elements that its references may point at."""
    rank: dict[str, int] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "rank", {name: i for i, name in enumerate(self.children)})

    @cached_property
    def holds_text(self) -> bool:
        return self.name == "hash"

    @cached_property
    def class_name(self) -> str:
        return "File" if self.name == "maiml" else self.name[0].upper() + self.name[1:]


class Shape(Enum):
    """How a container type holds its values."""

    NONE = auto()
    SINGLE = auto()
    LIST = auto()
    """Items between blanks, in any number of ``value`` elements."""
    ENUMERATION = auto()
    """One item to each ``value`` element."""


@dataclass(frozen=True)
class ContainerType:
    name: str
    shape: Shape
    item_type: str
    """The XML Schema type of one value."""
    is_content: bool = False

    @property
    def is_numeric(self) -> bool:
        return self.item_type in NUMERIC_TYPES

    @property
    def is_nillable(self) -> bool:
        return self.shape is Shape.SINGLE and self.item_type not in _MAY_BE_EMPTY

    @property
    def format_pattern(self) -> str | None:
        """What ``formatString`` must match, if the type takes one."""
        return "0" if self.item_type in INTEGER_RANGES else _FORMAT_PATTERNS.get(self.item_type)

    def takes(self, attribute: str) -> bool:
        if attribute in ("units", "scaleFactor"):
            return self.is_numeric
        if attribute == "formatString":
            return self.format_pattern is not None
        return self.is_content or attribute not in ("axis", "size", "id", "ref")


INTEGER_RANGES = {
    "byte": (-(2**7), 2**7 - 1),
    "short": (-(2**15), 2**15 - 1),
    "int": (-(2**31), 2**31 - 1),
    "long": (-(2**63), 2**63 - 1),
    "unsignedByte": (0, 2**8 - 1),
    "unsignedShort": (0, 2**16 - 1),
    "unsignedInt": (0, 2**32 - 1),
    "unsignedLong": (0, 2**64 - 1),
}
NUMERIC_TYPES = frozenset({"decimal", "double", "float", *INTEGER_RANGES})
_MAY_BE_EMPTY = ("string", "token", "base64Binary", "hexBinary", "anyURI")
_FORMAT_PATTERNS = {
    "decimal": r"0(\.0+)?",
    "double": r"0(\.0+)?([Ee]0+)?",
    "float": r"0(\.0+)?([Ee]0+)?",
    "dateTime": r"YYYY-MM-DDThh:mm:ss(\.s+)?(TZD)?",
}


def _container_types() -> dict[str, ContainerType]:
    same_name = ("string", "dateTime", "boolean", "base64Binary", "hexBinary", "uuid", "language")
    item_types = {stem: stem for stem in (*same_name, *sorted(NUMERIC_TYPES))}
    item_types |= {"idRef": "IDREF", "qualifiedName": "QName", "uri": "anyURI"}
    types = [
        ContainerType("tokenType", Shape.SINGLE, "token"),
        ContainerType("idType", Shape.SINGLE, "ID"),
        ContainerType("propertyListType", Shape.NONE, "string"),
        ContainerType("stringEnumType", Shape.ENUMERATION, "string"),
        ContainerType("contentStringEnumType", Shape.ENUMERATION, "string", is_content=True),
    ]
    for stem, item_type in item_types.items():
        content_name = f"content{stem[0].upper()}{stem[1:]}ListType"
        types += (
            ContainerType(f"{stem}Type", Shape.SINGLE, item_type),
            ContainerType(f"{stem}ListType", Shape.LIST, item_type),
            ContainerType(content_name, Shape.LIST, item_type, is_content=True),
        )
    return {container.name: container for container in types}


CONTAINER_TYPES = _container_types()
ROOT_TYPES = ("maimlRootType", "protocolFileRootType")
CONTAINERS = ("property", "content", "uncertainty")
INSTANCES = ("material", "condition", "result")
TEMPLATES = tuple(f"{instance}Template" for instance in INSTANCES)

TEXT_ELEMENTS = {
    "uuid": Field("uuid", Kind.UUID),
    "name": Field("name", Kind.TERM),
    "date": Field("date", Kind.DATE_TIME),
    **{name: Field(name, checked_as="anyURI") for name in ("uri", "childUri")},
    **{name: Field(name) for name in ("description", "annotation", "format", "value")},
    **{name: Field(name) for name in ("childHash", "childUuid")},
}
FOREIGN_ELEMENTS = {"Signature": SIGNATURE_NAMESPACE, "EncryptedData": ENCRYPTION_NAMESPACE}
"""Elements of other standards, which are carried as XML."""
UNKNOWN_ELEMENT = "unknownElement"
"""The graph's name for an element that fits nowhere, which is carried likewise."""


def link_name(element: str) -> str:
    """The predicate that leads to a child. It begins in lower case, unlike the child's class."""
    return element[0].lower() + element[1:]


XSI_TYPE = f"{{{XSI_NAMESPACE}}}type"
XSI_NIL = f"{{{XSI_NAMESPACE}}}nil"
SCHEMA_HINTS = {
    f"{{{XSI_NAMESPACE}}}{hint}" for hint in ("schemaLocation", "noNamespaceSchemaLocation")
}
"""The attributes that XML Schema allows on any element."""
TEXT_TYPES = {
    **dict.fromkeys(("uuid", "childUuid"), "uuid"),
    **dict.fromkeys(("uri", "childUri"), "anyURI"),
    **dict.fromkeys(("description", "annotation", "format"), "string"),
    "name": "QName",
    "date": "dateTime",
    "childHash": "base64Binary",
}
"""The XML Schema type of each text-only element but ``value``."""


def _element(
    name: str, children: str, attributes: dict[str, Field], *refers_to: str
) -> ElementType:
    """``children`` is written as in a DTD: ``a`` once, ``a?`` at most once, ``a*`` and ``a+``."""
    parsed = {
        child.rstrip("?*+"): Child(required=child[-1] not in "?*", repeats=child[-1] in "*+")
        for child in children.split()
    }
    return ElementType(name, parsed, attributes, refers_to)


def _strings(*names: str, required: bool = False) -> dict[str, Field]:
    return {name: Field(name, required=required) for name in names}


def _references(*names: str) -> dict[str, Field]:
    return {name: Field(name, Kind.REFERENCE, required=True) for name in names}


def _element_types() -> dict[str, ElementType]:
    encrypted = "childUri* childHash* childUuid* EncryptedData?"
    common = f"uuid {encrypted} insertion* name? description? annotation? property* content*"
    simple = "name? description?"
    templates = " ".join(f"{template}*" for template in TEMPLATES)
    agents = "creatorRef* ownerRef*"
    container = f"description? value* uncertainty* property* content* {encrypted}"

    identified = {"id": Field("id", required=True, checked_as="ID")}
    referring = identified | _references("ref")
    named = {"name": Field("xesName", required=True, checked_as="NCName")}
    scoped = {"scope": Field("scope", required=True, checked_as="NCName")}
    extension = {
        "prefix": Field("prefix", required=True, checked_as="NCName"),
        "uri": Field("uri", required=True, checked_as="anyURI"),
    }
    link = {"key": Field("linkKey")}
    root = _strings("version", required=True) | _strings("features")
    root[XSI_TYPE] = Field("rootType", Kind.TYPE, required=True)
    typed = {
        XSI_TYPE: Field("dataType", Kind.TYPE, required=True),
        "key": Field("key", Kind.TERM, required=True),
        "size": Field("size", Kind.INTEGER),
        "ref": Field("ref", Kind.REFERENCE),
        "id": Field("id", checked_as="ID"),
        **_strings("axis", "formatString", "units", "scaleFactor"),
    }
    marking = {"initialMarking": Field("initialMarking", Kind.BOOLEAN)}

    types = [
        _element("maiml", "document protocol data? eventLog?", root),
        _element(
            "document",
            f"Signature? {common} creator+ vendor+ owner+ instrument* date chain* parent*",
            identified,
        ),
        # creatorRef here, and its relationType, are of the draft schema 1.1.0.
        _element("creator", f"{common} vendorRef+ instrumentRef* creatorRef*", identified),
        _element("creatorRef", simple, referring | _strings("relationType"), "creator"),
        *(_element(name, common, identified) for name in ("vendor", "owner", "instrument")),
        *(_element(name, f"uuid hash {name}*", link) for name in ("chain", "parent")),
        _element("insertion", "uri hash uuid? format?", {}),
        _element("hash", "", {"method": Field("hashMethod")}),
        _element("protocol", f"{common} method+ {templates}", identified),
        _element("method", f"{common} pnml+ program+ {templates}", identified),
        _element("pnml", f"{common} place+ transition+ arc+", identified),
        *(_element(name, simple, identified) for name in ("place", "transition")),
        _element(
            "arc", simple, identified | _references("source", "target"), "place", "transition"
        ),
        _element("program", f"{common} instruction+ {templates}", identified),
        _element("instruction", f"{common} transitionRef+", identified),
        *(_element(name, f"{common} placeRef+ templateRef*", identified) for name in TEMPLATES),
        _element("data", f"{common} results+", identified),
        _element("results", f"{common} material* condition* result*", identified),
        *(
            _element(name, f"{common} instanceRef*", referring, f"{name}Template")
            for name in INSTANCES
        ),
        _element("eventLog", f"{common} log+", identified),
        _element(
            "log", f"{common} extension* global* classifier* trace+ {agents}", referring, "method"
        ),
        _element("trace", f"{common} event+ {agents}", referring, "program"),
        _element("event", f"{common} resultsRef* {agents}", referring, "instruction"),
        _element("extension", "", named | extension),
        _element("global", "property*", scoped),
        _element("classifier", "", named | scoped | _strings("keys", required=True)),
        *(
            _element(f"{name}Ref", simple, referring, name)
            for name in ("vendor", "owner", "instrument", "transition", "results")
        ),
        _element("placeRef", simple, referring | marking, "place"),
        _element("templateRef", simple, referring, *TEMPLATES),
        _element("instanceRef", simple, referring, *INSTANCES),
        *(_element(name, container, typed, "content") for name in CONTAINERS),
    ]
    return {element.name: element for element in types}


ELEMENT_TYPES = _element_types()
