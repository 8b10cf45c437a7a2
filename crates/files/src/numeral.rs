//! Which ids are numbers, and their order.

use std::borrow::Cow;
use std::cmp::Ordering;

/// An id that is a number. It is kept as digits, because ids of 20 digits are in use and must not be rounded.
pub(crate) struct Numeral<'a> {
    negative: bool,
    /// The digits before the point without leading zeros, and those after it without trailing zeros.
    whole: Cow<'a, [u8]>,
    fraction: Cow<'a, [u8]>,
}

impl<'a> Numeral<'a> {
    /// Reads `12`, `-3`, `4.0`, `5e+00` or `1,300`.
    pub(crate) fn parse(text: &'a [u8]) -> Option<Self> {
        Self::parse_decimal(text).or_else(|| {
            text.iter().take(2).find(|byte| byte.is_ascii_digit())?;
            let text = str::from_utf8(text).ok()?;
            let decimal =
                without_exponent(text).or_else(|| without_groups(text).filter(|_| !text.contains('.')))?;
            let Numeral { negative, whole, fraction } = Numeral::parse_decimal(decimal.as_bytes())?;
            Some(Self { negative, whole: whole.into_owned().into(), fraction: fraction.into_owned().into() })
        })
    }

    fn parse_decimal(text: &'a [u8]) -> Option<Self> {
        let digits = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text);
        let mut parts = digits.splitn(2, |&byte| byte == b'.');
        let (mut whole, mut fraction) = (parts.next()?, parts.next().unwrap_or_default());
        if whole.is_empty() || !whole.iter().chain(fraction).all(u8::is_ascii_digit) {
            return None;
        }
        while let [b'0', rest @ ..] = whole {
            whole = rest;
        }
        while let [rest @ .., b'0'] = fraction {
            fraction = rest;
        }
        let negative = text[0] == b'-' && !(whole.is_empty() && fraction.is_empty());
        Some(Self { negative, whole: whole.into(), fraction: fraction.into() })
    }

    /// How many zeros stand before the first digit that matters, as the two of `007`.
    pub(crate) fn padding(text: &[u8]) -> usize {
        let digits = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text);
        digits.windows(2).take_while(|pair| pair[0] == b'0' && pair[1].is_ascii_digit()).count()
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.fraction.is_empty()
    }

    /// The value, if it is whole, not negative, and within 64 bits.
    pub(crate) fn position(&self) -> Option<u64> {
        let append = |value: u64, digit: &u8| value.checked_mul(10)?.checked_add((digit - b'0').into());
        self.whole.iter().try_fold(0, append).filter(|_| !self.negative && self.is_whole())
    }

    /// Bytes that are the same for all spellings of the number.
    pub(crate) fn plain(&self) -> Vec<u8> {
        [if self.negative { b"-" } else { b"+" }, &*self.whole, b".", &*self.fraction].concat()
    }

    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        let magnitudes = (self.whole.len(), &self.whole, &self.fraction).cmp(&(
            other.whole.len(),
            &other.whole,
            &other.fraction,
        ));
        other.negative.cmp(&self.negative).then(if self.negative { magnitudes.reverse() } else { magnitudes })
    }
}

/// Whether a cell is how R, SQL, Python or a spreadsheet says that it has no value.
pub(crate) fn is_null(cell: &[u8]) -> bool {
    const WORDS: [&str; 11] = ["NA", "N/A", "NaN", "<NA>", "NULL", "\\N", "None", "nil", "?", "-", "."];
    const ERRORS: [&str; 6] = ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!"];
    WORDS.iter().chain(&ERRORS).any(|word| word.as_bytes().eq_ignore_ascii_case(cell))
}

/// `5e+00` spelled out. An exponent without a sign is left to names such as `2E4`.
fn without_exponent(text: &str) -> Option<String> {
    text.split_once(['e', 'E']).filter(|(_, exponent)| exponent.starts_with(['+', '-']))?;
    Some(text.parse::<f64>().ok()?.to_string())
}

/// `text` without the punctuation between its thousands, unless that parts anything but groups of three digits.
pub(crate) fn without_groups(text: &str) -> Option<String> {
    let groups: Vec<&str> = text.split(['.', ',', ' ', '\'', '’', '\u{a0}', '\u{202f}']).collect();
    let (first, rest) = groups.split_first()?;
    let first = first.trim_start_matches(['-', '+']);
    let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
    let is_group = |group: &&str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    (rest.is_empty() || (leads && rest.iter().all(is_group))).then(|| groups.concat())
}
