"""What to export, and what came of it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from maiml_rdf.base.options import Location
from maiml_rdf.base.passphrases import PassphraseSource


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `Lake.export`, which explains them."""

    where: str | None = None
    files: Sequence[str | os.PathLike[str]] | None = None
    harmonize: bool = False
    to: str | None = None
    convert_units: bool = False
    units: Mapping[str, str] = field(default_factory=dict)
    drop_namespaces: Sequence[str] = ()
    attachments: Sequence[str] | None = None
    merge: bool = False
    sign: Location | None = None
    cert: Location | None = None
    passphrase: PassphraseSource = field(default=None, repr=False)

    @property
    def harmonizes(self) -> bool:
        return bool(self.harmonize or self.to or self.convert_units or self.units)


@dataclass(frozen=True)
class Untranslated:
    """A key that harmonizing left as it was, or whose unit it left."""

    term: str
    name: str
    """As the file spells it."""
    reason: str


@dataclass(frozen=True)
class Exported:
    """One document of an export."""

    path: str
    """Where it was written; in a zip, followed by its name there."""
    sources: tuple[str, ...]
    """The paths that its sources were ingested from."""
    uuid: str | None
    is_changed: bool
    """A revision or a merger, under a new UUID."""
    attachments: tuple[str, ...] = ()
    untranslated: tuple[Untranslated, ...] = ()
