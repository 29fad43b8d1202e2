"""The SPARQL endpoint and the workbench. Needs the extra ``web``."""
