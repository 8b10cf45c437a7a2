//! What rounds do at one position of their tensors, as terms of [`Logic`].
//!
//! A product is an unknown there. So is the result of any arithmetic but comparing and choosing, except that the same
//! operation on the same terms gives the same unknown. What is proven of the model thus holds of the program.

use blastoff_dialects::formula::{Combine, Formula};
use blastoff_dialects::ops::{arith, scf};
use blastoff_ir::{Attribute, Block, Compare, Op, Type, TypeKind, Value};
use rustc_hash::FxHashMap;

use super::logic::{Logic, Range, Term};
use super::round::{Kind, Product, Round, background, uniform};

/// How many steps back the numbers from before a loop are followed.
const OUTER_DEPTH: usize = 8;

/// Whether a tensor stores something at the position, and what. A number is always present.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Entry {
    pub(super) present: Term,
    pub(super) value: Term,
}

/// One run of a round, in a [`Model`].
#[derive(Clone, Copy)]
pub(super) struct Run(usize);

struct Values<'r, 'm> {
    round: &'r Round<'m>,
    /// The run whose results are this one's slots, and whether it is the same round taken another way.
    start: Option<(Run, bool)>,
    known: FxHashMap<Value<'m>, Entry>,
}

/// A result of an op, and the terms of its operands.
type Operation<'m> = (Value<'m>, Vec<Term>);

pub(super) struct Model<'r, 'm> {
    pub(super) logic: Logic,
    runs: Vec<Values<'r, 'm>>,
    outer: FxHashMap<Value<'m>, Entry>,
    operations: FxHashMap<Operation<'m>, Term>,
    position: [Term; 2],
    facts: Vec<Term>,
}

impl<'r, 'm> Model<'r, 'm> {
    /// A model with one run of a round, from any state.
    pub(super) fn new(round: &'r Round<'m>) -> (Self, Run) {
        let mut logic = Logic::new();
        let position = [(); 2].map(|()| logic.unknown(Range::Finite));
        let (runs, outer, operations, facts) = Default::default();
        let mut model = Self { logic, runs, outer, operations, position, facts };
        let first = model.run(round, None);
        for slot in round.live_slots(Kind::Steady).filter(|&slot| round.slot(slot).ty().is_float()) {
            let [now, next] =
                [round.slot(slot), round.next[slot]].map(|value| model.entry(first, value).value);
            let stays = model.logic.equal(now, next);
            model.assume(stays);
        }
        for guard in round.guards.iter().filter(|guard| !guard.is_check && round.is_steady(guard.condition)) {
            let condition = model.entry(first, guard.condition).value;
            let fact = if guard.expected { condition } else { model.logic.not(condition) };
            model.assume(fact);
        }
        (model, first)
    }

    fn run(&mut self, round: &'r Round<'m>, start: Option<(Run, bool)>) -> Run {
        self.runs.push(Values { round, start, known: FxHashMap::default() });
        Run(self.runs.len() - 1)
    }

    /// The round after a run.
    pub(super) fn after(&mut self, earlier: Run) -> Run {
        self.run(self.runs[earlier.0].round, Some((earlier, false)))
    }

    /// A run that starts as another does.
    pub(super) fn beside(&mut self, twin: Run, round: &'r Round<'m>) -> Run {
        self.run(round, Some((twin, true)))
    }

    /// Says what a value of a run is, before anything has looked at it.
    pub(super) fn bind(&mut self, run: Run, value: Value<'m>, entry: Entry) {
        self.runs[run.0].known.insert(value, entry);
    }

    pub(super) fn assume(&mut self, fact: Term) {
        self.facts.push(fact);
    }

    /// Assumes of the slots of a run what any round leaves true of them.
    pub(super) fn assume_earlier_round(&mut self, run: Run, round: &Round<'m>) {
        for slot in round.live_slots(Kind::Tracked) {
            let (entry, made) = (self.entry(run, round.slot(slot)), round.next[slot]);
            let value = uniform(made).map_or(entry.value, |constant| self.constant(constant));
            let background = self.background(made);
            let expected = self.over(Entry { value, ..entry }, background);
            let fact = self.same(entry, expected);
            self.assume(fact);
        }
    }

    pub(super) fn proves(&mut self, claim: Term) -> bool {
        // The facts are looked at only where the claim fails, which spares the unknowns that do not matter.
        let facts = self.logic.all(self.facts.clone());
        let is_impossible = self.logic.not(facts);
        let claim = self.logic.or(claim, is_impossible);
        self.logic.proves(claim)
    }

    /// Any entry that a product could have.
    pub(super) fn any_result(&mut self, product: &Product<'m>) -> Entry {
        self.unknown_like(product.value, Range::Ordered)
    }

    fn unknown_like(&mut self, value: Value<'m>, range: Range) -> Entry {
        let present = self.logic.unknown(Range::Truth);
        let number = match uniform(value) {
            Some(constant) => self.constant(constant),
            None => self.logic.unknown(range),
        };
        let background = self.background(value);
        self.over(Entry { present, value: number }, background)
    }

    /// The background of a formula of the first round, if it is the same in all.
    fn background(&mut self, value: Value<'m>) -> Option<Term> {
        let round = self.runs[0].round;
        let is_known = |number: &Value<'m>| {
            number.constant().is_some() || round.holds(value) && round.is_steady(*number)
        };
        background(value).filter(is_known).map(|number| self.entry(Run(0), number).value)
    }

    /// An entry, unless it equals a background.
    pub(super) fn over(&mut self, entry: Entry, background: Option<Term>) -> Entry {
        let Some(background) = background else { return entry };
        let differs = self.logic.unequal(entry.value, background);
        Entry { present: self.logic.and(entry.present, differs), ..entry }
    }

    pub(super) fn constant(&mut self, constant: Attribute<'m>) -> Term {
        let bits = match constant.ty().map(Type::kind) {
            Some(TypeKind::Integer(bits)) => bits.min(64),
            _ => 64,
        };
        let number = constant.as_float().or_else(|| match constant.as_integer()? {
            whole if bits == 1 => Some(f64::from(whole != 0)),
            whole if whole == i64::MAX >> (64 - bits) => Some(f64::INFINITY),
            whole if whole == i64::MIN >> (64 - bits) => Some(f64::NEG_INFINITY),
            whole => (whole.unsigned_abs() < 1 << 53).then_some(whole as f64),
        });
        match number {
            Some(number) => self.logic.constant(number),
            None => self.logic.unknown(Range::Finite),
        }
    }

    /// The value of an entry, or else a default.
    pub(super) fn or(&mut self, entry: Entry, default: Term) -> Term {
        self.logic.choice(entry.present, entry.value, default)
    }

    pub(super) fn same(&mut self, a: Entry, b: Entry) -> Term {
        if a == b {
            return Logic::TRUE;
        }
        let (values, other_absent) = (self.logic.same(a.value, b.value), self.logic.not(b.present));
        let both = self.logic.and(b.present, values);
        self.logic.choice(a.present, both, other_absent)
    }

    /// Either entry, or a function of both.
    pub(super) fn union(&mut self, run: Run, function: Block<'m>, a: Entry, b: Entry) -> Entry {
        let both = self.call(run, function, &[a.value, b.value]);
        let with_a = self.logic.choice(b.present, both, a.value);
        Entry {
            present: self.logic.or(a.present, b.present),
            value: self.logic.choice(a.present, with_a, b.value),
        }
    }

    pub(super) fn entry(&mut self, run: Run, value: Value<'m>) -> Entry {
        let round = self.runs[run.0].round;
        if let Some(&known) = self.runs[run.0].known.get(&value).or(self.outer.get(&value)) {
            return known;
        }
        let entry = match (value.constant(), value.definition()) {
            (Some(constant), _) => always(self.constant(constant)),
            _ if !round.holds(value) => return self.outer(value, OUTER_DEPTH),
            (_, op) => match (round.kind(value), op) {
                (Kind::Counter { rises }, _) => always(self.counter(run, value, rises)),
                (_, None) => self.slot(run, value),
                (Kind::Varying, _) => self.unknown(value),
                (kind, Some(op)) => self.result(run, op, value).unwrap_or_else(|| {
                    let entry = self.unknown(value);
                    let origin = round.origins.get(&value).copied().unwrap_or(value);
                    if kind == Kind::Steady { *self.outer.entry(origin).or_insert(entry) } else { entry }
                }),
            },
        };
        self.bind(run, value, entry);
        entry
    }

    /// A value from before the loop. Flags that were derived from its backgrounds are followed back for some steps.
    fn outer(&mut self, value: Value<'m>, depth: usize) -> Entry {
        use arith::{ANDI, CMPF, CMPI, CONSTANT, EXTUI, ORI, SELECT, XORI};
        if let Some(&known) = self.outer.get(&value) {
            return known;
        }
        let is_derived =
            |op: &Op<'m>| [ANDI, CMPF, CMPI, CONSTANT, EXTUI, ORI, SELECT, XORI].contains(&op.name());
        let entry =
            match value.definition().filter(|op| depth > 0 && value.ty().is_number() && is_derived(op)) {
                Some(op) => {
                    let operands: Vec<_> =
                        op.operands().map(|operand| self.outer(operand, depth - 1).value).collect();
                    always(self.calculate(op, value, &operands))
                }
                None => self.unknown(value),
            };
        *self.outer.entry(value).or_insert(entry)
    }

    fn unknown(&mut self, value: Value<'m>) -> Entry {
        let entry = self.unknown_like(value, range(value.ty()));
        if value.ty().is_number() { always(entry.value) } else { entry }
    }

    fn slot(&mut self, run: Run, slot: Value<'m>) -> Entry {
        let Some((other, is_twin)) = self.runs[run.0].start else { return self.unknown(slot) };
        let round = self.runs[other.0].round;
        let own = round.slot(slot.position());
        self.entry(other, if is_twin || round.is_steady(own) { own } else { round.next[slot.position()] })
    }

    fn counter(&mut self, run: Run, value: Value<'m>, rises: bool) -> Term {
        let Values { round, start, .. } = self.runs[run.0];
        let Some((other, is_twin)) = start.filter(|(other, _)| std::ptr::eq(self.runs[other.0].round, round))
        else {
            return self.logic.unknown(Range::Finite);
        };
        let earlier = self.entry(other, value).value;
        if is_twin {
            return earlier;
        }
        let now = self.logic.unknown(Range::Finite);
        let turns_back = if rises { self.logic.less(now, earlier) } else { self.logic.less(earlier, now) };
        self.logic.choice(turns_back, earlier, now)
    }

    fn result(&mut self, run: Run, op: Op<'m>, value: Value<'m>) -> Option<Entry> {
        if let Some(product) = self.runs[run.0].round.product(value) {
            return Some(self.any_result(&product));
        }
        if op.dialect() == arith::DIALECT && op.operands().chain([value]).all(|it| it.ty().is_number()) {
            let operands: Vec<_> = op.operands().map(|operand| self.entry(run, operand).value).collect();
            return Some(always(self.calculate(op, value, &operands)));
        }
        Some(match Formula::of(op)? {
            Formula::Apply { input, function } => {
                let input = self.entry(run, input);
                Entry { value: self.call(run, function, &[input.value]), ..input }
            }
            Formula::Select { input, test } => {
                let input = self.entry(run, input);
                let is_kept = self.call(run, test, &[input.value]);
                Entry { present: self.logic.and(input.present, is_kept), ..input }
            }
            Formula::Mask { input, mask } => {
                let (input, marked) = (self.entry(run, input), self.entry(run, mask.tensor).present);
                let is_allowed = if mask.complement { self.logic.not(marked) } else { marked };
                Entry { present: self.logic.and(input.present, is_allowed), ..input }
            }
            Formula::Union { a, b, function } => {
                let (a, b) = (self.entry(run, a), self.entry(run, b));
                self.union(run, function, a, b)
            }
            Formula::Intersect { a, b, function } => {
                let (a, b) = (self.entry(run, a), self.entry(run, b));
                let value = self.call(run, function, &[a.value, b.value]);
                Entry { present: self.logic.and(a.present, b.present), value }
            }
            Formula::Fill { value, condition, .. } => Entry {
                present: condition.map_or(Logic::TRUE, |it| self.entry(run, it).value),
                value: self.entry(run, value).value,
            },
            Formula::Combine(combine) => self.combine(run, &combine),
            _ => return None,
        })
    }

    fn combine(&mut self, run: Run, combine: &Combine<'m>) -> Entry {
        let (mut arguments, mut others) = (Vec::new(), Logic::FALSE);
        let mut is_reached = combine.everywhere.map_or(Logic::FALSE, |it| self.entry(run, it).value);
        for (index, input) in combine.inputs.iter().enumerate() {
            let (mut entry, default) = (self.entry(run, input.tensor), self.entry(run, input.default).value);
            entry.value = input.stored.map_or(entry.value, |constant| self.constant(constant));
            arguments.push(self.or(entry, default));
            is_reached = self.logic.or(is_reached, entry.present);
            if combine.base != Some(index) {
                others = self.logic.or(others, entry.present);
            }
        }
        let mut value = self.call(run, combine.function, &arguments);
        if let Some(base) = combine.base {
            value = self.logic.choice(others, value, arguments[base]);
        }
        let background = self.entry(run, combine.background).value;
        let differs = self.logic.unequal(value, background);
        Entry { present: self.logic.and(is_reached, differs), value }
    }

    /// What an operator's region gives. Any further arguments that it takes are the position.
    pub(super) fn call(&mut self, run: Run, region: Block<'m>, arguments: &[Term]) -> Term {
        let mut locals = region.arguments().zip(arguments.iter().copied().chain(self.position)).collect();
        self.block(run, region, &mut locals)[0]
    }

    fn block(&mut self, run: Run, block: Block<'m>, locals: &mut FxHashMap<Value<'m>, Term>) -> Vec<Term> {
        let mut operands = Vec::new();
        for op in block.ops() {
            let term = |value| locals.get(&value).copied().unwrap_or_else(|| self.entry(run, value).value);
            operands = op.operands().map(term).collect();
            if op.name() == scf::IF && op.result_count() > 0 {
                let [yes, no] = [0, 1].map(|side| self.block(run, op.body(side), locals));
                let chosen = yes.into_iter().zip(no).map(|(yes, no)| self.logic.choice(operands[0], yes, no));
                locals.extend(op.results().zip(chosen));
            } else {
                locals.extend(op.results().map(|result| (result, self.calculate(op, result, &operands))));
            }
        }
        operands
    }

    fn calculate(&mut self, op: Op<'m>, result: Value<'m>, operands: &[Term]) -> Term {
        if let Some(constant) = result.constant() {
            return self.constant(constant);
        }
        let is_truth = |value: Value<'m>| range(value.ty()) == Range::Truth;
        let logic = &mut self.logic;
        match (op.name(), operands, Compare::of(op)) {
            (_, &[a, b], Some(how)) if !is_truth(op.operand(0)) => compare(logic, how, a, b),
            (arith::SELECT, &[condition, yes, no], _) => logic.choice(condition, yes, no),
            (arith::ANDI, &[a, b], _) if is_truth(result) => logic.and(a, b),
            (arith::ORI, &[a, b], _) if is_truth(result) => logic.or(a, b),
            (arith::XORI, &[a, b], _) if is_truth(result) => logic.unequal(a, b),
            (arith::EXTUI | arith::UITOFP, &[a], _) if is_truth(op.operand(0)) => a,
            (arith::SITOFP, &[a], _) if result.ty().kind() == TypeKind::F64 && logic.is_discrete(a) => a,
            (arith::MINSI | arith::MAXSI, &[a, b], _) if !is_truth(result) => {
                let is_first = if op.name() == arith::MINSI { logic.less(a, b) } else { logic.less(b, a) };
                logic.choice(is_first, a, b)
            }
            (arith::MINIMUMF | arith::MAXIMUMF | arith::MINNUMF | arith::MAXNUMF, &[a, b], _) => {
                let is_least = matches!(op.name(), arith::MINIMUMF | arith::MINNUMF);
                let is_first = if is_least { logic.less(a, b) } else { logic.less(b, a) };
                let spreads_nan = matches!(op.name(), arith::MINIMUMF | arith::MAXIMUMF);
                let tested = if spreads_nan { a } else { b };
                let is_nan = logic.unequal(tested, tested);
                let is_first = logic.or(is_first, is_nan);
                logic.choice(is_first, a, b)
            }
            _ if op.region_count() > 0 => logic.unknown(range(result.ty())),
            _ => {
                let key = (result, operands.to_vec());
                *self.operations.entry(key).or_insert_with(|| logic.unknown(range(result.ty())))
            }
        }
    }
}

pub(super) fn always(value: Term) -> Entry {
    Entry { present: Logic::TRUE, value }
}

fn range(ty: Type<'_>) -> Range {
    match if ty.is_number() { ty } else { ty.element() }.kind() {
        TypeKind::Integer(1) => Range::Truth,
        TypeKind::F32 | TypeKind::F64 => Range::Any,
        _ => Range::Ordered,
    }
}

fn compare(logic: &mut Logic, how: Compare, a: Term, b: Term) -> Term {
    let (less, equal, greater) = (logic.less(a, b), logic.equal(a, b), logic.less(b, a));
    match how {
        Compare::Eq => equal,
        Compare::Ne => logic.not(equal),
        Compare::Lt => less,
        Compare::Le => logic.or(less, equal),
        Compare::Gt => greater,
        Compare::Ge => logic.or(greater, equal),
        Compare::Apart => logic.or(less, greater),
    }
}
