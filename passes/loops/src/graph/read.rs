//! Reading the formulas of a `graphblas.fused` into a [`Graph`].

use blastoff_abi::plan::Axis;
use blastoff_dialects::formula::{self, Formula, Operator, Semiring, as_number, number_in};
use blastoff_dialects::types::rank;
use blastoff_ir::{Block, Diagnostic, Op, Type, Value};
use rustc_hash::FxHashMap;

use super::cover::Covers;
use super::function::{Function, Position};
use super::{Arithmetic, Extent, Fold, Graph, INNER, Id, Kind, Monoid, Node, OUTER, Product, Results, Total};

/// Which dimension of a matrix the outer loop runs over.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order<'m> {
    ByRows,
    ByColumns,
    /// By rows, and those of this matrix stand for its columns too.
    Symmetric(Value<'m>),
}

impl<'m> Graph<'m> {
    /// The graph of a `graphblas.fused`, whose loops run along `order`.
    pub(crate) fn read(fused: Op<'m>, order: Order<'m>) -> Result<Self, Diagnostic> {
        let yielded: Vec<_> = fused.body(0).terminator().operands().collect();
        let reduced = |value: Value<'m>| match Formula::defining(value).filter(|_| value.is_within(fused)) {
            Some(Formula::ReduceToScalar { input, monoid }) => Some((input, Some(Monoid::from(monoid)))),
            Some(Formula::Count { input }) => Some((input, None)),
            _ => None,
        };
        let totals: Option<Vec<_>> = yielded.iter().map(|&value| reduced(value)).collect();
        let tensors: Vec<_> =
            totals.as_ref().map_or(yielded.clone(), |totals| totals.iter().map(|total| total.0).collect());
        let dimensions = tensors.first().map_or(0, |tensor| rank(tensor.ty()));
        if dimensions == 0
            || tensors.iter().any(|tensor| rank(tensor.ty()) != dimensions)
            || (totals.is_none() && tensors.len() > 1)
        {
            return Err(fused.error("a kernel gives one tensor, or reductions of tensors of one rank"));
        }
        let mut axes: Vec<_> = (0..dimensions).collect();
        if order == Order::ByColumns {
            axes.reverse();
        }
        let mut reader = Reader {
            fused,
            order,
            nodes: Vec::new(),
            axes: vec![Vec::new(); dimensions],
            known: FxHashMap::default(),
            gates: FxHashMap::default(),
            measures: Vec::new(),
            folds: 0,
        };
        let results = match totals {
            Some(totals) => {
                let total = |(input, monoid)| Ok(Total { input: reader.read(input, &axes)?, monoid });
                Results::Numbers(totals.into_iter().map(total).collect::<Result<_, Diagnostic>>()?)
            }
            None => {
                Results::Tensor { root: reader.read(yielded[0], &axes)?, target: fused.operands().next() }
            }
        };
        let inner = (dimensions == 2).then_some(INNER);
        let covers = Covers::default();
        let graph = Self {
            nodes: reader.nodes,
            axes: reader.axes,
            inner,
            dimensions: axes,
            results,
            covers,
            words: Vec::new(),
            entry_value: Default::default(),
        };
        Ok(Self { covers: Covers::of(&graph), ..graph })
    }
}

type Measure<'m> = (Axis, Extent<'m>);

struct Reader<'m> {
    fused: Op<'m>,
    order: Order<'m>,
    nodes: Vec<Node<'m>>,
    axes: Vec<Vec<Extent<'m>>>,
    known: FxHashMap<(Value<'m>, Vec<Axis>), (Id, Vec<Measure<'m>>)>,
    gates: FxHashMap<Value<'m>, Id>,
    /// The sizes that have been met within the value that is being read.
    measures: Vec<Measure<'m>>,
    folds: usize,
}

impl<'m> Reader<'m> {
    /// The node of a value whose dimensions these axes index.
    fn read(&mut self, value: Value<'m>, axes: &[Axis]) -> Result<Id, Diagnostic> {
        if self.order == Order::Symmetric(value) && axes[0] > axes[1] {
            return self.read(value, &[axes[1], axes[0]]);
        }
        let key = (value, axes.to_vec());
        if !self.known.contains_key(&key) {
            let outer = std::mem::take(&mut self.measures);
            let id = match Formula::defining(value).filter(|_| value.is_within(self.fused)) {
                Some(formula) => self.formula(formula, value, axes)?,
                None => self.leaf(value, axes),
            };
            self.known.insert(key.clone(), (id, std::mem::replace(&mut self.measures, outer)));
        }
        let (id, measures) = self.known[&key].clone();
        measures.into_iter().for_each(|(axis, extent)| self.measure(axis, extent));
        Ok(id)
    }

    fn leaf(&mut self, tensor: Value<'m>, axes: &[Axis]) -> Id {
        for (dimension, &axis) in axes.iter().enumerate() {
            self.measure(axis, Extent::Dimension(tensor, dimension));
        }
        self.add(Kind::Stored { tensor, axes: axes.to_vec() }, tensor.ty().element())
    }

    /// A region that takes so many values and then positions, of a formula whose operands have been read.
    fn function(&mut self, block: Block<'m>, values: usize, axes: &[Option<Axis>]) -> Function<'m> {
        let mut function = Function::new(block);
        for (argument, &axis) in (values..).zip(axes) {
            function.positions.push(axis.filter(|_| function.reads(argument)).map(|axis| {
                let extents = self.measures.iter().filter(|measure| measure.0 == axis);
                self.axes.push(extents.map(|measure| measure.1).collect());
                Position { axis, own: self.axes.len() - 1 }
            }));
        }
        function
    }

    fn formula(&mut self, formula: Formula<'m>, value: Value<'m>, axes: &[Axis]) -> Result<Id, Diagnostic> {
        let element = value.ty().element();
        let place = [axes.first().copied(), axes.last().copied()];
        let kind = match formula {
            Formula::Transpose { input } => return self.read(input, &[axes[1], axes[0]]),
            Formula::Broadcast { input, count, axis } => {
                self.measure(axes[axis], Extent::Given(count));
                return self.read(input, &[axes[1 - axis]]);
            }
            Formula::Mask { input, mask } => {
                let input = self.read(input, axes)?;
                return self.masked(input, Some(mask), axes);
            }
            Formula::Multiply { a, b, mask, semiring } => {
                let product = self.product(value, [a, b], semiring, axes)?;
                return self.masked(product, mask, axes);
            }
            Formula::ReduceToVector { input, axis: summed, mask, monoid, counts, drop_identity } => {
                let axis = self.new_axis();
                let body = self.read(input, &if summed == 1 { [axes[0], axis] } else { [axis, axes[0]] })?;
                let fold = Fold { counts, drop_identity, ..self.fold(value, body, axis, monoid, axes)? };
                let fold = self.add(Kind::Fold(Box::new(fold)), element);
                return self.masked(fold, mask, axes);
            }
            Formula::Apply { input, function } => {
                Kind::Apply { input: self.read(input, axes)?, function: self.function(function, 1, &place) }
            }
            Formula::Select { input, test } => {
                Kind::Select { input: self.read(input, axes)?, test: self.function(test, 1, &place) }
            }
            Formula::Union { a, b, function } => Kind::Union {
                a: self.read(a, axes)?,
                b: self.read(b, axes)?,
                function: self.function(function, 2, &place),
            },
            Formula::Intersect { a, b, function } => Kind::Intersect {
                a: self.read(a, axes)?,
                b: self.read(b, axes)?,
                function: self.function(function, 2, &place),
            },
            Formula::Fill { value, sizes, condition } => {
                axes.iter().zip(sizes).for_each(|(&axis, size)| self.measure(axis, Extent::Given(size)));
                Kind::Fill { value, gate: condition.map(|condition| self.gate(condition)) }
            }
            Formula::Combine(spec) => {
                axes.iter()
                    .zip(&spec.sizes)
                    .for_each(|(&axis, &size)| self.measure(axis, Extent::Given(size)));
                let inputs = spec
                    .inputs
                    .iter()
                    .map(|input| self.read(input.tensor, axes))
                    .collect::<Result<_, _>>()?;
                let everywhere = spec.everywhere.map(|condition| self.gate(condition));
                Kind::Combine {
                    inputs,
                    everywhere,
                    function: self.function(spec.function, spec.inputs.len(), &place),
                    spec,
                }
            }
            Formula::ReduceToScalar { .. } | Formula::Count { .. } => {
                return Err(Diagnostic::error(
                    value.location(),
                    "a kernel cannot use a number that it computes",
                ));
            }
        };
        Ok(self.add(kind, element))
    }

    fn product(
        &mut self,
        value: Value<'m>,
        [a, b]: [Value<'m>; 2],
        semiring: Semiring<'m>,
        axes: &[Axis],
    ) -> Result<Id, Diagnostic> {
        let k = self.new_axis();
        let i = (rank(a.ty()) == 2).then(|| axes[0]);
        let j = (rank(b.ty()) == 2).then(|| axes[axes.len() - 1]);
        let a = self.read(a, &i.into_iter().chain([k]).collect::<Vec<_>>())?;
        let b = self.read(b, &[k].into_iter().chain(j).collect::<Vec<_>>())?;
        let product = match i.zip(j) {
            Some((i, j)) => {
                let (side, columns) = if i == OUTER { (0, j) } else { (1, i) };
                let operands = [[a, b][side], [a, b][1 - side]];
                let [left, right] = [self.stored(operands[0], value)?, self.stored(operands[1], value)?];
                let arithmetic = arithmetic(semiring, side).filter(|_| [left, right] == operands);
                Some(Product { left, right, columns, arithmetic })
            }
            None => None,
        };
        let function = self.function(semiring.multiply, 2, &[i, j, Some(k)]);
        let body =
            self.add(Kind::Intersect { a, b, function }, semiring.multiply.terminator().operand(0).ty());
        let fold = Fold {
            drop_identity: semiring.drop_identity,
            transform: semiring
                .transform
                .map(|block| self.function(block, 1, &[axes.first().copied(), axes.last().copied()])),
            uniform: semiring.uniform,
            vector: i.map_or(Some(a), |_| j.is_none().then_some(b)),
            product,
            ..self.fold(value, body, k, semiring.sum, axes)?
        };
        Ok(self.add(Kind::Fold(Box::new(fold)), value.ty().element()))
    }

    /// The stored matrix under an operand of a product of two matrices.
    fn stored(&self, operand: Id, product: Value<'m>) -> Result<Id, Diagnostic> {
        match self.nodes[operand.0].kind {
            Kind::Stored { ref axes, .. } if axes.len() == 2 => Ok(operand),
            Kind::Apply { input, .. } | Kind::Select { input, .. } => self.stored(input, product),
            _ => Err(Diagnostic::error(
                product.location(),
                "a kernel can multiply two matrices only if both are stored",
            )),
        }
    }

    fn fold(
        &mut self,
        value: Value<'m>,
        body: Id,
        axis: Axis,
        monoid: formula::Monoid<'m>,
        axes: &[Axis],
    ) -> Result<Fold<'m>, Diagnostic> {
        if !axes.contains(&OUTER) || (axes.len() == 1 && rank(self.fused.result(0).ty()) == 2) {
            return Err(Diagnostic::error(
                value.location(),
                "a kernel cannot compute this sum: it must be stored first",
            ));
        }
        self.folds += 1;
        let (number, monoid) = (self.folds - 1, monoid.into());
        Ok(Fold {
            number,
            value,
            indices: axes.to_vec(),
            body,
            axis,
            monoid,
            counts: false,
            drop_identity: false,
            transform: None,
            uniform: None,
            vector: None,
            product: None,
        })
    }

    fn masked(
        &mut self,
        input: Id,
        mask: Option<formula::Mask<'m>>,
        axes: &[Axis],
    ) -> Result<Id, Diagnostic> {
        let Some(formula::Mask { tensor, complement }) = mask else { return Ok(input) };
        let mask = self.read(tensor, axes)?;
        Ok(self.add(Kind::Mask { input, mask, complement }, self.nodes[input.0].element))
    }

    fn gate(&mut self, condition: Value<'m>) -> Id {
        let known = self.gates.get(&condition).copied();
        let gate = known.unwrap_or_else(|| self.add(Kind::Gate { condition }, condition.ty()));
        self.gates.insert(condition, gate);
        gate
    }

    fn add(&mut self, kind: Kind<'m>, element: Type<'m>) -> Id {
        let costly = matches!(kind, Kind::Fold(_))
            || kind.function().is_some_and(|function| !function.speculable)
            || kind.operands().iter().any(|operand| self.nodes[operand.0].costly);
        self.nodes.push(Node { kind, element, costly });
        Id(self.nodes.len() - 1)
    }

    fn new_axis(&mut self) -> Axis {
        self.axes.push(Vec::new());
        self.axes.len() - 1
    }

    fn measure(&mut self, axis: Axis, extent: Extent<'m>) {
        if !self.axes[axis].contains(&extent) {
            self.axes[axis].push(extent);
        }
        if !self.measures.contains(&(axis, extent)) {
            self.measures.push((axis, extent));
        }
    }
}

/// What a semiring is if it is ordinary arithmetic, with the left operand on this side of its `mult`.
fn arithmetic(semiring: Semiring<'_>, left: usize) -> Option<Arithmetic> {
    let general = semiring.general.filter(|general| general.stored[1 - left].is_none())?;
    let is_ordinary = Operator::of_region(semiring.sum.add) == Some(Operator::Add)
        && Operator::of_region(general.times) == Some(Operator::Multiply)
        && as_number(semiring.sum.identity.yielded()) == Some(0.0)
        && semiring.multiply.arguments().all(|it| {
            it.ty().is_number()
                && (it.is_unused() || is_exactly_converted(it.ty(), semiring.sum.add.yielded().ty()))
        });
    match general.stored[left].map(number_in) {
        _ if !is_ordinary => None,
        None => Some(Arithmetic::Weighted),
        Some(constant) => (constant == Some(1.0)).then_some(Arithmetic::Unweighted),
    }
}

/// Whether it is plain how an operand becomes a factor. A narrow integer may have no sign, which its type does not say.
fn is_exactly_converted(operand: Type<'_>, sum: Type<'_>) -> bool {
    operand == sum || operand.is_float() && sum.is_float()
}
