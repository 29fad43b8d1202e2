"""One document on its way out of the lake."""

import posixpath
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from maiml_rdf.base.wording import first_few
from maiml_rdf.errors import warn
from maiml_rdf.export.editable import EditableXml
from maiml_rdf.export.export_request import Untranslated
from maiml_rdf.export.parcels import member_paths, stem_of
from maiml_rdf.graph.naming import vendor_namespace
from maiml_rdf.integrity.traces import Traces, warn_of_places
from maiml_rdf.store.holdings import Holdings
from maiml_rdf.store.receipts import Receipt
from maiml_rdf.xml.bundle import MAIML_SUFFIXES
from maiml_rdf.xml.citations import Citation, cite
from maiml_rdf.xml.insertions import find_member, insertions, local_paths

_LABELS_SHOWN = 3


@dataclass
class Outgoing:
    receipt: Receipt
    tree: EditableXml
    citation: Citation | None
    """Of the source, before any change."""
    unchanged: bytes | None
    """The XML, for as long as it is the source's."""
    stem: str
    member: str
    attachments: dict[str, Path]
    untranslated: list[Untranslated] = field(default_factory=list)

    @classmethod
    def load(cls, holdings: Holdings, receipt: Receipt, *, shares_bundle: bool) -> Self:
        rebuilt, namespace = holdings.restored(receipt.graph, receipt.path)
        member = receipt.member or receipt.file_name
        if not member.lower().endswith(MAIML_SUFFIXES):  # beside a .maiml, a .xml is an attachment
            member = f"{posixpath.splitext(member)[0]}.maiml"
        paths = member_paths([member, *receipt.attachments])
        draft = cls(
            receipt,
            EditableXml(rebuilt.root, namespace or vendor_namespace(rebuilt.root)),
            cite(rebuilt.root, bytes.fromhex(receipt.document_sha256)),
            rebuilt.data if rebuilt.is_unchanged else None,
            stem_of(posixpath.basename(member) if shares_bundle else receipt.file_name),
            paths[member],
            {paths[name]: holdings.attachment(key) for name, key in receipt.attachments.items()},
        )
        if shares_bundle:  # the rest may belong to documents that were not chosen
            draft.keep_only_cited()
        return draft

    def cited_attachments(self) -> dict[str, str | None]:
        """For each relative URI, the attachment that it leads to."""
        uris = (insertion.target for insertion in insertions(self.tree.root))
        return {u: find_member(u, self.member, self.attachments) for u in uris if local_paths(u)}

    def keep_only_cited(self) -> None:
        cited = set(self.cited_attachments().values())
        self.attachments = {name: path for name, path in self.attachments.items() if name in cited}

    def hide(self, traces: Sequence[Traces]) -> None:
        """Keep dropped values out of attachments and file names, and tell of any in public text."""
        source = self.receipt.path
        found = (place for each in traces for place in each.in_document(self.tree.root))
        warn_of_places(source, "dropped", found)
        cited = set(self.cited_attachments().values())
        for name, path in list(self.attachments.items()):
            if name not in cited and self.unchanged is None:
                warn(source, f"the attachment {name} is not cited, and is left out")
            elif labels := self._dropped_in(name, path, traces):
                held = first_few(sorted(labels), _LABELS_SHOWN)
                warn(source, f"the attachment {name} is left out, because it holds {held}")
            else:
                continue
            del self.attachments[name]
        if self.attachments and self.unchanged is None:
            warn(source, f"attachments are not rewritten; look at {', '.join(self.attachments)}")
        is_named_by_value = any(each.in_name(self.stem) for each in traces)
        if (
            is_named_by_value
            or self.unchanged is None
            or any(t.in_name(self.member) for t in traces)
        ):
            self._rename("document" if is_named_by_value else self.stem)

    def _dropped_in(self, name: str, path: Path, traces: Sequence[Traces]) -> set[str]:
        seen_as = posixpath.relpath(name, posixpath.dirname(self.member) or ".")
        with path.open("rb") as file:
            return {label for each in traces for label in each.in_file(file, seen_as)}

    def _rename(self, stem: str) -> None:
        """Folders that all members share go too, since nothing cites them."""
        self.stem = stem
        folders = [posixpath.dirname(path) for path in (self.member, *self.attachments)]
        shared = f"{posixpath.commonpath(folders)}/"
        self.attachments = {n.removeprefix(shared): path for n, path in self.attachments.items()}
        folder = posixpath.dirname(self.member.removeprefix(shared))
        self.member = posixpath.join(folder, f"{self.stem}.maiml")
