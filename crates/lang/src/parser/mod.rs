//! A recursive-descent parser. This file holds what its parts share.

mod expression;
mod habits;
mod literal;
mod statement;

use std::ops::{Deref, DerefMut};

use blastoff_source::{Cursor, FileId, Parsed, Problem, Span};

use crate::ast::{File, Name};
use crate::lexer::{self, Kind, RESERVED};
use crate::program::Scope;

/// Parses a file, or gives all its syntax errors.
pub(crate) fn parse(id: FileId, text: &str, scope: Scope) -> Result<File, Vec<Problem>> {
    let tokens = lexer::tokens(id, text).map_err(|problem| vec![problem])?;
    let mut parser = Parser { cursor: Cursor::new(text, tokens), scope, problems: Vec::new() };
    let file = parser.file();
    if parser.problems.is_empty() { Ok(file) } else { Err(parser.problems) }
}

struct Parser<'a> {
    cursor: Cursor<'a, Kind>,
    scope: Scope,
    problems: Vec<Problem>,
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
