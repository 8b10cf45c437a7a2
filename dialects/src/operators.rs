//! The names by which the ops of `Named.td` choose operators, and which names each op takes.

/// The binary operators that give 0 or 1.
pub(crate) const COMPARISONS: &[&str] = &["eq", "ne", "lt", "le", "gt", "ge"];
/// The operators that can fold.
pub const MONOIDS: &[&str] = &["plus", "times", "min", "max", "lor", "land", "any"];
/// The aggregators that depend on where entries are, and so need a vector, a row or a column.
pub(crate) const POSITIONAL_AGGREGATORS: &[&str] = &["argmin", "argmax", "first", "last"];

const MERGERS: &[&str] = &["plus", "times", "min", "max", "first", "second"];

/// The names that one attribute may have.
#[derive(Clone, Copy)]
pub(crate) struct Names(&'static [&'static [&'static str]]);

impl Names {
    pub(crate) const UNARY: Self = Self(&[
        &["abs", "ainv", "minv", "identity", "sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos"],
        &["isinf", "row", "column", "index"],
    ]);
    pub(crate) const WITH_THUNK: Self = Self(&[MERGERS, &["minus", "div", "pow", "fill"], COMPARISONS]);
    pub(crate) const MERGER: Self = Self(&[MERGERS]);
    pub(crate) const INTERSECTION: Self =
        Self(&[MERGERS, &["minus", "div", "rdiv", "pair", "pow", "atan2", "hypot"], COMPARISONS]);
    pub(crate) const MONOID: Self = Self(&[MONOIDS]);
    pub(crate) const PRODUCT: Self = Self(&[
        MERGERS,
        &["minus", "div", "rdiv", "pair", "pow", "atan2", "hypot", "land", "lor"],
        COMPARISONS,
        &["row", "column", "index", "overlapi", "firsti", "secondi"],
    ]);
    pub(crate) const SELECTOR: Self = Self(&[&["triu", "tril", "isinf", "probability"], COMPARISONS]);
    pub(crate) const AGGREGATOR: Self = Self(&[MONOIDS, &["count"], POSITIONAL_AGGREGATORS]);
    pub(crate) const EXTREMUM: Self = Self(&[&["min", "max"]]);
    pub(crate) const BUFFER: Self = Self(&[&["pointers", "indices", "values"]]);

    pub(crate) fn contains(self, name: &str) -> bool {
        self.0.iter().any(|group| group.contains(&name))
    }

    /// Refuses any other name. `noun` says what was wanted.
    pub(crate) fn require(self, noun: &str, name: &str) -> Result<(), String> {
        if self.contains(name) {
            return Ok(());
        }
        Err(format!("does not know the {noun} \"{name}\"; it takes {}", self.0.concat().join(", ")))
    }
}

/// The selectors of a `select` or a `matrix_select`, whichever attribute holds them.
pub fn selectors(op: blastoff_ir::Op<'_>) -> Vec<&str> {
    op.attribute("selector")
        .map(|name| name.as_str().unwrap_or_default())
        .into_iter()
        .chain(op.texts("selectors"))
        .collect()
}

/// How many operands a selector takes besides the tensor.
pub fn thunk_count(selector: &str) -> usize {
    if selector == "probability" { 2 } else { COMPARISONS.contains(&selector).into() }
}
