"""Tables for people who write no SPARQL: a row for each run, a column for each concept."""

from maiml_rdf.answers.table.build import make_table
from maiml_rdf.answers.table.model import Table
from maiml_rdf.answers.table.run_cache import cache_runs

__all__ = ["Table", "cache_runs", "make_table"]
