//! The ops that are neither kernels nor control flow.

use blastoff_dialects::ops::{arith, cf, func, graphblas, scf};
use blastoff_dialects::ranks::is_collective;
use blastoff_dialects::types::{indices_type, is_sparse, rank};
use blastoff_ir::{Mapping, Op, Value};

use crate::Pass;
use crate::collectives::{self, local_type, mark};

impl<'m> Pass<'m> {
    pub(crate) fn statement(&self, op: Op<'m>) {
        let b = self.module.before(op);
        let is_on_matrix = || rank(op.operand(0).ty()) == 2;
        match op.name() {
            // These only pass handles on.
            graphblas::DUP | graphblas::RELEASE | graphblas::YIELD | arith::SELECT | func::RETURN => {}
            _ if matches!(op.dialect(), scf::DIALECT | cf::DIALECT) || is_collective(op) => {}
            func::CALL if self.functions.is_distributed(op.text("callee")) => {}

            graphblas::APPLY_GENERIC
            | graphblas::AS_MATRIX
            | graphblas::AS_VECTOR
            | graphblas::ASSIGN
            | graphblas::CLOCK
            | graphblas::CONCAT
            | graphblas::DIAG
            | graphblas::ENTRIES
            | graphblas::EXTRACT
            | graphblas::FIXPOINT
            | graphblas::GATHER
            | graphblas::GET_ELEMENT
            | graphblas::INDICES
            | graphblas::IS_UNDIRECTED
            | graphblas::NUM_COLS
            | graphblas::NUM_INDICES
            | graphblas::NUM_ROWS
            | graphblas::NUM_VALS
            | graphblas::PRINT_MATRIX
            | graphblas::RESHAPE
            | graphblas::SAMPLE_ROWS
            | graphblas::SET_ELEMENT
            | graphblas::SIZE
            | graphblas::TRANSPOSE => mark(b, op),
            graphblas::BUILD if self.functions.only_calculate(op) => {
                mark(b, op);
                self.split_result(op);
            }
            graphblas::READ | graphblas::VERTICES | graphblas::WRITE => self.file(op),

            graphblas::TOP_PER_ROW | graphblas::FIRST_ABSENT if is_on_matrix() => {
                let sizes: Vec<_> =
                    (0..rank(op.result(0).ty())).map(|it| collectives::size(b, op.operand(0), it)).collect();
                let by_rows = b.bool(true);
                let rows = collectives::share(b, op.operand(0), &[by_rows, b.bool(false)], None);
                self.by_own_rows(op, rows, by_rows, &sizes);
            }
            graphblas::EMPTY => self.split_result(op),
            graphblas::LITERAL if op.attribute("text").is_none() => self.split_result(op),

            // Text is short, or is kept whole.
            graphblas::AS_TEXT
            | graphblas::FAIL
            | graphblas::FIND_LINE
            | graphblas::INTERN
            | graphblas::LINE_STARTS
            | graphblas::PARSE_NUMBER
            | graphblas::PRINT_TEXT => _ = self.replicate_operands(op, |_| true),
            graphblas::FORMAT => self.replicate_and_note(op),
            _ => {
                self.replicate_and_note(op);
                if op.operands().any(|operand| self.is_global(operand)) {
                    self.split_result(op);
                }
            }
        }
    }

    /// Has an op that works row by row take this rank's `rows`, and makes a tensor of global `sizes` from its result.
    pub(crate) fn by_own_rows(&self, op: Op<'m>, rows: Value<'m>, by_rows: Value<'m>, sizes: &[Value<'m>]) {
        let b = self.module.before(op);
        let local = b.copy(op, &mut Mapping::from_iter([(op.operand(0), rows)])).result(0);
        local.set_type(local_type(b, local.ty()));
        self.module.replace(op, &[collectives::assemble(b, local, by_rows, sizes, op.result(0).ty())]);
    }

    /// All ranks read or write the matrix of a file together, but each needs all of its path, names and columns.
    fn file(&self, op: Op<'m>) {
        mark(self.module.before(op), op);
        self.replicate_operands(op, |place| op.name() != graphblas::WRITE || place != 1);
        match op.name() {
            graphblas::VERTICES => self.note(op, "every rank holds all the names"),
            graphblas::WRITE if !op.segment(5).is_empty() => {
                self.note(op, "every rank holds all of these columns")
            }
            _ => {}
        }
    }

    /// Has every rank do all of a kernel.
    pub(crate) fn on_whole_operands(&self, kernel: Op<'m>) {
        let b = self.module.before(kernel);
        let captured = kernel.captures().into_iter().filter(|&value| self.is_global(value));
        let mut wholes: Mapping<'m> =
            captured.map(|value| (value, b.unary(graphblas::REPLICATE, value))).collect();
        let copy = b.copy(kernel, &mut wholes);
        self.module.replace(kernel, &copy.results().collect::<Vec<_>>());
        self.split_result(copy);
    }

    fn is_global(&self, value: Value<'m>) -> bool {
        is_sparse(value.ty()) || value.ty() == indices_type(self.module)
    }

    /// Replicates the operands at the places that are `wanted`, and says whether any may be large.
    fn replicate_operands(&self, op: Op<'m>, wanted: impl Fn(usize) -> bool) -> bool {
        let is_text = |maker: Op<'m>| match maker.name() {
            graphblas::LITERAL => maker.attribute("text").is_some(),
            name => matches!(
                name,
                graphblas::ARGUMENT | graphblas::AS_TEXT | graphblas::FORMAT | graphblas::VERTICES
            ),
        };
        let mut any = false;
        for (place, operand) in op.operands().enumerate() {
            if wanted(place) && self.is_global(operand) && !operand.definition().is_some_and(is_text) {
                op.set_operand(place, self.module.before(op).unary(graphblas::REPLICATE, operand));
                any = true;
            }
        }
        any
    }

    fn replicate_and_note(&self, op: Op<'m>) {
        if self.replicate_operands(op, |_| true) {
            self.note(op, &format!("every rank gathers all of what `{}` works on", op.name().mnemonic()));
        }
    }

    fn split_result(&self, op: Op<'m>) {
        for whole in op.results().filter(|result| is_sparse(result.ty())) {
            let (uses, split) = (whole.uses(), self.module.after(op).unary(graphblas::SPLIT, whole));
            uses.into_iter().for_each(|it| it.op.set_operand(it.index, split));
        }
    }
}
