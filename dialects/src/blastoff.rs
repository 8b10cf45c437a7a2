//! The vocabulary of the `blastoff` dialect: its operators, its built-in semirings and its one type.
//!
//! `td/Blastoff.td` says what each op means.

mod verify;

use blastoff_ir::{Module, Type};

pub(crate) use self::verify::verify;

/// The semirings that `blastoff.use` may name by a string, besides [`CALLERS_SEMIRING`].
pub const BUILT_IN_SEMIRINGS: [&str; 7] =
    ["arithmetic", "logical", "gf2", "maxmin", "minmax", "minplus", "maxplus"];

/// What `blastoff.use` calls the semiring that the caller had.
pub const CALLERS_SEMIRING: &str = "_";

/// `!blastoff.matrix`.
pub fn matrix_type(module: &Module) -> Type<'_> {
    module.ty("!blastoff.matrix")
}

/// The operator of a `blastoff.unary`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// `!A`: 1 where `A` is 0, else 0.
    Not,
    /// `-A`.
    Negate,
    /// `+%A`: the semiring's sum of each row.
    RowSums,
    /// `*%A`: the semiring's product of each row.
    RowProducts,
    /// `A^T`.
    Transpose,
    /// `|A|`: the column of its numbers of rows and of columns.
    Size,
}

/// The operator of a `blastoff.binary`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// `A : B`: one above the other.
    Stack,
    /// `A * B`: the semiring's matrix product.
    Product,
    /// `A @ B`: the semiring's times, entry by entry.
    Times,
    /// `A + B`: the semiring's plus, entry by entry.
    Plus,
    /// `A - B`, of equal shapes.
    Subtract,
    /// `A / k`, by a number.
    Divide,
    /// `A .+ B`.
    DotAdd,
    /// `A .- B`.
    DotSubtract,
    /// `A .* B`.
    DotMultiply,
    /// `A ./ B`.
    DotDivide,
    /// `A < B` and its kin: whether it holds for all entries, or for `!=` whether it holds for some.
    Compare(Comparison),
    /// `A .< B` and its kin: 1 or 0 for each entry.
    DotCompare(Comparison),
}

/// How two entries are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `<`.
    Less,
    /// `<=`.
    LessEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterEqual,
    /// `==`.
    Equal,
    /// `!=`.
    NotEqual,
}

/// Gives an operator both directions of one table of signs.
macro_rules! signs {
    ($operator:ident { $($sign:literal => $variant:ident $(($comparison:ident))?,)* }) => {
        impl $operator {
            /// The operator that has this `sign` attribute.
            pub fn from_sign(sign: &str) -> Option<Self> {
                match sign {
                    $($sign => Some(Self::$variant $((Comparison::$comparison))?),)*
                    _ => None,
                }
            }

            /// Its `sign` attribute.
            pub fn sign(self) -> &'static str {
                match self {
                    $(Self::$variant $((Comparison::$comparison))? => $sign,)*
                }
            }
        }
    };
}

signs!(Unary {
    "!" => Not,
    "-" => Negate,
    "+%" => RowSums,
    "*%" => RowProducts,
    "^T" => Transpose,
    "||" => Size,
});

signs!(Binary {
    ":" => Stack,
    "*" => Product,
    "@" => Times,
    "+" => Plus,
    "-" => Subtract,
    "/" => Divide,
    ".+" => DotAdd,
    ".-" => DotSubtract,
    ".*" => DotMultiply,
    "./" => DotDivide,
    "<" => Compare(Less),
    "<=" => Compare(LessEqual),
    ">" => Compare(Greater),
    ">=" => Compare(GreaterEqual),
    "==" => Compare(Equal),
    "!=" => Compare(NotEqual),
    ".<" => DotCompare(Less),
    ".<=" => DotCompare(LessEqual),
    ".>" => DotCompare(Greater),
    ".>=" => DotCompare(GreaterEqual),
    ".==" => DotCompare(Equal),
    ".!=" => DotCompare(NotEqual),
});
