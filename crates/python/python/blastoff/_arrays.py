"""Between terms and NumPy arrays. The native half deals only in arrays of 64-bit words."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from blastoff import _core
from blastoff import _views as views
from blastoff._core import Term
from blastoff._dtypes import FLOAT64, FLOATS, UINT64, Code, code_of, is_number

Array: TypeAlias = NDArray[Any]


def to_words(values: Array) -> NDArray[np.uint64]:
    """A new array, with narrow integers sign-extended and floats as their bits."""
    kind = {"f": "u", "u": "i"}.get(values.dtype.kind, values.dtype.kind)
    return values.view(f"{kind}{values.itemsize}").astype(np.int64).view(np.uint64)


def from_words(words: NDArray[np.uint64], dtype: Code) -> Array:
    """The opposite of `to_words`."""
    return words.astype(f"u{dtype[1]}", copy=False).view(dtype)


def integers(indices: object) -> Array:
    """A list of indices."""
    if hasattr(indices, "nvals"):
        raise TypeError("a container may have absent entries, so it is no list of indices; use `to_coordinates()`")
    array = np.asarray(indices)
    if array.ndim != 1 or (array.dtype.kind not in "iu" and array.size):
        found = f"a {array.ndim}-dimensional array of {array.dtype}" if array.ndim else type(indices).__name__
        advice = {"U": "; `to_dict()` goes by name", "b": "; a mask is a Vector or a Matrix"}.get(array.dtype.kind, "")
        raise TypeError(f"indices must be an integer, a slice or a list of integers, not {found}{advice}")
    return array


def numbers(values: object, dtype: Code | None) -> Array:
    """Values as an array of one of our types, in the machine's byte order."""
    array = np.asarray(values)
    if array.dtype == object:
        if strays := [value for value in array.flat if not is_number(value)]:
            raise TypeError(f"entries must be real numbers, not {type(strays[0]).__name__}")
        values = array.tolist()
        array = np.asarray(values)
    # NumPy makes floats or objects of a list of integers that do not all fit in `int64`.
    may_be_rounded = array.dtype.kind == "f" and isinstance(values, list | tuple) and array.max(initial=0) >= 2.0**63
    if may_be_rounded or array.dtype == object:
        is_whole = all(isinstance(value, int) for value in np.asarray(values, object).flat)
        return np.asarray(values, dtype or (UINT64 if is_whole else FLOAT64))
    if array.dtype.kind not in "biuf":
        raise TypeError(f"entries must be real numbers of at most 64 bits, not {array.dtype}")
    # From a list NumPy checks that each number fits, and does not round large integers on the way.
    return np.asarray(values, dtype or code_of(array.dtype))


def from_coordinates(values: Array, indices: Sequence[object], shape: tuple[int, ...] | None) -> Term:
    """Repeated positions are summed. A single value, of no dimensions, serves for all positions."""
    lists = [integers(along) for along in indices]
    if len({along.shape for along in lists} | ({values.shape} if values.ndim else set())) > 1:
        lengths = " and ".join(str(len(along)) for along in lists)
        raise ValueError(f"there are values of shape {values.shape} for {lengths} indices")
    if shape is None:
        shape = tuple(min(int(along.max(initial=0)) + (len(along) > 0), 1 << 60) for along in lists)
    for along, bound in zip(lists, shape, strict=True):
        if len(along) and not 0 <= along.min() <= along.max() < bound:
            stray = along.min() if along.min() < 0 else along.max()
            raise IndexError(f"index {stray} is out of range for a size of {bound}")
    words = to_words(values.reshape(-1))
    if len(words) and (words == words[0]).all():
        words = words[:1]
    term = _core.build(shape, code_of(values.dtype), [along.astype(np.uint64) for along in lists], words)
    if term.count() == len(lists[0]):
        term.values = views.known_of(values)
    return term


def from_dense(data: object, rank: int, dtype: Code | None, absent: float | None = None, copy: bool = True) -> Term:
    """An entry for each element, but for those that are None, equal `absent`, or are hidden by a masked array."""
    array = np.asarray(data)
    if array.ndim != rank:
        wanted = "vector must have 1 dimension" if rank == 1 else "matrix must have 2 dimensions"
        if not array.ndim and not is_number(data):
            raise TypeError(f"cannot make entries of a value of type {type(data).__name__}")
        raise ValueError(f"the data of a {wanted}, not {array.ndim}")
    if array.dtype == object and hasattr(data, "columns") and any(isinstance(cell, str) for cell in array[:1].flat):
        raise TypeError("entries must be real numbers, not str; `Matrix.from_frame` takes a table of edges")
    if absent is None and array.size and array.dtype != object and not hasattr(data, "mask"):
        return views.of_dense(numbers(data, dtype), copy)
    stored = np.ones(array.shape, bool) if absent is None else array != absent if absent == absent else array == array
    if hasattr(data, "mask") and isinstance(data, np.ma.MaskedArray):
        stored &= ~np.ma.getmaskarray(data)
    if array.dtype == object:
        stored &= np.not_equal(array, np.array(None))
    if array.dtype == object or (dtype and not stored.all()):  # the others may not fit the type
        elements = np.asarray(data, object) if isinstance(data, list | tuple) else array
        values = numbers(elements[stored], dtype)
    else:
        values = numbers(data, dtype)[stored]
    return from_coordinates(values, np.nonzero(stored), array.shape)


def to_coordinates(term: Term) -> tuple[Array, tuple[Array, ...]]:
    """The values, and their indices along each axis, in order of position."""
    count = term.count()
    words, *indices = (np.empty(count, np.uint64) for _ in range(1 + len(term.shape)))
    _core.entries(term, indices, words)
    return from_words(words, term.dtype), tuple(along.view(np.int64) for along in indices)


def to_dense(term: Term, absent: float, copy: bool = True) -> Array:
    """Every position. The type is widened if it cannot hold `absent`. Unless it is to `copy`, it is read-only."""
    fits = term.dtype in FLOATS or (np.isfinite(absent) and np.array(absent).astype(term.dtype) == absent)
    dtype = term.dtype if fits else np.result_type(term.dtype, np.array(absent))
    if viewed := views.dense(term):
        cells, hole = viewed
        fills = hole is not None and (not fits or hole.tobytes() != np.array(absent).astype(dtype).tobytes())
        array = np.array(cells, dtype, order="C") if copy or fills else cells.astype(dtype, copy=False)
        if fills and hole is not None:
            array[cells.view(f"u{hole.itemsize}") == hole.view(f"u{hole.itemsize}")] = absent
    else:
        values, indices = to_coordinates(term)
        array = np.full(term.shape, absent, dtype)
        array[indices] = values
    if not copy:
        array.flags.writeable = False
    return array


def is_view(array: Array) -> bool:
    """Whether a result of `to_dense` is over the memory of its term."""
    return array.base is not None
