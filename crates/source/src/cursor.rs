//! The place of a recursive-descent parser among its tokens, and the errors that all such parsers share.

use std::ops::DerefMut;

use crate::{Problem, Span, Token, TokenKind};

/// How deep statements, expressions and types may nest. Each `else if` is one level deeper than the last.
pub const NESTING_LIMIT: usize = 1000;

/// What a parser has read, or why it could not.
pub type Parsed<T> = Result<T, Problem>;

/// A place among the tokens of a text. It never passes the last.
pub struct Cursor<'s, K> {
    text: &'s str,
    tokens: Vec<Token<K>>,
    at: usize,
    depth: usize,
}

impl<'s, K: TokenKind> Cursor<'s, K> {
    /// Stands at the first of the tokens, of which the last must be [`TokenKind::END`].
    pub fn new(text: &'s str, tokens: Vec<Token<K>>) -> Self {
        assert!(tokens.last().is_some_and(|last| last.kind == K::END), "the tokens have no end");
        Self { text, tokens, at: 0, depth: 0 }
    }

    /// How many tokens have been taken.
    pub fn position(&self) -> usize {
        self.at
    }

    /// Goes to a [`Self::position`].
    pub fn seek(&mut self, position: usize) {
        self.at = position.min(self.tokens.len() - 1);
    }

    /// Takes some tokens unseen.
    pub fn skip(&mut self, count: usize) {
        self.seek(self.at + count);
    }

    /// The token at a [`Self::position`].
    pub fn token(&self, position: usize) -> Token<K> {
        self.tokens[position.min(self.tokens.len() - 1)]
    }

    /// The tokens that have not been taken, of which there is always one.
    pub fn rest(&self) -> &[Token<K>] {
        &self.tokens[self.at..]
    }

    /// The token that comes so many after the next.
    pub fn ahead(&self, distance: usize) -> Token<K> {
        self.token(self.at + distance)
    }

    /// The next token.
    pub fn peek(&self) -> Token<K> {
        self.ahead(0)
    }

    /// The token that was taken last, or else the first.
    pub fn previous(&self) -> Token<K> {
        self.token(self.at.saturating_sub(1))
    }

    /// A token as it is written.
    pub fn spelling(&self, token: Token<K>) -> &'s str {
        &self.text[token.span.range()]
    }

    /// From the start of `first` to the end of the token that was taken last.
    pub fn since(&self, first: Span) -> Span {
        first.to(self.previous().span)
    }

    /// Whether a symbol is next.
    pub fn sees(&self, symbol: &'static str) -> bool {
        self.peek().kind == K::symbol(symbol)
    }

    /// Whether a line ends between the last token and the next.
    pub fn begins_line(&self) -> bool {
        self.at > 0
            && self.text[self.previous().span.range().end..self.peek().span.range().start].contains('\n')
    }

    /// Takes the next token.
    pub fn advance(&mut self) -> Token<K> {
        let token = self.peek();
        self.skip(1);
        token
    }

    /// Takes a symbol if it is next, and says whether it was.
    pub fn accept(&mut self, symbol: &'static str) -> bool {
        let seen = self.sees(symbol);
        self.skip(usize::from(seen));
        seen
    }

    /// Takes a symbol. What a line lacks at its end is marked on that line.
    pub fn expect(&mut self, symbol: &'static str) -> Parsed<Span> {
        if self.sees(symbol) {
            return Ok(self.advance().span);
        }
        let mut problem = self.unexpected(&format!("`{symbol}`"));
        if self.begins_line() {
            problem.span = self.previous().span.end();
        }
        Err(problem)
    }

    /// Takes the bracket that closes the one at `open`.
    pub fn close(&mut self, open: Span, symbol: &'static str) -> Parsed<Span> {
        self.expect(symbol).map_err(|problem| problem.note(open, "it would close this"))
    }

    /// The error that the next token is not what was `wanted`.
    pub fn unexpected(&self, wanted: &str) -> Problem {
        let (token, previous) = (self.peek(), self.previous());
        let found = match token.kind {
            kind if kind == K::END => "the end of the file".into(),
            kind if kind == K::QUOTED => K::QUOTED_NAME.into(),
            _ => format!("`{}`", self.spelling(token)),
        };
        let problem = Problem::error(token.span, format!("expected {wanted}, found {found}"));
        if previous.kind == K::QUOTED && self.spelling(previous).contains('\n') {
            return problem.note(previous.span, "this text runs over several lines; is a quote missing?");
        }
        problem
    }

    /// Whether this is within any [`Descend::nested`].
    pub fn is_nested(&self) -> bool {
        self.depth > 0
    }

    /// Goes one level deeper, until the enclosing [`Descend::nested`] or [`Descend::deepening`] ends.
    pub fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= NESTING_LIMIT {
            return Ok(());
        }
        let message = format!("this is nested more than {NESTING_LIMIT} levels deep");
        Err(Problem::error(self.peek().span, message).help("move some of it into a variable or a function"))
    }
}

/// The steps that call back into a parser, which is anything that dereferences to a [`Cursor`].
pub trait Descend<'s, K: TokenKind>: DerefMut<Target = Cursor<'s, K>> + Sized {
    /// Parses what may [`Cursor::deepen`], and then returns to this level.
    fn deepening<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        let result = parse(self);
        self.depth = depth;
        result
    }

    /// Parses one level deeper.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.deepening(|parser| parser.deepen().and_then(|()| parse(parser)))
    }

    /// One or more items, parted by commas.
    fn several<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items, parted by commas, after the bracket at `open` and up to the one that closes it.
    fn list<T>(
        &mut self,
        open: Span,
        close: &'static str,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let items = if self.sees(close) { Vec::new() } else { self.several(item)? };
        self.close(open, close)?;
        Ok(items)
    }
}

impl<'s, K: TokenKind, P: DerefMut<Target = Cursor<'s, K>>> Descend<'s, K> for P {}
