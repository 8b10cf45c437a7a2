//! What a program with references changes in place: global tensors, lists and interned texts.

mod globals;
mod interner;
mod list;

pub(crate) use globals::Globals;
pub(crate) use interner::Interner;
pub(crate) use list::{Item, List};
