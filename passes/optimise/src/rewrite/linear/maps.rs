//! Makes terms of a map whose function has been read as a [polynomial](crate::rewrite::polynomial).

use blastoff_dialects::formula::{BuildFormulas, Combine, Formula, Input, Role};
use blastoff_dialects::ops::math;
use blastoff_ir::{Block, Builder, Mapping, Value};
use egg::Id;

use super::recognise::{repeated_vector, varying_axis};
use super::{Opener, View, subtract};
use crate::egraph::language::Node;
use crate::rewrite::polynomial::{Factor, FactorRole, Monomial, Varies};

impl<'m> Opener<'_, 'm> {
    /// The sum of the terms of a map.
    pub(super) fn polynomial(
        &mut self,
        map: Value<'m>,
        function: Block<'m>,
        inputs: &[Input<'m>],
        terms: &[Monomial<'m>],
        view: View<'m>,
    ) -> Option<Id> {
        if !matches!(terms, [Monomial { matrix: Some(_), factors, is_negated: false }] if factors.is_empty())
        {
            self.may_open(view)?;
            self.ring.one(self.b)?;
        }
        let mut sum = None;
        for term in terms {
            let [rows, columns] = [0, 1].map(|axis| {
                let axis = axis ^ usize::from(view.is_transposed);
                (self.vector_factor(map, function, inputs, term, axis, view), axis)
            });
            let mut product = match term.matrix.map(|place| inputs[place]) {
                Some(input) => {
                    let absent = self.unless_zero(input.default);
                    let mut matrix =
                        self.matrix(input.tensor, View { reading: input.stored, absent, ..view });
                    for (side, vector) in [rows.0, columns.0].into_iter().enumerate() {
                        let Some(diagonal) = vector.map(|vector| self.terms.add(Node::Spread(vector))) else {
                            continue;
                        };
                        matrix = if side == 0 {
                            self.product(diagonal, matrix)
                        } else {
                            self.product(matrix, diagonal)
                        };
                    }
                    matrix
                }
                None => {
                    let [column, row] =
                        [rows, columns].map(|(vector, axis)| vector.or_else(|| self.ones_along(map, axis)));
                    self.outer([column?, row?])
                }
            };
            let dummies: Vec<_> =
                function.arguments().map(|argument| self.b.number(argument.ty(), 0)).collect();
            let mut number = self.factors(self.b, function, &dummies, term, Varies::Never);
            if term.is_negated {
                number =
                    Some(subtract(self.b, self.ring.zero(self.b), number.or_else(|| self.ring.one(self.b))?));
            }
            product = number.map_or(product, |number| self.scaled(number, product, view));
            sum = Some(sum.map_or(product, |sum| self.terms.add(Node::Sum([self.ring_term, sum, product]))));
        }
        sum
    }

    /// The product of the factors of a term that vary along an axis, as a vector, if it has any.
    fn vector_factor(
        &mut self,
        map: Value<'m>,
        function: Block<'m>,
        inputs: &[Input<'m>],
        term: &Monomial<'m>,
        axis: usize,
        view: View<'m>,
    ) -> Option<Id> {
        term.factors.iter().find(|factor| factor.varies == Varies::Along(axis))?;
        let is_along = |input: &&Input<'m>| varying_axis(input.tensor) == Some(axis);
        let as_vector = |input: &Input<'m>| Input {
            tensor: repeated_vector(self.b, input.tensor),
            required: false,
            ..*input
        };
        let vectors: Vec<_> = inputs.iter().filter(is_along).map(as_vector).collect();
        let types: Vec<_> = vectors.iter().map(|input| input.default.ty()).collect();
        let product = Role::TransformOut.region(self.b, &types, |b, entries| {
            let mut entries = entries.iter().copied();
            let argument = |(input, like): (&Input<'m>, Value<'m>)| {
                Some(input)
                    .filter(is_along)
                    .and_then(|_| entries.next())
                    .unwrap_or_else(|| b.number(like.ty(), 0))
            };
            let arguments: Vec<_> = inputs.iter().zip(function.arguments()).map(argument).collect();
            let product =
                self.factors(b, function, &arguments, term, Varies::Along(axis)).expect("there is a factor");
            if view.is_absolute { b.unary(math::ABSF, product) } else { product }
        });
        let (sizes, background, everywhere) =
            (vec![self.size(map, axis)], self.ring.zero(self.b), Some(self.b.bool(true)));
        let combine = Combine {
            inputs: vectors,
            sizes,
            background,
            everywhere,
            base: None,
            uniform: None,
            function: product,
        };
        let vector = self.helper(self.b.formula(Formula::Combine(combine)));
        self.conditions.finite_tensors.extend(self.ring.ty().is_float().then_some(vector));
        Some(vector)
    }

    /// The product of the factors of a term that vary in one way, when its function has these arguments.
    fn factors(
        &self,
        b: Builder<'m>,
        function: Block<'m>,
        arguments: &[Value<'m>],
        term: &Monomial<'m>,
        varies: Varies,
    ) -> Option<Value<'m>> {
        let factors: Vec<_> = term.factors.iter().filter(|factor| factor.varies == varies).collect();
        let (one, mut copies) = (factors.first().and(self.ring.one(b))?, Mapping::default());
        b.inline(function, arguments, &mut copies);
        let number = |factor: &Factor<'m>| match (
            copies.get(&factor.value).copied().unwrap_or(factor.value),
            factor.role,
        ) {
            (value, FactorRole::Multiplier) => b.convert(value, self.ring.ty()),
            (value, FactorRole::Divisor) => b.divf(one, value),
            (condition, FactorRole::Switch(true)) => b.select(condition, one, self.ring.zero(b)),
            (condition, FactorRole::Switch(false)) => b.select(condition, self.ring.zero(b), one),
        };
        factors.into_iter().map(number).reduce(|x, y| b.evaluate(self.ring.times(), &[x, y]))
    }
}
