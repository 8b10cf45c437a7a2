//! What a BLAStoff function that is called from outside is compiled to take.

use crate::ElementKind;

/// What is known of an argument's shape. The more, the faster the code. The discriminant is the rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// It is 1×1, and is passed as a word.
    Number,
    /// It has one column, and is passed as a vector.
    Column,
    /// It may have any shape.
    Matrix,
}

/// The type of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    /// Its shape.
    pub form: Form,
    /// [`ElementKind::Integer`] or [`ElementKind::F64`].
    pub element: ElementKind,
    /// The word of the value that it has where no entry is stored.
    pub background: u64,
}

impl Parameter {
    /// As an object file holds it.
    pub fn to_words(self) -> [u64; 3] {
        [self.form as u64, self.element as u64, self.background]
    }

    /// The opposite of [`Self::to_words`].
    pub fn from_words([form, element, background]: [u64; 3]) -> Option<Self> {
        Some(Self { form: Form::from_word(form)?, element: ElementKind::from_word(element)?, background })
    }
}

impl Form {
    /// The form that has this discriminant.
    pub fn from_word(word: u64) -> Option<Self> {
        [Self::Number, Self::Column, Self::Matrix].into_iter().find(|&form| form as u64 == word)
    }
}
