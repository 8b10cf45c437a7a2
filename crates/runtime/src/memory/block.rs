//! Blocks of memory from the system.

use std::alloc::{self, Layout};
use std::ops::Range;
use std::ptr::{self, NonNull};

/// Enough for any element, and for vector instructions.
const ALIGNMENT: usize = 16;

/// A block of at least this size is mapped, so that freeing it gives it back to the system.
pub(super) const MAPPED: usize = 128 << 10;

/// The size of a huge page, and a multiple of that of any ordinary one.
pub(super) const HUGE_PAGE: usize = 2 << 20;

/// Which pages back a large block. Either kind is committed when it is first touched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pages {
    /// For a block that will be filled: faults and random reads cost far less.
    Huge,
    /// For a block that may be touched only here and there.
    Small,
}

/// Owned, initialised bytes.
pub(super) struct Block {
    start: NonNull<u8>,
    size: usize,
}

// SAFETY: a block owns its bytes, as a `Box<[u8]>` does.
unsafe impl Send for Block {}
// SAFETY: as for `Send`.
unsafe impl Sync for Block {}

/// What an empty block points at, so that even an empty array can be read just beyond its end.
static NOTHING: [u128; 4] = [0; 4];

impl Block {
    pub(super) const fn empty() -> Self {
        Self { start: NonNull::from_ref(&NOTHING).cast(), size: 0 }
    }

    /// A block that owns nothing, and starts where somebody else's memory does.
    pub(super) fn foreign(start: NonNull<u8>) -> Self {
        Self { start, size: 0 }
    }

    /// A block of zeros. The size is not 0, and a size that is mapped is a multiple of the page size.
    pub(super) fn new(size: usize, pages: Pages) -> Option<Self> {
        if size < MAPPED {
            // SAFETY: the size is not 0.
            let start = unsafe { alloc::alloc_zeroed(Layout::from_size_align(size, ALIGNMENT).ok()?) };
            return Some(Self { start: NonNull::new(start)?, size });
        }
        if pages == Pages::Small || size < HUGE_PAGE {
            return Some(Self { start: map(size)?, size });
        }
        let mapping = map(size.checked_add(HUGE_PAGE)?)?;
        let before = mapping.align_offset(HUGE_PAGE);
        // SAFETY: the aligned block and the margins on either side lie within the new mapping.
        unsafe {
            let start = mapping.add(before);
            unmap(mapping, before);
            unmap(start.add(size), HUGE_PAGE - before);
            #[cfg(target_os = "linux")]
            libc::madvise(start.as_ptr().cast(), size, libc::MADV_HUGEPAGE);
            Some(Self { start, size })
        }
    }

    #[inline]
    pub(super) fn start(&self) -> *mut u8 {
        self.start.as_ptr()
    }

    #[inline]
    pub(super) fn size(&self) -> usize {
        self.size
    }

    pub(super) fn clear(&mut self) {
        // SAFETY: the block owns these bytes.
        unsafe { self.start.write_bytes(0, self.size) }
    }

    /// Asks for some bytes that have been filled to be moved from small pages to huge ones.
    pub(super) fn collapse(&self, bytes: Range<usize>) {
        let bytes = self.huge_pages_among(bytes);
        if !bytes.is_empty() {
            #[cfg(all(target_os = "linux", target_env = "gnu"))]
            // SAFETY: the advice changes no contents, and the range is within the block.
            unsafe {
                libc::madvise(self.start().add(bytes.start).cast(), bytes.len(), libc::MADV_COLLAPSE);
            }
        }
    }

    /// The huge pages that start among some bytes, as far as the block goes.
    fn huge_pages_among(&self, bytes: Range<usize>) -> Range<usize> {
        let start = self.start().addr();
        let edge = |at: usize| ((start + at).next_multiple_of(HUGE_PAGE) - start).min(self.size);
        edge(bytes.start)..edge(bytes.end)
    }

    /// Gives back the whole huge pages beyond the first `size` bytes.
    pub(super) fn truncate(&mut self, size: usize) {
        let size = size.max(1).next_multiple_of(HUGE_PAGE);
        if size < self.size {
            // SAFETY: a block of more than a huge page is mapped, and the tail starts at a page.
            unsafe { unmap(self.start.add(size), self.size - size) };
            self.size = size;
        }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        match self.size {
            0 => {}
            // SAFETY: a block of this size was mapped.
            MAPPED.. => unsafe { unmap(self.start, self.size) },
            // SAFETY: a block of this size was allocated with this layout.
            size => unsafe {
                alloc::dealloc(self.start(), Layout::from_size_align_unchecked(size, ALIGNMENT))
            },
        }
    }
}

fn map(size: usize) -> Option<NonNull<u8>> {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    // SAFETY: a new anonymous mapping disturbs nothing.
    let start =
        unsafe { libc::mmap(ptr::null_mut(), size, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
    NonNull::new(start.cast()).filter(|_| start != libc::MAP_FAILED)
}

/// # Safety
/// The range must be whole pages of a mapping, which nothing will use again.
unsafe fn unmap(start: NonNull<u8>, size: usize) {
    if size > 0 {
        // SAFETY: the caller vouches for the range.
        unsafe { libc::munmap(start.as_ptr().cast(), size) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_huge_page_belongs_to_the_part_in_which_it_starts() {
        const MB: usize = 1 << 20;
        let block = Block::new(7 * MB, Pages::Huge).unwrap();
        let parts = [0..MB, MB..2 * MB, 2 * MB..4 * MB + 1, 4 * MB + 1..7 * MB];
        let pages = parts.map(|part| block.huge_pages_among(part));
        assert_eq!(pages, [0..2 * MB, 2 * MB..2 * MB, 2 * MB..6 * MB, 6 * MB..7 * MB]);
        assert!(Block::empty().huge_pages_among(0..MB).is_empty());
    }
}
