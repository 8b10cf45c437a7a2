"""Between terms and NumPy arrays. The native half deals only in arrays of 64-bit words."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from blastoff import _core
from blastoff._core import Term
from blastoff._dtypes import FLOATS, Code, code_of
from blastoff._operations import ANY, NONZERO, ONES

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
    array = np.asarray(indices)
    if array.ndim != 1 or (array.dtype.kind not in "iu" and array.size):
        found = f"{array.ndim} dimensions of {array.dtype}" if array.ndim else type(indices).__name__
        raise TypeError(f"indices must be an integer, a slice or a list of integers, not {found}")
    return array


def numbers(values: object, dtype: Code | None) -> Array:
    """Values as an array of one of our types, in the machine's byte order."""
    array = np.asarray(values)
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
        term.values = ONES if (values == 1).all() else NONZERO if values.all() else ANY
    return term


def from_dense(data: object, rank: int, dtype: Code | None, absent: float | None = None) -> Term:
    """An entry for each element, but for those that equal `absent` or that a masked array hides."""
    array = numbers(data, dtype)
    if array.ndim != rank:
        raise ValueError(
            f"the data of a {'vector' if rank == 1 else 'matrix'} must have {rank} dimensions, not {array.ndim}"
        )
    stored = np.ones(array.shape, bool) if absent is None else array != absent if absent == absent else array == array
    if hasattr(data, "mask") and isinstance(data, np.ma.MaskedArray):
        stored &= ~np.ma.getmaskarray(data)
    return from_coordinates(array[stored], np.nonzero(stored), array.shape)


def to_coordinates(term: Term) -> tuple[Array, tuple[Array, ...]]:
    """The values, and their indices along each axis, in order of position."""
    count = term.count()
    words, *indices = (np.empty(count, np.uint64) for _ in range(1 + len(term.shape)))
    _core.entries(term, indices, words)
    return from_words(words, term.dtype), tuple(along.view(np.int64) for along in indices)


def to_dense(term: Term, absent: float) -> Array:
    """Every position. The type is widened if it cannot hold `absent`."""
    values, indices = to_coordinates(term)
    fits = term.dtype in FLOATS or (np.isfinite(absent) and np.array(absent).astype(term.dtype) == absent)
    array = np.full(term.shape, absent, term.dtype if fits else np.result_type(term.dtype, np.array(absent)))
    array[indices] = values
    return array
