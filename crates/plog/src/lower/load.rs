//! The library's `load`, which adds all the edges of a file to a graph by a few bulk ops.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, Role};
use blastoff_dialects::ops::{graphblas, math};
use blastoff_dialects::types::{Layout, indices_type};
use blastoff_ir::{Builder, Compare, Value};

use super::Lowerer;
use super::heap::{Global, Kind, Space};
use super::ops::Ops;

/// The property that holds the file's values.
const WEIGHT: &str = "weight";

/// Weights are read as floats, which tell integers apart only below this.
const EXACT: f64 = (1u64 << 53) as f64;

impl<'m> Lowerer<'_, 'm> {
    /// What can fail stands at the call, so that its error has the right line.
    pub(super) fn load(&self, b: Builder<'m>, graph: Value<'m>, path: Value<'m>, label: Value<'m>) {
        let path = b.interned(path);
        let ids = b.op(graphblas::VERTICES).operands([path]).value(b.integers_type());
        let weights =
            self.program.edge_properties.contains(WEIGHT).then_some(Global::Property(Kind::Edge, WEIGHT));
        let file = b.op(graphblas::READ).segments(&[&[path], &[ids], &[]]).flag("pattern", weights.is_none());
        let file = file.value(Layout::Csr.tensor(self.module, self.module.f64_type()));
        if weights.is_some() {
            let [unfit] = self.helper(b, "load.unfit_weight", [file], |b, [file]| [unfit_weight(b, file)]);
            let message = "the file has a weight of {}, which cannot be a property\n\
                           weights must be whole numbers, and less than 2^53 in size";
            let fits = b.compare(Compare::Eq, unfit, b.f64(0.0));
            b.check(fits, message, &[unfit]);
        }

        self.helper(b, "load.add", [graph, label, ids, file], |b, [graph, label, ids, file]| {
            let names = b.intern_each(ids, b'\n');
            let count = b.length(names);
            let nodes = b.fold(count, b.empty(b.integers_type(), &[b.as_index(count)]), |b, nodes, place| {
                b.with_element(nodes, place, self.named_node(b, graph, b.item(names, place, place.ty())))
            });
            b.when(has_entries(b, file), |b| {
                let target = Target { graph, label, weights };
                target.link(b, matrix(b, file, nodes, target.make_edges(b, file)));
            });
            []
        });
    }
}

fn has_entries<'m>(b: Builder<'m>, input: Value<'m>) -> Value<'m> {
    b.compare(Compare::Gt, b.count(input), b.index(0))
}

/// The first weight that is not exactly an integer, or else 0.
fn unfit_weight<'m>(b: Builder<'m>, file: Value<'m>) -> Value<'m> {
    let unfit = b.filter(file, |b, entry| {
        let weight = entry[0];
        let is_small = b.compare(Compare::Lt, b.unary(math::ABSF, weight), b.f64(EXACT));
        b.not(b.andi(is_small, b.compare(Compare::Eq, b.unary(math::FLOOR, weight), weight)))
    });
    b.if_else(
        has_entries(b, unfit),
        |b| vec![b.element(b.entry_values(unfit), b.i64(0))],
        |b| vec![b.f64(0.0)],
    )[0]
}

/// Where the edges of a file go.
#[derive(Clone, Copy)]
struct Target<'m> {
    graph: Value<'m>,
    label: Value<'m>,
    /// None if the program could never read them.
    weights: Option<Global<'static, 'm>>,
}

impl<'m> Target<'m> {
    /// Makes an edge of the graph for each entry of a file's matrix, and gives a vector of them.
    fn make_edges(self, b: Builder<'m>, file: Value<'m>) -> Value<'m> {
        let (module, values) = (b.module(), b.entry_values(file));
        let (count, integer, index) = (b.extent(values), module.i64_type(), module.index_type());
        let map = |function: &dyn Fn(Builder<'m>, &[Value<'m>]) -> Value<'m>| {
            let function = Role::TransformOut.region(b, &[module.f64_type(), index, index], function);
            b.formula(Formula::Apply { input: values, function })
        };

        let (first, edges) = (Kind::Edge.make(b, count), Space::of(b, Kind::Edge));
        let range = b.index_range(b.as_index(first), b.as_index(count));
        let assign = |global: Global<'_, 'm>, source| {
            let old = global.load(b, edges.extent);
            let new = b.op(graphblas::ASSIGN).segments(&[&[old], &[range], &[source], &[]]).value(old.ty());
            global.store(b, new);
        };
        assign(Global::Members(Kind::Edge, self.graph), b.i64(1));
        if let Some(weights) = self.weights {
            assign(weights, map(&|b, entry| b.convert(entry[0], integer)));
        }
        map(&|b, entry| b.addi(first, b.convert(entry[1], integer)))
    }

    /// Adds a matrix of new edges to the label. An edge that was there stays, and takes the weight of its repeat.
    fn link(self, b: Builder<'m>, new: Value<'m>) {
        let Self { graph, label, weights } = self;
        let old = Global::Label { graph, label }.load(b, Kind::Node.count(b));
        let merge = |b: Builder<'m>| {
            let (kept, repeats) = (b.entry_values(b.among(old, new)), b.entry_values(b.among(new, old)));
            b.for_range(b.i64(0), b.extent(kept), |b, place| {
                let repeat = b.element(repeats, place);
                Global::Members(Kind::Edge, graph).remove(b, repeat);
                if let Some(weights) = weights {
                    weights.set(b, &[b.element(kept, place)], weights.get(b, &[repeat]));
                }
            });
            vec![b.overlay(old, new)]
        };
        Global::Label { graph, label }.store(b, b.if_else(has_entries(b, old), merge, |_| vec![new])[0]);
        Global::Labels(graph).insert(b, label);
    }
}

/// The matrix over all nodes of a file's `edges`, whose own rows and columns stand for these `nodes`.
fn matrix<'m>(b: Builder<'m>, file: Value<'m>, nodes: Value<'m>, edges: Value<'m>) -> Value<'m> {
    let (module, size) = (b.module(), Space::of(b, Kind::Node).size(b));
    let indices = |vector, bound| {
        b.op(graphblas::INDICES).operands([vector, b.i64(0), bound, b.index(1)]).value(indices_type(module))
    };
    let ends = [0, 1].map(|axis| {
        let places = indices(b.positions(file, axis), b.as_index(b.extent(nodes)));
        indices(b.extract(nodes, [places]), size)
    });
    let matrix = b.op(graphblas::BUILD).segments(&[&ends, &[edges], &[b.i64(0)], &[size; 2], &[]]);
    matrix.value(Layout::Csr.tensor(module, module.i64_type()))
}
