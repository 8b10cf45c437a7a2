//! From a path to blocks of whole lines.
//!
//! Bytes pass through a stack of readers: the [`source`] (a file, or a remembered pipe), [`progress`], and
//! [`decode`] (gzip, UTF-16). [`blocks`] cuts what comes out into pieces that threads can parse apart.

mod blocks;
mod decode;
mod progress;
mod source;

pub(crate) use blocks::{Block, Blocks};
pub(crate) use decode::to_utf8;
