"""MaiML as XML: its structure, parsing, canonical form and bundles."""
