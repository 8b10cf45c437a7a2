//! What survives where paths meet.
//!
//! A [`Layout`] says which parts of a slot are the same on every path, and which must be carried in
//! variables: the results of an `scf.if`, the arguments of a loop, or the parameters of a function. Layouts form a
//! lattice of finite height, in which cells lie below vectors and vectors below matrices, integers below floats,
//! and what is known below what is carried.

use std::vec;

use smallvec::SmallVec;

use super::frame::{Choice, Slot};
use crate::matrix::{Content, Entries, Form, Matrix, Origin, Shape, Stored};
use crate::residual::{Operand, Residual, Type};
use crate::scalar::{Facts, Kind, ONE, Others, Scalar, ZERO};

/// One number of a layout.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Hole {
    Known(Scalar),
    Carried(Facts),
}

/// How a slot crosses a join. The default is that of a dead slot.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Layout {
    among: SmallVec<[u32; 2]>,
    matrix: Option<MatrixLayout>,
}

#[derive(Clone, Debug, PartialEq)]
struct MatrixLayout {
    real: bool,
    rows: Hole,
    columns: Hole,
    background: Hole,
    entries: EntriesLayout,
}

#[derive(Clone, Debug, PartialEq)]
enum EntriesLayout {
    None,
    Cells(Vec<Hole>),
    /// One tensor from before the paths parted.
    Same(Stored),
    /// An exact tensor, which is a graph on every path or not.
    Carried {
        content: Content,
        graph: bool,
    },
}

/// How much a function's parameters forget, so that more calls can share its code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Forget {
    /// The values of cells, and sizes other than 1.
    Numbers,
    /// Backgrounds too, and all that is known of entries.
    Facts,
    /// All but the type, and whether it is a number.
    Forms,
}

impl Hole {
    fn facts(self, r: &Residual<'_>) -> Facts {
        match self {
            Self::Known(scalar) => r.facts(scalar),
            Self::Carried(facts) => facts,
        }
    }

    fn join(self, other: Self, r: &Residual<'_>) -> Self {
        if self == other { self } else { Self::Carried(self.facts(r).meet(other.facts(r))) }
    }

    fn known(self) -> Option<Scalar> {
        if let Self::Known(scalar) = self { Some(scalar) } else { None }
    }

    fn is_constant(self) -> bool {
        self.known().is_some_and(Scalar::is_constant)
    }
}

impl Layout {
    /// The layout of a slot, outside of whose scope only the scopes up to `depth` are open.
    pub(super) fn of(r: &Residual<'_>, slot: Option<&Slot>, depth: usize) -> Self {
        slot.map_or_else(Self::default, |slot| Self {
            among: slot.choice.among.clone(),
            matrix: slot.matrix.as_ref().map(|matrix| MatrixLayout::of(r, matrix, depth)),
        })
    }

    /// The least layout that holds what either does.
    pub(super) fn join(&self, other: &Self, r: &Residual<'_>) -> Self {
        let mut among: SmallVec<[u32; 2]> = self.among.iter().chain(&other.among).copied().collect();
        among.sort_unstable();
        among.dedup();
        let matrix = match (&self.matrix, &other.matrix) {
            (Some(a), Some(b)) => Some(a.join(b, r)),
            (a, b) => a.clone().or_else(|| b.clone()),
        };
        Self { among, matrix }
    }

    /// The same, but if it is a number then one of which nothing is known.
    pub(super) fn any_number(mut self) -> Self {
        if let Some(MatrixLayout { entries: EntriesLayout::Cells(cells), .. }) = &mut self.matrix
            && let [number] = &mut cells[..]
        {
            *number = Hole::Carried(Facts::NONE);
        }
        self
    }

    /// The same, but carrying whatever it names of the scopes in which it was found.
    pub(super) fn closed(&self, r: &Residual<'_>) -> Self {
        let matrix = self.matrix.as_ref().map(|matrix| {
            let close = |hole: Hole| if hole.is_constant() { hole } else { Hole::Carried(hole.facts(r)) };
            MatrixLayout { entries: matrix.entries.carried(), ..matrix.clone() }.map_holes(close)
        });
        Self { among: self.among.clone(), matrix }
    }

    /// A wider layout, for a parameter.
    pub(super) fn forgetting(self, forget: Forget) -> Self {
        Self { matrix: self.matrix.map(|matrix| matrix.forgetting(forget)), ..self }
    }

    /// The kind of the choice, if that is carried.
    fn choice_kind(&self) -> Option<Kind> {
        match self.among[..] {
            [] | [_] => None,
            [0, 1] => Some(Kind::Flag),
            _ => Some(Kind::Int),
        }
    }

    /// The types of the parts that are carried.
    pub(super) fn types(&self, r: &Residual<'_>) -> Vec<Type> {
        let matrix = self.matrix.as_ref();
        let numbers =
            matrix.into_iter().flat_map(MatrixLayout::holes).filter(|(hole, _)| hole.known().is_none());
        let tensor = matrix.filter(|it| it.carries_tensor()).map(|it| r.tensor_type(it.form(), it.real));
        self.choice_kind()
            .into_iter()
            .chain(numbers.map(|(_, kind)| kind))
            .map(Type::Number)
            .chain(tensor)
            .collect()
    }

    /// The parts that carry a slot which this layout holds. A dead slot gets placeholders.
    pub(super) fn pack(&self, r: &Residual<'_>, slot: Option<&Slot>) -> Vec<Operand> {
        let chosen = slot.map_or(ZERO, |slot| slot.choice.chosen);
        let mut parts: Vec<_> =
            self.choice_kind().map(|kind| Operand::Number(chosen, kind)).into_iter().collect();
        if let Some(layout) = &self.matrix {
            layout.pack(r, slot.and_then(|slot| slot.matrix.as_ref()), &mut parts);
        }
        parts
    }

    /// The slot that the next parts carry.
    pub(super) fn unpack(&self, r: &Residual<'_>, parts: &mut vec::IntoIter<Operand>) -> Slot {
        let chosen = match self.among[..] {
            [] => ZERO,
            [only] => i64::from(only).into(),
            _ => next_number(r, parts, Facts::NONE),
        };
        let matrix = self.matrix.as_ref().map(|layout| layout.unpack(r, parts));
        Slot { choice: Choice { among: self.among.clone(), chosen }, matrix }
    }
}

impl MatrixLayout {
    fn of(r: &Residual<'_>, matrix: &Matrix, depth: usize) -> Self {
        let hole = |scalar| {
            if r.depth_of(scalar) <= depth { Hole::Known(scalar) } else { Hole::Carried(r.facts(scalar)) }
        };
        let entries = match matrix.entries {
            Entries::None => EntriesLayout::None,
            Entries::Cells(_) => {
                EntriesLayout::Cells(matrix.cells().into_iter().flatten().copied().map(hole).collect())
            }
            Entries::Stored(stored) if stored.depth <= depth => EntriesLayout::Same(stored),
            Entries::Stored(stored) => EntriesLayout::Same(stored).carried(),
        };
        let [rows, columns] = matrix.shape.both().map(hole);
        Self { real: matrix.is_real(), rows, columns, background: hole(matrix.background), entries }
            .normalised()
    }

    /// Sets what is known of a carried size, and of a carried background, which cells take as 0.
    fn normalised(self) -> Self {
        let size = |hole: Hole| hole.known().map_or(Hole::Carried(Facts::COUNT), Hole::Known);
        let background = match self.background {
            Hole::Carried(facts) => Hole::Carried(facts.meet(Facts::BOOLEAN)),
            known @ Hole::Known(_) => known,
        };
        Self { rows: size(self.rows), columns: size(self.columns), background, ..self }
    }

    fn join(&self, other: &Self, r: &Residual<'_>) -> Self {
        use EntriesLayout::{Carried, Cells, Same};
        let (a, b) = (self.promoted(other.real, r), other.promoted(self.real, r));
        let (rows, columns) = (a.rows.join(b.rows, r), a.columns.join(b.columns, r));
        // Cells can be put over any background.
        let background = match (&a.entries, &b.entries) {
            (Cells(_), _) => b.background,
            (_, Cells(_)) => a.background,
            _ => a.background.join(b.background, r),
        };
        let entries = match (&a.entries, &b.entries) {
            (Cells(left), Cells(right)) if (a.rows, a.columns) == (b.rows, b.columns) => {
                Cells(left.iter().zip(right).map(|(left, &right)| left.join(right, r)).collect())
            }
            (Same(left), Same(right)) if left == right && a.form() == b.form() => Same(*left),
            (left, right) => match (left.content(r), right.content(r)) {
                (None, None) => EntriesLayout::None,
                (Some((content, graph)), None) | (None, Some((content, graph))) => Carried { content, graph },
                (Some(left), Some(right)) => {
                    Carried { content: left.0.union(right.0), graph: left.1 && right.1 }
                }
            },
        };
        Self { real: a.real, rows, columns, background, entries }.normalised()
    }

    fn promoted(&self, real: bool, r: &Residual<'_>) -> Self {
        if self.real || !real {
            return self.clone();
        }
        let promote = |hole: Hole| hole.known().map_or(hole, |scalar| Hole::Known(r.promote(scalar, true)));
        let entries = match self.entries.carried() {
            EntriesLayout::Carried { content, .. } => {
                let values = content.uniform().map_or(content.values, |it| Others::Only(r.promote(it, true)));
                EntriesLayout::Carried { content: Content { values, ..content }, graph: false }
            }
            other => other,
        };
        Self {
            rows: self.rows,
            columns: self.columns,
            ..Self { real, entries, ..self.clone() }.map_holes(promote)
        }
    }

    fn forgetting(self, forget: Forget) -> Self {
        let (any, anything) =
            (Hole::Carried(Facts::NONE), EntriesLayout::Carried { content: Content::ANY, graph: false });
        let size = |hole| if hole == Hole::Known(ONE) && forget < Forget::Forms { hole } else { any };
        let (rows, columns) = (size(self.rows), size(self.columns));
        match &self.entries {
            EntriesLayout::Cells(cells) if forget < Forget::Forms || cells.len() == 1 => {
                Self { entries: EntriesLayout::Cells(vec![any; cells.len()]), ..self }
            }
            _ if forget == Forget::Numbers => Self { rows, columns, ..self },
            _ => Self { rows, columns, background: any, entries: anything, ..self },
        }
        .normalised()
    }

    fn map_holes(self, change: impl Fn(Hole) -> Hole) -> Self {
        let entries = match self.entries {
            EntriesLayout::Cells(cells) => EntriesLayout::Cells(cells.into_iter().map(&change).collect()),
            other => other,
        };
        let [rows, columns, background] = [self.rows, self.columns, self.background].map(change);
        Self { rows, columns, background, entries, ..self }.normalised()
    }

    /// The sizes, the background and the cells, each with the kind as which it would be carried.
    fn holes(&self) -> impl Iterator<Item = (Hole, Kind)> {
        let cells = if let EntriesLayout::Cells(cells) = &self.entries { &cells[..] } else { &[] };
        let values = [self.background].into_iter().chain(cells.iter().copied()).map(|hole| match hole {
            Hole::Carried(Facts { boolean: true, .. }) if !self.real => (hole, Kind::Flag),
            _ => (hole, Kind::element(self.real)),
        });
        [(self.rows, Kind::Int), (self.columns, Kind::Int)].into_iter().chain(values)
    }

    fn form(&self) -> Form {
        self.least_shape().form()
    }

    /// The smallest shape that has its form.
    fn least_shape(&self) -> Shape {
        let size = |hole| if hole == Hole::Known(ONE) { ONE } else { ZERO };
        Shape::new(size(self.rows), size(self.columns))
    }

    fn carries_tensor(&self) -> bool {
        matches!(self.entries, EntriesLayout::Carried { .. })
    }

    fn pack(&self, r: &Residual<'_>, matrix: Option<&Matrix>, parts: &mut Vec<Operand>) {
        let zero = Scalar::zero(self.real);
        let mut matrix =
            matrix.map_or(Matrix::filled(self.least_shape(), zero), |it| r.promoted(it, self.real));
        if !matches!(self.entries, EntriesLayout::Cells(_)) {
            matrix = r.spill(&matrix, self.background.known().unwrap_or(zero));
        }
        let fixed = [matrix.shape.rows, matrix.shape.columns, matrix.background];
        let numbers =
            fixed.iter().chain(matrix.cells().unwrap_or_default()).copied().chain(std::iter::repeat(zero));
        let carried = self.holes().zip(numbers).filter(|((hole, _), _)| hole.known().is_none());
        parts.extend(carried.map(|((_, kind), number)| Operand::Number(number, kind)));
        if self.carries_tensor() {
            parts.push(r.tensor_as(&matrix, self.form()));
        }
    }

    fn unpack(&self, r: &Residual<'_>, parts: &mut vec::IntoIter<Operand>) -> Matrix {
        let fill = |(hole, _)| match hole {
            Hole::Known(scalar) => scalar,
            Hole::Carried(facts) => next_number(r, parts, facts),
        };
        let numbers: Vec<_> = self.holes().map(fill).collect();
        let (shape, background) = (Shape::new(numbers[0], numbers[1]), numbers[2]);
        match self.entries {
            EntriesLayout::None => Matrix::filled(shape, background),
            EntriesLayout::Cells(_) => Matrix::of_cells(shape, self.real, numbers[3..].iter().copied()),
            EntriesLayout::Same(stored) => Matrix { shape, background, entries: Entries::Stored(stored) },
            EntriesLayout::Carried { content, graph } => {
                let tensor = parts.next().expect("the parts were packed by this layout");
                r.wrap(tensor, shape, background, content).with_origin(if graph {
                    Origin::Graph
                } else {
                    Origin::Plain
                })
            }
        }
    }
}

impl EntriesLayout {
    /// The same, but carrying any tensor.
    fn carried(&self) -> Self {
        match self {
            Self::Same(stored) => {
                Self::Carried { content: stored.content(), graph: stored.origin == Origin::Graph }
            }
            _ => self.clone(),
        }
    }

    /// The content of the tensor that would carry these, and whether that is a graph; none if none is needed.
    fn content(&self, r: &Residual<'_>) -> Option<(Content, bool)> {
        match self.carried() {
            Self::Cells(cells) => {
                Some((Content::many(cells.iter().map(|it| it.facts(r)).reduce(Facts::meet)?), false))
            }
            Self::Carried { content, graph } => Some((content, graph)),
            Self::None | Self::Same(_) => None,
        }
    }
}

fn next_number(r: &Residual<'_>, parts: &mut vec::IntoIter<Operand>, facts: Facts) -> Scalar {
    r.scalar(parts.next().expect("the parts were packed by this layout"), facts)
}
