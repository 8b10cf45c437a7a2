//! A recursive-descent parser. This file holds what its parts share.

mod expression;
mod grouping;
mod habits;
mod literal;
mod recovery;
mod statement;

use std::ops::{Deref, DerefMut};

use blastoff_source::{Cursor, FileId, Parsed, Problem, Span};

use crate::ast::{File, Grouping, Name};
use crate::lexer::{self, Kind, RESERVED};
use crate::program::Scope;

/// Parses a file, and gives all its syntax errors. The tree lacks only the statements that have them.
pub(crate) fn parse(id: FileId, text: &str, scope: Scope) -> (File, Vec<Problem>) {
    let cursor = Cursor::new(text, lexer::tokens(id, text));
    let (problems, infixes, groupings) = Default::default();
    let mut parser = Parser { cursor, text, scope, problems, infixes, groupings };
    let file = parser.file();
    (File { groupings: parser.groupings, ..file }, parser.problems)
}

struct Parser<'a> {
    cursor: Cursor<'a, Kind>,
    text: &'a str,
    scope: Scope,
    problems: Vec<Problem>,
    /// The infix operators of the expressions that are open, innermost last.
    infixes: Vec<grouping::Infix>,
    groupings: Vec<Grouping>,
}

impl<'a> Deref for Parser<'a> {
    type Target = Cursor<'a, Kind>;

    fn deref(&self) -> &Self::Target {
        &self.cursor
    }
}

impl DerefMut for Parser<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.cursor
    }
}

impl Parser<'_> {
    fn name(&mut self, role: &str) -> Parsed<Name> {
        let token = self.peek();
        let text = self.spelling(token);
        if RESERVED.contains(&text) {
            return Err(reserved(token.span, text));
        }
        if token.kind != Kind::Name {
            return Err(self.unexpected(role));
        }
        if text.starts_with('_') && self.scope == Scope::Program {
            return Err(Problem::error(
                token.span,
                format!("a name begins with a letter, but `{text}` does not"),
            ));
        }
        Ok(Name { text: text.into(), span: self.advance().span })
    }
}

fn reserved(span: Span, word: &str) -> Problem {
    let problem = Problem::error(span, format!("`{word}` is a reserved word, and cannot be a name"));
    if word == "T" { problem.help("it marks a transpose, as in `A^T`") } else { problem }
}
