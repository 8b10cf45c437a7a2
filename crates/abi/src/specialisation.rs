//! The several compilations of one part.
//!
//! Some parameters of a part only say which form its operands have: whether the candidates are listed, whether a
//! fold scatters, whether a vector has an array of values. In a tight loop, heeding them takes half the
//! instructions. So a part is also compiled with constants in their place, for each case that is to be expected.
//!
//! Those cases are *listed*, so that an executable can hold them all. For work that repays a compilation, the JIT also
//! makes an *exact* specialisation, with a constant for every such parameter, however unusual their combination.

use crate::Width;

/// Only so many of a part's switches make specialisations.
const SWITCHES: usize = 3;

/// An exact specialisation fixes only so many parameters.
const MOST_FIXED: usize = 63;

/// What is to be expected of a parameter. Unless that is nothing, it is a flag, or a mask with all its bits alike.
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
    /// That it is 0 or else set, which only an exact specialisation heeds.
    Either = b'~',
}

impl Expectation {
    /// Reads one character of an [`EXPECTS_ATTRIBUTE`](crate::EXPECTS_ATTRIBUTE).
    pub fn from_byte(byte: u8) -> Option<Self> {
        [Self::Any, Self::Zero, Self::Ones, Self::Switch, Self::Either]
            .into_iter()
            .find(|&known| known as u8 == byte)
    }
}

/// One compilation of a part. Each [`Width`] has a general one, and the others are narrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Specialisation(u64);

impl From<Width> for Specialisation {
    fn from(width: Width) -> Self {
        Self(width as u64)
    }
}

impl Specialisation {
    /// The first that is not general. The bits of what a later one adds to it are its switches.
    const SPECIAL: u64 = 2;

    /// Marks an exact one. Its other bits say which of the fixed parameters are set.
    const EXACT: u64 = 1 << MOST_FIXED;

    /// How many a part can list.
    pub const COUNT: usize = Self::SPECIAL as usize + (1 << SWITCHES);

    /// Those that [`Self::fitting`] may give, in the order of their indices.
    pub fn all(expectations: &[Expectation]) -> impl Iterator<Item = Self> + use<> {
        let switches = expectations.iter().filter(|&&expected| expected == Expectation::Switch).count();
        let expects = expectations.iter().any(|&expected| expected != Expectation::Any);
        (0..Self::SPECIAL + (u64::from(expects) << switches.min(SWITCHES))).map(Self)
    }

    /// The quickest listed specialisation that is right for these arguments.
    pub fn fitting(width: Width, arguments: impl Iterator<Item = (Expectation, u64)>) -> Self {
        let (mut bits, mut switches, mut expects) = (0, 0, false);
        for (expected, word) in arguments.filter(|&(expected, _)| expected != Expectation::Any) {
            match (expected, word) {
                (Expectation::Switch, _) if switches == SWITCHES => {}
                (Expectation::Switch, 0 | 1) => (bits, switches) = (bits | word << switches, switches + 1),
                (Expectation::Zero, 0) | (Expectation::Ones, u64::MAX) | (Expectation::Either, _) => {}
                _ => return width.into(),
            }
            expects = true;
        }
        if expects && width == Width::Narrow { Self(Self::SPECIAL + bits) } else { width.into() }
    }

    /// The specialisation for just these arguments, with narrow coordinates.
    pub fn exact(arguments: impl Iterator<Item = (Expectation, u64)>) -> Self {
        let fixed = arguments.filter(|&(expected, _)| expected != Expectation::Any).zip(0..MOST_FIXED);
        Self(fixed.fold(Self::EXACT, |bits, ((_, word), place)| bits | u64::from(word != 0) << place))
    }

    /// The word that this specialisation takes each parameter to be, if any. A flag is the lowest bit of its word.
    pub fn constants(self, expectations: &[Expectation]) -> impl Iterator<Item = Option<u64>> {
        let (mut switches, mut fixed) = (0..SWITCHES, 0..MOST_FIXED);
        expectations.iter().map(move |expected| {
            let bits = self.0.checked_sub(Self::SPECIAL)?;
            match expected {
                Expectation::Any => None,
                _ if self.index().is_none() => fixed.next().map(|place| (self.0 >> place & 1).wrapping_neg()),
                Expectation::Either => None,
                Expectation::Zero => Some(0),
                Expectation::Ones => Some(u64::MAX),
                Expectation::Switch => switches.next().map(|switch| bits >> switch & 1),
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

    /// A number below [`Self::COUNT`], if it is listed.
    pub fn index(self) -> Option<usize> {
        (self.0 < Self::EXACT).then_some(self.0 as usize)
    }
}

impl std::fmt::Display for Specialisation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.index() {
            Some(index) => write!(f, "v{index}"),
            None => write!(f, "x{:x}", self.0 - Self::EXACT),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Expectation::{Any, Either, Ones, Switch};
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

    #[test]
    fn an_exact_specialisation_fixes_even_what_was_not_expected() {
        let expectations = [Either, Any, Ones, Switch];
        let exact = Specialisation::exact(expectations.into_iter().zip([1, 7, 0, 0]));
        assert!(exact.constants(&expectations).eq([Some(u64::MAX), None, Some(0), Some(0)]));
    }
}
