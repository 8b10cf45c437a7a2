//! Ops on dense tensors, whose values have the types of memrefs by now.
//!
//! A tensor is a memref that nothing writes while the tensor may still be read. So tensors share memrefs
//! freely, and whatever crosses to or from the program's own memrefs is copied.

use blastoff_dialects::ops::{
    arith, bufferization, graphblas, linalg, math, memref, scf, sparse_tensor, tensor,
};
use blastoff_dialects::types::rank;
use blastoff_ir::{Attribute, Builder, Module, Op, Type, TypeKind, Value};
use rustc_hash::FxHashSet;

use super::sparse::from_array;
use crate::Result;
use crate::arrays::{Arrays, free_if_local};

pub(super) struct Dense<'m> {
    module: &'m Module,
    /// The memrefs that were allocated for tensors, in order.
    allocated: Vec<Value<'m>>,
    /// The memrefs that stand for one tensor only.
    unshared: FxHashSet<Value<'m>>,
    symbols: FxHashSet<String>,
}

fn is_array(value: Value<'_>) -> bool {
    value.ty().kind() == TypeKind::MemRef
}

/// Gives a `graphblas.print` a sparse tensor that stores every position in place of each dense one.
pub(super) fn print_as_sparse<'m>(b: Builder<'m>, op: Op<'m>) {
    for (index, array) in op.operands().enumerate().filter(|operand| is_array(operand.1)) {
        match rank(array.ty()) {
            0 => op.set_operand(index, b.read(array, &[])),
            1 | 2 => op.set_operand(index, from_array(b, array, true)),
            _ => {}
        }
    }
}

impl<'m> Dense<'m> {
    pub(super) fn new(module: &'m Module) -> Self {
        let symbols = module.body().ops().filter_map(Op::symbol).map(str::to_owned).collect();
        Self { module, allocated: Vec::new(), unshared: FxHashSet::default(), symbols }
    }

    /// Frees the memrefs of the tensors that do not outlive their blocks.
    pub(super) fn free_locals(self) {
        for array in self.allocated {
            free_if_local(self.module.before(array.block().terminator()).located(array.location()), array);
        }
    }

    /// What stands for the results of an op, if it is one on dense tensors.
    pub(super) fn lower(&mut self, b: Builder<'m>, op: Op<'m>) -> Result<Option<Vec<Value<'m>>>> {
        if !op.operands().chain(op.results()).any(is_array) {
            return Ok(None);
        }
        let operands: Vec<_> = op.operands().collect();
        let Some(result) = op.results().next() else {
            return match op.name() {
                graphblas::PRINT if operands.iter().any(|operand| rank(operand.ty()) > 2) => {
                    Err(op.error("a dense tensor can be printed only if its rank is at most 2"))
                }
                graphblas::PRINT => {
                    print_as_sparse(b, op);
                    Ok(None)
                }
                bufferization::DEALLOC_TENSOR => Ok(Some(Vec::new())),
                bufferization::MATERIALIZE_IN_DESTINATION => {
                    b.op(memref::COPY).operands(operands).build();
                    Ok(Some(Vec::new()))
                }
                linalg::FILL if operands.len() == 2 => {
                    fill(b, operands[1], |b, _| b.convert(operands[0], operands[1].ty().element()));
                    Ok(Some(Vec::new()))
                }
                _ => Ok(None),
            };
        };
        Ok(self.value(b, op, &operands, result).map(|value| vec![value]))
    }

    fn value(
        &mut self,
        b: Builder<'m>,
        op: Op<'m>,
        operands: &[Value<'m>],
        result: Value<'m>,
    ) -> Option<Value<'m>> {
        let ty = result.ty();
        let renamed = |name| b.op(name).operands(op.operands()).value(ty);
        Some(match op.name() {
            tensor::EXTRACT => renamed(memref::LOAD),
            tensor::DIM => renamed(memref::DIM),
            tensor::RANK => renamed(memref::RANK),
            graphblas::SIZE | graphblas::NUM_ROWS => b.extents(operands[0])[0],
            graphblas::NUM_COLS => b.extents(operands[0])[1],
            tensor::CAST => b.reinterpret(operands[0], ty),
            sparse_tensor::CONVERT => {
                self.mapped(b, ty, operands[0], |b, at| b.convert(b.read(operands[0], at), ty.element()))
            }
            bufferization::TO_TENSOR => self.copy(b, operands[0], ty),
            bufferization::TO_BUFFER => {
                let plain = self.module.memref_type(&ty.shape()?, ty.element());
                let copy = self.copy(b, operands[0], plain);
                b.reinterpret(copy, ty)
            }
            // The program frees this one itself.
            bufferization::CLONE => {
                let plain = self.module.memref_type(&ty.shape()?, ty.element());
                b.reinterpret(duplicate(b, operands[0], plain), ty)
            }
            tensor::EMPTY => self.own(b.allocate(ty, operands)),
            tensor::SPLAT => fill(b, self.own(b.allocate(ty, &operands[1..])), |_, _| operands[0]),
            tensor::GENERATE => {
                fill(b, self.own(b.allocate(ty, operands)), |b, position| b.splice(op.body(0), position)[0])
            }
            linalg::FILL if operands.len() == 2 => {
                self.mapped(b, ty, operands[1], |b, _| b.convert(operands[0], ty.element()))
            }
            tensor::FROM_ELEMENTS => {
                let array = self.own(b.allocate(ty, &[]));
                let shape: Vec<_> = ty.shape()?.into_iter().flatten().collect();
                for (number, &value) in (0..).zip(operands) {
                    let at = |axis: usize| number / shape[axis + 1..].iter().product::<u64>() % shape[axis];
                    b.write(
                        array,
                        &(0..shape.len()).map(|axis| b.index(at(axis) as i64)).collect::<Vec<_>>(),
                        value,
                    );
                }
                array
            }
            tensor::INSERT => {
                let array =
                    if self.take_over(op, operands[1]) { operands[1] } else { self.copy(b, operands[1], ty) };
                b.write(array, &operands[2..], operands[0]);
                array
            }
            arith::CONSTANT => self.constant(b, op, result)?,
            arith::SELECT if !is_array(operands[0]) => return None,
            _ if matches!(op.dialect(), arith::DIALECT | math::DIALECT) => {
                let like = operands.iter().copied().find(|&operand| is_array(operand))?;
                self.mapped(b, ty, like, |b, position| {
                    let element =
                        |&operand| if is_array(operand) { b.read(operand, position) } else { operand };
                    let scalar = b.op(op.name()).operands(operands.iter().map(element));
                    scalar.attributes(op.attributes()).value(ty.element())
                })
            }
            _ => return None,
        })
    }

    /// Notes that a new array stands for one tensor, and is to be freed.
    fn own(&mut self, array: Value<'m>) -> Value<'m> {
        self.allocated.push(array);
        self.unshared.insert(array);
        array
    }

    /// A new array with the sizes of `like`.
    fn mapped(
        &mut self,
        b: Builder<'m>,
        ty: Type<'m>,
        like: Value<'m>,
        element: impl FnOnce(Builder<'m>, &[Value<'m>]) -> Value<'m>,
    ) -> Value<'m> {
        fill(b, self.own(b.allocate_sized(ty, &b.extents(like))), element)
    }

    fn copy(&mut self, b: Builder<'m>, source: Value<'m>, ty: Type<'m>) -> Value<'m> {
        self.own(duplicate(b, source, ty))
    }

    /// Whether a `tensor.insert` may write its destination, because nothing can read that afterwards.
    ///
    /// A loop that only passes its tensor from one insertion to the next gets a copy of its own at the start.
    fn take_over(&mut self, op: Op<'m>, array: Value<'m>) -> bool {
        let is_earlier_access = |user: Op<'m>| {
            let is_access = matches!(user.name(), memref::LOAD | memref::STORE | memref::DIM | memref::COPY);
            is_access && user.ancestor_in(op.block()).is_some_and(|user| user.is_before(op))
        };
        let is_last_use = array.uses().iter().all(|used| used.op == op || is_earlier_access(used.op));
        if array.block() != op.block() || !is_last_use {
            return false;
        }
        let around = op.parent().filter(|around| around.name() == scf::FOR && array.definition().is_none());
        if let Some(around) = around.filter(|_| !self.unshared.contains(&array)) {
            let next = op.block().terminator().operand(array.position() - 1);
            let is_inserted = next
                .definition()
                .is_some_and(|last| last.name() == tensor::INSERT && last.block() == op.block());
            if is_inserted && next.uses().len() == 1 {
                let initial = array.position() + 2;
                around.set_operand(
                    initial,
                    self.copy(self.module.before(around), around.operand(initial), array.ty()),
                );
                self.unshared.insert(array);
            }
        }
        self.unshared.contains(&array)
    }

    fn constant(&mut self, b: Builder<'m>, op: Op<'m>, result: Value<'m>) -> Option<Value<'m>> {
        let (constant, ty) = (op.attribute("value")?, result.ty());
        if result.is_unused() {
            return Some(result);
        }
        if let Some((coordinates, values)) = constant.as_sparse() {
            let (coordinates, values) = (self.global(b, coordinates)?, self.global(b, values)?);
            let array = self.own(b.allocate(ty, &[]));
            b.for_range(b.index(0), b.extents(values)[0], |b, entry| {
                let coordinate =
                    |axis| b.read(coordinates, &[entry, b.index(axis)][..rank(coordinates.ty())]);
                let position = (0..rank(ty) as i64).map(|axis| b.convert(coordinate(axis), b.index_type()));
                b.write(array, &position.collect::<Vec<_>>(), b.load(values, entry));
            });
            return Some(array);
        }
        self.global(b, constant)
    }

    fn global(&mut self, b: Builder<'m>, constant: Attribute<'m>) -> Option<Value<'m>> {
        let module = self.module;
        let ty = module.memref_type(&constant.ty()?.shape()?, constant.ty()?.element());
        let mut names = (self.symbols.len()..).map(|number| format!("constant{number}"));
        let name = names.find(|name| self.symbols.insert(name.clone()))?;
        let global = module.at_end(module.body(), b.location()).op(memref::GLOBAL).text("sym_name", &name);
        let global = global.text("sym_visibility", "private").flag("constant", true);
        global.attribute("type", module.type_attribute(ty)).attribute("initial_value", constant).build();
        Some(b.op(memref::GET_GLOBAL).attribute("name", module.symbol_attribute(&name)).value(ty))
    }
}

/// A new array of type `ty` with the elements of another.
fn duplicate<'m>(b: Builder<'m>, source: Value<'m>, ty: Type<'m>) -> Value<'m> {
    let copy = b.allocate_sized(ty, &b.extents(source));
    b.op(memref::COPY).operands([source, copy]).build();
    copy
}

/// Writes every element of an array, and gives the array.
fn fill<'m>(
    b: Builder<'m>,
    array: Value<'m>,
    element: impl FnOnce(Builder<'m>, &[Value<'m>]) -> Value<'m>,
) -> Value<'m> {
    b.for_all(&b.extents(array), |b, position| b.write(array, position, element(b, position)));
    array
}
