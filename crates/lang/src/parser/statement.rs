//! Definitions and statements.

use blastoff_source::{Descend, Problem, Span};

use super::{Parsed, Parser};
use crate::ast::{Expr, ExprKind, File, Function, Name, Number, Semiring, Statement, returns};
use crate::lexer::Kind;

/// The words that begin a definition.
#[derive(Clone, Copy)]
enum Definition {
    Function,
    Import,
    Semiring,
}

impl Parser<'_> {
    pub(super) fn file(&mut self) -> File {
        let mut file = File::default();
        while self.peek().kind != Kind::End {
            self.recovering(|parser| match parser.definition() {
                Some(Definition::Function) => parser.function(&mut file.functions),
                Some(Definition::Import) => parser.import().map(|it| file.imports.push(it)),
                Some(Definition::Semiring) => parser.semiring().map(|it| file.semirings.push(it)),
                None => parser.statement(&mut file.statements),
            });
        }
        file
    }

    fn definition(&self) -> Option<Definition> {
        match (self.spelling(self.peek()), self.ahead(1).kind) {
            ("def", _) => Some(Definition::Function),
            ("import", Kind::Text | Kind::Name) => Some(Definition::Import),
            ("semiring", Kind::Name) => Some(Definition::Semiring),
            _ => None,
        }
    }

    /// Appends a function, even if its body is never closed.
    fn function(&mut self, into: &mut Vec<Function>) -> Parsed<()> {
        let keyword = self.advance().span;
        let name = self.name("the function's name")?;
        let open = self.expect("(")?;
        let parameters = self.list(open, ")", |parser| parser.name("a parameter's name"))?;
        let mut body = Vec::new();
        let closed = self.nested(|parser| parser.block(&mut body));
        let results = returns(&body).first().map_or(1, |&(_, count)| count);
        into.push(Function { name, parameters, body, results, span: self.since(keyword) });
        closed
    }

    fn import(&mut self) -> Parsed<Name> {
        self.advance();
        if self.peek().kind != Kind::Text {
            return Err(self
                .unexpected("a path in quotes")
                .help("write `import 'graph';` or `import 'file.bl';`"));
        }
        let path = self.advance();
        self.expect(";")?;
        let quoted = self.spelling(path);
        Ok(Name { text: quoted[1..quoted.len() - 1].into(), span: path.span })
    }

    fn semiring(&mut self) -> Parsed<Semiring> {
        self.advance();
        let name = self.name("the semiring's name")?;
        let open = self.expect("(")?;
        let parts = self.list(open, ")", Self::expression)?;
        let [plus, times, zero, one] = parts.as_slice() else {
            let message = format!("a semiring has 4 parts, but this has {}", parts.len());
            return Err(Problem::error(self.since(open), message).help("they are `(plus, times, zero, one)`"));
        };
        let (plus, times) = (function_name(plus)?, function_name(times)?);
        let (zero, one) = (constant(zero)?, constant(one)?);
        self.expect(";")?;
        Ok(Semiring { name, plus, times, zero, one })
    }

    fn block(&mut self, into: &mut Vec<Statement>) -> Parsed<()> {
        let open = self.expect("{")?;
        while !self.accept("}") {
            let begins_function =
                self.sees("def") && self.text[..self.peek().span.range().start].ends_with('\n');
            if self.peek().kind == Kind::End || begins_function {
                return Err(Problem::error(open, "this `{` is never closed"));
            }
            self.recovering(|parser| parser.statement(into));
        }
        Ok(())
    }

    /// The statement under an `if`, an `else` or a loop.
    fn body(&mut self) -> Parsed<Vec<Statement>> {
        let mut body = Vec::new();
        if self.sees("{") { self.block(&mut body) } else { self.statement(&mut body) }?;
        Ok(body)
    }

    /// Appends what one statement comes to: nothing for `;`, and perhaps several for a block or a `for`.
    fn statement(&mut self, into: &mut Vec<Statement>) -> Parsed<()> {
        let first = self.peek();
        if self.definition().is_some() {
            let message = format!("`{}` is allowed only at the top level", self.spelling(first));
            return Err(Problem::error(first.span, message).help("is a `}` missing before it?"));
        }
        self.nested(|parser| {
            let statement = match first.kind {
                Kind::Symbol("{") => return parser.block(into),
                Kind::Symbol("if") => Some(parser.conditional()?),
                Kind::Symbol("while") => Some(parser.while_loop()?),
                Kind::Symbol("for") => Some(parser.for_loop(into)?),
                Kind::Symbol("else") => {
                    return Err(Problem::error(first.span, "this `else` follows no `if`"));
                }
                Kind::Symbol("}") => return Err(parser.unexpected("a statement")),
                _ => parser.simple_statement()?,
            };
            into.extend(statement);
            Ok(())
        })
    }

    /// A statement that ends in `;`.
    fn simple_statement(&mut self) -> Parsed<Option<Statement>> {
        let first = self.peek();
        let statement = if self.accept("break") {
            Some(Statement::Break(first.span))
        } else if self.accept("continue") {
            Some(Statement::Continue(first.span))
        } else if self.accept("return") {
            let values = if self.sees(";") { Vec::new() } else { self.several(Self::expression)? };
            Some(Statement::Return(first.span, values))
        } else if first.kind == Kind::Name && self.ahead(1).kind == Kind::Symbol(",") {
            Some(self.unpacking()?)
        } else if first.kind == Kind::Semiring {
            self.advance();
            Some(Statement::Use(Name { text: self.spelling(first)[1..].into(), span: first.span }))
        } else {
            self.expression_before(";")?.map(Statement::Expression)
        };
        self.expect(";")?;
        Ok(statement)
    }

    /// `a, b = f(x)`.
    fn unpacking(&mut self) -> Parsed<Statement> {
        let variables = self.several(|parser| parser.name("a variable"))?;
        self.expect("=").map_err(|problem| problem.help("several results are taken by `a, b = f(x);`"))?;
        let call = self.expression()?;
        if !matches!(call.kind, ExprKind::Call { .. }) || self.sees(",") {
            let problem =
                Problem::error(call.span, "several variables need one call of a function on their right");
            return Err(problem.help("any other assignment has one variable on its left"));
        }
        Ok(Statement::Unpack { variables, call })
    }

    fn expression_before(&mut self, end: &'static str) -> Parsed<Option<Expr>> {
        if self.sees(end) { Ok(None) } else { self.expression().map(Some) }
    }

    /// A keyword and the condition after it.
    fn header(&mut self) -> Parsed<(Span, Expr)> {
        let keyword = self.advance().span;
        let open = self.expect("(").map_err(|problem| problem.help("a condition goes in parentheses"))?;
        let condition = self.expression()?;
        self.close(open, ")")?;
        Ok((keyword, condition))
    }

    fn conditional(&mut self) -> Parsed<Statement> {
        let (_, condition) = self.header()?;
        let consequent = self.body()?;
        let alternative = if self.accept("else") { self.body()? } else { Vec::new() };
        Ok(Statement::If { condition, consequent, alternative })
    }

    fn while_loop(&mut self) -> Parsed<Statement> {
        let (keyword, condition) = self.header()?;
        Ok(Statement::Loop { keyword, condition, body: self.body()?, step: None })
    }

    /// Appends the loop's first part to `before`, and gives the rest.
    fn for_loop(&mut self, before: &mut Vec<Statement>) -> Parsed<Statement> {
        let form = |problem: Problem| problem.help("a loop is written `for (i = 0; i < n; i++)`");
        let keyword = self.advance().span;
        let open = self.expect("(").map_err(form)?;
        before.extend(self.expression_before(";")?.map(Statement::Expression));
        self.expect(";").map_err(form)?;
        if self.sees(";") {
            return Err(self.unexpected("a condition").help("a loop with no end is `while (1)`"));
        }
        let condition = self.expression()?;
        self.expect(";").map_err(form)?;
        let step = self.expression_before(")")?;
        self.close(open, ")")?;
        Ok(Statement::Loop { keyword, condition, body: self.body()?, step })
    }
}

fn function_name(part: &Expr) -> Parsed<Name> {
    let name = part.as_variable().map(|text| Name { text: text.into(), span: part.span });
    name.ok_or_else(|| Problem::error(part.span, "a semiring's plus and times must be names of functions"))
}

fn constant(part: &Expr) -> Parsed<Number> {
    match (&part.kind, part.as_negated_number()) {
        (ExprKind::Number(number), _) => Ok(*number),
        (_, Some(Number::Integer(value))) => Ok(Number::Integer(-value)),
        (_, Some(Number::Float(value))) => Ok(Number::Float(-value)),
        _ => Err(Problem::error(part.span, "a semiring's zero and one must be numeric constants")
            .help("write them as `0`, `1.0` or `-inf`")),
    }
}
