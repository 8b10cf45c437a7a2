//! What can be told of a tensor from the formulas that make it.

use blastoff_dialects::formula::{BuildFormulas, Formula};
use blastoff_ir::{Block, Builder, Compare, Value};

use crate::ring::number_in;

/// The axis along which a matrix varies, if it only repeats a vector.
pub(super) fn varying_axis(matrix: Value<'_>) -> Option<usize> {
    match Formula::defining(matrix)? {
        Formula::Broadcast { axis, .. } => Some(1 - axis),
        Formula::Transpose { input } => varying_axis(input).map(|axis| 1 - axis),
        Formula::Apply { input, function } | Formula::Select { input, test: function }
            if function.argument_count() == 1 =>
        {
            varying_axis(input)
        }
        _ => None,
    }
}

/// The vector that such a matrix repeats.
pub(super) fn repeated_vector<'m>(b: Builder<'m>, matrix: Value<'m>) -> Value<'m> {
    match Formula::defining(matrix) {
        Some(Formula::Transpose { input }) => repeated_vector(b, input),
        Some(Formula::Broadcast { input, .. }) => input,
        map => {
            let input = repeated_vector(b, matrix.definition().expect("the matrix is a map").operand(0));
            b.formula(map.expect("the matrix is a map").with_operands(&[input], &[]))
        }
    }
}

/// The value that every entry of a tensor is known to have.
pub(super) fn uniform_value(tensor: Value<'_>) -> Option<f64> {
    match Formula::defining(tensor)? {
        Formula::Multiply { semiring, .. } => number_in(semiring.uniform?),
        Formula::Combine(combine) => number_in(combine.uniform?),
        Formula::Transpose { input } => uniform_value(input),
        _ => None,
    }
}

/// The c of a test `x != c`.
pub(super) fn rejected_number(test: Block<'_>) -> Option<Value<'_>> {
    let comparison = test.yielded().definition().filter(|&op| Compare::of(op) == Some(Compare::Ne))?;
    let side = comparison.operands().position(|operand| Some(operand) == test.arguments().next())?;
    Some(comparison.operand(1 - side)).filter(|number| number.constant().is_some() || number.block() != test)
}
