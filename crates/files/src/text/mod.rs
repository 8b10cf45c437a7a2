//! From a path to blocks of whole lines.
//!
//! Bytes pass through a stack of readers: the [`source`] (a file, or a recorded pipe), [`progress`], and
//! [`decode`] (gzip, the encoding). [`blocks`] cuts what comes out into pieces that threads can parse apart.

mod blocks;
mod decode;
mod progress;
mod source;

pub(crate) use blocks::{Block, Blocks};
pub(crate) use source::Pipes;
