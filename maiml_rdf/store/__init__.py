"""Where quads are kept: the stores, their catalogue, and SPARQL over them."""
