//! Cuts source text into tokens.
//!
//! A token is only a kind and a span: the parser reads numbers, names and text back from the source.

use blastoff_source::{FileId, Problem, Span, Token, TokenKind, quoted_length, tokenise};

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Integer,
    Float,
    Name,
    /// `#name`.
    Semiring,
    /// Either kind of quoted text, with its quotes.
    Text,
    /// A reserved word, an operator or punctuation.
    Symbol(&'static str),
    /// A stray character, a text that is never closed up to the end of its line, or such a comment. [`refuse`] says which.
    Invalid,
    End,
}

impl TokenKind for Kind {
    const END: Self = Self::End;
    const QUOTED: Self = Self::Text;
    const QUOTED_NAME: &'static str = "text";

    fn symbol(spelling: &'static str) -> Self {
        Self::Symbol(spelling)
    }
}

pub(crate) const RESERVED: [&str; 10] =
    ["def", "return", "if", "else", "for", "while", "break", "continue", "T", "inf"];

/// The first that matches wins, so no symbol comes after its own prefix.
#[rustfmt::skip]
const SYMBOLS: &[&str] = &[
    "(", ")", "[", "]", "{", "}", ",", ";", "|", "&&",
    ".<=", ".>=", ".==", ".!=", ".<", ".>", ".+", ".-", ".*", "./",
    "++", "--", "->", "+%", "*%",
    "+=", "-=", "*=", "/=", "@=", "~=", "^=", ":=", "<=", ">=", "==", "!=",
    "+", "-", "*", "/", "@", "~", "^", ":", "<", ">", "=", "!",
];

/// The tokens of a file, of which the last is [`Kind::End`].
pub(crate) fn tokens(file: FileId, text: &str) -> Vec<Token<Kind>> {
    tokenise(file, text, skip_blanks, |rest| {
        token(rest).unwrap_or_else(|| (Kind::Invalid, invalid_length(rest)))
    })
}

/// How much to pass over where no token begins. A zero byte shows that none of the rest is text.
fn invalid_length(rest: &str) -> usize {
    match rest.chars().next() {
        Some('\'' | '"') => rest.find('\n').unwrap_or(rest.len()),
        Some('/' | '\0') | None => rest.len(),
        Some(stray) => stray.len_utf8(),
    }
}

/// Skips white space and whole comments. A comment that is never closed is left in place.
pub(crate) fn skip_blanks(mut rest: &str) -> &str {
    loop {
        rest = rest.trim_start_matches([' ', '\t', '\n', '\x0b', '\x0c']);
        if rest.starts_with("//") {
            rest = rest.split_once('\n').map_or("", |(_, after)| after);
        } else if let Some((_, after)) = rest.strip_prefix("/*").and_then(|inside| inside.split_once("*/")) {
            rest = after;
        } else {
            return rest;
        }
    }
}

/// The kind and length of the token that `rest` begins with.
fn token(rest: &str) -> Option<(Kind, usize)> {
    match rest.as_bytes() {
        [b'0'..=b'9', ..] => Some(number(rest.as_bytes())),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
            let word = &rest[..word_length(rest)];
            let reserved = RESERVED.into_iter().find(|&reserved| reserved == word);
            Some((reserved.map_or(Kind::Name, Kind::Symbol), word.len()))
        }
        [b'#', ..] => Some(word_length(&rest[1..])).filter(|&n| n > 0).map(|n| (Kind::Semiring, 1 + n)),
        [b'\'', ..] => rest[1..].find('\'').map(|n| (Kind::Text, n + 2)),
        [b'"', ..] => quoted_length(rest).map(|n| (Kind::Text, n)),
        [b'/', b'*', ..] => None,
        // `a--b` subtracts a negative, so these are one token only where no operand can follow.
        [b'+', b'+', ..] | [b'-', b'-', ..] if !ends_expression(&rest[2..]) => token(&rest[..1]),
        _ => SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)).map(|s| (Kind::Symbol(s), s.len())),
    }
}

fn ends_expression(rest: &str) -> bool {
    matches!(skip_blanks(rest).as_bytes(), [] | [b';' | b')' | b',' | b']' | b'}', ..])
}

fn word_length(rest: &str) -> usize {
    rest.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()
}

/// A point or an `e` belongs to the number only if digits follow it, so that `2.*x` is `2 .* x`.
fn number(rest: &[u8]) -> (Kind, usize) {
    let digits = |from: usize| from + rest[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let whole = digits(0);
    let fraction = match rest[whole..] {
        [b'.', b'0'..=b'9', ..] => digits(whole + 1),
        _ => whole,
    };
    let end = match rest[fraction..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(fraction + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(fraction + 2),
        _ => fraction,
    };
    (if end == whole { Kind::Integer } else { Kind::Float }, end)
}

/// Says what is wrong with a token of the text that is [`Kind::Invalid`].
pub(crate) fn refuse(text: &str, token: Span) -> Problem {
    let ((before, rest), span) = (text.split_at(token.range().start), |length| token.part(0, length));
    let mut characters = rest.chars();
    let first = characters.next().unwrap_or_default();
    let help = match (first, characters.next()) {
        ('\'' | '"', _) => {
            let problem = Problem::error(token, "this text is never closed");
            return problem.help(format!("end it with `{first}`; a transpose is written `A^T`"));
        }
        ('/', _) => return Problem::error(span(2), "this comment is never closed").help("end it with `*/`"),
        ('#', _) => "a semiring is chosen by `#name;`, and a comment begins with `//`",
        ('.', Some('^')) => "an entry-wise power is `pow(A, k)`",
        ('.', Some('a'..='z' | 'A'..='Z')) if !before.ends_with(|last: char| last.is_ascii_digit()) => {
            "there are no fields or methods: a transpose is `A^T`, a size is `|A|`, and a path goes in quotes"
        }
        ('.', _) => "a float has digits on both sides of its point, as in `0.5` and `2.0`",
        ('%', _) => "a remainder is `mod(A, B)`, and a comment begins with `//`",
        ('&', _) => "`&&` joins conditions, and `.*` joins masks entry by entry",
        ('?', _) => "`where(M, X, Y)` chooses between two values",
        ('‘' | '’' | '“' | '”' | '`', _) => "text goes in plain quotes, `'` or `\"`",
        ('−' | '–' | '—', _) => "a minus sign is the plain `-`",
        ('\0', _) => "this is not a text file, or it is UTF-16 without a byte-order mark",
        _ if first.is_whitespace() => "it looks like a space, but is not a plain one",
        _ if first.is_alphabetic() => "a name holds only ASCII letters, digits and `_`",
        _ => "",
    };
    let shown = match first {
        '!'..='~' => format!("`{first}`"),
        _ if first.is_control() || first.is_whitespace() => format!("U+{:04X}", u32::from(first)),
        _ => format!("`{}` (U+{:04X})", first.escape_debug(), u32::from(first)),
    };
    let problem = Problem::error(span(first.len_utf8()), format!("unexpected character {shown}"));
    if help.is_empty() { problem } else { problem.help(help) }
}
