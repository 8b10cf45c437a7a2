//! Arrays of coordinates, in 32 bits where they fit.

use std::ops::Range;

use blastoff_abi::Width;

use crate::error::Result;
use crate::memory::{Buf, Plain};
use crate::settings::Settings;

/// The width of the coordinates along a dimension of this size.
#[inline]
pub(crate) fn width_for(dimension: usize) -> Width {
    if dimension > u32::MAX as usize || Settings::current().force.wide { Width::Wide } else { Width::Narrow }
}

/// A coordinate of either width, for loops that are worth compiling twice.
pub(crate) trait Coord: Plain + Ord {
    fn new(position: usize) -> Self;
    fn get(self) -> usize;
    fn wrap(array: Buf<Self>) -> Coords;
    /// An array as the narrow or the wide one of a pair, whose other is empty.
    fn either(array: &mut [Self]) -> (&mut [u32], &mut [u64]);
}

macro_rules! coord {
    ($integer:ty, $variant:ident, $side:tt) => {
        impl Coord for $integer {
            #[inline]
            fn new(position: usize) -> Self {
                position as Self
            }

            #[inline]
            fn get(self) -> usize {
                self as usize
            }

            fn wrap(array: Buf<Self>) -> Coords {
                Coords::$variant(array)
            }

            fn either(array: &mut [Self]) -> (&mut [u32], &mut [u64]) {
                let mut pair: (&mut [u32], &mut [u64]) = Default::default();
                pair.$side = array;
                pair
            }
        }
    };
}
coord!(u32, Narrow, 0);
coord!(u64, Wide, 1);

/// An array of coordinates. Any array may be wide; a narrow one belongs to a dimension that fits.
pub(crate) enum Coords {
    Narrow(Buf<u32>),
    Wide(Buf<u64>),
}

/// Evaluates an expression with a name bound to the [`Buf`] of some [`Coords`], whichever its width.
macro_rules! with_coords {
    ($coords:expr, $array:ident => $body:expr) => {
        match $coords {
            $crate::storage::Coords::Narrow($array) => $body,
            $crate::storage::Coords::Wide($array) => $body,
        }
    };
}
pub(crate) use with_coords;

/// Makes [`Coords`] of a width from an expression that gives a `Result` of either kind of [`Buf`].
macro_rules! of_width {
    ($width:expr, $array:expr) => {
        match $width {
            Width::Narrow => $array.map(Coords::Narrow),
            Width::Wide => $array.map(Coords::Wide),
        }
    };
}

impl Coords {
    /// See [`Buf::new`].
    pub(crate) fn new(width: Width, len: usize) -> Result<Self> {
        of_width!(width, Buf::new(len))
    }

    /// See [`Buf::with_capacity`].
    pub(crate) fn with_capacity(width: Width, capacity: usize) -> Result<Self> {
        of_width!(width, Buf::with_capacity(capacity))
    }

    /// An empty list with room for every position of a dimension, of which about `expected` will come.
    pub(crate) fn list(width: Width, dimension: usize, expected: usize) -> Result<Self> {
        // The list fills from its start, so it touches far fewer pages than it has entries.
        let mut list = of_width!(width, Buf::sparse(dimension, expected.div_ceil(512)))?;
        list.set_len(0);
        Ok(list)
    }

    #[inline]
    pub(crate) fn width(&self) -> Width {
        match self {
            Self::Narrow(_) => Width::Narrow,
            Self::Wide(_) => Width::Wide,
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        with_coords!(self, array => array.len())
    }

    /// A number that fits this width, but is no coordinate of any dimension that has it.
    pub(super) fn vacancy(&self) -> usize {
        usize::MAX >> (usize::BITS as usize - 8 * self.width().bytes())
    }

    pub(crate) fn is_borrowed(&self) -> bool {
        with_coords!(self, array => array.is_borrowed())
    }

    pub(crate) fn capacity(&self) -> usize {
        with_coords!(self, array => array.capacity())
    }

    /// See [`Buf::as_raw`].
    #[inline]
    pub(crate) fn as_raw(&self) -> *mut u8 {
        with_coords!(self, array => array.as_raw().cast())
    }

    #[inline]
    pub(crate) fn get(&self, at: usize) -> usize {
        with_coords!(self, array => array[at].get())
    }

    #[inline]
    pub(crate) fn set(&mut self, at: usize, position: usize) {
        with_coords!(self, array => array[at] = Coord::new(position));
    }

    #[inline]
    pub(crate) fn push(&mut self, position: usize) -> Result<()> {
        with_coords!(self, array => array.push(Coord::new(position)))
    }

    /// Appends the coordinates of another array.
    pub(crate) fn extend(&mut self, more: &Self) -> Result<()> {
        match (self, more) {
            (Self::Narrow(array), Self::Narrow(more)) => array.extend_from_slice(more),
            (array, more) => more.iter().try_for_each(|position| array.push(position)),
        }
    }

    /// Copies the coordinates to as many of a width that they fit.
    pub(crate) fn copy_to<C: Coord>(&self, copy: &mut [C]) {
        with_coords!(self, from => copy.iter_mut().zip(from.iter()).for_each(|(to, from)| *to = C::new(from.get())));
    }

    /// See [`Buf::set_len`].
    #[inline]
    pub(crate) fn set_len(&mut self, len: usize) {
        with_coords!(self, array => array.set_len(len));
    }

    /// See [`Buf::join_windows`].
    pub(crate) fn join_windows(&mut self, windows: impl Iterator<Item = (usize, usize)>) {
        with_coords!(self, array => array.join_windows(windows));
    }

    /// See [`Buf::shrink`].
    pub(crate) fn shrink(&mut self, len: usize) -> Result<()> {
        with_coords!(self, array => array.shrink(len))
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        (0..self.len()).map(|at| self.get(at))
    }

    pub(crate) fn sort(&mut self) {
        with_coords!(self, array => array.sort_unstable());
    }

    /// Where in an ascending range the coordinates stop being less than `position`.
    #[inline]
    pub(crate) fn lower_bound(&self, range: Range<usize>, position: usize) -> usize {
        range.start + with_coords!(self, array => array[range].partition_point(|c| c.get() < position))
    }

    /// A copy in a width that the coordinates fit.
    pub(crate) fn to_width(&self, width: Width) -> Result<Self> {
        let mut copy = Self::new(width, self.len())?;
        with_coords!(&mut copy, to => self.copy_to(to));
        Ok(copy)
    }
}
