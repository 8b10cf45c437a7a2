//! The computations that no kernel can express, as functions of tensors.

mod block;
mod elimination;
mod linear;
mod rearrange;
mod sampling;
mod scan;
mod top;

pub(crate) use linear::{orthonormal, solve};
pub(crate) use rearrange::{gather, reshape};
pub(crate) use sampling::{Draw, sample_rows};
pub(crate) use scan::scan;
pub(crate) use top::{Top, Winners};
