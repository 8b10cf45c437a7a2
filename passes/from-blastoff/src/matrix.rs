//! Matrices as the compiler knows them, and the language's operations on them.
//!
//! A [`Matrix`] is a shape, a background, and the entries that differ from it. Its sizes and its background are
//! scalars, so they are often constants and never have to be asked of a tensor. The shape settles the
//! tensor's rank: a matrix that is known to have one column or one row is a vector.

mod assemble;
mod convert;
mod entrywise;
mod io;
mod laws;
mod lists;
mod positions;
mod product;
mod reduce;
mod routines;
mod selection;
mod shape;
mod speculation;

pub(crate) use self::assemble::Triangle;
pub(crate) use self::shape::{Form, Shape};
pub(crate) use self::speculation::{Concern, Guess};
use crate::residual::{Operand, Residual};
use crate::scalar::{Facts, ONE, Others, Scalar, ZERO};

/// How many entries a matrix may have and still be kept in registers.
const MAX_CELLS: usize = 4;

/// A value of the language.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Matrix {
    pub(crate) shape: Shape,
    /// The value of what is not among the entries. Its type is that of the whole matrix.
    pub(crate) background: Scalar,
    pub(crate) entries: Entries,
}

/// Where a matrix has other values than its background.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Entries {
    /// Nowhere, as in `Zero(n)` and `One(n)`.
    None,
    /// Everywhere: these are the values, row by row, of a matrix whose shape is constant. Its background is 0.
    Cells([Scalar; MAX_CELLS]),
    Stored(Stored),
}

/// A tensor that holds the entries of a matrix, and what is known of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stored {
    pub(crate) tensor: Operand,
    /// Whether the tensor holds the values themselves. If not, it gives only the pattern of entries that are
    /// `uniform`, or else holds integers that stand for floats. So `!A` and `float(A)` need no op.
    pub(crate) exact: bool,
    /// The constant that every entry equals.
    pub(crate) uniform: Option<Scalar>,
    pub(crate) facts: Facts,
    /// For each [`Concern`], a condition under which the entries are as guessed, whatever the facts.
    pub(crate) provisos: [Option<(Scalar, Guess)>; 2],
    /// Whether an entry may equal the background, which is never so in a result of an operation.
    pub(crate) loose: bool,
    pub(crate) origin: Origin,
    /// The depth of the scope in which the matrix was made.
    pub(crate) depth: usize,
}

impl Stored {
    pub(crate) fn content(&self) -> Content {
        Content { values: self.uniform.map_or(Others::Many, Others::Only), facts: self.facts }
    }
}

/// How a matrix was made, where that bears on its uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Plain,
    /// By a formula that may be far larger than its operands, and so is worth masking.
    Costly,
    /// By a graph literal or `readGraph`, so that 0 means no edge.
    Graph,
    /// By `range`, from this number on.
    Run(Scalar),
    /// By a `combine` of two vectors, as `where(m, 0, x)` over a background that is not 0. It is 0 where the input
    /// `mask` has an entry, each of which `stretches` to so many positions, and elsewhere it is the other input.
    Blanked {
        mask: usize,
        stretches: Scalar,
    },
}

impl Matrix {
    /// `[]`.
    pub(crate) const NOTHING: Self =
        Self { shape: Shape::new(ZERO, ZERO), background: ZERO, entries: Entries::Cells([ZERO; MAX_CELLS]) };

    pub(crate) fn number(number: Scalar) -> Self {
        Self::of_cells(Shape::NUMBER, number.is_real(), [number])
    }

    /// A matrix of a constant shape with few enough values, which all have its type.
    pub(crate) fn of_cells(shape: Shape, real: bool, values: impl IntoIterator<Item = Scalar>) -> Self {
        let mut cells = [ZERO; MAX_CELLS];
        cells.iter_mut().zip(values).for_each(|(cell, value)| *cell = value);
        Self { shape, background: Scalar::zero(real), entries: Entries::Cells(cells) }
    }

    /// One value everywhere.
    pub(crate) fn filled(shape: Shape, value: Scalar) -> Self {
        Self { shape, background: value, entries: Entries::None }
    }

    /// A matrix with a tensor. Boolean entries that are never its background of 0 or 1 are all the other.
    fn of_stored(shape: Shape, background: Scalar, mut stored: Stored) -> Self {
        if stored.facts.boolean && !stored.loose && stored.exact {
            let (zero, one) = if background.is_real() { (0.0.into(), 1.0.into()) } else { (ZERO, ONE) };
            let other = [(zero, one), (one, zero)].into_iter().find(|&(absent, _)| absent == background);
            stored.uniform = stored.uniform.or(other.map(|(_, present)| present));
        }
        Self { shape, background, entries: Entries::Stored(stored) }
    }

    pub(crate) fn is_real(&self) -> bool {
        self.background.is_real()
    }

    pub(crate) fn form(&self) -> Form {
        self.shape.form()
    }

    pub(crate) fn cells(&self) -> Option<&[Scalar]> {
        let Entries::Cells(cells) = &self.entries else { return None };
        Some(&cells[..self.shape.cell_count()?])
    }

    /// Its value, if it is known to be a number.
    pub(crate) fn as_number(&self) -> Option<Scalar> {
        if let Some(&[number]) = self.cells() { Some(number) } else { None }
    }

    pub(crate) fn stored(&self) -> Option<Stored> {
        if let Entries::Stored(stored) = self.entries { Some(stored) } else { None }
    }

    /// The tensor of a matrix that has one, whose elements may not be its values.
    fn pattern(&self) -> Operand {
        self.stored().expect("the matrix has a tensor").tensor
    }

    pub(crate) fn origin(&self) -> Origin {
        self.stored().map_or(Origin::Plain, |stored| stored.origin)
    }

    pub(crate) fn uniform(&self) -> Option<Scalar> {
        self.stored()?.uniform
    }

    pub(crate) fn with_origin(&self, origin: Origin) -> Self {
        self.with(|stored| Stored { origin, ..stored })
    }

    fn with(&self, change: impl FnOnce(Stored) -> Stored) -> Self {
        Self {
            entries: self.stored().map_or(self.entries, |stored| Entries::Stored(change(stored))),
            ..*self
        }
    }
}

/// What is known of the entries of a tensor. Of none at all, everything is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Content {
    pub(crate) values: Others,
    pub(crate) facts: Facts,
}

impl Content {
    pub(crate) const EMPTY: Self = Self { values: Others::None, facts: Facts::ALL };
    pub(crate) const ANY: Self = Self::many(Facts::NONE);
    /// That of a graph.
    const ONES: Self = Self { values: Others::Only(ONE), facts: Facts::ALL };

    pub(crate) const fn many(facts: Facts) -> Self {
        Self { values: Others::Many, facts }
    }

    /// The content of a tensor that may have the entries of both.
    pub(crate) fn union(self, other: Self) -> Self {
        Self { values: self.values.union(other.values), facts: self.facts.meet(other.facts) }
    }

    pub(crate) fn uniform(self) -> Option<Scalar> {
        if let Others::Only(constant) = self.values { Some(constant) } else { None }
    }
}

impl<'m> Residual<'m> {
    /// The content of a tensor that stores this number unless it is the background.
    pub(crate) fn content_of(&self, value: Scalar, background: Scalar) -> Content {
        match self.others(value, background) {
            Others::None => Content::EMPTY,
            values @ Others::Only(constant) => Content { values, facts: self.facts(constant) },
            Others::Many => Content::many(self.facts(value)),
        }
    }

    /// The content of the tensor that a matrix has, or would get.
    pub(crate) fn content(&self, matrix: &Matrix) -> Content {
        if let Some(stored) = matrix.stored() {
            return stored.content();
        }
        let cells = matrix.cells().unwrap_or_default().iter();
        cells.fold(Content::EMPTY, |content, &cell| content.union(self.content_of(cell, matrix.background)))
    }

    /// A matrix whose entries are those of a tensor that was just made.
    pub(crate) fn wrap(&self, tensor: Operand, shape: Shape, background: Scalar, content: Content) -> Matrix {
        let (uniform, facts, depth) = (content.uniform(), content.facts, self.depth());
        let stored = Stored {
            tensor,
            exact: true,
            uniform,
            facts,
            provisos: [None; 2],
            loose: false,
            origin: Origin::Plain,
            depth,
        };
        Matrix::of_stored(shape, background, stored)
    }

    /// Whether the result that is being made is about to take the place of a matrix.
    pub(crate) fn is_replaced(&self, matrix: &Matrix) -> bool {
        matrix.stored().is_some_and(|stored| Some(stored.tensor) == self.replaced.get())
    }

    /// A matrix whose entries are some of those of `like`, moved about by an op on its tensor.
    fn moved(&self, like: &Matrix, tensor: Operand, shape: Shape) -> Matrix {
        let origin = if like.origin() == Origin::Costly { Origin::Costly } else { Origin::Plain };
        Matrix { shape, ..like.with(|stored| Stored { tensor, origin, depth: self.depth(), ..stored }) }
    }
}
