"""``maiml-rdf import``."""

from pathlib import Path

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.cli import options as shared
from maiml_rdf.cli.app import app
from maiml_rdf.cli.options import parses_files
from maiml_rdf.cli.output import emit
from maiml_rdf.errors import InputError


@app.command("import")
@parses_files
def import_(options: Options, file: shared.OneFile, output: shared.Output = None) -> None:
    """Convert AnIML, HMSA, ChemStation XML or CMLSpect to MaiML.

    The format is told by content. The other commands take these files as they are.
    """
    maiml = maiml_rdf.import_file(shared.path_or_stdin(file), **options.chosen())
    if output is not None and _is_input(output, Path(file)):
        raise InputError(str(output), "is the file being imported; name another, such as OUT.maiml")
    emit(maiml, output)


def _is_input(output: Path, file: Path) -> bool:
    """The file itself, or the other half of an HMSA pair."""
    halves = [file.with_suffix(suffix) for suffix in (".xml", ".XML", ".hmsa", ".HMSA")]
    inputs = [file, *(halves if file in halves else ())]
    return output.exists() and any(each.exists() and output.samefile(each) for each in inputs)
