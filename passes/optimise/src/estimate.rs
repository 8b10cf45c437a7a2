//! The one estimator: how many entries a tensor has, and how much work it takes to compute.
//!
//! It describes a tensor by a few [`Figures`], and has a formula for those of each operation's result, as Galley does
//! (Deeds, Ahrens, Balazinska and Suciu, "Galley: Modern Query Optimization for Sparse Tensor Programs", 2025).
//!
//! While compiling, the figures are those of a typical graph. They need only tell a front from a full vector, and a
//! sparse matrix from a product or a full one. Where the best plan depends on the real figures, the same formulas
//! are emitted as code: see [`Amount`].

mod amount;
mod entrywise;

pub(crate) use self::amount::Amount;
pub(crate) use self::entrywise::{Entrywise, Input, fullness_condition};

/// The vertices of a typical graph.
pub(crate) const VERTICES: f64 = 1e6;
/// The entries in a row of a sparse matrix, which is also the width of a thin block.
pub(crate) const DEGREE: f64 = 16.0;
/// The entries of a vector of which nothing is known. To take a full vector for a front costs a constant factor at
/// most, while the opposite mistake makes each round of a search cost the whole graph.
const FRONT_ENTRIES: f64 = 1e3;
/// A matrix with more entries than this should be computed where it is used, rather than stored.
const LARGE_ENTRIES: f64 = 512.0 * VERTICES;

/// How many times more terms a product has than if the entries of its operands were spread evenly.
#[derive(Clone, Copy)]
pub(crate) struct Skew(f64);

impl Skew {
    /// That of a graph with some hubs.
    pub(crate) const TYPICAL: Self = Self(4.0);
    /// For a test at run time, where to underrate a product can exhaust the memory.
    pub(crate) const CAUTIOUS: Self = Self(32.0);
    /// That of a graph whose edges all meet at one vertex.
    pub(crate) const WORST: Self = Self(1e30);
}

/// What is estimated of a tensor. A vector counts as a column.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Figures<'m> {
    /// How many rows have entries, and how many columns.
    pub(crate) lines: [Amount<'m>; 2],
    pub(crate) entries: Amount<'m>,
}

impl<'m> Figures<'m> {
    /// A tensor with at most so many rows, columns and entries.
    pub(crate) fn within(sizes: [Amount<'m>; 2], entries: Amount<'m>) -> Self {
        let entries = entries.min(sizes[0] * sizes[1]);
        Self { lines: sizes.map(|size| size.min(entries)), entries }
    }

    pub(crate) fn full(sizes: [Amount<'m>; 2]) -> Self {
        Self { lines: sizes, entries: sizes[0] * sizes[1] }
    }

    /// A stored tensor of which only the rank and the sizes are known.
    pub(crate) fn typical(rank: usize, sizes: [Amount<'m>; 2]) -> Self {
        Self::within(sizes, if rank == 2 { DEGREE * VERTICES } else { FRONT_ENTRIES }.into())
    }

    /// The sizes of a typical tensor.
    pub(crate) fn typical_sizes(rank: usize) -> [Amount<'m>; 2] {
        [0, 1].map(|axis| if axis < rank { VERTICES } else { 1.0 }.into())
    }

    /// Whether it is far larger than a stored tensor usually is.
    pub(crate) fn is_large(self) -> bool {
        self.entries.known() > LARGE_ENTRIES
    }

    /// Whether a typical graph's matrix with so many entries would be nearly full.
    pub(crate) fn is_nearly_full(self) -> bool {
        self.entries.known() >= FRONT_ENTRIES * VERTICES
            && self.entries.known() >= (self.lines[0] * self.lines[1]).known() / 4.0
    }

    pub(crate) fn transposed(self) -> Self {
        Self { lines: [self.lines[1], self.lines[0]], ..self }
    }

    /// A vector repeated `count` times along a new axis.
    pub(crate) fn broadcast(self, axis: usize, count: Amount<'m>) -> Self {
        let columns = Self::full([self.entries, count]);
        if axis == 1 { columns } else { columns.transposed() }
    }

    /// The vector that is left when an axis is summed away.
    pub(crate) fn reduced(self, axis: usize) -> Self {
        Self::full([self.lines[1 - axis], 1.0.into()])
    }

    /// `count` of the rows or columns.
    pub(crate) fn selected(self, axis: usize, count: Amount<'m>) -> Self {
        let mut lines = self.lines;
        lines[axis] = count;
        Self::within(lines, self.entries / self.lines[axis].max(1.0) * count)
    }

    /// The larger of the two, which is right within a factor of 2 and keeps a long sum of sparse matrices sparse.
    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            lines: [0, 1].map(|axis| self.lines[axis].max(other.lines[axis])),
            entries: self.entries.max(other.entries),
        }
    }

    pub(crate) fn intersection(self, other: Self) -> Self {
        Self {
            lines: [0, 1].map(|axis| self.lines[axis].min(other.lines[axis])),
            entries: self.entries.min(other.entries),
        }
    }
}

/// The operands of a product, of which the left has this rank.
#[derive(Clone, Copy)]
pub(crate) struct Factors<'m> {
    pub(crate) figures: [Figures<'m>; 2],
    pub(crate) left_rank: usize,
}

impl<'m> Factors<'m> {
    /// The same product with any vector on the right.
    fn as_matrices(self) -> [Figures<'m>; 2] {
        let [left, right] = self.figures;
        if self.left_rank == 1 { [right.transposed(), left] } else { [left, right] }
    }

    /// How many multiplications the product takes.
    pub(crate) fn terms(self, skew: Skew) -> Amount<'m> {
        let [left, right] = self.as_matrices();
        let even = left.entries * right.entries / left.lines[1].max(right.lines[0]).max(1.0);
        (even * skew.0).min(left.entries * right.lines[1]).min(right.entries * left.lines[0])
    }

    /// How many entries are read to compute one entry of the product alone.
    pub(crate) fn dot_length(self) -> Amount<'m> {
        let [left, _] = self.as_matrices();
        left.entries / left.lines[0].max(1.0)
    }

    pub(crate) fn product(self, skew: Skew) -> Figures<'m> {
        let [left, right] = self.as_matrices();
        Figures::within([left.lines[0], right.lines[1]], self.terms(skew))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matrix(rows: f64, columns: f64) -> Figures<'static> {
        Figures::typical(2, [rows.into(), columns.into()])
    }

    #[test]
    fn only_a_product_with_two_long_sides_is_large() {
        let (square, thin) = (matrix(VERTICES, VERTICES), matrix(VERTICES, DEGREE));
        for (figures, entries) in [
            ([square, square], 1024.0 * VERTICES),
            ([square, thin], DEGREE * VERTICES),
            ([thin.transposed(), thin], DEGREE * DEGREE),
            ([thin, thin.transposed()], VERTICES * VERTICES),
        ] {
            let product = Factors { figures, left_rank: 2 }.product(Skew::TYPICAL);
            assert_eq!((product.entries.known(), product.is_large()), (entries, entries > DEGREE * VERTICES));
        }
    }
}
