"""Facts under a thesaurus: what each value is a value of, and what each run was."""
