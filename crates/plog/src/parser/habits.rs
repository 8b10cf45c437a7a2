//! Hints for syntax errors that come from the habits of other languages.

use super::Parser;
use crate::lexer::Kind;

impl Parser<'_> {
    /// What was perhaps meant by the tokens at which the parser has failed.
    pub(super) fn habit(&self) -> Option<&'static str> {
        let last = [self.token(self.position().saturating_sub(2)), self.previous(), self.peek()];
        Some(match last.map(|token| self.spelling(token)) {
            [_, "}", ";"] => "no `;` follows a `}`",
            [_, "+" | "-" | "*" | "/", "="] | [_, "+", "+"] | ["-", "-", ";"] => {
                "only `=` assigns, as in `n = n + 1`"
            }
            [_, "for", "("] => "a loop is written `for node n in G { }`, or `while n < 9 { }`",
            [_, "elif", _] => "write `else if`",
            [_, "not", _] => "a condition is negated by `!`",
            [_, _, "["] if self.previous().kind == Kind::Name => {
                "a list has no subscripts: go through it with `for`"
            }
            _ => return None,
        })
    }
}
