//! A program as it is written.

use blastoff_source::Span;

use crate::types::Type;

#[derive(Clone, Copy)]
pub(crate) struct Name<'s> {
    pub(crate) text: &'s str,
    pub(crate) span: Span,
}

pub(crate) struct File<'s> {
    pub(crate) named_nodes: Vec<NamedNode<'s>>,
    pub(crate) graphs: Vec<GraphScope<'s>>,
    pub(crate) functions: Vec<Function<'s>>,
    pub(crate) end: Span,
}

/// `node name = asked in pattern;`
pub(crate) struct NamedNode<'s> {
    pub(crate) name: Name<'s>,
    pub(crate) asked: Name<'s>,
    pub(crate) pattern: Pattern<'s>,
}

/// A chain of nodes, with a label between each two.
pub(crate) struct Pattern<'s> {
    pub(crate) nodes: Vec<Name<'s>>,
    pub(crate) labels: Vec<Name<'s>>,
    pub(crate) properties: Vec<Property<'s>>,
    pub(crate) span: Span,
}

/// One `name = value` after a `where`.
#[derive(Clone, Copy)]
pub(crate) struct Property<'s> {
    pub(crate) name: &'s str,
    pub(crate) value: i64,
}

/// `graph { changes }`
pub(crate) struct GraphScope<'s> {
    pub(crate) graph: Name<'s>,
    pub(crate) changes: Vec<Change<'s>>,
}

pub(crate) struct Change<'s> {
    pub(crate) elements: Vec<Element<'s>>,
    pub(crate) action: Action<'s>,
    pub(crate) span: Span,
}

#[derive(Clone)]
pub(crate) enum Action<'s> {
    /// Makes the elements that do not exist, and gives these properties to all.
    Declare(Vec<Property<'s>>),
    Delete,
}

pub(crate) enum Element<'s> {
    Node(Name<'s>),
    Edge { from: Name<'s>, label: Name<'s>, to: Name<'s> },
}

#[derive(Clone)]
pub(crate) struct TypeName<'s> {
    pub(crate) ty: Type,
    /// What follows `node:`.
    pub(crate) named_node: Option<Name<'s>>,
    pub(crate) span: Span,
}

pub(crate) struct Declaration<'s> {
    pub(crate) ty: TypeName<'s>,
    pub(crate) names: Vec<Name<'s>>,
}

pub(crate) struct Function<'s> {
    pub(crate) name: Name<'s>,
    pub(crate) parameters: Vec<(TypeName<'s>, Name<'s>)>,
    pub(crate) result: Option<TypeName<'s>>,
    pub(crate) body: Block<'s>,
}

#[derive(Default)]
pub(crate) struct Block<'s> {
    pub(crate) declarations: Vec<Declaration<'s>>,
    pub(crate) statements: Vec<Statement<'s>>,
}

pub(crate) enum Statement<'s> {
    /// `a = b = value;`, or with no targets `value;`.
    Assign {
        targets: Vec<Expression<'s>>,
        value: Expression<'s>,
    },
    Return {
        value: Option<Expression<'s>>,
        span: Span,
    },
    If {
        condition: Expression<'s>,
        then: Block<'s>,
        otherwise: Block<'s>,
    },
    While {
        condition: Expression<'s>,
        body: Block<'s>,
    },
    For(Box<For<'s>>),
    Graph(GraphScope<'s>),
    Block(Block<'s>),
}

/// `for ty variable in pattern in source body`
pub(crate) struct For<'s> {
    pub(crate) ty: TypeName<'s>,
    pub(crate) variable: Name<'s>,
    pub(crate) pattern: Option<Pattern<'s>>,
    pub(crate) source: Expression<'s>,
    pub(crate) body: Block<'s>,
}

pub(crate) struct Expression<'s> {
    pub(crate) kind: ExpressionKind<'s>,
    pub(crate) span: Span,
}

pub(crate) enum ExpressionKind<'s> {
    Bool(bool),
    Integer(i64),
    String(String),
    Infinity,
    Nil(TypeName<'s>),
    Variable(Name<'s>),
    Negate(Box<Expression<'s>>),
    Not(Box<Expression<'s>>),
    Binary(Operator, Box<[Expression<'s>; 2]>),
    Property(Box<Expression<'s>>, Name<'s>),
    Call(Name<'s>, Vec<Expression<'s>>),
    List(TypeName<'s>, Vec<Expression<'s>>),
    /// `graph:(element)`
    Access(Name<'s>, Element<'s>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Operator {
    /// Each operator, with its spelling and how tightly it binds.
    pub(crate) const ALL: [(Self, &'static str, u8); 12] = [
        (Self::Or, "or", 1),
        (Self::And, "and", 2),
        (Self::Equal, "==", 3),
        (Self::Unequal, "!=", 3),
        (Self::Less, "<", 4),
        (Self::AtMost, "<=", 4),
        (Self::Greater, ">", 4),
        (Self::AtLeast, ">=", 4),
        (Self::Add, "+", 5),
        (Self::Subtract, "-", 5),
        (Self::Multiply, "*", 6),
        (Self::Divide, "/", 6),
    ];

    pub(crate) fn spelling(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}
