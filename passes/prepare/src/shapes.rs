//! Checks at run time that the operands of each op fit together, and marks the op `checked`.
//!
//! The size of a computed tensor is traced back to a tensor that is stored anyway, or to a number. So
//! neither a check nor the program's own `size` makes the optimiser store a product, and sizes that have
//! one origin need no check at all. No op changes a tensor's shape, so this holds for references too.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::is_fused;
use blastoff_dialects::ops::{graphblas, sparse_tensor, tensor};
use blastoff_dialects::types::{is_sparse, rank};
use blastoff_ir::{Builder, Compare, Module, Op, Value};
use rustc_hash::FxHashMap;

/// Where a size comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Size<'m> {
    Static(u64),
    Number(Value<'m>),
    /// That of a tensor along an axis.
    Of(Value<'m>, usize),
}

type Shape<'m> = Vec<Size<'m>>;

pub(crate) fn check(module: &Module) {
    let mut shapes = Shapes { module, known: FxHashMap::default(), asked: FxHashMap::default() };
    for op in module.op().find_all(|op| !is_fused(op)) {
        if let Some(shape) = shapes.visit(op) {
            let tensors = op.results().filter(|result| is_sparse(result.ty()));
            shapes.known.extend(tensors.map(|tensor| (tensor, shape.clone())));
        }
    }
}

struct Shapes<'m> {
    module: &'m Module,
    known: FxHashMap<Value<'m>, Shape<'m>>,
    asked: FxHashMap<(Value<'m>, usize), Value<'m>>,
}

impl<'m> Shapes<'m> {
    fn of(&self, tensor: Value<'m>) -> Shape<'m> {
        self.known.get(&tensor).cloned().unwrap_or_else(|| {
            let sizes = tensor.ty().shape().unwrap_or_default().into_iter().enumerate();
            sizes.map(|(axis, size)| size.map_or(Size::Of(tensor, axis), Size::Static)).collect()
        })
    }

    /// A tensor is asked its size where it is made, so that asking never keeps it alive.
    fn value(&mut self, b: Builder<'m>, size: Size<'m>) -> Value<'m> {
        match size {
            Size::Static(size) => b.index(size as i64),
            Size::Number(size) => size,
            Size::Of(tensor, axis) => *self.asked.entry((tensor, axis)).or_insert_with(|| {
                let first = || self.module.before(tensor.block().first().expect("a block has a terminator"));
                tensor.definition().map_or_else(first, |op| self.module.after(op)).size(tensor, axis)
            }),
        }
    }

    /// Checks that each pair of sizes is equal. The message has a `{}` for each of the two shapes.
    fn require(
        &mut self,
        op: Op<'m>,
        pairs: &[(Size<'m>, Size<'m>)],
        message: &str,
        shapes: [&[Size<'m>]; 2],
    ) {
        let b = self.module.before(op);
        let unsure = pairs.iter().filter(|(x, y)| x != y);
        let tests: Vec<_> =
            unsure.map(|&(x, y)| b.compare(Compare::Eq, self.value(b, x), self.value(b, y))).collect();
        let Some(fits) = tests.into_iter().reduce(|x, y| b.andi(x, y)) else { return };
        let mut holes = shapes.iter().map(|shape| vec!["{}"; shape.len()].join("x"));
        let message: String = message
            .split("{}")
            .flat_map(|text| [text.to_owned(), holes.next().unwrap_or_default()])
            .collect();
        let numbers: Vec<_> = shapes.concat().into_iter().map(|size| self.value(b, size)).collect();
        b.check(fits, &message, &numbers);
    }

    fn require_same(&mut self, op: Op<'m>, message: &str, x: &[Size<'m>], y: &[Size<'m>]) {
        let pairs: Vec<_> = x.iter().copied().zip(y.iter().copied()).collect();
        self.require(op, &pairs, message, [x, y]);
    }

    /// Checks the mask at `index`, if there is one, and marks the op.
    fn finish(&mut self, op: Op<'m>, index: usize, shape: Shape<'m>) -> Option<Shape<'m>> {
        if let Some(mask) = op.operands().nth(index) {
            self.require_same(
                op,
                "a mask of shape {} does not fit a result of shape {}",
                &self.of(mask),
                &shape,
            );
        }
        op.set_attribute("checked", self.module.unit_attribute());
        Some(shape)
    }

    /// Checks a shape against the static sizes in the type of the result.
    fn claim(&mut self, op: Op<'m>, shape: Shape<'m>) -> Shape<'m> {
        let declared = op.result(0).ty().shape().unwrap_or_default().into_iter().zip(&shape);
        let declared: Vec<_> =
            declared.map(|(declared, &size)| declared.map_or(size, Size::Static)).collect();
        self.require_same(op, "a tensor of shape {} cannot have a type of shape {}", &shape, &declared);
        declared
    }

    /// Checks an op, and gives the shape of the tensors that it makes if that follows from its operands.
    fn visit(&mut self, op: Op<'m>) -> Option<Shape<'m>> {
        let (b, name) = (self.module.before(op), op.name());
        let first = op.operands().next().filter(|first| rank(first.ty()) > 0).map(|first| self.of(first));
        match name {
            graphblas::SIZE | graphblas::NUM_ROWS | graphblas::NUM_COLS => {
                let size = self.value(b, first?[usize::from(name == graphblas::NUM_COLS)]);
                self.module.replace(op, &[size]);
                None
            }
            graphblas::TRANSPOSE => Some(first?.into_iter().rev().collect()),
            graphblas::APPLY_GENERIC
            | graphblas::SELECT_GENERIC
            | graphblas::SELECT
            | graphblas::CAST
            | graphblas::CONVERT_LAYOUT
            | graphblas::DUP
            | graphblas::MATRIX_SELECT_RANDOM
            | graphblas::UNIFORM_COMPLEMENT => first,
            graphblas::FROM_COO => Some(self.claim(op, op.operands().skip(2).map(Size::Number).collect())),
            // Dimensions of 1 may stretch, so the operands no longer tell.
            _ if op.flag("checked") => None,
            graphblas::SELECT_MASK => self.finish(op, 1, first?),
            graphblas::UNION_GENERIC
            | graphblas::INTERSECT_GENERIC
            | graphblas::UPDATE
            | graphblas::UPDATE_GENERIC => {
                let (x, y) = (first?, self.of(op.operand(1)));
                self.require_same(op, "the shapes {} and {} do not match", &x, &y);
                self.finish(op, 2, x)
            }
            graphblas::MATRIX_MULTIPLY_GENERIC => {
                let (x, y) = (first?, self.of(op.operand(1)));
                let (&inner, outer) = x.split_last()?;
                self.require(op, &[(inner, y[0])], "the shapes {} and {} cannot be multiplied", [&x, &y]);
                self.finish(op, 2, [outer, &y[1..]].concat())
            }
            graphblas::REDUCE_TO_VECTOR | graphblas::REDUCE_TO_VECTOR_GENERIC => {
                self.finish(op, 1, vec![first?[usize::from(op.integer("axis") == Some(0))]])
            }
            graphblas::DIAG => {
                let shape = first?;
                let message = "a matrix of {} rows and {} columns is not square, so it has no diagonal";
                if let [rows, columns] = shape[..] {
                    self.require_same(op, message, &[rows], &[columns]);
                }
                self.finish(op, 1, vec![shape[0]; 3 - shape.len()])
            }
            _ if matches!(op.name(), tensor::CAST | sparse_tensor::CONVERT)
                && is_sparse(op.result(0).ty()) =>
            {
                // A dense source is no place to ask.
                let is_known =
                    |size: &Size<'m>| !matches!(size, Size::Of(tensor, _) if !is_sparse(tensor.ty()));
                let shape = first.filter(|shape| shape.iter().all(is_known))?;
                Some(self.claim(op, shape))
            }
            _ => None,
        }
    }
}
