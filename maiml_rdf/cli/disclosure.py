"""What the commands that prepare files for others share: keys, passphrases and attachments."""

import getpass
import sys
from pathlib import Path
from typing import Annotated

import typer

from maiml_rdf.errors import InputError, MaimlError

Certificate = Annotated[
    Path | None,
    typer.Option("--cert", metavar="CERT", help="The signing key's certificate, to be enclosed."),
]
OnlyAttachments = Annotated[
    list[str] | None,
    typer.Option(
        "--only-attachment",
        metavar="NAME",
        help="Leave out all attachments but this one, or those that match, as '*.tif'; may repeat.",
    ),
]
NoAttachments = Annotated[bool, typer.Option("--no-attachments", help="Leave out all attachments.")]


def attachments_kept(named: list[str] | None, none: bool) -> list[str] | None:
    """None stands for all."""
    if named and none:
        raise InputError("--no-attachments", "cannot be given with --only-attachment")
    return [] if none else named or None


def ask_for_passphrase(prompt: str = "Passphrase: ") -> str:
    """Empty if there is nobody to ask."""
    if not _has_terminal():
        return ""
    try:
        return getpass.getpass(prompt)
    except EOFError:
        return ""


def ask_for_new_passphrase() -> str:
    passphrase = ask_for_passphrase("New passphrase: ")
    if passphrase and passphrase != ask_for_passphrase("The same again: "):
        raise MaimlError("the two passphrases differ, so nothing was written")
    return passphrase


def _has_terminal() -> bool:
    return sys.stdin.isatty() or sys.stderr.isatty()
