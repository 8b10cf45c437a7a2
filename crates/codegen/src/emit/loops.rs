//! Loops. Cranelift does not rotate them, so each is emitted as a guard round a loop that tests at its bottom:
//!
//! ```text
//!         if !test goto after
//! before: (what Cranelift hoists out of the loop)
//! body:   ...
//!         if test goto body
//! after:
//! ```

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::branch::Jump;
use super::{Emitter, Words};
use crate::tree::{Control, Exit, Kind, Memory, Op, Region, Service, Sign, SiteId, Value};
use crate::types::WORD;

/// The most ops of an `scf.while`'s test that are emitted twice.
const LARGEST_COPIED_TEST: usize = 48;

/// Enough rounds to hide the cost of a call, and so few that even nested calls of slow loops soon make one.
const ROUNDS_PER_POLL: i64 = 1024;

/// The integers from `start` up to, but without, `end`.
#[derive(Clone, Copy)]
pub(super) struct Steps {
    pub(super) start: clif::Value,
    pub(super) end: clif::Value,
    pub(super) step: clif::Value,
    pub(super) sign: Sign,
}

/// Emits a loop's body, from the counter and the carried values to the next carried values.
type Body<'b, 'a> = &'b mut dyn FnMut(&mut Emitter<'a>, clif::Value, &[clif::Value]) -> Words;
/// Likewise, given all the counters of a nest.
type NestBody<'b, 'a> = &'b mut dyn FnMut(&mut Emitter<'a>, &[clif::Value], &[clif::Value]) -> Words;

impl<'a> Emitter<'a> {
    /// A new block with parameters of the same types as `words`.
    fn block_like(&mut self, words: &[clif::Value]) -> (clif::Block, Words) {
        let block = self.block(&[]);
        (block, words.iter().map(|&word| self.b.append_block_param(block, self.clif_type(word))).collect())
    }

    /// Emits a counted loop, and gives the last carried values.
    pub(super) fn count(&mut self, steps: Steps, initial: &[clif::Value], body: Body<'_, 'a>) -> Words {
        let Steps { start, end, step, sign } = steps;
        let less = if sign == Sign::Signed { IntCC::SignedLessThan } else { IntCC::UnsignedLessThan };
        let first: Words = [start].into_iter().chain(initial.iter().copied()).collect();
        let before = self.block(&[]);
        let (head, current) = self.block_like(&first);
        let (after, results) = self.block_like(initial);

        let runs = self.b.ins().icmp(less, start, end);
        self.brif(runs, &Jump::to(before), &Jump::new(after, initial));
        self.enter(before, &[]);
        self.jump(&Jump::new(head, &first));

        self.open(head, &[]);
        let mut next = body(self, current[0], &current[1..]);
        let counter = self.b.ins().iadd(current[0], step);
        let again = if self.constant(step) == Some(1) || self.source.is_part {
            self.b.ins().icmp(less, counter, end)
        } else {
            // The counter may wrap round, whereas the distance to the end is exact.
            let left = self.b.ins().isub(end, current[0]);
            self.b.ins().icmp(IntCC::UnsignedLessThan, step, left)
        };
        let leave = Jump::new(after, &next);
        next.insert(0, counter);
        self.brif(again, &Jump::new(head, &next), &leave);
        self.b.seal_block(head);
        self.enter(after, &[]);
        results
    }

    fn steps(&mut self, [start, end, step]: [Value; 3], sign: Sign, check: Option<SiteId>) -> Steps {
        let [start, end, step] = [start, end, step].map(|value| self.number(value));
        if let Some(site) = check.filter(|_| self.constant(step) != Some(1)) {
            let greater = if sign == Sign::Signed { IntCC::SignedGreaterThan } else { IntCC::NotEqual };
            let positive = self.b.ins().icmp_imm_s(greater, step, 0);
            self.require(positive, site);
        }
        Steps { start, end, step, sign }
    }

    pub(super) fn for_(&mut self, op: &'a Op, sign: Sign, check: Option<SiteId>, lanes: Option<usize>) {
        let mut steps = self.steps([op.operands[0], op.operands[1], op.operands[2]], sign, check);
        if let Some(lanes) = lanes {
            steps.start = self.in_lanes(op, steps, lanes);
        }
        let initial = self.words(&op.operands[3..]);
        let results = self.count(steps, &initial, &mut |this, counter, carried| {
            let arguments: Words = [counter].into_iter().chain(carried.iter().copied()).collect();
            let yielded = this.inline(&op.regions[0], &arguments);
            this.words(yielded)
        });
        self.bind(&op.results, &results);
    }

    /// Runs an `scf.parallel` as a nest of serial loops.
    pub(super) fn parallel(&mut self, op: &'a Op, check: Option<SiteId>) {
        let region = &op.regions[0];
        let rank = region.entry().arguments.len();
        let bounds = |dimension| [0, 1, 2].map(|list| op.operands[list * rank + dimension]);
        let nest: Vec<_> =
            (0..rank).map(|dimension| self.steps(bounds(dimension), Sign::Signed, check)).collect();
        let initial = self.words(&op.operands[3 * rank..]);
        let results = self.nest(&nest, &[], &initial, &mut |this, counters, carried| {
            let values = this.inline(region, counters);
            let Exit::Reduce(_, folds) = &region.entry().exit else { return Words::new() };
            let mut next = Words::new();
            for (&value, fold) in values.iter().zip(folds) {
                let mut arguments = Words::from_slice(&carried[next.len()..][..this.values[value].len()]);
                arguments.extend_from_slice(&this.values[value]);
                let folded = this.inline(fold, &arguments);
                next.extend(this.words(folded));
            }
            next
        });
        self.bind(&op.results, &results);
    }

    /// Emits a loop for each of `nest`, inside loops whose counters are `outer`.
    pub(super) fn nest(
        &mut self,
        nest: &[Steps],
        outer: &[clif::Value],
        carried: &[clif::Value],
        body: NestBody<'_, 'a>,
    ) -> Words {
        let Some((&steps, inner)) = nest.split_first() else { return body(self, outer, carried) };
        self.count(steps, carried, &mut |this, counter, carried| {
            this.nest(inner, &[outer, &[counter]].concat(), carried, body)
        })
    }

    pub(super) fn start_polling(&mut self) {
        if self.source.body.any(&mut |op| matches!(op.kind, Kind::Control(Control::While { poll: Some(_) })))
        {
            let (rounds, all) = (self.b.declare_var(WORD), self.word(ROUNDS_PER_POLL));
            self.b.def_var(rounds, all);
            self.rounds_to_poll = Some(rounds);
        }
    }

    /// Counts a round, and after enough of them calls the runtime, which may end the run.
    fn poll(&mut self, site: Option<SiteId>) {
        let Some((site, rounds)) = site.zip(self.rounds_to_poll) else { return };
        let (left, one) = (self.b.use_var(rounds), self.word(1));
        let left = self.b.ins().isub(left, one);
        self.b.def_var(rounds, left);
        let (due, after) = (self.block(&[]), self.block(&[]));
        self.brif(left, &Jump::to(after), &Jump::to(due));
        self.cold_if(true, due, |this| {
            this.call_service(Service::Poll, site, &[]);
            let all = this.word(ROUNDS_PER_POLL);
            this.b.def_var(rounds, all);
            this.jump(&Jump::to(after));
        });
        self.enter(after, &[]);
    }

    pub(super) fn while_(&mut self, op: &'a Op, poll: Option<SiteId>) {
        let (test, body) = (&op.regions[0], &op.regions[1]);
        let passed = &body.entry().arguments;
        let initial = self.words(&op.operands);
        let (head, after) = (self.block(passed), self.block(&op.results));
        if !body.entry().ops.is_empty() && is_worth_copying(test) {
            let before = self.block(passed);
            self.test(test, &initial, before, after);
            self.enter(before, passed);
            self.jump(&Jump::new(head, &self.words(passed)));
            self.open(head, passed);
            self.poll(poll);
            let Exit::Yield(next) = &body.entry().exit else {
                unreachable!("MLIR verifies that the body yields")
            };
            let again = &mut |this: &mut Self| this.test(test, &this.words(next), head, after);
            self.round(&body.entry().ops, test, again);
            again(self);
            self.b.seal_block(head);
        } else {
            let (top, current) = self.block_like(&initial);
            self.jump(&Jump::new(top, &initial));
            self.open(top, &[]);
            self.test(test, &current, head, after);
            self.enter(head, passed);
            self.poll(poll);
            let next = self.inline(body, &self.words(passed));
            self.jump(&Jump::new(top, &self.words(next)));
            self.b.seal_block(top);
        }
        self.enter(after, &op.results);
    }

    /// Emits the ops that end a round of an `scf.while`.
    ///
    /// As `scf` has no `break`, a round says that it is the last by ending with an `if` that sets a variable of
    /// the loop's test. That arm gets its own copy of the test, by `again`, which then folds to a jump out.
    fn round(&mut self, ops: &'a [Op], test: &Region, again: &mut dyn FnMut(&mut Self)) {
        let Some((last @ Op { kind: Kind::Control(Control::If { unlikely }), results, .. }, earlier)) =
            ops.split_last()
        else {
            return self.ops(ops);
        };
        if !results.is_empty() {
            return self.ops(ops);
        }
        self.ops(earlier);
        self.if_(last, *unlikely, &mut |this, arm, after| {
            this.round(&arm.entry().ops, test, again);
            if arm.ops().any(|op| sets_variable_of(test, op)) {
                again(this)
            } else {
                this.jump(&Jump::to(after))
            }
        });
    }

    /// Emits the first region of an `scf.while`, which goes on to `body` or leaves to `after`.
    fn test(&mut self, test: &'a Region, arguments: &[clif::Value], body: clif::Block, after: clif::Block) {
        let yielded = self.inline(test, arguments);
        let passed = self.words(&yielded[1..]);
        self.branch(yielded[0], &Jump::new(body, &passed), &Jump::new(after, &passed));
    }
}

fn sets_variable_of(test: &Region, op: &Op) -> bool {
    let (Kind::Memory(Memory::Store(_)), &[_, variable]) = (&op.kind, &op.operands[..]) else { return false };
    test.ops().any(|load| matches!(load.kind, Kind::Memory(Memory::Load(_))) && load.operands[0] == variable)
}

fn is_worth_copying(test: &Region) -> bool {
    let mut size = 0;
    !test.any(&mut |op| {
        size += 1;
        let is_loop = matches!(
            op.kind,
            Kind::Control(Control::For { .. } | Control::While { .. } | Control::Parallel { .. })
        );
        is_loop || size > LARGEST_COPIED_TEST
    })
}
