//! The runtime of a program whose tensors are split among ranks: the other side of `graphblas-distribute`.
//!
//! It knows nothing of MPI but a [`Network`], and nothing of storage but what [`blastoff_runtime::extension`] shows. A
//! rank's share of a tensor is an ordinary tensor, so the ordinary kernels do all the arithmetic.
//!
//! | What | Module |
//! |---|---|
//! | Who owns which positions | [`cuts`] |
//! | The program's tensors and lists | [`global`], [`split`], [`list`] |
//! | Fetching the entries that a rank needs | [`halo`], [`front`], [`parcel`], [`wire`] |
//! | Sending entries to their owners | [`deal`] |
//! | The ops | [`ops`], behind their [`entry`] points |
//!
//! All ranks make the same calls in the same order, and so keep the same caches. Whatever decides whether to
//! communicate must therefore depend only on what all ranks know, such as global sizes.

mod cuts;
mod deal;
mod entry;
mod front;
mod global;
mod halo;
mod job;
mod list;
mod network;
mod ops;
mod parcel;
mod shape;
mod split;
mod traffic;
mod wire;

pub use self::entry::symbols;
pub use self::job::Member;
pub use self::network::Network;
