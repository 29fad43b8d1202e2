"""From words, facets and a form to files, samples and rows."""
