//! The roles that `graphblas.yield` gives to regions.

use crate::ops::graphblas;
use blastoff_ir::{Block, Builder, Op, Type, Value};

/// The kind of a `graphblas.yield`, numbered as in `Formulas.td`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each op says what its roles mean")]
pub enum Role {
    TransformOut = 2,
    SelectOut = 5,
    AddIdentity = 6,
    Add = 7,
    Mult = 9,
    AggIdentity = 10,
    Agg = 11,
    Accumulate = 12,
    Result = 13,
    Times = 14,
}

impl Role {
    /// Whether this is the role of a block.
    pub(crate) fn is_of(self, block: Block<'_>) -> bool {
        Self::kind_of(block) == Some(self as i64)
    }

    /// The number of a block's role.
    pub(super) fn kind_of(block: Block<'_>) -> Option<i64> {
        block.last().filter(|end| end.name() == graphblas::YIELD)?.integer("kind")
    }

    /// The region of an op that has this role.
    pub fn region_of(self, op: Op<'_>) -> Option<Block<'_>> {
        op.blocks().find(|&block| self.is_of(block))
    }

    /// Ends a builder's block with this role, and gives the block.
    pub fn end<'m>(self, b: Builder<'m>, values: &[Value<'m>]) -> Block<'m> {
        b.op(graphblas::YIELD).integer("kind", self as i64).operands(values.iter().copied()).build();
        b.block()
    }

    /// Builds a region with this role, for an op that `b` is about to make.
    pub fn region<'m>(
        self,
        b: Builder<'m>,
        arguments: &[Type<'m>],
        body: impl FnOnce(Builder<'m>, &[Value<'m>]) -> Value<'m>,
    ) -> Block<'m> {
        let inner = b.nested(arguments);
        self.end(inner, &[body(inner, &inner.block().arguments().collect::<Vec<_>>())])
    }

    /// A copy of a region, with this role.
    pub fn copy<'m>(self, b: Builder<'m>, region: Block<'m>) -> Block<'m> {
        let arguments: Vec<_> = region.arguments().map(Value::ty).collect();
        self.region(b, &arguments, |b, arguments| b.evaluate(region, arguments))
    }
}

impl std::fmt::Display for Role {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::TransformOut => "transform_out",
            Self::SelectOut => "select_out",
            Self::AddIdentity => "add_identity",
            Self::Add => "add",
            Self::Mult => "mult",
            Self::AggIdentity => "agg_identity",
            Self::Agg => "agg",
            Self::Accumulate => "accumulate",
            Self::Result => "result",
            Self::Times => "times",
        })
    }
}
