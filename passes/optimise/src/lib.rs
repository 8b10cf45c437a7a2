//! Rewrites and fuses graphblas IR, and decides who owns each tensor.
//!
//! Tensors are values here, so the passes see pure dataflow between a skeleton of effects. Every pass
//! leaves alone a function that has been through [`ownership()`], since its tensors are values no longer.

mod absorb;
mod carry;
mod control;
mod costs;
mod demand;
mod effects;
mod egraph;
mod estimate;
mod expand;
mod fixpoint;
mod fuse;
mod generalise;
mod hoist;
mod lift;
mod options;
mod outline;
mod ownership;
mod rewrite;
mod ring;
mod simplify;
mod sink;
mod term;
mod timeline;

use std::hash::Hash;

use blastoff_abi::KERNEL_ATTRIBUTE;
use blastoff_dialects::ops::func;
use blastoff_ir::{Module, Op};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

pub use self::absorb::absorb;
pub use self::carry::carry_masks;
pub use self::costs::{SIZES_ATTRIBUTE, find_costs};
pub use self::expand::expand;
pub use self::fixpoint::fixpoints;
pub use self::fuse::fuse;
pub use self::generalise::generalise;
pub use self::hoist::hoist;
pub use self::lift::lift;
pub use self::options::{Explain, Notation, Options};
pub use self::outline::outline;
pub use self::ownership::ownership;
pub use self::rewrite::rewrite;
pub use self::simplify::simplify;
pub use self::sink::sink;

/// The attribute of a function whose tensors have owners.
const OWNED: &str = "blastoff.owned";

/// The functions that have a body, and whose tensors are still plain values.
fn open_functions(module: &Module) -> impl Iterator<Item = Op<'_>> {
    module.body().ops().filter(|op| {
        op.name() == func::FUNC
            && op.blocks().next().is_some()
            && !op.flag(OWNED)
            && !op.flag(KERNEL_ATTRIBUTE)
    })
}

/// Each item once, in the order in which they first come.
fn distinct<T: Hash + Eq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().collect::<IndexSet<_, FxBuildHasher>>().into_iter().collect()
}

/// The items that share each key, in the order in which the keys first come.
fn grouped<K: Hash + Eq, T>(items: impl IntoIterator<Item = (K, T)>) -> Vec<Vec<T>> {
    let mut groups = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    items.into_iter().for_each(|(key, item)| groups.entry(key).or_default().push(item));
    groups.into_values().collect()
}
