//! How the arguments of a call of the program's own function are passed.

use rustc_hash::FxHashMap;

use crate::ast::Expr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Passing<'a> {
    Value,
    /// A plain variable. It is read after the other arguments, and so shows what they write into it.
    Reference(&'a str),
    /// A plain variable that the later argument at `before` assigns as a whole. The callee gets the matrix
    /// that it had until then, which is no longer the caller's.
    Parted {
        before: usize,
    },
}

pub(crate) fn passing(arguments: &[Expr]) -> Vec<Passing<'_>> {
    let mut passing = vec![Passing::Value; arguments.len()];
    let Some(first) = arguments.iter().position(|it| it.as_variable().is_some()) else { return passing };
    let mut assigned_by = FxHashMap::default();
    for (position, argument) in arguments.iter().enumerate().skip(first).rev() {
        if let Some(variable) = argument.as_variable() {
            let parted = assigned_by.get(variable).map(|&before| Passing::Parted { before });
            passing[position] = parted.unwrap_or(Passing::Reference(variable));
        }
        argument
            .walk(&mut |inner| assigned_by.extend(inner.assigned_variable().map(|name| (name, position))));
    }
    passing
}
