"""Reading and writing graph files."""

import errno
import os
from collections.abc import Hashable, Iterable, Mapping

import numpy as np
from numpy.typing import DTypeLike

from blastoff import _arrays as arrays
from blastoff import _core
from blastoff import _names as names
from blastoff import _tables as tables
from blastoff import _terms as terms
from blastoff._containers import Container, names_of, wrapped
from blastoff._core import Term
from blastoff._dtypes import FLOAT64, FLOATS, INT64, INTEGERS, LIMITS, UINT64, Code, code_of
from blastoff._frames import Repeats, check_repeats
from blastoff._functions import checked
from blastoff._matrix import Matrix
from blastoff._names import Labels, Names
from blastoff._operations import ONES
from blastoff._operators import instance_of

EXACT = 2**53 - 1  # the readers give floats, and a greater one may have been rounded


def lines(vertices: Iterable[Hashable]) -> bytes:
    """Names as the readers and writers take them."""
    texts = [str(name) for name in vertices]
    if broken := [text for text in texts if "\n" in text or "\r" in text]:
        raise ValueError(f"the name {broken[0]!r} holds a line break")
    return "".join(f"{text}\n" for text in texts).encode()


def require(path: str | os.PathLike[str], permission: int) -> None:
    """Raises the `OSError` that using a path would. It is not opened, as it may be a pipe."""
    os.stat(path)
    if not os.access(path, permission):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), os.fspath(path))


def refuse_folder(path: str | os.PathLike[str]) -> None:
    """Raises the `OSError` for a folder where a file should be."""
    if os.path.isdir(path):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), os.fspath(path))


def require_readable(path: str | os.PathLike[str]) -> None:
    """Raises the `OSError` that reading a file would."""
    require(path, os.R_OK)
    refuse_folder(path)


def require_whole(path: str | os.PathLike[str], term: Term, dtype: Code) -> None:
    """Raises unless the floats of a file are exactly values of an integer type."""
    least, greatest = max(LIMITS[dtype][0], -EXACT), min(LIMITS[dtype][1], EXACT)
    strays = terms.selected(instance_of(lambda x: x % 1 != 0 or not least <= x <= greatest, 1), term)
    if strays.count():
        raise ValueError(
            f"{os.fspath(path)}: cannot read {arrays.to_coordinates(strays)[0][0]} as {np.dtype(dtype)}, "
            f"for which values must be whole numbers from {least} to {greatest}"
        )


def declaring(path: str | os.PathLike[str], declared: dict[str, object]) -> bytes:
    """A path with keyword arguments as what it declares."""

    def spelled(value: object) -> str:
        return ("yes" if value else "no") if isinstance(value, bool) else "none" if value is None else str(value)

    pairs = ",".join(f"{key}={spelled(value)}" for key, value in declared.items())
    mark = "?" if _core.file_of(path) == os.fspath(path) else ","
    return os.fsencode(os.fspath(path) + (mark + pairs if pairs else ""))


def read(
    path: str | os.PathLike[str],
    dtype: DTypeLike | None = None,
    *,
    weights: bool = True,
    nodes: bool | Iterable[Hashable] = False,
    repeats: Repeats | None = None,
    **declared: object,
) -> Matrix:
    """The matrix of a graph file, plain or gzipped.

    Entries are floats. An integer `dtype` is refused unless it gives every value exactly. With `weights=False` each
    edge is the integer 1 instead.

    `repeats` says what becomes of parallel edges, as for `Matrix.from_frame`.

    With `nodes=True` the matrix keeps the file's names for its vertices; a list gives the names and their order.

    Other keywords say what a path may declare: `source`, `target`, `weight`, `missing`, `label`, `header`,
    `directed`, `bipartite`, `ids`, `comments`, `encoding`, `partial` and `format`. Columns are numbered from 1.
    """
    check_repeats(repeats)
    if repeats == "count":
        weights, repeats = False, "sum"
    code = None if dtype is None else code_of(dtype)
    if (file := _core.file_of(path)) != "-":
        require_readable(file)
    vertices = None if isinstance(nodes, bool) else names_of(nodes)
    given = None if vertices is None else lines(vertices)
    whole_path = declaring(path, declared)
    term, shortest, text, is_undirected = _core.read(whole_path, given, nodes is True, weights, repeats)
    if b"format=table" in whole_path[len(os.fsencode(file)) :].lower():
        term = terms.nonzero(term)  # as in a dense array, a 0 is no edge
    if nodes is True and text is not None:
        vertices = Names(text.decode().split("\n")[:-1])
    if not weights and repeats != "sum":
        term.values = ONES
    elif code in INTEGERS:
        require_whole(file, terms.cast(term, FLOAT64), code)
    axes = tuple(vertices and Names(vertices[:size]) if size < len(vertices or ()) else vertices for size in term.shape)
    labels = Labels(axes, None, is_undirected, is_summed=shortest is not None)
    matrix: Matrix = wrapped(terms.cast(term, code or term.dtype), labels)
    return matrix._keep_shortest(shortest)


def write(
    path: str | os.PathLike[str],
    x: Container,
    *,
    nodes: Iterable[Hashable] | None = None,
    columns: Mapping[str, object] | None = None,
    format: str | None = None,
    directed: bool | None = None,
) -> None:
    """Writes `.mtx`, `.csv`, `.tsv`, `.dot`, `.graphml`, `.gexf` or `.svg`, by the extension or by `format`.

    A vector is a column. Vertices are named by `nodes`, or else by the container's own.

    `columns` has, under each heading, a vector, a dictionary, a series or a list with a value for each vertex. GraphML
    and GEXF hold them as attributes. A `.csv` or `.tsv` is then a table of them, without the edges.

    GraphML and GEXF are undirected if the matrix is symmetric, unless `directed` says otherwise.

    SVG is a picture as `draw` makes it, with the columns `colour` and `size`. Columns `x` and `y` replace its layout.

    The file is replaced all at once or not at all.
    """
    given = {"format": format, "directed": directed}
    declared = declaring(path, {key: value for key, value in given.items() if value is not None})
    file = _core.file_of(path)
    require(os.path.dirname(file) or os.curdir, os.W_OK)
    refuse_folder(file)
    term, axes = checked(x, "write")._under(nodes)
    if (format or os.path.splitext(file)[1][1:]).lower() == "svg" and set(columns or ()) <= {"colour", "size"}:
        from blastoff._pictures import draw  # which imports this module

        draw(Matrix(x, nodes=nodes), os.fsdecode(declared), **(columns or {}))  # type: ignore[arg-type]
        return
    if (own := x._labels.values) is not None and axes[0] is not None and axes[0].holds_those_of(own):
        term, axes = names.aligned(term, axes, (own, *axes[1:])), (own, *axes[1:])
    rows = x.shape[0]
    if x.shape == (rows, rows):
        term = names.aligned(term, axes, (axes[0], axes[0]))
    values, _ = arrays.to_coordinates(term)
    if term.dtype == UINT64 and values.max(initial=0) >= 1 << 63:
        raise OverflowError(f"{values.max()} is too large for a file, whose integers are signed")
    # The writers leave out the value that stands for absence, so it must not be one that is stored.
    absent = 0 if values.all() else int(np.setdiff1d(np.arange(len(values) + 1), values)[0])
    term = terms.cast(term, FLOAT64 if term.dtype in FLOATS else INT64)
    vertices = x._labels.values
    if vertices is not None and vertices != axes[0] and nodes is None:
        raise ValueError("the values are vertices that this container has no rows for; write the whole of it")
    # Columns know the vertices by the container's own names, which `nodes` may have replaced.
    known = x._labels.axes[0]
    keys = known if known and axes[0] and not axes[0].holds_those_of(known) else axes[0]
    cells = [(str(heading), tables.cells(column, keys, rows)) for heading, column in (columns or {}).items()]
    _core.write(declared, term, absent, None if axes[0] is None else lines(axes[0]), vertices is not None, cells)
