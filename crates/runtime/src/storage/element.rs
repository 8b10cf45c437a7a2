//! The little that the runtime knows of values: when two are equal, their order, and what number each is.

use std::fmt;

use crate::error::{Error, Result};

/// How to read a word. Generated code passes it as its discriminant, [`blastoff_abi::ElementKind`].
pub(crate) use blastoff_abi::ElementKind as Element;

/// A word, with the way to read it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Number {
    pub(crate) element: Element,
    pub(crate) word: u64,
}

impl Number {
    pub(crate) fn integer(value: i64) -> Self {
        Self { element: Element::Integer, word: value as u64 }
    }

    /// Decodes the two words in which generated code passes a number.
    pub(crate) fn decode(element: u64, word: u64) -> Result<Self> {
        let element = Element::from_word(element).ok_or_else(|| Error::internal("unknown element type"))?;
        Ok(Self { element, word })
    }

    /// Likewise, for a number that may not be given.
    pub(crate) fn decode_optional(element: u64, word: u64) -> Result<Option<Self>> {
        (element != Element::NONE).then(|| Self::decode(element, word)).transpose()
    }

    /// Another word of the same type.
    #[inline]
    pub(crate) fn like(self, word: u64) -> Self {
        Self { word, ..self }
    }

    /// Whether a word of the same type is equal. As in IEEE 754, -0 equals 0, and a `nan` equals nothing.
    #[inline]
    pub(crate) fn equals(self, word: u64) -> bool {
        self.equality()(word)
    }

    /// [`Self::equals`] as a test of bits, which a loop can make on several words at once.
    #[inline]
    pub(crate) fn equality(self) -> impl Fn(u64) -> bool + Copy {
        let all = if self.element == Element::F32 { u32::MAX.into() } else { u64::MAX };
        let (mask, wanted) = match (self.element, self.to_f64()) {
            (Element::Integer, _) => (all, self.word),
            (_, float) if float.is_nan() => (0, 1),
            (_, 0.0) => (all >> 1, 0),
            _ => (all, self.word & all),
        };
        move |word| word & mask == wanted
    }

    #[inline]
    pub(crate) fn to_f64(self) -> f64 {
        match self.element {
            Element::Integer => self.word as i64 as f64,
            Element::F64 => f64::from_bits(self.word),
            Element::F32 => f32::from_bits(self.word as u32).into(),
        }
    }

    /// The number as an integer, if it is whole. One that is too large saturates.
    #[inline]
    pub(crate) fn whole(self) -> Option<i64> {
        if self.element == Element::Integer {
            return Some(self.word as i64);
        }
        let float = self.to_f64();
        let integer = float as i64;
        (integer as f64 == float || (float.is_finite() && float.abs() > i64::MAX as f64)).then_some(integer)
    }

    /// A key whose unsigned order is that of the numbers, with `nan` last.
    #[inline]
    pub(crate) fn sort_key(self) -> u64 {
        const SIGN: u64 = 1 << 63;
        if self.element == Element::Integer {
            return self.word ^ SIGN;
        }
        // Adding 0 turns -0 into 0.
        match self.to_f64() + 0.0 {
            float if float.is_nan() => u64::MAX,
            float if float < 0.0 => !float.to_bits(),
            float => float.to_bits() | SIGN,
        }
    }
}

/// The shortest form that reads back: `2`, `0.1`, `1.5e-7`, `inf`, `nan`.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let float = self.to_f64();
        let plain = (1e-4..1e16).contains(&float.abs());
        match self.element {
            Element::Integer => (self.word as i64).fmt(f),
            _ if float == 0.0 => f.write_str("0"),
            _ if float.is_nan() => f.write_str("nan"),
            Element::F32 if plain => (float as f32).fmt(f),
            Element::F32 => write!(f, "{:e}", float as f32),
            Element::F64 if plain => float.fmt(f),
            Element::F64 => write!(f, "{float:e}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn float(value: f64) -> Number {
        Number { element: Element::F64, word: value.to_bits() }
    }

    #[test]
    fn floats_take_their_shortest_form() {
        let values = [2.0, 0.1, -0.0, 1e-4, 1.5e-7, 1e15, 1e16, f64::NEG_INFINITY, f64::NAN];
        let shown = values.map(|value| float(value).to_string());
        assert_eq!(shown, ["2", "0.1", "0", "0.0001", "1.5e-7", "1000000000000000", "1e16", "-inf", "nan"]);
    }

    #[test]
    fn keys_ascend_as_numbers_do() {
        let floats = [f64::NEG_INFINITY, -2.0, -0.5, 0.0, 1e-300, 3.0, f64::INFINITY, -f64::NAN];
        assert!(floats.map(|value| float(value).sort_key()).is_sorted_by(|a, b| a < b));
        assert!(
            [i64::MIN, -1, 0, 5].map(|value| Number::integer(value).sort_key()).is_sorted_by(|a, b| a < b)
        );
        assert_eq!(float(-0.0).sort_key(), float(0.0).sort_key());
    }

    #[test]
    fn only_finite_integers_are_whole() {
        let wholes = [3.0, -0.0, 0.5, 1e30, f64::INFINITY, f64::NAN].map(|value| float(value).whole());
        assert_eq!(wholes, [Some(3), Some(0), None, Some(i64::MAX), None, None]);
    }
}
