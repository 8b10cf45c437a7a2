//! The text in which a constant tensor reaches the runtime.

use blastoff_ir::{Attribute, Op, TypeKind};

/// Groups of decimal words parted by `;`: the shape, and then each entry's position and value.
pub(super) fn describe(op: Op<'_>) -> String {
    let list = |name| op.attribute(name).and_then(Attribute::as_integers);
    let shape = list("shape").unwrap_or_default();
    let element = op.result(0).ty().element().kind();
    let float_word = |value: f64| match element {
        TypeKind::F32 => i64::from((value as f32).to_bits()),
        _ => value.to_bits() as i64,
    };
    let integer_word = |value: i64| match element {
        TypeKind::Integer(1) => value & 1,
        TypeKind::Integer(bits @ 2..64) => value << (64 - bits) >> (64 - bits),
        _ => value,
    };
    // Each value as a word, and whether it is other than zero.
    let (values, one): (Option<Vec<_>>, _) = if matches!(element, TypeKind::F32 | TypeKind::F64) {
        let values = op.attribute("values").and_then(Attribute::as_floats);
        (
            values.map(|values| values.into_iter().map(|x| (float_word(x), x != 0.0)).collect()),
            float_word(1.0),
        )
    } else {
        (list("values").map(|values| values.into_iter().map(integer_word).map(|x| (x, x != 0)).collect()), 1)
    };

    let entries: Vec<Vec<i64>> = if let Some(rows) = list("rows") {
        let lists: Vec<_> = [Some(rows), list("columns")].into_iter().flatten().collect();
        let value = |at: usize| values.as_ref().map_or(one, |values| values[at].0);
        (0..lists[0].len()).map(|at| lists.iter().map(|list| list[at]).chain([value(at)]).collect()).collect()
    } else {
        let entry = |(at, (word, _))| match shape[..] {
            [_, width] => vec![at / width, at % width, word],
            _ => vec![at, word],
        };
        (0..).zip(values.unwrap_or_default()).filter(|&(_, (_, stored))| stored).map(entry).collect()
    };
    let group = |words: &Vec<i64>| words.iter().map(i64::to_string).collect::<Vec<_>>().join(" ");
    [&shape].into_iter().chain(&entries).map(group).collect::<Vec<_>>().join("; ")
}
