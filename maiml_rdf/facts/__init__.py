"""A document's runs, records and values. Facts follow from its graph alone, with no thesaurus."""
