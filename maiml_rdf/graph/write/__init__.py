"""From triples back to XML."""
