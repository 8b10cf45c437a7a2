//! The functions that generated code calls.
//!
//! Each takes its [`Site`](blastoff_abi::Site) and then words. They only decode those and keep the slab; the
//! work is done elsewhere. A number whose type matters comes as two words, its
//! [`ElementKind`](blastoff_abi::ElementKind) and its value.

mod elements;
mod exchange;
mod helpers;
mod kernels;
mod merge;
mod named;
mod owners;
mod program;
mod routines;
mod state;
mod storage;

pub(crate) use self::merge::with_rule;
pub(crate) use self::program::{bytes, optional_bytes, pushed_attributes};

/// The name by which generated code calls a function of the runtime, and its address.
#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    /// The name, which an executable links against.
    pub name: &'static str,
    /// The address, for code that is compiled in this process.
    pub address: *const u8,
}

/// Defines entry points, and a constant `SYMBOLS` that lists them.
///
/// Each is written as a function of the context, the site and its own parameters, whose body gives a
/// `Result` of what it is declared to return.
macro_rules! entry_points {
    ($(
        $(#[$attribute:meta])*
        fn $name:ident($context:pat, $site:pat $(, $parameter:ident: $type:ty)* $(,)?) $(-> $result:ty)? $body:block
    )*) => {
        $(
            $(#[$attribute])*
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name(site: &blastoff_abi::Site $(, $parameter: $type)*) $(-> $result)? {
                let $site = site;
                let body = |$context: &$crate::context::Context| -> $crate::error::Result<_> { $body };
                // SAFETY: only generated code calls an entry point, whose parameters are mere words.
                unsafe { $crate::context::enter(site, stringify!($name), body) }
            }
        )*

        pub(crate) const SYMBOLS: &[$crate::entry::Symbol] =
            &[$($crate::entry::Symbol { name: stringify!($name), address: $name as *const u8 }),*];
    };
}
use entry_points;

/// Every function that generated code may call.
pub fn symbols() -> impl Iterator<Item = Symbol> {
    [
        kernels::SYMBOLS,
        helpers::SYMBOLS,
        owners::SYMBOLS,
        elements::SYMBOLS,
        state::SYMBOLS,
        storage::SYMBOLS,
        routines::SYMBOLS,
        program::SYMBOLS,
        named::SYMBOLS,
        exchange::SYMBOLS,
    ]
    .into_iter()
    .flatten()
    .copied()
}
