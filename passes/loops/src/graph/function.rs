//! Scalar regions, which are inlined wherever a kernel applies them.

use blastoff_abi::plan::Axis;
use blastoff_dialects::formula::is_calculation;
use blastoff_ir::{Attribute, Block, Value};

use crate::runtime::calls_out;

/// A position that a region is told.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    pub(crate) axis: Axis,
    /// An axis as long as the formula's own dimension. If that is 1 it is stretched, and the position is 0.
    pub(crate) own: Axis,
}

/// A region of a formula.
#[derive(Clone, Debug)]
pub(crate) struct Function<'m> {
    pub(crate) block: Block<'m>,
    /// The values from outside that it uses.
    pub(crate) captures: Vec<Value<'m>>,
    /// The positions that follow its values among its arguments. `None` is position 0.
    pub(crate) positions: Vec<Option<Position>>,
    /// Whether it is short, and harmless to run on any values.
    pub(crate) speculable: bool,
    /// Whether it may call the runtime.
    pub(crate) calls_out: bool,
}

impl<'m> Function<'m> {
    pub(crate) fn new(block: Block<'m>) -> Self {
        let owner = block.parent().expect("a formula's region belongs to it");
        let (mut captures, mut speculable, mut calls) = (Vec::new(), true, false);
        for op in block.ops() {
            op.walk(&mut |op| {
                speculable &= is_calculation(op);
                calls |= calls_out(op);
                for operand in op.operands().filter(|operand| !operand.is_within(owner)) {
                    captures.extend((!captures.contains(&operand)).then_some(operand));
                }
            });
        }
        Self { block, captures, positions: Vec::new(), speculable, calls_out: calls }
    }

    /// Whether it looks at one of its arguments.
    pub(crate) fn reads(&self, argument: usize) -> bool {
        argument < self.block.argument_count() && !self.block.argument(argument).is_unused()
    }

    /// Whether it looks at any argument after so many values.
    pub(crate) fn reads_positions(&self, values: usize) -> bool {
        (values..self.block.argument_count()).any(|argument| self.reads(argument))
    }

    /// The constant that it always gives.
    pub(crate) fn constant(&self) -> Option<Attribute<'m>> {
        self.block.terminator().operand(0).constant().filter(|_| !self.calls_out)
    }
}
