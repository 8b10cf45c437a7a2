//! Each thread's freed blocks, by size.

use std::cell::RefCell;

use super::block::{Block, HUGE_PAGE, MAPPED, Pages};
use super::limit;

/// The pool may hold this much, or as much as is live if that is more.
const ALLOWANCE: usize = 128 << 20;

/// There are four classes of size for each power of two.
const CLASSES: usize = 4 * usize::BITS as usize;

/// What a block holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Contents {
    Arbitrary,
    Zeros,
}

struct Pool {
    /// For each class, the blocks with either [`Contents`].
    shelves: [[Vec<Block>; 2]; CLASSES],
    /// For each class, when it was last given a block, by a clock that counts those.
    last_given: [u64; CLASSES],
    clock: u64,
    bytes: usize,
}

thread_local! {
    static POOL: RefCell<Pool> = const { RefCell::new(Pool::new()) };
}

/// The size of the blocks that serve a request for this many bytes, at most `isize::MAX`.
#[inline]
pub(super) fn rounded(bytes: usize) -> usize {
    let bytes = bytes.max(128);
    let step = 1 << (bytes.ilog2() - 2);
    let step = if bytes > HUGE_PAGE { HUGE_PAGE.max(step) } else { step };
    (bytes + step - 1) & !(step - 1)
}

/// The class of a size that is [`rounded`].
#[inline]
fn class(size: usize) -> usize {
    let power = size.ilog2() as usize;
    4 * power + (size >> (power - 2) & 3)
}

impl Pool {
    const fn new() -> Self {
        Self {
            shelves: [const { [Vec::new(), Vec::new()] }; CLASSES],
            last_given: [0; CLASSES],
            clock: 0,
            bytes: 0,
        }
    }

    #[inline]
    fn put(&mut self, block: Block, contents: Contents) {
        let class = class(block.size());
        self.bytes += block.size();
        self.clock += 1;
        self.last_given[class] = self.clock;
        self.shelves[class][contents as usize].push(block);
    }

    #[inline]
    fn take(&mut self, size: usize, contents: Contents) -> Option<Block> {
        let [arbitrary, zeros] = &mut self.shelves[class(size)];
        let block = match contents {
            Contents::Arbitrary => arbitrary.pop(),
            Contents::Zeros => zeros.pop().or_else(|| {
                let mut block = arbitrary.pop()?;
                block.clear();
                Some(block)
            }),
        }?;
        self.bytes -= size;
        Some(block)
    }

    /// Frees blocks until at most `bytes` are left, first those of the sizes that have been idle for longest.
    fn trim(&mut self, bytes: usize) {
        while self.bytes > bytes {
            let stocked =
                (0..CLASSES).filter(|&class| self.shelves[class].iter().any(|shelf| !shelf.is_empty()));
            let Some(stalest) = stocked.min_by_key(|&class| self.last_given[class]) else { return };
            for shelf in &mut self.shelves[stalest] {
                while self.bytes > bytes
                    && let Some(block) = shelf.pop()
                {
                    self.bytes -= block.size();
                }
            }
        }
    }
}

/// The most that the pool should hold. Its blocks are not charged, so they must fit in what is left.
fn allowance() -> usize {
    ALLOWANCE.max(limit::used()).min(limit::available() / 2)
}

/// A block of a size that is [`rounded`].
#[inline]
pub(super) fn take(size: usize, contents: Contents) -> Option<Block> {
    let pooled = POOL.try_with(|pool| pool.borrow_mut().take(size, contents));
    pooled.ok().flatten().or_else(|| fresh(size, Pages::Huge))
}

/// A block from the system. The process is growing, so the pool makes way.
pub(super) fn fresh(size: usize, pages: Pages) -> Option<Block> {
    if size >= MAPPED {
        trim(allowance() / 2);
    }
    Block::new(size, pages).or_else(|| {
        empty_pool();
        Block::new(size, pages)
    })
}

/// Keeps a block that came from [`take`], in place of older ones if need be.
#[inline]
pub(super) fn give(block: Block, contents: Contents) {
    // A thread that is ending has no pool, and then the block is simply freed.
    let _ = POOL.try_with(|pool| {
        let pool = &mut *pool.borrow_mut();
        if let Some(others) = allowance().checked_sub(block.size()) {
            if pool.bytes > others {
                pool.trim(others);
            }
            pool.put(block, contents);
        }
    });
}

fn trim(bytes: usize) {
    let _ = POOL.try_with(|pool| pool.borrow_mut().trim(bytes));
}

/// Frees all that this thread's pool holds.
pub(crate) fn empty_pool() {
    trim(0);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_loop_uses_outlasts_what_was_left_before_it() {
        let mut pool = Pool::new();
        for size in [1024, 1024, 256, 4096] {
            pool.put(Block::new(size, Pages::Small).unwrap(), Contents::Zeros);
        }
        pool.trim(4500);
        let kept = [1024, 256, 4096].map(|size| pool.take(size, Contents::Zeros).is_some());
        assert_eq!(kept, [false, true, true]);
    }

    #[test]
    fn each_class_has_one_size() {
        let mut sizes = [0; CLASSES];
        for bytes in (0..40).flat_map(|power| (8..16).map(move |eighths| (eighths << power) / 8 + 1)) {
            let size = rounded(bytes);
            assert!(size >= bytes && rounded(size) == size);
            assert!([0, size].contains(&std::mem::replace(&mut sizes[class(size)], size)));
        }
    }
}
