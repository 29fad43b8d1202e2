"""The ``maiml-rdf`` command.

Each module adds its commands to ``app.app``, and does its work through the public API, as any
program would. It writes ``maiml_rdf.Lake``, and so on, because those names are imported on first
use: ``--help`` stays quick.
"""

from maiml_rdf.cli.app import main

__all__ = ["main"]
