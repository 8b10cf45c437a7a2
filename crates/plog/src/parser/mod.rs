//! A recursive-descent parser. This file holds what its parts share.

mod expression;
mod graph;
mod habits;
mod statement;

use std::ops::{Deref, DerefMut};

use blastoff_source::{Cursor, Descend, FileId, Parsed, Problem};

use crate::lexer::{self, KEYWORDS, Kind};
use crate::syntax::{File, Name};

/// Parses a file, or gives its syntax errors.
pub(crate) fn parse(id: FileId, text: &str) -> Result<File<'_>, Vec<Problem>> {
    let tokens = lexer::tokens(id, text).map_err(|problem| vec![problem])?;
    let mut parser = Parser { cursor: Cursor::new(text, tokens), problems: Vec::new() };
    let file = parser.file();
    if parser.problems.is_empty() { Ok(file) } else { Err(parser.problems) }
}

struct Parser<'s> {
    cursor: Cursor<'s, Kind>,
    problems: Vec<Problem>,
}

impl<'s> Deref for Parser<'s> {
    type Target = Cursor<'s, Kind>;

    fn deref(&self) -> &Self::Target {
        &self.cursor
    }
}

impl DerefMut for Parser<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.cursor
    }
}

impl<'s> Parser<'s> {
    fn file(&mut self) -> File<'s> {
        let end = self.token(usize::MAX).span;
        let mut file = File { named_nodes: Vec::new(), graphs: Vec::new(), functions: Vec::new(), end };
        while self.peek().kind != Kind::End {
            let start = self.position();
            if let Err(problem) = self.definition(&mut file).map_err(|problem| problem.or_help(self.habit()))
            {
                self.problems.push(problem);
                // Only `func` cannot stand within a definition, so the parser is sure of itself from there.
                let next = self.position().max(start + 1);
                self.seek(next);
                while !self.sees("func") && self.advance().kind != Kind::End {}
            }
        }
        file
    }

    fn definition(&mut self, file: &mut File<'s>) -> Parsed<()> {
        if self.accept("func") {
            file.functions.push(self.function()?);
        } else if self.accept("graph") {
            file.graphs.push(self.graph_scope()?);
        } else if self.accept("node") {
            file.named_nodes.push(self.named_node()?);
        } else {
            let help = "variables and statements belong in a function, such as `func main() { }`";
            return Err(self
                .unexpected("`func`, `graph` or `node`")
                .maybe_help((!self.sees(";")).then_some(help)));
        }
        Ok(())
    }

    fn name(&mut self, role: &str) -> Parsed<Name<'s>> {
        let text = self.spelling(self.peek());
        if self.peek().kind == Kind::Name {
            return Ok(Name { text, span: self.advance().span });
        }
        let help = KEYWORDS.contains(&text).then(|| format!("`{text}` is a keyword, and cannot be a name"));
        Err(self.unexpected(role).maybe_help(help))
    }

    /// Any number of items, parted by commas, in brackets.
    fn bracketed<T>(
        &mut self,
        [open, close]: [&'static str; 2],
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let open = self.expect(open)?;
        self.list(open, close, item)
    }

    /// Parses what stands in braces, item by item. After a mistake it goes on from the next `;`.
    fn braced(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let open = self.expect("{")?;
        while !self.sees("}") && !self.sees("func") && self.peek().kind != Kind::End {
            if let Err(problem) = self.nested(&mut item).map_err(|problem| problem.or_help(self.habit())) {
                let is_stop = |kind| matches!(kind, Kind::Symbol(";" | "{" | "}" | "func"));
                match self.rest().iter().position(|token| is_stop(token.kind)) {
                    Some(distance) if self.ahead(distance).kind == Kind::Symbol(";") => {
                        self.skip(distance + 1)
                    }
                    _ => return Err(problem),
                }
                self.problems.push(problem);
            }
        }
        self.close(open, "}").map(drop)
    }
}
