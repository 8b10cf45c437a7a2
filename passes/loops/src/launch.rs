//! Replaces each kernel by a call of the runtime, which is given its plans and its functions.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use blastoff_abi::plan::Plans;
use blastoff_abi::{EXPECTS_ATTRIBUTE, PARTS_ATTRIBUTE, TEXT_ATTRIBUTE};
use blastoff_dialects::formula::{is_formula, is_schedule};
use blastoff_dialects::ops::{func, graphblas, memref};
use blastoff_ir::{Attribute, Diagnostic, Module, Op, Type, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::emit::Kernel;
use crate::plan::Operands;
use crate::runtime::{Runtime, calls_out, from_word, to_word};
use crate::schedule::{self, Condition};

/// The attribute of a launch that has its [`seal`].
const SEAL_ATTRIBUTE: &str = "seal";

/// The attributes of a launch: its plans, and the functions that they speak of.
#[derive(Clone, Copy)]
struct Compiled<'m> {
    plans: Attribute<'m>,
    parts: Attribute<'m>,
}

/// Replaces each `graphblas.fused` by a launch. Kernels that are alike share their code.
pub(crate) fn lower(module: &Module) -> Result<(), Diagnostic> {
    let runtime = Runtime::new(module);
    let is_launch = |op: Op<'_>| op.name() == func::CALL && op.text("callee") == Some("blastoff_launch");
    let mut compiled = FxHashMap::default();
    let (earlier, fused): (Vec<_>, Vec<_>) = module
        .op()
        .find_all(|op| op.name() == graphblas::FUSED || is_launch(op))
        .into_iter()
        .partition(|&op| is_launch(op));
    if !earlier.is_empty() {
        let functions = functions(module);
        earlier.into_iter().try_for_each(|launch| check_seal(&functions, launch))?;
    }
    // An operator may itself hold a kernel, which must be a plain call by the time it is inlined.
    for op in fused.into_iter().rev() {
        let arguments = arguments(op);
        let kernel = match compiled.entry(fingerprint(op, &arguments)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(unknown) => *unknown.insert(generate(module, &runtime, op, &arguments)?),
        };
        launch(module, &runtime, op, &arguments, kernel);
    }
    let functions = functions(module);
    for launch in module.op().find_all(is_launch) {
        launch.set_attribute(SEAL_ATTRIBUTE, module.i64_attribute(seal(&functions, launch)));
    }
    Ok(())
}

/// The count of parameters of each function, and what it expects of them.
type Functions<'m> = FxHashMap<&'m str, (usize, Option<&'m str>)>;

fn functions(module: &Module) -> Functions<'_> {
    let defined = module.body().ops().filter_map(|op| Some((op, op.symbol()?, op.blocks().next()?)));
    defined.map(|(op, name, body)| (name, (body.argument_count(), op.text(EXPECTS_ATTRIBUTE)))).collect()
}

/// A hash of a launch's plans, the names and parameters of its functions, and its count of arguments.
///
/// A plan tells the runtime which addresses to pass to which parameters, so one that is well formed can still crash
/// the code. No check short of having made them together can vouch for it.
fn seal(functions: &Functions<'_>, launch: Op<'_>) -> i64 {
    let count = launch.operands().nth(1).and_then(Value::constant).and_then(Attribute::as_integer);
    let parts: Vec<_> =
        launch.texts(PARTS_ATTRIBUTE).into_iter().map(|name| (name, functions.get(name))).collect();
    FxBuildHasher.hash_one((launch.text(TEXT_ATTRIBUTE), parts, count)) as i64
}

fn check_seal(functions: &Functions<'_>, launch: Op<'_>) -> Result<(), Diagnostic> {
    if launch.integer(SEAL_ATTRIBUTE) == Some(seal(functions, launch)) {
        return Ok(());
    }
    let error = launch.error("this kernel's plan is not the one that its functions were made for");
    Err(error.with_hint("to change how a kernel runs, edit what `blastoff-opt --emit=scheduled` prints"))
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
    let (variants, symbols) = (schedule::read(module, fused)?, &RefCell::default());
    let (location, shares_dots) =
        (fused.location(), variants.iter().any(|it| it.condition == Condition::ShorterSide));
    let plans = variants.iter().map(|variant| {
        let (graph, schedule, operands) =
            (&variant.graph, &variant.schedule, &Operands::of(variant, arguments));
        operands.plan(
            variant,
            Kernel { runtime, location, graph, schedule, operands, shares_dots, symbols }.emit(),
        )
    });
    let plans = module.string_attribute(Plans(plans.collect()).to_string());
    let parts = module.array_attribute(symbols.take().iter().map(|name| module.symbol_attribute(name)));
    Ok(Compiled { plans, parts })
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
    let array = b.op(memref::CAST).operands([words]).value(b.memref_type(&[None], b.i64_type()));
    crate::calls::ask_for_pruning(runtime, b, fused);
    let call = runtime.call(b, "launch", &[array, b.index(count as i64)], None);
    call.set_attribute(TEXT_ATTRIBUTE, kernel.plans);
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
        tokens.push(Token::Name(op.name().as_str()));
        tokens.extend(op.attributes().flat_map(|(name, value)| [Token::Name(name), Token::Attribute(value)]));
        tokens.extend(
            op.operands().map(|value| {
                value.constant().map_or_else(|| Token::Value(numbers[&value]), Token::Attribute)
            }),
        );
        if op != fused && !is_formula(op) && !is_schedule(op) && calls_out(op) {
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
