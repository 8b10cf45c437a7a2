//! The fast way through a block: numbers in their plainest spelling, eight digits at a time.
//!
//! Nothing here reports a fault. A reader tries a line with a [`Scanner`], and when that gives `None` it hands the
//! same line to its careful parser, which alone decides what is unusual and what is wrong.

use memchr::memchr;

/// A position in text whose every line ends in `\n`.
#[derive(Clone, Copy)]
pub(crate) struct Scanner<'a> {
    pub(crate) rest: &'a [u8],
}

impl<'a> Scanner<'a> {
    /// Runs `scan`, and stays put if it fails.
    #[inline(always)]
    pub(crate) fn attempt<T>(&mut self, scan: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        let found = scan(&mut ahead)?;
        *self = ahead;
        Some(found)
    }

    /// One to fifteen digits. It fails within the last bytes of a block too, having no word to load there.
    #[inline(always)]
    pub(crate) fn digits(&mut self) -> Option<u64> {
        let (mut value, mut count) = leading_digits(*self.rest.first_chunk()?)?;
        if count == 8
            && let Some((low, more)) = leading_digits(*self.rest[8..].first_chunk()?)
        {
            if more == 8 {
                return None;
            }
            value = value * 10u64.pow(more as u32) + low;
            count += more;
        }
        self.rest = &self.rest[count..];
        Some(value)
    }

    /// A number, and whether it has a decimal point.
    #[inline(always)]
    pub(crate) fn number(&mut self) -> Option<(f64, bool)> {
        let mut ahead = *self;
        if let Some(whole) = ahead.digits()
            && !matches!(ahead.rest, [b'.' | b'e' | b'E', ..])
        {
            *self = ahead;
            return Some((whole as i64 as f64, false));
        }
        let (value, length) = fast_float2::parse_partial(self.rest).ok()?;
        let (text, rest) = self.rest.split_at(length);
        self.rest = rest;
        Some((value, text.contains(&b'.')))
    }

    /// The byte `wanted`.
    #[inline(always)]
    pub(crate) fn byte(&mut self, wanted: u8) -> Option<()> {
        self.rest = self.rest.strip_prefix(&[wanted])?;
        Some(())
    }

    /// One or more spaces or tabs.
    #[inline(always)]
    pub(crate) fn blanks(&mut self) -> Option<()> {
        let [b' ' | b'\t', rest @ ..] = self.rest else { return None };
        self.rest = rest;
        while let [b' ' | b'\t', rest @ ..] = self.rest {
            self.rest = rest;
        }
        Some(())
    }

    /// The end of a line, perhaps after a space.
    #[inline(always)]
    pub(crate) fn line_end(&mut self) -> Option<()> {
        let ([b'\n', rest @ ..] | [b'\r' | b' ', b'\n', rest @ ..]) = self.rest else { return None };
        self.rest = rest;
        Some(())
    }

    /// Whatever is left of the line, without its `\n`.
    pub(crate) fn line(&mut self) -> &'a [u8] {
        let (line, rest) = self.rest.split_at(memchr(b'\n', self.rest).unwrap_or(self.rest.len()));
        self.rest = rest.get(1..).unwrap_or_default();
        line
    }
}

/// The value and count of the digits at the start of `bytes`, if there are any.
#[inline(always)]
fn leading_digits(bytes: [u8; 8]) -> Option<(u64, usize)> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let word = u64::from_le_bytes(bytes) ^ (EACH * b'0' as u64);
    // A byte's top bit is set if it is above 9. A carry only spoils bytes after the first of those.
    let others = (word.wrapping_add(EACH * 0x76) | word) & (EACH * 0x80);
    let count = others.trailing_zeros() as usize / 8;
    if count == 0 {
        return None;
    }
    // With zeros shifted in before the digits, join neighbours into pairs, then fours, then all eight.
    let ones = word << (64 - 8 * count);
    let pairs = (ones.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(1 + (10_000 << 32)) >> 32, count))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_agree_with_the_standard_parser_whatever_follows() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 1..=17 {
            for next in (0..=u8::MAX).filter(|byte| !byte.is_ascii_digit()) {
                let digits: String = (0..length).map(|_| random.digit(10)).collect();
                let text = [digits.as_bytes(), &[next], b"1234567890123456"].concat();
                let mut scanner = Scanner { rest: &text };
                let wanted = digits.parse().ok().filter(|_| length < 16);
                assert_eq!(scanner.digits(), wanted, "{digits} before {next}");
                assert_eq!(scanner.rest.len(), if length < 16 { 17 } else { text.len() });
            }
        }
    }
}
