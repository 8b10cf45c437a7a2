//! Finds what an entry-wise function does where its operands store nothing, by trying it.
//!
//! At any position, each tensor either has an entry or leaves its matrix's background. The [`Table`] holds the
//! function's folded result for each such case, with a symbol for each entry. For `M .* X` over zeros:
//!
//! | M       | X       | result  |
//! |---------|---------|---------|
//! | absent  | absent  | 0       |
//! | `m`     | absent  | 0       |
//! | absent  | `x`     | 0       |
//! | `m`     | `x`     | `m * x` |
//!
//! So the background is 0, and the result needs an entry in both. No operator has laws of its own here: they
//! all follow from how scalars fold, so they hold for just the values that the facts allow.

use super::{Concern, Content, Matrix, Stored};
use crate::residual::Residual;
use crate::scalar::{Facts, Kind, Scalar, Unknown};

/// A function of one number for each operand. The type of its result depends only on their types.
pub(super) type Function<'f> = &'f dyn Fn(&[Scalar]) -> Scalar;

/// A set of [`Table::sources`], by their positions.
type Case = usize;

/// An entry-wise function of operands that have no cells, in all cases.
pub(super) struct Table<'a, 'm> {
    residual: &'a Residual<'m>,
    operands: Vec<Matrix>,
    function: Function<'a>,
    /// One operand for each distinct tensor. The values of the others that share it follow from its own.
    pub(super) sources: Vec<Matrix>,
    /// The source of each operand that has entries.
    source_of: Vec<Option<usize>>,
    /// What stands for an entry of each source.
    symbols: Vec<Scalar>,
    results: Vec<Scalar>,
}

impl<'a, 'm> Table<'a, 'm> {
    pub(super) fn new(residual: &'a Residual<'m>, operands: &[Matrix], function: Function<'a>) -> Self {
        let mut sources: Vec<Matrix> = Vec::new();
        let mut source_of = Vec::new();
        for operand in operands {
            let shared = sources.iter().position(|source| share_pattern(source, operand));
            match shared {
                Some(source) if detail(operand) > detail(&sources[source]) => sources[source] = *operand,
                None if operand.stored().is_some() => sources.push(*operand),
                _ => {}
            }
            source_of.push(shared.or(operand.stored().map(|_| sources.len() - 1)));
        }
        let symbols = sources.iter().map(|source| residual.any_entry(source)).collect();
        let mut table = Self {
            residual,
            operands: operands.to_vec(),
            function,
            sources,
            source_of,
            symbols,
            results: Vec::new(),
        };
        table.results = table.cases().map(|case| table.result(case, &table.symbols)).collect();
        table
    }

    /// The same function, as if a source had another background.
    pub(super) fn supposing(&self, source: usize, background: Scalar) -> Self {
        let suppose = |(operand, &of): (&Matrix, _)| match of == Some(source) {
            true => Matrix { background, ..*operand },
            false => *operand,
        };
        let operands: Vec<_> = self.operands.iter().zip(&self.source_of).map(suppose).collect();
        Self::new(self.residual, &operands, self.function)
    }

    /// The same function where the provisos of its operands hold, and the condition for that; if they have any.
    pub(super) fn provided(&self, concern: Concern) -> Option<(Self, Scalar)> {
        let proviso = |operand: &Matrix| operand.stored()?.provisos[concern as usize];
        let conditions = self.operands.iter().filter_map(proviso).map(|(condition, _)| condition);
        let condition = conditions.reduce(|a, b| self.residual.and(a, b))?;
        let grant =
            |operand: &Matrix| proviso(operand).map_or(*operand, |(_, guess)| operand.granting(guess));
        let operands: Vec<_> = self.operands.iter().map(grant).collect();
        Some((Self::new(self.residual, &operands, self.function), condition))
    }

    /// The result where just the sources of a case have entries, with these values.
    fn result(&self, case: Case, entries: &[Scalar]) -> Scalar {
        self.evaluate(|operand, source| match case & 1 << source {
            0 => operand.background,
            _ => self.residual.entry(operand, entries[source]),
        })
    }

    /// The result from the value of each source, which may be an entry or its background.
    pub(super) fn dense_result(&self, values: &[Scalar]) -> Scalar {
        self.evaluate(|operand, source| {
            let (lead, value) = (&self.sources[source], values[source]);
            if (operand.background, operand.uniform()) == (lead.background, lead.uniform()) {
                return value;
            }
            let present = self.residual.unequal(value, lead.background);
            self.residual.select(present, self.residual.entry(operand, value), operand.background)
        })
    }

    fn evaluate(&self, value: impl Fn(&Matrix, usize) -> Scalar) -> Scalar {
        let sourced = self.operands.iter().zip(&self.source_of);
        let values =
            sourced.map(|(operand, source)| source.map_or(operand.background, |at| value(operand, at)));
        (self.function)(&values.collect::<Vec<_>>())
    }

    fn cases(&self) -> impl Iterator<Item = Case> + use<> {
        0..1 << self.sources.len()
    }

    pub(super) fn background(&self) -> Scalar {
        self.results[0]
    }

    /// What is known of the results other than the background.
    pub(super) fn content(&self) -> Content {
        let contents = self.results.iter().map(|&result| self.residual.content_of(result, self.background()));
        contents.fold(Content::EMPTY, Content::union)
    }

    /// The operands, with no entries in those on which the result does not depend; or none, if it depends on all.
    pub(super) fn pruned(&self) -> Option<Vec<Matrix>> {
        let idle = (0..self.sources.len()).find(|&source| self.ignores(source, |_| true))?;
        let prune = |(operand, &source): (&Matrix, _)| match source == Some(idle) {
            true => Matrix::filled(operand.shape, operand.background),
            false => *operand,
        };
        Some(self.operands.iter().zip(&self.source_of).map(prune).collect())
    }

    /// Whether the result is the background wherever a source has no entry.
    pub(super) fn requires(&self, source: usize) -> bool {
        self.cases().all(|case| case & 1 << source != 0 || self.results[case] == self.background())
    }

    /// Whether a source does not matter where another has an entry, or else where that has none.
    pub(super) fn ignores_where(&self, source: usize, other: usize, present: bool) -> bool {
        self.ignores(source, |case| (case & 1 << other != 0) == present)
    }

    /// Whether a source does not matter where no other has an entry.
    pub(super) fn ignores_alone(&self, source: usize) -> bool {
        self.ignores(source, |case| case == 0)
    }

    fn ignores(&self, source: usize, among: impl Fn(Case) -> bool) -> bool {
        self.cases()
            .filter(|&case| among(case))
            .all(|case| self.results[case] == self.results[case | 1 << source])
    }

    /// Whether the result is a source wherever no other has an entry.
    pub(super) fn copies(&self, source: usize) -> bool {
        self.results[1 << source] == self.symbols[source]
            && self.background() == self.sources[source].background
    }

    /// For two sources, whether the result is 0 wherever `mask` has an entry, and elsewhere the other's own tensor.
    pub(super) fn is_blanked_by(&self, mask: usize) -> bool {
        let is_own = |source: &Matrix| source.stored().is_some_and(|stored| stored.exact && !stored.loose);
        self.sources.len() == 2
            && [1 << mask, 0b11].iter().all(|&case| self.results[case].is(0.0))
            && self.copies(1 - mask)
            && is_own(&self.sources[1 - mask])
    }

    /// For two sources, the one case in which the result is not the background, if there is just one and the
    /// result then depends on no value of `mask`.
    pub(super) fn masked_case(&self, mask: usize) -> Option<Case> {
        let mut kept = self.cases().filter(|&case| self.results[case] != self.background());
        let case = kept.next().filter(|&case| case != 1 << mask && kept.next().is_none())?;
        let mut other_entries = self.symbols.clone();
        other_entries[mask] = self.residual.any_entry(&self.sources[mask]);
        (self.result(case, &other_entries) == self.results[case]).then_some(case)
    }

    /// The result in a case, as a function of the entry of one source alone.
    pub(super) fn varying(&self, case: Case, source: usize) -> impl Fn(Scalar) -> Scalar {
        move |entry| {
            let mut entries = self.symbols.clone();
            entries[source] = entry;
            self.result(case, &entries)
        }
    }
}

/// Whether two operands have their entries in one tensor, and either's value tells whether there is one.
fn share_pattern(a: &Matrix, b: &Matrix) -> bool {
    let tensor = |matrix: &Matrix| matrix.stored().map(|stored| stored.tensor);
    let telling = |matrix: &Matrix| {
        matrix.background.float().is_some_and(|value| !value.is_nan())
            && matrix.stored().is_some_and(|it| !it.loose)
    };
    tensor(a) == tensor(b) && (a == b || (telling(a) && telling(b)))
}

/// Orders the views of one tensor so that each determines those below it.
fn detail(matrix: &Matrix) -> Option<(bool, bool)> {
    matrix.stored().map(|stored| (stored.uniform.is_none(), stored.exact))
}

impl<'m> Residual<'m> {
    /// What is known of an element of a matrix's tensor.
    pub(super) fn element_of(&self, matrix: &Matrix) -> Unknown {
        let Some(Stored { tensor, facts, loose, uniform, .. }) = matrix.stored() else {
            return Unknown::new(Kind::element(matrix.is_real()), Facts::NONE);
        };
        let kind = tensor.kind();
        if loose || uniform.is_some() {
            return Unknown::new(kind, if loose { facts } else { Facts::NONE });
        }
        let facts = Facts { non_zero: facts.non_zero || matrix.background.is(0.0), ..facts };
        let whole = self.to_integer(matrix.background);
        let unlike = match kind {
            Kind::Float => Some(matrix.background),
            _ => self.surely_equal(whole, matrix.background).then_some(whole),
        };
        Unknown { kind, facts, unlike }
    }

    /// The entry of a matrix for which its tensor holds an element.
    pub(super) fn entry(&self, matrix: &Matrix, element: Scalar) -> Scalar {
        matrix.uniform().unwrap_or_else(|| self.promote(element, matrix.is_real()))
    }

    /// What stands for any one entry of a matrix.
    pub(super) fn any_entry(&self, matrix: &Matrix) -> Scalar {
        self.entry(matrix, self.symbol(self.element_of(matrix)))
    }
}
