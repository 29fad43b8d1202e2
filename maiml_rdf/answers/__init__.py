"""What is read out of a lake: tables, arrays, terms, provenance and MaiML."""
