//! Blocks.

use mlir_sys::MlirBlock;

use crate::ffi::{self, handle, mlir, printed_by};
use crate::{Location, Op, Type, Value};

handle!(
    /// A list of ops, with arguments.
    Block,
    MlirBlock
);
printed_by!(Block, mlirBlockPrint);

impl<'m> Block<'m> {
    /// The op that holds it.
    pub fn parent(self) -> Option<Op<'m>> {
        Op::maybe(mlir!(mlirBlockGetParentOperation(self.raw)))
    }

    /// How many arguments it has.
    pub fn argument_count(self) -> usize {
        mlir!(mlirBlockGetNumArguments(self.raw)) as usize
    }

    /// One argument. Panics if there is none at `index`.
    #[track_caller]
    pub fn argument(self, index: usize) -> Value<'m> {
        assert!(index < self.argument_count(), "the block has no argument {index}");
        Value::wrap(mlir!(mlirBlockGetArgument(self.raw, index as isize)))
    }

    /// All arguments.
    pub fn arguments(self) -> impl DoubleEndedIterator<Item = Value<'m>> + ExactSizeIterator + Clone {
        (0..self.argument_count()).map(move |index| self.argument(index))
    }

    /// Adds an argument after the others.
    pub fn add_argument(self, ty: Type<'m>, location: Location<'m>) -> Value<'m> {
        Value::wrap(mlir!(mlirBlockAddArgument(self.raw, ty.raw, location.raw)))
    }

    /// The first op.
    pub fn first(self) -> Option<Op<'m>> {
        Op::maybe(mlir!(mlirBlockGetFirstOperation(self.raw)))
    }

    /// The last op.
    pub fn last(self) -> Option<Op<'m>> {
        // SAFETY: the block is live.
        Op::maybe(unsafe { ffi::blastoffBlockGetLastOperation(self.raw) })
    }

    /// The last op of a finished block. Panics if it is empty.
    #[track_caller]
    pub fn terminator(self) -> Op<'m> {
        self.last().expect("the block has a terminator")
    }

    /// The first operand of the terminator, which is the result of a region that gives one.
    #[track_caller]
    pub fn yielded(self) -> Value<'m> {
        self.terminator().operand(0)
    }

    /// The ops, in order. The one that was just given may be erased or moved.
    pub fn ops(self) -> impl Iterator<Item = Op<'m>> {
        std::iter::successors(self.first(), |op| op.next())
    }

    /// Takes the block out of its region, for the caller to put into another at once.
    pub(crate) fn detach(self) {
        if !mlir!(mlirBlockGetParentRegion(self.raw)).ptr.is_null() {
            mlir!(mlirBlockDetach(self.raw));
        }
    }
}
