"""Whole arrays in and out. Where NumPy's layout is the runtime's, the two can share them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from blastoff import _core
from blastoff import _terms as terms
from blastoff._core import Term, View
from blastoff._dtypes import BOOL, Code, code_of
from blastoff._operations import ANY, NONZERO, ONES, Values


def known_of(values: NDArray[Any]) -> Values:
    """What holds for all of some values. It takes no array as large as they are."""
    if not values.all():
        return ANY
    return ONES if values.size == 0 or values.min() == values.max() == 1 else NONZERO


def in_our_layout(array: NDArray[Any]) -> NDArray[Any]:
    """The same array if it is aligned, contiguous and in the machine's byte order, and otherwise a copy that is."""
    if array.dtype == BOOL and array.view(np.uint8).max(initial=0) > 1:
        return np.not_equal(array.view(np.uint8), 0)
    fits = array.flags.aligned and array.flags.forc and array.dtype.isnative
    return array if fits else np.array(array, code_of(array.dtype), order="C")


def of_dense(array: NDArray[Any], copy: bool) -> Term:
    """An entry for each element of an array that has some."""
    array = in_our_layout(array)
    is_by_rows = array.flags.c_contiguous
    term = _core.of_dense(array.shape if is_by_rows else array.shape[::-1], code_of(array.dtype), array, copy)
    term.values = known_of(array)
    return term if is_by_rows else terms.transposed(term)


def of_compressed(width: int, arrays: list[NDArray[Any]], copy: bool) -> Term | None:
    """The matrix of the starts, columns and values of compressed sparse rows, if each row ascends."""
    starts, columns, values = arrays = [in_our_layout(array) for array in arrays]
    if starts.itemsize < 4 or columns.itemsize < 4 or (width > 2**31 and columns.min(initial=0) < 0):
        return None
    if (term := _core.of_compressed(width, code_of(values.dtype), arrays, copy)) is not None:
        term.values = known_of(values)
    return term


class Exported:
    """What NumPy keeps as the base of an array, and so what keeps a tensor's array in place."""

    def __init__(self, view: View, kind: str) -> None:
        address, length, element_bytes = view.place()
        self.view = view
        self.__array_interface__ = {
            "version": 3,
            "shape": (length,),
            "typestr": np.dtype(f"{kind}{element_bytes}").str,
            "data": (address, True),
        }


def as_array(view: View, kind: str) -> NDArray[Any]:
    """A read-only array over the same memory."""
    return np.asarray(Exported(view, kind))


def number_of(word: int, dtype: Code) -> NDArray[Any]:
    """The value that a word stands for, as an array of no dimensions."""
    return np.array(word, np.uint64).astype(f"u{dtype[1]}").view(dtype)


def dense(term: Term) -> tuple[NDArray[Any], NDArray[Any] | None] | None:
    """If the runtime keeps a value for each position: a view of those, and any value that stands for no entry."""
    if (found := _core.dense_view(term)) is None:
        return None
    view, is_by_columns, hole = found
    array = as_array(view, term.dtype[0]).reshape(term.shape, order="F" if is_by_columns else "C")
    return array, None if hole is None else number_of(hole, term.dtype)


def compressed(term: Term) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The values, columns and starts of a matrix's rows, read-only, with both kinds of index in one type."""
    starts_view, columns_view, values_view, word = _core.compressed_view(term)
    starts, columns = as_array(starts_view, "i"), as_array(columns_view, "u")
    index = f"i{columns.itemsize}"
    columns = columns.view(index) if max(*term.shape, len(columns)) <= np.iinfo(index).max else columns.astype(np.int64)
    values = as_array(values_view, term.dtype[0]) if values_view else np.full(len(columns), number_of(word, term.dtype))
    starts = starts.astype(columns.dtype, copy=False)
    for array in (values, columns, starts):
        array.flags.writeable = False
    return values, columns, starts
