"""Rows of text as aligned columns, for a person to read."""

from collections.abc import Iterable, Iterator, Sequence

from maiml_rdf.cli.output import printable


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
