"""Tables for people who write no SPARQL: a row for each run, a column for each concept."""
