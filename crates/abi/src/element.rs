//! The types of element that the runtime tells apart.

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
