//! Expressions and literals.

use blastoff_source::{Descend, Problem, Span};

use super::{Parsed, Parser};
use crate::lexer::Kind;
use crate::syntax::{Expression, ExpressionKind, Operator};
use crate::types::FINITE;

impl<'s> Parser<'s> {
    pub(super) fn expression(&mut self) -> Parsed<Expression<'s>> {
        self.binary(0)
    }

    /// Operands joined by operators that bind more tightly than `floor`.
    fn binary(&mut self, floor: u8) -> Parsed<Expression<'s>> {
        self.nested(|parser| {
            let mut left = parser.unary()?;
            while let Some((operator, _, strength)) = Operator::ALL
                .into_iter()
                .find(|&(_, symbol, strength)| strength > floor && parser.sees(symbol))
            {
                parser.advance();
                parser.deepen()?;
                let (start, right) = (left.span, parser.binary(strength)?);
                left = parser.finish(start, ExpressionKind::Binary(operator, Box::new([left, right])));
            }
            Ok(left)
        })
    }

    fn finish(&self, start: Span, kind: ExpressionKind<'s>) -> Expression<'s> {
        Expression { kind, span: self.since(start) }
    }

    fn unary(&mut self) -> Parsed<Expression<'s>> {
        let start = self.peek().span;
        let kind = if self.accept("!") {
            ExpressionKind::Not(Box::new(self.nested(Self::unary)?))
        } else if !self.accept("-") {
            return self.nested(Self::postfix);
        } else if self.peek().kind == Kind::Integer {
            ExpressionKind::Integer(self.integer(true)?)
        } else {
            ExpressionKind::Negate(Box::new(self.nested(Self::unary)?))
        };
        Ok(self.finish(start, kind))
    }

    fn postfix(&mut self) -> Parsed<Expression<'s>> {
        let mut expression = self.primary()?;
        while self.accept(".") {
            self.deepen()?;
            let help = (self.peek().kind == Kind::Integer).then_some("all numbers are integers");
            let property = self.name("a property").map_err(|problem| problem.maybe_help(help))?;
            expression =
                self.finish(expression.span, ExpressionKind::Property(Box::new(expression), property));
        }
        Ok(expression)
    }

    fn primary(&mut self) -> Parsed<Expression<'s>> {
        let token = self.peek();
        let kind = match token.kind {
            Kind::Integer => ExpressionKind::Integer(self.integer(false)?),
            Kind::String => ExpressionKind::String(self.string()?),
            Kind::Name => self.after_name()?,
            Kind::Symbol("(") => self.parenthesised(Self::expression)?.kind,
            _ if self.accept("true") => ExpressionKind::Bool(true),
            _ if self.accept("false") => ExpressionKind::Bool(false),
            _ if self.accept("INF") => ExpressionKind::Infinity,
            _ if self.accept("NIL") => {
                let ty = self.parenthesised(Self::type_name);
                ExpressionKind::Nil(
                    ty.map_err(|problem| problem.help("`NIL` takes a type, as in `NIL(node)`"))?,
                )
            }
            _ if self.accept("list") => {
                ExpressionKind::List(self.type_name()?, self.bracketed(["[", "]"], Self::expression)?)
            }
            _ => {
                let help = self.sees("[").then_some("a list names its type, as in `list int [1, 2]`");
                return Err(self.unexpected("an expression").maybe_help(help));
            }
        };
        Ok(self.finish(token.span, kind))
    }

    fn after_name(&mut self) -> Parsed<ExpressionKind<'s>> {
        let name = self.name("a name")?;
        Ok(if self.sees("(") {
            ExpressionKind::Call(name, self.bracketed(["(", ")"], Self::expression)?)
        } else if self.accept(":") {
            ExpressionKind::Access(name, self.parenthesised(Self::element)?)
        } else {
            ExpressionKind::Variable(name)
        })
    }

    fn parenthesised<T>(&mut self, parse: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (open, inner) = (self.expect("(")?, parse(self)?);
        self.close(open, ")")?;
        Ok(inner)
    }

    /// The digits of an integer, whose sign has been read.
    pub(super) fn integer(&mut self, negative: bool) -> Parsed<i64> {
        if self.peek().kind != Kind::Integer {
            return Err(self.unexpected("an integer"));
        }
        let token = self.advance();
        let value = self.spelling(token).parse::<i64>().ok().map(|it| if negative { -it } else { it });
        value.filter(|value| FINITE.contains(value)).ok_or_else(|| {
            let help = format!("an `int` goes from {} to {}", FINITE.start(), FINITE.end());
            Problem::error(token.span, "this integer is too large").help(help)
        })
    }

    fn string(&mut self) -> Parsed<String> {
        let token = self.advance();
        let (quoted, mut text) = (self.spelling(token), String::new());
        let mut characters = quoted[..quoted.len() - 1].char_indices().skip(1);
        while let Some((at, character)) = characters.next() {
            let refuse = |length, message| Problem::error(token.span.part(at, length), message);
            text.push(match character {
                '\0' => return Err(refuse(1, "a string cannot hold U+0000")),
                '\\' => match characters.next().map_or('\\', |(_, escaped)| escaped) {
                    'n' => '\n',
                    'r' => '\r',
                    'f' => '\x0c',
                    't' => '\t',
                    'b' => '\x08',
                    same @ ('"' | '\\') => same,
                    other => {
                        let problem = refuse(1 + other.len_utf8(), "this is not an escape");
                        return Err(problem.help(r#"the escapes are \n, \r, \f, \t, \b, \" and \\"#));
                    }
                },
                _ => character,
            });
        }
        Ok(text)
    }
}
