//! What spreadsheets do to names: run them as formulas, and round them as numbers.
//!
//! A spreadsheet evaluates a field that starts with `=`, `+`, `-` or `@`, quoted or not. The writer puts an
//! apostrophe before such a name and the reader takes it off. A name that would look guarded gets one too, so that
//! every name comes back as it was.

/// Whether the writer must put an apostrophe before `name`.
pub(crate) fn needs_guard(name: &[u8]) -> bool {
    name.iter().find(|byte| !b"' \t\r".contains(byte)).is_some_and(|first| b"=+-@".contains(first))
}

/// Whether `id` is what a spreadsheet leaves of a number of twelve digits or more, such as `1.23457E+17`.
pub(crate) fn is_rounded(id: &[u8]) -> bool {
    let [b'1'..=b'9', fraction @ .., b'E', b'+', tens @ b'1'..=b'9', units @ b'0'..=b'9'] = id else {
        return false;
    };
    let exponent = usize::from((tens - b'0') * 10 + (units - b'0'));
    let digits = fraction.strip_prefix(b".").or(fraction.strip_prefix(b",")).unwrap_or(fraction);
    digits.iter().all(u8::is_ascii_digit) && exponent > digits.len().max(10)
}

/// Whether `field` starts with an apostrophe that the writer put there.
pub(crate) fn is_guarded(field: &[u8]) -> bool {
    field.strip_prefix(b"'").is_some_and(needs_guard)
}
