"""How containers are shown: the corner of a large one, with a dot for each absent entry."""

from collections.abc import Hashable, Sequence

import numpy as np

from blastoff._core import Term

SHOWN = 10  # rows and columns


def title(term: Term) -> str:
    """The kind, shape, type and count."""
    kind = "Vector" if len(term.shape) == 1 else "Matrix"
    return f"{kind}(shape={term.shape}, dtype={np.dtype(term.dtype)}, nvals={term.count()})"


def cells(term: Term, names: Sequence[Hashable] | None) -> list[list[str]]:
    """A row of headings, and then the rows of a matrix, each after its heading. A vector is one row."""

    def headings(size: int) -> list[str]:
        labels = names if names is not None and len(names) == size else range(size)
        return [str(label) for label in labels[:SHOWN]] + ["…"] * (size > SHOWN)

    def cell(*position: int) -> str:
        value = "…" if SHOWN in position else term.get(*position)
        return "·" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)

    top = headings(term.shape[-1])
    if len(term.shape) == 1:
        return [["", *top], ["", *map(cell, range(len(top)))]]
    rows = enumerate(headings(term.shape[0]))
    return [["", *top], *([heading, *(cell(row, column) for column in range(len(top)))] for row, heading in rows)]


def text(term: Term, names: Sequence[Hashable] | None) -> str:
    """For a terminal."""
    if not term.count():
        return title(term)
    table = cells(term, names)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join([title(term), *("  ".join(map(str.rjust, row, widths)) for row in table)])


def html(term: Term, names: Sequence[Hashable] | None) -> str:
    """For a notebook."""
    from html import escape  # which would slow every start

    top, *rows = ([escape(cell) for cell in row] for row in cells(term, names))
    head = "".join(f"<th>{heading}</th>" for heading in top)
    body = "".join(f"<tr><th>{row[0]}</th>{''.join(f'<td>{cell}</td>' for cell in row[1:])}</tr>" for row in rows)
    return f"<div><code>{title(term)}</code><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
