//! Ops as closed terms, which can be hashed and compared whatever their place in the IR.

use blastoff_dialects::ops::arith;
use blastoff_ir::{Attribute, Block, Op, OpName, Type, Value};
use rustc_hash::FxHashMap;

/// The structure of an op or a region. Two that are equal compute the same.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Term<'m>(Vec<Token<'m>>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Token<'m> {
    Op(OpName<'m>),
    Attribute(&'m str, Attribute<'m>),
    /// Defines the next local value.
    Define(Type<'m>),
    Local(usize),
    Constant(Attribute<'m>),
    Outer(Value<'m>),
    /// Any tensor.
    Tensor,
    Region,
    End,
}

impl<'m> Term<'m> {
    pub(crate) fn of_op(op: Op<'m>) -> Self {
        let mut term = Self::default();
        term.push_op(op, &mut FxHashMap::default());
        term
    }

    /// What an op does to its tensors, whichever they are.
    pub(crate) fn of_operator(op: Op<'m>) -> Self {
        let mut term = Self::of_op(op);
        let header = term.0.iter_mut().take_while(|token| **token != Token::Region);
        for token in header.filter(|token| matches!(token, Token::Outer(value) if !value.ty().is_number())) {
            *token = Token::Tensor;
        }
        term
    }

    /// What some regions compute, whatever their roles.
    pub(crate) fn of_blocks(blocks: impl IntoIterator<Item = Block<'m>>) -> Self {
        let mut term = Self::default();
        blocks.into_iter().for_each(|block| term.push_block(block, &mut FxHashMap::default()));
        term.0.retain(|token| !matches!(token, Token::Attribute("kind", _)));
        term
    }

    fn push_op(&mut self, op: Op<'m>, locals: &mut FxHashMap<Value<'m>, usize>) {
        self.0.push(Token::Op(op.name()));
        self.0.extend(op.attributes().map(|(name, attribute)| Token::Attribute(name, attribute)));
        self.0.extend(op.operands().map(|value| match locals.get(&value) {
            Some(&number) => Token::Local(number),
            None => value.constant().map_or(Token::Outer(value), Token::Constant),
        }));
        for block in op.blocks() {
            self.0.push(Token::Region);
            self.push_block(block, locals);
            self.0.push(Token::End);
        }
        self.0.extend(op.results().map(|result| Token::Define(result.ty())));
    }

    fn push_block(&mut self, block: Block<'m>, locals: &mut FxHashMap<Value<'m>, usize>) {
        for argument in block.arguments() {
            self.0.push(Token::Define(argument.ty()));
            locals.insert(argument, locals.len());
        }
        // A constant is the same whether it is defined inside or outside.
        for op in block.ops().filter(|op| op.name() != arith::CONSTANT) {
            self.push_op(op, locals);
            for result in op.results() {
                locals.insert(result, locals.len());
            }
        }
    }
}
