//! Builders: a place in a block, and a location for the ops that are made there.

mod arith;
mod control;
mod memory;

use std::ops::Deref;

use mlir_sys::{MlirBlock, MlirNamedAttribute, MlirType, MlirValue};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use self::arith::Compare;
pub use self::memory::Variable;
use crate::ffi::{lend, mlir};
use crate::{Attribute, Block, Location, Module, Op, OpName, Type, Value};

/// What stands for each value while ops are copied. A value that is not in it stands for itself.
pub type Mapping<'m> = FxHashMap<Value<'m>, Value<'m>>;

/// Makes ops at one place. It never moves: a nested region gets a builder of its own.
///
/// It dereferences to its module, for types and attributes.
#[derive(Clone, Copy)]
pub struct Builder<'m> {
    module: &'m Module,
    place: Place<'m>,
    location: Location<'m>,
}

#[derive(Clone, Copy)]
enum Place<'m> {
    End(Block<'m>),
    Before(Op<'m>),
}

impl Module {
    /// A builder that appends to a block.
    pub fn at_end<'m>(&'m self, block: Block<'m>, location: Location<'m>) -> Builder<'m> {
        Builder { module: self, place: Place::End(block), location }
    }

    /// A builder that inserts before an op, with that op's location.
    pub fn before<'m>(&'m self, op: Op<'m>) -> Builder<'m> {
        Builder { module: self, place: Place::Before(op), location: op.location() }
    }

    /// A builder that inserts between an op and what now follows it, with that op's location.
    pub fn after<'m>(&'m self, op: Op<'m>) -> Builder<'m> {
        let place = op.next().map_or_else(|| Place::End(op.block()), Place::Before);
        Builder { module: self, place, location: op.location() }
    }

    /// Hides a function from other modules.
    pub fn make_private<'m>(&'m self, function: Op<'m>) {
        function.set_attribute("sym_visibility", self.string_attribute("private"));
    }

    /// Gives the uses of an op's results to other values, and erases it.
    pub fn replace<'m>(&'m self, op: Op<'m>, values: &[Value<'m>]) {
        assert_eq!(op.result_count(), values.len(), "{} is replaced by as many values", op.name());
        op.results().zip(values).for_each(|(result, &value)| result.replace_uses(value));
        self.erase(op);
    }
}

impl<'m> Deref for Builder<'m> {
    type Target = &'m Module;

    fn deref(&self) -> &Self::Target {
        &self.module
    }
}

impl<'m> Builder<'m> {
    /// The module that it builds.
    pub fn module(self) -> &'m Module {
        self.module
    }

    /// The location that it gives to ops.
    pub fn location(self) -> Location<'m> {
        self.location
    }

    /// The same place, with another location.
    #[must_use]
    pub fn located(self, location: Location<'m>) -> Self {
        Self { location, ..self }
    }

    /// The block that it builds.
    pub fn block(self) -> Block<'m> {
        match self.place {
            Place::End(block) => block,
            Place::Before(op) => op.block(),
        }
    }

    /// A builder for a new block with these arguments, to become a region of an op.
    #[must_use]
    pub fn nested(self, arguments: &[Type<'m>]) -> Self {
        Self { place: Place::End(self.module.new_block(arguments, self.location)), ..self }
    }

    /// Starts an op.
    pub fn op<'n>(self, name: OpName<'n>) -> NewOp<'m, 'n> {
        let (operands, results, attributes, regions) = Default::default();
        NewOp { builder: self, name, operands, results, attributes, regions }
    }

    /// Moves an op here.
    pub fn adopt(self, op: Op<'m>) {
        match self.place {
            Place::End(block) => op.move_to_end(block),
            Place::Before(next) => op.move_before(next),
        }
    }

    fn insert(self, op: Op<'m>) -> Op<'m> {
        match self.place {
            Place::End(block) => mlir!(mlirBlockAppendOwnedOperation(block.raw, op.raw)),
            Place::Before(next) => {
                mlir!(mlirBlockInsertOwnedOperationBefore(next.block().raw, next.raw, op.raw))
            }
        }
        op
    }

    /// Copies an op here with its regions and location. What it uses is looked up in `mapping`, and its
    /// results are added.
    pub fn copy(self, op: Op<'m>, mapping: &mut Mapping<'m>) -> Op<'m> {
        let copy = self.insert(Op::wrap(mlir!(mlirOperationClone(op.raw))));
        copy.walk(&mut |inner| {
            for (index, operand) in inner.operands().enumerate() {
                if let Some(&mapped) = mapping.get(&operand) {
                    inner.set_operand(index, mapped);
                }
            }
        });
        mapping.extend(op.results().zip(copy.results()));
        copy
    }

    /// Copies the ops of a block here, and gives the operands of its terminator. Any `arguments` beyond those
    /// that the block takes are ignored.
    pub fn inline(
        self,
        block: Block<'m>,
        arguments: &[Value<'m>],
        mapping: &mut Mapping<'m>,
    ) -> Vec<Value<'m>> {
        mapping.extend(block.arguments().zip(arguments.iter().copied()));
        let terminator = block.terminator();
        for op in block.ops().take_while(|&op| op != terminator) {
            self.copy(op, mapping);
        }
        terminator.operands().map(|value| mapping.get(&value).copied().unwrap_or(value)).collect()
    }

    /// [Inlines](Self::inline) a block that gives one value, and gives that.
    pub fn evaluate(self, block: Block<'m>, arguments: &[Value<'m>]) -> Value<'m> {
        self.inline(block, arguments, &mut Mapping::default())[0]
    }

    /// As [`inline`](Self::inline), but moves the ops and leaves the block only its terminator.
    pub fn splice(self, block: Block<'m>, arguments: &[Value<'m>]) -> Vec<Value<'m>> {
        block.arguments().zip(arguments).for_each(|(argument, &value)| argument.replace_uses(value));
        let terminator = block.terminator();
        block.ops().take_while(|&op| op != terminator).for_each(|op| self.adopt(op));
        terminator.operands().collect()
    }
}

/// An op that is being described.
#[must_use = "an op exists only once it is built"]
pub struct NewOp<'m, 'n> {
    builder: Builder<'m>,
    name: OpName<'n>,
    operands: SmallVec<[MlirValue; 4]>,
    results: SmallVec<[MlirType; 2]>,
    attributes: SmallVec<[MlirNamedAttribute; 2]>,
    regions: SmallVec<[Option<MlirBlock>; 2]>,
}

impl<'m> NewOp<'m, '_> {
    /// Adds operands.
    pub fn operands(mut self, values: impl IntoIterator<Item = Value<'m>>) -> Self {
        self.operands.extend(values.into_iter().map(|value| value.raw));
        self
    }

    /// Gives all operands, in groups, to an op with `AttrSizedOperandSegments`.
    pub fn segments(self, groups: &[&[Value<'m>]]) -> Self {
        let sizes: Vec<_> = groups.iter().map(|group| group.len() as i32).collect();
        let sizes = self.builder.module.i32s_attribute(&sizes);
        self.operands(groups.concat()).attribute("operandSegmentSizes", sizes)
    }

    /// Adds results.
    pub fn results(mut self, types: impl IntoIterator<Item = Type<'m>>) -> Self {
        self.results.extend(types.into_iter().map(|ty| ty.raw));
        self
    }

    /// Adds an attribute, unless it is `None`.
    pub fn attribute(mut self, name: &str, attribute: impl Into<Option<Attribute<'m>>>) -> Self {
        if let Some(attribute) = attribute.into() {
            let name = mlir!(mlirIdentifierGet(self.builder.module.context().raw(), lend(name)));
            self.attributes.push(MlirNamedAttribute { name, attribute: attribute.raw });
        }
        self
    }

    /// Adds attributes, with their names.
    pub fn attributes<'a>(self, attributes: impl IntoIterator<Item = (&'a str, Attribute<'m>)>) -> Self {
        attributes.into_iter().fold(self, |op, (name, attribute)| op.attribute(name, attribute))
    }

    /// Adds a unit attribute if `set`.
    pub fn flag(self, name: &str, set: bool) -> Self {
        let unit = set.then(|| self.builder.module.unit_attribute());
        self.attribute(name, unit)
    }

    /// Adds a string attribute.
    pub fn text(self, name: &str, text: impl AsRef<[u8]>) -> Self {
        let text = self.builder.module.string_attribute(text);
        self.attribute(name, text)
    }

    /// Adds an `i64` attribute.
    pub fn integer(self, name: &str, value: i64) -> Self {
        let value = self.builder.module.i64_attribute(value);
        self.attribute(name, value)
    }

    /// Adds a region, which takes this block from wherever it is, or is empty.
    pub fn region(mut self, block: impl Into<Option<Block<'m>>>) -> Self {
        self.regions.push(block.into().map(|block| block.raw));
        self
    }

    /// Adds a region for each block.
    pub fn regions(self, blocks: impl IntoIterator<Item = Block<'m>>) -> Self {
        blocks.into_iter().fold(self, Self::region)
    }

    /// Makes the op.
    pub fn build(self) -> Op<'m> {
        let mut state = mlir!(mlirOperationStateGet(lend(self.name.as_str()), self.builder.location.raw));
        let regions: SmallVec<[_; 2]> = self.regions.iter().map(|_| mlir!(mlirRegionCreate())).collect();
        mlir!(mlirOperationStateAddOperands(
            &mut state,
            self.operands.len() as isize,
            self.operands.as_ptr()
        ));
        mlir!(mlirOperationStateAddResults(&mut state, self.results.len() as isize, self.results.as_ptr()));
        mlir!(mlirOperationStateAddAttributes(
            &mut state,
            self.attributes.len() as isize,
            self.attributes.as_ptr()
        ));
        mlir!(mlirOperationStateAddOwnedRegions(&mut state, regions.len() as isize, regions.as_ptr()));
        let op = self.builder.insert(Op::wrap(mlir!(mlirOperationCreate(&mut state))));
        for (index, block) in self.regions.into_iter().enumerate() {
            block.into_iter().for_each(|block| op.append_block(index, Block::wrap(block)));
        }
        op
    }

    /// Makes the op with one result, and gives that.
    pub fn value(self, ty: Type<'m>) -> Value<'m> {
        self.results([ty]).build().result(0)
    }
}
