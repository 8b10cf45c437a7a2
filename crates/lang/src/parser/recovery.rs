//! Going on after a syntax error, at the next statement.

use super::{Parsed, Parser};
use crate::lexer::{self, Kind};

/// An open bracket of a statement that is being skipped.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    Brace,
    /// It may hold a `;`: it is that of a matrix, or of a `for`.
    List,
    Parenthesis,
}

impl Parser<'_> {
    /// If `parse` fails, records its error and skips the rest of its statement.
    pub(super) fn recovering(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<()>) {
        let start = self.position();
        let Err(problem) = parse(self) else { return };
        let next = self.peek();
        match next.kind {
            Kind::Invalid => self.problems.push(lexer::refuse(self.text, next.span)),
            // An earlier error may have swallowed the bracket that is found missing here.
            Kind::End if !self.problems.is_empty() => {}
            _ => self.problems.push(problem.or_help(self.habit(start))),
        }
        self.skip_statement(start);
    }

    /// Skips the statement that begins at the token `start`, and fails at the next one.
    ///
    /// It ends with a line, since what follows an error on its own line is more often its consequence than a second
    /// error. A `(` that is never closed ends with its statement, and a `[` with its block or at the next `def`.
    fn skip_statement(&mut self, start: usize) {
        let (failed, mut open) = (self.position(), Vec::new());
        self.seek(start);
        loop {
            let (before, last) = (self.previous().kind, self.advance());
            match last.kind {
                Kind::End => return,
                Kind::Symbol("{") => open.push(Open::Brace),
                Kind::Symbol("(") if before != Kind::Symbol("for") => open.push(Open::Parenthesis),
                Kind::Symbol("(" | "[") => open.push(Open::List),
                Kind::Symbol(")" | "]") => _ = open.pop_if(|it| *it != Open::Brace),
                Kind::Symbol("}") => while open.pop().is_some_and(|it| it != Open::Brace) {},
                _ => {}
            }
            if self.position() < failed {
                continue;
            }
            let is_unclosed_text = last.kind == Kind::Invalid && self.spelling(last).starts_with(['\'', '"']);
            let may_end = is_unclosed_text || matches!(last.kind, Kind::Symbol(";" | "}"));
            let ends_line = may_end && self.begins_line() && !self.sees("else");
            let ends_block = self.is_nested() && self.sees("}");
            if ends_line && open.iter().all(|&it| it == Open::Parenthesis)
                || ends_block && !open.contains(&Open::Brace)
                || self.sees("def") && self.begins_line()
            {
                return;
            }
        }
    }
}
