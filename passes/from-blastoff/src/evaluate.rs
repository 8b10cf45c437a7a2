//! Runs the `blastoff` dialect on matrices that are known in part.

mod branches;
mod calls;
mod declared;
mod frame;
mod intrinsics;
mod layout;
mod liveness;
mod loops;
mod operators;
mod program;
mod versioning;

use blastoff_dialects::blastoff::{Binary, CALLERS_SEMIRING, Unary};
use blastoff_dialects::ops::{blastoff, func};
use blastoff_ir::{Attribute, Block, Diagnostic, Location, Op, OpName};
use rustc_hash::{FxHashMap, FxHashSet};

use self::calls::Calls;
use self::frame::{Choice, Frame, SEMIRING, SET, Slot, Status, UNSET};
use self::loops::{Head, Nest};
pub(crate) use self::program::Program;
use crate::matrix::{Guess, Matrix, Shape};
use crate::residual::{Definition, Flow, Operand, Residual, Runs, Unreachable};
use crate::scalar::Scalar;
use crate::semiring::Semiring;

/// The state of one run of the pass.
pub(crate) struct Evaluator<'e, 'm> {
    residual: &'e Residual<'m>,
    program: &'e Program<'m>,
    /// The call that is being evaluated.
    frame: Frame<'e, 'm>,
    calls: Calls<'m>,
    /// The built-in semirings, and then the declared ones. A [`Choice`] numbers them so.
    semirings: Vec<Semiring>,
    /// The number of each declared semiring, or none while its functions are being compiled.
    declared: FxHashMap<&'m str, Option<u32>>,
    /// What each loop was last found to carry, by the site of the call that it is in.
    heads: FxHashMap<(usize, Op<'m>), Head>,
    nest: Nest,
    /// What would make the current round of a loop cheaper, or none if loops are not to be versioned.
    noted: Option<Vec<(Operand, Guess)>>,
    /// What each loop was found to guess of its variables, by site.
    guesses: FxHashMap<(usize, Op<'m>), Vec<(usize, Guess)>>,
    warned: FxHashSet<Location<'m>>,
    warnings: Vec<Diagnostic>,
    fault: Option<Diagnostic>,
}

impl<'e, 'm> Evaluator<'e, 'm> {
    pub(crate) fn new(residual: &'e Residual<'m>, program: &'e Program<'m>) -> Self {
        Self {
            residual,
            program,
            frame: Frame::new(&program.main, &[], Choice::only(Choice::ARITHMETIC), 0),
            calls: Calls::new(program),
            semirings: Semiring::BUILT_IN.map(|(_, semiring)| semiring).to_vec(),
            declared: FxHashMap::default(),
            heads: FxHashMap::default(),
            nest: Nest::default(),
            noted: Some(Vec::new()),
            guesses: FxHashMap::default(),
            warned: FxHashSet::default(),
            warnings: Vec::new(),
            fault: None,
        }
    }

    /// Evaluates the program. Gives the functions that are left of it, with `main` last, and its warnings.
    pub(crate) fn run(mut self) -> Result<(Vec<Definition<'m>>, Vec<Diagnostic>), Diagnostic> {
        let (r, main) = (self.residual, &self.program.main);
        for &declaration in &self.program.semirings {
            _ = self.declare(declaration);
        }
        r.location.set(main.op.location());
        let body = r.scope(Runs::AtMostOnce, &[]);
        r.apart(body, || {
            _ = self.statements(main.op.body(0), &main.liveness.nothing);
            r.op(func::RETURN).record();
        });
        let main =
            Definition { name: "main".to_owned(), location: main.op.location(), is_public: true, body };
        let functions = self.definitions().chain([main]).collect();
        self.fault.map_or(Ok((functions, self.warnings)), Err)
    }

    /// Evaluates a region that holds only expressions, and gives the condition that it yields.
    fn condition(&mut self, block: Block<'m>) -> Flow<Scalar> {
        block.ops().try_for_each(|op| self.op(op))?;
        Ok(self.residual.holds(&self.frame.values[&block.yielded()]))
    }

    fn op(&mut self, op: Op<'m>) -> Flow<()> {
        let r = self.residual;
        if !self.frame.function.library {
            r.location.set(op.location());
        } else if !self.frame.function.name().starts_with(program::PRELUDE) {
            r.location.set(r.location.get().calling(op.location()));
        }
        r.replaced.set(self.replaced_tensor(op));
        let operands: Vec<_> = op.operands().map(|operand| self.frame.values[&operand]).collect();
        let text = |name| op.text(name).unwrap_or_default();
        let size = |name| op.integer(name).unwrap_or_default();
        let list = |name| op.integers(name).unwrap_or_default();
        let result = match op.name() {
            blastoff::NUMBER => Matrix::number(constant(op, "value")),
            blastoff::TEXT if intrinsics::is_wording(op) => Matrix::NOTHING,
            blastoff::TEXT => {
                r.text_literal(op.attribute("value").and_then(Attribute::as_bytes).unwrap_or_default())
            }
            blastoff::GRAPH => r.graph(size("size"), &list("sources"), &list("targets")),
            blastoff::LITERAL => {
                r.literal(Shape::new(size("rows").into(), size("columns").into()), &operands)?
            }
            blastoff::LOAD => self.load(text("variable"))?,
            blastoff::SELECT => r.read_selection(&operands[0], &operands[1..])?,
            blastoff::UNARY => {
                self.unary(Unary::from_sign(text("sign")).expect("the op is verified"), &operands[0])?
            }
            blastoff::BINARY => {
                let operator = Binary::from_sign(text("sign")).expect("the op is verified");
                r.hinting(op.text("hint"), || self.binary(operator, &operands[0], &operands[1]))?
            }
            blastoff::AND => self.short_circuit(r.holds(&operands[0]), true, op.body(0))?,
            blastoff::OR => self.short_circuit(r.holds(&operands[0]), false, op.body(0))?,
            blastoff::CALL => return self.call(op, &operands),
            blastoff::INTRINSIC => self.intrinsic(op, text("callee"), &operands)?,
            statement => return self.statement(op, statement, &operands),
        };
        self.frame.values.insert(op.result(0), r.settle(result));
        Ok(())
    }

    fn statement(&mut self, op: Op<'m>, name: OpName<'m>, operands: &[Matrix]) -> Flow<()> {
        let (r, variable) = (self.residual, op.text("variable").unwrap_or_default());
        match name {
            blastoff::STORE => {
                let slot = self.frame.function.slot(variable);
                self.detach(slot)?;
                self.assign(slot, operands[0]);
            }
            blastoff::WRITE => {
                let written = r.write_selection(&self.load(variable)?, &operands[1..], &operands[0])?;
                self.assign(self.frame.function.slot(variable), r.settle(written));
            }
            blastoff::USE => {
                let choice = self.semiring_named(op.text("semiring").unwrap_or_default())?;
                self.frame.set(SEMIRING, choice.into());
            }
            blastoff::IF => self.conditional(op, r.holds(&operands[0]))?,
            blastoff::LOOP => self.repeat(op)?,
            blastoff::BREAK => self.frame.set_status(Status::Break),
            blastoff::CONTINUE => self.frame.set_status(Status::Continue),
            blastoff::RETURN => {
                // The program's own values are dropped, so there is no need to carry them.
                let is_main = self.frame.function.op == self.program.main.op;
                let values = if is_main { &[Matrix::NOTHING][..] } else { operands };
                for (slot, &value) in self.frame.function.result_slots().zip(values) {
                    self.assign(slot, value);
                }
                self.frame.set_status(Status::Return);
            }
            _ => {}
        }
        Ok(())
    }

    fn load(&mut self, variable: &str) -> Flow<Matrix> {
        let slot = self.frame.function.slot(variable);
        let Slot { choice, matrix } = self.frame.get(slot).clone();
        if choice.may_be(UNSET) {
            let message = format!("`{variable}` has no value here");
            self.residual.require(choice.is(self.residual, SET), &message, &[])?;
        }
        matrix.ok_or(Unreachable)
    }

    fn assign(&mut self, slot: usize, matrix: Matrix) {
        matrix.cells().unwrap_or_default().iter().for_each(|&cell| self.residual.compute(cell));
        self.frame.set(slot, matrix.into());
    }

    /// The tensor of the variable in which an op's result is about to be stored.
    fn replaced_tensor(&self, op: Op<'m>) -> Option<Operand> {
        let store = op.next().filter(|next| next.name() == blastoff::STORE)?;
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
