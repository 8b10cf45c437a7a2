//! The functions for random choice that the original's runtime had, and that files only declare.
//!
//! Each declaration gets a body, so that its memrefs are checked like any others and may have any layout.
//! The runtime keeps the generators; a context is the number of one.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::ops::{func, math};
use blastoff_ir::{Builder, Compare, Module, Op, Type, TypeKind, Value};

use crate::arrays::Arrays;
use crate::upstream::llvm::is_pointer;
use crate::{Result, runtime};

const NAMES: &[&str] = &[
    "choose_first",
    "choose_uniform",
    "choose_weighted",
    "create_choose_uniform_context",
    "create_choose_weighted_context",
    "destroy_choose_uniform_context",
    "destroy_choose_weighted_context",
    "random_double",
];

/// Whether this declares one of the functions.
pub(crate) fn is_supplied(op: Op<'_>) -> bool {
    op.name() == func::FUNC
        && op.region(0).next().is_none()
        && op.symbol().is_some_and(|name| NAMES.contains(&name))
}

fn is_whole(ty: Type<'_>) -> bool {
    matches!(ty.kind(), TypeKind::Integer(8..=64) | TypeKind::Index)
}

fn is_context(ty: Type<'_>) -> bool {
    is_whole(ty) || is_pointer(ty)
}

/// Whether these are a context, two counts, an array for offsets and an array of values.
pub(crate) fn is_chooser(parameters: &[Type<'_>]) -> bool {
    let takes_any_array = |ty: Type<'_>| {
        let layout =
            ty.offset_and_strides().filter(|_| ty.shape() == Some(vec![None]) && ty.memory_space() == 0);
        layout.is_some_and(|(offset, strides)| offset.unwrap_or(0) == 0 && strides[0].unwrap_or(1) == 1)
    };
    let &[_, n, count, offsets, values] = parameters else { return false };
    [n, count, offsets.element()].into_iter().all(is_whole)
        && takes_any_array(offsets)
        && takes_any_array(values)
}

/// What calls `@random_double` for `op`. The function is declared if the file has not done so.
pub(crate) fn drawer<'m>(
    module: &'m Module,
    op: Op<'m>,
    context: Type<'m>,
) -> Result<impl Fn(Builder<'m>, Value<'m>) -> Value<'m>> {
    let (name, float) = ("random_double", module.f64_type());
    let declare = || module.at_end(module.body(), op.location()).declare(name, &[context], &[float]);
    if module.lookup(name).unwrap_or_else(declare).signature() != Some((vec![context], vec![float])) {
        return Err(op.error(format!("`@{name}` must take ({context}), and give f64")));
    }
    Ok(move |b: Builder<'m>, context| b.call(name, &[context], &[float]).result(0))
}

/// Gives each declaration its body.
pub(crate) fn supply(module: &Module) -> Result {
    for function in module.body().ops().filter(|&op| is_supplied(op)) {
        let name = function.symbol().unwrap_or_default();
        let (parameters, results) = function.signature().unwrap_or_default();
        let b = module.before(function).nested(&parameters);
        let arguments: Vec<_> = b.block().arguments().collect();
        let returned = match (name.split('_').next(), &parameters[..], &results[..]) {
            (Some("create"), &[seed], &[context]) if is_whole(seed) && is_context(context) => {
                runtime::call(b, "random_create", &[arguments[0]], Some(module.i64_type()))
                    .map(|id| b.reinterpret(id, context))
            }
            (Some("destroy"), &[context], []) if is_context(context) => {
                runtime::call(b, "random_destroy", &[arguments[0]], None)
            }
            (Some("random"), &[context], &[ty]) if is_context(context) && ty == module.f64_type() => {
                Some(draw(b, arguments[0]))
            }
            (Some("choose"), &[context, .., values], [])
                if is_chooser(&parameters) && is_context(context) && values.element().is_number() =>
            {
                choose(b, name, &arguments);
                None
            }
            _ => {
                module.discard(b.block());
                // A declaration that nothing calls does no harm.
                let is_user = |op: Op<'_>| [op.text("callee"), op.text("choose_n")].contains(&Some(name));
                if !module.op().contains(is_user) {
                    continue;
                }
                let error = function
                    .error(format!("`@{name}` is not declared with the signature that the runtime gives it"));
                return Err(error.with_hint("docs/dialect.md lists the functions for random choice"));
            }
        };
        b.op(func::RETURN).operands(returned).build();
        function.append_block(0, b.block());
    }
    Ok(())
}

/// A number in [0, 1).
fn draw<'m>(b: Builder<'m>, context: Value<'m>) -> Value<'m> {
    runtime::call(b, "random_double", &[context], Some(b.f64_type())).expect("the call has a result")
}

/// Fills the offsets by one pass over the row, which asks of each entry whether it is chosen.
fn choose<'m>(b: Builder<'m>, name: &str, arguments: &[Value<'m>]) {
    let &[context, n, count, offsets, values] = arguments else {
        unreachable!("a chooser has five parameters")
    };
    let [n, count] = [n, count].map(|number| b.convert(number, b.index_type()));
    let float = |b: Builder<'m>, number| b.convert(number, b.f64_type());
    let marks = (name == "choose_weighted").then(|| mark_weighted(b, context, n, count, values));
    let chosen = b.variable(b.index(0));
    b.for_range(b.index(0), count, |b, at| {
        let wanted = b.subi(n, chosen.get(b));
        let is_chosen = match marks {
            Some(marks) => b.load(marks, at),
            None if name == "choose_first" => b.compare(Compare::Gt, wanted, b.index(0)),
            // Each entry has the chance of those that are wanted among those that are left.
            None => b.compare(
                Compare::Lt,
                b.mulf(draw(b, context), float(b, b.subi(count, at))),
                float(b, wanted),
            ),
        };
        b.when(is_chosen, |b| {
            b.store(offsets, chosen.get(b), b.convert(at, offsets.ty().element()));
            chosen.set(b, b.addi(chosen.get(b), b.index(1)));
        });
    });
    marks.into_iter().for_each(|marks| b.free(marks));
}

/// Draws n entries without replacement: each waits for an exponential time whose rate is its weight, and
/// the first n to finish are marked.
fn mark_weighted<'m>(
    b: Builder<'m>,
    context: Value<'m>,
    n: Value<'m>,
    count: Value<'m>,
    weights: Value<'m>,
) -> Value<'m> {
    let (times, marks) = (b.scratch(b.f64_type(), count), b.scratch(b.bool_type(), count));
    b.for_range(b.index(0), count, |b, at| {
        let weight = b.convert(b.load(weights, at), b.f64_type());
        b.check(b.compare(Compare::Ge, weight, b.f64(0.0)), "a weight cannot be {}", &[weight]);
        let time = b.divf(b.unary(math::LOG, draw(b, context)), weight);
        b.store(times, at, b.unary(math::ABSF, time));
    });
    b.for_range(b.index(0), b.minsi(n, count), |b, _| {
        let (first, soonest) = (b.variable(b.index(0)), b.variable(b.f64(f64::INFINITY)));
        b.for_range(b.index(0), count, |b, at| {
            let is_sooner = b.compare(Compare::Le, b.load(times, at), soonest.get(b));
            b.when(b.andi(is_sooner, b.not(b.load(marks, at))), |b| {
                first.set(b, at);
                soonest.set(b, b.load(times, at));
            });
        });
        b.store(marks, first.get(b), b.bool(true));
    });
    b.free(times);
    marks
}
