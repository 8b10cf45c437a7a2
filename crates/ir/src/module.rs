//! A module owns IR, and is the only thing that frees it.

use std::cell::RefCell;
use std::fmt;

use melior::pass::PassManager;
use mlir_sys::{MlirBlock, MlirModule};

use crate::ffi::{self, lend, mlir};
use crate::{Block, Context, Diagnostic, Location, Op, Type};

/// A top-level `builtin.module`, with all that was made for it.
pub struct Module {
    raw: MlirModule,
    /// Blocks that were made outside any op. Those that are still outside are garbage.
    loose: RefCell<Vec<MlirBlock>>,
    /// Where erased ops wait until no handle can refer to them.
    erased: MlirBlock,
    reported: RefCell<Vec<Diagnostic>>,
    context: Context,
}

/// How to print a module.
#[derive(Clone, Copy, Debug, Default)]
pub struct Printing {
    /// Use the quoted form, which needs no knowledge of the dialects.
    pub generic: bool,
    /// Print each op's location.
    pub locations: bool,
}

fn empty_block() -> MlirBlock {
    mlir!(mlirBlockCreate(0, std::ptr::null(), std::ptr::null()))
}

impl Module {
    /// An empty module.
    pub fn new(context: &Context) -> Self {
        let location = mlir!(mlirLocationUnknownGet(context.raw()));
        Self::own(context, mlir!(mlirModuleCreateEmpty(location)))
    }

    /// Parses and verifies MLIR text. `name` is the file in its locations.
    pub fn parse(context: &Context, name: &str, text: &str) -> Result<Self, Vec<Diagnostic>> {
        // SAFETY: the text is followed by a zero byte, and outlives the call.
        let parse = |text| unsafe { ffi::blastoffModuleParse(context.raw(), text, lend(name)) };
        let (raw, diagnostics) = context.capture(|| ffi::lend_to_parser(text, parse));
        if raw.ptr.is_null() { Err(diagnostics) } else { Ok(Self::own(context, raw)) }
    }

    fn own(context: &Context, raw: MlirModule) -> Self {
        let (loose, reported) = Default::default();
        Self { raw, loose, erased: empty_block(), reported, context: context.clone() }
    }

    /// The context that this module lives in.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// The `builtin.module` op.
    pub fn op(&self) -> Op<'_> {
        Op::wrap(mlir!(mlirModuleGetOperation(self.raw)))
    }

    /// The block that holds the module's functions.
    pub fn body(&self) -> Block<'_> {
        Block::wrap(mlir!(mlirModuleGetBody(self.raw)))
    }

    /// The top-level op with this symbol name. Takes time in proportion to their number.
    pub fn lookup(&self, name: &str) -> Option<Op<'_>> {
        self.body().ops().find(|op| op.symbol() == Some(name))
    }

    /// A block that belongs to no op yet. Pass it to [`NewOp::region`](crate::NewOp::region), or forget it.
    pub fn new_block<'m>(&'m self, arguments: &[Type<'m>], location: Location<'m>) -> Block<'m> {
        let block = Block::wrap(empty_block());
        self.loose.borrow_mut().push(block.raw);
        for &ty in arguments {
            block.add_argument(ty, location);
        }
        block
    }

    /// Takes an op out of the IR. Its operands must not be read afterwards, and its results must lose
    /// their uses before the module is verified.
    pub fn erase<'m>(&'m self, op: Op<'m>) {
        assert!(op != self.op(), "a module cannot erase itself");
        // SAFETY: the op is live, and the operands that this nulls are checked when they are read.
        unsafe { ffi::blastoffOperationDropReferences(op.raw) };
        op.move_to_end(Block::wrap(self.erased));
    }

    /// Erases every op of a block that was built in vain, so that they no longer count as uses.
    pub fn discard<'m>(&'m self, block: Block<'m>) {
        block.ops().for_each(|op| self.erase(op));
    }

    /// Frees erased ops and unused blocks.
    pub fn sweep(&mut self) {
        let mut garbage = self.loose.take();
        garbage.retain(|&block| mlir!(mlirBlockGetParentRegion(block)).ptr.is_null());
        garbage.push(std::mem::replace(&mut self.erased, empty_block()));
        for &block in &garbage {
            // SAFETY: the block is live. Any use of its values elsewhere becomes null, which `verify` reports.
            unsafe { ffi::blastoffBlockDropReferences(block) };
        }
        for block in garbage {
            mlir!(mlirBlockDestroy(block));
        }
    }

    /// Runs the verifiers of all ops.
    pub fn verify(&self) -> Result<(), Vec<Diagnostic>> {
        let op = self.op().raw;
        let (valid, diagnostics) = self.context.capture(|| mlir!(mlirOperationVerify(op)));
        if valid { Ok(()) } else { Err(diagnostics) }
    }

    /// Runs one of MLIR's own passes.
    pub fn run_upstream(&mut self, pass: melior::pass::Pass) -> Result<(), Vec<Diagnostic>> {
        self.sweep();
        let manager = PassManager::new(self.context.melior());
        manager.add_pass(pass);
        let op = self.op().raw;
        let (result, diagnostics) =
            self.context.capture(|| mlir!(mlirPassManagerRunOnOp(manager.to_raw(), op)));
        if result.value == 0 { Err(diagnostics) } else { Ok(()) }
    }

    /// Records a warning, note or remark for the driver to show.
    pub fn report(&self, diagnostic: Diagnostic) {
        self.reported.borrow_mut().push(diagnostic);
    }

    /// Takes what was reported so far.
    pub fn take_reports(&self) -> Vec<Diagnostic> {
        self.reported.take()
    }

    /// The module as text.
    pub fn print(&self, printing: Printing) -> String {
        let flags = mlir!(mlirOpPrintingFlagsCreate());
        if printing.generic {
            mlir!(mlirOpPrintingFlagsPrintGenericOpForm(flags));
        }
        mlir!(mlirOpPrintingFlagsEnableDebugInfo(flags, printing.locations, false));
        let op = self.op().raw;
        let text = ffi::printed(|write, out| mlir!(mlirOperationPrintWithFlags(op, flags, write, out)));
        mlir!(mlirOpPrintingFlagsDestroy(flags));
        text
    }
}

impl fmt::Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.print(Printing::default()))
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        self.sweep();
        mlir!(mlirBlockDestroy(self.erased));
        mlir!(mlirModuleDestroy(self.raw));
    }
}
