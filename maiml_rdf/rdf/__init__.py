"""RDF and its libraries: the syntaxes, the text of SPARQL, and the edge to rdflib."""
