"""A plain model of a document, and the builder that writes it as MaiML."""
