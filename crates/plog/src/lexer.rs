//! Cuts source text into tokens.

use blastoff_source::{FileId, Parsed, Problem, Span, Token, TokenKind, quoted_length, tokenise};

/// What a token is. The parser reads its spelling back from the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Integer,
    Name,
    /// With its quotes.
    String,
    /// A keyword, an operator or punctuation.
    Symbol(&'static str),
    /// All the text from the first point at which no token begins.
    Invalid,
    End,
}

impl TokenKind for Kind {
    const END: Self = Self::End;
    const QUOTED: Self = Self::String;
    const QUOTED_NAME: &'static str = "a string";

    fn symbol(spelling: &'static str) -> Self {
        Self::Symbol(spelling)
    }
}

#[rustfmt::skip]
pub(crate) const KEYWORDS: &[&str] = &[
    "and", "bool", "del", "edge", "else", "false", "for", "func", "graph", "if", "in", "INF", "int", "list",
    "NIL", "node", "or", "return", "string", "true", "where", "while",
];

/// The first that matches wins, so no symbol comes after its own prefix.
#[rustfmt::skip]
pub(crate) const SYMBOLS: &[&str] = &[
    "->", "==", "!=", "<=", ">=",
    "(", ")", "[", "]", "{", "}", ";", ":", ",", ".", "=", "!", "<", ">", "+", "-", "*", "/",
];

/// The tokens of a file, of which the last is [`Kind::End`].
pub(crate) fn tokens(file: FileId, text: &str) -> Parsed<Vec<Token<Kind>>> {
    let tokens = tokenise(file, text, skip_blanks, |rest| token(rest).unwrap_or((Kind::Invalid, rest.len())));
    match tokens.iter().find(|token| token.kind == Kind::Invalid) {
        Some(invalid) => Err(refuse(text, invalid.span.part(0, 0))),
        None => Ok(tokens),
    }
}

/// Whether a text begins with a function, a graph or a named node, as no other language's can.
pub fn begins_as_plog(mut text: &str) -> bool {
    let first = [(); 3].map(|()| {
        let (kind, length) = token(skip_blanks(text))?;
        text = &skip_blanks(text)[length..];
        Some(kind)
    });
    let beginnings = [["func", "("], ["graph", "{"], ["node", "="]];
    beginnings
        .iter()
        .any(|[word, mark]| first == [Kind::Symbol(word), Kind::Name, Kind::Symbol(mark)].map(Some))
}

/// Skips white space and whole comments. A comment that is never closed is left in place.
fn skip_blanks(mut rest: &str) -> &str {
    loop {
        rest = rest.trim_ascii_start();
        match rest.strip_prefix("/*").and_then(|inside| inside.split_once("*/")) {
            Some((_, after)) => rest = after,
            None => return rest,
        }
    }
}

/// The kind and length of the token that `rest` begins with.
fn token(rest: &str) -> Option<(Kind, usize)> {
    let run = |test: fn(&u8) -> bool| rest.bytes().take_while(test).count();
    match rest.as_bytes() {
        [b'0'..=b'9', ..] => Some((Kind::Integer, run(u8::is_ascii_digit))),
        [b'a'..=b'z' | b'A'..=b'Z', ..] => {
            let word = &rest[..run(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')];
            let keyword = KEYWORDS.iter().find(|&&keyword| keyword == word);
            Some((keyword.map_or(Kind::Name, |keyword| Kind::Symbol(keyword)), word.len()))
        }
        [b'"', ..] => quoted_length(rest).map(|length| (Kind::String, length)),
        // A division, and then a comment.
        [b'/', b'/', b'*', ..] => Some((Kind::Symbol("/"), 1)),
        [b'/', b'*' | b'/', ..] => None,
        _ => SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)).map(|it| (Kind::Symbol(it), it.len())),
    }
}

/// Says why no token begins at a point of the text.
fn refuse(text: &str, point: Span) -> Problem {
    const COMMENT: &str = "a comment goes between `/*` and `*/`";
    let (rest, span) = (&text[point.range().start..], |length| point.part(0, length));
    let first = rest.chars().next().unwrap_or_default();
    let help = match first {
        '"' => {
            let line = span(rest.find('\n').unwrap_or(rest.len()));
            return Problem::error(line, "this string is never closed").help("end it with `\"`");
        }
        '/' if rest.starts_with("//") => return Problem::error(span(2), "unexpected `//`").help(COMMENT),
        '/' => return Problem::error(span(2), "this comment is never closed").help("end it with `*/`"),
        '#' => Some(COMMENT),
        '&' | '|' => Some("conditions are joined by `and` and `or`"),
        '%' => Some("the remainder of a division is `a - a / b * b`"),
        '\'' | '‘' | '’' | '“' | '”' => Some("a string goes in plain double quotes"),
        _ if first == '_' || first.is_alphabetic() => {
            Some("a name is an ASCII letter, and then letters, digits and `_`")
        }
        _ => None,
    };
    let shown =
        if first.is_ascii_graphic() { format!("`{first}`") } else { format!("U+{:04X}", u32::from(first)) };
    Problem::error(span(first.len_utf8()), format!("unexpected character {shown}")).maybe_help(help)
}
