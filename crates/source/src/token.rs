//! Tokens, and the loop that cuts a text into them.

use crate::{FileId, Span};

/// The kinds of token of a language.
pub trait TokenKind: Copy + Eq {
    /// That of the last token, which is empty.
    const END: Self;
    /// That of quoted text.
    const QUOTED: Self;
    /// What a message calls quoted text.
    const QUOTED_NAME: &'static str;

    /// That of a keyword, an operator or punctuation.
    fn symbol(spelling: &'static str) -> Self;
}

/// A token. A parser reads its spelling back from the source.
#[derive(Clone, Copy, Debug)]
pub struct Token<K> {
    /// What it is.
    pub kind: K,
    /// Where it is.
    pub span: Span,
}

/// The tokens of a file, of which the last is [`TokenKind::END`].
///
/// `skip_blanks` and `token` are given the rest of the text, and the latter gives the kind and the length of the
/// token that it begins with. What is no token of the language needs a kind too, so that a parser can go on past it.
pub fn tokenise<K: TokenKind>(
    file: FileId,
    text: &str,
    skip_blanks: fn(&str) -> &str,
    token: fn(&str) -> (K, usize),
) -> Vec<Token<K>> {
    let (mut tokens, mut last) = (Vec::new(), Span::new(file, 0..0));
    loop {
        let rest = skip_blanks(&text[last.range().end..]);
        if rest.is_empty() {
            // The end is marked just after the last token, not after the comments that follow it.
            tokens.push(Token { kind: K::END, span: last.end() });
            return tokens;
        }
        let start = text.len() - rest.len();
        let (kind, length) = token(rest);
        last = Span::new(file, start..start + length);
        tokens.push(Token { kind, span: last });
    }
}

/// The length, with both quotes, of the text in double quotes that `rest` begins with. A `\` escapes a quote.
pub fn quoted_length(rest: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        match rest.as_bytes().get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}
