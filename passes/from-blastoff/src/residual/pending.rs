//! Describing a [`Plain`] op.

use blastoff_ir::OpName;

use super::{Instruction, Literal, Operand, Plain, Residual, Scope, Type};

/// An op that is being described.
#[must_use = "an op is in the program only once it is recorded"]
pub(crate) struct Pending<'r, 'm> {
    residual: &'r Residual<'m>,
    op: Plain,
}

impl<'m> Residual<'m> {
    /// Starts an op in the innermost scope.
    pub(crate) fn op(&self, name: OpName<'static>) -> Pending<'_, 'm> {
        let (operands, segments, attributes, regions) = Default::default();
        Pending { residual: self, op: Plain { name, operands, segments, attributes, regions } }
    }
}

impl Pending<'_, '_> {
    pub(crate) fn operands(mut self, operands: impl IntoIterator<Item = Operand>) -> Self {
        self.op.operands.extend(operands);
        self
    }

    /// Gives all its operands, in groups.
    pub(crate) fn segments(mut self, groups: &[&[Operand]]) -> Self {
        self.op.segments = groups.iter().map(|group| group.len()).collect();
        self.operands(groups.concat())
    }

    pub(crate) fn attribute(mut self, name: &'static str, value: Literal) -> Self {
        self.op.attributes.push((name, value));
        self
    }

    pub(crate) fn flag(self, name: &'static str, is_set: bool) -> Self {
        if is_set { self.attribute(name, Literal::Unit) } else { self }
    }

    pub(crate) fn text(self, name: &'static str, text: impl AsRef<[u8]>) -> Self {
        self.attribute(name, Literal::Text(text.as_ref().to_vec()))
    }

    pub(crate) fn integer(self, name: &'static str, value: i64) -> Self {
        self.attribute(name, Literal::Integer(value))
    }

    pub(crate) fn regions(mut self, scopes: impl IntoIterator<Item = Scope>) -> Self {
        self.op.regions.extend(scopes);
        self
    }

    /// Records the op, and gives its results.
    pub(crate) fn results(self, types: impl IntoIterator<Item = Type>) -> Vec<Operand> {
        self.residual.record(Instruction::Other(self.op), types)
    }

    /// Records an op that has one result.
    pub(crate) fn value(self, ty: Type) -> Operand {
        self.results([ty])[0]
    }

    /// Records an op that has none.
    pub(crate) fn record(self) {
        self.results([]);
    }
}
