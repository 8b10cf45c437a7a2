//! What a crate needs to give generated code more entry points, as the runtime of ranks does.
//!
//! It can keep objects of its own behind handles, and make and take apart tensors. It sees no format of storage.

mod positions;
mod run;
mod tensors;

pub use self::positions::{Positions, Source, assign, extract, sample_rows};
pub use self::run::{Handle, Merging, Relaxation, Run, enter, with_run};
pub use self::tensors::{
    Editable, MatrixBuilder, VectorBuilder, count_in_rows, entries_in_any_order, narrowing, uniform,
};
use crate::error::{Error, ErrorKind, Result};
use crate::memory;

/// A mistake in the program or in its input.
pub fn refusal(message: impl Into<String>) -> Error {
    Error::new(message)
}

/// Memory outside any tensor, which counts against the limit until this is dropped.
pub struct Charge(#[expect(dead_code, reason = "it is only held")] memory::Charge);

impl Charge {
    /// Fails if so many bytes are not free.
    pub fn new(bytes: usize) -> Result<Self> {
        memory::Charge::new(bytes).map(Self)
    }
}

/// Refuses at once to do what takes more bytes than are free. The `purpose` ends the message.
pub fn ensure_room(bytes: u128, purpose: &str) -> Result<()> {
    memory::ensure(bytes, 1).map_err(|error| {
        let free = bytesize::ByteSize(memory::available() as u64).display().si();
        Error::of_kind(ErrorKind::OutOfMemory, format!("{} {purpose}", error.message()))
            .with_hint(format!("{free} is free"))
    })
}

/// Frees an array, and gives its pages back to the system at once.
pub fn discard<T: Copy>(array: Vec<T>) {
    memory::discard(array);
}

/// Gives the system the arrays that wait to be recycled, when nothing like them will be needed soon.
pub fn empty_pool() {
    memory::empty_pool();
}

/// Likewise, and also what the C allocator holds on to. That takes a pass over its heap.
pub fn return_freed_memory() {
    memory::empty_pool();
    memory::return_freed_heap();
}
