//! The front end for MLIR text.

use blastoff_ir::{Context, Diagnostic, Module};
use blastoff_source::{FileId, Problem, Sources, Span};

/// How deep brackets may nest. MLIR's parser recurses, and has no limit of its own.
const NESTING_LIMIT: usize = 20_000;

/// How a dense array starts. MLIR's parser asks its element type for a width without checking that it has one.
const DENSE_ARRAY: &[u8] = b"array<";

pub(crate) fn parse(context: &Context, sources: &Sources, file: FileId) -> Result<Module, Vec<Diagnostic>> {
    let source = &sources[file];
    if let Some((at, message)) = first_hazard(source.text().as_bytes()) {
        return Err(vec![sources.diagnostic(Problem::error(Span::new(file, at..at + 1), message))]);
    }
    blastoff_prepare::offer_dialects(context);
    Module::parse(context, source.name(), &blastoff_prepare::upgrade(source.text()))
}

/// The first place, outside strings and comments, that would crash MLIR's parser; and what is wrong there.
fn first_hazard(text: &[u8]) -> Option<(usize, String)> {
    let (mut at, mut depth) = (0, 0_usize);
    // The last bytes of code, without blanks, as far as they are the start of a dense array.
    let mut opened = 0;
    while at < text.len() {
        if !text[at].is_ascii_whitespace() && !text[at..].starts_with(b"//") {
            if opened == DENSE_ARRAY.len() && !starts_with_sized_number(&text[at..]) {
                return Some((
                    at,
                    "the type of an `array<…>` must be written out as an integer or a float, such as `i64`"
                        .into(),
                ));
            }
            opened = if DENSE_ARRAY.get(opened) == Some(&text[at]) {
                opened + 1
            } else {
                usize::from(text[at] == DENSE_ARRAY[0])
            };
            // `!llvm.array<4 x i8>` is a type.
            if opened == 1
                && at > 0
                && (text[at - 1] == b'.' || text[at - 1] == b'_' || text[at - 1].is_ascii_alphanumeric())
            {
                opened = 0;
            }
        }
        match text[at..] {
            [b'/', b'/', ..] => at += text[at..].iter().take_while(|&&byte| byte != b'\n').count(),
            [b'"', ..] => {
                at += 1;
                while text.get(at).is_some_and(|byte| !b"\"\n".contains(byte)) {
                    at += if text[at] == b'\\' { 2 } else { 1 };
                }
            }
            [b'-', b'>', ..] | [b'<' | b'>', b'=', ..] => at += 1,
            [b'(' | b'[' | b'{' | b'<', ..] if depth == NESTING_LIMIT => {
                return Some((at, format!("this is nested more than {NESTING_LIMIT} levels deep")));
            }
            [b'(' | b'[' | b'{' | b'<', ..] => depth += 1,
            [b')' | b']' | b'}' | b'>', ..] => depth = depth.saturating_sub(1),
            _ => {}
        }
        at += 1;
    }
    None
}

/// Whether some text starts with a type such as `i64`, `ui8` or `bf16`, or with the size of an LLVM array.
fn starts_with_sized_number(text: &[u8]) -> bool {
    let letters = text.iter().take_while(|byte| byte.is_ascii_lowercase()).count();
    let is_number = matches!(&text[..letters], b"i" | b"si" | b"ui" | b"f" | b"bf" | b"tf");
    letters == 0 && text[0].is_ascii_digit() || is_number && matches!(text.get(letters), Some(b'1'..=b'9'))
}
