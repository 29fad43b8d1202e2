"""The HTML that a notebook shows for a result. Every text in it is escaped."""

from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import TypeVar

from maiml_rdf.base.wording import counted

_Row = TypeVar("_Row")
_ROWS_AT_EACH_END = 15
_LONGEST_CELL = 300


def html_table(
    caption: str,
    header: Sequence[str],
    rows: Sequence[_Row],
    cells_of: Callable[[_Row], Iterable[str]],
    notes: Iterable[str] = (),
) -> str:
    """Of a long table only the first and last rows are shown, and only they are turned to text."""
    hidden = len(rows) - 2 * _ROWS_AT_EACH_END
    shown = [*rows[:_ROWS_AT_EACH_END], *rows[-_ROWS_AT_EACH_END:]] if hidden > 1 else rows
    lines = [_line("td", cells_of(row)) for row in shown]
    if hidden > 1:
        gap = f'<td colspan="{len(header)}" style="text-align:center">'
        lines.insert(_ROWS_AT_EACH_END, f"<tr>{gap}… {counted(hidden, 'more row')} …</td></tr>")
    table = f"<table><thead>{_line('th', header)}</thead><tbody>{''.join(lines)}</tbody></table>"
    paragraphs = "".join(f"<p>{escape(text)}</p>" for text in (caption, *notes))
    # The classes keep MathJax from setting text between two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{table if rows else ""}{paragraphs}</div>'


def _line(tag: str, cells: Iterable[str]) -> str:
    brief = (text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…" for text in cells)
    joined = "".join(f'<{tag} style="text-align:left">{escape(text)}</{tag}>' for text in brief)
    return f"<tr>{joined}</tr>"
