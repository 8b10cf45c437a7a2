//! A program that has passed the checks. Its names are resolved, and its types agree.

use blastoff_source::Span;
use rustc_hash::FxHashSet;

pub(crate) use crate::syntax::{Action, Operator, Property};
use crate::types::Type;

/// The place of a string in [`Program::strings`].
#[derive(Clone, Copy)]
pub(crate) struct StringId(pub(crate) usize);

/// The place of a function in [`Program::functions`].
#[derive(Clone, Copy)]
pub(crate) struct FunctionId(pub(crate) usize);

/// The place of a variable in [`Function::variables`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct VariableId(pub(crate) usize);

pub(crate) struct Program<'s> {
    /// Each distinct string literal, label and name of a node. The first is the empty string.
    pub(crate) strings: Vec<String>,
    /// The declaration of each graph.
    pub(crate) graphs: Vec<GraphScope<'s>>,
    pub(crate) named_nodes: Vec<Pattern<'s>>,
    pub(crate) functions: Vec<Function<'s>>,
    pub(crate) main: FunctionId,
    /// Whether there is any `del`.
    pub(crate) deletes: bool,
    /// The properties of edges that an expression or a pattern names. No other can be read.
    pub(crate) edge_properties: FxHashSet<&'s str>,
}

pub(crate) struct Function<'s> {
    pub(crate) name: &'s str,
    pub(crate) span: Span,
    /// The parameters, and then the variables of all its blocks and loops.
    pub(crate) variables: Vec<Variable>,
    pub(crate) parameter_count: usize,
    pub(crate) result: Type,
    pub(crate) body: Block<'s>,
}

pub(crate) struct Variable {
    pub(crate) ty: Type,
    /// Whether any statement assigns to it.
    pub(crate) is_assigned: bool,
}

pub(crate) struct Block<'s> {
    pub(crate) variables: Vec<VariableId>,
    pub(crate) statements: Vec<Statement<'s>>,
    /// Whether there is a `return` within it.
    pub(crate) may_return: bool,
}

pub(crate) enum Statement<'s> {
    Assign { targets: Vec<Target<'s>>, value: Expression<'s> },
    Return(Option<Expression<'s>>),
    If { condition: Expression<'s>, then: Block<'s>, otherwise: Block<'s> },
    While { condition: Expression<'s>, body: Block<'s> },
    For { variable: VariableId, range: Box<Range<'s>>, body: Block<'s> },
    Graph(GraphScope<'s>),
    Block(Block<'s>),
}

impl Statement<'_> {
    pub(crate) fn may_return(&self) -> bool {
        match self {
            Self::Assign { .. } | Self::Graph(_) => false,
            Self::Return(_) => true,
            Self::If { then, otherwise, .. } => then.may_return || otherwise.may_return,
            Self::While { body, .. } | Self::For { body, .. } | Self::Block(body) => body.may_return,
        }
    }
}

pub(crate) enum Target<'s> {
    Variable(VariableId),
    Property(Expression<'s>, &'s str),
}

/// What a `for` goes through: those elements of a graph or items of a list that pass a filter.
pub(crate) struct Range<'s> {
    pub(crate) source: Expression<'s>,
    pub(crate) filter: Filter<'s>,
    pub(crate) span: Span,
}

pub(crate) enum Filter<'s> {
    /// For a list alone.
    None,
    /// The nodes that match a pattern, and that of a named node.
    Nodes { pattern: Option<Pattern<'s>>, named: Option<usize> },
    /// The edges, of any label, that have these ends and properties.
    Edges { from: Option<VariableId>, to: Option<VariableId>, properties: Vec<Property<'s>> },
}

pub(crate) struct Pattern<'s> {
    /// For each node, the variable that binds it, if one does.
    pub(crate) nodes: Vec<Option<VariableId>>,
    /// The string that labels the edge after each node but the last.
    pub(crate) labels: Vec<Expression<'s>>,
    /// What every node must have.
    pub(crate) properties: Vec<Property<'s>>,
    /// Which of the nodes is the result. It is not bound.
    pub(crate) asked: usize,
}

pub(crate) struct GraphScope<'s> {
    pub(crate) graph: Expression<'s>,
    pub(crate) changes: Vec<Change<'s>>,
}

pub(crate) struct Change<'s> {
    pub(crate) elements: Vec<Element<'s>>,
    pub(crate) action: Action<'s>,
    pub(crate) span: Span,
}

pub(crate) enum Element<'s> {
    Node(Node<'s>),
    Edge { from: Node<'s>, label: Expression<'s>, to: Node<'s> },
}

/// A node in a graph scope or a graph access.
pub(crate) enum Node<'s> {
    Variable(VariableId),
    /// The one that has this string as its name in the graph.
    Named(Expression<'s>),
}

pub(crate) struct Expression<'s> {
    pub(crate) kind: ExpressionKind<'s>,
    pub(crate) ty: Type,
    pub(crate) span: Span,
}

pub(crate) enum ExpressionKind<'s> {
    Bool(bool),
    Integer(i64),
    String(StringId),
    Infinity,
    Nil,
    /// By its place in [`Program::graphs`].
    Graph(usize),
    Variable(VariableId),
    Negate(Box<Expression<'s>>),
    Not(Box<Expression<'s>>),
    Binary(Operator, Box<[Expression<'s>; 2]>),
    Property(Box<Expression<'s>>, &'s str),
    Call(FunctionId, Vec<Expression<'s>>),
    Library(Library, Vec<Expression<'s>>),
    /// Values, and the texts that go before, between and after them.
    Print(Vec<String>, Vec<Expression<'s>>),
    List(Vec<Expression<'s>>),
    Access(Box<Expression<'s>>, Box<Element<'s>>),
}

/// The functions that every program has, but for `print`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Library {
    Append,
    Remove,
    Length,
    Load,
    Name,
    Arg,
    Clock,
}
