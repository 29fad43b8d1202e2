"""What a document says, whoever writes it: steps, with their samples, settings and results."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    from numpy.typing import NDArray

ValueType = Literal["string", "double", "long", "boolean", "dateTime", "base64Binary"]


@dataclass
class Property:
    """One value as the source wrote it, or with no value a group of ``children``.

    Text that is not of its ``type`` is kept as a string and reported.
    """

    key: str
    """Any text; it becomes a name in the importer's namespace."""
    value: str | None = None
    _: KW_ONLY
    type: ValueType = "string"
    units: str | None = None
    description: str | None = None
    supplied: str | None = None
    """What the importer added that the source does not state, such as ``units``."""
    concept: str | None = None
    """The name of a shipped concept, such as ``Supplier``, to write in place of ``key``."""
    children: "list[Item]" = field(default_factory=list)


@dataclass
class Column:
    """A list of values. Columns of one length, side by side, are a table."""

    key: str
    values: "Sequence[str | None] | NDArray[Any]"
    """Text with None where a value is missing, or a flat array of numbers."""
    _: KW_ONLY
    type: ValueType = "double"
    """What the text stands for; an array has a type of its own."""
    units: str | None = None
    scale_factor: float | None = None
    axis: str | None = None
    description: str | None = None
    concept: str | None = None
    """As for a `Property`."""
    children: "list[Item]" = field(default_factory=list)


Item: TypeAlias = Property | Column


@dataclass(eq=False)
class Part:
    """A material, condition or result. One that several steps share is written only once."""

    items: list[Item]
    _: KW_ONLY
    description: str | None = None
    files: Sequence[Path] = ()
    """Files that hold its data, each cited by hash."""
    uuid: str | None = None
    """The UUID that it has in other files too. Without one, it gets a new one."""


@dataclass(frozen=True)
class Device:
    """An instrument, a module of one, or a program."""

    name: str
    _: KW_ONLY
    manufacturer: str | None = None
    serial_number: str | None = None
    is_software: bool = False


@dataclass(eq=False, kw_only=True)
class Step:
    """One thing that was done. A step without parts is only an event, such as a signing."""

    technique: str
    """Steps of one technique share an instruction."""
    description: str | None = None
    time: str | None = None
    """As the source wrote it."""
    operator: str | None = None
    devices: list[Device] = field(default_factory=list)
    materials: list[Part] = field(default_factory=list)
    conditions: list[Part] = field(default_factory=list)
    results: list[Part] = field(default_factory=list)
    products: list[Part] = field(default_factory=list)
    """The materials that it makes of its ``materials``."""
    inputs: "list[Step]" = field(default_factory=list, repr=False)
    """The steps whose results this one works on."""
    details: list[Item] = field(default_factory=list)


@dataclass(kw_only=True)
class Record:
    """All that one file says."""

    steps: list[Step]
    planned: bool = False
    """The steps are yet to be done, so the file becomes a protocol without data."""
    date: str | None = None
    """When the file was made, as the source wrote it."""
    details: list[Item] = field(default_factory=list)
