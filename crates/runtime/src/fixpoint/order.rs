//! Values as *keys*: unsigned words of which the greater is the better.
//!
//! A float's key is made from its bits as an `f64`. Generated code makes the same keys.

use crate::storage::Element;

const SIGN: u64 = 1 << 63;

#[derive(Clone, Copy)]
pub(crate) struct Order {
    element: Element,
    /// All ones if the least value is the best.
    reversal: u64,
}

impl Order {
    pub(crate) fn new(element: Element, greatest_is_best: bool) -> Self {
        Self { element, reversal: if greatest_is_best { 0 } else { u64::MAX } }
    }

    #[inline]
    pub(crate) fn key(self, word: u64) -> u64 {
        let of_float = |bits: u64| bits ^ ((bits as i64 >> 63) as u64 | SIGN);
        self.reversal
            ^ match self.element {
                Element::Integer => word ^ SIGN,
                Element::F64 => of_float(word),
                Element::F32 => of_float(f64::from(f32::from_bits(word as u32)).to_bits()),
            }
    }

    /// The opposite of [`Self::key`].
    #[inline]
    pub(super) fn word(self, key: u64) -> u64 {
        let key = key ^ self.reversal;
        let float = key ^ ((!key as i64 >> 63) as u64 | SIGN);
        match self.element {
            Element::Integer => key ^ SIGN,
            Element::F64 => float,
            Element::F32 => (f64::from_bits(float) as f32).to_bits().into(),
        }
    }

    #[inline]
    pub(crate) fn is_nan(self, word: u64) -> bool {
        match self.element {
            Element::Integer => false,
            Element::F64 => f64::from_bits(word).is_nan(),
            Element::F32 => f32::from_bits(word as u32).is_nan(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_keep_the_order_and_the_value() {
        let floats = [f64::NEG_INFINITY, -2.5, 0.0, 0.5, 3.0, f64::INFINITY];
        let ascending = [
            (Element::F64, floats.map(f64::to_bits)),
            (Element::F32, floats.map(|it| (it as f32).to_bits().into())),
            (Element::Integer, [i64::MIN, -3, 0, 1, 7, i64::MAX].map(|it| it as u64)),
        ];
        for (element, words) in ascending {
            for greatest_is_best in [true, false] {
                let order = Order::new(element, greatest_is_best);
                let keys = words.map(|word| order.key(word));
                assert!(keys.is_sorted_by(|a, b| (a < b) == greatest_is_best));
                assert_eq!(keys.map(|key| order.word(key)), words);
            }
        }
    }
}
