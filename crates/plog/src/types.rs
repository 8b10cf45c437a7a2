//! The types of values.

use std::fmt;
use std::ops::RangeInclusive;

/// The finite values of an `int`, which has 63 bits.
pub(crate) const FINITE: RangeInclusive<i64> = -(1 << 62)..=(1 << 62) - 1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Bool,
    Int,
    String,
    Node,
    Edge,
    Graph,
    List(Box<Type>),
    /// Of a call of a function that returns nothing.
    Void,
    /// Of what has been reported as wrong. It fits anywhere, so that one mistake gives one message.
    Unknown,
}

impl Type {
    pub(crate) fn list(self) -> Self {
        Self::List(Box::new(self))
    }

    pub(crate) fn is_list(&self) -> bool {
        matches!(self, Self::List(_))
    }

    /// Whether a value of this type may stand where the other is wanted.
    pub(crate) fn fits(&self, wanted: &Self) -> bool {
        self == wanted || *self == Self::Unknown || *wanted == Self::Unknown
    }

    /// The type with its article, for a message: "an `int`".
    pub(crate) fn described(&self) -> String {
        match self.to_string() {
            name if *self == Self::Void => name,
            name if name.starts_with(['e', 'i']) => format!("an `{name}`"),
            name => format!("a `{name}`"),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bool => "bool",
            Self::Int => "int",
            Self::String => "string",
            Self::Node => "node",
            Self::Edge => "edge",
            Self::Graph => "graph",
            Self::List(item) => return write!(f, "{item} list"),
            Self::Void => "nothing",
            Self::Unknown => "?",
        })
    }
}
