//! Expressions, from the loosest operator to the tightest.

use blastoff_dialects::blastoff::{Binary, Unary};
use blastoff_source::{Descend, Problem, Span};

use super::grouping::Infix;
use super::{Parsed, Parser, reserved};
use crate::ast::{Assignment, Expr, ExprKind, Link, Name, Number, Operator};
use crate::lexer::Kind;

/// The precedence of an infix operator: the higher, the tighter.
fn precedence(sign: &str) -> Option<u8> {
    Some(match sign {
        "||" => OR,
        "&&" => 2,
        "<" | "<=" | ">" | ">=" | "==" | "!=" => 3,
        ".<" | ".<=" | ".>" | ".>=" | ".==" | ".!=" => 4,
        "+" | "-" | ".+" | ".-" => SUM,
        "*" | "@" | "~" | "/" | ".*" | "./" => 6,
        ":" => STACK,
        _ => return None,
    })
}

const OR: u8 = 1;
pub(super) const SUM: u8 = 5;
pub(super) const STACK: u8 = 7;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.assignment(OR)
    }

    /// An assignment, or infix operators of at least the precedence `loosest`.
    fn assignment(&mut self, loosest: u8) -> Parsed<Expr> {
        self.nested(|parser| {
            let (start, outer) = (parser.position(), parser.infixes.len());
            let target = parser.chain(loosest);
            let (infixes, target) = (parser.infixes.split_off(outer), target?);
            parser.note_groupings(&infixes, start..parser.position());
            let Kind::Symbol(sign) = parser.peek().kind else { return Ok(target) };
            let operator = match sign {
                "=" => None,
                "++" => Some(Operator::Binary(Binary::DotAdd)),
                "--" => Some(Operator::Binary(Binary::DotSubtract)),
                "+=" | "-=" | "*=" | "/=" | "@=" | "~=" | "^=" | ":=" => Operator::from_sign(&sign[..1]),
                _ => return Ok(target),
            };
            let (mark, target_span) = (parser.advance().span, target.span);
            let (variable, parts) = place(target, sign)?;
            let value = match sign {
                "++" | "--" => Expr { kind: ExprKind::Number(Number::Integer(1)), span: mark },
                _ => parser.assignment(loosest)?,
            };
            let assignment = Assignment { variable, parts, target: target_span, operator, mark, value };
            Ok(Expr { kind: ExprKind::Assign(Box::new(assignment)), span: parser.since(target_span) })
        })
    }

    /// The infix operator that comes next, its precedence, and how many tokens it takes.
    fn infix(&self) -> Option<(Operator, u8, usize)> {
        let (sign, length) = match (self.peek().kind, self.ahead(1).kind) {
            // `||` is two tokens, because it also opens and closes two sizes at once.
            (Kind::Symbol("|"), Kind::Symbol("|")) => ("||", 2),
            (Kind::Symbol(sign), _) => (sign, 1),
            _ => return None,
        };
        Some((Operator::from_sign(sign)?, precedence(sign)?, length))
    }

    fn chain(&mut self, loosest: u8) -> Parsed<Expr> {
        let start = self.peek().span;
        let first = self.prefixed()?;
        let mut links = Vec::new();
        while let Some((operator, precedence, length)) = self.infix().filter(|&(_, it, _)| it >= loosest) {
            let mark = self.peek().span.to(self.ahead(length - 1).span);
            let first = self.position();
            self.infixes.push(Infix { operator, precedence, start: first, end: first + length });
            self.skip(length);
            links.push(Link { operator, mark, operand: self.nested(|parser| parser.chain(precedence + 1))? });
        }
        if links.is_empty() {
            return Ok(first);
        }
        Ok(Expr { kind: ExprKind::Chain { first: Box::new(first), links }, span: self.since(start) })
    }

    fn prefixed(&mut self) -> Parsed<Expr> {
        let operator = match self.peek().kind {
            Kind::Symbol(sign) => Unary::from_sign(sign),
            _ => None,
        };
        let Some(operator) = operator else { return self.postfixed() };
        let mark = self.advance().span;
        let operand = Box::new(self.nested(Self::prefixed)?);
        Ok(Expr { kind: ExprKind::Unary { operator, operand, mark }, span: self.since(mark) })
    }

    fn postfixed(&mut self) -> Parsed<Expr> {
        let start = self.peek().span;
        let value = self.primary()?;
        self.deepening(|parser| parser.postfixes(start, value))
    }

    /// Applies the selections, transposes and powers that follow a value, which begins at `start`.
    fn postfixes(&mut self, start: Span, mut value: Expr) -> Parsed<Expr> {
        while self.sees("[") || self.sees("^") {
            self.deepen()?;
            let sign = self.advance();
            let kind = if sign.kind == Kind::Symbol("[") {
                self.selection(value, sign.span)?
            } else if self.accept("T") {
                let mark = self.since(sign.span);
                ExprKind::Unary { operator: Unary::Transpose, operand: Box::new(value), mark }
            } else {
                self.power(value, sign.span)?
            };
            value = Expr { kind, span: self.since(start) };
        }
        Ok(value)
    }

    fn selection(&mut self, source: Expr, open: Span) -> Parsed<ExprKind> {
        let parts = self.list(open, "]", Self::part)?;
        if !matches!(parts.len(), 1 | 2 | 4) {
            let message = format!("a selection has 1, 2 or 4 parts, but this has {}", parts.len());
            let help = "write `M[rows]`, `M[rows, columns]` or `M[rows, columns, height, width]`";
            return Err(Problem::error(self.since(open), message).help(help));
        }
        if let Some(colon) =
            parts.iter().find(|part| parts.len() == 4 && matches!(part.kind, ExprKind::EveryIndex))
        {
            let problem = Problem::error(colon.span, "`:` cannot stand in a selection of blocks");
            return Err(problem.help("write `M[rows, :]`, or list the corners of the blocks"));
        }
        let mark = self.since(if source.as_variable().is_some() { source.span } else { open });
        Ok(ExprKind::Select { source: Box::new(source), parts, mark })
    }

    /// One part of a selection.
    fn part(&mut self) -> Parsed<Expr> {
        if self.sees(":") && matches!(self.ahead(1).kind, Kind::Symbol("," | "]")) {
            return Ok(Expr { kind: ExprKind::EveryIndex, span: self.advance().span });
        }
        self.expression()
    }

    fn power(&mut self, base: Expr, mark: Span) -> Parsed<ExprKind> {
        let link = Link { operator: Operator::Power, mark, operand: self.nested(Self::exponent)? };
        Ok(ExprKind::Chain { first: Box::new(base), links: vec![link] })
    }

    /// Powers group to the right, but a selection or a `^T` after an exponent applies to the whole power.
    fn exponent(&mut self) -> Parsed<Expr> {
        let start = self.peek().span;
        let kind = if self.accept("-") {
            let operand = Box::new(self.nested(Self::exponent)?);
            ExprKind::Unary { operator: Unary::Negate, operand, mark: start }
        } else {
            let base = self.primary()?;
            if !self.sees("^") || self.ahead(1).kind == Kind::Symbol("T") {
                return Ok(base);
            }
            let mark = self.advance().span;
            self.power(base, mark)?
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let first = self.peek();
        let kind = match first.kind {
            Kind::Integer => ExprKind::Number(Number::Integer(self.integer()?)),
            Kind::Float | Kind::Symbol("inf") => ExprKind::Number(Number::Float(self.float()?)),
            Kind::Text => ExprKind::Text(self.quoted_text()?),
            Kind::Name => self.variable_or_call()?,
            Kind::Symbol("[") => self.bracketed()?,
            Kind::Symbol("{") => self.graph("}")?,
            Kind::Symbol("(") => {
                self.advance();
                let inner = self.expression()?;
                self.close(first.span, ")")?;
                return Ok(inner);
            }
            Kind::Symbol("|") => {
                self.advance();
                let operand = Box::new(self.assignment(OR + 1)?);
                let mark = first.span.to(self.close(first.span, "|")?);
                ExprKind::Unary { operator: Unary::Size, operand, mark }
            }
            Kind::Symbol("T") => return Err(reserved(first.span, "T")),
            Kind::Symbol(next)
                if matches!((self.spelling(self.previous()), next), ("[" | ",", ":") | (":", "]" | ",")) =>
            {
                let help = "`M[i, :]` is a whole row, and the indices from a up to b are `range(a, b)`";
                return Err(self.unexpected("an expression").help(help));
            }
            Kind::Symbol("*") if self.previous().kind == Kind::Symbol("*") => {
                return Err(self.unexpected("an expression").help("a matrix power is `A^k`"));
            }
            _ => return Err(self.unexpected("an expression")),
        };
        Ok(Expr { kind, span: self.since(first.span) })
    }

    fn variable_or_call(&mut self) -> Parsed<ExprKind> {
        let name = self.name("a name")?;
        if !self.sees("(") {
            return Ok(ExprKind::Variable(name.text));
        }
        let open = self.advance().span;
        Ok(ExprKind::Call { callee: name, arguments: self.list(open, ")", Self::expression)? })
    }
}

/// The variable on the left of an assignment, and the parts of its selection.
fn place(target: Expr, sign: &str) -> Parsed<(Name, Vec<Expr>)> {
    let span = target.span;
    let (base, parts) = match target.kind {
        ExprKind::Select { source, parts, .. } => (*source, parts),
        _ => (target, Vec::new()),
    };
    let help = match base.kind {
        ExprKind::Variable(text) => return Ok((Name { text, span: base.span }, parts)),
        ExprKind::Select { .. } => "an entry is written by `M[row, column] = x`",
        ExprKind::Call { .. } => "an entry is selected with square brackets, as in `v[i] = x`",
        ExprKind::Literal { .. } => "several results are taken by `a, b = f(x);`",
        _ if sign == "=" => "to compare, write `==`",
        _ => "give it a name first",
    };
    Err(Problem::error(span, format!("`{sign}` needs a variable, or a selection of one, on its left"))
        .help(help))
}
