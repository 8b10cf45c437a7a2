"""How containers are shown: the corner of a large one, with a dot for each absent entry."""

import numpy as np

from blastoff._core import Term
from blastoff._names import Labels

SHOWN = 10  # rows and columns
NOT_MATHEMATICS = "tex2jax_ignore mathjax_ignore"  # or a notebook would typeset what is between two dollar signs


def title(term: Term) -> str:
    """The kind, shape, type and count."""
    kind = "Vector" if len(term.shape) == 1 else "Matrix"
    return f"{kind}(shape={term.shape}, dtype={np.dtype(term.dtype)}, nvals={term.count()})"


def cells(term: Term, labels: Labels) -> list[list[str]]:
    """A row of headings, and then the rows of a matrix, each after its heading. A vector is one row."""

    def headings(axis: int) -> list[str]:
        names = labels.axes[axis] or range(term.shape[axis])
        return [str(name) for name in names[:SHOWN]] + ["…"] * (len(names) > SHOWN)

    def cell(*position: int) -> str:
        value = "…" if SHOWN in position else term.get(*position)
        if isinstance(value, int) and labels.values is not None:
            return str(labels.values[value])
        return "·" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)

    top = headings(-1)
    if len(term.shape) == 1:
        return [["", *top], ["", *map(cell, range(len(top)))]]
    rows = enumerate(headings(0))
    return [["", *top], *([heading, *(cell(row, column) for column in range(len(top)))] for row, heading in rows)]


def text(term: Term, labels: Labels) -> str:
    """For a terminal."""
    if not term.count():
        return title(term)
    table = cells(term, labels)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join([title(term), *("  ".join(map(str.rjust, row, widths)) for row in table)])


def html(term: Term, labels: Labels) -> str:
    """For a notebook, in which a vector is a column."""
    from html import escape  # which would slow every start

    table = cells(term, labels)
    if len(term.shape) == 1:
        table = [["vertex", "value"], *map(list, zip(table[0][1:], table[1][1:], strict=True))]
    top, *rows = ([escape(cell) for cell in row] for row in table)
    head = "".join(f"<th>{heading}</th>" for heading in top)
    body = "".join(f"<tr><th>{row[0]}</th>{''.join(f'<td>{cell}</td>' for cell in row[1:])}</tr>" for row in rows)
    return (
        f'<div class="{NOT_MATHEMATICS}"><code>{title(term)}</code>'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )
