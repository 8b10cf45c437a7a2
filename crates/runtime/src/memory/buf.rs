//! The array type of all storage.

use std::any::Any;
use std::marker::PhantomData;
use std::mem;
use std::ops::{Deref, DerefMut, Range};
use std::ptr::NonNull;
use std::sync::Arc;

use super::block::{Block, HUGE_PAGE, Pages};
use super::limit::{Charge, out_of_memory};
use super::pool::{self, Contents};
use crate::error::Result;
use crate::settings::Settings;

/// The bytes beyond an array's capacity that a kernel may read, so that it can load before it tests.
const PADDING: usize = 64;

/// What touching one element of an untouched array commits.
const PAGE: usize = 4096;

/// A reservation up to this size is an ordinary buffer, because mapping it anew would cost more.
const SMALL_RESERVATION: usize = 32 << 20;

/// A type of which any bytes are a value.
///
/// # Safety
/// It must have no padding and no invalid values, and need an alignment of at most 16.
pub(crate) unsafe trait Plain: Copy + Send + Sync + 'static {}

macro_rules! plain {
    ($($element:ty),*) => {$(
        // SAFETY: any bytes are a number.
        unsafe impl Plain for $element {}
    )*};
}
plain!(i8, i16, i32, u8, u16, u32, u64, usize, f32, f64);

// SAFETY: an array adds no padding.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}

/// What keeps the memory of a [borrowed](Buf::borrowed) array alive.
pub(crate) type Lender = Arc<Box<dyn Any + Send + Sync>>;

/// An array whose allocation can fail, is counted, and is recycled.
///
/// All of its capacity is initialised, if only with what an earlier owner left there, and so are some
/// bytes beyond it, unless it is [borrowed](Self::borrowed).
pub(crate) struct Buf<T: Plain> {
    block: Block,
    len: usize,
    /// Whether the block came from the pool and is charged in full, rather than reserved.
    pooled: bool,
    charge: Charge,
    lender: Option<Lender>,
    element: PhantomData<T>,
}

impl<T: Plain> Buf<T> {
    /// An array of arbitrary values.
    #[inline]
    pub(crate) fn new(len: usize) -> Result<Self> {
        Self::from_pool(len, Contents::Arbitrary)
    }

    /// An array of zeros, in constant time if one like it was [recycled](Self::recycle_zeroed).
    #[inline]
    pub(crate) fn zeroed(len: usize) -> Result<Self> {
        Self::from_pool(len, Contents::Zeros)
    }

    /// An array of which about `touched` elements will be written. If it is vast, only they are paid for.
    #[inline]
    pub(crate) fn sparse(len: usize, touched: usize) -> Result<Self> {
        if Self::is_vast(len, touched) {
            Self::mapped(len, touched * PAGE, Pages::Small)
        } else {
            Self::new(len)
        }
    }

    /// As [`Self::sparse`], but of zeros.
    #[inline]
    pub(crate) fn sparse_zeroed(len: usize, touched: usize) -> Result<Self> {
        if Self::is_vast(len, touched) { Self::sparse(len, touched) } else { Self::zeroed(len) }
    }

    /// An array whose pages are committed one by one as they are written, so that memory that is freed
    /// meanwhile makes up for them.
    pub(crate) fn gradual(len: usize) -> Result<Self> {
        match Self::bytes(len)? {
            ..=SMALL_RESERVATION => Self::new(len),
            bytes => Self::mapped(len, bytes, Pages::Small),
        }
    }

    /// Ends the filling of a part of a [gradual](Self::gradual) array, after which it is as quick to read as
    /// any. The system copies it, so the parts are worth sharing among threads.
    pub(crate) fn end_gradual(&self, part: Range<usize>) {
        if !self.pooled {
            self.block.collapse(part.start * size_of::<T>()..part.end * size_of::<T>());
        }
    }

    /// An array in memory that is not ours. It has no capacity, and nothing beyond its end may be read.
    ///
    /// # Safety
    /// `start` must be aligned, and point at `len` elements for as long as the lender lives. The array must never be
    /// written: a tensor that holds one counts as shared, so that a change copies it.
    pub(crate) unsafe fn borrowed(start: NonNull<u8>, len: usize, lender: Lender) -> Self {
        let (block, charge) = (Block::foreign(start), Charge::default());
        Self { block, len, pooled: false, charge, lender: Some(lender), element: PhantomData }
    }

    #[inline]
    pub(crate) fn is_borrowed(&self) -> bool {
        self.lender.is_some()
    }

    /// An empty array that can take this many elements without moving.
    pub(crate) fn with_capacity(capacity: usize) -> Result<Self> {
        let mut buf = Self::new(capacity)?;
        buf.len = 0;
        Ok(buf)
    }

    pub(crate) fn filled(len: usize, value: T) -> Result<Self> {
        let mut buf = Self::new(len)?;
        buf.fill(value);
        Ok(buf)
    }

    pub(crate) fn from_slice(values: &[T]) -> Result<Self> {
        let mut buf = Self::new(values.len())?;
        buf.copy_from_slice(values);
        Ok(buf)
    }

    #[inline]
    fn bytes(len: usize) -> Result<usize> {
        let bytes = len as u128 * size_of::<T>() as u128;
        if bytes < 1 << 56 { Ok(bytes as usize + PADDING) } else { Err(out_of_memory(bytes)) }
    }

    #[inline]
    fn is_vast(len: usize, touched: usize) -> bool {
        let bytes = len.saturating_mul(size_of::<T>());
        bytes > HUGE_PAGE.max(Settings::current().memory_limit / 32) && touched.saturating_mul(PAGE) < bytes
    }

    #[inline]
    fn from_pool(len: usize, contents: Contents) -> Result<Self> {
        let bytes = Self::bytes(len)?;
        let charge = Charge::new(bytes)?;
        let block = pool::take(pool::rounded(bytes), contents).ok_or_else(|| out_of_memory(bytes as u128))?;
        Ok(Self { block, len, pooled: true, charge, lender: None, element: PhantomData })
    }

    fn mapped(len: usize, charged: usize, pages: Pages) -> Result<Self> {
        let size = Self::bytes(len)?.next_multiple_of(HUGE_PAGE);
        let charge = Charge::new(charged)?;
        let block = pool::fresh(size, pages).ok_or_else(|| out_of_memory(size as u128))?;
        Ok(Self { block, len, pooled: false, charge, lender: None, element: PhantomData })
    }

    /// The start of the array, valid for all its capacity. A kernel may write through it only while no
    /// slice of the array is in use.
    #[inline]
    pub(crate) fn as_raw(&self) -> *mut T {
        self.block.start().cast()
    }

    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        self.block.size().saturating_sub(PADDING) / size_of::<T>()
    }

    /// Whether all of the array counts against the limit, as a sparse or reserved one may not.
    pub(crate) fn is_paid_for(&self) -> bool {
        self.pooled
    }

    /// Pays for a [sparse](Self::sparse) array, now that up to this many elements have been written.
    #[inline]
    pub(crate) fn touch(&mut self, touched: usize) -> Result<()> {
        if self.pooled || self.len == 0 || self.is_borrowed() {
            return Ok(());
        }
        self.charge.raise_to(touched.saturating_mul(PAGE).min(self.len * size_of::<T>()))
    }

    /// Changes the length within the capacity. New elements are whatever the block holds.
    #[inline]
    pub(crate) fn set_len(&mut self, len: usize) {
        assert!(len <= self.capacity(), "a buffer is too short");
        self.len = len;
    }

    /// Makes room for `more` elements, in amortised constant time for each.
    #[inline]
    pub(crate) fn reserve(&mut self, more: usize) -> Result<()> {
        if more > self.capacity() - self.len { self.grow(more) } else { Ok(()) }
    }

    #[cold]
    fn grow(&mut self, more: usize) -> Result<()> {
        self.move_to(self.len.saturating_add(more.max(self.len / 2)))
    }

    fn move_to(&mut self, capacity: usize) -> Result<()> {
        let mut moved = Self::new(capacity)?;
        moved.len = self.len;
        moved.copy_from_slice(self);
        *self = moved;
        Ok(())
    }

    #[inline]
    pub(crate) fn push(&mut self, value: T) -> Result<()> {
        self.reserve(1)?;
        let at = self.len;
        self.len += 1;
        self[at] = value;
        Ok(())
    }

    pub(crate) fn extend_from_slice(&mut self, values: &[T]) -> Result<()> {
        self.reserve(values.len())?;
        let at = self.len;
        self.len += values.len();
        self[at..].copy_from_slice(values);
        Ok(())
    }

    /// Keeps only some (start, length) windows of the capacity, which ascend, and closes the gaps.
    pub(crate) fn join_windows(&mut self, windows: impl Iterator<Item = (usize, usize)>) {
        self.len = self.capacity();
        self.len = windows.fold(0, |end, (start, len)| {
            if start != end {
                self.copy_within(start..start + len, end);
            }
            end + len
        });
    }

    /// Keeps the first `len` elements, pays for them, and gives back the rest if that is worth a copy.
    pub(crate) fn shrink(&mut self, len: usize) -> Result<()> {
        self.set_len(len);
        let bytes = Self::bytes(len)?;
        if self.block.size() > (4 * bytes).max(PAGE) && (self.pooled || bytes < HUGE_PAGE) {
            self.move_to(len)?;
        } else if !self.pooled {
            self.block.truncate(bytes);
            self.charge = Charge::default();
            self.charge = Charge::new(bytes)?;
        }
        Ok(())
    }

    /// The same memory as bytes.
    pub(crate) fn into_bytes(mut self) -> Buf<u8> {
        let (block, charge) = (mem::replace(&mut self.block, Block::empty()), mem::take(&mut self.charge));
        Buf {
            block,
            len: self.len * size_of::<T>(),
            pooled: mem::take(&mut self.pooled),
            charge,
            lender: self.lender.take(),
            element: PhantomData,
        }
    }

    /// Frees an array whose owner has put all of its capacity back to zeros.
    pub(crate) fn recycle_zeroed(mut self) {
        self.recycle(Contents::Zeros);
    }

    /// Gives the memory straight back to the system, because nothing like it will be needed soon.
    pub(crate) fn discard(mut self) {
        self.pooled = false;
    }

    #[inline]
    fn recycle(&mut self, contents: Contents) {
        if mem::take(&mut self.pooled) {
            self.len = 0;
            pool::give(mem::replace(&mut self.block, Block::empty()), contents);
        }
    }
}

impl<T: Plain> Default for Buf<T> {
    /// An empty array, which allocates nothing.
    fn default() -> Self {
        Self {
            block: Block::empty(),
            len: 0,
            pooled: false,
            charge: Charge::default(),
            lender: None,
            element: PhantomData,
        }
    }
}

impl<T: Plain> Drop for Buf<T> {
    #[inline]
    fn drop(&mut self) {
        self.recycle(Contents::Arbitrary);
    }
}

impl<T: Plain> Deref for Buf<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the block is aligned and initialised, holds `len` elements, and any bytes are a `T`.
        unsafe { std::slice::from_raw_parts(self.as_raw(), self.len) }
    }
}

impl<T: Plain> DerefMut for Buf<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        debug_assert!(!self.is_borrowed());
        // SAFETY: as for `deref`, and a buffer that is written owns its block.
        unsafe { std::slice::from_raw_parts_mut(self.as_raw(), self.len) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    #[test]
    fn a_freed_block_is_used_again() {
        let first = Buf::<u64>::new(1000).unwrap().as_raw();
        assert_eq!(Buf::<u64>::new(1001).unwrap().as_raw(), first);
    }

    #[test]
    fn zeroed_never_shows_an_earlier_owner() {
        drop(Buf::filled(300_000, 7u8).unwrap());
        assert!(Buf::<u8>::zeroed(300_000).unwrap().iter().all(|&byte| byte == 0));
    }

    #[test]
    fn growing_and_shrinking_keep_the_elements() {
        let mut pushed = Buf::default();
        (0..100_000u32).try_for_each(|x| pushed.push(x)).unwrap();
        let mut reserved = Buf::sparse(1 << 24, 1).unwrap();
        reserved[..pushed.len()].copy_from_slice(&pushed);
        reserved.shrink(pushed.len()).unwrap();
        assert!(reserved.capacity() < 1 << 20 && reserved.iter().copied().eq(0..100_000));
    }

    #[test]
    fn only_what_is_touched_of_a_vast_array_is_charged() {
        Settings { memory_limit: 1 << 32, ..Settings::current() }.apply(|| {
            let error = Buf::<u64>::new(1 << 30).err().unwrap();
            assert_eq!(
                (error.kind(), error.message()),
                (ErrorKind::OutOfMemory, "out of memory: this needs 8.6 GB")
            );
            assert_eq!(Buf::<u64>::sparse_zeroed(1 << 30, 10).unwrap()[123_456_789], 0);
        });
    }
}
