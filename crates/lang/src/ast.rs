//! The syntax tree.
//!
//! A run of left-associative operators is one flat [`ExprKind::Chain`], so the depth of a tree is bounded by
//! the parser's nesting limit however long its expressions are, and every walk over it may recurse.

use blastoff_dialects::blastoff::{Binary, Unary};
use blastoff_source::Span;

/// One parsed file.
#[derive(Debug, Default)]
pub(crate) struct File {
    /// The quoted paths, without their quotes.
    pub(crate) imports: Vec<Name>,
    pub(crate) functions: Vec<Function>,
    pub(crate) semirings: Vec<Semiring>,
    pub(crate) statements: Vec<Statement>,
    pub(crate) groupings: Vec<Grouping>,
}

/// Arithmetic and `:` with no brackets between them, as in `5 * n : 1`, which is easily misread.
#[derive(Clone, Debug)]
pub(crate) struct Grouping {
    /// All of the expression.
    pub(crate) span: Span,
    /// Its operators, each with its mark.
    pub(crate) operators: Vec<(Operator, Span)>,
    /// What to tell the author if it goes wrong: how it would be written for `:` to come last.
    pub(crate) hint: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Name>,
    pub(crate) body: Vec<Statement>,
    /// How many results it gives, going by its first `return`.
    pub(crate) results: usize,
    /// From `def` to the last token of the body.
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Semiring {
    pub(crate) name: Name,
    pub(crate) plus: Name,
    pub(crate) times: Name,
    pub(crate) zero: Number,
    pub(crate) one: Number,
}

/// Braces open no scope, so the parser splices each block into the list that holds it.
#[derive(Debug)]
pub(crate) enum Statement {
    Expression(Expr),
    /// `a, b = f(x);`. The expression is a call.
    Unpack {
        variables: Vec<Name>,
        call: Expr,
    },
    If {
        condition: Expr,
        consequent: Vec<Statement>,
        alternative: Vec<Statement>,
    },
    /// A `while`, or a `for` after its first part.
    Loop {
        keyword: Span,
        condition: Expr,
        body: Vec<Statement>,
        step: Option<Expr>,
    },
    Break(Span),
    Continue(Span),
    Return(Span, Vec<Expr>),
    /// `#name;`, with the name after the `#`.
    Use(Name),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    /// All of the expression.
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Number(Number),
    Text(String),
    /// Its edges are sorted and distinct.
    Graph {
        size: i64,
        edges: Vec<(i64, i64)>,
    },
    Literal {
        rows: usize,
        columns: usize,
        entries: Vec<Expr>,
    },
    Variable(String),
    /// A lone `:`, which stands only as a part of a selection.
    EveryIndex,
    Select {
        source: Box<Expr>,
        parts: Vec<Expr>,
        mark: Span,
    },
    Unary {
        operator: Unary,
        operand: Box<Expr>,
        mark: Span,
    },
    /// Applies each link in turn to the value so far.
    Chain {
        first: Box<Expr>,
        links: Vec<Link>,
    },
    Call {
        callee: Name,
        arguments: Vec<Expr>,
    },
    Assign(Box<Assignment>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Integer(i64),
    Float(f64),
}

/// An infix operator and its right operand.
#[derive(Debug)]
pub(crate) struct Link {
    pub(crate) operator: Operator,
    pub(crate) mark: Span,
    pub(crate) operand: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Binary(Binary),
    Power,
    Convolve,
    And,
    Or,
}

impl Operator {
    pub(crate) fn from_sign(sign: &str) -> Option<Self> {
        match sign {
            "^" => Some(Self::Power),
            "~" => Some(Self::Convolve),
            "&&" => Some(Self::And),
            "||" => Some(Self::Or),
            _ => Binary::from_sign(sign).map(Self::Binary),
        }
    }

    /// Whether the right operand is evaluated only for some values of the left one.
    pub(crate) fn short_circuits(self) -> bool {
        matches!(self, Self::And | Self::Or)
    }
}

/// `variable[parts] operator= value`, where the selection and the operator may be left out.
#[derive(Debug)]
pub(crate) struct Assignment {
    pub(crate) variable: Name,
    /// Empty if the variable is assigned as a whole.
    pub(crate) parts: Vec<Expr>,
    /// The variable with its selection.
    pub(crate) target: Span,
    pub(crate) operator: Option<Operator>,
    pub(crate) mark: Span,
    pub(crate) value: Expr,
}

/// The keyword of each `return` among some statements, and how many results it gives. A bare one gives `[]`.
pub(crate) fn returns(statements: &[Statement]) -> Vec<(Span, usize)> {
    let mut found = Vec::new();
    for statement in statements {
        statement.walk(&mut |inner| {
            if let Statement::Return(keyword, values) = inner {
                found.push((*keyword, values.len().max(1)));
            }
        });
    }
    found
}

impl Statement {
    /// Visits this statement and all that it holds.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        visit(self);
        match self {
            Self::If { consequent, alternative, .. } => {
                consequent.iter().chain(alternative).for_each(|inner| inner.walk(visit));
            }
            Self::Loop { body, .. } => body.iter().for_each(|inner| inner.walk(visit)),
            _ => {}
        }
    }

    /// Visits the variables that take the results of a call, in this statement and in all that it holds.
    pub(crate) fn walk_unpacked<'a>(&'a self, visit: &mut impl FnMut(&'a Name)) {
        self.walk(&mut |statement| {
            if let Self::Unpack { variables, .. } = statement {
                variables.iter().for_each(&mut *visit);
            }
        });
    }

    /// Visits every expression in this statement and in all that it holds.
    pub(crate) fn walk_expressions<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.walk(&mut |statement| match statement {
            Self::Expression(own) | Self::If { condition: own, .. } | Self::Unpack { call: own, .. } => {
                own.walk(visit);
            }
            Self::Return(_, values) => values.iter().for_each(|value| value.walk(visit)),
            Self::Loop { condition, step, .. } => {
                condition.walk(visit);
                step.iter().for_each(|step| step.walk(visit));
            }
            _ => {}
        });
    }
}

impl Expr {
    /// Visits the expressions directly inside this one, from left to right.
    pub(crate) fn each_child<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        match &self.kind {
            ExprKind::Number(_)
            | ExprKind::Text(_)
            | ExprKind::Graph { .. }
            | ExprKind::Variable(_)
            | ExprKind::EveryIndex => {}
            ExprKind::Literal { entries: all, .. } | ExprKind::Call { arguments: all, .. } => {
                all.iter().for_each(visit);
            }
            ExprKind::Unary { operand, .. } => visit(operand),
            ExprKind::Select { source, parts, .. } => {
                visit(source);
                parts.iter().for_each(visit);
            }
            ExprKind::Chain { first, links } => {
                visit(first);
                links.iter().for_each(|link| visit(&link.operand));
            }
            ExprKind::Assign(assignment) => {
                assignment.parts.iter().chain([&assignment.value]).for_each(visit)
            }
        }
    }

    /// Visits all that is inside this expression, and then the expression.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.each_child(&mut |child| child.walk(visit));
        visit(self);
    }

    /// The name of this variable, if it is a plain one.
    pub(crate) fn as_variable(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Variable(name) => Some(name),
            _ => None,
        }
    }

    /// The variable that this expression itself assigns as a whole.
    pub(crate) fn assigned_variable(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Assign(assignment) if assignment.parts.is_empty() => Some(&assignment.variable.text),
            _ => None,
        }
    }

    /// The literal under this `-`, if it is a negated literal.
    pub(crate) fn as_negated_number(&self) -> Option<Number> {
        match &self.kind {
            ExprKind::Unary { operator: Unary::Negate, operand, .. } => match operand.kind {
                ExprKind::Number(number) => Some(number),
                _ => None,
            },
            _ => None,
        }
    }
}
