"""The thesaurus: concepts, mappings from vendors' terms, and a curator's tools for both."""
