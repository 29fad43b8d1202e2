"""Following a sample, a result or a document through the provenance of many files."""
