//! What the ops of the `blastoff` dialect need beyond what ODS checks.

use blastoff_ir::{Block, Op, OpName};

use super::{BUILT_IN_SEMIRINGS, Binary, CALLERS_SEMIRING, Unary};
use crate::intrinsics::INTRINSICS;
use crate::ops::{blastoff, builtin};
use crate::verify::{Verdict, require};

pub(crate) fn verify(op: Op<'_>) -> Verdict {
    if op.dialect() != blastoff::DIALECT {
        return Ok(());
    }
    let name = op.name();
    let holds = |(index, _): (usize, Block<'_>)| holds_own_ops(op, index);
    op.blocks().enumerate().try_for_each(holds)?;
    if !matches!(name, blastoff::PROGRAM | blastoff::DEF | blastoff::SEMIRING) {
        let inside = op.parent().is_some_and(|parent| parent.dialect() == blastoff::DIALECT);
        require!(inside, "must stand in a blastoff.program or a blastoff.def")?;
    }
    let text = |name| op.text(name).unwrap_or_default();
    match name {
        blastoff::PROGRAM => {
            let mut earlier = std::iter::successors(op.previous(), |other| other.previous());
            require!(earlier.all(|other| other.name() != op.name()), "must be the only one in its module")
        }
        blastoff::DEF => definition(op),
        blastoff::SEMIRING => {
            ["plus", "times"].into_iter().try_for_each(|role| semiring_function(op, text(role)))
        }
        blastoff::GRAPH => graph(op),
        blastoff::LITERAL => literal(op),
        blastoff::LOAD | blastoff::STORE => require!(!text("variable").is_empty(), "must name a variable"),
        blastoff::SELECT | blastoff::WRITE => {
            require!(matches!(op.operand_count() - 1, 1 | 2 | 4), "must have 1, 2 or 4 parts")
        }
        blastoff::UNARY => require!(Unary::from_sign(text("sign")).is_some(), "has an unknown sign"),
        blastoff::BINARY => require!(Binary::from_sign(text("sign")).is_some(), "has an unknown sign"),
        blastoff::CALL => {
            let count = op.array("references").map(|all| all.len());
            require!(
                count.is_none_or(|n| n == op.operand_count()),
                "must have one reference for each argument",
            )
        }
        blastoff::INTRINSIC => intrinsic(text("callee"), op.operand_count()),
        blastoff::USE => use_semiring(op),
        blastoff::BREAK | blastoff::CONTINUE => {
            require!(surroundings(op).any(|(target, _)| target == blastoff::LOOP), "must be in a loop")
        }
        _ => Ok(()),
    }
}

/// The name of each op around `op`, from the inside out, with the op that leads to it.
fn surroundings<'m>(op: Op<'m>) -> impl Iterator<Item = (OpName<'m>, Op<'m>)> {
    op.ancestors().filter_map(|inner| Some((inner.parent()?.name(), inner)))
}

/// A region holds only this dialect, and statements only if it is not part of an expression.
fn holds_own_ops(op: Op<'_>, region: usize) -> Verdict {
    let (yields, statements) = match (op.name(), region) {
        (blastoff::AND | blastoff::OR, _) | (blastoff::LOOP, 0) => (true, false),
        (blastoff::LOOP, 2) => (false, false),
        _ => (false, true),
    };
    let block = op.body(region);
    for inner in block.ops() {
        let allowed = match inner.name() {
            blastoff::YIELD => yields,
            blastoff::IF
            | blastoff::LOOP
            | blastoff::USE
            | blastoff::BREAK
            | blastoff::CONTINUE
            | blastoff::RETURN => statements,
            name => name.dialect() == blastoff::DIALECT,
        };
        if !allowed {
            return Err(format!("cannot hold '{}' in region {region}", inner.name()));
        }
    }
    let ends = block.last().is_some_and(|last| last.name() == blastoff::YIELD);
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

    let gives = op.integer("gives");
    require!(gives.is_none_or(|count| count > 1), "has `gives` only for several results")?;
    let differs = |inner: Op<'_>| {
        inner.name() == blastoff::RETURN && inner.operand_count() as i64 != gives.unwrap_or(1)
    };
    require!(!op.contains(differs), "must return as many results as it gives")?;

    let inherits =
        op.contains(|inner| inner.name() == blastoff::USE && built_in(inner) == Some(CALLERS_SEMIRING));
    require!(op.flag("inherits") == inherits, "must be marked `inherits` exactly if it uses \"_\"")
}

fn ascends_below(mut values: impl Iterator<Item = i64> + Clone, bound: i64) -> bool {
    values.clone().is_sorted_by(|a, b| a < b) && values.all(|value| (0..bound).contains(&value))
}

fn lookup<'m>(from: Op<'m>, kind: OpName<'_>, symbol: &str) -> Result<Op<'m>, String> {
    let in_module = surroundings(from).find(|&(around, _)| around == builtin::MODULE);
    let found = in_module.and_then(|(_, op)| op.block().ops().find(|other| other.symbol() == Some(symbol)));
    found.filter(|op| op.name() == kind).ok_or_else(|| format!("names @{symbol}, which is not a {kind}"))
}

fn semiring_function(op: Op<'_>, symbol: &str) -> Verdict {
    let function = lookup(op, blastoff::DEF, symbol)?;
    require!(function.attribute("gives").is_none(), "must name functions of one result")?;
    let parameters = function.array("parameters");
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
        None => lookup(op, blastoff::SEMIRING, op.text("semiring").unwrap_or_default()).map(drop),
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
