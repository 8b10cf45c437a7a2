//! The few formulas by which changes are found and applied.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Combine, Formula, Input, Mask, Role};
use blastoff_ir::{Attribute, Builder, Compare, Value};

use crate::fixpoint::round::{background, uniform};

/// What is known of the entries of a tensor.
#[derive(Clone, Copy, Default)]
pub(super) struct Entries<'m> {
    /// None of them is this.
    background: Option<Attribute<'m>>,
    /// All of them are this.
    uniform: Option<Attribute<'m>>,
}

impl<'m> Entries<'m> {
    pub(super) fn of(formula: Value<'m>) -> Self {
        let background = background(formula).and_then(Value::constant);
        let background = background.filter(|constant| !constant.as_float().is_some_and(f64::is_nan));
        Self { background, uniform: uniform(formula) }
    }
}

/// Builds formulas of tensors that have one shape.
#[derive(Clone, Copy)]
pub(super) struct Tensors<'s, 'm> {
    pub(super) b: Builder<'m>,
    pub(super) sizes: &'s [Value<'m>],
}

impl<'m> Tensors<'_, 'm> {
    /// An input that is read as 1 where it has an entry, and else as 0.
    pub(super) fn presence(self, tensor: Value<'m>) -> Input<'m> {
        Input { tensor, default: self.b.i64(0), stored: Some(self.b.i64_attribute(1)), required: false }
    }

    /// An input that is read as a default where it has no entry.
    pub(super) fn values(
        self,
        tensor: Value<'m>,
        default: Attribute<'m>,
        stored: Option<Attribute<'m>>,
    ) -> Input<'m> {
        Input { tensor, default: self.b.constant(default), stored, required: false }
    }

    pub(super) fn combine(
        self,
        inputs: Vec<Input<'m>>,
        background: Attribute<'m>,
        (base, uniform): (Option<usize>, Option<Attribute<'m>>),
        function: impl FnOnce(Builder<'m>, &[Value<'m>]) -> Value<'m>,
    ) -> Value<'m> {
        let types: Vec<_> = inputs.iter().map(|input| input.default.ty()).collect();
        let function = Role::TransformOut.region(self.b, &types, function);
        let (sizes, background) = (self.sizes.to_vec(), self.b.constant(background));
        self.b.formula(Formula::Combine(Combine {
            inputs,
            sizes,
            background,
            everywhere: None,
            base,
            uniform,
            function,
        }))
    }

    /// A 1 at each position that passes a test.
    pub(super) fn places(
        self,
        inputs: Vec<Input<'m>>,
        test: impl FnOnce(Builder<'m>, &[Value<'m>]) -> Value<'m>,
    ) -> Value<'m> {
        let [zero, one] = [0, 1].map(|number| self.b.i64_attribute(number));
        self.combine(inputs, zero, (None, Some(one)), |b, values| b.convert(test(b, values), b.i64_type()))
    }

    /// A tensor with entries wherever any of some has one.
    pub(super) fn either(self, tensors: &[Value<'m>]) -> Value<'m> {
        if let [only] = tensors {
            return *only;
        }
        self.places(tensors.iter().map(|&tensor| self.presence(tensor)).collect(), |b, present| {
            b.compare(Compare::Ne, present.iter().fold(b.i64(0), |any, &it| b.ori(any, it)), b.i64(0))
        })
    }

    /// The places at which two tensors differ.
    pub(super) fn differences(self, pair: [Value<'m>; 2], entries: Entries<'m>) -> Value<'m> {
        let any_number = self.b.number_attribute(pair[0].ty().element(), 0);
        let values =
            pair.map(|it| self.values(it, entries.background.unwrap_or(any_number), entries.uniform));
        let presences = entries.background.is_none().then(|| pair.map(|tensor| self.presence(tensor)));
        self.places(values.into_iter().chain(presences.into_iter().flatten()).collect(), |b, values| {
            let differ = values.chunks(2).map(|pair| b.compare(Compare::Ne, pair[0], pair[1]));
            differ.reduce(|any, it| b.ori(any, it)).expect("there are values")
        })
    }

    /// A tensor with what another has at some places, where that has nothing elsewhere.
    pub(super) fn patched(
        self,
        [old, new]: [Value<'m>; 2],
        places: Value<'m>,
        entries: Entries<'m>,
    ) -> Value<'m> {
        let patched = match entries.background {
            Some(background) => {
                let [old, new] = [old, new].map(|tensor| self.values(tensor, background, entries.uniform));
                self.combine(
                    vec![old, new, self.presence(places)],
                    background,
                    (Some(0), entries.uniform),
                    |b, it| {
                        let is_new = b.ori(
                            b.compare(Compare::Ne, it[2], b.i64(0)),
                            b.compare(Compare::Ne, it[1], new.default),
                        );
                        b.select(is_new, it[1], it[0])
                    },
                )
            }
            None => self.b.overlay(new, self.b.masked(old, Some(Mask { tensor: places, complement: true }))),
        };
        patched.set_type(old.ty());
        patched
    }

    /// The entries of a tensor at some places.
    pub(super) fn at(self, input: Value<'m>, places: Value<'m>) -> Value<'m> {
        let masked =
            self.b.masked(input, (input != places).then_some(Mask { tensor: places, complement: false }));
        masked.set_type(input.ty());
        masked
    }
}
