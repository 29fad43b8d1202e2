"""Writing a `Record` as MaiML: the one place that knows what idiomatic MaiML looks like."""

from maiml_rdf.importers.builder.document import build_maiml

__all__ = ["build_maiml"]
