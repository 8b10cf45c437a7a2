//! Functions, types and statements.

use blastoff_source::{Descend, Problem};

use super::{Parsed, Parser};
use crate::lexer::Kind;
use crate::syntax::{Block, Declaration, For, Function, Statement, TypeName};
use crate::types::Type;

impl<'s> Parser<'s> {
    /// What follows `func`.
    pub(super) fn function(&mut self) -> Parsed<Function<'s>> {
        let name = self.name("the name of a function")?;
        let parameters =
            self.bracketed(["(", ")"], |parser| Ok((parser.type_name()?, parser.name("a parameter")?)))?;
        if self.simple_type().is_some() || self.sees("->") || self.sees(":") {
            return Err(self.unexpected("`{`").help("a result is written as in `func f() return int { }`"));
        }
        let result = if self.accept("return") { Some(self.type_name()?) } else { None };
        Ok(Function { name, parameters, result, body: self.block()? })
    }

    /// The type that the next token names.
    fn simple_type(&self) -> Option<Type> {
        let Kind::Symbol(symbol) = self.peek().kind else { return None };
        Some(match symbol {
            "bool" => Type::Bool,
            "int" => Type::Int,
            "string" => Type::String,
            "node" => Type::Node,
            "edge" => Type::Edge,
            "graph" => Type::Graph,
            _ => return None,
        })
    }

    pub(super) fn type_name(&mut self) -> Parsed<TypeName<'s>> {
        let mut ty = self.simple_type().ok_or_else(|| self.unexpected("a type"))?;
        let start = self.advance().span;
        let named_node =
            if ty == Type::Node && self.accept(":") { Some(self.name("a named node")?) } else { None };
        self.nested(|parser| {
            while parser.accept("list") {
                parser.deepen()?;
                ty = ty.list();
            }
            Ok(TypeName { ty, named_node, span: parser.since(start) })
        })
    }

    fn block(&mut self) -> Parsed<Block<'s>> {
        let mut block = Block::default();
        self.braced(|parser| {
            if parser.simple_type().is_none() {
                return parser.statement().map(|statement| block.statements.push(statement));
            }
            let declaration = parser.declaration()?;
            if !block.statements.is_empty() {
                let problem = Problem::error(declaration.ty.span, "this declaration follows a statement");
                parser.problems.push(problem.help("variables are declared at the start of their block"));
            }
            block.declarations.push(declaration);
            Ok(())
        })?;
        Ok(block)
    }

    fn declaration(&mut self) -> Parsed<Declaration<'s>> {
        let (ty, names) = (self.type_name()?, self.several(|parser| parser.name("a variable"))?);
        let help = match self.peek().kind {
            Kind::Symbol("=") => Some("a declaration gives no value: assign one in a statement after it"),
            Kind::Symbol("{") => Some("a graph is declared outside all functions"),
            _ => None,
        };
        self.expect(";").map_err(|problem| problem.maybe_help(help))?;
        Ok(Declaration { ty, names })
    }

    fn statement(&mut self) -> Parsed<Statement<'s>> {
        let start = self.peek().span;
        let statement = if self.accept("if") {
            return self.choice();
        } else if self.accept("while") {
            return Ok(Statement::While { condition: self.expression()?, body: self.block()? });
        } else if self.accept("for") {
            return self.iteration();
        } else if self.sees("{") {
            return self.block().map(Statement::Block);
        } else if self.peek().kind == Kind::Name && self.ahead(1).kind == Kind::Symbol("{") {
            return self.graph_scope().map(Statement::Graph);
        } else if self.sees("del") || self.ahead(2).kind == Kind::Symbol("->") && self.sees_pattern() {
            let problem = Problem::error(start, "a graph can be changed only in its scope");
            return Err(problem.help("put this in braces after the graph's name, as in `G { a likes-> b; }`"));
        } else if self.accept("return") {
            let value = if self.sees(";") { None } else { Some(self.expression()?) };
            Statement::Return { value, span: self.since(start) }
        } else {
            let (mut targets, mut value) = (Vec::new(), self.expression()?);
            while self.accept("=") {
                targets.push(std::mem::replace(&mut value, self.expression()?));
            }
            Statement::Assign { targets, value }
        };
        self.expect(";")?;
        Ok(statement)
    }

    /// What follows `if`.
    fn choice(&mut self) -> Parsed<Statement<'s>> {
        let condition = self.expression()?;
        if self.sees("=") {
            return Err(self.unexpected("`{`").help("values are compared by `==`"));
        }
        let (then, mut otherwise) = (self.block()?, Block::default());
        if self.accept("else") {
            if self.accept("if") {
                otherwise.statements.push(self.nested(Self::choice)?);
            } else {
                otherwise = self.block()?;
            }
        }
        Ok(Statement::If { condition, then, otherwise })
    }

    /// What follows `for`.
    fn iteration(&mut self) -> Parsed<Statement<'s>> {
        let (ty, variable) = (self.type_name()?, self.name("a variable")?);
        self.expect("in")?;
        let pattern = if self.sees_pattern() { Some(self.pattern()?) } else { None };
        if pattern.is_some() {
            let help = "a pattern is followed by `in` and the graph or list to search";
            self.expect("in").map_err(|problem| problem.help(help))?;
        }
        let (source, body) = (self.expression()?, self.block()?);
        Ok(Statement::For(Box::new(For { ty, variable, pattern, source, body })))
    }
}
