//! What generated code and the runtime agree on: the names of the conventions of the loops level, the
//! records that describe a call [`Site`], and the [`plan`] by which a kernel is launched.

mod element;
mod parameter;
pub mod plan;
mod site;
mod specialisation;

pub use element::{ElementKind, ValueType};
pub use parameter::{Form, Parameter};
pub use site::{Bytes, Compile, Part, PartFn, Site, time_spent_compiling};
pub use specialisation::{Expectation, Specialisation};

/// Marks the declaration of a runtime entry point, which takes a `*const Site` before its parameters.
pub const RUNTIME_ATTRIBUTE: &str = "blastoff.runtime";
/// Marks the declaration of a runtime function that kernels call. It takes no site, and if it has a
/// parameter of coordinates then its symbol ends in [`Width::suffix`].
pub const HELPER_ATTRIBUTE: &str = "blastoff.helper";
/// Marks the declaration of an entry point that always fails, so that the code round its calls is cold.
pub const NO_RETURN_ATTRIBUTE: &str = "blastoff.noreturn";
/// Marks a function that the runtime calls as a [`PartFn`].
pub const KERNEL_ATTRIBUTE: &str = "blastoff.kernel";
/// The attribute of a part that has a character for the [`Expectation`] of each parameter.
pub const EXPECTS_ATTRIBUTE: &str = "blastoff.expects";
/// The attribute of an `scf.for` in a part that says how many of its rounds may run side by side: a power of two
/// from 4 to 128.
///
/// It promises that no round touches an element of an array that another writes, unless to write the same, and
/// that what the rounds add to a variable from outside may be added in any order. It promises nothing else of such
/// variables.
pub const LANES_ATTRIBUTE: &str = "blastoff.lanes";
/// The attribute of a call that becomes [`Site::text`].
pub const TEXT_ATTRIBUTE: &str = "text";
/// The attribute of a call, an array of symbols, that becomes [`Site::parts`].
pub const PARTS_ATTRIBUTE: &str = "parts";
/// The [`Site::text`] of a call whose part merges repeated values, if that is associative and calls nothing.
pub const SHAREABLE: &str = "shareable";
/// The memory space of an `index` memref whose elements have the [`Width`] of the compilation.
pub const COORDINATE_SPACE: i64 = 1;

/// How many bits a stored coordinate has. Each kernel can be compiled for both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Width {
    /// 32 bits, unsigned.
    Narrow,
    /// 64 bits.
    Wide,
}

impl Width {
    /// The size of one coordinate.
    pub const fn bytes(self) -> usize {
        match self {
            Self::Narrow => 4,
            Self::Wide => 8,
        }
    }

    /// What ends the symbol of a helper that takes coordinates of this width.
    pub const fn suffix(self) -> &'static str {
        match self {
            Self::Narrow => "_32",
            Self::Wide => "_64",
        }
    }
}
