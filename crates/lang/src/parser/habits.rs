//! Hints for syntax errors that come from the habits of other languages.

use super::Parser;
use crate::lexer::Kind;

impl Parser<'_> {
    /// What was perhaps meant by the statement that begins at the token `start`, and fails at the next one.
    pub(super) fn habit(&self, start: usize) -> Option<&'static str> {
        let [first, previous, next] =
            [self.token(start), self.previous(), self.peek()].map(|token| self.spelling(token));
        let name_follows = self.peek().kind == Kind::Name;
        Some(match (first, previous, next) {
            (_, _, "and" | "or") | (_, "not", _) => {
                "conditions are joined by `&&` and `||`, and negated by `!`"
            }
            ("elif" | "elseif" | "elsif", ..) => "write `else if`",
            ("end" | "endif" | "endfor" | "endwhile", ..) | (_, ")" | "else", ":") => {
                "a body goes in `{` and `}`"
            }
            (_, "function" | "func" | "fn", _) if name_follows => "a function is written `def f(x) { … }`",
            (_, "int" | "float" | "double" | "matrix" | "var" | "let" | "const", _) if name_follows => {
                "variables are not declared: `x = 1;` makes one"
            }
            (_, "print" | "printM", _) => "arguments go in parentheses",
            (_, ".+" | ".-" | ".*" | "./", "=") => {
                "an operator with a dot does not assign: write `A = A .* B`"
            }
            ("return", _, ",") => "several results need no brackets: `return a, b;`",
            ("(", _, ",") => "several results are taken by `a, b = f(x);`",
            _ => return None,
        })
    }
}
