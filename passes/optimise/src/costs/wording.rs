//! What the user is told of a cost.
//!
//! `tests/python/test_explain.py` has a slow program and its rewording for each piece of advice, and checks that the two
//! agree and that the second visits or stores less.

use blastoff_dialects::formula::{Combine, Formula, is_fused};
use blastoff_dialects::ops::{func, graphblas, scf};
use blastoff_dialects::storage::prunes_rows;
use blastoff_dialects::types::rank;
use blastoff_ir::{Diagnostic, Op, Severity, Use, Value};

use super::growth::{Cost, Likelihood, Origin};
use crate::effects::is_loop;
use crate::options::{Notation, PLAN_ATTRIBUTE};
use crate::ring::{Operator, as_number};

/// A cheaper wording.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Advice {
    MaskProduct,
    MaskEarlier,
    MaskBroadcast,
    KeepBestOfRows,
    TakeRowsInTurn,
    CarryVector,
    UseWhereMade,
    ApplyPower,
    MaskInfinity,
    UseSemiringZero,
    ExpandSquare,
    SplitOffNumber,
    KeepFinite,
    WritePower,
    JoinProducts,
    Accumulate,
    HideRounds,
}

impl Advice {
    pub(crate) fn text(self, notation: Notation) -> &'static str {
        match (self, notation) {
            (Self::MaskProduct | Self::MaskEarlier | Self::KeepBestOfRows, Notation::Python) => {
                "if only the positions of a sparse M are wanted, `C[M] = A @ B` computes no others"
            }
            (Self::MaskProduct, _) => {
                "if only the positions of a sparse M matter, `where(M, A * B, 0)` computes no others"
            }
            (Self::MaskEarlier, _) => {
                "if only the positions of a sparse M are used later, mask it where it is made: `P = where(M, A * B, 0)`"
            }
            (Self::KeepBestOfRows, _) => {
                "if only some entries are wanted, `where(M, A * B, 0)` and `topPerRow(A * B, k)` store no others"
            }
            (Self::MaskBroadcast, Notation::Python) => {
                "if only the positions of a sparse M are wanted, assign under it: `C[M] = ...`"
            }
            (Self::MaskBroadcast, _) => {
                "if only the positions of a sparse A matter, write `where(A, A .+ h, 0)` for `A .+ h`"
            }
            (Self::TakeRowsInTurn, Notation::Python) => {
                "to hold less at once, take some rows `r` at a time: `A[r, :] @ B @ C`"
            }
            (Self::TakeRowsInTurn, _) => {
                "to hold less at once, take some rows `r` at a time: `A[r, :] * B * C`"
            }
            (Self::CarryVector, _) => {
                "if it is only multiplied by a vector in the end, carry that: `x = A * x` for `P = A * P`"
            }
            (Self::UseWhereMade, _) => {
                "pass on only what is taken of it, such as `A * B * x` or `where(M, A * B, 0)`, and not the product itself"
            }
            (Self::ApplyPower, _) => {
                "if it is only multiplied by a vector in the end, `A^k * x` stores no matrix"
            }
            (Self::MaskInfinity, _) => "write `where(W .< inf, W .* h, inf)` for `W .* h`",
            (Self::UseSemiringZero, _) => {
                "if the background means no edge, make it the semiring's zero, as `where(G, G, inf)` does for #minplus"
            }
            (Self::ExpandSquare, _) => {
                "multiply a square out, if its rounding allows: `x .* x .- 2 .* x .* y^T .+ (y .* y)^T` is linear"
            }
            (Self::SplitOffNumber, _) => {
                "if the product has every entry, write `X @ Y.T @ v + c * reduce(v)` for `(X @ Y.T + c) @ v`"
            }
            (Self::KeepFinite, _) => {
                "a cheaper order needs finite operands; if a divisor `d` has zeros, divide by `where(d, d, 1)`"
            }
            (Self::WritePower, _) => "if this is a power, write it as one: `(I(n) + A)^k`",
            (Self::JoinProducts, _) => {
                "make one product of them: `x + (W + W^T) * x` for `x + W * x + W^T * x`"
            }
            (Self::Accumulate, _) => "add the product to the old values: `x + W * x` for `start + W * x`",
            (Self::HideRounds, _) => "print, and read the clock, only outside the loop",
        }
    }
}

/// What is stored or visited, how large it can be and why, with any cheaper wording as the hint.
pub(super) fn note(cost: &Cost<'_>, notation: Notation) -> Diagnostic {
    let growth = cost.growth;
    // A broadcast or a fill has no sign of its own in the source.
    let culprit =
        if growth.origin == Origin::Product { None } else { growth.first_map }.unwrap_or(growth.source);
    let subject = match growth.origin {
        Origin::Product => "product",
        Origin::Broadcast => "broadcast",
        Origin::Fill => "matrix",
    };
    let [rows, columns] = cost.shape.map(|size| size.map_or("n".to_owned(), |size| size.to_string()));
    let (reason, advice) = match cost.visitor {
        Some(visitor) => why_visited(cost, visitor, notation),
        None => why_stored(cost),
    };
    let advice = advice_on_origin(cost).or(advice);
    let location = culprit.location();
    let (message, advice) = match location.library_span() {
        Some(within) => {
            let fate = if cost.visitor.is_some() { "visits" } else { "stores" };
            let (call, file, line) = (on_line(culprit), within.file, within.line);
            (
                format!(
                    "the call{call} {fate} a {subject} that can have {rows}×{columns} entries, at {file}:{line}"
                ),
                None,
            )
        }
        None => (
            format!("the {subject}{} can have {rows}×{columns} entries, and {reason}", on_line(culprit)),
            advice,
        ),
    };
    let hint = advice.map(|advice| advice.text(notation).to_owned());
    Diagnostic { hint, ..Diagnostic::new(Severity::Note, location.span(), message) }
}

/// The advice that would keep a matrix from growing at all, or from being computed as it is written.
fn advice_on_origin(cost: &Cost<'_>) -> Option<Advice> {
    let has_infinite_background = |map: Op<'_>| {
        let Some(Formula::Combine(combine)) = Formula::of(map) else { return false };
        let scales =
            matches!(Operator::of_region(combine.function), Some(Operator::Multiply | Operator::Divide));
        scales && combine.inputs.iter().any(|input| as_number(input.default).is_some_and(f64::is_infinite))
    };
    let is_float = cost.matrix.ty().element().is_float();
    match cost.growth.origin {
        _ if cost.likelihood == Likelihood::IfPlanDeclined && is_float => Some(Advice::KeepFinite),
        Origin::Broadcast if cost.growth.first_map.is_some_and(has_infinite_background) => {
            Some(Advice::MaskInfinity)
        }
        _ => None,
    }
}

const FILLED_FOR_PRODUCT: &str = "its background is not the semiring's zero";

fn why_visited(cost: &Cost<'_>, visitor: Op<'_>, notation: Notation) -> (String, Option<Advice>) {
    let is_product = visitor.name() == graphblas::MATRIX_MULTIPLY_GENERIC;
    let noun = match visitor.name() {
        graphblas::MATRIX_MULTIPLY_GENERIC => "product with a vector",
        graphblas::NUM_VALS => "count",
        graphblas::TOP_PER_ROW => return (format!("`topPerRow`{} visits them all", on_line(visitor)), None),
        graphblas::SAMPLE_ROWS => "draw",
        _ => "reduction",
    };
    let reason = format!("the {noun}{} visits them all", on_line(visitor));
    let function = |map: Op<'_>| Some(Operator::giving(map.blocks().next()?.yielded())?.0);
    let advice = match cost.growth.origin {
        Origin::Fill if is_product && !cost.growth.is_generated() => {
            return (format!("{reason}, because {FILLED_FOR_PRODUCT}"), Some(Advice::UseSemiringZero));
        }
        Origin::Product
            if notation == Notation::Python
                && is_product
                && cost.growth.first_map.is_some_and(|map| {
                    map.name() == graphblas::APPLY_GENERIC && function(map) == Some(Operator::Add)
                }) =>
        {
            Advice::SplitOffNumber
        }
        Origin::Product => Advice::MaskProduct,
        Origin::Fill => return (reason, None),
        _ if is_square(cost.matrix) => Advice::ExpandSquare,
        Origin::Broadcast => Advice::MaskBroadcast,
    };
    (reason, Some(advice))
}

/// Whether a matrix is the square of each entry of another.
fn is_square(matrix: Value<'_>) -> bool {
    match Formula::defining(matrix) {
        Some(Formula::Select { input, .. } | Formula::Transpose { input }) => is_square(input),
        Some(Formula::Apply { function, .. }) => {
            matches!(Operator::giving(function.yielded()), Some((Operator::Multiply, [a, b])) if a == b)
        }
        Some(Formula::Combine(Combine { inputs, function, .. })) => {
            matches!(inputs[..], [a, b] if a.tensor == b.tensor)
                && Operator::of_region(function) == Some(Operator::Multiply)
        }
        _ => false,
    }
}

fn why_stored(cost: &Cost<'_>) -> (String, Option<Advice>) {
    let Some(reader) = chief_reader(cost.kernel) else { return ("is stored whole".to_owned(), None) };
    let (line, holder) = (on_line(reader), reader.parent().unwrap_or(reader));
    let (because, advice) = match reader.name() {
        _ if multiplies_matrices(reader)
            && cost.growth.origin == Origin::Fill
            && !cost.growth.is_generated() =>
        {
            return (format!("is stored whole because {FILLED_FOR_PRODUCT}"), Some(Advice::UseSemiringZero));
        }
        _ if multiplies_matrices(reader) => {
            (format!("the product of matrices{line} takes it"), Advice::TakeRowsInTurn)
        }
        graphblas::PRINT_MATRIX | graphblas::PRINT_TENSOR | graphblas::FORMAT => {
            (format!("it is printed{line}"), Advice::KeepBestOfRows)
        }
        graphblas::WRITE => (format!("it is written to a file{line}"), Advice::KeepBestOfRows),
        graphblas::OUTPUT => ("it is the result".to_owned(), Advice::KeepBestOfRows),
        graphblas::ASSIGN | graphblas::SET_ELEMENT => (format!("of the write{line}"), Advice::MaskEarlier),
        graphblas::EXTRACT | graphblas::GET_ELEMENT => {
            (format!("of the selection{line}"), Advice::MaskEarlier)
        }
        func::RETURN => ("a function that is not inlined returns it".to_owned(), Advice::UseWhereMade),
        func::CALL => (format!("the call{line} is not inlined"), Advice::UseWhereMade),
        scf::YIELD if is_inner_step(cost) => {
            ("a power is computed by squaring".to_owned(), Advice::ApplyPower)
        }
        scf::YIELD | scf::CONDITION if is_loop(holder) => {
            let is_chain = cost.growth.first_map.is_none()
                && cost.growth.source.operands().any(|it| it.definition().is_none());
            let advice = if is_chain { Advice::CarryVector } else { Advice::MaskEarlier };
            (format!("the loop{} carries it", on_line(holder)), advice)
        }
        scf::YIELD => (format!("it leaves the branch{}", on_line(holder)), Advice::UseWhereMade),
        _ if is_loop(reader) => (format!("the loop{line} carries it"), Advice::MaskEarlier),
        _ if Formula::of(reader).is_none() => {
            (format!("the operation{line} needs all of it"), Advice::MaskEarlier)
        }
        _ if is_clock_between(cost.kernel, reader) => {
            (format!("the clock is read before its use{line}"), Advice::MaskEarlier)
        }
        _ if cost
            .kernel
            .result(0)
            .uses()
            .iter()
            .any(|it| it.op.parent() != reader.parent() && is_fused(it.op)) =>
        {
            (format!("it is used{line} and elsewhere"), Advice::MaskEarlier)
        }
        _ => (format!("it is computed ahead of its use{line}"), Advice::MaskEarlier),
    };
    let advice = match cost.growth.origin {
        Origin::Product => Some(advice),
        Origin::Broadcast => Some(Advice::MaskBroadcast),
        Origin::Fill => None,
    };
    (format!("is stored whole because {because}"), advice)
}

/// Whether a kernel's result is only a step of the one operation that the user wrote, such as a power.
pub(super) fn is_inner_step(cost: &Cost<'_>) -> bool {
    let is_alongside = |reader: Op<'_>| reader.location().span() == cost.growth.source.location().span();
    cost.visitor.is_none()
        && cost.kernel.location().span().is_some()
        && chief_reader(cost.kernel).is_some_and(is_alongside)
}

/// The op for whose sake a kernel's result is stored. A formula could have computed it in passing, so any other comes first.
fn chief_reader(kernel: Op<'_>) -> Option<Op<'_>> {
    let mut readers = Vec::new();
    gather_readers(kernel.result(0), &mut readers);
    readers.into_iter().rev().min_by_key(|reader| {
        (Formula::of(*reader).is_some(), prunes_rows(*reader), !multiplies_matrices(*reader))
    })
}

/// Whether an op is a product of matrices, which reads both from memory.
fn multiplies_matrices(op: Op<'_>) -> bool {
    op.name() == graphblas::MATRIX_MULTIPLY_GENERIC && rank(op.result(0).ty()) == 2
}

/// The ops that need a stored tensor, past those that the optimiser has put in between.
fn gather_readers<'m>(tensor: Value<'m>, readers: &mut Vec<Op<'m>>) {
    for Use { op, index } in tensor.uses() {
        let is_inserted = |it: &Op<'m>| it.name() == graphblas::ONCE || it.flag(PLAN_ATTRIBUTE);
        match op.name() {
            graphblas::SIZE | graphblas::NUM_ROWS | graphblas::NUM_COLS => {}
            _ if matches!(Formula::of(op), Some(Formula::Transpose { .. })) || is_uniform_view(op) => {
                gather_readers(op.result(0), readers);
            }
            scf::YIELD | graphblas::YIELD if let Some(holder) = op.parent().filter(is_inserted) => {
                gather_readers(holder.result(index), readers);
            }
            _ => readers.push(op),
        }
    }
}

fn is_uniform_view(op: Op<'_>) -> bool {
    Formula::of(op).is_some_and(|formula| formula.constant_value().is_some())
}

fn is_clock_between<'m>(kernel: Op<'m>, reader: Op<'m>) -> bool {
    let last = reader.ancestor_in(kernel.block());
    let mut between = std::iter::successors(kernel.next(), |op| op.next()).take_while(|&op| Some(op) != last);
    between.any(|op| op.name() == graphblas::CLOCK)
}

/// Words to put after a noun, if the line of an op is known.
pub(crate) fn on_line(op: Op<'_>) -> String {
    op.location().span().map_or(String::new(), |span| format!(" on line {}", span.line))
}
