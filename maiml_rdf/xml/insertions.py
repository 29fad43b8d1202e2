"""The external files that a document cites, and where beside it their URIs lead."""

import posixpath
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from urllib.parse import unquote

from maiml_rdf.xml.parsing import Element, text_of

_ABSOLUTE = re.compile(r"/|[A-Za-z][A-Za-z0-9+.-]*:")


@dataclass(frozen=True)
class Insertion:
    uri: Element
    hash: Element | None
    uuid: Element | None = None

    @property
    def target(self) -> str:
        return text_of(self.uri).strip()


def insertions(root: Element) -> Iterator[Insertion]:
    """Those in encrypted parts too, which show as ``childUri``, ``childHash`` and ``childUuid``."""
    for element in root.iter("{*}insertion", "{*}EncryptedData"):
        holder = element.getparent()
        if (uri := element.find("{*}uri")) is not None:
            yield Insertion(uri, element.find("{*}hash"), element.find("{*}uuid"))
        elif holder is not None and element is holder.find("{*}EncryptedData"):
            uris = holder.findall("{*}childUri")
            others = (holder.findall(name) for name in ("{*}childHash", "{*}childUuid"))
            # Unless they pair off, nobody can say which hash or UUID is whose.
            rows = zip_longest(uris, *(each if len(each) == len(uris) else () for each in others))
            yield from (Insertion(*row) for row in rows)


def local_paths(uri: str) -> list[str]:
    """The relative paths that ``uri`` may mean, the likeliest first; none for a URL or root."""
    written = re.sub("(?i)^file:", "", uri)
    # Converters write file names unescaped as often as not.
    readings = unquote(re.split("[?#]", written)[0]), unquote(written), written
    paths = (unicodedata.normalize("NFC", path).replace("\\", "/") for path in readings)
    if _ABSOLUTE.match(written):
        return []
    relative = (path for path in paths if path and not _ABSOLUTE.match(path))
    return list(dict.fromkeys(map(posixpath.normpath, relative)))


def find_member(uri: str, document: str, members: Collection[str]) -> str | None:
    """The member of a bundle that ``uri`` leads to from the member ``document``."""
    for path in local_paths(uri):
        wanted = posixpath.normpath(posixpath.join(posixpath.dirname(document), path))
        if wanted in members:  # the usual case, which must not cost a pass over thousands
            return wanted
        by_path = {posixpath.normpath(member): member for member in members}
        if found := same_name(wanted, by_path):
            return by_path[found]
    return None


def same_name(wanted: str, names: Collection[str]) -> str | None:
    """``wanted``, or else the one name that Windows or macOS would take for it."""
    if wanted in names:
        return wanted
    alike = [name for name in names if folded(name) == folded(wanted)]
    return alike[0] if len(alike) == 1 else None


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
