"""Between containers and data frames. Columns go in and out as NumPy arrays, which every such library deals in."""

import decimal
import importlib
import numbers
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from blastoff import _arrays as arrays
from blastoff import _interchange as interchange
from blastoff._arrays import Array
from blastoff._core import Term
from blastoff._names import Names

Repeats: TypeAlias = Literal["sum", "min", "max", "first", "last", "count"]
Library: TypeAlias = Literal["pandas", "polars", "pyarrow"]


def check_repeats(repeats: object) -> None:
    """Raises unless this is a rule for parallel edges, or None."""
    if repeats is not None and repeats not in get_args(Repeats):
        raise ValueError(f"`repeats` must be one of {', '.join(map(repr, get_args(Repeats)))}, not {repeats!r}")


def is_null(cell: Any) -> bool:
    """Whether a cell is None, NaN, or the `NA` of pandas, which is not even known to differ from itself."""
    return cell is None or not (isinstance(same := cell == cell, bool | np.bool_) and same)


class Frame:
    """The columns of a frame of pandas or Polars, of a mapping of lists, or of any Arrow stream."""

    def __init__(self, data: Any) -> None:
        libraries = {kind.__module__.partition(".")[0] for kind in type(data).__mro__}
        if "polars" in libraries and hasattr(data, "collect"):
            data = data.collect()
        if isinstance(data, Mapping):
            self.headings = list(data)
        elif libraries & {"pandas", "polars"}:
            self.headings = list(getattr(data, "columns", ()))
        elif hasattr(data, "__arrow_c_stream__"):
            data = importlib.import_module("pyarrow").table(data)
            self.headings = data.column_names
        else:
            raise TypeError(f"expected a frame of pandas or Polars, or an Arrow table, not {type(data).__name__}")
        self._data = data

    def column(self, heading: Hashable) -> Array:
        """The cells under a heading."""
        if (count := self.headings.count(heading)) != 1:
            known = ", ".join(map(repr, self.headings)) or "none"
            raise ValueError(f"the frame has {count or 'no'} columns called {heading!r}; it has {known}")
        cells = self._data[heading]
        if hasattr(cells, "chunks") and hasattr(cells.type, "index_type"):
            cells = cells.cast(cells.type.value_type)  # or Arrow would give NumPy some value for each null
        # NumPy would make text of the numbers in a list that has both.
        return np.fromiter(cells, object, len(cells)) if isinstance(cells, Sequence) else np.asarray(cells)


def numbered(columns: list[Array], headings: list[Hashable]) -> tuple[Names, Array]:
    """The distinct ids of some columns, and the position among those of each cell, with a row for each row.

    As for a file, they are in numeric order, or by first appearance if some are not numbers.
    """
    if {column.dtype.kind for column in columns} in ({"i"}, {"u"}):
        distinct, positions = np.unique(np.stack(columns, axis=1).reshape(-1), return_inverse=True)
        return Names(distinct.tolist()), positions.reshape(-1, len(columns))
    cells: list[Any] = [None] * sum(map(len, columns))
    for at, column in enumerate(columns):
        cells[at :: len(columns)] = list(column) if column.dtype.kind in "mM" else column.tolist()
    ids = list(dict.fromkeys(cells))
    if any(map(is_null, ids)):
        row, at = divmod(next(index for index, cell in enumerate(cells) if is_null(cell)), len(columns))
        raise ValueError(f"row {row} has no {headings[at]!r}; drop the rows that lack an end")
    counted = [it for it in ids if isinstance(it, numbers.Real)]
    if len(counted) == len(ids):
        ids = sorted(int(it) if isinstance(it, float) and it.is_integer() else it for it in ids)
    elif twins := {str(it).removesuffix(".0") for it in counted}.intersection(ids):
        raise ValueError(f"the id {min(twins)} comes both as a number and as text; give the ids one type")
    names = Names(ids)
    return names, np.fromiter(map(names.positions.__getitem__, cells), np.int64, len(cells)).reshape(-1, len(columns))


def ends(frame: Frame, headings: list[Hashable], is_bipartite: bool, given: Names | None) -> tuple[Names, Array]:
    """The names of the vertices, and the positions of the source and the target of each row."""
    columns = list(map(frame.column, headings))
    if len(columns[0]) != len(columns[1]):
        raise ValueError(f"there are {len(columns[0])} sources and {len(columns[1])} targets")
    if is_bipartite:
        (sources, rows), (targets, others) = (numbered([columns[end]], [headings[end]]) for end in (0, 1))
        names = Names([*(f"{headings[0]}:{it}" for it in sources), *(f"{headings[1]}:{it}" for it in targets)])
        positions = np.hstack([rows, others + len(sources)])
    else:
        names, positions = numbered(columns, headings)
    if given is None:
        return names, positions
    if strays := [name for name in names if name not in given.positions]:
        raise ValueError(f"the vertex {strays[0]!r} is not among the names given")
    return given, np.array([given.positions[name] for name in names], np.int64)[positions]


def weights(cells: Array, heading: Hashable, missing: float | None) -> Array:
    """A column as numbers of 64 bits, so that their sums neither wrap nor round early."""
    if cells.dtype.kind not in "biuf":
        listed = [np.nan if is_null(cell) else cell for cell in cells]
        for row, cell in enumerate(listed):
            if not isinstance(cell, numbers.Real | decimal.Decimal | np.bool_) or isinstance(cell, np.timedelta64):
                raise TypeError(f"the {heading!r} of row {row} is {cell!r}, which is not a number")
        cells = arrays.numbers([float(cell) if isinstance(cell, decimal.Decimal) else cell for cell in listed], None)
    if cells.dtype.kind != "f":
        return cells if cells.dtype == np.uint64 else cells.astype(np.int64)
    is_missing = np.isnan(cells)
    if missing is None and is_missing.any():
        raise ValueError(f"row {is_missing.argmax()} has no {heading!r}; say what such a row weighs, as `missing=1`")
    return np.where(is_missing, missing or 0, cells.astype(np.float64))


def both_ways(positions: Array, values: Array) -> tuple[Array, Array]:
    """Each edge and then its reverse, unless that is there already for all of them, with the same value."""
    rows, columns = positions.T
    if rows.sum() == columns.sum():  # which spares most lists the sorting
        forth, back = np.lexsort((values, columns, rows)), np.lexsort((values, rows, columns))
        is_mirrored = np.array_equal(positions[forth], positions[back, ::-1])
        if is_mirrored and np.array_equal(values[forth], values[back], equal_nan=True):
            return positions, values
    is_kept = np.stack([np.ones(len(rows), bool), rows != columns], axis=1).reshape(-1)
    return np.hstack([positions, positions[:, ::-1]]).reshape(-1, 2)[is_kept], values.repeat(2)[is_kept]


def merged(positions: Array, values: Array, order: int, repeats: Repeats | None) -> tuple[Term, Term | None]:
    """The matrix of some edges. If no rule is given for those that are parallel, also that of the least of them."""
    rows, columns = positions.T
    summed = arrays.from_coordinates(values, (rows, columns), (order, order))
    if repeats is None:
        return summed, interchange.least_of_repeats(summed, values, rows, columns)
    if repeats in ("sum", "count") or summed.count() == len(values):
        return summed, None
    # The sort is stable, so the edges at one position are in the order of their values or else of their rows.
    ranked = np.lexsort((values, columns, rows) if repeats in ("min", "max") else (columns, rows))
    changes = np.diff(positions[ranked], axis=0).any(axis=1)
    kept = ranked[np.append(True, changes) if repeats in ("min", "first") else np.append(changes, True)]
    return arrays.from_coordinates(values[kept], (rows[kept], columns[kept]), (order, order)), None


def named(positions: Array, names: Names | None) -> Array:
    """The names at some positions, which without names stand for themselves."""
    if names is None:
        return positions
    fit = all(type(name) is int and abs(name) < 1 << 63 for name in names)
    return np.fromiter(names, np.int64 if fit else object, len(names))[positions]


def to_frame(columns: dict[str, Array], library: Library) -> Any:
    """A frame of a library."""
    if library not in get_args(Library):
        raise ValueError(f"`library` must be one of {', '.join(map(repr, get_args(Library)))}, not {library!r}")
    module = importlib.import_module(library)
    # From a list, each library finds the type of the names itself.
    listed = {heading: cells.tolist() if cells.dtype == object else cells for heading, cells in columns.items()}
    return module.table(listed) if library == "pyarrow" else module.DataFrame(listed)


def to_series(vertices: Array, values: Array, name: Hashable) -> Any:
    """A series of pandas."""
    pandas = importlib.import_module("pandas")
    return pandas.Series(values, pandas.Index(vertices, name="vertex", tupleize_cols=False), name=name)
