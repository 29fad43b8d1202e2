"""The IRIs that this project mints, and the prefixes that every query gets."""

HOME = "https://w3id.org/maiml-rdf/"

MAIML = f"{HOME}core#"
CONCEPT = f"{HOME}concept#"
VALUE = f"{HOME}value#"
VENDOR = f"{HOME}vendor/"
IMPORT = f"{HOME}import#"
"""The keys that importers add of their own, such as ``supplied``."""
FILE = "urn:maiml-rdf:"

CATALOGUE_GRAPH = f"{HOME}graph/catalogue"
THESAURUS_GRAPH = f"{HOME}graph/thesaurus"
ONTOLOGY_GRAPH = f"{HOME}graph/ontology"
READINGS_GRAPHS = f"{HOME}graph/readings/"
"""Followed by the hash that names a document's graph: the graph of its readings."""
LAB_GRAPHS = f"{HOME}graph/lab/"
"""Followed by the name that a lab gave to a graph of its own."""

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
XSD = "http://www.w3.org/2001/XMLSchema#"
UNIT = "http://qudt.org/vocab/unit/"

PREFIXES = {
    "maiml": MAIML,
    "mc": CONCEPT,
    "mv": VALUE,
    "rdf": RDF,
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": XSD,
    "owl": "http://www.w3.org/2002/07/owl#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "prov": "http://www.w3.org/ns/prov#",
    "sosa": "http://www.w3.org/ns/sosa/",
    "qudt": "http://qudt.org/schema/qudt/",
    "quantitykind": "http://qudt.org/vocab/quantitykind/",
    "unit": UNIT,
}
