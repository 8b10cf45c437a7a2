"""The names of vertices, and how containers that have them meet by name.

Each axis of a container may have names. Where two named axes meet, the second is put in the order of the first, and
it is an error if they do not hold the same names. An axis without names meets any other by position.
"""

from collections.abc import Hashable, Iterable
from functools import cached_property
from numbers import Integral
from typing import NamedTuple, TypeAlias

from blastoff._core import Term
from blastoff._indexing import Selection, is_integer

REMEMBERED_ORDERS = 8


class Names(tuple[Hashable, ...]):
    """The name of each position along an axis."""

    @cached_property
    def positions(self) -> dict[Hashable, int]:
        """The position of each name."""
        return {name: position for position, name in enumerate(self)}

    @cached_property
    def _orders(self) -> dict[int, tuple["Names", list[int] | None]]:
        """The last answers of `order_in`, by the identity of what was asked about, as a loop asks in each round."""
        return {}

    def holds_those_of(self, other: "Names") -> bool:
        """Whether the two have the same names, once each, in any order."""
        return len(self) == len(other) == len(self.positions) and self.positions.keys() == other.positions.keys()

    def order_in(self, other: "Names") -> list[int] | None:
        """Where each of these names is among `other`, or None if the two are in one order already."""
        if self is other:
            return None
        if (known := self._orders.get(id(other))) is None:
            if len(self._orders) >= REMEMBERED_ORDERS:
                self._orders.clear()
            known = self._orders[id(other)] = other, self._find_in(other)
        return known[1]

    def _find_in(self, other: "Names") -> list[int] | None:
        if self == other:
            return None
        if self.holds_those_of(other):
            return [other.positions[name] for name in self]
        strays = [name for one, two in [(self, other), (other, self)] for name in one if name not in two.positions]
        cause = f"only one has {strays[0]!r}" if strays else "a name comes twice"
        raise ValueError(f"cannot match the operands by name: {cause}; to go by position, set `nodes` to None on one")

    def __reduce__(self) -> tuple[object, ...]:
        return tuple, (tuple(self),)


Axes: TypeAlias = tuple[Names | None, ...]


class Labels(NamedTuple):
    """What a container knows of its graph, besides its entries."""

    axes: Axes
    # The names that its values stand for, if they are positions of vertices, as the parents of a search are.
    values: Names | None = None
    # Whether it comes of a graph whose edges have no direction.
    is_undirected: bool = False
    # Whether its values come of the sums of parallel edges, and so are no lengths.
    is_summed: bool = False


UNLABELLED = {1: Labels((None,)), 2: Labels((None, None))}


def as_names(names: Iterable[Hashable] | None) -> Names | None:
    """Any names as ours."""
    return names if names is None or isinstance(names, Names) else Names(names)


def distinct(names: Names) -> Names:
    """Names that a user gives, which must tell the vertices apart."""
    if len(names.positions) < len(names):
        twice = next(name for position, name in enumerate(names) if names.positions[name] != position)
        raise ValueError(f"two vertices are both named {twice!r}")
    return names


def of_vertices(names: Names | None, shape: tuple[int, ...]) -> Axes:
    """Names for the rows, which those of a square matrix share with its columns."""
    if names is not None and len(names) != shape[0]:
        count = "there is 1 name" if len(names) == 1 else f"there are {len(names)} names"
        raise ValueError(f"{count} for {shape[0]} vertices")
    return tuple(names if size == shape[0] else None for size in shape)


def joined(first: Axes, second: Axes) -> Axes:
    """The names of a result: those of its first operand, or where that has none, of its second."""
    if first is second or len(first) != len(second):
        return first
    return tuple(theirs if ours is None else ours for ours, theirs in zip(first, second, strict=True))


def aligned(term: Term, own: Axes, wanted: Axes) -> Term:
    """A term whose axes have their `own` names, with each put in the order that is `wanted`."""
    if own is wanted or len(own) != len(wanted):
        return term
    orders = [
        None if ours is None or theirs is None else theirs.order_in(ours)
        for ours, theirs in zip(own, wanted, strict=True)
    ]
    if not any(orders):
        return term
    return Selection(tuple(order or slice(None) for order in orders), term.shape).extracted(term)


def renamed(term: Term, own: Axes, names: Names) -> tuple[Term, Axes]:
    """A term under the `names` that a user gives. If those are its own in another order, its entries follow them."""
    axes = of_vertices(names, term.shape)
    kept = tuple(new if old and new and new.holds_those_of(old) else None for old, new in zip(own, axes, strict=True))
    return aligned(term, own, kept), joined(axes, own)


def position_of(name: Hashable, names: Names | None) -> int:
    """Where a vertex is along an axis."""
    if names is None:
        raise TypeError(f"cannot look up {name!r}, as the vertices have no names; set `nodes`")
    return names.positions[name]


def positional(key: object, names: Names | None) -> object:
    """The subscript of one axis, with positions in place of any names. An integer is a position already."""
    if names is None or isinstance(key, int | slice) or key is ... or is_integer(key):
        return key
    if isinstance(key, str) or (isinstance(key, Hashable) and key in names.positions):
        return names.positions[key]
    is_listed = isinstance(key, list | tuple) or getattr(getattr(key, "dtype", None), "kind", None) in ("U", "O")
    if is_listed and not all(isinstance(it, Integral) for it in key):  # type: ignore[attr-defined]
        return [names.positions[name] for name in key]  # type: ignore[attr-defined]
    return key


def selected(axes: Axes, selection: Selection) -> Axes:
    """The names along each axis that a selection has."""
    return tuple(
        names if names is None or axis.positions is None else Names(map(names.__getitem__, axis.picked))
        for names, axis in zip(axes, selection.axes, strict=True)
        if not axis.is_single
    )
