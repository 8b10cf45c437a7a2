//! What the ops of the `blastoff` dialect need beyond what ODS checks.

use blastoff_ir::{Block, Op};

use super::{BUILT_IN_SEMIRINGS, Binary, CALLERS_SEMIRING, Unary};
use crate::intrinsics::INTRINSICS;
use crate::verify::{Verdict, require};

pub(crate) fn verify(op: Op<'_>) -> Verdict {
    let Some(name) = op.name().strip_prefix("blastoff.") else { return Ok(()) };
    let holds = |(index, _): (usize, Block<'_>)| holds_own_ops(op, index);
    op.blocks().enumerate().try_for_each(holds)?;
    if !matches!(name, "program" | "def" | "semiring") {
        let inside = op.parent().is_some_and(|parent| parent.name().starts_with("blastoff."));
        require!(inside, "must stand in a blastoff.program or a blastoff.def")?;
    }
    let text = |name| op.text(name).unwrap_or_default();
    match name {
        "program" => {
            let mut earlier = std::iter::successors(op.previous(), |other| other.previous());
            require!(earlier.all(|other| other.name() != op.name()), "must be the only one in its module")
        }
        "def" => definition(op),
        "semiring" => ["plus", "times"].into_iter().try_for_each(|role| semiring_function(op, text(role))),
        "graph" => graph(op),
        "literal" => literal(op),
        "load" | "store" => require!(!text("variable").is_empty(), "must name a variable"),
        "select" | "write" => {
            require!(matches!(op.operand_count() - 1, 1 | 2 | 4), "must have 1, 2 or 4 parts")
        }
        "unary" => require!(Unary::from_sign(text("sign")).is_some(), "has an unknown sign"),
        "binary" => require!(Binary::from_sign(text("sign")).is_some(), "has an unknown sign"),
        "call" => {
            let count = op.array("references").map(|all| all.len());
            require!(
                count.is_none_or(|n| n == op.operand_count()),
                "must have one reference for each argument",
            )
        }
        "intrinsic" => intrinsic(text("callee"), op.operand_count()),
        "use" => use_semiring(op),
        "break" | "continue" => {
            require!(surroundings(op).any(|(target, _)| target == "blastoff.loop"), "must be in a loop")
        }
        _ => Ok(()),
    }
}

/// The name of each op around `op`, from the inside out, with the op that leads to it.
fn surroundings<'m>(op: Op<'m>) -> impl Iterator<Item = (&'m str, Op<'m>)> {
    op.ancestors().filter_map(|inner| Some((inner.parent()?.name(), inner)))
}

/// A region holds only this dialect, and statements only if it is not part of an expression.
fn holds_own_ops(op: Op<'_>, region: usize) -> Verdict {
    let (yields, statements) = match (op.name(), region) {
        ("blastoff.and" | "blastoff.or", _) | ("blastoff.loop", 0) => (true, false),
        ("blastoff.loop", 2) => (false, false),
        _ => (false, true),
    };
    let block = op.body(region);
    for inner in block.ops() {
        let allowed = match inner.name().strip_prefix("blastoff.") {
            None => false,
            Some("yield") => yields,
            Some("if" | "loop" | "use" | "break" | "continue" | "return") => statements,
            Some(_) => true,
        };
        if !allowed {
            return Err(format!("cannot hold '{}' in region {region}", inner.name()));
        }
    }
    let ends = block.last().is_some_and(|last| last.name() == "blastoff.yield");
    require!(ends == yields, "must end its condition with a blastoff.yield")
}

fn definition(op: Op<'_>) -> Verdict {
    let mut names = op.texts("parameters");
    names.sort_unstable();
    require!(
        names.is_sorted_by(|a, b| a < b) && !names.contains(&""),
        "must give each parameter its own name",
    )?;

    let writes = op.integers("writes").unwrap_or_default();
    require!(
        ascends_below(writes.iter().copied(), names.len() as i64),
        "must list written parameters in order",
    )?;
    require!(writes.is_empty() || !op.flag("library"), "is a library function, and so cannot write")?;

    let inherits =
        op.contains(|inner| inner.name() == "blastoff.use" && built_in(inner) == Some(CALLERS_SEMIRING));
    require!(op.flag("inherits") == inherits, "must be marked `inherits` exactly if it uses \"_\"")
}

fn ascends_below(mut values: impl Iterator<Item = i64> + Clone, bound: i64) -> bool {
    values.clone().is_sorted_by(|a, b| a < b) && values.all(|value| (0..bound).contains(&value))
}

fn lookup<'m>(from: Op<'m>, kind: &str, symbol: &str) -> Result<Op<'m>, String> {
    let in_module = surroundings(from).find(|&(around, _)| around == "builtin.module");
    let found = in_module.and_then(|(_, op)| op.block().ops().find(|other| other.symbol() == Some(symbol)));
    found.filter(|op| op.name() == kind).ok_or_else(|| format!("names @{symbol}, which is not a {kind}"))
}

fn semiring_function(op: Op<'_>, symbol: &str) -> Verdict {
    let parameters = lookup(op, "blastoff.def", symbol)?.array("parameters");
    require!(parameters.is_some_and(|all| all.len() == 2), "must name functions of two parameters")
}

/// The semiring of a `blastoff.use`, if it is a string and not a symbol.
fn built_in(op: Op<'_>) -> Option<&str> {
    op.attribute("semiring").filter(|it| it.as_bytes().is_some())?.as_str()
}

fn use_semiring(op: Op<'_>) -> Verdict {
    match built_in(op) {
        Some(name) if name == CALLERS_SEMIRING || BUILT_IN_SEMIRINGS.contains(&name) => Ok(()),
        Some(name) => Err(format!("names \"{name}\", which is not a built-in semiring")),
        None => lookup(op, "blastoff.semiring", op.text("semiring").unwrap_or_default()).map(drop),
    }
}

fn graph(op: Op<'_>) -> Verdict {
    let size = op.integer("size").unwrap_or_default();
    let [sources, targets] = ["sources", "targets"].map(|name| op.integers(name).unwrap_or_default());
    require!(sources.len() == targets.len(), "must have as many sources as targets")?;
    let inside = sources.iter().chain(&targets).all(|vertex| (0..size).contains(vertex));
    require!(size >= 0 && inside, "must have its vertices from 0 up to its size")?;
    require!(sources.iter().zip(&targets).is_sorted_by(|a, b| a < b), "must have distinct edges, in order")
}

fn literal(op: Op<'_>) -> Verdict {
    let [rows, columns] = ["rows", "columns"].map(|name| usize::try_from(op.integer(name)?).ok());
    let entries = rows.zip(columns).and_then(|(rows, columns)| rows.checked_mul(columns));
    require!(entries == Some(op.operand_count()), "must have an entry for each row and column")
}

fn intrinsic(name: &str, arguments: usize) -> Verdict {
    match INTRINSICS.iter().find(|(known, _)| *known == name) {
        Some((_, arity)) if arity.contains(&arguments) => Ok(()),
        Some(_) => Err(format!("cannot pass {arguments} arguments to \"{name}\"")),
        None => Err(format!("names \"{name}\", which is not an intrinsic")),
    }
}
