//! The library's `load`, which adds all the edges of a file to a graph by a few bulk ops.

use blastoff_dialects::formula::{BuildFormulas, Formula, Role};
use blastoff_dialects::types::{Layout, indices_type};
use blastoff_ir::{Builder, Compare, Value};

use super::Lowerer;
use super::heap::{Global, Kind, Space};
use super::ops::Ops;

const WEIGHT: Global<'_, '_> = Global::Property(Kind::Edge, "weight");

/// Weights are read as floats, which tell integers apart only below this.
const EXACT: f64 = (1u64 << 53) as f64;

impl<'m> Lowerer<'_, 'm> {
    /// What can fail stands at the call, so that its error has the right line.
    pub(super) fn load(&self, b: Builder<'m>, graph: Value<'m>, path: Value<'m>, label: Value<'m>) {
        let path = b.interned(path);
        let ids = b.op("graphblas.vertices").operands([path]).value(b.text_type());
        let file = b.op("graphblas.read").segments(&[&[path], &[ids], &[]]);
        let file = file.value(Layout::Csr.tensor(self.module, self.module.f64_type()));

        let [unfit] = self.helper(b, "load.unfit_weight", [file], |b, [file]| [unfit_weight(b, file)]);
        let message = "the file has a weight of {}, which cannot be a property\n\
                       weights must be whole numbers, and less than 2^53 in size";
        let fits = b.compare(Compare::Eq, unfit, b.f64(0.0));
        b.op("graphblas.check").operands([fits, unfit]).text("message", message).build();

        self.helper(b, "load.add", [graph, label, ids, file], |b, [graph, label, ids, file]| {
            let names = b.intern_each(ids, b'\n');
            let count = b.length(names);
            let nodes = b.fold(count, b.empty(b.as_index(count), count.ty()), |b, nodes, place| {
                b.with_element(nodes, place, self.named_node(b, graph, b.item(names, place, place.ty())))
            });
            let count = b.convert(b.formula(Formula::Count { input: file }), count.ty());
            b.when(b.compare(Compare::Gt, count, b.i64(0)), |b| add_edges(b, [graph, label], file, nodes));
            []
        });
    }
}

/// The first weight that is not exactly an integer, or else 0.
fn unfit_weight<'m>(b: Builder<'m>, file: Value<'m>) -> Value<'m> {
    let unfit = b.values(b.selected(file, |b, weight| {
        let is_small = b.compare(Compare::Lt, b.unary("math.absf", weight), b.f64(EXACT));
        b.not(b.andi(is_small, b.compare(Compare::Eq, b.unary("math.floor", weight), weight)))
    }));
    let is_any = b.compare(Compare::Gt, b.size(unfit), b.i64(0));
    b.if_else(is_any, |b| vec![b.element(unfit, b.i64(0))], |b| vec![b.f64(0.0)])[0]
}

/// Makes an edge for each entry of a matrix of weights, whose rows and columns stand for these `nodes`.
fn add_edges<'m>(b: Builder<'m>, [graph, label]: [Value<'m>; 2], file: Value<'m>, nodes: Value<'m>) {
    let (module, weights) = (b.module(), b.values(file));
    let (count, integer, index) = (b.size(weights), module.i64_type(), module.index_type());
    let first = Kind::Edge.make(b, count);
    let map = |function: &dyn Fn(Builder<'m>, &[Value<'m>]) -> Value<'m>| {
        let function = Role::TransformOut.region(b, &[module.f64_type(), index, index], function);
        b.formula(Formula::Apply { input: weights, function })
    };

    let (edges, members) = (Space::of(b, Kind::Edge), Global::Members(Kind::Edge, graph));
    let range = b.op("graphblas.index_range").operands([first, count].map(|it| b.as_index(it)));
    let range = range.value(indices_type(module));
    for (global, source) in [(members, b.i64(1)), (WEIGHT, map(&|b, entry| b.convert(entry[0], integer)))] {
        let target = global.load(b, edges.extent);
        global.store(
            b,
            b.op("graphblas.assign").segments(&[&[target], &[range], &[source], &[]]).value(target.ty()),
        );
    }

    let (space, matrix) = (Space::of(b, Kind::Node), Global::Label { graph, label });
    let size = space.size(b);
    let ends = [0, 1].map(|axis| {
        let places = indices(b, b.positions(file, axis), b.as_index(b.size(nodes)));
        indices(b, b.op("graphblas.extract").operands([nodes, places]).value(nodes.ty()), size)
    });
    let numbers = map(&|b, entry| b.addi(first, b.convert(entry[1], integer)));
    let new = b.op("graphblas.build").segments(&[&ends, &[numbers], &[b.i64(0)], &[size; 2], &[]]);
    let new = new.value(Layout::Csr.tensor(module, integer));

    // An edge that was there already stays, and takes the weight of the one that would repeat it.
    let old = matrix.load(b, space.extent);
    let merge = |b: Builder<'m>| {
        let (kept, repeats) = (b.values(b.masked(old, new)), b.values(b.masked(new, old)));
        b.for_range(b.i64(0), b.size(kept), |b, place| {
            let repeat = b.element(repeats, place);
            WEIGHT.set(b, &[b.element(kept, place)], WEIGHT.get(b, &[repeat]));
            members.remove(b, repeat);
        });
        vec![b.union(old, new)]
    };
    let is_first = b.compare(Compare::Eq, b.formula(Formula::Count { input: old }), b.index(0));
    matrix.store(b, b.if_else(is_first, |_| vec![new], merge)[0]);
    Global::Labels(graph).insert(b, label);
}

/// The elements of a vector as a list of positions.
fn indices<'m>(b: Builder<'m>, vector: Value<'m>, bound: Value<'m>) -> Value<'m> {
    b.op("graphblas.indices").operands([vector, b.i64(0), bound, b.index(1)]).value(indices_type(b.module()))
}
