"""MaiML as RDF."""
