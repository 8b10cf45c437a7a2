//! A typed view of the formula ops of `Formulas.td`, and builders for them.

mod build;
mod operator;
mod regions;
mod role;

use crate::ops::{arith, graphblas, math, scf};
use blastoff_ir::{Attribute, Block, Op, OpName, Value};

pub use self::build::BuildFormulas;
pub use self::operator::{Operator, as_number, number_in, without_conversions};
pub use self::regions::check_regions;
pub use self::role::Role;

/// The formula ops, which are those that may stand in a `fused`.
const NAMES: &[OpName<'_>] = &[
    graphblas::TRANSPOSE,
    graphblas::APPLY_GENERIC,
    graphblas::SELECT_GENERIC,
    graphblas::SELECT_MASK,
    graphblas::UNION_GENERIC,
    graphblas::INTERSECT_GENERIC,
    graphblas::COMBINE,
    graphblas::FILL,
    graphblas::BROADCAST,
    graphblas::MATRIX_MULTIPLY_GENERIC,
    graphblas::REDUCE_TO_VECTOR_GENERIC,
    graphblas::REDUCE_TO_SCALAR_GENERIC,
    graphblas::NUM_VALS,
];

/// Whether an op is a formula. This is much quicker than to make its view.
pub fn is_formula(op: Op<'_>) -> bool {
    NAMES.contains(&op.name())
}

/// Whether an op within an operator's region is plain arithmetic, which is short and never traps.
pub fn is_calculation(op: Op<'_>) -> bool {
    matches!(op.dialect(), arith::DIALECT | math::DIALECT)
        || matches!(op.name(), scf::IF | scf::YIELD | graphblas::YIELD)
}

/// Whether an op is part of a kernel's schedule.
pub fn is_schedule(op: Op<'_>) -> bool {
    matches!(
        op.name(),
        graphblas::VARIANT | graphblas::ACCESS | graphblas::SUM | graphblas::LOOP | graphblas::SINK
    )
}

/// Whether an op stands directly in a `graphblas.fused`.
pub fn is_fused(op: Op<'_>) -> bool {
    op.parent().map(Op::name) == Some(graphblas::FUSED)
}

/// A structural mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mask<'m> {
    /// The tensor whose entries say which positions are allowed.
    pub tensor: Value<'m>,
    /// Whether the positions without an entry are the allowed ones.
    pub complement: bool,
}

impl<'m> Mask<'m> {
    /// The mask of an op, which is its operand at `index` if it has one.
    pub fn of(op: Op<'m>, index: usize) -> Option<Self> {
        op.operands().nth(index).map(|tensor| Self { tensor, complement: op.flag("mask_complement") })
    }
}

/// How values are summed.
#[derive(Clone, Copy, Debug)]
pub struct Monoid<'m> {
    /// The `add_identity` or `agg_identity` region.
    pub identity: Block<'m>,
    /// The `add` or `agg` region.
    pub add: Block<'m>,
    /// Whether the sum may be taken in any order.
    pub commutative: bool,
    /// The value that a sum keeps once it has reached it.
    pub terminal: Option<Attribute<'m>>,
}

/// The regions of a product, and the laws that they obey.
#[derive(Clone, Copy, Debug)]
pub struct Semiring<'m> {
    /// How products are summed.
    pub sum: Monoid<'m>,
    /// The `mult` region.
    pub multiply: Block<'m>,
    /// The `transform_out` region.
    pub transform: Option<Block<'m>>,
    /// Whether all the laws of a semiring hold.
    pub distributive: bool,
    /// Whether `multiply` distributes over the sum, though it may not commute.
    pub linear: bool,
    /// What regrouping needs, if `multiply` is specialised to its operands.
    pub general: Option<General<'m>>,
    /// Whether the identity annihilates, and results that equal it are left out.
    pub drop_identity: bool,
    /// The value of every entry of the result.
    pub uniform: Option<Attribute<'m>>,
}

/// What a specialised `mult` region stands for.
#[derive(Clone, Copy, Debug)]
pub struct General<'m> {
    /// The `times` region, for any two numbers of the sum's type.
    pub times: Block<'m>,
    /// The constant as which each operand's entries are read, unless they are only converted.
    pub stored: [Option<Attribute<'m>>; 2],
}

/// One input of a [`Combine`].
#[derive(Clone, Copy, Debug)]
pub struct Input<'m> {
    /// The tensor.
    pub tensor: Value<'m>,
    /// Its value where it has no entry.
    pub default: Value<'m>,
    /// The constant as which all of its entries are read.
    pub stored: Option<Attribute<'m>>,
    /// Whether the result has entries only where it does.
    pub required: bool,
}

/// `graphblas.combine`.
#[derive(Clone, Debug)]
pub struct Combine<'m> {
    /// What the function is applied to.
    pub inputs: Vec<Input<'m>>,
    /// The result's size, or its rows and columns.
    pub sizes: Vec<Value<'m>>,
    /// The value that is not stored.
    pub background: Value<'m>,
    /// Whether there may be entries where no input has one.
    pub everywhere: Option<Value<'m>>,
    /// The input that the result copies where no other has an entry.
    pub base: Option<usize>,
    /// The value of every entry of the result.
    pub uniform: Option<Attribute<'m>>,
    /// The `transform_out` region.
    pub function: Block<'m>,
}

/// What a formula op computes. Each block is the region with that role.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "Formulas.td describes the ops and their operands")]
pub enum Formula<'m> {
    Transpose {
        input: Value<'m>,
    },
    Apply {
        input: Value<'m>,
        function: Block<'m>,
    },
    Select {
        input: Value<'m>,
        test: Block<'m>,
    },
    Mask {
        input: Value<'m>,
        mask: Mask<'m>,
    },
    Union {
        a: Value<'m>,
        b: Value<'m>,
        function: Block<'m>,
    },
    Intersect {
        a: Value<'m>,
        b: Value<'m>,
        function: Block<'m>,
    },
    Combine(Combine<'m>),
    Fill {
        value: Value<'m>,
        sizes: Vec<Value<'m>>,
        condition: Option<Value<'m>>,
    },
    Broadcast {
        input: Value<'m>,
        count: Value<'m>,
        axis: usize,
    },
    Multiply {
        a: Value<'m>,
        b: Value<'m>,
        mask: Option<Mask<'m>>,
        semiring: Semiring<'m>,
    },
    ReduceToVector {
        input: Value<'m>,
        axis: usize,
        mask: Option<Mask<'m>>,
        monoid: Monoid<'m>,
        counts: bool,
        drop_identity: bool,
    },
    ReduceToScalar {
        input: Value<'m>,
        monoid: Monoid<'m>,
    },
    Count {
        input: Value<'m>,
    },
}

impl<'m> Formula<'m> {
    /// The view of an op, if it is a formula and has the regions that it needs.
    pub fn of(op: Op<'m>) -> Option<Self> {
        let name = Some(op.name()).filter(|name| NAMES.contains(name))?;
        let regions: Vec<_> = op.blocks().map(|block| (Role::kind_of(block), block)).collect();
        let region = |role: Role| regions.iter().find(|it| it.0 == Some(role as i64)).map(|it| it.1);
        let mask = |index| Mask::of(op, index);
        let monoid = |identity, add| {
            let (commutative, terminal) = (op.flag("commutative"), op.attribute("terminal"));
            Some(Monoid { identity: region(identity)?, add: region(add)?, commutative, terminal })
        };
        let (first, second) = (|| op.operand(0), || op.operand(1));
        let axis = || op.integer("axis").map(|axis| axis as usize);
        Some(match name {
            graphblas::TRANSPOSE => Self::Transpose { input: first() },
            graphblas::APPLY_GENERIC => Self::Apply { input: first(), function: region(Role::TransformOut)? },
            graphblas::SELECT_GENERIC => Self::Select { input: first(), test: region(Role::SelectOut)? },
            graphblas::SELECT_MASK => Self::Mask { input: first(), mask: mask(1)? },
            graphblas::UNION_GENERIC => {
                Self::Union { a: first(), b: second(), function: region(Role::Mult)? }
            }
            graphblas::INTERSECT_GENERIC => {
                Self::Intersect { a: first(), b: second(), function: region(Role::Mult)? }
            }
            graphblas::COMBINE => Self::Combine(Combine::of(op, region(Role::TransformOut)?)?),
            graphblas::FILL => {
                Self::Fill { value: first(), sizes: op.segment(1), condition: op.segment(2).pop() }
            }
            graphblas::BROADCAST => Self::Broadcast { input: first(), count: second(), axis: axis()? },
            graphblas::MATRIX_MULTIPLY_GENERIC => {
                let semiring = Semiring {
                    sum: monoid(Role::AddIdentity, Role::Add)?,
                    multiply: region(Role::Mult)?,
                    transform: region(Role::TransformOut),
                    distributive: op.flag("distributive"),
                    linear: op.flag("linear"),
                    general: region(Role::Times).map(|times| General::of(op, times)),
                    drop_identity: op.flag("drop_identity"),
                    uniform: op.attribute("uniform"),
                };
                Self::Multiply { a: first(), b: second(), mask: mask(2), semiring }
            }
            graphblas::REDUCE_TO_VECTOR_GENERIC => {
                let monoid = monoid(Role::AggIdentity, Role::Agg)?;
                Self::ReduceToVector {
                    input: first(),
                    axis: axis()?,
                    mask: mask(1),
                    monoid,
                    counts: op.flag("counts"),
                    drop_identity: op.flag("drop_identity"),
                }
            }
            graphblas::REDUCE_TO_SCALAR_GENERIC => {
                Self::ReduceToScalar { input: first(), monoid: monoid(Role::AggIdentity, Role::Agg)? }
            }
            graphblas::NUM_VALS => Self::Count { input: first() },
            _ => return None,
        })
    }

    /// The view of the op that defines a value.
    pub fn defining(value: Value<'m>) -> Option<Self> {
        Self::of(value.definition()?)
    }

    /// Whether the runtime does this in constant time on a stored operand, so that it needs no kernel.
    pub fn is_view(&self) -> bool {
        matches!(self, Self::Transpose { .. } | Self::Count { .. }) || self.constant_value().is_some()
    }

    /// The constant that an `apply_generic` gives to every entry.
    pub fn constant_value(&self) -> Option<Attribute<'m>> {
        let Self::Apply { function, .. } = self else { return None };
        function.yielded().constant()
    }

    /// The sizes of the result, if the op is given them.
    pub fn sizes(&self) -> Option<&[Value<'m>]> {
        match self {
            Self::Combine(Combine { sizes, .. }) | Self::Fill { sizes, .. } => Some(sizes),
            _ => None,
        }
    }

    /// The same formula of other tensors, with these [`sizes`](Self::sizes) if it is given any.
    pub fn with_operands(mut self, tensors: &[Value<'m>], new_sizes: &[Value<'m>]) -> Self {
        let operands = match &mut self {
            Self::Transpose { input }
            | Self::Apply { input, .. }
            | Self::Select { input, .. }
            | Self::Broadcast { input, .. }
            | Self::ReduceToVector { input, .. }
            | Self::ReduceToScalar { input, .. }
            | Self::Count { input } => vec![input],
            Self::Mask { input, mask } => vec![input, &mut mask.tensor],
            Self::Union { a, b, .. } | Self::Intersect { a, b, .. } | Self::Multiply { a, b, .. } => {
                vec![a, b]
            }
            Self::Combine(Combine { inputs, sizes, .. }) => {
                *sizes = new_sizes.to_vec();
                inputs.iter_mut().map(|input| &mut input.tensor).collect()
            }
            Self::Fill { sizes, .. } => {
                *sizes = new_sizes.to_vec();
                Vec::new()
            }
        };
        operands.into_iter().zip(tensors).for_each(|(operand, &tensor)| *operand = tensor);
        self
    }

    /// The operands that the result copies wherever its other operands have no entry, so that it could be
    /// made by changing one of them in place.
    pub fn bases(&self) -> Vec<Value<'m>> {
        match self {
            Self::Mask { input, mask } if mask.complement => vec![*input],
            Self::Union { a, b, .. } => vec![*a, *b],
            Self::Combine(combine) => {
                combine.base.map(|base| combine.inputs[base].tensor).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }
}

impl<'m> General<'m> {
    fn of(op: Op<'m>, times: Block<'m>) -> Self {
        let stored = op.array("stored").unwrap_or_default();
        let is_number = |constant: &Attribute<'m>| constant.ty().is_some_and(|ty| ty.is_number());
        let stored = [0, 1].map(|side| stored.get(side).copied().filter(is_number));
        Self { times, stored }
    }
}

impl<'m> Combine<'m> {
    fn of(op: Op<'m>, function: Block<'m>) -> Option<Self> {
        let stored = op.array("stored").unwrap_or_default();
        let required = op.integers("required").unwrap_or_default();
        let (lengths, mut operands) = (op.integers("operandSegmentSizes")?, op.operands());
        let segment = |length: &i64| operands.by_ref().take(*length as usize).collect::<Vec<_>>();
        let [tensors, defaults, sizes, background, everywhere] =
            lengths.iter().map(segment).collect::<Vec<_>>().try_into().ok()?;
        let inputs = tensors.into_iter().zip(defaults).enumerate().map(|(index, (tensor, default))| Input {
            tensor,
            default,
            stored: stored.get(index).copied().filter(|constant| constant.ty().is_some()),
            required: required.contains(&(index as i64)),
        });
        let inputs: Vec<_> = inputs.collect();
        Some(Self {
            sizes,
            background: *background.first()?,
            everywhere: everywhere.first().copied(),
            base: op.integer("base").map(|base| base as usize).filter(|&base| base < inputs.len()),
            uniform: op.attribute("uniform"),
            function,
            inputs,
        })
    }
}

/// The tensors from outside a `graphblas.fused` that it could update in place, the likeliest first.
///
/// Each is reached from the result through [`Formula::bases`] alone, and has the result's type unless only
/// its pattern is read.
pub fn update_targets(fused: Op<'_>) -> Vec<Value<'_>> {
    let result = fused.body(0).yielded();
    let (mut targets, mut pending) = (Vec::new(), vec![result]);
    while let Some(value) = pending.pop() {
        if value.is_within(fused) {
            pending.extend(Formula::defining(value).into_iter().flat_map(|formula| formula.bases()).rev());
        } else if !targets.contains(&value) {
            targets.push(value);
        }
    }
    targets
}
