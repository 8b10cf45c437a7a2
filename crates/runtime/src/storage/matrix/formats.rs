//! The formats that one matrix has at hand: its *home*, in which it was last written, and copies of that which
//! somebody has asked for. Each copy is made once, and is forgotten when the matrix changes.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock};

use super::{Matrix, Store};
use crate::error::Result;
use crate::profile::{self, Work};
use crate::storage::{Bits, Block, Directory, Format, PANEL, Packing, Renumbered, Rows, Sides, holes, sort};
use crate::threads::lock;

/// What it costs to write a position of a block or to read one, to move an entry of sparse rows, and to begin a
/// panel. All are in the entries that a kernel visits in the same time.
const CELL_WORK: f64 = 0.5;
const ENTRY_WORK: f64 = 2.0;
const PANEL_WORK: f64 = 200.0;
/// How many times as long it takes to read a matrix in the other orientation.
const TRANSPOSING_FACTOR: f64 = 3.0;

/// The formats that a kernel can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Rows,
    Block,
    Bits,
}

#[expect(
    clippy::large_enum_variant,
    reason = "sparse rows are the usual home, and a store is on the heap already"
)]
pub(super) enum Home {
    Rows(Rows),
    Block(Arc<Block>),
    Bits(Arc<Bits>),
    Renumbered(Renumbered),
}

/// The pairs are for the home's orientation, and the other.
#[derive(Default)]
pub(super) struct Copies {
    rows: OnceLock<Rows>,
    /// Nothing if no hole was found.
    blocks: [OnceLock<Option<Arc<Block>>>; 2],
    bits: [OnceLock<Arc<Bits>>; 2],
    /// The latest only.
    renumbered: Mutex<Option<Renumbered>>,
}

impl Home {
    #[inline]
    pub(super) fn shape(&self) -> (usize, usize) {
        match self {
            Self::Rows(rows) => (rows.height, rows.width),
            Self::Block(block) => block.shape(),
            Self::Bits(bits) => bits.shape(),
            Self::Renumbered(renumbered) => renumbered.shape(),
        }
    }

    #[inline]
    pub(super) fn count(&self) -> usize {
        match self {
            Self::Rows(rows) => rows.count,
            Self::Block(block) => block.count,
            Self::Bits(bits) => bits.count,
            Self::Renumbered(renumbered) => renumbered.compact.count(),
        }
    }

    #[inline]
    pub(super) fn get(&self, row: usize, column: usize) -> Option<u64> {
        match self {
            Self::Rows(rows) => rows.view(None).get(row, column),
            Self::Block(block) => block.get(row, column),
            Self::Bits(bits) => bits.get(row, column),
            Self::Renumbered(renumbered) => renumbered.get(row, column),
        }
    }

    pub(super) fn uniform(&self) -> Option<u64> {
        match self {
            Self::Rows(rows) => rows.view(None).uniform,
            Self::Block(_) => None,
            Self::Bits(bits) => Some(bits.value),
            Self::Renumbered(renumbered) => renumbered.compact.uniform(),
        }
    }

    pub(super) fn is_borrowed(&self) -> bool {
        match self {
            Self::Rows(rows) => rows.is_borrowed(),
            Self::Block(block) => block.cells.is_borrowed(),
            Self::Bits(_) | Self::Renumbered(_) => false,
        }
    }

    /// The rows, after [`Store::move_home_to_rows`].
    pub(super) fn rows_mut(&mut self) -> &mut Rows {
        if let Self::Rows(rows) = self {
            rows
        } else {
            unreachable!("single changes are made in sparse rows")
        }
    }
}

impl Store {
    fn copies(&self) -> &Copies {
        self.copies.get_or_init(Box::default)
    }

    /// The sparse rows of the home's orientation.
    #[inline]
    pub(super) fn rows(&self) -> Result<&Rows> {
        match self.rows_at_hand(false) {
            Some(rows) => Ok(rows),
            None => profile::deferred(Work::CONVERT, self.home.count(), || self.convert_to_rows())
                .map(|rows| self.copies().rows.get_or_init(|| rows)),
        }
    }

    #[cold]
    fn convert_to_rows(&self) -> Result<Rows> {
        match &self.home {
            Home::Rows(rows) => rows.view(None).copy(),
            Home::Block(block) => Rows::of(&**block, block.cells.packing()),
            Home::Bits(bits) => Rows::of(&**bits, Packing::Word),
            Home::Renumbered(renumbered) => renumbered.to_rows(),
        }
    }

    /// The sparse rows of the other orientation.
    pub(super) fn transpose(&self) -> Result<Rows> {
        match &self.home {
            Home::Block(block) => Rows::of(&block.transposed()?, block.cells.packing()),
            _ => sort::transpose(self.rows()?.view(None)),
        }
    }

    pub(super) fn move_home_to_rows(&mut self) -> Result<()> {
        if !matches!(self.home, Home::Rows(_)) {
            let known = self.copies.get_mut().and_then(|copies| copies.rows.take());
            self.home = Home::Rows(known.map_or_else(|| self.convert_to_rows(), Ok)?);
        }
        self.copies.take();
        Ok(())
    }

    #[inline]
    fn rows_at_hand(&self, other: bool) -> Option<&Rows> {
        match &self.home {
            _ if other => self.transposed.get(),
            Home::Rows(rows) => Some(rows),
            _ => self.copies.get()?.rows.get(),
        }
    }

    fn block_at_hand(&self, other: bool) -> Option<&Arc<Block>> {
        match &self.home {
            Home::Block(block) if !other => Some(block),
            _ => self.copies.get()?.blocks[usize::from(other)].get()?.as_ref(),
        }
    }

    fn bits_at_hand(&self, other: bool) -> Option<&Arc<Bits>> {
        match &self.home {
            Home::Bits(bits) if !other => Some(bits),
            _ => self.copies.get()?.bits[usize::from(other)].get(),
        }
    }

    pub(super) fn has_transposed_block(&self) -> bool {
        matches!(self.home, Home::Block(_)) && self.block_at_hand(true).is_some()
    }

    /// A new block of the home's orientation.
    fn convert_to_block(&self, uniform: Option<u64>, packing: Packing, hole: u64) -> Result<Option<Block>> {
        match &self.home {
            Home::Block(block) => Block::of(&**block, uniform, packing, hole),
            Home::Bits(bits) => Block::of(&**bits, uniform, packing, hole),
            _ => Block::of(&self.rows()?.view(None), uniform, packing, hole),
        }
    }
}

impl Matrix {
    pub(crate) fn of_block(block: Block, symmetric: bool) -> Self {
        Self::at_home(Home::Block(Arc::new(block)), symmetric)
    }

    /// Likewise, with its pattern if that is known in bits.
    pub(crate) fn of_block_and_pattern(block: Block, pattern: Option<Bits>) -> Self {
        let matrix = Self::of_block(block, false);
        pattern.into_iter().for_each(|bits| _ = matrix.store.copies().bits[0].set(Arc::new(bits)));
        matrix
    }

    pub(crate) fn of_bits(bits: Bits, symmetric: bool) -> Self {
        Self::at_home(Home::Bits(Arc::new(bits)), symmetric)
    }

    /// The matrix for which `compact` has an entry at the slots of some directories.
    pub(crate) fn on(sides: Sides, compact: Self) -> Self {
        if sides.iter().all(Option::is_none) {
            return compact;
        }
        let renumbered = Renumbered { sides, compact };
        let symmetric = renumbered.is_symmetric();
        Self::at_home(Home::Renumbered(renumbered), symmetric)
    }

    /// The format in which it was last written. One with long sides is read as sparse rows.
    #[inline]
    pub(crate) fn layout(&self) -> Layout {
        match self.store.home {
            Home::Rows(_) | Home::Renumbered(_) => Layout::Rows,
            Home::Block(_) => Layout::Block,
            Home::Bits(_) => Layout::Bits,
        }
    }

    /// Whether its rows are the other orientation of the store.
    #[inline]
    fn is_other(&self) -> bool {
        self.flipped && !self.is_symmetric()
    }

    /// Whether it is at hand by rows in a format.
    #[inline]
    pub(crate) fn has(&self, layout: Layout) -> bool {
        match layout {
            Layout::Rows => self.store.rows_at_hand(self.is_other()).is_some(),
            Layout::Block => self.uniform.is_none() && self.store.block_at_hand(self.is_other()).is_some(),
            Layout::Bits => self.store.bits_at_hand(self.is_other()).is_some(),
        }
    }

    /// Whether somebody has needed sparse rows of it since it was written in another format.
    pub(crate) fn was_needed_as_rows(&self) -> bool {
        self.layout() != Layout::Rows
            && [false, true].into_iter().any(|other| self.store.rows_at_hand(other).is_some())
    }

    /// The work of making those again.
    pub(crate) fn rebuilding_work(&self) -> f64 {
        self.reading_work() + self.count() as f64 * ENTRY_WORK
    }

    fn reading_work(&self) -> f64 {
        if self.layout() == Layout::Block { self.cells_work() } else { self.count() as f64 * ENTRY_WORK }
    }

    fn cells_work(&self) -> f64 {
        self.shape().0 as f64 * self.shape().1 as f64 * CELL_WORK
    }

    /// The work of having it by rows in a format.
    pub(crate) fn conversion_work(&self, layout: Layout) -> f64 {
        if self.has(layout) {
            return 0.0;
        }
        let writing = match layout {
            Layout::Rows => self.count() as f64 * ENTRY_WORK,
            Layout::Block => self.cells_work(),
            Layout::Bits => self.shape().1.div_ceil(PANEL) as f64 * PANEL_WORK,
        };
        self.reading_work() * if self.has_rows() || !self.is_other() { 1.0 } else { TRANSPOSING_FACTOR }
            + writing
    }

    /// Credits it with `work` that another format would save, and says whether its credit now pays for the `conversion`
    /// to a layout, which is then taken off. Waiting until then is never more than twice as dear as the best choice.
    pub(crate) fn is_worth_converting(&self, layout: Layout, work: f64, conversion: f64) -> bool {
        let mut credit = self.credit().map(|credit| credit.saturating_add(work as usize));
        let account = &mut credit[usize::from(layout == Layout::Bits)];
        let is_worth_it = *account as f64 >= conversion;
        if is_worth_it {
            *account = account.saturating_sub(conversion as usize);
        }
        self.set_credit(credit);
        is_worth_it
    }

    /// Its credit towards a block, and towards bits. Were there one account, the cheaper conversion would keep emptying it,
    /// and a loop would never get the block that ends the need for either.
    pub(crate) fn credit(&self) -> [usize; 2] {
        self.store.credit.each_ref().map(|account| account.load(Ordering::Relaxed))
    }

    /// Gives it a credit, such as that of the matrix of which it is the next value.
    pub(crate) fn set_credit(&self, credit: [usize; 2]) {
        self.store
            .credit
            .iter()
            .zip(credit)
            .for_each(|(account, work)| account.store(work, Ordering::Relaxed));
    }

    /// The block that it was made as, if it has its own values, and whether that is its transpose.
    pub(crate) fn own_block(&self) -> Option<(&Arc<Block>, bool)> {
        match &self.store.home {
            Home::Block(block) if self.uniform.is_none() => Some((block, self.flipped)),
            _ => None,
        }
    }

    /// It as a block by rows, if that needs no hole or one can be found. A new block has the `preferred` one if it can.
    pub(crate) fn block(&self, packing: Packing, preferred: u64) -> Result<Option<Arc<Block>>> {
        let (store, other) = (&*self.store, self.is_other());
        let at_hand = |other| {
            store.block_at_hand(other).filter(|it| self.uniform.is_none() && it.cells.packing() == packing)
        };
        if let Some(block) = at_hand(other) {
            return Ok(Some(block.clone()));
        }
        let made = match at_hand(!other) {
            Some(block) => Some(block.transposed()?),
            None => {
                let mut tries =
                    holes(packing, preferred).map(|hole| store.convert_to_block(self.uniform, packing, hole));
                let made = tries.find_map(Result::transpose).transpose()?;
                if other { made.map(|block| block.transposed()).transpose()? } else { made }
            }
        };
        let made = made.map(Arc::new);
        if self.uniform.is_none() {
            _ = store.copies().blocks[usize::from(other)].set(made.clone());
        }
        Ok(made)
    }

    /// Its pattern by rows, in bits.
    pub(crate) fn bits(&self) -> Result<Arc<Bits>> {
        let (store, other) = (&*self.store, self.is_other());
        if let Some(bits) = store.bits_at_hand(other) {
            return Ok(bits.clone());
        }
        let value = store.home.uniform().unwrap_or_default();
        let bits = match (store.block_at_hand(other), &store.home) {
            (Some(block), _) if !self.has(Layout::Rows) => Bits::of(&**block, value),
            (None, Home::Block(block)) => Bits::of(&block.transposed()?, value),
            _ => Bits::of(&self.rows()?, value),
        }?;
        Ok(store.copies().bits[usize::from(other)].get_or_init(|| Arc::new(bits)).clone())
    }

    /// Its pattern by rows, for changing. That costs no copy if nothing else holds it.
    pub(crate) fn into_bits(self) -> Result<Bits> {
        let bits = self.bits()?;
        drop(self);
        Ok(Arc::unwrap_or_clone(bits))
    }

    /// The same block as [`Self::block`], if its hole is this word or could be.
    pub(crate) fn block_with_hole(&self, packing: Packing, hole: u64) -> Result<Option<Arc<Block>>> {
        let Some(block) = self.block(packing, hole)? else { return Ok(None) };
        if block.hole == Some(hole) {
            return Ok(Some(block));
        }
        Ok(Block::of(&*block, None, packing, hole)?.filter(|block| block.hole.is_some()).map(Arc::new))
    }

    /// Takes a block of it for changing.
    pub(crate) fn into_block(self, block: Arc<Block>) -> Result<Block> {
        drop(self);
        let copy = |block: &Block| block.select((block.height, |row| row), (block.width, |column| column));
        match Arc::try_unwrap(block) {
            Ok(own) if own.cells.is_borrowed() => copy(&own),
            Ok(own) => Ok(own),
            Err(shared) => copy(&shared),
        }
    }

    /// Whether it has arrays that are as long as one of its sides.
    pub(crate) fn has_arrays_along(&self, side: usize) -> bool {
        let other = (side == 1) != self.flipped;
        match &self.store.home {
            Home::Block(_) => true,
            Home::Bits(_) => !other,
            Home::Renumbered(_) => false,
            Home::Rows(_) => self.store.rows_at_hand(other).is_some_and(|rows| !rows.is_long()),
        }
    }

    /// How it was last renumbered, in the orientation of the store.
    fn renumberings(&self) -> impl Iterator<Item = Renumbered> {
        let latest = self.store.copies.get().and_then(|it| lock(&it.renumbered).clone());
        latest.into_iter().chain(if let Home::Renumbered(home) = &self.store.home {
            Some(home.clone())
        } else {
            None
        })
    }

    /// A directory that has the positions of its entries along a side, if it knows of one.
    pub(crate) fn directory(&self, side: usize) -> Option<Arc<Directory>> {
        self.renumberings().find_map(|renumbered| renumbered.sides[side ^ usize::from(self.flipped)].clone())
    }

    /// The entries by the slots of sorted directories, unless one lacks the position of an entry.
    pub(crate) fn compacted(&self, mut sides: Sides) -> Result<Option<Self>> {
        if self.flipped {
            sides.reverse();
        }
        let renumbered = match self.renumberings().find(|known| known.has_sides(&sides)) {
            Some(known) => known,
            None => {
                let rows = self.store.rows()?.view(None);
                let Some(made) = Renumbered::of(rows, self.store.symmetric, &sides)? else { return Ok(None) };
                *lock(&self.store.copies().renumbered) = Some(made.clone());
                made
            }
        };
        let compact = if self.flipped { renumbered.compact.transposed() } else { renumbered.compact };
        Ok(Some(Self { uniform: self.uniform.or(compact.uniform), ..compact }))
    }
}
