//! SSA values and their uses.

use mlir_sys::MlirValue;

use crate::ffi::{handle, mlir, printed_by};
use crate::ops::arith;
use crate::{Attribute, Block, Location, Op, Type};

handle!(
    /// The result of an op, or the argument of a block.
    Value,
    MlirValue
);
printed_by!(Value, mlirValuePrint);

/// One operand of one op.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Use<'m> {
    /// The op that uses the value.
    pub op: Op<'m>,
    /// Which of its operands this is.
    pub index: usize,
}

impl<'m> Value<'m> {
    /// Its type.
    pub fn ty(self) -> Type<'m> {
        Type::wrap(mlir!(mlirValueGetType(self.raw)))
    }

    /// Changes its type, and nothing else.
    pub fn set_type(self, ty: Type<'m>) {
        mlir!(mlirValueSetType(self.raw, ty.raw));
    }

    /// Where it came from.
    pub fn location(self) -> Location<'m> {
        Location::wrap(mlir!(mlirValueGetLocation(self.raw)))
    }

    /// The op whose result it is.
    pub fn definition(self) -> Option<Op<'m>> {
        mlir!(mlirValueIsAOpResult(self.raw)).then(|| Op::wrap(mlir!(mlirOpResultGetOwner(self.raw))))
    }

    /// Its place among its op's results or its block's arguments.
    pub fn position(self) -> usize {
        match self.definition() {
            Some(_) => mlir!(mlirOpResultGetResultNumber(self.raw)) as usize,
            None => mlir!(mlirBlockArgumentGetArgNumber(self.raw)) as usize,
        }
    }

    /// The block in which it is defined.
    pub fn block(self) -> Block<'m> {
        self.definition().map_or_else(|| Block::wrap(mlir!(mlirBlockArgumentGetOwner(self.raw))), Op::block)
    }

    /// Whether it is defined somewhere in the regions of `op`.
    pub fn is_within(self, op: Op<'m>) -> bool {
        self.block().parent().is_some_and(|parent| parent.ancestors().any(|ancestor| ancestor == op))
    }

    /// Its value, if an `arith.constant` defines it.
    pub fn constant(self) -> Option<Attribute<'m>> {
        self.definition().filter(|op| op.name() == arith::CONSTANT)?.attribute("value")
    }

    /// Whether nothing uses it.
    pub fn is_unused(self) -> bool {
        mlir!(mlirValueGetFirstUse(self.raw)).ptr.is_null()
    }

    /// Its uses, in no particular order.
    pub fn uses(self) -> Vec<Use<'m>> {
        let mut uses = Vec::new();
        let mut operand = mlir!(mlirValueGetFirstUse(self.raw));
        while !operand.ptr.is_null() {
            let op = Op::wrap(mlir!(mlirOpOperandGetOwner(operand)));
            uses.push(Use { op, index: mlir!(mlirOpOperandGetOperandNumber(operand)) as usize });
            operand = mlir!(mlirOpOperandGetNextUse(operand));
        }
        uses
    }

    /// Makes all its users use another value.
    pub fn replace_uses(self, with: Value<'m>) {
        if self != with {
            mlir!(mlirValueReplaceAllUsesOfWith(self.raw, with.raw));
        }
    }
}
