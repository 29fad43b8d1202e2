"""``maiml-rdf sign``, ``encrypt`` and ``decrypt``."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.base.wording import counted
from maiml_rdf.cli import shared_options as shared
from maiml_rdf.cli.app import app
from maiml_rdf.cli.disclosure import (
    Certificate,
    NoAttachments,
    OnlyAttachments,
    ask_for_new_passphrase,
    ask_for_passphrase,
    attachments_kept,
)
from maiml_rdf.cli.output import one_line, tell
from maiml_rdf.cli.shared_options import parses_files


@app.command()
@parses_files
def sign(
    options: Options,
    file: shared.OneFile,
    key: Annotated[
        Path,
        typer.Option("--key", metavar="KEY", help="File of an RSA or EC private key."),
    ],
    cert: Certificate = None,
    output: shared.Output = None,
) -> None:
    """Sign a file, or each document of a bundle.

    The passphrase of a locked key comes from MAIML_RDF_PASSPHRASE or a prompt.

    \b
    Example:
      maiml-rdf sign run.maiml --key lab.key --cert lab.crt -o signed.maiml
    """
    signed = maiml_rdf.sign(
        shared.path_or_stdin(file),
        output or sys.stdout.buffer,
        key=key,
        cert=cert,
        passphrase=ask_for_passphrase,
        **options.chosen(),
    )
    _report(output, f"{counted(signed, 'document')} signed")


@app.command()
@parses_files
def encrypt(
    options: Options,
    file: shared.OneFile,
    terms: Annotated[
        list[str] | None,
        typer.Option("--term", metavar="TERM", help="Conceal this key or concept; may repeat."),
    ] = None,
    namespaces: Annotated[
        list[str] | None,
        typer.Option(
            "--namespace", metavar="NS", help="Conceal this namespace or prefix; may repeat."
        ),
    ] = None,
    whole: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID",
            help="Conceal a whole material, condition, result or template, by its id, UUID, name "
            "or kind; may repeat.",
        ),
    ] = None,
    recipients: Annotated[
        list[Path] | None,
        typer.Option(
            "--recipient", metavar="CERT", help="Conceal for this certificate's key; may repeat."
        ),
    ] = None,
    thesaurus: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", envvar="MAIML_RDF_THESAURUS", help="Mappings from keys to concepts."
        ),
    ] = None,
    attachments: OnlyAttachments = None,
    no_attachments: NoAttachments = False,
    output: shared.Output = None,
) -> None:
    """Conceal values for a passphrase or for recipients' keys.

    Without --recipient, the passphrase comes from MAIML_RDF_PASSPHRASE or a prompt. A warning
    names each place where a concealed value is still found. Attachments are not encrypted.

    \b
    Example:
      maiml-rdf encrypt run.maiml --term Recipe --recipient them.crt -o out.maiml
    """
    concealed = maiml_rdf.encrypt(
        shared.path_or_stdin(file),
        output or sys.stdout.buffer,
        terms=terms or (),
        namespaces=namespaces or (),
        whole=whole or (),
        recipients=recipients or (),
        passphrase=ask_for_new_passphrase,
        thesaurus=thesaurus,
        attachments=attachments_kept(attachments, no_attachments),
        **options.chosen(),
    )
    _report(output, f"{counted(concealed, 'part')} concealed")


@app.command()
@parses_files
def decrypt(
    options: Options,
    file: shared.OneFile,
    key: Annotated[
        Path | None,
        typer.Option("--key", metavar="KEY", help="File of a private key, or of a shared AES key."),
    ] = None,
    output: shared.Output = None,
) -> None:
    """Open the concealed parts of a file or bundle.

    Without --key, the passphrase comes from MAIML_RDF_PASSPHRASE or a prompt. Parts for other
    keys stay concealed. The result has no signature, so run `verify` first.

    \b
    Example:
      maiml-rdf decrypt concealed.maiml --key partner.key -o opened.maiml
    """
    decrypted = maiml_rdf.decrypt(
        shared.path_or_stdin(file),
        output or sys.stdout.buffer,
        key=key,
        passphrase=ask_for_passphrase,
        **options.chosen(),
    )
    rest = f", {decrypted.concealed:,} still concealed" if decrypted.concealed else ""
    _report(output, f"{counted(decrypted.opened, 'part')} opened{rest}")


def _report(output: Path | None, outcome: str) -> None:
    if output is None:
        tell(outcome)
    else:
        print(one_line(f"{output}: {outcome}"))
