"""IRIs in their short form, and back."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from urllib.parse import quote, unquote

from maiml_rdf.base.namespaces import PREFIXES, VENDOR

SEMAPV = "https://w3id.org/semapv/vocab/"
DCTERMS = "http://purl.org/dc/terms/"
LAB = "https://w3id.org/maiml-rdf/lab#"
KNOWN_PREFIXES = PREFIXES | {
    "lab": LAB,
    "dcterms": DCTERMS,
    "linkml": "https://w3id.org/linkml/",
    "semapv": SEMAPV,
    "sssom": "https://w3id.org/sssom/",
}
_WHOLE_IRI = re.compile(r"[A-Za-z][\w+.-]*://|urn:|mailto:|tag:")
_FILLER = {
    "http",
    "https",
    "urn",
    "www",
    "com",
    "org",
    "net",
    "co",
    "jp",
    "example",
    "ns",
    "the",
    "terms",
}
_ESCAPED_CHARACTER = re.compile("%[C-F][0-9A-F](%[89AB][0-9A-F])+", re.IGNORECASE)
_SPLIT = re.compile(r"(.*[#/:])(.+)", re.DOTALL)


def is_iri(text: str) -> bool:
    from pyoxigraph import NamedNode  # not at the top, because --help imports this module

    try:
        NamedNode(text)
    except ValueError:
        return False
    return True


def is_whole_iri(text: str) -> bool:
    """Stricter than `is_iri`, which ``Ce:YAG`` would pass."""
    return bool(_WHOLE_IRI.match(text)) and is_iri(text)


def split_iri(iri: str) -> tuple[str, str]:
    """The namespace and the rest."""
    parts = _SPLIT.fullmatch(iri)
    return (parts[1], parts[2]) if parts else (iri, "")


@lru_cache(maxsize=2**14)
def local_name(iri: str) -> str:
    return unquote(split_iri(iri)[1]) or iri


def with_ascii_name(iri: str) -> str:
    """For tools that take only ASCII in a CURIE, as sssom-py does. The mapping is RFC 3987's."""
    namespace, name = split_iri(iri)
    return namespace + re.sub(r"[^\x00-\x7f]+", lambda found: quote(found[0]), name)


def with_readable_name(iri: str) -> str:
    """Undoes `with_ascii_name`: a term's IRI has the letters of its name as they are."""

    def letter(escape: re.Match[str]) -> str:
        character = unquote(escape[0])
        return character if character.isalnum() else escape[0]

    namespace, name = split_iri(iri)
    return namespace + _ESCAPED_CHARACTER.sub(letter, name)


def expand(name: str, prefixes: dict[str, str]) -> str | None:
    """The IRI of a CURIE, or of an IRI written whole. None if it is neither."""
    prefix, colon, rest = name.partition(":")
    if name.startswith("<") and name.endswith(">"):
        iri = name[1:-1]
    elif colon and prefix in prefixes and not rest.startswith("//"):
        iri = prefixes[prefix] + rest
    else:
        iri = name if _WHOLE_IRI.match(name) else ""
    return iri if is_iri(iri) else None


def compress(iri: str, prefixes: dict[str, str]) -> str:
    """The CURIE under the longest namespace that fits, or else the IRI itself."""
    fitting = [item for item in prefixes.items() if iri.startswith(item[1])]
    if not fitting:
        return iri
    prefix, namespace = max(fitting, key=lambda item: len(item[1]))
    return f"{prefix}:{iri.removeprefix(namespace)}"


def with_prefixes_for(
    iris: Iterable[str], prefixes: dict[str, str], vendors: dict[str, str] | None = None
) -> dict[str, str]:
    """``prefixes``, and a new one for each namespace of ``iris`` that has none.

    ``vendors`` gives the vendor's name for a namespace, which says more than a UUID. Namespaces
    that would share a prefix each get their `marked_prefix`, whatever order they came in.
    """
    missing = sorted({split_iri(iri)[0] for iri in iris} - set(prefixes.values()))
    stems = {each: plain_prefix(each, (vendors or {}).get(each, "")) for each in missing}
    claims = Counter((*prefixes, *stems.values()))
    return prefixes | {
        stem if claims[stem] == 1 else marked_prefix(stem, namespace): namespace
        for namespace, stem in stems.items()
    }


def marked_prefix(stem: str, namespace: str) -> str:
    """A prefix that stands for this namespace, and no other, in every lake."""
    return f"{stem}_{hashlib.sha256(namespace.encode()).hexdigest()[:6]}"


def plain_prefix(namespace: str, vendor: str) -> str:
    if namespace.startswith(VENDOR):
        code = re.sub(r"[^0-9a-z]", "", namespace.removeprefix(VENDOR).lower())[:8]
        return next(iter(_telling_words(vendor)), f"vendor_{code}")
    words = _telling_words(namespace)
    return "_".join(dict.fromkeys(words[:1] + words[-1:])) or "ns"


def _telling_words(text: str) -> list[str]:
    return [word for word in re.findall(r"[a-z][a-z0-9]+", text.lower()) if word not in _FILLER]
