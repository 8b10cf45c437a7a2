//! Covers: formulas that bound where a tensor can have entries.

use serde::{Deserialize, Serialize};

/// A set of positions that includes all entries of some tensor, in terms of those of its operands.
///
/// It says what a loop may walk, and leaves the choice to run time: any one side of `Both` will do, while
/// `Either` needs all its sides.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cover<T> {
    /// No position.
    Nothing,
    /// Every position.
    All,
    /// The entries of an operand.
    Of(T),
    /// The positions that are not entries of an operand. It serves estimates, but never drives a loop.
    Outside(T),
    /// An intersection.
    Both(Vec<Cover<T>>),
    /// A union.
    Either(Vec<Cover<T>>),
}

impl<T: Clone + PartialEq> Cover<T> {
    /// The intersection of some covers, simplified.
    pub fn both(sides: impl IntoIterator<Item = Self>) -> Self {
        let flat =
            sides.into_iter().flat_map(|side| if let Self::Both(inner) = side { inner } else { vec![side] });
        Self::joined(flat, |kept, other| kept.is_within(other), Self::All, Self::Both)
    }

    /// The union of some covers, simplified.
    pub fn either(sides: impl IntoIterator<Item = Self>) -> Self {
        let flat = sides
            .into_iter()
            .flat_map(|side| if let Self::Either(inner) = side { inner } else { vec![side] });
        Self::joined(flat, |kept, other| other.is_within(kept), Self::Nothing, Self::Either)
    }

    fn joined(
        sides: impl Iterator<Item = Self>,
        absorbs: impl Fn(&Self, &Self) -> bool,
        neutral: Self,
        join: fn(Vec<Self>) -> Self,
    ) -> Self {
        let mut kept = vec![neutral];
        for side in sides {
            if !kept.iter().any(|old| absorbs(old, &side)) {
                kept.retain(|old| !absorbs(&side, old));
                kept.push(side);
            }
        }
        if kept.len() == 1 { kept.remove(0) } else { join(kept) }
    }

    /// Whether this is certainly a subset of another cover.
    pub fn is_within(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Nothing, _) | (_, Self::All) => true,
            (Self::Either(sides), _) => sides.iter().all(|side| side.is_within(other)),
            (_, Self::Both(sides)) => sides.iter().all(|side| self.is_within(side)),
            (Self::Both(sides), _) if sides.iter().any(|side| side.is_within(other)) => true,
            (_, Self::Either(sides)) => sides.iter().any(|side| self.is_within(side)),
            _ => self == other,
        }
    }

    /// The covers of which this is the intersection.
    pub fn sides(&self) -> &[Self] {
        if let Self::Both(sides) = self { sides } else { std::slice::from_ref(self) }
    }

    /// The same formula with a cover in place of each operand.
    pub fn substitute<U: Clone + PartialEq>(&self, cover_of: &mut impl FnMut(&T) -> Cover<U>) -> Cover<U> {
        match self {
            Self::Nothing => Cover::Nothing,
            Self::All => Cover::All,
            Self::Of(operand) => cover_of(operand),
            Self::Outside(operand) => match cover_of(operand) {
                Cover::Of(operand) => Cover::Outside(operand),
                _ => Cover::All,
            },
            Self::Both(sides) => Cover::both(sides.iter().map(|side| side.substitute(cover_of))),
            Self::Either(sides) => Cover::either(sides.iter().map(|side| side.substitute(cover_of))),
        }
    }

    /// Whether any of its operands passes a test.
    pub fn mentions(&self, test: &impl Fn(&T) -> bool) -> bool {
        match self {
            Self::Nothing | Self::All => false,
            Self::Of(operand) | Self::Outside(operand) => test(operand),
            Self::Both(sides) | Self::Either(sides) => sides.iter().any(|side| side.mentions(test)),
        }
    }

    /// Whether every way to walk it stays within the entries of operands that pass a test.
    pub fn is_bounded_by(&self, test: &impl Fn(&T) -> bool) -> bool {
        match self {
            Self::Nothing => true,
            Self::All | Self::Outside(_) => false,
            Self::Of(operand) => test(operand),
            Self::Both(sides) => sides.iter().any(|side| side.is_bounded_by(test)),
            Self::Either(sides) => sides.iter().all(|side| side.is_bounded_by(test)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Cover::{self, All, Both, Either, Nothing, Of, Outside};

    #[test]
    fn covers_simplify() {
        let (a, b) = (|| Of('a'), || Of('b'));
        for (found, wanted) in [
            (Cover::both([]), All),
            (Cover::either([]), Nothing),
            (Cover::both([a(), All, a()]), a()),
            (Cover::both([a(), Nothing]), Nothing),
            (Cover::either([a(), All]), All),
            (Cover::either([Both(vec![a(), b()]), a()]), a()),
            (Cover::both([Either(vec![a(), b()]), b()]), b()),
            (Cover::both([Outside('a'), b()]), Both(vec![Outside('a'), b()])),
            (Cover::either([a(), Either(vec![b(), a()])]), Either(vec![a(), b()])),
        ] {
            assert_eq!(found, wanted);
        }
    }
}
