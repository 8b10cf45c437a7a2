//! The several compilations of one part.
//!
//! Some parameters of a part only say which form its operands have: whether the candidates are listed, whether a
//! fold scatters, whether a vector has an array of values. In a tight loop, heeding them takes half the
//! instructions. So a part is also compiled with constants in their place, for each case that is to be expected.

use crate::Width;

/// Only so many of a part's switches make specialisations.
const SWITCHES: usize = 3;

/// What is to be expected of a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Expectation {
    /// Nothing.
    Any = b'.',
    /// That it is 0.
    Zero = b'0',
    /// That all its bits are set.
    Ones = b'1',
    /// That it is sometimes 0 and sometimes 1.
    Switch = b'?',
}

impl Expectation {
    /// Reads one character of an [`EXPECTS_ATTRIBUTE`](crate::EXPECTS_ATTRIBUTE).
    pub fn from_byte(byte: u8) -> Option<Self> {
        [Self::Any, Self::Zero, Self::Ones, Self::Switch].into_iter().find(|&known| known as u8 == byte)
    }
}

/// One compilation of a part. Each [`Width`] has a general one, and the others are narrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Specialisation(u8);

impl From<Width> for Specialisation {
    fn from(width: Width) -> Self {
        Self(width as u8)
    }
}

impl Specialisation {
    /// The first that is not general. The bits of what a later one adds to it are its switches.
    const SPECIAL: u8 = 2;

    /// How many a part can have.
    pub const COUNT: usize = Self::SPECIAL as usize + (1 << SWITCHES);

    /// Those that [`Self::fitting`] may give, in the order of their indices.
    pub fn all(expectations: &[Expectation]) -> impl Iterator<Item = Self> + use<> {
        let switches = expectations.iter().filter(|&&expected| expected == Expectation::Switch).count();
        let expects = expectations.iter().any(|&expected| expected != Expectation::Any);
        (0..Self::SPECIAL + (u8::from(expects) << switches.min(SWITCHES))).map(Self)
    }

    /// The quickest specialisation that is right for these arguments.
    pub fn fitting(width: Width, arguments: impl Iterator<Item = (Expectation, u64)>) -> Self {
        let (mut bits, mut switches, mut expects) = (0, 0, false);
        for (expected, word) in arguments.filter(|&(expected, _)| expected != Expectation::Any) {
            match (expected, word) {
                (Expectation::Switch, _) if switches == SWITCHES => {}
                (Expectation::Switch, 0 | 1) => {
                    (bits, switches) = (bits | (word as u8) << switches, switches + 1)
                }
                (Expectation::Zero, 0) | (Expectation::Ones, u64::MAX) => {}
                _ => return width.into(),
            }
            expects = true;
        }
        if expects && width == Width::Narrow { Self(Self::SPECIAL + bits) } else { width.into() }
    }

    /// The word that this specialisation takes each parameter to be, if any.
    pub fn constants(self, expectations: &[Expectation]) -> impl Iterator<Item = Option<u64>> {
        let mut switches = 0..SWITCHES;
        expectations.iter().map(move |expected| {
            let bits = self.0.checked_sub(Self::SPECIAL)?;
            match expected {
                Expectation::Any => None,
                Expectation::Zero => Some(0),
                Expectation::Ones => Some(u64::MAX),
                Expectation::Switch => switches.next().map(|switch| u64::from(bits >> switch & 1)),
            }
        })
    }

    /// The width of its coordinates.
    pub fn width(self) -> Width {
        if self == Width::Wide.into() { Width::Wide } else { Width::Narrow }
    }

    /// Whether it takes no parameter for a constant.
    pub fn is_general(self) -> bool {
        self.0 < Self::SPECIAL
    }

    /// A number below [`Self::COUNT`].
    pub fn index(self) -> usize {
        self.0.into()
    }
}

#[cfg(test)]
mod tests {
    use super::Expectation::{Any, Ones, Switch};
    use super::*;

    #[test]
    fn a_specialisation_assumes_only_what_its_arguments_are() {
        let expectations = [Switch, Any, Ones, Switch, Switch, Switch];
        let constants = |width, words: [u64; 6]| {
            let specialisation = Specialisation::fitting(width, expectations.into_iter().zip(words));
            assert!(
                Specialisation::all(&expectations).any(|known| known == specialisation)
                    && specialisation.width() == width
            );
            specialisation.constants(&expectations).collect::<Vec<_>>()
        };
        assert_eq!(
            constants(Width::Narrow, [1, 7, u64::MAX, 0, 1, 1]),
            [Some(1), None, Some(u64::MAX), Some(0), Some(1), None]
        );
        assert_eq!(constants(Width::Narrow, [1, 7, 0, 0, 1, 1]), [None; 6]);
        assert_eq!(constants(Width::Wide, [1, 7, u64::MAX, 0, 1, 1]), [None; 6]);
    }
}
