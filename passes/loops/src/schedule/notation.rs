//! A variant as the ops of `Schedule.td`.

use blastoff_abi::plan::{Axis, Reads, Sharing};
use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Attribute, Builder, Diagnostic, Module, Op, OpName, Value};

use super::{Condition, Loop, Method, Sink, Sum, Variant, covers};
use crate::graph::{Fold, Graph, Id, Kind};

/// An op that is yet to be built, or that one in the IR should equal.
pub(super) struct Outline<'m> {
    name: OpName<'static>,
    operand: Option<Value<'m>>,
    attributes: Vec<(&'static str, Option<Attribute<'m>>)>,
    /// What its region holds, if it has one.
    body: Option<Vec<Self>>,
}

impl<'m> Outline<'m> {
    pub(super) fn build(&self, b: Builder<'m>) {
        let op = b.op(self.name).operands(self.operand);
        let op = self.attributes.iter().fold(op, |op, &(name, value)| op.attribute(name, value));
        let block = |body: &[Self]| {
            let inside = (!body.is_empty()).then(|| b.nested(&[]))?;
            body.iter().for_each(|inner| inner.build(inside));
            Some(inside.block())
        };
        self.body.iter().fold(op, |op, body| op.region(block(body))).build();
    }

    /// Fails at the first place where an op is not as outlined.
    pub(super) fn require(&self, op: Op<'m>) -> Result<(), Diagnostic> {
        if op.name() != self.name || op.operands().next() != self.operand {
            return Err(op.error(format!("this schedule needs another '{}' here", self.name)));
        }
        // What a loop probes follows from what it walks, so one who edits that may leave it out.
        let differs = |&&(name, wanted): &&(&str, Option<Attribute<'m>>)| match (name, op.attribute(name)) {
            ("probes", None) => false,
            ("probes" | "walks", Some(found)) => Some(symbols(found)) != wanted.map(symbols),
            (_, found) => found != wanted,
        };
        if let Some(&(name, wanted)) = self.attributes.iter().find(differs) {
            let value =
                wanted.map(|wanted| wanted.to_string()).filter(|value| value != "unit").unwrap_or_default();
            let must = if wanted.is_some() { "needs" } else { "cannot have" };
            return Err(op.error(format!("this '{}' {must} `{name}` {value}", self.name).trim_end()));
        }
        let (wanted, mut found) = (self.body.iter().flatten(), op.blocks().flat_map(|block| block.ops()));
        for inner in wanted {
            inner.require(found.next().ok_or_else(|| op.error(format!("this lacks a '{}'", inner.name)))?)?;
        }
        found.next().map_or(Ok(()), |extra| Err(extra.error("this schedule has no place for this op")))
    }
}

/// A formula or a list of names, without its spaces, and with the items of a list in order.
fn symbols(text: Attribute<'_>) -> Vec<String> {
    let items = text.as_str().unwrap_or_default().split(',');
    let mut items: Vec<_> = items.map(|item| item.split_whitespace().collect()).collect();
    items.sort_unstable();
    items
}

impl Condition<'_> {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Symmetric(_) => "symmetric",
            Self::Bits => "bits",
            Self::InPlace => "in place",
            Self::Blocks => "blocks",
            Self::Cheaper => "cheaper",
            Self::Always => "always",
            Self::ShorterSide => "shorter side",
        }
    }
}

impl Method {
    pub(super) const ALL: [Self; 7] =
        [Self::Pull, Self::Push, Self::Dots, Self::DenseDots, Self::Rows, Self::Tiles, Self::Library];

    /// The method whose place this one takes, if the operands are dense.
    pub(super) fn replaces(self) -> Option<Self> {
        match self {
            Self::DenseDots => Some(Self::Dots),
            Self::Tiles => Some(Self::Rows),
            Self::Library => Some(Self::Tiles),
            _ => None,
        }
    }
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Pull => "pull",
            Self::Push => "push",
            Self::Dots => "dots",
            Self::Rows => "rows",
            Self::Tiles => "tiles",
            Self::DenseDots => "dense dots",
            Self::Library => "library",
        }
    }
}

/// The names of a graph's leaves and axes.
pub(super) struct Names<'g, 'm> {
    graph: &'g Graph<'m>,
    /// Each leaf with its name, its value and its axes.
    leaves: Vec<(Id, String, Value<'m>, &'g [Axis])>,
}

impl<'g, 'm> Names<'g, 'm> {
    pub(super) fn of(graph: &'g Graph<'m>, blocks: &[Id]) -> Self {
        let mut leaves: Vec<(Id, String, _, _)> = Vec::new();
        for id in graph.ids() {
            let (initial, value, axes) = match graph.kind(id) {
                Kind::Stored { tensor, .. } => {
                    let formats =
                        [('w', graph.is_words(id)), ('B', blocks.contains(&id)), ('M', graph.is_matrix(id))];
                    (
                        formats.into_iter().find(|format| format.1).map_or('v', |format| format.0),
                        *tensor,
                        graph.stored_axes(id),
                    )
                }
                Kind::Fold(fold) => ('s', fold.value, &fold.indices[..]),
                Kind::Gate { condition } if condition.constant().is_none() => ('c', *condition, &[][..]),
                _ => continue,
            };
            let number = leaves.iter().filter(|leaf| leaf.1.starts_with(initial)).count();
            leaves.push((id, format!("{initial}{number}"), value, axes));
        }
        Self { graph, leaves }
    }

    pub(super) fn leaf(&self, id: Id) -> Option<&str> {
        self.leaves.iter().find(|leaf| leaf.0 == id).map(|leaf| leaf.1.as_str())
    }

    pub(super) fn leaf_named(&self, name: &str) -> Option<Id> {
        self.leaves.iter().find(|leaf| leaf.1 == name).map(|leaf| leaf.0)
    }

    pub(super) fn axis(&self, axis: Axis) -> String {
        match self.graph.folds().position(|(_, fold)| fold.axis == axis) {
            Some(0) => "k".to_owned(),
            Some(fold) => format!("k{fold}"),
            None => if self.graph.dimensions[0] == axis { "i" } else { "j" }.to_owned(),
        }
    }

    pub(super) fn cover(&self, cover: &blastoff_abi::plan::Cover<Id>) -> String {
        covers::write(cover, &|&leaf| self.leaf(leaf).expect("a cover is made of named leaves").to_owned())
    }
}

pub(super) fn describe<'m>(module: &'m Module, variant: &Variant<'m>) -> Outline<'m> {
    let Variant { condition, graph, schedule } = variant;
    let writer = Writer { module, names: Names::of(graph, &schedule.blocks) };
    let accesses = writer.names.leaves.iter().map(|(_, name, value, axes)| {
        let indices =
            module.array_attribute(axes.iter().map(|&axis| module.string_attribute(writer.names.axis(axis))));
        let attributes = vec![("label", writer.text(name)), ("indices", Some(indices))];
        Outline { name: graphblas::ACCESS, operand: Some(*value), attributes, body: None }
    });
    let sums = graph
        .folds()
        .flat_map(|(id, fold)| schedule.sums[fold.number].iter().map(move |sum| (id, fold, sum)));
    let kind = match schedule.sink {
        Sink::Store => "store",
        Sink::Update => "update",
        Sink::Total => "total",
        Sink::Test => "test",
    };
    let sink = Outline {
        name: graphblas::SINK,
        operand: None,
        attributes: vec![("kind", writer.text(kind))],
        body: None,
    };
    let nest = writer.nest([&schedule.outer].into_iter().chain(&schedule.inner), vec![sink]);
    Outline {
        name: graphblas::VARIANT,
        operand: if let Condition::Symmetric(matrix) = *condition { Some(matrix) } else { None },
        attributes: vec![("condition", writer.text(condition.name()))],
        body: Some(
            accesses.chain(sums.map(|(id, fold, sum)| writer.sum(id, fold, sum))).chain(nest).collect(),
        ),
    }
}

struct Writer<'g, 'm> {
    module: &'m Module,
    names: Names<'g, 'm>,
}

impl<'m> Writer<'_, 'm> {
    /// The attribute of a text, unless that is empty.
    fn text(&self, text: &str) -> Option<Attribute<'m>> {
        (!text.is_empty()).then(|| self.module.string_attribute(text))
    }

    fn sum(&self, id: Id, fold: &Fold<'m>, sum: &Sum) -> Outline<'m> {
        let label = |leaf: Option<Id>| self.text(self.names.leaf(leaf?)?);
        let reads = match self.names.graph.reads(fold) {
            Reads::Length if sum.method == Method::Pull => "length",
            Reads::FirstTerm if sum.method == Method::Pull => "first",
            _ => "",
        };
        let attributes = vec![
            ("label", label(Some(id))),
            ("by", self.text(sum.method.name())),
            ("when", self.text(if sum.method.replaces().is_some() { "dense" } else { "cheapest" })),
            ("reads", self.text(reads)),
            ("array", label(sum.helper.filter(|_| sum.method == Method::Pull))),
            ("under", label(sum.helper.filter(|_| sum.method == Method::Rows))),
        ];
        Outline {
            name: graphblas::SUM,
            operand: None,
            attributes,
            body: Some(self.nest(sum.loops.iter(), Vec::new())),
        }
    }

    /// Loops, each within the one before, round a body.
    fn nest<'l>(
        &self,
        loops: impl DoubleEndedIterator<Item = &'l Loop>,
        body: Vec<Outline<'m>>,
    ) -> Vec<Outline<'m>> {
        loops.rfold(body, |body, it| {
            let probes: Vec<_> =
                it.probes(self.names.graph).filter_map(|leaf| self.names.leaf(leaf)).collect();
            let shares = match it.sharing {
                Sharing::Never => "",
                Sharing::Positions => "positions",
                Sharing::Result => "result",
            };
            let attributes = vec![
                ("index", self.text(&self.names.axis(it.axis))),
                ("walks", self.text(&self.names.cover(&it.walks))),
                ("probes", self.text(&probes.join(", "))),
                ("ascending", it.ascending.then(|| self.module.unit_attribute())),
                ("shares", self.text(shares)),
                ("lanes", it.lanes.map(|lanes| self.module.i64_attribute(lanes))),
                ("tile", it.tile.map(|tile| self.module.i64_attribute(tile))),
            ];
            vec![Outline { name: graphblas::LOOP, operand: None, attributes, body: Some(body) }]
        })
    }
}
