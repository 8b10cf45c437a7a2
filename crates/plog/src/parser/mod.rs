//! A recursive-descent parser. This file holds its cursor over the tokens and its errors.

mod expression;
mod graph;
mod statement;

use blastoff_source::{FileId, Problem, Span};

use crate::lexer::{self, KEYWORDS, Kind, Token};
use crate::syntax::{File, Name};

/// How deep statements, expressions and types may nest.
pub(crate) const NESTING_LIMIT: usize = 1000;

/// Parses a file, or gives its syntax errors.
pub(crate) fn parse(id: FileId, text: &str) -> Result<File<'_>, Vec<Problem>> {
    let tokens = lexer::tokens(id, text).map_err(|problem| vec![problem])?;
    let mut parser = Parser { text, tokens, at: 0, depth: 0, problems: Vec::new() };
    let file = parser.file();
    if parser.problems.is_empty() { Ok(file) } else { Err(parser.problems) }
}

type Parsed<T> = Result<T, Problem>;

struct Parser<'s> {
    text: &'s str,
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
    problems: Vec<Problem>,
}

impl<'s> Parser<'s> {
    fn file(&mut self) -> File<'s> {
        let end = self.ahead(self.tokens.len()).span;
        let mut file = File { named_nodes: Vec::new(), graphs: Vec::new(), functions: Vec::new(), end };
        while self.peek().kind != Kind::End {
            let start = self.at;
            if let Err(problem) = self.definition(&mut file) {
                self.problems.push(problem);
                // Only `func` cannot stand within a definition, so the parser is sure of itself from there.
                self.at = self.at.max(start + 1);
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
            let problem = self.unexpected("`func`, `graph` or `node`");
            return Err(
                problem.help("variables and statements belong in a function, such as `func main() { }`")
            );
        }
        Ok(())
    }

    fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token {
        self.ahead(0)
    }

    fn previous(&self) -> Token {
        self.tokens[self.at.saturating_sub(1)]
    }

    fn spelling(&self, token: Token) -> &'s str {
        &self.text[token.span.range()]
    }

    fn sees(&self, symbol: &'static str) -> bool {
        self.peek().kind == Kind::Symbol(symbol)
    }

    fn advance(&mut self) -> Token {
        let token = self.peek();
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    fn accept(&mut self, symbol: &'static str) -> bool {
        let seen = self.sees(symbol);
        self.at += usize::from(seen);
        seen
    }

    /// Takes a symbol. What a line lacks at its end is marked on that line.
    fn expect(&mut self, symbol: &'static str) -> Parsed<Span> {
        if self.sees(symbol) {
            return Ok(self.advance().span);
        }
        let (mut problem, last) = (self.unexpected(&format!("`{symbol}`")), self.previous().span);
        if self.text.get(last.range().end..problem.span.range().start).is_some_and(|gap| gap.contains('\n')) {
            problem.span = last.end();
        }
        Err(problem)
    }

    /// Takes the bracket that closes the one at `open`.
    fn close(&mut self, open: Span, symbol: &'static str) -> Parsed<Span> {
        self.expect(symbol).map_err(|problem| problem.note(open, "it would close this"))
    }

    /// From the start of `first` to the end of the last token.
    fn since(&self, first: Span) -> Span {
        first.to(self.previous().span)
    }

    fn name(&mut self, role: &str) -> Parsed<Name<'s>> {
        let text = self.spelling(self.peek());
        if self.peek().kind == Kind::Name {
            return Ok(Name { text, span: self.advance().span });
        }
        let help = KEYWORDS.contains(&text).then(|| format!("`{text}` is a keyword, and cannot be a name"));
        Err(self.unexpected(role).maybe_help(help))
    }

    /// One or more items, parted by commas.
    fn several<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items, parted by commas, in brackets.
    fn bracketed<T>(
        &mut self,
        [open, close]: [&'static str; 2],
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let open = self.expect(open)?;
        let items = if self.sees(close) { Vec::new() } else { self.several(item)? };
        self.close(open, close)?;
        Ok(items)
    }

    /// Parses what stands in braces, item by item. After a mistake it goes on from the next `;`.
    fn braced(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let open = self.expect("{")?;
        while !self.sees("}") && !self.sees("func") && self.peek().kind != Kind::End {
            if let Err(problem) = self.nested(&mut item) {
                let is_stop = |token: &Token| matches!(token.kind, Kind::Symbol(";" | "{" | "}" | "func"));
                match self.tokens[self.at..].iter().position(is_stop) {
                    Some(distance) if self.ahead(distance).kind == Kind::Symbol(";") => {
                        self.at += distance + 1
                    }
                    _ => return Err(problem),
                }
                self.problems.push(problem);
            }
        }
        self.close(open, "}").map(drop)
    }

    /// Goes one level deeper, until the enclosing [`Self::nested`] ends.
    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= NESTING_LIMIT {
            return Ok(());
        }
        let message = format!("this is nested more than {NESTING_LIMIT} levels deep");
        Err(Problem::error(self.peek().span, message).help("move some of it into a variable or a function"))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        let result = self.deepen().and_then(|()| parse(self));
        self.depth = depth;
        result
    }

    /// The error that the next token is not what was `wanted`.
    fn unexpected(&self, wanted: &str) -> Problem {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the end of the file".into(),
            Kind::String => "a string".into(),
            _ => format!("`{}`", self.spelling(token)),
        };
        Problem::error(token.span, format!("expected {wanted}, found {found}"))
    }
}
