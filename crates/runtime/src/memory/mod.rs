//! The memory of tensors: counted against a limit, and recycled.
//!
//! A [`Buf`] is an array over a block from the system. Freed blocks wait in a pool by size, some of them
//! known to be all zeros, so that a round of a loop that frees what the last round made calls neither the
//! allocator nor the kernel, and clears nothing.

mod block;
mod buf;
mod limit;
mod pool;

pub(crate) use buf::{Buf, Lender, Plain};
pub use limit::largest_stack;
pub(crate) use limit::{Charge, available, ensure, machine_limit, out_of_memory};
pub(crate) use pool::empty_pool;

fn page_size() -> usize {
    // SAFETY: `sysconf` only reads.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

/// Asks the C allocator to give back what has been freed, after a phase that took much from it.
pub(crate) fn return_freed_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches no live allocation.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Frees an array and gives its pages back at once, which the C allocator might not do for a long time.
pub(crate) fn discard<T: Copy>(mut array: Vec<T>) {
    let page = page_size();
    let bytes = array.as_mut_ptr_range();
    let (start, end) = (bytes.start.addr().next_multiple_of(page), bytes.end.addr() / page * page);
    if start < end {
        // SAFETY: the pages lie within the array, whose elements are never read again.
        unsafe { libc::madvise(bytes.start.with_addr(start).cast(), end - start, libc::MADV_DONTNEED) };
    }
}

/// Asks for an element to be fetched into the cache. It may lie outside the slice.
#[inline]
pub(crate) fn prefetch<T>(slice: &[T], at: usize) {
    let address = slice.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing that the program can see, and faults at no address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}
