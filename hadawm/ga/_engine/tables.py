"""Rows of text as a table, for a terminal or a notebook. The first row is the header."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from hadawm._base.text import printable


def as_text(title: str, rows: Sequence[Sequence[str]], *, labels: int) -> str:
    """Return aligned columns: the first `labels` to the left, and the numbers to the right."""
    rows = [list(map(printable, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [printable(title)]
    for row in rows:
        cells = [
            cell.ljust(width) if index < labels else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def as_html(title: str, rows: Sequence[Sequence[str]]) -> str:
    """Return a table that leaves its style to the notebook."""

    def line(row: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{_as_markup(cell)}</{tag}>" for cell in row) + "</tr>"

    header, body = line(rows[0], "th"), "".join(line(row, "td") for row in rows[1:])
    caption = f"<caption>{_as_markup(title)}</caption>"
    return f"<table>{caption}<thead>{header}</thead><tbody>{body}</tbody></table>"


def _as_markup(text: str) -> str:
    return escape(printable(text))
