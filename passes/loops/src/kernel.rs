//! The loop generator: from a `graphblas.fused` op to functions of loops, and a launch of them.
//!
//! There is no kernel for any particular op or format. Every kernel is made of the same four things:
//!
//! - the formulas are [`read`] as a [`graph`], one expression over index variables, and [`cover`] bounds where each
//!   of its nodes can have entries;
//! - [`point`] emits whether a node is present at one position, and its value there, lazily;
//! - [`walk`] emits a loop over a cover, with a cursor for each stored row, and [`fold`] and [`product`]
//!   nest such loops to make sums, with [`stage`] and [`dense`] to make room for SIMD lanes;
//! - [`sink`] says what becomes of the entries.
//!
//! What depends on the data, such as push or pull, is left to the runtime, which [`describe`] tells.

mod cover;
mod dense;
mod describe;
mod fold;
mod function;
mod graph;
mod part;
mod point;
mod prefetch;
mod product;
mod read;
mod sink;
mod stage;
mod walk;

use std::collections::hash_map::Entry;

use blastoff_abi::plan::{Plan, Slot};
use blastoff_abi::{PARTS_ATTRIBUTE, TEXT_ATTRIBUTE};
use blastoff_dialects::formula::{Formula, update_targets};
use blastoff_dialects::types::rank;
use blastoff_ir::{Attribute, Diagnostic, Module, Op, Type, TypeKind, Use, Value};
use rustc_hash::FxHashMap;

use self::graph::Graph;
use self::part::Kernel;
use self::read::Order;
use crate::runtime::{Runtime, calls_out, from_word, to_word};

/// Marks a kernel for which [`is_only_tested`] holds.
const ONLY_TESTED: &str = "only_tested";
/// Marks a kernel for which [`may_turn`] holds.
const MAY_TURN: &str = "may_turn";

/// The attributes of a launch: a plan, and the functions that it speaks of.
#[derive(Clone, Copy)]
struct Compiled<'m> {
    plan: Attribute<'m>,
    parts: Attribute<'m>,
}

/// Replaces each `graphblas.fused` by a launch. Kernels that are alike share their code.
pub(crate) fn lower(module: &Module) -> Result<(), Diagnostic> {
    let runtime = Runtime::new(module);
    let mut compiled = FxHashMap::default();
    // An operator may itself hold a kernel, which must be a plain call by the time it is inlined.
    for fused in module.op().find_all(|op| op.name() == "graphblas.fused").into_iter().rev() {
        hoist_scalars(fused);
        if is_only_tested(fused) {
            fused.set_attribute(ONLY_TESTED, module.unit_attribute());
        }
        if may_turn(fused) {
            fused.set_attribute(MAY_TURN, module.unit_attribute());
        }
        let arguments = arguments(fused);
        let kernel = match compiled.entry(fingerprint(fused, &arguments)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(unknown) => *unknown.insert(generate(module, &runtime, fused, &arguments)?),
        };
        launch(module, &runtime, fused, &arguments, kernel);
    }
    Ok(())
}

/// Moves out of a kernel the ops that are not formulas, such as constants.
fn hoist_scalars(fused: Op<'_>) {
    let body = fused.body(0);
    for op in body.ops().filter(|&op| op != body.terminator() && Formula::of(op).is_none()) {
        op.move_before(fused);
    }
}

/// Whether a kernel gives one count, and all that matters is whether that is 0.
fn is_only_tested(fused: Op<'_>) -> bool {
    fn is_test(used: Use<'_>) -> bool {
        let against_zero =
            || used.op.operand(1 - used.index).constant().and_then(Attribute::as_integer) == Some(0);
        match used.op.name() {
            "arith.index_cast" => {
                used.op.result(0).ty().kind() == TypeKind::Integer(64)
                    && used.op.result(0).uses().into_iter().all(is_test)
            }
            "arith.cmpi" => against_zero(),
            _ => false,
        }
    }
    let counts =
        matches!(Formula::defining(fused.body(0).terminator().operand(0)), Some(Formula::Count { .. }));
    counts && fused.result_count() == 1 && fused.result(0).uses().into_iter().all(is_test)
}

/// Whether a kernel that makes a matrix also gets loops by columns. That doubles its code, so it is only for
/// products and updates in a loop.
fn may_turn(fused: Op<'_>) -> bool {
    let multiplies = |op| matches!(Formula::of(op), Some(Formula::Multiply { .. }));
    rank(fused.result(0).ty()) == 2
        && (fused.operands().any(|target| update_targets(fused).contains(&target))
            || fused.body(0).ops().any(multiplies))
        && fused.ancestors().any(|op| matches!(op.name(), "scf.while" | "scf.for"))
}

/// What a kernel must be told at run time.
fn arguments(fused: Op<'_>) -> Vec<Value<'_>> {
    let mut arguments = fused.captures();
    arguments.retain(|value| value.constant().is_none());
    let unread: Vec<_> = fused.operands().filter(|target| !arguments.contains(target)).collect();
    arguments.extend(unread);
    arguments
}

fn generate<'m>(
    module: &'m Module,
    runtime: &Runtime<'m>,
    fused: Op<'m>,
    arguments: &[Value<'m>],
) -> Result<Compiled<'m>, Diagnostic> {
    let mut parts = Vec::new();
    let mut generate = |graph| {
        let (plan, more) = Kernel::new(runtime, fused.location(), graph, arguments).generate();
        let first_part = parts.len();
        parts.extend(more);
        Plan { first_part, ..plan }
    };
    let graph = Graph::read(fused, Order::ByRows)?;
    let two_ways = graph.matrix_read_both_ways();
    let mut plan = generate(graph);
    if fused.flag(MAY_TURN) || plan.parts[0].contains(&Slot::Slack) {
        plan.mirror = Some(Box::new(generate(Graph::read(fused, Order::ByColumns)?)));
    }
    if let Some(argument) = arguments.iter().position(|&argument| Some(argument) == two_ways) {
        let simpler = generate(Graph::read(fused, Order::Symmetric(arguments[argument]))?);
        plan.if_symmetric = Some((argument, Box::new(simpler)));
    }
    let parts = module.array_attribute(parts.iter().map(|name| module.symbol_attribute(name)));
    Ok(Compiled { plan: module.string_attribute(plan.to_string()), parts })
}

fn launch<'m>(
    module: &'m Module,
    runtime: &Runtime<'m>,
    fused: Op<'m>,
    arguments: &[Value<'m>],
    kernel: Compiled<'m>,
) {
    let b = module.before(fused);
    let count = arguments.len().max(fused.result_count());
    let words = b.array(count as u64, b.i64_type());
    for (place, &argument) in (0..).zip(arguments) {
        b.store(words, b.index(place), to_word(b, argument));
    }
    let array = b.op("memref.cast").operands([words]).value(b.memref_type(&[None], b.i64_type()));
    let call = runtime.call(b, "launch", &[array, b.index(count as i64)], None);
    call.set_attribute(TEXT_ATTRIBUTE, kernel.plan);
    call.set_attribute(PARTS_ATTRIBUTE, kernel.parts);
    let results = (0..)
        .zip(fused.results())
        .map(|(place, result)| from_word(b, b.load(words, b.index(place)), result.ty()));
    module.replace(fused, &results.collect::<Vec<_>>());
}

/// One item of a kernel's structure.
#[derive(PartialEq, Eq, Hash)]
enum Token<'m> {
    Name(&'m str),
    Attribute(Attribute<'m>),
    Type(Type<'m>),
    Value(usize),
    Block,
    /// Where an op that may fail stands, which its error will name.
    Place(blastoff_ir::Location<'m>),
}

/// What two kernels share exactly when one can be launched in place of the other.
fn fingerprint<'m>(fused: Op<'m>, arguments: &[Value<'m>]) -> Vec<Token<'m>> {
    let mut numbers: FxHashMap<_, _> = arguments.iter().copied().zip(0..).collect();
    let mut tokens: Vec<_> = arguments.iter().map(|argument| Token::Type(argument.ty())).collect();
    fused.walk(&mut |op| {
        tokens.push(Token::Name(op.name()));
        tokens.extend(op.attributes().flat_map(|(name, value)| [Token::Name(name), Token::Attribute(value)]));
        tokens.extend(
            op.operands().map(|value| {
                value.constant().map_or_else(|| Token::Value(numbers[&value]), Token::Attribute)
            }),
        );
        if op != fused && Formula::of(op).is_none() && calls_out(op) {
            tokens.push(Token::Place(op.location()));
        }
        for value in op.results().chain(op.blocks().flat_map(|block| block.arguments())) {
            tokens.push(Token::Type(value.ty()));
            numbers.insert(value, numbers.len());
        }
        tokens.extend(op.blocks().map(|_| Token::Block));
    });
    tokens
}
