//! The types of element that the runtime tells apart.

use serde::{Deserialize, Serialize};

/// How the runtime reads a word when it must compare or show it. Generated code passes the discriminant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ElementKind {
    /// An integer of any width, or an index, sign-extended.
    Integer = 1,
    /// The bits of an `f64`.
    F64,
    /// The bits of an `f32`, in the low half.
    F32,
}

impl ElementKind {
    /// Stands in for the kind of a number that is optional and not given.
    pub const NONE: u64 = 0;

    /// The kind that has this discriminant.
    #[inline]
    pub fn from_word(word: u64) -> Option<Self> {
        [Self::Integer, Self::F64, Self::F32].into_iter().find(|&kind| kind as u64 == word)
    }
}

/// The type in which a kernel reads or writes an array of values. A truth value is an `I8` that is 0 or 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum ValueType {
    I8,
    I16,
    I32,
    #[default]
    I64,
    F32,
    F64,
}

impl ValueType {
    /// The type that has this discriminant.
    pub fn from_word(word: u64) -> Option<Self> {
        [Self::I8, Self::I16, Self::I32, Self::I64, Self::F32, Self::F64]
            .into_iter()
            .find(|&ty| ty as u64 == word)
    }

    /// How its words are read.
    pub fn kind(self) -> ElementKind {
        match self {
            Self::F64 => ElementKind::F64,
            Self::F32 => ElementKind::F32,
            _ => ElementKind::Integer,
        }
    }
}
