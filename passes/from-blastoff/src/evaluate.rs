//! Runs the `blastoff` dialect on matrices that are known in part.

mod branches;
mod calls;
mod declared;
mod frame;
mod hopes;
mod intrinsics;
mod layout;
mod liveness;
mod loops;
mod operators;
mod program;

use blastoff_dialects::blastoff::{Binary, CALLERS_SEMIRING, Unary};
use blastoff_ir::{Attribute, Block, Diagnostic, Location, Op, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use self::calls::Calls;
use self::frame::{Choice, Frame, RESULT, SEMIRING, SET, Slot, Status, UNSET};
use self::loops::{Head, Nest};
pub(crate) use self::program::Program;
use crate::emit::{Emitter, Flow, Runs, Unreachable};
use crate::matrix::{Hope, Matrix, Shape};
use crate::scalar::Scalar;
use crate::semiring::Semiring;

/// The state of one run of the pass.
pub(crate) struct Evaluator<'e, 'm> {
    emitter: &'e Emitter<'m>,
    program: &'e Program<'m>,
    /// The call that is being evaluated.
    frame: Frame<'e, 'm>,
    calls: Calls<'m>,
    /// The built-in semirings, and then the declared ones. A [`Choice`] numbers them so.
    semirings: Vec<Semiring>,
    /// The number of each declared semiring, or none while its functions are being compiled.
    declared: FxHashMap<&'m str, Option<u32>>,
    /// What each loop was last found to carry, by the site of the call that it is in.
    heads: FxHashMap<(usize, Op<'m>), Head<'m>>,
    nest: Nest,
    /// What would make the current round of a loop cheaper, or none if loops are not to be versioned.
    noted: Option<Vec<(Value<'m>, Hope)>>,
    /// What each loop was found to hope of its variables, by site.
    hopes: FxHashMap<(usize, Op<'m>), Vec<(usize, Hope)>>,
    warned: FxHashSet<Location<'m>>,
    fault: Option<Diagnostic>,
}

impl<'e, 'm> Evaluator<'e, 'm> {
    pub(crate) fn new(emitter: &'e Emitter<'m>, program: &'e Program<'m>) -> Self {
        Self {
            emitter,
            program,
            frame: Frame::new(&program.main, &[], Choice::only(Choice::ARITHMETIC), 0),
            calls: Calls::new(program),
            semirings: Semiring::BUILT_IN.map(|(_, semiring)| semiring).to_vec(),
            declared: FxHashMap::default(),
            heads: FxHashMap::default(),
            nest: Nest::default(),
            noted: Some(Vec::new()),
            hopes: FxHashMap::default(),
            warned: FxHashSet::default(),
            fault: None,
        }
    }

    /// Emits `@main`, and all that it calls.
    pub(crate) fn emit_main(mut self) -> Result<(), Diagnostic> {
        let (e, main) = (self.emitter, &self.program.main);
        for &declaration in &self.program.semirings {
            _ = self.declare(declaration);
        }
        e.location.set(main.op.location());
        let body = e.scope(Runs::AtMostOnce, &[]);
        e.apart(body, || {
            _ = self.statements(main.op.body(0), &main.liveness.nothing);
            e.op("func.return").build();
        });
        e.module.at_end(e.module.body(), main.op.location()).function_of("main", body.block);
        self.fault.map_or(Ok(()), Err)
    }

    /// Evaluates a region that holds only expressions, and gives the condition that it yields.
    fn condition(&mut self, block: Block<'m>) -> Flow<Scalar> {
        block.ops().try_for_each(|op| self.op(op))?;
        Ok(self.emitter.holds(&self.frame.values[&block.yielded()]))
    }

    fn op(&mut self, op: Op<'m>) -> Flow<()> {
        let e = self.emitter;
        if !self.frame.function.library {
            e.location.set(op.location());
        }
        e.replaced.set(self.replaced_tensor(op));
        let operands: Vec<_> = op.operands().map(|operand| self.frame.values[&operand]).collect();
        let text = |name| op.text(name).unwrap_or_default();
        let size = |name| op.integer(name).unwrap_or_default();
        let list = |name| op.integers(name).unwrap_or_default();
        let result = match op.name().trim_start_matches("blastoff.") {
            "number" => Matrix::number(constant(op, "value")),
            "text" if intrinsics::is_wording(op) => Matrix::NOTHING,
            "text" => e.text_literal(op.attribute("value").and_then(Attribute::as_bytes).unwrap_or_default()),
            "graph" => e.graph(size("size"), &list("sources"), &list("targets")),
            "literal" => e.literal(Shape::new(size("rows").into(), size("columns").into()), &operands)?,
            "load" => self.load(text("variable"))?,
            "select" => e.read_selection(&operands[0], &operands[1..])?,
            "unary" => {
                self.unary(Unary::from_sign(text("sign")).expect("the op is verified"), &operands[0])?
            }
            "binary" => {
                let operator = Binary::from_sign(text("sign")).expect("the op is verified");
                self.binary(operator, &operands[0], &operands[1])?
            }
            "and" => self.short_circuit(e.holds(&operands[0]), true, op.body(0))?,
            "or" => self.short_circuit(e.holds(&operands[0]), false, op.body(0))?,
            "call" => self.call(op, &operands)?,
            "intrinsic" => self.intrinsic(op, text("callee"), &operands)?,
            statement => return self.statement(op, statement, &operands),
        };
        self.frame.values.insert(op.result(0), e.settle(result));
        Ok(())
    }

    fn statement(&mut self, op: Op<'m>, name: &str, operands: &[Matrix<'m>]) -> Flow<()> {
        let (e, variable) = (self.emitter, op.text("variable").unwrap_or_default());
        match name {
            "store" => {
                let slot = self.frame.function.slot(variable);
                self.detach(slot)?;
                self.assign(slot, operands[0]);
            }
            "write" => {
                let written = e.write_selection(&self.load(variable)?, &operands[1..], &operands[0])?;
                self.assign(self.frame.function.slot(variable), e.settle(written));
            }
            "use" => {
                let choice = self.semiring_named(op.text("semiring").unwrap_or_default())?;
                self.frame.set(SEMIRING, choice.into());
            }
            "if" => self.conditional(op, e.holds(&operands[0]))?,
            "loop" => self.repeat(op)?,
            "break" => self.frame.set_status(Status::Break),
            "continue" => self.frame.set_status(Status::Continue),
            "return" => {
                // The program's own value is dropped, so there is no need to carry it.
                let is_main = self.frame.function.op == self.program.main.op;
                self.assign(RESULT, if is_main { Matrix::NOTHING } else { operands[0] });
                self.frame.set_status(Status::Return);
            }
            _ => {}
        }
        Ok(())
    }

    fn load(&mut self, variable: &str) -> Flow<Matrix<'m>> {
        let slot = self.frame.function.slot(variable);
        let Slot { choice, matrix } = self.frame.get(slot).clone();
        if choice.may_be(UNSET) {
            let message = format!("`{variable}` has no value here");
            self.emitter.require(choice.is(self.emitter, SET), &message, &[])?;
        }
        matrix.ok_or(Unreachable)
    }

    fn assign(&mut self, slot: usize, matrix: Matrix<'m>) {
        matrix.cells().unwrap_or_default().iter().for_each(|&cell| self.emitter.force(cell));
        self.frame.set(slot, matrix.into());
    }

    /// The tensor of the variable in which an op's result is about to be stored.
    fn replaced_tensor(&self, op: Op<'m>) -> Option<Value<'m>> {
        let store = op.next().filter(|next| next.name() == "blastoff.store")?;
        let slot = self.frame.function.slot(store.text("variable")?);
        Some(self.frame.get(slot).matrix?.stored()?.tensor)
    }

    fn semiring_named(&mut self, name: &'m str) -> Flow<Choice> {
        if name == CALLERS_SEMIRING {
            return Ok(self.frame.inherited.clone());
        }
        if let Some(built_in) = Semiring::BUILT_IN.iter().position(|&(known, _)| known == name) {
            return Ok(Choice::only(built_in as u32));
        }
        let declaration = self.program.semirings.iter().find(|op| op.symbol() == Some(name));
        self.declare(*declaration.expect("the op is verified")).map(Choice::only)
    }
}

/// The number in an attribute.
fn constant(op: Op<'_>, name: &str) -> Scalar {
    let attribute = op.attribute(name).expect("the op is verified");
    attribute.as_float().map_or_else(|| attribute.as_integer().unwrap_or_default().into(), Scalar::from)
}
