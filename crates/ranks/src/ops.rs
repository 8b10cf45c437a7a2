//! The ops that move entries, as functions of global tensors. Every rank calls each.

pub(crate) mod fixpoint;
pub(crate) mod output;
pub(crate) mod read;
pub(crate) mod rearrange;
pub(crate) mod sample;
pub(crate) mod select;
