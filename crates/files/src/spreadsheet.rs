//! Keeping names from being run as formulas.
//!
//! A spreadsheet evaluates a field that starts with `=`, `+`, `-` or `@`, quoted or not. The writer puts an
//! apostrophe before such a name and the reader takes it off. A name that would look guarded gets one too, so that
//! every name comes back as it was.

/// Whether the writer must put an apostrophe before `name`.
pub(crate) fn needs_guard(name: &[u8]) -> bool {
    name.iter().find(|byte| !b"' \t\r".contains(byte)).is_some_and(|first| b"=+-@".contains(first))
}

/// Whether `field` starts with such an apostrophe.
pub(crate) fn is_guarded(field: &[u8]) -> bool {
    field.strip_prefix(b"'").is_some_and(needs_guard)
}
