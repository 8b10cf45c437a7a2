//! Operations.

use mlir_sys::MlirOperation;
use rustc_hash::FxHashSet;

use crate::ffi::{self, handle, interned, lend, mlir, printed_by};
use crate::{Attribute, Block, Diagnostic, Location, OpName, Type, Value};

handle!(
    /// An operation.
    Op,
    MlirOperation
);
printed_by!(Op, mlirOperationPrint);

impl<'m> Op<'m> {
    /// The full name, such as `arith.addi`.
    pub fn name(self) -> OpName<'m> {
        let name = mlir!(mlirOperationGetName(self.raw));
        OpName::new(interned(mlir!(mlirIdentifierStr(name))))
    }

    /// The name of its dialect.
    pub fn dialect(self) -> &'m str {
        self.name().dialect()
    }

    /// Where it came from.
    pub fn location(self) -> Location<'m> {
        Location::wrap(mlir!(mlirOperationGetLocation(self.raw)))
    }

    /// An error at this op.
    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.location(), message)
    }

    /// How many operands it has.
    pub fn operand_count(self) -> usize {
        mlir!(mlirOperationGetNumOperands(self.raw)) as usize
    }

    /// One operand. Panics if there is none at `index`.
    #[track_caller]
    pub fn operand(self, index: usize) -> Value<'m> {
        assert!(index < self.operand_count(), "{} has no operand {index}", self.name());
        Value::wrap(mlir!(mlirOperationGetOperand(self.raw, index as isize)))
    }

    /// All operands.
    pub fn operands(self) -> impl DoubleEndedIterator<Item = Value<'m>> + ExactSizeIterator + Clone {
        (0..self.operand_count()).map(move |index| self.operand(index))
    }

    /// The operands of one group, for an op with `AttrSizedOperandSegments`.
    pub fn segment(self, group: usize) -> Vec<Value<'m>> {
        let sizes = self.integers("operandSegmentSizes").unwrap_or_default();
        let start = sizes.iter().take(group).sum::<i64>() as usize;
        self.operands().skip(start).take(sizes.get(group).map_or(0, |&size| size as usize)).collect()
    }

    /// Replaces one operand.
    pub fn set_operand(self, index: usize, value: Value<'m>) {
        assert!(index < self.operand_count(), "{} has no operand {index}", self.name());
        mlir!(mlirOperationSetOperand(self.raw, index as isize, value.raw));
    }

    /// Replaces all operands, with any number of others.
    pub fn set_operands(self, values: &[Value<'m>]) {
        let raw: Vec<_> = values.iter().map(|value| value.raw).collect();
        mlir!(mlirOperationSetOperands(self.raw, raw.len() as isize, raw.as_ptr()));
    }

    /// Adds operands after those that it has.
    pub fn append_operands(self, more: impl IntoIterator<Item = Value<'m>>) {
        self.set_operands(&self.operands().chain(more).collect::<Vec<_>>());
    }

    /// How many results it has.
    pub fn result_count(self) -> usize {
        mlir!(mlirOperationGetNumResults(self.raw)) as usize
    }

    /// One result. Panics if there is none at `index`.
    #[track_caller]
    pub fn result(self, index: usize) -> Value<'m> {
        assert!(index < self.result_count(), "{} has no result {index}", self.name());
        Value::wrap(mlir!(mlirOperationGetResult(self.raw, index as isize)))
    }

    /// All results.
    pub fn results(self) -> impl DoubleEndedIterator<Item = Value<'m>> + ExactSizeIterator + Clone {
        (0..self.result_count()).map(move |index| self.result(index))
    }

    /// Its results, and then the arguments of its blocks.
    pub fn defined_values(self) -> impl Iterator<Item = Value<'m>> {
        self.results().chain(self.blocks().flat_map(Block::arguments))
    }

    /// Whether no result has a use.
    pub fn is_unused(self) -> bool {
        self.results().all(Value::is_unused)
    }

    /// An attribute, inherent or not.
    pub fn attribute(self, name: &str) -> Option<Attribute<'m>> {
        Attribute::maybe(mlir!(mlirOperationGetAttributeByName(self.raw, lend(name))))
    }

    /// All attributes, with their names.
    pub fn attributes(self) -> impl Iterator<Item = (&'m str, Attribute<'m>)> {
        (0..mlir!(mlirOperationGetNumAttributes(self.raw))).map(move |index| {
            assert!(index < mlir!(mlirOperationGetNumAttributes(self.raw)), "the attributes changed");
            let named = mlir!(mlirOperationGetAttribute(self.raw, index));
            (interned(mlir!(mlirIdentifierStr(named.name))), Attribute::wrap(named.attribute))
        })
    }

    /// Whether it has a unit attribute, or a true boolean one, of this name.
    pub fn flag(self, name: &str) -> bool {
        self.attribute(name).is_some_and(|attribute| attribute.as_integer() != Some(0))
    }

    /// The text of a string or symbol attribute.
    pub fn text(self, name: &str) -> Option<&'m str> {
        self.attribute(name)?.as_str()
    }

    /// The value of an integer attribute.
    pub fn integer(self, name: &str) -> Option<i64> {
        self.attribute(name)?.as_integer()
    }

    /// The elements of an attribute `array<i64: ...>` or `array<i32: ...>`.
    pub fn integers(self, name: &str) -> Option<Vec<i64>> {
        self.attribute(name)?.as_integers()
    }

    /// The elements of an attribute `[a, b, ...]`.
    pub fn array(self, name: &str) -> Option<Vec<Attribute<'m>>> {
        self.attribute(name)?.as_array()
    }

    /// The strings in an attribute `["a", "b", ...]`, with "" for any other element; empty if it is absent.
    pub fn texts(self, name: &str) -> Vec<&'m str> {
        self.array(name).into_iter().flatten().map(|text| text.as_str().unwrap_or_default()).collect()
    }

    /// The parameters and the results of a function.
    pub fn signature(self) -> Option<(Vec<Type<'m>>, Vec<Type<'m>>)> {
        self.attribute("function_type")?.as_type()?.signature()
    }

    /// The symbol that it defines.
    pub fn symbol(self) -> Option<&'m str> {
        self.text("sym_name")
    }

    /// Adds or replaces an attribute.
    pub fn set_attribute(self, name: &str, attribute: Attribute<'m>) {
        mlir!(mlirOperationSetAttributeByName(self.raw, lend(name), attribute.raw));
    }

    /// Removes an attribute, if it is there.
    pub fn remove_attribute(self, name: &str) {
        mlir!(mlirOperationRemoveAttributeByName(self.raw, lend(name)));
    }

    /// How many regions it has.
    pub fn region_count(self) -> usize {
        mlir!(mlirOperationGetNumRegions(self.raw)) as usize
    }

    /// The blocks of one region; none if there is no such region.
    pub fn region(self, index: usize) -> impl Iterator<Item = Block<'m>> {
        let region =
            (index < self.region_count()).then(|| mlir!(mlirOperationGetRegion(self.raw, index as isize)));
        let first = region.and_then(|region| Block::maybe(mlir!(mlirRegionGetFirstBlock(region))));
        std::iter::successors(first, |block| Block::maybe(mlir!(mlirBlockGetNextInRegion(block.raw))))
    }

    /// The first block of a region. Panics if it has none.
    #[track_caller]
    pub fn body(self, region: usize) -> Block<'m> {
        self.region(region).next().expect("the region has a block")
    }

    /// The blocks of all regions.
    pub fn blocks(self) -> impl Iterator<Item = Block<'m>> {
        (0..self.region_count()).flat_map(move |index| self.region(index))
    }

    /// Moves a block to the end of a region.
    pub fn append_block(self, region: usize, block: Block<'m>) {
        assert!(region < self.region_count(), "{} has no region {region}", self.name());
        block.detach();
        let region = mlir!(mlirOperationGetRegion(self.raw, region as isize));
        mlir!(mlirRegionAppendOwnedBlock(region, block.raw));
    }

    /// The blocks that it may branch to.
    pub fn successors(self) -> impl Iterator<Item = Block<'m>> {
        let count = mlir!(mlirOperationGetNumSuccessors(self.raw));
        (0..count).map(move |index| Block::wrap(mlir!(mlirOperationGetSuccessor(self.raw, index))))
    }

    /// The block that holds it. Panics for the module itself.
    #[track_caller]
    pub fn block(self) -> Block<'m> {
        Block::wrap(mlir!(mlirOperationGetBlock(self.raw)))
    }

    /// The op that holds it.
    pub fn parent(self) -> Option<Op<'m>> {
        Op::maybe(mlir!(mlirOperationGetParentOperation(self.raw)))
    }

    /// This op, its parent, and so on outwards.
    pub fn ancestors(self) -> impl Iterator<Item = Op<'m>> {
        std::iter::successors(Some(self), |op| op.parent())
    }

    /// This op or the one around it that stands directly in `block`.
    pub fn ancestor_in(self, block: Block<'m>) -> Option<Op<'m>> {
        self.ancestors().find(|op| mlir!(mlirOperationGetBlock(op.raw)).ptr == block.raw.ptr)
    }

    /// The op after it in its block.
    pub fn next(self) -> Option<Op<'m>> {
        Op::maybe(mlir!(mlirOperationGetNextInBlock(self.raw)))
    }

    /// The op before it in its block.
    pub fn previous(self) -> Option<Op<'m>> {
        // SAFETY: the op is live.
        Op::maybe(unsafe { ffi::blastoffOperationGetPrevious(self.raw) })
    }

    /// Whether it comes before another op of the same block.
    pub fn is_before(self, other: Op<'m>) -> bool {
        assert!(self.block() == other.block(), "only ops of one block are ordered");
        mlir!(mlirOperationIsBeforeInBlock(self.raw, other.raw))
    }

    /// Moves it to just before another op.
    pub fn move_before(self, other: Op<'m>) {
        assert!(other.ancestors().all(|op| op != self), "an op cannot move into itself");
        mlir!(mlirOperationMoveBefore(self.raw, other.raw));
    }

    /// Moves it to the end of a block.
    pub fn move_to_end(self, block: Block<'m>) {
        // Within itself it would belong to nothing, and outlive the module that frees what it uses.
        let mut around = block.parent().into_iter().flat_map(Op::ancestors);
        assert!(around.all(|op| op != self), "an op cannot move into itself");
        assert!(!mlir!(mlirOperationGetBlock(self.raw)).ptr.is_null(), "a module's own op cannot move");
        mlir!(mlirOperationRemoveFromParent(self.raw));
        mlir!(mlirBlockAppendOwnedOperation(block.raw, self.raw));
    }

    /// Visits this op and then all within it, in order. `visit` may erase or move the op that it is given.
    pub fn walk(self, visit: &mut impl FnMut(Op<'m>)) {
        let place = mlir!(mlirOperationGetBlock(self.raw)).ptr;
        visit(self);
        if mlir!(mlirOperationGetBlock(self.raw)).ptr == place {
            self.blocks().flat_map(Block::ops).for_each(|op| op.walk(visit));
        }
    }

    /// The ops within this one that pass a test, outer ones first.
    pub fn find_all(self, mut test: impl FnMut(Op<'m>) -> bool) -> Vec<Op<'m>> {
        let mut found = Vec::new();
        self.walk(&mut |op| found.extend((op != self && test(op)).then_some(op)));
        found
    }

    /// Whether any op within this one passes a test.
    pub fn contains(self, test: impl FnMut(Op<'m>) -> bool) -> bool {
        !self.find_all(test).is_empty()
    }

    /// The values from outside that its regions use, each once, in the order of their first use.
    pub fn captures(self) -> Vec<Value<'m>> {
        let (mut seen, mut captured) = (FxHashSet::default(), Vec::new());
        self.walk(&mut |op| {
            if op != self {
                captured.extend(op.operands().filter(|&value| seen.insert(value)));
                seen.extend(op.results());
            }
            seen.extend(op.blocks().flat_map(Block::arguments));
        });
        captured
    }
}
