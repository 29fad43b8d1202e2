"""The lake: a store and a thesaurus, kept in step, and what users do with them."""
