//! The same kernel with its patterns in bits, 64 columns to a word.
//!
//! If no value matters, a kernel over a matrix is a kernel over a vector of words:
//!
//! | On positions | On words |
//! |---|---|
//! | a union | `a \| b` |
//! | an intersection, or a mask | `a & b`, or `a & !b` |
//! | a `combine` of constants | the `\|` of the cases in which it has an entry |
//! | a product whose right operand is the pattern | a product with a vector, summed by `\|` |
//! | a count | the sum of the words' counts of bits |
//!
//! So the planner and the emitter treat it as they do any other, and it can push or pull.

use blastoff_abi::plan::Axis;
use blastoff_dialects::formula::{Combine, Input, Role};
use blastoff_dialects::ops::math;
use blastoff_ir::{Builder, Compare, Type, Value};
use rustc_hash::FxHashMap;

use super::cover::Covers;
use super::{EntryValue, Fold, Function, Graph, INNER, Id, Kind, Monoid, Node, OUTER, Results, Total};

/// A `combine` has a case for each set of its inputs, so it may have only so many.
const MOST_INPUTS: usize = 4;

impl<'m> Graph<'m> {
    /// The graph on words, if only patterns matter. Its regions are made by `b`, which builds no part of the program.
    pub(crate) fn on_words(&self, b: Builder<'m>, is_only_tested: bool) -> Option<Self> {
        self.inner.filter(|_| !self.calls_out())?;
        let mut translator =
            Translator { b, from: self, nodes: Vec::new(), words: Vec::new(), known: FxHashMap::default() };
        let mut entry_value = EntryValue::default();
        let results = match self.results {
            Results::Tensor { root, target } => {
                entry_value = EntryValue { uniform: self.uniform(root), copies: self.copied(root) };
                (entry_value.uniform.is_some() || entry_value.copies.is_some()).then_some(())?;
                let root = translator.translate(root)?;
                (translator.nodes.len() > 1).then_some(Results::Tensor { root, target })?
            }
            Results::Numbers(ref totals) => {
                let counts = totals.iter().map(|total| translator.count(total, is_only_tested));
                Results::Numbers(counts.collect::<Option<_>>()?)
            }
        };
        let Translator { nodes, words, .. } = translator;
        let (axes, dimensions, covers) = (self.axes.clone(), self.dimensions.clone(), Covers::default());
        let graph = Self { nodes, axes, inner: None, dimensions, results, covers, words, entry_value };
        Some(Self { covers: Covers::of(&graph), ..graph })
    }

    /// Has some stored matrices, whose values are not read, be looked up in words.
    pub(crate) fn read_as_words(&mut self, matrices: &[Id]) {
        for &id in matrices {
            if let Kind::Stored { axes, .. } = &mut self.nodes[id.0].kind {
                self.words.push((id, [axes[0], axes[1]]));
                *axes = vec![OUTER];
            }
        }
    }
}

struct Translator<'g, 'm> {
    b: Builder<'m>,
    from: &'g Graph<'m>,
    nodes: Vec<Node<'m>>,
    words: Vec<(Id, [Axis; 2])>,
    known: FxHashMap<Id, Id>,
}

impl<'m> Translator<'_, 'm> {
    /// The node whose words are the pattern of one of the original graph.
    fn translate(&mut self, id: Id) -> Option<Id> {
        if let Some(&known) = self.known.get(&id) {
            return Some(known);
        }
        let words = match *self.from.kind(id) {
            Kind::Stored { tensor, ref axes } => {
                let both = <[Axis; 2]>::try_from(&axes[..]).ok()?;
                self.words.push((Id(self.nodes.len()), both));
                self.add(Kind::Stored {
                    tensor,
                    axes: both.into_iter().filter(|&axis| axis != INNER).collect(),
                })
            }
            Kind::Apply { input, .. } => self.translate(input)?,
            Kind::Mask { input, mask, complement: true } => {
                let (input, mask) = (self.translate(input)?, self.translate(mask)?);
                let operands = [(self.unless_all_masked(input, mask), true), (mask, false)];
                self.combine(&operands, Some(0), Vec::new(), |b, x| b.andi(x[0], b.xori(x[1], b.i64(-1))))
            }
            Kind::Mask { input: a, mask: b, .. } | Kind::Intersect { a, b, .. } => {
                let operands = [(self.translate(a)?, true), (self.translate(b)?, true)];
                self.combine(&operands, None, Vec::new(), |b, x| b.andi(x[0], x[1]))
            }
            Kind::Union { a, b, .. } => {
                let (a, b) = (self.translate(a)?, self.translate(b)?);
                self.add(Kind::Union { a, b, function: self.function(2, |b, x| b.ori(x[0], x[1])) })
            }
            Kind::Combine { ref inputs, everywhere: None, ref spec, ref function } => {
                self.cases(inputs, spec, function)?
            }
            Kind::Fold(ref fold) => self.product(fold)?,
            _ => return None,
        };
        self.known.insert(id, words);
        Some(words)
    }

    /// Spares a costly node where a mask refuses all 64 columns. Hubs have most of the edges, and are the first vertices
    /// that every search has seen.
    fn unless_all_masked(&mut self, input: Id, mask: Id) -> Id {
        if !self.nodes[input.0].costly {
            return input;
        }
        let test = self.function(1, |b, x| b.compare(Compare::Eq, x[0], b.i64(-1)));
        let mask = self.add(Kind::Select { input: mask, test });
        self.add(Kind::Mask { input, mask, complement: true })
    }

    /// A `combine` whose function sees only whether each input is present.
    fn cases(&mut self, inputs: &[Id], spec: &Combine<'m>, function: &Function<'m>) -> Option<Id> {
        (function.speculable && !function.reads_positions(inputs.len()) && inputs.len() <= MOST_INPUTS)
            .then_some(())?;
        let present = (0..).zip(inputs.iter().zip(&spec.inputs)).map(|(at, (&id, input))| {
            let constant = input.stored.or_else(|| self.from.uniform(id)).map(|it| self.b.constant(it));
            constant.or((!function.reads(at)).then_some(input.default))
        });
        let present: Vec<_> = present.collect::<Option<_>>()?;
        let defaults = spec.inputs.iter().map(|input| input.default);
        let captures = function
            .captures
            .iter()
            .copied()
            .chain(defaults)
            .chain(present.iter().copied())
            .chain([spec.background]);
        let operands =
            inputs.iter().zip(&spec.inputs).map(|(&id, it)| Some((self.translate(id)?, it.required)));
        let operands: Vec<_> = operands.collect::<Option<_>>()?;
        Some(self.combine(&operands, spec.base, captures.collect(), |b, words| {
            (1..1 << words.len()).fold(b.i64(0), |result, case: usize| {
                let has = |at: usize| case >> at & 1 == 1;
                let values: Vec<_> = (0..words.len())
                    .map(|at| if has(at) { present[at] } else { spec.inputs[at].default })
                    .collect();
                let is_entry = b.compare(Compare::Ne, b.evaluate(function.block, &values), spec.background);
                let sides =
                    (0..).zip(words).map(|(at, &word)| if has(at) { word } else { b.xori(word, b.i64(-1)) });
                b.ori(
                    result,
                    sides.fold(b.select(is_entry, b.i64(-1), b.i64(0)), |all, side| b.andi(all, side)),
                )
            })
        }))
    }

    /// A function of some nodes of words, each with whether it is required.
    fn combine(
        &mut self,
        operands: &[(Id, bool)],
        base: Option<usize>,
        captures: Vec<Value<'m>>,
        body: impl FnOnce(Builder<'m>, &[Value<'m>]) -> Value<'m>,
    ) -> Id {
        let inputs: Vec<_> = operands.iter().map(|&(id, _)| id).collect();
        let (zero, function) = (self.b.i64(0), Function { captures, ..self.function(operands.len(), body) });
        let input =
            |&(_, required): &(Id, bool)| Input { tensor: zero, default: zero, stored: None, required };
        let spec = Combine {
            inputs: operands.iter().map(input).collect(),
            sizes: Vec::new(),
            background: zero,
            everywhere: None,
            base,
            uniform: None,
            function: function.block,
        };
        self.add(Kind::Combine { inputs, everywhere: None, spec, function })
    }

    /// A product that has an entry wherever it has a term.
    fn product(&mut self, fold: &Fold<'m>) -> Option<Id> {
        let product = fold.product.filter(|_| !fold.drop_identity || self.from.settled(fold).is_some())?;
        let Kind::Stored { tensor, ref axes } = *self.from.kind(product.left) else { return None };
        self.from.keeps_patterns(fold).then_some(())?;
        let (element, right) = (tensor.ty().element(), self.translate(product.right)?);
        self.nodes.push(Node { kind: Kind::Stored { tensor, axes: axes.clone() }, element, costly: false });
        let function = self.function_of(&[element, self.b.i64_type()], |_, x| x[1]);
        let body = self.add(Kind::Intersect { a: Id(self.nodes.len() - 1), b: right, function });
        let number = self.nodes.iter().filter(|node| matches!(node.kind, Kind::Fold(_))).count();
        Some(self.add(Kind::Fold(Box::new(Fold {
            number,
            value: fold.value,
            indices: fold.indices.clone(),
            body,
            axis: fold.axis,
            monoid: self.monoid(Builder::ori),
            counts: false,
            drop_identity: true,
            transform: None,
            uniform: None,
            vector: Some(right),
            product: None,
        }))))
    }

    fn count(&mut self, total: &Total<'m>, is_only_tested: bool) -> Option<Total<'m>> {
        let words = self.translate(total.input).filter(|_| total.monoid.is_none())?;
        if is_only_tested {
            return Some(Total { input: words, monoid: None });
        }
        let function = self.function(1, |b, x| b.unary(math::CTPOP, x[0]));
        Some(Total {
            input: self.add(Kind::Apply { input: words, function }),
            monoid: Some(self.monoid(Builder::addi)),
        })
    }

    fn monoid(&self, add: fn(Builder<'m>, Value<'m>, Value<'m>) -> Value<'m>) -> Monoid<'m> {
        let (identity, add) =
            (self.function(0, |b, _| b.i64(0)), self.function(2, |b, x| add(b, x[0], x[1])));
        Monoid { identity, add, commutative: true, terminal: None }
    }

    fn function(
        &self,
        words: usize,
        body: impl FnOnce(Builder<'m>, &[Value<'m>]) -> Value<'m>,
    ) -> Function<'m> {
        self.function_of(&vec![self.b.i64_type(); words], body)
    }

    fn function_of(
        &self,
        types: &[Type<'m>],
        body: impl FnOnce(Builder<'m>, &[Value<'m>]) -> Value<'m>,
    ) -> Function<'m> {
        let block = Role::TransformOut.region(self.b, types, body);
        Function { block, captures: Vec::new(), positions: Vec::new(), speculable: true, calls_out: false }
    }

    fn add(&mut self, kind: Kind<'m>) -> Id {
        let costly =
            matches!(kind, Kind::Fold(_)) || kind.operands().iter().any(|it| self.nodes[it.0].costly);
        self.nodes.push(Node { kind, element: self.b.i64_type(), costly });
        Id(self.nodes.len() - 1)
    }
}
