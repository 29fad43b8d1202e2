"""Results to standard output or to the file of ``-o``, and all else to standard error."""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import IO, TypeVar

from maiml_rdf.base.decoding import readable
from maiml_rdf.base.files import write_whole
from maiml_rdf.errors import InputError

_Format = TypeVar("_Format", bound=StrEnum)
_CONTROLS = {
    code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160)) if code not in (9, 10)
}


def printable(text: str) -> str:
    """``text`` with the control characters that would steer a terminal spelt out."""
    return readable(text).translate(_CONTROLS)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


@contextmanager
def output_stream(output: Path | None) -> Iterator[IO[bytes]]:
    """The file named by ``-o``, written whole or not at all, or else standard output."""
    if output is None:
        yield sys.stdout.buffer
    else:
        with write_whole(output) as stream:
            yield stream


def emit(result: str | bytes, output: Path | None = None) -> None:
    with output_stream(output) as stream:
        if isinstance(result, str):
            text = printable(result) if stream.isatty() else result
            result = text.encode(errors="backslashreplace")
        stream.write(result)
        stream.flush()


def as_json(records: object) -> str:
    return json.dumps(records, ensure_ascii=False, indent=2) + "\n"


def format_for(
    output: Path | None, default: _Format, aliases: Mapping[str, _Format] | None = None
) -> _Format:
    """What to write without ``--format``: that which the extension of ``output`` names, if any."""
    extension = output.suffix[1:].lower() if output else ""
    return {**type(default).__members__, **(aliases or {})}.get(extension, default)


def refuse_overwriting(output: Path | None, inputs: Iterable[str | Path | None]) -> None:
    if output and output.is_file():
        for file in inputs:
            if file and Path(file).is_file() and output.samefile(file):
                raise InputError(str(file), "is both the input and the output; name another output")


def aligned(header: Sequence[str], rows: Iterable[Sequence[str]], widest: int = 100) -> str:
    """Each cell on one line, and cut with an ellipsis beyond ``widest`` characters."""
    from rich.cells import cell_len

    lines = [[one_line(cell, widest) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])

    def padded(cells: list[str]) -> Iterator[str]:
        return (c + " " * (width - cell_len(c)) for c, width in zip(cells, widths, strict=True))

    return "".join("  ".join(padded(cells)).rstrip() + "\n" for cells in lines)


def one_line(text: str, widest: int = 1_000) -> str:
    text = text if len(text) <= widest else f"{text[: widest - 1]}…"
    return printable(text).replace("\n", "\\n").replace("\t", "\\t")
