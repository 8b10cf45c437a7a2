//! The front end for MLIR text.

use blastoff_ir::{Context, Diagnostic, Module};
use blastoff_source::{FileId, Problem, Sources, Span};

/// How deep brackets may nest. MLIR's parser recurses, and has no limit of its own.
const NESTING_LIMIT: usize = 20_000;

pub(crate) fn parse(context: &Context, sources: &Sources, file: FileId) -> Result<Module, Vec<Diagnostic>> {
    let source = &sources[file];
    if let Some(at) = too_deep(source.text().as_bytes()) {
        let message = format!("this is nested more than {NESTING_LIMIT} levels deep");
        return Err(vec![sources.diagnostic(Problem::error(Span::new(file, at..at + 1), message))]);
    }
    blastoff_prepare::offer_dialects(context);
    Module::parse(context, source.name(), &blastoff_prepare::upgrade(source.text()))
}

/// The offset of the first bracket that is nested too deeply, outside strings and comments.
fn too_deep(text: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (0, 0_usize);
    while at < text.len() {
        match text[at..] {
            [b'/', b'/', ..] => at += text[at..].iter().take_while(|&&byte| byte != b'\n').count(),
            [b'"', ..] => {
                at += 1;
                while text.get(at).is_some_and(|byte| !b"\"\n".contains(byte)) {
                    at += if text[at] == b'\\' { 2 } else { 1 };
                }
            }
            [b'-', b'>', ..] | [b'<' | b'>', b'=', ..] => at += 1,
            [b'(' | b'[' | b'{' | b'<', ..] if depth == NESTING_LIMIT => return Some(at),
            [b'(' | b'[' | b'{' | b'<', ..] => depth += 1,
            [b')' | b']' | b'}' | b'>', ..] => depth = depth.saturating_sub(1),
            _ => {}
        }
        at += 1;
    }
    None
}
