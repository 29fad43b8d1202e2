"""The ``maiml-rdf`` command.

Each module adds its commands to ``app.app`` and imports the heavy work only inside them,
so that ``--help`` stays quick.
"""

from maiml_rdf.cli.app import main

__all__ = ["main"]
