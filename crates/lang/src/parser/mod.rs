//! A recursive-descent parser. This file holds its cursor over the tokens and its errors.

mod expression;
mod literal;
mod statement;

use blastoff_source::{FileId, Problem, Span};

use crate::ast::{File, Name};
use crate::lexer::{self, Kind, RESERVED, Token};
use crate::program::Scope;

/// How deep statements and expressions may nest. Each `else if` is one level deeper than the last.
pub const NESTING_LIMIT: usize = 1000;

/// Parses a file, or gives all its syntax errors.
pub(crate) fn parse(id: FileId, text: &str, scope: Scope) -> Result<File, Vec<Problem>> {
    let tokens = lexer::tokens(id, text).map_err(|problem| vec![problem])?;
    let mut parser = Parser { text, scope, tokens, at: 0, depth: 0, problems: Vec::new() };
    let file = parser.file();
    if parser.problems.is_empty() { Ok(file) } else { Err(parser.problems) }
}

type Parsed<T> = Result<T, Problem>;

struct Parser<'a> {
    text: &'a str,
    scope: Scope,
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
    problems: Vec<Problem>,
}

impl<'a> Parser<'a> {
    fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token {
        self.ahead(0)
    }

    fn previous(&self) -> Token {
        self.tokens[self.at.saturating_sub(1)]
    }

    fn spelling(&self, token: Token) -> &'a str {
        &self.text[token.span.range()]
    }

    fn sees(&self, symbol: &'static str) -> bool {
        self.peek().kind == Kind::Symbol(symbol)
    }

    /// Whether a line ends between the last token and the next.
    fn begins_line(&self) -> bool {
        self.at > 0
            && self.text[self.previous().span.range().end..self.peek().span.range().start].contains('\n')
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

    fn expect(&mut self, symbol: &'static str) -> Parsed<Span> {
        if self.sees(symbol) { Ok(self.advance().span) } else { Err(self.missing(&format!("`{symbol}`"))) }
    }

    /// Takes the bracket that closes the one at `open`.
    fn close(&mut self, open: Span, symbol: &'static str) -> Parsed<Span> {
        self.expect(symbol).map_err(|problem| problem.note(open, "it would close this"))
    }

    /// From the start of `first` to the end of the last token.
    fn since(&self, first: Span) -> Span {
        first.to(self.previous().span)
    }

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

    /// Items parted by commas, after the bracket at `open` and up to the one that closes it.
    fn list<T>(
        &mut self,
        open: Span,
        close: &'static str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        if !self.sees(close) {
            items.push(item(self)?);
            while self.accept(",") {
                items.push(item(self)?);
            }
        }
        self.close(open, close)?;
        Ok(items)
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
            Kind::Text => "text".into(),
            _ => format!("`{}`", self.spelling(token)),
        };
        let problem = Problem::error(token.span, format!("expected {wanted}, found {found}"));
        let previous = self.previous();
        if previous.kind == Kind::Text && self.spelling(previous).contains('\n') {
            return problem.note(previous.span, "this text runs over several lines; is a quote missing?");
        }
        problem
    }

    /// As [`Self::unexpected`], for punctuation: what a line lacks at its end is marked on that line.
    fn missing(&self, wanted: &str) -> Problem {
        let mut problem = self.unexpected(wanted);
        if self.begins_line() {
            problem.span = self.previous().span.end();
        }
        problem
    }
}

fn reserved(span: Span, word: &str) -> Problem {
    let problem = Problem::error(span, format!("`{word}` is a reserved word, and cannot be a name"));
    if word == "T" { problem.help("it marks a transpose, as in `A^T`") } else { problem }
}
