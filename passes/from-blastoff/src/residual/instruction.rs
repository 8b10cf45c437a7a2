//! The residual program as plain data.

use blastoff_dialects::formula::Role;
use blastoff_ir::{Location, OpName};

use crate::scalar::{Kind, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Number(Kind),
    Tensor { rank: usize, real: bool },
    Indices,
}

impl Type {
    /// The type of a tensor with the same elements, and so many dimensions.
    pub(crate) fn with_rank(self, rank: usize) -> Self {
        if let Self::Tensor { real, .. } = self { Self::Tensor { rank, real } } else { self }
    }
}

/// What an instruction takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    /// A term, as a kind that can hold it. The emitter computes it where that is cheapest.
    Number(Scalar, Kind),
    /// A result of an instruction or a parameter of a scope, by its number.
    Variable(usize, Type),
}

impl Operand {
    pub(crate) fn ty(self) -> Type {
        match self {
            Self::Number(_, kind) => Type::Number(kind),
            Self::Variable(_, ty) => ty,
        }
    }

    /// How the number is held, or the entries of the tensor.
    pub(crate) fn kind(self) -> Kind {
        match self.ty() {
            Type::Number(kind) => kind,
            Type::Tensor { real, .. } => Kind::element(real),
            Type::Indices => Kind::Index,
        }
    }

    pub(crate) fn rank(self) -> usize {
        if let Type::Tensor { rank, .. } = self.ty() { rank } else { 0 }
    }
}

/// A list of statements, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scope(pub(super) usize);

/// How often the statements of a scope run, for each time that the one around it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Runs {
    AtMostOnce,
    EachRound,
    /// In a kernel, which wants its constants beside it.
    EachEntry,
}

/// What a scope holds.
pub(crate) struct Body<'m> {
    pub(crate) runs: Runs,
    pub(crate) location: Location<'m>,
    pub(crate) parameters: Vec<Operand>,
    pub(crate) statements: Vec<Statement<'m>>,
}

pub(crate) struct Statement<'m> {
    pub(crate) location: Location<'m>,
    pub(crate) instruction: Instruction,
    pub(crate) results: Vec<Operand>,
}

pub(crate) enum Instruction {
    /// Computes a term here, so that the scopes within need not each do so.
    Compute(Scalar),
    Formula(Formula),
    /// Ends the region of a formula.
    Yield(Role, Operand),
    Other(Plain),
}

/// An op that is no more than its name, operands, attributes and regions.
pub(crate) struct Plain {
    pub(crate) name: OpName<'static>,
    pub(crate) operands: Vec<Operand>,
    /// How many of the operands are in each group, if the op has groups.
    pub(crate) segments: Vec<usize>,
    pub(crate) attributes: Vec<(&'static str, Literal)>,
    pub(crate) regions: Vec<Scope>,
}

/// The value of an attribute.
pub(crate) enum Literal {
    Unit,
    Integer(i64),
    Text(Vec<u8>),
    Symbol(String),
    Integers(Vec<i64>),
    Floats(Vec<f64>),
}

/// The formulas that the evaluator makes. [`blastoff_dialects::formula::Formula`] describes them.
#[derive(Clone)]
pub(crate) enum Formula {
    Transpose {
        input: Operand,
    },
    Apply {
        input: Operand,
        function: Scope,
    },
    Select {
        input: Operand,
        test: Scope,
    },
    Mask {
        input: Operand,
        mask: Mask,
    },
    /// The entries of `a`, and those of `b` where `a` has none.
    Overlay {
        a: Operand,
        b: Operand,
    },
    Fill {
        value: Operand,
        sizes: Vec<Operand>,
        condition: Option<Operand>,
    },
    Broadcast {
        input: Operand,
        count: Operand,
        axis: usize,
    },
    Combine(Box<Combine>),
    Multiply {
        a: Operand,
        b: Operand,
        semiring: Box<Product>,
    },
    RowSums {
        input: Operand,
        monoid: Sum,
        counts: bool,
        drop_identity: bool,
    },
    Total {
        input: Operand,
        monoid: Sum,
    },
    Count {
        input: Operand,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct Mask {
    pub(crate) tensor: Operand,
    pub(crate) complement: bool,
}

#[derive(Clone)]
pub(crate) struct Combine {
    pub(crate) inputs: Vec<Input>,
    pub(crate) sizes: Vec<Operand>,
    pub(crate) background: Operand,
    pub(crate) everywhere: Option<Operand>,
    pub(crate) base: Option<usize>,
    pub(crate) uniform: Option<Scalar>,
    pub(crate) function: Scope,
}

#[derive(Clone, Copy)]
pub(crate) struct Input {
    pub(crate) tensor: Operand,
    pub(crate) default: Operand,
    pub(crate) stored: Option<Scalar>,
    pub(crate) required: bool,
}

/// The regions of a monoid.
#[derive(Clone, Copy)]
pub(crate) struct Sum {
    pub(crate) identity: Scope,
    pub(crate) add: Scope,
    pub(crate) commutative: bool,
    pub(crate) terminal: Option<Scalar>,
}

/// The regions of a semiring.
#[derive(Clone)]
pub(crate) struct Product {
    pub(crate) sum: Sum,
    pub(crate) multiply: Scope,
    /// If it is distributive: its times for any numbers, and the constant as which each operand is read.
    pub(crate) general: Option<(Scope, [Option<Scalar>; 2])>,
    pub(crate) drop_identity: bool,
    pub(crate) uniform: Option<Scalar>,
}

/// A function of the residual program.
pub(crate) struct Definition<'m> {
    pub(crate) name: String,
    pub(crate) location: Location<'m>,
    pub(crate) is_public: bool,
    pub(crate) body: Scope,
}
