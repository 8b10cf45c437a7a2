//! Which front end a source is for.

use blastoff_source::Source;

/// A language that the compiler reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// BLAStoff source.
    Blastoff,
    /// MLIR at any level, in today's spelling or in that of the original `graphblas` dialect.
    Mlir,
    /// PLOG source.
    Plog,
}

impl Language {
    /// The language that a source's extension names, or else the one that its first words look like.
    pub fn of(source: &Source) -> Self {
        match source.path().and_then(|path| path.extension()?.to_str()) {
            Some("bl") => Self::Blastoff,
            Some("mlir") => Self::Mlir,
            Some("plg") => Self::Plog,
            _ if blastoff_plog::begins_as_plog(source.text()) => Self::Plog,
            _ if begins_as_mlir(source.text()) => Self::Mlir,
            _ => Self::Blastoff,
        }
    }
}

/// Whether the first line of code begins as only MLIR can: with an alias, a value or an op.
fn begins_as_mlir(text: &str) -> bool {
    let code = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("//"));
    let code = code.unwrap_or_default();
    let name = code.trim_start_matches(['#', '!', '"']);
    let length = name.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(name.len());
    let (word, rest) = (&name[..length], name[length..].trim_start());
    let dotted = rest.strip_prefix('.').is_some_and(|op| op.starts_with(|c: char| c.is_ascii_lowercase()));
    match code.chars().next() {
        Some('%') => true,
        Some('#' | '!') => rest.starts_with('=') && !rest.starts_with("=="),
        _ if word == "module" || word == "func" => {
            dotted || rest.starts_with(['{', '@']) || rest.starts_with(char::is_alphabetic)
        }
        _ => dotted && !word.is_empty(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn first_words_tell_the_language() {
        let mlir = [
            "// note\n\nmodule {",
            "module attributes {",
            "func @f()",
            "func private @f()",
            "func.func @f()",
            "#CSR64 = #sparse_tensor.encoding<{",
            "!m = i64",
            "\"builtin.module\"() ({",
            "blastoff.program {",
        ];
        let blastoff = ["", "#minplus;", "module = 3;", "func(2);", "!x == 1;", "A .* B;", "print('a.b');"];
        assert_eq!(mlir.map(begins_as_mlir), [true; 9]);
        assert_eq!(blastoff.map(begins_as_mlir), [false; 7]);
    }
}
