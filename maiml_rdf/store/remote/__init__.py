"""The lake that lives on a SPARQL 1.1 server."""
