//! Evaluating nodes at one position.
//!
//! A node is a pair: whether it is present, and its value. Each half is emitted when it is first asked for
//! and then remembered, so a mask never loads values and a shared node is computed once. Cheap nodes are
//! evaluated without branches, and costly ones only within their guards.

use blastoff_abi::plan::{Axis, Slot, VectorField};
use blastoff_dialects::formula::Input;
use blastoff_ir::{Builder, Compare, Mapping, Type, Value, Variable};

use super::block::BlockRow;
use super::part::{Kernel, Part};
use super::row::Row;
use super::stage::Stage;

use crate::graph::{Function, Graph, INNER, Id, Kind, Position};
use crate::runtime::{bits_type, from_word, recast};
use crate::schedule::Schedule;

/// Whether a node has an entry.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Presence<'m> {
    Certain,
    If(Value<'m>),
}

/// How to read a node that is not read the usual way, by its own arrays.
#[derive(Clone, Copy)]
pub(super) enum Access<'m> {
    /// A row of a matrix, by a cursor.
    Row(Row<'m>),
    /// A row of a dense block.
    Block(BlockRow<'m>),
    /// A panel of a row of a pattern.
    Word(Value<'m>),
    /// Arrays that are indexed by an axis. Without marks every position is present.
    Spread { axis: Axis, marks: Option<Value<'m>>, values: Value<'m> },
    /// A row of a product, with so many positions in its workspace. It may be `pending` until it is looked at.
    Product { touched: Variable<'m>, pending: Option<Variable<'m>> },
    /// The same once it has been summed, from `start` on. Unless it `is_full`, the marks say where.
    Sums { is_full: Value<'m>, start: Value<'m> },
}

/// What the code so far has worked out about a node.
#[derive(Clone, Copy, Default)]
pub(super) struct Known<'m> {
    pub(super) access: Option<Access<'m>>,
    pub(super) presence: Option<Presence<'m>>,
    pub(super) value: Option<Value<'m>>,
    /// Where in a matrix's arrays its entry is.
    pub(super) place: Option<Value<'m>>,
}

/// A place in a part's code, and what is known there. A nested region gets a copy.
#[derive(Clone)]
pub(super) struct Point<'p, 'm> {
    pub(super) kernel: &'p Kernel<'p, 'm>,
    pub(super) graph: &'p Graph<'m>,
    pub(super) schedule: &'p Schedule,
    pub(super) part: &'p Part<'m>,
    pub(super) b: Builder<'m>,
    /// The position on each axis that a loop has fixed.
    pub(super) positions: Vec<Option<Value<'m>>>,
    pub(super) known: Vec<Known<'m>>,
    /// Where to find the kernel's one fold, if it has been pulled already.
    pub(super) stage: Option<Stage<'m>>,
    /// Whether all folds have been summed and no operator can fail, so that no node is costly.
    pub(super) is_straight: bool,
}

impl<'p, 'm> Point<'p, 'm> {
    pub(super) fn new(kernel: &'p Kernel<'p, 'm>, part: &'p Part<'m>, b: Builder<'m>) -> Self {
        let Kernel { graph, schedule, .. } = *kernel;
        let (positions, known) = (vec![None; graph.axes.len()], vec![Known::default(); graph.nodes.len()]);
        Self { kernel, graph, schedule, part, b, positions, known, stage: None, is_straight: false }
    }

    /// The same knowledge, in a nested region.
    pub(super) fn nested(&self, b: Builder<'m>) -> Self {
        Self { b, ..self.clone() }
    }

    pub(super) fn when(&self, condition: Value<'m>, then: impl FnOnce(&mut Self)) {
        self.b.when(condition, |b| then(&mut self.nested(b)));
    }

    pub(super) fn branch<const N: usize>(
        &self,
        condition: Value<'m>,
        then: impl FnOnce(&mut Self) -> [Value<'m>; N],
        otherwise: impl FnOnce(&mut Self) -> [Value<'m>; N],
    ) -> [Value<'m>; N] {
        let results = self.b.if_else(
            condition,
            |b| then(&mut self.nested(b)).to_vec(),
            |b| otherwise(&mut self.nested(b)).to_vec(),
        );
        std::array::from_fn(|index| results[index])
    }

    pub(super) fn position(&self, axis: Axis) -> Value<'m> {
        self.positions[axis].expect("a loop around this code walks the axis")
    }

    /// Whether a node is to be evaluated only within its guards. Here that goes for moving a cursor too.
    fn is_costly(&self, id: Id) -> bool {
        let is_unprobed = |leaf: Id| self.row(leaf).is_some() && self.known[leaf.0].presence.is_none();
        (self.graph.is_costly(id) && !self.is_straight)
            || self.graph.leaves(&[id]).into_iter().any(is_unprobed)
    }

    /// Emits `then` for where a node is present.
    pub(super) fn where_present(&mut self, id: Id, mut then: impl FnMut(&mut Self)) {
        self.within(&[(id, true)], &mut then);
    }

    /// Emits `then` with whether a node is present, for code that can do without a branch on that. If the node
    /// is costly, it is only for where its guards pass.
    pub(super) fn where_possible(&mut self, id: Id, mut then: impl FnMut(&mut Self, Presence<'m>)) {
        let guards = if self.is_costly(id) { self.graph.guards(id) } else { Vec::new() };
        self.within(&guards, &mut |point| {
            let presence = point.presence(id);
            then(point, presence);
        });
    }

    /// Emits `then`, once, within tests that each of these nodes is present or absent.
    fn within(&mut self, guards: &[(Id, bool)], then: &mut dyn FnMut(&mut Self)) {
        let Some((&(id, wanted), rest)) = guards.split_first() else { return then(self) };
        let mut test = |point: &mut Self| {
            let presence = point.presence(id);
            let mut passed = |point: &mut Self| {
                point.known[id.0].presence =
                    Some(if wanted { Presence::Certain } else { Presence::If(point.b.bool(false)) });
                point.within(rest, then);
            };
            match presence {
                Presence::Certain if wanted => passed(point),
                _ => point.when(point.test(presence, wanted), passed),
            }
        };
        if wanted && self.known[id.0].presence.is_none() {
            self.within(&self.graph.guards(id), &mut test);
        } else {
            test(self);
        }
    }

    /// An `i1` that says whether a presence is as wanted.
    pub(super) fn test(&self, presence: Presence<'m>, wanted: bool) -> Value<'m> {
        match presence {
            Presence::Certain => self.b.bool(wanted),
            Presence::If(present) if wanted => present,
            Presence::If(present) => self.b.not(present),
        }
    }

    fn has_passed(&self, (id, wanted): (Id, bool)) -> bool {
        match self.known[id.0].presence {
            Some(Presence::Certain) => wanted,
            Some(Presence::If(present)) => {
                !wanted && present.constant() == Some(self.b.bool_attribute(false))
            }
            None => false,
        }
    }

    /// Whether a node is present. After this its value may be asked for, and means nothing if it is not.
    pub(super) fn presence(&mut self, id: Id) -> Presence<'m> {
        if let Some(presence) = self.known[id.0].presence {
            return presence;
        }
        let mut guards = self.graph.guards(id);
        guards.retain(|&guard| !self.has_passed(guard));
        let presence = if guards.is_empty() {
            self.own_presence(id)
        } else if self.is_costly(id) {
            self.guarded_entry(id, &guards)
        } else {
            let tests = guards.iter().map(|&(guard, wanted)| {
                let presence = self.presence(guard);
                self.test(presence, wanted)
            });
            let mut tests: Vec<_> = tests.collect();
            if let Presence::If(own) = self.own_presence(id) {
                tests.push(own);
            }
            tests.into_iter().reduce(|a, b| self.b.andi(a, b)).map_or(Presence::Certain, Presence::If)
        };
        *self.known[id.0].presence.insert(presence)
    }

    /// Evaluates both halves of a costly node within its guards, and carries them out.
    fn guarded_entry(&mut self, id: Id, guards: &[(Id, bool)]) -> Presence<'m> {
        let b = self.b;
        let (present, value) =
            (b.variable(b.bool(false)), b.variable(b.number(self.graph.nodes[id.0].element, 0)));
        self.within(guards, &mut |point| {
            let presence = point.own_presence(id);
            present.set(point.b, point.test(presence, true));
            value.set(point.b, point.value(id));
        });
        self.known[id.0].value = Some(value.get(b));
        Presence::If(present.get(b))
    }

    /// Whether a node is present, given that its guards pass.
    fn own_presence(&mut self, id: Id) -> Presence<'m> {
        let b = self.b;
        Presence::If(match self.graph.kind(id) {
            Kind::Fill { .. } | Kind::Apply { .. } | Kind::Mask { .. } | Kind::Intersect { .. } => {
                return Presence::Certain;
            }
            Kind::Stored { axes, .. } => match self.known[id.0].access {
                Some(Access::Row(row)) => self.probe(id, row),
                Some(Access::Block(row)) => self.look_in_block(id, row),
                Some(Access::Word(word)) => self.has_bit(word, INNER),
                Some(Access::Spread { marks: None, .. }) => return Presence::Certain,
                Some(Access::Spread { marks: Some(marks), axis, .. }) => {
                    self.is_marked(marks, self.position(axis))
                }
                _ => self.has_entry(id, axes[0]),
            },
            Kind::Gate { condition } => self.scalar(*condition),
            Kind::Select { input, test } => self.apply(test, &[*input]),
            Kind::Union { a, b: other, .. } => match (self.presence(*a), self.presence(*other)) {
                (Presence::If(left), Presence::If(right)) => b.ori(left, right),
                _ => return Presence::Certain,
            },
            Kind::Combine { spec, .. } => {
                b.compare(Compare::Ne, self.value(id), self.scalar(spec.background))
            }
            Kind::Fold(fold) => {
                let [present, value] = self.fold_entry(id, fold);
                self.known[id.0].value = Some(value);
                present
            }
        })
    }

    /// Whether a stored vector has an entry at this position on its axis.
    fn has_entry(&self, id: Id, axis: Axis) -> Value<'m> {
        let field = self.vector_slots(id);
        let read = |point: &mut Self| {
            let place = point.b.andi(self.position(axis), self.part.index(field(VectorField::PresentMask)));
            [point.is_marked(self.part.bytes(field(VectorField::Present)), place)]
        };
        // Only where there is no other loop are the bytes enough of the work to deserve a specialisation without them.
        if self.graph.inner.is_some() || self.graph.folds().next().is_some() {
            return read(&mut self.clone())[0];
        }
        self.branch(self.part.flag(Slot::Full), |point| [point.b.bool(true)], read)[0]
    }

    pub(super) fn is_marked(&self, marks: Value<'m>, place: Value<'m>) -> Value<'m> {
        let mark = self.b.load(marks, place);
        self.b.compare(Compare::Eq, mark, self.b.number(mark.ty(), 1))
    }

    /// The value of a node whose [`presence`](Self::presence) is known.
    pub(super) fn value(&mut self, id: Id) -> Value<'m> {
        if let Some(value) = self.known[id.0].value {
            return value;
        }
        let element = self.graph.nodes[id.0].element;
        let value = match self.graph.kind(id) {
            Kind::Stored { .. } => self.stored_value(id, element),
            Kind::Gate { condition: value } | Kind::Fill { value, .. } => self.scalar(*value),
            Kind::Mask { input, .. } | Kind::Select { input, .. } => self.value(*input),
            Kind::Apply { input, function } => self.apply(function, &[*input]),
            Kind::Intersect { a, b, function } => self.apply(function, &[*a, *b]),
            Kind::Union { a, b, function } => self.union_value([*a, *b], function, element),
            Kind::Combine { inputs, spec, function, .. } => {
                let values = (0..).zip(inputs.iter().zip(&spec.inputs));
                let values = values.map(|(index, (&id, input))| {
                    function.reads(index).then(|| self.value_or_default(id, input))
                });
                let values = values.collect();
                self.inline(function, values)
            }
            Kind::Fold(_) => unreachable!("a fold's value comes with its presence"),
        };
        *self.known[id.0].value.insert(value)
    }

    /// ```text
    ///             b present   b absent
    /// a present   f(a, b)     a
    /// a absent    b           -
    /// ```
    fn union_value(&mut self, sides: [Id; 2], function: &Function<'m>, element: Type<'m>) -> Value<'m> {
        let [left, right] = sides.map(|side| {
            let presence = self.presence(side);
            self.test(presence, true)
        });
        let [a, b] = sides.map(|side| self.b.convert(self.value(side), element));
        let (both, one) = (self.b.andi(left, right), self.b.select(left, a, b));
        if function.speculable {
            let merged = self.apply(function, &sides);
            return self.b.select(both, merged, one);
        }
        self.branch(both, |point| [point.apply(function, &sides)], |_| [one])[0]
    }

    fn value_or_default(&mut self, id: Id, input: &Input<'m>) -> Value<'m> {
        if let Kind::Combine { spec, .. } = self.graph.kind(id)
            && input.stored.is_none()
            && is_same(spec.background, input.default)
            && !(self.is_costly(id) && self.graph.guards(id).into_iter().any(|guard| !self.has_passed(guard)))
            && self.known[id.0].presence.is_none()
        {
            // Its function gives the background wherever it is absent, so there is nothing to test.
            return self.value(id);
        }
        let presence = self.presence(id);
        let default = self.scalar(input.default);
        let b = self.b;
        let is_vector = matches!(self.graph.kind(id), Kind::Stored { .. }) && !self.graph.is_matrix(id);
        let unread = is_vector && self.known[id.0].value.is_none();
        match (presence, input.stored) {
            (Presence::Certain, None) => self.value(id),
            (Presence::Certain, Some(stored)) => b.constant(stored),
            (Presence::If(present), Some(stored)) => self.b.select(present, b.constant(stored), default),
            (Presence::If(present), None) if unread => {
                let bits = bits_type(b.module(), default.ty());
                recast(
                    b,
                    b.select(present, self.stored_value(id, bits), recast(b, default, bits)),
                    default.ty(),
                )
            }
            (Presence::If(present), None) => {
                let value = self.value(id);
                self.b.select(present, value, default)
            }
        }
    }

    /// The value of a stored tensor at this position. That of a vector may be read as any type of its size.
    fn stored_value(&self, id: Id, ty: Type<'m>) -> Value<'m> {
        match self.known[id.0] {
            Known { access: Some(Access::Row(row)), place: Some(place), .. } => row.value(self, place, ty),
            Known { access: Some(Access::Block(row)), .. } => {
                recast(self.b, row.cell(self, self.position(row.axis), ty), ty)
            }
            Known { access: Some(Access::Spread { axis, values, .. }), .. } => {
                self.load(values, self.position(axis), ty)
            }
            _ => {
                let Kind::Stored { axes, .. } = self.graph.kind(id) else {
                    unreachable!("only stored tensors have arrays")
                };
                let field = self.vector_slots(id);
                let place =
                    self.b.andi(self.position(axes[0]), self.part.index(field(VectorField::ValueMask)));
                self.load(self.part.values(field(VectorField::Values), ty), place, ty)
            }
        }
    }

    pub(super) fn vector_slots(&self, id: Id) -> impl Fn(VectorField) -> Slot + use<> {
        let vector = self.kernel.operands.vector(id);
        move |field| Slot::Vector(vector, field)
    }

    /// Reads from an array of [`Part::values`].
    pub(super) fn load(&self, array: Value<'m>, place: Value<'m>, element: Type<'m>) -> Value<'m> {
        recast(self.b, self.b.load(array, place), element)
    }

    /// Writes to an array of [`Part::values`].
    pub(super) fn store(&self, array: Value<'m>, place: Value<'m>, value: Value<'m>) {
        self.b.store(array, place, recast(self.b, value, array.ty().element()));
    }

    /// A value from outside the kernel.
    pub(super) fn scalar(&self, value: Value<'m>) -> Value<'m> {
        if let Some(constant) = value.constant() {
            return self.b.constant(constant);
        }
        let slot = Slot::Argument(self.kernel.operands.argument(value));
        if value.ty().is_number() {
            self.part.slot(slot, value.ty())
        } else {
            from_word(self.b, self.part.slot(slot, self.b.i64_type()), value.ty())
        }
    }

    /// The position on an axis as the program knows it, although the loop may run over the slots of a directory.
    fn own_position(&self, axis: Axis) -> Value<'m> {
        let slot = self.position(axis);
        let look_up = |point: &mut Self| [point.b.load(point.part.places(Slot::Positions(axis)), slot)];
        self.branch(self.part.flag(Slot::IsRenumbered(axis)), look_up, |_| [slot])[0]
    }

    /// Inlines a region on the values of nodes, computing only those that it reads.
    fn apply(&mut self, function: &Function<'m>, operands: &[Id]) -> Value<'m> {
        let values =
            (0..).zip(operands).map(|(index, &id)| function.reads(index).then(|| self.value(id))).collect();
        self.inline(function, values)
    }

    /// Inlines a region.
    pub(super) fn call(&self, function: &Function<'m>, values: &[Value<'m>]) -> Value<'m> {
        self.inline(function, values.iter().copied().map(Some).collect())
    }

    /// Inlines a region on the values that it reads, and on this point's positions.
    fn inline(&self, function: &Function<'m>, mut arguments: Vec<Option<Value<'m>>>) -> Value<'m> {
        let b = self.b;
        for position in &function.positions {
            arguments.push(function.reads(arguments.len()).then(|| match *position {
                None => b.index(0),
                Some(Position { axis, own }) => {
                    let stretched = b.compare(Compare::Eq, self.part.index(Slot::Extent(own)), b.index(1));
                    b.andi(self.own_position(axis), b.select(stretched, b.index(0), b.index(-1)))
                }
            }));
        }
        let given = function
            .block
            .arguments()
            .zip(arguments)
            .filter_map(|(parameter, value)| Some((parameter, value?)));
        let captured = function.captures.iter().map(|&value| (value, self.scalar(value)));
        let mut mapping: Mapping<'m> = given.chain(captured).collect();
        b.inline(function.block, &[], &mut mapping)[0]
    }
}

fn is_same<'m>(a: Value<'m>, b: Value<'m>) -> bool {
    a == b || a.constant().is_some_and(|constant| b.constant() == Some(constant))
}
