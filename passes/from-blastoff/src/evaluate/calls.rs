//! Calls, which are inlined or else go to a copy of the function that is specialised on its arguments.
//!
//! A parameter that is passed by reference is copied in and copied out. Nothing can tell, since a function
//! sees no variables but its own, and no variable is passed twice.

use blastoff_dialects::ops::func;
use blastoff_ir::Op;
use rustc_hash::FxHashMap;

use super::Evaluator;
use super::frame::{Choice, Frame, SEMIRING, SET, Slot, Status, UNSET};
use super::layout::{Forget, Layout};
use super::program::{Function, PRELUDE, Program};
use crate::matrix::Matrix;
use crate::residual::{Definition, Flow, Literal, Residual, Runs, Scope, Unreachable};
use crate::scalar::FALSE;

/// A function of up to so many ops is inlined however often it is called.
const MOST_OPS_OF_SMALL: usize = 160;
/// How many ops may be inlined, besides twice as many as the program has.
const MOST_INLINED_OPS: usize = 10_000;
/// How deep the program's functions may be inlined. The library may go as deep again.
const MOST_DEPTH: usize = 100;

/// What is known of the calls so far.
pub(super) struct Calls<'m> {
    /// How many more ops of the program's functions may be inlined.
    pub(super) budget: usize,
    /// The functions that are being evaluated, innermost last.
    active: Vec<usize>,
    /// The site of each inlined call, by its op and the site of its caller.
    sites: FxHashMap<(usize, Op<'m>), usize>,
    site_count: usize,
    /// The specialisations of each function.
    versions: Vec<Vec<Version>>,
    /// The function and version of each specialisation that has been evaluated, in that order, with its body.
    finished: Vec<(usize, usize, Scope)>,
}

/// A function, specialised on the layouts of its arguments and of the semiring that it inherits.
struct Version {
    parameters: Vec<Layout>,
    /// The layouts of its results and of what it writes, or none if it has not been seen to return.
    results: Option<Vec<Layout>>,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Wanted,
    /// It is being evaluated, and `assumed` says whether a call within has relied on its results so far.
    Open {
        assumed: bool,
    },
    Done,
}

impl<'m> Calls<'m> {
    pub(super) fn new(program: &Program<'m>) -> Self {
        let size: usize = program.functions.iter().map(|function| function.size).sum();
        Self {
            budget: MOST_INLINED_OPS + 2 * (size + program.main.size),
            active: Vec::new(),
            sites: FxHashMap::default(),
            site_count: 0,
            versions: program.functions.iter().map(|_| Vec::new()).collect(),
            finished: Vec::new(),
        }
    }

    pub(super) fn new_site(&mut self) -> usize {
        self.site_count += 1;
        self.site_count
    }

    /// The site of an op's inlined callee or second version, within the site of the op.
    pub(super) fn site(&mut self, caller: usize, call: Op<'m>) -> usize {
        let fresh = self.new_site();
        *self.sites.entry((caller, call)).or_insert(fresh)
    }
}

impl<'e, 'm> Evaluator<'e, 'm> {
    /// `blastoff.call`.
    pub(super) fn call(&mut self, op: Op<'m>, arguments: &[Matrix]) -> Flow<()> {
        let callee = self.program.function(op, "callee");
        let function = &self.program.functions[callee];
        let inherited = match function.op.flag("inherits") {
            true => self.frame.get(SEMIRING).choice.clone(),
            false => Choice::only(Choice::ARITHMETIC),
        };
        let site = self.calls.site(self.frame.site, op);
        let outputs = self.invoke(callee, arguments, inherited, site)?;
        let names = op.texts("references");
        for (reference, &written) in function.references.iter().zip(&outputs[function.results..]) {
            if let Some(name) = names.get(reference.position).filter(|name| !name.is_empty()) {
                self.assign(self.frame.function.slot(name), written);
            }
        }
        for (result, output) in op.results().zip(outputs) {
            self.frame.values.insert(result, self.residual.settle(output));
        }
        Ok(())
    }

    /// Inlines a function at a site or calls it, and gives its results and then what it writes.
    pub(super) fn invoke(
        &mut self,
        callee: usize,
        arguments: &[Matrix],
        inherited: Choice,
        site: usize,
    ) -> Flow<Vec<Matrix>> {
        if self.inlines(callee) {
            self.enter(callee, Frame::new(&self.program.functions[callee], arguments, inherited, site))
        } else {
            self.call_version(callee, arguments, inherited)
        }
    }

    /// Whether to inline a call, which is then paid for.
    fn inlines(&mut self, callee: usize) -> bool {
        let (function, calls) = (&self.program.functions[callee], &mut self.calls);
        let recurs = calls.active.contains(&callee);
        if function.library {
            // The prelude recurs only on constants.
            return calls.active.len() < 2 * MOST_DEPTH && (!recurs || function.name().starts_with(PRELUDE));
        }
        let worthwhile = function.size <= MOST_OPS_OF_SMALL || self.program.callers[callee] == 1;
        let inlines =
            worthwhile && !recurs && calls.active.len() < MOST_DEPTH && function.size <= calls.budget;
        calls.budget -= if inlines { function.size } else { 0 };
        inlines
    }

    /// Evaluates a function here, and gives its results and then what it writes.
    pub(super) fn enter(&mut self, callee: usize, frame: Frame<'e, 'm>) -> Flow<Vec<Matrix>> {
        let (function, location) = (frame.function, self.residual.location.get());
        let caller = std::mem::replace(&mut self.frame, frame);
        self.calls.active.push(callee);
        let outputs = self.body(function);
        self.calls.active.pop();
        self.frame = caller;
        self.residual.location.set(location);
        outputs
    }

    fn body(&mut self, function: &'e Function<'m>) -> Flow<Vec<Matrix>> {
        let (r, nothing) = (self.residual, &function.liveness.nothing);
        self.statements(function.op.body(0), nothing)?;
        self.while_running(nothing, |this| {
            if let (name, count @ 2..) = (function.name(), function.results) {
                if !function.library {
                    r.location.set(function.op.location());
                }
                r.require(FALSE, &format!("`{name}` ends without a `return` of its {count} results"), &[])?;
            }
            this.frame.set(function.result_slots().start, Matrix::NOTHING.into());
            this.frame.set_status(Status::Return);
            Ok(nothing)
        })?;
        let results = function.result_slots().map(|slot| self.frame.get(slot).matrix.ok_or(Unreachable));
        let mut outputs = results.collect::<Flow<Vec<_>>>()?;
        for reference in &function.references {
            outputs.push(self.choose(
                self.frame.get(reference.detached).choice.is(r, SET),
                |this, detached| {
                    this.frame
                        .get(if detached { reference.detached } else { reference.slot })
                        .matrix
                        .ok_or(Unreachable)
                },
            )?);
        }
        Ok(outputs)
    }

    /// Sets the caller's matrix aside, if a variable that is about to be given another may still be joined to it.
    pub(super) fn detach(&mut self, slot: usize) -> Flow<()> {
        let Some(reference) = self.frame.function.references.iter().find(|it| it.slot == slot) else {
            return Ok(());
        };
        let Slot { choice, matrix: earlier } = self.frame.get(reference.detached).clone();
        let kept = self.choose(choice.is(self.residual, UNSET), |this, joined| {
            if joined { this.frame.get(slot).matrix } else { earlier }.ok_or(Unreachable)
        })?;
        self.frame.set(reference.detached, kept.into());
        Ok(())
    }

    /// Calls the specialisation of a function that takes these arguments, and evaluates it if it is new.
    fn call_version(&mut self, callee: usize, arguments: &[Matrix], inherited: Choice) -> Flow<Vec<Matrix>> {
        let r = self.residual;
        let inputs: Vec<_> =
            arguments.iter().map(|&argument| Slot::from(argument)).chain([inherited.into()]).collect();
        let number = self.version_for(callee, &inputs);
        match &mut self.calls.versions[callee][number].state {
            State::Wanted => self.apart_from_loops(|this| this.evaluate_version(callee, number)),
            State::Open { assumed } => *assumed = true,
            State::Done => {}
        }
        let Version { parameters, results, .. } = &self.calls.versions[callee][number];
        let parts = parameters.iter().zip(&inputs).flat_map(|(layout, input)| layout.pack(r, Some(input)));
        let call = r
            .op(func::CALL)
            .operands(parts)
            .attribute("callee", Literal::Symbol(self.symbol(callee, number)));
        let mut parts = call.results(results.iter().flatten().flat_map(|layout| layout.types(r))).into_iter();
        let results = results.as_ref().ok_or(Unreachable)?;
        results.iter().map(|layout| layout.unpack(r, &mut parts).matrix.ok_or(Unreachable)).collect()
    }

    /// The number of a version that takes these inputs. The more there are, the less a new one knows.
    fn version_for(&mut self, callee: usize, inputs: &[Slot]) -> usize {
        let (r, versions) = (self.residual, &mut self.calls.versions[callee]);
        let mut parameters = Vec::new();
        for (forget, limit) in [(Forget::Numbers, 6), (Forget::Facts, 16), (Forget::Forms, usize::MAX)] {
            parameters =
                inputs.iter().map(|input| Layout::of(r, Some(input), 0).forgetting(forget)).collect();
            if let Some(known) = versions.iter().position(|version| version.parameters == parameters) {
                return known;
            }
            if versions.len() < limit {
                break;
            }
        }
        versions.push(Version { parameters, results: None, state: State::Wanted });
        versions.len() - 1
    }

    /// Evaluates a version, again and again while its calls of itself have assumed too little of its results.
    fn evaluate_version(&mut self, callee: usize, number: usize) {
        let (r, function) = (self.residual, &self.program.functions[callee]);
        let parameters = self.calls.versions[callee][number].parameters.clone();
        let types: Vec<_> = parameters.iter().flat_map(|layout| layout.types(r)).collect();
        let (site, budget, earlier) = (self.calls.new_site(), self.calls.budget, self.calls.finished.len());
        let (scope, outputs) = loop {
            self.calls.versions[callee][number].state = State::Open { assumed: false };
            let scope = r.scope(Runs::AtMostOnce, &types);
            let outputs = r.apart(scope, || {
                let mut parts = r.parameters(scope).into_iter();
                let mut inputs: Vec<_> =
                    parameters.iter().map(|layout| layout.unpack(r, &mut parts)).collect();
                let inherited = inputs.pop().ok_or(Unreachable)?.choice;
                let arguments: Vec<_> = inputs.into_iter().filter_map(|input| input.matrix).collect();
                let callers = std::mem::take(&mut self.calls.active);
                let outputs = self.enter(callee, Frame::new(function, &arguments, inherited, site));
                self.calls.active = callers;
                outputs
            });
            let outputs: Vec<_> = outputs.into_iter().flatten().map(Slot::from).collect();
            if self.calls.versions[callee][number].admit(r, &outputs) {
                break (scope, outputs);
            }
            self.calls.budget = budget;
            // Those that were evaluated meanwhile may have relied on the same assumption.
            for (function, number, _) in self.calls.finished.split_off(earlier) {
                self.calls.versions[function][number].state = State::Wanted;
            }
        };
        let version = &mut self.calls.versions[callee][number];
        version.state = State::Done;
        r.apart(scope, || {
            let parts = version
                .results
                .iter()
                .flatten()
                .enumerate()
                .flat_map(|(at, layout)| layout.pack(r, outputs.get(at)));
            r.op(func::RETURN).operands(parts).record();
        });
        self.calls.finished.push((callee, number, scope));
    }

    /// The specialisations that the program calls.
    pub(super) fn definitions(&self) -> impl Iterator<Item = Definition<'m>> {
        self.calls.finished.iter().map(|&(callee, number, body)| Definition {
            name: self.symbol(callee, number),
            location: self.program.functions[callee].op.location(),
            is_public: false,
            body,
        })
    }

    fn symbol(&self, function: usize, version: usize) -> String {
        format!("{}.{version}", self.program.functions[function].name())
    }
}

impl Version {
    /// Widens the results to hold these outputs, if it returns any. Gives whether its code is still right.
    fn admit(&mut self, r: &Residual<'_>, outputs: &[Slot]) -> bool {
        if outputs.is_empty() {
            return true;
        }
        let old = self.results.take().unwrap_or_else(|| vec![Layout::default(); outputs.len()]);
        let new: Vec<_> =
            old.iter().zip(outputs).map(|(old, it)| old.join(&Layout::of(r, Some(it), 0), r)).collect();
        let still_right = new == old || self.state == State::Open { assumed: false };
        self.results = Some(new);
        still_right
    }
}
