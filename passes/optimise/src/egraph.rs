//! The optimiser proper: formulas in an e-graph, from which the cheapest kernels are extracted.
//!
//! | Step | Module |
//! |---|---|
//! | Ops become terms | [`import`], in the [`language`] |
//! | Equal terms are added, each with the estimator's figures | [`saturate`], by the [`rules`] and the [`analysis`] |
//! | A node is chosen for each class | [`extract`], at the prices of [`work`] |
//! | Each chosen class is stored, or computed in the kernels that use it | [`placement`] |
//! | The choice becomes ops | [`export`], or a picture by [`draw`] |
//!
//! It runs twice. [`rewrite`](crate::rewrite()) asks it about each formula that takes little of a large matrix, before
//! work moves across blocks. [`fuse`](crate::fuse()) then gives it every formula of a block.
//!
//! Equality saturation is that of Willsey, Nandi, Wang, Flatt, Tatlock and Panchekha, "egg: Fast and Extensible Equality
//! Saturation", 2021.

pub(crate) mod analysis;
pub(crate) mod draw;
pub(crate) mod export;
pub(crate) mod extract;
pub(crate) mod import;
pub(crate) mod language;
pub(crate) mod placement;
mod rules;
pub(crate) mod saturate;
pub(crate) mod work;
