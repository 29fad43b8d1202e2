"""RDF terms in short, for a person to read."""

import re

from pyoxigraph import Literal, NamedNode

from maiml_rdf.base.namespaces import FILE, PREFIXES, VENDOR, XSD

_LONG_NAME = re.compile(
    rf"^({re.escape(FILE)}[0-9a-f]{{12}})[0-9a-f]{{52}}|^{re.escape(VENDOR)}([0-9a-f]{{8}})[^#]*"
)


def short_iri(iri: str) -> str:
    for prefix, namespace in PREFIXES.items():
        if iri.startswith(namespace):
            return f"{prefix}:{iri.removeprefix(namespace)}"
    return _LONG_NAME.sub(lambda name: f"{name[1]}…" if name[1] else f"…/vendor/{name[2]}…", iri)


def label(term: object) -> str:
    """Empty for an unbound variable."""
    if isinstance(term, NamedNode):
        return short_iri(term.value)
    if not isinstance(term, Literal):
        return "" if term is None else str(term)
    if term.datatype.value in (f"{XSD}double", f"{XSD}float") and len(term.value) > 8:
        # Oxigraph spells 1e-9 with all of its zeros.
        try:
            return repr(float(term.value)).removesuffix(".0")
        except ValueError:
            pass
    return term.value
