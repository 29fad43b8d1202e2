"""Tables for people who write no SPARQL: a row for each run, a column for each concept."""

from maiml_rdf.answers.table.build import make_table
from maiml_rdf.answers.table.model import Table

__all__ = ["Table", "make_table"]
