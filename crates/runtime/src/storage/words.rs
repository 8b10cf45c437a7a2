//! Arrays of values, each in as few bytes as its type needs.
//!
//! Outside kernels a value is a 64-bit word. An array keeps its words in some [`Packing`], and gives them back
//! unchanged: it widens itself for a word that does not fit. So no answer depends on the packing.

use std::ptr::NonNull;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use blastoff_abi::ValueType;

use crate::error::{Error, Result};
use crate::memory::{Buf, Lender, Plain};
use crate::threads;

/// An element of an array of [`Words`].
pub(crate) trait Cell: Plain + PartialEq {
    /// The cell for a word, which gives that word back only if it fits.
    fn of(word: u64) -> Self;
    fn word(self) -> u64;
    /// The cells of an array that has this packing.
    fn among(words: &Words) -> Option<&[Self]>;

    #[inline]
    fn fits(word: u64) -> bool {
        Self::of(word).word() == word
    }
}

/// An `f64` that is a whole number, in 32 bits.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub(crate) struct WholeFloat(i32);

// SAFETY: it is an integer.
unsafe impl Plain for WholeFloat {}

macro_rules! packings {
    ($($(#[$doc:meta])* $name:ident($cell:ty): |$word:ident| $of:expr, |$it:ident| $back:expr;)*) => {
        /// How an array keeps each word.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Packing {
            $($(#[$doc])* $name,)*
        }

        /// An array of values.
        pub(crate) enum Words {
            $($name(Buf<$cell>),)*
        }

        $(impl Cell for $cell {
            #[inline]
            fn of($word: u64) -> Self {
                $of
            }

            #[inline]
            fn word(self) -> u64 {
                let $it = self;
                $back
            }

            #[inline]
            fn among(words: &Words) -> Option<&[Self]> {
                if let Words::$name(cells) = words { Some(cells) } else { None }
            }
        })*

        impl Words {
            /// See [`Buf::new`].
            pub(crate) fn new(packing: Packing, len: usize) -> Result<Self> {
                match packing { $(Packing::$name => Buf::new(len).map(Self::$name),)* }
            }

            /// See [`Buf::sparse`].
            pub(crate) fn sparse(packing: Packing, len: usize, touched: usize) -> Result<Self> {
                match packing { $(Packing::$name => Buf::sparse(len, touched).map(Self::$name),)* }
            }

            /// # Safety
            /// As for [`Buf::borrowed`].
            pub(crate) unsafe fn borrowed(packing: Packing, start: NonNull<u8>, len: usize, lender: Lender) -> Self {
                // SAFETY: the caller vouches for the memory.
                unsafe { match packing { $(Packing::$name => Self::$name(Buf::borrowed(start, len, lender)),)* } }
            }

            #[inline]
            pub(crate) fn packing(&self) -> Packing {
                match self { $(Self::$name(_) => Packing::$name,)* }
            }
        }

        impl Packing {
            pub(crate) fn bytes(self) -> usize {
                match self { $(Self::$name => size_of::<$cell>(),)* }
            }

            #[inline]
            pub(crate) fn fits(self, word: u64) -> bool {
                match self { $(Self::$name => <$cell>::fits(word),)* }
            }

            /// The word that a cell gives back for this one.
            pub(crate) fn kept(self, word: u64) -> u64 {
                match self { $(Self::$name => <$cell>::of(word).word(),)* }
            }
        }
    };
}

packings! {
    Word(u64): |word| word, |cell| cell;
    I8(i8): |word| word as i8, |cell| cell as u64;
    I16(i16): |word| word as i16, |cell| cell as u64;
    I32(i32): |word| word as i32, |cell| cell as u64;
    /// The low half, where the bits of an `f32` are.
    F32(u32): |word| word as u32, |cell| cell.into();
    Whole(WholeFloat): |word| WholeFloat(f64::from_bits(word) as i32), |cell| f64::from(cell.0).to_bits();
}

/// Evaluates an expression with a name bound to the [`Buf`] of some [`Words`], whichever its packing.
macro_rules! with_cells {
    ($words:expr, $cells:ident => $body:expr) => {
        match $words {
            $crate::storage::Words::Word($cells) => $body,
            $crate::storage::Words::I8($cells) => $body,
            $crate::storage::Words::I16($cells) => $body,
            $crate::storage::Words::I32($cells) => $body,
            $crate::storage::Words::F32($cells) => $body,
            $crate::storage::Words::Whole($cells) => $body,
        }
    };
}
pub(crate) use with_cells;

impl Packing {
    /// That in which kernels read and write a type.
    #[inline]
    pub(crate) fn of(ty: ValueType) -> Self {
        match ty {
            ValueType::I8 => Self::I8,
            ValueType::I16 => Self::I16,
            ValueType::I32 => Self::I32,
            ValueType::F32 => Self::F32,
            ValueType::I64 | ValueType::F64 => Self::Word,
        }
    }

    /// A smaller one, in which kernels can also read the sparse rows of a type.
    #[inline]
    pub(crate) fn narrowed(ty: ValueType) -> Option<Self> {
        match ty {
            ValueType::I64 => Some(Self::I32),
            ValueType::F64 => Some(Self::Whole),
            _ => None,
        }
    }
}

impl Default for Words {
    fn default() -> Self {
        Self::Word(Buf::default())
    }
}

impl Words {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        with_cells!(self, cells => cells.len())
    }

    pub(crate) fn capacity(&self) -> usize {
        with_cells!(self, cells => cells.capacity())
    }

    #[inline]
    pub(crate) fn is_borrowed(&self) -> bool {
        with_cells!(self, cells => cells.is_borrowed())
    }

    /// The address of a place, on the terms of [`Buf::as_raw`].
    #[inline]
    pub(crate) fn raw(&self, at: usize) -> *mut u8 {
        with_cells!(self, cells => cells.as_raw().wrapping_add(at).cast())
    }

    #[inline]
    pub(crate) fn get(&self, at: usize) -> u64 {
        if let Self::Word(words) = self { words[at] } else { with_cells!(self, cells => cells[at].word()) }
    }

    #[inline]
    pub(crate) fn set(&mut self, at: usize, word: u64) -> Result<()> {
        match self {
            Self::Word(words) => words[at] = word,
            _ if self.packing().fits(word) => with_cells!(self, cells => cells[at] = Cell::of(word)),
            _ => self.widened()?[at] = word,
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn push(&mut self, word: u64) -> Result<()> {
        match self {
            Self::Word(words) => words.push(word),
            _ if self.packing().fits(word) => with_cells!(self, cells => cells.push(Cell::of(word))),
            _ => self.widened()?.push(word),
        }
    }

    /// See [`Buf::set_len`].
    #[inline]
    pub(crate) fn set_len(&mut self, len: usize) {
        with_cells!(self, cells => cells.set_len(len));
    }

    /// See [`Buf::shrink`].
    pub(crate) fn shrink(&mut self, len: usize) -> Result<()> {
        with_cells!(self, cells => cells.shrink(len))
    }

    /// See [`Buf::touch`].
    #[inline]
    pub(crate) fn touch(&mut self, touched: usize) -> Result<()> {
        with_cells!(self, cells => cells.touch(touched))
    }

    /// The array as whole words, which it is made into first if need be.
    pub(crate) fn widened(&mut self) -> Result<&mut Buf<u64>> {
        self.pack(Packing::Word)?;
        let Self::Word(words) = self else { unreachable!("it has just been made so") };
        Ok(words)
    }

    /// Gives it a packing that its words fit.
    pub(crate) fn pack(&mut self, packing: Packing) -> Result<()> {
        if self.packing() != packing {
            *self = self.copy(packing)?;
        }
        Ok(())
    }

    /// A copy in a packing that its words fit.
    pub(crate) fn copy(&self, packing: Packing) -> Result<Self> {
        Ok(self.converted(packing)?.0)
    }

    /// A copy in another packing, if all its words fit that.
    pub(crate) fn narrowed(&self, packing: Packing) -> Result<Option<Self>> {
        if !crate::sample::sample(self.len()).all(|at| packing.fits(self.get(at))) {
            return Ok(None);
        }
        self.converted(packing).map(|(copy, is_exact)| is_exact.then_some(copy))
    }

    /// A copy, and whether every word is unchanged in it.
    fn converted(&self, packing: Packing) -> Result<(Self, bool)> {
        let (mut copy, is_exact) = (Self::new(packing, self.len())?, AtomicBool::new(true));
        let workers = threads::workers_for(self.len() / 4);
        let step = threads::piece_len(workers, self.len());
        with_cells!(&mut copy, cells => threads::parallel_each(workers, (0..).step_by(step).zip(cells.chunks_mut(step)), |(start, cells)| {
            is_exact.fetch_and(self.copy_to(start, cells), Ordering::Relaxed);
            Ok(())
        }))?;
        Ok((copy, is_exact.into_inner()))
    }

    /// Fills some cells with the words from `start` on, and says whether those fit.
    pub(crate) fn copy_to<C: Cell>(&self, start: usize, cells: &mut [C]) -> bool {
        fn fill<C: Cell>(cells: &mut [C], words: impl Iterator<Item = u64>) -> bool {
            cells.iter_mut().zip(words).fold(true, |all_fit, (cell, word)| {
                *cell = C::of(word);
                all_fit & (cell.word() == word)
            })
        }

        match (C::among(self), self) {
            (Some(same), _) => {
                cells.copy_from_slice(&same[start..][..cells.len()]);
                true
            }
            (None, Self::Word(words)) => fill(cells, words[start..].iter().copied()),
            _ => fill(cells, (start..self.len()).map(|at| self.get(at))),
        }
    }
}

/// An array if it has a packing, and else the `copy` of it that is kept in `repacked`.
#[inline]
pub(super) fn in_packing<'a>(
    values: &'a Words,
    repacked: &'a OnceLock<Box<Words>>,
    packing: Packing,
    copy: impl FnOnce() -> Result<Words>,
) -> Result<&'a Words> {
    match repacked.get() {
        _ if values.packing() == packing => Ok(values),
        Some(known) if known.packing() == packing => Ok(known),
        Some(_) => Err(Error::internal("a tensor is read as two types")),
        None => copy().map(|copy| &**repacked.get_or_init(|| Box::new(copy))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn floats(values: &[f64]) -> Words {
        Words::Word(Buf::from_slice(&values.iter().map(|value| value.to_bits()).collect::<Vec<_>>()).unwrap())
    }

    #[test]
    fn floats_are_narrowed_only_if_each_keeps_its_bits() {
        assert!(floats(&[1.0, -7.0, 0.0, 2147483647.0]).narrowed(Packing::Whole).unwrap().is_some());
        for odd in [0.5, -0.0, 2147483648.0, f64::INFINITY, f64::NAN] {
            assert!(floats(&[1.0, odd]).narrowed(Packing::Whole).unwrap().is_none(), "{odd}");
        }
    }

    #[test]
    fn an_array_widens_for_a_word_that_does_not_fit() {
        let mut words = floats(&[1.0, 2.0]).copy(Packing::Whole).unwrap();
        words.set(0, 3f64.to_bits()).unwrap();
        assert_eq!(words.packing(), Packing::Whole);
        words.push(0.5f64.to_bits()).unwrap();
        assert_eq!([0, 1, 2].map(|at| f64::from_bits(words.get(at))), [3.0, 2.0, 0.5]);
    }
}
