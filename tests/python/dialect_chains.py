"""Random chains of ops of the graphblas dialect, each computed by python-graphblas as it is written down.

A chain keeps to what both define alike. So it leaves out the bitwise monoids, `any` of unequal values, integer
division by zero, and the extremes of nothing.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import graphblas as gb
import numpy as np

ELEMENTS = {"f64": "FP64", "f32": "FP32", "i64": "INT64", "i32": "INT32", "i8": "INT8"}
MONOIDS = ["plus", "times", "min", "max"]
MERGERS = [*MONOIDS, "first", "second"]
COMPARISONS = ["eq", "ne", "lt", "le", "gt", "ge"]
WIDTHS = "pointerBitWidth = 64, indexBitWidth = 64"
MATRIX = 'dimLevelType = ["dense", "compressed"], dimOrdering = affine_map<(i, j) -> ({})>'
HEADER = f"""\
#CSR = #sparse_tensor.encoding<{{{MATRIX.format("i, j")}, {WIDTHS}}}>
#CSC = #sparse_tensor.encoding<{{{MATRIX.format("j, i")}, {WIDTHS}}}>
#CV = #sparse_tensor.encoding<{{dimLevelType = ["compressed"], {WIDTHS}}}>
"""

Shape = tuple[int, ...]


@dataclass(frozen=True)
class Kind:
    """What a tensor's type says, and the sizes that it leaves open."""

    shape: Shape
    element: str
    layout: str

    def __str__(self) -> str:
        return f"tensor<{'?x' * len(self.shape)}{self.element}, #{self.layout}>"


@dataclass(frozen=True)
class Tensor:
    """A name in the program, and the peer's object. Two names may have one object."""

    name: str
    kind: Kind
    model: Any

    def is_tame(self) -> bool:
        """Whether its sums and products are exact, so that their order cannot matter."""
        values = self.model.to_coo()[-1]
        return self.kind.element[0] == "i" or bool(np.all((values == np.round(values)) & (abs(values) <= 50)))

    def arrays(self) -> list[list[float]]:
        """What `print_tensor` lists at level 4."""
        if self.kind.layout == "CV":
            arrays = [[0, self.model.nvals], *self.model.to_coo()]
        else:
            arrays = self.model.to_csr() if self.kind.layout == "CSR" else self.model.to_csc()
        return [[float(number) for number in array] for array in (self.kind.shape, *arrays)]


def binary(name: str) -> Any:
    """The peer's operator. Its comparisons that begin with `is` give numbers, as ours do."""
    return getattr(gb.binary, f"is{name}" if name in COMPARISONS else {"div": "cdiv"}.get(name, name))


def spell(value: float, element: str) -> str:
    return f"{value:.1f}" if element[0] == "f" else str(int(value))


class Chain:
    """A program, and the numbers of each line that it should print."""

    def __init__(self, seed: int, length: int) -> None:
        self.random = random.Random(seed)
        self.sizes = [self.random.randint(1, 9) for _ in range(2)]
        self.elements = self.random.sample(sorted(ELEMENTS), 2)
        self.functions: list[str] = []
        self.lines: list[str] = []
        self.printed: list[list[float]] = []
        self.pool: list[Tensor] = []
        for _ in range(length):
            self.random.choice(STEPS)(self)
        for tensor in self.pool[-3:] + self.random.sample(self.pool, min(2, len(self.pool))):
            self.show(tensor)

    def __str__(self) -> str:
        return "\n".join([HEADER, *self.functions, "func @main() {", *self.lines, "return\n}\n"])

    def emit(self, op: str) -> str:
        self.lines.append(f"%v{len(self.lines)} = {op}")
        return f"%v{len(self.lines) - 1}"

    def show(self, tensor: Tensor) -> None:
        self.lines.append(f"graphblas.print_tensor {tensor.name} {{level = 4}} : {tensor.kind}")
        self.printed += tensor.arrays()

    def show_number(self, op: str, element: str, value: float) -> None:
        name = self.emit(op)
        self.lines.append(f"graphblas.print {name} {{strings = []}} : {element}")
        self.printed.append([float(value)])

    def keep(self, op: str, kind: Kind, model: Any) -> Tensor:
        tensor = Tensor(self.emit(op), kind, model)
        self.pool.append(tensor)
        self.retire_wild()
        return tensor

    def retire_wild(self) -> None:
        for tensor in [tensor for tensor in self.pool if not tensor.is_tame()]:
            self.show(tensor)
        self.pool = [tensor for tensor in self.pool if tensor.is_tame()]

    def compute(self, op: str, kind: Kind, expression: Any, mask: Any = None) -> None:
        self.keep(op, kind, expression.new(dtype=ELEMENTS[kind.element], mask=mask))

    def kind(self, shape: Shape, element: str | None = None) -> Kind:
        layout = "CV" if len(shape) == 1 else self.random.choice(["CSR", "CSC"])
        return Kind(shape, element or self.random.choice(self.elements), layout)

    def shape(self, rank: int | None = None) -> Shape:
        return tuple(self.random.choices(self.sizes, k=rank or self.random.randint(1, 2)))

    def literal(self, kind: Kind) -> Tensor:
        density = self.random.choice([0.0, 0.2, 0.5, 0.5, 0.8, 1.0])
        places = [list(place) for place in np.ndindex(*kind.shape) if self.random.random() < density]
        values = [self.random.randint(-3, 4) for _ in places]
        listed = f"{places}, [{', '.join(spell(value, kind.element) for value in values)}]" if places else ""
        dense = f"tensor<{'x'.join(map(str, kind.shape))}x{kind.element}>"
        constant = self.emit(f"arith.constant sparse<{listed}> : {dense}")
        model = (gb.Vector if kind.layout == "CV" else gb.Matrix)(ELEMENTS[kind.element], *kind.shape)
        for place, value in zip(places, values, strict=True):
            model[tuple(place) if len(place) == 2 else place[0]] = value
        return self.keep(f"sparse_tensor.convert {constant} : {dense} to {kind}", kind, model)

    def pick(self, fits: Callable[[Kind], bool], otherwise: Kind) -> Tensor:
        """A tensor that fits, most often a recent one."""
        fitting = [tensor for tensor in self.pool if fits(tensor.kind)]
        if not fitting or self.random.random() < 0.1:
            return self.literal(otherwise)
        return fitting[-1] if self.random.random() < 0.6 else self.random.choice(fitting)

    def any(self, rank: int | None = None) -> Tensor:
        return self.pick(lambda kind: rank in (None, len(kind.shape)), self.kind(self.shape(rank)))

    def twin(self, tensor: Tensor) -> Tensor:
        others = [other for other in self.pool if other.kind == tensor.kind]
        return self.random.choice(others) if self.random.random() < 0.7 and others else self.literal(tensor.kind)

    def mask(self, kind: Kind, chance: float = 0.5) -> tuple[str, str, str, Any]:
        """Perhaps a mask of this shape and layout: its operand, its attribute, its type and the peer's."""
        if self.random.random() >= chance:
            return "", "mask_complement = false", "", None
        other = replace(kind, element=self.random.choice(self.elements))
        mask = self.pick(lambda it: (it.shape, it.layout) == (kind.shape, kind.layout), other)
        complement = self.random.random() < 0.5
        model = mask.model.dup().S
        attribute = f"mask_complement = {str(complement).lower()}"
        return f", {mask.name}", attribute, f", {mask.kind}", ~model if complement else model

    def number(self, element: str) -> tuple[str, Any]:
        value = self.random.choice([-2, -1, 1, 2, 3])
        constant = self.emit(f"constant {spell(value, element)} : {element}")
        return constant, gb.Scalar.from_value(value, ELEMENTS[element])

    def convert(self) -> None:
        a = self.any()
        kind = replace(a.kind, element=self.random.choice(self.elements))
        if kind != a.kind:
            self.keep(f"graphblas.cast {a.name} : {a.kind} to {kind}", kind, a.model.dup(ELEMENTS[kind.element]))
        else:
            self.keep(f"graphblas.dup {a.name} : {kind}", kind, a.model.dup())

    def rearrange(self) -> None:
        a = self.any(2)
        if self.random.random() < 0.5:
            kind = self.kind(a.kind.shape[::-1], a.kind.element)
            self.compute(f"graphblas.transpose {a.name} : {a.kind} to {kind}", kind, a.model.T)
        else:
            kind = self.kind(a.kind.shape, a.kind.element)
            model = a.model if kind == a.kind else a.model.dup()
            self.keep(f"graphblas.convert_layout {a.name} : {a.kind} to {kind}", kind, model)

    def diag(self) -> None:
        a = self.pick(lambda kind: len(set(kind.shape)) == 1, self.kind(self.shape(1)))
        kind = self.kind(a.kind.shape[:1] * (3 - len(a.kind.shape)), a.kind.element)
        self.keep(f"graphblas.diag {a.name} : {a.kind} to {kind}", kind, a.model.diag())

    def apply(self) -> None:
        a = self.any()
        name = self.random.choice(["abs", "ainv", "row", "minus", "div", *MERGERS, *COMPARISONS])
        kind = replace(a.kind, element="i8" if name in COMPARISONS else "i64" if name == "row" else a.kind.element)
        if name in ("abs", "ainv", "row"):
            operands, types = a.name, str(a.kind)
            result = a.model.apply(gb.indexunary.rowindex, 0) if name == "row" else a.model.apply(name)
        elif (thunk := self.number(a.kind.element)) and (name == "div" or self.random.random() < 0.5):
            operands, types = f"{a.name}, {thunk[0]}", f"{a.kind}, {a.kind.element}"
            result = a.model.apply(binary(name), right=thunk[1])
        else:
            operands, types = f"{thunk[0]}, {a.name}", f"{a.kind.element}, {a.kind}"
            result = a.model.apply(binary(name), left=thunk[1])
        in_place = kind == a.kind and self.random.random() < 0.3
        attributes = f'apply_operator = "{name}", in_place = {str(in_place).lower()}'
        op = f"graphblas.apply {operands} {{{attributes}}} : ({types}) to {kind}"
        if in_place:
            a.model << result
            self.keep(op, kind, a.model)
        else:
            self.compute(op, kind, result)

    def select(self) -> None:
        a = self.any()
        name = self.random.choice(COMPARISONS + ["triu", "tril"] * 2 * (len(a.kind.shape) - 1))
        if name in COMPARISONS:
            thunk, model = self.number(a.kind.element)
            operands, types = f"{a.name}, {thunk}", f"{a.kind}, {a.kind.element}"
            result = a.model.select(f"value{name}", model)
        else:
            operands, types, result = a.name, str(a.kind), a.model.select(name, 1 if name == "triu" else -1)
        self.compute(f'graphblas.select {operands} {{selector = "{name}"}} : {types} to {a.kind}', a.kind, result)

    def select_mask(self) -> None:
        a = self.any()
        mask, complement, mask_type, model = self.mask(a.kind, chance=1)
        op = f"graphblas.select_mask {a.name}{mask} {{{complement}}} : {a.kind}{mask_type} to {a.kind}"
        self.keep(op, a.kind, a.model.dup(mask=model))

    def uniform_complement(self) -> None:
        a = self.any()
        kind = replace(a.kind, element=self.random.choice(self.elements))
        (value, number), model = self.number(kind.element), a.model.dup(ELEMENTS[kind.element], clear=True)
        model(~a.model.S) << number
        self.keep(f"graphblas.uniform_complement {a.name}, {value} : {a.kind}, {kind.element} to {kind}", kind, model)

    def pairwise(self) -> None:
        a = self.any()
        b, op = self.twin(a), self.random.choice(["union", "intersect"])
        name = self.random.choice(MERGERS if op == "union" else [*MERGERS, "minus", "pair", *COMPARISONS])
        kind = replace(a.kind, element="i8") if name in COMPARISONS else a.kind
        mask, complement, mask_type, model = self.mask(kind)
        result = (a.model.ewise_add if op == "union" else a.model.ewise_mult)(b.model, binary(name))
        head = f'graphblas.{op} {a.name}, {b.name}{mask} {{{op}_operator = "{name}", {complement}}}'
        self.compute(f"{head} : ({a.kind}, {b.kind}{mask_type}) to {kind}", kind, result, model)

    def multiply(self) -> None:
        a = self.any()
        inner, element = a.kind.shape[-1], a.kind.element
        otherwise = self.kind((inner, *self.shape()[1:]), element)
        b = self.pick(lambda kind: (kind.shape[0], kind.element) == (inner, element), otherwise)
        add, times = self.random.choice(MONOIDS), self.random.choice([*MERGERS, "minus", "pair", *COMPARISONS])
        add = "any" if times == "pair" and self.random.random() < 0.5 else add
        semiring = gb.core.operator.get_semiring(getattr(gb.monoid, add), binary(times))[ELEMENTS[element]]
        shape = a.kind.shape[:-1] + b.kind.shape[1:]
        head = f"graphblas.matrix_multiply {a.name}, {b.name}"
        if not shape:
            op = f'{head} {{semiring = "{add}_{times}"}} : ({a.kind}, {b.kind}) to {element}'
            return self.show_number(op, element, a.model.inner(b.model, semiring).new().get(0))
        kind = self.kind(shape, element)
        mask, complement, mask_type, model = self.mask(self.kind(shape))
        product = a.model.vxm if a.kind.layout == "CV" else a.model.mxv if b.kind.layout == "CV" else a.model.mxm
        op = f'{head}{mask} {{semiring = "{add}_{times}", {complement}}} : ({a.kind}, {b.kind}{mask_type}) to {kind}'
        self.compute(op, kind, product(b.model, semiring), model)

    def reduce_to_vector(self) -> None:
        a, axis = self.any(2), self.random.randint(0, 1)
        name = self.random.choice([*MONOIDS, "count", "argmin", "argmax", "first", "last"])
        element = "i64" if name in ("count", "argmin", "argmax") else a.kind.element
        kind = self.kind((a.kind.shape[1 - axis],), element)
        mask, complement, mask_type, model = self.mask(kind)
        aggregator = getattr(gb.monoid if name in MONOIDS else gb.agg if name == "count" else gb.agg.ss, name)
        result = (a.model.reduce_rowwise if axis else a.model.reduce_columnwise)(aggregator).new(ELEMENTS[element])
        head = f'graphblas.reduce_to_vector {a.name}{mask} {{aggregator = "{name}", axis = {axis}, {complement}}}'
        self.keep(f"{head} : {a.kind}{mask_type} to {kind}", kind, result.dup(mask=model))

    def measure(self) -> None:
        a = self.any()
        name = self.random.choice(["equal", "count", "plus", *["min", "max"] * (a.model.nvals > 0)])
        if name == "equal":
            b = self.twin(a)
            self.show_number(f"graphblas.equal {a.name}, {b.name} : {a.kind}, {b.kind}", "i1", a.model.isequal(b.model))
        elif name == "count":
            self.show_number(f"graphblas.num_vals {a.name} : {a.kind}", "index", a.model.nvals)
        else:
            total = (a.model.reduce if a.kind.layout == "CV" else a.model.reduce_scalar)(name).new().get(0)
            op = f'graphblas.reduce_to_scalar {a.name} {{aggregator = "{name}"}} : {a.kind} to {a.kind.element}'
            self.show_number(op, a.kind.element, total)

    def alias(self) -> None:
        """A second name, which only the running program can tell the owner of."""
        a = self.any()
        b, count = self.twin(a), self.emit(f"graphblas.num_vals {a.name} : {a.kind}")
        test = self.emit(f"cmpi ugt, {count}, {self.emit('constant 3 : index')} : index")
        op = f"scf.if {test} -> ({a.kind}) {{ scf.yield {a.name} : {a.kind} }} else {{ scf.yield {b.name} : {a.kind} }}"
        self.keep(op, a.kind, a.model if a.model.nvals > 3 else b.model)

    def update(self) -> None:
        """An update that stands alone, in a loop or in a function."""
        out = self.any()
        new, name, erase = self.twin(out), self.random.choice([None, None, *MERGERS]), self.random.random() < 0.5
        other = replace(out.kind, element=self.random.choice(self.elements))
        masks = [it for it in self.pool if replace(it.kind, element="") == replace(out.kind, element="")]
        mask = self.random.choice([None, None, self.random.choice(masks or [out]), self.literal(other)])
        complement = self.random.random() < 0.5
        attributes = f"replace = {erase}, mask_complement = {complement}".lower()
        attributes += f', accumulate_operator = "{name}"' if name else ""
        operand, mask_type = (f"({mask.name})", f"({mask.kind})") if mask else ("", "")
        op = f"graphblas.update {new.name} -> {out.name}{operand} {{{attributes}}}"
        op += f" : {out.kind} -> {out.kind}{mask_type}"
        place = self.random.choice(["here", "loop", "function"])
        if place == "loop":
            bounds = [self.emit(f"constant {number} : index") for number in (0, 2, 1)]
            op = "scf.for %i = {} to {} step {} {{ {} }}".format(*bounds, op)
        elif place == "function":
            kinds = {it.name: str(it.kind) for it in (new, out, mask) if it}
            callee, parameters = f"@f{len(self.lines)}", ", ".join(map(": ".join, kinds.items()))
            self.functions.append(f"func {callee}({parameters}) {{\n{op}\nreturn\n}}")
            op = f"call {callee}({', '.join(kinds)}) : ({', '.join(kinds.values())}) -> ()"
        self.lines.append(op)
        for _ in range(2 if place == "loop" else 1):
            allowed = mask and (~mask.model.dup().S if complement else mask.model.dup().S)
            out.model(mask=allowed, accum=name and binary(name), replace=erase and bool(mask)) << new.model.dup()
        self.retire_wild()


STEPS: list[Callable[[Chain], None]] = [
    *[Chain.convert, Chain.diag, Chain.select_mask, Chain.uniform_complement, Chain.alias],
    *[Chain.rearrange, Chain.apply, Chain.select, Chain.pairwise, Chain.reduce_to_vector, Chain.measure] * 2,
    *[Chain.multiply, Chain.update] * 4,
]
